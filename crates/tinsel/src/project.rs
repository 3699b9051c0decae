//! Projects: which files belong together, where their imports are, and how they are configured.
//!
//! A [`Project`] is the answer at one moment, for checking texts once. A [`Session`] keeps the files
//! open, and follows them as they change. The command line and the language server are built on
//! these two. Both read only through the [`Files`] that they are given.
//!
//! The files that the inputs name, or that are found in their folders, are the *members*. Any other
//! that a rule asks for is loaded then, as a *library*. A library has no diagnostics of its own,
//! `documents()` does not list it and it contributes to no other file's collections, so nothing
//! depends on which libraries happen to be loaded.
//!
//! ```
//! use tinsel::Language;
//! use tinsel::project::{Config, Memory, Options, Project};
//!
//! let language = Language::from_text(
//!     r#"
//!     grammar Uses;
//!     extensions "uses";
//!     skip SPACE = /\s+/;
//!     token NAME = /[a-z]+/;
//!     File = Use*;
//!     Use = NAME { check missing: document("{NAME.text}.uses") != None else "no {NAME.text}"; };
//!     "#,
//! )?;
//! let files = Memory::default();
//! files.write("/app/main.uses", "list queue");
//! files.write("/lib/list.uses", "");
//!
//! let options = Options::default().input("/app").config(Config::default().root("/lib"));
//! let project = Project::new(&language, files, options)?;
//! let sources = project.members().map(|name| project.read(name)).collect::<Result<Vec<_>, _>>()?;
//! let diagnostics = project.check(sources).diagnostics();
//! assert_eq!(diagnostics[0].to_string(), "/app/main.uses:1:6: error[missing]: no queue");
//! assert_eq!(diagnostics.len(), 1);
//! # Ok::<(), tinsel::Error>(())
//! ```

mod config;
mod evaluate;
mod files;
mod locator;
mod manifest;
mod observed;
mod session;
mod setup;
mod walk;

use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use self::config::{Config, Level};
pub(crate) use self::evaluate::Imports;
use self::files::Kind;
pub use self::files::{Disk, Files, Memory, Metadata};
use self::locator::{Locator, Target, has_extension};
#[doc(hidden)]
pub use self::observed::Observed;
pub use self::session::{Role, Roster, Session};
use self::setup::Setup;
use self::walk::Walk;
#[doc(hidden)]
pub use self::walk::{Listing, list};
use crate::{Diagnostic, Error, Language, Source};

/// What a grammar that names no extensions does not take from a folder.
const NO_INPUTS: [&str; 3] = ["ag", "snap", "md"];

/// What a project is made from.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Options {
    inputs: Vec<PathBuf>,
    base: Option<PathBuf>,
    config_name: String,
    near: Option<PathBuf>,
    encoding: Option<String>,
    /// An earlier one overrules a later.
    configs: Vec<Config>,
    most_entries: usize,
    threads: usize,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            inputs: Vec::new(),
            base: None,
            config_name: "tinsel.toml".to_owned(),
            near: None,
            encoding: None,
            configs: Vec::new(),
            most_entries: usize::MAX,
            threads: 1,
        }
    }
}

impl Options {
    /// Adds a file, which is a member whatever it is called, or a folder to search.
    pub fn input(mut self, path: impl Into<PathBuf>) -> Options {
        self.inputs.push(path.into());
        self
    }

    /// Says where relative paths start. The libraries below it get relative names too.
    pub fn base(mut self, folder: impl Into<PathBuf>) -> Options {
        self.base = Some(folder.into());
        self
    }

    /// Gives the project file another name than `tinsel.toml`.
    pub fn config_name(mut self, name: &str) -> Options {
        self.config_name = name.to_owned();
        self
    }

    /// Seeks the project file upward from here, if there is none above any input.
    ///
    /// Not part of the API.
    #[doc(hidden)]
    pub fn near(mut self, path: impl Into<PathBuf>) -> Options {
        self.near = Some(path.into());
        self
    }

    /// Names the encoding of the files, as [`Source::decode`] takes it.
    pub fn encoding(mut self, label: &str) -> Options {
        self.encoding = Some(label.to_owned());
        self
    }

    /// Overrules the project file, but not a configuration that was added before.
    pub fn config(mut self, config: Config) -> Options {
        self.configs.push(config);
        self
    }

    /// Stops the search of folders, with a failure, after so many files and folders of any kind.
    ///
    /// Not part of the API.
    #[doc(hidden)]
    pub fn most_entries(mut self, count: usize) -> Options {
        self.most_entries = count;
        self
    }

    /// Lets [`Project::check`] use up to this many threads, in place of only the caller's. The
    /// diagnostics are the same, but an `extern fn` may be called on any of them, and once on each.
    pub fn threads(mut self, count: std::num::NonZeroUsize) -> Options {
        self.threads = count.get();
        self
    }

    /// Parts the inputs by the project file that is nearest above each, since a project has only one.
    /// There is always at least one part.
    ///
    /// Not part of the API.
    #[doc(hidden)]
    pub fn split(mut self, files: impl Files + 'static) -> Vec<Options> {
        let locator = Locator::new(Arc::new(files), self.base.as_deref());
        let mut by_folder = FxHashMap::default();
        let mut parts: Vec<(Option<PathBuf>, Options)> = Vec::new();
        for input in std::mem::take(&mut self.inputs) {
            let folder = manifest::start(&locator, &input).unwrap_or(&input);
            let find = || manifest::find(&locator, &self.config_name, folder);
            let file = by_folder.entry(folder.to_owned()).or_insert_with(find);
            match parts.iter_mut().find(|(known, _)| known == file) {
                Some((_, part)) => part.inputs.push(input),
                None => parts.push((file.clone(), self.clone().input(input))),
            }
        }
        if parts.is_empty() { vec![self] } else { parts.into_iter().map(|it| it.1).collect() }
    }
}

/// The files of one or more languages, with their configuration. See the [module](self).
pub struct Project {
    locator: Locator,
    options: Options,
    /// As it was given.
    language: Language,
    /// That one and all that it reads, configured.
    languages: Vec<Language>,
    setup: Setup,
    members: Vec<Member>,
    /// The real paths of those that were searched.
    folders: Vec<PathBuf>,
    failures: Vec<Error>,
}

struct Member {
    name: String,
    /// Differs from the name if that is not Unicode.
    path: PathBuf,
    target: Target,
}

impl Project {
    /// Reads the project file and searches the folders. Fails if the configuration is bad.
    pub fn new(
        language: &Language,
        files: impl Files + 'static,
        options: Options,
    ) -> Result<Project, Error> {
        let (project, error) = Project::survey(language, Arc::new(files), options, None);
        error.map_or(Ok(project), Err)
    }

    /// With a bad configuration, it takes that of the `previous` project, or none. It keeps that
    /// project's languages if they would be the same, and so all that was computed with them.
    fn survey(
        language: &Language,
        files: Arc<dyn Files>,
        options: Options,
        previous: Option<&Project>,
    ) -> (Project, Option<Error>) {
        let locator = Locator::new(files, options.base.as_deref());
        let previous = previous.filter(|it| it.language.is_same(language));
        let family = language.family();
        let manifest = manifest::of_project(&locator, &options);
        let setup = manifest.and_then(|it| Setup::new(&family, &locator, &options.configs, it));
        let error = setup.as_ref().err().cloned();
        let setup =
            setup.unwrap_or_else(|_| previous.map(|it| it.setup.clone()).unwrap_or_default());
        let languages = match previous.filter(|it| it.setup.meaning == setup.meaning) {
            Some(previous) => previous.languages.clone(),
            None => setup.meaning.configure(&family),
        };
        let (language, (members, folders, failures)) = (language.clone(), Default::default());
        let mut project =
            Project { locator, options, language, languages, setup, members, folders, failures };
        project.find_members();
        (project, error)
    }

    /// The same configuration, for texts that the caller brings.
    fn without_members(&self, files: Arc<dyn Files>) -> Project {
        let near = self.options.inputs.first().or(self.options.near.as_ref()).cloned();
        Project {
            locator: Locator::new(files, self.options.base.as_deref()),
            options: Options { inputs: Vec::new(), near, ..self.options.clone() },
            language: self.language.clone(),
            languages: self.languages.clone(),
            setup: self.setup.clone(),
            members: Vec::new(),
            folders: Vec::new(),
            failures: Vec::new(),
        }
    }

    fn find_members(&mut self) {
        let mut walk = Walk::new(&self.locator, &self.setup.excluded, self.options.most_entries);
        let mut members: Vec<Member> = Vec::new();
        // Each file's place among the members, and whether a better name may replace its own.
        let mut places = FxHashMap::default();
        for input in &self.options.inputs {
            let target = self.locator.find(input);
            let is_folder = target.kind() == Some(Kind::Folder);
            let found = if is_folder {
                walk.search(input);
                walk.files.drain(..).filter(|(path, _)| self.takes(path)).collect()
            } else {
                vec![(input.clone(), target)]
            };
            for (path, target) in found {
                let is_found_link = is_folder && target.is_link();
                let member = Member { name: path.to_string_lossy().into_owned(), path, target };
                match places.entry(member.target.identity()) {
                    Entry::Vacant(entry) => {
                        entry.insert((members.len(), is_found_link));
                        members.push(member);
                    }
                    Entry::Occupied(mut entry) if entry.get().1 && !is_found_link => {
                        entry.get_mut().1 = false;
                        members[entry.get().0] = member;
                    }
                    Entry::Occupied(_) => {}
                }
            }
        }
        (self.members, self.folders, self.failures) = (members, walk.folders, walk.failures);
    }

    /// The language that was given, with this project's settings, roots and severities.
    pub fn language(&self) -> &Language {
        &self.languages[0]
    }

    /// That language, then those whose documents it reads.
    pub fn languages(&self) -> &[Language] {
        &self.languages
    }

    /// Whether a text means the same in both: a [`Session`] keeps its workspace while that holds.
    ///
    /// Not part of the API.
    #[doc(hidden)]
    pub fn has_same_meaning(&self, other: &Project) -> bool {
        self.languages.iter().zip(&other.languages).all(|(a, b)| a.is_same(b))
    }

    /// The name of each member: its path as the inputs spell it. A file that several paths lead to
    /// is here once.
    pub fn members(&self) -> impl ExactSizeIterator<Item = &str> {
        self.members.iter().map(|it| &*it.name)
    }

    /// The project file, if there is one.
    pub fn config_file(&self) -> Option<&Source> {
        self.setup.file.as_ref()
    }

    /// What is suspect in the project file.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.setup.warnings
    }

    /// The folders that could not be searched.
    pub fn failures(&self) -> &[Error] {
        &self.failures
    }

    /// Reads and decodes a file. One that is beyond [`Limits::input_size`](crate::Limits) is not
    /// read: it gives an empty text whose [warning](Source::warning) is a `limit` error.
    pub fn read(&self, name: &str) -> Result<Source, Error> {
        let is_garbled = name.contains(char::REPLACEMENT_CHARACTER);
        let member = is_garbled.then(|| self.members.iter().find(|it| it.name == name)).flatten();
        let path = self.locator.full(member.map_or(Path::new(name), |it| &it.path));
        let unreadable =
            |error: std::io::Error| Error::Read { path: name.to_owned(), cause: error.to_string() };
        let limit = self.language_of(name).compiled().parser.limits().input_size;
        let len = self.locator.files.metadata(&path).map_err(unreadable)?.len;
        if len > limit as u64 {
            return Ok(Source::refused(name, len, limit));
        }
        let bytes = self.locator.files.read(&path).map_err(unreadable)?;
        Source::decode(name, bytes, self.options.encoding.as_deref())
    }

    /// The first that lists the file's extension.
    fn claimant(&self, path: &Path) -> Option<&Language> {
        let claims = |it: &&Language| it.extensions().iter().any(|it| has_extension(path, it));
        self.languages.iter().find(claims)
    }

    fn language_of(&self, name: &str) -> &Language {
        self.claimant(Path::new(name)).unwrap_or(self.language())
    }

    /// Whether a file that is found in a folder is a member.
    fn takes(&self, path: &Path) -> bool {
        self.language.is_source_file(path) && !path.ends_with(&self.options.config_name)
            || self.claimant(path).is_some()
    }

    /// Whether a file lies under a root, and in no folder of the project's.
    fn is_foreign(&self, real: &Path) -> bool {
        let is_searched = |folder: &Path| self.folders.iter().any(|it| it == folder);
        !self.folders.is_empty()
            && self.setup.roots.iter().any(|root| real.starts_with(root) && !is_searched(root))
            && !real.parent().is_some_and(is_searched)
    }

    /// Whether a rule may have this file loaded. A link does not make one of any file.
    fn is_loadable(&self, target: &Target) -> bool {
        target.kind() == Some(Kind::File) && self.claimant(&target.real).is_some()
    }
}

impl Language {
    /// Whether a file that is found in a folder is of this language: it has one of the
    /// [`extensions`](Language::extensions), in any case. A grammar that names none takes all but
    /// `*.ag`, `*.snap` and `*.md`.
    pub fn is_source_file(&self, file: impl AsRef<Path>) -> bool {
        let has = |extension: &str| has_extension(file.as_ref(), extension);
        match self.extensions() {
            [] => !NO_INPUTS.into_iter().any(has),
            extensions => extensions.iter().any(|it| has(it)),
        }
    }
}

impl std::fmt::Debug for Project {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Project").field("options", &self.options).finish_non_exhaustive()
    }
}
