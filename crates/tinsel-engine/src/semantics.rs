//! What the engine needs to know of a language.

use std::any::Any;

use rowan::{GreenNodeData, GreenTokenData, TextRange, TextSize};
use tinsel_value::{Limits, Value};

use crate::{Change, Context, Invalidation, Kind, Label, Node, Outcome, Slot};

/// A child of a green node, as the language sees it.
#[derive(Clone, Copy)]
pub enum Part<'a> {
    Node(Label, Kind, &'a GreenNodeData),
    /// A hidden node of a long list's balanced tree.
    Run(Kind, &'a GreenNodeData),
    Token(Label, &'a GreenTokenData),
    Missing(Label),
    /// Text that the parser passed over.
    Skipped,
}

/// A set of slots that are iterated together to a fixed point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Component(pub usize);

pub trait Semantics: Any + Send + Sync {
    /// Lists the children of a node, or of a run of that kind, each with its offset in `green`.
    fn parts<'a>(
        &self,
        green: &'a GreenNodeData,
        run: Option<Kind>,
        parts: &mut Vec<(TextSize, Part<'a>)>,
    );

    /// The part of a node's text that is not surrounding trivia.
    fn span(&self, green: &GreenNodeData) -> TextRange;

    /// Whether a new node is to be a [unit](Node::unit). `weight` counts it and those of its
    /// descendants that are in no unit below it.
    fn is_unit(&self, node: Node<'_>, weight: u32) -> bool;

    /// Whether the node is an element of a list.
    fn is_element(&self, node: Node<'_>) -> bool;

    /// Computes an occurrence. Besides what it reads through `context`, it may look at whatever
    /// [`Semantics::invalidate`] accounts for, and at the kinds and labels of `node`'s ancestors.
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

    /// Touches or retires every occurrence that looked at what changed.
    fn invalidate(&self, change: &Change, invalidation: &mut Invalidation<'_>);

    /// The slots by which a node's subtree reaches the rest of the workspace, and whose outcomes
    /// seldom change. Each has a higher number than any that it depends on at another node, but for
    /// the same slot below. None may lie on a cycle or depend on a host's inputs.
    fn exports(&self, _node: Node<'_>) -> Vec<(Slot, usize)> {
        Vec::new()
    }

    fn limits(&self) -> &Limits;

    /// The outcome of an occurrence that one of the limits keeps from running.
    fn past_limit(&self, node: Node<'_>, slot: Slot, message: String) -> Outcome;
}
