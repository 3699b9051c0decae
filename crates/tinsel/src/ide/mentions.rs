//! All the places that name one thing.
//!
//! The text is searched for the name first. The tree is entered, and attributes are asked for, only
//! where it stands.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::cursor::{is_word_part, token_at};
use super::names::{self, Span, bare, is_same_name, is_same_text, key, origin, resolve};
use crate::{Child, Document, Token};

/// A name, and all the tokens that mean the same.
pub struct Mentions<'a> {
    /// The one that was asked about.
    pub(super) asked: Token<'a>,
    pub(super) origin: Token<'a>,
    /// By document, in the order of the text.
    pub(super) tokens: Vec<Token<'a>>,
    /// What all of them spell. Some may have quotes or a sigil around it.
    name: String,
}

impl<'a> Mentions<'a> {
    /// Those in some documents of the name at an offset, if that has a definition or is one.
    pub fn of(document: Document<'a>, offset: usize, documents: &[Document<'a>]) -> Option<Self> {
        let asked = token_at(document, offset)?;
        let is_resolved = resolve(&asked).is_some();
        // A declaration need not give itself, but a keyword is not worth a search.
        (is_resolved || super::soft_keywords::is_name(&asked)).then_some(())?;
        let first = origin(&asked);
        // Many tokens lead to one declaration, whose chain is followed once.
        let mut verdicts = FxHashMap::default();
        let mut is_mention = |token: &Token<'a>| {
            let found = resolve(token).filter(|it| it.link != names::Link::Indirect);
            let next = found.and_then(|it| it.target.into_token()).unwrap_or_else(|| token.clone());
            *verdicts.entry(key(&next)).or_insert_with(|| key(&origin(&next)) == key(&first))
        };
        let spellers = documents.iter().flat_map(|it| spellers(*it, first.text()));
        let tokens: Vec<_> = spellers.filter(|it| is_mention(it)).collect();
        let is_declared = resolve(&asked).is_some_and(|it| it.link != names::Link::Indirect);
        (is_declared || tokens.len() > 1).then_some(())?;

        let all = || tokens.iter().chain([&first]).map(Token::text);
        let shortest = all().min_by_key(|it| it.len())?;
        let is_shared = all().all(|it| within(it, shortest).is_some());
        let name = if is_shared { shortest } else { &shortest[bare(shortest)] }.to_owned();
        Some(Mentions { asked, origin: first, tokens, name })
    }

    /// Where a token has the name.
    pub(super) fn name_in(&self, token: &Token<'_>) -> Range<usize> {
        within(token.text(), &self.name).unwrap_or_else(|| bare(token.text()))
    }

    pub(super) fn span(&self, token: &Token<'a>) -> Span<'a> {
        let (start, name) = (token.range().start, self.name_in(token));
        Span { document: token.parent().document(), range: start + name.start..start + name.end }
    }

    /// Each mention, and whether it declares the name.
    pub fn spans(&self) -> Vec<(Span<'a>, bool)> {
        let targets = self.tokens.iter().filter_map(|it| resolve(it)?.target.into_token());
        let declarations: rustc_hash::FxHashSet<_> =
            targets.chain([self.origin.clone()]).map(|it| key(&it)).collect();
        self.tokens.iter().map(|it| (self.span(it), declarations.contains(&key(it)))).collect()
    }
}

/// Where a text has a name, with the signs that the name itself has around its letters.
fn within(text: &str, name: &str) -> Option<Range<usize>> {
    let (letters, own) = (bare(text), bare(name));
    let range = letters.start.checked_sub(own.start)?..letters.end + (name.len() - own.end);
    text.get(range.clone()).is_some_and(|it| is_same_text(it, name)).then_some(range)
}

/// The tokens of a document that spell a name, in order.
pub(super) fn spellers<'a>(document: Document<'a>, name: &str) -> Vec<Token<'a>> {
    let offsets = occurrences(document, name);
    let mut found = Vec::new();
    let mut stack = vec![(Child::Node(document.root()), &offsets[..])];
    while let Some((child, offsets)) = stack.pop() {
        match (child, offsets.first().zip(offsets.last())) {
            (Child::Node(node), Some((first, last))) => {
                for child in node.children_in(*first..*last).into_iter().rev() {
                    let Range { start, end } = child.range();
                    let [from, to] =
                        [start, end].map(|edge| offsets.partition_point(|it| *it < edge));
                    stack.extend((from < to).then(|| (child, &offsets[from..to])));
                }
            }
            (Child::Token(token), _) if is_same_name(token.text(), name) => found.push(token),
            _ => {}
        }
    }
    found
}

/// Sorted offsets, of which every token that spells the name has one.
pub(super) fn occurrences(document: Document<'_>, name: &str) -> Vec<usize> {
    let (name, mut text) = (&name[bare(name)], document.text());
    text.make_ascii_lowercase();
    let mut joins = FxHashMap::default();
    let mut is_longer_token = |longer: String| {
        *joins
            .entry(longer)
            .or_insert_with_key(|it| super::token_of(document.language(), it).is_some())
    };
    let mut offsets = Vec::new();
    for (offset, found) in
        text.match_indices(&name.to_ascii_lowercase()).filter(|_| name.is_ascii())
    {
        let before = text[..offset].chars().next_back().filter(|it| is_word_part(*it));
        let after = text[offset + found.len()..].chars().next().filter(|it| is_word_part(*it));
        let is_inside_word = before.is_some_and(|it| is_longer_token(format!("{it}{name}")))
            || after.is_some_and(|it| is_longer_token(format!("{name}{it}")));
        offsets.extend((!is_inside_word).then_some(offset));
    }
    // Other letters have several cases and forms, so any word with one is looked at.
    if !text.is_ascii() {
        offsets.extend(text.char_indices().filter(|it| !it.1.is_ascii()).map(|it| it.0));
        offsets.sort_unstable();
    }
    offsets
}
