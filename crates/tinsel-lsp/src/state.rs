//! The documents of a session. Each change gives the paths whose diagnostics it may have changed.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_server::ErrorCode;
use lsp_types::Location;
use tinsel::{ColumnUnit, DocumentId, Language, Snapshot, Source, Workspace};

use crate::capabilities::Capabilities;
use crate::text::Text;
use crate::transport::Failure;
use crate::{lenient, uri};

/// The search for linked files stops after this many files and folders, of any kind.
const MOST_ENTRIES: usize = 200_000;

pub(crate) struct State {
    language: Option<Language>,
    workspace: Workspace,
    /// By path.
    buffers: Arc<BTreeMap<String, Buffer>>,
    /// The other files of the folders, as they are on disk, if the language links documents.
    linked: HashMap<String, DocumentId>,
    folders: Vec<PathBuf>,
    unit: ColumnUnit,
    revisions: u64,
}

/// A document that the client has open.
#[derive(Clone)]
pub(crate) struct Buffer {
    pub(crate) uri: String,
    pub(crate) version: Option<i32>,
    /// Unlike the client's version, this is sure to change with the text.
    pub(crate) revision: u64,
    pub(crate) content: Content,
}

#[derive(Clone)]
pub(crate) enum Content {
    Document(DocumentId),
    Grammar(Source),
}

/// The state at one moment, for another thread.
pub(crate) struct Capture {
    pub(crate) snapshot: Snapshot,
    pub(crate) buffers: Arc<BTreeMap<String, Buffer>>,
    pub(crate) unit: ColumnUnit,
}

impl State {
    pub(crate) fn new(language: Option<Language>, capabilities: &Capabilities) -> State {
        let mut state = State {
            language,
            workspace: Workspace::new(),
            buffers: Arc::default(),
            linked: HashMap::new(),
            folders: capabilities.folders.clone(),
            unit: capabilities.unit,
            revisions: 0,
        };
        state.link_folders();
        state
    }

    pub(crate) fn capture(&self) -> Capture {
        let snapshot = self.workspace.snapshot();
        Capture { snapshot, buffers: Arc::clone(&self.buffers), unit: self.unit }
    }

    pub(crate) fn buffer(&self, path: &str) -> Result<&Buffer, Failure> {
        let closed = || Failure(ErrorCode::InvalidParams, format!("{path} is not open"));
        self.buffers.get(path).ok_or_else(closed)
    }

    pub(crate) fn open(&mut self, item: lenient::Item) -> Vec<String> {
        let path = uri::to_path(&item.uri);
        self.forget(&path);
        let content = match &self.language {
            Some(language) if !is_grammar(language, &path) => {
                Content::Document(self.workspace.open(language, &path, &item.text))
            }
            _ => Content::Grammar(Source::new(&path, item.text)),
        };
        self.store(path, item.uri, item.version, content)
    }

    pub(crate) fn change(
        &mut self,
        params: lenient::DidChangeParams,
    ) -> Result<Vec<String>, Failure> {
        let lenient::Versioned { uri, version } = params.text_document;
        let path = uri::to_path(&uri);
        let mut content = self.buffer(&path)?.content.clone();
        for change in &params.content_changes {
            self.apply(&mut content, change).map_err(|it| Failure::refusal(it.to_string()))?;
        }
        Ok(self.store(path, uri, version, content))
    }

    fn apply(
        &mut self,
        content: &mut Content,
        change: &lenient::Change,
    ) -> Result<(), tinsel::Error> {
        let replaced = |text: Text<'_>| -> Range<usize> {
            change.range.map_or(0..text.len(), |range| text.offsets(range))
        };
        match content {
            Content::Document(id) => {
                let range = replaced(Text::Document(self.workspace.document(*id)?, self.unit));
                self.workspace.edit(*id, range, &change.text)?;
            }
            Content::Grammar(source) => {
                let mut text = source.text().to_owned();
                text.replace_range(replaced(Text::Source(source, self.unit)), &change.text);
                *source = Source::new(source.path(), text);
            }
        }
        Ok(())
    }

    pub(crate) fn close(&mut self, path: &str) -> Vec<String> {
        self.forget(path);
        self.link(path);
        self.reach(path)
    }

    /// Follows files that were changed, made or deleted on disk.
    pub(crate) fn reread(&mut self, paths: impl Iterator<Item = String>) -> Vec<String> {
        for path in paths {
            if !self.buffers.contains_key(&path) {
                self.forget(&path);
                self.link(&path);
            }
        }
        self.buffers.keys().cloned().collect()
    }

    /// A workspace keeps every language that it has seen, so the documents move to a fresh one.
    pub(crate) fn set_language(&mut self, language: Language) -> Vec<String> {
        let old = std::mem::take(&mut self.workspace);
        for (path, buffer) in Arc::make_mut(&mut self.buffers) {
            if let Content::Document(id) = &mut buffer.content
                && let Ok(document) = old.document(*id)
            {
                *id = self.workspace.open(&language, path, &document.text());
            }
        }
        self.language = Some(language);
        self.linked.clear();
        self.link_folders();
        self.buffers.keys().cloned().collect()
    }

    fn store(
        &mut self,
        path: String,
        uri: String,
        version: Option<i32>,
        content: Content,
    ) -> Vec<String> {
        self.revisions += 1;
        let reached = self.reach(&path);
        let buffer = Buffer { uri, version, revision: self.revisions, content };
        Arc::make_mut(&mut self.buffers).insert(path, buffer);
        reached
    }

    fn forget(&mut self, path: &str) {
        let id = match Arc::make_mut(&mut self.buffers).remove(path) {
            Some(Buffer { content: Content::Document(id), .. }) => Some(id),
            _ => self.linked.remove(path),
        };
        if let Some(id) = id {
            _ = self.workspace.close(id);
        }
    }

    /// The path itself, then the open documents that may read it.
    fn reach(&self, path: &str) -> Vec<String> {
        let is_linked = self.language.as_ref().is_some_and(Language::links_documents);
        let others = self.buffers.keys().filter(|other| is_linked && *other != path);
        std::iter::once(path.to_owned()).chain(others.cloned()).collect()
    }

    /// The extensions of the files that are loaded without being open.
    pub(crate) fn linked_extensions(&self) -> &[String] {
        self.language.as_ref().filter(|it| it.links_documents()).map_or(&[], Language::extensions)
    }

    /// Passes over hidden folders, and links to folders.
    fn link_folders(&mut self) {
        if self.linked_extensions().is_empty() {
            return;
        }
        let mut folders = self.folders.clone();
        let mut budget = MOST_ENTRIES;
        while let Some(folder) = folders.pop() {
            let entries = folder.read_dir().into_iter().flatten().flatten();
            let mut entries: Vec<_> = entries.take(budget).collect();
            budget -= entries.len();
            entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
            entries.sort_by_key(std::fs::DirEntry::file_name);
            for entry in entries {
                match entry.file_type() {
                    Ok(kind) if kind.is_dir() => folders.push(entry.path()),
                    _ => self.link(&uri::normalize(&entry.path())),
                }
            }
        }
    }

    /// Loads a file from disk, if it is one for the others to read and is not loaded.
    fn link(&mut self, path: &str) {
        let file = Path::new(path);
        if self.linked_extensions().iter().any(|extension| has_extension(path, extension))
            && self.folders.iter().any(|folder| file.starts_with(folder))
            && !self.buffers.contains_key(path)
            && !self.linked.contains_key(path)
            && file.is_file()
            && let (Some(language), Ok(source)) = (&self.language, Source::read(file, None))
        {
            self.linked.insert(path.to_owned(), self.workspace.open(language, path, source.text()));
        }
    }
}

impl Capture {
    /// As the client spells it, if the file is open.
    pub(crate) fn uri(&self, path: &str) -> String {
        self.buffers.get(path).map_or_else(|| uri::from_path(path), |buffer| buffer.uri.clone())
    }

    pub(crate) fn locate(&self, text: Text<'_>, range: Range<usize>) -> Location {
        let uri = match text {
            Text::Document(document, _) => self.uri(&document.path()),
            Text::Source(source, _) => self.uri(source.path()),
        };
        Location { uri: uri.into(), range: text.range(range) }
    }

    /// A place in one of a grammar's files.
    pub(crate) fn locate_in(
        &self,
        sources: &[Source],
        location: &tinsel::Location,
    ) -> Option<Location> {
        let source = sources.iter().find(|source| source.path() == &*location.file)?;
        Some(self.locate(Text::Source(source, self.unit), location.range.clone()))
    }

    /// The open `.ag` files.
    pub(crate) fn grammars(&self) -> impl Iterator<Item = &Source> {
        self.buffers.values().filter_map(|buffer| match &buffer.content {
            Content::Grammar(source) => Some(source),
            Content::Document(_) => None,
        })
    }
}

fn is_grammar(language: &Language, path: &str) -> bool {
    has_extension(path, "ag") && !language.extensions().iter().any(|it| it == "ag")
}

pub(crate) fn has_extension(path: &str, extension: &str) -> bool {
    path.to_lowercase()
        .strip_suffix(&extension.to_lowercase())
        .is_some_and(|stem| stem.ends_with('.'))
}
