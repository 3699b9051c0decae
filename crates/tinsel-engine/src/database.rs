//! What ties a store to its salsa database.
//!
//! salsa never frees an input. So a store that is dropped empties itself and leaves its inputs in the
//! database, for the next store that is made there.

use std::sync::{Arc, OnceLock, Weak};

use parking_lot::{Mutex, RwLock};
use salsa::{Database, Durability};

use crate::Tuning;
use crate::arena::Arena;
use crate::graph::VertexId;
use crate::query::Occurrence;
use crate::store::Contents;

/// How a query finds the store.
#[salsa::input]
pub(crate) struct Handle {
    #[returns(ref)]
    pub(crate) contents: Arc<RwLock<Contents>>,
    /// Never written, but of low durability.
    #[returns(copy)]
    pub(crate) volatile: (),
}

/// The salsa input of each vertex that has needed one.
#[derive(Default)]
pub(crate) struct Inputs {
    handle: OnceLock<Handle>,
    occurrences: Mutex<Arena<Option<Occurrence>>>,
}

impl Inputs {
    #[inline]
    pub(crate) fn get(&self, id: VertexId, make: impl FnOnce(Handle) -> Occurrence) -> Occurrence {
        let mut occurrences = self.occurrences.lock();
        let handle = || *self.handle.get().expect("a store has its handle before any document");
        *occurrences.reach(id.index()).get_or_insert_with(|| make(handle()))
    }
}

/// The handles of the stores that were dropped.
#[derive(Clone, Default, salsa::SalsaValue)]
struct Spares(Arc<Mutex<Vec<Handle>>>);

impl PartialEq for Spares {
    fn eq(&self, other: &Spares) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// It reads nothing, so it runs once in each database.
#[salsa::tracked(returns(ref))]
fn spares(_db: &dyn Database) -> Spares {
    Spares::default()
}

/// A store's hold on its handle.
pub(crate) struct Lease {
    pub(crate) handle: Handle,
    pub(crate) contents: Arc<RwLock<Contents>>,
    /// Lives as long as the database does, so that another at the same address is not taken for it.
    spares: Weak<Mutex<Vec<Handle>>>,
    database: usize,
}

/// The same for a database and all its clones.
fn address(db: &dyn Database) -> usize {
    std::ptr::from_ref(db.zalsa()).addr()
}

/// Runs `work`, which may call queries of `db`, also from inside a query of another database.
#[inline]
pub(crate) fn attached<T>(db: &dyn Database, work: impl FnOnce() -> T) -> T {
    match salsa::with_attached_database(|_| ()) {
        Some(()) => salsa::attach_allow_change(db, work),
        None => work(),
    }
}

/// Whether the caller is a query of this very database.
#[inline]
pub(crate) fn is_in_query(db: &dyn Database) -> bool {
    salsa::with_attached_database(|running| address(running) == address(db)) == Some(true)
}

impl Lease {
    pub(crate) fn new(db: &dyn Database, tuning: Tuning) -> Lease {
        let Spares(spares) = attached(db, || spares(db));
        let spare = spares.lock().pop();
        let handle = spare.unwrap_or_else(|| {
            Handle::builder(Arc::default(), ())
                .contents_durability(Durability::NEVER_CHANGE)
                .new(db)
        });
        let contents = Arc::clone(handle.contents(db));
        {
            let mut contents = contents.write();
            contents.inputs.handle.get_or_init(|| handle);
            contents.tuning = tuning;
        }
        Lease { handle, contents, spares: Arc::downgrade(spares), database: address(db) }
    }

    #[inline]
    pub(crate) fn is_of(&self, db: &dyn Database) -> bool {
        self.database == address(db) && self.spares.strong_count() > 0
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        // The lock is held only if the host's old queries are being verified on another thread.
        if let Some(spares) = self.spares.upgrade()
            && let Some(mut contents) = self.contents.try_write()
        {
            let old = contents.clear();
            drop(contents);
            drop(old);
            spares.lock().push(self.handle);
        }
    }
}
