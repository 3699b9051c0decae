//! The graph's invariants, as code.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::{Flags, Graph, Role, State, VertexId, number};

impl Graph {
    /// Panics unless the invariants of [`crate::graph`] hold. It takes time in proportion to the
    /// whole graph, and must be called at the start of a revision.
    pub(crate) fn check(&self) {
        let listed = FxHashSet::from_iter(self.frontier.iter().map(|&Reverse((_, id))| id));
        for id in (1..=self.vertices.len()).map(|len| VertexId(number(len))) {
            let vertex = &self[id];
            assert!(!self.is_on_frontier(id) || listed.contains(&id), "{id:?} left the frontier");
            for read in self.reads(id) {
                let source = &self[read.source];
                assert_ne!(source.role, Role::Free, "{id:?} reads a freed vertex");
                assert!(source.rank < vertex.rank, "{id:?} is not ranked above what it reads");
                assert!(
                    source.state == State::Clean
                        || vertex.state != State::Clean
                        || self.is_on_frontier(read.source),
                    "{id:?} has not heard of a change"
                );
                assert!(
                    source.flags.has(Flags::WATCHED) || !vertex.flags.has(Flags::WATCHED),
                    "{id:?} is watched, but not what it reads"
                );
            }
        }
    }
}
