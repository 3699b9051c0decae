//! Collection attributes. One task gathers all that a scope contributes, and its targets look
//! themselves up in the result.

use tinsel_grammar::{AttributeId, Type};
use tinsel_rules::{Eval, Value};

use super::Evaluator;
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

impl Evaluator<'_> {
    #[inline(never)]
    pub(super) fn collection(&mut self, node: NodeId, attribute: AttributeId) -> Eval {
        let gathered = match &self.grammar.attributes[attribute].within[..] {
            [] if self.program.uses_documents() => {
                self.hashed(NodeId(0), Kind::GatherAll(attribute), &[])?
            }
            [] => self.hashed(self.tree.root(node), Kind::Gather(attribute), &[])?,
            within => {
                let mut ancestors =
                    std::iter::successors(Some(node), |node| self.tree.parent(*node));
                let scope =
                    ancestors.find(|node| within.contains(&self.tree.node(*node).production));
                self.hashed(
                    scope.unwrap_or_else(|| self.tree.root(node)),
                    Kind::Gather(attribute),
                    &[],
                )?
            }
        };
        let target = Value::Node(node.into());
        Ok(gathered.get(&target).cloned().unwrap_or_else(|| self.collect(attribute, [])))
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
            let tops = self.read_all(builders, |this, (node, rule)| this.rule(node, rule, &[]))?;
            subtrees = tops.iter().filter_map(Value::as_node).map(NodeId::from).collect();
        }
        sources.sort_by(|a, b| self.tree.compare(a.0, b.0));
        let given = self.read_all(sources, |this, (node, rule)| this.rule(node, rule, &[]))?;
        let pairs = given.iter().flat_map(Value::elements).map(Value::fields);
        let mut pairs: Vec<_> =
            pairs.filter_map(|pair| Some((pair[0].as_node()?, &pair[1]))).collect();
        pairs.sort_by_key(|(target, _)| target.0);
        let groups = pairs.chunk_by(|a, b| a.0 == b.0).map(|group| {
            (
                Value::Node(group[0].0),
                self.collect(attribute, group.iter().map(|(_, value)| (*value).clone())),
            )
        });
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

    fn collect(
        &self,
        attribute: AttributeId,
        contributions: impl IntoIterator<Item = Value>,
    ) -> Value {
        match self.program.grammar().attributes[attribute].ty {
            Type::Set(_) => Value::set(contributions),
            _ => Value::list(contributions),
        }
    }
}
