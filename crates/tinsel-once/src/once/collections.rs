//! Collection attributes. One task gathers all that a scope contributes, and its targets look
//! themselves up in the result.

use tinsel_grammar::AttributeId;
use tinsel_rules::meaning::{self, Collector, Contribution, Scope, read_all};
use tinsel_rules::{Eval, Value};

use super::State;
use super::memo::Kind;
use crate::tree::NodeId;

/// The nodes that contribute to one collection or have built children, so that gathering does not
/// walk each of many nested scopes.
#[derive(Default)]
pub(super) struct Contributors {
    nodes: Vec<NodeId>,
    /// How many nodes of the tree were looked at.
    scanned: usize,
}

impl State<'_> {
    #[inline(never)]
    pub(super) fn collection(&mut self, node: NodeId, attribute: AttributeId) -> Eval {
        let collector = Collector::new(self.grammar, attribute);
        let heard = |this: &mut Self, scope, kind| {
            let own = this.hashed(scope, kind, &[])?.get(&Value::Node(node.into())).cloned();
            Ok(own.unwrap_or_else(|| collector.empty()))
        };
        match meaning::scope(self, node, attribute) {
            Scope::Subtree(scope) => heard(self, scope, Kind::Gather(attribute)),
            Scope::Members => {
                let all = heard(self, NodeId(0), Kind::GatherAll(attribute))?;
                let Some(library) = self.tree.library_of(node) else { return Ok(all) };
                Ok(collector.join(all, &heard(self, library, Kind::Gather(attribute))?))
            }
        }
    }

    /// A map from each target to what these subtrees contribute to its collection.
    pub(super) fn gather(&mut self, roots: &[NodeId], attribute: AttributeId) -> Eval {
        let program = self.program;
        let (mut subtrees, mut sources) = (roots.to_vec(), Vec::new());
        while !subtrees.is_empty() {
            let mut builders = Vec::new();
            for node in self.contributors_in(&subtrees, attribute) {
                let production = self.tree.node(node).production;
                sources.extend(
                    program.contributions(production, attribute).iter().map(|rule| (node, *rule)),
                );
                builders.extend(program.trees(production).iter().map(|rule| (node, *rule)));
            }
            let tops = read_all(self, builders, |this, (node, rule)| this.rule(node, rule))?;
            subtrees = tops.iter().filter_map(Value::as_node).map(NodeId::from).collect();
        }
        sources.sort_by(|a, b| self.tree.compare(a.0, b.0));
        let given = read_all(self, sources, |this, (node, rule)| this.rule(node, rule))?;
        let mut all: Vec<_> =
            given.iter().filter_map(Value::as_opaque::<Vec<Contribution>>).flatten().collect();
        all.sort_by_key(|contribution| contribution.target.0);
        let collector = Collector::new(self.grammar, attribute);
        let groups = all
            .chunk_by(|a, b| a.target == b.target)
            .map(|group| (Value::Node(group[0].target), collector.collect(group.iter().copied())));
        Ok(Value::map(groups))
    }

    fn contributors_in(&mut self, subtrees: &[NodeId], attribute: AttributeId) -> Vec<NodeId> {
        let (program, tree) = (self.program, &self.tree);
        let Contributors { nodes, scanned } = self.contributors.entry(attribute).or_default();
        if *scanned < tree.len() {
            let matters = |id| {
                !program.contributions(id, attribute).is_empty() || !program.trees(id).is_empty()
            };
            let matters: Vec<_> = self.grammar.productions.keys().map(matters).collect();
            let new = (std::mem::replace(scanned, tree.len())..tree.len()).map(NodeId::from);
            nodes.extend(new.filter(|node| matters[usize::from(tree.node(*node).production)]));
        }
        let index = |id: u32| nodes.partition_point(|node| node.0 < id);
        let ranges = subtrees.iter().flat_map(|subtree| tree.counted(*subtree));
        ranges.flat_map(|range| &nodes[index(range.start)..index(range.end)]).copied().collect()
    }
}
