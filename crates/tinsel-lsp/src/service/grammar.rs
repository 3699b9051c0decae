//! An `.ag` file, read as part of the grammar that it belongs to.

mod rename;

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;

use lsp_types::{Diagnostic, DocumentSymbol, Location, SymbolInformation};
use tinsel::ide::server::{Choice, Choices, Description};
use tinsel::ide::{Category, Declaration, GrammarIndex};
use tinsel::{Language, Loader, Source};

use super::{Change, Highlights, Mention, Reach, Service, flatten};
use crate::diagnostics::of_grammars;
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

/// The declarations of the grammars that have a file open.
pub(crate) fn symbols(capture: &Capture) -> Vec<SymbolInformation> {
    let mains = BTreeSet::from_iter(capture.grammars().map(|it| main_file(capture, it)));
    let (mut seen, mut symbols) = (BTreeSet::new(), Vec::new());
    for index in mains.iter().filter_map(|main| index(capture, main).ok()) {
        let mut service = GrammarService { capture, index, file: 0 };
        for file in 0..service.index.sources().len() {
            service.file = file;
            let path = service.source().path();
            if seen.insert(path.to_owned()) {
                symbols.extend(flatten(service.outline(), &capture.uri(path)));
            }
        }
    }
    symbols
}

fn kind(category: Category) -> &'static str {
    match category {
        Category::Nonterminal => "class",
        Category::Production => "constructor",
        Category::Attribute => "property",
        Category::Field => "field",
        Category::Variant => "enumMember",
        Category::Type => "struct",
        Category::Function => "function",
        Category::Keyword => "keyword",
        Category::Constant | Category::Token => "constant",
        _ => "variable",
    }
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

    fn source(&self) -> &Source {
        &self.index.sources()[self.file]
    }

    fn locate(&self, found: Vec<tinsel::Location>) -> Vec<Location> {
        found.iter().filter_map(|it| self.capture.locate_in(self.index.sources(), it)).collect()
    }

    fn symbol(&self, declaration: Declaration) -> DocumentSymbol {
        let kind = kind(declaration.category);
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
        Text::Source(self.source(), self.capture.unit)
    }

    fn diagnostics(&self) -> Result<Vec<Diagnostic>, Failure> {
        Ok(of_grammars(self.capture).remove(self.source().path()).unwrap_or_default())
    }

    fn highlights(&self, range: Range<usize>) -> Highlights<'_> {
        let all = self.index.highlights(self.file).into_iter();
        Box::new(all.filter(move |(it, _)| it.start < range.end && range.start < it.end))
    }

    fn hover(&self, offset: usize) -> Option<(Range<usize>, Description)> {
        let hover = self.index.hover(self.file, offset)?;
        Some((hover.range, Description { code: hover.signature, doc: hover.doc }))
    }

    fn definitions(&self, offset: usize) -> Vec<Location> {
        self.locate(self.index.definitions(self.file, offset))
    }

    fn mentions(&self, offset: usize, reach: Reach) -> Vec<Mention> {
        let definitions = self.definitions(offset);
        let mut found = self.index.references(self.file, offset);
        found.retain(|it| reach == Reach::Project || &*it.file == self.source().path());
        let mention =
            |location| Mention { is_declaration: definitions.contains(&location), location };
        self.locate(found).into_iter().map(mention).collect()
    }

    fn renamable(&self, offset: usize) -> Result<Range<usize>, Failure> {
        Ok(self.sites(offset)?.1)
    }

    fn rename(&self, offset: usize, new_name: &str) -> Result<Vec<Change>, Failure> {
        self.renamed(offset, new_name)
    }

    fn completions(&self, offset: usize) -> Choices {
        let choices = self.index.completions(self.file, offset).into_iter().map(|it| Choice {
            text: it.name,
            kind: Some(kind(it.category).to_owned()),
            description: Description::default(),
        });
        Choices {
            typed: self.text().word_before(offset),
            choices: choices.collect(),
            is_partial: false,
        }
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
}
