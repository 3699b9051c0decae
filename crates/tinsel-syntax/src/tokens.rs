//! The tokens of a document from any offset on, found by the lexer or given by a host.

mod batched;
mod lexemes;
mod open_ends;
mod spacing;

use std::borrow::Cow;
use std::sync::Arc;

use rowan::{TextRange, TextSize};
use rustc_hash::FxHashMap;
use typed_index_collections::TiVec;

pub(crate) use self::batched::Batched;
use self::lexemes::Body;
pub(crate) use self::lexemes::{Heredoc, Lexemes};
pub(crate) use self::open_ends::OpenEnd;
use self::spacing::Spacing;
use crate::host::HostTokens;
use crate::lexer::{Fault, LOOKBEHIND, Lexeme, Lexer, Scanner, SoftId};
use crate::lr::SoftMask;
use crate::spec::{Gap, TokenId};
use crate::text::{Text, size};

/// How far past a token's end the lexer may look without its being noted in [`Tokens::far_sights`].
pub(crate) const LOOKAHEAD: usize = 6;
/// A window that is copied has at least this many bytes more than are known to be needed.
const MIN_COPY: usize = 512;
/// And it starts this far back, since the trivia before a long token is read again with it.
const COPIED_BEHIND: usize = 64;
/// [`Tokens::after`] keeps the tokens of a stretch of this many bytes, which is a few lines.
const REMEMBERED: usize = 512;

/// A token that is not trivia.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub(crate) id: TokenId,
    pub(crate) range: TextRange,
    /// Its line's indentation, if it is the first there and [`Tokens::next_in_line`] read it.
    pub(crate) indent: Option<u32>,
    pub(crate) fault: Option<Fault>,
    /// The trivia before it, if [`Tokens::next_in_line`] read it.
    pub(crate) gap: Gap,
    /// The soft tokens that could start in that trivia or in its place, to judge by the first byte.
    pub(crate) soft: SoftMask,
    /// How many bodies of heredocs it and that trivia hold.
    pub(crate) bodies: u32,
}

impl Token {
    #[inline]
    pub(crate) fn new(id: TokenId, range: TextRange) -> Token {
        Token { id, range, indent: None, fault: None, gap: Gap::None, soft: 0, bodies: 0 }
    }
}

pub(crate) struct Tokens<'a> {
    lexer: &'a Lexer,
    scanner: Scanner<'a>,
    /// Made when one is first needed.
    soft_scanners: TiVec<SoftId, Scanner<'a>>,
    /// The offset and the result of calls of [`Tokens::after`].
    remembered: Vec<Option<(TextSize, Token, TextSize)>>,
    bodies: FxHashMap<Heredoc, Body>,
    host: Option<Arc<HostTokens>>,
    /// The lexer needs its text in one piece. This is all of it, or a part of `text`.
    window: Cow<'a, str>,
    window_start: usize,
    text: Option<&'a Text>,
    len: usize,
    offset: usize,
    /// From the start of a token to the end of what the lexer looked at, where that is far.
    pub(crate) far_sights: Vec<TextRange>,
    /// Those that earlier parses have found, and those that this one has.
    pub(crate) open_ends: Vec<OpenEnd>,
    /// How many bytes have been put into the window.
    pub(crate) loaded: usize,
}

impl<'a> Tokens<'a> {
    pub(crate) fn of_str(
        lexer: &'a Lexer,
        text: &'a str,
        host: Option<Arc<HostTokens>>,
    ) -> Tokens<'a> {
        Tokens {
            lexer,
            scanner: Scanner::new(lexer),
            soft_scanners: TiVec::new(),
            remembered: Vec::new(),
            bodies: FxHashMap::default(),
            host,
            window: Cow::Borrowed(text),
            window_start: 0,
            text: None,
            len: text.len(),
            offset: 0,
            far_sights: Vec::new(),
            open_ends: Vec::new(),
            loaded: 0,
        }
    }

    pub(crate) fn of_text(
        lexer: &'a Lexer,
        text: &'a Text,
        host: Option<Arc<HostTokens>>,
    ) -> Tokens<'a> {
        Tokens { text: Some(text), len: text.len(), ..Tokens::of_str(lexer, "", host) }
    }

    /// `offset` is the start or end of a token.
    #[inline]
    pub(crate) fn seek(&mut self, offset: TextSize) {
        self.offset = offset.into();
        if self.window_start > 0 && self.offset < self.window_start + LOOKBEHIND
            || self.offset > self.window_end()
        {
            self.load(self.offset);
        }
    }

    /// Where the next lexeme starts.
    #[inline]
    pub(crate) fn offset(&self) -> TextSize {
        size(self.offset)
    }

    /// The next token. The trivia before it goes to `trivia`.
    #[inline]
    pub(crate) fn next(&mut self, mut trivia: impl FnMut(TokenId, &str)) -> Token {
        loop {
            let start = self.offset;
            let Lexeme { token: id, end, fault, .. } = self.lexeme();
            self.offset = end;
            let range = TextRange::new(size(start), size(end));
            if !self.lexer.is_trivia(id) {
                return Token { fault, ..Token::new(id, range) };
            }
            trivia(id, self.text(range));
        }
    }

    /// Like [`Tokens::next`], with all that the trivia tells about the token.
    #[inline]
    pub(crate) fn next_in_line(&mut self, mut trivia: impl FnMut(TokenId, &str)) -> Token {
        let (mut spacing, mut soft) = (Spacing::at(self.offset()), 0);
        loop {
            let lexeme = self.lexeme();
            let token = self.token(lexeme, spacing);
            let text = self.text(token.range);
            soft |= self.lexer.soft_starts(text);
            if !self.lexer.is_trivia(token.id) {
                return Token { soft, ..token };
            }
            spacing.pass(text);
            trivia(token.id, text);
        }
    }

    /// Moves past `lexeme`, which is the next. The end of the text counts as a line.
    #[inline]
    fn token(&mut self, lexeme: Lexeme, spacing: Spacing) -> Token {
        let start = std::mem::replace(&mut self.offset, lexeme.end);
        Token {
            indent: if lexeme.token == self.lexer.end() { Some(0) } else { spacing.indent() },
            fault: lexeme.fault,
            gap: spacing.gap,
            ..Token::new(lexeme.token, TextRange::new(size(start), size(lexeme.end)))
        }
    }

    /// What [`Tokens::next_in_line`] finds from `offset` on, and how far that looks. Choices and
    /// trials pass the same tokens many times, so the latest are kept.
    #[inline]
    pub(crate) fn after(&mut self, offset: TextSize) -> (Token, TextSize) {
        let slot = usize::from(offset) % REMEMBERED;
        if let Some(&Some((from, token, reach))) = self.remembered.get(slot)
            && from == offset
        {
            return (token, reach);
        }
        self.seek(offset);
        let (token, reach) = self.watch(|tokens| tokens.next_in_line(|_, _| {}));
        self.remembered.resize(REMEMBERED, None);
        self.remembered[slot] = Some((offset, token, reach));
        (token, reach)
    }

    /// Runs `read`. Also returns the end of the text that it has read, or looked far ahead to.
    #[inline]
    pub(crate) fn watch<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> (T, TextSize) {
        let known = self.far_sights.len();
        let result = read(self);
        let sights = self.far_sights[known..].iter().map(|sight| sight.end());
        (result, sights.fold(self.offset(), TextSize::max))
    }

    /// The range of a soft token, if it matches at `start`.
    pub(crate) fn soft(&mut self, index: SoftId, start: TextSize) -> Option<TextRange> {
        if self.host.is_some() {
            return None;
        }
        let soft = &self.lexer.soft_tokens()[index];
        self.seek(start);
        let lexeme = loop {
            if self.soft_scanners.is_empty() {
                let all = self.lexer.soft_tokens().iter();
                self.soft_scanners.extend(all.map(|it| Scanner::new(&it.lexer)));
            }
            let lexeme =
                self.soft_scanners[index].scan(&self.window, self.offset - self.window_start);
            if let Some(lexeme) = self.complete(lexeme.moved(self.window_start)) {
                break lexeme;
            }
        };
        self.offset = lexeme.end;
        (lexeme.token == soft.id).then(|| TextRange::new(start, size(lexeme.end)))
    }

    /// The text of the token that was read last. Of one that is never closed, maybe just the start.
    #[inline]
    pub(crate) fn text(&self, range: TextRange) -> &str {
        let range = range - size(self.window_start);
        &self.window[range.start().into()..usize::from(range.end()).min(self.window.len())]
    }

    /// The text of any token. The next lexeme is the one after it.
    #[inline]
    pub(crate) fn take(&mut self, range: TextRange) -> &str {
        self.seek(range.start());
        if usize::from(range.end()) > self.window_end() {
            self.load(range.end().into());
        }
        self.offset = range.end().into();
        self.text(range)
    }

    #[inline(always)]
    fn lexeme(&mut self) -> Lexeme {
        loop {
            let lexeme = match &self.host {
                Some(host) => host.lexeme(self.offset, self.lexer),
                None => {
                    let start = self.offset - self.window_start;
                    let lexeme = self.scanner.scan(&self.window, start).moved(self.window_start);
                    if lexeme.reach > self.window_end()
                        && let Some(lexeme) = self.with_open_end(lexeme)
                    {
                        return lexeme;
                    }
                    lexeme
                }
            };
            if let Some(lexeme) = self.complete(lexeme) {
                return lexeme;
            }
        }
    }

    /// The lexeme that `scan` finds in a text at an offset.
    fn scan_with(&mut self, scan: impl Fn(&str, usize) -> Lexeme) -> Lexeme {
        loop {
            let lexeme = scan(&self.window, self.offset - self.window_start);
            if let Some(lexeme) = self.complete(lexeme.moved(self.window_start)) {
                return lexeme;
            }
        }
    }

    /// `None` if the scan met the end of the window, and has to be made again in a larger one.
    #[inline(always)]
    fn complete(&mut self, lexeme: Lexeme) -> Option<Lexeme> {
        if lexeme.reach.min(self.len) > self.window_end() {
            self.load(self.window_end());
            return None;
        }
        if lexeme.reach > lexeme.end + LOOKAHEAD {
            self.far_sights.push(TextRange::new(size(self.offset), size(lexeme.reach)));
        }
        Some(lexeme)
    }

    #[inline]
    fn window_end(&self) -> usize {
        self.window_start + self.window.len()
    }

    /// Makes the window reach from just before the offset to beyond `end`.
    #[cold]
    fn load(&mut self, end: usize) {
        let Some(text) = self.text else { return };
        let behind = self.offset.saturating_sub(LOOKBEHIND);
        let (chunk, start) = text.chunk(behind);
        if start + chunk.len() > end {
            (self.window, self.window_start) = (Cow::Borrowed(chunk), start);
        } else {
            self.window_start = text.floor(behind.saturating_sub(COPIED_BEHIND));
            self.window =
                Cow::Owned(text.copy(self.window_start, 2 * (end - self.window_start) + MIN_COPY));
        }
        self.loaded += self.window.len();
        self.scanner.reset();
        self.soft_scanners.iter_mut().for_each(Scanner::reset);
    }
}
