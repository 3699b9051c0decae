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
//! stack and the text alone. When no reading is right, the last to die wins, and recovery starts from
//! there.

use std::cmp::{Ordering, Reverse};

use rowan::TextSize;
use smallvec::SmallVec;

use super::forks::Fork;
use super::states::MAX_GROWTH;
use super::{Configuration, Lookahead, Next};
use crate::bnf::RuleId;
use crate::lr::Action;

/// The offset of a reading that has accepted the text.
const ACCEPTED: TextSize = TextSize::new(u32::MAX);

/// What a reading does at a further fork.
#[derive(Clone, Copy)]
pub(super) enum Inner {
    /// It splits, while there are fewer readings than this.
    Split(usize),
    /// It takes the way that [`Configuration::settle_inner`] finds.
    Settle,
}

/// There were too many readings. This is what one of them said.
#[derive(Clone, Copy)]
pub(super) struct Crowded(pub(super) Verdict);

/// Why a reading did not get past a token.
enum End {
    /// After this many virtual tokens.
    Died(u32),
    Crowded,
}

#[derive(Clone)]
pub(super) struct Reading<'a, 's> {
    at: Configuration<'a, 's>,
    /// The terminal that it has yet to shift, and what it does first.
    step: Option<(Next, Action)>,
    verdict: Verdict,
    score: Score,
}

/// What a reading that survives says of the fork.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Verdict {
    pub(super) branch: usize,
    /// Another branch that is as good, and the end of the text that the two read differently.
    pub(super) rival: Option<(usize, TextSize)>,
}

impl Verdict {
    /// Of a [`Fork::Word`]. Its readings tie only if each takes another word for a keyword. Then the
    /// earlier word is one.
    pub(super) fn is_keyword(self) -> bool {
        self.branch == 1 || self.rival.is_some()
    }
}

/// Of two readings of the same text, the one with the greater score wins.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    /// How many nodes it has of each rank. The last number is not 0.
    preferred: SmallVec<[u32; 4]>,
    soft_keywords: u32,
    implied_terminators: Reverse<u32>,
}

/// Advances the readings until they agree.
pub(super) fn explore<'a>(
    mut behind: Vec<Reading<'a, '_>>,
    inner: Inner,
    text: &mut Lookahead<'a, '_>,
) -> Result<Verdict, Crowded> {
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
                return Ok(reading.verdict);
            }
            if matches!(inner, Inner::Split(most) if behind.len() + ahead.len() >= most) {
                return Err(Crowded(reading.verdict));
            }
            let fate = reading.advance(inner, &mut behind, text);
            has_shrunk = fate.is_err();
            match fate {
                Ok(()) => ahead.push(reading),
                Err(End::Died(taken)) if taken >= last_to_die.map_or(1, |(most, _)| most) => {
                    last_to_die = Some((taken, reading.verdict));
                }
                Err(End::Died(_)) => {}
                Err(End::Crowded) => return Err(Crowded(reading.verdict)),
            }
        }
        if let Some((_, verdict)) = last_to_die.filter(|_| ahead.is_empty()) {
            return Ok(verdict);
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
    pub(super) fn new(
        at: &Configuration<'a, 's>,
        branch: usize,
        next: Next,
        action: Action,
    ) -> Reading<'a, 's> {
        let (verdict, score) = (Verdict { branch, rival: None }, Score::default());
        Reading { at: at.clone(), step: Some((next, action)), verdict, score }
    }

    /// For one that takes a soft keyword as a keyword.
    pub(super) fn with_keyword(mut self) -> Reading<'a, 's> {
        self.score.soft_keywords += 1;
        self
    }

    /// Takes one real token. Where it splits, it adds the other readings to `others`.
    fn advance(
        &mut self,
        inner: Inner,
        others: &mut Vec<Reading<'a, 's>>,
        text: &mut Lookahead<'a, '_>,
    ) -> Result<(), End> {
        let mut taken = 0;
        loop {
            let step = self.step.take().map_or_else(|| self.read(inner, others, text), Ok)?;
            if !self.take(step, inner, others, text)? {
                return Err(End::Died(taken));
            }
            let ((terminal, _), _) = step;
            if !terminal.is_virtual {
                return Ok(());
            }
            taken += 1;
            let implied = self.at.parser.implied.as_ref();
            self.score.implied_terminators.0 +=
                u32::from(implied.is_some_and(|it| it.token == terminal.id));
        }
    }

    fn read(
        &mut self,
        inner: Inner,
        others: &mut Vec<Reading<'a, 's>>,
        text: &mut Lookahead<'a, '_>,
    ) -> Result<(Next, Action), End> {
        let step = |next: Next| (next, self.at.states.action(next.0.id));
        let (name, keyword) = match self.at.candidates(text) {
            (name, Some(keyword)) => (name, keyword),
            (only, None) => return Ok(step(only)),
        };
        if let Inner::Split(_) = inner {
            others.push(Reading { step: Some(step(keyword)), ..self.clone() }.with_keyword());
        } else if self.settle(Fork::Word { name, keyword }, text)?.is_keyword() {
            self.score.soft_keywords += 1;
            return Ok(step(keyword));
        }
        Ok(step(name))
    }

    fn settle(&self, fork: Fork, text: &mut Lookahead<'a, '_>) -> Result<Verdict, End> {
        self.at.settle_inner(fork, text).map_err(|_| End::Crowded)
    }

    /// Reduces, beginning with `action`, and shifts the terminal. Returns whether it could.
    fn take(
        &mut self,
        (next @ (terminal, token), mut action): (Next, Action),
        inner: Inner,
        others: &mut Vec<Reading<'a, 's>>,
        text: &mut Lookahead<'a, '_>,
    ) -> Result<bool, End> {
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
                    return Ok(true);
                }
                Action::Reduce(rule) if self.at.states.len() < max_len => {
                    text.note_reduction(self.at.states.reduce(rule));
                    self.count(rule);
                    self.at.states.action(terminal.id)
                }
                Action::Branch(branches) => {
                    match (self.at.states.table.actions(branches, token.gap), inner) {
                        ([], _) => Action::Error,
                        ([only], _) => *only,
                        (_, Inner::Split(most)) if others.len() >= most => {
                            return Err(End::Crowded);
                        }
                        ([first, rest @ ..], Inner::Split(_)) => {
                            let branch = |&it| Reading { step: Some((next, it)), ..self.clone() };
                            others.extend(rest.iter().map(branch));
                            *first
                        }
                        (actions, Inner::Settle) => {
                            actions[self.settle(Fork::Branches(branches, next), text)?.branch]
                        }
                    }
                }
                Action::Accept => {
                    self.at.offset = ACCEPTED;
                    return Ok(true);
                }
                Action::Reduce(_) | Action::Error => return Ok(false),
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
