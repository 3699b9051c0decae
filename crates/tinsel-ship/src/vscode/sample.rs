//! A shortest text that a pattern matches, by which to tell what kind of token it makes.

use regex_syntax::hir::{Class, Hir, HirKind};

/// The characters to take from a class, best first: those that show most plainly what a token is.
const TELLING: &str = "x0 _";

/// `groups` gets the text of each group that takes part, by its number.
pub(super) fn shortest(hir: &Hir, groups: &mut Vec<(u32, String)>) -> String {
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => String::new(),
        HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0).into_owned(),
        HirKind::Class(class) => {
            let telling = TELLING.chars().find(|&it| contains(class, it));
            String::from_iter(telling.or_else(|| ranges(class).first().map(|range| range.0)))
        }
        HirKind::Repetition(it) => shortest(&it.sub, groups).repeat(it.min as usize),
        HirKind::Capture(it) => {
            let text = shortest(&it.sub, groups);
            groups.push((it.index, text.clone()));
            text
        }
        HirKind::Concat(parts) => parts.iter().map(|part| shortest(part, groups)).collect(),
        HirKind::Alternation(choices) => {
            let choice = choices.iter().min_by_key(|it| it.properties().minimum_len());
            choice.map(|it| shortest(it, groups)).unwrap_or_default()
        }
    }
}

pub(super) fn of(hir: &Hir) -> String {
    shortest(hir, &mut Vec::new())
}

/// Whether some match has a line break in it.
pub(super) fn spans_lines(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.contains(&b'\n'),
        HirKind::Class(class) => contains(class, '\n'),
        other => other.subs().iter().any(spans_lines),
    }
}

/// Each with its first and its last character.
pub(super) fn ranges(class: &Class) -> Vec<(char, char)> {
    match class {
        Class::Unicode(it) => it.iter().map(|it| (it.start(), it.end())).collect(),
        Class::Bytes(it) => it.iter().map(|it| (it.start().into(), it.end().into())).collect(),
    }
}

fn contains(class: &Class, wanted: char) -> bool {
    ranges(class).iter().any(|&(first, last)| (first..=last).contains(&wanted))
}
