//! Finding out which documents the rules ask for, at a small part of the cost of evaluating.

use super::State;
use super::problems::Found;
use crate::tree::NodeId;

impl State<'_> {
    /// Runs the rules that ask for a document by its path, at each parsed node of a document.
    pub(super) fn probe(&mut self, root: NodeId) {
        let program = self.program;
        for node in self.tree.subtree(root) {
            let production = self.tree.node(node).production;
            for &rule in program.importing(production) {
                if program.conditions(production).contains(&rule) {
                    self.check(node, rule, &mut Found::default());
                } else {
                    self.force(node, rule, &mut Found::default());
                }
            }
        }
    }
}
