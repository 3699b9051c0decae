//! Whom each node inherits from.
//!
//! Most nodes only pass their inherited attributes on. An *heir* is a root, or a node for which its
//! parent does more than that. Each node knows the nearest heir at or above it, and each heir the
//! next, so a search for an inherited attribute climbs through a small table and not the tree.

use tinsel_syntax::index;

use super::{NodeId, Tree};
use crate::routes::Site;

index! { pub(super) struct HeirId(u32); }

#[derive(Clone, Copy)]
pub(crate) struct Heir {
    /// The elements of a list that all inherit the same may have one of them as their heir.
    pub(crate) node: NodeId,
    /// A root is its own.
    pub(crate) parent: NodeId,
    /// Where the node stands.
    pub(crate) site: Site,
    /// That of the parent.
    pub(super) above: HeirId,
}

impl Tree {
    /// The highest node, at or above this one, from which it inherits everything unchanged.
    #[inline(always)]
    pub(crate) fn heir(&self, node: NodeId) -> &Heir {
        &self.heirs[self.nodes[node].heir]
    }

    /// The heir of an heir's parent.
    #[inline(always)]
    pub(crate) fn heir_above(&self, heir: &Heir) -> &Heir {
        &self.heirs[heir.above]
    }
}
