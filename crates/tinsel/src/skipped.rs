//! Text that recovery has skipped may declare or use any name in it.
//!
//! No rule sees that text. So a use in it leaves a variable "unused", and a declaration in it leaves
//! each use "undefined". A diagnostic that is about one of its words cannot be trusted, and is dropped.

use rustc_hash::FxHashSet;
use tinsel_syntax::SyntaxError;

use crate::{Diagnostic, Document};

/// A diagnostic on a longer text is about a construct, whatever names that holds.
const MAX_SUBJECT: usize = 200;
/// How much is read of one stretch of skipped text, which past a limit is all the rest.
const MAX_SKIPPED: usize = 1 << 16;

/// Drops those of `diagnostics` whose message and text share a word with the text that was skipped.
pub(crate) fn drop_doubtful(
    document: Document<'_>,
    errors: &[SyntaxError],
    diagnostics: &mut Vec<Diagnostic>,
) {
    let ranges = errors
        .iter()
        .flat_map(|error| &error.skipped)
        .map(|&it| std::ops::Range::<usize>::from(it));
    let texts: Vec<String> = ranges
        .filter(|it| it.len() <= MAX_SKIPPED)
        .filter_map(|it| document.slice(it).ok())
        .collect();
    let skipped: FxHashSet<&str> = texts.iter().flat_map(|text| words(text)).collect();
    if skipped.is_empty() {
        return;
    }
    let path = document.path();
    diagnostics.retain(|Diagnostic { message, location, .. }| {
        let is_subject = |word: &str| {
            let text = document.slice(location.range.clone()).unwrap_or_default();
            words(&text).any(|it| it == word)
        };
        let mut shared = words(message).filter(|word| skipped.contains(word));
        location.range.len() > MAX_SUBJECT || location.file != path || !shared.any(is_subject)
    });
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|char: char| !char.is_alphanumeric() && char != '_').filter(|word| !word.is_empty())
}
