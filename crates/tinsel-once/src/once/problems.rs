//! A document's problems: what its conditions and forced rules give.

use tinsel_grammar::{ChildId, ProductionId, RuleId, Target};
use tinsel_rules::fixpoint::{Blocked, Outcome};
use tinsel_rules::meaning::{CycleTracer, only_node, passes, run_rule};
use tinsel_rules::{Completion, Eval, NodeRef, Problem, Shape};

use super::batches::BATCH;
use super::forgetting::Wake;
use super::memo::{Arguments, Cell, Kind, Task};
use super::{Frame, State};
use crate::Detail;
use crate::routes::Route;
use crate::tree::{NodeId, Part};

#[derive(Default)]
pub(super) struct Found {
    pub(super) problems: Vec<Problem>,
    cycles: CycleTracer<Task>,
}

impl State<'_> {
    pub(super) fn problems(&mut self, root: NodeId) -> Vec<Problem> {
        let (program, mut found) = (self.program, Found::default());
        for rule in program.forced_at_root() {
            self.force(root, *rule, &mut found);
        }
        let (mut batches, mut subtrees) = (std::mem::take(&mut self.batches), vec![root]);
        while let Some(subtree) = subtrees.pop() {
            let mut wake = Wake::default();
            for range in self.tree.counted(subtree) {
                for start in range.clone().step_by(BATCH) {
                    let end = range.end.min(start + BATCH as u32);
                    let highest = batches.sort(&self.tree, start..end);
                    self.tree.prefetch(NodeId(start), NodeId(end - 1));
                    self.memo.prefetch(self.tree.node(NodeId(end - 1)).first_cell..highest);
                    while let Some((production, nodes)) = batches.next_group() {
                        self.visit(production, nodes, &mut subtrees, &mut found);
                    }
                    if self.tables.detail == Detail::Lean {
                        wake.pass(highest, &mut self.memo);
                    }
                }
            }
        }
        self.batches = batches;
        found.problems
    }

    /// Finds the problems at some nodes of one production, and adds their built children to `subtrees`.
    fn visit(
        &mut self,
        production: ProductionId,
        nodes: &[NodeId],
        subtrees: &mut Vec<NodeId>,
        found: &mut Found,
    ) {
        let program = self.program;
        let twins = &self.tables.twins;
        if twins.keys[production].is_some() {
            self.check_twins(production, nodes, found);
        }
        for &rule in program.conditions(production).iter().filter(|it| !twins.is_placeless[**it]) {
            self.check_all(nodes, rule, found);
        }
        for &rule in program.forced(production).iter().chain(program.trees(production)) {
            nodes.iter().for_each(|node| self.force(*node, rule, found));
        }
        for &rule in program.trees(production) {
            let tops = nodes.iter().filter_map(|node| self.rule(*node, rule).ok()?.as_node());
            subtrees.extend(tops.map(NodeId::from));
        }
    }

    /// Runs the placeless conditions at one node of each row, and at its twins only if some fail.
    fn check_twins(&mut self, production: ProductionId, nodes: &[NodeId], found: &mut Found) {
        let (conditions, twins) = (self.program.conditions(production), &self.tables.twins);
        let mut rows = std::mem::take(&mut self.passed_rows);
        let first_cell = |node: NodeId| self.tree.node(node).first_cell;
        let (known, (fresh, repeated)) = (found.problems.len(), rows.part(nodes, first_cell));
        let placeless = conditions.iter().filter(|it| twins.is_placeless[**it]);
        placeless.clone().for_each(|&rule| self.check_all(fresh, rule, found));
        if found.problems.len() > known {
            placeless.for_each(|&rule| self.check_all(repeated, rule, found));
            rows.forget(nodes.iter().map(|&node| self.tree.node(node).first_cell));
        }
        self.passed_rows = rows;
    }

    /// Runs a condition. Nothing reads one, so it has no memo.
    pub(super) fn check(&mut self, node: NodeId, rule: RuleId, found: &mut Found) {
        if let Some(problems) = self.checked.get(&(node, rule)) {
            return found.problems.extend_from_slice(problems);
        }
        self.frame = Frame::at(0);
        let value = self.run(node, rule, None, &[]);
        self.report_on(node, rule, value, found);
    }

    /// [`State::check`] at each node, without what only traces and the static strategies need.
    #[inline(never)]
    fn check_all(&mut self, nodes: &[NodeId], rule: RuleId, found: &mut Found) {
        if self.observer.is_some() || !self.checked.is_empty() {
            return nodes.iter().for_each(|node| self.check(*node, rule, found));
        }
        self.frame = Frame::at(0);
        let guard = self.program.guard(rule);
        for &node in nodes {
            if guard.is_some_and(|it| passes(self, node, it)) && !self.frame.fault.is_some() {
                continue;
            }
            let Completion { value, fault } = run_rule(self, node, rule, None, &[]);
            if let Some(failure) = fault {
                self.fail(node, rule, *failure);
            }
            if value.is_err() || self.frame.fault.is_some() || !self.reports.is_empty() {
                self.report_on(node, rule, value, found);
            }
        }
    }

    /// Takes the reports and the fault of a condition that has ended.
    #[inline(never)]
    fn report_on(&mut self, node: NodeId, rule: RuleId, value: Eval, found: &mut Found) {
        found.problems.extend(self.reports.drain(..).map(Problem::Report));
        let fault = self.frame.fault.take();
        self.explain(node, rule, self.outcome((value, fault)), found);
    }

    /// Evaluates a rule, for each element if it differs for them.
    pub(super) fn force(&mut self, node: NodeId, rule: RuleId, found: &mut Found) {
        let task = match (&self.grammar.rules[rule].target, self.routes.of_rule[rule]) {
            _ if *self.program.shape(rule) != Shape::Computed => return,
            (&Target::Inherited(child, _), _) if self.program.is_per_element(rule) => {
                for element in
                    Vec::from_iter(self.tree.elements(node, child).filter_map(Part::node))
                {
                    let task = self.memo.hashed_task(element, Kind::Element(rule), &[]);
                    self.force_task(node, rule, task, found);
                }
                return;
            }
            (&Target::Inherited(child, _), _) if !self.is_present(node, child) => return,
            (_, Route::Column(_, column)) => {
                let cell = self.tree.node(node).first_cell + u32::from(column);
                Task { node, kind: Kind::Rule(rule), cell, arguments: Arguments::None }
            }
            _ => self.memo.hashed_task(node, Kind::Rule(rule), &[]),
        };
        self.force_task(node, rule, task, found);
    }

    fn is_present(&mut self, node: NodeId, child: ChildId) -> bool {
        self.tree.elements(node, child).any(|part| part.node().is_some())
            || matches!(only_node(self, node, child), Ok(Some(_)))
    }

    fn force_task(&mut self, node: NodeId, rule: RuleId, task: Task, found: &mut Found) {
        let cell = task.cell;
        _ = self.demand(task);
        if let Cell::Troubled(outcome) = self.memo.cell(cell) {
            self.explain(node, rule, (**outcome).clone(), found);
        }
    }

    #[cold]
    fn explain(&self, node: NodeId, rule: RuleId, outcome: Outcome<Task>, found: &mut Found) {
        let problem = match outcome.value {
            Ok(_) => outcome.fault.map(|fault| Problem::Fault((*fault).clone())),
            Err(Blocked::On(task)) => self.trace(task, &mut found.cycles).map(Problem::Cycle),
            Err(Blocked::Diverged) => Some(Problem::Diverges(node.into(), rule)),
        };
        found.problems.extend(problem);
    }

    /// The cycle that a task waits on, unless it was found before.
    fn trace(&self, task: Task, cycles: &mut CycleTracer<Task>) -> Option<Vec<(NodeRef, RuleId)>> {
        let cycle = cycles.trace(task, |task| match self.memo.cell(task.cell) {
            Cell::Troubled(outcome) if let Err(Blocked::On(next)) = &outcome.value => {
                Some(next.clone())
            }
            _ => None,
        })?;
        let runs_at = |task: &Task| match task.kind {
            Kind::Element(_) => self.tree.parent(task.node),
            _ => Some(task.node),
        };
        Some(cycle.iter().filter_map(|task| Some((runs_at(task)?.into(), task.rule()?))).collect())
    }
}
