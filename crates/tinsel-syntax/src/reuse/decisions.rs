//! What a parse remembers of its [choices](crate::choice), so that a later one can tell which of
//! its nodes rest on something outside them.
//!
//! A large text has tens of thousands of decisions, too many to copy on each key. So they are kept
//! in [`Run`]s, and a node that is taken whole brings its runs along.

use std::ops::Range;

use rowan::{TextRange, TextSize};

use super::run::{Run, Shift};
use crate::SyntaxError;

/// How many decisions a new run has. An edit copies an entry for each run, and searches a few of them.
const RUN_LEN: usize = 512;
/// Fewer decisions than this are quicker to copy than to share.
const FEW: usize = 8;
/// Each edit cuts some runs. When there are this many more than needed, they are all made anew.
const MOST_FRAGMENTS: usize = 256;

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
    pub(super) fn merge(&mut self, other: &Decision) {
        self.horizon = self.horizon.max(other.horizon);
        self.floor = self.floor.into_iter().chain(other.floor).min();
        self.is_in_heredoc |= other.is_in_heredoc;
    }
}

/// Those of one parse, by [`Decision::at`]. No two have the same.
#[derive(Clone, Debug, Default)]
pub(crate) struct Decisions {
    runs: Vec<Run>,
    /// Those after the runs. There are none once the parse is [finished](Decisions::finish).
    latest: Vec<Decision>,
    /// The errors that need no repair, such as an ambiguity, each with its [`Decision::at`].
    errors: Vec<(TextSize, SyntaxError)>,
}

/// The decisions inside a node that is taken whole.
pub(crate) struct Inside<'a> {
    pub(super) old: &'a Decisions,
    pub(super) offsets: Range<TextSize>,
    pub(super) shift: Shift,
}

impl Decisions {
    pub(crate) fn add(&mut self, decision: Decision) {
        match self.latest.last_mut() {
            Some(last) if last.at == decision.at => last.merge(&decision),
            Some(last) if last.at < decision.at => {
                if self.latest.len() >= RUN_LEN {
                    self.close_run();
                }
                self.latest.push(decision);
            }
            _ => self.insert(decision),
        }
    }

    /// After a repair that takes symbols back, a decision is not the last.
    fn insert(&mut self, decision: Decision) {
        while let Some(run) = self.runs.pop_if(|run| run.last_at() >= decision.at) {
            self.latest.splice(..0, run.iter());
        }
        match self.latest.binary_search_by_key(&decision.at, |it| it.at) {
            Ok(index) => self.latest[index].merge(&decision),
            Err(index) => self.latest.insert(index, decision),
        }
    }

    pub(crate) fn add_inside(&mut self, Inside { old, offsets, shift }: Inside<'_>) {
        for run in old.runs_over(offsets.clone()) {
            let mut part = run.part(&offsets);
            while part.start < part.end {
                let first = shift.apply(run.get(part.start));
                if part.len() >= FEW && self.last_at() < Some(first.at) {
                    self.close_run();
                    self.runs.push(run.share(part, shift));
                    break;
                }
                self.add(first);
                part.start += 1;
            }
        }
    }

    fn last_at(&self) -> Option<TextSize> {
        self.latest.last().map(|it| it.at).or_else(|| self.runs.last().map(Run::last_at))
    }

    fn close_run(&mut self) {
        self.runs.extend(self.latest.chunks(RUN_LEN).map(Run::new));
        self.latest.clear();
    }

    pub(crate) fn add_error(&mut self, at: TextSize, error: SyntaxError) {
        self.errors.push((at, error));
    }

    /// Forgets the errors after `offset`, where a repair reads the text anew.
    pub(crate) fn rewind(&mut self, offset: TextSize) {
        self.errors.retain(|&(at, _)| at < offset);
    }

    pub(crate) fn finish(&mut self) {
        self.close_run();
        let needed = self.runs.iter().map(Run::len).sum::<usize>() / RUN_LEN;
        if self.runs.len() > 2 * needed + MOST_FRAGMENTS {
            self.latest = std::mem::take(&mut self.runs).iter().flat_map(Run::iter).collect();
            self.close_run();
        }
        self.latest = Vec::new();
        self.errors.sort_by_key(|&(at, _)| at);
    }

    fn runs_over(&self, offsets: Range<TextSize>) -> impl Iterator<Item = &Run> {
        let first = self.runs.partition_point(|run| run.last_at() < offsets.start);
        self.runs[first..].iter().take_while(move |run| run.first_at() < offsets.end)
    }

    /// Those at `offsets` of which `holds` is true. If it is of one, it must be of its merger with others.
    pub(super) fn filter<'a>(
        &'a self,
        offsets: Range<TextSize>,
        holds: impl Fn(&Decision) -> bool + Copy + 'a,
    ) -> impl Iterator<Item = Decision> + 'a {
        let runs = self.runs_over(offsets.clone()).filter(move |run| holds(&run.merged()));
        runs.flat_map(move |run| run.part(&offsets).map(|index| run.get(index))).filter(holds)
    }

    pub(crate) fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    pub(super) fn has_error_in(&self, range: TextRange) -> bool {
        let first = self.errors.partition_point(|&(at, _)| at < range.start());
        self.errors.get(first).is_some_and(|&(at, _)| at <= range.end())
    }

    /// One for each ambiguous stretch of text, although that may hold several forks.
    pub(crate) fn errors(&self) -> Vec<SyntaxError> {
        let mut errors: Vec<_> = self.errors.iter().map(|(_, error)| error.clone()).collect();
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
