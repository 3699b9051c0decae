//! Passing over text that a repair gives up, and what that costs.

use rowan::{TextRange, TextSize};

use super::cost;
use super::positions::Position;
use crate::Parser;
use crate::bnf::Symbol;
use crate::lexer::Fault;
use crate::text::Text;
use crate::tokens::Token;
use crate::trial::{Lookahead, Trial};

/// How many tokens are passed in search of the end of a line.
const MAX_LINE: usize = 128;

/// The text that a repair skips from its position on.
#[derive(Clone)]
pub(super) struct Skip<'a, 'b> {
    parser: &'a Parser,
    /// It stands after that text. Its stack does not change.
    pub(super) reader: Trial<'a, 'b>,
    /// How many terminals that is.
    pub(super) skipped: usize,
    /// Of all that the repair does but insertions.
    pub(super) cost: u32,
    /// The part of that which is for lines that do not fit.
    pub(super) misfits: u32,
    /// The margin of the line whose first token is skipped, for the token that is first now.
    pub(super) margin: Option<u32>,
    /// Whether it holds a dedent, or a bad one, out of the block that it started in.
    pub(super) leaves_block: bool,
    /// Whether it reaches to the end of a line, for one price.
    pub(super) drops_line: bool,
}

impl<'a, 'b> Skip<'a, 'b> {
    /// Of nothing yet.
    pub(super) fn new(parser: &'a Parser, from: &Position<'a, 'b>) -> Skip<'a, 'b> {
        Skip {
            parser,
            reader: from.trial.clone(),
            skipped: 0,
            cost: from.misfits,
            misfits: from.misfits,
            margin: None,
            leaves_block: false,
            drops_line: false,
        }
    }

    /// Adds a terminal, or a whole indented block. Returns whether there was one.
    pub(super) fn terminal(&mut self, text: &mut Lookahead<'a, '_>) -> bool {
        let (terminal, token) = self.reader.peek(text);
        let indents = self.parser.indents(Symbol::Token(terminal.id));
        let is_invalid = terminal.id == self.parser.lexer.invalid();
        let enters_line = token.indent.is_some() && (self.skipped > 0 || terminal.is_virtual);
        let cost = match indents {
            _ if terminal.id == self.parser.lexer.end() => return false,
            ..0 => cost::SKIP_DEDENT,
            1.. => cost::SKIP_BLOCK,
            0 if !terminal.is_virtual && swallows(&token, text) => cost::SWALLOW,
            0 if is_invalid => cost::SKIP_INVALID,
            0 if self.skipped == 0 => cost::FIRST_SKIP + u32::from(enters_line) * cost::NEW_LINE,
            0 => cost::SKIP + u32::from(enters_line) * cost::NEW_LINE,
        };
        // An unfinished line is likelier than a stray token at the start of the next.
        let cost = cost + u32::from(token.indent.is_some() && !enters_line) * cost::DETOUR;
        self.cost = (self.cost + cost).min(u32::MAX / 2);
        self.skipped += 1;
        self.leaves_block |= indents < 0 || is_invalid && terminal.is_virtual;
        let mut open = self.pass(text);
        while open > 0 && self.reader.peek(text).0.id != self.parser.lexer.end() {
            open += self.pass(text);
        }
        true
    }

    /// Adds the rest of the line. Returns whether there is one, and its end is not too far.
    pub(super) fn drop_line(&mut self, text: &mut Lookahead<'a, '_>) -> bool {
        let (terminal, first) = self.reader.peek(text);
        if terminal.is_virtual || terminal.id == self.parser.lexer.end() {
            return false;
        }
        let is_whole = first.indent.is_some() && !self.reader.layout.is_in_brackets();
        loop {
            let (_, token) = self.reader.peek(text);
            if self.skipped > 0 && token.indent.is_some() {
                break;
            }
            if self.skipped == MAX_LINE || swallows(&token, text) {
                return false;
            }
            self.pass(text);
            self.skipped += 1;
        }
        // With `layout`, a whole line goes with its `NEWLINE`.
        if is_whole && self.parser.layout.is_some() && self.reader.peek(text).0.is_virtual {
            self.pass(text);
        }
        let is_word =
            is_whole && self.skipped == 1 && self.parser.names.literal(first.id).is_none();
        self.cost +=
            if is_word { cost::LONE_WORD } else { cost::dropped_line(self.skipped as u32) };
        self.drops_line = true;
        true
    }

    /// Adds the next line of a token that is cut, without reading it. Returns whether there is one
    /// before the token's own closer, which ends at `token_end`.
    pub(super) fn raw_line(&mut self, text: &Text, token_end: TextSize) -> bool {
        let is_inside = |end: &TextSize| *end < token_end || usize::from(token_end) == text.len();
        let Some(end) = text.next_line_end(self.reader.offset).filter(is_inside) else {
            return false;
        };
        self.reader.offset = end;
        self.skipped += 1;
        self.cost += u32::from(self.skipped.is_multiple_of(cost::CUT_LINES_PER_COST));
        true
    }

    /// Passes over one terminal. Returns how many blocks that opens.
    fn pass(&mut self, text: &mut Lookahead<'a, '_>) -> i32 {
        let (terminal, token) = self.reader.peek(text);
        self.reader.skip(text);
        self.margin = token.indent.or(self.margin);
        if terminal.is_virtual && terminal.id == self.parser.lexer.invalid() {
            let next_line = next_margin(token.range.end(), text);
            self.reader.layout.realign(token.indent.unwrap_or(0), next_line.unwrap_or(0));
        }
        self.parser.indents(Symbol::Token(terminal.id))
    }
}

/// Whether `token` is never closed, and takes all the text after it.
fn swallows(token: &Token, text: &mut Lookahead<'_, '_>) -> bool {
    matches!(token.fault, Some(Fault::Unterminated(_)))
        && text.token_after(token.range.end()).range == TextRange::empty(token.range.end())
}

/// The indentation of the next line after `offset` that has a token.
fn next_margin(mut offset: TextSize, text: &mut Lookahead<'_, '_>) -> Option<u32> {
    (0..MAX_LINE).find_map(|_| {
        let token = text.token_after(offset);
        offset = token.range.end();
        token.indent
    })
}
