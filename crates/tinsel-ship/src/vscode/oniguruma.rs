//! Writes a token's pattern for Oniguruma, the engine that runs TextMate grammars.
//!
//! The two syntaxes differ in many corners, so a pattern is printed anew from its parsed form. They
//! also differ in meaning: our lexer takes the longest match, and Oniguruma the first alternative
//! that matches. [`longest_first`] orders alternatives so that the two mostly agree.

use std::cmp::Reverse;
use std::sync::LazyLock;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look};

use super::sample;

/// Classes that both engines know by name, and that would take hundreds of ranges to spell out.
static NAMED: LazyLock<Vec<(&str, ClassUnicode)>> = LazyLock::new(|| {
    let class = |name| match regex_syntax::parse(name).map(Hir::into_kind) {
        Ok(HirKind::Class(Class::Unicode(class))) => Some((name, class)),
        _ => None,
    };
    let names = [r"\w", r"\p{XID_Continue}", r"\p{XID_Start}", r"\p{L}", r"\p{N}", r"\d", r"\s"];
    names.into_iter().filter_map(class).collect()
});

/// Whether the groups of a pattern keep their numbers, as a closer that repeats one needs.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Groups {
    Numbered,
    Plain,
}

pub(super) fn pattern(hir: &Hir, groups: Groups) -> String {
    let print = |hir| pattern(hir, groups);
    match hir.kind() {
        HirKind::Empty => String::new(),
        HirKind::Literal(it) => literal(&String::from_utf8_lossy(&it.0)),
        HirKind::Class(it) => class(it),
        HirKind::Look(it) => look(*it).to_owned(),
        HirKind::Capture(it) if groups == Groups::Numbered => format!("({})", print(&it.sub)),
        HirKind::Capture(it) => print(&it.sub),
        HirKind::Concat(parts) => parts.iter().map(print).collect(),
        HirKind::Alternation(choices) => {
            let mut choices = Vec::from_iter(choices);
            if groups == Groups::Plain {
                choices.sort_by_key(|it| longest_first(it));
            }
            format!("(?:{})", Vec::from_iter(choices.into_iter().map(print)).join("|"))
        }
        HirKind::Repetition(it) => {
            let count = match (it.min, it.max) {
                (0, None) => "*".to_owned(),
                (1, None) => "+".to_owned(),
                (0, Some(1)) => "?".to_owned(),
                (min, None) => format!("{{{min},}}"),
                (min, Some(max)) => format!("{{{min},{max}}}"),
            };
            match it.sub.kind() {
                HirKind::Class(_) | HirKind::Alternation(_) => print(&it.sub) + &count,
                _ => format!("(?:{}){count}", print(&it.sub)),
            }
        }
    }
}

/// A key that puts `0x[0-9a-f]+` and `[0-9]+\.[0-9]+` before `[0-9]+`, which matches their start.
pub(super) fn longest_first(hir: &Hir) -> impl Ord + use<> {
    Reverse(hir.properties().minimum_len())
}

/// Matches just this text, in Oniguruma and in JavaScript.
pub(super) fn literal(text: &str) -> String {
    text.chars().map(|it| character(it, r"\^$.|?*+()[]{}")).collect()
}

fn character(it: char, special: &str) -> String {
    match it {
        '\n' => r"\n".to_owned(),
        '\r' => r"\r".to_owned(),
        '\t' => r"\t".to_owned(),
        _ if special.contains(it) => format!(r"\{it}"),
        _ if it == ' ' || it.is_ascii_graphic() || it.is_alphanumeric() => it.to_string(),
        _ => format!(r"\x{{{:x}}}", u32::from(it)),
    }
}

fn class(class: &Class) -> String {
    let ranges = sample::ranges(class).into_iter();
    let inside = ClassUnicode::new(ranges.map(|(first, last)| ClassUnicodeRange::new(first, last)));
    let mut outside = inside.clone();
    outside.negate();
    match (members(inside), members(outside)) {
        (inside, _) if inside.is_empty() => "(?!)".to_owned(),
        (_, outside) if outside.is_empty() => r"[\s\S]".to_owned(),
        (inside, outside) if outside.len() < inside.len() => format!("[^{outside}]"),
        (inside, _) => format!("[{inside}]"),
    }
}

/// What stands between the brackets of a class.
fn members(mut class: ClassUnicode) -> String {
    let mut text = String::new();
    for (name, named) in NAMED.iter() {
        let mut lacking = named.clone();
        lacking.difference(&class);
        if lacking.ranges().is_empty() {
            text += name;
            class.difference(named);
        }
    }
    let member = |it| character(it, r"\^-[]&");
    for range in class.iter() {
        text += &member(range.start());
        if range.len() > 1 {
            text += &format!("-{}", member(range.end()));
        }
    }
    text
}

fn look(look: Look) -> &'static str {
    match look {
        Look::Start => r"\A",
        Look::StartLF | Look::StartCRLF => "^",
        // A TextMate grammar sees one line at a time.
        Look::End | Look::EndLF | Look::EndCRLF => "$",
        Look::WordAsciiNegate | Look::WordUnicodeNegate => r"\B",
        Look::WordStartHalfAscii | Look::WordStartHalfUnicode => r"(?<!\w)",
        Look::WordEndHalfAscii | Look::WordEndHalfUnicode => r"(?!\w)",
        _ => r"\b",
    }
}
