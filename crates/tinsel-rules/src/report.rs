//! What a rule has to say besides its value.

use tinsel_grammar::{Action, ChildId, Severity};

use crate::{NodeRef, Value};

/// A `check` or `warn` whose condition is false.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Report {
    pub severity: Severity,
    pub code: String,
    pub message: String,
    pub at: Place,
    pub notes: Vec<(String, Place)>,
    pub fixes: Vec<Offer>,
}

/// A fix in terms of the tree. It holds no offsets, so it stays right when text around it moves.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Offer {
    pub message: String,
    pub is_safe: bool,
    pub changes: Vec<Change>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Change {
    pub action: Action,
    pub place: Place,
    /// A string, a token, a node or a tree, unless the place is deleted.
    pub content: Value,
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

impl Place {
    /// Of a node or a token, or an `Option` of one.
    pub fn of(value: &Value) -> Option<Place> {
        let content = value.content();
        let value = content.as_ref().unwrap_or(value);
        let token = value.as_token();
        let token = token.map(|it| Place::Token {
            node: it.node,
            child: it.child,
            index: it.index as usize,
        });
        token.or(value.as_node().map(Place::Node))
    }
}
