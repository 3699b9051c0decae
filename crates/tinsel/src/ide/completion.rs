//! Keywords from the parser's state, and names from the attribute `completions`.

use std::ops::Range;

use tinsel_syntax::Parse;
use tinsel_syntax::spec::Pattern;

use super::cursor::{is_word_part, line_before};
use super::description::{self, Description};
use super::scope::{Visible, names_at};
use super::soft_keywords::kind_as_name;
use super::{Category, highlights, literal_of, token_of};
use crate::Document;
use crate::diagnostic::text_size;

/// So many names get a kind and a description, which cost attributes of each declaration. No menu
/// shows more, and the next key asks again.
const MOST_DESCRIBED: usize = 200;
/// A begun token is sought this many bytes back from the cursor.
const LONGEST_BEGUN: usize = 64;

/// What could stand at the cursor.
#[derive(Debug, Default)]
pub struct Choices {
    /// What has been typed of it.
    pub typed: Range<usize>,
    /// The best first. Most do not start with what has been typed: an editor filters them.
    pub choices: Vec<Choice>,
    /// Whether a longer prefix would give some of them a description.
    pub is_partial: bool,
}

/// A name or a keyword.
#[derive(Debug)]
pub struct Choice {
    /// To put in place of what has been typed.
    pub text: String,
    /// `keyword`, or what `highlight` or `outline_kind` says of its declaration.
    pub kind: Option<String>,
    /// Of its declaration.
    pub description: Description,
}

/// The names in scope at an offset, then the keywords that the parser would take there.
pub fn complete(document: Document<'_>, offset: usize) -> Choices {
    if is_in_prose(document, offset) {
        return Choices::default();
    }
    let line = line_before(document, offset);
    let word = &line[line.trim_end_matches(is_word_part).len()..];
    let at = |typed: &str| choices(document, offset - typed.len()..offset, typed);
    // `set-v` and `@no` are begun tokens too, but only a choice that starts so can tell.
    let unspaced = line.rsplit(char::is_whitespace).next().unwrap_or_default();
    let longer = unspaced.char_indices().map(|(index, _)| &unspaced[index..]);
    let longer = longer.filter(|it| word.len() < it.len() && it.len() <= LONGEST_BEGUN);
    let mut begun = longer.filter(|it| may_begin_token(document, offset - it.len(), it));
    let found = begun.find_map(|typed| {
        Some(at(typed)).filter(|all| all.choices.iter().any(|it| starts_with(&it.text, typed)))
    });
    found.unwrap_or_else(|| at(word))
}

fn may_begin_token(document: Document<'_>, start: usize, typed: &str) -> bool {
    let language = document.language();
    let is_begun = |it: &Pattern| matches!(it, Pattern::Literal(it) if it.contains(char::is_alphabetic) && starts_with(it, typed));
    let is_token = [typed, &format!("{typed}a")].iter().any(|it| token_of(language, it).is_some())
        && token_of(language, typed).and_then(|it| literal_of(language, it)).is_none();
    (is_token || language.grammar().syntax.tokens.iter().any(|it| is_begun(&it.pattern)))
        && highlights(document, start..start + 1).all(|(range, _)| range.start == start)
}

fn starts_with(text: &str, typed: &str) -> bool {
    text.get(..typed.len()).is_some_and(|it| it.to_lowercase() == typed.to_lowercase())
}

fn choices(document: Document<'_>, range: Range<usize>, typed: &str) -> Choices {
    let language = document.language();
    let (parser, start) = (&language.compiled().parser, text_size(range.start));
    let read = |parse: &Parse| {
        let expected = parser.expected(parse, start);
        let mut keywords = expected.clone();
        keywords.retain(|it| {
            literal_of(language, *it).is_some_and(|it| it.contains(char::is_alphabetic))
        });
        // A keyword that is only allowed as a name here is no better than any other word.
        let name_of =
            |keyword| language.soft_keywords().name_of(keyword).filter(|it| expected.contains(it));
        keywords.retain(|it| {
            name_of(*it).is_none_or(|name| parser.is_more_than(parse, start, *it, name))
        });
        (expected, keywords)
    };
    let (expected, keywords) =
        document.with_text(read, |source| read(&parser.parse(source.text())));

    let wants_name = expected.iter().any(|it| literal_of(language, *it).is_none());
    let mut names = if wants_name { names_at(document, range.start) } else { Vec::new() };
    names.retain(|it| kind_as_name(language, &it.name).is_none_or(|it| expected.contains(&it)));

    let mut order: Vec<_> = (0..names.len()).collect();
    order.sort_by_cached_key(|index| !starts_with(&names[*index].name, typed));
    let plain = |text: &str| Choice {
        text: text.to_owned(),
        kind: None,
        description: Description::default(),
    };
    let mut choices: Vec<_> = names.iter().map(|it| plain(&it.name)).collect();
    let (described, rest) = order.split_at(order.len().min(MOST_DESCRIBED));
    for (index, declaration) in
        described.iter().filter_map(|it| Some((*it, names[*it].declaration()?)))
    {
        choices[index].kind = description::kind(&declaration);
        choices[index].description = description::describe(&declaration);
    }
    let is_partial = rest.first().and_then(|it| Visible::declaration(&names[*it])).is_some();
    let keywords = keywords.into_iter().filter_map(|it| literal_of(language, it));
    choices.extend(keywords.map(|it| Choice { kind: Some("keyword".to_owned()), ..plain(it) }));
    Choices { typed: range, choices, is_partial }
}

/// Whether the cursor is in a comment, a string or a number.
fn is_in_prose(document: Document<'_>, offset: usize) -> bool {
    highlights(document, offset.saturating_sub(1)..offset).any(|(range, category)| match category {
        Category::Comment => {
            let ends_line = || document.slice(offset - 1..offset).is_ok_and(|it| it == "\n");
            offset < range.end || !ends_line()
        }
        Category::String => offset < range.end,
        _ => category == Category::Number,
    })
}
