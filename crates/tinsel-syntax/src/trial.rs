//! Parsing ahead without building anything, to see how a reading of the text would fare.

use std::hash::{Hash, Hasher};

use rowan::{TextRange, TextSize};
use rustc_hash::FxHasher;
use smallvec::SmallVec;

use crate::Parser;
use crate::bnf::{RuleId, Symbol};
pub(crate) use crate::choice::Lookahead;
use crate::choice::{Configuration, MAX_GROWTH, Next, Reductions, States};
use crate::layout::{Layout, Terminal};
use crate::lr::{Action, BitSet, StateId};
use crate::spec::TokenId;
use crate::tokens::Token;
use crate::tree::Entry;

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
pub(crate) enum Response {
    Shifted,
    Accepted,
    Stuck,
}

/// A configuration of the parser with no trees: a stack, and a place in the text.
pub(crate) struct Trial<'a, 'b> {
    parser: &'a Parser,
    /// The bottom of the stack, which is that of the real one.
    shared: &'b [Entry],
    own: SmallVec<[Frame; 8]>,
    pub(crate) layout: Layout<'a>,
    /// The end of the last real token that was shifted or skipped.
    pub(crate) offset: TextSize,
}

impl Clone for Trial<'_, '_> {
    /// A `SmallVec` would clone its elements one by one.
    fn clone(&self) -> Self {
        Trial { own: SmallVec::from_slice(&self.own), layout: self.layout.clone(), ..*self }
    }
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

    /// Lets `ask` look at it as [`choice`](crate::choice) does.
    fn consult<T>(&self, ask: impl FnOnce(&Configuration<'a, '_>) -> T) -> T {
        let state = |index| self.frame(index).state;
        let states = States::new(&self.parser.table, &state, self.len());
        let (parser, offset) = (self.parser, self.offset);
        ask(&Configuration { parser, states, layout: self.layout.clone(), offset })
    }

    /// What the parser would take next, and the next real token. If nothing fits, that is the
    /// longest match.
    pub(crate) fn peek(&self, text: &mut Lookahead<'a, '_>) -> Next {
        let token = text.token_after(self.offset);
        let seen = self.parser.glance(&self.parser.table, self.top().state, &self.layout, token);
        seen.unwrap_or_else(|| self.consult(|it| it.next(text)))
    }

    /// Tells it from the other trials on the same real stack, but for a rare accident.
    pub(crate) fn fingerprint(&self) -> u64 {
        let mut hasher = FxHasher::default();
        (self.offset, self.shared.len(), self.layout.state()).hash(&mut hasher);
        self.own.iter().for_each(|frame| frame.state.hash(&mut hasher));
        hasher.finish()
    }

    /// Reduces as the terminal from [`Trial::peek`] asks, and shifts it. A stuck trial may have reduced.
    pub(crate) fn advance(
        &mut self,
        next @ (terminal, token): Next,
        text: &mut Lookahead<'a, '_>,
    ) -> Response {
        let max_len = self.len() + MAX_GROWTH;
        loop {
            text.effort += 1;
            let mut action = self.parser.table.action(self.top().state, terminal.id);
            if let Action::Branch(branches) = action {
                action = self.consult(|it| it.choose(branches, next, text));
            }
            match action {
                Action::Shift(state) => {
                    let range = if terminal.is_virtual { self.nothing() } else { token.range };
                    self.own.push(Frame { state, symbol: Symbol::Token(terminal.id), range });
                    self.layout.shift(terminal, &token);
                    self.pass(terminal, &token);
                    return Response::Shifted;
                }
                Action::Reduce(rule) if self.len() < max_len => self.reduce(rule),
                Action::Accept => return Response::Accepted,
                Action::Reduce(_) | Action::Branch(_) | Action::Error => return Response::Stuck,
            }
        }
    }

    /// Passes over the next terminal, and leaves the stack as it is. A real token is skipped as
    /// the lexer alone reads it, which is how the driver will.
    pub(crate) fn skip(&mut self, text: &mut Lookahead<'a, '_>) {
        let (mut terminal, mut token) = self.peek(text);
        if !terminal.is_virtual {
            token = text.token_after(self.offset);
            terminal = Terminal::real(token.id);
        }
        self.layout.skip(terminal, &token);
        self.pass(terminal, &token);
    }

    fn pass(&mut self, terminal: Terminal, token: &Token) {
        if !terminal.is_virtual {
            self.offset = token.range.end();
        }
    }

    /// Reduces as `token` asks and shifts it, whatever the text holds. Each step adds to `effort`.
    pub(crate) fn feed(
        &mut self,
        token: TokenId,
        range: TextRange,
        effort: &mut usize,
    ) -> Response {
        let Some(reductions) = self.reductions_for(token) else {
            *effort += 1;
            return Response::Stuck;
        };
        *effort += reductions.len() + 1;
        reductions.into_iter().for_each(|rule| self.reduce(rule));
        if token == self.parser.lexer.end() {
            return Response::Accepted;
        }
        let symbol = Symbol::Token(token);
        let state = self.parser.table.successor(self.top().state, symbol);
        self.own.push(Frame { state, symbol, range });
        Response::Shifted
    }

    fn reductions_for(&self, token: TokenId) -> Option<Reductions> {
        let state = |index| self.frame(index).state;
        States::new(&self.parser.table, &state, self.len()).reductions_for(token)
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
                && self.reductions_for(token).is_some()
            {
                expected.insert(token.into());
            }
        }
        expected
    }
}
