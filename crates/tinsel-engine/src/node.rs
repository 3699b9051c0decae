//! Moving about among stable nodes. Segments are passed through unless a method says otherwise.

use std::cmp::Ordering;
use std::iter::successors;
use std::sync::atomic::Ordering::Relaxed;

use rowan::{GreenNode, GreenToken, TextRange, TextSize};
use smallvec::{SmallVec, smallvec};

use crate::forest::{Entry, NodeData, NodeIndex, Role};
use crate::{Forest, Kind, Label, NodeId, Semantics};

#[derive(Clone, Copy)]
pub struct Node<'f> {
    pub(crate) forest: &'f Forest,
    pub(crate) index: NodeIndex,
    pub(crate) data: &'f NodeData,
}

#[derive(Clone, Copy)]
pub enum Child<'f> {
    Node(Node<'f>),
    Segment(Node<'f>),
    /// With the node or segment that holds it, and its offset there.
    Token {
        label: Label,
        token: &'f GreenToken,
        container: Node<'f>,
        offset: TextSize,
    },
    Missing(Label),
}

impl<'f> Child<'f> {
    /// A segment has none.
    #[inline]
    pub fn label(self) -> Option<Label> {
        match self {
            Child::Node(node) => Some(node.label()),
            Child::Token { label, .. } | Child::Missing(label) => Some(label),
            Child::Segment(_) => None,
        }
    }

    #[inline]
    pub fn node(self) -> Option<Node<'f>> {
        match self {
            Child::Node(node) => Some(node),
            _ => None,
        }
    }

    /// The node or the segment.
    #[inline]
    pub fn container(self) -> Option<Node<'f>> {
        match self {
            Child::Node(node) | Child::Segment(node) => Some(node),
            Child::Token { .. } | Child::Missing(_) => None,
        }
    }

    pub fn range(self) -> Option<TextRange> {
        match self {
            Child::Node(node) | Child::Segment(node) => Some(node.range()),
            Child::Token { container, .. } if container.is_built() => Some(container.range()),
            Child::Token { token, container, offset, .. } => {
                Some(TextRange::at(container.start() + offset, token.text_len()))
            }
            Child::Missing(_) => None,
        }
    }

    /// How many children with this label it is or holds.
    pub fn count(self, label: Label) -> usize {
        let Child::Segment(segment) = self else { return usize::from(self.label() == Some(label)) };
        let counts = &segment.forest.counts[&segment.index];
        counts.iter().find(|count| count.0 == label).map_or(0, |count| count.1 as usize)
    }
}

impl PartialEq for Node<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl<'f> Node<'f> {
    #[inline]
    pub fn id(self) -> NodeId {
        NodeId { index: self.index, generation: self.data.generation }
    }

    #[inline]
    pub fn kind(self) -> Kind {
        self.data.kind
    }

    #[inline]
    pub fn label(self) -> Label {
        self.data.label
    }

    pub fn green(self) -> Option<&'f GreenNode> {
        self.data.green.as_ref()
    }

    #[inline]
    pub fn is_segment(self) -> bool {
        self.data.role == Role::Segment
    }

    pub fn is_document(self) -> bool {
        self.data.role == Role::Document
    }

    #[inline]
    pub fn is_built(self) -> bool {
        self.index.as_built().is_some()
    }

    /// Whether a part is missing or text was skipped anywhere in the subtree.
    #[inline]
    pub fn is_damaged(self) -> bool {
        self.data.damaged
    }

    /// Whether what comes from above is worth keeping here, for all that lies below. Without such
    /// nodes each node of a deep tree would climb to its top, and all of a large subtree would have seen
    /// its parent when it moves. It never changes.
    #[inline]
    pub fn is_landing(self) -> bool {
        self.data.depth == 0
    }

    /// The [`Semantics::marks`] of the nodes in its subtree, and perhaps of some that once were. When
    /// it gains one, that counts as a change to the [entries](crate::Aspects::ENTRIES) of its container.
    #[inline]
    pub fn marks(self) -> u32 {
        if self.is_built() { u32::MAX } else { self.data.marks }
    }

    #[inline]
    pub fn is_unit(self) -> bool {
        self.data.weight == 0
    }

    #[inline]
    pub fn holds_units(self) -> bool {
        self.data.holds_units
    }

    /// The nearest unit at or above this node. Units cut a tree into small pieces, for work that is
    /// too light to be worth a memo at each node. Roots and segments are units.
    #[inline]
    pub fn unit(self) -> Node<'f> {
        let mut node = self;
        while !node.is_unit() {
            node = node.forest.node(node.data.container);
        }
        node
    }

    /// How many ancestors of this node lie in the unit that `unit` heads, if the node does.
    #[inline]
    pub(crate) fn depth_in_unit(self, unit: Node<'f>) -> Option<u8> {
        let (mut node, mut depth) = (self, 0_u8);
        while !node.is_unit() {
            node = node.forest.node(node.data.container);
            depth = depth.saturating_add((!node.is_segment()).into());
        }
        (node == unit).then_some(depth)
    }

    /// The nodes and segments that it holds directly, and the tops of the trees built at it.
    pub(crate) fn nodes_below(self) -> impl Iterator<Item = Node<'f>> {
        let built = self.forest.grafts.tops_at(self.index).into_iter();
        self.entries().filter_map(Child::container).chain(built.map(move |it| self.forest.node(it)))
    }

    #[inline]
    pub fn document(self) -> Node<'f> {
        self.forest.node(self.data.document)
    }

    /// [`Forest::workspace`].
    pub fn workspace(self) -> Node<'f> {
        self.forest.workspace()
    }

    pub fn root(self) -> Node<'f> {
        let root = self.document().data.entries[0].node();
        self.forest.node(root.expect("a document has a root"))
    }

    pub fn path(self) -> &'f str {
        &self.forest.documents[&self.data.document].name.0
    }

    /// Differs after each edit of the node's document.
    pub fn version(self) -> u32 {
        self.forest.documents[&self.data.document].version
    }

    #[inline]
    pub fn semantics(self) -> &'f dyn Semantics {
        &*self.forest.documents[&self.data.document].semantics
    }

    /// The node or segment directly above. A root has none.
    #[inline]
    pub fn container(self) -> Option<Node<'f>> {
        (self.data.container != self.data.document).then(|| self.forest.node(self.data.container))
    }

    #[inline]
    pub fn parent(self) -> Option<Node<'f>> {
        let mut above = self.container()?;
        while above.is_segment() {
            above = above.container()?;
        }
        Some(above)
    }

    /// This node, then its parent, and so on.
    pub fn ancestors(self) -> impl Iterator<Item = Node<'f>> {
        successors(Some(self), |node| node.parent())
    }

    #[inline]
    fn child(self, entry: &'f Entry) -> Child<'f> {
        match *entry {
            Entry::Node(.., index) => Child::Node(self.forest.node(index)),
            Entry::Segment(_, index) => Child::Segment(self.forest.node(index)),
            Entry::Token(label, offset, ref token) => {
                Child::Token { label, token, container: self, offset }
            }
            Entry::Missing(label, _) => Child::Missing(label),
        }
    }

    /// What this node or segment holds directly, segments included.
    #[inline]
    pub fn entries(self) -> impl DoubleEndedIterator<Item = Child<'f>> {
        self.data.entries.iter().map(move |entry| self.child(entry))
    }

    /// The child with a label that is under no repetition.
    #[inline]
    pub fn only_child(self, wanted: Label) -> Option<Child<'f>> {
        let entry = self.data.entries.iter().find(|entry| match **entry {
            Entry::Node(label, ..) | Entry::Token(label, ..) | Entry::Missing(label, _) => {
                label == wanted
            }
            Entry::Segment(..) => false,
        })?;
        Some(self.child(entry))
    }

    pub fn children(self) -> impl Iterator<Item = Child<'f>> {
        Walk::<_, true> { stack: smallvec![(self, 0..self.data.entries.len())], enter: |_| true }
    }

    /// The children that have one of these labels.
    pub fn children_in<'a>(self, labels: &'a [Label]) -> impl Iterator<Item = Child<'f>> {
        self.walk::<true>(smallvec![(self, 0..self.data.entries.len())], labels)
    }

    /// The same, from the last to the first.
    pub fn children_back_in<'a>(self, labels: &'a [Label]) -> impl Iterator<Item = Child<'f>> {
        self.walk::<false>(smallvec![(self, 0..self.data.entries.len())], labels)
    }

    /// The earlier siblings that have one of these labels, the nearest first.
    pub fn preceding_in<'a>(self, labels: &'a [Label]) -> impl Iterator<Item = Child<'f>> {
        let mut stack: Stack<'f> = self.places().map(|(above, at)| (above, 0..at)).collect();
        stack.reverse();
        self.walk::<false>(stack, labels)
    }

    /// The later siblings that have one of these labels.
    pub fn following_in<'a>(self, labels: &'a [Label]) -> impl Iterator<Item = Child<'f>> {
        let rest = |(above, at): (Node<'f>, usize)| (above, at + 1..above.data.entries.len());
        let mut stack: Stack<'f> = self.places().map(rest).collect();
        stack.reverse();
        self.walk::<true>(stack, labels)
    }

    fn walk<'a, const FORWARD: bool>(
        self,
        stack: Stack<'f>,
        labels: &'a [Label],
    ) -> impl Iterator<Item = Child<'f>> {
        let enter = move |child: Child<'f>| labels.iter().any(|&label| child.count(label) > 0);
        Walk::<_, FORWARD> { stack, enter }
    }

    /// The containers up to the parent, each with the position of the one below.
    fn places(self) -> impl Iterator<Item = (Node<'f>, usize)> {
        let place = |node: Node<'f>| {
            let grafted = node.data.position >= crate::graft::FIRST_POSITION;
            Some((node.container().filter(|_| !grafted)?, node.data.position as usize))
        };
        successors(place(self), move |&(above, _)| place(above).filter(|_| above.is_segment()))
    }

    /// How many earlier siblings have this node's label.
    pub fn index(self) -> usize {
        let earlier = self.places().flat_map(|(above, at)| above.entries().take(at));
        earlier.map(|child| child.count(self.label())).sum()
    }

    /// The child with this label and [index](Node::index).
    pub fn nth_child(self, label: Label, mut index: usize) -> Option<Child<'f>> {
        for child in self.entries() {
            let count = child.count(label);
            if index < count {
                return match child {
                    Child::Segment(segment) => segment.nth_child(label, index),
                    _ => Some(child),
                };
            }
            index -= count;
        }
        None
    }

    /// The children whose text, trivia included, meets `range`.
    pub fn children_over(self, range: TextRange, found: &mut Vec<Child<'f>>) {
        for child in self.entries() {
            let covered = match child {
                Child::Node(node) | Child::Segment(node) if !node.is_built() => {
                    Some(TextRange::at(node.start(), node.len()))
                }
                _ => child.range(),
            };
            match child {
                _ if covered.and_then(|covered| covered.intersect(range)).is_none() => {}
                Child::Segment(segment) => segment.children_over(range, found),
                _ => found.push(child),
            }
        }
    }

    pub(crate) fn len(self) -> TextSize {
        self.green().map_or(TextSize::new(0), |green| green.text_len())
    }

    /// Where the green node starts. Nodes hold only relative offsets, so that an edit moves none.
    pub fn start(self) -> TextSize {
        let serial = u64::from(self.forest.serial) << 32;
        let mut below: SmallVec<[Node<'f>; 16]> = SmallVec::new();
        let mut node = self;
        let mut start = loop {
            let cached = node.data.start.load(Relaxed);
            if node.is_document() {
                break TextSize::new(0);
            } else if cached >> 32 == serial >> 32 {
                break TextSize::new(cached as u32);
            }
            below.push(node);
            node = self.forest.node(node.data.container);
        };
        for child in below.into_iter().rev() {
            start += node.data.entries[child.data.position as usize].offset();
            child.data.start.store(serial | u64::from(u32::from(start)), Relaxed);
            node = child;
        }
        start
    }

    /// The node that this one copies.
    pub fn original(self) -> Option<Node<'f>> {
        self.forest.get(self.forest.grafts[self.index.as_built()?].original?)
    }

    /// The parsed node that stands for this one in the text.
    pub fn source(self) -> Node<'f> {
        let Some(built) = self.index.as_built() else { return self };
        let built = &self.forest.grafts[built];
        self.forest.get(built.source).unwrap_or_else(|| self.forest.node(built.anchor))
    }

    pub fn range(self) -> TextRange {
        let node = self.source();
        match node.green() {
            Some(green) if !node.is_segment() => node.semantics().span(green) + node.start(),
            _ => TextRange::at(node.start(), node.len()),
        }
    }

    /// Document order.
    pub fn compare(self, other: Node<'f>) -> Ordering {
        if self.data.document != other.data.document {
            let name = |node: Node<'f>| &self.forest.documents[&node.data.document].name;
            return name(self).cmp(name(other));
        }
        let positions = |node: Node<'f>| -> SmallVec<[u32; 32]> {
            successors(Some(node), |node| node.container()).map(|node| node.data.position).collect()
        };
        positions(self).iter().rev().cmp(positions(other).iter().rev())
    }
}

type Stack<'f> = SmallVec<[(Node<'f>, std::ops::Range<usize>); 4]>;

/// Yields the children that `enter` accepts, opening the segments among them.
struct Walk<'f, F, const FORWARD: bool> {
    stack: Stack<'f>,
    enter: F,
}

impl<'f, F: Fn(Child<'f>) -> bool, const FORWARD: bool> Iterator for Walk<'f, F, FORWARD> {
    type Item = Child<'f>;

    fn next(&mut self) -> Option<Child<'f>> {
        loop {
            let (node, rest) = self.stack.last_mut()?;
            let Some(position) = (if FORWARD { rest.next() } else { rest.next_back() }) else {
                self.stack.pop();
                continue;
            };
            match node.child(&node.data.entries[position]) {
                child if !(self.enter)(child) => {}
                Child::Segment(segment) => {
                    self.stack.push((segment, 0..segment.data.entries.len()))
                }
                child => return Some(child),
            }
        }
    }
}
