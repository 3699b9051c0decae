//! The lexer's fastest path, for a parser that may also read tokens of its own choosing.
//!
//! A [`Stream`] reads the text from its start, whatever the parser does. Its next token is good if
//! the one before ends where the parser stands. After a soft token that may not hold for a while.

use rowan::{TextRange, TextSize};

use super::Token;
use super::spacing::Spacing;
use crate::lexer::{Lexer, Stream};
use crate::lr::SoftMask;
use crate::spec::TokenId;

pub(crate) struct Batched<'a> {
    lexer: &'a Lexer,
    text: &'a str,
    stream: Stream<'a>,
    next: (TokenId, TextRange),
    /// The end of the token before `next`.
    from: TextSize,
    /// The soft tokens that can start with white space.
    blank_starts: SoftMask,
    needs_margins: bool,
}

impl<'a> Batched<'a> {
    pub(crate) fn new(lexer: &'a Lexer, text: &'a str, needs_margins: bool) -> Batched<'a> {
        let mut stream = Stream::new(lexer, text);
        let blanks = [" ", "\t", "\n", "\r", "\x0c"];
        let blank_starts = blanks.iter().fold(0, |mask, it| mask | lexer.soft_starts(it));
        let (next, from) = (stream.next(), TextSize::new(0));
        Batched { lexer, text, stream, next, from, blank_starts, needs_margins }
    }

    /// What [`Tokens::after`](super::Tokens::after) gives, but with no fault and maybe with more
    /// soft tokens to try. `None` if it cannot tell. No offset may be less than an earlier one.
    #[inline(always)]
    pub(crate) fn after(&mut self, offset: TextSize) -> Option<Token> {
        while self.from < offset {
            self.from = std::mem::replace(&mut self.next, self.stream.next()).1.end();
        }
        let (id, range) = self.next;
        // The first token has a margin without a line break, and so has the end of the text.
        if self.from != offset || offset == TextSize::new(0) || range.is_empty() {
            return None;
        }
        let (mut spacing, mut soft) =
            (Spacing::at(offset), self.lexer.soft_starts(&self.text[range]));
        if offset < range.start() {
            let trivia = &self.text[TextRange::new(offset, range.start())];
            let is_blank = trivia.bytes().all(|byte| byte.is_ascii_whitespace());
            // With comments, margins and escaped breaks depend on where each piece of trivia ends.
            if !is_blank && (self.needs_margins || trivia.contains('\\')) {
                return None;
            }
            soft |= if is_blank { self.blank_starts } else { SoftMask::MAX };
            spacing.pass(trivia);
        }
        Some(Token { indent: spacing.indent(), gap: spacing.gap, soft, ..Token::new(id, range) })
    }
}
