//! Whether two beginnings of a token leave the lexer looking for the same thing.

use regex_automata::hybrid::LazyStateID;
use smallvec::SmallVec;

use super::{Lexer, Rank};
use crate::spec::TokenId;

/// All that decides how the scan of a token goes on after some text.
#[derive(PartialEq, Eq)]
struct Outlook {
    state: LazyStateID,
    /// For each `nested` or `until` rule whose opener has matched, what would end its token.
    wanted: Vec<(Rank, (String, usize))>,
}

impl Lexer {
    /// Whether any text that follows would be scanned alike after `a` and after `b`, each of which
    /// starts where a token does, after the byte `previous`.
    pub(crate) fn goes_on_alike(&self, previous: Option<u8>, a: &str, b: &str) -> bool {
        let (automaton, mut cache) = (&self.automaton, self.lend_cache());
        let clear_count = cache.clear_count();
        let mut outlook = |text: &str| {
            let (mut state, mut at) = (automaton.start(&mut cache, previous), 0);
            let mut openers: SmallVec<[(Rank, usize); 2]> = SmallVec::new();
            while at < text.len() && !state.is_dead() {
                let next;
                (state, next) = automaton.step(&mut cache, state, text.as_bytes(), at);
                for rank in automaton.matches(&cache, state) {
                    openers.retain(|(other, _)| *other != rank);
                    openers.push((rank, at));
                }
                at = next;
            }
            let wanted = openers.into_iter().filter_map(|(rank, body)| {
                let closer = automaton.rules[rank].closer.as_ref()?;
                Some(closer.wanted(text, body).map(|wanted| (rank, wanted)))
            });
            Some(Outlook { state, wanted: wanted.collect::<Option<_>>()? })
        };
        // The number of a state means nothing once the cache has been cleared.
        outlook(a).zip(outlook(b)).is_some_and(|(a, b)| a == b)
            && cache.clear_count() == clear_count
    }

    /// Whether `token` is `nested` or `until`, and so takes all the text if it is not closed.
    pub(crate) fn has_closer(&self, token: TokenId) -> bool {
        self.automaton.rules.iter().any(|rule| rule.token == token && rule.closer.is_some())
    }
}
