//! All that a session has seen of its files, so that it can tell what has changed since.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::files::{Files, Kind, Metadata};

/// A change that no event tells of shows within this, in a small project.
const SHORTEST_PAUSE: Duration = Duration::from_millis(250);
/// In a large one, polling takes one part in this many of a processor.
const IDLE_FACTOR: u32 = 50;

/// The paths that a [`Session`](super::Session) has looked at, found or not. It is a handle that
/// another thread can use while the session is busy, and it stays current.
///
/// Not part of the API.
#[doc(hidden)]
#[derive(Clone)]
pub struct Observed(Arc<Shared>);

struct Shared {
    files: Arc<dyn Files>,
    record: Mutex<Record>,
}

#[derive(Default)]
struct Record {
    /// What was there when the session last acted on it.
    seen: FxHashMap<Arc<Path>, Option<Metadata>>,
    /// The folders whose names were listed. The others count only by being there.
    listed: FxHashSet<PathBuf>,
    /// Every part of every path.
    names: FxHashSet<OsString>,
}

impl Record {
    fn add_names(&mut self, path: &Path) {
        for name in path {
            if !self.names.contains(name) {
                self.names.insert(name.to_owned());
            }
        }
    }
}

impl Observed {
    pub(super) fn new(files: Arc<dyn Files>) -> Observed {
        Observed(Arc::new(Shared { files, record: Mutex::default() }))
    }

    /// Looks at each path again, and gives those that may have changed, for
    /// [`Session::refresh_paths`](super::Session::refresh_paths). It reads no file.
    pub fn changes(&self) -> Vec<PathBuf> {
        let seen = self.0.record.lock().seen.clone();
        let has_changed =
            |path: &Path, old: Option<Metadata>| match (old, self.0.files.metadata(path).ok()) {
                (Some(old), Some(new)) if old.kind == Kind::Folder && !self.is_listed(path) => {
                    new.kind != Kind::Folder || new.is_link != old.is_link
                }
                (old, new) => old != new || old.is_some_and(|it| it.version.is_none()),
            };
        let changed = seen.into_iter().filter(|(path, old)| has_changed(path, *old));
        changed.map(|(path, _)| path.to_path_buf()).collect()
    }

    /// How long to wait for the next poll, if the last took this long.
    pub fn pause_after(poll: Duration) -> Duration {
        SHORTEST_PAUSE.max(poll * IDLE_FACTOR)
    }

    /// The folders in which a change is worth hearing of at once: those that were searched, and
    /// those of the files that were read.
    pub fn folders(&self) -> Vec<PathBuf> {
        let record = self.0.record.lock();
        let files = record.seen.iter().filter(|(_, it)| it.is_some_and(|it| it.kind == Kind::File));
        let around = files.filter_map(|(path, _)| path.parent());
        let all = FxHashSet::from_iter(around.chain(record.listed.iter().map(PathBuf::as_path)));
        all.into_iter().map(Path::to_owned).collect()
    }

    fn is_listed(&self, folder: &Path) -> bool {
        self.0.record.lock().listed.contains(folder)
    }

    pub(super) fn has_name(&self, name: &OsStr) -> bool {
        self.0.record.lock().names.contains(name)
    }

    pub(super) fn clear(&self) {
        *self.0.record.lock() = Record::default();
    }

    /// The next look at this path is the one that counts.
    pub(super) fn forget(&self, path: &Path) {
        self.0.record.lock().seen.remove(path);
    }

    /// Looks without taking note.
    pub(super) fn peek(&self) -> &dyn Files {
        &*self.0.files
    }

    pub(super) fn as_files(&self) -> Arc<dyn Files> {
        self.0.clone()
    }
}

impl Files for Shared {
    /// The first look counts: a change between two looks must not pass for seen.
    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        let found = self.files.metadata(path);
        let mut record = self.record.lock();
        if !record.seen.contains_key(path) {
            record.seen.insert(path.into(), found.as_ref().ok().copied());
            record.add_names(path);
        }
        found
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        self.metadata(folder)?;
        self.record.lock().listed.insert(folder.to_owned());
        self.files.list(folder)
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.files.read(path)
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        self.files.real_path(path).inspect(|real| self.record.lock().add_names(real))
    }
}

impl std::fmt::Debug for Observed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Observed").finish_non_exhaustive()
    }
}
