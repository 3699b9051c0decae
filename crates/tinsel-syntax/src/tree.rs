//! The shape of the green tree.
//!
//! The tree is an LR derivation of the text and of the symbols that recovery inserted. A node of a
//! plain rule has one child for each of the rule's slots, with trivia and skipped text between
//! them, never first or last. A list is a balanced tree of *segments*. What has no text stands right
//! after the token before it, or, if it begins a node that has text, at the start of that node.

mod builder;
mod classes;
mod doubts;
mod parts;
mod segments;
mod stack;
mod walker;

use rowan::{
    GreenNode, GreenNodeData, GreenToken, GreenTokenData, NodeOrToken, SyntaxKind, TextSize,
};
use smallvec::SmallVec;

pub(crate) use self::builder::{Builder, Child, TokenCache};
pub use self::classes::ElementClass;
pub(crate) use self::parts::ListShape;
pub use self::parts::{Part, SegmentContext};
pub(crate) use self::stack::{Context, Entry, Stack};
pub(crate) use self::walker::{Place, Walker};
use crate::Parser;
use crate::bnf::{NonterminalId, RuleId, Symbol};
use crate::spec::TokenId;

pub(crate) type Element = NodeOrToken<GreenNode, GreenToken>;
pub(crate) type ElementRef<'a> = NodeOrToken<&'a GreenNodeData, &'a GreenTokenData>;

/// What a [`SyntaxKind`] stands for. Leaves and nodes are numbered separately.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Token(TokenId),
    /// An empty leaf that recovery inserted.
    Missing(Symbol),
    /// An empty leaf with one digit of its parent's [`height`].
    Height(u16),
    Rule(RuleId),
    /// At level 1 it holds elements, and above that segments of the level below.
    Segment(u8),
    /// The tokens that recovery passed over.
    Skipped,
    /// The root: the start symbol's node, and the trivia around it.
    File,
}

impl Kind {
    /// A leaf's kind has two bits for the variant, and this many for its content.
    const LEAF_BITS: u16 = 14;
    pub(crate) const MAX_SYMBOLS: usize = (1 << Kind::LEAF_BITS) - 4;
    pub(crate) const MAX_RULES: usize = Kind::SEGMENT as usize;
    const SEGMENT: u16 = 0xff00;
    const SKIPPED: u16 = 0xfffe;
    const FILE: u16 = 0xffff;

    #[inline]
    pub(crate) fn of(element: ElementRef<'_>) -> Kind {
        match element {
            NodeOrToken::Node(node) => match node.kind().0 {
                raw @ ..Kind::SEGMENT => Kind::Rule(RuleId(raw.into())),
                Kind::SKIPPED => Kind::Skipped,
                Kind::FILE => Kind::File,
                raw => Kind::Segment((raw - Kind::SEGMENT) as u8),
            },
            NodeOrToken::Token(token) => {
                let content = token.kind().0 & ((1 << Kind::LEAF_BITS) - 1);
                match token.kind().0 >> Kind::LEAF_BITS {
                    0 => Kind::Token(TokenId(content)),
                    1 => Kind::Missing(Symbol::Token(TokenId(content))),
                    2 => Kind::Missing(Symbol::Nonterminal(NonterminalId(content.into()))),
                    _ => Kind::Height(content),
                }
            }
        }
    }

    #[inline]
    fn raw(self) -> SyntaxKind {
        SyntaxKind(match self {
            Kind::Token(token) => token.0,
            Kind::Missing(Symbol::Token(token)) => 1 << Kind::LEAF_BITS | token.0,
            Kind::Missing(Symbol::Nonterminal(it)) => 2 << Kind::LEAF_BITS | it.0 as u16,
            Kind::Height(digit) => 3 << Kind::LEAF_BITS | digit,
            Kind::Rule(rule) => rule.0 as u16,
            Kind::Segment(level) => Kind::SEGMENT + u16::from(level),
            Kind::Skipped => Kind::SKIPPED,
            Kind::File => Kind::FILE,
        })
    }
}

impl Parser {
    /// Whether an element of this kind stands between slots, rather than in one.
    #[inline]
    pub(crate) fn is_filler(&self, kind: Kind) -> bool {
        match kind {
            Kind::Token(token) => self.lexer.is_trivia(token),
            Kind::Height(_) | Kind::Skipped => true,
            Kind::Missing(_) | Kind::Rule(_) | Kind::Segment(_) | Kind::File => false,
        }
    }

    /// `None` for a segment, which only its parent can tell the list of.
    #[inline]
    pub(crate) fn symbol(&self, kind: Kind) -> Option<Symbol> {
        match kind {
            Kind::Token(token) => Some(Symbol::Token(token)),
            Kind::Missing(symbol) => Some(symbol),
            Kind::Rule(rule) => Some(Symbol::Nonterminal(self.table.reduction(rule).0)),
            Kind::Height(_) | Kind::Segment(_) | Kind::Skipped | Kind::File => None,
        }
    }

    /// The end of the last token that the parser shifted and that ends by `offset`, or 0.
    pub(crate) fn token_end_before(&self, mut node: &GreenNodeData, offset: TextSize) -> TextSize {
        let (mut start, mut found) = (TextSize::new(0), TextSize::new(0));
        'descent: loop {
            for child in node.children() {
                let (end, is_filler) = (start + child.text_len(), self.is_filler(Kind::of(child)));
                match child {
                    _ if end <= offset => {
                        found = if is_filler || start == end { found } else { end }
                    }
                    NodeOrToken::Node(child) if !is_filler => {
                        node = child;
                        continue 'descent;
                    }
                    _ => break,
                }
                start = end;
            }
            return found;
        }
    }

    /// Whether the last leaf of `element` is a token of `layout`. `None` if it has no leaf.
    pub(crate) fn ends_in_layout(&self, element: ElementRef<'_>) -> Option<bool> {
        let mut pending = SmallVec::<[_; 16]>::new();
        let mut next = Some(element);
        loop {
            match next.map(|element| (element, Kind::of(element))) {
                None => _ = pending.pop()?,
                Some((_, kind)) if self.is_filler(kind) => {}
                Some((NodeOrToken::Node(node), _)) => pending.push(node.children()),
                Some((_, Kind::Token(token))) => {
                    return Some(self.layout.as_ref()?.is_virtual(token));
                }
                Some(_) => return Some(false),
            }
            next = pending.last_mut()?.next_back();
        }
    }
}

/// From this height on, a node ends in leaves that hold its height.
const TALL: u32 = 256;

/// An upper bound both on the depth of a tree, and on the parser's stack while it was built.
pub(crate) fn height(element: ElementRef<'_>) -> u32 {
    let NodeOrToken::Node(node) = element else { return 0 };
    let digits = node.children().rev().map_while(|child| match Kind::of(child) {
        Kind::Height(digit) => Some(u32::from(digit)),
        _ => None,
    });
    digits.reduce(|high, low| high << Kind::LEAF_BITS | low).unwrap_or(TALL - 1)
}

/// Drops a green node of any depth. rowan recurses to drop a tree, so this finds it enough stack.
pub fn release(node: GreenNode) {
    const FRAME: usize = if cfg!(debug_assertions) { 768 } else { 160 };
    let height = height(NodeOrToken::Node(&node));
    if height >= TALL {
        let needed = height as usize * FRAME + (16 << 10);
        stacker::maybe_grow(needed, needed, || drop(node));
    }
}
