//! Settling conflicts as the author asks: by precedence, by `prefer`, or by a fork.
//!
//! To reduce a guard is the first step of taking the next token, so here it counts as a shift.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::cores::Cores;
use super::states::{Relevance, State, States};
use super::{Action, Actions, Analysis, BitSet, StateId};
use crate::bnf::{Bnf, Rule, RuleId, Symbol};
use crate::spec::{Associativity, Gap, Prefer, TokenId};

/// An automaton whose states may still allow several actions on a token.
pub(super) struct Automaton<'a> {
    pub(super) bnf: &'a Bnf,
    pub(super) grammar: &'a Analysis,
    pub(super) cores: &'a Cores,
    pub(super) states: States,
    /// The nonterminals that derive themselves. To settle their conflicts could make a parser loop.
    pub(super) cyclic: &'a BitSet,
}

/// What a state could do on a token on which it can reduce.
pub(super) struct Choice<'a> {
    state: &'a State,
    pub(super) token: TokenId,
    shift: Option<StateId>,
    reductions: SmallVec<[RuleId; 2]>,
    /// Whether a guard is among them, so that the gap before the token matters.
    pub(super) has_guard: bool,
}

impl Choice<'_> {
    fn len(&self) -> usize {
        self.reductions.len() + usize::from(self.shift.is_some())
    }
}

/// Two actions that nothing decides between. If one is a shift, it is the first.
pub(super) struct Unsettled(pub(super) [Action; 2]);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Winner {
    Shift,
    Reduce,
    /// By `nonassoc`.
    Neither,
}

impl Automaton<'_> {
    /// The rules that `state` can reduce, each with the tokens on which it can.
    pub(super) fn reductions(&self, state: &State) -> SmallVec<[(RuleId, BitSet); 2]> {
        let core = &self.cores[state.core];
        let with_tokens = |&(rule, source): &(RuleId, usize)| {
            let barred = core.barred.iter().filter(|&&(it, _)| it == source);
            let all = core.sources[source].lookahead(&state.lookaheads);
            (rule, barred.fold(all, |left, &(_, token)| left.difference(&BitSet::of(token.into()))))
        };
        let mut reductions: SmallVec<[_; 2]> = core.reductions.iter().map(with_tokens).collect();
        reductions.sort_unstable_by_key(|&(rule, _)| rule);
        reductions
    }

    /// The tokens on which `state` has several actions, or reduces a guard.
    pub(super) fn contested<'s>(&self, state: &'s State) -> Vec<Choice<'s>> {
        let reductions = self.reductions(state);
        let (mut taken, mut contested) =
            (self.cores[state.core].shifted.clone(), BitSet::default());
        for (rule, tokens) in &reductions {
            contested.extend(&tokens.intersection(if self.guard(*rule).is_some() {
                tokens
            } else {
                &taken
            }));
            taken.extend(tokens);
        }
        let choice = |token: usize| {
            let possible = reductions.iter().filter(|(_, tokens)| tokens.contains(token));
            let token = TokenId::from(token);
            let shift = self.target(state, Symbol::Token(token));
            let reductions: SmallVec<_> = possible.map(|&(rule, _)| rule).collect();
            let has_guard = reductions.iter().any(|&rule| self.guard(rule).is_some());
            Choice { state, token, shift, reductions, has_guard }
        };
        contested.iter().map(choice).collect()
    }

    pub(super) fn target(&self, state: &State, symbol: Symbol) -> Option<StateId> {
        let transitions = &self.cores[state.core].transitions;
        let index = transitions.binary_search_by_key(&symbol, |it| it.symbol).ok()?;
        Some(state.targets[index])
    }

    /// The lookaheads that could, by being merged in, change what a state does. `None` if none can.
    pub(super) fn relevance(&self) -> Option<Relevance> {
        let mut relevance = Relevance::none(self.cores);
        let mut is_needed = false;
        for state in &self.states {
            for choice in self.contested(state).iter().filter(|it| !self.is_harmless(it)) {
                let token = BitSet::of(choice.token.into());
                for (rule, source) in &self.cores[state.core].reductions {
                    is_needed |= choice.reductions.contains(rule)
                        && relevance.add(self.cores, state.core, *source, &token);
                }
            }
        }
        relevance.propagate(self.cores);
        is_needed.then_some(relevance)
    }

    /// Whether it would do no harm if merging had brought in some of the reductions: they lose to
    /// the shift, or are branches of a fork, where a wrong one only dies.
    fn is_harmless(&self, choice: &Choice<'_>) -> bool {
        choice.len() == 1
            || self.settle(choice, Gap::None).is_ok_and(|actions| {
                matches!(actions[..], [Action::Shift(_)]) || actions.len() == choice.len()
            })
    }

    /// The actions that are left when the token stands after `gap`. Several are a fork.
    pub(super) fn settle(&self, choice: &Choice<'_>, gap: Gap) -> Result<Actions, Unsettled> {
        let actions = self.survivors(choice, gap, |rule| self.prefer(rule));
        let forks = |&action: &Action| {
            let target = self.next_state(choice.state, action);
            let going_on = target.iter().flat_map(|&it| &self.cores[self.states[it].core].kernel);
            let finished = if let Action::Reduce(rule) = action { Some(rule) } else { None };
            let mut parties = finished.into_iter().chain(going_on.map(|item| item.rule));
            parties.any(|rule| self.rule(rule).is_some_and(|it| it.forks))
        };
        if actions.len() < 2 || actions.iter().any(forks) {
            return Ok(actions);
        }
        let reductions = &actions[actions.partition_point(|&it| self.is_shift(it))..];
        let rivals = if reductions.len() > 1 { reductions } else { &actions };
        Err(Unsettled([rivals[0], rivals[1]]))
    }

    /// If `prefer` has decided `choice`: an action that it has kept, and one that it has not.
    pub(super) fn overruled(&self, choice: &Choice<'_>) -> Option<(Action, Action)> {
        choice.reductions.iter().find_map(|&rule| self.prefer(rule))?;
        let kept = self.survivors(choice, Gap::None, |rule| self.prefer(rule));
        let all = self.survivors(choice, Gap::None, |_| None);
        Some((*kept.first()?, all.into_iter().find(|it| !kept.contains(it))?))
    }

    /// The levels of each reduction and of the shift, where precedence has decided between them.
    pub(super) fn compared_levels(&self, choice: &Choice<'_>) -> impl Iterator<Item = (u16, u16)> {
        let can_shift = choice.shift.is_some() || choice.has_guard;
        let shift = self.bnf.tokens.get(choice.token).copied().flatten().filter(|_| can_shift);
        let levels = move |&rule: &RuleId| Some((self.rule(rule)?.precedence?.level, shift?.level));
        choice.reductions.iter().filter_map(levels)
    }

    /// What precedence and `prefer` leave, the shifts first.
    fn survivors(
        &self,
        choice: &Choice<'_>,
        gap: Gap,
        prefer: impl Fn(RuleId) -> Option<Prefer>,
    ) -> Actions {
        let mut actions: Actions = choice.shift.map(Action::Shift).into_iter().collect();
        let mut rules: SmallVec<[RuleId; 2]> = SmallVec::new();
        for &rule in &choice.reductions {
            match self.guard(rule) {
                Some(widest) => actions.extend((gap <= widest).then_some(Action::Reduce(rule))),
                None => rules.push(rule),
            }
        }
        let can_shift = !actions.is_empty();
        let winner = |rule| {
            let preferred = || {
                prefer(rule)
                    .map(|it| if it == Prefer::Shift { Winner::Shift } else { Winner::Reduce })
            };
            self.by_precedence(rule, choice.token).or_else(preferred).filter(|_| can_shift)
        };
        rules.retain(|rule| winner(*rule) != Some(Winner::Shift));
        if rules.len() > 1 && rules.iter().any(|&rule| prefer(rule) == Some(Prefer::Reduce)) {
            rules.retain(|rule| prefer(*rule) == Some(Prefer::Reduce));
        }
        if !rules.is_empty() && rules.iter().all(|&rule| winner(rule).is_some()) {
            actions.clear();
        }
        if !matches!(rules[..], [rule] if winner(rule) == Some(Winner::Neither)) {
            actions.extend(rules.iter().map(|&rule| self.reduce(rule)));
        }
        actions
    }

    pub(super) fn reduce(&self, rule: RuleId) -> Action {
        if rule == self.grammar.accepting_rule() { Action::Accept } else { Action::Reduce(rule) }
    }

    pub(super) fn is_shift(&self, action: Action) -> bool {
        match action {
            Action::Reduce(rule) => self.guard(rule).is_some(),
            action => matches!(action, Action::Shift(_)),
        }
    }

    /// The state after `action`, if that is a shift.
    pub(super) fn next_state(&self, state: &State, action: Action) -> Option<StateId> {
        match action {
            Action::Shift(target) => Some(target),
            Action::Reduce(rule) if self.guard(rule).is_some() => {
                self.target(state, Symbol::Nonterminal(self.bnf.rules[rule].head))
            }
            Action::Reduce(_) | Action::Accept | Action::Error | Action::Branch(_) => None,
        }
    }

    /// `None` for a rule whose conflicts cannot be settled.
    fn rule(&self, rule: RuleId) -> Option<&Rule> {
        self.bnf.rules.get(rule).filter(|rule| !self.cyclic.contains(rule.head.into()))
    }

    fn guard(&self, rule: RuleId) -> Option<Gap> {
        self.bnf.rules.get(rule)?.guard
    }

    fn prefer(&self, rule: RuleId) -> Option<Prefer> {
        self.rule(rule)?.prefer
    }

    fn by_precedence(&self, rule: RuleId, token: TokenId) -> Option<Winner> {
        let (reduce, shift) = self.rule(rule)?.precedence.zip(*self.bnf.tokens.get(token)?)?;
        Some(match (reduce.level.cmp(&shift.level), shift.associativity) {
            (Ordering::Greater, _) | (Ordering::Equal, Associativity::Left) => Winner::Reduce,
            (Ordering::Less, _) | (Ordering::Equal, Associativity::Right) => Winner::Shift,
            (Ordering::Equal, Associativity::None) => Winner::Neither,
        })
    }
}
