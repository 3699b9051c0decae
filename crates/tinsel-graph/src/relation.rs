//! Binary relations as bit matrices.

use fixedbitset::FixedBitSet;

use crate::Edge;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Relation {
    rows: Vec<FixedBitSet>,
}

impl Relation {
    pub fn new(rows: usize, columns: usize) -> Relation {
        Relation { rows: vec![FixedBitSet::with_capacity(columns); rows] }
    }

    pub fn square(len: usize) -> Relation {
        Relation::new(len, len)
    }

    pub fn contains(&self, from: usize, to: usize) -> bool {
        self.rows[from].contains(to)
    }

    /// Returns whether the pair is new.
    pub fn insert(&mut self, from: usize, to: usize) -> bool {
        !self.rows[from].put(to)
    }

    pub fn is_subset(&self, other: &Relation) -> bool {
        self.rows.iter().zip(&other.rows).all(|(ours, theirs)| ours.is_subset(theirs))
    }

    pub fn row(&self, from: usize) -> impl Iterator<Item = usize> {
        self.rows[from].ones()
    }

    pub fn pairs(&self) -> impl Iterator<Item = Edge> {
        (0..self.rows.len()).flat_map(|from| self.row(from).map(move |to| (from, to)))
    }

    /// Relates `row` to all that `other` is related to.
    pub(crate) fn add_row(&mut self, row: usize, other: usize) {
        if let Ok([row, other]) = self.rows.get_disjoint_mut([row, other]) {
            row.union_with(other);
        }
    }
}
