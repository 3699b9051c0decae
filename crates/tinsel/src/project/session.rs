//! A project whose files stay open, and follow the disk and an editor.
//!
//! What should be open is a function of three things: the project's members, the host's buffers,
//! and the paths that rules have asked for. Whenever one of them changes, `arrange` works that out
//! anew and makes the workspace match. So no state depends on the order of events, and an event of
//! the file system only says where it is worth looking.

mod arrange;
mod roster;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tinsel_rules::resolve_path;

pub use self::roster::{Role, Roster};
use super::files::Kind;
use super::locator::{Identity, Target};
use super::{Files, Observed, Options, Project};
use crate::diagnostic::normalize;
use crate::{Diagnostic, DocumentId, Edited, Error, Language, Source, Workspace};

/// A [`Project`] in a [`Workspace`].
///
/// ```
/// use tinsel::project::{Memory, Options, Session};
///
/// let language = tinsel::Language::from_text(r#"grammar G; extensions "g"; G = "a"*;"#)?;
/// let files = Memory::default();
/// files.write("src/one.g", "aa");
/// let mut session = Session::new(&language, files.clone(), Options::default().input("src"));
/// assert!(session.diagnostics().is_empty());
///
/// files.write("src/two.g", "ab");
/// session.refresh();
/// assert_eq!(&*session.diagnostics()[0].location.file, "src/two.g");
///
/// // A buffer stands in for its file until it is closed.
/// let id = session.open("src/two.g", "ab");
/// session.edit(id, 1..2, "a")?;
/// assert!(session.diagnostics().is_empty());
/// # Ok::<(), tinsel::Error>(())
/// ```
pub struct Session {
    project: Arc<Project>,
    /// Why the project has not the configuration that it should.
    config_error: Option<Error>,
    observed: Observed,
    workspace: Workspace,
    roster: Roster,
    /// What the path of each buffer leads to.
    buffers: BTreeMap<String, Target>,
    /// The same for each path at which a rule has found no document.
    asked: BTreeMap<String, Target>,
    /// Those of them that are now further paths of open documents, with the names of these.
    links: FxHashMap<String, String>,
    /// The name of the document of each file, also if it could not be read.
    names: FxHashMap<Identity, String>,
    /// The version of each file that was read, by name.
    versions: FxHashMap<String, Option<u64>>,
    /// The members that could not be read.
    unreadable: BTreeMap<String, Error>,
    /// The documents whose text has changed with their file, until the host asks.
    reread: FxHashSet<String>,
    /// Counts changes, so that a call can tell whether it made any.
    changes: u64,
}

impl Session {
    /// Opens the members. If the configuration is bad, it does without: see
    /// [`config_error`](Session::config_error).
    pub fn new(language: &Language, files: impl Files + 'static, options: Options) -> Session {
        let observed = Observed::new(Arc::new(files));
        let (project, error) = Project::survey(language, observed.as_files(), options, None);
        let mut session = Session::of(project, observed);
        session.config_error = error;
        session.arrange(Default::default());
        session
    }

    /// Nothing is open yet.
    pub(super) fn of(project: Project, observed: Observed) -> Session {
        Session {
            project: Arc::new(project),
            config_error: None,
            observed,
            workspace: noting_workspace(),
            roster: Roster::default(),
            buffers: BTreeMap::new(),
            asked: BTreeMap::new(),
            links: FxHashMap::default(),
            names: FxHashMap::default(),
            versions: FxHashMap::default(),
            unreadable: BTreeMap::new(),
            reread: FxHashSet::default(),
            changes: 0,
        }
    }

    /// As it was last surveyed.
    pub fn project(&self) -> &Arc<Project> {
        &self.project
    }

    /// What is wrong with the configuration. The last good one holds meanwhile.
    pub fn config_error(&self) -> Option<&Error> {
        self.config_error.as_ref()
    }

    /// The documents. Other settings, roots or severities, or another language, make a new one.
    pub fn workspace(&self) -> &Workspace {
        &self.workspace
    }

    /// Which documents are open, and as what.
    pub fn roster(&self) -> &Roster {
        &self.roster
    }

    /// What to watch, and a way to poll it.
    ///
    /// Not part of the API.
    #[doc(hidden)]
    pub fn observed(&self) -> &Observed {
        &self.observed
    }

    /// The folders that could not be searched, and the members that could not be read.
    pub fn failures(&self) -> impl Iterator<Item = &Error> {
        self.project.failures().iter().chain(self.unreadable.values())
    }

    /// The open document of a file, however its path is spelt or linked.
    pub fn find(&self, path: &str) -> Option<DocumentId> {
        self.roster.of_buffer(path).or_else(|| self.roster.id(path)).or_else(|| {
            self.project.locator.forget();
            let identity = self.project.locator.find(Path::new(path)).identity();
            self.roster.id(self.names.get(&identity)?)
        })
    }

    /// Opens a *buffer*: a text of the host's that stands in for the file, if there is one, until it
    /// is closed. It is a member, unless it lies under a root that is no part of the project.
    pub fn open(&mut self, path: &str, text: &str) -> DocumentId {
        self.open_all(&[Source::new(path, text)]);
        self.roster.of_buffer(path).expect("each buffer has a document")
    }

    pub(super) fn open_all(&mut self, sources: &[Source]) {
        self.project.locator.forget();
        for source in sources {
            let target = self.project.locator.find(Path::new(source.path()));
            self.buffers.insert(source.path().to_owned(), target);
        }
        self.arrange(sources.iter().map(|it| (it.path().to_owned(), it.clone())).collect());
    }

    /// Edits a document, as [`Workspace::edit`]. Unless it is a buffer's, the edit lasts only until
    /// the file next changes.
    pub fn edit(
        &mut self,
        id: DocumentId,
        range: Range<usize>,
        text: &str,
    ) -> Result<Edited, Error> {
        self.workspace.edit(id, range, text)
    }

    /// Closes a buffer, so that its file counts again.
    pub fn close(&mut self, path: &str) {
        if self.buffers.remove(path).is_some() {
            self.refresh_paths([path]);
            self.arrange(Default::default());
        }
    }

    /// Takes up another version of the grammar.
    pub fn set_language(&mut self, language: &Language) {
        self.survey(language, self.project.options.clone());
    }

    /// Takes up other inputs, or another configuration.
    pub fn set_options(&mut self, options: Options) {
        self.survey(&self.project.language.clone(), options);
    }

    /// Looks at everything again: the project file, the folders, the members and the libraries. It
    /// reads only the files that may have changed, and tells whether anything has.
    pub fn refresh(&mut self) -> bool {
        let before = self.changes;
        self.survey(&self.project.language.clone(), self.project.options.clone());
        self.changes != before
    }

    /// The same, given that nothing has changed but at or below these paths. If just the content of
    /// files has, the cost does not depend on the size of the project.
    pub fn refresh_paths(&mut self, paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> bool {
        let before = self.changes;
        self.project.locator.forget();
        for path in paths {
            let path = self.project.locator.full(&path.into());
            if self.concerns(&path) && !self.refresh_content(&path) {
                self.refresh();
                break;
            }
        }
        self.changes != before
    }

    /// The names of the documents whose text was replaced since the last call.
    ///
    /// Not part of the API.
    #[doc(hidden)]
    pub fn take_reread(&mut self) -> Vec<String> {
        self.reread.drain().collect()
    }

    /// False for what has no bearing on the project, such as an editor's backup file.
    fn concerns(&self, path: &Path) -> bool {
        path.file_name().is_none_or(|name| self.observed.has_name(name))
            || self.project.takes(path)
            || super::walk::is_ignore_file(path)
            || self.observed.peek().metadata(path).is_ok_and(|it| it.kind == Kind::Folder)
    }

    /// Reads a file again, unless more than its content may have changed.
    fn refresh_content(&mut self, path: &Path) -> bool {
        let locator = &self.project.locator;
        let Ok(metadata) = self.observed.peek().metadata(path) else { return false };
        let real = locator.in_real_folder(path);
        let Some(name) = self.names.get(&Identity::Path(real.clone())).cloned() else {
            return false;
        };
        let own = locator.full(Path::new(&name));
        // The same file by another way may mean that a folder has become a link.
        let is_expected = (path == own || path == real) && locator.in_real_folder(&own) == real;
        let is_plain =
            metadata.kind == Kind::File && !metadata.is_link && metadata.shared.is_none();
        if !is_expected || !is_plain || !self.versions.contains_key(&name) {
            return false;
        }
        self.observed.forget(&own);
        self.read_again(&name);
        true
    }

    fn survey(&mut self, language: &Language, options: Options) {
        self.observed.clear();
        let files = self.observed.as_files();
        let (project, error) = Project::survey(language, files, options, Some(&self.project));
        let old = std::mem::replace(&mut self.project, Arc::new(project));
        let new = &self.project;
        let is_same = error == self.config_error
            && (old.warnings(), old.failures()) == (new.warnings(), new.failures());
        self.changes += u64::from(!is_same);
        self.config_error = error;

        for (path, target) in self.buffers.iter_mut().chain(&mut self.asked) {
            *target = new.locator.find(Path::new(path));
        }
        let mut texts = FxHashMap::default();
        if !old.has_same_meaning(new) {
            // Nothing that was computed holds for other settings.
            texts
                .extend(self.buffers.keys().filter_map(|it| Some((it.clone(), self.text_of(it)?))));
            self.workspace = noting_workspace();
            (self.roster, self.links, self.versions) = Default::default();
            self.asked.clear();
            self.changes += 1;
        }
        self.arrange(texts);
        for name in Vec::from_iter(self.versions.keys().cloned()) {
            self.read_again(&name);
        }
    }

    /// Loads the libraries that rules have asked for since the last call, and tells whether there
    /// were any. If so, what was read from the workspace before is out of date: read it again.
    pub fn load_imports(&mut self) -> bool {
        self.ask(self.workspace.take_missing())
    }

    /// The document of a file, which is loaded as a library if it is not open.
    pub fn load(&mut self, path: &str) -> Option<DocumentId> {
        self.find(path)
            .or_else(|| self.ask(vec![resolve_path("", path)]).then(|| self.find(path))?)
    }

    fn ask(&mut self, paths: Vec<String>) -> bool {
        let mut is_found = false;
        self.project.locator.forget();
        for path in paths {
            let target = self.project.locator.find(Path::new(&path));
            let is_known = self.names.contains_key(&target.identity());
            is_found |= is_known || self.project.is_loadable(&target);
            // Any other is a half-typed name, or can only ever be a member, by this very name.
            if is_known || self.project.claimant(Path::new(&path)).is_some() {
                self.asked.insert(path, target);
            }
        }
        let before = self.changes;
        if is_found {
            self.arrange(Default::default());
        }
        self.changes != before
    }

    /// Those of all the members and of the project file, sorted by file and position. It loads the
    /// libraries that they need.
    pub fn diagnostics(&mut self) -> Vec<Diagnostic> {
        let mut diagnostics = self.workspace.view().diagnostics();
        while self.load_imports() {
            diagnostics = self.workspace.view().diagnostics();
        }
        let count = diagnostics.len();
        let is_changed = self.roster.add_notices(&mut diagnostics);
        diagnostics.extend_from_slice(self.project.warnings());
        if is_changed || diagnostics.len() != count {
            normalize(&mut diagnostics);
        }
        diagnostics
    }

    /// The text of a document, or of the project file.
    pub fn source(&self, name: &str) -> Option<Source> {
        let document = self.roster.id(name).and_then(|id| self.workspace.document(id).ok());
        let file = || self.project.config_file().filter(|it| it.path() == name).cloned();
        document.map(|it| Source::new(name, it.text())).or_else(file)
    }

    fn text_of(&self, buffer: &str) -> Option<Source> {
        self.source(self.roster.name_of_buffer(buffer)?)
    }
}

/// One that notes from the start where rules find no document.
fn noting_workspace() -> Workspace {
    let workspace = Workspace::new();
    workspace.take_missing();
    workspace
}

impl std::fmt::Debug for Session {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Session").field("project", &self.project).finish_non_exhaustive()
    }
}
