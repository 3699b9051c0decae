//! Why a rule has no value.

use tinsel_ids::RuleId;

use crate::NodeRef;

/// The first operation that failed in a run of a rule.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Failure {
    pub code: FaultKind,
    pub message: String,
}

impl Failure {
    pub fn at(self, node: NodeRef, rule: RuleId) -> Fault {
        Fault { node, rule, code: self.code, message: self.message }
    }
}

/// A [`Failure`] with the rule that failed and the node at which it ran.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fault {
    pub node: NodeRef,
    pub rule: RuleId,
    pub code: FaultKind,
    /// The cause alone: it does not name the rule.
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FaultKind {
    Evaluation,
    Limit,
}

impl FaultKind {
    /// The diagnostic's code.
    pub fn as_str(self) -> &'static str {
        match self {
            FaultKind::Evaluation => "evaluation",
            FaultKind::Limit => "limit",
        }
    }
}
