//! Internal to Tinsel, with no stable API: the run-time lexer, LR tables and incremental parser.
//!
//! A [`Parser`] is built from a [`spec::Spec`]. It makes a [`Parse`] of any text, which takes edits
//! and is read through [`Parser::parts`]; or, without a tree, it tells its steps to a [`Sink`].
//! `docs/parsing.md` states what users can rely on.

pub mod bnf;
mod choice;
mod driver;
mod editor;
mod error;
mod host;
mod layout;
mod lexer;
mod lossless;
mod lr;
mod parse;
mod parser;
mod pool;
mod recovery;
mod reuse;
mod run;
pub mod spec;
mod syntax_error;
mod text;
mod tokens;
mod tree;
mod trial;
mod trivia;

pub use rowan::{GreenNode, GreenNodeData, GreenToken, GreenTokenData, TextRange, TextSize};
pub use tinsel_ids::index;

pub use crate::error::{BuildError, Conflict, ConflictKind, Limits};
pub use crate::host::{HostLexer, HostToken};
pub use crate::lexer::LazyToken;
pub use crate::lossless::{Lossless, Side};
pub use crate::lr::{Analysis, BitSet, LostText, Table};
pub use crate::parse::{Parse, Reparsed};
pub use crate::parser::Parser;
pub use crate::run::Sink;
pub use crate::syntax_error::{Replacement, SyntaxError};
pub use crate::text::{Position, Text, Unit};
pub use crate::tree::{ElementClass, Part, SegmentContext, release};
pub use crate::trivia::Trivia;
