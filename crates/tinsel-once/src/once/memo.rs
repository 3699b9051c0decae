//! What is computed, and where its outcome is kept.
//!
//! Each node has a row of cells, for the tasks to which [`Routes`] gives a column. The other
//! tasks find their cells through a hash table.

use rustc_hash::FxHashMap;
use tinsel_grammar::{AttributeId, ChildId, RuleId};
use tinsel_rules::Value;
use tinsel_rules::fixpoint::Outcome;
use typed_index_collections::TiVec;

use super::routes::{Routes, Site};
use crate::tree::{NodeId, Tree};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Task {
    pub(super) node: NodeId,
    pub(super) kind: Kind,
    pub(super) cell: u32,
    pub(super) arguments: Arguments,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// A rule of the node's production.
    Rule(RuleId),
    /// A rule of the parent's production that differs for each element, the node being one.
    Element(RuleId),
    /// What enters the node, an element of the run of this thread rule of its parent.
    Link(RuleId, AttributeId),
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
    Running,
    Done(Value),
    /// Stuck, or with a fault.
    Troubled(Box<Outcome<Task>>),
}

pub(super) struct Memo {
    pub(super) cells: Vec<Cell>,
    pub(super) parsed_nodes: usize,
    pub(super) rows: TiVec<NodeId, Row>,
    hashed: FxHashMap<(NodeId, Kind, Arguments), u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Row {
    pub(super) first_cell: u32,
    /// The highest node, at or above this one, from which it inherits everything unchanged.
    pub(super) heir: NodeId,
    /// Where the heir stands.
    pub(super) site: Site,
}

impl Memo {
    pub(super) fn new(routes: &Routes, tree: &Tree) -> Memo {
        let mut memo = Memo {
            cells: Vec::new(),
            parsed_nodes: tree.len(),
            rows: TiVec::new(),
            hashed: FxHashMap::default(),
        };
        memo.grow(routes, tree);
        memo
    }

    /// Gives a row to each node that has none.
    pub(super) fn grow(&mut self, routes: &Routes, tree: &Tree) {
        let (new, mut cells) =
            ((self.rows.len()..tree.len()).map(NodeId::from), self.cells.len() as u32);
        self.rows.extend(new.clone().map(|node| {
            let first_cell = cells;
            cells += routes.widths[tree.node(node).production];
            Row { first_cell, heir: node, site: routes.root }
        }));
        // With room for hashed tasks, since growing would copy.
        self.cells.reserve(2 * (cells as usize - self.cells.len()));
        self.cells.resize_with(cells as usize, || Cell::Empty);
        for node in new.rev() {
            let Some(parent) = tree.parent(node) else { continue };
            let above = self.rows[parent];
            let row = &mut self.rows[node];
            match routes.sites[tree.node(parent).production][tree.node(node).child] {
                Some(site) => row.site = site,
                None => (row.heir, row.site) = (above.heir, above.site),
            }
        }
    }

    /// How many tasks have no place in a row.
    pub(super) fn hashed_len(&self) -> usize {
        self.hashed.len()
    }

    pub(super) fn hashed_task(&mut self, node: NodeId, kind: Kind, arguments: &[Value]) -> Task {
        let arguments = Arguments::new(arguments);
        let cell = *self.hashed.entry((node, kind, arguments.clone())).or_insert_with(|| {
            self.cells.push(Cell::Empty);
            self.cells.len() as u32 - 1
        });
        Task { node, kind, cell, arguments }
    }

    /// Fills a cell that is empty or running. Not looking for something to drop saves a stall.
    #[inline(always)]
    pub(super) fn advance(&mut self, cell: u32, state: Cell) {
        std::mem::forget(std::mem::replace(&mut self.cells[cell as usize], state));
    }

    pub(super) fn store(&mut self, cell: u32, outcome: Outcome<Task>) {
        self.cells[cell as usize] = match outcome {
            Outcome { value: Ok(value), fault: None } => Cell::Done(value),
            troubled => Cell::Troubled(Box::new(troubled)),
        };
    }
}
