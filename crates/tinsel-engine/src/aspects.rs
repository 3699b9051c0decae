//! The things about a node that an edit can change, and that an occurrence can depend on.

use std::ops::{BitOr, BitOrAssign};

use crate::Label;

/// A set of aspects of one node or segment.
///
/// | bits | meaning |
/// | --- | --- |
/// | 0 to 23 | the children with a label. Labels share a bit, which at worst runs a rule for nothing |
/// | 24 and up | the constants below |
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Aspects(pub(crate) u32);

const LABEL_BITS: u16 = 24;

impl Aspects {
    pub const NONE: Aspects = Aspects(0);
    /// Which of its children are nodes, whatever their labels.
    pub const NODES: Aspects = Aspects(1 << LABEL_BITS);
    /// All its children, with the text of the tokens among them.
    pub const CHILDREN: Aspects = Aspects((Self::NODES.0 << 1) - 1);
    /// [`Node::is_damaged`](crate::Node::is_damaged).
    pub const DAMAGE: Aspects = Aspects(Self::NODES.0 << 1);
    /// Anything in its subtree, trivia included. Of a document, any edit.
    pub const TEXT: Aspects = Aspects(Self::NODES.0 << 2);
    /// Which nodes lie between it and the sibling before it that has the same label.
    pub(crate) const PREVIOUS: Aspects = Aspects(Self::NODES.0 << 3);
    /// Which node is the root above it.
    pub(crate) const ROOT: Aspects = Aspects(Self::NODES.0 << 4);
    /// Which nodes and segments it holds directly. What comes or goes inside a segment does not count.
    pub const ENTRIES: Aspects = Aspects(Self::NODES.0 << 5);
    /// Not an aspect but a mark: the others apply to every node of the unit that this one heads.
    pub(crate) const WHOLE_UNIT: Aspects = Aspects(Self::NODES.0 << 6);

    /// Which children have this label, and their text if they are tokens.
    #[inline]
    pub fn label(label: Label) -> Aspects {
        Aspects(1 << (label.0 % LABEL_BITS))
    }

    /// In half the bits. If two sets meet, so do these.
    #[inline]
    pub(crate) fn folded(self) -> u16 {
        (self.0 | self.0 >> u16::BITS) as u16
    }

    #[inline]
    pub(crate) fn meets(self, other: Aspects) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Aspects {
    type Output = Aspects;

    #[inline]
    fn bitor(self, other: Aspects) -> Aspects {
        Aspects(self.0 | other.0)
    }
}

impl BitOrAssign for Aspects {
    #[inline]
    fn bitor_assign(&mut self, other: Aspects) {
        self.0 |= other.0;
    }
}
