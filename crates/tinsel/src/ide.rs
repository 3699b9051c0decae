//! What an editor needs beyond attributes: the colours of a text, the tokens that may come next,
//! and the meaning of the names in a grammar. All of it works on broken text.
//!
//! ```
//! use tinsel::ide::{self, Category};
//! use tinsel::{Language, Workspace};
//!
//! let language = Language::from_text(
//!     r#"grammar G; skip SPACE = / +/; token NUM = /[0-9]+/; G = "add" NUM ("to" | "from") NUM;"#,
//! )?;
//! let mut workspace = Workspace::new();
//! let id = workspace.open(&language, "input", "add 1 ");
//! let document = workspace.document(id)?;
//!
//! let categories: Vec<_> = ide::highlights(document, 0..6).collect();
//! assert_eq!(categories, [(0..3, Category::Keyword), (4..5, Category::Number)]);
//! assert_eq!(ide::expected(document, 6), [r#""to""#, r#""from""#]);
//! assert_eq!(ide::token_kind(&language, "42"), Some("NUM"));
//! # Ok::<(), tinsel::Error>(())
//! ```

mod attributes;
mod colours;
mod completion;
mod cursor;
mod description;
mod grammar;
mod mentions;
mod names;
mod outline;
mod rename;
mod scope;
mod signature;
mod soft_keywords;
mod spelling;

/// Not part of the API. What the language server makes of a grammar's editor attributes, as plain
/// data in bytes. `docs/editors.md` says what each attribute means.
#[doc(hidden)]
pub mod server {
    pub use super::colours::colours;
    pub use super::completion::{Choice, Choices, complete};
    pub use super::cursor::token_at;
    pub use super::description::{Description, hover};
    pub use super::mentions::Mentions;
    pub use super::names::{Span, definition};
    pub use super::outline::{Entry, inlays, outline};
    pub use super::rename::Rename;
    pub use super::signature::{Signature, signature};
}

use std::ops::Range;

use tinsel_grammar::TokenId;
use tinsel_rules::Part;
use tinsel_syntax::spec::{Pattern, Token};
use tinsel_syntax::{Parse, TextRange};

pub(crate) use self::cursor::{is_word_part, tokens_in};
pub use self::grammar::{Completion, Declaration, GrammarIndex, Hover};
pub(crate) use self::soft_keywords::SoftKeywords;
pub use self::spelling::spelling_fix;
use crate::diagnostic::text_size;
use crate::{Document, Language, Node};

/// What a piece of text is. A document has the first seven; the others are a grammar's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Category {
    /// A literal with a letter in it.
    Keyword,
    /// Any other literal, unless it is punctuation.
    Operator,
    /// A bracket or a separator.
    Punctuation,
    /// A token that starts with a digit.
    Number,
    /// A token between quotes or other delimiters.
    String,
    /// Skipped text that is not blank.
    Comment,
    /// Any other word. In a grammar: a parameter, a `let`, or a name that a pattern binds.
    Name,
    /// A token's pattern.
    Regex,
    /// The label of a symbol in a production.
    Child,
    /// A `syn`, `inh`, `chain` or `coll`.
    Attribute,
    /// Of a `struct`.
    Field,
    /// Of an `enum`.
    Variant,
    /// A `const`, or the code of a check.
    Constant,
    /// A `fn`, or a function of the standard library.
    Function,
    /// The head of some productions.
    Nonterminal,
    /// A token that has a name.
    Token,
    /// A production that has a name.
    Production,
    /// An `enum`, a `struct`, an alias or a built-in type.
    Type,
}

/// The tokens that have text in `range`, comments included, in order. Their categories come from their
/// declarations and their text. Blanks, and text that is no token, are left out.
pub fn highlights(
    document: Document<'_>,
    range: Range<usize>,
) -> impl Iterator<Item = (Range<usize>, Category)> {
    /// Between two batches the document is let go, so that an edit can cancel the reader.
    const BATCH: usize = 256;
    let parser = &document.language().compiled().parser;
    let declared = &document.language().grammar().syntax.tokens;
    let (mut start, end) = (text_size(range.start), text_size(range.end));
    let fixed = document.with_text(|_| None, |source| Some(parser.parse(source.text())));
    let batches = std::iter::from_fn(move || {
        let rest = (start < end).then(|| TextRange::new(start, end))?;
        let read = |parse: &Parse| {
            let tokens: Vec<_> = parser.tokens(parse, rest).take(BATCH).collect();
            let covered = tokens.first()?.1.cover(tokens.last()?.1);
            Some((tokens, covered, parse.text(covered)))
        };
        let (tokens, covered, text) =
            fixed.as_ref().map_or_else(|| document.with_text(read, |_| None), read)?;
        start = covered.end();
        Some(tokens.into_iter().filter_map(move |(token, range)| {
            let (token, category) =
                (token?, classify(&declared[token?], &text[range - covered.start()])?);
            let is_name = document.language().soft_keywords().name_of(token).is_some()
                && cursor::token_at(document, range.start().into())
                    .is_some_and(|it| soft_keywords::is_name(&it));
            Some((range.into(), if is_name { Category::Name } else { category }))
        }))
    });
    batches.flatten()
}

fn classify(token: &Token, text: &str) -> Option<Category> {
    const QUOTES: [char; 3] = ['"', '\'', '`'];
    let is_numeral = || {
        let unsigned = text.trim_start_matches(['+', '-', '.']);
        unsigned.starts_with(|first: char| first.is_ascii_digit())
    };
    Some(match token.pattern {
        _ if text.trim_matches(|it: char| it.is_whitespace() || it == '\u{feff}').is_empty() => {
            return None;
        }
        _ if token.skip => Category::Comment,
        Pattern::Nested { .. } | Pattern::Until { .. } => Category::String,
        _ if is_numeral() => Category::Number,
        Pattern::Literal(_) if text.contains(char::is_alphabetic) => Category::Keyword,
        // The quote comes first, or after a prefix such as `r` or `b`. `x'` is a name.
        _ if text.ends_with(QUOTES) && text.trim_end_matches(QUOTES).contains(QUOTES) => {
            Category::String
        }
        _ if text.len() > 1 && text.starts_with(QUOTES) && text.ends_with(QUOTES) => {
            Category::String
        }
        _ if text.contains(|it: char| it.is_alphanumeric() || it == '_') => Category::Name,
        _ if text.len() == 1 && "()[]{},;.:".contains(text) => Category::Punctuation,
        _ => Category::Operator,
    })
}

/// The [kinds](crate::Token::kind) of the tokens that the parser would take after those that end by
/// `offset`. To complete a word, ask at its start.
pub fn expected<'a>(document: Document<'a>, offset: usize) -> Vec<&'a str> {
    let language = document.language();
    let parser = &language.compiled().parser;
    let read = |parse: &Parse| parser.expected(parse, text_size(offset));
    let tokens = document.with_text(read, |source| read(&parser.parse(source.text())));
    tokens.into_iter().map(|token| name(language, token)).collect()
}

/// The [kind](crate::Token::kind) of the token, if the whole text is one.
pub fn token_kind<'a>(language: &'a Language, text: &str) -> Option<&'a str> {
    token_of(language, text).map(|token| name(language, token))
}

fn token_of(language: &Language, text: &str) -> Option<TokenId> {
    let (token, range) = language.compiled().parser.lex(text).next()?.ok()?;
    (Range::from(range) == (0..text.len())).then_some(token)
}

fn literal_of(language: &Language, token: TokenId) -> Option<&str> {
    match &language.grammar().syntax.tokens[token].pattern {
        Pattern::Literal(text) => Some(text),
        _ => None,
    }
}

/// The text of a literal, as the grammar spells it, from its [kind](crate::Token::kind).
pub fn literal<'a>(language: &'a Language, kind: &str) -> Option<&'a str> {
    literal_of(language, language.grammar().syntax.tokens.position(|token| token.name == kind)?)
}

/// Whether the node's last child is still to be typed, as in `object.` or `x :=`.
pub fn is_unfinished(node: Node<'_>) -> bool {
    matches!(node.tree.read(|tree| tree.parts(node.node)).last(), Some((_, Part::Missing)))
}

fn name(language: &Language, token: TokenId) -> &str {
    &language.grammar().syntax.tokens[token].name
}
