//! Finding the files of a grammar: among those supplied, or on disk and through symbolic links.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use tinsel_grammar::{File, Import};
use tinsel_rules::resolve_path;

use crate::{Diagnostic, Error, Loader, Source};

/// Is asked before each file is read from disk: see [`Loader::load_guarded`].
type Guard<'a> = &'a mut dyn FnMut(&Path) -> Result<(), String>;

/// The state of one loading.
pub(crate) struct Reader<'a> {
    loader: &'a Loader,
    guard: Guard<'a>,
    /// The files read from disk, by their paths with all links resolved.
    read: FxHashMap<PathBuf, Source>,
    warnings: Vec<Diagnostic>,
}

impl Loader {
    pub(crate) fn reader<'a>(&'a self, guard: Guard<'a>) -> Reader<'a> {
        Reader { loader: self, guard, read: FxHashMap::default(), warnings: Vec::new() }
    }
}

impl Reader<'_> {
    pub(crate) fn main(&mut self, path: &Path) -> Result<Source, Error> {
        self.supplied(&path.to_string_lossy()).map_or_else(|| self.on_disk(path), Ok)
    }

    /// A path is first taken as it reads, so that `link/../x.ag` is the `x.ag` beside `link`. Only
    /// if nothing is there is it taken from where the importing file really lies.
    pub(crate) fn import(&mut self, import: Import<'_>) -> Result<File, String> {
        if let Some(supplied) = self.supplied(import.path) {
            return Ok(import.found(supplied.text()));
        }
        let source = self.on_disk(Path::new(import.path)).or_else(|error| {
            self.behind_links(import).map_or(Err(error), |real| self.on_disk(&real))
        });
        match source {
            Ok(it) => Ok(File { path: it.path().to_owned(), text: it.text().to_owned() }),
            Err(Error::Read { cause, .. }) => Err(cause),
            Err(other) => Err(other.to_string()),
        }
    }

    /// The doubts about the files' encodings.
    pub(crate) fn into_warnings(self) -> Vec<Diagnostic> {
        self.warnings
    }

    fn supplied(&self, path: &str) -> Option<Source> {
        let wanted = resolve_path("", path);
        self.loader.files.iter().rfind(|file| resolve_path("", file.path()) == wanted).cloned()
    }

    /// A file that has been read before comes back under its first path.
    fn on_disk(&mut self, path: &Path) -> Result<Source, Error> {
        let allowed = match self.loader.forbids_disk {
            true => Err("it is not among the files that were supplied to the loader".to_owned()),
            false => (self.guard)(path),
        };
        allowed.map_err(|cause| Error::Read { path: path.display().to_string(), cause })?;
        let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if let Some(known) = self.read.get(&real) {
            return Ok(known.clone());
        }
        let source = Source::read(path, self.loader.encoding.as_deref())?;
        self.warnings.extend(source.warning());
        self.read.insert(real, source.clone());
        Ok(source)
    }

    fn behind_links(&self, import: Import<'_>) -> Option<PathBuf> {
        if self.loader.forbids_disk || Path::new(import.path).exists() {
            return None;
        }
        let importer = Path::new(import.importer).canonicalize().ok()?;
        importer.parent()?.join(import.written).canonicalize().ok()
    }
}
