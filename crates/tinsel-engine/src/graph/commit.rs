//! Enters the result of a run into the graph.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use tinsel_graph::Digraph;

use super::{Flags, Graph, Read, Role, Share, Vertex, VertexId};
use crate::forest::NodeIndex;
use crate::{Aspects, Forest, Outcome, Slot};

/// What a run depended on.
#[derive(Default)]
pub(crate) struct Trace {
    pub(crate) reads: SmallVec<[Read; 8]>,
    /// What it saw of its own node.
    pub(crate) looked: Aspects,
    /// How many of that node's ancestors it saw.
    pub(crate) reach: u8,
    pub(crate) reads_host: bool,
    /// Whether it met a limit that a run in another revision might not meet.
    pub(crate) is_volatile: bool,
}

/// How far a new vertex is ranked above what it read. The room is for vertices that come between
/// later, such as those of a statement inserted in a chain. Where there is none, all the vertices
/// above must be lifted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spacing {
    Wide = 1 << 28,
    /// For the vertices that do come between: those made for one that runs again.
    Narrow = 1 << 10,
}

impl Graph {
    /// Does nothing if a solver, or another thread, has been quicker.
    pub(crate) fn commit(
        &mut self,
        forest: &Forest,
        id: VertexId,
        outcome: Outcome,
        trace: &Trace,
        spacing: Spacing,
    ) {
        if self[id].fresh_in == self.revision {
            return;
        }
        self.link(id, &trace.reads, spacing);
        let vertex = &mut self[id];
        (vertex.looked, vertex.reach) = (trace.looked, trace.reach);
        vertex.flags.put(Flags::READS_HOST, trace.reads_host);
        if vertex.argument().is_some() {
            self.site_mut(self[id].node).seen_with_argument |= trace.looked.folded();
        }
        self.note_reach(forest, self[id].node, trace.reach);
        if trace.is_volatile {
            self.volatile.push(id);
        }
        self.mark_fresh(id);
        self.set_outcome(forest, id, outcome);
    }

    fn link(&mut self, id: VertexId, reads: &[Read], spacing: Spacing) {
        debug_assert!(reads.iter().all(|read| self[read.source].state == super::State::Clean));
        self.set_reads(id, reads);
        let highest = reads.iter().map(|read| self[read.source].rank).max().unwrap_or(0);
        if !self[id].has_run() {
            self[id].rank = highest + spacing as u64;
        } else if self[id].rank <= highest {
            self[id].rank = highest + 1;
            self.raised.push(id);
        }
        if self[id].flags.has(Flags::WATCHED) {
            self.watch_reads(id);
        }
    }

    pub(crate) fn watch(&mut self, id: VertexId) {
        if !self[id].flags.put(Flags::WATCHED, true) {
            self.watch_reads(id);
        }
    }

    fn watch_reads(&mut self, id: VertexId) {
        let mut stack = SmallVec::<[VertexId; 32]>::from_slice(&[id]);
        while let Some(id) = stack.pop() {
            let mut next = self[id].reads;
            while let Some(edge) = next.map(|edge| self.edges[edge]) {
                next = edge.next_read;
                if !self[edge.read.source].flags.put(Flags::WATCHED, true) {
                    stack.push(edge.read.source);
                }
            }
        }
    }

    /// Leaves a trail from `node` upward, by which a move of one of those ancestors finds it.
    pub(super) fn note_reach(&mut self, forest: &Forest, node: NodeIndex, mut reach: u8) {
        let mut next = Some(forest.node(node)).filter(|_| reach > 0);
        while let Some(node) = next {
            let site = self.site_mut(node.index);
            if site.reach >= reach {
                break;
            }
            if !node.is_segment() {
                site.reach = reach;
            }
            // The greatest number stands for all that are greater still.
            reach -= u8::from(reach < u8::MAX);
            next = node.parent().filter(|_| reach > 0);
        }
    }

    /// The fact that stands for some aspects of a node, and for `reach` of its ancestors.
    pub(crate) fn fact(
        &mut self,
        forest: &Forest,
        node: NodeIndex,
        looked: Aspects,
        reach: u8,
    ) -> VertexId {
        let slot = Slot(Slot::RESERVED | u64::from(reach) << u32::BITS | u64::from(looked.0));
        let id = self.find_or_add(Role::Fact, node, slot, None);
        (self[id].looked, self[id].reach) = (looked, reach);
        self.note_reach(forest, node, reach);
        id
    }

    /// Enters what a solver found. Only the vertices that do lie on a cycle are tied together, so
    /// that an edit elsewhere in a long data flow costs what it changes.
    pub(crate) fn commit_solution(
        &mut self,
        forest: &Forest,
        mut solved: Vec<(VertexId, Outcome, Trace)>,
        spacing: Spacing,
    ) {
        solved.retain(|(id, ..)| self[*id].fresh_in != self.revision);
        let numbers: FxHashMap<_, _> = solved.iter().map(|it| it.0).zip(0..).collect();
        let successors = |(_, _, trace): &(_, _, Trace)| {
            Vec::from_iter(trace.reads.iter().filter_map(|read| numbers.get(&read.source).copied()))
        };
        let successors = Vec::from_iter(solved.iter().map(successors));
        for members in Digraph::from_successors(&successors).components().members() {
            if members.len() > 1 || successors[members[0]].contains(&members[0]) {
                self.tie(forest, &mut solved, members, spacing);
            }
            for &member in members {
                let (id, outcome, trace) = &mut solved[member];
                self.commit(forest, *id, std::mem::take(outcome), trace, spacing);
            }
        }
    }

    /// Makes the members of a cycle read one new vertex, which reads all that they read.
    fn tie(
        &mut self,
        forest: &Forest,
        solved: &mut [(VertexId, Outcome, Trace)],
        members: &[usize],
        spacing: Spacing,
    ) {
        let cycle = self.allocate(Vertex::new(Role::Cycle, NodeIndex::WORKSPACE, Slot(0)));
        self.enqueue_for_collection(cycle);
        let inside = FxHashSet::from_iter(members.iter().map(|&member| solved[member].0));
        let (mut reads, mut is_volatile) = (Vec::new(), false);
        for &member in members {
            let (id, _, trace) = &mut solved[member];
            let trace = std::mem::take(trace);
            if trace.looked != Aspects::NONE || trace.reach > 0 {
                let source = self.fact(forest, self[*id].node, trace.looked, trace.reach);
                reads.push(Read { source, share: Share::WHOLE });
            }
            reads.extend(trace.reads.into_iter().filter(|read| !inside.contains(&read.source)));
            is_volatile |= trace.is_volatile;
            solved[member].2.reads.push(Read { source: cycle, share: Share::WHOLE });
        }
        members.iter().for_each(|&member| solved[member].2.is_volatile = is_volatile);
        self.link(cycle, &reads, spacing);
        self.mark_fresh(cycle);
        tracing::debug!(?cycle, members = members.len(), "tied a cycle");
    }
}
