//! The first and the last steps by which the parser built a node.
//!
//! Where tokens and actions depend on the whole stack, these steps are the ones that can differ
//! although the node's text and its first state are the same.

use rowan::{GreenNodeData, NodeOrToken, TextSize};
use smallvec::SmallVec;

use crate::Parser;
use crate::bnf::{NonterminalId, RuleId, Symbol};
use crate::spec::TokenId;
use crate::tree::{ElementRef, Kind};

/// How a node begins.
pub(super) struct LeftEdge {
    pub(super) token: TokenId,
    pub(super) len: TextSize,
    /// Whether an empty reduction comes before that token.
    pub(super) follows_reduction: bool,
}

/// How a node ends.
#[derive(Default)]
pub(crate) struct RightEdge {
    /// What it had put on the stack when its last terminal had been shifted.
    pub(crate) symbols: SmallVec<[Symbol; 16]>,
    /// The reductions after that, the last first.
    pub(crate) reductions: SmallVec<[Reduction; 8]>,
    pub(crate) ends_in_virtual: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Reduction {
    Rule(RuleId),
    /// By a rule of this list with so many symbols. Which rule that was is not in the tree.
    Element(NonterminalId, usize),
}

impl Parser {
    /// `None` if its first leaf has no text.
    pub(super) fn left_edge(&self, node: &GreenNodeData) -> Option<LeftEdge> {
        let (mut children, mut follows_reduction) = (node.children(), false);
        loop {
            match children.next()? {
                empty if !has_leaf(empty) => follows_reduction = true,
                NodeOrToken::Node(node) => children = node.children(),
                leaf => {
                    let (Kind::Token(token), len) = (Kind::of(leaf), leaf.text_len()) else {
                        return None;
                    };
                    return (len > 0.into()).then_some(LeftEdge { token, len, follows_reduction });
                }
            }
        }
    }

    /// `node` is one of `symbol`. `None` if its last leaf is no token.
    pub(super) fn right_edge(
        &self,
        node: &GreenNodeData,
        mut symbol: Symbol,
        mut continues_list: bool,
    ) -> Option<RightEdge> {
        let mut edge = RightEdge::default();
        let mut element = NodeOrToken::Node(node);
        while let NodeOrToken::Node(node) = element {
            (element, symbol) = match (Kind::of(element), symbol) {
                (Kind::Rule(rule), _) => self.last_of_rule(node, rule, &mut edge)?,
                (_, Symbol::Nonterminal(list)) => {
                    self.last_of_segment(node, list, continues_list, &mut edge)?
                }
                (_, Symbol::Token(_)) => return None,
            };
            continues_list = false;
        }
        edge.symbols.push(symbol);
        edge.ends_in_virtual = element.text_len() == 0.into();
        matches!(Kind::of(element), Kind::Token(_)).then_some(edge)
    }

    /// Adds to `edge` the part of `node` around its last child with a leaf, and returns that child.
    fn last_of_rule<'n>(
        &self,
        node: &'n GreenNodeData,
        rule: RuleId,
        edge: &mut RightEdge,
    ) -> Option<(ElementRef<'n>, Symbol)> {
        edge.reductions.push(Reduction::Rule(rule));
        let mut symbols = &self.table.grammar.sides[rule][..];
        for child in self.members_backwards(node) {
            let (&symbol, before) = symbols.split_last()?;
            symbols = before;
            if has_leaf(child) {
                edge.symbols.extend_from_slice(symbols);
                return Some((child, symbol));
            }
            let mut empty = vec![child];
            while let Some(next) = empty.pop() {
                let (Kind::Rule(rule), NodeOrToken::Node(node)) = (Kind::of(next), next) else {
                    return None;
                };
                edge.reductions.push(Reduction::Rule(rule));
                empty.extend(node.children());
            }
        }
        None
    }

    /// Like [`Parser::last_of_rule`], for the last element of a segment.
    fn last_of_segment<'n>(
        &self,
        mut segment: &'n GreenNodeData,
        list: NonterminalId,
        continues_list: bool,
        edge: &mut RightEdge,
    ) -> Option<(ElementRef<'n>, Symbol)> {
        let mut before = None;
        let last = loop {
            let mut members = self.members_backwards(segment);
            let last = members.next()?;
            before = members.next().or(before);
            match (last, Kind::of(last)) {
                (NodeOrToken::Node(inner), Kind::Segment(_)) => segment = inner,
                _ => break last,
            }
        };
        let separator = before.and_then(|it| self.symbol(Kind::of(it)));
        let separator = separator.filter(|&it| self.lists[list].is_separator(it));
        let is_first = !continues_list && before.is_none();
        if !continues_list && !is_first {
            edge.symbols.push(Symbol::Nonterminal(list));
        }
        edge.symbols.extend(separator);
        let len = 1 + usize::from(!is_first) + usize::from(separator.is_some());
        edge.reductions.push(Reduction::Element(list, len));
        Some((last, self.symbol(Kind::of(last))?))
    }

    fn members_backwards<'n>(
        &self,
        node: &'n GreenNodeData,
    ) -> impl Iterator<Item = ElementRef<'n>> {
        node.children().rev().filter(|&child| !self.is_filler(Kind::of(child)))
    }
}

fn has_leaf(element: ElementRef<'_>) -> bool {
    element.text_len() > 0.into() || element.as_node().is_none_or(|it| it.children().any(has_leaf))
}
