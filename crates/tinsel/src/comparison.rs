//! Whether two documents are attributed alike.

use std::fmt::Debug;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use tinsel_rules::{Fingerprints, NodeRef};

use crate::{Child, Document, Node};

impl Document<'_> {
    /// Describes the first difference from a fresh document of the same language and path, which may
    /// belong to another workspace: in the text, the diagnostics, the tree, or an attribute without
    /// parameters. This computes everything. Values are compared by 64-bit hashes.
    pub fn difference(self, fresh: Document<'_>) -> Option<String> {
        if self.text() != fresh.text() {
            return Some(format!("{} has another text than a fresh document", self.path()));
        }
        if let Some(difference) = first_difference(self.diagnostics(), fresh.diagnostics()) {
            return Some(format!("the diagnostics have {difference}"));
        }
        tree_difference(self, fresh)
    }
}

fn tree_difference(own: Document<'_>, fresh: Document<'_>) -> Option<String> {
    let mut own_values = Fingerprints::new(node_names(own));
    let mut fresh_values = Fingerprints::new(node_names(fresh));
    own.root().descendants().zip(fresh.root().descendants()).find_map(|(own, fresh)| {
        let difference = first_difference(shape(own), shape(fresh)).or_else(|| {
            own.attributes().find_map(|attribute| {
                let name = attribute.name;
                let (own, fresh) = (own.value(name).ok()?, fresh.value(name).ok()?);
                (own_values.of(&own.value) != fresh_values.of(&fresh.value))
                    .then(|| format!("{name} = {own:?} where a fresh document has {fresh:?}"))
            })
        })?;
        Some(format!("the node at {} has {difference}", own.location()))
    })
}

/// Names a node by what it is and where.
fn node_names(document: Document<'_>) -> impl FnMut(NodeRef) -> u64 {
    let mut known = FxHashMap::default();
    move |node| {
        *known.entry(node).or_insert_with(|| {
            let node = document.tree.node(node);
            FxBuildHasher.hash_one((node.production(), node.document().path(), node.range()))
        })
    }
}

/// The production or token, and the range, of a node and of each of its children.
fn shape(node: Node<'_>) -> Vec<(&str, std::ops::Range<usize>)> {
    let parts = std::iter::once(Child::Node(node)).chain(node.children());
    let describe = parts.map(|part| match &part {
        Child::Node(node) => (node.production(), part.range()),
        Child::Token(token) => (token.kind(), part.range()),
    });
    describe.collect()
}

fn first_difference<T: PartialEq + Debug>(own: Vec<T>, fresh: Vec<T>) -> Option<String> {
    let index = (0..own.len().max(fresh.len())).find(|&it| own.get(it) != fresh.get(it))?;
    let show = |all: &[T]| all.get(index).map_or("nothing".to_owned(), |it| format!("{it:?}"));
    Some(format!("{} where a fresh document has {}", show(&own), show(&fresh)))
}
