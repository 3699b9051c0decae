//! What a rule has to say besides its value.

use tinsel_grammar::{ChildId, Severity};

use crate::NodeRef;

/// A `check` or `warn` whose condition is false.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Report {
    pub severity: Severity,
    pub code: String,
    pub message: String,
    pub at: Place,
    pub notes: Vec<(String, Place)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Node(NodeRef),
    /// The `index`-th token of a child of `node`.
    Token {
        node: NodeRef,
        child: ChildId,
        index: usize,
    },
}
