//! Explaining conflicts in terms of the author's productions.
//!
//! A list or a group is shared by all the productions that hold the same one. So for a rule of
//! these, the production to name is found from the state: it is an *owner* of the rule there.

use rustc_hash::{FxHashMap, FxHashSet};
use typed_index_collections::TiSlice;

use super::conflicts::{Automaton, Choice, Unsettled};
use super::paths::Paths;
use super::{Action, Item, State, StateId};
use crate::bnf::{Nonterminal, Role, RuleId, Symbol};
use crate::spec::{ChildId, Gap, ProductionId, TokenId};
use crate::{Conflict, ConflictKind};

const MAX_CONFLICTS: usize = 20;
const MAX_EXAMPLE: usize = 24;

pub(super) struct Explainer<'a> {
    automaton: &'a Automaton<'a>,
    paths: Paths,
}

/// A rule of a production, and the list in it that some action works on, by its first child.
#[derive(Clone, Copy)]
struct Owner {
    rule: RuleId,
    list: Option<ChildId>,
}

impl<'a> Explainer<'a> {
    pub(super) fn new(
        automaton: &'a Automaton<'a>,
        states: &TiSlice<StateId, State>,
    ) -> Explainer<'a> {
        Explainer { automaton, paths: Paths::new(states, automaton.grammar) }
    }

    /// Those that nothing settles.
    pub(super) fn conflicts(&self) -> Vec<Conflict> {
        self.gather(|state, choice| {
            let unsettled =
                Gap::ALL.iter().find_map(|&gap| self.automaton.settle(choice, gap).err())?;
            Some(self.describe(state, choice.token, unsettled, |_| true))
        })
    }

    /// Those that are settled only because a list has taken a `prefer` from some production, which
    /// is not the one that the list belongs to here.
    pub(super) fn leaks(&self) -> Vec<Conflict> {
        let rules = &self.automaton.bnf.rules;
        self.gather(|state, choice| {
            let (kept, lost) = self.automaton.overruled(choice)?;
            let actions = [kept, lost];
            let is_unmarked = |owner: &Owner| rules[owner.rule].prefer.is_none();
            let may_have_settled = |action: &&Action| {
                matches!(action, Action::Reduce(rule) if rules[*rule].prefer.is_some())
            };
            let is_borrowed = |&action: &Action| self.owners(state, action, choice.token).iter().any(is_unmarked);
            let mut marked = actions.iter().filter(may_have_settled).peekable();
(marked.peek().is_some() && marked.all(is_borrowed)).then(|| {
                let in_order = if self.automaton.is_shift(lost) { [lost, kept] } else { actions };
                self.describe(state, choice.token, Unsettled(in_order), is_unmarked)
            })
        })
    }

    /// One conflict for each pair of productions, those with the shortest examples first.
    fn gather(&self, find: impl Fn(StateId, &Choice<'_>) -> Option<Conflict>) -> Vec<Conflict> {
        let mut pairs: FxHashMap<(ProductionId, ProductionId), usize> = FxHashMap::default();
        let mut conflicts: Vec<Conflict> = Vec::new();
        for &state in &self.paths.order {
            let choices = self.automaton.contested(&self.automaton.states[state]);
            for conflict in choices.iter().filter_map(|choice| find(state, choice)) {
                let pair =
                    (conflict.reduce.min(conflict.other), conflict.reduce.max(conflict.other));
                if let Some(known) = pairs.get(&pair).map(|&index| &mut conflicts[index]) {
                    if known.lookahead != conflict.lookahead
                        && !known.more.contains(&conflict.lookahead)
                    {
                        known.more.push(conflict.lookahead);
                    }
                } else if conflicts.len() < MAX_CONFLICTS {
                    pairs.insert(pair, conflicts.len());
                    let symbols = self.paths.symbols_to(state);
                    let example = self.automaton.grammar.shortest_text(symbols, MAX_EXAMPLE);
                    conflicts.push(Conflict { example, ..conflict });
                }
            }
        }
        conflicts
    }

    /// Of several owners, it names one that `is_to_blame` if it can.
    fn describe(
        &self,
        state: StateId,
        token: TokenId,
        Unsettled([first, second]): Unsettled,
        is_to_blame: impl Fn(&Owner) -> bool,
    ) -> Conflict {
        let Automaton { bnf, .. } = self.automaton;
        let owner = |action| {
            let owners = self.owners(state, action, token);
            owners.iter().copied().find(&is_to_blame).or(owners.first().copied())
        };
        let is_shift = self.automaton.is_shift(first);
        let (reduce, other) = if is_shift { (second, first) } else { (first, second) };
        let (reduce, other) = (owner(reduce), owner(other));
        let reduce = reduce.or(other).expect("only one of two actions can be to accept");
        let other = other.unwrap_or(reduce);
        Conflict {
            kind: if is_shift { ConflictKind::ShiftReduce } else { ConflictKind::ReduceReduce },
            reduce: bnf.rules[reduce.rule].production,
            other: bnf.rules[other.rule].production,
            lists: [reduce.list, other.list],
            lookahead: bnf.tokens.get(token).map(|_| token),
            more: Vec::new(),
            example: Vec::new(),
        }
    }

    /// The owners of the rule that `action` finishes or goes on with. Only those are taken after
    /// whose list `token` can come, if there are any.
    fn owners(&self, state: StateId, action: Action, token: TokenId) -> Vec<Owner> {
        let Automaton { bnf, grammar, cores, states, .. } = self.automaton;
        let start = match (self.automaton.next_state(&states[state], action), action) {
            (Some(target), _) => (target, cores[states[target].core].kernel[0]),
            (None, Action::Reduce(rule)) => {
                (state, Item { rule, dot: grammar.sides[rule].len() as u32 })
            }
            (None, _) => return Vec::new(),
        };
        // Each with whether the token can follow the list or group that it has just passed.
        let mut pending = vec![(start, None, true)];
        let (mut seen, mut owners) = (FxHashSet::default(), Vec::new());
        while let Some(((state, item), list, fits)) = pending.pop() {
            let Some(rule) = bnf.rules.get(item.rule) else { continue };
            if rule.role == Role::Production {
                owners.push((fits, Owner { rule: item.rule, list }));
                continue;
            }
            let helper = Symbol::Nonterminal(rule.head);
            for below in self.paths.below(state, item.dot as usize) {
                let Some(target) = self.automaton.target(&states[below], helper) else { continue };
                let kernel = cores[states[target].core].kernel.iter();
                for (&user, lookahead) in kernel.zip(&states[target].lookaheads) {
                    let (first, is_nullable) = grammar.first_of(user.rest(grammar));
                    let fits = first.contains(token.into())
                        || is_nullable && lookahead.contains(token.into());
                    let is_list = bnf.nonterminals[rule.head] == Nonterminal::List;
                    let list =
                        is_list.then(|| bnf.rules[user.rule].slots[user.dot as usize - 1].child);
                    if seen.insert((target, user)) {
                        pending.push(((target, user), list, fits));
                    }
                }
            }
        }
        let is_any_fit = owners.iter().any(|&(fits, _)| fits);
        owners.retain(|&(fits, _)| fits || !is_any_fit);
        owners.sort_by_key(|(_, owner)| owner.rule);
        owners.into_iter().map(|(_, owner)| owner).collect()
    }
}
