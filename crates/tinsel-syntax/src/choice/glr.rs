//! Generalized LR parsing, to learn which branch of one fork to take.
//!
//! A *reading* is a configuration together with the branch that it took at this fork. The readings
//! move through the text in step, and split at further forks. One that meets an error dies. Two
//! that come to have the same stack at the same place have read the same text in two ways, and only
//! the better goes on. As soon as all that are left took the same branch, that is the answer.
//!
//! Take `T * x; f();` in C, where the fork is whether `T` is a type or a name. Both readings live
//! through `;`. At `f` both reduce a statement, and so they meet. If the grammar prefers a
//! declaration, the first wins, and otherwise the text is ambiguous. In `T * 2;` the first dies at `2`.
//!
//! Unlike Tomita's algorithm, this builds no forest and shares only the bottom of the stacks. The
//! later forks are explored again when the parser comes to them, so that each answer depends on the
//! stack and the text alone. Each fork that is open adds a reading, so
//! [`Limits::readings`](crate::Limits::readings) bounds both how many readings pass a token and how
//! often they do. When no reading is right, the last to die wins, and recovery starts from there.

use std::cmp::{Ordering, Reverse};

use rowan::{TextRange, TextSize};
use smallvec::SmallVec;

use super::states::MAX_GROWTH;
use super::{Configuration, Lookahead, Next, Trouble};
use crate::bnf::RuleId;
use crate::lr::{Action, BranchesId};

/// The offset of a reading that has accepted the text.
const ACCEPTED: TextSize = TextSize::new(u32::MAX);

#[derive(Clone)]
struct Reading<'a, 's> {
    at: Configuration<'a, 's>,
    /// The terminal that it has yet to shift, and what it does first.
    step: Option<(Next, Action)>,
    verdict: Verdict,
    score: Score,
}

/// What a reading that survives says of the fork.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Verdict {
    branch: usize,
    /// Another branch that is as good, and the end of the text that the two read differently.
    rival: Option<(usize, TextSize)>,
}

/// Of two readings of the same text, the one with the greater score wins.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    /// How many nodes it has of each rank. The last number is not 0.
    preferred: SmallVec<[u32; 4]>,
    soft_keywords: u32,
    implied_terminators: Reverse<u32>,
}

impl<'a, 's> Configuration<'a, 's> {
    /// The action to take in a cell with `branches`. It is no branch itself.
    pub(crate) fn choose(
        &self,
        branches: BranchesId,
        next: Next,
        text: &mut Lookahead<'_, '_>,
    ) -> Action {
        if let Some(action) = self.states.table.sole_action(branches, next.1.gap) {
            return action;
        }
        let actions = self.states.table.actions(branches, next.1.gap);
        let readings =
            actions.iter().enumerate().map(|(it, &action)| self.reading(it, next, action));
        let Verdict { branch, rival } = explore(readings.collect(), next.1.range, text);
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
        text: &mut Lookahead<'_, '_>,
    ) -> Next {
        let both = [name, keyword];
        let mut readings =
            [0, 1].map(|it| self.reading(it, both[it], self.states.action(both[it].0.id)));
        readings[1].score.soft_keywords += 1;
        // They tie only if each takes another word for a keyword. Then the earlier word is one.
        let verdict = explore(readings.into(), name.1.range, text);
        if verdict.rival.is_some() { keyword } else { both[verdict.branch] }
    }

    fn reading(&self, branch: usize, next: Next, action: Action) -> Reading<'a, 's> {
        Reading {
            at: self.clone(),
            step: Some((next, action)),
            verdict: Verdict { branch, rival: None },
            score: Score::default(),
        }
    }
}

/// Advances the readings until they agree. `token` is the range of the one at the fork.
fn explore(
    mut behind: Vec<Reading<'_, '_>>,
    token: TextRange,
    text: &mut Lookahead<'_, '_>,
) -> Verdict {
    let mut ahead: Vec<Reading<'_, '_>> = Vec::new();
    loop {
        let passed = behind[0].at.offset;
        // From the last branch to the first, which so wins if all die at one token.
        let mut has_shrunk = true;
        // Of those that died after a virtual token, the one that took the most of them.
        let mut last_to_die: Option<(u32, Verdict)> = None;
        while let Some(mut reading) = behind.pop() {
            let may_agree = has_shrunk && last_to_die.is_none();
            if may_agree && behind.iter().chain(&ahead).all(|it| it.verdict == reading.verdict) {
                return reading.verdict;
            }
            if behind.len() + ahead.len() >= reading.at.parser.limits.readings {
                text.trouble = Some(Trouble::TooManyReadings(token));
                return Verdict { rival: None, ..reading.verdict };
            }
            let fate = reading.advance(&mut behind, text);
            has_shrunk = fate.is_err();
            match fate {
                Ok(()) => ahead.push(reading),
                Err(taken) if taken >= last_to_die.map_or(1, |(most, _)| most) => {
                    last_to_die = Some((taken, reading.verdict));
                }
                Err(_) => {}
            }
        }
        if let Some((_, verdict)) = last_to_die.filter(|_| ahead.is_empty()) {
            return verdict;
        }
        ahead.sort_by(|a, b| a.compare_places(b));
        ahead.dedup_by(|next, kept| kept.absorb(next, passed));
        // Readings that took different tokens can be at different offsets.
        let nearest = ahead.partition_point(|it| it.at.offset == ahead[0].at.offset);
        behind.extend(ahead.drain(..nearest));
        behind.sort_by_key(|it| it.verdict.branch);
    }
}

impl<'a, 's> Reading<'a, 's> {
    /// Takes one real token. At a fork it adds the other branches to `others`. If it dies, it
    /// tells how many virtual tokens it took before.
    fn advance(
        &mut self,
        others: &mut Vec<Reading<'a, 's>>,
        text: &mut Lookahead<'_, '_>,
    ) -> Result<(), u32> {
        let mut taken = 0;
        loop {
            let (next, action) = self.step.take().unwrap_or_else(|| self.read(others, text));
            if !self.take(next, action, others, text) {
                return Err(taken);
            }
            if !next.0.is_virtual {
                return Ok(());
            }
            taken += 1;
            let implied = self.at.parser.implied.as_ref();
            self.score.implied_terminators.0 +=
                u32::from(implied.is_some_and(|it| it.token == next.0.id));
        }
    }

    fn read(
        &self,
        others: &mut Vec<Reading<'a, 's>>,
        text: &mut Lookahead<'_, '_>,
    ) -> (Next, Action) {
        let step = |next: Next| (next, self.at.states.action(next.0.id));
        let (next, keyword) = self.at.candidates(text);
        if let Some(keyword) = keyword {
            let mut other = Reading { step: Some(step(keyword)), ..self.clone() };
            other.score.soft_keywords += 1;
            others.push(other);
        }
        step(next)
    }

    /// Reduces, beginning with `action`, and shifts the terminal. Returns whether it could.
    fn take(
        &mut self,
        next @ (terminal, token): Next,
        mut action: Action,
        others: &mut Vec<Reading<'a, 's>>,
        text: &mut Lookahead<'_, '_>,
    ) -> bool {
        let max_len = self.at.states.len() + MAX_GROWTH;
        loop {
            action = match action {
                Action::Shift(state) => {
                    text.effort += 1;
                    self.at.states.push(state);
                    self.at.layout.shift(terminal, &token);
                    if !terminal.is_virtual {
                        self.at.offset = token.range.end();
                    }
                    return true;
                }
                Action::Reduce(rule) if self.at.states.len() < max_len => {
                    text.note_reduction(self.at.states.reduce(rule));
                    self.count(rule);
                    self.at.states.action(terminal.id)
                }
                Action::Branch(branches) if others.len() < self.at.parser.limits.readings => {
                    let actions = self.at.states.table.actions(branches, token.gap);
                    let branch = |&action| Reading { step: Some((next, action)), ..self.clone() };
                    others.extend(actions.iter().skip(1).map(branch));
                    actions.first().copied().unwrap_or(Action::Error)
                }
                Action::Accept => {
                    self.at.offset = ACCEPTED;
                    return true;
                }
                Action::Reduce(_) | Action::Branch(_) | Action::Error => return false,
            };
        }
    }

    #[inline]
    fn count(&mut self, rule: RuleId) {
        if let Some(rank) = self.at.parser.bnf.rules.get(rule).and_then(|rule| rule.rank) {
            let (counts, rank) = (&mut self.score.preferred, usize::from(rank));
            counts.resize(counts.len().max(rank + 1), 0);
            counts[rank] += 1;
        }
    }

    fn compare_places(&self, other: &Reading<'_, '_>) -> Ordering {
        let (own, other) = (&self.at, &other.at);
        own.offset.cmp(&other.offset).then_with(|| own.states.compare(&other.states))
    }

    /// If `other` is at the same place, keeps the better of the two, and returns true. `passed` is
    /// where they were a token ago.
    fn absorb(&mut self, other: &mut Reading<'a, 's>, passed: TextSize) -> bool {
        if self.compare_places(other) != Ordering::Equal {
            return false;
        }
        let key = |it: &Reading<'_, '_>| Reverse(it.verdict.branch);
        if self.score.cmp(&other.score).then(key(self).cmp(&key(other))) == Ordering::Less {
            std::mem::swap(self, other);
        }
        if self.score == other.score {
            let (own, other) = (&mut self.verdict, other.verdict);
            let differing = (own.branch != other.branch).then_some((other.branch, passed));
            own.rival = own.rival.or(differing).or(other.rival);
        }
        true
    }
}
