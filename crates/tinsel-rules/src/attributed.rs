//! The view of attributed trees that every evaluator offers, so that printing, locating and the
//! public API are written once.

use std::cmp::Ordering;

use tinsel_grammar::{AttributeId, ChildId, ProductionId, RuleId, TokenId};
use tinsel_syntax::TextRange;

use crate::{Fault, NodeRef, Report, Value};

pub trait Attributed {
    fn production(&self, node: NodeRef) -> ProductionId;
    fn parent(&self, node: NodeRef) -> Option<NodeRef>;
    /// The parsed children in order, lists flat.
    fn parts(&self, node: NodeRef) -> Vec<(ChildId, Part)>;
    /// Without trivia. A copy has its original's range, and a built node that of its builder.
    fn range(&self, node: NodeRef) -> TextRange;
    /// The range of a child's `index`-th token, with the same rule for built nodes.
    fn token_range(&self, node: NodeRef, child: ChildId, index: usize) -> TextRange;
    /// The root of the document that [`Attributed::range`] is in.
    fn document(&self, node: NodeRef) -> NodeRef;
    fn compare(&self, a: NodeRef, b: NodeRef) -> Ordering;
    /// Unknown if the occurrence is stuck.
    fn value(&self, node: NodeRef, attribute: AttributeId, arguments: &[Value]) -> Value;
    /// What the conditions and forced rules of a document give, in any order, repeats allowed.
    fn problems(&self, root: NodeRef) -> Vec<Problem>;

    /// Runs the rules that ask for a document by its path, if that can be done ahead of the others.
    fn probe(&self) {}
    /// The paths at which rules have found no document since the last call.
    fn take_missing(&self) -> Vec<String> {
        Vec::new()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Part {
    Node(NodeRef),
    Token { token: TokenId, range: TextRange, text: String },
    Missing,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Problem {
    Report(Report),
    Fault(Fault),
    /// The rules on a cycle, each with the node that it runs at, each waiting on the next. It may
    /// start anywhere, and may or may not list copies.
    Cycle(Vec<(NodeRef, RuleId)>),
    /// This forced rule, or condition, waits on an iteration that does not converge.
    Diverges(NodeRef, RuleId),
}
