//! Parsing ahead without building anything, to see how a reading of the text would fare.

// Recovery moves onto this next.
#![allow(dead_code)]

use rowan::{TextRange, TextSize};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::Parser;
use crate::bnf::{RuleId, Symbol};
use crate::layout::{Layout, Terminal};
use crate::lr::{Action, BitSet, StateId};
use crate::spec::TokenId;
use crate::tokens::{Token, Tokens};
use crate::tree::Entry;

/// More empty reductions in a row than this are a loop that `prefer reduce` has made.
const MAX_GROWTH: usize = 1_000;

/// The text as trials read it. Many trials pass the same tokens, so each is scanned only once.
pub(crate) struct Lookahead<'a, 'b> {
    tokens: &'b mut Tokens<'a>,
    /// By the offset that they were read from.
    known: FxHashMap<TextSize, Token>,
    /// The end of the furthest token that was read.
    pub(crate) horizon: TextSize,
    /// How many steps the trials have taken.
    pub(crate) effort: usize,
}

impl<'a, 'b> Lookahead<'a, 'b> {
    /// It leaves `tokens` at any offset.
    pub(crate) fn new(tokens: &'b mut Tokens<'a>) -> Lookahead<'a, 'b> {
        Lookahead { tokens, known: FxHashMap::default(), horizon: TextSize::new(0), effort: 0 }
    }

    /// The first token from `offset` on, whatever state the parser is in.
    pub(crate) fn token_after(&mut self, offset: TextSize) -> Token {
        *self.known.entry(offset).or_insert_with(|| {
            self.tokens.seek(offset);
            let token = self.tokens.next_in_line(|_, _| {});
            self.horizon = self.horizon.max(token.range.end());
            token
        })
    }
}

/// A symbol on the stack of a [`Trial`], and the state after it.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub(crate) state: StateId,
    pub(crate) symbol: Symbol,
    pub(crate) range: TextRange,
}

impl From<&Entry> for Frame {
    fn from(entry: &Entry) -> Frame {
        Frame { state: entry.context.state, symbol: entry.symbol, range: entry.range }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Shifted,
    Accepted,
    Stuck,
}

/// A configuration of the parser with no trees: a stack, and a place in the text.
#[derive(Clone)]
pub(crate) struct Trial<'a, 'b> {
    parser: &'a Parser,
    /// The bottom of the stack, which is that of the real one.
    shared: &'b [Entry],
    own: SmallVec<[Frame; 8]>,
    pub(crate) layout: Layout<'a>,
    /// The end of the last real token that was shifted or skipped.
    pub(crate) offset: TextSize,
}

impl<'a, 'b> Trial<'a, 'b> {
    /// Its stack is `shared` and then `own`, and it stands after the last of them.
    pub(crate) fn new(
        parser: &'a Parser,
        shared: &'b [Entry],
        own: impl IntoIterator<Item = Frame>,
        layout: Layout<'a>,
    ) -> Trial<'a, 'b> {
        let own = own.into_iter().collect();
        let mut trial = Trial { parser, shared, own, layout, offset: TextSize::new(0) };
        trial.offset = trial.top().range.end();
        trial
    }

    /// How many frames the stack has, that of the start state included.
    pub(crate) fn len(&self) -> usize {
        self.shared.len() + self.own.len()
    }

    /// How many entries of the real stack it has not popped.
    pub(crate) fn shared_len(&self) -> usize {
        self.shared.len()
    }

    /// Counted from the bottom.
    pub(crate) fn frame(&self, index: usize) -> Frame {
        self.shared.get(index).map_or_else(|| self.own[index - self.shared.len()], Frame::from)
    }

    pub(crate) fn top(&self) -> Frame {
        self.frame(self.len() - 1)
    }

    /// From the top.
    pub(crate) fn states(&self) -> impl Iterator<Item = StateId> + '_ {
        (0..self.len()).rev().map(|index| self.frame(index).state)
    }

    /// What the parser would take next, and the next real token. If nothing fits, that is the
    /// longest match.
    pub(crate) fn peek(&self, text: &mut Lookahead<'_, '_>) -> (Terminal, Token) {
        let token = text.token_after(self.offset);
        (self.layout.peek(&token), token)
    }

    /// Reduces as the next terminal asks, and shifts it. A stuck trial may have reduced.
    pub(crate) fn advance(&mut self, text: &mut Lookahead<'_, '_>) -> Outcome {
        let (terminal, token) = self.peek(text);
        let range = if terminal.is_virtual { self.nothing() } else { token.range };
        let outcome = self.feed(terminal.id, range, &mut text.effort);
        if outcome == Outcome::Shifted {
            self.layout.shift(terminal, &token);
            self.pass(terminal, &token);
        }
        outcome
    }

    /// Passes over the next terminal, and leaves the stack as it is.
    pub(crate) fn skip(&mut self, text: &mut Lookahead<'_, '_>) {
        let (terminal, token) = self.peek(text);
        self.layout.skip(terminal, &token);
        self.pass(terminal, &token);
    }

    fn pass(&mut self, terminal: Terminal, token: &Token) {
        if !terminal.is_virtual {
            self.offset = token.range.end();
        }
    }

    /// Reduces as `token` asks and shifts it, whatever the text holds. Each step adds to `effort`.
    pub(crate) fn feed(&mut self, token: TokenId, range: TextRange, effort: &mut usize) -> Outcome {
        let max_len = self.own.len() + MAX_GROWTH;
        loop {
            *effort += 1;
            match self.parser.table.action(self.top().state, token) {
                Action::Shift(state) => {
                    self.own.push(Frame { state, symbol: Symbol::Token(token), range });
                    return Outcome::Shifted;
                }
                Action::Reduce(rule) if self.own.len() < max_len => self.reduce(rule),
                Action::Accept => return Outcome::Accepted,
                Action::Reduce(_) | Action::Error => return Outcome::Stuck,
            }
        }
    }

    /// Pushes a symbol with no text, which an item of the top state must have next.
    pub(crate) fn insert(&mut self, symbol: Symbol) {
        let state = self.parser.table.successor(self.top().state, symbol);
        self.own.push(Frame { state, symbol, range: self.nothing() });
        self.layout.insert(symbol);
    }

    pub(crate) fn reduce(&mut self, rule: RuleId) {
        let (head, len) = self.parser.table.reduction(rule);
        let base = self.len() - len;
        let mut ranges = (base..self.len()).map(|index| self.frame(index).range);
        let end = self.nothing();
        let range = ranges.find(|range| !range.is_empty()).map_or(end, |first| first.cover(end));
        self.own.truncate(base.saturating_sub(self.shared.len()));
        self.shared = &self.shared[..base.min(self.shared.len())];
        let state = self.parser.table.goto(self.top().state, head);
        self.own.push(Frame { state, symbol: Symbol::Nonterminal(head), range });
    }

    /// The range of a symbol with no text that is pushed now.
    fn nothing(&self) -> TextRange {
        TextRange::empty(self.top().range.end())
    }

    /// The tokens that can come next, the end of the input among them.
    pub(crate) fn expected(&self) -> BitSet {
        let mut expected = BitSet::default();
        for token in (0..=self.parser.lexer.end().0).map(TokenId) {
            if self.parser.table.action(self.top().state, token) != Action::Error
                && self.clone().feed(token, self.nothing(), &mut 0) != Outcome::Stuck
            {
                expected.insert(token.into());
            }
        }
        expected
    }
}
