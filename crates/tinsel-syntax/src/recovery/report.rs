//! From the incidents of a parse to its errors: one for each mistake, with the opener of what was
//! left unclosed.

use rowan::{TextRange, TextSize};

use super::incident::{Cause, Incident};
use super::names::{is_word, opening_bracket, quote};
use crate::bnf::{Rule, Symbol};
use crate::driver::Derivation;
use crate::spec::TokenId;
use crate::text::Text;
use crate::tree::{Kind, Place, Walker};
use crate::{Parser, Replacement, SyntaxError};

/// How many of the symbols that one repair inserted are looked at for a closer.
const MAX_INSERTED: usize = 8;

/// A construct that a repair has closed.
struct Unclosed {
    opener: TextRange,
    closer: TokenId,
    /// Whether the closer is the first symbol that was inserted.
    is_first: bool,
}

/// In the order of the text.
pub(crate) fn errors(parser: &Parser, text: &Text, derivation: &Derivation) -> Vec<SyntaxError> {
    let mut errors: Vec<SyntaxError> = Vec::new();
    let mut previous: Option<&Incident> = None;
    let mut walker = None;
    for incident in &derivation.incidents {
        if !previous.is_some_and(|previous| is_echo(incident, previous, text)) {
            let walker = walker.get_or_insert_with(|| Walker::new(parser, derivation.green()));
            let unclosed = unclosed(parser, text, walker, incident.applied.start());
            errors.push(error(parser, text, incident, unclosed));
        }
        if let Some(error) = errors.last_mut() {
            error.skipped.extend(incident.complaint.skipped);
        }
        previous = Some(incident);
    }
    errors.sort_by_key(|error| error.range.start());
    errors
}

/// Whether `incident` comes of the same mistake as the one before it.
fn is_echo(incident: &Incident, previous: &Incident, text: &Text) -> bool {
    match incident.cause {
        Cause::Parser => incident.stuck_at <= previous.echoes_until,
        Cause::Hint if previous.cause == Cause::Hint => previous.stuck_at == incident.stuck_at,
        // The construct is not finished because of an error in its last line.
        Cause::Hint => {
            let line = text.line_at(incident.applied.start());
            line.is_some_and(|line| previous.complaint.range.start() >= line.start)
        }
        Cause::Lexer | Cause::Limit => false,
    }
}

fn error(
    parser: &Parser,
    text: &Text,
    incident: &Incident,
    unclosed: Option<Unclosed>,
) -> SyntaxError {
    let complaint = &incident.complaint;
    let mut error = SyntaxError {
        is_limit: incident.cause == Cause::Limit,
        repair: complaint.repair.clone(),
        ..SyntaxError::new(complaint.range, complaint.message.clone())
    };
    let Some(unclosed) = unclosed.filter(|_| complaint.is_lack) else { return error };
    error.opener = Some(unclosed.opener);
    if unclosed.is_first {
        let opener = quote(&text.slice(unclosed.opener));
        let line = text.position(unclosed.opener.start()).line + 1;
        error.message = format!("the {opener} on line {line} is not closed: {}", error.message);
        error.repair = error.repair.map(|repair| on_own_line(parser, text, &unclosed, repair));
    }
    error
}

/// Moves the closer of a block of several lines to a new line, under that of its opener.
fn on_own_line(
    parser: &Parser,
    text: &Text,
    unclosed: &Unclosed,
    repair: Replacement,
) -> Replacement {
    let at = repair.range.start();
    let rest = text.slice(TextRange::at(at, text.rest_of_line(at)));
    let closer = parser.names.literal(unclosed.closer).filter(|&it| it == repair.text.trim());
    let (Some(closer), Some(first), Some(last)) =
        (closer, text.line_at(unclosed.opener.start()), text.line_at(at))
    else {
        return repair;
    };
    let is_block = (is_word(closer) || closer == "}") && first.start < last.start;
    if !is_block || !rest.trim().is_empty() {
        return repair;
    }
    let before = text.slice(TextRange::new(first.start, unclosed.opener.start()));
    let margin = &before[..before.len() - before.trim_start().len()];
    Replacement {
        text: format!("{}{margin}{closer}", text.line_break_before(last.start)),
        ..repair
    }
}

/// The first construct whose closer was inserted at `offset`.
fn unclosed(
    parser: &Parser,
    text: &Text,
    walker: &mut Walker<'_>,
    offset: TextSize,
) -> Option<Unclosed> {
    for index in 0..MAX_INSERTED {
        let leaf = walker.next_missing(offset)?;
        if let Symbol::Token(closer) = leaf.symbol
            && parser.names.is_closer(closer)
            && let Some(opener) = opener(parser, text, walker, closer, offset)
        {
            return Some(Unclosed { opener, closer, is_first: index == 0 });
        }
        walker.skip();
    }
    None
}

/// The token that the missing `closer`, at which `walker` stands, would close.
fn opener(
    parser: &Parser,
    text: &Text,
    walker: &Walker<'_>,
    closer: TokenId,
    at: TextSize,
) -> Option<TextRange> {
    let literals = |node: Place<'_>| -> Vec<(TokenId, &str, TextRange)> {
        let tokens = node.own_tokens(parser).take_while(|(_, range)| range.end() <= at);
        tokens.filter_map(|(id, range)| Some((id, parser.names.literal(id)?, range))).collect()
    };
    let mut nodes = walker.ancestors().rev();
    let node = nodes.next()?;
    let own = literals(node);
    if let Some(bracket) = opening_bracket(parser.names.literal(closer)?) {
        return own.iter().rfind(|(_, text, _)| text.contains(bracket)).map(|&(.., range)| range);
    }
    // A keyword that goes on with its production, as `then` does, closes nothing.
    let Kind::Rule(rule) = Kind::of(node.element) else { return None };
    let rule = &parser.bnf.rules[rule];
    if rule.slots.last()?.symbol != Symbol::Token(closer) {
        return None;
    }
    // The last keyword that begins a line, as `BEGIN` does after `VAR`, unless it is optional, as
    // `else` is. Otherwise the first.
    let is_heading = |&&(token, _, range): &&(TokenId, &str, TextRange)| {
        let is_variant = |it: &&Rule| (it.head, it.production) == (rule.head, rule.production);
        let mut variants = parser.bnf.rules.iter().filter(is_variant);
        text.line_at(range.start()).is_some_and(|line| line.is_blank)
            && variants.all(|it| it.symbols().any(|symbol| symbol == Symbol::Token(token)))
    };
    let mut words = own.iter().filter(|(_, text, _)| is_word(text));
    let word = words.clone().rfind(is_heading).or(words.next());
    // The body of a function may be a node of its own, without the keyword.
    let outer = || literals(nodes.next()?).into_iter().rfind(|(_, text, _)| is_word(text));
    word.copied().or_else(outer).map(|(.., range)| range)
}
