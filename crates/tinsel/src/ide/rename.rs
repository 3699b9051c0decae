//! Renaming, which is refused unless it changes nothing else.
//!
//! Only a grammar knows its scopes, so a clash is found by trying: the renamed texts are attributed
//! apart from the editor's, and every token that spells the old or the new name must have the
//! definition that it had. No other token's can change, and no error may be new.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::attributes::own_string;
use super::cursor::token_at;
use super::mentions::{Mentions, occurrences, spellers};
use super::names::{Link, Span, bare, is_same_name, resolve};
use super::soft_keywords::{is_name, kind_as_name};
use super::{Category, highlights};
use crate::{Child, Diagnostic, Document, Error, Evaluation, Location, Severity, Source, Token};

/// A name that can be renamed.
pub struct Rename<'a> {
    mentions: Mentions<'a>,
    documents: Vec<Document<'a>>,
}

/// The path of a document, and an offset in it.
type Place = (Arc<str>, usize);

impl<'a> Rename<'a> {
    /// Of the name at an offset, in all the documents that can mention it. An error says why not.
    pub fn prepare(
        document: Document<'a>,
        offset: usize,
        documents: Vec<Document<'a>>,
    ) -> Result<Rename<'a>, String> {
        let mentions = Mentions::of(document, offset, &documents)
            .ok_or("there is no name with a definition here")?;
        let name = mentions.origin.text();
        if !is_name(&mentions.origin) {
            return Err(format!("{} is part of the language", mentions.origin.kind()));
        }
        for token in &mentions.tokens {
            let at = || shown(&token.location());
            if let Some(reason) = own_string(token, "pinned") {
                return Err(format!("`{name}` cannot be renamed: {reason} ({})", at()));
            }
            if resolve(token).is_some_and(|it| it.link == Link::Doubtful) {
                return Err(format!("`{name}` stands twice at {}, and either may be meant", at()));
            }
        }
        match documents.iter().find_map(|it| skipped(*it, name)) {
            Some(at) => Err(format!("`{name}` stands in a syntax error at {}", shown(&at))),
            None => Ok(Rename { mentions, documents }),
        }
    }

    /// Of the name that was asked about.
    pub fn range(&self) -> Range<usize> {
        self.mentions.span(&self.mentions.asked).range
    }

    /// All that is replaced, and the first declaration, which may lie in another document.
    pub fn spans(&self) -> impl Iterator<Item = Span<'a>> {
        self.mentions.tokens.iter().chain([&self.mentions.origin]).map(|it| self.mentions.span(it))
    }

    /// The edits, by document and in order. `evaluate` attributes texts as the documents were.
    pub fn to(
        &self,
        new_name: &str,
        evaluate: impl FnOnce(Vec<Source>) -> Result<Evaluation, Error>,
    ) -> Result<Vec<(Span<'a>, String)>, String> {
        let new_name = self.spelling(new_name)?;
        let spans: Vec<_> = self.mentions.tokens.iter().map(|it| self.mentions.span(it)).collect();
        let mut edits = Edits { by_path: BTreeMap::new(), new_name: &new_name };
        for span in &spans {
            edits.by_path.entry(span.document.path()).or_default().push(span.range.clone());
        }
        let sources = self.documents.iter().map(|it| edits.apply(*it)).collect();
        let renamed = evaluate(sources).map_err(|error| error.to_string())?;
        let renamed: BTreeMap<_, _> =
            renamed.documents().into_iter().map(|it| (it.path(), it)).collect();
        for before in &self.documents {
            let after = renamed.get(&before.path()).ok_or("the renamed text cannot be checked")?;
            self.compare(*before, *after, &edits)?;
        }
        Ok(spans.into_iter().map(|span| (span, new_name.clone())).collect())
    }

    /// The text for each mention. The user may give the quotes or the sigil, or leave them out.
    fn spelling(&self, given: &str) -> Result<String, String> {
        let Mentions { asked, origin, tokens, .. } = &self.mentions;
        let language = asked.parent().document().language();
        let put = |token: &Token<'_>, range: Range<usize>, name: &str| {
            format!("{}{name}{}", &token.text()[..range.start], &token.text()[range.end..])
        };
        let fits = |name: &String| {
            tokens.iter().all(|token| {
                let renamed = put(token, self.mentions.name_in(token), name);
                kind_as_name(language, &renamed) == kind_as_name(language, token.text())
            })
        };
        let own = self.mentions.name_in(asked);
        let (old, letters) = (&asked.text()[own.clone()], bare(&asked.text()[own]));
        let with_signs = format!("{}{given}{}", &old[..letters.start], &old[letters.end..]);
        let inner = &given[bare(given)];
        let is_quoted =
            |token: &Token<'_>| put(token, self.mentions.name_in(token), inner) == given;
        let without_signs = tokens.iter().any(is_quoted).then(|| inner.to_owned());
        let mut spellings = [given.to_owned(), with_signs].into_iter().chain(without_signs);
        spellings.find(fits).filter(|_| !given.is_empty()).ok_or_else(|| {
            let kind = kind_as_name(language, origin.text()).map(|it| super::name(language, it));
            format!("`{given}` is not a valid {}", kind.unwrap_or(origin.kind()))
        })
    }

    fn compare(
        &self,
        before: Document<'_>,
        after: Document<'_>,
        edits: &Edits<'_>,
    ) -> Result<(), String> {
        let names = [self.mentions.origin.text(), edits.new_name];
        let (old, new) = (bindings(before, names), bindings(after, names));
        if old.is_empty() {
            return Ok(());
        }
        let start = |target: &Child<'_>| {
            let Span { document, range } = Span::of(target);
            (document.path(), range.start)
        };
        for (offset, (token, target)) in &old {
            let now = new.get(&edits.moved((before.path(), *offset)).1).map(|it| it.1.as_ref());
            let is_same = now.is_some_and(|now| {
                now.map(start) == target.as_ref().map(|it| edits.moved(start(it)))
            });
            if !is_same {
                let change = match now {
                    Some(Some(Child::Token(it))) => {
                        format!("would mean the `{}` of {}", it.text(), line_of(&it.location()))
                    }
                    Some(Some(_)) => "would mean something else".to_owned(),
                    Some(None) => "would lose its definition".to_owned(),
                    None => "would be read in another way".to_owned(),
                };
                let (name, at) = (token.text(), shown(&token.location()));
                return Err(format!("`{}` clashes: the `{name}` at {at} {change}", edits.new_name));
            }
        }
        let pinned = |all: &BTreeMap<usize, (Token<'_>, _)>| {
            Vec::from_iter(all.values().filter_map(|it| own_string(&it.0, "pinned")))
        };
        let (known, found) = (pinned(&old), pinned(&new));
        if let Some(reason) = found.iter().find(|it| !known.contains(it)) {
            return Err(format!("`{}` is no ordinary name: {reason}", edits.new_name));
        }
        let mut known = errors(before);
        for error in errors(after) {
            let place = (before.path(), error.location.range.start);
            let moved = |it: &Diagnostic| edits.moved((before.path(), it.location.range.start));
            match known.iter().position(|it| it.code == error.code && moved(it) == place) {
                Some(index) => _ = known.swap_remove(index),
                None => {
                    let (at, message) = (line_of(&error.location), error.message);
                    return Err(format!(
                        "`{}` would bring an error at {at}: {message}",
                        edits.new_name
                    ));
                }
            }
        }
        Ok(())
    }
}

struct Edits<'a> {
    /// In order.
    by_path: BTreeMap<Arc<str>, Vec<Range<usize>>>,
    new_name: &'a str,
}

impl Edits<'_> {
    fn of(&self, path: &str) -> &[Range<usize>] {
        self.by_path.get(path).map_or(&[], Vec::as_slice)
    }

    fn apply(&self, document: Document<'_>) -> Source {
        let (old, mut new, mut copied) = (document.text(), String::new(), 0);
        for range in self.of(&document.path()) {
            new.extend([&old[copied..range.start], self.new_name]);
            copied = range.end;
        }
        Source::new(&document.path(), new + &old[copied..])
    }

    fn moved(&self, (path, offset): Place) -> Place {
        let ranges = self.of(&path);
        let before = &ranges[..ranges.partition_point(|it| it.end <= offset)];
        let removed: usize = before.iter().map(ExactSizeIterator::len).sum();
        (path, offset - removed + before.len() * self.new_name.len())
    }
}

/// The tokens that spell either name, by their starts, each with its definition.
fn bindings<'a>(
    document: Document<'a>,
    names: [&str; 2],
) -> BTreeMap<usize, (Token<'a>, Option<Child<'a>>)> {
    let tokens = names.into_iter().flat_map(|name| spellers(document, name));
    let bound = |it: Token<'a>| (it.range().start, (it.clone(), resolve(&it).map(|it| it.target)));
    tokens.map(bound).collect()
}

fn errors(document: Document<'_>) -> Vec<Diagnostic> {
    document.diagnostics().into_iter().filter(|it| it.severity == Severity::Error).collect()
}

/// Where recovery has left the name out of the tree, so that nothing tells what it means there.
fn skipped(document: Document<'_>, name: &str) -> Option<Location> {
    let errors = document.with_text(|parse| !parse.errors().is_empty(), |_| true);
    let offsets = if errors { occurrences(document, name) } else { Vec::new() };
    let mut words = offsets.into_iter().flat_map(|offset| highlights(document, offset..offset + 1));
    let (range, _) = words.find(|(range, category)| {
        *category == Category::Name
            && document.slice(range.clone()).is_ok_and(|it| is_same_name(&it, name))
            && token_at(document, range.start).is_none_or(|it| it.range() != *range)
    })?;
    Some(document.locate(document.check(range).ok()?))
}

fn shown(location: &Location) -> String {
    format!("{}:{}", line_of(location), location.position.column)
}

/// For a place in a renamed text, whose columns the user has not seen.
fn line_of(location: &Location) -> String {
    let file = Path::new(&*location.file).file_name().unwrap_or_default();
    format!("{}:{}", file.display(), location.position.line)
}
