//! The choices that the next token and the LR state do not settle: which token to read, and which
//! branch of a fork to take.
//!
//! The parser that builds a tree never forks. It asks this module, which tries the alternatives on
//! states alone, and then goes on with the one answer. An answer is a function of the stack and of
//! the text ahead, and [`Lookahead`] notes how much of both it took. So recovery can ask the same
//! questions in its trials, and a reparse knows which answers still hold.
//!
//! `terminal` picks the token, and `forks` the branch, by `glr`. All work on the [`States`] of a stack.

mod forks;
mod glr;
mod states;
mod terminal;

use rowan::{TextRange, TextSize};

use self::forks::Settled;
pub(crate) use self::states::{MAX_GROWTH, Reductions, States};
use crate::layout::{Layout, Terminal};
use crate::lr::Action;
use crate::spec::TokenId;
use crate::text::is_line_break;
use crate::tokens::{Token, Tokens};
use crate::{Parser, SyntaxError};

/// What the parser takes next, and the next real token. They differ if the first is virtual.
pub(crate) type Next = (Terminal, Token);

/// A parser with no trees, between two tokens of a text.
#[derive(Clone)]
pub(crate) struct Configuration<'a, 's> {
    pub(crate) parser: &'a Parser,
    pub(crate) states: States<'s>,
    pub(crate) layout: Layout<'a>,
    /// The end of the last real token that was shifted or skipped.
    pub(crate) offset: TextSize,
}

/// The text ahead of the parser, and a record of what has been looked at.
pub(crate) struct Lookahead<'a, 'b> {
    tokens: &'b mut Tokens<'a>,
    /// The end of the furthest text that was read.
    pub(crate) horizon: TextSize,
    /// The index of the lowest state on the stack that a reduction has looked at, if there was one.
    pub(crate) floor: Option<usize>,
    /// How many steps have been taken.
    pub(crate) effort: usize,
    /// What stood in the way of a choice.
    pub(crate) trouble: Option<Trouble>,
    settled: Settled<'a>,
}

/// Why a choice has no one answer. An answer is given all the same.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Trouble {
    /// Both actions lead to a reading of the text in `range`, and neither is preferred.
    Ambiguous { actions: [Action; 2], range: TextRange },
    /// Past [`Limits::readings`](crate::Limits::readings), from the token at this range on.
    TooManyReadings(TextRange),
}

impl<'a, 'b> Lookahead<'a, 'b> {
    /// It leaves `tokens` at any offset.
    pub(crate) fn new(tokens: &'b mut Tokens<'a>) -> Lookahead<'a, 'b> {
        let (horizon, settled) = Default::default();
        Lookahead { tokens, horizon, floor: None, effort: 0, trouble: None, settled }
    }

    /// The first token from `offset` on, whatever state the parser is in.
    #[inline]
    pub(crate) fn token_after(&mut self, offset: TextSize) -> Token {
        let (token, reach) = self.tokens.after(offset);
        self.horizon = self.horizon.max(reach);
        token
    }

    /// The first comment of several lines between `offset` and the next token.
    pub(crate) fn long_comment(&mut self, offset: TextSize) -> Option<(TokenId, TextRange)> {
        let (mut end, mut found) = (offset, None);
        self.tokens.seek(offset);
        self.tokens.next(|id, text| {
            let range = TextRange::at(end, TextSize::of(text));
            end = range.end();
            found = found.or(text.trim().contains(is_line_break).then_some((id, range)));
        });
        found
    }

    /// Runs `read`, and notes how far that looks.
    fn watch<T>(&mut self, read: impl FnOnce(&mut Tokens<'a>) -> T) -> T {
        let (result, reach) = self.tokens.watch(read);
        self.horizon = self.horizon.max(reach);
        result
    }
}

impl Trouble {
    pub(crate) fn error(self, parser: &Parser) -> SyntaxError {
        match self {
            Trouble::Ambiguous { actions, range } => {
                let [first, second] = actions.map(|it| parser.construct_of(it));
                let message = match first == second {
                    true => format!("this is ambiguous: it can be read as {first} in two ways"),
                    false => format!("this is ambiguous: it can be read as {first} or as {second}"),
                };
                SyntaxError::new(range, message)
            }
            Trouble::TooManyReadings(range) => {
                let limit = parser.limits.readings;
                let message =
                    format!("from here the text has more readings than the limit of {limit}");
                SyntaxError::limit(range, message)
            }
        }
    }
}

impl Parser {
    /// The name of the nonterminal that `action` finishes or goes on with.
    fn construct_of(&self, action: Action) -> &str {
        let rule = match action {
            Action::Reduce(rule) => Some(rule),
            Action::Shift(state) => Some(self.table.states[state].kernel[0].rule),
            Action::Accept | Action::Error | Action::Branch(_) => None,
        };
        let rule = rule.and_then(|rule| self.bnf.rules.get(rule));
        self.names.of_whole(rule.map_or(0.into(), |rule| self.heads[rule.production]))
    }
}
