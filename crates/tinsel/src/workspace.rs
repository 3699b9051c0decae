//! Documents with a salsa database of their own.

use std::ops::Range;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use parking_lot::Mutex;
use salsa::DatabaseImpl;
use tinsel_incremental::Tuning;

use crate::project::Role;
use crate::{
    Decorated, Diagnostic, Document, DocumentId, Documents, Edited, Error, Language, Node, View,
};

/// Open documents, of any languages, that follow edits.
///
/// See the [crate's documentation](crate) for an example.
pub struct Workspace {
    db: DatabaseImpl,
    documents: Documents,
    /// What the snapshots of the current state share.
    published: Mutex<Option<Lease>>,
}

/// salsa makes a write wait until all clones of the database are gone. A snapshot holds its clone
/// here, where the workspace can take it back, so that an idle snapshot never holds up an edit.
type Lease = Arc<Mutex<Option<DatabaseImpl>>>;

impl Default for Workspace {
    fn default() -> Workspace {
        Workspace::new()
    }
}

impl Workspace {
    /// Starts with no document.
    pub fn new() -> Workspace {
        Workspace::with_tuning(Tuning::default())
    }

    pub(crate) fn with_tuning(tuning: Tuning) -> Workspace {
        let db = DatabaseImpl::new();
        Workspace {
            documents: Documents::with_tuning(&db, tuning),
            db,
            published: Mutex::new(None),
        }
    }

    /// Parses a text. No file is read: the path serves messages, and other documents' rules.
    pub fn open(&mut self, language: &Language, path: &str, text: &str) -> DocumentId {
        self.cancel_snapshots();
        self.documents.open(&mut self.db, language, path, text)
    }

    /// Replaces a range of the text. A node whose text is left alone keeps its
    /// [`NodeId`](crate::NodeId), and so does one that is edited inside.
    ///
    /// An edit that is refused, or that changes nothing, leaves snapshots as they are.
    pub fn edit(
        &mut self,
        id: DocumentId,
        range: Range<usize>,
        text: &str,
    ) -> Result<Edited, Error> {
        self.edit_all(id, [(range, text)])
    }

    /// Makes several [edits](Workspace::edit) in one step, or none if one is refused. All the ranges
    /// are in the text as it is now, and must not overlap. Texts inserted at one place keep their order.
    pub fn edit_all<'t>(
        &mut self,
        id: DocumentId,
        edits: impl IntoIterator<Item = (Range<usize>, &'t str)>,
    ) -> Result<Edited, Error> {
        let edits = self.documents.check_edits(&self.db, id, edits)?;
        if !edits.is_empty() {
            self.cancel_snapshots();
        }
        self.documents.apply(&mut self.db, &edits)
    }

    /// Replaces the whole text, as [edits](Workspace::edit_all) of the stretches that differ.
    pub fn set_text(&mut self, id: DocumentId, text: &str) -> Result<Edited, Error> {
        self.edit(id, 0..self.document(id)?.len(), text)
    }

    /// Removes a document. Its memory serves those that come after.
    pub fn close(&mut self, id: DocumentId) -> Result<(), Error> {
        self.document(id)?;
        self.cancel_snapshots();
        self.documents.close(&mut self.db, id)
    }

    /// Reads the documents.
    pub fn view(&self) -> View<'_> {
        self.documents.view(&self.db)
    }

    /// An open document.
    pub fn document(&self, id: DocumentId) -> Result<Document<'_>, Error> {
        self.view().document(id)
    }

    /// Short for [`Document::node_at`].
    pub fn node_at(&self, id: DocumentId, offset: usize) -> Result<Node<'_>, Error> {
        self.document(id)?.node_at(offset)
    }

    /// Short for [`Document::diagnostics`].
    pub fn diagnostics(&self, id: DocumentId) -> Result<Vec<Diagnostic>, Error> {
        Ok(self.document(id)?.diagnostics())
    }

    /// Short for [`Node::decorated`] of the document's root.
    pub fn decorated(&self, id: DocumentId) -> Result<Decorated<'_>, Error> {
        Ok(self.document(id)?.root().decorated())
    }

    /// Lets other threads read the documents as they are now.
    pub fn snapshot(&self) -> Snapshot {
        let mut published = self.published.lock();
        let lease = published.get_or_insert_with(|| Arc::new(Mutex::new(Some(self.db.clone()))));
        Snapshot { lease: Arc::clone(lease), documents: self.documents.clone() }
    }

    /// Opens a document that rules find only by its path, and that has no diagnostics, or else one
    /// as [`open`](Workspace::open) does.
    pub(crate) fn open_as(
        &mut self,
        role: Role,
        language: &Language,
        path: &str,
        text: &str,
    ) -> DocumentId {
        self.documents.inner.set_library(path, role == Role::Library);
        self.open(language, path, text)
    }

    /// Lets rules find the document at `target` by a further path, or no longer.
    pub(crate) fn link(&mut self, path: &str, target: Option<&str>) {
        self.cancel_snapshots();
        self.documents.inner.link(&mut self.db, path, target);
    }

    /// The paths at which rules have found no document since the last call. The first gives none.
    pub(crate) fn take_missing(&self) -> Vec<String> {
        self.documents.inner.take_missing()
    }

    fn cancel_snapshots(&mut self) {
        if let Some(lease) = self.published.get_mut().take() {
            lease.lock().take();
        }
    }
}

/// Reads a [`Workspace`] from any thread, until that is next changed. What one reader computes
/// serves all the others, and the workspace itself.
///
/// ```
/// # use tinsel::{Error, Language, Workspace};
/// # let language = Language::from_text(r#"grammar G; G = "a"*;"#)?;
/// let mut workspace = Workspace::new();
/// let id = workspace.open(&language, "input", "aa");
/// let snapshot = workspace.snapshot();
/// let count = move || snapshot.read(|view| Ok(view.document(id)?.diagnostics().len()));
///
/// assert_eq!(std::thread::spawn(count.clone()).join().unwrap(), Ok(0));
/// workspace.edit(id, 0..1, "b")?;
/// assert_eq!(count(), Err(Error::Cancelled));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct Snapshot {
    lease: Lease,
    documents: Documents,
}

impl Snapshot {
    /// Runs `read`, unless the workspace has changed. A change meanwhile unwinds `read` at its next
    /// use of the view, and waits for that, so `read` must not itself wait for the change. Either
    /// way the result is [`Error::Cancelled`].
    pub fn read<T>(&self, read: impl FnOnce(View<'_>) -> Result<T, Error>) -> Result<T, Error> {
        let db = self.lease.lock().clone().ok_or(Error::Cancelled)?;
        let read = AssertUnwindSafe(|| read(self.documents.view(&db)));
        salsa::Cancelled::catch(read).unwrap_or_else(|cause| {
            // salsa also unwinds a reader that waited for another thread's panic. Calling that a
            // cancellation would make a caller try again for ever.
            assert!(self.lease.lock().is_none(), "no change cancelled this read: {cause}");
            Err(Error::Cancelled)
        })
    }
}
