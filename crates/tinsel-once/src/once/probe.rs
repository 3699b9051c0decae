//! Finding out which documents the rules ask for, at a small part of the cost of evaluating.

use super::Once;
use super::problems::Found;
use crate::tree::NodeId;

impl Once<'_> {
    /// Runs the rules that ask for a document by its path, at each parsed node.
    pub fn probe(&self) {
        let this = &mut *self.0.borrow_mut();
        let program = this.program;
        for node in (0..this.memo.parsed_nodes).map(NodeId::from) {
            for &rule in program.importing(this.tree.node(node).production) {
                if program.conditions(this.tree.node(node).production).contains(&rule) {
                    this.check(node, rule, &mut Found::default());
                } else {
                    this.force(node, rule, &mut Found::default());
                }
            }
        }
    }

    /// The paths at which rules have found no document since the last call.
    pub fn take_missing(&self) -> Vec<String> {
        self.0.borrow_mut().missing.drain().collect()
    }
}
