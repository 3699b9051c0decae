//! What a parse remembers of its [choices](crate::choice), so that a later one can tell which of
//! its nodes rest on something outside them.

use rowan::{TextRange, TextSize};

use crate::SyntaxError;

/// All the choices that the parser made between two real tokens.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Decision {
    /// The end of the first of those tokens.
    pub(crate) at: TextSize,
    /// The end of the text that they looked at.
    pub(crate) horizon: TextSize,
    /// See [`Lookahead::floor`](crate::choice::Lookahead::floor).
    pub(crate) floor: Option<u32>,
    /// Whether the body of a heredoc was still to come.
    pub(crate) is_in_heredoc: bool,
}

impl Decision {
    fn merge(&mut self, other: &Decision) {
        self.horizon = self.horizon.max(other.horizon);
        self.floor = self.floor.into_iter().chain(other.floor).min();
        self.is_in_heredoc |= other.is_in_heredoc;
    }
}

/// Those of one parse, by [`Decision::at`] once it is [finished](Decisions::finish).
#[derive(Clone, Debug, Default)]
pub(crate) struct Decisions {
    all: Vec<Decision>,
    /// Each with its [`Decision::at`].
    ambiguities: Vec<(TextSize, SyntaxError)>,
}

impl Decisions {
    pub(crate) fn add(&mut self, decision: Decision) {
        match self.all.last_mut() {
            Some(last) if last.at == decision.at => last.merge(&decision),
            _ => self.all.push(decision),
        }
    }

    /// Adds those of a node that is taken whole. The one at its end, which the driver has made
    /// anew, may be there already: it stays last, so that there is nothing to sort.
    pub(crate) fn add_inside(&mut self, decisions: &[Decision]) {
        let [first, rest @ ..] = decisions else { return };
        let at_end = self.all.pop_if(|last| last.at > first.at);
        self.add(*first);
        self.all.extend_from_slice(rest);
        at_end.into_iter().for_each(|it| self.add(it));
    }

    pub(crate) fn add_ambiguity(&mut self, at: TextSize, error: SyntaxError) {
        self.ambiguities.push((at, error));
    }

    /// Forgets the ambiguities after `offset`, where a repair reads the text anew.
    pub(crate) fn rewind(&mut self, offset: TextSize) {
        self.ambiguities.retain(|&(at, _)| at < offset);
    }

    /// A repair that takes symbols back leaves them out of order.
    pub(crate) fn finish(&mut self) {
        if !self.all.is_sorted_by_key(|decision| decision.at) {
            self.all.sort_by_key(|decision| decision.at);
        }
        self.ambiguities.sort_by_key(|&(at, _)| at);
    }

    /// Those made at any offset of `range`, its end included.
    pub(super) fn within(&self, range: TextRange) -> &[Decision] {
        let from = &self.all[self.all.partition_point(|it| it.at < range.start())..];
        &from[..from.partition_point(|it| it.at <= range.end())]
    }

    /// The offsets before `offset` at which the parser looked as far as that.
    pub(super) fn looking_at(&self, offset: TextSize) -> impl Iterator<Item = TextSize> + '_ {
        let before = self.within(TextRange::up_to(offset));
        before.iter().filter(move |it| it.horizon >= offset).map(|it| it.at)
    }

    pub(super) fn is_in_heredoc(&self, offset: TextSize) -> bool {
        self.within(TextRange::empty(offset)).iter().any(|it| it.is_in_heredoc)
    }

    pub(crate) fn is_ambiguous(&self) -> bool {
        !self.ambiguities.is_empty()
    }

    pub(super) fn has_ambiguity(&self, range: TextRange) -> bool {
        let first = self.ambiguities.partition_point(|&(at, _)| at < range.start());
        self.ambiguities.get(first).is_some_and(|&(at, _)| at <= range.end())
    }

    /// One for each ambiguous stretch of text, although that may hold several forks.
    pub(crate) fn errors(&self) -> Vec<SyntaxError> {
        let mut errors: Vec<_> = self.ambiguities.iter().map(|(_, error)| error.clone()).collect();
        errors.dedup_by(|next, kept| {
            let overlaps = next.range.start() <= kept.range.end();
            if overlaps {
                kept.range = kept.range.cover(next.range);
            }
            overlaps
        });
        errors
    }
}
