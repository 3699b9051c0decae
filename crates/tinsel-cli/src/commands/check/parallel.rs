//! Work on several threads, with results in a fixed order and a line of progress.

use std::num::NonZeroUsize;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use crate::terminal;

/// Work that is over sooner shows no progress.
const QUIET: Duration = Duration::from_millis(500);
const REDRAW: Duration = Duration::from_millis(100);
/// Reading fewer files than this takes less time than starting a thread.
const FILES_PER_THREAD: usize = 32;
const ERASE_LINE: &str = "\r\x1b[K";

/// How many threads to use if the user asks for this many, or does not say.
pub(super) fn jobs(wanted: Option<NonZeroUsize>) -> NonZeroUsize {
    // Asking the system reads several files.
    static AVAILABLE: OnceLock<NonZeroUsize> = OnceLock::new();
    let available = || thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
    wanted.unwrap_or_else(|| *AVAILABLE.get_or_init(available))
}

/// [`map`] for work that is short and even, and needs no line of progress.
pub(super) fn map_quietly<T: Sync, R: Send>(
    files: &[T],
    wanted: Option<NonZeroUsize>,
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let share = files.len().div_ceil(jobs(wanted).get()).max(FILES_PER_THREAD);
    let each = |files: &[T]| Vec::from_iter(files.iter().map(&work));
    thread::scope(|scope| {
        let (own, others) = files.split_at(share.min(files.len()));
        let start =
            |files| (files, thread::Builder::new().spawn_scoped(scope, move || each(files)));
        let others = Vec::from_iter(others.chunks(share).map(start));
        let mut results = each(own);
        for (files, started) in others {
            results.extend(match started {
                Ok(other) => other.join().unwrap_or_else(|it| std::panic::resume_unwind(it)),
                Err(_) => each(files),
            });
        }
        results
    })
}

/// The results, in the order of the files. A single file, or job, starts no thread unless there is
/// a terminal to keep informed.
pub(super) fn map<T: Sync, R: Send>(
    files: &[T],
    jobs: Option<NonZeroUsize>,
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let shows_progress = terminal::is_interactive(&std::io::stderr());
    let jobs = self::jobs(jobs).get().min(files.len());
    if jobs <= 1 && !shows_progress {
        return files.iter().map(work).collect();
    }
    let next = AtomicUsize::new(0);
    let (sender, receiver) = mpsc::channel();
    let drain = |sender: mpsc::Sender<_>| {
        let claims = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        for (index, file) in claims.map_while(|index| Some((index, files.get(index)?))) {
            _ = sender.send((index, work(file)));
        }
    };
    let mut results = thread::scope(|scope| {
        let start = |sender| thread::Builder::new().spawn_scoped(scope, move || drain(sender));
        if (0..jobs).map_while(|_| start(sender.clone()).ok()).count() == 0 {
            drain(sender);
        } else {
            drop(sender);
        }
        if shows_progress {
            with_progress(&receiver, files.len())
        } else {
            receiver.iter().collect()
        }
    });
    results.sort_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}

fn with_progress<R>(receiver: &Receiver<R>, total: usize) -> Vec<R> {
    let start = Instant::now();
    let mut next_draw = start + QUIET;
    let mut results = Vec::with_capacity(total);
    loop {
        match receiver.recv_timeout(next_draw.saturating_duration_since(Instant::now())) {
            Ok(result) => results.push(result),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
        if Instant::now() >= next_draw {
            next_draw = Instant::now() + REDRAW;
            let done = if total > 1 {
                format!(" {} of {total} files,", results.len())
            } else {
                String::new()
            };
            let seconds = start.elapsed().as_secs_f32();
            terminal::eprint_styled(&format!("{ERASE_LINE}checking:{done} {seconds:.1} s"));
        }
    }
    if next_draw > start + QUIET {
        terminal::eprint_styled(ERASE_LINE);
    }
    results
}
