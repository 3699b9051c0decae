//! What a project adds to a grammar. It is compiled in, so that no evaluator has to know of it.

use std::collections::BTreeMap;
use std::sync::Arc;

use tinsel_grammar::FunctionId;

use super::Program;
use crate::Value;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Environment {
    /// The folders under which documents are sought, in order.
    pub roots: Vec<String>,
    /// The values that replace the defaults.
    pub settings: BTreeMap<FunctionId, Value>,
}

impl Program {
    /// The same grammar, compiled anew.
    pub fn in_environment(&self, environment: Environment) -> Program {
        Program::compile_all(Arc::clone(&self.grammar), &self.may_cycle, self.limits, environment)
    }

    pub fn environment(&self) -> &Environment {
        &self.environment
    }
}
