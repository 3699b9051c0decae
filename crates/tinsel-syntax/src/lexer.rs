//! The lexer: all of a grammar's patterns in one lazily determinised automaton.
//!
//! It has no modes, so the token at an offset depends only on the text there: the byte before it,
//! and those up to [`Lexeme::reach`]. The automaton reads CR and CRLF as `\n`, unless a pattern
//! cannot match without a CR. The tokens that depend on the parser are in `soft` and `heredoc`.

mod ascii;
mod closer;
mod heredoc;
mod lazy;
mod outlook;
pub(crate) mod pattern;
mod scanner;
mod soft;
mod ties;

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::Hir;
use typed_index_collections::{TiSlice, TiVec};

use self::ascii::AsciiTable;
use self::closer::Closer;
pub(crate) use self::closer::MAX_WANTED;
pub(crate) use self::heredoc::HeredocRule;
pub use self::lazy::LazyToken;
pub(crate) use self::scanner::{LOOKBEHIND, Scanner, Stream};
pub(crate) use self::soft::SoftId;
use self::soft::{Soft, SoftToken};
use crate::lr::{BitSet, SoftMask};
use crate::pool::{Loan, Pool};
use crate::spec::{Pattern, Spec, TokenId};
use crate::{BuildError, Limits, index};

/// What `layout` skips even if the author does not.
const LAYOUT_BLANKS: &str = r"[ \t\x0c]+|\r?\n";

#[derive(Debug)]
pub(crate) struct Lexer {
    automaton: Automaton,
    ascii: AsciiTable,
    caches: Pool<Cache>,
    /// Of the author's tokens, and then of [`Lexer::end`], [`Lexer::invalid`] and [`Lexer::blank`].
    is_trivia: TiVec<TokenId, bool>,
    soft: Soft,
    heredocs: Vec<HeredocRule>,
    literals: BitSet,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lexeme {
    pub(crate) token: TokenId,
    pub(crate) end: usize,
    /// The end of the bytes that were looked at. The end of the text counts as a byte.
    pub(crate) reach: usize,
    pub(crate) fault: Option<Fault>,
}

impl Lexeme {
    /// For a text that has `len` more bytes before it.
    #[inline]
    pub(crate) fn moved(self, len: usize) -> Lexeme {
        Lexeme { end: self.end + len, reach: self.reach + len, ..self }
    }
}

/// Why some text is [`Lexer::invalid`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Stray(char),
    Unterminated(TokenId),
    Malformed(TokenId, char),
}

index! {
    /// A pattern of the automaton. The lowest wins a tie.
    struct Rank(u16);
}

#[derive(Debug)]
struct Automaton {
    dfa: DFA,
    rules: TiVec<Rank, Rule>,
    normalizes_line_breaks: bool,
}

#[derive(Debug)]
struct Rule {
    token: TokenId,
    /// Whether the author wrote it as a regular expression.
    is_regular: bool,
    closer: Option<Closer>,
}

impl Lexer {
    pub(crate) fn new(spec: &Spec, limits: &Limits) -> Result<Lexer, Vec<BuildError>> {
        let tokens = spec.tokens.keys().filter(|&it| !soft::stands_apart(&spec.tokens[it]));
        let blanks = spec.layout.as_ref().map(|_| LAYOUT_BLANKS);
        let mut lexer = Lexer::of_tokens(spec, tokens, blanks, limits)?;
        lexer.soft = Soft::new(spec, &lexer, limits)?;
        lexer.heredocs = HeredocRule::all(spec).map_err(|error| vec![error])?;
        for (id, token) in spec.tokens.iter_enumerated() {
            if let Pattern::Literal(_) = token.pattern {
                lexer.literals.insert(id.into());
            }
        }
        Ok(lexer)
    }

    /// `blanks` is a pattern for [`Lexer::blank`].
    fn of_tokens(
        spec: &Spec,
        tokens: impl IntoIterator<Item = TokenId>,
        blanks: Option<&str>,
        limits: &Limits,
    ) -> Result<Lexer, Vec<BuildError>> {
        let mut rules = compile_rules(spec, tokens)?;
        let too_large = {
            let heaviest = rules.iter().max_by_key(|(_, hir)| pattern::weight(hir));
            vec![BuildError::LexerTooLarge {
                token: heaviest.map_or(TokenId(0), |(rule, _)| rule.token),
            }]
        };
        let is_trivia: TiVec<TokenId, bool> =
            spec.tokens.iter().map(|it| it.skip).chain([false, false, true]).collect();
        if let Some(blanks) = blanks {
            let blank =
                Rule { token: TokenId::from(is_trivia.len() - 1), is_regular: false, closer: None };
            rules.extend(pattern::regular(blanks).map(|hir| (blank, hir)));
        }
        let automaton =
            Automaton::new(rules, limits.lexer_size).ok_or_else(|| too_large.clone())?;
        let ascii = AsciiTable::new(&automaton, &is_trivia, limits.lexer_size).ok_or(too_large)?;
        Ok(Lexer {
            automaton,
            ascii,
            caches: Pool::new(),
            is_trivia,
            soft: Soft::default(),
            heredocs: Vec::new(),
            literals: BitSet::default(),
        })
    }

    /// The end of the input.
    #[inline]
    pub(crate) fn end(&self) -> TokenId {
        TokenId::from(self.is_trivia.len() - 3)
    }

    /// Text that is no token. No state of the parser has an action for it.
    pub(crate) fn invalid(&self) -> TokenId {
        TokenId::from(self.is_trivia.len() - 2)
    }

    /// Trivia that the author did not declare.
    pub(crate) fn blank(&self) -> TokenId {
        TokenId::from(self.is_trivia.len() - 1)
    }

    #[inline]
    pub(crate) fn is_trivia(&self, token: TokenId) -> bool {
        self.is_trivia[token]
    }

    pub(crate) fn is_literal(&self, token: TokenId) -> bool {
        self.literals.contains(token.into())
    }

    /// For a soft keyword, the token that it is where it does not fit.
    #[inline]
    pub(crate) fn name_for(&self, token: TokenId) -> Option<TokenId> {
        *self.soft.names.get(token)?
    }

    pub(crate) fn soft_tokens(&self) -> &TiSlice<SoftId, SoftToken> {
        &self.soft.tokens
    }

    /// The soft tokens that can start as `text` does.
    #[inline]
    pub(crate) fn soft_starts(&self, text: &str) -> SoftMask {
        let mask = text.bytes().next().and_then(|byte| self.soft.starts.get(usize::from(byte)));
        mask.copied().unwrap_or(0)
    }

    pub(crate) fn heredocs(&self) -> &[HeredocRule] {
        &self.heredocs
    }

    fn lend_cache(&self) -> Loan<'_, Cache> {
        self.caches.lend(|| self.automaton.dfa.create_cache())
    }
}

/// The literals first, since they win ties.
fn compile_rules(
    spec: &Spec,
    tokens: impl IntoIterator<Item = TokenId>,
) -> Result<Vec<(Rule, Hir)>, Vec<BuildError>> {
    let (mut rules, mut errors) = (Vec::new(), Vec::new());
    for token in tokens {
        match compile_rule(spec, token) {
            Ok(rule) => rules.extend(rule),
            Err(error) => errors.push(error),
        }
    }
    rules.sort_by_key(|(rule, _)| !matches!(spec.tokens[rule.token].pattern, Pattern::Literal(_)));
    if errors.is_empty() { Ok(rules) } else { Err(errors) }
}

fn compile_rule(spec: &Spec, token: TokenId) -> Result<Option<(Rule, Hir)>, BuildError> {
    let bad = |message| BuildError::BadPattern { token, message };
    let pattern = &spec.tokens[token].pattern;
    let Some(hir) = pattern::expression(pattern, spec.ignore_case).map_err(bad)? else {
        return Ok(None);
    };
    if hir.properties().minimum_len() == Some(0) {
        return Err(BuildError::MatchesEmpty { token });
    }
    let closer = Closer::new(pattern, &hir, spec.ignore_case).map_err(bad)?;
    Ok(Some((Rule { token, is_regular: matches!(pattern, Pattern::Regex(_)), closer }, hir)))
}

impl Automaton {
    const NEVER_GIVES_UP: &str =
        "the lazy DFA has no quit bytes and no limit on clearing its cache";

    /// `None` if it needs more than `max_size` bytes.
    fn new(rules: Vec<(Rule, Hir)>, max_size: usize) -> Option<Automaton> {
        let (rules, hirs): (TiVec<Rank, Rule>, Vec<Hir>) = rules.into_iter().unzip();
        let config = thompson::Config::new()
            .which_captures(WhichCaptures::None)
            .nfa_size_limit(Some(max_size));
        let nfa = thompson::Compiler::new().configure(config).build_many_from_hir(&hirs).ok()?;
        let config = DFA::config()
            .match_kind(MatchKind::All)
            .starts_for_each_pattern(true)
            .cache_capacity(max_size);
        let dfa = DFA::builder().configure(config).build_from_nfa(nfa).ok()?;
        Some(Automaton {
            dfa,
            rules,
            normalizes_line_breaks: !hirs.iter().any(pattern::needs_carriage_return),
        })
    }

    #[inline]
    fn normalize(&self, byte: u8) -> u8 {
        if byte == b'\r' && self.normalizes_line_breaks { b'\n' } else { byte }
    }

    fn start(&self, cache: &mut Cache, previous: Option<u8>) -> LazyStateID {
        let config = start::Config::new()
            .anchored(Anchored::Yes)
            .look_behind(previous.map(|it| self.normalize(it)));
        self.dfa.start_state(cache, &config).expect(Self::NEVER_GIVES_UP)
    }

    /// Reads the byte, line break or end of the text at `at`. Returns the state and offset after it.
    #[inline]
    fn step(
        &self,
        cache: &mut Cache,
        state: LazyStateID,
        text: &[u8],
        at: usize,
    ) -> (LazyStateID, usize) {
        let (state, len) = match text[at..] {
            [] => (self.dfa.next_eoi_state(cache, state), 1),
            [b'\r', b'\n', ..] if self.normalizes_line_breaks => {
                (self.dfa.next_state(cache, state, b'\n'), 2)
            }
            [byte, ..] => (self.dfa.next_state(cache, state, self.normalize(byte)), 1),
        };
        (state.expect(Self::NEVER_GIVES_UP), at + len)
    }

    /// The rules that match up to the last byte that led to `state`, without that byte.
    #[inline]
    fn matches<'a>(
        &'a self,
        cache: &'a Cache,
        state: LazyStateID,
    ) -> impl Iterator<Item = Rank> + 'a {
        let len = if state.is_match() { self.dfa.match_len(cache, state) } else { 0 };
        (0..len)
            .map(move |index| Rank::from(self.dfa.match_pattern(cache, state, index).as_usize()))
    }
}
