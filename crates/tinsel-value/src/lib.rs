//! Internal to Tinsel, with no stable API: the values of attributes, their limits and their fixed
//! points. Nothing here knows the notation.

mod fault;
pub mod fixpoint;
mod fold;
mod limits;
mod value;

pub use fault::{Failure, Fault, FaultKind};
pub use fold::Fold;
pub use limits::{Limits, with_stack};
pub use num_rational::BigRational;
pub use value::{
    Exact, External, Fingerprints, Items, Names, NodeOrder, Nodes, Term, TermPart, Text, Token,
    Value, View,
};

/// An evaluator's name for a node. Only that evaluator can make sense of it, and no result may
/// depend on its number: the evaluator gives the order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeRef(pub u64);
