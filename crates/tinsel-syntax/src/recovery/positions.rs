//! The places at and before the stuck token where a repair is tried.
//!
//! They are found by undoing the parser's steps on a copy of the top of its stack: token by token
//! through the last few lines, and then a whole symbol at a time, for a line that has taken a long
//! construct below it as its operand.

use rowan::TextSize;

use super::{Recovery, cost};
use crate::bnf::Symbol;
use crate::tree::{Entry, Stack};
use crate::trial::{Frame, Trial};

/// How many tokens are taken back one by one, and from how many lines: that of the error, and the one
/// before it, which may be unfinished. With more, fewer nodes around an error could be reused.
const MAX_TOKENS: usize = 48;
const MAX_LINES: u32 = 2;
/// How many whole symbols are taken back after that, and how many bytes before the error they may
/// start. A trial from there must parse all of that again.
pub(super) const MAX_SYMBOLS: usize = 8;
const MAX_DISTANCE: u32 = 2_000;

/// A shorter token at the end of the text may well be what is being typed.
const MIN_SWALLOWED: u32 = 256;

/// How to take the stack back to a [`Position`].
#[derive(Clone, Copy, Default)]
pub(crate) struct Rewind {
    tokens: usize,
    symbols: usize,
}

impl Rewind {
    pub(crate) fn apply(self, stack: &mut Stack<'_>) {
        (0..self.tokens).for_each(|_| stack.unshift());
        stack.truncate(stack.depth() - self.symbols);
    }
}

pub(super) struct Position<'a, 'b> {
    pub(super) trial: Trial<'a, 'b>,
    pub(super) rewind: Rewind,
    /// How many real tokens lie between it and the stuck one.
    pub(super) distance: usize,
    /// The cost of the lines before it that do not fit, which a repair here cannot avoid.
    pub(super) misfits: u32,
    /// Whether the next token is so long that the only repair to try is to cut it.
    pub(super) precedes_long_token: bool,
}

impl<'a, 'b> Position<'a, 'b> {
    pub(super) fn stuck(trial: Trial<'a, 'b>) -> Position<'a, 'b> {
        Position {
            trial,
            rewind: Rewind::default(),
            distance: 0,
            misfits: 0,
            precedes_long_token: false,
        }
    }

    pub(super) fn is_stuck(&self) -> bool {
        self.rewind.tokens + self.rewind.symbols == 0
    }

    /// Whether it lies above the lines that are searched token by token.
    pub(super) fn is_far(&self) -> bool {
        self.rewind.symbols > 0
    }
}

/// Whether a repair for the token at `stuck_at` may take `entry` back whole.
pub(super) fn is_in_reach(entry: &Entry, stuck_at: TextSize, floor: Option<TextSize>) -> bool {
    let start = entry.range.start();
    Some(start) > floor && stuck_at - start <= MAX_DISTANCE.into()
}

impl<'a, 'b> Recovery<'a, 'b> {
    /// From the stuck token backwards.
    pub(super) fn positions(&mut self) -> Vec<Position<'a, 'b>> {
        let mut positions = Vec::with_capacity(MAX_TOKENS / 2);
        positions.push(Position::stuck(self.stuck.clone()));
        let mut past = self.stack.fork(MAX_TOKENS);
        let (mut shared, mut lines) = (self.stack.entries().len(), 0);
        while let [.., later] = &positions[..]
            && later.rewind.tokens < MAX_TOKENS
            && lines < MAX_LINES
            && !later.precedes_long_token
            && let Entry { symbol: Symbol::Token(token), range, .. } = *past.top()
            && past.depth() > 0
            && Some(range.start()) > self.floor
        {
            let below = past.entries()[past.depth() - 1].range;
            let plain = self.lookahead.token_after(below.end());
            let indent = plain.indent.filter(|_| !range.is_empty());
            let mut layout = later.trial.layout.clone();
            if !layout.unshift(token, indent.is_some()) {
                break;
            }
            let is_misfit = indent.is_some_and(|it| !self.margins.fits(&later.trial, it, &layout));
            past.unshift();
            shared = shared.min(past.entries().len());
            let is_same = |a: &Entry, b: &Entry| a.context == b.context && a.range == b.range;
            while !is_same(&past.entries()[shared - 1], &self.stack.entries()[shared - 1]) {
                shared -= 1;
            }
            let own = past.entries()[shared..].iter().map(Frame::from);
            let position = Position {
                trial: Trial::new(self.parser, &self.stack.entries()[..shared], own, layout),
                rewind: Rewind { tokens: later.rewind.tokens + 1, symbols: 0 },
                distance: later.distance + usize::from(!range.is_empty()),
                misfits: 0,
                precedes_long_token: range.len() > MAX_DISTANCE.into(),
            };
            // The soft text of a string that is still open has run on to the end.
            let swallows = usize::from(range.end()) == self.text.len()
                && range != plain.range
                && range.len() > MIN_SWALLOWED.into()
                && self.text.line_end(range) < range.end();
            // Or it has run on to the next string, whose opener it has taken for its closer.
            let may_be_open = position.precedes_long_token && range != plain.range && lines == 0;
            let misfits = u32::from(is_misfit) * cost::MISFIT
                + if swallows { cost::SWALLOW } else { u32::from(may_be_open) * cost::LONG_TEXT };
            positions.iter_mut().for_each(|later| later.misfits += misfits);
            positions.push(position);
            lines += u32::from(indent.is_some());
        }
        self.add_far_positions(&mut positions, past.entries(), shared);
        positions
    }

    /// Adds the ends of the lines that stop at a token of a construct which is still open. `entries`
    /// are the stack at the last of `positions`, and the first `shared` those of the real one too.
    fn add_far_positions(
        &mut self,
        positions: &mut Vec<Position<'a, 'b>>,
        entries: &[Entry],
        shared: usize,
    ) {
        let last = &positions[positions.len() - 1];
        let (tokens, mut layout) = (last.rewind.tokens, last.trial.layout.clone());
        let lowest = self.stack.depth().saturating_sub(MAX_SYMBOLS).max(2);
        for index in (lowest..entries.len()).rev() {
            let (kept, taken) = (&entries[index - 1], &entries[index]);
            let rules = self.parser.layout.as_ref();
            if !is_in_reach(taken, self.stuck_at, self.floor)
                || !self.parser.lexer.heredocs().is_empty()
                || rules.is_some_and(|it| it.may_hold_virtual(taken.symbol))
            {
                break;
            }
            if let Symbol::Token(token) = taken.symbol
                && !layout.unshift(token, false)
            {
                break;
            }
            // The first line of a list or a block is where such things begin, and no operand.
            let is_body = self.parser.table.grammar.is_nullable(taken.symbol)
                || self.parser.bnf.is_helper(taken.symbol) && !layout.is_in_brackets();
            let line = self.text.line_at(taken.range.start()).filter(|_| !taken.range.is_empty());
            let follows_token = matches!(kept.symbol, Symbol::Token(_)) && !kept.range.is_empty();
            if follows_token && !is_body && line.is_some_and(|line| line.is_blank) {
                let shared = shared.min(index);
                let own = entries[shared..index].iter().map(Frame::from);
                let below = &self.stack.entries()[..shared];
                positions.push(Position {
                    trial: Trial::new(self.parser, below, own, layout.clone()),
                    rewind: Rewind { tokens, symbols: entries.len() - index },
                    distance: MAX_TOKENS,
                    misfits: 0,
                    precedes_long_token: false,
                });
            }
        }
    }
}
