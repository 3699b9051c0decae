//! The engine's share of a salsa database: documents, their nodes and their occurrences.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use parking_lot::{Mutex, RwLockReadGuard};
use rowan::{GreenNodeData, TextSize};
use rustc_hash::FxHashSet;
use salsa::plumbing::current_revision;
use salsa::{Database, Durability, Revision};
use tinsel_value::Value;

use crate::context::ORDER;
use crate::database::{self, Inputs, Lease};
use crate::forest::NodeIndex;
use crate::graph::Graph;
use crate::query::{self, Evaluator};
use crate::sync::{Synced, sync};
use crate::{Aspects, Context, Edits, Forest, Kind, Node, NodeId, Outcome, Semantics, Slot};

/// After an edit that frees more than this, the next large one would be slow to fill scattered places.
const MANY_NODES: usize = 1 << 10;

/// Thresholds that trade one cost for another. No result depends on them.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// Up to this many occurrences with arguments, none is freed for having no reader.
    pub garbage: usize,
    /// How many iterated occurrences may wait on each other before the solver takes over.
    pub iteration_depth: u32,
    /// Whether each edit asserts the graph's invariants, which takes a walk of all of it.
    pub checks_invariants: bool,
}

impl Default for Tuning {
    fn default() -> Tuning {
        // A fuzzer's documents are small, and must still reach the paths of large ones.
        let garbage = if cfg!(fuzzing) { 16 } else { 4096 };
        Tuning { garbage, iteration_depth: 200, checks_invariants: cfg!(fuzzing) }
    }
}

#[derive(Default)]
pub(crate) struct Contents {
    pub(crate) forest: Forest,
    pub(crate) graph: Mutex<Graph>,
    pub(crate) inputs: Inputs,
    pub(crate) tuning: Tuning,
    /// The revision of the database that the graph is in.
    revision: Mutex<Option<Revision>>,
    /// Whether a query of the host has read from the store. An edit can then change its inputs.
    is_observed: AtomicBool,
    /// Whether a limit has refused another occurrence with an argument, or built node.
    is_crowded: AtomicBool,
}

impl Contents {
    /// The context of a caller from outside. The host may have written to its database meanwhile.
    #[inline]
    pub(crate) fn enter<'a>(&'a self, db: &'a dyn Database) -> Context<'a, 'static> {
        let (mut known, now) = (self.revision.lock(), Some(current_revision(db)));
        if std::mem::replace(&mut *known, now) != now {
            self.graph.lock().begin_revision(true);
        }
        Context::new(Evaluator { db, state: self }, None, None)
    }

    pub(crate) fn note_crowding(&self) {
        self.is_crowded.store(true, Relaxed);
    }

    /// Keeps only what the next store needs, and gives the rest.
    pub(crate) fn clear(&mut self) -> Contents {
        let (inputs, forest) = (std::mem::take(&mut self.inputs), self.forest.successor());
        let graph = Mutex::new(self.graph.get_mut().successor());
        std::mem::replace(self, Contents { inputs, forest, graph, ..Contents::default() })
    }

    /// Tells the graph what has become of a document's tree.
    fn commit(&mut self, document: NodeIndex, synced: Synced) {
        let (forest, graph) = (&mut self.forest, self.graph.get_mut());
        tracing::debug!(
            changed = synced.changes.len(),
            created = synced.created.len(),
            moved = synced.moved.len(),
            removed = synced.removed.len(),
            "synced a tree"
        );
        for &index in &synced.removed {
            forest.remove(index, &mut |forest, index| graph.node_removed(forest, index));
        }
        if synced.removed.len() > MANY_NODES {
            forest.tidy();
            graph.tidy();
        }
        for (&index, &aspects) in &synced.changes {
            graph.node_changed(forest.node(index), aspects);
        }
        synced.moved.iter().for_each(|&index| graph.node_moved(forest.node(index)));
        if synced.is_reordered {
            graph.signal(document, ORDER, None);
        }
        let document = forest.node(document);
        if synced.changes.get(&document.index).is_some_and(|it| it.meets(Aspects::NODES)) {
            if !synced.moved.is_empty() {
                graph.root_replaced(document.root());
            }
            document.semantics().root_replaced(document, &mut Signals(graph));
        }
        graph.checks.add(forest, document.index, &synced.created);
        graph.checks.touch(document);
    }

    fn collect_garbage(&mut self) {
        let (forest, graph) = (&mut self.forest, self.graph.get_mut());
        let is_crowded = std::mem::take(self.is_crowded.get_mut());
        if is_crowded {
            graph.drop_arguments();
        }
        graph.collect_garbage(self.tuning.garbage);
        for top in forest.grafts.take_doubtful(is_crowded) {
            if forest.get(top).is_some()
                && (is_crowded || !graph.is_fact_read(top.index, crate::graft::IN_USE))
            {
                forest.remove_graft(top.index, &mut |forest, index| {
                    graph.node_removed(forest, index)
                });
            }
        }
    }
}

/// Wakes those who [depend](Context::depend) on facts of the language's own.
pub struct Signals<'a>(&'a mut Graph);

impl Signals<'_> {
    pub fn send(&mut self, node: Node<'_>, slot: Slot, argument: Option<&Value>) {
        self.0.signal(node.index, slot, argument);
    }

    /// Makes [`Context::touched_documents`] list a document.
    pub fn touch(&mut self, document: Node<'_>) {
        self.0.checks.touch(document);
    }
}

/// Must always be used with the database that it was made in: see [`Store::is_of`].
#[derive(Clone)]
pub struct Store(Arc<Lease>);

/// A root's offset in its document, its kind and its green node.
pub type Root<'g> = (TextSize, Kind, &'g GreenNodeData);

impl Store {
    pub fn new(db: &dyn Database, tuning: Tuning) -> Store {
        Store(Arc::new(Lease::new(db, tuning)))
    }

    /// Whether the store was made in this database, or in one of which it is a clone.
    #[inline]
    pub fn is_of(&self, db: &dyn Database) -> bool {
        self.0.is_of(db)
    }

    #[inline]
    pub fn read<'a>(&'a self, db: &'a dyn Database) -> Reading<'a> {
        debug_assert!(self.is_of(db));
        db.unwind_if_revision_cancelled();
        Reading { db, contents: self.0.contents.read_recursive() }
    }

    /// Whether the caller is a query of the host, which must learn what it depends on.
    #[inline]
    pub fn is_observed(db: &dyn Database) -> bool {
        database::is_in_query(db)
    }

    /// Computes a slot for a query of the host, which then depends on the outcome alone. `None` if
    /// the node is gone.
    pub fn observe(
        &self,
        db: &dyn Database,
        node: NodeId,
        slot: Slot,
        argument: Option<Value>,
    ) -> Option<Outcome> {
        self.0.contents.read_recursive().is_observed.store(true, Relaxed);
        // salsa reclaims the interned arguments only if the query that made them is not durable.
        self.0.handle.volatile(db);
        query::observe(db, self.0.handle, node, slot, argument).0.clone()
    }

    /// Cancels the readers, waits for them, and makes a change in a new revision.
    fn write<T>(&self, db: &mut dyn Database, change: impl FnOnce(&mut Contents) -> T) -> T {
        assert!(self.is_of(db), "the store was made in another database");
        let before = Some(current_revision(db));
        db.synthetic_write(Durability::LOW);
        let contents = &mut *self.0.contents.write();
        let host_has_written = contents.revision.get_mut().replace(current_revision(db)) != before;
        let graph = contents.graph.get_mut();
        graph.begin_revision(host_has_written || *contents.is_observed.get_mut());
        if contents.tuning.checks_invariants {
            graph.check();
        }
        contents.forest.serial = contents.forest.serial.wrapping_add(1).max(1);
        let result = change(contents);
        contents.collect_garbage();
        contents.graph.get_mut().list_woken_checks(&contents.forest);
        result
    }

    /// Starts a revision in which some facts of the language's own are different.
    pub fn signal(&self, db: &mut dyn Database, send: impl FnOnce(&Forest, &mut Signals<'_>)) {
        self.write(db, |contents| send(&contents.forest, &mut Signals(contents.graph.get_mut())));
    }

    /// Gives the document's node, whose only child is the root.
    pub fn open(
        &self,
        db: &mut dyn Database,
        semantics: Arc<dyn Semantics>,
        path: &str,
        root: Root<'_>,
    ) -> NodeId {
        self.write(db, |contents| {
            let document = contents.forest.add_document(path, semantics);
            let synced = sync(&mut contents.forest, document, root, &Edits::default());
            contents.commit(document, synced);
            contents.forest.node(document).id()
        })
    }

    /// Takes in the tree that `edits` led to, unless the document is closed.
    ///
    /// Gives the nodes that this *disturbs*: those that are gone, have other children, or have moved
    /// in another way than by the lengths of the edits.
    pub fn update(
        &self,
        db: &mut dyn Database,
        document: NodeId,
        root: Root<'_>,
        edits: &Edits,
    ) -> FxHashSet<NodeId> {
        self.write(db, |contents| {
            if contents.forest.get(document).is_none() {
                return FxHashSet::default();
            }
            let synced = sync(&mut contents.forest, document.index, root, edits);
            let changed = synced.changes.iter().filter(|it| it.1.meets(Aspects::CHILDREN));
            let disturbed = changed.map(|it| it.0).chain(&synced.shifted).chain(&synced.removed);
            let disturbed = disturbed.map(|&index| contents.forest.node(index).id()).collect();
            contents.commit(document.index, synced);
            disturbed
        })
    }

    pub fn close(&self, db: &mut dyn Database, document: NodeId) {
        self.write(db, |Contents { forest, graph, .. }| {
            let Some(node) = forest.get(document) else { return };
            let graph = graph.get_mut();
            node.semantics().root_replaced(node, &mut Signals(graph));
            for index in forest.subtree(document.index) {
                forest.remove(index, &mut |forest, index| graph.node_removed(forest, index));
            }
            graph.checks.close(document.index);
            forest.remove_document(document.index);
        })
    }
}

/// Access to the store between two edits.
pub struct Reading<'a> {
    db: &'a dyn Database,
    contents: RwLockReadGuard<'a, Contents>,
}

impl Reading<'_> {
    #[inline]
    pub fn forest(&self) -> &Forest {
        &self.contents.forest
    }

    /// Lets `work` read occurrences, for a caller that is no query of this database.
    #[inline]
    pub fn evaluate<'r, T>(&'r self, work: impl FnOnce(&mut Context<'r, '_>) -> T) -> T {
        database::attached(self.db, || work(&mut self.contents.enter(self.db)))
    }

    /// Differs whenever an edit, or a write of the host, may have changed an outcome.
    pub fn revision(&self) -> u32 {
        self.contents.enter(self.db).evaluator.graph().revision()
    }

    /// How many occurrences, and facts that they depend on, are remembered.
    pub fn vertices(&self) -> usize {
        self.contents.graph.lock().len()
    }
}
