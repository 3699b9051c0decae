//! What a running rule can ask about its node.

use std::cmp::Ordering;

use tinsel_grammar::{AttributeId, ChildId, FunctionId, ProductionId, RuleId};

use crate::meaning::{Contribution, TextQuestion};
use crate::{Fold, NodeRef, Report, Value};

/// The rule read an occurrence that has no value, because it waits on a cycle or did not converge.
/// The rule stops at once, so each such occurrence waits on exactly one other, whatever was asked
/// first. The evaluator remembers which.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stuck;

pub type Eval<T = Value> = Result<T, Stuck>;

/// An attribute occurrence, as a rule at some node names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    Own(AttributeId),
    /// An `Option` or a `List` if the child is optional or repeated. A missing node's is unknown.
    Child(ChildId, AttributeId),
    Local(RuleId),
    ThreadEnd(RuleId),
    Remote(NodeRef, AttributeId),
}

/// The node at which a rule runs, and the tree around it.
///
/// Compiled rules see it as a trait object, so that they are compiled once for all evaluators. Its
/// only implementation is in `meaning/running.rs`.
pub(crate) trait Host {
    fn read(&mut self, source: Source, arguments: &[Value]) -> Eval;

    // The most common reads have methods of their own, which need not tell the sources apart.

    fn read_own(&mut self, attribute: AttributeId) -> Eval;
    fn read_local(&mut self, rule: RuleId) -> Eval;
    /// The [`Value::field`] of a local.
    fn read_field(&mut self, rule: RuleId, index: usize) -> Eval;
    /// [`Value::equals`] of a local and another value.
    fn local_equals(&mut self, rule: RuleId, other: &Value) -> Eval;
    /// Of a parsed child that occurs once.
    fn read_only_child(&mut self, child: ChildId, attribute: AttributeId) -> Eval;
    /// The same child as a node or a token.
    fn only_child(&mut self, child: ChildId) -> Eval;
    /// Of a token child that occurs once.
    fn only_text(&mut self, child: ChildId) -> Eval;

    /// `source.get(key)` of a map, or `source.contains(key)` of a set, for a key that is known.
    fn lookup(&mut self, source: Source, key: &Value) -> Eval;
    fn lookup_own(&mut self, attribute: AttributeId, key: &Value) -> Eval;
    /// An associative fold of an attribute over a repeated child.
    fn fold(&mut self, child: ChildId, attribute: AttributeId, fold: Fold) -> Eval;

    /// The child as a node or a token, in the shape of its cardinality.
    fn child(&mut self, child: ChildId) -> Eval;
    /// A token child's text, in the shape of its cardinality.
    fn text(&mut self, child: ChildId) -> Eval;
    fn this(&mut self) -> NodeRef;
    fn root(&mut self) -> NodeRef;
    /// In an equation for the elements of a repeated child, the element in question.
    fn element(&mut self) -> NodeRef;
    fn element_index(&mut self) -> usize;
    /// Whether there is a syntax error in the node's text.
    fn is_damaged(&mut self) -> bool;
    /// The same of any node. For a root, also in the text around it.
    fn has_syntax_errors(&mut self, node: NodeRef) -> Option<bool>;
    /// Whether the node's production is a guess of recovery.
    fn is_guessed(&mut self) -> bool;

    fn production(&mut self, node: NodeRef) -> ProductionId;
    fn compare(&self, a: NodeRef, b: NodeRef) -> Ordering;
    /// The `Tree` value that copies a node.
    fn copy(&mut self, node: NodeRef) -> Eval;
    fn ask_text(&mut self, node: NodeRef, question: TextQuestion) -> Eval;

    /// In the normal form of [`crate::resolve_path`].
    fn path(&mut self, node: NodeRef) -> Option<String>;
    /// The root at a path in normal form.
    fn document_at(&mut self, path: &str) -> Option<NodeRef>;
    fn members(&mut self) -> Vec<NodeRef>;
    fn neighbours(&mut self) -> Option<&mut dyn crate::Neighbours>;

    fn call_extern(&mut self, function: FunctionId, arguments: &[Value]) -> Result<Value, String>;
    fn checkpoint(&mut self);
    fn touch_key(&mut self, key: &Value);

    fn report(&mut self, report: Report);
    fn contribute(&mut self, contribution: Contribution);
}
