//! How a change travels from an edit outward.
//!
//! An edit marks the vertices that looked at what changed as stale. They form the *frontier*: all
//! that depends on them is still marked clean, and may well stay so. Ranks tell what is safe. A
//! vertex depends only on lower ranks, so a clean one is *fresh* if no rank on the frontier is lower
//! than its own. The frontier moves up in one of two ways.
//!
//! - For diagnostics, [`Graph::next_watched`] hands out its lowest vertex, to be brought up to date.
//!   If the value is the same as before, the change ends there, and nothing above is ever visited.
//!   This is the propagation of Reps, Teitelbaum and Demers, with ranks as in Jane Street's Incremental.
//! - A read of a higher vertex must not run rules that it does not need. [`Graph::is_fresh`] only
//!   *announces* the lower part of the frontier, which makes the readers suspect, as in Adapton. A
//!   suspect vertex is verified when it is read: what it read is brought up to date, in order, until
//!   something differs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{EdgeId, Flags, Graph, Role, State, VertexId};

/// What the verification of a suspect vertex needs next.
pub(crate) enum Verification {
    Fresh,
    /// It must be handed to salsa.
    Run,
    /// This read must be brought up to date first.
    Needs(VertexId, EdgeId),
}

impl Graph {
    pub(crate) fn revision(&self) -> u32 {
        self.revision
    }

    /// Must come before anything else in a revision of the database.
    pub(crate) fn begin_revision(&mut self, host_may_differ: bool) {
        self.revision = self.revision.wrapping_add(1);
        if self.revision == 0 {
            (0..self.vertices.len()).for_each(|index| self.vertices[index].fresh_in = 0);
            self.revision = 1;
        }
        self.restore_ranks();
        while self.frontier.peek().is_some_and(|&Reverse((_, id))| !self.is_on_frontier(id)) {
            self.frontier.pop();
        }
        for id in std::mem::take(&mut self.volatile) {
            if self[id].role == Role::Occurrence {
                self.mark_stale(id);
            }
        }
        if host_may_differ {
            for id in std::mem::take(&mut self.host_readers) {
                self[id].flags.put(Flags::POLLED, false);
                if self.occurrence(id).is_some_and(|it| it.flags.has(Flags::READS_HOST)) {
                    self.mark_suspect(id);
                }
            }
        }
    }

    /// Lifts the readers of the vertices whose rank has risen. That can wait for the end of a
    /// revision, since a vertex that has run in it cannot change again before then.
    ///
    /// The largest lift goes first. A lift only shrinks as it travels, so few are lifted twice.
    fn restore_ranks(&mut self) {
        let mut lifts = BinaryHeap::new();
        let mut raised = std::mem::take(&mut self.raised);
        loop {
            for id in raised.drain(..) {
                let needed = self[id].rank + 1;
                self.each_reader(id, |graph, reader| {
                    if graph[reader].rank < needed {
                        lifts.push((needed - graph[reader].rank, reader, needed));
                    }
                });
            }
            let Some((_, id, needed)) = lifts.pop() else { break };
            if self[id].rank < needed {
                self[id].rank = needed;
                raised.push(id);
            }
        }
    }

    pub(crate) fn mark_stale(&mut self, id: VertexId) {
        debug_assert!(matches!(self[id].role, Role::Occurrence | Role::Cycle));
        if self[id].state == State::Stale {
            return;
        }
        self.mark_suspect(id);
        self[id].state = State::Stale;
        self.pull_trigger(id);
        if self[id].role == Role::Cycle {
            // A member that kept its value could support the old values of the others.
            self[id].flags.put(Flags::ANNOUNCED, true);
            self.each_reader(id, Graph::mark_stale);
        }
    }

    fn mark_suspect(&mut self, id: VertexId) {
        let vertex = &mut self.vertices[id.index()];
        if vertex.state != State::Clean {
            return;
        }
        debug_assert_ne!(vertex.fresh_in, self.revision, "what is fresh stays so for a revision");
        vertex.state = State::Suspect;
        if vertex.flags.has(Flags::CHECKS) {
            self.checks.woken.push(id);
        }
        if vertex.has_readers() {
            self.frontier.push(Reverse((vertex.rank, id)));
        } else {
            vertex.flags.put(Flags::ANNOUNCED, true);
        }
    }

    /// Takes a vertex off the frontier, and puts its readers on it.
    fn announce(&mut self, id: VertexId) {
        if self.is_on_frontier(id) {
            self[id].flags.put(Flags::ANNOUNCED, true);
            self.each_reader(id, Graph::mark_suspect);
        }
    }

    pub(super) fn is_on_frontier(&self, id: VertexId) -> bool {
        self[id].state != State::Clean && !self[id].flags.has(Flags::ANNOUNCED)
    }

    /// Whether the vertex has the outcome that running it now would give.
    #[inline]
    pub(crate) fn is_fresh(&mut self, id: VertexId) -> bool {
        if self[id].fresh_in == self.revision {
            return true;
        }
        while self[id].state == State::Clean
            && let Some(&Reverse((rank, lowest))) = self.frontier.peek()
            && rank < self[id].rank
        {
            self.frontier.pop();
            self.announce(lowest);
        }
        let is_fresh = self[id].state == State::Clean;
        if is_fresh {
            self[id].fresh_in = self.revision;
        }
        is_fresh
    }

    /// The lowest vertex on the frontier that diagnostics have needed. It stays there until it is
    /// fresh, so that other threads, and a reader that comes after a cancelled one, still find it.
    pub(crate) fn next_watched(&mut self) -> Option<VertexId> {
        loop {
            let &Reverse((_, id)) = self.frontier.peek()?;
            let vertex = &self[id];
            if self.is_on_frontier(id) && vertex.flags.has(Flags::WATCHED) && vertex.has_readers() {
                return Some(id);
            }
            self.frontier.pop();
            self.announce(id);
        }
    }

    /// Goes on verifying a vertex, from its first read or from `resumed`.
    pub(crate) fn verify(&mut self, id: VertexId, resumed: Option<EdgeId>) -> Verification {
        let mut next = resumed.or(self[id].reads);
        while self[id].state == State::Suspect {
            let Some(edge) = next else {
                if self[id].flags.has(Flags::READS_HOST) {
                    return Verification::Run;
                }
                self.mark_fresh(id);
                break;
            };
            let source = self.edges[edge].read.source;
            if !self.is_fresh(source) {
                return Verification::Needs(source, edge);
            }
            next = self.edges[edge].next_read;
        }
        if self[id].state == State::Stale { Verification::Run } else { Verification::Fresh }
    }

    pub(crate) fn mark_fresh(&mut self, id: VertexId) {
        let vertex = &mut self.vertices[id.index()];
        (vertex.state, vertex.fresh_in) = (State::Clean, self.revision);
        vertex.flags.put(Flags::ANNOUNCED, false);
        vertex.flags.put(Flags::RUNNING, false);
        if vertex.flags.has(Flags::READS_HOST) && !vertex.flags.put(Flags::POLLED, true) {
            self.host_readers.push(id);
        }
    }

    /// The number by which salsa learns that a reader of the host's database must run again.
    pub(crate) fn trigger(&mut self, id: VertexId) -> u64 {
        *self.triggers.entry(id).or_default()
    }

    #[inline]
    pub(crate) fn pull_trigger(&mut self, id: VertexId) {
        if let Some(count) = self.triggers.get_mut(&id) {
            *count += 1;
        }
    }
}
