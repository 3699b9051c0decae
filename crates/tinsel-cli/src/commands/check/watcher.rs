//! Waiting for the file system to change.
//!
//! Events make this quick, and polling makes it right. No event tells of a folder that is replaced
//! further up, or of a change on a network drive, and each system limits the number of watches. So
//! a second thread keeps looking at all that the session has seen, and sets what watches it can.
//!
//! Only folders are watched, each by itself: a watch on a file would end when an editor replaces
//! it, and a recursive one would go through ignored folders too.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant, SystemTime};

use notify::{Config, Event, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher as _};
use tinsel::project::Observed;

/// Events that are closer than this belong to one save.
const QUIET: Duration = Duration::from_millis(30);
/// A file that never stops changing holds up the others no longer than this.
const LONGEST_BURST: Duration = Duration::from_millis(500);

/// What is worth watching.
pub(super) struct Subjects {
    pub(super) observed: Option<Observed>,
    /// Those of the grammar.
    pub(super) files: Vec<PathBuf>,
}

pub(super) struct Watcher {
    changes: Receiver<Vec<PathBuf>>,
    subjects: Sender<Subjects>,
}

impl Watcher {
    pub(super) fn start() -> std::io::Result<Watcher> {
        let ((changed, changes), (subjects, news)) = (mpsc::channel(), mpsc::channel());
        std::thread::Builder::new().spawn(move || poll(&news, &changed))?;
        Ok(Watcher { changes, subjects })
    }

    /// Says what to watch from now on, or that there may be new folders.
    pub(super) fn cover(&self, subjects: Subjects) {
        _ = self.subjects.send(subjects);
    }

    /// Returns after a burst of events, or a poll, with the paths that may have changed.
    pub(super) fn wait(&self) -> Vec<PathBuf> {
        let mut paths = self.changes.recv().expect("the polling thread outlives its watcher");
        let start = Instant::now();
        while !paths.is_empty()
            && start.elapsed() < LONGEST_BURST
            && let Ok(more) = self.changes.recv_timeout(QUIET)
        {
            paths.extend(more);
        }
        paths.sort();
        paths.dedup();
        paths
    }
}

fn poll(news: &Receiver<Subjects>, changed: &Sender<Vec<PathBuf>>) {
    let mut watches = Watches::new(changed.clone());
    let Ok(mut subjects) = news.recv() else { return };
    loop {
        let start = Instant::now();
        let around = subjects
            .files
            .iter()
            .filter_map(|it| Some(it.canonicalize().ok()?.parent()?.to_owned()));
        watches.set(subjects.observed.iter().flat_map(Observed::folders).chain(around));
        // After the watches are set, so that no write falls between the two.
        _ = changed.send(subjects.observed.iter().flat_map(Observed::changes).collect());
        match news.recv_timeout(Observed::pause_after(start.elapsed())) {
            Ok(new) => subjects = news.try_iter().last().unwrap_or(new),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
    }
}

struct Watches {
    /// `None` if the system gives no events at all.
    inner: Option<RecommendedWatcher>,
    /// A watch stays with the folder that it began on, so each path has that folder's time of birth.
    tried: HashMap<PathBuf, Option<SystemTime>>,
}

impl Watches {
    fn new(changed: Sender<Vec<PathBuf>>) -> Watches {
        // Our own reading must not wake us.
        let config = Config::default().with_event_kinds(EventKindMask::CORE);
        let forward = move |event: notify::Result<Event>| {
            _ = changed.send(event.map(|it| it.paths).unwrap_or_default());
        };
        Watches { inner: RecommendedWatcher::new(forward, config).ok(), tried: HashMap::new() }
    }

    /// A folder that cannot be watched is left to polling.
    fn set(&mut self, folders: impl Iterator<Item = PathBuf>) {
        let Some(inner) = &mut self.inner else { return };
        let birth = |folder: &Path| folder.metadata().and_then(|it| it.created()).ok();
        let wanted: HashMap<_, _> = folders.map(|it| (it.clone(), birth(&it))).collect();
        for (folder, _) in self.tried.iter().filter(|(it, born)| wanted.get(*it) != Some(born)) {
            _ = inner.unwatch(folder);
        }
        for (folder, _) in wanted.iter().filter(|(it, born)| self.tried.get(*it) != Some(born)) {
            _ = inner.watch(folder, RecursiveMode::NonRecursive);
        }
        self.tried = wanted;
    }
}
