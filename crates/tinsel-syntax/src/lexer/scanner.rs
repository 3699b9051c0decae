//! Finding one token by the longest match, in time that is linear over a whole text.

use std::ops::Range;

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::Cache;
use regex_automata::util::start;
use regex_automata::{Anchored, PatternID};
use rowan::TextRange;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::ascii::Batch;
use super::{Automaton, Fault, Lexeme, Lexer, Rank};
use crate::pool::Loan;
use crate::spec::TokenId;
use crate::text::{BYTE_ORDER_MARK, is_line_break};

/// How many bytes before a token a text must hold, unless it holds the start of the document.
pub(crate) const LOOKBEHIND: usize = BYTE_ORDER_MARK.len() + 1;
/// Runs of the automaton are remembered at the multiples of this.
const STRIDE: usize = 32;
/// A token of more bytes than this is worth remembering.
const LONG: usize = 512;

/// The lexer at work on one text.
pub(crate) struct Scanner<'a> {
    lexer: &'a Lexer,
    cache: Option<Loan<'a, Cache>>,
    /// How the automaton goes on from these offsets and states. This is Reps' memo for maximal
    /// munch, which holds the dead ends, and it also holds long tokens: in soft text that has `//`
    /// all along a line, each begins a comment that the parser does not take.
    memo: FxHashMap<(usize, LazyStateID), Rest>,
    /// Before this offset the fast path, which has no memo, is not tried.
    careful_until: usize,
    /// The last long token that started inside no other.
    long: Range<usize>,
    /// For each rule with a fixed closer, its last search. Soft text may hold thousands of openers
    /// that the parser does not take, and each would search as far again.
    searches: SmallVec<[Search; 2]>,
}

/// From any of these offsets, the token of this rule ends at `end`.
struct Search {
    rank: Rank,
    from: Range<usize>,
    end: Option<usize>,
}

/// What the rest of a run finds, as in [`Matches`]. It has no opener.
#[derive(Clone, Copy)]
struct Rest {
    whole: Option<(Rank, usize)>,
    reach: usize,
}

/// What one run of the automaton found.
#[derive(Default)]
struct Matches {
    /// The best rule that matches a whole token, and the token's end.
    whole: Option<(Rank, usize)>,
    /// The rules whose openers match, each with its longest.
    openers: SmallVec<[(Rank, usize); 2]>,
    reach: usize,
}

impl<'a> Scanner<'a> {
    pub(crate) fn new(lexer: &'a Lexer) -> Scanner<'a> {
        let (memo, long, searches) = Default::default();
        Scanner { lexer, cache: None, memo, careful_until: LOOKBEHIND, long, searches }
    }

    /// Prepares for another text.
    pub(crate) fn reset(&mut self) {
        self.memo.clear();
        self.searches.clear();
        (self.careful_until, self.long) = (LOOKBEHIND, 0..0);
    }

    #[inline]
    pub(crate) fn scan(&mut self, text: &str, start: usize) -> Lexeme {
        if start >= self.careful_until
            && let Some((token, end)) = self.lexer.ascii.scan(text.as_bytes(), start)
            && (end - start <= LONG || !self.overlaps_long(start..end))
        {
            return Lexeme { token, end, reach: end + 1, fault: None };
        }
        self.scan_with_care(text, start)
    }

    /// Notes a long token. If it starts inside the last, many more may, and the memo pays.
    #[cold]
    fn overlaps_long(&mut self, token: Range<usize>) -> bool {
        let overlaps = self.long.start < token.start && token.start < self.long.end;
        if !overlaps {
            self.long = token;
        }
        overlaps
    }

    #[inline(never)]
    fn scan_with_care(&mut self, text: &str, start: usize) -> Lexeme {
        let lexer = self.lexer;
        if start == text.len() {
            return Lexeme { token: lexer.end(), end: start, reach: start + 1, fault: None };
        }
        if start == 0 && text.starts_with(BYTE_ORDER_MARK) {
            let end = BYTE_ORDER_MARK.len();
            return Lexeme { token: lexer.blank(), end, reach: end, fault: None };
        }
        let Matches { whole, openers, mut reach } = self.run(text, start);
        let mut best = whole.map(|(rank, end)| (end, rank, true));
        for (rank, body) in openers {
            let end = self.close(rank, text, start..body);
            let found = (end.unwrap_or(text.len()), rank, end.is_some());
            reach = reach.max(found.0 + 1);
            if best.is_none_or(|(end, rank, _)| (found.0, rank) > (end, found.1)) {
                best = Some(found);
            }
        }
        let Some((end, rank, is_closed)) = best else {
            // Mostly no pattern gets past the first byte, and none need be asked how far it got.
            let (fault, end) =
                if reach <= start + 2 { stray(text, start) } else { self.diagnose(text, start) };
            return Lexeme {
                token: lexer.invalid(),
                end,
                reach: reach.max(end + 1),
                fault: Some(fault),
            };
        };
        let token = lexer.automaton.rules[rank].token;
        if is_closed {
            return Lexeme { token, end, reach, fault: None };
        }
        Lexeme { token: lexer.invalid(), end, reach, fault: Some(Fault::Unterminated(token)) }
    }

    /// The end of the token that has this opener. `None` if the text ends first.
    fn close(&mut self, rank: Rank, text: &str, opener: Range<usize>) -> Option<usize> {
        let closer = self.lexer.automaton.rules[rank].closer.as_ref()?;
        let is_same = |search: &&Search| search.rank == rank && search.from.contains(&opener.end);
        if let Some(search) = self.searches.iter().find(is_same) {
            return search.end;
        }
        let end = closer.end(text, opener.start, opener.end);
        if let Some(len) = closer.fixed_len() {
            let from = opener.end..end.unwrap_or(text.len()).saturating_sub(len);
            self.searches.retain(|search| search.rank != rank);
            self.searches.push(Search { rank, from, end });
        }
        end
    }

    fn run(&mut self, text: &str, start: usize) -> Matches {
        let automaton = &self.lexer.automaton;
        let cache = &mut **self.cache.get_or_insert_with(|| self.lexer.lend_cache());
        let clear_count = cache.clear_count();
        let is_first = start == 0 || &text[..start] == BYTE_ORDER_MARK;
        let mut state = automaton.start(cache, (!is_first).then(|| text.as_bytes()[start - 1]));
        let mut matches = Matches::default();
        let mut trail: SmallVec<[(usize, LazyStateID); 4]> = SmallVec::new();
        let mut at = start;
        matches.reach = loop {
            if at.is_multiple_of(STRIDE) && cache.clear_count() == clear_count {
                if let Some(&Rest { whole, reach }) = self.memo.get(&(at, state)) {
                    matches.whole = whole.or(matches.whole);
                    break reach;
                }
                trail.push((at, state));
            }
            let next;
            (state, next) = automaton.step(cache, state, text.as_bytes(), at);
            if state.is_match() {
                matches.add(automaton, automaton.matches(cache, state), at);
            }
            if state.is_dead() || next > text.len() {
                // After a carriage return it has peeked for a line feed.
                break next + 1;
            }
            at = next;
        };
        let is_cleared = cache.clear_count() != clear_count;
        let Matches { whole, ref openers, reach } = matches;
        // Of a usual token, only what the automaton read beyond it is worth remembering.
        let is_usual = |&end: &usize| end - start <= LONG || !self.overlaps_long(start..end);
        let usual_end = whole.map(|(_, end)| end).filter(is_usual);
        let passed = openers.iter().map(|&(_, end)| end).chain(usual_end).max();
        trail.retain(|&mut (at, _)| Some(at) > passed);
        if is_cleared {
            self.memo.clear();
        } else if trail.len() > 1 {
            let rest = |at| Rest { whole: whole.filter(|&(_, end)| end >= at), reach };
            self.memo.extend(trail.into_iter().map(|(at, state)| ((at, state), rest(at))));
            self.careful_until = self.careful_until.max(reach);
        }
        matches
    }

    /// Why no token matches at `start`, and how much text to give up: at most the line.
    fn diagnose(&mut self, text: &str, start: usize) -> (Fault, usize) {
        let automaton = &self.lexer.automaton;
        let cache = &mut **self.cache.get_or_insert_with(|| self.lexer.lend_cache());
        let clear_count = cache.clear_count();
        let patterns = automaton.rules.iter_enumerated().filter(|(_, rule)| rule.is_regular);
        let stuck = patterns
            .rev()
            .map(|(rank, rule)| (progress(automaton, cache, rank, text, start), rule.token));
        let stuck = stuck.max_by_key(|&(end, _)| end).filter(|&(end, _)| end > start);
        if cache.clear_count() != clear_count {
            self.memo.clear();
        }
        let Some((end, token)) = stuck else { return stray(text, start) };
        let quote = text[start..].chars().next().filter(|first| matches!(first, '"' | '\'' | '`'));
        match (text[end..].chars().next().filter(|&it| !is_line_break(it)), quote) {
            (None, _) => (Fault::Unterminated(token), end),
            (Some(char), Some(quote)) => {
                let rest = &text[end..];
                let len = rest.find([quote, '\n', '\r']).unwrap_or(rest.len());
                (
                    Fault::Malformed(token, char),
                    end + len + usize::from(rest[len..].starts_with(quote)),
                )
            }
            (Some(char), None) => (Fault::Malformed(token, char), end),
        }
    }
}

/// The tokens of a whole text, without trivia, as fast as they can be had.
pub(crate) struct Stream<'a> {
    scanner: Scanner<'a>,
    text: &'a str,
    batch: Box<Batch>,
    /// The part of `batch` that has not been handed out.
    ready: Range<usize>,
    offset: usize,
}

impl<'a> Stream<'a> {
    pub(crate) fn new(lexer: &'a Lexer, text: &'a str) -> Stream<'a> {
        let batch = Box::new([(TokenId(0), 0, 0); _]);
        Stream { scanner: Scanner::new(lexer), text, batch, ready: 0..0, offset: 0 }
    }

    #[inline]
    pub(crate) fn next(&mut self) -> (TokenId, TextRange) {
        while self.ready.is_empty() {
            self.refill();
        }
        let (token, start, end) = self.batch[self.ready.start];
        self.ready.start += 1;
        (token, TextRange::new(start.into(), end.into()))
    }

    /// Reads as many tokens as the fast path can, or else one.
    #[inline(never)]
    fn refill(&mut self) {
        let (lexer, start) = (self.scanner.lexer, self.offset);
        let mut len = 0;
        if start >= self.scanner.careful_until {
            (len, self.offset) =
                lexer.ascii.scan_batch(self.text.as_bytes(), start, &mut self.batch);
        }
        if self.offset == start {
            let Lexeme { token, end, .. } = self.scanner.scan(self.text, start);
            self.batch[0] = (token, start as u32, end as u32);
            (len, self.offset) = (usize::from(!lexer.is_trivia(token)), end);
        }
        self.ready = 0..len;
    }
}

impl Matches {
    fn add(&mut self, automaton: &Automaton, ranks: impl Iterator<Item = Rank>, end: usize) {
        for rank in ranks {
            if automaton.rules[rank].closer.is_some() {
                self.openers.retain(|(other, _)| *other != rank);
                self.openers.push((rank, end));
            } else if self.whole.is_none_or(|(best, best_end)| best_end < end || rank < best) {
                self.whole = Some((rank, end));
            }
        }
    }
}

fn stray(text: &str, start: usize) -> (Fault, usize) {
    let char = text[start..].chars().next().unwrap_or_default();
    (Fault::Stray(char), start + char.len_utf8())
}

/// How far along the line the text at `start` is the beginning of a match of one rule.
fn progress(
    automaton: &Automaton,
    cache: &mut Cache,
    rank: Rank,
    text: &str,
    start: usize,
) -> usize {
    let config = start::Config::new()
        .anchored(Anchored::Pattern(PatternID::must(rank.into())))
        .look_behind(text[..start].bytes().next_back());
    let Ok(mut state) = automaton.dfa.start_state(cache, &config) else { return start };
    let mut at = start;
    while text.as_bytes().get(at).is_some_and(|&byte| !is_line_break(byte.into())) {
        (state, _) = automaton.step(cache, state, text.as_bytes(), at);
        if state.is_dead() {
            break;
        }
        at += 1;
    }
    text.floor_char_boundary(at)
}
