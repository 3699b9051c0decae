//! From the many spellings of a path to the one file that they mean.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::files::{Files, Kind, Metadata};

/// Equal for all the paths of one file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Identity {
    /// With no link in it. The file need not exist.
    Path(PathBuf),
    /// The device and the inode of a file with several hard links.
    Inode(u64, u64),
}

/// What a path leads to.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Target {
    pub(super) real: PathBuf,
    /// `None` if nothing is there.
    pub(super) metadata: Option<Metadata>,
}

impl Target {
    pub(super) fn identity(&self) -> Identity {
        match self.metadata.and_then(|it| it.shared) {
            Some((device, inode)) => Identity::Inode(device, inode),
            None => Identity::Path(self.real.clone()),
        }
    }

    pub(super) fn kind(&self) -> Option<Kind> {
        self.metadata.map(|it| it.kind)
    }

    pub(super) fn is_link(&self) -> bool {
        self.metadata.is_some_and(|it| it.is_link)
    }
}

pub(super) struct Locator {
    pub(super) files: Arc<dyn Files>,
    /// Where relative paths start, as it really is.
    base: Option<PathBuf>,
    /// Finding a real path takes a system call for each of its parts, and most files share theirs.
    real_folders: Mutex<FxHashMap<PathBuf, PathBuf>>,
}

impl Locator {
    pub(super) fn new(files: Arc<dyn Files>, base: Option<&Path>) -> Locator {
        let base = base.map(|it| files.real_path(it).unwrap_or_else(|_| it.to_owned()));
        Locator { files, base, real_folders: Mutex::default() }
    }

    /// The path as [`Files`] takes it.
    pub(super) fn full(&self, path: &Path) -> PathBuf {
        self.base.as_ref().map_or_else(|| path.to_owned(), |base| base.join(path))
    }

    /// The name of a file that nobody has named.
    pub(super) fn name(&self, real: &Path) -> String {
        let short = self.base.as_ref().and_then(|base| real.strip_prefix(base).ok());
        tinsel_rules::resolve_path("", &short.unwrap_or(real).to_string_lossy())
    }

    pub(super) fn find(&self, path: &Path) -> Target {
        let full = self.full(path);
        let metadata = self.files.metadata(&full).ok();
        let linked =
            metadata.filter(|it| it.is_link).and_then(|_| self.files.real_path(&full).ok());
        Target { real: linked.unwrap_or_else(|| self.in_real_folder(&full)), metadata }
    }

    /// Forgets where the folders are, since links may have changed.
    pub(super) fn forget(&self) {
        self.real_folders.lock().clear();
    }

    /// The path with no link in it but, perhaps, its last part.
    pub(super) fn in_real_folder(&self, path: &Path) -> PathBuf {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
            return self.files.real_path(path).unwrap_or_else(|_| path.to_owned());
        };
        if let Some(real) = self.real_folders.lock().get(folder) {
            return real.join(name);
        }
        // The folders of a file that is not saved yet may be missing too.
        let real = folder.ancestors().find_map(|above| {
            let start = if above.as_os_str().is_empty() { Path::new(".") } else { above };
            let mut real = self.files.real_path(start).ok()?;
            real.extend(folder.strip_prefix(above).ok()?);
            Some(real)
        });
        let real = real.unwrap_or_else(|| folder.to_owned());
        self.real_folders.lock().entry(folder.to_owned()).or_insert(real).join(name)
    }
}

/// In any case. The extension may have several parts, as `d.ts` has.
pub(super) fn has_extension(file: &Path, extension: &str) -> bool {
    let name = file.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.strip_suffix(&extension.to_lowercase()).is_some_and(|stem| stem.ends_with('.'))
}
