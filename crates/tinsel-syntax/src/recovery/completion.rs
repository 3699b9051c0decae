//! A short way from any stack to the end of the start symbol: Röhrich's *continuation*.
//!
//! It finishes one item after another. A nonterminal that the item still needs is inserted whole,
//! so that no production is made up for it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{PoisonError, RwLock};

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::Parser;
use crate::bnf::{NonterminalId, RuleId, Symbol};
use crate::lr::{Item, StateId};
use crate::trial::Trial;

/// Of an item's cost, the part for each insertion. Each reduction adds 1.
const INSERTION: u32 = 256;
/// Enough for a header that leads to a body, and a bound for a nonterminal that derives no text.
const MAX_SPELLED_OUT: u8 = 2;

#[derive(Clone, Copy)]
pub(crate) enum Move {
    Insert(Symbol),
    Reduce(RuleId),
}

impl Move {
    pub(super) fn take(self, trial: &mut Trial<'_, '_>) {
        match self {
            Move::Insert(symbol) => trial.insert(symbol),
            Move::Reduce(rule) => trial.reduce(rule),
        }
    }
}

pub(crate) struct Completion<'a> {
    parser: &'a Parser,
    /// How many more nonterminals with a single production it may insert part by part.
    to_spell_out: u8,
    /// What is left of the item that is being finished, the next step last.
    plan: SmallVec<[Move; 8]>,
}

/// The item to finish first, by the two states on top, as far as any completion has needed it.
pub(crate) type Exits = RwLock<FxHashMap<(StateId, StateId), Item>>;

impl<'a> Completion<'a> {
    pub(crate) fn new(parser: &'a Parser) -> Completion<'a> {
        Completion { parser, to_spell_out: 0, plan: SmallVec::new() }
    }

    /// One that can stop inside a nonterminal, as between the head of a function and its body.
    pub(super) fn spelling_out(parser: &'a Parser) -> Completion<'a> {
        Completion { to_spell_out: MAX_SPELLED_OUT, ..Completion::new(parser) }
    }

    /// The next step for a stack that has taken all the earlier ones. `states` are from its top.
    pub(crate) fn next(&mut self, mut states: impl Iterator<Item = StateId>) -> Option<Move> {
        if self.plan.is_empty() {
            let item = match (states.next()?, states.next()) {
                // The root must be a node, never a missing symbol.
                (_, None) => Item { rule: self.simplest_rule(NonterminalId(0))?, dot: 0 },
                (top, Some(below)) => self.best_item(below, top)?,
            };
            if item.rule == self.parser.table.grammar.accepting_rule() {
                return None;
            }
            self.plan(item);
        }
        loop {
            match self.plan.pop()? {
                Move::Insert(symbol @ Symbol::Nonterminal(head)) if self.is_spelled_out(symbol) => {
                    self.plan(Item { rule: self.simplest_rule(head)?, dot: 0 });
                }
                Move::Insert(Symbol::Nonterminal(head))
                    if self.to_spell_out > 0 && self.has_one_compound_production(head) =>
                {
                    self.to_spell_out -= 1;
                    self.plan(Item { rule: self.simplest_rule(head)?, dot: 0 });
                }
                step => return Some(step),
            }
        }
    }

    fn plan(&mut self, item: Item) {
        self.plan.push(Move::Reduce(item.rule));
        self.plan
            .extend(item.rest(&self.parser.table.grammar).iter().rev().copied().map(Move::Insert));
    }

    /// Whether `symbol` cannot be missing: it is hidden from the author, or needs no text.
    fn is_spelled_out(&self, symbol: Symbol) -> bool {
        self.parser.bnf.is_helper(symbol) || self.parser.table.grammar.is_nullable(symbol)
    }

    /// Whether `head` can be taken apart with no guess at its production, and with some gain.
    fn has_one_compound_production(&self, head: NonterminalId) -> bool {
        let rules = &self.parser.table.grammar.rules_of[head];
        let mut rules = rules.iter().map(|&rule| &self.parser.bnf.rules[rule]);
        rules.next().is_some_and(|first| {
            first.slots.len() > 1 && rules.all(|other| other.production == first.production)
        })
    }

    fn simplest_rule(&self, head: NonterminalId) -> Option<RuleId> {
        let grammar = &self.parser.table.grammar;
        grammar.shortest[head].map(|(_, rule)| rule).or(grammar.rules_of[head].first().copied())
    }

    fn best_item(&self, below: StateId, top: StateId) -> Option<Item> {
        if let [only] = self.parser.table.states[top].kernel[..] {
            return Some(only);
        }
        let exits = &self.parser.exits;
        if let Some(&item) = exits.read().unwrap_or_else(PoisonError::into_inner).get(&(below, top))
        {
            return Some(item);
        }
        let item = self.cheapest_exit(below, top)?;
        exits.write().unwrap_or_else(PoisonError::into_inner).insert((below, top), item);
        Some(item)
    }

    /// An item with one symbol before its dot only trades the top state for another. Dijkstra's
    /// algorithm finds the first item of the cheapest sequence that pops `below` as well.
    fn cheapest_exit(&self, below: StateId, top: StateId) -> Option<Item> {
        let table = &self.parser.table;
        let cost = |item: Item| {
            let needed =
                item.rest(&table.grammar).iter().filter(|&&it| !table.grammar.is_nullable(it));
            needed.count() as u32 * INSERTION + 1
        };
        let mut seen: SmallVec<[StateId; 8]> = smallvec![top];
        let mut queue: BinaryHeap<_> =
            table.states[top].kernel.iter().map(|&it| Reverse((cost(it), it, it))).collect();
        while let Some(Reverse((sum, first, last))) = queue.pop() {
            if last.dot > 1 || last.rule == table.grammar.accepting_rule() {
                return Some(first);
            }
            let state = table.goto(below, table.reduction(last.rule).0);
            if !seen.contains(&state) {
                seen.push(state);
                queue.extend(
                    table.states[state]
                        .kernel
                        .iter()
                        .map(|&it| Reverse((sum + cost(it), first, it))),
                );
            }
        }
        None
    }
}
