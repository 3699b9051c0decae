//! What a running rule asks of whoever scheduled it.

use std::cmp::Ordering;

use tinsel_grammar::{AttributeId, ChildId, FunctionId, ProductionId, RuleId};

use crate::{Fold, NodeRef, Report, Value};

/// The rule read an occurrence that has no value, because it waits on a cycle or did not converge.
/// The rule stops at once, so each such occurrence waits on exactly one other, whatever was asked
/// first. The host remembers which.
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
pub trait Host {
    fn read(&mut self, source: Source, arguments: &[Value]) -> Eval;

    // The most common reads have methods of their own, so that a host need not tell them apart.

    fn read_own(&mut self, attribute: AttributeId) -> Eval {
        self.read(Source::Own(attribute), &[])
    }

    fn read_local(&mut self, rule: RuleId) -> Eval {
        self.read(Source::Local(rule), &[])
    }

    /// The [`Value::field`] of a local, which a host can take without copying the whole.
    fn read_field(&mut self, rule: RuleId, index: usize) -> Eval {
        Ok(self.read_local(rule)?.field(index))
    }

    /// Of a child that occurs once.
    fn read_only_child(&mut self, child: ChildId, attribute: AttributeId) -> Eval {
        self.read(Source::Child(child, attribute), &[])
    }

    /// Of a child that occurs once.
    fn only_text(&mut self, child: ChildId) -> Value {
        self.text(child)
    }

    /// `source.get(key)` of a map, or `source.contains(key)` of a set, for a key that is known. An
    /// incremental host depends on the answer alone.
    fn lookup(&mut self, source: Source, key: &Value) -> Eval {
        Ok(self.read(source, &[])?.lookup(key))
    }

    /// An associative fold of an attribute over a repeated child. An incremental host keeps the
    /// results for parts of a long list.
    fn fold(&mut self, child: ChildId, attribute: AttributeId, fold: Fold) -> Eval {
        Ok(fold.of_list(&self.read(Source::Child(child, attribute), &[])?))
    }

    /// The child as a node or a token, in the shape of its cardinality.
    fn child(&mut self, child: ChildId) -> Eval;
    /// A token child's text, in the shape of its cardinality.
    fn text(&mut self, child: ChildId) -> Value;
    fn this(&mut self) -> NodeRef;
    fn root(&mut self) -> NodeRef;
    /// In an equation for the elements of a repeated child, the element in question.
    fn element(&mut self) -> NodeRef;
    fn element_index(&mut self) -> usize;
    /// Whether there is a syntax error in the node's text.
    fn is_damaged(&mut self) -> bool;

    fn production(&mut self, node: NodeRef) -> ProductionId;
    /// Document order: by path, then a node before its descendants, its built children last.
    fn compare(&self, a: NodeRef, b: NodeRef) -> Ordering;
    /// The `Tree` value that copies a node.
    fn copy(&mut self, node: NodeRef) -> Eval;

    fn path(&mut self, node: NodeRef) -> Value;
    /// `path` is as the rule gave it: see [`crate::resolve_path`].
    fn document(&mut self, path: &str) -> Option<NodeRef>;
    fn documents(&mut self) -> Vec<NodeRef>;

    /// Calls an `extern fn` with arguments that are known. An error is the rule's failure.
    fn call_extern(&mut self, function: FunctionId, arguments: &[Value]) -> Result<Value, String>;
    /// Called now and then by a long rule, so that the host can cancel it by unwinding.
    fn checkpoint(&mut self) {}

    fn report(&mut self, report: Report);
    fn contribute(&mut self, target: NodeRef, value: Value);
}
