//! Which way to take at a fork, in time that does not grow exponentially with the forks inside it.
//!
//! [`glr`](super::glr) shares only the bottom of its stacks, so each fork that stays open inside
//! another doubles the readings, as in JavaScript's `(a = (a = (a = 1)))`, where each bracket might
//! begin the parameters of a function. Where they crowd, the inner forks are *settled* instead: a
//! reading that meets one finds out which way to take, and does not split.
//!
//! An inner fork looks at only a few states on top of the stack, and these are the same for most
//! readings that come to it. So its answer is remembered with those states. That is the work which
//! Tomita's graph-structured stack would share.
//!
//! Settling looks further ahead than splitting does, so it is not the first thing to try.

use rowan::{TextRange, TextSize};
use rustc_hash::FxHashMap;

use super::glr::{Crowded, Inner, Reading, Verdict, explore};
use super::{Configuration, Lookahead, Next, Trouble};
use crate::layout::Layout;
use crate::lr::{Action, BranchesId, StateId};
use crate::spec::TokenId;

/// With more readings than this, settling is the quicker. A fuzzer's short texts must come to it too.
const CROWD: usize = if cfg!(fuzzing) { 4 } else { 32 };
/// What each fork that is being settled counts toward [`Limits::readings`](crate::Limits::readings).
/// The time for nested forks grows with the cube of their number.
const READINGS_PER_FORK: usize = 10;
/// The native stack that settling one fork needs at most, and how much is added if less is left.
const STACK: (usize, usize) = (128 << 10, 1 << 20);

#[derive(Clone, Copy)]
pub(super) enum Fork {
    /// The actions in a cell of the table, for this terminal.
    Branches(BranchesId, Next),
    /// A soft keyword, which fits both ways.
    Word { name: Next, keyword: Next },
}

/// The forks that have been settled for the one at which the parser stands. They are forgotten
/// after that, so that neither its answer nor its effort depends on what was asked before.
#[derive(Default)]
pub(super) struct Settled<'a> {
    /// How many are being settled, each inside the one before.
    open: usize,
    answers: FxHashMap<(TextSize, TokenId, Option<BranchesId>), Vec<Answer<'a>>>,
}

struct Answer<'a> {
    /// Those that it rests on, from the top of the stack.
    states: Vec<StateId>,
    layout: Layout<'a>,
    verdict: Verdict,
}

impl Fork {
    fn next(self) -> Next {
        let (Fork::Branches(_, next) | Fork::Word { name: next, .. }) = self;
        next
    }
}

impl<'a, 's> Configuration<'a, 's> {
    /// The action to take in a cell with `branches`. It is no branch itself.
    pub(crate) fn choose(
        &self,
        branches: BranchesId,
        next: Next,
        text: &mut Lookahead<'a, '_>,
    ) -> Action {
        if let Some(action) = self.states.table.sole_action(branches, next.1.gap) {
            return action;
        }
        let actions = self.states.table.actions(branches, next.1.gap);
        let Verdict { branch, rival } = self.decide(Fork::Branches(branches, next), text);
        if let Some((rival, end)) = rival {
            let range = TextRange::new(next.1.range.start().min(end), end);
            text.trouble =
                Some(Trouble::Ambiguous { actions: [actions[branch], actions[rival]], range });
        }
        actions[branch]
    }

    /// Chooses between the two ways to read a soft keyword, both of which fit.
    pub(super) fn name_or_keyword(
        &self,
        name: Next,
        keyword: Next,
        text: &mut Lookahead<'a, '_>,
    ) -> Next {
        if self.decide(Fork::Word { name, keyword }, text).is_keyword() { keyword } else { name }
    }

    fn decide(&self, fork: Fork, text: &mut Lookahead<'a, '_>) -> Verdict {
        let limit = self.parser.limits.readings;
        let found = self.settle(fork, text);
        text.settled.answers.clear();
        // Many forks in a row, each open past the next, are too many to settle but few at a time.
        found.or_else(|_| explore(self.readings(fork), Inner::Split(limit), text)).unwrap_or_else(
            |Crowded(verdict)| {
                text.trouble = Some(Trouble::TooManyReadings(fork.next().1.range));
                Verdict { rival: None, ..verdict }
            },
        )
    }

    fn settle(&self, fork: Fork, text: &mut Lookahead<'a, '_>) -> Result<Verdict, Crowded> {
        let limit = self.parser.limits.readings;
        explore(self.readings(fork), Inner::Split(CROWD.min(limit)), text).or_else(|crowded| {
            if (text.settled.open + 1) * READINGS_PER_FORK > limit {
                return Err(crowded);
            }
            text.settled.open += 1;
            let settle = || explore(self.readings(fork), Inner::Settle, text);
            let found = stacker::maybe_grow(STACK.0, STACK.1, settle);
            text.settled.open -= 1;
            found
        })
    }

    /// For a fork that a reading meets.
    pub(super) fn settle_inner(
        &self,
        fork: Fork,
        text: &mut Lookahead<'a, '_>,
    ) -> Result<Verdict, Crowded> {
        let branches = if let Fork::Branches(branches, _) = fork { Some(branches) } else { None };
        let (key, len) = ((self.offset, fork.next().0.id, branches), self.states.len());
        let holds = |answer: &&Answer<'_>| {
            let own = self.states.downwards().take(answer.states.len());
            own.eq(answer.states.iter().copied()) && answer.layout.state() == self.layout.state()
        };
        if let Some(answer) = text.settled.answers.get(&key).and_then(|it| it.iter().find(holds)) {
            let (floor, verdict) = (len - answer.states.len(), answer.verdict);
            text.note_reduction(floor);
            return Ok(verdict);
        }
        let outer_floor = text.floor.replace(len - 1);
        let found = self.settle(fork, text);
        let states = self.states.downwards().take(len - text.floor.unwrap_or(0)).collect();
        outer_floor.into_iter().for_each(|floor| text.note_reduction(floor));
        let answer = Answer { states, layout: self.layout.clone(), verdict: found? };
        text.settled.answers.entry(key).or_default().push(answer);
        found
    }

    /// One for each way.
    fn readings(&self, fork: Fork) -> Vec<Reading<'a, 's>> {
        match fork {
            Fork::Branches(branches, next) => {
                let actions = self.states.table.actions(branches, next.1.gap).iter().enumerate();
                actions.map(|(branch, &action)| Reading::new(self, branch, next, action)).collect()
            }
            Fork::Word { name, keyword } => {
                let reading = |branch, next: Next| {
                    Reading::new(self, branch, next, self.states.action(next.0.id))
                };
                vec![reading(0, name), reading(1, keyword).with_keyword()]
            }
        }
    }
}
