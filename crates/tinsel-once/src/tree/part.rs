//! What the children of a node matched.

use tinsel_grammar::{ChildId, TokenId};
use tinsel_syntax::TextRange;

use super::NodeId;

#[derive(Clone, Copy)]
pub(crate) enum Part {
    Node(ChildId, NodeId),
    Token(ChildId, TokenId, TextRange),
    /// With an index into the tree's texts.
    BuiltToken(ChildId, u32),
    Missing(ChildId),
}

/// A [`Part`] in 12 bytes in place of 16.
#[derive(Clone, Copy)]
pub(super) struct Packed {
    pub(super) child: ChildId,
    /// The kind of a parsed token, or else one of the three numbers below.
    kind: u16,
    /// A token's range. For a node or a built token, its number is the start.
    range: TextRange,
}

const NODE: u16 = u16::MAX;
const BUILT_TOKEN: u16 = u16::MAX - 1;
const MISSING: u16 = u16::MAX - 2;

impl Part {
    #[inline]
    pub(crate) fn child(self) -> ChildId {
        self.pack().child
    }

    #[inline]
    pub(crate) fn node(self) -> Option<NodeId> {
        if let Part::Node(_, node) = self { Some(node) } else { None }
    }

    #[inline(always)]
    pub(super) fn pack(self) -> Packed {
        let number = |number: u32| TextRange::empty(number.into());
        let (child, kind, range) = match self {
            Part::Node(child, node) => (child, NODE, number(node.0)),
            Part::BuiltToken(child, text) => (child, BUILT_TOKEN, number(text)),
            Part::Missing(child) => (child, MISSING, number(0)),
            Part::Token(child, token, range) => {
                debug_assert!(token.0 < MISSING, "no grammar within the limits has so many tokens");
                (child, token.0, range)
            }
        };
        Packed { child, kind, range }
    }
}

impl Packed {
    #[inline(always)]
    pub(super) fn as_child(self, child: ChildId) -> Packed {
        Packed { child, ..self }
    }

    /// Of a part that is sure to be a node.
    #[inline(always)]
    pub(super) fn known_node(self) -> NodeId {
        debug_assert_eq!(self.kind, NODE);
        NodeId(self.range.start().into())
    }

    /// With another range, if it is a parsed token.
    pub(super) fn moved(self, range: TextRange) -> Packed {
        if self.kind < MISSING { Packed { range, ..self } } else { self }
    }

    #[inline(always)]
    pub(super) fn unpack(self) -> Part {
        let Packed { child, kind, range } = self;
        match kind {
            NODE => Part::Node(child, NodeId(range.start().into())),
            ..MISSING => Part::Token(child, TokenId(kind), range),
            BUILT_TOKEN => Part::BuiltToken(child, range.start().into()),
            MISSING => Part::Missing(child),
        }
    }
}
