//! Renames in a grammar. As for a document, the result is tried: each word that has the old or the
//! new name must mean what it meant, and the grammar must have no more errors than before.

use std::ops::Range;

use lsp_types::TextEdit;
use tinsel::ide::GrammarIndex;
use tinsel::{Diagnostic, Error, Loader, Location, Severity, Source};

use super::{GrammarService, loader};
use crate::service::Change;
use crate::text::Text;
use crate::transport::Failure;

impl GrammarService<'_> {
    /// All that changes, and the range of the name at the offset.
    pub(super) fn sites(&self, offset: usize) -> Result<(Vec<Location>, Range<usize>), Failure> {
        let (sites, path) = (self.index.rename_sites(self.file, offset), self.source().path());
        let own = sites
            .iter()
            .find(|it| &*it.file == path && (it.range.start..=it.range.end).contains(&offset));
        let own =
            own.ok_or_else(|| Failure::refusal("there is no name here that the grammar declares"))?;
        let range = own.range.clone();
        Ok((sites, range))
    }

    pub(super) fn renamed(&self, offset: usize, new_name: &str) -> Result<Vec<Change>, Failure> {
        let (sites, range) = self.sites(offset)?;
        let old_name = &self.source().text()[range];
        let letters = new_name.trim_end_matches(['\'', '′']);
        if !letters.starts_with(|it: char| it.is_alphabetic() || it == '_')
            || !letters.chars().all(crate::text::is_word_part)
        {
            return Err(Failure::refusal(format!("`{new_name}` is not a name")));
        }
        let sources = self.index.sources();
        let main = sources[0].path();
        // What a syntax error hides might be a mention.
        let known = errors(loader(self.capture), main);
        if let Some(error) = known.iter().find(|it| matches!(&*it.code, "syntax" | "unclosed")) {
            return Err(Failure::refusal(format!(
                "the grammar has a syntax error at {}",
                error.location
            )));
        }

        let of_file =
            |source: &Source| Vec::from_iter(sites.iter().filter(|it| &*it.file == source.path()));
        let renamed = || {
            sources.iter().fold(loader(self.capture), |loader, source| {
                let mut text = source.text().to_owned();
                of_file(source)
                    .iter()
                    .rev()
                    .for_each(|it| text.replace_range(it.range.clone(), new_name));
                loader.file(source.path(), text)
            })
        };
        let found = errors(renamed(), main);
        if let Some(error) = found
            .iter()
            .find(|it| known.iter().all(|old| old.code != it.code))
            .or(found.get(known.len()))
        {
            return Err(Failure::refusal(format!(
                "`{new_name}` would bring an error: {}",
                error.message
            )));
        }
        let before = meanings(&self.index, [old_name, new_name]);
        let after = meanings(&renamed().index(main, |_| Ok(()))?, [old_name, new_name]);
        if before != after {
            let clash = before.iter().zip(&after).find(|(old, new)| old != new);
            let line = clash.map(|(old, _)| format!(" in line {}", old.line)).unwrap_or_default();
            return Err(Failure::refusal(format!(
                "`{new_name}` clashes: a name{line} would mean something else"
            )));
        }

        let changes = sources.iter().flat_map(|source| {
            of_file(source).into_iter().map(move |site| {
                let range = Text::Source(source, self.capture.unit).range(site.range.clone());
                Change {
                    file: source.path().to_owned(),
                    edit: TextEdit { range, new_text: new_name.to_owned() },
                }
            })
        });
        Ok(changes.collect())
    }
}

fn errors(loader: Loader, main: &str) -> Vec<Diagnostic> {
    let Err(Error::Grammar { mut diagnostics, .. }) = loader.load(main) else { return Vec::new() };
    diagnostics.retain(|it| it.severity == Severity::Error);
    diagnostics
}

/// What a word refers to, in terms that a rename does not move.
#[derive(PartialEq)]
struct Meaning {
    line: usize,
    /// Each by its place among the words with either name.
    definitions: Vec<Option<usize>>,
}

fn meanings(index: &GrammarIndex, names: [&str; 2]) -> Vec<Meaning> {
    let words = index.sources().iter().enumerate().flat_map(|(file, source)| {
        let ranges = index.highlights(file).into_iter().map(|(range, _)| range);
        ranges
            .filter(move |it| names.contains(&&source.text()[it.clone()]))
            .map(move |it| (file, source, it))
    });
    let words: Vec<_> = words.collect();
    let place = |at: Location| {
        words.iter().position(|(_, source, range)| source.path() == &*at.file && *range == at.range)
    };
    let meaning = |(file, source, range): &(usize, &Source, Range<usize>)| Meaning {
        line: source.position(range.start, tinsel::ColumnUnit::Utf8).map_or(0, |it| it.line),
        definitions: index.definitions(*file, range.start).into_iter().map(place).collect(),
    };
    words.iter().map(meaning).collect()
}
