//! Decisions in a row, which the parses of a document share although the text moves.

use std::ops::Range;
use std::sync::Arc;

use rowan::TextSize;

use super::Decision;

/// How far a node has moved in the text, and on the parser's stack.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Shift {
    bytes: i64,
    depth: i64,
}

impl Shift {
    /// Each pair has the old number first.
    pub(super) fn new(starts: [TextSize; 2], depths: [u32; 2]) -> Shift {
        let difference = |[old, new]: [u32; 2]| i64::from(new) - i64::from(old);
        Shift { bytes: difference(starts.map(u32::from)), depth: difference(depths) }
    }

    #[inline]
    pub(super) fn apply(self, decision: Decision) -> Decision {
        Decision {
            at: self.offset(decision.at),
            horizon: self.offset(decision.horizon),
            floor: decision.floor.map(|floor| add(floor, self.depth)),
            ..decision
        }
    }

    #[inline]
    fn offset(self, offset: TextSize) -> TextSize {
        add(offset.into(), self.bytes).into()
    }
}

/// A [merged](Run::merged) decision may come from outside the node that has moved, and so move too far.
#[inline]
fn add(number: u32, difference: i64) -> u32 {
    (i64::from(number) + difference).clamp(0, u32::MAX.into()) as u32
}

/// It is never empty.
#[derive(Clone, Debug)]
pub(super) struct Run {
    /// As they were when they were made. The run is those at `part`, moved by `shift`.
    shared: Arc<[Decision]>,
    part: Range<usize>,
    shift: Shift,
    /// The merger of all that are shared, at the offset of the run's first.
    merged: Decision,
    last_at: TextSize,
}

impl Run {
    pub(super) fn new(decisions: &[Decision]) -> Run {
        let mut merged = decisions[0];
        decisions.iter().for_each(|it| merged.merge(it));
        let (part, last_at) = (0..decisions.len(), decisions[decisions.len() - 1].at);
        Run { shared: decisions.into(), part, shift: Shift::default(), merged, last_at }
    }

    pub(super) fn len(&self) -> usize {
        self.part.len()
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> Decision {
        self.shift.apply(self.shared[self.part.start + index])
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Decision> {
        (0..self.len()).map(|index| self.get(index))
    }

    pub(super) fn first_at(&self) -> TextSize {
        self.merged.at
    }

    pub(super) fn last_at(&self) -> TextSize {
        self.last_at
    }

    /// A decision that has looked at least as far, and as deep, as any of the run.
    pub(super) fn merged(&self) -> Decision {
        self.merged
    }

    /// The indices of those at `offsets`.
    pub(super) fn part(&self, offsets: &Range<TextSize>) -> Range<usize> {
        let count_before = |offset: TextSize| match offset {
            _ if offset <= self.first_at() => 0,
            _ if offset > self.last_at => self.len(),
            _ => self.shared[self.part.clone()]
                .partition_point(|it| self.shift.offset(it.at) < offset),
        };
        count_before(offsets.start)..count_before(offsets.end)
    }

    /// A run of those at some indices, after one more move.
    pub(super) fn share(&self, part: Range<usize>, shift: Shift) -> Run {
        let first_at = if part.start == 0 { self.first_at() } else { self.get(part.start).at };
        let last_at = if part.end == self.len() { self.last_at } else { self.get(part.end - 1).at };
        let Shift { bytes, depth } = self.shift;
        Run {
            shared: Arc::clone(&self.shared),
            part: self.part.start + part.start..self.part.start + part.end,
            shift: Shift { bytes: bytes + shift.bytes, depth: depth + shift.depth },
            merged: shift.apply(Decision { at: first_at, ..self.merged }),
            last_at: shift.offset(last_at),
        }
    }
}
