//! From a token's pattern to a regular expression that the automaton can run.

use regex_syntax::ParserBuilder;
use regex_syntax::hir::literal::{Extractor, Literal};
use regex_syntax::hir::{Capture, Class, Hir, HirKind, Look, Repetition};

use crate::spec::Pattern;

/// What the automaton matches: the whole token, or the opener of a delimited one.
pub(super) fn expression(pattern: &Pattern, ignore_case: bool) -> Result<Option<Hir>, String> {
    Ok(Some(match pattern {
        Pattern::Literal(text) | Pattern::Nested { open: text, .. } if ignore_case => {
            parse(&regex_syntax::escape(text), ParserBuilder::new().case_insensitive(true))?
        }
        Pattern::Literal(text) | Pattern::Nested { open: text, .. } => {
            Hir::literal(text.as_bytes())
        }
        Pattern::Regex(regex) | Pattern::Until { open: regex, .. } => regular(regex)?,
        Pattern::Heredoc { .. } | Pattern::External => return Ok(None),
    }))
}

pub(super) fn regular(regex: &str) -> Result<Hir, String> {
    let hir = parse(regex, &ParserBuilder::new())?;
    Ok(if hir.properties().look_set().contains_word_unicode() {
        ascii_boundaries(hir)
    } else {
        hir
    })
}

fn parse(regex: &str, options: &ParserBuilder) -> Result<Hir, String> {
    options.build().parse(regex).map_err(|error| match error {
        regex_syntax::Error::Parse(error) => error.kind().to_string(),
        regex_syntax::Error::Translate(error) => error.kind().to_string(),
        other => other.to_string(),
    })
}

/// An automaton over bytes cannot tell where a Unicode word ends.
fn ascii_boundaries(hir: Hir) -> Hir {
    let each = |hirs: Vec<Hir>| hirs.into_iter().map(ascii_boundaries).collect();
    let boxed = |hir: Box<Hir>| Box::new(ascii_boundaries(*hir));
    if !hir.properties().look_set().contains_word_unicode() {
        return hir;
    }
    match hir.into_kind() {
        HirKind::Concat(hirs) => Hir::concat(each(hirs)),
        HirKind::Alternation(hirs) => Hir::alternation(each(hirs)),
        HirKind::Repetition(it) => Hir::repetition(Repetition { sub: boxed(it.sub), ..it }),
        HirKind::Capture(it) => Hir::capture(Capture { sub: boxed(it.sub), ..it }),
        HirKind::Look(Look::WordUnicodeNegate) => Hir::look(Look::WordAsciiNegate),
        HirKind::Look(Look::WordStartUnicode) => Hir::look(Look::WordStartAscii),
        HirKind::Look(Look::WordEndUnicode) => Hir::look(Look::WordEndAscii),
        HirKind::Look(Look::WordStartHalfUnicode) => Hir::look(Look::WordStartHalfAscii),
        HirKind::Look(Look::WordEndHalfUnicode) => Hir::look(Look::WordEndHalfAscii),
        _ => Hir::look(Look::WordAscii),
    }
}

/// All that the pattern matches, if that is a few texts whatever stands around them.
pub(crate) fn texts(regex: &str) -> Option<Vec<String>> {
    let hir = regular(regex).ok().filter(|hir| hir.properties().look_set().is_empty())?;
    hir.properties().maximum_len()?;
    let found = Extractor::new().extract(&hir);
    let text =
        |it: &Literal| String::from_utf8(it.as_bytes().to_vec()).ok().filter(|_| it.is_exact());
    found.literals()?.iter().map(text).collect()
}

/// Whether every match holds a carriage return.
pub(super) fn needs_carriage_return(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.contains(&b'\r'),
        HirKind::Concat(hirs) => hirs.iter().any(needs_carriage_return),
        HirKind::Alternation(hirs) => hirs.iter().all(needs_carriage_return),
        HirKind::Repetition(it) => it.min > 0 && needs_carriage_return(&it.sub),
        HirKind::Capture(it) => needs_carriage_return(&it.sub),
        HirKind::Empty | HirKind::Class(_) | HirKind::Look(_) => false,
    }
}

/// A rough count of the automaton's states for `hir`, to name the culprit when they are too many.
pub(super) fn weight(hir: &Hir) -> u64 {
    let parts = hir.kind().subs().iter().map(weight).fold(1, u64::saturating_add);
    match hir.kind() {
        HirKind::Repetition(it) => parts.saturating_mul(it.max.unwrap_or(it.min).max(1).into()),
        HirKind::Class(Class::Unicode(class)) => 1 + class.ranges().len() as u64 / 64,
        _ => parts,
    }
}
