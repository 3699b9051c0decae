//! Notes what a reader outside the engine looks at, so that it can tell which edits concern it.

use std::ops::Range;

use tinsel_engine::{Node, NodeId};
use tinsel_rules::NodeRef;

use crate::View;

/// What was looked at in one document.
pub struct Looks {
    document: NodeId,
    /// Those whose range or children were asked for.
    pub nodes: Vec<NodeId>,
    pub text: Vec<Range<usize>>,
    /// False if something else was looked at too, such as another document.
    pub is_complete: bool,
}

impl Looks {
    pub fn new(document: NodeId) -> Looks {
        Looks { document, nodes: Vec::new(), text: Vec::new(), is_complete: true }
    }
}

impl View<'_> {
    #[inline]
    pub(crate) fn note_node(&self, node: Node<'_>) {
        let Some(looks) = self.looks else { return };
        // A built node never changes, but has the range of a parsed one.
        let (mut looks, node) = (looks.borrow_mut(), node.source());
        looks.is_complete &= node.document().id() == looks.document;
        if looks.nodes.last() != Some(&node.id()) {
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

    /// Lends a test for whether a node lives, and the last edit has left it
    /// [undisturbed](Node::is_disturbed).
    pub fn with_undisturbed(&self, work: impl FnOnce(&dyn Fn(NodeId) -> bool)) {
        let reading = self.documents.store.read(self.db);
        work(&|node| reading.forest().get(node).is_some_and(|node| !node.is_disturbed()));
    }
}
