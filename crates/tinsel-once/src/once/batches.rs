//! Grouping nodes by production, so that each rule runs many times in a row and the processor
//! predicts its branches.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use tinsel_grammar::ProductionId;
use typed_index_collections::TiVec;

use crate::tree::{Node, NodeId, Tree};

/// This many nodes are grouped at a time. They still fit in the cache.
pub(super) const BATCH: usize = 1024;

/// Ends a list of [`Batches::next`].
const END: u16 = u16::MAX;

/// The nodes of one batch. It is kept for its allocations.
#[derive(Default)]
pub(super) struct Batches {
    /// Whether the production has conditions, forced rules or built children.
    is_active: TiVec<ProductionId, bool>,
    /// The first node of the batch, from which the others are counted.
    start: u32,
    /// The first node of each production, and for each node the next of the same production.
    firsts: TiVec<ProductionId, u16>,
    next: Vec<u16>,
    /// The productions whose nodes are yet to be handed out.
    present: Vec<ProductionId>,
    group: Vec<NodeId>,
}

impl Batches {
    /// Takes in a batch, and gives the highest cell at which one of its rows starts. No branch depends
    /// on a node's production, which cannot be predicted.
    pub(super) fn sort(&mut self, tree: &Tree, nodes: Range<u32>) -> u32 {
        if self.firsts.is_empty() {
            let program = &tree.program;
            let rules = |it| [program.conditions(it), program.forced(it), program.trees(it)];
            let is_active = |it| rules(it).iter().any(|rules| !rules.is_empty());
            self.is_active = program.grammar().productions.keys().map(is_active).collect();
            self.firsts = vec![END; self.is_active.len()].into();
        }
        self.start = nodes.start;
        self.next.resize(nodes.len(), END);
        self.present.resize(nodes.len().min(self.firsts.len()) + 1, ProductionId(0));
        let (mut count, mut highest) = (0, 0);
        for (at, next) in self.next.iter_mut().enumerate().rev() {
            let &Node { production, first_cell, .. } = tree.node(NodeId(nodes.start + at as u32));
            highest = highest.max(first_cell);
            *next = std::mem::replace(&mut self.firsts[production], at as u16);
            self.present[count] = production;
            count += usize::from(*next == END);
        }
        self.present.truncate(count);
        highest
    }

    /// The nodes of one production that has something to run, in order.
    pub(super) fn next_group(&mut self) -> Option<(ProductionId, &[NodeId])> {
        loop {
            let production = self.present.pop()?;
            let mut at = std::mem::replace(&mut self.firsts[production], END);
            if self.is_active[production] {
                self.group.clear();
                while at != END {
                    self.group.push(NodeId(self.start + u32::from(at)));
                    at = self.next[usize::from(at)];
                }
                return Some((production, &self.group));
            }
        }
    }
}

/// The rows of [twins](crate::twins) whose placeless conditions have passed, or are about to run.
#[derive(Default)]
pub(super) struct PassedRows {
    /// By their first cells.
    rows: FixedBitSet,
    parted: Vec<NodeId>,
}

impl PassedRows {
    /// Parts the nodes into the first of each new row, and the others. Those rows count as passed.
    pub(super) fn part(
        &mut self,
        nodes: &[NodeId],
        first_cell: impl Fn(NodeId) -> u32,
    ) -> (&[NodeId], &[NodeId]) {
        self.parted.resize(nodes.len(), NodeId(0));
        let mut free = 0..nodes.len();
        for &node in nodes {
            let row = first_cell(node) as usize;
            self.rows.grow((row + 1).next_power_of_two());
            let is_known = self.rows.put(row);
            // It goes to both ends, and stays at one: a branch here could not be predicted.
            (self.parted[free.start], self.parted[free.end - 1]) = (node, node);
            free = free.start + usize::from(!is_known)..free.end - usize::from(is_known);
        }
        self.parted.split_at(free.start)
    }

    pub(super) fn forget(&mut self, first_cells: impl Iterator<Item = u32>) {
        first_cells.for_each(|row| self.rows.remove(row as usize));
    }
}
