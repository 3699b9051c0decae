//! Internal to Tinsel, with no stable API: the one-shot evaluator, for texts that never change.

mod once;
mod routes;
mod tables;
mod trace;
mod tree;
mod twins;

pub use once::{Computed, Externs, Once};
pub use tables::Tables;
pub use trace::{Trace, Tracer, show};
pub use tree::{Detail, Tree};

/// Reads some items from first to last, which brings them into the cache faster than the rules that
/// read them in no order would.
fn prefetch<T>(items: &[T], read: impl Fn(&T) -> bool) {
    /// In bytes, on most processors. Only speed depends on it.
    const CACHE_LINE: usize = 64;
    let lines = items.iter().step_by(CACHE_LINE / size_of::<T>());
    std::hint::black_box(lines.filter(|item| read(item)).count());
}
