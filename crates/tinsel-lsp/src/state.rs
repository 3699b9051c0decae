//! The documents of a session: the client's buffers, on top of the project that they lie in.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_server::ErrorCode;
use lsp_types::Location;
use tinsel::project::{Config, Disk, Observed, Options, Project, Role, Roster, Session};
use tinsel::{ColumnUnit, DocumentId, Error, Language, Snapshot, Source, Workspace};

use crate::capabilities::Capabilities;
use crate::text::Text;
use crate::transport::Failure;
use crate::{lenient, uri};

/// An editor may be started in a home folder. The search stops after this many files and folders.
const MOST_ENTRIES: usize = 200_000;

pub(crate) struct State {
    /// `None` if only `.ag` files are served.
    session: Option<Session>,
    /// Stands in for the session's then.
    empty: Workspace,
    scope: Scope,
    /// By path.
    buffers: Arc<BTreeMap<String, Buffer>>,
    unit: ColumnUnit,
    revisions: u64,
}

/// What the project is made from.
#[derive(Clone, PartialEq)]
pub(crate) struct Scope {
    file_name: String,
    /// That of the command line, which overrules the editor's.
    flags: Config,
    pub(crate) editor: Config,
    pub(crate) folders: Vec<PathBuf>,
    /// An open file that has a project file above it, for when no folder has.
    near: Option<PathBuf>,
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
    pub(crate) roster: Roster,
    /// With it, a request can attribute other texts as the project would.
    pub(crate) project: Option<Arc<Project>>,
    pub(crate) unit: ColumnUnit,
}

impl Scope {
    pub(crate) fn new(program: &str, flags: Config, capabilities: &Capabilities) -> Scope {
        let (file_name, folders) = (format!("{program}.toml"), capabilities.folders.clone());
        Scope { file_name, flags, editor: Config::default(), folders, near: None }
    }

    fn options(&self, language: &Language) -> Options {
        let first = self.folders.first().cloned().unwrap_or_default();
        let options = Options::default().config_name(&self.file_name).most_entries(MOST_ENTRIES);
        let options =
            options.config(self.flags.clone()).config(self.editor.clone().relative_to(first));
        let options = self.near.iter().fold(options, Options::near);
        // A grammar that names no extensions would take every file.
        let folders = self.folders.iter().filter(|_| !language.extensions().is_empty());
        folders.fold(options, Options::input)
    }
}

impl State {
    pub(crate) fn new(language: Option<Language>, scope: Scope, unit: ColumnUnit) -> State {
        let session = language.map(|it| Session::new(&it, Disk, scope.options(&it)));
        State {
            session,
            empty: Workspace::new(),
            scope,
            buffers: Arc::default(),
            unit,
            revisions: 0,
        }
    }

    pub(crate) fn capture(&self) -> Capture {
        let session = self.session.as_ref();
        Capture {
            snapshot: session.map_or(&self.empty, Session::workspace).snapshot(),
            buffers: Arc::clone(&self.buffers),
            roster: session.map(|it| it.roster().clone()).unwrap_or_default(),
            project: session.map(|it| Arc::clone(it.project())),
            unit: self.unit,
        }
    }

    pub(crate) fn buffer(&self, path: &str) -> Result<&Buffer, Failure> {
        let closed = || Failure(ErrorCode::InvalidParams, format!("{path} is not open"));
        self.buffers.get(path).ok_or_else(closed)
    }

    /// Gives the buffer's path.
    pub(crate) fn open(&mut self, item: lenient::Item) -> String {
        let path = uri::to_path(&item.uri);
        let content = match &mut self.session {
            Some(session) if !is_grammar(session.project().language(), &path) => {
                Content::Document(session.open(&path, &item.text))
            }
            _ => Content::Grammar(Source::new(&path, item.text)),
        };
        self.store(path.clone(), item.uri, item.version, content);
        self.adopt_project_file(Path::new(&path));
        self.follow_ids();
        path
    }

    /// Gives the buffer's path.
    pub(crate) fn change(&mut self, params: lenient::DidChangeParams) -> Result<String, Failure> {
        let lenient::Versioned { uri, version } = params.text_document;
        let path = uri::to_path(&uri);
        let mut content = self.buffer(&path)?.content.clone();
        for change in &params.content_changes {
            self.apply(&mut content, change).map_err(|it| Failure::refusal(it.to_string()))?;
        }
        self.store(path.clone(), uri, version, content);
        Ok(path)
    }

    fn apply(&mut self, content: &mut Content, change: &lenient::Change) -> Result<(), Error> {
        let unit = self.unit;
        let replaced = |text: Text<'_>| -> Range<usize> {
            change.range.map_or(0..text.len(), |range| text.offsets(range))
        };
        match content {
            Content::Document(id) => {
                let session = self.session.as_mut().ok_or(Error::ClosedDocument)?;
                let range = replaced(Text::Document(session.workspace().document(*id)?, unit));
                session.edit(*id, range, &change.text)?;
            }
            Content::Grammar(source) => {
                let mut text = source.text().to_owned();
                text.replace_range(replaced(Text::Source(source, unit)), &change.text);
                *source = Source::new(source.path(), text);
            }
        }
        Ok(())
    }

    pub(crate) fn close(&mut self, path: &str) {
        Arc::make_mut(&mut self.buffers).remove(path);
        self.update(|session| {
            session.close(path);
            true
        });
    }

    /// Reads again the files that are not open and may have changed, and tells whether any had. An
    /// edit must not be computed before this.
    pub(crate) fn refresh(&mut self) -> bool {
        self.update(Session::refresh)
    }

    /// The same for these files and folders alone.
    pub(crate) fn refresh_paths(&mut self, paths: Vec<PathBuf>) -> bool {
        self.update(|session| session.refresh_paths(paths))
    }

    /// As [`Session::load_imports`].
    pub(crate) fn load_imports(&mut self) -> bool {
        self.update(Session::load_imports)
    }

    /// The document of a file, open or not. One outside the project is loaded as a library.
    pub(crate) fn load(&mut self, path: &str) -> Option<DocumentId> {
        self.session.as_mut()?.load(path)
    }

    /// As [`Session::find`].
    pub(crate) fn find(&self, path: &str) -> Option<DocumentId> {
        self.session.as_ref()?.find(path)
    }

    /// As [`Session::take_reread`].
    pub(crate) fn take_reread(&mut self) -> Vec<String> {
        self.session.as_mut().map(Session::take_reread).unwrap_or_default()
    }

    pub(crate) fn set_language(&mut self, language: &Language) {
        let options = self.scope.options(language);
        self.update(|session| {
            session.set_language(language);
            session.set_options(options);
            true
        });
    }

    /// Changes the folders, or the editor's configuration.
    pub(crate) fn rescope(&mut self, change: impl FnOnce(&mut Scope)) {
        let old = self.scope.clone();
        change(&mut self.scope);
        let scope = self.scope.clone();
        self.update(|session| {
            if scope != old {
                session.set_options(scope.options(session.project().language()));
            }
            scope != old
        });
    }

    pub(crate) fn observed(&self) -> Option<Observed> {
        self.session.as_ref().map(|it| it.observed().clone())
    }

    pub(crate) fn config_error(&self) -> Option<Error> {
        self.session.as_ref()?.config_error().cloned()
    }

    /// Patterns for the names of the files whose content matters.
    pub(crate) fn watched_names(&self) -> Vec<String> {
        let Some(session) = &self.session else { return Vec::new() };
        let extensions = session.project().languages().iter().flat_map(Language::extensions);
        let others = [&*self.scope.file_name, ".gitignore", ".ignore"].map(str::to_owned);
        extensions.map(|it| format!("*.{it}")).chain(others).collect()
    }

    /// A project without a project file takes that of the first open file that has one.
    fn adopt_project_file(&mut self, file: &Path) {
        let has_none =
            |it: &Session| it.project().config_file().is_none() && it.config_error().is_none();
        let has_one =
            || file.ancestors().skip(1).any(|it| it.join(&self.scope.file_name).is_file());
        if file.is_absolute() && self.session.as_ref().is_some_and(has_none) && has_one() {
            self.rescope(|scope| scope.near = Some(file.to_owned()));
        }
    }

    fn store(&mut self, path: String, uri: String, version: Option<i32>, content: Content) {
        self.revisions += 1;
        let buffer = Buffer { uri, version, revision: self.revisions, content };
        Arc::make_mut(&mut self.buffers).insert(path, buffer);
    }

    /// `change` tells whether it has changed anything.
    fn update(&mut self, change: impl FnOnce(&mut Session) -> bool) -> bool {
        let is_changed = self.session.as_mut().is_some_and(change);
        if is_changed {
            self.follow_ids();
        }
        is_changed
    }

    /// A buffer gets another document when its file gets another name, or the project another grammar.
    fn follow_ids(&mut self) {
        let Some(session) = &self.session else { return };
        for (path, buffer) in Arc::make_mut(&mut self.buffers) {
            if let (Content::Document(id), Some(new)) =
                (&mut buffer.content, session.roster().of_buffer(path))
            {
                *id = new;
            }
        }
    }
}

impl Capture {
    /// The buffer that holds the document or the grammar's file of this name, if it is open.
    pub(crate) fn buffer_of(&self, name: &str) -> Option<&Buffer> {
        self.buffers.get(self.roster.buffer(name).unwrap_or(name))
    }

    /// As the client spells it, if the file is open.
    pub(crate) fn uri(&self, name: &str) -> String {
        self.buffer_of(name).map_or_else(|| uri::from_path(name), |buffer| buffer.uri.clone())
    }

    /// `None` for a file that is not open.
    pub(crate) fn version(&self, name: &str) -> Option<i32> {
        self.buffer_of(name)?.version
    }

    /// False for a library, which no rename or fix may touch.
    pub(crate) fn is_editable(&self, name: &str) -> bool {
        self.roster.role(name) != Some(Role::Library)
    }

    /// Whether nothing has changed since it was taken.
    pub(crate) fn is_current(&self) -> bool {
        self.snapshot.read(|_| Ok(())).is_ok()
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

pub(crate) fn is_grammar(language: &Language, path: &str) -> bool {
    has_extension(path, "ag") && !language.extensions().iter().any(|it| it == "ag")
}

pub(crate) fn has_extension(path: &str, extension: &str) -> bool {
    Path::new(path).extension().is_some_and(|it| it.eq_ignore_ascii_case(extension))
}
