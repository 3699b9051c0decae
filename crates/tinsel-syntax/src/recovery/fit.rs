//! Whether a line stands where a reading of the text would have it indented.
//!
//! People indent what goes on with a construct, align the elements of a list, and put a closer under
//! the line of its opener. A repair that makes the next line the operand of an unfinished one breaks
//! the first habit, and one that leaves a block open, or closes it too soon, breaks the others.

use rowan::TextSize;
use rustc_hash::FxHashMap;

use crate::Parser;
use crate::bnf::{Nonterminal, NonterminalId, Role, Symbol};
use crate::layout::Layout;
use crate::lr::{Item, StateId};
use crate::text::{LineStart, Text};
use crate::trial::{Frame, Trial};

pub(super) struct Margins<'a, 'b> {
    parser: &'a Parser,
    text: &'b Text,
    lines: FxHashMap<TextSize, Option<LineStart>>,
    /// The lowest frame of a stack that a judgement has rested on.
    pub(super) lowest: usize,
}

impl<'a, 'b> Margins<'a, 'b> {
    pub(super) fn new(parser: &'a Parser, text: &'b Text) -> Margins<'a, 'b> {
        Margins { parser, text, lines: FxHashMap::default(), lowest: usize::MAX }
    }

    /// For a trial that has just shifted the first token of a line, at `margin`. `before` is the
    /// state of the offside rule before that token.
    pub(super) fn fits(&mut self, trial: &Trial<'_, '_>, margin: u32, before: &Layout<'_>) -> bool {
        // The offside rule has judged the line already.
        if self.parser.layout.is_some() && !before.is_in_brackets() {
            return true;
        }
        self.judge(trial, margin).unwrap_or(true)
    }

    /// `None` if there is nothing to compare the line with.
    fn judge(&mut self, trial: &Trial<'_, '_>, margin: u32) -> Option<bool> {
        let top = trial.len() - 1;
        let Frame { state, symbol: Symbol::Token(token), .. } = trial.top() else { return None };
        let item = self.longest_item(state)?;
        if self.parser.names.literal(token).is_some() && item.dot > 1 {
            let is_separator = self.parser.bnf.rules.get(item.rule)?.role == Role::ListNext;
            // A separator goes on with the production around its list.
            let start = (top + 1 - item.dot as usize).checked_sub(usize::from(is_separator))?;
            if let Some(first) = self.first_solid(trial, start, top) {
                let (opener, names) = (self.line(trial, first)?.margin, &self.parser.names);
                let is_aligned = item.rest(&self.parser.table.grammar).is_empty()
                    || names.is_keyword(token) && !names.is_operator(token);
                return Some(if is_aligned { margin == opener } else { margin >= opener });
            }
        }

        let mut end = top;
        loop {
            let below = trial.frame(end - 1);
            let item = self.longest_item(below.state)?;
            if let Symbol::Nonterminal(list) = below.symbol
                && self.parser.bnf.nonterminals[list] == Nonterminal::List
                && !below.range.is_empty()
                && (item.dot == 1 || self.parser.table.grammar.first[list].contains(token.into()))
            {
                let line = self.line(trial, end - 1)?;
                return Some(if line.is_blank {
                    margin == line.margin
                } else {
                    margin > line.margin
                });
            }
            // The parts of a whole file are not indented under its first.
            if self.parser.bnf.rules.get(item.rule)?.head == NonterminalId(0) {
                return None;
            }
            let start = end.checked_sub(item.dot as usize).filter(|&start| start > 0)?;
            // After a separator, the line belongs to the production that holds the list.
            let is_inner_list = self.parser.bnf.rules.get(item.rule)?.role == Role::ListNext
                && self.is_next(trial.frame(start - 1).state, trial.frame(start).symbol);
            match self.first_solid(trial, start, end).filter(|_| !is_inner_list) {
                Some(first) => return Some(margin > self.line(trial, first)?.margin),
                None => end = start,
            }
        }
    }

    /// Whether `trial` has just inserted a closer where people do not put one: within a line, if its
    /// construct began in another, or before a line at `margin` that is still indented under it.
    pub(super) fn closes_too_soon(&mut self, trial: &Trial<'_, '_>, margin: Option<u32>) -> bool {
        let Frame { state, symbol: Symbol::Token(token), range } = trial.top() else {
            return false;
        };
        if !range.is_empty() || !self.parser.names.is_closer(token) {
            return false;
        }
        let Some(margin) = margin else { return !self.is_in_one_line(trial) };
        let dot = self.longest_item(state).map_or(0, |item| item.dot as usize);
        let first = self.first_solid(trial, trial.len() - dot, trial.len());
        first.and_then(|first| self.line(trial, first)).is_some_and(|line| margin > line.margin)
    }

    /// Whether the production that `trial` is in has begun in the line where it stands.
    pub(super) fn is_in_one_line(&mut self, trial: &Trial<'_, '_>) -> bool {
        let dot = self.longest_item(trial.top().state).map_or(0, |item| item.dot as usize);
        let first = self.first_solid(trial, trial.len() - dot, trial.len());
        let line = self.text.line_at(trial.offset);
        first.zip(line).is_some_and(|(first, line)| trial.frame(first).range.start() >= line.start)
    }

    /// The item of `state` that reaches furthest down the stack. `None` for the start state.
    fn longest_item(&self, state: StateId) -> Option<Item> {
        let kernel = self.parser.table.states[state].kernel.iter().copied();
        kernel.max_by_key(|item| item.dot).filter(|item| item.dot > 0)
    }

    /// Whether a production that is begun in `state` has `symbol` next.
    fn is_next(&self, state: StateId, symbol: Symbol) -> bool {
        let table = &self.parser.table;
        table.states[state].kernel.iter().any(|it| it.rest(&table.grammar).first() == Some(&symbol))
    }

    /// The first frame in `start..end` that has text.
    fn first_solid(&mut self, trial: &Trial<'_, '_>, start: usize, end: usize) -> Option<usize> {
        self.lowest = self.lowest.min(start);
        (start..end).find(|&index| !trial.frame(index).range.is_empty())
    }

    fn line(&mut self, trial: &Trial<'_, '_>, index: usize) -> Option<LineStart> {
        self.lowest = self.lowest.min(index);
        let start = trial.frame(index).range.start();
        *self.lines.entry(start).or_insert_with(|| self.text.line_at(start))
    }
}
