//! Parsing ahead without building anything, to see how a repair would fare.

use rowan::TextSize;
use smallvec::SmallVec;

use crate::Parser;
use crate::bnf::{RuleId, Symbol};
use crate::layout::{Layout, Terminal};
use crate::lr::{Action, BitSet, StateId, Table};
use crate::spec::TokenId;
use crate::tokens::{Token, Tokens};
use crate::tree::Entry;

/// More empty reductions in a row than this are a loop that `prefer reduce` has made.
const MAX_GROWTH: usize = 1_000;

/// The states of a part of the real stack, and others on top of them.
#[derive(Clone)]
pub(crate) struct TrialStack<'a> {
    shared: &'a [Entry],
    own: SmallVec<[StateId; 8]>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome {
    Shifted,
    Accepted,
    Stuck,
}

impl<'a> TrialStack<'a> {
    pub(super) fn new(shared: &'a [Entry]) -> TrialStack<'a> {
        TrialStack { shared, own: SmallVec::new() }
    }

    pub(crate) fn of_states(states: impl Iterator<Item = StateId>) -> TrialStack<'a> {
        TrialStack { shared: &[], own: states.collect() }
    }

    /// From the top.
    pub(super) fn states(&self) -> impl Iterator<Item = StateId> + '_ {
        self.own
            .iter()
            .rev()
            .copied()
            .chain(self.shared.iter().rev().map(|entry| entry.context.state))
    }

    pub(super) fn top(&self) -> StateId {
        self.states().next().unwrap_or(StateId::START)
    }

    /// How many entries of the real stack it has not popped.
    pub(super) fn shared_len(&self) -> usize {
        self.shared.len()
    }

    pub(crate) fn push(&mut self, table: &Table, symbol: Symbol) {
        self.own.push(table.successor(self.top(), symbol));
    }

    pub(super) fn reduce(&mut self, table: &Table, rule: RuleId) {
        let (head, len) = table.reduction(rule);
        let of_own = len.min(self.own.len());
        self.own.truncate(self.own.len() - of_own);
        self.shared = &self.shared[..self.shared.len() - (len - of_own)];
        self.own.push(table.goto(self.top(), head));
    }

    /// Reduces as `token` asks, and shifts it. Each step adds to `effort`.
    pub(super) fn feed(&mut self, table: &Table, token: TokenId, effort: &mut usize) -> Outcome {
        let max_len = self.own.len() + MAX_GROWTH;
        loop {
            *effort += 1;
            match table.action(self.top(), token) {
                Action::Shift(state) => {
                    self.own.push(state);
                    return Outcome::Shifted;
                }
                Action::Reduce(rule) if self.own.len() < max_len => self.reduce(table, rule),
                Action::Accept => return Outcome::Accepted,
                Action::Reduce(_) | Action::Branch(_) | Action::Error => return Outcome::Stuck,
            }
        }
    }

    /// The tokens that can come next, the end of the input among them.
    pub(crate) fn expected(&self, parser: &Parser) -> BitSet {
        let mut expected = BitSet::default();
        for token in (0..=parser.lexer.end().0).map(TokenId) {
            if parser.table.action(self.top(), token) != Action::Error
                && self.clone().feed(&parser.table, token, &mut 0) != Outcome::Stuck
            {
                expected.insert(token.into());
            }
        }
        expected
    }
}

/// The real tokens around an error, read as they are asked for.
pub(super) struct Buffer<'a, 'b> {
    source: &'b mut Tokens<'a>,
    tokens: Vec<Token>,
}

/// A place in a [`Buffer`].
#[derive(Clone)]
pub(super) struct Reader<'a> {
    pub(super) index: usize,
    pub(super) layout: Layout<'a>,
}

impl Reader<'_> {
    pub(super) fn shift(&mut self, terminal: Terminal, token: &Token) {
        self.layout.shift(terminal, token);
        self.index += usize::from(!terminal.is_virtual);
    }
}

impl<'a, 'b> Buffer<'a, 'b> {
    pub(super) fn new(source: &'b mut Tokens<'a>, start: TextSize) -> Buffer<'a, 'b> {
        source.seek(start);
        Buffer { source, tokens: Vec::new() }
    }

    pub(super) fn get(&mut self, index: usize) -> Token {
        while self.tokens.len() <= index {
            self.tokens.push(self.source.next_in_line(|_, _| {}));
        }
        self.tokens[index]
    }

    /// The index of the first token from `offset` on.
    pub(super) fn find(&mut self, offset: TextSize) -> usize {
        (0..).find(|&index| self.get(index).range.start() >= offset).unwrap_or_default()
    }

    pub(super) fn last(&self) -> Option<&Token> {
        self.tokens.last()
    }

    pub(super) fn peek(&mut self, reader: &Reader<'_>) -> (Terminal, Token) {
        let token = self.get(reader.index);
        (reader.layout.peek(&token), token)
    }
}
