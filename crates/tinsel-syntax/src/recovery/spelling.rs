//! What a faulty token may have been meant to be.

use rowan::{TextRange, TextSize};

use super::{Recovery, cost};
use crate::lexer::Fault;
use crate::spec::{MistakeId, TokenId};
use crate::text::size;
use crate::tokens::Token;

/// Longer tokens are neither keywords nor operators.
const MAX_LITERAL: u32 = 32;

/// Another way to read the text at a token.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    /// The text that is read so.
    pub(super) range: TextRange,
    /// `None` for trivia.
    pub(super) token: Option<TokenId>,
    pub(super) cost: u32,
    /// If `range` is the first line of a longer token that is taken to lack its closer: that token,
    /// and where the lexer has it end.
    pub(super) cut: Option<(TokenId, TextSize)>,
    pub(super) mistake: Option<MistakeId>,
}

impl Recovery<'_, '_> {
    /// `token`, or a comment between `offset` and it, as one that lacks its closer or holds a bad
    /// character.
    pub(super) fn broken_readings(&mut self, offset: TextSize, token: &Token) -> Vec<Reading> {
        let has_gap = token.range.start() > offset + TextSize::new(1);
        let comment = has_gap.then(|| self.lookahead.long_comment(offset)).flatten();
        let own = match token.fault {
            Some(Fault::Unterminated(id) | Fault::Malformed(id, _)) => {
                Some((id, token.range, cost::SLIP))
            }
            Some(Fault::Stray(_)) => None,
            None => Some((token.id, token.range, cost::CUT)),
        };
        let broken = comment.map(|(id, range)| (id, range, cost::CUT)).into_iter().chain(own);
        let reading = |(id, whole, cost): (TokenId, TextRange, u32)| {
            let range = TextRange::new(whole.start(), self.text.line_end(whole));
            let cut = (range != whole).then_some((id, whole.end()));
            let token = Some(id).filter(|&id| !self.parser.lexer.is_trivia(id));
            (cut.is_some() || cost == cost::SLIP).then_some(Reading {
                range,
                token,
                cost,
                cut,
                mistake: None,
            })
        };
        broken.filter_map(reading).collect()
    }

    /// The text from `token` on as another token. Whether the parser can take that is left open.
    pub(super) fn respellings(&mut self, token: &Token, is_stuck: bool) -> Vec<Reading> {
        let range = token.range;
        let whole = |id, cost| Reading { range, token: Some(id), cost, cut: None, mistake: None };
        let mut readings = Vec::new();
        if range.is_empty() || range.len() > MAX_LITERAL.into() {
            return readings;
        }
        let found = self.text.slice(range);
        for (id, mistake) in self.parser.names.mistakes.iter_enumerated() {
            if let Some(meant) = mistake.meant
                && self.parser.names.starts_with(&mistake.text, &found)
                && let Some(range) = self.find(&mistake.text, token)
            {
                readings.push(Reading { range, mistake: Some(id), ..whole(meant, cost::FORESEEN) });
            }
        }
        if token.fault.is_none() {
            let literals = self.near_literals(token, &found.to_lowercase(), is_stuck).into_iter();
            readings.extend(literals.map(|(id, cost)| whole(id, cost)));
        }
        readings
    }

    /// The range of `wanted`, if the text from `token` on is that and ends with a token.
    pub(super) fn find(&mut self, wanted: &str, token: &Token) -> Option<TextRange> {
        let range = TextRange::at(token.range.start(), size(wanted.len()));
        if token.range.is_empty() || token.range.end() > range.end() {
            return None;
        }
        let mut end = token.range.end();
        let is_same = |end| {
            let found = self.text.slice(TextRange::new(range.start(), end));
            self.parser.names.starts_with(wanted, &found)
        };
        while end <= range.end() && is_same(end) {
            if end == range.end() {
                return Some(range);
            }
            end = Some(self.lookahead.token_after(end).range).filter(|it| !it.is_empty())?.end();
        }
        None
    }

    /// The keywords that are one slip away from `token`, and the literals that begin with it.
    fn near_literals(&mut self, token: &Token, found: &str, is_stuck: bool) -> Vec<(TokenId, u32)> {
        let names = &self.parser.names;
        let is_word = found.chars().all(char::is_alphabetic);
        // A word is half typed only if nothing follows it yet, and a sign only if it does not fit.
        let may_be_half = !is_word && is_stuck
            || is_word && self.lookahead.token_after(token.range.end()).indent.is_some();
        // A single letter is one slip away from too many keywords.
        let may_be_slip = is_word && found.len() > 1 && names.literal(token.id).is_none();
        let near = names.lowercase_literals.iter().filter(|(id, _)| *id != token.id);
        near.filter_map(|(id, literal)| {
            let cost = if may_be_half && literal.starts_with(found) && *literal != found {
                let is_chance = found.len() <= 2 && names.begins_production(*id);
                if is_chance { cost::HALF_OPENER } else { cost::HALF_CLOSER }
            } else if may_be_slip && is_one_slip(found.as_bytes(), literal.as_bytes()) {
                cost::SLIP
            } else {
                return None;
            };
            Some((*id, cost))
        })
        .collect()
    }
}

/// Whether at most one letter was added, left out, changed, or swapped with the next.
fn is_one_slip(word: &[u8], keyword: &[u8]) -> bool {
    let same = word.iter().zip(keyword).take_while(|(a, b)| a == b).count();
    match (&word[same..], &keyword[same..]) {
        ([a, b, rest @ ..], [c, d, other @ ..]) if (a, b, rest) == (d, c, other) => true,
        ([_, rest @ ..], [_, other @ ..]) if rest == other => keyword.len() > 3,
        ([_, rest @ ..], other) | (other, [_, rest @ ..]) if rest == other => true,
        (rest, other) => rest == other,
    }
}
