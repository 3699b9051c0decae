//! Internal to Tinsel, with no stable API: grammar text to a resolved, typed, complete grammar.
//!
//! [`load`] reads the files (`sources`, `syntax`), resolves their declarations (`declare`), checks
//! the bodies of rules (`infer`) and spells out the implicit ones (`rules`). Each stage goes on
//! after a mistake, so one run reports them all.

mod builtin;
mod catalogue;
mod declare;
mod diagnostic;
mod expr;
mod findings;
mod fragment;
mod graph;
pub mod ide;
mod infer;
mod limits;
mod load;
mod model;
mod rules;
mod sources;
mod syntax;
mod ty;

pub use builtin::*;
pub use catalogue::CODES;
pub use diagnostic::{Diagnostic, closest};
pub use expr::*;
pub use fragment::Fragments;
pub use load::{Loaded, load};
pub use model::*;
pub use sources::{Import, Imports, beside};
pub use syntax::literal::quote;
pub use tinsel_syntax::spec::{ChildId, ProductionId, SymbolId, TokenId};
