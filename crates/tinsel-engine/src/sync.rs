//! Brings a document's stable nodes up to date with a new green tree.
//!
//! First `anchors` finds the nodes whose text is unchanged. Then the walk goes down from the root, only
//! where the green nodes differ by address. At each such node it opens the segments that the two trees do
//! not share, pairs the children, and closes the segments again. `summary` works out the rest from below.

mod anchors;
mod matching;
mod summary;

use std::sync::Arc;

use rowan::{GreenNodeData, TextRange, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};

use self::anchors::{Anchor, Anchors};
use self::matching::{Candidate, Identity, Matcher};
use crate::forest::{Entry, NodeData, NodeIndex, Role};
use crate::{Aspects, Edits, Forest, Kind, Label, Part, Root, Semantics};

#[derive(Default)]
pub(crate) struct Synced {
    /// What became different about the nodes, the segments and the document that live on.
    pub(crate) changes: FxHashMap<NodeIndex, Aspects>,
    /// Also those that live on and have become units.
    pub(crate) created: Vec<NodeIndex>,
    /// The nodes and segments that have another parent, or another label.
    pub(crate) moved: Vec<NodeIndex>,
    /// Those that, or whose children, have another range than the edits' lengths account for.
    pub(crate) shifted: Vec<NodeIndex>,
    /// Unlinked but not yet freed, each before its children.
    pub(crate) removed: Vec<NodeIndex>,
    /// Whether two nodes that live on may have changed places in document order.
    pub(crate) is_reordered: bool,
}

pub(crate) fn sync(
    forest: &mut Forest,
    document: NodeIndex,
    root: Root<'_>,
    edits: &Edits,
) -> Synced {
    let record = forest.documents.get_mut(&document).expect("the document is open");
    record.version = forest.serial;
    let semantics = Arc::clone(&record.semantics);
    let mut sync = Syncer {
        anchors: Anchors::find(forest.node(document), root, edits),
        forest,
        semantics: &*semantics,
        edits,
        pending: Vec::new(),
        visited: Vec::new(),
        successors: Vec::new(),
        moved_starts: Vec::new(),
        shifted_starts: Vec::new(),
        result: Synced::default(),
    };
    let (zero, (offset, kind, green)) = (TextSize::new(0), root);
    sync.change(document, Aspects::TEXT);
    sync.update(document, &[(offset, Part::Node(Label(0), kind, green))], zero, zero);
    let mut parts = Vec::new();
    while let Some(Pending { node, green, start, old_start }) = sync.pending.pop() {
        parts.clear();
        semantics.parts(green, None, &mut parts);
        sync.forest.data_mut(node).green = Some(green.to_owned());
        sync.visited.push(node);
        match old_start {
            Some(old_start) => sync.update(node, &parts, old_start, start),
            None => sync.fill(node, node, &parts, start),
        }
    }
    sync.finish(document)
}

/// A node whose children are yet to be brought up to date.
struct Pending<'g> {
    node: NodeIndex,
    green: &'g GreenNodeData,
    start: TextSize,
    /// `None` if the node is new.
    old_start: Option<TextSize>,
}

struct Syncer<'a, 'g> {
    forest: &'a mut Forest,
    semantics: &'a dyn Semantics,
    edits: &'a Edits,
    anchors: Anchors,
    pending: Vec<Pending<'g>>,
    /// The nodes and segments that got another green node or are new, each before its children.
    visited: Vec<NodeIndex>,
    /// For each place where nodes came or went, the next child that has stayed.
    successors: Vec<NodeIndex>,
    /// Where the subtrees that have moved start in the new text.
    moved_starts: Vec<TextSize>,
    /// For each node that lives on with another start, the stretch between the two.
    shifted_starts: Vec<TextRange>,
    result: Synced,
}

/// The children of a node in both trees, with absolute offsets.
#[derive(Default)]
struct Window<'g> {
    old: Vec<(TextSize, Entry)>,
    new: Vec<(TextSize, Part<'g>)>,
    /// The old segments that were opened, until they are used again.
    opened: FxHashSet<NodeIndex>,
}

fn address(green: &GreenNodeData) -> usize {
    std::ptr::from_ref(green).addr()
}

fn hold_same_nodes(old: &[Entry], new: &[Entry]) -> bool {
    let [mut old, mut new] =
        [old, new].map(|all| all.iter().filter(|entry| entry.node().is_some()));
    old.all(|old| new.next().is_some_and(|new| old.is_same(new))) && new.next().is_none()
}

impl<'g> Syncer<'_, 'g> {
    fn change(&mut self, node: NodeIndex, aspects: Aspects) {
        *self.result.changes.entry(node).or_default() |= aspects;
    }

    fn create(&mut self, owner: NodeIndex, role: Role, kind: Kind, label: Label) -> NodeIndex {
        let (document, depth) =
            (self.forest.data(owner).document, self.forest.data(owner).next_depth());
        let index =
            self.forest.allocate(NodeData { depth, ..NodeData::new(role, kind, label, document) });
        self.result.created.push(index);
        index
    }

    #[inline]
    fn anchor(&self, start: TextSize, part: Part<'_>) -> Option<Anchor> {
        let (Part::Node(.., green) | Part::Segment(_, green)) = part else { return None };
        self.anchors.at(green, start)
    }

    /// Makes the entry for a part that `owner` did not have. Its offset is not yet set.
    fn arrive(&mut self, owner: NodeIndex, start: TextSize, part: Part<'g>) -> Option<Entry> {
        let zero = TextSize::new(0);
        if let Some(anchor) = self.anchor(start, part) {
            self.result.moved.push(anchor.node);
            self.moved_starts.push(start);
            let Part::Node(label, ..) = part else {
                return Some(Entry::Segment(zero, anchor.node));
            };
            self.forest.data_mut(anchor.node).label = label;
            let entry = Entry::Node(label, zero, anchor.node);
            return Some(self.keep(owner, &entry, part, anchor.start, start));
        }
        Some(match part {
            Part::Node(label, kind, green) => {
                let node = self.create(owner, Role::Node, kind, label);
                self.pending.push(Pending { node, green, start, old_start: None });
                Entry::Node(label, zero, node)
            }
            Part::Segment(kind, green) => {
                let segment = self.create(owner, Role::Segment, kind, Label(0));
                self.forest.data_mut(segment).green = Some(green.to_owned());
                self.visited.push(segment);
                self.fill(owner, segment, &self.segment_parts(kind, green), start);
                Entry::Segment(zero, segment)
            }
            Part::Token(label, token) => Entry::Token(label, zero, token.to_owned()),
            Part::Missing(label) => Entry::Missing(label, zero),
            Part::Skipped => return None,
        })
    }

    fn segment_parts(&self, kind: Kind, green: &'g GreenNodeData) -> Vec<(TextSize, Part<'g>)> {
        let mut parts = Vec::new();
        self.semantics.parts(green, Some(kind), &mut parts);
        parts
    }

    /// Gives a new node or segment its children.
    fn fill(
        &mut self,
        owner: NodeIndex,
        container: NodeIndex,
        parts: &[(TextSize, Part<'g>)],
        start: TextSize,
    ) {
        let mut entries = Vec::with_capacity(parts.len());
        let first_pending = self.pending.len();
        for &(offset, part) in parts {
            entries.extend(self.arrive(owner, start + offset, part).map(|entry| entry.at(offset)));
        }
        if owner == container {
            // Nodes then lie in the arena much as they do in the text.
            self.pending[first_pending..].reverse();
        }
        self.adopt(container, entries, parts.len());
    }

    fn adopt(&mut self, container: NodeIndex, entries: Vec<Entry>, parts: usize) {
        for (position, entry) in (0..).zip(&entries) {
            if let Some(child) = entry.node() {
                let child = self.forest.data_mut(child);
                (child.container, child.position) = (container, position);
            }
        }
        let data = self.forest.data_mut(container);
        data.skips_text = entries.len() < parts;
        data.entries = entries.into_boxed_slice();
        if data.role == Role::Segment {
            self.forest.counts.insert(container, self.forest.node(container).count_labels());
        }
    }

    /// Gives a node that lives on its new children.
    fn update(
        &mut self,
        node: NodeIndex,
        parts: &[(TextSize, Part<'g>)],
        old_start: TextSize,
        start: TextSize,
    ) {
        let mut window = Window::default();
        let old = std::mem::take(&mut self.forest.data_mut(node).entries);
        self.open_old_segments(&old, old_start, &mut window);
        self.open_new_segments(parts, start, &mut window);

        let mut leaves = self.carry_over(node, &window).into_iter();
        let first_segment = self.visited.len();
        let entries = self.close_segments(node, parts, start, &mut window, &mut leaves);
        if !hold_same_nodes(&old, &entries) {
            self.change(node, Aspects::ENTRIES);
        }
        self.adopt(node, entries, parts.len());
        // Segments are closed from the bottom up, but a container must be listed before its content.
        self.visited[first_segment..].reverse();
        self.result.removed.extend(window.opened);
    }

    fn open_old_segments(&self, entries: &[Entry], start: TextSize, window: &mut Window<'g>) {
        for entry in entries {
            match *entry {
                Entry::Segment(offset, segment) if !self.anchors.has(segment) => {
                    window.opened.insert(segment);
                    self.open_old_segments(
                        &self.forest.data(segment).entries,
                        start + offset,
                        window,
                    );
                }
                _ => window.old.push((start + entry.offset(), entry.clone())),
            }
        }
    }

    fn open_new_segments(
        &self,
        parts: &[(TextSize, Part<'g>)],
        start: TextSize,
        window: &mut Window<'g>,
    ) {
        for &(offset, part) in parts {
            match part {
                Part::Skipped => {}
                Part::Segment(kind, green) if self.anchor(start + offset, part).is_none() => {
                    self.open_new_segments(
                        &self.segment_parts(kind, green),
                        start + offset,
                        window,
                    );
                }
                _ => window.new.push((start + offset, part)),
            }
        }
    }

    fn pair(&self, node: NodeIndex, window: &Window<'g>) -> Vec<(usize, usize)> {
        let new = window.new.iter().map(|&(start, part)| self.new_candidate(node, start, part));
        let new = Vec::from_iter(new);
        let staying = FxHashSet::from_iter(new.iter().filter_map(|it| match it.identity {
            Identity::Anchored(child) => Some(child),
            _ => None,
        }));
        let old =
            window.old.iter().map(|(start, entry)| self.old_candidate(*start, entry, &staying));
        let old = Vec::from_iter(old);
        // Text that is typed next to a node may for a while be read as a part of it. The node is
        // then the half that has its oldest child.
        let core = |index: usize| {
            let (start, entry) = &window.old[index];
            let age = |entry: &&Entry| {
                entry.node().map_or(u32::MAX, |it| self.forest.data(it).generation)
            };
            Some(start + self.forest.data(entry.node()?).entries.iter().min_by_key(age)?.offset())
        };
        Matcher { old: &old, new: &new, edits: self.edits, core: &core }.pairs()
    }

    fn old_candidate(
        &self,
        start: TextSize,
        entry: &Entry,
        staying: &FxHashSet<NodeIndex>,
    ) -> Candidate {
        let (identity, len) = match *entry {
            Entry::Node(.., index) | Entry::Segment(_, index) => {
                let node = self.forest.node(index);
                let identity = match self.anchors.has(index) {
                    true if staying.contains(&index) => Identity::Anchored(index),
                    true => Identity::Moved,
                    false => Identity::Node(node.label(), node.kind()),
                };
                (identity, node.len())
            }
            Entry::Token(label, _, ref token) => (Identity::Token(label), token.text_len()),
            Entry::Missing(label, _) => (Identity::Missing(label), TextSize::new(0)),
        };
        Candidate { identity, range: TextRange::at(start, len) }
    }

    fn new_candidate(&self, parent: NodeIndex, start: TextSize, part: Part<'_>) -> Candidate {
        let anchored = |label: Label| {
            let anchor = self.anchor(start, part)?;
            let stays = anchor.parent == parent && self.forest.data(anchor.node).label == label;
            Some(if stays { Identity::Anchored(anchor.node) } else { Identity::Moved })
        };
        let (identity, len) = match part {
            Part::Node(label, kind, green) => {
                (anchored(label).unwrap_or(Identity::Node(label, kind)), green.text_len())
            }
            Part::Segment(_, green) => {
                (anchored(Label(0)).expect("the others are open"), green.text_len())
            }
            Part::Token(label, token) => (Identity::Token(label), token.text_len()),
            Part::Missing(label) => (Identity::Missing(label), TextSize::new(0)),
            Part::Skipped => unreachable!("skipped text was left out"),
        };
        Candidate { identity, range: TextRange::at(start, len) }
    }

    /// Gives an entry for each new child of the window, its offset not yet set.
    fn carry_over(&mut self, node: NodeIndex, window: &Window<'g>) -> Vec<Entry> {
        let mut pairs = self.pair(node, window);
        pairs.push((window.old.len(), window.new.len()));
        let mut entries = Vec::with_capacity(window.new.len());
        let (mut next_old, mut is_after_gap) = (0, false);
        for (old_index, new_index) in pairs {
            for (_, entry) in &window.old[next_old..old_index] {
                is_after_gap |= self.note_turnover(node, entry);
                self.remove(entry);
            }
            for &(start, part) in &window.new[entries.len()..new_index] {
                let entry = self.arrive(node, start, part).expect("skipped text was left out");
                is_after_gap |= self.note_turnover(node, &entry);
                entries.push(entry);
            }
            next_old = old_index + 1;
            let Some((old_start, entry)) = window.old.get(old_index) else { break };
            let (start, part) = window.new[new_index];
            entries.push(self.keep(node, entry, part, *old_start, start));
            if let Some(child) = entry.node()
                && std::mem::take(&mut is_after_gap)
            {
                self.successors.push(child);
            }
        }
        entries
    }

    /// Records a child that came or went, and tells whether it was a node or a segment.
    fn note_turnover(&mut self, parent: NodeIndex, entry: &Entry) -> bool {
        let mut aspects = entry.node().map_or(Aspects::NONE, |_| Aspects::NODES);
        match *entry {
            Entry::Segment(_, segment) => self.forest.counts[&segment]
                .iter()
                .for_each(|count| aspects |= Aspects::label(count.0)),
            Entry::Node(label, ..) | Entry::Token(label, ..) | Entry::Missing(label, _) => {
                aspects |= Aspects::label(label)
            }
        }
        self.change(parent, aspects);
        entry.node().is_some()
    }

    /// Lists an old child and its descendants as removed, but for those that have found a new place.
    fn remove(&mut self, entry: &Entry) {
        let removed = &mut self.result.removed;
        let mut next = removed.len();
        let is_lost = |index: &NodeIndex| !self.anchors.has(*index);
        removed.extend(entry.node().filter(is_lost));
        while let Some(&index) = removed.get(next) {
            removed.extend(
                self.forest.data(index).entries.iter().filter_map(Entry::node).filter(is_lost),
            );
            next += 1;
        }
    }

    /// Makes the entry for an old child that lives on as `part`.
    fn keep(
        &mut self,
        parent: NodeIndex,
        entry: &Entry,
        part: Part<'g>,
        old_start: TextSize,
        start: TextSize,
    ) -> Entry {
        let expected = self.edits.forward(old_start);
        if expected != start {
            self.result.shifted.push(parent);
        }
        match (entry, part) {
            (&Entry::Node(.., node), Part::Node(.., green)) => {
                let old = self.forest.node(node);
                let is_shared = old.green().map(|it| address(it)) == Some(address(green));
                let (is_anchored, old_range) =
                    (self.anchors.has(node), TextRange::at(old_start, old.len()));
                if !is_shared || !is_anchored {
                    self.pending.push(Pending { node, green, start, old_start: Some(old_start) });
                }
                if !is_shared && !is_anchored {
                    self.change(node, Aspects::TEXT);
                }
                if !is_anchored
                    && !self.edits.only_shifts(old_range, TextRange::at(start, green.text_len()))
                {
                    self.result.shifted.push(node);
                    self.result.shifted.push(parent);
                }
                if expected != start || green.text_len() == 0.into() {
                    self.shifted_starts
                        .push(TextRange::new(expected.min(start), expected.max(start)));
                }
            }
            (Entry::Token(label, offset, old), Part::Token(_, new)) if **old != *new => {
                self.change(parent, Aspects::label(*label));
                return Entry::Token(*label, *offset, new.to_owned());
            }
            _ => {}
        }
        entry.clone()
    }

    /// Regroups the window's entries as `parts` groups them.
    fn close_segments(
        &mut self,
        owner: NodeIndex,
        parts: &[(TextSize, Part<'g>)],
        start: TextSize,
        window: &mut Window<'g>,
        leaves: &mut impl Iterator<Item = Entry>,
    ) -> Vec<Entry> {
        let mut entries = Vec::with_capacity(parts.len());
        for &(offset, part) in parts {
            match part {
                Part::Skipped => {}
                Part::Segment(kind, green) if self.anchor(start + offset, part).is_none() => {
                    let parts = self.segment_parts(kind, green);
                    let inner = self.close_segments(owner, &parts, start + offset, window, leaves);
                    let old = self.reuse_segment(&inner, window);
                    let segment =
                        old.unwrap_or_else(|| self.create(owner, Role::Segment, kind, Label(0)));
                    let data = self.forest.data_mut(segment);
                    (data.kind, data.green) = (kind, Some(green.to_owned()));
                    self.adopt(segment, inner, parts.len());
                    self.visited.push(segment);
                    entries.push(Entry::Segment(offset, segment));
                }
                _ => entries.extend(leaves.next().map(|entry| entry.at(offset))),
            }
        }
        entries
    }

    /// The old segment that held the first of these entries. It keeps its memos, so that an insertion in a
    /// long list seldom changes what the segments above it hold.
    fn reuse_segment(&mut self, entries: &[Entry], window: &mut Window<'g>) -> Option<NodeIndex> {
        let mut containers =
            entries.iter().filter_map(|it| Some(self.forest.data(it.node()?).container));
        let segment = containers.find(|container| window.opened.remove(container))?;
        let old = &self.forest.data(segment).entries;
        let mut aspects = Aspects::TEXT;
        if old.len() != entries.len() || !old.iter().zip(entries).all(|(a, b)| a.is_same(b)) {
            aspects |= Aspects::CHILDREN;
        }
        if !hold_same_nodes(old, entries) {
            aspects |= Aspects::ENTRIES;
        }
        self.change(segment, aspects);
        Some(segment)
    }
}
