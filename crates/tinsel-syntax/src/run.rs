//! The bare lexer and LR loop, for evaluators that need no tree and stop at the first error.

use rowan::{TextRange, TextSize};

use crate::bnf::{RuleId, Symbol};
use crate::choice::{Configuration, Lookahead, States};
use crate::layout::Layout;
use crate::lexer::Stream;
use crate::lr::{Action, StateId};
use crate::spec::TokenId;
use crate::tokens::{Batched, Token, Tokens};
use crate::{Parser, SyntaxError, Table};

/// Hears the steps of an LR parse, in order. Trivia is left out.
pub trait Sink {
    /// The tokens of `layout` have an empty range, at the end of the token before.
    fn shift(&mut self, token: TokenId, range: TextRange);
    fn reduce(&mut self, rule: RuleId);
}

impl Parser {
    /// Stops at the first error, of which [`Parser::parse`] has the full message.
    pub fn run(&self, text: &str, sink: &mut impl Sink) -> Result<(), SyntaxError> {
        self.run_with(&self.table, text, sink)
    }

    /// Like [`Parser::run`], with the table of another grammar over the same tokens.
    pub fn run_with(
        &self,
        table: &Table,
        text: &str,
        sink: &mut impl Sink,
    ) -> Result<(), SyntaxError> {
        self.limits.check_size(text.len())?;
        if self.has_choices || self.layout.is_some() || self.host.is_some() {
            return self.drive_in_context(table, text, sink);
        }
        self.drive(table, Stream::new(&self.lexer, text), sink)
    }

    /// The lexer alone: the tokens that productions see, up to the first error. A soft keyword is
    /// a name, and no token is read that depends on the parser.
    pub fn lex<'a>(
        &'a self,
        text: &'a str,
    ) -> impl Iterator<Item = Result<(TokenId, TextRange), SyntaxError>> + 'a {
        let too_large = self.limits.check_size(text.len()).err();
        let mut next = too_large.is_none().then(|| self.terminals(text));
        too_large.map(Err).into_iter().chain(std::iter::from_fn(move || {
            let (token, range) = next.as_mut()?();
            if token == self.lexer.invalid() {
                next = None;
                return Some(Err(self.unexpected(token, range)));
            }
            (token != self.lexer.end())
                .then(|| Ok((self.lexer.name_for(token).unwrap_or(token), range)))
        }))
    }

    fn terminals<'a>(&'a self, text: &'a str) -> impl FnMut() -> (TokenId, TextRange) + 'a {
        let mut tokens = Tokens::of_str(&self.lexer, text, self.host_tokens(text));
        let mut layout = Layout::new(self);
        let mut token = tokens.next_in_line(|_, _| {});
        let mut end = TextSize::new(0);
        move || {
            let terminal = layout.peek(&token);
            layout.shift(terminal, &token);
            if terminal.is_virtual {
                return (terminal.id, TextRange::empty(end));
            }
            let range = std::mem::replace(&mut token, tokens.next_in_line(|_, _| {})).range;
            end = range.end();
            (terminal.id, range)
        }
    }

    /// The loop for a grammar whose terminals are just the lexer's tokens.
    #[inline]
    fn drive(
        &self,
        table: &Table,
        mut stream: Stream<'_>,
        sink: &mut impl Sink,
    ) -> Result<(), SyntaxError> {
        // The top state is kept apart from those below it.
        let mut state = StateId::START;
        let (mut below, nesting) = (Vec::with_capacity(64), self.limits.nesting);
        loop {
            let (token, range) = stream.next();
            loop {
                match table.action(state, token) {
                    Action::Shift(target) => {
                        below.push(std::mem::replace(&mut state, target));
                        sink.shift(token, range);
                        break;
                    }
                    Action::Reduce(rule) => {
                        let (head, len) = table.reduction(rule);
                        if len > 0 {
                            below.truncate(below.len() - (len - 1));
                        } else if below.len() < nesting {
                            below.push(state);
                        } else {
                            return Err(self.limits.too_deep(range));
                        }
                        state = table.goto(below[below.len() - 1], head);
                        sink.reduce(rule);
                    }
                    Action::Accept => return Ok(()),
                    Action::Error | Action::Branch(_) => return Err(self.unexpected(token, range)),
                }
            }
            if below.len() > nesting {
                return Err(self.limits.too_deep(range));
            }
        }
    }

    /// The loop for any other grammar.
    fn drive_in_context(
        &self,
        table: &Table,
        text: &str,
        sink: &mut impl Sink,
    ) -> Result<(), SyntaxError> {
        let tokens = Tokens::of_str(&self.lexer, text, self.host_tokens(text));
        let (stack, layout) = (vec![StateId::START], Layout::new(self));
        let mut parse =
            BareParse { parser: self, table, tokens, stack, layout, offset: TextSize::new(0) };
        let mut batched =
            self.host.is_none().then(|| Batched::new(&self.lexer, text, self.layout.is_some()));
        let mut state = StateId::START;
        loop {
            let token = batched.as_mut().and_then(|it| it.after(parse.offset));
            let token = token.unwrap_or_else(|| parse.token());
            let next @ (terminal, token) = match self.glance(table, state, &parse.layout, token) {
                Some(next) => next,
                None => parse.consult(|it, text| it.next(text))?,
            };
            let range =
                if terminal.is_virtual { TextRange::empty(parse.offset) } else { token.range };
            let mut action = table.action(state, terminal.id);
            state = loop {
                if parse.stack.len() - 1 > self.limits.nesting {
                    return Err(self.limits.too_deep(range));
                }
                action = match action {
                    Action::Shift(target) => break target,
                    Action::Reduce(rule) => {
                        let (head, len) = table.reduction(rule);
                        parse.stack.truncate(parse.stack.len() - len);
                        let state = table.goto(parse.stack[parse.stack.len() - 1], head);
                        parse.stack.push(state);
                        sink.reduce(rule);
                        table.action(state, terminal.id)
                    }
                    Action::Branch(it) => match table.sole_action(it, token.gap) {
                        Some(action) => action,
                        None => parse.consult(|at, text| at.choose(it, next, text))?,
                    },
                    Action::Accept => return parse.layout.missing_body(self).map_or(Ok(()), Err),
                    Action::Error => return Err(self.unexpected(terminal.id, range)),
                };
            };
            parse.stack.push(state);
            parse.layout.shift(terminal, &token);
            parse.offset = range.end();
            sink.shift(terminal.id, range);
        }
    }

    #[cold]
    fn unexpected(&self, token: TokenId, range: TextRange) -> SyntaxError {
        let message = match token {
            _ if token == self.lexer.end() => "the text ends too soon".to_owned(),
            _ if token == self.lexer.invalid() => "this is not a token".to_owned(),
            _ => format!("did not expect {}", self.names.of(Symbol::Token(token))),
        };
        SyntaxError::new(range, message)
    }
}

/// The state of [`Parser::drive_in_context`].
struct BareParse<'a> {
    parser: &'a Parser,
    table: &'a Table,
    tokens: Tokens<'a>,
    stack: Vec<StateId>,
    layout: Layout<'a>,
    offset: TextSize,
}

impl<'a> BareParse<'a> {
    #[inline(never)]
    fn token(&mut self) -> Token {
        self.tokens.after(self.offset).0
    }

    #[inline(never)]
    fn consult<T>(
        &mut self,
        ask: impl FnOnce(&Configuration<'a, '_>, &mut Lookahead<'a, '_>) -> T,
    ) -> Result<T, SyntaxError> {
        let BareParse { parser, table, tokens, stack, layout, offset } = self;
        let state = |index| stack[index];
        let states = States::new(table, &state, stack.len());
        let mut text = Lookahead::new(tokens);
        let answer = ask(
            &Configuration { parser, states, layout: layout.clone(), offset: *offset },
            &mut text,
        );
        text.trouble.map_or(Ok(answer), |trouble| Err(trouble.error(parser)))
    }
}
