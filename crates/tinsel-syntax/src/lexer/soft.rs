//! Soft tokens, which are read only where the parser can take them.
//!
//! A soft word stays in the main automaton. It is a *soft keyword* if a pattern there matches it
//! too, and that pattern's token is its *name*. Each other soft token has a lexer of its own.

use regex_automata::hybrid::dfa::Cache;
use typed_index_collections::TiVec;

use super::{Automaton, Lexer};
use crate::lr::{SoftMask, soft_bit};
use crate::spec::{Pattern, Spec, Token, TokenId};
use crate::{BuildError, Limits, index};

index! {
    /// A soft token that has a lexer of its own.
    pub(crate) struct SoftId(u16);
}

#[derive(Debug)]
pub(crate) struct SoftToken {
    pub(crate) id: TokenId,
    pub(crate) bit: SoftMask,
    pub(crate) lexer: Lexer,
}

#[derive(Debug, Default)]
pub(super) struct Soft {
    pub(super) tokens: TiVec<SoftId, SoftToken>,
    /// For each byte, those that can start with it. Empty if there are none.
    pub(super) starts: Vec<SoftMask>,
    /// For each soft keyword, its name. Empty if there are none.
    pub(super) names: TiVec<TokenId, Option<TokenId>>,
}

/// Whether `token` is left out of the main automaton.
pub(super) fn stands_apart(token: &Token) -> bool {
    token.is_soft && word(token).is_none()
}

fn word(token: &Token) -> Option<&str> {
    let Pattern::Literal(text) = &token.pattern else { return None };
    text.chars().all(|it| it.is_alphanumeric() || it == '_').then_some(text)
}

impl Soft {
    pub(super) fn new(spec: &Spec, main: &Lexer, limits: &Limits) -> Result<Soft, Vec<BuildError>> {
        let mut soft = Soft::default();
        let all = spec.tokens.iter_enumerated().filter(|(_, token)| token.is_soft);
        for (index, (id, token)) in all.enumerate() {
            if let Some(word) = word(token) {
                soft.names.resize(spec.tokens.len(), None);
                soft.names[id] = main.automaton.pattern_of(&mut main.lend_cache(), word);
                soft.names[id].take_if(|name| main.is_trivia(*name));
                continue;
            }
            let (lexer, bit) = (Lexer::of_tokens(spec, [id], None, limits)?, soft_bit(index));
            soft.starts.resize(1 << u8::BITS, 0);
            let mut cache = lexer.lend_cache();
            for byte in (0..=u8::MAX).filter(|&it| lexer.automaton.can_start(&mut cache, it)) {
                soft.starts[usize::from(byte)] |= bit;
            }
            drop(cache);
            soft.tokens.push(SoftToken { id, bit, lexer });
        }
        Ok(soft)
    }
}

impl Automaton {
    /// The first of the regular patterns that match all of `word`.
    fn pattern_of(&self, cache: &mut Cache, word: &str) -> Option<TokenId> {
        let mut state = self.start(cache, Some(b' '));
        for at in 0..=word.len() {
            (state, _) = self.step(cache, state, word.as_bytes(), at);
        }
        let ranks = self.matches(cache, state).filter(|&rank| self.rules[rank].is_regular);
        Some(self.rules[ranks.min()?].token)
    }

    fn can_start(&self, cache: &mut Cache, byte: u8) -> bool {
        // One of each kind of place that a pattern can tell apart by looking behind.
        [None, Some(b'\n'), Some(b'\r'), Some(b' '), Some(b'a')].into_iter().any(|previous| {
            let start = self.start(cache, previous);
            !self.step(cache, start, &[byte], 0).0.is_dead()
        })
    }
}
