//! Giving the nodes of a finished tree their heirs, and their rows in the memo.

use std::hint::select_unpredictable;

use super::{Heir, HeirId, Node, NodeId, Tree};

/// For how many parents the latest heir is remembered, which their other elements may share.
const PARENTS: usize = 16;

impl Tree {
    /// The nodes from `first` on make a whole tree. Rows are given out from its last node to its first.
    pub(super) fn lay_out(&mut self, first: NodeId) {
        let Tree { tables, nodes, heirs, .. } = self;
        let (routes, nodes) = (&tables.routes, nodes.as_mut_slice());
        let (mut cells, mut latest) = (self.cells, [HeirId(0); PARENTS]);
        for node in (first.0..nodes.len() as u32).rev().map(NodeId) {
            let Node { production, child, parent, first_cell: next_alike, .. } = nodes[node];
            let Node { production: holder, heir: above, .. } = nodes[parent];
            let site = if parent == node { Some(routes.root) } else { routes.site(holder, child) };
            let heir = site.map_or(above, |site| {
                let sibling = &mut latest[usize::from(parent) % PARENTS];
                let is_same = |it: &Heir| (it.parent, it.site) == (parent, site);
                if !routes.is_even(site) || !heirs.get(*sibling).is_some_and(is_same) {
                    let above = if parent == node { heirs.next_key() } else { above };
                    *sibling = heirs.push_and_get_key(Heir { node, parent, site, above });
                }
                *sibling
            });
            let alike = &nodes[NodeId(next_alike)];
            // Which nodes are twins cannot be predicted.
            let is_twin = (next_alike != node.0) & (alike.heir == heir);
            let first_cell = select_unpredictable(is_twin, alike.first_cell, cells);
            cells += select_unpredictable(is_twin, 0, routes.widths[production].into());
            (nodes[node].heir, nodes[node].first_cell) = (heir, first_cell);
        }
        self.cells = cells;
    }
}
