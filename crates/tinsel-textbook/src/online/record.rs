//! What is left of a text that was evaluated while it was parsed.

use std::cmp::{Ordering, Reverse};
use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;
use tinsel_grammar::{AttributeId, ChildId, ProductionId};
use tinsel_rules::{Attributed, NodeRef, Part, Problem, Value};
use tinsel_syntax::{TextRange, TextSize};

/// The root's attributes, the problems, and the few nodes and tokens that rules have named. No node
/// has a parent or parts, and only the root has values.
#[derive(Debug)]
pub struct Record {
    pub(super) root: NodeRef,
    pub(super) values: Vec<(AttributeId, Value)>,
    pub(super) problems: Vec<Problem>,
    pub(super) nodes: Vec<Node>,
    pub(super) tokens: FxHashMap<(NodeRef, ChildId, usize), TextRange>,
    /// The finished nodes without text that may still move, by their last step.
    empty: BTreeMap<u64, NodeRef>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub(super) production: ProductionId,
    range: TextRange,
    /// The parser's first and last step in it. They give the document order.
    steps: (u64, u64),
    /// Its place on the value stack, while its parent's rules can read through it.
    pub(super) entry: Option<usize>,
}

impl Node {
    pub(super) fn new(production: ProductionId, range: TextRange, steps: (u64, u64)) -> Node {
        Node { production, range, steps, entry: None }
    }
}

impl Record {
    /// The first node stands for the root until that is parsed.
    pub(super) fn new(production: ProductionId) -> Record {
        Record {
            root: NodeRef(0),
            values: Vec::new(),
            problems: Vec::new(),
            nodes: vec![Node::new(production, TextRange::default(), (0, u64::MAX))],
            tokens: FxHashMap::default(),
            empty: BTreeMap::new(),
        }
    }

    pub fn root(&self) -> NodeRef {
        self.root
    }

    pub(super) fn add(&mut self, node: Node) -> NodeRef {
        let name = NodeRef(self.nodes.len() as u64);
        self.nodes.push(node);
        self.finish(name, node);
        name
    }

    /// Records where a node turned out to be.
    pub(super) fn finish(&mut self, name: NodeRef, node: Node) {
        if node.range.is_empty() {
            self.empty.insert(node.steps.1, name);
        }
        self.nodes[name.0 as usize] = node;
    }

    /// Moves the nodes without text that were finished in these steps.
    pub(super) fn move_empty(&mut self, steps: Range<u64>, start: TextSize) {
        for (_, node) in self.empty.extract_if(steps, |_, _| true) {
            self.nodes[node.0 as usize].range = TextRange::empty(start);
        }
    }

    pub(super) fn node(&self, node: NodeRef) -> &Node {
        &self.nodes[node.0 as usize]
    }
}

impl Attributed for Record {
    fn production(&self, node: NodeRef) -> ProductionId {
        self.node(node).production
    }

    fn parent(&self, _: NodeRef) -> Option<NodeRef> {
        None
    }

    fn parts(&self, _: NodeRef) -> Vec<(ChildId, Part)> {
        Vec::new()
    }

    fn range(&self, node: NodeRef) -> TextRange {
        self.node(node).range
    }

    fn token_range(&self, node: NodeRef, child: ChildId, index: usize) -> TextRange {
        self.tokens.get(&(node, child, index)).copied().unwrap_or_else(|| self.range(node))
    }

    fn document(&self, _: NodeRef) -> NodeRef {
        self.root
    }

    fn compare(&self, a: NodeRef, b: NodeRef) -> Ordering {
        let key = |node| (self.node(node).steps.0, Reverse(self.node(node).steps.1));
        key(a).cmp(&key(b))
    }

    fn value(&self, node: NodeRef, attribute: AttributeId, _: &[Value]) -> Value {
        let found = self.values.iter().find(|(it, _)| *it == attribute && node == self.root);
        found.map_or(Value::Unknown, |(_, value)| value.clone())
    }

    fn problems(&self, _: NodeRef) -> Vec<Problem> {
        self.problems.clone()
    }
}
