//! Finding what the children of a node matched.
//!
//! A node's parts are *stored* together in an array, in the order of the text. But most nodes store
//! none, since the order of the nodes *implies* them:
//!
//! - A few children that are all nodes. The last stands just before its parent, and each other just
//!   before the subtree of the next.
//! - The token of a production that is just one token. It has the range of its node.

use std::ops::Range;

use smallvec::SmallVec;
use tinsel_grammar::ChildId;

use super::{Node, NodeId, Part, Tree};
use crate::prefetch;

/// Among this many parts, a binary search is no faster than a look at each.
const FEW_PARTS: usize = 8;

impl Tree {
    /// The positions of the node's stored parts.
    #[inline(always)]
    pub(super) fn stored(&self, node: NodeId) -> Range<usize> {
        let start = node.0.checked_sub(1).map_or(0, |before| self.nodes[NodeId(before)].parts_end);
        start as usize..self.nodes[node].parts_end as usize
    }

    /// Brings the parts and the text of some nodes in a row into the cache.
    pub(crate) fn prefetch(&self, first: NodeId, last: NodeId) {
        let parts = &self.parts[self.stored(first).start..self.stored(last).end];
        prefetch(parts, |part| part.child.0 == 0);
        // A node ends with its last child, or soon after.
        let [start, end] = [first, last].map(|node| usize::from(self.nodes[node].range.end()));
        let text = self.document(last).text.as_bytes().get(start..end).unwrap_or_default();
        prefetch(text, u8::is_ascii);
    }

    /// The children that are nodes, from the last to the first.
    #[inline(always)]
    fn nodes_below(&self, node: NodeId) -> impl Iterator<Item = (NodeId, &Node)> {
        let (first, mut end) = (self.nodes[node].first, node);
        std::iter::from_fn(move || {
            let below = (end > first).then(|| NodeId(end.0 - 1))?;
            let found = &self.nodes[below];
            end = found.first;
            Some((below, found))
        })
    }

    #[inline(always)]
    fn lone_token(&self, node: NodeId) -> Option<Part> {
        let Node { production, range, .. } = self.nodes[node];
        let (child, token) = self.tables.children.lone_token(production)?;
        Some(Part::Token(child, token, range))
    }

    /// In the order of the text.
    pub(crate) fn parts(&self, node: NodeId) -> impl Iterator<Item = Part> {
        let stored = &self.parts[self.stored(node)];
        let mut implied = SmallVec::<[Part; FEW_PARTS]>::new();
        if stored.is_empty() {
            implied.extend(self.nodes_below(node).map(|(id, it)| Part::Node(it.child, id)));
            implied.extend(self.lone_token(node));
        }
        stored.iter().map(|part| part.unpack()).chain(implied.into_iter().rev())
    }

    /// What a parsed child that is not repeated matched.
    #[inline(always)]
    pub(crate) fn only_element(&self, node: NodeId, child: ChildId) -> Option<Part> {
        let stored = self.stored(node);
        if !stored.is_empty() {
            let parts = &self.parts[self.narrow(node, child, stored)];
            return parts.iter().find(|part| part.child == child).map(|part| part.unpack());
        }
        match self.nodes_below(node).find(|(_, below)| below.child == child) {
            Some((below, _)) => Some(Part::Node(child, below)),
            None => self.lone_token(node).filter(|token| token.child() == child),
        }
    }

    /// The node of a parsed child that is not repeated.
    #[inline(always)]
    pub(crate) fn only_node(&self, node: NodeId, child: ChildId) -> Option<NodeId> {
        self.only_element(node, child)?.node()
    }

    /// The elements of a parsed child.
    #[inline]
    pub(crate) fn elements(&self, node: NodeId, child: ChildId) -> impl Iterator<Item = Part> {
        let stored = self.stored(node);
        let implied = stored.is_empty().then(|| self.only_element(node, child)).flatten();
        let parts = self.parts[self.narrow(node, child, stored)].iter();
        parts.filter(move |part| part.child == child).map(|part| part.unpack()).chain(implied)
    }

    /// The positions of some stored parts, among them all those of a repeated child and of the
    /// children that are repeated with it. They are few, or else only those.
    #[inline]
    pub(crate) fn section(&self, node: NodeId, child: ChildId) -> Range<usize> {
        self.narrow(node, child, self.stored(node))
    }

    #[inline(always)]
    fn narrow(&self, node: NodeId, child: ChildId, all: Range<usize>) -> Range<usize> {
        if all.len() <= FEW_PARTS { all } else { self.search_section(node, child, all) }
    }

    #[inline(never)]
    fn search_section(&self, node: NodeId, child: ChildId, all: Range<usize>) -> Range<usize> {
        let (first, last) = self.tables.children.section(self.nodes[node].production, child);
        let parts = &self.parts[all.clone()];
        let start = parts.partition_point(|part| part.child < first);
        all.start + start..all.start + parts.partition_point(|part| part.child <= last)
    }

    /// The last node among the children of one repetition, or the last before one of its elements.
    pub(crate) fn last_of(
        &self,
        node: NodeId,
        children: &[ChildId],
        before: Option<NodeId>,
    ) -> Option<NodeId> {
        let Some(mut element) = before else {
            if self.stored(node).is_empty() {
                return self
                    .nodes_below(node)
                    .find(|it| children.contains(&it.1.child))
                    .map(|it| it.0);
            }
            let parts = self.parts[self.section(node, children[0])].iter().rev();
            return parts
                .filter(|it| children.contains(&it.child))
                .find_map(|it| it.unpack().node());
        };
        while self.nodes[element].first != self.nodes[node].first {
            element = NodeId(self.nodes[element].first.0 - 1);
            if children.contains(&self.nodes[element].child) {
                return Some(element);
            }
            if self.nodes[element].child
                < self.tables.children.section(self.nodes[node].production, children[0]).0
            {
                break;
            }
        }
        None
    }
}
