//! Document order: by path, then a node before its descendants, its built children last.

use std::cmp::{Ordering, Reverse};

use tinsel_grammar::ChildId;

use super::{NodeId, Tree};

/// A node, or something in one of its built children.
type Point = (NodeId, Option<ChildId>);

impl Tree {
    #[inline]
    pub(crate) fn compare(&self, a: NodeId, b: NodeId) -> Ordering {
        if self.documents.len() == 1 && !self.has_built_nodes() {
            return self.rank((a, None)).cmp(&self.rank((b, None)));
        }
        self.compare_anywhere(a, b)
    }

    fn compare_anywhere(&self, a: NodeId, b: NodeId) -> Ordering {
        let (left, right) = (self.document(a), self.document(b));
        if left.root != right.root {
            return (&left.key, left.root).cmp(&(&right.key, right.root));
        }
        let (mut a, mut b): (Point, Point) = ((a, None), (b, None));
        let owner = |(node, _): Point| self.built(node).map(|built| built.owner);
        while owner(a) != owner(b) {
            let deeper = if self.nesting(a.0) > self.nesting(b.0) { &mut a } else { &mut b };
            *deeper = owner(*deeper).map_or(*deeper, |(node, child)| (node, Some(child)));
        }
        self.rank(a).cmp(&self.rank(b))
    }

    /// A point's place in one parsed or built tree. A node comes when its subtree begins, and its
    /// built children when that ends.
    #[inline]
    fn rank(&self, (node, built): Point) -> impl Ord {
        let at = if built.is_some() { node } else { self.nodes[node].first };
        (at, built, Reverse(node))
    }
}
