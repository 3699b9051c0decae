//! What a picture of dependencies shows, apart from how it is drawn.
//!
//! Only attributes and tokens get a place. A dependency that goes through a `let` or a list is one
//! arrow from end to end.

use rustc_hash::FxHashSet;
use tinsel_grammar::{AttributeId, ChildId, Grammar, ProductionId, Target};
use tinsel_graph::Digraph;
use tinsel_rules::{Attributed, NodeRef};
use tinsel_syntax::TextRange;
use typed_index_collections::TiVec;

use crate::derivation::{Child, Derivation};
use crate::plain::{Plain, Port, Prod, SlotKind, VertexKind};
use crate::summary::Summaries;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arrow<End> {
    pub from: End,
    pub to: End,
    pub is_on_cycle: bool,
    /// Whether it stands for paths through the subtree of a production's child.
    pub is_induced: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TreeEnd {
    Attribute(NodeRef, AttributeId),
    Token(TextRange),
}

/// The head, or a child. A token has no attribute.
pub type ProductionEnd = (Option<ChildId>, Option<AttributeId>);

/// The dependencies along the edges of a subtree.
pub fn tree_arrows(grammar: &Grammar, tree: &dyn Attributed, top: NodeRef) -> Vec<Arrow<TreeEnd>> {
    let plain = Plain::new(grammar);
    let derivation = Derivation::of_subtree(&plain, tree, top);
    let end = |instance| {
        let (node, vertex) = derivation.occurrence(instance);
        let VertexKind::Port { slot, port } = derivation.production(node).1.vertices[vertex].kind
        else {
            return None;
        };
        match derivation.child(node, slot) {
            Child::Node(child) => {
                Some(TreeEnd::Attribute(derivation.owner(child), port.attribute()?))
            }
            Child::Token(range) => Some(TreeEnd::Token(range)),
            Child::Absent => None,
        }
    };
    arrows(&derivation.graph(), end, |_| false)
}

/// Each production's direct dependencies, and those that the subtrees of its children can add.
pub fn production_arrows(grammar: &Grammar) -> TiVec<ProductionId, Vec<Arrow<ProductionEnd>>> {
    let plain = Plain::new(grammar);
    let subtrees = Summaries::empty(&plain).with_subtrees(&plain);
    let of_production = |id: ProductionId| {
        let production = &plain.productions[Prod::from(id)];
        let end = |vertex: usize| {
            let VertexKind::Port { slot, port } = production.vertices[vertex].kind else {
                return None;
            };
            match (production.slots[slot].kind, port) {
                (SlotKind::Node(it) | SlotKind::Token(it) | SlotKind::Built(it), _) => {
                    Some((Some(it), port.attribute()))
                }
                (_, Port::Each(child, attribute)) => Some((Some(child), Some(attribute))),
                (_, Port::All(child, attribute)) => Some((Some(child), attribute)),
                (_, Port::Enter(rule) | Port::Leave(rule)) => {
                    let Target::Thread(threaded, before) = &grammar.rules[rule].target else {
                        return None;
                    };
                    Some(match port {
                        Port::Enter(_) => (threaded.first().copied(), Some(*before)),
                        _ => (threaded.last().copied(), grammar.attributes[*before].chain),
                    })
                }
                _ => Some((None, port.attribute())),
            }
        };
        arrows(&subtrees.below(production), end, |to| !production.is_inner(to))
    };
    grammar.productions.keys().map(of_production).collect()
}

/// The paths between the vertices that have an `end`, through those that have none.
fn arrows<End: Copy>(
    graph: &Digraph,
    end: impl Fn(usize) -> Option<End>,
    is_induced: impl Fn(usize) -> bool,
) -> Vec<Arrow<End>> {
    let components = graph.components();
    let ends: Vec<Option<End>> = (0..graph.len()).map(end).collect();
    let mut arrows = Vec::new();
    for (source, from) in ends.iter().enumerate().filter_map(|(it, end)| Some((it, (*end)?))) {
        let (mut pending, mut seen) = (graph.successors(source).to_vec(), FxHashSet::default());
        while let Some(vertex) = pending.pop() {
            match ends[vertex] {
                _ if !seen.insert(vertex) => {}
                None => pending.extend(graph.successors(vertex)),
                Some(to) => {
                    let is_on_cycle = components.is_cyclic((source, vertex));
                    arrows.push(Arrow { from, to, is_on_cycle, is_induced: is_induced(vertex) });
                }
            }
        }
    }
    arrows
}
