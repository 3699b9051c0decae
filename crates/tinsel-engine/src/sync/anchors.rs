//! Finds the old nodes whose text is unchanged, and that the new tree has in the same place.
//!
//! Such a node is *anchored*: it lives on, whatever has become of its ancestors. Both trees are walked
//! in step from left to right. Two nodes that have the same kind and range are a pair; otherwise the
//! larger is opened. A pair that shares its green node is not entered, so the walk costs about what the
//! parser has built anew.

use rowan::{GreenNodeData, TextRange, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};

use super::address;
use crate::edits::Side;
use crate::forest::{Entry, NodeIndex};
use crate::{Edits, Kind, Node, Part, Root};

#[derive(Clone, Copy)]
pub(super) struct Anchor {
    pub(super) node: NodeIndex,
    /// The node or document whose child it was.
    pub(super) parent: NodeIndex,
    /// In the old text.
    pub(super) start: TextSize,
}

#[derive(Default)]
pub(super) struct Anchors {
    /// By the address and the start of the new green node, since a tree may hold one twice.
    by_place: FxHashMap<(usize, TextSize), Anchor>,
    nodes: FxHashSet<NodeIndex>,
}

/// A node or segment of the new tree.
#[derive(Clone, Copy)]
struct New<'g> {
    green: &'g GreenNodeData,
    kind: Kind,
    is_segment: bool,
    range: TextRange,
}

struct Walk<'a, 'g> {
    document: Node<'a>,
    edits: &'a Edits,
    /// What is still to come of each tree, the leftmost last. Empty nodes are left out, since their
    /// place does not tell them apart.
    old: Vec<Anchor>,
    new: Vec<New<'g>>,
    parts: Vec<(TextSize, Part<'g>)>,
}

impl Anchors {
    pub(super) fn find(
        document: Node<'_>,
        (start, kind, green): Root<'_>,
        edits: &Edits,
    ) -> Anchors {
        let root =
            New { green, kind, is_segment: false, range: TextRange::at(start, green.text_len()) };
        let mut walk =
            Walk { document, edits, old: Vec::new(), new: vec![root], parts: Vec::new() };
        walk.open_old(Anchor { node: document.index, parent: document.index, start: 0.into() });
        let mut anchors = Anchors::default();
        while let Some((old, new)) = walk.next_pair() {
            anchors.by_place.insert((address(new.green), new.range.start()), old);
            anchors.nodes.insert(old.node);
            if !walk.is_shared(old, new) {
                walk.open_old(old);
                walk.open_new(new);
            }
        }
        anchors
    }

    #[inline]
    pub(super) fn at(&self, green: &GreenNodeData, start: TextSize) -> Option<Anchor> {
        self.by_place.get(&(address(green), start)).copied()
    }

    pub(super) fn has(&self, node: NodeIndex) -> bool {
        self.nodes.contains(&node)
    }
}

impl<'g> Walk<'_, 'g> {
    fn next_pair(&mut self) -> Option<(Anchor, New<'g>)> {
        loop {
            let (&old, &new) = self.old.last().zip(self.new.last())?;
            let node = self.document.forest.node(old.node);
            let range = self.edits.unchanged(Side::Old, TextRange::at(old.start, node.len()));
            let opens_old = match (range, self.edits.unchanged(Side::New, new.range)) {
                (None, _) => true,
                (_, None) => false,
                (Some(range), _) if range.end() <= new.range.start() => {
                    self.old.pop();
                    continue;
                }
                (Some(range), _) if new.range.end() <= range.start() => {
                    self.new.pop();
                    continue;
                }
                (Some(range), _) if range != new.range => range.len() >= new.range.len(),
                _ if (node.kind(), node.is_segment()) != (new.kind, new.is_segment) => {
                    node.is_segment() || !self.wraps(new, node.kind())
                }
                // A segment has no identity of its own, so it is kept only whole.
                _ if new.is_segment && !self.is_shared(old, new) => true,
                _ if self.has_lost_a_twin(node, new) => true,
                _ => return self.old.pop().zip(self.new.pop()),
            };
            if opens_old {
                self.old.pop();
                self.open_old(old);
            } else {
                self.new.pop();
                self.open_new(new);
            }
        }
    }

    fn is_shared(&self, old: Anchor, new: New<'_>) -> bool {
        self.document.forest.data(old.node).green.as_deref().map(address)
            == Some(address(new.green))
    }

    fn open_old(&mut self, Anchor { node, parent, start }: Anchor) {
        let (forest, edits) = (self.document.forest, self.edits);
        let parent = if forest.node(node).is_segment() { parent } else { node };
        let anchor = |entry: &Entry| {
            let range = TextRange::at(start + entry.offset(), forest.node(entry.node()?).len());
            let is_wanted = !range.is_empty() && edits.keeps_some(Side::Old, range);
            is_wanted.then_some(Anchor { node: entry.node()?, parent, start: range.start() })
        };
        self.old.extend(forest.data(node).entries.iter().rev().filter_map(anchor));
    }

    fn open_new(&mut self, new: New<'g>) {
        let edits = self.edits;
        self.list_parts(new);
        let children = self.parts.iter().rev().filter_map(|&part| child(new, part));
        self.new.extend(children.filter(|child| edits.keeps_some(Side::New, child.range)));
    }

    fn list_parts(&mut self, new: New<'g>) {
        self.parts.clear();
        self.document.semantics().parts(
            new.green,
            new.is_segment.then_some(new.kind),
            &mut self.parts,
        );
    }

    /// Whether `old` has a child of its own kind with all its text, and `new` has none. The child
    /// is then the one that lives on as `new`.
    fn has_lost_a_twin(&mut self, old: Node<'_>, new: New<'g>) -> bool {
        let forest = self.document.forest;
        let mut children = forest.data(old.index).entries.iter().filter_map(Entry::node);
        let is_twin =
            |it: Node<'_>| !it.is_segment() && it.kind() == old.kind() && it.len() == old.len();
        if !children.any(|child| is_twin(forest.node(child))) {
            return false;
        }
        self.list_parts(new);
        let mut children = self.parts.iter().filter_map(|&part| child(new, part));
        !children.any(|it| it.kind == new.kind && it.range == new.range)
    }

    /// Whether a node of this kind lies below `new`, and has all its text.
    fn wraps(&mut self, mut new: New<'g>, kind: Kind) -> bool {
        while new.is_segment || new.kind != kind {
            self.list_parts(new);
            let mut children = self.parts.iter().filter_map(|&part| child(new, part));
            let Some(only) = children.find(|child| child.range == new.range) else { return false };
            new = only;
        }
        true
    }
}

fn child<'g>(parent: New<'g>, (offset, part): (TextSize, Part<'g>)) -> Option<New<'g>> {
    let (Part::Node(_, kind, green) | Part::Segment(kind, green)) = part else { return None };
    let range = TextRange::at(parent.range.start() + offset, green.text_len());
    let is_segment = matches!(part, Part::Segment(..));
    (!range.is_empty()).then_some(New { green, kind, is_segment, range })
}
