//! A TextMate grammar, which colours a file before the server has answered, and tells the editor
//! where strings and comments are.
//!
//! Of the rules that match at one place TextMate takes the first, where our lexer takes the longest
//! match. So the rules are ordered to give the same result for the usual kinds of token. Where they
//! do not, the server's semantic tokens correct the colours.

use std::cmp::Reverse;

use regex_syntax::hir::{Hir, HirKind};
use serde_json::{Map, Value, json};
use tinsel::ide::Category;

use super::lexicon::{Entry, Form, Lexicon};
use super::oniguruma::{self, Groups, literal};

/// In the order of their rules. Keywords come before names, which match them too. Names come
/// before operators, and need a rule so that no keyword or number is found inside one.
const SCOPES: [(Category, &str); 7] = [
    (Category::Comment, "comment"),
    (Category::String, "string.quoted"),
    (Category::Number, "constant.numeric"),
    (Category::Keyword, "keyword.control"),
    (Category::Name, "variable.other"),
    (Category::Operator, "keyword.operator"),
    (Category::Punctuation, "punctuation"),
];

pub(super) fn derive(lexicon: &Lexicon, language_id: &str) -> Value {
    let (mut patterns, mut repository) = (Vec::new(), Map::new());
    for (category, scope) in SCOPES {
        let name = format!("{scope}.{language_id}");
        let mut forms = Vec::from_iter(lexicon.of(category));
        // `"""` before `"`, and `--[[` before `--`.
        forms.sort_by_cached_key(|form| {
            Reverse(form.delimiters().map_or_else(|| form.sample(), |(open, _)| open).len())
        });
        for form in forms {
            let Some(mut rule) = rule(form, &mut repository) else { continue };
            rule["name"] = json!(name);
            patterns.push(rule);
        }
        if let Some(literals) = literals(lexicon, category) {
            patterns.push(json!({ "name": name, "match": literals }));
        }
    }
    json!({ "scopeName": format!("source.{language_id}"), "patterns": patterns, "repository": repository })
}

/// Literals have none of their own, since one pattern finds all those of a category.
fn rule(form: &Form, repository: &mut Map<String, Value>) -> Option<Value> {
    let print = |hir: &Hir| oniguruma::pattern(hir, Groups::Plain);
    Some(match form {
        Form::Literal(_) => return None,
        Form::Pattern(hir) => json!({ "match": print(hir) }),
        Form::Repeated { open, body, close } => {
            // A string that is not closed ends where its pattern cannot go on, as at a line's end.
            let end = format!(r"{}|(?!{})(?=[\s\S])", print(close), print(body));
            json!({ "begin": print(open), "end": end, "patterns": [{ "match": print(body) }] })
        }
        Form::Until { open, close } => {
            let groups = (1..=9).map(|number| (format!(r"\${number}"), format!(r"\{number}")));
            let end = groups.fold(literal(close), |end, (group, back)| end.replace(&group, &back));
            json!({ "begin": oniguruma::pattern(open, Groups::Numbered), "end": end })
        }
        Form::Nested { open, close } => {
            let key = format!("nested{}", repository.len());
            let inner = json!([{ "include": format!("#{key}") }]);
            let rule = json!({ "begin": literal(open), "end": literal(close), "patterns": inner });
            repository.insert(key, rule.clone());
            rule
        }
    })
}

/// A pattern for all the literals of a category.
fn literals(lexicon: &Lexicon, category: Category) -> Option<String> {
    let mut texts = Vec::from_iter(lexicon.of(category).filter_map(|form| match form {
        Form::Literal(text) => Some(text),
        _ => None,
    }));
    texts.sort_by_key(|text| Reverse(text.len()));
    let any = Vec::from_iter(texts.iter().map(|text| literal(text))).join("|");
    let case = if lexicon.ignore_case { "i" } else { "" };
    let boundary = if category == Category::Keyword { end_of_word(lexicon) } else { String::new() };
    (!texts.is_empty()).then(|| format!("(?{case}:{any}){boundary}"))
}

/// Matches where no name goes on, so that `for` is no keyword in `format` or in `for-each`.
fn end_of_word(lexicon: &Lexicon) -> String {
    let tails = lexicon.entries.iter().filter_map(|entry| match entry {
        Entry { category: Category::Name, form: Form::Pattern(hir) } => {
            let last = match hir.kind() {
                HirKind::Concat(parts) => parts.last()?,
                _ => hir,
            };
            match last.kind() {
                HirKind::Repetition(it) => Some(oniguruma::pattern(&it.sub, Groups::Plain)),
                _ => None,
            }
        }
        _ => None,
    });
    tails.map(|tail| format!("(?!{tail})")).collect()
}
