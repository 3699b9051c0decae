//! A parsed tree in the terms of the plain grammar, with a node for each step of a list, and the
//! dependency graph that its productions' graphs make when they are pasted together.

use std::iter::Peekable;
use std::vec;

use tinsel_grammar::ChildId;
use tinsel_graph::Digraph;
use tinsel_rules::{Attributed, NodeRef, Part};
use tinsel_syntax::{TextRange, index};
use typed_index_collections::TiVec;

use crate::plain::{Plain, Prod, Production, SlotKind, Sym};

index! {
    /// The first is the node of the top production.
    pub struct NodeId(u32);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Child {
    /// Left out, missing after a syntax error, or built by a rule.
    Absent,
    Token(TextRange),
    Node(NodeId),
}

struct Node {
    production: Prod,
    /// The tree's node that it is, or is in a list of. The top node has the root.
    owner: NodeRef,
    /// Where its children start, one for each slot. That of the head is the node itself.
    children: usize,
    /// The instance of its head's first port, which it shares with its parent.
    head: usize,
    /// The instance of its first other vertex.
    body: usize,
}

/// Each attribute occurrence of the whole tree, or *instance*, has a number.
pub struct Derivation<'a> {
    plain: &'a Plain,
    nodes: TiVec<NodeId, Node>,
    children: Vec<Child>,
    instances: usize,
}

type Parts = Peekable<vec::IntoIter<(ChildId, Part)>>;

impl<'a> Derivation<'a> {
    pub fn new(plain: &'a Plain, tree: &dyn Attributed, root: NodeRef) -> Derivation<'a> {
        let mut builder = Builder::new(plain, tree, 0);
        let top = builder.derivation.add(plain.top, root);
        let start = builder.node(root);
        builder.derivation.attach(top, 1, start);
        builder.finish()
    }

    /// It has no node of the top production.
    pub fn of_subtree(plain: &'a Plain, tree: &dyn Attributed, top: NodeRef) -> Derivation<'a> {
        let ports = plain.productions[Prod::from(tree.production(top))].head().vertices.len();
        let mut builder = Builder::new(plain, tree, ports);
        builder.node(top);
        builder.finish()
    }

    fn add(&mut self, id: Prod, owner: NodeRef) -> NodeId {
        let production = &self.plain.productions[id];
        let (children, body) = (self.children.len(), self.instances);
        let node =
            self.nodes.push_and_get_key(Node { production: id, owner, children, head: 0, body });
        self.children.push(Child::Node(node));
        self.children.resize(children + production.slots.len(), Child::Absent);
        self.instances += production.vertices.len() - production.head().vertices.len();
        node
    }

    fn attach(&mut self, parent: NodeId, slot: usize, child: Child) {
        self.children[self.nodes[parent].children + slot] = child;
        if let Child::Node(child) = child {
            let first_port = self.production(parent).1.slots[slot].vertices.start;
            self.nodes[child].head = self.instance(parent, first_port);
        }
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId::from)
    }

    pub fn production(&self, node: NodeId) -> (Prod, &'a Production) {
        let id = self.nodes[node].production;
        (id, &self.plain.productions[id])
    }

    pub fn owner(&self, node: NodeId) -> NodeRef {
        self.nodes[node].owner
    }

    pub fn child(&self, node: NodeId, slot: usize) -> Child {
        self.children[self.nodes[node].children + slot]
    }

    pub fn instance(&self, node: NodeId, vertex: usize) -> usize {
        match vertex.checked_sub(self.production(node).1.head().vertices.len()) {
            Some(offset) => self.nodes[node].body + offset,
            None => self.nodes[node].head + vertex,
        }
    }

    /// An instance as a vertex of the upper of the two productions that it belongs to.
    pub fn occurrence(&self, instance: usize) -> (NodeId, usize) {
        let node = NodeId::from(self.nodes.raw[1..].partition_point(|it| it.body <= instance));
        (node, instance + self.production(node).1.head().vertices.len() - self.nodes[node].body)
    }

    /// An instance as a vertex of the production that defines it. A token's text has none.
    pub fn definition(&self, instance: usize) -> Option<(NodeId, usize)> {
        let (node, vertex) = self.occurrence(instance);
        let production = self.production(node).1;
        match production.slot_of(vertex).filter(|_| !production.is_inner(vertex)) {
            None => Some((node, vertex)),
            Some(slot) => match self.child(node, slot) {
                Child::Node(child) => Some((child, vertex - production.slots[slot].vertices.start)),
                Child::Absent | Child::Token(_) => None,
            },
        }
    }

    pub fn graph(&self) -> Digraph {
        let mut edges = Vec::new();
        for node in self.nodes() {
            let direct =
                self.production(node).1.edges_with(|it| self.child(node, it) != Child::Absent);
            edges.extend(
                direct.map(|(from, to)| (self.instance(node, from), self.instance(node, to))),
            );
        }
        Digraph::new(self.instances, &edges)
    }
}

/// A token that no rule reads has none.
fn has_slot(plain: &Plain, production: &Production, child: ChildId) -> bool {
    production.slots.iter().any(|slot| match slot.kind {
        SlotKind::Node(it) | SlotKind::Token(it) => it == child,
        SlotKind::List => {
            has_slot(plain, &plain.productions[plain.symbols[slot.symbol].productions[0]], child)
        }
        SlotKind::Head | SlotKind::Start | SlotKind::Earlier | SlotKind::Built(_) => false,
    })
}

struct Builder<'a, 't> {
    derivation: Derivation<'a>,
    tree: &'t dyn Attributed,
    /// The nodes whose slots are still to be filled.
    pending: Vec<NodeId>,
}

impl<'a, 't> Builder<'a, 't> {
    /// `instances` are those of the first node's head.
    fn new(plain: &'a Plain, tree: &'t dyn Attributed, instances: usize) -> Builder<'a, 't> {
        let derivation = Derivation { plain, nodes: TiVec::new(), children: Vec::new(), instances };
        Builder { derivation, tree, pending: Vec::new() }
    }

    fn finish(mut self) -> Derivation<'a> {
        while let Some(node) = self.pending.pop() {
            let mut parts = self.tree.parts(self.derivation.owner(node));
            let production = self.derivation.production(node).1;
            parts.retain(|(child, _)| has_slot(self.derivation.plain, production, *child));
            self.fill(node, &mut parts.into_iter().peekable());
        }
        self.derivation
    }

    fn node(&mut self, owner: NodeRef) -> Child {
        let node = self.derivation.add(self.tree.production(owner).into(), owner);
        self.pending.push(node);
        Child::Node(node)
    }

    /// Gives each slot the parts that it can take from the front of `parts`.
    fn fill(&mut self, node: NodeId, parts: &mut Parts) {
        let production = self.derivation.production(node).1;
        for (index, slot) in production.slots.iter().enumerate() {
            let child = match slot.kind {
                SlotKind::List => self.list(slot.symbol, self.derivation.owner(node), parts),
                SlotKind::Node(child) | SlotKind::Token(child) => {
                    match parts.next_if(|(it, _)| *it == child) {
                        Some((_, Part::Node(owner))) => self.node(owner),
                        Some((_, Part::Token { range, .. })) => Child::Token(range),
                        Some((_, Part::Missing)) | None => continue,
                    }
                }
                SlotKind::Head | SlotKind::Start | SlotKind::Earlier | SlotKind::Built(_) => {
                    continue;
                }
            };
            self.derivation.attach(node, index, child);
        }
    }

    fn list(&mut self, list: Sym, owner: NodeRef, parts: &mut Parts) -> Child {
        let symbol = &self.derivation.plain.symbols[list];
        let mut earlier = Child::Absent;
        while parts.peek().is_some_and(|(child, _)| symbol.repeats(*child)) {
            let node = self.derivation.add(symbol.productions[0], owner);
            self.derivation.attach(node, 1, earlier);
            self.fill(node, parts);
            earlier = Child::Node(node);
        }
        earlier
    }
}
