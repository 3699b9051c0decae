//! How a language tells the engine what an edit makes stale.

use rustc_hash::FxHashSet;

use crate::forest::NodeIndex;
use crate::heat::is_small;
use crate::occurrences::Occurrence;
use crate::store::State;
use crate::{Forest, Node, Slot};

/// Who has read an occurrence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Readers {
    /// Only those that the language can find from the occurrence's place.
    Near,
    Any,
}

/// Collects what an edit makes stale.
pub struct Invalidation<'a> {
    state: &'a State,
    plan: Plan,
}

#[derive(Default)]
pub(crate) struct Plan {
    pub(crate) touched: Vec<Occurrence>,
    pub(crate) touched_nodes: Vec<NodeIndex>,
    pub(crate) retired: FxHashSet<(NodeIndex, Slot)>,
    /// Whether what was touched may reach much of its document.
    pub(crate) reaches_far: bool,
}

impl<'a> Invalidation<'a> {
    pub(crate) fn new(state: &'a State) -> Self {
        Invalidation { state, plan: Plan::default() }
    }

    pub(crate) fn finish(self) -> Plan {
        self.plan
    }

    pub fn forest(&self) -> &'a Forest {
        &self.state.forest
    }

    /// Whether a write costs more than a few rules that run for nothing.
    pub fn is_large(&self) -> bool {
        self.state.is_large()
    }

    /// `None` if the slot is not in use.
    pub fn readers(&self, node: Node<'_>, slot: Slot) -> Option<Readers> {
        node.data.memos.lock().iter().find(|memo| memo.slot == slot).map(|memo| memo.readers)
    }

    /// Makes the node's slots that `wanted` accepts run again. `reach` is a guess at the subtree that
    /// holds most of their dependents, on which only speed depends.
    pub fn touch(&mut self, node: Node<'_>, wanted: impl Fn(Slot) -> bool, reach: Node<'_>) {
        let before = self.plan.touched.len();
        self.state.occurrences.collect(node, wanted, &mut self.plan.touched);
        if self.plan.touched.len() > before {
            self.plan.touched_nodes.push(node.index);
            self.plan.reaches_far |= !is_small(reach);
        }
    }

    /// Touches a slot for one argument, with no guess at the reach.
    pub fn touch_argument(&mut self, node: Node<'_>, slot: Slot, argument: &tinsel_value::Value) {
        let found = self.state.occurrences.find(node, slot, argument);
        self.plan.reaches_far |= found.is_some();
        self.plan.touched.extend(found);
    }

    /// Forgets a slot. The caller retires or touches all that read it. Gives `false` if this edit
    /// has retired it already.
    pub fn retire(&mut self, node: Node<'_>, slot: Slot) -> bool {
        self.plan.retired.insert((node.index, slot))
    }
}
