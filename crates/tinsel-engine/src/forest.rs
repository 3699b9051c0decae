//! The arena of stable nodes for all documents.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use rowan::{GreenNode, GreenToken, TextSize};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tinsel_value::NodeRef;

use crate::arena::Arena;
use crate::graft::Grafts;
use crate::{Node, Semantics};

/// What a node is in its language, such as a production. It never changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Kind(pub u32);

/// Which child of its parent a node or token is. The elements of a list share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub u16);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NodeIndex(pub(crate) u32);

impl NodeIndex {
    pub(crate) const WORKSPACE: NodeIndex = NodeIndex(0);
    const BUILT: u32 = 1 << 31;

    pub(crate) fn built(index: usize) -> NodeIndex {
        NodeIndex(index as u32 | Self::BUILT)
    }

    /// Which of the two arenas the node is in, and where.
    #[inline]
    pub(crate) fn split(self) -> (usize, usize) {
        (usize::from(self.0 & Self::BUILT != 0), (self.0 & !Self::BUILT) as usize)
    }

    #[inline]
    pub(crate) fn as_built(self) -> Option<usize> {
        (self.0 & Self::BUILT != 0).then_some((self.0 & !Self::BUILT) as usize)
    }
}

/// Names a node for as long as it lives, and no other node afterwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId {
    pub(crate) index: NodeIndex,
    pub(crate) generation: u32,
}

impl From<NodeId> for NodeRef {
    #[inline]
    fn from(id: NodeId) -> NodeRef {
        NodeRef(u64::from(id.generation) << 32 | u64::from(id.index.0))
    }
}

impl From<NodeRef> for NodeId {
    #[inline]
    fn from(NodeRef(bits): NodeRef) -> NodeId {
        NodeId { index: NodeIndex(bits as u32), generation: (bits >> 32) as u32 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Free,
    /// Holds the facts about the set of documents.
    Workspace,
    /// Outlives its only child, the root.
    Document,
    Node,
    Segment,
}

#[derive(Clone)]
pub(crate) enum Entry {
    Node(Label, TextSize, NodeIndex),
    Segment(TextSize, NodeIndex),
    Token(Label, TextSize, GreenToken),
    Missing(Label, TextSize),
}

impl Entry {
    pub(crate) fn offset(&self) -> TextSize {
        let (Entry::Node(_, offset, _)
        | Entry::Segment(offset, _)
        | Entry::Token(_, offset, _)
        | Entry::Missing(_, offset)) = self;
        *offset
    }

    pub(crate) fn at(mut self, new: TextSize) -> Entry {
        let (Entry::Node(_, offset, _)
        | Entry::Segment(offset, _)
        | Entry::Token(_, offset, _)
        | Entry::Missing(_, offset)) = &mut self;
        *offset = new;
        self
    }

    /// Equality, offsets aside.
    pub(crate) fn is_same(&self, other: &Entry) -> bool {
        match (self, other) {
            (Entry::Token(a, _, old), Entry::Token(b, _, new)) => a == b && old == new,
            (Entry::Missing(a, _), Entry::Missing(b, _)) => a == b,
            (Entry::Node(a, _, old), Entry::Node(b, _, new)) => (a, old) == (b, new),
            (Entry::Segment(_, old), Entry::Segment(_, new)) => old == new,
            _ => false,
        }
    }

    pub(crate) fn node(&self) -> Option<NodeIndex> {
        match *self {
            Entry::Node(.., index) | Entry::Segment(_, index) => Some(index),
            Entry::Token(..) | Entry::Missing(..) => None,
        }
    }
}

pub(crate) struct NodeData {
    pub(crate) green: Option<GreenNode>,
    pub(crate) entries: Box<[Entry]>,
    /// The node's start in the low half, if the high half is [`Forest::serial`].
    pub(crate) start: AtomicU64,
    /// The [`Forest::serial`] at which a parsed node was made.
    pub(crate) generation: u32,
    /// See [`Node::marks`].
    pub(crate) marks: u32,
    pub(crate) document: NodeIndex,
    /// The node or segment whose entry number `position` this is.
    pub(crate) container: NodeIndex,
    pub(crate) position: u32,
    pub(crate) kind: Kind,
    pub(crate) label: Label,
    pub(crate) role: Role,
    /// Zero for a [landing](Node::is_landing), and else how far below one it was made.
    pub(crate) depth: u8,
    /// See [`Semantics::is_unit`]. A unit's is 0.
    pub(crate) weight: u8,
    pub(crate) skips_text: bool,
    pub(crate) damaged: bool,
    pub(crate) holds_units: bool,
}

/// How many levels lie between two landings, at most.
const LANDING_DISTANCE: u8 = 64;

impl NodeData {
    /// The `depth` of a child.
    #[inline]
    pub(crate) fn next_depth(&self) -> u8 {
        (self.depth + 1) % LANDING_DISTANCE
    }

    pub(crate) fn new(role: Role, kind: Kind, label: Label, document: NodeIndex) -> NodeData {
        NodeData {
            green: None,
            entries: Box::default(),
            start: AtomicU64::new(0),
            generation: 0,
            marks: 0,
            document,
            container: document,
            position: 0,
            kind,
            label,
            role,
            depth: 0,
            weight: 0,
            skips_text: false,
            damaged: false,
            holds_units: false,
        }
    }
}

pub(crate) struct Document {
    pub(crate) name: DocumentName,
    pub(crate) semantics: Arc<dyn Semantics>,
    /// The [`Forest::serial`] of its last edit.
    pub(crate) version: u32,
}

/// A path, and the serial of its opening to order documents that share one.
pub(crate) type DocumentName = (Arc<str>, u32);

/// How many children with each label a segment holds, at any depth.
pub(crate) type Counts = SmallVec<[(Label, u32); 2]>;

pub struct Forest {
    nodes: Arena<NodeData>,
    free: Vec<NodeIndex>,
    pub(crate) counts: FxHashMap<NodeIndex, Counts>,
    pub(crate) documents: FxHashMap<NodeIndex, Document>,
    pub(crate) by_name: BTreeMap<DocumentName, NodeIndex>,
    pub(crate) grafts: Grafts,
    /// Counts edits, from 1.
    pub(crate) serial: u32,
}

impl Default for Forest {
    fn default() -> Forest {
        let mut nodes = Arena::default();
        nodes.push(NodeData::new(Role::Workspace, Kind(0), Label(0), NodeIndex::WORKSPACE));
        Forest {
            nodes,
            free: Vec::new(),
            counts: FxHashMap::default(),
            documents: FxHashMap::default(),
            by_name: BTreeMap::new(),
            grafts: Grafts::default(),
            serial: 1,
        }
    }
}

impl Forest {
    /// An empty forest in which no id of this one names a node.
    pub(crate) fn successor(&self) -> Forest {
        let mut empty = Forest::default();
        (empty.serial, empty.grafts) = (self.serial, self.grafts.successor());
        empty
    }

    pub(crate) fn add_document(&mut self, path: &str, semantics: Arc<dyn Semantics>) -> NodeIndex {
        let data = NodeData::new(Role::Document, Kind(0), Label(0), NodeIndex::WORKSPACE);
        let index = self.allocate(data);
        let data = self.data_mut(index);
        (data.document, data.container) = (index, index);
        let name = (Arc::from(path), self.serial);
        self.by_name.insert(name.clone(), index);
        self.documents.insert(index, Document { name, semantics, version: 0 });
        index
    }

    pub(crate) fn remove_document(&mut self, index: NodeIndex) {
        self.documents.remove(&index).and_then(|document| self.by_name.remove(&document.name));
    }

    /// The node, unless an edit has removed it.
    #[inline]
    pub fn get(&self, id: NodeId) -> Option<Node<'_>> {
        let data = match id.index.as_built() {
            None => self.nodes.get(id.index.0 as usize)?,
            Some(index) => &self.grafts.get(index)?.data,
        };
        (data.generation == id.generation && data.role != Role::Free).then_some(Node {
            forest: self,
            index: id.index,
            data,
        })
    }

    /// The node that stands above all documents.
    pub fn workspace(&self) -> Node<'_> {
        self.node(NodeIndex::WORKSPACE)
    }

    /// The documents in order of their paths, from the first at or after `path`.
    pub fn documents_from(&self, path: &str) -> impl Iterator<Item = Node<'_>> + use<'_> {
        self.by_name.range((Arc::from(path), 0)..).map(|(_, &index)| self.node(index))
    }

    #[inline]
    pub(crate) fn node(&self, index: NodeIndex) -> Node<'_> {
        Node { forest: self, index, data: self.data(index) }
    }

    #[inline]
    pub(crate) fn data(&self, index: NodeIndex) -> &NodeData {
        match index.as_built() {
            None => &self.nodes[index.0 as usize],
            Some(index) => &self.grafts[index].data,
        }
    }

    pub(crate) fn data_mut(&mut self, index: NodeIndex) -> &mut NodeData {
        &mut self.nodes[index.0 as usize]
    }

    /// How many parsed nodes there are.
    pub(crate) fn len(&self) -> usize {
        self.nodes.len() - self.free.len()
    }

    /// Lets new nodes lie side by side again, after many were freed.
    pub(crate) fn tidy(&mut self) {
        self.free.sort_unstable_by_key(|index| std::cmp::Reverse(index.0));
    }

    /// An edit frees nodes only after it has made all its new ones, so no id comes twice.
    pub(crate) fn allocate(&mut self, data: NodeData) -> NodeIndex {
        let data = NodeData { generation: self.serial, ..data };
        let Some(index) = self.free.pop() else {
            self.nodes.push(data);
            return NodeIndex(self.nodes.len() as u32 - 1);
        };
        *self.data_mut(index) = data;
        index
    }

    /// Frees one parsed node and the trees built at it. `forget` is called before each is freed.
    pub(crate) fn remove(&mut self, index: NodeIndex, forget: &mut impl FnMut(&Forest, NodeIndex)) {
        for top in self.grafts.tops_at(index) {
            self.remove_graft(top, forget);
        }
        forget(self, index);
        if self.data(index).role == Role::Segment {
            self.counts.remove(&index);
        }
        self.free.push(index);
        let data = self.data_mut(index);
        (data.role, data.green, data.entries) = (Role::Free, None, Box::default());
    }

    /// A node and its descendants, each before its children.
    pub(crate) fn subtree(&self, top: NodeIndex) -> Vec<NodeIndex> {
        let mut found = vec![top];
        let mut next = 0;
        while let Some(&index) = found.get(next) {
            found.extend(self.data(index).entries.iter().filter_map(Entry::node));
            next += 1;
        }
        found
    }
}

impl Drop for Forest {
    /// rowan drops recursively, but not into a green node that its stable node still holds.
    fn drop(&mut self) {
        for document in std::mem::take(&mut self.documents).into_keys() {
            for index in self.subtree(document) {
                self.data_mut(index).green = None;
            }
        }
    }
}
