//! Texts that the productions derive, and that `prefer` makes the parser reject.
//!
//! `prefer` is harmless where it picks one of two trees for the same text, as for a dangling `else`.
//! It loses texts where one more token of lookahead would have told the two apart. Whether it does
//! is undecidable, so this tries examples: a short text that needs the overruled action, run through
//! the finished table. What it reports is certain, but it can miss a loss.

use rustc_hash::FxHashSet;

use super::paths::Paths;
use super::{Action, StateId};
use crate::Parser;
use crate::bnf::Symbol;
use crate::choice::States;
use crate::recovery::{Completion, Move};
use crate::spec::{Gap, ProductionId, TokenId};

/// Longer examples would help no reader.
const MAX_TEXT: usize = 40;
/// How many places an overruled reduction is tried in.
const MAX_PLACES: usize = 16;
/// A run of the table that takes more steps is taken to accept.
const MAX_STEPS: usize = 5_000;

/// An action that `prefer` took out of the table.
#[derive(Clone, Copy, Debug)]
pub(super) struct Overruled {
    pub(super) state: StateId,
    pub(super) token: TokenId,
    pub(super) action: Action,
    /// The one whose `prefer` did it.
    pub(super) by: ProductionId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LostText {
    /// The one whose `prefer` loses it.
    pub production: ProductionId,
    pub text: Vec<TokenId>,
}

fn start(_: usize) -> StateId {
    StateId::START
}

impl Parser {
    /// At most one for each production.
    pub fn lost_texts(&self) -> Vec<LostText> {
        let table = &self.table;
        if table.notes.overruled.is_empty() {
            return Vec::new();
        }
        let paths = Paths::new(&table.states, &table.grammar);
        let (mut lost, mut tried) = (Vec::<LostText>::new(), FxHashSet::default());
        for overruled in &table.notes.overruled {
            let Overruled { state, token, action, by } = *overruled;
            let is_new = tried.insert((&table.states[state].kernel, token));
            if !is_new || lost.iter().any(|it| it.production == by) {
                continue;
            }
            let side = match action {
                Action::Reduce(rule) => &table.grammar.sides[rule][..],
                _ => &[],
            };
            let places = paths.below(state, side.len()).into_iter().take(MAX_PLACES);
            let prefixes = places.map(|below| [&paths.symbols_to(below), side].concat());
            let mut texts = prefixes.filter_map(|prefix| self.text_through(prefix, overruled));
            let text = texts.find(|text| !self.may_accept(text));
            lost.extend(text.map(|text| LostText { production: by, text }));
        }
        lost
    }

    /// A text that begins with `symbols` and then needs the overruled action.
    fn text_through(
        &self,
        mut symbols: Vec<Symbol>,
        overruled: &Overruled,
    ) -> Option<Vec<TokenId>> {
        let mut states = States::new(&self.table, &start, 1);
        symbols.iter().for_each(|&symbol| states.shift(symbol));
        if let Action::Reduce(rule) = overruled.action {
            states.reduce(rule);
            states
                .reductions_for(overruled.token)?
                .into_iter()
                .for_each(|rule| _ = states.reduce(rule));
        }
        if overruled.token != self.lexer.end() {
            symbols.push(Symbol::Token(overruled.token));
            states.shift(Symbol::Token(overruled.token));
        }
        let mut completion = Completion::new(self);
        while let Some(step) = completion.next(states.downwards()) {
            match step {
                Move::Insert(symbol) => {
                    symbols.push(symbol);
                    states.shift(symbol);
                }
                Move::Reduce(rule) => _ = states.reduce(rule),
            }
        }
        Some(self.table.grammar.shortest_text(symbols, MAX_TEXT)).filter(|it| it.len() < MAX_TEXT)
    }

    /// Whether the table accepts `text` by some branch of each fork, and with some trivia.
    fn may_accept(&self, text: &[TokenId]) -> bool {
        let action = |states: &States<'_>, at| {
            states.action(text.get(at).copied().unwrap_or(self.lexer.end()))
        };
        let first = States::new(&self.table, &start, 1);
        let mut pending = vec![(action(&first, 0), first, 0)];
        for _ in 0..MAX_STEPS {
            let Some((next, mut states, mut at)) = pending.pop() else { return false };
            match next {
                Action::Shift(_) => {
                    states.shift(Symbol::Token(text[at]));
                    at += 1;
                }
                Action::Reduce(rule) => _ = states.reduce(rule),
                Action::Branch(branches) => {
                    let all = Gap::ALL.iter().flat_map(|&gap| self.table.actions(branches, gap));
                    let distinct: FxHashSet<Action> = all.copied().collect();
                    pending.extend(distinct.into_iter().map(|it| (it, states.clone(), at)));
                    continue;
                }
                Action::Accept => return true,
                Action::Error => continue,
            }
            pending.push((action(&states, at), states, at));
        }
        true
    }
}
