//! Building a child from a `Tree` value.

use tinsel_grammar::ChildId;
use tinsel_rules::{Term, TermPart, with_stack};
use tinsel_syntax::TextRange;

use super::{NodeId, Part, Tree};

/// What a built node has besides.
#[derive(Clone, Copy)]
pub(super) struct Built {
    /// The node whose rule built its tree, and the child that this tree is.
    pub(super) owner: (NodeId, ChildId),
    /// The parsed node that it hangs from.
    pub(super) anchor: NodeId,
    /// The node of which it is a copy.
    original: Option<NodeId>,
    /// The parsed node that diagnostics point at.
    source: NodeId,
    pub(super) nesting: u32,
}

impl Tree {
    #[inline]
    pub(super) fn built(&self, node: NodeId) -> Option<&Built> {
        self.built.get(usize::from(node).checked_sub(self.nodes.len() - self.built.len())?)
    }

    /// How many built trees the node lies in.
    pub(crate) fn nesting(&self, node: NodeId) -> u32 {
        self.built(node).map_or(0, |built| built.nesting)
    }

    /// The parsed node that diagnostics point at.
    pub(crate) fn source(&self, node: NodeId) -> NodeId {
        self.built(node).map_or(node, |built| built.source)
    }

    pub(crate) fn range(&self, node: NodeId) -> TextRange {
        self.nodes[self.source(node)].range
    }

    pub(crate) fn token_range(&self, mut node: NodeId, child: ChildId, index: usize) -> TextRange {
        while let Some(original) = self.built(node).and_then(|built| built.original) {
            node = original;
        }
        match self.elements(node, child).nth(index) {
            Some(Part::Token(_, _, range)) => range,
            _ => self.range(node),
        }
    }

    /// Makes the nodes of `term` a child of `owner`, and gives the top one.
    pub(crate) fn graft(&mut self, owner: NodeId, child: ChildId, term: &Term) -> NodeId {
        let built = Built {
            owner: (owner, child),
            anchor: self.built(owner).map_or(owner, |built| built.anchor),
            original: None,
            source: self.source(owner),
            nesting: self.nesting(owner) + 1,
        };
        let top = self.grow(term, built);
        (self.nodes[top].parent, self.nodes[top].child) = (owner, child);
        self.lay_out(self.nodes[top].first);
        top
    }

    fn grow(&mut self, term: &Term, built: Built) -> NodeId {
        let parts = term.parts.iter().map(|(child, part)| match part {
            TermPart::Tree(tree) if let Some(term) = tree.as_tree() => {
                Part::Node(*child, with_stack(|| self.grow(term, built)))
            }
            TermPart::Token(text) => {
                self.texts.push(text.clone());
                Part::BuiltToken(*child, self.texts.len() as u32 - 1)
            }
            TermPart::Tree(_) | TermPart::Missing => Part::Missing(*child),
        });
        let parts: Vec<_> = parts.collect();
        let original = term.origin.map(NodeId::from);
        let source = original.map_or(built.source, |original| self.source(original));
        let start = self.parts.len();
        self.parts.extend(parts.into_iter().map(Part::pack));
        let node = self.finish_node(term.production, start, TextRange::default());
        self.built.push(Built { original, source, ..built });
        self.damaged.extend(term.damaged.then_some(node));
        node
    }
}
