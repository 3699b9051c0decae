//! Internal to Tinsel, with no stable API: the one-shot evaluator, for texts that never change.

mod once;
mod trace;
mod tree;

pub use once::{Computed, Externs, Once};
pub use trace::{Trace, Tracer, show};
pub use tree::{Detail, Tree};
