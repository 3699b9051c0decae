//! Gathers a document's problems.
//!
//! [`Task::Checks`] runs the conditions and forced rules of one unit, and [`Task::Nested`] joins
//! those of the units inside. Each has a single reader, the `Nested` above it, so an edit retires
//! them along the path to the root, and writes nothing.

use tinsel_engine::{Child, Key, Node, Readers, Trouble};
use tinsel_grammar::{RuleId, Target};
use tinsel_rules::meaning::CycleTracer;
use tinsel_rules::{Problem, Value};

use crate::attribution::{child_id, production_id};
use crate::reader::Reader;
use crate::task::Task;

/// An opaque element of the lists that the two tasks give.
#[derive(PartialEq)]
enum Finding {
    Problem(Problem),
    /// Leads to a cycle. Many may lead to one, so it is followed only when all are known.
    Waits(Key),
}

impl<'a> Reader<'_, 'a, '_> {
    pub(crate) fn checks(&mut self, unit: Node<'a>) -> Value {
        let mut findings = Vec::new();
        let mut stack = vec![unit];
        while let Some(node) = stack.pop() {
            if node != unit && node.is_unit() {
                continue;
            }
            if !node.is_run() {
                self.check_node(node, &mut findings);
            }
            // A built child that is stuck has a forced rule, which says why.
            _ = self.push_counted_children(node, true, &mut stack);
            self.stuck = None;
            if let Some(Trouble::Fault(fault)) = self.fault.take().as_deref() {
                findings.push(Finding::Problem(Problem::Fault(fault.clone())));
            }
        }
        Value::list(findings.into_iter().map(Value::opaque))
    }

    fn check_node(&mut self, node: Node<'a>, findings: &mut Vec<Finding>) {
        let (program, rules) = (self.language.program(), &self.language.grammar().rules);
        for &rule in program.conditions(production_id(node)) {
            self.check_rule(node, rule, findings);
        }
        for &rule in program.forced(production_id(node)) {
            match rules[rule].target {
                // The children see to it, so that it counts only if there are any.
                Target::Inherited(..) | Target::Condition => {}
                Target::Contribution(_) => self.check_rule(node, rule, findings),
                _ => self.force(node, Task::Rule(rule), (node, rule), Readers::Near, findings),
            }
        }
        let Some(parent) = node.parent() else {
            for &rule in program.forced_at_root() {
                self.force(node, Task::Rule(rule), (node, rule), Readers::Any, findings);
            }
            return;
        };
        for &rule in program.forced(production_id(parent)) {
            if matches!(rules[rule].target, Target::Inherited(child, _) if child == child_id(node))
            {
                let (at, task) = if program.is_per_element(rule) {
                    (node, Task::Element(rule))
                } else {
                    (parent, Task::Rule(rule))
                };
                self.force(at, task, (parent, rule), Readers::Any, findings);
            }
        }
    }

    fn check_rule(&mut self, node: Node<'a>, rule: RuleId, findings: &mut Vec<Finding>) {
        let is_stuck = self.run(node, rule, None, None).is_err();
        findings.extend(self.reports.drain(..).map(Problem::Report).map(Finding::Problem));
        let (fault, stuck) = (self.fault.take(), self.stuck.take());
        let trouble = if is_stuck { stuck } else { fault };
        findings.extend(trouble.map(|trouble| finding(&trouble, node, rule)));
    }

    fn force(
        &mut self,
        at: Node<'a>,
        task: Task,
        (node, rule): (Node<'a>, RuleId),
        reader: Readers,
        findings: &mut Vec<Finding>,
    ) {
        let trouble = self.context.read(at, task.slot(), None, reader).trouble;
        findings.extend(trouble.map(|trouble| finding(&trouble, node, rule)));
    }

    pub(crate) fn nested(&mut self, unit: Node<'a>) -> Value {
        let mut findings = Value::EmptyList;
        let mut stack = vec![unit];
        while let Some(node) = stack.pop() {
            if node != unit && node.is_unit() {
                findings = findings.append(&self.findings(node));
            } else if node.holds_units()
                && (node.is_run() || self.language.production(node).forward.is_none())
            {
                stack.extend(node.entries().filter_map(|entry| match entry {
                    Child::Node(below) | Child::Run(below) => Some(below),
                    Child::Token { .. } | Child::Missing(_) => None,
                }));
            }
        }
        findings
    }

    /// Those of a unit's whole subtree. The inner ones come first, so that what a deep tree
    /// synthesizes is there by the time it is needed.
    fn findings(&mut self, unit: Node<'a>) -> Value {
        let tasks = [unit.holds_units().then_some(Task::Nested), Some(Task::Checks)];
        tasks.into_iter().flatten().fold(Value::EmptyList, |findings, task| {
            let outcome = self.context.read(unit, task.slot(), None, Readers::Near);
            match outcome.trouble.as_deref() {
                Some(Trouble::Fault(fault)) => {
                    findings.push(Value::opaque(Finding::Problem(Problem::Fault(fault.clone()))))
                }
                _ => findings.append(&outcome.value),
            }
        })
    }

    pub(crate) fn problems(&mut self, root: Node<'a>) -> Vec<Problem> {
        let findings = self.findings(root);
        let mut cycles = CycleTracer::default();
        let findings = findings.elements().filter_map(Value::as_opaque::<Finding>);
        findings
            .filter_map(|finding| match finding {
                Finding::Problem(problem) => Some(problem.clone()),
                Finding::Waits(key) => self.cycle_from(key.clone(), &mut cycles),
            })
            .collect()
    }

    /// Follows what occurrences wait on, to a cycle that has not been found yet.
    fn cycle_from(&mut self, key: Key, cycles: &mut CycleTracer<Key>) -> Option<Problem> {
        let forest = self.context.forest();
        let cycle = cycles.trace(key, |key| {
            let node = forest.get(key.node)?;
            let outcome = self.context.read(node, key.slot, key.argument.as_ref(), Readers::Near);
            let Some(Trouble::Waits(next)) = outcome.trouble.as_deref() else { return None };
            Some(next.clone())
        })?;
        let members =
            cycle.iter().filter_map(|key| forest.get(key.node).zip(Task::exactly(key.slot)));
        let rules = members.filter_map(|(node, task)| match task {
            Task::Rule(rule) => Some((node, rule)),
            Task::Element(rule) => Some((node.parent()?, rule)),
            Task::Contributions(collection) => self.stuck_contribution(node, collection),
            _ => None,
        });
        Some(Problem::Cycle(rules.map(|(node, rule)| (node.id().into(), rule)).collect()))
    }
}

fn finding(trouble: &Trouble, node: Node<'_>, rule: RuleId) -> Finding {
    match trouble {
        Trouble::Fault(fault) => Finding::Problem(Problem::Fault(fault.clone())),
        Trouble::Waits(key) => Finding::Waits(key.clone()),
        Trouble::Diverged => Finding::Problem(Problem::Diverges(node.id().into(), rule)),
    }
}
