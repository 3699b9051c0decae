//! The rules that ask for a document by its path. Running just these tells what must be loaded.

use rustc_hash::FxHashSet;
use tinsel_grammar::{ProductionId, RuleId, Target};
use typed_index_collections::TiVec;

use super::uses::Uses;
use super::{Program, defined};

impl Program {
    /// None of them has parameters: a rule that has stands here by the rules that read it.
    pub fn importing(&self, production: ProductionId) -> &[RuleId] {
        &self.productions[production].importing
    }

    pub(super) fn find_importing(&mut self, uses: &TiVec<RuleId, Uses>) {
        let grammar = self.grammar.clone();
        let parameterized =
            |rule| defined(rule).filter(|it| !grammar.attributes[*it].parameters.is_empty());
        let mut attributes = FxHashSet::default();
        let imports = |attributes: &FxHashSet<_>, rule: RuleId| {
            uses[rule].imports || uses[rule].attributes.iter().any(|it| attributes.contains(it))
        };
        let mut is_growing = uses.iter().any(|it| it.imports);
        while std::mem::take(&mut is_growing) {
            for (id, rule) in grammar.rules.iter_enumerated() {
                if let Some(attribute) = parameterized(rule).filter(|_| imports(&attributes, id)) {
                    is_growing |= attributes.insert(attribute);
                }
            }
        }
        for (id, rule) in grammar.rules.iter_enumerated() {
            let is_default = matches!(rule.target, Target::RootInherited(_));
            if imports(&attributes, id) && parameterized(rule).is_none() && !is_default {
                self.productions[rule.production].importing.push(id);
            }
        }
    }
}
