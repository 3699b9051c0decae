//! What a parser is built from: tokens, and productions with regular right sides.

pub use tinsel_ids::{ChildId, ProductionId};
use typed_index_collections::TiVec;

use crate::index;

index! {
    /// A kind of token, trivia included.
    pub struct TokenId(u16);
}
index! {
    /// A nonterminal that the author wrote. The first is the start symbol.
    pub struct SymbolId(u16);
}

#[derive(Clone, Debug, Default)]
pub struct Spec {
    pub tokens: TiVec<TokenId, Token>,
    pub symbols: TiVec<SymbolId, String>,
    pub productions: TiVec<ProductionId, Production>,
    /// Whether literals match in any case.
    pub ignore_case: bool,
    pub layout: Option<Layout>,
}

#[derive(Clone, Debug)]
pub struct Token {
    /// As messages show it: `ID`, or `"+"` with its quotes.
    pub name: String,
    pub pattern: Pattern,
    pub skip: bool,
    pub precedence: Option<Precedence>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    Literal(String),
    /// `\A` matches at the start of the document.
    Regex(String),
    /// From `open` to the `close` that balances it.
    Nested {
        open: String,
        close: String,
    },
    /// A match of the regex `open`, then all up to `close`, in which `$1` is a group of `open`.
    Until {
        open: String,
        close: String,
    },
    /// Made by `layout`, or only by a host's lexer.
    External,
}

#[derive(Clone, Debug)]
pub struct Layout {
    pub newline: TokenId,
    pub indent: TokenId,
    pub dedent: TokenId,
    /// Pairs between which line breaks mean nothing.
    pub brackets: Vec<(TokenId, TokenId)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Precedence {
    /// Higher binds tighter.
    pub level: u16,
    pub associativity: Associativity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    None,
}

#[derive(Clone, Debug)]
pub struct Production {
    pub head: SymbolId,
    pub items: Vec<Item>,
    /// From `prec`. Without it, that of the last token that has one.
    pub precedence: Option<Precedence>,
    pub prefer: Option<Prefer>,
}

/// How the author settles the conflicts in which this production is reduced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefer {
    /// The reduction gives way to a shift.
    Shift,
    /// The reduction wins over a shift, and over a reduction without this mark.
    Reduce,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    /// Any one of these tokens: `ID`, or `("+" | "-")`.
    Token(ChildId, Vec<TokenId>),
    Symbol(ChildId, SymbolId),
    /// A parenthesised group with one or more alternatives.
    Choice(Vec<Vec<Item>>),
    Optional(Box<Item>),
    Repeat(Box<Repeat>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Repeat {
    pub item: Item,
    pub at_least_one: bool,
    /// Always an [`Item::Token`].
    pub separator: Option<Item>,
    /// Whether a separator may follow the last element.
    pub trailing: bool,
}
