//! Giving the nodes of a finished tree their heirs, and their rows in the memo.

use std::hint::select_unpredictable;
use std::ops::Range;

use tinsel_rules::Value;

use super::{Heir, HeirId, Node, NodeId, Part, Tree};
use crate::Tables;

/// How many nodes are remembered in the search for [twins](crate::twins), which lie close together.
const RECENT: usize = 256;
/// A text of up to this many bytes takes no allocation to compare.
const SHORT: u32 = 8;
/// For how many parents the latest heir is remembered, which their other elements may share.
const PARENTS: usize = 16;
/// How many nodes are laid out before the twins among them are looked for.
const STRETCH: usize = 512;

/// A node that has a row of its own.
#[derive(Clone, Default)]
struct Owner {
    /// With its heir and its production in one number, this is what its twins have in common.
    text: Value,
    place: u64,
    first_cell: u32,
}

impl Tree {
    /// The nodes from `first` on make a whole tree. If it is parsed, `text` is its text.
    ///
    /// Rows are given out from the last node to the first, but for the order within a stretch.
    pub(super) fn lay_out(&mut self, first: NodeId, text: &str) {
        let (mut end, mut owners, mut candidates) = (self.nodes.len(), Vec::new(), Vec::new());
        while end > first.into() {
            let start = end.saturating_sub(STRETCH).max(first.into());
            self.lay_out_stretch(start..end, &mut candidates);
            if !candidates.is_empty() {
                owners.resize(RECENT, Owner::default());
                candidates.iter().for_each(|&node| self.share_row(node, text, &mut owners));
            }
            end = start;
        }
    }

    /// Leaves the nodes that may have twins without rows, and lists them in `candidates`.
    fn lay_out_stretch(&mut self, stretch: Range<usize>, candidates: &mut Vec<NodeId>) {
        let Tree { tables, nodes, heirs, .. } = self;
        let (Tables { routes, twins, .. }, mut cells, mut count) = (&**tables, self.cells, 0);
        let mut latest = [HeirId(0); PARENTS];
        candidates.resize(stretch.len(), NodeId(0));
        for node in stretch.rev().map(NodeId::from) {
            let Node { production, child, parent, .. } = nodes[node];
            let Node { production: holder, heir: above, .. } = nodes[parent];
            let site = if parent == node { Some(routes.root) } else { routes.site(holder, child) };
            let heir = site.map_or(above, |site| {
                let sibling = &mut latest[usize::from(parent) % PARENTS];
                let is_same =
                    |it: &Heir| it.parent == parent && it.site == site && routes.is_even(site);
                if !heirs.get(*sibling).is_some_and(is_same) {
                    let above = if parent == node { heirs.next_key() } else { above };
                    *sibling = heirs.push_and_get_key(Heir { node, parent, site, above });
                }
                *sibling
            });
            (nodes[node].heir, nodes[node].first_cell) = (heir, cells);
            // No branch on the production, which cannot be predicted.
            let is_candidate = twins.keys[production].is_some();
            candidates[count] = node;
            count += usize::from(is_candidate);
            cells += select_unpredictable(is_candidate, 0, routes.widths[production].into());
        }
        candidates.truncate(count);
        self.cells = cells;
    }

    /// Gives a node the row of a twin among the recent `owners`, or else a new one.
    #[inline(always)]
    fn share_row(&mut self, node: NodeId, text: &str, owners: &mut [Owner]) {
        let (Node { production, heir, .. }, fresh) = (self.nodes[node], self.cells);
        let key = self.tables.twins.keys[production].and_then(|key| self.only_element(node, key));
        let first_cell = match key {
            // A check says less at a node with a syntax error.
            Some(Part::Token(_, _, range))
                if range.len() <= SHORT.into() && !self.is_damaged(node) =>
            {
                let text = Value::token_text_in(text, range.into());
                let place = u64::from(heir.0) << u32::BITS | u64::from(production.0);
                let owner =
                    &mut owners[(text.digest() ^ u64::from(production.0)) as usize % RECENT];
                let is_twin = (owner.place == place) & (owner.text == text);
                let first_cell = select_unpredictable(is_twin, owner.first_cell, fresh);
                *owner = Owner { text, place, first_cell };
                first_cell
            }
            _ => fresh,
        };
        self.nodes[node].first_cell = first_cell;
        let width = self.tables.routes.widths[production].into();
        self.cells += select_unpredictable(first_cell == fresh, width, 0);
    }
}
