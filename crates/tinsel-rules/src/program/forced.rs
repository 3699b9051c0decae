//! Which rules must run, though no check reads them, for a document's diagnostics to be those of
//! evaluating everything.

use tinsel_grammar::{AttributeId, AttributeKind, Origin, Rule, RuleId, Target};
use typed_index_collections::TiVec;

use super::components::dependencies;
use super::failures::{Failures, Risk};
use super::uses::Uses;
use super::{Program, Shape, defined};
use crate::Source;

impl Program {
    pub(super) fn force(&mut self, uses: &TiVec<RuleId, Uses>, may_cycle: &[RuleId]) {
        let grammar = self.grammar.clone();
        let mut suspect = self.suspects(may_cycle);
        // The trouble of a rule that cannot be forced shows in its readers.
        let mut suspect_attribute: TiVec<AttributeId, bool> =
            grammar.attributes.iter().map(|_| false).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (id, rule) in grammar.rules.iter_enumerated() {
                let passes_on =
                    |local: &RuleId| suspect[*local] && !self.can_force(&grammar.rules[*local]);
                let inherits = uses[id].locals.iter().any(passes_on)
                    || uses[id].attributes.iter().any(|attribute| suspect_attribute[*attribute]);
                if inherits && !matches!(self.rules[id].shape, Shape::Constant(_)) {
                    changed |= !std::mem::replace(&mut suspect[id], true);
                }
                if let Some(attribute) =
                    defined(rule).filter(|_| suspect[id] && !self.can_force(rule))
                {
                    changed |= !std::mem::replace(&mut suspect_attribute[attribute], true);
                }
            }
        }
        for (id, rule) in grammar.rules.iter_enumerated() {
            if suspect[id] && self.can_force(rule) {
                (self.rules[id].is_forced, self.rules[id].shape) = (true, Shape::Computed);
                match rule.target {
                    // Each production of the start symbol has the default, and any one will do.
                    Target::RootInherited(attribute)
                        if self.root_inherited(attribute) != Some(id) => {}
                    Target::RootInherited(_) => self.forced_at_root.push(id),
                    _ => self.productions[rule.production].forced.push(id),
                }
            }
        }
    }

    /// Marks all that the conditions, the forced rules and the built children depend on.
    pub(super) fn mark_checked(&mut self, uses: &TiVec<RuleId, Uses>) {
        let graph = dependencies(&self.grammar, uses);
        let roots = self.productions.iter().flat_map(|it| [&it.conditions, &it.forced, &it.trees]);
        let roots = roots.flatten().chain(&self.forced_at_root);
        for vertex in tinsel_graph::reach(&graph, roots.map(|rule| usize::from(*rule))).order {
            if let Some(rule) = self.rules.raw.get_mut(vertex) {
                rule.is_checked = true;
            }
        }
    }

    /// The rules that may fail, lie on a cycle or diverge by themselves.
    fn suspects(&mut self, may_cycle: &[RuleId]) -> TiVec<RuleId, bool> {
        let failures = Failures::new(self);
        let own_trouble = |(id, rule): (RuleId, &Rule)| {
            let recurs = self.components.is_recursive[id];
            self.rules[id].shape == Shape::Computed
                && (failures.risk(&rule.body.expr).repeated_if(recurs) == Risk::Fails
                    || recurs && self.bottom(id).is_some())
        };
        let mut suspect: TiVec<_, _> =
            self.grammar.rules.iter_enumerated().map(own_trouble).collect();
        for &id in may_cycle {
            if matches!(self.rules[id].shape, Shape::Constant(_)) {
                continue;
            }
            if !self.is_straight(id) {
                (suspect[id], self.rules[id].shape) = (true, Shape::Computed);
            } else if self.grammar.rules[id].origin == Origin::Written {
                // The message for a cycle names each equation that the author wrote on it.
                self.rules[id].shape = Shape::Computed;
            }
        }
        suspect
    }

    /// Whether the rule only copies a value down the tree or up. Each cycle has a
    /// rule that does more, and forcing that one finds the cycle.
    fn is_straight(&self, id: RuleId) -> bool {
        let kind = |attribute: AttributeId| self.grammar.attributes[attribute].kind;
        match (&self.rules[id].shape, &self.grammar.rules[id].target) {
            (Shape::Copy(Source::Own(source)), Target::Inherited(..) | Target::Thread(..)) => {
                kind(*source) == AttributeKind::Inherited
            }
            (Shape::Copy(Source::Child(_, source)), Target::Synthesized(_)) => {
                kind(*source) == AttributeKind::Synthesized
            }
            _ => false,
        }
    }

    /// A `let` counts only where it is read, a parameterized attribute has no arguments to run
    /// with, and a condition runs anyway.
    fn can_force(&self, rule: &Rule) -> bool {
        match rule.target {
            Target::Local(_) => rule.origin == Origin::Emit,
            Target::Condition => false,
            // It repeats a condition, for `has_errors`.
            Target::Contribution(_) if rule.origin == Origin::Implicit => false,
            _ => defined(rule).is_none_or(|it| self.grammar.attributes[it].parameters.is_empty()),
        }
    }
}
