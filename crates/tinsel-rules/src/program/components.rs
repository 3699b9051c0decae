//! The strongly connected components of the graph of attributes and rules.
//!
//! An attribute depends on each rule that defines it or contributes to it, and a rule on all that it
//! uses. Occurrences can lie on a cycle together only if they are in one component.

use tinsel_grammar::{AttributeId, AttributeKind, Grammar, RuleId, Target};
use tinsel_graph::Digraph;
use tinsel_syntax::index;
use typed_index_collections::TiVec;

use super::defined;
use super::uses::Uses;

index! {
    /// A strongly connected component that has a circular attribute.
    pub struct ComponentId(u32);
}

pub(super) struct Components {
    pub(super) of_rule: TiVec<RuleId, Option<ComponentId>>,
    pub(super) of_attribute: TiVec<AttributeId, Option<ComponentId>>,
    /// Whether the rule can depend on another occurrence of itself.
    pub(super) is_recursive: TiVec<RuleId, bool>,
}

impl Components {
    pub(super) fn new(grammar: &Grammar, uses: &TiVec<RuleId, Uses>) -> Components {
        let graph = dependencies(grammar, uses);
        let component = Digraph::from_successors(&graph).components().of;
        let (of_rule, of_attribute) = component.split_at(grammar.rules.len());
        let mut sizes = vec![0; component.len()];
        component.iter().for_each(|id| sizes[*id] += 1);
        let mut circular = vec![None; component.len()];
        for (attribute, id) in grammar.attributes.iter().zip(of_attribute) {
            if attribute.bottom.is_some() {
                circular[*id] = Some(ComponentId::from(*id));
            }
        }
        Components {
            of_rule: of_rule.iter().map(|id| circular[*id]).collect(),
            of_attribute: of_attribute.iter().map(|id| circular[*id]).collect(),
            is_recursive: of_rule.iter().map(|id| sizes[*id] > 1).collect(),
        }
    }
}

fn collections(grammar: &Grammar) -> impl Iterator<Item = AttributeId> {
    let is_collection =
        |id: &AttributeId| grammar.attributes[*id].kind == AttributeKind::Collection;
    grammar.attributes.keys().filter(is_collection)
}

/// The successors of each rule, and then of each attribute.
pub(super) fn dependencies(grammar: &Grammar, uses: &TiVec<RuleId, Uses>) -> Vec<Vec<usize>> {
    let vertex = |attribute: AttributeId| grammar.rules.len() + usize::from(attribute);
    let mut graph = vec![Vec::new(); grammar.rules.len() + grammar.attributes.len()];
    let collections: Vec<_> = collections(grammar).collect();
    for (id, rule) in grammar.rules.iter_enumerated() {
        let (uses, id) = (&uses[id], usize::from(id));
        graph[id].extend(uses.attributes.iter().map(|attribute| vertex(*attribute)));
        graph[id].extend(uses.locals.iter().map(|local| usize::from(*local)));
        if let Some(attribute) = defined(rule) {
            graph[vertex(attribute)].push(id);
        }
        match rule.target {
            // An element inherits what leaves the one before.
            Target::Thread(_, attribute) => {
                graph[vertex(attribute)].extend(grammar.attributes[attribute].chain.map(vertex));
            }
            Target::Contribution(attribute) => graph[vertex(attribute)].push(id),
            // The search for contributors goes into built children.
            Target::Tree(_) => collections.iter().for_each(|it| graph[vertex(*it)].push(id)),
            _ => {}
        }
    }
    graph
}
