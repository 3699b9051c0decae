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
index! {
    pub struct MistakeId(u32);
}

#[derive(Clone, Debug, Default)]
pub struct Spec {
    pub tokens: TiVec<TokenId, Token>,
    pub symbols: TiVec<SymbolId, String>,
    pub productions: TiVec<ProductionId, Production>,
    /// Whether literals match in any case.
    pub ignore_case: bool,
    pub layout: Option<Layout>,
    pub implied: Option<Implied>,
    pub wording: Wording,
}

/// What the author has said for the sake of syntax errors. It changes no valid text's tree.
#[derive(Clone, Debug, Default)]
pub struct Wording {
    /// What messages call each of these, with its article.
    pub tokens: Vec<(TokenId, String)>,
    pub symbols: Vec<(SymbolId, String)>,
    pub children: Vec<((ProductionId, ChildId), String)>,
    pub mistakes: TiVec<MistakeId, Mistake>,
}

/// Something that people often write, and the language does not have or not allow there.
#[derive(Clone, Debug)]
pub struct Mistake {
    /// One or more tokens, or text that is none.
    pub text: String,
    /// What they mean by it.
    pub meant: Option<TokenId>,
    pub message: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Token {
    /// As messages show it: `ID`, or `"+"` with its quotes.
    pub name: String,
    pub pattern: Pattern,
    pub skip: bool,
    /// Whether it is read only where the parser can take it.
    pub is_soft: bool,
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
    /// Whole lines, from the one after an `opener` token to the first that the regex `close`
    /// matches. In that, `$1` is a group of the opener's pattern.
    Heredoc {
        opener: TokenId,
        close: String,
    },
    /// Made by `layout` or `implied`, or only by a host's lexer.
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

/// A terminator that the text may leave out.
#[derive(Clone, Debug)]
pub struct Implied {
    pub token: TokenId,
    /// A line break after one of these always implies it, and no other does. If there are none,
    /// any line break implies it before a token that does not fit.
    pub after: Vec<TokenId>,
    /// These imply it without a line break, where they do not fit.
    pub before: Vec<TokenId>,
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
    /// Whether the parser tries each way out of the conflicts that this production is a party to.
    pub forks: bool,
    /// Its place in the `prefer` declarations, which settle ambiguities. 0 counts the most.
    pub rank: Option<u16>,
    /// Whether only rules make its nodes, so that the parser does not know it.
    pub is_built: bool,
}

impl Production {
    pub fn new(head: SymbolId, items: Vec<Item>) -> Production {
        Production {
            head,
            items,
            precedence: None,
            prefer: None,
            forks: false,
            rank: None,
            is_built: false,
        }
    }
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
    /// A condition on what comes next. It is no child.
    Mark(Mark),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    /// `nospace` or `nobreak`: the gap before the next token is no wider than this.
    Within(Gap),
    /// The [`Item::Symbol`] after it starts with none of these tokens.
    Not(Vec<TokenId>),
}

/// The trivia between two tokens, from the narrowest to the widest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Gap {
    None,
    /// Trivia within one line.
    Space,
    /// Trivia with a line break.
    Break,
}

impl Gap {
    pub(crate) const ALL: [Gap; 3] = [Gap::None, Gap::Space, Gap::Break];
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
