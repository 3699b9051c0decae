//! Parse tables for every LR(1) grammar, of about the size of LALR(1)'s.
//!
//! The method follows Denny and Malloy's IELR(1). Build the LALR(1) automaton; trace the lookaheads
//! of each conflict back to where they are generated; build again, keeping apart the states that
//! differ in those lookaheads. So merging neither causes a conflict nor changes how precedence
//! settles one. Unlike IELR(1), it does not merge states that differ and yet would act alike.

mod analysis;
mod bit_set;
mod conflicts;
mod cores;
mod explain;
mod filling;
mod losses;
mod paths;
mod states;

use smallvec::SmallVec;
use typed_index_collections::TiVec;

pub use self::analysis::Analysis;
pub use self::bit_set::BitSet;
use self::conflicts::Automaton;
use self::explain::Explainer;
use self::filling::{Filling, Notes};
pub use self::losses::LostText;
use self::states::Relevance;
use crate::bnf::{Bnf, NonterminalId, Role, RuleId, Symbol};
use crate::spec::{Gap, TokenId};
use crate::{BuildError, Limits, index};

index! {
    pub(crate) struct StateId(u32);
}

index! {
    /// The [`Branches`] of a cell.
    pub(crate) struct BranchesId(u32);
}

/// What a state may do on a token after each [`Gap`]. Several actions are a fork, and none an error.
type Branches = [Actions; Gap::ALL.len()];

/// A shift comes first.
type Actions = SmallVec<[Action; 2]>;

/// A set of soft tokens, each as the bit of its number. Past 64 of them, several share a bit.
pub(crate) type SoftMask = u64;

/// The bit of the token at `index` in [`Bnf::soft_tokens`].
pub(crate) fn soft_bit(index: usize) -> SoftMask {
    1 << (index % SoftMask::BITS as usize)
}

impl StateId {
    pub(crate) const START: StateId = StateId(0);
}

/// A rule with a dot before its symbol number `dot`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Item {
    pub(crate) rule: RuleId,
    pub(crate) dot: u32,
}

impl Item {
    pub(crate) fn rest(self, grammar: &Analysis) -> &[Symbol] {
        &grammar.sides[self.rule][self.dot as usize..]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Action {
    /// Also the goto on a nonterminal.
    Shift(StateId),
    Reduce(RuleId),
    Accept,
    Error,
    /// The state and the token do not tell: see [`Table::actions`].
    Branch(BranchesId),
}

/// An [`Action`] in 32 bits.
#[derive(Clone, Copy, Debug)]
struct Cell(u32);

impl Cell {
    const REDUCE: u32 = 1 << 31;
    const BRANCH: u32 = 3 << 30;
    const ACCEPT: u32 = u32::MAX - 1;
    const ERROR: u32 = u32::MAX;

    fn new(action: Action) -> Cell {
        Cell(match action {
            Action::Shift(state) => state.0,
            Action::Reduce(rule) => Cell::REDUCE + rule.0,
            Action::Branch(branches) => Cell::BRANCH + branches.0,
            Action::Accept => Cell::ACCEPT,
            Action::Error => Cell::ERROR,
        })
    }

    #[inline]
    fn action(self) -> Action {
        if self.0 < Cell::REDUCE {
            Action::Shift(StateId(self.0))
        } else if self.0 < Cell::BRANCH {
            Action::Reduce(RuleId(self.0 - Cell::REDUCE))
        } else if self.0 < Cell::ACCEPT {
            Action::Branch(BranchesId(self.0 - Cell::BRANCH))
        } else if self.0 == Cell::ACCEPT {
            Action::Accept
        } else {
            Action::Error
        }
    }
}

/// The LR(1) table of a [`Bnf`].
#[derive(Debug)]
pub struct Table {
    /// A column of all the states for each symbol: the tokens, the end of the input, invalid text,
    /// and the nonterminals. A parser knows the symbol sooner than the state, so this way round
    /// the multiplication is not on its critical path.
    cells: Vec<Cell>,
    first_nonterminal: usize,
    branches: TiVec<BranchesId, Branches>,
    /// The soft tokens that each state has an action for.
    pub(crate) soft_masks: TiVec<StateId, SoftMask>,
    /// The head and length of each rule.
    reductions: TiVec<RuleId, (NonterminalId, u32)>,
    pub(crate) states: TiVec<StateId, State>,
    pub(crate) grammar: Analysis,
    notes: Notes,
}

#[derive(Debug)]
pub(crate) struct State {
    pub(crate) kernel: Vec<Item>,
    /// Sorted, and with the shifts that precedence took out of the table.
    pub(crate) transitions: Vec<(Symbol, StateId)>,
}

impl Table {
    pub fn new(bnf: &Bnf, limits: &Limits) -> Result<Table, Vec<BuildError>> {
        let too_large = || vec![BuildError::TableTooLarge];
        let end = TokenId::from(bnf.tokens.len());
        let max_states = limits.table_size / (first_nonterminal(bnf) + bnf.nonterminals.len());

        let grammar = Analysis::new(bnf);
        let mut cyclic = BitSet::default();
        bnf.nonterminals
            .keys()
            .filter(|&it| grammar.is_cyclic(it))
            .for_each(|it| cyclic.insert(it.into()));
        let cores = cores::build(&grammar, max_states).ok_or_else(too_large)?;
        let states = states::build(&cores, &Relevance::none(&cores), end, max_states)
            .ok_or_else(too_large)?;
        let mut automaton =
            Automaton { bnf, grammar: &grammar, cores: &cores, states, cyclic: &cyclic };
        let conflicts = |automaton: &Automaton<'_>| -> Vec<BuildError> {
            let conflicts = Explainer::new(automaton, &automaton.bare_states()).conflicts();
            conflicts.into_iter().map(BuildError::Conflict).collect()
        };
        if let Some(relevance) = automaton.relevance() {
            // Splitting without end is a sign of ambiguity, which the author had better hear of.
            let max_states = max_states.min(cores.len() * 32 + 1024);
            automaton.states =
                states::build(&cores, &relevance, end, max_states).ok_or_else(|| {
                    Some(conflicts(&automaton))
                        .filter(|it| !it.is_empty())
                        .unwrap_or_else(too_large)
                })?;
        }

        let Filling { cells, branches, mut notes, .. } =
            Filling::of(&automaton).ok_or_else(|| conflicts(&automaton))?;
        let states = automaton.bare_states();
        if bnf.rules.iter().any(|rule| rule.role != Role::Production && rule.prefer.is_some()) {
            notes.leaks = Explainer::new(&automaton, &states).leaks();
        }
        let mut table = Table {
            cells,
            first_nonterminal: first_nonterminal(bnf),
            branches,
            soft_masks: TiVec::new(),
            reductions: bnf.rules.iter().map(|rule| (rule.head, rule.slots.len() as u32)).collect(),
            states,
            grammar,
            notes,
        };
        table.soft_masks = table.states.keys().map(|it| table.soft_mask(bnf, it)).collect();
        Ok(table)
    }

    fn soft_mask(&self, bnf: &Bnf, state: StateId) -> SoftMask {
        let tokens = bnf.soft_tokens.iter().enumerate();
        let taken = tokens.filter(|&(_, &token)| self.action(state, token) != Action::Error);
        taken.fold(0, |mask, (index, _)| mask | soft_bit(index))
    }

    /// Whether the parser has to try more than one action anywhere.
    pub fn forks(&self) -> bool {
        self.branches.iter().flatten().any(|actions| actions.len() > 1)
    }

    pub(crate) fn has_branches(&self) -> bool {
        !self.branches.is_empty()
    }

    /// What the parser may do after `gap`. None of them is a branch or an error.
    #[inline]
    pub(crate) fn actions(&self, branches: BranchesId, gap: Gap) -> &[Action] {
        &self.branches[branches][gap as usize]
    }

    /// The action after `gap`. `None` at a fork.
    #[inline]
    pub(crate) fn sole_action(&self, branches: BranchesId, gap: Gap) -> Option<Action> {
        match *self.actions(branches, gap) {
            [] => Some(Action::Error),
            [action] => Some(action),
            _ => None,
        }
    }

    #[inline]
    fn cell(&self, state: StateId, column: usize) -> Cell {
        self.cells[column * self.states.len() + usize::from(state)]
    }

    #[inline]
    pub(crate) fn action(&self, state: StateId, token: TokenId) -> Action {
        self.cell(state, token.into()).action()
    }

    /// `state` must have a transition on `nonterminal`.
    #[inline]
    pub(crate) fn goto(&self, state: StateId, nonterminal: NonterminalId) -> StateId {
        StateId(self.cell(state, self.first_nonterminal + usize::from(nonterminal)).0)
    }

    pub(crate) fn action_on(&self, state: StateId, symbol: Symbol) -> Action {
        self.cell(state, column(symbol, self.first_nonterminal)).action()
    }

    /// The state after `symbol`, which an item of `state` must have next, whatever precedence says.
    #[inline]
    pub(crate) fn successor(&self, state: StateId, symbol: Symbol) -> StateId {
        if let Action::Shift(target) = self.action_on(state, symbol) {
            return target;
        }
        let transitions = &self.states[state].transitions;
        transitions[transitions.partition_point(|&(it, _)| it < symbol)].1
    }

    /// The symbol that leads to `state`. `None` for the start state.
    pub(crate) fn symbol_before(&self, state: StateId) -> Option<Symbol> {
        let Item { rule, dot } = self.states[state].kernel[0];
        Some(self.grammar.sides[rule][dot.checked_sub(1)? as usize])
    }

    /// The head of `rule`, and how many symbols it pops.
    #[inline]
    pub(crate) fn reduction(&self, rule: RuleId) -> (NonterminalId, usize) {
        let (head, len) = self.reductions[rule];
        (head, len as usize)
    }
}

fn column(symbol: Symbol, first_nonterminal: usize) -> usize {
    match symbol {
        Symbol::Token(token) => token.into(),
        Symbol::Nonterminal(it) => first_nonterminal + usize::from(it),
    }
}

/// The columns of the tokens, of the end of the input and of invalid text come first.
fn first_nonterminal(bnf: &Bnf) -> usize {
    bnf.tokens.len() + 2
}
