//! What a text lacks at some place, and the few things that a message names as expected there.

use super::names::OPERATOR;
use super::{Completion, Move, Recovery};
use crate::bnf::{Role, Symbol};
use crate::trial::Trial;

/// If there are more choices than this, only the likeliest is named.
const MAX_CHOICES: usize = 3;

/// The next symbol that the text needs at some place.
#[derive(Clone)]
pub(super) struct Lack<'a, 'b> {
    pub(super) symbol: Symbol,
    /// The parser just before it.
    trial: Trial<'a, 'b>,
}

impl<'a, 'b> Recovery<'a, 'b> {
    pub(super) fn first_insertion(
        &self,
        from: &Trial<'a, 'b>,
        steps: impl Iterator<Item = Move>,
    ) -> Option<Lack<'a, 'b>> {
        let mut trial = from.clone();
        for step in steps {
            match step {
                Move::Insert(symbol) => return Some(Lack { symbol, trial }),
                Move::Reduce(rule) => trial.reduce(rule),
            }
        }
        None
    }

    /// What the shortest way to finish the text starts with.
    pub(super) fn lack(&self, from: &Trial<'a, 'b>) -> Option<Lack<'a, 'b>> {
        let (mut trial, mut completion) = (from.clone(), Completion::new(self.parser));
        loop {
            match completion.next(trial.states())? {
                Move::Insert(symbol) => return Some(Lack { symbol, trial }),
                Move::Reduce(rule) => trial.reduce(rule),
            }
        }
    }

    /// Whether what `from` lacks belongs to a construct that begins in its line.
    pub(super) fn is_lack_near(&mut self, from: &Trial<'a, 'b>) -> bool {
        self.lack(from).is_some_and(|lack| self.margins.is_in_one_line(&lack.trial))
    }

    pub(super) fn begins_production(&self, lack: &Lack<'_, '_>) -> bool {
        let table = &self.parser.table;
        let state = table.successor(lack.trial.top().state, lack.symbol);
        table.states[state].kernel.iter().all(|item| item.dot == 1)
    }

    /// The name of the lacking symbol, by its label if all the productions that want it agree.
    pub(super) fn name(&self, lack: &Lack<'_, '_>) -> &'a str {
        let (parser, names) = (self.parser, &self.parser.names);
        let kernel = parser.table.states[lack.trial.top().state].kernel.iter();
        let mut labels = kernel
            .filter(|item| item.rest(&parser.table.grammar).first() == Some(&lack.symbol))
            .map(|item| names.of_child(parser.bnf.rules.get(item.rule)?, item.dot as usize));
        let label = labels.next().flatten().filter(|&first| labels.all(|it| it == Some(first)));
        match lack.symbol {
            Symbol::Token(token)
                if label.is_none() && names.is_operator(token) && self.has_operators(lack) =>
            {
                OPERATOR
            }
            symbol => label.unwrap_or(names.of(symbol)),
        }
    }

    fn has_operators(&self, lack: &Lack<'_, '_>) -> bool {
        let next = self.next_symbols(&lack.trial);
        next.filter(|it| matches!(it, Symbol::Token(it) if self.parser.names.is_operator(*it)))
            .count()
            > 1
    }

    /// What the productions that are begun in the top state have next.
    fn next_symbols(&self, trial: &Trial<'_, '_>) -> impl Iterator<Item = Symbol> + 'a {
        let table = &self.parser.table;
        let kernel = table.states[trial.top().state].kernel.iter();
        kernel.filter_map(|item| item.rest(&table.grammar).first().copied())
    }

    /// The lacking symbol, and the others that could go on with its production if they are few.
    /// `None` if no production is chosen yet, and the completion has picked one of many.
    pub(super) fn choices(
        &self,
        lack: &Lack<'_, '_>,
        is_within_line: bool,
    ) -> Option<Vec<&'a str>> {
        let names = &self.parser.names;
        // At the start of a text, the completion has gone into the start symbol.
        let mut next = self.next_symbols(&lack.trial);
        if let Some(start) = next.next().filter(|_| lack.trial.len() == 1) {
            return Some(vec![names.of(start)]);
        }
        let mut choices = vec![self.name(lack)];
        let (mut operators, is_token) = (Vec::new(), matches!(lack.symbol, Symbol::Token(_)));
        let kernel = &self.parser.table.states[lack.trial.top().state].kernel;
        for item in kernel {
            let Some(rule) = self.parser.bnf.rules.get(item.rule) else { continue };
            let Some(symbol) = rule.symbols().nth(item.dot as usize) else { continue };
            let extends_operand = item.dot == 1
                && rule.role == Role::Production
                && rule.slots[0].symbol == Symbol::Nonterminal(rule.head);
            match symbol {
                _ if symbol == lack.symbol => {}
                _ if extends_operand => operators.push(names.of(symbol)),
                Symbol::Token(token) if names.is_operator(token) => {
                    operators.push(names.of(symbol))
                }
                _ if !choices.contains(&names.of(symbol)) => choices.push(names.of(symbol)),
                _ => {}
            }
        }
        if choices.len() > MAX_CHOICES && kernel.iter().all(|item| item.dot == 1) {
            return None;
        }
        operators.dedup();
        let operator = if operators.len() > 1 { Some(OPERATOR) } else { operators.pop() };
        let operator = operator.filter(|it| is_within_line && is_token && !choices.contains(it));
        choices.extend(operator);
        if choices.len() > MAX_CHOICES {
            choices.truncate(1);
        }
        Some(choices)
    }
}
