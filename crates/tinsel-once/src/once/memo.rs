//! What is computed, and where its outcome is kept.
//!
//! Each node has a row of cells, for the tasks to which the routes give a column. The other
//! tasks find their cells through a hash table.

use std::collections::hash_map::Entry;
use std::hash::{Hash, Hasher};
use std::ops::Range;

use rustc_hash::FxHashMap;
use tinsel_grammar::{AttributeId, ChildId, RuleId};
use tinsel_rules::Value;
use tinsel_rules::fixpoint::Outcome;

use crate::tree::{NodeId, Tree};

#[derive(Clone)]
pub(super) struct Task {
    pub(super) node: NodeId,
    pub(super) kind: Kind,
    pub(super) cell: u32,
    pub(super) arguments: Arguments,
}

// A cell belongs to one task.

impl PartialEq for Task {
    fn eq(&self, other: &Task) -> bool {
        self.cell == other.cell
    }
}

impl Eq for Task {}

impl Hash for Task {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.cell.hash(state);
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// A rule of the node's production.
    Rule(RuleId),
    /// A rule of the parent's production that differs for each element, the node being one.
    Element(RuleId),
    /// What enters the node, an element of the thread of this rule of its parent.
    Link(RuleId),
    /// A collection of the node.
    Collection(AttributeId),
    /// An attribute of the node that is a copy, kept so that no later search goes all the way again.
    Relay(AttributeId),
    /// An attribute of all the elements of a long list, which each of them may read.
    List(ChildId, AttributeId),
    /// The elements themselves, likewise.
    References(ChildId),
    /// Their texts, likewise.
    Texts(ChildId),
    /// What the node's subtree contributes to a collection, by target.
    Gather(AttributeId),
    /// The same for all documents.
    GatherAll(AttributeId),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Arguments {
    None,
    One(Value),
    /// As a tuple.
    Several(Value),
}

impl Arguments {
    fn new(arguments: &[Value]) -> Arguments {
        match arguments {
            [] => Arguments::None,
            [only] => Arguments::One(only.clone()),
            _ => Arguments::Several(Value::tuple(arguments.iter().cloned())),
        }
    }

    pub(super) fn as_slice(&self) -> &[Value] {
        match self {
            Arguments::None => &[],
            Arguments::One(only) => std::slice::from_ref(only),
            Arguments::Several(tuple) => tuple.fields(),
        }
    }
}

#[derive(Clone)]
pub(super) enum Cell {
    Empty,
    /// Empty again: see [`forgetting`](super::forgetting).
    Dropped,
    Running,
    Done(Value),
    /// Stuck, or with a fault.
    Troubled(Box<Outcome<Task>>),
}

#[derive(Default)]
pub(super) struct Memo {
    /// The rows.
    cells: Vec<Cell>,
    pub(super) parsed_nodes: usize,
    /// The arguments are one value, or unknown if the kind takes none.
    hashed: FxHashMap<(NodeId, Kind, Value), u32>,
    /// The cells of the hashed tasks. Their numbers start at [`HASHED`].
    extra: Vec<Cell>,
    /// How many values were dropped, and how many of those were asked for again.
    pub(super) dropped: usize,
    pub(super) misses: usize,
}

/// The bit that marks the number of a cell outside the rows.
const HASHED: u32 = 1 << 31;
/// About as many cells as a batch of nodes has.
const MOST_PREFETCHED: u32 = 4096;

impl Memo {
    pub(super) fn new(tree: &Tree) -> Memo {
        let mut memo = Memo { parsed_nodes: tree.len(), ..Memo::default() };
        memo.grow(tree);
        memo
    }

    /// Gives a row to each node that has none.
    pub(super) fn grow(&mut self, tree: &Tree) {
        assert!(tree.cells < HASHED, "the rows have run into the hashed cells");
        self.cells.resize_with(tree.cells as usize, || Cell::Empty);
    }

    #[inline(always)]
    pub(super) fn cell(&self, cell: u32) -> &Cell {
        match self.cells.get(cell as usize) {
            Some(in_row) => in_row,
            None => &self.extra[(cell - HASHED) as usize],
        }
    }

    #[inline(always)]
    fn cell_mut(&mut self, cell: u32) -> &mut Cell {
        match self.cells.get_mut(cell as usize) {
            Some(in_row) => in_row,
            None => &mut self.extra[(cell - HASHED) as usize],
        }
    }

    /// How many tasks have no place in a row.
    pub(super) fn hashed_len(&self) -> usize {
        self.hashed.len()
    }

    #[inline]
    pub(super) fn hashed_task(&mut self, node: NodeId, kind: Kind, arguments: &[Value]) -> Task {
        let arguments = Arguments::new(arguments);
        let packed = match &arguments {
            Arguments::None => Value::Unknown,
            Arguments::One(value) | Arguments::Several(value) => value.clone(),
        };
        let cell = match self.hashed.entry((node, kind, packed)) {
            Entry::Occupied(known) => *known.get(),
            // To read the number back from the table would wait for a miss of the cache.
            Entry::Vacant(new) => {
                let cell = HASHED + self.extra.len() as u32;
                self.extra.push(Cell::Empty);
                new.insert(cell);
                cell
            }
        };
        Task { node, kind, cell, arguments }
    }

    /// Brings cells into the cache. Of a long range it takes only the end: a [twin](crate::twins) may
    /// share a row far from those of its neighbours, and the cells between are not needed.
    pub(super) fn prefetch(&self, cells: Range<u32>) {
        let start = cells.start.max(cells.end.saturating_sub(MOST_PREFETCHED));
        let cells = self.cells.get(start as usize..cells.end as usize).unwrap_or_default();
        crate::prefetch(cells, |cell| matches!(cell, Cell::Running));
    }

    pub(super) fn drop_values(&mut self, cells: Range<u32>) {
        for cell in &mut self.cells[cells.start as usize..cells.end as usize] {
            if let Cell::Done(_) = cell {
                *cell = Cell::Dropped;
                self.dropped += 1;
            }
        }
    }

    /// Makes a cell empty whose value was dropped.
    #[cold]
    pub(super) fn miss(&mut self, cell: u32) {
        *self.cell_mut(cell) = Cell::Empty;
        self.misses += 1;
    }

    /// Marks an empty cell as running, and tells whether it was empty.
    #[inline(always)]
    pub(super) fn claim(&mut self, cell: u32) -> bool {
        let cell = self.cell_mut(cell);
        let is_empty = matches!(cell, Cell::Empty);
        if is_empty {
            *cell = Cell::Running;
        }
        is_empty
    }

    /// Gives a running cell its value. An iteration may have been quicker, and then it tells so.
    #[inline(always)]
    pub(super) fn fill(&mut self, cell: u32, value: &Value) -> bool {
        let cell = self.cell_mut(cell);
        let is_running = matches!(cell, Cell::Running);
        if is_running {
            *cell = Cell::Done(value.clone());
        }
        is_running
    }

    pub(super) fn store(&mut self, cell: u32, outcome: Outcome<Task>) {
        *self.cell_mut(cell) = match outcome {
            Outcome { value: Ok(value), fault: None } => Cell::Done(value),
            troubled => Cell::Troubled(Box::new(troubled)),
        };
    }
}
