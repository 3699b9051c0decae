//! Asking [`choice`](crate::choice) on behalf of the real stack, and remembering what it looked at.

use rowan::TextSize;

use super::Driver;
use crate::choice::{Configuration, Lookahead, Next, States, Trouble};
use crate::layout::Layout;
use crate::lr::{Action, BranchesId};
use crate::reuse::{Decision, Reduction, RightEdge};
use crate::spec::TokenId;
use crate::tokens::{Lexemes, Token};
use crate::tree::Kind;

impl<'a> Driver<'a, '_> {
    /// What the parser takes next. It is chosen before any reduction, and kept until it is shifted.
    pub(super) fn choose_terminal(&mut self) -> Next {
        let (parser, state) = (self.parser, self.stack.top().context.state);
        let known =
            self.next.or_else(|| parser.glance(&parser.table, state, &self.layout, self.token));
        let next = known.unwrap_or_else(|| self.consult(|at, text| at.next(text)));
        self.next = Some(next);
        next
    }

    pub(super) fn choose_branch(&mut self, branches: BranchesId, next: Next) -> Action {
        let sole = self.parser.table.sole_action(branches, next.1.gap);
        sole.unwrap_or_else(|| self.consult(|at, text| at.choose(branches, next, text)))
    }

    fn consult<T>(
        &mut self,
        ask: impl FnOnce(&Configuration<'a, '_>, &mut Lookahead<'a, '_>) -> T,
    ) -> T {
        let entries = self.stack.entries();
        let state = |index: usize| entries[index].context.state;
        let at = Configuration {
            parser: self.parser,
            states: States::new(&self.parser.table, &state, entries.len()),
            layout: self.layout.clone(),
            offset: self.offset,
        };
        let mut text = Lookahead::new(&mut self.tokens);
        let answer = ask(&at, &mut text);
        self.decisions.add(decision(&at, &text));
        match text.trouble {
            Some(Trouble::Ambiguous { actions, range }) => {
                let range = range.cover(self.stack.top().range);
                let error = Trouble::Ambiguous { actions, range }.error(self.parser);
                self.decisions.add_error(self.offset, error);
            }
            Some(it @ Trouble::TooManyReadings(_)) => self.limit = Some(it.error(self.parser)),
            None => {}
        }
        answer
    }

    /// Shifts the terminal that was chosen.
    pub(super) fn shift_chosen(&mut self, (terminal, token): Next) {
        if terminal.is_virtual {
            self.stack.shift_empty(Kind::Token(terminal.id));
            self.layout.shift(terminal, &token);
            self.next = None;
            return;
        }
        self.read_trivia_before(&token);
        self.layout.shift(terminal, &token);
        self.stack.shift(token.id, token.range, self.tokens.take(token.range));
        self.advance();
    }

    /// Makes the filler that waits on the stack end at `token`, and not at the lexer's own.
    pub(super) fn read_trivia_before(&mut self, token: &Token) {
        if token.range.start() == self.token.range.start() && self.layout.heredocs().is_empty() {
            return;
        }
        self.stack.drop_filler(self.token.range.start() - self.offset);
        let (mut lexemes, mut end) =
            (Lexemes::new(self.offset, self.layout.heredocs()), self.offset);
        while end < token.range.start() {
            let Token { id, range, .. } = lexemes.next(&mut self.tokens);
            self.stack.add_filler(id, self.tokens.text(range));
            end = range.end();
        }
    }

    /// Reduces so that a token can be shifted that recovery has made up.
    pub(super) fn reduce_for(&mut self, token: TokenId) {
        let entries = self.stack.entries();
        let state = |index: usize| entries[index].context.state;
        let states = States::new(&self.parser.table, &state, entries.len());
        states.reductions_for(token).into_iter().flatten().for_each(|rule| self.reduce(rule));
    }

    /// The terminal after an old node that would end at `end` and leave `layout`, if with that
    /// terminal ahead the parser would finish the node just as it did. Also the decision that this
    /// has taken, if it has to be remembered.
    pub(super) fn replay(
        &mut self,
        edge: &RightEdge,
        end: TextSize,
        layout: Layout<'a>,
    ) -> Option<(Next, Option<Decision>)> {
        let (table, entries) = (&self.parser.table, self.stack.entries());
        let state = |index: usize| entries[index].context.state;
        let states = States::new(table, &state, entries.len());
        let mut at = Configuration { parser: self.parser, states, layout, offset: end };
        edge.symbols.iter().for_each(|&symbol| at.states.shift(symbol));
        let mut text = Lookahead::new(&mut self.tokens);
        let next = at.next(&mut text);
        for &expected in edge.reductions.iter().rev() {
            let action = match at.states.action(next.0.id) {
                Action::Branch(branches) => at.choose(branches, next, &mut text),
                action => action,
            };
            let Action::Reduce(rule) = action else { return None };
            let is_same = match expected {
                Reduction::Rule(expected) => rule == expected,
                Reduction::Element(list, len) => table.reduction(rule) == (list, len),
            };
            is_same.then(|| at.states.reduce(rule))?;
        }
        text.trouble.is_none().then_some(())?;
        let has_looked = text.floor.is_some() || text.horizon > next.1.range.end();
        Some((next, has_looked.then(|| decision(&at, &text))))
    }
}

fn decision(at: &Configuration<'_, '_>, text: &Lookahead<'_, '_>) -> Decision {
    Decision {
        at: at.offset,
        horizon: text.horizon.max(at.offset),
        floor: text.floor.map(|depth| depth as u32),
        is_in_heredoc: !at.layout.heredocs().is_empty(),
    }
}
