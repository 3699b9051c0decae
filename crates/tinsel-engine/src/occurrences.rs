//! The table from attribute occurrences to the salsa inputs that stand for them.
//!
//! salsa never frees an input, so those that fall out of use are written once more, which voids
//! their memos, and are handed out again. That happens inside queries, where nothing can be
//! written, so an input holds only an index into a table of keys that is kept here.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use dashmap::DashMap;
use parking_lot::Mutex;
use rustc_hash::{FxBuildHasher, FxHashMap};
use salsa::{Database, Durability, Setter};
use smallvec::SmallVec;
use tinsel_value::Value;

use crate::forest::NodeIndex;
use crate::store::Handle;
use crate::{Node, NodeId, Readers};

/// One of the things that can be computed at a node. The top two bits are the engine's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot(pub u64);

/// An attribute occurrence.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    pub node: NodeId,
    pub slot: Slot,
    pub argument: Option<Value>,
}

#[salsa::input]
pub(crate) struct Occurrence {
    #[returns(copy)]
    pub(crate) ticket: Ticket,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ticket {
    pub(crate) store: Handle,
    index: KeyIndex,
    /// Counts the keys that the input has stood for.
    pub(crate) life: u16,
    pub(crate) tier: Tier,
}

/// How often an input is expected to be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Tier {
    Cold,
    /// A [shield](crate::shield), between a hot region and what depends on it.
    Warm,
    Hot,
}

#[derive(Clone, Copy, Debug)]
struct KeyIndex(u32);

impl Ticket {
    fn durability(self) -> Durability {
        match self.tier {
            Tier::Cold => Durability::HIGH,
            Tier::Warm => Durability::MEDIUM,
            Tier::Hot => Durability::LOW,
        }
    }
}

/// The slots in use at one node.
pub(crate) type Memos = SmallVec<[Memo; 1]>;

#[derive(Clone, Copy)]
pub(crate) struct Memo {
    pub(crate) slot: Slot,
    /// `None` if the slot takes arguments, and so is in [`Occurrences::keyed`].
    occurrence: Option<Occurrence>,
    pub(crate) readers: Readers,
}

#[derive(Default)]
pub(crate) struct Occurrences {
    keys: boxcar::Vec<OnceLock<Key>>,
    keyed: DashMap<(NodeIndex, Slot), FxHashMap<Value, Occurrence>, FxBuildHasher>,
    keyed_count: AtomicUsize,
    free_cold: Mutex<Vec<(Occurrence, KeyIndex)>>,
    free_hot: Mutex<Vec<(Occurrence, KeyIndex)>>,
    /// Forgotten, but still to be written. They are cold, so that costs a walk of all memos.
    garbage: Vec<Occurrence>,
}

/// How many hot inputs a sweep sets aside.
const HOT_RESERVE: usize = 4096;

impl Occurrences {
    /// Finds or makes the input for an occurrence.
    #[inline]
    pub(crate) fn get(
        &self,
        (db, store): (&dyn Database, Handle),
        node: Node<'_>,
        slot: Slot,
        argument: Option<&Value>,
        reader: Readers,
    ) -> Occurrence {
        let Some(argument) = argument else {
            let mut memos = node.data.memos.lock();
            if let Some(memo) = memos.iter_mut().find(|memo| memo.slot == slot)
                && let Some(occurrence) = memo.occurrence
            {
                memo.readers = memo.readers.max(reader);
                return occurrence;
            }
            let occurrence = self.create(db, store, node, slot, None);
            memos.push(Memo { slot, occurrence: Some(occurrence), readers: reader });
            return occurrence;
        };
        let mut by_argument = self.keyed.entry((node.index, slot)).or_insert_with(|| {
            node.data.memos.lock().push(Memo { slot, occurrence: None, readers: Readers::Any });
            FxHashMap::default()
        });
        *by_argument.entry(argument.clone()).or_insert_with(|| {
            self.keyed_count.fetch_add(1, Relaxed);
            self.create(db, store, node, slot, Some(argument.clone()))
        })
    }

    fn create(
        &self,
        db: &dyn Database,
        store: Handle,
        node: Node<'_>,
        slot: Slot,
        argument: Option<Value>,
    ) -> Occurrence {
        let key = Key { node: node.id(), slot, argument };
        let hot = node.data.hot;
        let recycled = if hot { &self.free_hot } else { &self.free_cold }.lock().pop();
        if let Some((occurrence, index)) = recycled {
            self.keys[index.0 as usize].get_or_init(|| key);
            return occurrence;
        }
        let index = KeyIndex(self.keys.push(OnceLock::from(key)) as u32);
        let ticket =
            Ticket { store, index, life: 0, tier: if hot { Tier::Hot } else { Tier::Cold } };
        Occurrence::builder(ticket).durability(ticket.durability()).new(db)
    }

    #[inline]
    pub(crate) fn key(&self, ticket: Ticket) -> Option<&Key> {
        self.keys[ticket.index.0 as usize].get()
    }

    /// How many inputs there are, in use or not.
    pub(crate) fn len(&self) -> usize {
        self.keys.count()
    }

    pub(crate) fn keyed_len(&self) -> usize {
        self.keyed_count.load(Relaxed)
    }

    pub(crate) fn garbage_len(&self) -> usize {
        self.garbage.len()
    }

    /// Adds the inputs of the node's slots that `wanted` accepts.
    pub(crate) fn collect(
        &self,
        node: Node<'_>,
        wanted: impl Fn(Slot) -> bool,
        found: &mut Vec<Occurrence>,
    ) {
        let memos = node.data.memos.lock().clone();
        for memo in memos.iter().filter(|memo| wanted(memo.slot)) {
            found.extend(memo.occurrence);
            if memo.occurrence.is_none()
                && let Some(by_argument) = self.keyed.get(&(node.index, memo.slot))
            {
                found.extend(by_argument.values());
            }
        }
    }

    pub(crate) fn find(&self, node: Node<'_>, slot: Slot, argument: &Value) -> Option<Occurrence> {
        self.keyed.get(&(node.index, slot))?.get(argument).copied()
    }

    /// Forgets the node's slots that `wanted` accepts.
    pub(crate) fn retire(
        &mut self,
        db: &mut dyn Database,
        node: Node<'_>,
        wanted: impl Fn(Slot) -> bool,
    ) {
        let retired: Memos = {
            let mut memos = node.data.memos.lock();
            let (retired, kept) = memos.iter().copied().partition(|memo| wanted(memo.slot));
            *memos = kept;
            retired
        };
        for memo in retired {
            if let Some(occurrence) = memo.occurrence {
                self.discard(db, occurrence);
            } else if let Some((_, by_argument)) = self.keyed.remove(&(node.index, memo.slot)) {
                *self.keyed_count.get_mut() -= by_argument.len();
                by_argument.into_values().for_each(|occurrence| self.discard(db, occurrence));
            }
        }
    }

    fn discard(&mut self, db: &mut dyn Database, occurrence: Occurrence) {
        if occurrence.ticket(db).tier == Tier::Hot {
            self.recycle(db, occurrence, true);
        } else {
            self.garbage.push(occurrence);
        }
    }

    fn recycle(&mut self, db: &mut dyn Database, occurrence: Occurrence, hot: bool) {
        let old = occurrence.ticket(db);
        let tier = if hot { Tier::Hot } else { Tier::Cold };
        write(db, occurrence, Ticket { life: old.life.wrapping_add(1), tier, ..old });
        if let Some(key) = self.keys.get_mut(old.index.0 as usize) {
            key.take();
        }
        let free = if hot { &mut self.free_hot } else { &mut self.free_cold };
        free.get_mut().push((occurrence, old.index));
    }

    /// Makes all garbage available again. This is a cold write.
    pub(crate) fn sweep(&mut self, db: &mut dyn Database) {
        let free_hot = self.free_hot.get_mut();
        let surplus = free_hot.split_off(free_hot.len().min(HOT_RESERVE));
        self.garbage.extend(surplus.into_iter().map(|(occurrence, _)| occurrence));
        for occurrence in std::mem::take(&mut self.garbage) {
            let free_hot = self.free_hot.get_mut().len();
            let hot = free_hot < HOT_RESERVE.min(self.free_cold.get_mut().len() / 4);
            self.recycle(db, occurrence, hot);
        }
    }
}

/// Makes the occurrence run again when next needed, and sets its tier.
pub(crate) fn touch(db: &mut dyn Database, occurrence: Occurrence, tier: Tier) {
    let ticket = occurrence.ticket(db);
    write(db, occurrence, Ticket { tier, ..ticket });
}

fn write(db: &mut dyn Database, occurrence: Occurrence, ticket: Ticket) {
    occurrence.set_ticket(db).with_durability(ticket.durability()).to(ticket);
}
