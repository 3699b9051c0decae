//! Editor queries about the files of a grammar.

use std::fmt;
use std::ops::Range;
use std::path::Path;

use tinsel_grammar::{FileId, Span, ide as inner};

use super::Category;
use crate::diagnostic::text_size;
use crate::{Error, Loader, Location, Source};

/// A grammar with its names resolved, whatever mistakes it has: see [`Loader::index`].
///
/// A `file` is an index into [`sources`](GrammarIndex::sources). For a file or an offset that does
/// not exist, every answer is empty.
pub struct GrammarIndex {
    analysis: inner::Analysis,
    sources: Vec<Source>,
}

/// What a name in a grammar stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hover {
    /// Of the name.
    pub range: Range<usize>,
    /// Its type or its declaration, in the grammar's notation.
    pub signature: String,
    /// The `///` comment of the declaration.
    pub doc: String,
}

/// A name or keyword that fits at a place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    /// The text to insert.
    pub name: String,
    /// What it is.
    pub category: Category,
}

/// An entry of a file's outline.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Declaration {
    /// What it declares or extends.
    pub name: String,
    /// What that is.
    pub category: Category,
    /// The declaration on one line.
    pub signature: String,
    /// Of the whole declaration.
    pub range: Range<usize>,
    /// Of the name alone.
    pub name_range: Range<usize>,
    /// Its named productions, variants or fields.
    pub children: Vec<Declaration>,
}

impl Loader {
    /// Resolves the names of the grammar whose main file has this path. It builds no parser, and
    /// fails only if that file cannot be read. For `guard`, see [`Loader::load_guarded`].
    pub fn index(
        self,
        path: impl AsRef<Path>,
        mut guard: impl FnMut(&Path) -> Result<(), String>,
    ) -> Result<GrammarIndex, Error> {
        let mut reader = self.reader(&mut guard);
        let main = reader.main(path.as_ref())?;
        let analysis = inner::Analysis::new(main.path(), main.text(), &mut |it| reader.import(it));
        let sources = analysis.files().iter().map(|it| Source::new(&it.path, &*it.text)).collect();
        Ok(GrammarIndex { analysis, sources })
    }
}

impl GrammarIndex {
    /// The grammar's files, the main one first.
    pub fn sources(&self) -> &[Source] {
        &self.sources
    }

    /// The categories of a file's tokens, in order.
    pub fn highlights(&self, file: usize) -> Vec<(Range<usize>, Category)> {
        let highlights = self.file(file).into_iter().flat_map(|it| self.analysis.highlights(it));
        highlights.map(|(range, found)| (range.into(), category(found))).collect()
    }

    /// Describes the name at or just before an offset.
    pub fn hover(&self, file: usize, offset: usize) -> Option<Hover> {
        let found = self.analysis.hover(self.file(file)?, text_size(offset))?;
        Some(Hover { range: found.range.into(), signature: found.signature, doc: found.doc })
    }

    /// Where the name is declared, or the file that an import names. In a block that extends several
    /// productions, a child has a definition in each.
    pub fn definitions(&self, file: usize, offset: usize) -> Vec<Location> {
        self.locate(self.file(file).map(|it| self.analysis.definitions(it, text_size(offset))))
    }

    /// Every mention of what the name means, its declaration included.
    pub fn references(&self, file: usize, offset: usize) -> Vec<Location> {
        self.locate(self.file(file).map(|it| self.analysis.references(it, text_size(offset))))
    }

    /// Not part of the API. The places that change when the name is renamed.
    #[doc(hidden)]
    pub fn rename_sites(&self, file: usize, offset: usize) -> Vec<Location> {
        self.locate(self.file(file).map(|it| self.analysis.rename_sites(it, text_size(offset))))
    }

    /// What could replace the word at an offset, the nearest names first.
    pub fn completions(&self, file: usize, offset: usize) -> Vec<Completion> {
        let found = self.file(file).map(|it| self.analysis.completions(it, text_size(offset)));
        let found = found.into_iter().flatten();
        found.map(|it| Completion { name: it.name, category: category(it.category) }).collect()
    }

    /// The declarations of a file, in order.
    pub fn outline(&self, file: usize) -> Vec<Declaration> {
        let entries = self.file(file).into_iter().flat_map(|it| self.analysis.outline(it));
        entries.map(declaration).collect()
    }

    fn file(&self, file: usize) -> Option<FileId> {
        (file < self.sources.len()).then(|| FileId::from(file))
    }

    fn locate(&self, spans: Option<Vec<Span>>) -> Vec<Location> {
        let spans = spans.into_iter().flatten();
        spans.map(|span| self.sources[usize::from(span.file)].locate(span.range)).collect()
    }
}

impl fmt::Debug for GrammarIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("GrammarIndex").field(&self.sources).finish()
    }
}

fn declaration(entry: inner::Entry) -> Declaration {
    Declaration {
        name: entry.name,
        category: category(entry.category),
        signature: entry.detail,
        range: entry.range.into(),
        name_range: entry.name_range.into(),
        children: entry.children.into_iter().map(declaration).collect(),
    }
}

fn category(category: inner::Category) -> Category {
    match category {
        inner::Category::Variable => Category::Name,
        inner::Category::Child => Category::Child,
        inner::Category::Attribute => Category::Attribute,
        inner::Category::Field => Category::Field,
        inner::Category::Variant => Category::Variant,
        inner::Category::Constant => Category::Constant,
        inner::Category::Function | inner::Category::Builtin => Category::Function,
        inner::Category::Nonterminal => Category::Nonterminal,
        inner::Category::Token => Category::Token,
        inner::Category::Production => Category::Production,
        inner::Category::Type => Category::Type,
        inner::Category::Keyword => Category::Keyword,
        inner::Category::Comment => Category::Comment,
        inner::Category::String => Category::String,
        inner::Category::Regex => Category::Regex,
        inner::Category::Number => Category::Number,
        inner::Category::Operator => Category::Operator,
    }
}
