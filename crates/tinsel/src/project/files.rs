//! Where a project's files come from: the disk, memory, or whatever a host supplies.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::hash::BuildHasher;
use std::io;
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use parking_lot::RwLock;
use rustc_hash::FxBuildHasher;
use tinsel_rules::resolve_path;

/// A tree of files. A project reads nothing but through this.
pub trait Files: Send + Sync {
    /// What is at a path, after following links.
    fn metadata(&self, path: &Path) -> io::Result<Metadata>;

    /// The names in a folder, in any order.
    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>>;

    /// The bytes of a file.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// The one spelling of a path that exists, with no link in it. The default is right for a tree
    /// that has no links.
    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(resolve_path("", &path.to_string_lossy()).into())
    }
}

/// What [`Files::metadata`] tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Metadata {
    pub(super) kind: Kind,
    pub(super) len: u64,
    pub(super) version: Option<u64>,
    /// Whether the last part of the path is a symbolic link.
    pub(super) is_link: bool,
    /// The device and the inode of a file that has several hard links.
    pub(super) shared: Option<(u64, u64)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    File,
    Folder,
    /// A pipe or a device, which may never end.
    Special,
}

impl Metadata {
    /// A file of so many bytes. Its `version` is any number that differs whenever its content does.
    /// Without one, the file is read again each time that the project looks for changes.
    pub fn file(len: u64, version: Option<u64>) -> Metadata {
        Metadata { kind: Kind::File, len, version, is_link: false, shared: None }
    }

    /// A folder. Its `version` differs whenever the names in it do.
    pub fn folder(version: Option<u64>) -> Metadata {
        Metadata { kind: Kind::Folder, ..Metadata::file(0, version) }
    }
}

/// The file system.
#[derive(Clone, Copy, Debug, Default)]
pub struct Disk;

/// A second write within one tick of the file system's clock leaves the times as they were. So a
/// file has no version until that tick is surely over. Most clocks tick every few milliseconds.
const FINE_TICK: Duration = Duration::from_millis(20);
/// That of FAT, the coarsest, taken for any time that has no fraction of a second.
const COARSE_TICK: Duration = Duration::from_secs(2);

impl Files for Disk {
    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        let own = std::fs::symlink_metadata(path)?;
        let is_link = own.is_symlink();
        let found = if is_link { std::fs::metadata(path)? } else { own };
        let kind = match found.file_type() {
            it if it.is_file() => Kind::File,
            it if it.is_dir() => Kind::Folder,
            _ => Kind::Special,
        };
        let Inode { number, is_shared, changed } = Inode::of(&found);
        let version = changed
            .filter(|time| !is_this_tick(*time))
            .map(|time| FxBuildHasher.hash_one((time, found.modified().ok(), found.len(), number)));
        let shared = number.filter(|_| is_shared && kind == Kind::File);
        Ok(Metadata { kind, len: found.len(), version, is_link, shared })
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        std::fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect()
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        crate::source::read_bounded(path)
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        let real = std::fs::canonicalize(path)?;
        // Windows gives `\\?\C:\...`, in which `/` separates nothing.
        let plain = real.to_str().and_then(|it| it.strip_prefix(r"\\?\"));
        Ok(plain.filter(|it| it.get(1..2) == Some(":")).map(PathBuf::from).unwrap_or(real))
    }
}

fn is_this_tick(time: SystemTime) -> bool {
    let since_epoch = time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
    let tick = if since_epoch.subsec_nanos() == 0 { COARSE_TICK } else { FINE_TICK };
    time.elapsed().unwrap_or_else(|future| future.duration()) < tick
}

/// What only some systems tell of a file.
struct Inode {
    number: Option<(u64, u64)>,
    is_shared: bool,
    /// Unlike the time of modification, no program can set this back.
    changed: Option<SystemTime>,
}

impl Inode {
    #[cfg(unix)]
    fn of(found: &std::fs::Metadata) -> Inode {
        use std::os::unix::fs::MetadataExt;
        let since_epoch = u64::try_from(found.ctime())
            .map(|seconds| Duration::new(seconds, found.ctime_nsec() as u32));
        Inode {
            number: Some((found.dev(), found.ino())),
            is_shared: found.nlink() > 1,
            changed: since_epoch.ok().and_then(|it| SystemTime::UNIX_EPOCH.checked_add(it)),
        }
    }

    #[cfg(not(unix))]
    fn of(found: &std::fs::Metadata) -> Inode {
        Inode { number: None, is_shared: false, changed: found.modified().ok() }
    }
}

/// Files in memory. A folder is there as long as it has a file. Clones share the files.
#[derive(Clone, Debug, Default)]
pub struct Memory(Arc<RwLock<Stored>>);

#[derive(Debug, Default)]
struct Stored {
    /// By normal path, each with its version.
    files: BTreeMap<String, (Vec<u8>, u64)>,
    writes: u64,
    /// The version of every folder: how often a file has come or gone.
    arrivals: u64,
}

impl Memory {
    /// Makes or replaces a file.
    pub fn write(&self, path: &str, content: impl Into<Vec<u8>>) {
        let stored = &mut *self.0.write();
        stored.writes += 1;
        let old = stored.files.insert(resolve_path("", path), (content.into(), stored.writes));
        stored.arrivals += u64::from(old.is_none());
    }

    /// Deletes a file, if it is there.
    pub fn remove(&self, path: &str) {
        let stored = &mut *self.0.write();
        stored.arrivals += u64::from(stored.files.remove(&resolve_path("", path)).is_some());
    }
}

impl Stored {
    /// The paths of the files below a folder, from there.
    fn below(&self, folder: &Path) -> impl Iterator<Item = &str> {
        let mut prefix = key(folder);
        if !prefix.is_empty() && !prefix.ends_with('/') {
            prefix.push('/');
        }
        let rest = self.files.range((Bound::Included(prefix.clone()), Bound::Unbounded));
        rest.map_while(move |(path, _)| path.strip_prefix(&prefix))
            .filter(|rest| !rest.starts_with('/'))
    }
}

fn key(path: &Path) -> String {
    resolve_path("", &path.to_string_lossy())
}

impl Files for Memory {
    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        let stored = self.0.read();
        match stored.files.get(&key(path)) {
            Some((content, version)) => Ok(Metadata::file(content.len() as u64, Some(*version))),
            None if stored.below(path).next().is_some() => {
                Ok(Metadata::folder(Some(stored.arrivals)))
            }
            None => Err(io::ErrorKind::NotFound.into()),
        }
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        let stored = self.0.read();
        let names = stored.below(folder).filter_map(|rest| rest.split('/').next());
        let mut names = Vec::from_iter(names.map(OsString::from));
        names.dedup();
        Ok(names)
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let content = self.0.read().files.get(&key(path)).map(|(content, _)| content.clone());
        content.ok_or_else(|| io::ErrorKind::NotFound.into())
    }
}
