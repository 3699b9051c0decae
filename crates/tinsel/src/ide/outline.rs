//! The entries of an outline, and inlay hints.

use std::ops::Range;

use super::attributes::{reach, string};
use super::cursor::is_word_part;
use super::names::declared_name;
use crate::{Child, Document, Node};

/// A node that has an `outline`.
#[derive(Debug)]
pub struct Entry {
    /// From `outline`.
    pub name: String,
    /// From `outline_kind`.
    pub kind: String,
    /// Of the node.
    pub range: Range<usize>,
    /// Of the token that has the name, or else empty.
    pub name_range: Range<usize>,
}

/// The entries whose names pass a test, each before those inside it. It stops early once
/// `is_wanted` says no.
pub fn outline(
    document: Document<'_>,
    passes: impl Fn(&str) -> bool,
    is_wanted: impl Fn() -> bool,
) -> Vec<Entry> {
    let mut entries = Vec::new();
    search(document, "outline", None, is_wanted, |node, name| {
        if passes(&name) {
            // The name may be qualified, as in `a.b:c`.
            let last_word = name.rsplit(|it| !is_word_part(it)).next().unwrap_or_default();
            let range = node.range();
            let named =
                [&name, last_word].map(|it| declared_name(Child::Node(node), it).into_token());
            let name_range = named
                .into_iter()
                .flatten()
                .next()
                .map_or(range.start..range.start, |it| it.range());
            let kind = string(node, "outline_kind").unwrap_or_default();
            entries.push(Entry { name, kind, range, name_range });
        }
    });
    entries
}

/// The labels in a range, with the offsets at which to show them, in order.
pub fn inlays(
    document: Document<'_>,
    range: Range<usize>,
    is_wanted: impl Fn() -> bool,
) -> Vec<(usize, String)> {
    let mut inlays = Vec::new();
    search(document, "inlay", Some(range.clone()), is_wanted, |node, label| {
        inlays.push((node.range().end, label));
    });
    inlays.retain(|(offset, _)| (range.start..=range.end).contains(offset));
    // Where two nodes end together, the inner one's label comes first.
    inlays.reverse();
    inlays.sort_by_key(|(offset, _)| *offset);
    inlays
}

/// Visits the nodes that have a text for an attribute, and enters none that cannot hold one.
fn search<'a>(
    document: Document<'a>,
    attribute: &str,
    within: Option<Range<usize>>,
    is_wanted: impl Fn() -> bool,
    mut visit: impl FnMut(Node<'a>, String),
) {
    let reach = reach(document.language(), attribute);
    let mut stack = vec![document.root()];
    while let Some(node) = stack.pop().filter(|_| is_wanted()) {
        let (own, below) = reach[usize::from(node.tree.read(|tree| tree.production(node.node)))];
        if let Some(text) = own.then(|| string(node, attribute)).flatten() {
            visit(node, text);
        }
        if below {
            let children =
                within.clone().map_or_else(|| node.children(), |it| node.children_in(it));
            stack.extend(children.into_iter().rev().filter_map(Child::into_node));
        }
    }
}
