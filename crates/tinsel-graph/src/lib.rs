//! Internal to Tinsel, with no stable API: directed graphs and relations over small numbers.
//!
//! Nothing here recurses, since a graph may be that of a whole document.

mod digraph;
mod relation;
mod search;

pub use digraph::{Components, Digraph};
pub use relation::Relation;
pub use search::{Reached, Successors, cycles, reach};

/// From one vertex to another.
pub type Edge = (usize, usize);
