//! The tree as other crates see it: the author's productions and their children.

use rowan::{GreenNodeData, GreenTokenData, NodeOrToken, TextRange, TextSize};
use typed_index_collections::{TiVec, ti_vec};

use super::Kind;
use crate::bnf::{Bnf, NonterminalId, Role, Slot, Symbol};
use crate::spec::{ChildId, ProductionId, TokenId};
use crate::{Parse, Parser};

#[derive(Clone, Copy, Debug)]
pub enum Part<'a> {
    Node(ChildId, &'a GreenNodeData),
    Token(ChildId, &'a GreenTokenData),
    /// A child that the text should have had, or one that it may lack because of a syntax error.
    Missing(ChildId),
    /// Text that recovery passed over.
    Skipped,
    /// A hidden node with some whole elements of a long list. [`Parser::parts`] opens it.
    Segment(SegmentContext, &'a GreenNodeData),
}

/// Which repetition of a production a segment belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SegmentContext(pub u32);

impl SegmentContext {
    fn new(list: NonterminalId, base: ChildId) -> SegmentContext {
        SegmentContext(list.0 << 16 | u32::from(base.0))
    }

    fn list(self) -> NonterminalId {
        NonterminalId(self.0 >> 16)
    }

    fn base(self) -> ChildId {
        ChildId(self.0 as u16)
    }
}

/// What a list is made of. No symbol is both an element and a separator.
#[derive(Clone, Debug, Default)]
pub(crate) struct ListShape {
    elements: Vec<Slot>,
    separators: Vec<Slot>,
}

impl ListShape {
    /// Empty for the nonterminals that are no lists.
    pub(crate) fn all(bnf: &Bnf) -> TiVec<NonterminalId, ListShape> {
        let mut lists: TiVec<NonterminalId, ListShape> =
            ti_vec![ListShape::default(); bnf.nonterminals.len()];
        for rule in &bnf.rules {
            let list = &mut lists[rule.head];
            match (rule.role, &rule.slots[..]) {
                (Role::ListFirst, &[element]) => list.elements.push(element),
                (Role::ListNext, &[_, separator, _]) if !list.separators.contains(&separator) => {
                    list.separators.push(separator)
                }
                _ => {}
            }
        }
        lists
    }

    #[inline]
    pub(crate) fn is_separator(&self, symbol: Symbol) -> bool {
        self.separators.iter().any(|slot| slot.symbol == symbol)
    }

    /// Whether the author has written `symbol` first among them.
    pub(crate) fn is_main_separator(&self, symbol: Symbol) -> bool {
        self.separators.first().is_some_and(|slot| slot.symbol == symbol)
    }

    pub(super) fn has_separators(&self) -> bool {
        !self.separators.is_empty()
    }

    fn slot(&self, symbol: Symbol) -> Option<Slot> {
        self.elements.iter().chain(&self.separators).find(|slot| slot.symbol == symbol).copied()
    }
}

impl Parser {
    /// The start symbol's node, and its offset.
    pub fn root<'a>(&self, parse: &'a Parse) -> (TextSize, &'a GreenNodeData) {
        let mut offset = TextSize::new(0);
        for child in parse.green().children() {
            match (child, Kind::of(child)) {
                (NodeOrToken::Node(node), Kind::Rule(_)) => return (offset, node),
                _ => offset += child.text_len(),
            }
        }
        unreachable!("recovery always completes the start symbol")
    }

    /// `node` is the root or a [`Part::Node`].
    #[inline]
    pub fn production(&self, node: &GreenNodeData) -> ProductionId {
        match Kind::of(NodeOrToken::Node(node)) {
            Kind::Rule(rule) => self.bnf.rules[rule].production,
            kind => unreachable!("{kind:?} is not the node of a production"),
        }
    }

    /// The range of `node` without trivia, from the node's own start.
    #[inline]
    pub fn span(&self, node: &GreenNodeData) -> TextRange {
        TextRange::up_to(node.text_len())
    }

    /// `None` for invalid text and for trivia that the grammar does not declare.
    #[inline]
    pub fn token(&self, token: &GreenTokenData) -> Option<TokenId> {
        match Kind::of(NodeOrToken::Token(token)) {
            Kind::Token(token) if token < self.lexer.end() => Some(token),
            _ => None,
        }
    }

    /// Visits the parts of a production's node or, given its context, of a segment. They come in the
    /// order of the text, each with its offset in `node`.
    pub fn parts<'a>(
        &self,
        node: &'a GreenNodeData,
        context: Option<SegmentContext>,
        mut visit: impl FnMut(TextSize, Part<'a>),
    ) {
        let (list, base) =
            context.map_or((NonterminalId(0), ChildId(0)), |it| (it.list(), it.base()));
        self.flatten(
            node,
            Slot::new(Symbol::Nonterminal(list), base),
            TextSize::new(0),
            &mut visit,
        );
    }

    /// `node` stands in `outer`, whose child is the base of those within.
    fn flatten<'a>(
        &self,
        node: &'a GreenNodeData,
        outer: Slot,
        mut end: TextSize,
        visit: &mut impl FnMut(TextSize, Part<'a>),
    ) {
        let Symbol::Nonterminal(head) = outer.symbol else { return };
        let rule = match Kind::of(NodeOrToken::Node(node)) {
            Kind::Rule(rule) => Some(&self.bnf.rules[rule]),
            _ => None,
        };
        let mut slots = rule.map_or([].iter(), |rule| rule.slots.iter());
        // How many slots were left at the last gap in doubt, which may hold several repairs.
        let mut doubted = None;
        for element in node.children() {
            let (kind, offset) = (Kind::of(element), end);
            end += element.text_len();
            if self.raises_doubt(kind) && (kind != Kind::Skipped || offset < end) {
                let doubtful = match rule {
                    Some(rule) if doubted.replace(slots.len()) != Some(slots.len()) => {
                        self.doubtful(rule, rule.slots.len() - slots.len())
                    }
                    None if kind == Kind::Skipped && self.has_separators(outer.symbol) => {
                        self.lists[head].elements.first().copied().into_iter().collect()
                    }
                    _ => Default::default(),
                };
                for slot in doubtful {
                    visit(offset, Part::Missing(ChildId(outer.child.0 + slot.child.0)));
                }
            }
            if self.is_filler(kind) {
                if kind == Kind::Skipped {
                    visit(offset, Part::Skipped);
                }
                continue;
            }
            let slot = slots.next().copied().or_else(|| self.lists[head].slot(self.symbol(kind)?));
            let own = slot.map_or(outer, |slot| Slot {
                child: ChildId(outer.child.0 + slot.child.0),
                ..slot
            });
            match (element, kind, own.symbol) {
                (_, Kind::Missing(_), _) => visit(offset, Part::Missing(own.child)),
                (NodeOrToken::Token(token), ..) => visit(offset, Part::Token(own.child, token)),
                (NodeOrToken::Node(segment), Kind::Segment(level), Symbol::Nonterminal(list))
                    if level > 1 || slot.is_none() =>
                {
                    visit(offset, Part::Segment(SegmentContext::new(list, own.child), segment));
                }
                (NodeOrToken::Node(node), ..) if self.bnf.is_helper(own.symbol) => {
                    self.flatten(node, own, offset, visit)
                }
                (NodeOrToken::Node(node), ..) => visit(offset, Part::Node(own.child, node)),
            }
        }
    }
}
