//! Which token the parser reads next, where that depends on its stack: soft tokens, soft keywords,
//! heredocs and the implied terminator.
//!
//! The lexer's answer, which knows none of these, comes first. Mostly a glance at the top state
//! shows that it stands.

use std::cmp::Reverse;

use super::{Configuration, Lookahead, Next};
use crate::bnf::Symbol;
use crate::layout::{Layout, Terminal};
use crate::lr::{Action, StateId};
use crate::spec::{Gap, TokenId};
use crate::tokens::{Lexemes, Token};
use crate::{Parser, Table};

/// Scanning this much of a soft token takes about as long as a step of the parser.
const BYTES_PER_STEP: usize = 32;

/// What the text around a gap says about the implied terminator.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Implication {
    Never,
    /// If it fits, and the next token does not.
    AtNeed,
    Always,
}

impl Parser {
    /// What the parser takes in `state` if the lexer finds `token`. `None` if that takes a closer
    /// look, by [`Configuration::next`].
    #[inline]
    pub(crate) fn glance(
        &self,
        table: &Table,
        state: StateId,
        layout: &Layout<'_>,
        mut token: Token,
    ) -> Option<Next> {
        if token.soft & table.soft_masks[state] != 0 || !layout.heredocs().is_empty() {
            return None;
        }
        let terminal = layout.peek(&token);
        if terminal.is_virtual {
            return Some((terminal, token));
        }
        if self.implication(table, state, layout, &token) != Implication::Never {
            return None;
        }
        if let Some(name) = self.lexer.name_for(token.id) {
            if table.action(state, token.id) == Action::Error {
                token.id = name;
            } else if table.action(state, name) != Action::Error {
                return None;
            }
        }
        Some((Terminal::real(token.id), token))
    }

    #[inline]
    fn implication(
        &self,
        table: &Table,
        state: StateId,
        layout: &Layout<'_>,
        token: &Token,
    ) -> Implication {
        let Some(implied) = &self.implied else { return Implication::Never };
        let ends_line = token.gap == Gap::Break || token.id == self.lexer.end();
        let is_closer = implied.before.contains(&token.id);
        if !ends_line && !is_closer || layout.has_skipped_terminator() {
            return Implication::Never;
        }
        let break_counts = match table.symbol_before(state) {
            Some(Symbol::Token(last)) if last == implied.token => return Implication::Never,
            Some(Symbol::Token(last)) if ends_line && implied.after.contains(&last) => {
                return Implication::Always;
            }
            // Recovery has put it there, so its last token is not known.
            Some(Symbol::Nonterminal(_)) => true,
            Some(Symbol::Token(_)) | None => implied.after.is_empty(),
        };
        let may_fit = table.action(state, implied.token) != Action::Error;
        if may_fit && (is_closer || break_counts) {
            Implication::AtNeed
        } else {
            Implication::Never
        }
    }
}

impl<'a> Configuration<'a, '_> {
    /// What the parser takes next. If nothing fits, that is the lexer's longest match.
    pub(crate) fn next(&self, text: &mut Lookahead<'a, '_>) -> Next {
        match self.candidates(text) {
            (name, Some(keyword)) => self.name_or_keyword(name, keyword, text),
            (only, None) => only,
        }
    }

    /// What the parser takes next, and the soft keyword if that fits as well as the name.
    pub(super) fn candidates(&self, text: &mut Lookahead<'_, '_>) -> (Next, Option<Next>) {
        let Configuration { parser, states, layout, offset } = self;
        let mut token = text.token_after(*offset);
        if let Some(next) = parser.glance(states.table, states.top(), layout, token) {
            return (next, None);
        }
        if token.soft & states.table.soft_masks[states.top()] != 0 || !layout.heredocs().is_empty()
        {
            token = self.read_with_care(text);
        }
        let terminal = layout.peek(&token);
        if terminal.is_virtual {
            return ((terminal, token), None);
        }
        let real = |id| (Terminal::real(id), Token { id, ..token });
        let name = parser.lexer.name_for(token.id);
        if let Some(terminator) = self.terminator(&token, text) {
            return ((Terminal { id: terminator, is_virtual: true }, token), None);
        }
        match name {
            Some(name) if !states.fits(token.id, token.gap, text) => (real(name), None),
            Some(name) if states.fits(name, token.gap, text) => (real(name), Some(real(token.id))),
            _ => (real(token.id), None),
        }
    }

    /// The implied terminator, if it comes before `token`.
    fn terminator(&self, token: &Token, text: &mut Lookahead<'_, '_>) -> Option<TokenId> {
        let Configuration { parser, states, layout, .. } = self;
        let terminator = parser.implied.as_ref()?.token;
        let is_implied = match parser.implication(states.table, states.top(), layout, token) {
            Implication::Never => false,
            Implication::AtNeed => {
                !self.fits_somehow(token, text) && states.fits(terminator, token.gap, text)
            }
            Implication::Always => true,
        };
        is_implied.then_some(terminator)
    }

    /// Whether `token` fits as it is or, if it is a soft keyword, as a name.
    fn fits_somehow(&self, token: &Token, text: &mut Lookahead<'_, '_>) -> bool {
        let name = self.parser.lexer.name_for(token.id);
        name.into_iter().chain([token.id]).any(|id| self.states.fits(id, token.gap, text))
    }

    /// Reads up to the next token, and tries the soft ones wherever a lexeme starts.
    fn read_with_care(&self, text: &mut Lookahead<'_, '_>) -> Token {
        let mut lexemes = Lexemes::new(self.offset, self.layout.heredocs());
        loop {
            let lexeme = text.watch(|tokens| lexemes.next(tokens));
            if let Some(soft) = self.best_soft(&lexeme, text)
                && self.beats(&soft, &lexeme, text)
            {
                return soft;
            }
            if !self.parser.lexer.is_trivia(lexeme.id) {
                return lexeme;
            }
        }
    }

    /// Of the soft tokens that fit and that match where `lexeme` starts, the longest.
    fn best_soft(&self, lexeme: &Token, text: &mut Lookahead<'_, '_>) -> Option<Token> {
        let wanted = lexeme.soft & self.states.table.soft_masks[self.states.top()];
        let all = self.parser.lexer.soft_tokens().iter_enumerated();
        let found = all.filter(|(_, soft)| soft.bit & wanted != 0).filter_map(|(index, soft)| {
            self.states.fits(soft.id, lexeme.gap, text).then_some(())?;
            let range = text.watch(|tokens| tokens.soft(index, lexeme.range.start()))?;
            text.effort += usize::from(range.len()) / BYTES_PER_STEP;
            Some(Token { id: soft.id, range, fault: None, ..*lexeme })
        });
        found.max_by_key(|token| self.strength(token))
    }

    /// The greater wins, by the lexer's own rules.
    fn strength(&self, token: &Token) -> impl Ord + use<> {
        (token.range.end(), self.parser.lexer.is_literal(token.id), Reverse(token.id))
    }

    fn beats(&self, soft: &Token, lexeme: &Token, text: &mut Lookahead<'_, '_>) -> bool {
        if self.strength(soft) > self.strength(lexeme) {
            return true;
        }
        if self.parser.lexer.is_trivia(lexeme.id) {
            // It stands after `nospace`.
            return !self.states.fits(soft.id, lexeme.gap.max(Gap::Space), text);
        }
        !self.fits_somehow(lexeme, text)
    }
}
