//! Decides which old children of a node live on as which new ones, where no anchor says.

use std::ops::Range;

use rowan::{TextRange, TextSize};

use crate::edits::Side;
use crate::forest::NodeIndex;
use crate::{Edits, Kind, Label};

/// What must be equal for an old child to become a new one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Identity {
    /// A node or segment that both trees have under this parent, with this label.
    Anchored(NodeIndex),
    /// An anchored one that has left, or arrived. It is paired with nothing here.
    Moved,
    Node(Label, Kind),
    Token(Label),
    Missing(Label),
}

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub(super) identity: Identity,
    /// In the old text for an old child, and in the new text for a new one.
    pub(super) range: TextRange,
}

impl Candidate {
    fn is_like(&self, other: &Candidate) -> bool {
        self.identity == other.identity && self.identity != Identity::Moved
    }
}

/// How far ahead to look for a partner among children that the edit covers.
const LOOKAHEAD: usize = 8;

pub(super) struct Matcher<'a> {
    pub(super) old: &'a [Candidate],
    pub(super) new: &'a [Candidate],
    pub(super) edits: &'a Edits,
    /// For an old child that an edit has split in two, an offset in the half that is to keep its id.
    pub(super) core: &'a dyn Fn(usize) -> Option<TextSize>,
}

impl Matcher<'_> {
    /// Pairs of indices into `old` and `new`, rising on both sides.
    pub(super) fn pairs(&self) -> Vec<(usize, usize)> {
        let anchored = |candidates: &'_ [Candidate]| {
            let all = candidates.iter().enumerate();
            Vec::from_iter(
                all.filter(|it| matches!(it.1.identity, Identity::Anchored(_))).map(|it| it.0),
            )
        };
        let (mut pairs, mut next) = (Vec::with_capacity(self.old.len() + 1), (0, 0));
        for (old, new) in anchored(self.old).into_iter().zip(anchored(self.new)) {
            debug_assert!(self.old[old].is_like(&self.new[new]), "anchors keep their order");
            self.pair_by_place(next.0..old, next.1..new, &mut pairs);
            pairs.push((old, new));
            next = (old + 1, new + 1);
        }
        self.pair_by_place(next.0..self.old.len(), next.1..self.new.len(), &mut pairs);
        pairs
    }

    fn pair_by_place(
        &self,
        mut olds: Range<usize>,
        mut news: Range<usize>,
        pairs: &mut Vec<(usize, usize)>,
    ) {
        for index in olds.clone() {
            if let Some(partner) = self.in_same_place(index, news.clone()) {
                self.pair_in_order(olds.start..index, news.start..partner, pairs);
                pairs.push((index, partner));
                (olds.start, news.start) = (index + 1, partner + 1);
            }
        }
        self.pair_in_order(olds, news, pairs);
    }

    /// Finds the new child that starts with the first byte of an old one, or ends with its last.
    fn in_same_place(&self, index: usize, news: Range<usize>) -> Option<usize> {
        let (old, candidates) = (&self.old[index], &self.new[news.clone()]);
        let byte = old.range.len().min(1.into());
        let sharing = |edge: fn(TextRange) -> TextSize, start: TextSize| {
            let wanted = edge(self.edits.unchanged(Side::Old, TextRange::at(start, byte))?);
            let first = candidates.partition_point(|new| edge(new.range) < wanted);
            let mut here = candidates[first..].iter().take_while(|new| edge(new.range) == wanted);
            Some(news.start + first + here.position(|new| new.is_like(old))?)
        };
        let by_start = sharing(TextRange::start, old.range.start());
        match (by_start, sharing(TextRange::end, old.range.end() - byte)) {
            (Some(first), Some(last)) if first != last => {
                let core = (self.core)(index).map(|offset| self.edits.forward(offset));
                let is_in_last = core.is_some_and(|core| core >= self.new[last].range.start());
                Some(if is_in_last { last } else { first })
            }
            (first, last) => first.or(last),
        }
    }

    /// Pairs what the edit covers. A common end goes first, so that when a stretch is replaced by much
    /// the same text, one child more or less does not shift all the others.
    fn pair_in_order(
        &self,
        olds: Range<usize>,
        news: Range<usize>,
        pairs: &mut Vec<(usize, usize)>,
    ) {
        let Matcher { old, new, .. } = *self;
        let alike = |&(a, b): &(usize, usize)| {
            old[a].is_like(&new[b]) && old[a].range.len() == new[b].range.len()
        };
        let tail = olds.clone().rev().zip(news.clone().rev()).take_while(alike).count();
        let (old_end, new_end) = (olds.end - tail, news.end - tail);
        let mut next = news.start;
        for (index, child) in (olds.start..).zip(&old[olds.start..old_end]) {
            let mut ahead = (next..new_end).take(LOOKAHEAD);
            if let Some(partner) = ahead.find(|&at| new[at].is_like(child)) {
                pairs.push((index, partner));
                next = partner + 1;
            }
        }
        pairs.extend((old_end..olds.end).zip(new_end..news.end));
    }
}
