//! Collection attributes. One task gathers all that a scope contributes, and its targets look
//! themselves up in the result.

use tinsel_grammar::AttributeId;
use tinsel_rules::meaning::{self, Collector, Contribution, Scope, read_all};
use tinsel_rules::{Eval, NodeRef, Value};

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
    pub(super) fn collection(&mut self, node: NodeId, attribute: AttributeId) -> Eval {
        let collector = Collector::new(self.grammar, attribute);
        let heard = |this: &mut Self, scope, kind| {
            let gathered = this.hashed(scope, kind, &[])?;
            let all = gathered.as_opaque::<Vec<Contribution>>().map_or(&[][..], Vec::as_slice);
            let target = NodeRef::from(node);
            let own = &all[all.partition_point(|it| it.target.0 < target.0)..];
            Ok(collector.collect(&own[..own.iter().take_while(|it| it.target == target).count()]))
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

    /// The value of a contribution rule that has ended, and gave the contributions from `first` on.
    ///
    /// That is where they are in [`State::given`], so it takes no allocation. An iteration must see
    /// whether they have changed, so there it is an opaque `Vec` of them.
    #[inline]
    pub(super) fn take_contributions(&mut self, first: usize) -> Value {
        let (start, new) = (self.given.len() as i64, self.contributions.drain(first..));
        if self.frame.is_iterated {
            return Value::opaque(Vec::from_iter(new));
        }
        self.given.extend(new);
        Value::Int(start << u32::BITS | self.given.len() as i64)
    }

    fn contributions_in<'v>(&'v self, value: &'v Value) -> &'v [Contribution] {
        match *value {
            Value::Int(range) => &self.given[(range >> u32::BITS) as usize..range as u32 as usize],
            _ => value.as_opaque::<Vec<Contribution>>().map_or(&[], Vec::as_slice),
        }
    }

    /// What a subtree contributes to a collection, or else all the members do: an opaque `Vec` that
    /// is sorted by target, and for each target in document order.
    pub(super) fn gather(&mut self, scope: Option<NodeId>, attribute: AttributeId) -> Eval {
        let program = self.program;
        let (mut subtrees, mut sources) =
            (scope.map_or_else(|| self.tree.roots(), |scope| vec![scope]), Vec::new());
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
        if sources.is_empty() {
            return Ok(Value::None);
        }
        sources.sort_by(|a, b| self.tree.compare(a.0, b.0));
        let values = read_all(self, sources, |this, (node, rule)| this.rule(node, rule))?;
        // A target outside the subtree has another scope. Built ones are not worth telling apart.
        let is_heard = |it: &&Contribution| {
            self.tree.has_built_nodes()
                || scope.is_none_or(|scope| self.tree.spans(scope, it.target.into()))
        };
        let all = values.iter().flat_map(|value| self.contributions_in(value)).filter(is_heard);
        let mut all: Vec<(u32, u32, &Contribution)> =
            all.zip(0..).map(|(it, place)| (NodeId::from(it.target).0, place, it)).collect();
        if all.is_empty() {
            return Ok(Value::None);
        }
        all.sort_unstable_by_key(|&(target, place, _)| (target, place));
        Ok(Value::opaque(Vec::from_iter(all.into_iter().map(|(.., it)| it.clone()))))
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
