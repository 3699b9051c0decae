//! From the automaton to the cells of the table, with notes on how its conflicts were settled.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use typed_index_collections::TiVec;

use super::conflicts::{Automaton, Choice};
use super::losses::Overruled;
use super::{Action, Branches, BranchesId, Cell, State, StateId, column, first_nonterminal};
use crate::bnf::Symbol;
use crate::spec::Gap;
use crate::{Conflict, Parser};

/// What an author may want to be warned of.
#[derive(Debug, Default)]
pub(super) struct Notes {
    compared_levels: BTreeSet<(u16, u16)>,
    pub(super) overruled: Vec<Overruled>,
    pub(super) leaks: Vec<Conflict>,
}

impl Parser {
    /// The levels of a production and of a token, for each conflict that precedence has settled.
    pub fn compared_levels(&self) -> &BTreeSet<(u16, u16)> {
        &self.table.notes.compared_levels
    }

    /// The conflicts that are settled by a `prefer` of neither production, but of a third that has
    /// the same list or group.
    pub fn leaked_preferences(&self) -> &[Conflict] {
        &self.table.notes.leaks
    }
}

#[derive(Default)]
pub(super) struct Filling {
    pub(super) cells: Vec<Cell>,
    pub(super) branches: TiVec<BranchesId, Branches>,
    /// Equal branches get equal cells, by which a reparse tells that two states act alike.
    ids: FxHashMap<Branches, BranchesId>,
    pub(super) notes: Notes,
}

impl Filling {
    /// `None` if a conflict is left.
    pub(super) fn of(automaton: &Automaton<'_>) -> Option<Filling> {
        let (first_nonterminal, height) =
            (first_nonterminal(automaton.bnf), automaton.states.len());
        let width = first_nonterminal + automaton.bnf.nonterminals.len();
        let mut cells = vec![Cell::new(Action::Error); width * height];
        let mut filling = Filling::default();
        for (id, state) in automaton.states.iter_enumerated() {
            let mut set = |symbol, action| {
                cells[column(symbol, first_nonterminal) * height + usize::from(id)] =
                    Cell::new(action)
            };
            for (transition, &target) in
                automaton.cores[state.core].transitions.iter().zip(&state.targets)
            {
                set(transition.symbol, Action::Shift(target));
            }
            for (rule, tokens) in automaton.reductions(state) {
                tokens.iter().for_each(|it| set(Symbol::Token(it.into()), automaton.reduce(rule)));
            }
            for choice in automaton.contested(state) {
                set(Symbol::Token(choice.token), filling.settle(automaton, &choice)?);
                filling.note(automaton, id, &choice);
            }
        }
        Some(Filling { cells, ..filling })
    }

    fn settle(&mut self, automaton: &Automaton<'_>, choice: &Choice<'_>) -> Option<Action> {
        let adjacent = automaton.settle(choice, Gap::None).ok()?;
        let after = |gap| match choice.has_guard {
            true => automaton.settle(choice, gap).ok(),
            false => Some(adjacent.clone()),
        };
        let (space, line_break) = (after(Gap::Space)?, after(Gap::Break)?);
        let branches = [adjacent, space, line_break];
        let is_same = branches.iter().all(|it| *it == branches[0]);
        Some(match branches[0][..] {
            [] if is_same => Action::Error,
            [action] if is_same => action,
            _ => {
                let add = |it: &Branches| self.branches.push_and_get_key(it.clone());
                Action::Branch(*self.ids.entry(branches).or_insert_with_key(add))
            }
        })
    }

    fn note(&mut self, automaton: &Automaton<'_>, state: StateId, choice: &Choice<'_>) {
        self.notes.compared_levels.extend(automaton.compared_levels(choice));
        let Some((kept, action)) = automaton.overruled(choice) else { return };
        let marked = [kept, action].into_iter().find_map(|it| match it {
            Action::Reduce(rule) => {
                Some(&automaton.bnf.rules[rule]).filter(|it| it.prefer.is_some())
            }
            _ => None,
        });
        let overruled = marked.map(|rule| Overruled {
            state,
            token: choice.token,
            action,
            by: rule.production,
        });
        self.notes.overruled.extend(overruled);
    }
}

impl Automaton<'_> {
    /// The states without their lookaheads.
    pub(super) fn bare_states(&self) -> TiVec<StateId, State> {
        let bare = |state: &super::states::State| {
            let core = &self.cores[state.core];
            let symbols = core.transitions.iter().map(|it| it.symbol);
            let transitions = symbols.zip(state.targets.iter().copied()).collect();
            State { kernel: core.kernel.clone(), transitions }
        };
        self.states.iter().map(bare).collect()
    }
}
