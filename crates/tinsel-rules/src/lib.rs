//! Internal to Tinsel, with no stable API: compiled rules, and what they mean.

mod attributed;
mod bridge;
mod compile;
mod host;
mod library;
mod machine;
pub mod meaning;
mod path;
mod program;
pub mod reads;
mod report;
mod shortcut;
mod show;

pub use attributed::{Attributed, Part, Problem};
pub use bridge::{FarEnd, Neighbours};
use host::Host;
pub use host::{Eval, Source, Stuck};
pub use path::resolve_path;
pub use program::{Completion, ComponentId, Environment, Program, Reads, Shape};
pub use report::{Change, Offer, Place, Report};
pub use show::{Show, rule_name};
pub use tinsel_value::{
    BigRational, External, Failure, Fault, FaultKind, Fingerprints, Fold, Limits, NodeOrder,
    NodeRef, Nodes, Term, TermPart, Text, Token, Value, View, fixpoint, with_stack,
};
