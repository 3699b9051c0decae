//! The files of a grammar, parsed: the main one and all that it imports.

use rowan::{GreenNode, TextRange};
use rustc_hash::FxHashSet;
use typed_index_collections::TiVec;

use crate::limits::{self, Census};
use crate::syntax::ast::{self, Node};
use crate::syntax::{self, Kind, Parse, SyntaxNode, is_name_part};
use crate::{Diagnostic, File, FileId, Span, catalogue};

/// Finds the file that an import names, or says why there is none. If that file has been read under
/// another path, it gives that path again, and the file is not added twice.
pub type Imports<'a> = dyn FnMut(Import<'_>) -> Result<File, String> + 'a;

/// An `import` line whose file is wanted.
#[derive(Clone, Copy, Debug)]
pub struct Import<'a> {
    /// The path of the file that holds the line.
    pub importer: &'a str,
    pub written: &'a str,
    /// The importer's folder joined with what is written, with `..` resolved by the text alone.
    pub path: &'a str,
}

impl Import<'_> {
    /// The file at [`Import::path`].
    pub fn found(self, text: impl Into<String>) -> File {
        File { path: self.path.to_owned(), text: text.into() }
    }
}

pub(crate) struct Sources {
    pub(crate) files: TiVec<FileId, File>,
    /// Has a child for each file, or none if a limit was passed.
    pub(crate) root: SyntaxNode,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// Each import's path, and the file that it names.
    pub(crate) imports: Vec<(Span, FileId)>,
    /// The declarations, alternatives and statements that have a syntax error.
    pub(crate) broken: Vec<Span>,
    /// The words of those, any of which they may have been meant to declare.
    broken_names: FxHashSet<String>,
    /// Whether a file is left out.
    is_partial: bool,
}

impl Sources {
    pub(crate) fn read(path: &str, text: &str, imports: &mut Imports) -> Sources {
        let mut reader = Reader::default();
        reader.add(path.to_owned(), text.to_owned(), imports);
        let Reader { files, trees, diagnostics, links, broken, is_partial, gave_up, .. } = reader;
        let root = syntax::join(if gave_up { Vec::new() } else { trees });
        let words =
            broken.iter().flat_map(|it| files[it.file].text[it.range].split(|c| !is_name_part(c)));
        let broken_names = words.map(str::to_owned).collect();
        let is_partial = is_partial || gave_up;
        Sources { files, root, diagnostics, imports: links, broken, broken_names, is_partial }
    }

    /// The declarations of one kind, in all files.
    pub(crate) fn all<T: Node>(&self) -> impl Iterator<Item = T> + use<T> {
        self.root.children().flat_map(|file| ast::children(&file))
    }

    pub(crate) fn text(&self, span: Span) -> &str {
        &self.files[span.file].text[span.range]
    }

    /// Whether the checker's diagnostic may be no more than an effect of one from reading.
    pub(crate) fn explains(&self, diagnostic: &Diagnostic) -> bool {
        let absent = match diagnostic.code {
            "unknown_name" | "unknown_member" => Some(diagnostic.span),
            "missing_equation" => diagnostic
                .labels
                .first()
                .map(|(declaration, _)| *declaration)
                .filter(|_| self.has_lost_block()),
            "no_productions" => return !self.diagnostics.is_empty(),
            _ => None,
        };
        self.is_partial
            || self.broken.iter().any(|broken| broken.contains(diagnostic.span))
            || absent.is_some_and(|name| {
                self.broken_names.contains(self.text(name).trim_end_matches('\''))
            })
    }

    /// Whether rules may stand in text that is part of no declaration.
    fn has_lost_block(&self) -> bool {
        let mut declarations = self.root.children().flat_map(|file| file.children());
        !self.broken.is_empty() && declarations.any(|it| it.kind() == Kind::Skipped)
    }
}

#[derive(Default)]
struct Reader {
    files: TiVec<FileId, File>,
    trees: Vec<GreenNode>,
    diagnostics: Vec<Diagnostic>,
    links: Vec<(Span, FileId)>,
    broken: Vec<Span>,
    /// The files whose imports are being read.
    open: Vec<FileId>,
    census: Census,
    size: usize,
    is_partial: bool,
    gave_up: bool,
}

impl Reader {
    fn add(&mut self, path: String, text: String, imports: &mut Imports) {
        self.size += text.len();
        let file = self.files.push_and_get_key(File { path, text });
        let start = Span { file, range: TextRange::default() };
        if self.size > limits::TEXT {
            return self.give_up(limits::exceeded(start, limits::TEXT, "bytes of grammar text"));
        }
        let Parse { green, diagnostics, broken, gave_up } =
            syntax::parse(file, &self.files[file].text);
        self.diagnostics.extend(diagnostics);
        self.broken.extend(broken);
        self.gave_up |= gave_up;
        self.census.add(&green);
        if let Some(excess) = self.census.excess(start) {
            return self.give_up(excess);
        }
        self.trees.push(green.clone());
        self.open.push(file);
        for import in ast::children::<ast::ImportDecl>(&SyntaxNode::new_root(green)) {
            match import.path() {
                Some(_) if self.gave_up => break,
                Some(path) => self.import(Span { file, ..path.span() }, &path.value(), imports),
                None => self.is_partial = true,
            }
        }
        self.open.pop();
    }

    fn import(&mut self, span: Span, written: &str, imports: &mut Imports) {
        let path = beside(&self.files[span.file].path, written);
        if let Some(file) = self.find(&path) {
            return self.import_again(span, file);
        }
        if self.open.len() > limits::IMPORT_DEPTH {
            return self.give_up(limits::exceeded(span, limits::IMPORT_DEPTH, "nested imports"));
        }
        if self.files.len() == limits::FILES {
            return self.give_up(limits::exceeded(span, limits::FILES, "files"));
        }
        match imports(Import { importer: &self.files[span.file].path, written, path: &path }) {
            Ok(found) if let Some(file) = self.find(&normalize(&found.path)) => {
                self.import_again(span, file);
            }
            Ok(File { path, text }) => {
                self.links.push((span, self.files.next_key()));
                self.add(path, text, imports);
            }
            Err(why) => {
                self.is_partial = true;
                self.diagnostics.push(catalogue::import_failed(span, written, why));
            }
        }
    }

    fn find(&self, path: &str) -> Option<FileId> {
        self.files.position(|file| normalize(&file.path) == path)
    }

    fn import_again(&mut self, span: Span, file: FileId) {
        self.links.push((span, file));
        if let Some(first) = self.open.iter().position(|open| *open == file) {
            let cycle = self.open[first..].iter().chain([&file]);
            let paths: Vec<_> = cycle.map(|file| self.files[*file].path.as_str()).collect();
            self.diagnostics.push(catalogue::import_cycle(span, paths.join(" -> ")));
        }
    }

    fn give_up(&mut self, limit: Diagnostic) {
        self.diagnostics.push(limit);
        self.gave_up = true;
    }
}

const SEPARATORS: &[char] = if cfg!(windows) { &['/', '\\'] } else { &['/'] };

/// The path that `written` means in the file `importer`.
pub fn beside(importer: &str, written: &str) -> String {
    match importer.rfind(SEPARATORS) {
        Some(end) if !std::path::Path::new(written).has_root() => {
            normalize(&format!("{}/{written}", &importer[..end]))
        }
        _ => normalize(written),
    }
}

/// Resolves `.` and `..` by the text alone.
fn normalize(path: &str) -> String {
    let mut parts: Vec<&str> = Vec::new();
    for part in path.split(SEPARATORS) {
        match part {
            "." => {}
            ".." if parts.last().is_some_and(|last| !matches!(*last, "" | "..")) => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}
