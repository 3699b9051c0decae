//! Attribute grammars with an error-tolerant parser and incremental evaluation.
//!
//! Load a [`Language`] from a grammar, open texts in a [`Workspace`], edit them, and ask any
//! [`Node`] for its attributes. Only what is asked for is computed, and after an edit only what the
//! edit reaches.
//!
//! ```
//! use tinsel::{Language, Workspace};
//!
//! let language = Language::from_text(
//!     r#"
//!     grammar Sum;
//!     skip SPACE = /\s+/;
//!     token NUM = /[0-9]+/;
//!     syn val: Int on Sum;
//!     Sum = Sum "+" NUM { val = Sum.val + int(NUM.text); } | NUM { val = int(NUM.text); };
//!     "#,
//! )?;
//! let mut workspace = Workspace::new();
//! let id = workspace.open(&language, "example.sum", "1 + 2");
//! workspace.edit(id, 4..5, "41")?;
//! assert_eq!(workspace.document(id)?.root().get::<i64>("val")?, 42);
//! # Ok::<(), tinsel::Error>(())
//! ```
//!
//! Offsets count the bytes of the UTF-8 text. For text that will not be edited,
//! [`Language::check`] and [`Language::evaluate`] are faster. A program that has a salsa database of
//! its own keeps [`Documents`] in it. [`typed`] makes Rust types from a grammar, [`syntax`] has the
//! lossless tree, and [`foreign`] attributes the trees of another parser.

#![warn(missing_docs)]

mod analysis;
mod attribute;
mod backend;
mod call;
mod comparison;
mod decorated;
mod diagnostic;
mod document;
mod documents;
mod editing;
mod error;
mod evaluation;
mod explanation;
mod externs;
mod fix;
pub mod foreign;
pub mod ide;
mod language;
mod ledger;
mod lexer;
mod limits;
mod loader;
mod node;
mod picture;
mod plans;
mod problems;
pub mod project;
mod shelf;
mod silence;
mod skipped;
mod source;
pub mod syntax;
pub mod testing;
#[cfg(test)]
mod tests;
mod trace;
pub mod typed;
mod value;
mod wordings;
mod workspace;

pub use analysis::{Analysis, Class, Finding, Row, Table};
pub use attribute::Attribute;
pub use call::{Call, PassedNode};
pub use decorated::Decorated;
pub use diagnostic::{Diagnostic, Location, Note, Position, Severity};
pub use document::{ColumnUnit, Document};
pub use documents::{DocumentId, Documents, View};
pub use editing::Edited;
pub use error::Error;
pub use evaluation::{Evaluation, Strategy};
pub use explanation::{Dependency, Explanation, RuleRun};
pub use fix::{Edit, Fix, Fixed};
pub use language::Language;
pub use ledger::DiagnosticsCursor;
pub use lexer::Lexeme;
pub use limits::Limits;
pub use loader::Loader;
pub use node::{AttributeInfo, AttributeKind, Child, Node, NodeId, Token};
pub use picture::Picture;
pub use rowan;
pub use salsa;
pub use source::Source;
pub use value::{Opaque, Value};
pub use workspace::{Snapshot, Workspace};

#[cfg(doctest)]
#[doc = include_str!(concat!("../", env!("CARGO_PKG_README")))]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/embedding.md")]
#[doc = include_str!("../../../docs/typed-rust.md")]
#[doc = include_str!("../../../docs/foreign.md")]
struct Manual;
