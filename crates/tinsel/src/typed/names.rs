//! From a grammar's names to Rust's. Any name that the notation allows gives a legal one.

use rustc_hash::FxHashSet;
use tinsel_grammar::{Grammar, Production};
use unicode_ident::{is_xid_continue, is_xid_start};
use unicode_normalization::UnicodeNormalization;

/// Those of all editions, and the reserved ones.
const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum \
    extern false final fn for gen if impl in let loop macro match mod move mut override priv pub ref \
    return static struct trait true try type typeof unsafe unsized use virtual where while yield";

/// Keywords that not even `r#` makes names.
const PATH_KEYWORDS: [&str; 4] = ["crate", "self", "Self", "super"];

/// The names that are taken in one of Rust's namespaces.
#[derive(Clone)]
pub(super) struct Namespace(FxHashSet<String>);

impl Namespace {
    pub(super) fn new(taken: &[&str]) -> Namespace {
        Namespace(taken.iter().map(|&name| name.to_owned()).collect())
    }

    /// The name in `CamelCase`, with a number after it if it is taken.
    pub(super) fn camel(&mut self, name: &str) -> String {
        self.take(words(name).iter().map(|word| capitalize(word)).collect(), "")
    }

    /// For a name that the host declares too.
    pub(super) fn as_written(&mut self, name: &str) -> String {
        self.take(name.to_owned(), "_")
    }

    /// The name in `snake_case`, with a number after it if it is taken.
    pub(super) fn snake(&mut self, name: &str) -> String {
        self.take(snake(name), "_")
    }

    /// The same, but first tries `suffix` in place of a number.
    pub(super) fn snake_or(&mut self, name: &str, suffix: &str) -> String {
        let is_taken = self.0.contains(&legalize(&snake(name)));
        self.snake(&if is_taken { format!("{name}_{suffix}") } else { name.to_owned() })
    }

    fn take(&mut self, name: String, separator: &str) -> String {
        let mut candidate = legalize(&name);
        for number in 2.. {
            if self.0.insert(candidate.clone()) {
                break;
            }
            candidate = legalize(&format!("{name}{separator}{number}"));
        }
        candidate
    }
}

/// Splits at `_` and before a capital that follows a small letter. A prime is a word.
fn words(name: &str) -> Vec<String> {
    let (mut spaced, mut follows_lowercase) = (String::new(), false);
    for char in name.chars() {
        match char {
            '\'' | '′' => spaced += "_prime",
            _ if char.is_uppercase() && follows_lowercase => spaced.extend(['_', char]),
            _ => spaced.push(char),
        }
        follows_lowercase = char.is_lowercase();
    }
    spaced.split('_').filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

fn snake(name: &str) -> String {
    words(name).join("_").to_lowercase()
}

fn capitalize(word: &str) -> String {
    let mut chars = word.chars();
    let first = chars.next().into_iter().flat_map(char::to_uppercase);
    let is_shouted = !word.contains(char::is_lowercase);
    let rest = if is_shouted { chars.as_str().to_lowercase() } else { chars.collect() };
    first.chain(rest.chars()).collect()
}

/// Rust compares names in normal form C, and allows fewer letters than the notation.
fn legalize(name: &str) -> String {
    let spell = |char: char| match is_xid_continue(char) {
        true => char.to_string(),
        false => format!("u{:x}", u32::from(char)),
    };
    let name: String = name.nfc().map(spell).collect::<String>().nfc().collect();
    match name.chars().next() {
        None => "unnamed".to_owned(),
        Some(first) if !is_xid_start(first) => format!("_{name}"),
        _ if PATH_KEYWORDS.contains(&&*name) => name + "_",
        _ if KEYWORDS.split_whitespace().any(|keyword| keyword == name) => format!("r#{name}"),
        _ => name,
    }
}

/// A name for a production that has no `as`: its first literals, or else its first children.
pub(super) fn describe(grammar: &Grammar, production: &Production) -> String {
    const MOST_PARTS: usize = 3;
    let parsed = || production.children.iter().filter(|child| child.built_by.is_none());
    let literals = parsed().filter_map(|it| it.name.strip_prefix('"')?.strip_suffix('"'));
    let mut parts = Vec::from_iter(literals.map(spell_out));
    if parts.is_empty() {
        parts.extend(parsed().map(|child| match child.symbol {
            Some(symbol) => grammar.symbols[symbol].name.clone(),
            None => spell_out(&child.name.replace(['(', ')', '"', '|'], " ")),
        }));
    }
    parts.retain(|part| !words(part).is_empty());
    parts.truncate(MOST_PARTS);
    match parts.is_empty() {
        true if parsed().next().is_none() => "Empty".to_owned(),
        true => "Tokens".to_owned(),
        false => parts.join("_"),
    }
}

/// A closing bracket adds nothing to its opening one.
fn spell_out(literal: &str) -> String {
    const SIGNS: &str = "+plus -minus *star /slash %percent =equals <less >greater !bang ?question \
        &ampersand |bar ^caret ~tilde .dot ,comma :colon ;semicolon (parens [brackets {braces #hash \
        @at $dollar";
    let spell = |char: char| match SIGNS.split_whitespace().find_map(|it| it.strip_prefix(char)) {
        Some(word) => format!("_{word}_"),
        None if char.is_alphanumeric() => char.to_string(),
        None => "_".to_owned(),
    };
    literal.chars().map(spell).collect()
}
