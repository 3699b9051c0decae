//! Internal to Tinsel, with no stable API: a grammar's rules, evaluated on demand by the engine.
//!
//! Each rule at each node is an occurrence of the engine, but for those that need no memo: a
//! constant, and a copy, which resolves to the occurrence that defines it. Conditions
//! and contributions run together, one unit of the tree at a time. `task` lists all there is to
//! compute, and `evaluator` tells the engine what each looks at.

mod attribution;
mod built;
mod collection;
mod copies;
mod directory;
mod documents;
mod evaluator;
mod explain;
mod layers;
mod lists;
mod looks;
mod neighbours;
mod problems;
mod reader;
mod task;
mod view;

pub use attribution::{Compiled, Externs, RuleRun};
pub use documents::Documents;
pub use explain::{Explanation, Read, Subject};
pub use looks::Looks;
pub use problems::UnitProblems;
pub use tinsel_engine::{NodeId, Replacement, Tuning};
pub use view::View;
