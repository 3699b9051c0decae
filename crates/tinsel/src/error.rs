//! The one error type.

use std::fmt;
use std::ops::Range;

use crate::{Diagnostic, Severity, Strategy};

/// Why a call could not be carried out. What is wrong with a document's text is no error, but a
/// [`Diagnostic`].
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read.
    #[non_exhaustive]
    Read {
        /// As it was given.
        path: String,
        /// What went wrong.
        cause: String,
    },
    /// No encoding has this name.
    Encoding(String),
    /// The grammar has mistakes.
    #[non_exhaustive]
    Grammar {
        /// All of them, and the warnings, by file and position.
        diagnostics: Vec<Diagnostic>,
        /// The files that they point into.
        sources: Vec<crate::Source>,
    },
    /// The grammar cannot be evaluated in this way.
    #[non_exhaustive]
    Strategy {
        /// The one that was asked for.
        strategy: Strategy,
        /// What prevents it.
        reason: String,
        /// The dependency or the conflict, at its places in the grammar.
        notes: Vec<crate::Note>,
    },
    /// The document has been closed, or belongs to another workspace.
    ClosedDocument,
    /// An edit has removed the node.
    RemovedNode,
    /// The range is reversed, reaches past the end of the text, or splits a character.
    #[non_exhaustive]
    Range {
        /// As it was given.
        range: Range<usize>,
        /// The length of the text in bytes.
        len: usize,
    },
    /// The text to replace is not in the [`Fixture`](crate::testing::Fixture).
    NotFound(String),
    /// The symbol has no attribute of this name.
    #[non_exhaustive]
    NoAttribute {
        /// The nonterminal.
        symbol: String,
        /// The name that was asked for.
        name: String,
    },
    /// The value is unknown, or has an unknown part. An `Option` would take it as `None`.
    UnknownValue,
    /// A value does not fit a Rust type, or the other way round.
    Type(String),
    /// An attribute of a [foreign](crate::foreign) tree depends on itself, or its iteration does not
    /// converge.
    Cycle(String),
    /// A closure of the host panicked, with this message.
    Panicked(String),
    /// The workspace was edited after the [`Snapshot`](crate::Snapshot) was taken.
    Cancelled,
    /// Two edits of one step replace some of the same text.
    #[non_exhaustive]
    Overlap {
        /// The one that starts first.
        first: Range<usize>,
        /// The other.
        second: Range<usize>,
    },
    /// The documents or trees were made in another salsa database.
    WrongDatabase,
    /// The [`SyntaxNode`](crate::syntax::SyntaxNode) is not in the document's present tree.
    OtherTree,
    /// The attributes of a [foreign](crate::foreign) tree wait on each other too deeply, or ask with
    /// ever new arguments.
    Limit(String),
    /// A file could not be written.
    #[non_exhaustive]
    Write {
        /// The file.
        path: String,
        /// What went wrong.
        cause: String,
    },
    /// No production of the symbol has a child of this name.
    #[non_exhaustive]
    NoChild {
        /// The nonterminal.
        symbol: String,
        /// The name that was asked for.
        name: String,
    },
    /// A project's configuration is wrong. If it is the project file, the message gives the place.
    Config(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Read { path, cause } => write!(f, "cannot read {path}: {cause}"),
            Error::Write { path, cause } => write!(f, "cannot write {path}: {cause}"),
            Error::Encoding(name) => write!(f, "no encoding is called `{name}`"),
            Error::Grammar { diagnostics, .. } => {
                f.write_str("the grammar has errors")?;
                let mut errors = diagnostics.iter().filter(|it| it.severity == Severity::Error);
                errors.try_for_each(|error| write!(f, "\n{error}"))
            }
            Error::Strategy { strategy, reason, notes } => {
                write!(f, "the strategy `{strategy}` does not fit this grammar: {reason}")?;
                notes.iter().try_for_each(|it| write!(f, "\n    {}: {}", it.location, it.message))
            }
            Error::ClosedDocument => f.write_str("the document is not open"),
            Error::RemovedNode => f.write_str("an edit has removed the node"),
            Error::Range { range, .. } if range.start > range.end => {
                write!(f, "the range {range:?} ends before it starts")
            }
            Error::Range { range, len } if range.end > *len => {
                write!(f, "the range {range:?} reaches past the end of the text, at {len}")
            }
            Error::Range { range, .. } => write!(f, "the range {range:?} splits a character"),
            Error::NoAttribute { symbol, name } => {
                write!(f, "`{symbol}` has no attribute `{name}`")
            }
            Error::NoChild { symbol, name } => write!(f, "`{symbol}` has no child `{name}`"),
            Error::OtherTree => {
                f.write_str("the syntax node is of another document, or from before an edit")
            }
            Error::NotFound(text) => {
                write!(f, "there is no {text:?} in the fixture, from its cursor on")
            }
            Error::UnknownValue => f.write_str("the value is unknown"),
            Error::Config(message)
            | Error::Type(message)
            | Error::Cycle(message)
            | Error::Limit(message) => f.write_str(message),
            Error::Panicked(message) => write!(f, "a Rust function panicked: {message}"),
            Error::Overlap { first, second } => {
                write!(f, "the edits of {first:?} and {second:?} overlap")
            }
            Error::WrongDatabase => f.write_str("the documents were made in another database"),
            Error::Cancelled => f.write_str("the workspace has been edited since the snapshot"),
        }
    }
}

/// As [`Display`](fmt::Display), since this is what `unwrap` and a failing `main` show.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
