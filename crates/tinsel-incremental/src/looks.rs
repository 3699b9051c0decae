//! Notes what a reader outside the engine looks at, so that it can tell which edits concern it.

use std::ops::Range;

use smallvec::SmallVec;
use tinsel_engine::{Node, NodeId};
use tinsel_rules::NodeRef;

use crate::View;

/// A node is compared with this many before it, so that most are noted once.
const RECENT_NODES: usize = 8;

/// What was looked at in one document.
pub struct Looks {
    document: NodeId,
    /// Those whose range or children were asked for.
    pub nodes: SmallVec<[NodeId; 3]>,
    pub text: Vec<Range<usize>>,
    /// False if something else was looked at too, such as another document.
    pub is_complete: bool,
}

impl Looks {
    pub fn new(document: NodeId) -> Looks {
        Looks { document, nodes: SmallVec::new(), text: Vec::new(), is_complete: true }
    }
}

impl View<'_> {
    #[inline]
    pub(crate) fn note_node(&self, node: Node<'_>) {
        let Some(looks) = self.looks else { return };
        // A built node never changes, but has the range of a parsed one.
        let (mut looks, node) = (looks.borrow_mut(), node.source());
        looks.is_complete &= node.document().id() == looks.document;
        if !looks.nodes.iter().rev().take(RECENT_NODES).any(|it| *it == node.id()) {
            looks.nodes.push(node.id());
        }
    }

    /// `None` stands for text that cannot be named.
    pub fn note_text(&self, root: NodeRef, range: Option<Range<usize>>) {
        let Some(looks) = self.looks else { return };
        let mut looks = looks.borrow_mut();
        looks.is_complete &= range.is_some() && self.document_node(root) == looks.document;
        looks.text.extend(range);
    }
}
