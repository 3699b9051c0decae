//! Documents inside any salsa database.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use parking_lot::{Mutex, RwLock};
use rustc_hash::FxHashMap;
use salsa::Database;
use tinsel_incremental::{Looks, Tuning};

use crate::backend::{Backend, Tree};
use crate::ledger::Ledger;
use crate::shelf::{Place, Shelf};
use crate::wordings::Wordings;
use crate::{Document, Error, Language, Node, NodeId, RuleRun};

/// Names a document from its opening to its closing, and no other afterwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, salsa::SalsaValue)]
pub struct DocumentId(pub(crate) u64);

impl DocumentId {
    pub(crate) fn fresh() -> DocumentId {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        DocumentId(NEXT.fetch_add(1, Relaxed))
    }
}

/// Open documents that live in a salsa database of yours. A [`Workspace`](crate::Workspace) is the
/// same with a database of its own.
///
/// Clones are handles to the same documents. They belong to the database that they were made in, and
/// to its clones. With another, a call gives [`Error::WrongDatabase`], and a list is empty.
#[derive(Clone)]
pub struct Documents {
    pub(crate) inner: tinsel_incremental::Documents,
    pub(crate) registry: Arc<Registry>,
    /// Counts openings and closings, for the host's queries to depend on.
    roster: Roster,
}

#[salsa::input]
struct Roster {
    #[returns(copy)]
    version: u64,
}

pub(crate) struct Registry {
    languages: Shelf,
    open: RwLock<Open>,
    pub(crate) ledger: Mutex<Ledger>,
}

#[derive(Default)]
struct Open {
    by_id: BTreeMap<DocumentId, Record>,
    by_node: FxHashMap<tinsel_incremental::NodeId, DocumentId>,
}

#[derive(Clone)]
pub(crate) struct Record {
    pub(crate) node: tinsel_incremental::NodeId,
    pub(crate) path: Arc<str>,
    language: Place,
    pub(crate) wordings: Arc<Mutex<Wordings>>,
}

impl Documents {
    /// Starts with no document.
    pub fn new(db: &dyn Database) -> Documents {
        Documents::with_tuning(db, Tuning::default())
    }

    pub(crate) fn with_tuning(db: &dyn Database, tuning: Tuning) -> Documents {
        let inner = tinsel_incremental::Documents::new(db, tuning);
        let (languages, open, ledger) = (Shelf::new(db), RwLock::default(), Mutex::default());
        Documents {
            inner,
            registry: Arc::new(Registry { languages, open, ledger }),
            roster: Roster::new(db, 0),
        }
    }

    /// Parses a text. No file is read: the path serves messages, and other documents' rules.
    ///
    /// # Panics
    ///
    /// If `db` is not the database that the documents were made in.
    pub fn open(
        &self,
        db: &mut dyn Database,
        language: &Language,
        path: &str,
        text: &str,
    ) -> DocumentId {
        assert!(self.inner.is_of(db), "{}", Error::WrongDatabase);
        let parse = language.compiled().parser.parse(text);
        let id = DocumentId::fresh();
        let node = self.inner.open(db, language.compiled(), path, parse, id.0);
        let language = self.registry.languages.take(db, language);
        self.change_roster(db, |open| {
            open.by_id
                .insert(id, Record { node, path: path.into(), language, wordings: Arc::default() });
            open.by_node.insert(node, id);
        });
        id
    }

    /// Removes a document. Its memory serves those that come after.
    pub fn close(&self, db: &mut dyn Database, id: DocumentId) -> Result<(), Error> {
        let Record { node, path, language, .. } = self.view(db).record(id)?;
        self.inner.close(db, node);
        self.registry.languages.give_back(db, language);
        self.registry.ledger.lock().forget(id, &path);
        self.change_roster(db, |open| {
            open.by_id.remove(&id);
            open.by_node.remove(&node);
        });
        Ok(())
    }

    /// Reads the documents, also from inside a tracked function.
    ///
    /// Such a function runs again when a value that it read changes. If it looked at children, text,
    /// positions or diagnostics, it also runs again after each edit of that document.
    pub fn view<'a>(&'a self, db: &'a dyn Database) -> View<'a> {
        View { db, documents: self, looks: None }
    }

    fn change_roster(&self, db: &mut dyn Database, change: impl FnOnce(&mut Open)) {
        use salsa::Setter;
        let version = self.roster.version(db);
        self.roster.set_version(db).to(version + 1);
        change(&mut self.registry.open.write());
    }

    pub(crate) fn record(&self, id: DocumentId) -> Result<Record, Error> {
        self.registry.open.read_recursive().by_id.get(&id).cloned().ok_or(Error::ClosedDocument)
    }

    pub(crate) fn id_of(&self, node: tinsel_incremental::NodeId) -> DocumentId {
        self.registry.open.read_recursive().by_node[&node]
    }
}

/// The open documents, between two edits.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub(crate) db: &'a dyn Database,
    pub(crate) documents: &'a Documents,
    looks: Option<&'a RefCell<Looks>>,
}

impl<'a> View<'a> {
    /// An open document.
    pub fn document(self, id: DocumentId) -> Result<Document<'a>, Error> {
        Document::live(self, id)
    }

    /// All the open documents, in the order of their opening.
    pub fn documents(self) -> Vec<Document<'a>> {
        if !self.is_of_database() {
            return Vec::new();
        }
        self.documents.roster.version(self.db);
        let ids =
            Vec::from_iter(self.documents.registry.open.read_recursive().by_id.keys().copied());
        ids.into_iter().filter_map(|id| self.document(id).ok()).collect()
    }

    /// The open document with this path, the first one if there are several. `./a` and `a` are the
    /// same path.
    pub fn find(self, path: &str) -> Option<Document<'a>> {
        self.is_of_database().then(|| self.documents.roster.version(self.db))?;
        let node = self.inner().find(&tinsel_rules::resolve_path("", path))?;
        self.document(self.documents.id_of(node)).ok()
    }

    /// Finds a node again after edits.
    pub fn node(self, id: NodeId) -> Result<Node<'a>, Error> {
        let record = self.record(id.document).map_err(|error| match error {
            Error::ClosedDocument => Error::RemovedNode,
            other => other,
        })?;
        let inner = self.inner();
        if !inner.is_alive(id.node) || inner.document_node(id.node) != record.node {
            return Err(Error::RemovedNode);
        }
        Ok(Tree { backend: Backend::Live(self), language: self.language(&record) }.node(id.node))
    }

    /// How many rules have run in all, conditions included. Constants and copies do not run.
    pub fn rules_run(self) -> u64 {
        self.documents.inner.rules_run()
    }

    /// Does `work`, and also gives the rules that ran meanwhile, in the order in which they ended.
    pub fn record_rules<T>(self, work: impl FnOnce() -> T) -> (T, Vec<RuleRun<'a>>) {
        struct Stop<'a>(&'a tinsel_incremental::Documents);
        impl Drop for Stop<'_> {
            fn drop(&mut self) {
                self.0.log_rules(false);
            }
        }
        let log = Stop(&self.documents.inner);
        log.0.log_rules(true);
        let result = work();
        (
            result,
            log.0.log_rules(false).into_iter().filter_map(|run| RuleRun::new(self, run)).collect(),
        )
    }

    /// The same view, which notes what is looked at through it.
    pub(crate) fn noting(self, looks: &'a RefCell<Looks>) -> View<'a> {
        View { looks: Some(looks), ..self }
    }

    pub(crate) fn is_of_database(self) -> bool {
        self.documents.inner.is_of(self.db)
    }

    pub(crate) fn record(self, id: DocumentId) -> Result<Record, Error> {
        if self.is_of_database() { self.documents.record(id) } else { Err(Error::WrongDatabase) }
    }

    pub(crate) fn language(self, record: &Record) -> &'a Language {
        record.language.language(self.db)
    }

    pub(crate) fn inner(self) -> tinsel_incremental::View<'a> {
        tinsel_incremental::View {
            db: self.db,
            documents: &self.documents.inner,
            looks: self.looks,
        }
    }
}
