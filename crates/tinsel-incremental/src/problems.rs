//! Gathers a document's problems.
//!
//! [`Task::Checks`] runs the conditions and forced rules of one unit. The engine keeps what the units
//! of a document have found, and asks again only those that an edit has reached.

use tinsel_engine::{Aspects, Key, Node, Outcome, Trouble};
use tinsel_grammar::{RuleId, Target};
use tinsel_rules::meaning::CycleTracer;
use tinsel_rules::{Problem, Value};

use crate::attribution::{child_id, production_id};
use crate::reader::Reader;
use crate::task::Task;

/// An opaque element of the list that [`Task::Checks`] gives.
#[derive(PartialEq)]
enum Finding {
    Problem(Problem),
    /// Leads to a cycle. Many may lead to one, so it is followed only when all are known.
    Waits(Key),
}

/// What the checks of one unit have found.
pub struct UnitProblems {
    pub problems: Vec<Problem>,
    /// If they are all reports: a value that keeps its address for as long as they stay the same.
    pub source: Option<Value>,
}

impl<'a> Reader<'_, 'a, '_> {
    pub(crate) fn checks(&mut self, unit: Node<'a>) -> Value {
        if self.language.forwards && self.task(unit, Task::Replaced, None) == Ok(Value::True) {
            return Value::EmptyList;
        }
        self.context.look_at_unit(Aspects::NONE);
        let (mut findings, mut stack) = (Vec::new(), vec![unit]);
        while let Some(node) = stack.pop() {
            if node != unit && node.is_unit() {
                continue;
            }
            if !node.is_segment() {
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
                _ => self.force(node, Task::Rule(rule), (node, rule), findings),
            }
        }
        if !self.language.may_be_forced_from_above(node) {
            return;
        }
        let Some(parent) = self.context.parent(node) else {
            for &rule in program.forced_at_root() {
                self.force(node, Task::Rule(rule), (node, rule), findings);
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
                self.force(at, task, (parent, rule), findings);
            }
        }
    }

    fn check_rule(&mut self, node: Node<'a>, rule: RuleId, findings: &mut Vec<Finding>) {
        let is_stuck = self.run(node, rule, None, None).is_err();
        findings.extend(self.reports.drain(..).map(|it| Finding::Problem(Problem::Report(it))));
        let (fault, stuck) = (self.fault.take(), self.stuck.take());
        let trouble = if is_stuck { stuck } else { fault };
        findings.extend(trouble.map(|trouble| finding(&trouble, node, rule)));
    }

    fn force(
        &mut self,
        at: Node<'a>,
        task: Task,
        (node, rule): (Node<'a>, RuleId),
        findings: &mut Vec<Finding>,
    ) {
        let trouble = self.context.read(at, task.slot(), None).trouble;
        findings.extend(trouble.map(|trouble| finding(&trouble, node, rule)));
    }

    /// Whether some ancestor of a unit forwards.
    pub(crate) fn is_replaced(&mut self, unit: Node<'a>) -> bool {
        let mut node = unit;
        while let Some(parent) = self.context.parent(node) {
            if self.language.production(parent).forward.is_some() {
                return true;
            } else if parent.is_unit() {
                return self.task(parent, Task::Replaced, None) == Ok(Value::True);
            }
            node = parent;
        }
        false
    }

    pub(crate) fn problems(&mut self, document: Node<'a>) -> Vec<Problem> {
        self.unit_problems(document, |_| false).into_iter().flat_map(|it| it.problems).collect()
    }

    /// Leaves out the units whose [`UnitProblems::source`] has an address that is known.
    pub(crate) fn unit_problems(
        &mut self,
        document: Node<'a>,
        mut is_known: impl FnMut(u64) -> bool,
    ) -> Vec<UnitProblems> {
        let (mut all, mut cycles) = (Vec::new(), CycleTracer::default());
        let is_wanted = |it: &Outcome| it.trouble.is_some() || !is_known(it.value.address());
        for Outcome { value, trouble } in
            self.context.findings(document, Task::Checks.slot(), is_wanted)
        {
            let (mut problems, mut are_reports) = (Vec::new(), trouble.is_none());
            if let Some(Trouble::Fault(fault)) = trouble.as_deref() {
                problems.push(Problem::Fault(fault.clone()));
            }
            for finding in value.elements().filter_map(Value::as_opaque::<Finding>) {
                are_reports &= matches!(finding, Finding::Problem(Problem::Report(_)));
                problems.extend(match finding {
                    Finding::Problem(problem) => Some(problem.clone()),
                    Finding::Waits(key) => self.cycle_from(key.clone(), &mut cycles),
                });
            }
            all.push(UnitProblems { source: are_reports.then_some(value), problems });
        }
        all
    }

    /// Follows what occurrences wait on, to a cycle that has not been found yet.
    fn cycle_from(&mut self, key: Key, cycles: &mut CycleTracer<Key>) -> Option<Problem> {
        let forest = self.context.forest();
        let cycle = cycles.trace(key, |key| {
            let node = forest.get(key.node)?;
            let outcome = self.context.read(node, key.slot, key.argument.as_ref());
            let Some(Trouble::Waits(next)) = outcome.trouble.as_deref() else { return None };
            Some(next.clone())
        })?;
        let members =
            cycle.iter().filter_map(|key| Some((forest.get(key.node)?, Task::of(key.slot))));
        let rules = members.filter_map(|(node, task)| match task {
            Task::Rule(rule) => Some((node, rule)),
            Task::Element(rule) => Some((node.parent()?, rule)),
            Task::Contributions(collection, _) => self.stuck_contribution(node, collection),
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
