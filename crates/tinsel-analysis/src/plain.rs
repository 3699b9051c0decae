//! A grammar as the theory sees it: plain productions, each with its direct dependencies (DDP).
//!
//! A repetition stands for a nonterminal of its own, `List = List? element`, whose [`Port`]s carry
//! values down to the elements, up from them and along their chains. Options and choices stay in
//! place, as [`Slot`]s that may be absent. One more production, above the start symbol, holds the
//! defaults of its inherited attributes. Reads through references are not edges: see [`Read`].

mod lower;

use std::ops::{Range, RangeInclusive};

use tinsel_grammar::{AttributeId, ChildId, Grammar, ProductionId, RuleId, TokenId};
use tinsel_graph::{Digraph, Edge, Relation};
use tinsel_rules::reads::Read;
use tinsel_syntax::index;
use typed_index_collections::TiVec;

index! {
    /// The author's symbols come first, in their order.
    pub struct Sym(u32);
}
index! {
    /// The author's productions come first, in their order.
    pub struct Prod(u32);
}

/// A relation on the ports of each symbol.
pub type Relations = TiVec<Sym, Relation>;

#[derive(Debug)]
pub struct Plain {
    pub symbols: TiVec<Sym, Symbol>,
    pub productions: TiVec<Prod, Production>,
    /// The production above the start symbol.
    pub top: Prod,
    pub reads: TiVec<RuleId, Vec<Read>>,
}

#[derive(Debug)]
pub struct Symbol {
    pub ports: Vec<Port>,
    pub productions: Vec<Prod>,
    /// For a list, the children that it repeats.
    pub repeats: Option<RangeInclusive<ChildId>>,
}

impl Symbol {
    pub fn repeats(&self, child: ChildId) -> bool {
        self.repeats.as_ref().is_some_and(|children| children.contains(&child))
    }
}

/// An attribute of a plain symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Port {
    Inherited(AttributeId),
    Synthesized(AttributeId),
    /// What a token gets from the lexer.
    Text,
    /// Of a list: what the equation for its elements reads.
    Each(ChildId, AttributeId),
    /// Of a list: an attribute of all its elements, or else their text.
    All(ChildId, Option<AttributeId>),
    /// Of a list: what enters the thread of this rule.
    Enter(RuleId),
    /// Of a list: what leaves that run.
    Leave(RuleId),
}

impl Port {
    pub fn is_inherited(self) -> bool {
        matches!(self, Port::Inherited(_) | Port::Each(..) | Port::Enter(_))
    }

    /// The attribute, if the port is one that the author declared.
    pub fn attribute(self) -> Option<AttributeId> {
        match self {
            Port::Inherited(attribute) | Port::Synthesized(attribute) => Some(attribute),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub struct Production {
    /// The author's production that it is, or is a list of. The top production has none.
    pub source: Option<ProductionId>,
    /// The head, then the nonterminals and the tokens that are read, from left to right.
    pub slots: Vec<Slot>,
    /// The ports of each slot in turn, then the values that belong to no slot.
    pub vertices: Vec<Vertex>,
    pub dependencies: Vec<Dependency>,
    pub shape: Shape,
}

#[derive(Clone, Debug)]
pub struct Slot {
    pub symbol: Sym,
    pub kind: SlotKind,
    pub is_optional: bool,
    pub vertices: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SlotKind {
    Head,
    /// The child of the top production.
    Start,
    Node(ChildId),
    Token(ChildId),
    Built(ChildId),
    List,
    /// In a list's production, the elements before the last.
    Earlier,
}

/// An attribute occurrence of a production.
#[derive(Clone, Copy, Debug)]
pub struct Vertex {
    pub kind: VertexKind,
    /// The rule that defines it in this production.
    pub rule: Option<RuleId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VertexKind {
    Port {
        slot: usize,
        port: Port,
    },
    /// A `let`, a condition or another rule that defines no attribute.
    Local(RuleId),
    /// What leaves a slot that may be absent, in the thread of this rule.
    Link(RuleId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Dependency {
    pub from: usize,
    pub to: usize,
    /// Set if it is a chain's way past this slot, taken only if the slot is absent.
    pub bypasses: Option<usize>,
}

/// The texts that a production derives, and so which slots can be present together.
#[derive(Clone, Debug)]
pub enum Shape {
    Token(TokenId),
    Slot(usize),
    Sequence(Vec<Shape>),
    Choice(Vec<Shape>),
}

impl Plain {
    pub fn new(grammar: &Grammar) -> Plain {
        lower::lower(grammar)
    }

    pub fn empty_relations(&self) -> Relations {
        self.symbols.iter().map(|symbol| Relation::square(symbol.ports.len())).collect()
    }

    /// The productions that have each symbol on their right side.
    pub fn users(&self) -> TiVec<Sym, Vec<Prod>> {
        let mut users: TiVec<Sym, Vec<Prod>> = vec![Vec::new(); self.symbols.len()].into();
        for (id, production) in self.productions.iter_enumerated() {
            for slot in &production.slots[1..] {
                if users[slot.symbol].last() != Some(&id) {
                    users[slot.symbol].push(id);
                }
            }
        }
        users
    }

    /// Drops what the rules of some attributes read, so that no cycle goes through them.
    pub fn cut(&mut self, is_cut: impl Fn(AttributeId) -> bool) {
        for Production { vertices, dependencies, .. } in &mut self.productions {
            dependencies.retain(|dependency| match vertices[dependency.to].kind {
                VertexKind::Port { port, .. } => !port.attribute().is_some_and(&is_cut),
                VertexKind::Local(_) | VertexKind::Link(_) => true,
            });
        }
    }

    /// Runs `update` on each production, and again on those that it returns, until none is left.
    pub fn saturate(
        &self,
        first: impl IntoIterator<Item = Prod>,
        mut update: impl FnMut(Prod, &mut Vec<Prod>),
    ) {
        let mut is_queued: TiVec<Prod, bool> = vec![false; self.productions.len()].into();
        let mut queue = std::collections::VecDeque::new();
        let mut affected: Vec<Prod> = first.into_iter().collect();
        loop {
            for id in affected.drain(..) {
                if !std::mem::replace(&mut is_queued[id], true) {
                    queue.push_back(id);
                }
            }
            let Some(id) = queue.pop_front() else { break };
            is_queued[id] = false;
            update(id, &mut affected);
        }
    }
}

impl Production {
    pub fn head(&self) -> &Slot {
        &self.slots[0]
    }

    pub fn slot_of(&self, vertex: usize) -> Option<usize> {
        match self.vertices[vertex].kind {
            VertexKind::Port { slot, .. } => Some(slot),
            VertexKind::Local(_) | VertexKind::Link(_) => None,
        }
    }

    /// Whether this production, and not a neighbour in the tree, defines the occurrence.
    pub fn is_inner(&self, vertex: usize) -> bool {
        match self.vertices[vertex].kind {
            VertexKind::Port { slot, port } => port.is_inherited() != (slot == 0),
            VertexKind::Local(_) | VertexKind::Link(_) => true,
        }
    }

    /// The direct dependencies, whichever slots are present.
    pub fn edges(&self) -> Vec<Edge> {
        self.dependencies.iter().map(|dependency| (dependency.from, dependency.to)).collect()
    }

    pub fn direct(&self) -> Digraph {
        Digraph::new(self.vertices.len(), &self.edges())
    }

    /// The direct dependencies when just these slots are present.
    pub fn edges_with(&self, is_present: impl Fn(usize) -> bool) -> impl Iterator<Item = Edge> {
        self.dependencies.iter().filter_map(move |&Dependency { from, to, bypasses }| {
            let exists = |vertex| self.slot_of(vertex).is_none_or(&is_present);
            (exists(from) && exists(to) && !bypasses.is_some_and(&is_present)).then_some((from, to))
        })
    }

    /// The graph of `edges`, with a relation pasted on the ports of each slot that has one.
    pub fn paste<'r>(
        &self,
        mut edges: Vec<Edge>,
        relation: impl Fn(usize, &Slot) -> Option<&'r Relation>,
    ) -> Digraph {
        for (index, slot) in self.slots.iter().enumerate() {
            let base = slot.vertices.start;
            let pairs = relation(index, slot).into_iter().flat_map(Relation::pairs);
            edges.extend(pairs.map(|(from, to)| (base + from, base + to)));
        }
        Digraph::new(self.vertices.len(), &edges)
    }

    /// The paths of `graph` from the head's inherited attributes to its synthesized ones.
    pub fn summarize(&self, graph: &Digraph) -> Relation {
        let head = self.head().vertices.clone();
        let reach = graph.reach(head.clone());
        let mut summary = Relation::square(head.len());
        for from in head.filter(|&vertex| !self.is_inner(vertex)) {
            for to in reach.row(from) {
                summary.insert(from, to);
            }
        }
        summary
    }
}
