//! The lexemes up to the next token, one at a time, with the bodies of heredocs among them.

use regex_automata::nfa::thompson::pikevm::PikeVM;
use rowan::{TextRange, TextSize};

use super::spacing::{Spacing, is_escape};
use super::{Token, Tokens};
use crate::lexer::Lexeme;
use crate::text::{is_line_break, size};

/// A heredoc whose opener has been shifted, and whose body is still to come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Heredoc {
    /// Its index in [`Lexer::heredocs`](crate::lexer::Lexer::heredocs).
    pub(crate) rule: usize,
    pub(crate) opener: TextRange,
}

/// More than the heredocs of the few lines that one repair tries, each of which holds a regex.
const REMEMBERED_BODIES: usize = 32;

/// What a search for the end of a heredoc has found. From any later line of the body, it would find
/// the same. Recovery asks thousands of times.
pub(super) struct Body {
    last_line: Option<PikeVM>,
    start: TextSize,
    lexeme: Lexeme,
}

pub(crate) struct Lexemes<'h> {
    start: TextSize,
    offset: TextSize,
    spacing: Spacing,
    heredocs: &'h [Heredoc],
    /// How many of them it has passed the bodies of.
    bodies: u32,
    /// Whether the last lexeme has ended a line.
    starts_line: bool,
}

impl<'h> Lexemes<'h> {
    /// `offset` is the end of a token.
    pub(crate) fn new(offset: TextSize, heredocs: &'h [Heredoc]) -> Lexemes<'h> {
        let spacing = Spacing::at(offset);
        Lexemes { start: offset, offset, spacing, heredocs, bodies: 0, starts_line: false }
    }

    /// Trivia or a token. Its [`Token::soft`] is for its own start alone.
    pub(crate) fn next(&mut self, tokens: &mut Tokens<'_>) -> Token {
        let heredoc = self.heredocs.get(self.bodies as usize).copied();
        if heredoc.is_some() && self.offset == self.start {
            self.starts_line = tokens.is_line_start(self.offset);
        }
        let mut token = match heredoc {
            Some(heredoc) if self.starts_line && usize::from(self.offset) < tokens.len => {
                self.bodies += 1;
                tokens.body(heredoc, self.offset, self.spacing)
            }
            _ => tokens.lexeme_at(self.offset, self.spacing),
        };
        let text = tokens.text(token.range);
        if heredoc.is_some() && text.trim_ascii().is_empty() {
            // The blanks after a line break belong to the body.
            let line = text
                .find(is_line_break)
                .map(|at| at + 1 + usize::from(text[at..].starts_with("\r\n")));
            token.range = TextRange::at(self.offset, size(line.unwrap_or(text.len())));
        }
        let text = tokens.text(token.range);
        self.starts_line = text.ends_with(is_line_break) && !is_escape(text);
        self.spacing.pass(text);
        self.offset = token.range.end();
        tokens.offset = self.offset.into();
        Token { bodies: self.bodies, ..token }
    }
}

impl Tokens<'_> {
    fn is_line_start(&mut self, offset: TextSize) -> bool {
        self.seek(offset);
        self.window[..self.offset - self.window_start].ends_with(is_line_break)
    }

    fn lexeme_at(&mut self, offset: TextSize, spacing: Spacing) -> Token {
        self.seek(offset);
        let lexeme = self.lexeme();
        let token = self.token(lexeme, spacing);
        Token { soft: self.lexer.soft_starts(self.text(token.range)), ..token }
    }

    fn body(&mut self, heredoc: Heredoc, offset: TextSize, spacing: Spacing) -> Token {
        let is_inside =
            |body: &&Body| body.start <= offset && usize::from(offset) < body.lexeme.end;
        let known = self.bodies.get(&heredoc).filter(is_inside).map(|body| body.lexeme);
        let lexeme = known.unwrap_or_else(|| self.scan_body(heredoc, offset));
        self.take(TextRange::new(offset, size(lexeme.end)));
        self.offset = offset.into();
        Token { indent: None, ..self.token(lexeme, spacing) }
    }

    fn scan_body(&mut self, heredoc: Heredoc, start: TextSize) -> Lexeme {
        let (lexer, rule) = (self.lexer, &self.lexer.heredocs()[heredoc.rule]);
        let last_line = match self.bodies.remove(&heredoc) {
            Some(body) => body.last_line,
            None => rule.last_line(self.take(heredoc.opener)),
        };
        self.seek(start);
        let lexeme =
            self.scan_with(|text, start| rule.scan(lexer, last_line.as_ref(), text, start));
        if self.bodies.len() == REMEMBERED_BODIES {
            self.bodies.clear();
        }
        self.bodies.insert(heredoc, Body { last_line, start, lexeme });
        lexeme
    }
}
