//! Carrying out on the real stack what [`recovery`](crate::recovery) has decided.

use std::ops::ControlFlow;

use rowan::{TextRange, TextSize};

use super::Driver;
use crate::SyntaxError;
use crate::bnf::Symbol;
use crate::recovery::{Completion, Incident, Recovery, Repair, Step};
use crate::text::size;
use crate::tree::Kind;

impl<'a> Driver<'a> {
    /// Repairs the text at a terminal that does not fit. Breaks if it has given up the rest.
    pub(super) fn recover(&mut self) -> ControlFlow<()> {
        self.stack.break_down();
        if self.allowance == 0 {
            let message = "there are too many syntax errors: the rest of the text is skipped";
            self.abandon(SyntaxError::limit(self.token.range, message.to_owned()));
            return ControlFlow::Break(());
        }
        let (repair, incident) = self.recovery().repair();
        self.apply(repair, incident);
        self.close_blocks();
        ControlFlow::Continue(())
    }

    pub(super) fn close_blocks(&mut self) {
        let start = self.token.range.start();
        while let [closing, rest @ ..] = self.closings
            && closing.before <= start
        {
            self.closings = rest;
            if closing.before == start && self.allowance > 0 {
                self.stack.break_down();
                match self.recovery().close(closing) {
                    Some((repair, incident)) => self.apply(repair, incident),
                    None => self.resume(self.stack.depth(), start),
                }
            }
        }
    }

    fn recovery(&mut self) -> Recovery<'a, '_> {
        let floor = self.incidents.last().map(|incident| incident.applied.end());
        Recovery::new(
            self.parser,
            self.text,
            &mut self.tokens,
            self.stack.entries(),
            &self.layout,
            self.token,
            floor,
        )
    }

    pub(super) fn record(&mut self, incident: Incident) {
        self.allowance = self.allowance.saturating_sub(incident.weight);
        self.incidents.push(incident);
    }

    fn apply(&mut self, repair: Repair<'a>, mut incident: Incident) {
        self.resume(repair.depth, repair.resume_at);
        self.layout = repair.layout;
        if let Some(token) = repair.substitute {
            self.reduce_for(token);
            self.stack.shift_empty(Kind::Missing(Symbol::Token(token)));
        }
        incident.size += self.complete(repair.steps);
        if let Some(symbol) = repair.extra {
            self.stack.shift_empty(Kind::Missing(symbol));
            incident.size += 1;
        }
        self.record(incident);
    }

    /// Keeps `depth` symbols, and skips the tokens between them and the one at `start`.
    fn resume(&mut self, depth: usize, start: TextSize) {
        self.stack.truncate(depth);
        self.tokens.seek(self.stack.top().range.end());
        self.read();
        while self.token.range.start() < start {
            self.stack.add_filler(self.token.id, self.tokens.text(self.token.range));
            self.read();
        }
        self.stack.group_skipped();
    }

    /// Takes up to `steps` steps towards the end of the start symbol. Returns how many insert.
    fn complete(&mut self, steps: usize) -> usize {
        let mut completion = Completion::new(self.parser);
        let mut inserted = 0;
        for _ in 0..steps {
            let states = self.stack.entries().iter().rev().map(|entry| entry.context.state);
            match completion.next(states) {
                Some(Step::Insert(symbol)) => {
                    self.stack.shift_empty(Kind::Missing(symbol));
                    inserted += 1;
                }
                Some(Step::Reduce(rule)) => self.reduce(rule),
                None => break,
            }
        }
        inserted
    }

    /// Skips all the text that is not on the stack, without reading it.
    pub(super) fn abandon(&mut self, error: SyntaxError) {
        let rest = TextRange::new(self.stack.top().range.end(), size(self.text.len()));
        self.stack.truncate(self.stack.depth());
        self.stack.add_filler(self.parser.lexer.invalid(), &self.text.slice(rest));
        self.stack.group_skipped();
        self.complete(usize::MAX);
        self.incidents.push(Incident::abandoned(error, rest));
    }
}
