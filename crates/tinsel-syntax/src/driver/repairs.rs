//! Carrying out on the real stack what [`recovery`](crate::recovery) has decided.

use std::ops::ControlFlow;

use rowan::{TextRange, TextSize};
use rustc_hash::FxHashMap;

use super::Driver;
use crate::SyntaxError;
use crate::bnf::Symbol;
use crate::recovery::{Completion, Incident, Move, Recovery, Repair};
use crate::text::size;
use crate::tree::Kind;

/// The repairs that the passes over one text have searched for, by the offset of the parser and
/// the number of repairs before. Up to its first hint, each pass needs the same ones.
pub(crate) type Repairs<'a> = FxHashMap<(TextSize, usize), (Repair<'a>, Incident)>;

impl<'a> Driver<'a, '_> {
    /// Repairs the text at a terminal that does not fit. Breaks if it has given up the rest.
    pub(super) fn recover(&mut self) -> ControlFlow<()> {
        self.break_down();
        if self.allowance == 0 {
            let message = "there are too many syntax errors: the rest of the text is skipped";
            self.abandon(SyntaxError::limit(self.token.range, message.to_owned()));
            return ControlFlow::Break(());
        }
        let key = (self.offset, self.incidents.len());
        let known = self.repairs.as_ref().and_then(|repairs| repairs.get(&key).cloned());
        let (repair, incident) = known.unwrap_or_else(|| {
            let found = self.recovery().repair();
            self.repairs.iter_mut().for_each(|repairs| _ = repairs.insert(key, found.clone()));
            found
        });
        self.apply(repair, incident);
        self.follow_hints();
        ControlFlow::Continue(())
    }

    /// Makes the repairs that are wanted before the next token.
    pub(super) fn follow_hints(&mut self) {
        while let [hint, rest @ ..] = self.hints
            && hint.before <= self.token.range.start()
        {
            (self.hints, self.repairs) = (rest, None);
            if hint.before == self.token.range.start() && self.allowance > 0 {
                let offset = self.offset;
                self.break_down();
                match self.recovery().follow(hint) {
                    Some((repair, incident)) => self.apply(repair, incident),
                    None => self.resume(offset),
                }
            }
        }
    }

    fn break_down(&mut self) {
        self.stack.break_down();
        self.misfits.rewind(self.stack.top().range.end());
    }

    fn recovery(&mut self) -> Recovery<'a, '_> {
        let floor = self.floor();
        Recovery::new(
            self.parser,
            self.text,
            &mut self.tokens,
            &self.stack,
            &self.layout,
            self.offset,
            floor,
        )
    }

    /// Where the last repair ended.
    pub(super) fn floor(&self) -> Option<TextSize> {
        self.incidents.last().map(|incident| incident.applied.end())
    }

    pub(super) fn record(&mut self, incident: Incident) {
        self.allowance = self.allowance.saturating_sub(incident.weight);
        self.incidents.push(incident);
    }

    fn apply(&mut self, repair: Repair<'a>, incident: Incident) {
        repair.rewind.apply(&mut self.stack);
        let kept = self.stack.top().range.end();
        self.misfits.rewind(kept);
        self.decisions.rewind(kept);
        self.resume(repair.skip_to);
        self.layout = repair.layout;
        if let Some(token) = repair.substitute {
            self.reduce_for(token);
            self.stack.shift_empty(Kind::Missing(Symbol::Token(token)));
        }
        repair.steps.into_iter().for_each(|step| self.take(step));
        self.record(incident);
    }

    /// Reads on from the top of the stack, and skips the text up to `skip_to`.
    fn resume(&mut self, skip_to: TextSize) {
        self.stack.truncate(self.stack.depth());
        let mut offset = self.stack.top().range.end();
        while offset < skip_to {
            let (token, _) = self.tokens.after(offset);
            self.tokens.seek(offset);
            if token.range.start() < skip_to {
                self.read();
                offset = token.range.start();
            }
            // A token that reaches further is cut.
            let range = TextRange::new(offset, token.range.end().min(skip_to));
            let id = if range == token.range { token.id } else { self.parser.lexer.invalid() };
            self.stack.add_filler(id, &self.text.slice(range));
            offset = range.end();
        }
        self.stack.group_skipped();
        self.tokens.seek(offset);
        self.read();
    }

    fn take(&mut self, step: Move) {
        match step {
            Move::Insert(symbol) => self.stack.shift_empty(Kind::Missing(symbol)),
            Move::Reduce(rule) => self.reduce(rule),
        }
    }

    /// Skips all the text that is not on the stack, without reading it.
    pub(super) fn abandon(&mut self, error: SyntaxError) {
        let rest = TextRange::new(self.stack.top().range.end(), size(self.text.len()));
        self.stack.truncate(self.stack.depth());
        self.stack.add_filler(self.parser.lexer.invalid(), &self.text.slice(rest));
        self.stack.group_skipped();
        let mut completion = Completion::new(self.parser);
        while let Some(step) =
            completion.next(self.stack.entries().iter().rev().map(|entry| entry.context.state))
        {
            self.take(step);
        }
        self.incidents.push(Incident::abandoned(error.range, error.message, rest));
    }
}
