//! Documents that are parsed by a grammar, and kept in a salsa database.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};

use parking_lot::{Mutex, RwLock};
use rowan::TextRange;
use rustc_hash::{FxHashMap, FxHashSet};
use salsa::Database;
use tinsel_engine::{Edits, NodeId, Replacement, Root, Store, Tuning};
use tinsel_rules::resolve_path;
use tinsel_syntax::{Parse, Parser};

use crate::attribution::{Activity, Attribution, Compiled, RuleRun, kind};
use crate::directory::Directory;

/// A handle, cheap to clone. A document is named by its node in the engine.
#[derive(Clone)]
pub struct Documents {
    pub(crate) store: Store,
    shared: Arc<Shared>,
}

/// The text and the tree of each document.
pub(crate) type Parses = RwLock<FxHashMap<NodeId, (Parse, Arc<Parser>)>>;

#[derive(Default)]
struct Shared {
    parses: Arc<Parses>,
    languages: Mutex<Vec<Weak<Attribution>>>,
    activity: Arc<Activity>,
    directory: Arc<Directory>,
}

fn root<'p>(parser: &Parser, parse: &'p Parse) -> Root<'p> {
    let (offset, green) = parser.root(parse);
    (offset, kind(parser.production(green)), green)
}

/// More replacements than this are joined with their neighbours. The text between two reparses may
/// have an open comment, and then each costs as much as parsing the whole.
const MOST_REPARSES: usize = 8;

/// Makes some replacements as one, and gives how many bytes were parsed again.
fn reparse(parser: &Parser, parse: &mut Parse, group: &[Replacement<'_>]) -> usize {
    let (mut deleted, mut inserted) = (TextRange::empty(group[0].deleted.start()), String::new());
    for replacement in group {
        inserted += &parse.text(TextRange::new(deleted.end(), replacement.deleted.start()));
        inserted += replacement.inserted;
        deleted = deleted.cover(replacement.deleted);
    }
    parse.edit(parser, deleted, &inserted).bytes
}

impl Documents {
    pub fn new(db: &dyn Database, tuning: Tuning) -> Documents {
        Documents { store: Store::new(db, tuning), shared: Arc::default() }
    }

    pub(crate) fn directory(&self) -> &Directory {
        &self.shared.directory
    }

    fn language(&self, compiled: &Compiled) -> Arc<Attribution> {
        let mut languages = self.shared.languages.lock();
        languages.retain(|language| language.strong_count() > 0);
        let mut known = languages.iter().filter_map(Weak::upgrade);
        let same = known.find(|known| Arc::ptr_eq(&known.compiled.program, &compiled.program));
        same.unwrap_or_else(|| {
            let language = Arc::new(Attribution::new(
                compiled.clone(),
                Arc::clone(&self.shared.activity),
                Arc::clone(&self.shared.directory),
                Arc::clone(&self.shared.parses),
            ));
            languages.push(Arc::downgrade(&language));
            language
        })
    }

    /// `parse` is by the language's parser. An `extern fn` learns `number` from the document's nodes.
    pub fn open(
        &self,
        db: &mut dyn Database,
        compiled: &Compiled,
        path: &str,
        parse: Parse,
        number: u64,
    ) -> NodeId {
        let (language, path) = (self.language(compiled), resolve_path("", path));
        let document = self.store.open(db, language, &path, root(&compiled.parser, &parse));
        self.shared.parses.write().insert(document, (parse, Arc::clone(&compiled.parser)));
        self.directory().numbers.write().insert(document, number);
        document
    }

    /// Whether the documents were made in this database.
    pub fn is_of(&self, db: &dyn Database) -> bool {
        self.store.is_of(db)
    }

    /// Makes replacements that are in order and fit the text. Gives how many bytes were parsed again
    /// and the nodes that were [disturbed](Store::update), or `None` if the document is closed.
    pub fn edit(
        &self,
        db: &mut dyn Database,
        document: NodeId,
        replacements: &[Replacement<'_>],
    ) -> Option<(usize, FxHashSet<NodeId>)> {
        // Readers must be gone before the text changes under them.
        db.trigger_cancellation();
        let mut parses = self.shared.parses.write();
        let (parse, parser) = parses.get_mut(&document)?;
        let groups = replacements.chunks(replacements.len().div_ceil(MOST_REPARSES).max(1));
        let bytes = groups.rev().map(|group| reparse(parser, parse, group)).sum();
        let edits = Edits::new(replacements);
        Some((bytes, self.store.update(db, document, root(parser, parse), &edits)))
    }

    pub fn close(&self, db: &mut dyn Database, document: NodeId) {
        self.store.close(db, document);
        self.shared.parses.write().remove(&document);
        self.directory().numbers.write().remove(&document);
    }

    /// `None` if the document is closed.
    pub fn with_parse<T>(&self, document: NodeId, read: impl FnOnce(&Parse) -> T) -> Option<T> {
        self.shared.parses.read_recursive().get(&document).map(|(parse, _)| read(parse))
    }

    /// How many rules have run so far.
    pub fn rules_run(&self) -> u64 {
        self.shared.activity.count.load(Relaxed)
    }

    /// Starts or stops noting each rule that runs, and gives those noted so far.
    pub fn log_rules(&self, is_on: bool) -> Vec<RuleRun> {
        self.shared.activity.is_logging.store(is_on, Relaxed);
        std::mem::take(&mut self.shared.activity.log.lock())
    }
}
