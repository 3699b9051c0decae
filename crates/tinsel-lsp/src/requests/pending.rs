//! The requests that an edit waits for.
//!
//! A response speaks of the text as it was when the request was sent, and an edit cancels all that
//! reads that text. So an edit first gives the requests before it some time to finish.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use lsp_server::RequestId;
use parking_lot::{Condvar, Mutex};

/// How long after its arrival a request may hold up an edit.
#[derive(Clone, Copy)]
pub(crate) struct Patience(Duration);

impl Patience {
    /// For a question about the cursor, which the user waits for: completion, then a key at once.
    /// It takes far less, unless the file was only just opened.
    pub(crate) const CURSOR: Patience = Patience(Duration::from_secs(2));
    /// For a view of the whole file, which the client asks for again after the edit. A small file
    /// gets its answer in this time, and typing in a large one is not held up noticeably.
    pub(crate) const VIEW: Patience = Patience(Duration::from_millis(50));
}

#[derive(Default)]
pub(crate) struct Pending {
    deadlines: Mutex<HashMap<RequestId, Instant>>,
    finished: Condvar,
}

impl Pending {
    pub(crate) fn begin(&self, id: RequestId, patience: Patience) {
        self.deadlines.lock().insert(id, Instant::now() + patience.0);
    }

    pub(crate) fn end(&self, id: &RequestId) {
        self.deadlines.lock().remove(id);
        self.finished.notify_all();
    }

    /// Returns once every request is answered or overdue.
    pub(crate) fn wait(&self) {
        let mut deadlines = self.deadlines.lock();
        while let Some(last) = deadlines.values().copied().max().filter(|it| *it > Instant::now()) {
            self.finished.wait_until(&mut deadlines, last);
        }
    }
}
