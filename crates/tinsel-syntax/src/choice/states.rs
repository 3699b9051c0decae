//! A stack of LR states that is cheap to copy: its bottom is that of some other stack.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::Lookahead;
use crate::bnf::{RuleId, Symbol};
use crate::lr::{Action, StateId, Table};
use crate::spec::{Gap, TokenId};

/// More empty reductions in a row than this are a loop that `prefer reduce` or a fork has made.
pub(crate) const MAX_GROWTH: usize = 1_000;

/// The reductions that come before a shift.
pub(crate) type Reductions = SmallVec<[RuleId; 16]>;

#[derive(Clone)]
pub(crate) struct States<'s> {
    pub(super) table: &'s Table,
    /// The state at an index of the other stack, of which the first `shared_len` are in this one.
    shared: &'s dyn Fn(usize) -> StateId,
    shared_len: usize,
    own: SmallVec<[StateId; 8]>,
    top: StateId,
}

impl<'s> States<'s> {
    /// `len` counts the start state.
    #[inline]
    pub(crate) fn new(
        table: &'s Table,
        shared: &'s dyn Fn(usize) -> StateId,
        len: usize,
    ) -> States<'s> {
        States { table, shared, shared_len: len, own: SmallVec::new(), top: shared(len - 1) }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.shared_len + self.own.len()
    }

    #[inline]
    pub(crate) fn top(&self) -> StateId {
        self.top
    }

    #[inline]
    fn get(&self, index: usize) -> StateId {
        index.checked_sub(self.shared_len).map_or_else(|| (self.shared)(index), |it| self.own[it])
    }

    /// From the top.
    pub(crate) fn downwards(&self) -> impl Iterator<Item = StateId> + '_ {
        (0..self.len()).rev().map(|index| self.get(index))
    }

    #[inline]
    pub(crate) fn action(&self, token: TokenId) -> Action {
        self.table.action(self.top, token)
    }

    #[inline]
    pub(super) fn push(&mut self, state: StateId) {
        self.own.push(state);
        self.top = state;
    }

    /// An item of the top state must have `symbol` next.
    pub(crate) fn shift(&mut self, symbol: Symbol) {
        self.push(self.table.successor(self.top, symbol));
    }

    /// Returns the index of the lowest state that the new one depends on.
    #[inline]
    pub(crate) fn reduce(&mut self, rule: RuleId) -> usize {
        let (head, len) = self.table.reduction(rule);
        let base = self.len() - len;
        let next = self.table.goto(self.get(base - 1), head);
        // A left-recursive rule leads back to the state after its first symbol, whatever is below.
        let is_left_recursive = len > 0 && self.get(base) == next;
        self.own.truncate(base.saturating_sub(self.shared_len));
        self.shared_len = self.shared_len.min(base);
        self.push(next);
        base - usize::from(!is_left_recursive)
    }

    /// Some order in which equal stacks are neighbours. Both must share the same other stack.
    pub(super) fn compare(&self, other: &States<'_>) -> Ordering {
        self.len().cmp(&other.len()).then_with(|| {
            let differing = (self.shared_len.min(other.shared_len)..self.len()).rev();
            differing.clone().map(|it| self.get(it)).cmp(differing.map(|it| other.get(it)))
        })
    }

    /// Whether the parser can take `token` after `gap`, by some branch of each fork.
    ///
    /// An action in the top state does not prove that, since the table merges states whose
    /// lookaheads differ.
    pub(super) fn fits(&self, token: TokenId, gap: Gap, text: &mut Lookahead<'_, '_>) -> bool {
        match self.action(token) {
            Action::Error => false,
            Action::Shift(_) => true,
            _ => self.search(token, gap, |floor| text.note_reduction(floor)).is_some(),
        }
    }

    /// The reductions after which the parser takes a token that is not in the text, if it can.
    pub(crate) fn reductions_for(&self, token: TokenId) -> Option<Reductions> {
        self.search(token, Gap::None, |_| {})
    }

    /// Depth first, and the branches of a fork in their order.
    fn search(
        &self,
        token: TokenId,
        gap: Gap,
        mut on_reduction: impl FnMut(usize),
    ) -> Option<Reductions> {
        let mut others: Vec<(States<'_>, usize, Action)> = Vec::new();
        let (mut states, mut action) = (self.clone(), self.action(token));
        let (mut reductions, mut forks) = (Reductions::new(), 0);
        loop {
            action = match action {
                Action::Shift(_) | Action::Accept => return Some(reductions),
                Action::Reduce(rule) if states.len() < self.len() + MAX_GROWTH => {
                    on_reduction(states.reduce(rule));
                    reductions.push(rule);
                    states.action(token)
                }
                Action::Branch(branches) if forks < MAX_GROWTH => {
                    let actions = self.table.actions(branches, gap);
                    for &other in actions.iter().skip(1).rev() {
                        others.push((states.clone(), reductions.len(), other));
                        forks += 1;
                    }
                    actions.first().copied().unwrap_or(Action::Error)
                }
                Action::Reduce(_) | Action::Branch(_) | Action::Error => {
                    let (earlier, done, other) = others.pop()?;
                    states = earlier;
                    reductions.truncate(done);
                    other
                }
            };
        }
    }
}

impl Lookahead<'_, '_> {
    #[inline]
    pub(super) fn note_reduction(&mut self, floor: usize) {
        self.effort += 1;
        self.floor = Some(self.floor.map_or(floor, |lowest| lowest.min(floor)));
    }
}
