//! Internal to Tinsel, with no stable API: the one-shot evaluator, for texts that never change.

mod once;
mod routes;
mod tables;
mod trace;
mod tree;

pub use once::{Computed, Externs, Once};
pub use tables::Tables;
pub use trace::{Trace, Tracer, show};
pub use tree::{Detail, Tree};

/// In bytes, on most processors. Only speed depends on it.
const CACHE_LINE: usize = 64;
