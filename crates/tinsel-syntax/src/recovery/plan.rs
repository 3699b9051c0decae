//! The repairs that wait to be tried.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::bnf::Symbol;

/// The least comes first, by its fields in this order, and wins a tie.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub(super) cost: u32,
    pub(super) precedence: Precedence,
    pub(super) lane: usize,
    /// An index into the lane's skips, and one into its points.
    pub(super) skip: usize,
    pub(super) point: usize,
    pub(super) extra: Extra,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precedence {
    /// It reads a token as a similar one.
    Respelling,
    /// It finishes a line that stops in the middle of a production, and leaves the next as it is.
    UnfinishedLine,
    Insertion,
    /// It skips a line whole.
    Line,
    Deletion,
}

/// What a repair inserts after the steps of the completion.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extra {
    Nothing,
    /// Stands for the repairs with each symbol that could do. Mostly a better one is found before
    /// they have to be listed.
    Any,
    Symbol(Symbol),
}

impl Extra {
    pub(super) fn symbol(self) -> Option<Symbol> {
        if let Extra::Symbol(symbol) = self { Some(symbol) } else { None }
    }
}

/// The plans that wait. Costs are small numbers, so the heap holds just one word for each.
#[derive(Default)]
pub(super) struct Queue {
    plans: Vec<Plan>,
    heap: BinaryHeap<Reverse<u64>>,
}

/// The low bits of a word in the heap, which are an index into the plans. Plans that differ only in
/// their symbol are made in the order of the symbols, so this also breaks their tie.
const INDEX_BITS: u32 = 24;

impl Queue {
    /// Fields that are too large for their bits count as equal. A full queue takes no more.
    #[inline]
    pub(super) fn push(&mut self, plan: Plan) {
        let Plan { cost, precedence, lane, skip, point, .. } = plan;
        let fields =
            [(cost as usize, 12), (precedence as usize, 3), (lane, 9), (skip, 8), (point, 8)];
        let append = |word: u64, (field, bits): (usize, u32)| {
            word << bits | (field as u64).min((1 << bits) - 1)
        };
        if self.plans.len() < 1 << INDEX_BITS {
            let rank = fields.into_iter().fold(0, append);
            self.heap.push(Reverse(append(rank, (self.plans.len(), INDEX_BITS))));
            self.plans.push(plan);
        }
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<Plan> {
        let Reverse(word) = self.heap.pop()?;
        Some(self.plans[(word % (1 << INDEX_BITS)) as usize])
    }
}
