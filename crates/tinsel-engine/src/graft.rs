//! Nodes that rules build. They are made while queries run, and never change.

use parking_lot::Mutex;
use rowan::{GreenToken, TextSize};
use rustc_hash::FxHashMap;
use tinsel_value::Value;

use crate::forest::{Entry, NodeData, NodeIndex, Role};
use crate::{Kind, Label, Node, NodeId};

/// Built children stand after all parsed ones.
pub(crate) const FIRST_POSITION: u32 = 1 << 31;

/// One node of a tree to build. The first is the top, and a child comes after its parent.
pub struct Sprout {
    pub kind: Kind,
    pub original: Option<NodeId>,
    pub damaged: bool,
    pub parts: Vec<(Label, SproutPart)>,
}

pub enum SproutPart {
    /// An index among the sprouts.
    Node(usize),
    Token(GreenToken),
    Missing,
}

pub(crate) struct Built {
    pub(crate) data: NodeData,
    /// The parsed node that it hangs from, and dies with.
    pub(crate) anchor: NodeId,
    pub(crate) original: Option<NodeId>,
    pub(crate) source: NodeId,
    nesting: u32,
}

#[derive(Default)]
pub(crate) struct Grafts {
    pub(crate) nodes: boxcar::Vec<Built>,
    /// The same tree at the same place is the same nodes, or else no iteration would settle.
    tops: Mutex<FxHashMap<(NodeId, Label, Value), NodeIndex>>,
    generation: u32,
}

impl Grafts {
    pub(crate) fn clear(&mut self) {
        *self = Grafts { generation: self.generation.wrapping_add(1), ..Grafts::default() };
    }
}

impl<'f> Node<'f> {
    /// The child of this node that `tree` describes, built from `sprouts` if it is new.
    pub fn graft(self, label: Label, tree: &Value, sprouts: impl FnOnce() -> Vec<Sprout>) -> Self {
        let mut tops = self.forest.grafts.tops.lock();
        let top = tops.entry((self.id(), label, tree.clone()));
        self.forest.node(*top.or_insert_with(|| self.grow(label, sprouts())))
    }

    /// How many built trees this node lies in.
    pub fn nesting(self) -> u32 {
        self.index.as_built().map_or(0, |index| self.forest.grafts.nodes[index].nesting)
    }

    /// The caller's lock keeps the new indices consecutive.
    fn grow(self, label: Label, sprouts: Vec<Sprout>) -> NodeIndex {
        let grafts = &self.forest.grafts;
        let first = grafts.nodes.count();
        let anchor = self.index.as_built().map_or(self.id(), |index| grafts.nodes[index].anchor);
        let mut places =
            vec![(self.index, FIRST_POSITION + u32::from(label.0), label); sprouts.len()];
        for (number, sprout) in sprouts.into_iter().enumerate() {
            let (container, position, label) = places[number];
            let entry = |(position, (label, part))| match part {
                SproutPart::Node(child) => {
                    places[child] = (NodeIndex::built(first + number), position, label);
                    Entry::Node(label, TextSize::new(0), NodeIndex::built(first + child))
                }
                SproutPart::Token(token) => Entry::Token(label, TextSize::new(0), token),
                SproutPart::Missing => Entry::Missing(label, TextSize::new(0)),
            };
            let data = NodeData {
                entries: (0..).zip(sprout.parts).map(entry).collect(),
                generation: grafts.generation,
                container,
                position,
                depth: self.forest.data(container).depth.wrapping_add(1),
                weight: 1,
                damaged: sprout.damaged,
                ..NodeData::new(Role::Node, sprout.kind, label, self.data.document)
            };
            let original = sprout.original.and_then(|original| self.forest.get(original));
            let source = original.unwrap_or(self).source().id();
            grafts.nodes.push(Built {
                data,
                anchor,
                original: sprout.original,
                source,
                nesting: self.nesting() + 1,
            });
        }
        NodeIndex::built(first)
    }
}
