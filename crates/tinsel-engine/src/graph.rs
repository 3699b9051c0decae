//! Who has read whom: the reverse edges that salsa lacks.
//!
//! This file only stores the graph. Its invariants, which [`Graph::check`] asserts, are:
//!
//! 1. It is acyclic, since the members of a cycle all read one [`Role::Cycle`] vertex in place of
//!    each other.
//! 2. At the start of a revision, each vertex has a higher rank than all that it reads.
//! 3. If a vertex is not [`State::Clean`], then either none of its readers is, or it is on the
//!    frontier.
//! 4. All that a watched vertex reads is watched.
//!
//! `propagate` explains how they make a change travel.

mod changes;
mod check;
mod checks;
mod commit;
mod edges;
mod garbage;
mod patch;
mod propagate;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;
use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use tinsel_value::Value;

use self::checks::Checks;
pub(crate) use self::commit::{Spacing, Trace};
use self::edges::Edge;
pub(crate) use self::edges::{Read, Share};
use self::garbage::Collector;
use self::patch::Patch;
pub(crate) use self::propagate::Verification;
use crate::arena::Arena;
use crate::forest::NodeIndex;
use crate::{Aspects, Outcome, Slot, Trouble};

/// Numbered from 1, so that an `Option` of it takes no more room.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct VertexId(NonZeroU32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct EdgeId(NonZeroU32);

/// The number of the element that was last pushed on a vector of this length.
fn number(len: usize) -> NonZeroU32 {
    u32::try_from(len).ok().and_then(NonZeroU32::new).expect("memory runs out before numbers do")
}

impl VertexId {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Free,
    Occurrence,
    /// Stands for something about the trees. It has no value, and wakes its readers when that changes.
    Fact,
    /// Stands between the members of a cycle and all that any of them read.
    Cycle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    /// Nothing that it read is known to have changed.
    Clean,
    /// Something that it read may have changed.
    Suspect,
    /// Something that it read has changed, or it has never run.
    Stale,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Flags(u8);

impl Flags {
    /// It is not clean, and its readers know: it is off the frontier.
    const ANNOUNCED: Flags = Flags(1);
    /// Diagnostics have needed it, or a [watched table](crate::Context::watched_lookup) has.
    const WATCHED: Flags = Flags(1 << 1);
    /// It holds the checks of a unit.
    const CHECKS: Flags = Flags(1 << 2);
    /// A run has started, and not ended.
    pub(crate) const RUNNING: Flags = Flags(1 << 3);
    /// Its last run read the host's database, so salsa has a say in whether it is fresh.
    const READS_HOST: Flags = Flags(1 << 4);
    /// It is listed in `Graph::host_readers`. Like the next, this outlives the vertex.
    const POLLED: Flags = Flags(1 << 5);
    /// It is listed in the collector's queue.
    const QUEUED: Flags = Flags(1 << 6);

    #[inline]
    pub(crate) fn has(self, flag: Flags) -> bool {
        self.0 & flag.0 != 0
    }

    /// Sets or clears a flag, and tells whether it was set before.
    #[inline]
    pub(crate) fn put(&mut self, flag: Flags, is_set: bool) -> bool {
        let was_set = self.has(flag);
        self.0 = if is_set { self.0 | flag.0 } else { self.0 & !flag.0 };
        was_set
    }
}

pub(crate) struct Vertex {
    /// But for [`Extra::patch`].
    value: Value,
    extra: Option<Box<Extra>>,
    pub(crate) slot: Slot,
    /// Zero until it has run.
    rank: u64,
    /// A Bloom filter of the keys on the edges in `key_readers`.
    keys: u64,
    pub(crate) node: NodeIndex,
    /// The next in its list at the node.
    next: Option<VertexId>,
    /// In the order of the reads.
    reads: Option<EdgeId>,
    readers: Option<EdgeId>,
    /// Those that looked up one key. They are kept apart since a change seldom concerns them.
    key_readers: Option<EdgeId>,
    /// What it saw of its own node. Such reads are too common to be worth an edge.
    looked: Aspects,
    /// The last revision in which it was found to be fresh.
    fresh_in: u32,
    /// How many ancestors of its node it saw.
    reach: u8,
    pub(crate) role: Role,
    pub(crate) state: State,
    pub(crate) flags: Flags,
}

/// What few vertices have.
#[derive(Default)]
struct Extra {
    argument: Option<Value>,
    /// The one before in the node's list, if there is an argument: there may be very many of those.
    previous: Option<VertexId>,
    trouble: Option<Arc<Trouble>>,
    patch: Patch,
}

impl Vertex {
    fn new(role: Role, node: NodeIndex, slot: Slot) -> Vertex {
        let is_computed = role == Role::Occurrence;
        Vertex {
            value: Value::Unknown,
            extra: None,
            slot,
            rank: 0,
            keys: 0,
            node,
            next: None,
            reads: None,
            readers: None,
            key_readers: None,
            looked: Aspects::NONE,
            fresh_in: 0,
            reach: 0,
            role,
            state: if is_computed { State::Stale } else { State::Clean },
            flags: if is_computed { Flags::ANNOUNCED } else { Flags::default() },
        }
    }

    #[inline]
    pub(crate) fn argument(&self) -> Option<&Value> {
        self.extra.as_ref()?.argument.as_ref()
    }

    #[inline]
    fn trouble(&self) -> Option<&Arc<Trouble>> {
        self.extra.as_ref()?.trouble.as_ref()
    }

    #[inline]
    pub(crate) fn outcome(&mut self) -> Outcome {
        self.apply_patch();
        Outcome { value: self.value.clone(), trouble: self.trouble().cloned() }
    }

    /// The outcome with the answer for one key in place of the whole table.
    #[inline]
    pub(crate) fn outcome_at(&self, key: &Value) -> Outcome {
        Outcome { value: self.lookup(key), trouble: self.trouble().cloned() }
    }

    pub(crate) fn has_run(&self) -> bool {
        self.rank != 0
    }

    fn has_readers(&self) -> bool {
        self.readers.is_some() || self.key_readers.is_some()
    }
}

/// The graph's part of a node.
#[derive(Clone, Copy, Default)]
struct Site {
    /// The vertices without an argument.
    plain: Option<VertexId>,
    with_argument: Option<VertexId>,
    /// A Bloom filter of the slots in `plain`, which spares a new one the walk through that list.
    slots: u32,
    /// What those with an argument have seen of the node, [folded](Aspects::folded). A scope may have
    /// thousands, and mostly an edit concerns none.
    seen_with_argument: u16,
    /// How many ancestors of this node have been seen from its subtree, at most.
    reach: u8,
}

#[inline]
fn slot_bit(slot: Slot) -> u32 {
    1 << (FxBuildHasher.hash_one(slot) % u64::from(u32::BITS))
}

#[derive(Default)]
pub(crate) struct Graph {
    vertices: Arena<Vertex>,
    free_vertices: Vec<VertexId>,
    edges: Arena<Edge>,
    /// A list through [`Edge::next_read`].
    free_edges: Option<EdgeId>,
    /// For the parsed nodes, and for the built ones.
    sites: [Arena<Site>; 2],
    by_argument: FxHashMap<(NodeIndex, Slot, Value), VertexId>,

    /// Counts the revisions in which the graph has been used.
    revision: u32,
    /// The vertices that are not clean while their readers may be, the lowest rank first. Entries
    /// that no longer are such are dropped when they come up.
    frontier: BinaryHeap<Reverse<(u64, VertexId)>>,
    /// Those whose rank has risen in this revision, perhaps past that of a reader.
    raised: Vec<VertexId>,
    /// Those whose outcome holds for this revision only.
    volatile: Vec<VertexId>,
    /// The clean ones that have read the host's database.
    host_readers: Vec<VertexId>,
    /// For each that ever has, a number that grows whenever it must run again.
    triggers: FxHashMap<VertexId, u64>,
    pub(crate) checks: Checks,
    collector: Collector,
}

impl Index<VertexId> for Graph {
    type Output = Vertex;

    #[inline]
    fn index(&self, id: VertexId) -> &Vertex {
        &self.vertices[id.index()]
    }
}

impl IndexMut<VertexId> for Graph {
    #[inline]
    fn index_mut(&mut self, id: VertexId) -> &mut Vertex {
        &mut self.vertices[id.index()]
    }
}

impl Graph {
    /// An empty graph for the same salsa inputs, whose memos must not pass for its own.
    pub(crate) fn successor(&self) -> Graph {
        let triggers = self.triggers.iter().map(|(&id, count)| (id, count + 1)).collect();
        Graph { triggers, ..Graph::default() }
    }

    /// How many vertices there are.
    pub(crate) fn len(&self) -> usize {
        self.vertices.len() - self.free_vertices.len()
    }

    pub(crate) fn with_argument_len(&self) -> usize {
        self.by_argument.len()
    }

    /// Unlike indexing, takes the id of a vertex of any graph that has had this one's salsa inputs.
    pub(crate) fn occurrence(&self, id: VertexId) -> Option<&Vertex> {
        self.vertices.get(id.index()).filter(|vertex| vertex.role == Role::Occurrence)
    }

    #[inline]
    fn site(&self, node: NodeIndex) -> Site {
        let (arena, index) = node.split();
        self.sites[arena].get(index).copied().unwrap_or_default()
    }

    #[inline]
    fn site_mut(&mut self, node: NodeIndex) -> &mut Site {
        let (arena, index) = node.split();
        self.sites[arena].reach(index)
    }

    fn vertices_at(&self, node: NodeIndex) -> SmallVec<[VertexId; 16]> {
        let Site { plain, with_argument, .. } = self.site(node);
        self.list(plain).chain(self.list(with_argument)).collect()
    }

    #[inline]
    fn list(&self, first: Option<VertexId>) -> impl Iterator<Item = VertexId> {
        std::iter::successors(first, |&id| self[id].next)
    }

    #[inline]
    pub(crate) fn find(
        &self,
        node: NodeIndex,
        slot: Slot,
        argument: Option<&Value>,
    ) -> Option<VertexId> {
        match argument {
            None => {
                let Site { plain, slots, .. } = self.site(node);
                self.list(plain.filter(|_| slots & slot_bit(slot) != 0))
                    .find(|&id| self[id].slot == slot)
            }
            Some(argument) => self.by_argument.get(&(node, slot, argument.clone())).copied(),
        }
    }

    /// A slot has the same role whenever it is asked for.
    #[inline]
    pub(crate) fn find_or_add(
        &mut self,
        role: Role,
        node: NodeIndex,
        slot: Slot,
        argument: Option<&Value>,
    ) -> VertexId {
        if let Some(id) = self.find(node, slot, argument) {
            debug_assert_eq!(self[id].role, role, "{slot:?} is used in two ways");
            return id;
        }
        let id = self.allocate(Vertex::new(role, node, slot));
        let Some(argument) = argument else {
            let site = self.site_mut(node);
            site.slots |= slot_bit(slot);
            self[id].next = site.plain.replace(id);
            return id;
        };
        let next = self.site_mut(node).with_argument.replace(id);
        self[id].next = next;
        self[id].extra.get_or_insert_default().argument = Some(argument.clone());
        if let Some(next) = next {
            self[next].extra.get_or_insert_default().previous = Some(id);
        }
        self.by_argument.insert((node, slot, argument.clone()), id);
        self.enqueue_for_collection(id);
        id
    }

    /// Lets new vertices lie side by side again, after many were freed.
    pub(crate) fn tidy(&mut self) {
        self.free_vertices.sort_unstable_by_key(|&id| Reverse(id));
    }

    fn allocate(&mut self, mut vertex: Vertex) -> VertexId {
        let Some(id) = self.free_vertices.pop() else {
            self.vertices.push(vertex);
            return VertexId(number(self.vertices.len()));
        };
        for lasting in [Flags::POLLED, Flags::QUEUED] {
            vertex.flags.put(lasting, self[id].flags.has(lasting));
        }
        self[id] = vertex;
        id
    }

    /// Takes a vertex out of its node's list.
    fn unlist(&mut self, id: VertexId) {
        let Vertex { node, next, .. } = self[id];
        let previous = match &self[id].extra {
            Some(extra) if extra.argument.is_some() => extra.previous,
            _ => self.list(self.site(node).plain).take_while(|&other| other != id).last(),
        };
        match previous {
            Some(previous) => self[previous].next = next,
            None if self[id].argument().is_some() => self.site_mut(node).with_argument = next,
            None => self.site_mut(node).plain = next,
        }
        if let Some(extra) = next.and_then(|next| self[next].extra.as_mut()) {
            extra.previous = previous;
        }
    }

    /// Frees a vertex that is in no node's list. Its readers become stale.
    fn release(&mut self, id: VertexId) {
        // The other members of its cycle have read it too.
        if let Some(cycle) = self.cycle_of(id) {
            self.mark_stale(cycle);
        }
        while let Some(edge) = self[id].readers.or(self[id].key_readers) {
            let reader = self.edges[edge].reader;
            self.mark_stale(reader);
            self.set_reads(reader, &[]);
        }
        self.set_reads(id, &[]);
        self.pull_trigger(id);
        let Vertex { node, slot, flags, .. } = self[id];
        let free = Vertex { flags, ..Vertex::new(Role::Free, node, slot) };
        let extra = std::mem::replace(&mut self[id], free).extra;
        if let Some(argument) = extra.and_then(|extra| extra.argument) {
            self.by_argument.remove(&(node, slot, argument));
        }
        self.free_vertices.push(id);
    }

    fn cycle_of(&self, member: VertexId) -> Option<VertexId> {
        let first = self.reads(member).next()?.source;
        (self[first].role == Role::Cycle).then_some(first)
    }
}
