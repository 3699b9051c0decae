//! What can be told of a changed tree only once all its nodes are in place.

use rustc_hash::FxHashSet;

use super::{Synced, Syncer};
use crate::forest::{Counts, NodeIndex};
use crate::{Aspects, Child, Node};

/// A unit with this much text is a landing. Smaller ones are cheap to move, and too many to pay for it.
const LANDING_BYTES: u32 = 2048;

impl Node<'_> {
    /// How many children with each label it holds, in its segments too.
    pub(super) fn count_labels(self) -> Counts {
        let mut counts = Counts::new();
        let mut add = |label, more| match counts.iter_mut().find(|count| count.0 == label) {
            Some(count) => count.1 += more,
            None => counts.push((label, more)),
        };
        for child in self.entries() {
            match child {
                Child::Segment(segment) => {
                    self.forest.counts[&segment.index].iter().for_each(|it| add(it.0, it.1))
                }
                _ => child.label().into_iter().for_each(|label| add(label, 1)),
            }
        }
        counts
    }
}

impl Syncer<'_, '_> {
    pub(super) fn finish(mut self, document: NodeIndex) -> Synced {
        let root = self.forest.node(document).root().index;
        if !self.is_new(root) && std::mem::take(&mut self.forest.data_mut(root).weight) != 0 {
            self.result.created.push(root);
        }
        while let Some(index) = self.visited.pop() {
            self.summarize(index);
        }
        self.mark_successors();
        self.mark_changed_subtrees();
        // Only a node whose start passes that of a moved one can come to stand on its other side.
        self.moved_starts.sort_unstable();
        self.result.is_reordered = self.shifted_starts.iter().any(|passed| {
            let first = self.moved_starts.partition_point(|&start| start < passed.start());
            self.moved_starts.get(first).is_some_and(|&start| start <= passed.end())
        });
        self.result
    }

    fn is_new(&self, index: NodeIndex) -> bool {
        self.forest.data(index).generation == self.forest.serial
    }

    /// Works out what depends on a whole subtree, from what the children have.
    fn summarize(&mut self, index: NodeIndex) {
        let node = self.forest.node(index);
        let (mut damaged, mut holds_units, mut weight) = (node.data.skips_text, false, 1);
        let own = if node.is_segment() { 0 } else { self.semantics.marks(node.kind()) };
        let mut marks = node.marks() | own;
        for child in node.entries() {
            match child {
                Child::Node(below) | Child::Segment(below) => {
                    damaged |= below.is_damaged();
                    holds_units |= below.is_unit() || below.holds_units();
                    marks |= below.marks();
                    weight += u32::from(below.data.weight);
                }
                Child::Missing(_) => damaged = true,
                Child::Token { .. } => {}
            }
        }
        if self.is_new(index) {
            let is_unit = node.is_segment()
                || node.container().is_none()
                || self.semantics.is_unit(node, weight);
            let weight = u8::try_from(weight).unwrap_or(u8::MAX);
            let is_large = node.container().is_none() || u32::from(node.len()) >= LANDING_BYTES;
            let data = self.forest.data_mut(index);
            data.weight = if is_unit { 0 } else { weight };
            if is_unit && is_large {
                data.depth = 0;
            }
        } else {
            let (has_new_marks, container) = (marks != node.marks(), node.data.container);
            if damaged != node.is_damaged() {
                self.change(index, Aspects::DAMAGE);
            }
            if has_new_marks && !self.is_new(container) {
                self.change(container, Aspects::ENTRIES);
            }
        }
        let data = self.forest.data_mut(index);
        (data.damaged, data.holds_units, data.marks) = (damaged, holds_units, marks);
    }

    /// After each place where nodes came or went, marks the first node with each label.
    fn mark_successors(&mut self) {
        for successor in std::mem::take(&mut self.successors) {
            let successor = self.forest.node(successor);
            let Some(parent) = successor.parent() else { continue };
            let first_with = |label| {
                let own = match successor.is_segment() {
                    true => successor.children_in(&[label]).find_map(Child::node),
                    false => Some(successor).filter(|node| node.label() == label),
                };
                own.or_else(|| successor.following_in(&[label]).find_map(Child::node))
            };
            let labels = parent.count_labels().into_iter().map(|(label, _)| label);
            for first in Vec::from_iter(labels.filter_map(first_with).map(|node| node.index)) {
                if !self.is_new(first) {
                    self.change(first, Aspects::PREVIOUS);
                }
            }
        }
    }

    /// The same text may be parsed in another way, which counts as a change to the nodes around it.
    fn mark_changed_subtrees(&mut self) {
        let changes = self.result.changes.iter();
        let reshaped =
            changes.filter(|(_, aspects)| aspects.meets(Aspects::CHILDREN | Aspects::DAMAGE));
        let mut above = FxHashSet::default();
        for (&index, _) in reshaped {
            let mut next = Some(self.forest.node(index));
            while let Some(node) = next.filter(|node| above.insert(node.index)) {
                next = node.container();
            }
        }
        above.into_iter().for_each(|index| self.change(index, Aspects::TEXT));
    }
}
