//! What a project adds to a grammar. It is compiled in, so that no evaluator has to know of it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use tinsel_grammar::{AttributeId, FunctionId};
use tinsel_graph::reach;

use super::Program;
use super::components::dependencies;
use super::uses::Uses;
use crate::{FarEnd, Value};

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
            .with_far_ends(self.far_ends.clone())
    }

    /// Says where the grammar's bridges lead.
    pub fn with_far_ends(self, far_ends: BTreeMap<FunctionId, FarEnd>) -> Program {
        Program { far_ends, ..self }
    }

    pub fn far_end(&self, bridge: FunctionId) -> Option<&FarEnd> {
        self.far_ends.get(&bridge)
    }

    /// The bridges that computing an attribute may call.
    pub fn bridges_behind(&self, attribute: AttributeId) -> BTreeSet<FunctionId> {
        let uses = Uses::of_rules(&self.grammar);
        let graph = dependencies(&self.grammar, &uses);
        let reached = reach(&graph, [self.grammar.rules.len() + usize::from(attribute)]);
        let behind = uses.iter().enumerate().filter(|(rule, _)| reached.contains(*rule));
        behind.flat_map(|(_, uses)| &uses.bridges).copied().collect()
    }

    pub fn environment(&self) -> &Environment {
        &self.environment
    }
}
