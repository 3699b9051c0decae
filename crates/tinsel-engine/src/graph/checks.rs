//! Keeps each document's findings as a set that is updated.
//!
//! The language has one slot that runs the checks of a unit. No occurrence reads it, so nothing above
//! an edit runs just to hand findings on. Instead a document lists the units whose checks are due,
//! and holds what the others found.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use tinsel_value::Value;

use super::{Flags, Graph, Role, VertexId};
use crate::forest::NodeIndex;
use crate::{Forest, Node, NodeId, Outcome};

#[derive(Default)]
pub(crate) struct Checks {
    documents: FxHashMap<NodeIndex, Findings>,
    /// The checks that are no longer clean, and that their documents do not list yet.
    pub(super) woken: Vec<VertexId>,
    /// The documents, by the [`Findings::stamp`] of each.
    log: BTreeMap<u64, NodeId>,
    clock: u64,
}

#[derive(Default)]
struct Findings {
    /// The next one is the last. `None` until they are first asked for, when all are due.
    due: Option<Vec<NodeId>>,
    /// Only of the units that found something.
    found: FxHashMap<NodeIndex, Outcome>,
    /// When it was last edited, or had checks woken.
    stamp: u64,
}

impl Checks {
    /// Notes that a document's findings, or their places, may differ.
    pub(crate) fn touch(&mut self, document: Node<'_>) {
        self.clock += 1;
        let stamp = &mut self.documents.entry(document.index).or_default().stamp;
        self.log.remove(&std::mem::replace(stamp, self.clock));
        self.log.insert(self.clock, document.id());
    }

    pub(crate) fn close(&mut self, document: NodeIndex) {
        self.documents.remove(&document).and_then(|findings| self.log.remove(&findings.stamp));
    }

    /// Makes the units of a document due, among some new nodes of which each is before its children.
    pub(crate) fn add(&mut self, forest: &Forest, document: NodeIndex, new: &[NodeIndex]) {
        let Some(due) = self.documents.get_mut(&document).and_then(|it| it.due.as_mut()) else {
            return;
        };
        let units = new.iter().map(|&index| forest.node(index)).filter(|node| node.is_unit());
        // They are asked in the order of the text, in which chains are never long.
        let mut units = Vec::from_iter(units.map(|unit| (unit.start() + unit.len(), unit.id())));
        units.sort_by_key(|&(end, _)| std::cmp::Reverse(end));
        // Many edits with no call for diagnostics between them must not make the list grow for ever.
        if due.len() + units.len() > due.capacity() {
            due.retain(|&unit| forest.get(unit).is_some());
            due.reserve(due.len());
        }
        due.splice(..0, units.into_iter().map(|(_, unit)| unit));
    }

    pub(super) fn forget(&mut self, unit: Node<'_>) {
        if let Some(findings) = self.documents.get_mut(&unit.data.document) {
            findings.found.remove(&unit.index);
        }
    }

    /// The documents touched since `clock` was read, which is then set to now.
    pub(crate) fn touched_since(&self, clock: &mut u64) -> Vec<NodeId> {
        self.log.range(std::mem::replace(clock, self.clock) + 1..).map(|(_, id)| *id).collect()
    }

    pub(crate) fn found(&self, document: NodeIndex) -> impl Iterator<Item = &Outcome> {
        self.documents[&document].found.values()
    }
}

/// The units of a document, in the reverse of postorder. Inner ones are thus asked first, so that
/// what a deep tree synthesizes is there by the time it is needed.
fn all_units(document: Node<'_>) -> Vec<NodeId> {
    let (mut units, mut stack) = (Vec::new(), vec![document.root()]);
    while let Some(node) = stack.pop() {
        if node.is_unit() {
            units.push(node.id());
        }
        if node.holds_units() {
            stack.extend(node.entries().filter_map(crate::Child::container));
        }
    }
    units
}

impl Graph {
    /// Tells each document which of its checks were woken.
    pub(crate) fn list_woken_checks(&mut self, forest: &Forest) {
        while let Some(id) = self.checks.woken.pop() {
            if self[id].role == Role::Occurrence && self[id].flags.has(Flags::CHECKS) {
                let unit = forest.node(self[id].node);
                self.checks.touch(unit.document());
                let findings = self.checks.documents.entry(unit.data.document).or_default();
                findings.due.iter_mut().for_each(|due| due.push(unit.id()));
            }
        }
    }

    /// A unit whose checks are due. It stays so until [`Graph::record_checks`].
    pub(crate) fn next_due<'f>(&mut self, document: Node<'f>) -> Option<Node<'f>> {
        let findings = self.checks.documents.entry(document.index).or_default();
        let due = findings.due.get_or_insert_with(|| all_units(document));
        while let Some(&unit) = due.last() {
            match document.forest.get(unit) {
                None => due.pop(),
                alive => return alive,
            };
        }
        due.shrink_to_fit();
        None
    }

    /// Takes what the fresh checks of a unit have found.
    pub(crate) fn record_checks(&mut self, unit: Node<'_>, id: VertexId) {
        self[id].flags.put(Flags::CHECKS, true);
        self.watch(id);
        let outcome = self[id].outcome();
        let findings = self.checks.documents.entry(unit.data.document).or_default();
        findings.due.iter_mut().for_each(|due| _ = due.pop_if(|last| *last == unit.id()));
        if outcome == Value::EmptyList.into() {
            findings.found.remove(&unit.index);
        } else {
            findings.found.insert(unit.index, outcome);
        }
    }
}
