//! What VS Code needs to comment lines out, match and close brackets, and indent.

use std::collections::BTreeSet;

use serde_json::{Map, Value, json};
use tinsel::ide::Category;
use tinsel_syntax::spec::Spec;

use super::indentation;
use super::lexicon::{Form, Lexicon};

const BRACKETS: [[&str; 2]; 3] = [["(", ")"], ["[", "]"], ["{", "}"]];
const QUOTES: [&str; 3] = ["\"", "'", "`"];

pub(super) fn derive(lexicon: &Lexicon, spec: &Spec) -> Value {
    let mut comments = Map::new();
    if let Some(marker) = &lexicon.line_comment {
        comments.insert("lineComment".to_owned(), json!(marker));
    }
    let blocks = lexicon.of(Category::Comment).filter_map(Form::delimiters);
    if let Some(block) = blocks.min_by_key(|(open, _)| open.len()) {
        comments.insert("blockComment".to_owned(), json!(block));
    }

    let is_in_language = |pair: &[&str; 2]| pair.iter().all(|it| lexicon.has_literal(it));
    let brackets = Vec::from_iter(BRACKETS.into_iter().filter(is_in_language));
    let strings = Vec::from_iter(lexicon.of(Category::String).map(Form::sample));
    let quotes = BTreeSet::from_iter(QUOTES.into_iter().filter(|quote| {
        strings.iter().any(|sample| sample.starts_with(quote) && sample.ends_with(quote))
    }));
    let pairs = Vec::from_iter(brackets.iter().copied().chain(quotes.iter().map(|&it| [it, it])));
    let closing = |[open, close]: &[&str; 2]| json!({ "open": open, "close": close, "notIn": ["string", "comment"] });

    let mut configuration = json!({
        "comments": comments,
        "brackets": brackets,
        "autoClosingPairs": Vec::from_iter(pairs.iter().map(closing)),
        "surroundingPairs": pairs,
    });
    if let Some((key, rules)) = indentation::derive(spec, lexicon.line_comment.as_deref()) {
        configuration[key] = rules;
    }
    configuration
}
