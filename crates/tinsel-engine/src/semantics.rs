//! What the engine needs to know of a language.

use std::any::Any;

use rowan::{GreenNodeData, GreenTokenData, TextRange, TextSize};
use tinsel_value::{Limits, Value};

use crate::{Context, Kind, Label, Node, Outcome, Signals, Slot};

/// A child of a green node, as the language sees it.
#[derive(Clone, Copy)]
pub enum Part<'a> {
    Node(Label, Kind, &'a GreenNodeData),
    /// A hidden node of a long list's balanced tree.
    Segment(Kind, &'a GreenNodeData),
    Token(Label, &'a GreenTokenData),
    Missing(Label),
    /// Text that the parser passed over.
    Skipped,
}

/// A set of slots that are iterated together to a fixed point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Component(pub usize);

pub trait Semantics: Any + Send + Sync {
    /// Lists the children of a node, or of a segment of that kind, each with its offset in `green`.
    fn parts<'a>(
        &self,
        green: &'a GreenNodeData,
        segment: Option<Kind>,
        parts: &mut Vec<(TextSize, Part<'a>)>,
    );

    /// The part of a node's text that is not surrounding trivia.
    fn span(&self, green: &GreenNodeData) -> TextRange;

    /// Whether a new node is to be a [unit](Node::unit). `weight` counts it and those of its
    /// descendants that are in no unit below it.
    fn is_unit(&self, node: Node<'_>, weight: u32) -> bool;

    /// Bits of the language's choosing, by which a walk can pass over subtrees that lack some kinds.
    fn marks(&self, _kind: Kind) -> u32 {
        0
    }

    /// Computes an occurrence. It may look at the kinds of nodes, and at all else only through
    /// `context`. It must cope with a slot that made sense only under the node's former parent.
    fn compute<'a>(
        &self,
        context: &mut Context<'a, '_>,
        node: Node<'a>,
        slot: Slot,
        argument: Option<&Value>,
    ) -> Outcome;

    /// The value that a circular slot starts from.
    fn bottom(&self, slot: Slot) -> Option<&Value>;

    fn component(&self, slot: Slot) -> Option<Component>;

    /// The entry of a map that has both of these in its [layers](Context::read_layer).
    fn join(&self, _slot: Slot, _below: Value, above: Value) -> Value {
        above
    }

    /// Called when a document is opened or closed, or gets another root.
    fn root_replaced(&self, _document: Node<'_>, _signals: &mut Signals<'_>) {}

    fn limits(&self) -> &Limits;

    /// The outcome of an occurrence that one of the limits keeps from running.
    fn past_limit(&self, node: Node<'_>, slot: Slot, message: String) -> Outcome;
}
