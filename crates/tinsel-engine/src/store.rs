//! The engine's share of a salsa database: documents, their nodes and their occurrences.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use parking_lot::{RwLock, RwLockReadGuard};
use rowan::{GreenNodeData, TextRange, TextSize};
use salsa::{Database, Durability};
use tinsel_value::Value;

use crate::forest::{Document, NodeData, NodeIndex, Role};
use crate::heat::Heat;
use crate::occurrences::Occurrences;
use crate::shield::Shields;
use crate::solve::Leaders;
use crate::sync::{Synced, sync};
use crate::{
    Change, Context, Forest, Invalidation, Kind, Label, NodeId, Outcome, Semantics, Slot, TextEdit,
    query, stack,
};

/// Thresholds that trade one cost for another. No result depends on them.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// Below this many occurrences a walk of all memos is cheap, so edits just write.
    pub large: usize,
    /// How many forgotten occurrences, or stray arguments, are always tolerated.
    pub garbage: usize,
    /// How many iterated occurrences may wait on each other before the solver takes over.
    pub iteration_depth: usize,
}

impl Default for Tuning {
    fn default() -> Tuning {
        // A fuzzer's documents are small, and must still reach the paths of large ones.
        let threshold = if cfg!(fuzzing) { 64 } else { 4096 };
        Tuning { large: threshold, garbage: threshold, iteration_depth: 200 }
    }
}

#[derive(Default)]
pub(crate) struct State {
    pub(crate) forest: Forest,
    pub(crate) occurrences: Occurrences,
    pub(crate) leaders: Leaders,
    pub(crate) heat: Heat,
    pub(crate) shields: Shields,
    pub(crate) tuning: Tuning,
    /// Whether a limit has refused another occurrence with an argument, or built node.
    pub(crate) is_crowded: AtomicBool,
    /// What [`State::strays`] was after the documents were first attributed.
    usual_strays: Option<usize>,
}

/// How a query finds the state. That field is never written, so reading it records nothing.
#[salsa::input(debug)]
pub(crate) struct Handle {
    #[returns(deref)]
    pub(crate) state: Arc<RwLock<State>>,
    /// Never written either, but of low durability.
    #[returns(copy)]
    volatile: (),
}

impl std::fmt::Debug for State {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("State")
    }
}

/// Must always be used with the database that it was made in.
#[derive(Clone)]
pub struct Store {
    pub(crate) handle: Handle,
    pub(crate) state: Arc<RwLock<State>>,
}

/// A root's offset in its document, its kind and its green node.
pub type Root<'g> = (TextSize, Kind, &'g GreenNodeData);

impl Store {
    pub fn new(db: &dyn Database, tuning: Tuning) -> Store {
        let state = Arc::new(RwLock::new(State { tuning, ..State::default() }));
        let handle = Handle::builder(Arc::clone(&state), ())
            .state_durability(Durability::NEVER_CHANGE)
            .new(db);
        Store { handle, state }
    }

    pub fn read<'a>(&'a self, db: &'a dyn Database) -> Reading<'a> {
        db.unwind_if_revision_cancelled();
        Reading { db, handle: self.handle, state: self.state.read_recursive() }
    }

    /// Whether the caller is a query of the host, which must learn what it depends on.
    pub fn is_observed() -> bool {
        salsa::with_attached_database(|_| ()).is_some()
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
        // salsa reclaims the interned arguments only if the query that made them is not durable.
        self.handle.volatile(db);
        query::observe(db, self.handle, node, slot, argument).0.clone()
    }

    /// Cancels the readers, waits for them, and makes a change in a new revision.
    fn write<T>(
        &self,
        db: &mut dyn Database,
        change: impl FnOnce(&mut dyn Database, &mut State) -> T,
    ) -> T {
        db.synthetic_write(Durability::LOW);
        let mut state = self.state.write();
        state.forest.serial = state.forest.serial.wrapping_add(1).max(1);
        let result = change(db, &mut state);
        if std::mem::take(state.is_crowded.get_mut()) {
            state.purge(db);
        }
        drop(state);
        self.refresh_shields(db);
        result
    }

    /// Gives the document's node, whose only child is the root.
    pub fn open(
        &self,
        db: &mut dyn Database,
        semantics: Arc<dyn Semantics>,
        path: &str,
        root: Root<'_>,
    ) -> NodeId {
        self.write(db, |db, state| {
            let forest = &mut state.forest;
            forest.reserve(root.2.text_len());
            let index = forest.allocate(NodeData::new(
                Role::Document,
                Kind(0),
                Label(0),
                NodeIndex::WORKSPACE,
            ));
            forest.data_mut(index).document = index;
            let name = (Arc::from(path), forest.serial);
            forest.by_name.insert(name.clone(), index);
            forest.documents.insert(index, Document { name, semantics, version: 0 });
            let edit = TextEdit { deleted: TextRange::default(), inserted: TextSize::new(0) };
            let synced = sync(forest, index, root, edit);
            state.commit(db, index, synced);
            state.usual_strays = None;
            state.forest.node(index).id()
        })
    }

    /// Takes in the tree that `edit` led to. Does nothing if the document is closed.
    pub fn update(&self, db: &mut dyn Database, document: NodeId, root: Root<'_>, edit: TextEdit) {
        self.write(db, |db, state| {
            if state.forest.get(document).is_some() {
                let synced = sync(&mut state.forest, document.index, root, edit);
                state.commit(db, document.index, synced);
                state.drop_strays(db);
            }
        })
    }

    pub fn close(&self, db: &mut dyn Database, document: NodeId) {
        self.write(db, |db, state| {
            if state.forest.get(document).is_some() {
                let removed = state.forest.subtree(document.index);
                let changes = vec![Change { reshaped: true, ..Change::none(document) }];
                state.commit(db, document.index, Synced { changes, created: Vec::new(), removed });
                if let Some(Document { name, .. }) = state.forest.documents.remove(&document.index)
                {
                    state.forest.by_name.remove(&name);
                }
                // Built nodes outlive their document until the next purge.
                if state.forest.grafts.nodes.count()
                    > state.tuning.garbage.max(state.occurrences.len() / 2)
                {
                    state.purge(db);
                }
            }
        })
    }
}

impl State {
    pub(crate) fn is_large(&self) -> bool {
        self.occurrences.len() >= self.tuning.large
    }

    fn commit(&mut self, db: &mut dyn Database, document: NodeIndex, synced: Synced) {
        let mut invalidation = Invalidation::new(self);
        let semantics = self.forest.node(document).semantics();
        for change in &synced.changes {
            semantics.invalidate(change, &mut invalidation);
        }
        let plan = invalidation.finish();
        let edited = synced.changes.iter().filter(|change| !change.damage);
        let changed: Vec<_> =
            edited.map(|change| change.node.index).filter(|&index| index != document).collect();
        for index in synced.removed {
            self.occurrences.retire(db, self.forest.node(index), |_| true);
            self.forest.release(index);
        }
        self.apply(db, plan, &changed, &synced.created);
    }

    /// Counts what stays behind when the text that asked for it is gone, such as the lookup of a
    /// half-typed name.
    fn strays(&self) -> usize {
        self.occurrences.keyed_len() + self.forest.grafts.nodes.count() + self.leaders.len()
    }

    /// Nothing tells which strays still have readers. So when their number has grown by half, all
    /// occurrences are forgotten, and those that are needed come back.
    fn drop_strays(&mut self, db: &mut dyn Database) {
        let strays = self.strays();
        let usual = *self.usual_strays.get_or_insert(strays);
        if strays > usual + usual / 2 + self.tuning.garbage {
            self.purge(db);
        }
    }

    fn purge(&mut self, db: &mut dyn Database) {
        for index in self.forest.indices() {
            self.occurrences.retire(db, self.forest.node(index), |_| true);
        }
        self.occurrences.sweep(db);
        self.forest.grafts.clear();
        self.leaders = Leaders::default();
        self.shields = Shields::default();
        self.usual_strays = None;
    }
}

/// Access to the store between two edits.
pub struct Reading<'a> {
    db: &'a dyn Database,
    handle: Handle,
    state: RwLockReadGuard<'a, State>,
}

impl Reading<'_> {
    pub fn forest(&self) -> &Forest {
        &self.state.forest
    }

    /// Lets `work` read occurrences, outside any query.
    pub fn evaluate<'r, T>(&'r self, work: impl FnOnce(&mut Context<'r, '_>) -> T) -> T {
        let mut context = Context::new(self.db, self.handle, &self.state);
        stack::with_stack(self.state.occurrences.len(), || work(&mut context))
    }

    /// How many salsa inputs stand for occurrences, or wait to do so again.
    pub fn inputs(&self) -> usize {
        self.state.occurrences.len()
    }
}
