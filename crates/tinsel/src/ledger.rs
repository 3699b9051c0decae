//! Keeps each document's diagnostics until an edit reaches them, and knows which it has reached.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use parking_lot::MutexGuard;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::normalize;
use crate::{Diagnostic, Document, DocumentId, View};

/// How far a caller of [`View::changed_diagnostics`] has got. By default it has seen nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DiagnosticsCursor(u64);

#[derive(Default)]
pub(crate) struct Ledger {
    /// The engine's revision and clock up to which `outdated` is complete.
    seen: (u32, u64),
    entries: FxHashMap<DocumentId, Entry>,
    /// The documents whose entry is missing, or may be wrong.
    outdated: BTreeSet<DocumentId>,
    /// For a path, the other documents whose diagnostics point into it, and so move with its text.
    pointers: FxHashMap<Arc<str>, FxHashSet<DocumentId>>,
    /// Those that report a cycle. Its path can change while the checks that wait on it do not.
    cyclic: FxHashSet<DocumentId>,
    /// Those that have any diagnostic.
    troubled: BTreeSet<DocumentId>,
    /// The documents by [`Entry::changed`].
    log: BTreeMap<u64, DocumentId>,
    changes: u64,
}

struct Entry {
    diagnostics: Arc<[Diagnostic]>,
    /// The count of [`Ledger::changes`] when they last differed.
    changed: u64,
}

/// The files that diagnostics point into, most of them many times over.
fn files(diagnostics: &[Diagnostic]) -> impl Iterator<Item = &Arc<str>> {
    diagnostics.iter().flat_map(|diagnostic| {
        diagnostic.notes.iter().map(|note| &note.location.file).chain([&diagnostic.location.file])
    })
}

impl Ledger {
    fn enter(&mut self, id: DocumentId, path: &Arc<str>, diagnostics: Arc<[Diagnostic]>) {
        if self.entries.get(&id).is_some_and(|entry| entry.diagnostics == diagnostics) {
            self.outdated.remove(&id);
            return;
        }
        self.forget(id, path);
        for file in files(&diagnostics).filter(|file| *file != path) {
            self.pointers.entry(Arc::clone(file)).or_default().insert(id);
        }
        self.cyclic.extend(diagnostics.iter().any(|it| it.code == "cycle").then_some(id));
        self.troubled.extend((!diagnostics.is_empty()).then_some(id));
        self.changes += 1;
        self.log.insert(self.changes, id);
        self.entries.insert(id, Entry { diagnostics, changed: self.changes });
    }

    pub(crate) fn forget(&mut self, id: DocumentId, path: &Arc<str>) {
        self.outdated.remove(&id);
        let Some(Entry { diagnostics, changed }) = self.entries.remove(&id) else { return };
        for file in files(&diagnostics).filter(|file| *file != path) {
            if self.pointers.get_mut(file).is_some_and(|ids| ids.remove(&id) && ids.is_empty()) {
                self.pointers.remove(file);
            }
        }
        self.cyclic.remove(&id);
        self.troubled.remove(&id);
        self.log.remove(&changed);
    }
}

impl<'a> View<'a> {
    /// The documents whose [diagnostics](Document::diagnostics) differ from what they were at the
    /// last call with this cursor, or that were opened since. Closed ones are left out.
    ///
    /// It costs what the edits have reached, however many documents are open. If it is cancelled, the
    /// cursor stays as it was.
    pub fn changed_diagnostics(self, cursor: &mut DiagnosticsCursor) -> Vec<DocumentId> {
        if !self.is_of_database() {
            return Vec::new();
        }
        self.inner().depend_on_everything();
        let ledger = self.complete_ledger();
        let since = std::mem::replace(&mut cursor.0, ledger.changes);
        let mut changed = Vec::from_iter(ledger.log.range(since + 1..).map(|(_, id)| *id));
        changed.sort_unstable();
        changed
    }

    /// Those of all the documents, each once, sorted by file and position.
    pub fn diagnostics(self) -> Vec<Diagnostic> {
        let mut all = Vec::new();
        if !self.is_of_database() || self.inner().is_observed() {
            all.extend(self.documents().into_iter().flat_map(Document::diagnostics));
        } else {
            let ledger = self.complete_ledger();
            ledger
                .troubled
                .iter()
                .for_each(|id| all.extend_from_slice(&ledger.entries[id].diagnostics));
            if ledger.troubled.len() == 1 {
                return all;
            }
        }
        normalize(&mut all);
        all
    }

    /// What [`Document::find_diagnostics`] gives, from the ledger if that is up to date.
    pub(crate) fn kept_diagnostics(self, document: Document<'_>) -> Arc<[Diagnostic]> {
        let ledger = self.ledger();
        if !ledger.outdated.contains(&document.id()) {
            return Arc::clone(&ledger.entries[&document.id()].diagnostics);
        }
        drop(ledger);
        let (found, path) = (Arc::from(document.find_diagnostics()), document.path());
        self.documents.registry.ledger.lock().enter(document.id(), &path, Arc::clone(&found));
        found
    }

    /// The ledger with no outdated entry.
    fn complete_ledger(self) -> MutexGuard<'a, Ledger> {
        loop {
            let ledger = self.ledger();
            let Some(&id) = ledger.outdated.first() else { return ledger };
            drop(ledger);
            self.kept_diagnostics(self.document(id).expect("the ledger forgets a closed document"));
        }
    }

    /// The ledger, once it knows what is outdated. It is not locked while rules run.
    fn ledger(self) -> MutexGuard<'a, Ledger> {
        let (lock, revision) = (&self.documents.registry.ledger, self.inner().revision());
        let (seen, mut clock) = lock.lock().seen;
        if seen == revision {
            return lock.lock();
        }
        let touched = self.inner().touched_documents(&mut clock);
        let mut guard = lock.lock();
        let ledger = &mut *guard;
        if std::mem::replace(&mut ledger.seen, (revision, clock)).0 != revision {
            for id in touched.into_iter().map(|node| self.documents.id_of(node)) {
                let record = self.documents.record(id).expect("it has an id, so it is open");
                ledger.outdated.insert(id);
                ledger.outdated.extend(ledger.pointers.get(&record.path).into_iter().flatten());
            }
            ledger.outdated.extend(&ledger.cyclic);
        }
        guard
    }
}
