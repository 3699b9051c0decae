//! Nodes that rules build. They are made while queries run, and never change.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use parking_lot::Mutex;
use rowan::{GreenToken, TextSize};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tinsel_value::Value;

use crate::forest::{Entry, NodeData, NodeIndex, Role};
use crate::{Context, Forest, Kind, Label, Node, NodeId, Slot};

/// Built children stand after all parsed ones.
pub(crate) const FIRST_POSITION: u32 = 1 << 31;

/// A fact of the top of a built tree, on which whoever built it depends. It is freed when none does.
pub(crate) const IN_USE: Slot = Slot(u64::MAX - 1);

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
    pub(crate) anchor: NodeIndex,
    pub(crate) original: Option<NodeId>,
    pub(crate) source: NodeId,
    nesting: u32,
}

#[derive(Default)]
pub(crate) struct Grafts {
    /// Grows while queries run. Only an edit empties a place.
    nodes: boxcar::Vec<OnceLock<Built>>,
    len: AtomicUsize,
    register: Mutex<Register>,
}

/// The label under which a tree was built, that tree, and its topmost node.
type Top = (Label, Value, NodeId);

#[derive(Default)]
struct Register {
    /// The same tree at the same place is the same nodes, or else no iteration would settle.
    tops: FxHashMap<NodeIndex, SmallVec<[Top; 1]>>,
    /// The tops at whose place another tree has been asked for since the last edit.
    doubtful: Vec<NodeId>,
    free: Vec<usize>,
    /// Counts the trees.
    generation: u32,
}

impl std::ops::Index<usize> for Grafts {
    type Output = Built;

    #[inline]
    fn index(&self, index: usize) -> &Built {
        self.get(index).expect("the built node is alive")
    }
}

impl Grafts {
    pub(crate) fn successor(&self) -> Grafts {
        let register =
            Register { generation: self.register.lock().generation, ..Register::default() };
        Grafts { register: Mutex::new(register), ..Grafts::default() }
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> Option<&Built> {
        self.nodes.get(index)?.get()
    }

    /// How many built nodes there are.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len.load(Relaxed)
    }

    #[inline]
    pub(crate) fn tops_at(&self, node: NodeIndex) -> SmallVec<[NodeIndex; 2]> {
        if self.len() == 0 {
            return SmallVec::new();
        }
        self.register.lock().tops.get(&node).into_iter().flatten().map(|top| top.2.index).collect()
    }

    /// The tops that may have fallen out of use, or else all of them.
    pub(crate) fn take_doubtful(&mut self, wants_all: bool) -> Vec<NodeId> {
        let Register { tops, doubtful, .. } = self.register.get_mut();
        if wants_all {
            doubtful.extend(tops.values().flatten().map(|top| top.2));
        }
        std::mem::take(doubtful)
    }
}

impl Forest {
    /// Frees a built tree and those built in it. `forget` is called before each node is freed.
    pub(crate) fn remove_graft(
        &mut self,
        top: NodeIndex,
        forget: &mut impl FnMut(&Forest, NodeIndex),
    ) {
        let owner = self.data(top).container;
        let mut stack = vec![top];
        while let Some(index) = stack.pop() {
            stack.extend(self.node(index).nodes_below().map(|below| below.index));
            forget(self, index);
            let Grafts { nodes, len, register } = &mut self.grafts;
            let place = index.as_built().expect("a built tree holds no parsed node");
            nodes.get_mut(place).map(OnceLock::take);
            *len.get_mut() -= 1;
            register.get_mut().tops.remove(&index);
            register.get_mut().free.push(place);
        }
        let tops = &mut self.grafts.register.get_mut().tops;
        tops.entry(owner).or_default().retain(|other| other.2.index != top);
        if tops[&owner].is_empty() {
            tops.remove(&owner);
        }
    }
}

impl<'a> Context<'a, '_> {
    /// The child of `node` that `tree` describes, built from `sprouts` if it is new.
    pub fn graft(
        &mut self,
        node: Node<'a>,
        label: Label,
        tree: &Value,
        sprouts: impl FnOnce() -> Vec<Sprout>,
    ) -> Node<'a> {
        let mut register = node.forest.grafts.register.lock();
        let Register { tops, doubtful, .. } = &mut *register;
        let mut same = None;
        for (_, other, top) in tops.entry(node.index).or_default().iter().filter(|it| it.0 == label)
        {
            if other == tree {
                same = Some(*top);
            } else {
                doubtful.push(*top);
            }
        }
        let top = same.unwrap_or_else(|| {
            let top = node.grow(&mut register, label, sprouts());
            register.tops.entry(node.index).or_default().push((label, tree.clone(), top));
            top
        });
        drop(register);
        let top = node.forest.node(top.index);
        self.depend(top, IN_USE, None);
        top
    }
}

impl Node<'_> {
    /// How many built trees this node lies in.
    pub fn nesting(self) -> u32 {
        self.index.as_built().map_or(0, |index| self.forest.grafts[index].nesting)
    }

    fn grow(self, register: &mut Register, label: Label, sprouts: Vec<Sprout>) -> NodeId {
        let grafts = &self.forest.grafts;
        let vacancy = |_| register.free.pop().unwrap_or_else(|| grafts.nodes.push(OnceLock::new()));
        let vacancies = Vec::from_iter((0..sprouts.len()).map(vacancy));
        let index = |number: usize| NodeIndex::built(vacancies[number]);
        grafts.len.fetch_add(sprouts.len(), Relaxed);
        register.generation = register.generation.wrapping_add(1);

        let anchor = self.index.as_built().map_or(self.index, |index| grafts[index].anchor);
        let mut places =
            vec![(self.index, FIRST_POSITION + u32::from(label.0), label); sprouts.len()];
        for (number, sprout) in sprouts.into_iter().enumerate() {
            let (container, position, label) = places[number];
            let entry = |(position, (label, part))| match part {
                SproutPart::Node(child) => {
                    places[child] = (index(number), position, label);
                    Entry::Node(label, TextSize::new(0), index(child))
                }
                SproutPart::Token(token) => Entry::Token(label, TextSize::new(0), token),
                SproutPart::Missing => Entry::Missing(label, TextSize::new(0)),
            };
            let data = NodeData {
                entries: (0..).zip(sprout.parts).map(entry).collect(),
                generation: register.generation,
                container,
                position,
                depth: self.forest.data(container).next_depth(),
                weight: 1,
                damaged: sprout.damaged,
                ..NodeData::new(Role::Node, sprout.kind, label, self.data.document)
            };
            let original = sprout.original.and_then(|original| self.forest.get(original));
            let source = original.unwrap_or(self).source().id();
            let nesting = self.nesting() + 1;
            let built = Built { data, anchor, original: sprout.original, source, nesting };
            grafts.nodes[vacancies[number]].get_or_init(|| built);
        }
        NodeId { index: index(0), generation: register.generation }
    }
}
