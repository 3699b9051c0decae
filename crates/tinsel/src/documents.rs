//! Documents inside any salsa database.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use parking_lot::RwLock;
use rustc_hash::FxHashMap;
use salsa::Database;
use tinsel_incremental::Tuning;
use tinsel_syntax::TextRange;

use crate::backend::{Backend, Tree};
use crate::diagnostic::{normalize, text_size};
use crate::{Diagnostic, Document, Error, Language, Node, NodeId, RuleRun};

/// Names a document from its opening to its closing, and no other afterwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, salsa::SalsaValue)]
pub struct DocumentId(pub(crate) u64);

impl DocumentId {
    pub(crate) fn fresh() -> DocumentId {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        DocumentId(NEXT.fetch_add(1, Relaxed))
    }
}

/// What an edit cost the parser. Rules run only when their results are asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edited {
    /// The bytes that were lexed and parsed again.
    pub reparsed_bytes: usize,
}

/// Open documents that live in a salsa database of yours. A [`Workspace`](crate::Workspace) is the
/// same with a database of its own.
///
/// Clones are handles to the same documents. Always pass the database that they were made in.
#[derive(Clone)]
pub struct Documents {
    pub(crate) inner: tinsel_incremental::Documents,
    registry: Arc<Registry>,
    /// Counts openings and closings, for the host's queries to depend on.
    roster: Roster,
}

#[salsa::input]
struct Roster {
    #[returns(copy)]
    version: u64,
}

#[derive(Default)]
struct Registry {
    /// Never shrinks, so that a node can lend out the names in its grammar.
    languages: boxcar::Vec<Language>,
    open: RwLock<Open>,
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
    language: usize,
}

impl Documents {
    /// Starts with no document.
    pub fn new(db: &dyn Database) -> Documents {
        Documents::with_tuning(db, Tuning::default())
    }

    pub(crate) fn with_tuning(db: &dyn Database, tuning: Tuning) -> Documents {
        let inner = tinsel_incremental::Documents::new(db, tuning);
        Documents { inner, registry: Arc::default(), roster: Roster::new(db, 0) }
    }

    /// Parses a text. No file is read: the path serves messages, and other documents' rules.
    pub fn open(
        &self,
        db: &mut dyn Database,
        language: &Language,
        path: &str,
        text: &str,
    ) -> DocumentId {
        let parse = language.compiled().parser.parse(text);
        let node = self.inner.open(db, language.compiled(), path, parse);
        let languages = &self.registry.languages;
        let known = languages.iter().find(|(_, known)| known.is_same(language));
        let language = known.map_or_else(|| languages.push(language.clone()), |(index, _)| index);
        let id = DocumentId::fresh();
        self.change_roster(db, |open| {
            open.by_id.insert(id, Record { node, path: path.into(), language });
            open.by_node.insert(node, id);
        });
        id
    }

    /// Replaces a range of the text. Nodes that the change leaves standing keep their [`NodeId`].
    pub fn edit(
        &self,
        db: &mut dyn Database,
        id: DocumentId,
        range: Range<usize>,
        text: &str,
    ) -> Result<Edited, Error> {
        let node = self.record(id)?.node;
        let old = Document::live(self.view(db), id)?.slice(range.clone())?;
        // Editors often send a whole line or file where one character changed.
        let (deleted, text) = narrow(range.start, &old, text);
        let reparsed =
            self.inner.edit(db, node, (deleted, text_size(text.len())), |parser, parse| {
                parse.edit(parser, deleted, text)
            });
        Ok(Edited { reparsed_bytes: reparsed.ok_or(Error::ClosedDocument)?.bytes })
    }

    /// Replaces the whole text, as an [edit](Documents::edit) of the stretch that differs.
    pub fn set_text(
        &self,
        db: &mut dyn Database,
        id: DocumentId,
        text: &str,
    ) -> Result<Edited, Error> {
        let len = Document::live(self.view(db), id)?.len();
        self.edit(db, id, 0..len, text)
    }

    /// Removes a document. Its memory serves those that come after.
    pub fn close(&self, db: &mut dyn Database, id: DocumentId) -> Result<(), Error> {
        let node = self.record(id)?.node;
        self.inner.close(db, node);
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
        View { db, documents: self }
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

    pub(crate) fn language(&self, record: &Record) -> &Language {
        &self.registry.languages[record.language]
    }
}

/// The least part of `old`, which stands at `start`, that must be replaced to give `new`, and by what.
pub(crate) fn narrow<'t>(start: usize, old: &str, new: &'t str) -> (TextRange, &'t str) {
    let prefix = common_bytes(old.chars(), new.chars());
    let suffix = common_bytes(old[prefix..].chars().rev(), new[prefix..].chars().rev());
    let deleted = TextRange::new(text_size(start + prefix), text_size(start + old.len() - suffix));
    (deleted, &new[prefix..new.len() - suffix])
}

fn common_bytes(a: impl Iterator<Item = char>, b: impl Iterator<Item = char>) -> usize {
    a.zip(b).take_while(|(a, b)| a == b).map(|(same, _)| same.len_utf8()).sum()
}

/// The open documents, between two edits.
#[derive(Clone, Copy)]
pub struct View<'a> {
    db: &'a dyn Database,
    pub(crate) documents: &'a Documents,
}

impl<'a> View<'a> {
    /// An open document.
    pub fn document(self, id: DocumentId) -> Result<Document<'a>, Error> {
        Document::live(self, id)
    }

    /// All the open documents, in the order of their opening.
    pub fn documents(self) -> Vec<Document<'a>> {
        self.documents.roster.version(self.db);
        let ids =
            Vec::from_iter(self.documents.registry.open.read_recursive().by_id.keys().copied());
        ids.into_iter().filter_map(|id| self.document(id).ok()).collect()
    }

    /// Those of all the documents, each once, sorted by file and position.
    pub fn diagnostics(self) -> Vec<Diagnostic> {
        let all = self.documents().into_iter().flat_map(Document::diagnostics);
        let mut diagnostics = Vec::from_iter(all);
        normalize(&mut diagnostics);
        diagnostics
    }

    /// Finds a node again after edits.
    pub fn node(self, id: NodeId) -> Result<Node<'a>, Error> {
        let record = self.documents.record(id.document).map_err(|_| Error::RemovedNode)?;
        let inner = self.inner();
        if !inner.is_alive(id.node) || inner.document_node(id.node) != record.node {
            return Err(Error::RemovedNode);
        }
        Ok(Tree { backend: Backend::Live(self), language: self.documents.language(&record) }
            .node(id.node))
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

    pub(crate) fn inner(self) -> tinsel_incremental::View<'a> {
        tinsel_incremental::View { db: self.db, documents: &self.documents.inner }
    }
}
