//! Frees what stays behind when the text that asked for it is gone.
//!
//! A vertex without an argument dies with its node, and a node has only so many. The others, such as
//! the lookup of a half-typed name, wait in a queue with the cycles. Each edit goes through a part of
//! it, in proportion to how many have joined, and frees those that have no reader.

use std::collections::VecDeque;

use super::{Flags, Graph, Role, State, VertexId};

/// How many are examined for each that joins. At most one in that many is then garbage for long.
const PACE: usize = 4;
/// The part of what is owed that one edit pays, so that opening a document makes no edit slow.
const INSTALMENTS: usize = 16;
/// What a caller outside has read within this many revisions is likely to be read again.
const RECENT_REVISIONS: u32 = 2;

#[derive(Default)]
pub(super) struct Collector {
    queue: VecDeque<VertexId>,
    /// How many are yet to be examined.
    owed: usize,
}

impl Graph {
    pub(super) fn enqueue_for_collection(&mut self, id: VertexId) {
        if !self[id].flags.put(Flags::QUEUED, true) {
            self.collector.queue.push_back(id);
        }
        self.collector.owed += PACE;
    }

    /// Does an edit's share. Nothing is freed while there are no more than `tolerated`.
    pub(crate) fn collect_garbage(&mut self, tolerated: usize) {
        let Collector { queue, owed } = &mut self.collector;
        *owed = if queue.len() > tolerated { queue.len().min(*owed) } else { 0 };
        let steps = owed.div_ceil(INSTALMENTS);
        *owed -= steps;
        for _ in 0..steps {
            let Some(id) = self.collector.queue.pop_front() else { break };
            self.free_if_unread(id);
            if self.is_collectable(id) {
                self.collector.queue.push_back(id);
            } else {
                self[id].flags.put(Flags::QUEUED, false);
            }
        }
    }

    /// Frees all vertices with arguments, after rules have asked with ever new ones.
    pub(crate) fn drop_arguments(&mut self) {
        for id in Vec::from_iter(self.by_argument.values().copied()) {
            self.unlist(id);
            self.release(id);
        }
    }

    fn is_collectable(&self, id: VertexId) -> bool {
        self[id].role == Role::Cycle || self[id].argument().is_some()
    }

    /// Goes on to what only the freed vertex has read.
    fn free_if_unread(&mut self, first: VertexId) {
        let mut stack = vec![first];
        while let Some(id) = stack.pop() {
            if self.is_collectable(id) && self.is_unread(id) && !self.is_in_read_cycle(id) {
                stack.extend(self.reads(id).map(|read| read.source));
                if self[id].role != Role::Cycle {
                    self.unlist(id);
                }
                self.release(id);
            }
        }
    }

    fn is_unread(&self, id: VertexId) -> bool {
        !self[id].has_readers() && self.revision.wrapping_sub(self[id].fresh_in) > RECENT_REVISIONS
    }

    /// The members of a cycle read each other with no edge to show for it.
    fn is_in_read_cycle(&self, id: VertexId) -> bool {
        let cycle = self.cycle_of(id).filter(|&cycle| self[cycle].state != State::Stale);
        let first = cycle.and_then(|cycle| self[cycle].readers);
        std::iter::successors(first, |&edge| self.edges[edge].next_reader)
            .any(|edge| !self.is_unread(self.edges[edge].reader))
    }

    /// Whether an occurrence depends on this fact of a node.
    pub(crate) fn is_fact_read(&self, node: crate::forest::NodeIndex, slot: crate::Slot) -> bool {
        self.find(node, slot, None).is_some_and(|id| self[id].has_readers())
    }
}
