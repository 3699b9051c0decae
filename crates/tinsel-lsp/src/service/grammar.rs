//! An `.ag` file, read as part of the grammar that it belongs to.

use std::ops::Range;
use std::path::Path;

use lsp_types::{DocumentSymbol, Location};
use tinsel::ide::{Category, Declaration, GrammarIndex};
use tinsel::{Language, Loader, Source};

use super::{Highlights, Hover, Service};
use crate::state::{Capture, has_extension};
use crate::text::Text;
use crate::transport::Failure;
use crate::uri;

/// The main file of an aspect is sought in this many folders: its own, and those above.
const FOLDERS_SEARCHED: usize = 3;

pub(crate) struct GrammarService<'a> {
    capture: &'a Capture,
    index: GrammarIndex,
    file: usize,
}

/// Reads the open files from the editor, and the others from disk.
pub(crate) fn loader(capture: &Capture) -> Loader {
    capture.grammars().fold(Language::loader(), |loader, it| loader.file(it.path(), it.text()))
}

fn index(capture: &Capture, main: &str) -> Result<GrammarIndex, tinsel::Error> {
    loader(capture).index(main, |_| Ok(()))
}

/// The file itself if it has a `grammar` line, or else the nearest grammar that imports it.
pub(crate) fn main_file(capture: &Capture, source: &Source) -> String {
    let own = source.path();
    if has_line(source.text(), "grammar") {
        return own.to_owned();
    }
    let folders = Path::new(own).ancestors().skip(1).take(FOLDERS_SEARCHED);
    let on_disk = folders.flat_map(|folder| {
        let files = folder.read_dir().into_iter().flatten().flatten();
        let mut paths: Vec<_> = files.map(|entry| uri::normalize(&entry.path())).collect();
        paths.retain(|path| has_extension(path, "ag") && Path::new(path).is_file());
        paths.sort();
        paths.into_iter().filter_map(|path| Source::read(path, None).ok())
    });
    let imports_own = |main: &Source| {
        index(capture, main.path())
            .is_ok_and(|index| index.sources().iter().any(|it| it.path() == own))
    };
    let candidates = capture.grammars().cloned().chain(on_disk);
    let main = candidates
        .filter(|it| has_line(it.text(), "grammar") && it.text().contains("import"))
        .find(imports_own);
    main.as_ref().map_or(own, Source::path).to_owned()
}

fn has_line(text: &str, first_word: &str) -> bool {
    text.lines().any(|line| line.split_whitespace().next() == Some(first_word))
}

impl<'a> GrammarService<'a> {
    pub(crate) fn new(capture: &'a Capture, source: &Source) -> Result<Self, tinsel::Error> {
        let whole = index(capture, &main_file(capture, source))?;
        // If an import has just been removed on disk, the file stands alone.
        Ok(match whole.sources().iter().position(|it| it.path() == source.path()) {
            Some(file) => GrammarService { capture, index: whole, file },
            None => GrammarService { capture, index: index(capture, source.path())?, file: 0 },
        })
    }

    fn locate(&self, found: Vec<tinsel::Location>) -> Vec<Location> {
        found.iter().filter_map(|it| self.capture.locate_in(self.index.sources(), it)).collect()
    }

    fn symbol(&self, declaration: Declaration) -> DocumentSymbol {
        let kind = match declaration.category {
            Category::Nonterminal => "class",
            Category::Production => "constructor",
            Category::Attribute => "property",
            Category::Field => "field",
            Category::Variant => "enum_member",
            Category::Type => "struct",
            Category::Function => "function",
            _ => "constant",
        };
        let Declaration { name, signature, range, name_range, children, .. } = declaration;
        let mut symbol = super::symbol(self.text(), name, kind, [range, name_range]);
        symbol.detail = Some(signature);
        symbol.children = Some(children.into_iter().map(|it| self.symbol(it)).collect());
        symbol
    }

    /// Each before its children.
    fn declarations(&self) -> impl Iterator<Item = Range<usize>> {
        self.index.outline(self.file).into_iter().flat_map(|declaration| {
            let children = declaration.children.into_iter().map(|child| child.range);
            std::iter::once(declaration.range).chain(children)
        })
    }
}

impl Service for GrammarService<'_> {
    fn text(&self) -> Text<'_> {
        Text::Source(&self.index.sources()[self.file], self.capture.unit)
    }

    fn highlights(&self, range: Range<usize>) -> Highlights<'_> {
        let all = self.index.highlights(self.file).into_iter();
        Box::new(all.filter(move |(it, _)| it.start < range.end && range.start < it.end))
    }

    fn hover(&self, offset: usize) -> Option<Hover> {
        let hover = self.index.hover(self.file, offset)?;
        Some(Hover { range: hover.range, code: hover.signature, doc: hover.doc })
    }

    fn definitions(&self, offset: usize) -> Vec<Location> {
        self.locate(self.index.definitions(self.file, offset))
    }

    fn references(&self, offset: usize) -> Vec<Location> {
        self.locate(self.index.references(self.file, offset))
    }

    fn renamable(&self, _: usize, _: Option<&str>) -> Result<Range<usize>, Failure> {
        Err(Failure::refusal("the names of a grammar cannot be renamed"))
    }

    fn completions(&self, word: Range<usize>) -> Vec<(String, Category)> {
        let found = self.index.completions(self.file, word.end);
        found.into_iter().map(|it| (it.name, it.category)).collect()
    }

    fn outline(&self) -> Vec<DocumentSymbol> {
        self.index.outline(self.file).into_iter().map(|it| self.symbol(it)).collect()
    }

    fn folds(&self) -> Vec<(u32, u32)> {
        self.declarations().map(|range| self.text().lines(range)).collect()
    }

    fn enclosing(&self, offset: usize) -> Vec<Range<usize>> {
        let token = self.highlights(offset..offset + 1).map(|(range, _)| range);
        self.declarations().filter(|range| range.contains(&offset)).chain(token).collect()
    }

    fn inlays(&self, _: Range<usize>) -> Vec<(usize, String)> {
        Vec::new()
    }
}
