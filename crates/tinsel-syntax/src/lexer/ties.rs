//! Which token wins the texts that several patterns match, found when a grammar is loaded.
//!
//! Each question is a breadth-first search for a text, through the states of the lexer's lazy
//! automaton. Beside the state of all the patterns together goes that of each pattern in question
//! by itself, and the search leaves a path where one of those dies. So it sees little more than
//! their own automata. It first tries ASCII, where an answer nearly always lies a few steps from
//! the start: only a token that really is hidden has its Unicode classes determinised.

use std::collections::VecDeque;

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::Cache;
use regex_automata::util::start;
use regex_automata::{Anchored, PatternID};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Automaton, Rank};
use crate::Parser;
use crate::spec::{Pattern, Spec, TokenId};

/// A search gives up, and nothing is reported, after this many states. `\w+` has about 300, and
/// each costs some tens of microseconds.
const MAX_STATES: usize = 4000;

/// What can stand before a token, as far as `\A`, `^` and `\b` can tell.
const CONTEXTS: [Option<u8>; 4] = [None, Some(b' '), Some(b'\n'), Some(b'a')];

/// A text that all the patterns in question match.
struct Hit {
    winner: Rank,
    /// Whether they also match a shorter beginning of it.
    extends_a_match: bool,
}

enum Answer {
    Found(String),
    None,
    TooCostly,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    all: LazyStateID,
    each: SmallVec<[LazyStateID; 2]>,
    has_matched: bool,
}

impl Parser {
    /// The tokens that no text makes, each with one that takes its place.
    pub fn hidden_tokens(&self, spec: &Spec) -> Vec<(TokenId, TokenId)> {
        let automaton = &self.lexer.automaton;
        let mut search = Search { automaton, cache: &mut self.lexer.lend_cache() };
        let mut hidden = Vec::new();
        for (rank, rule) in automaton.rules.iter_enumerated() {
            let Some(token) = spec.tokens.get(rule.token) else { continue };
            let winner = match &token.pattern {
                Pattern::Regex(_) => search.hider(rank),
                Pattern::Nested { .. } | Pattern::Until { .. } => {
                    let mut earlier = automaton.rules[..rank].iter_enumerated();
                    earlier.find(|(_, it)| spec.tokens[it.token].pattern == token.pattern).unzip().0
                }
                _ => None,
            };
            hidden.extend(winner.map(|winner| (rule.token, automaton.rules[winner].token)));
        }
        hidden
    }

    /// A text that is a `winner`, although the pattern of `loser` matches it too.
    pub fn tie(&self, winner: TokenId, loser: TokenId) -> Option<String> {
        let ranks = [self.rank(winner)?, self.rank(loser)?];
        self.find(&ranks, |hit| hit.winner == ranks[0])
    }

    /// Whether a match of the token's pattern can go on to a longer one.
    pub(super) fn can_go_on(&self, token: TokenId) -> bool {
        self.rank(token).and_then(|rank| self.find(&[rank], |hit| hit.extends_a_match)).is_some()
    }

    fn rank(&self, token: TokenId) -> Option<Rank> {
        self.lexer.automaton.rules.position(|rule| rule.token == token && rule.closer.is_none())
    }

    fn find(&self, ranks: &[Rank], is_wanted: impl FnMut(Hit) -> bool) -> Option<String> {
        let automaton = &self.lexer.automaton;
        match (Search { automaton, cache: &mut self.lexer.lend_cache() }).find(ranks, is_wanted) {
            Answer::Found(text) => Some(text),
            Answer::None | Answer::TooCostly => None,
        }
    }
}

struct Search<'a> {
    automaton: &'a Automaton,
    cache: &'a mut Cache,
}

impl Search<'_> {
    /// If the pattern wins no text, the one that wins its shortest.
    fn hider(&mut self, rank: Rank) -> Option<Rank> {
        let mut first = None;
        let answer = self.find(&[rank], |hit| {
            first.get_or_insert(hit.winner);
            hit.winner == rank
        });
        first.filter(|_| matches!(answer, Answer::None))
    }

    fn find(&mut self, ranks: &[Rank], mut is_wanted: impl FnMut(Hit) -> bool) -> Answer {
        match self.find_over(&self.alphabet(0x7f), ranks, &mut is_wanted) {
            Answer::None => self.find_over(&self.alphabet(0xff), ranks, &mut is_wanted),
            answer => answer,
        }
    }

    /// One byte of each class up to `last`, and a legible one where there is a choice.
    fn alphabet(&self, last: u8) -> Vec<u8> {
        let mut bytes = Vec::from_iter((0..=last).filter(|&it| self.automaton.normalize(it) == it));
        bytes.sort_by_key(|it| (!it.is_ascii_lowercase(), !it.is_ascii_graphic()));
        let mut classes = FxHashSet::default();
        bytes.retain(|&byte| classes.insert(self.automaton.dfa.byte_classes().get(byte)));
        bytes
    }

    fn find_over(
        &mut self,
        alphabet: &[u8],
        ranks: &[Rank],
        is_wanted: &mut impl FnMut(Hit) -> bool,
    ) -> Answer {
        // A full cache is cleared, which makes the states at hand meaningless.
        let clear_count = self.cache.clear_count();
        let mut seen = FxHashSet::default();
        let starts = CONTEXTS.map(|previous| self.start(ranks, previous));
        let mut queue: VecDeque<_> = starts.into_iter().map(|it| (it, Vec::new())).collect();
        queue.retain(|(state, _)| seen.insert(state.clone()));
        while let Some((state, text)) = queue.pop_front() {
            for byte in [None].into_iter().chain(alphabet.iter().copied().map(Some)) {
                let next = self.step(&state, byte, clear_count);
                if self.cache.clear_count() != clear_count || seen.len() > MAX_STATES {
                    return Answer::TooCostly;
                }
                let Some(mut next) = next else { continue };
                // The automaton tells of a match one byte late, so this is one of `text`.
                if next.each.iter().all(LazyStateID::is_match) {
                    let whole = |rank: &Rank| self.automaton.rules[*rank].closer.is_none();
                    let matches = self.automaton.matches(self.cache, next.all);
                    let winner = matches.filter(whole).min().unwrap_or(ranks[0]);
                    if is_wanted(Hit { winner, extends_a_match: state.has_matched }) {
                        return Answer::Found(String::from_utf8_lossy(&text).into_owned());
                    }
                    next.has_matched = true;
                }
                if let Some(byte) = byte.filter(|_| seen.insert(next.clone())) {
                    queue.push_back((next, [&text[..], &[byte]].concat()));
                }
            }
        }
        Answer::None
    }

    fn start(&mut self, ranks: &[Rank], previous: Option<u8>) -> State {
        let all = self.automaton.start(self.cache, previous);
        let alone = |&rank: &Rank| {
            let anchored = Anchored::Pattern(PatternID::must(rank.into()));
            let config = start::Config::new().anchored(anchored).look_behind(previous);
            self.automaton.dfa.start_state(self.cache, &config).expect(Automaton::NEVER_GIVES_UP)
        };
        State { all, each: ranks.iter().map(alone).collect(), has_matched: false }
    }

    /// The state after a byte or the end of the text, unless a pattern in question dies of it.
    fn step(&mut self, state: &State, byte: Option<u8>, clear_count: usize) -> Option<State> {
        let mut next = state.clone();
        for part in next.each.iter_mut().chain([&mut next.all]) {
            if self.cache.clear_count() != clear_count {
                return None;
            }
            (*part, _) = self.automaton.step(self.cache, *part, byte.as_slice(), 0);
            if part.is_dead() {
                return None;
            }
        }
        Some(next)
    }
}
