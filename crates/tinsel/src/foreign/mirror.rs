//! The copy of a host's tree that the engine works on.
//!
//! The engine takes time for each green node that is new to it, and for each child of such a node. So
//! the mirror keeps every subtree that an update leaves equal, whatever the host's parser shares, and
//! holds the children of a wide node in a balanced tree of hidden *segments*:
//!
//! ```text
//! host:   let [ b1 b2 b3 ... b5000 ]
//! mirror: let [ [ [b1 .. b32] [b33 .. b64] .. ] [ .. ] .. ]
//! ```
//!
//! A node or a segment holds either segments or the host's children, never both.

use std::collections::VecDeque;
use std::sync::LazyLock;

use rowan::{
    GreenNode, GreenNodeData, GreenToken, GreenTokenData, NodeOrToken, SyntaxKind, TextSize,
};
use rustc_hash::FxHashMap;
use tinsel_rules::with_stack;

use super::compare::{Comparison, Gap};
use super::green::{self, Element, Green};

type Owned = NodeOrToken<GreenNode, GreenToken>;
type Borrowed<'a> = NodeOrToken<&'a GreenNodeData, &'a GreenTokenData>;

/// How many children a new segment has at most. It is split when it has twice as many.
const SEGMENT_WIDTH: usize = 32;
const SEGMENT: SyntaxKind = SyntaxKind(u16::MAX);
/// A host may use any kind, so a segment is told by the address of its last child.
static SEGMENT_MARK: LazyLock<GreenToken> = LazyLock::new(|| GreenToken::new(SEGMENT, ""));

pub(super) fn is_segment(node: &GreenNodeData) -> bool {
    let last = || node.children().next_back()?.into_token();
    node.kind() == SEGMENT && last().is_some_and(|last| std::ptr::eq(last, &**SEGMENT_MARK))
}

/// What a node or a segment holds directly.
pub(super) fn contents(node: &GreenNodeData) -> impl ExactSizeIterator<Item = Borrowed<'_>> {
    node.children().take(node.children().len() - usize::from(is_segment(node)))
}

fn segments(node: &GreenNodeData) -> impl Iterator<Item = &GreenNodeData> {
    contents(node).map_while(|it| it.into_node().filter(|it| is_segment(it)))
}

/// How many of the host's children a segment holds at any depth.
fn width(segment: &GreenNodeData) -> usize {
    segments(segment).map(width).reduce(|a, b| a + b).unwrap_or_else(|| contents(segment).len())
}

/// One segment, or several if there are too many elements, or none if there are none.
fn group(elements: Vec<Owned>) -> Vec<Owned> {
    let width = if elements.len() > 2 * SEGMENT_WIDTH { SEGMENT_WIDTH } else { 2 * SEGMENT_WIDTH };
    let mut rest = elements.into_iter().peekable();
    let segments = std::iter::from_fn(|| {
        rest.peek()?;
        let children = rest.by_ref().take(width).chain([SEGMENT_MARK.clone().into()]);
        Some(GreenNode::new(SEGMENT, Vec::from_iter(children)).into())
    });
    segments.collect()
}

fn node(kind: SyntaxKind, mut elements: Vec<Owned>) -> GreenNode {
    while elements.len() > 2 * SEGMENT_WIDTH {
        elements = group(elements);
    }
    GreenNode::new(kind, elements)
}

/// Text that an update has replaced. Not all of it need differ.
pub(super) struct Hunk {
    /// In the old text.
    pub(super) start: TextSize,
    pub(super) old: String,
    pub(super) new: String,
}

/// Makes a mirror, or the next version of one.
#[derive(Default)]
pub(super) struct Copier {
    /// Whether to leave wide nodes as they are.
    is_flat: bool,
    comparison: Comparison,
    /// By the address of the host's text, so that the copy shares tokens as the original does.
    tokens: FxHashMap<usize, GreenToken>,
    depth: usize,
    /// The greatest depth of a node that was copied.
    pub(super) height: usize,
    /// In the order of the text.
    pub(super) hunks: Vec<Hunk>,
}

/// The state of a walk along the children of one node.
struct Splice<'h, G> {
    old: &'h G,
    new: &'h G,
    gaps: VecDeque<Gap>,
    /// The next old child, and where it starts in the old text.
    index: usize,
    offset: TextSize,
}

impl Copier {
    /// The same tree in our version of rowan, with no segments.
    pub(super) fn flat_copy<G: Green>(host: &G) -> GreenNode {
        Copier { is_flat: true, ..Copier::default() }.copy(host)
    }

    pub(super) fn copy<G: Green>(&mut self, host: &G) -> GreenNode {
        let children = self.below(|this| host.elements().map(|it| this.copy_element(it)).collect());
        match self.is_flat {
            true => GreenNode::new(host.raw_kind(), children),
            false => node(host.raw_kind(), children),
        }
    }

    fn copy_element<G: Green>(&mut self, element: Element<'_, G>) -> Owned {
        match element {
            NodeOrToken::Node(node) => self.copy(node).into(),
            NodeOrToken::Token((kind, "")) => GreenToken::new(kind, "").into(),
            NodeOrToken::Token((kind, text)) => {
                let known = self.tokens.entry(text.as_ptr().addr());
                known.or_insert_with(|| GreenToken::new(kind, text)).clone().into()
            }
        }
    }

    fn below(&mut self, work: impl FnOnce(&mut Copier) -> Vec<Owned>) -> Vec<Owned> {
        self.depth += 1;
        self.height = self.height.max(self.depth);
        let children = with_stack(|| work(self));
        self.depth -= 1;
        children
    }

    /// The mirror of `new`, from that of `old`, which starts at `offset`.
    pub(super) fn update<G: Green>(
        &mut self,
        mirror: &GreenNodeData,
        (old, new): (&G, &G),
        offset: TextSize,
    ) -> GreenNode {
        let children = self.below(|this| {
            let gaps =
                if std::ptr::eq(old, new) { Vec::new() } else { this.comparison.gaps(old, new) };
            this.splice(mirror, &mut Splice { old, new, gaps: gaps.into(), index: 0, offset })
        });
        node(new.raw_kind(), children)
    }

    /// The new contents of a node or a segment.
    fn splice<G: Green>(
        &mut self,
        container: &GreenNodeData,
        walk: &mut Splice<'_, G>,
    ) -> Vec<Owned> {
        if segments(container).next().is_none() {
            return self.splice_children(container, walk);
        }
        let mut contents = Vec::new();
        for segment in segments(container) {
            let end = walk.index + width(segment);
            let is_touched = |gap: &Gap| gap.old.start < end || end == walk.old.count();
            if walk.gaps.front().is_some_and(is_touched) {
                contents.extend(group(self.splice(segment, walk)));
            } else {
                contents.push(segment.to_owned().into());
                (walk.index, walk.offset) = (end, walk.offset + segment.text_len());
            }
        }
        contents
    }

    fn splice_children<G: Green>(
        &mut self,
        container: &GreenNodeData,
        walk: &mut Splice<'_, G>,
    ) -> Vec<Owned> {
        let mut children = Vec::with_capacity(container.children().len());
        for child in contents(container) {
            if walk.gaps.front().is_some_and(|gap| gap.old.start == walk.index) {
                self.fill_gap(child.into_node(), walk, &mut children);
                walk.gaps.pop_front_if(|gap| gap.old.is_empty());
            }
            if !walk.gaps.front().is_some_and(|gap| gap.old.contains(&walk.index)) {
                children.push(child.to_owned());
            }
            (walk.index, walk.offset) = (walk.index + 1, walk.offset + child.text_len());
            walk.gaps.pop_front_if(|gap| !gap.old.is_empty() && gap.old.end == walk.index);
        }
        if walk.index == walk.old.count() && !walk.gaps.is_empty() {
            self.fill_gap(None, walk, &mut children);
            walk.gaps.clear();
        }
        children
    }

    /// Adds the new children of the next gap. `mirror` is that of the old child at its start.
    fn fill_gap<G: Green>(
        &mut self,
        mirror: Option<&GreenNodeData>,
        walk: &Splice<'_, G>,
        children: &mut Vec<Owned>,
    ) {
        let Gap { old, new } = walk.gaps[0].clone();
        if let (Some(mirror), 1, 1) = (mirror, old.len(), new.len())
            && let NodeOrToken::Node(old) = walk.old.element(old.start)
            && let NodeOrToken::Node(new) = walk.new.element(new.start)
        {
            return children.push(self.update(mirror, (old, new), walk.offset).into());
        }
        children.extend(new.clone().map(|index| self.copy_element(walk.new.element(index))));
        let (old, new) = (green::text(walk.old, old), green::text(walk.new, new));
        self.hunks.push(Hunk { start: walk.offset, old, new });
    }
}
