//! Running tasks.
//!
//! A task runs inside the rule that reads it. Where that gets too deep, the innermost task is
//! *suspended*, and so is each one around it, as if it were stuck. The nearest task that cannot be
//! suspended then runs them again from the inside out. A task that runs again cannot be suspended
//! itself, so none runs more than twice, and a chain of a million links takes no more native stack
//! than a short one. Suspended tasks count as running, so cycles are found as by plain recursion.
//!
//! The occurrences of a circular attribute start out as any others, since most lie on no cycle. Only
//! when one is read while it runs does an [`Iteration`] start, from that one. It finds the least
//! fixed point of all that it reaches, the running ones too, and stores it. Those then end with
//! what is stored.

use std::mem;
use std::sync::Arc;

use tinsel_grammar::{ChildId, RuleId, Target};
use tinsel_rules::fixpoint::{Blocked, Iteration, Outcome};
use tinsel_rules::meaning::{self, Aspect, Evaluator, run_rule};
use tinsel_rules::{
    Completion, ComponentId, Eval, Failure, Fault, FaultKind, NodeRef, Shape, Stuck, Value,
    with_stack,
};

use super::memo::{Arguments, Cell, Kind, Task};
use super::{Computed, Frame, State};
use crate::tree::NodeId;

/// How many tasks run inside each other before they are suspended.
const MAX_DEPTH: u16 = 50 * GUARD_INTERVAL;
/// Deeper than this, an occurrence of a circular attribute starts an iteration, which needs no stack
/// and knows when arguments grow without end.
const MAX_PLAIN_DEPTH: u16 = MAX_DEPTH - GUARD_INTERVAL;
/// The depth and the native stack are checked at least at the multiples of this.
const GUARD_INTERVAL: u16 = 8;

impl<'a> State<'a> {
    #[inline(never)]
    pub(super) fn demand(&mut self, task: Task) -> Eval {
        match self.memo.cell(task.cell) {
            Cell::Empty => {}
            Cell::Dropped => self.memo.miss(task.cell),
            _ => return self.recall(task),
        }
        self.start(task)
    }

    /// [`State::demand`], without all that the most common kind of task does not need.
    #[inline(never)]
    pub(super) fn demand_rule(&mut self, node: NodeId, rule: RuleId, cell: u32) -> Eval {
        let task = move || Task { node, kind: Kind::Rule(rule), cell, arguments: Arguments::None };
        let depth = self.frame.depth + 1;
        let is_plain = self.routes.is_ordinary[rule]
            && !depth.is_multiple_of(GUARD_INTERVAL)
            && self.observer.is_none();
        if !is_plain || !self.memo.claim(cell) {
            return self.demand_shared(task());
        }
        // Field by field, since a copy of the whole frame would wait for these stores.
        self.frame.depth = depth;
        let (was_iterated, outer_fault) =
            (mem::take(&mut self.frame.is_iterated), mem::take(&mut self.frame.fault));
        let Completion { value, fault } = run_rule(self, node, rule, None, &[]);
        if let Some(failure) = fault {
            self.fail(node, rule, *failure);
        }
        (self.frame.depth, self.frame.is_iterated) = (depth - 1, was_iterated);
        match (value, mem::replace(&mut self.frame.fault, outer_fault).take()) {
            (Ok(value), None) => {
                self.memo.fill(cell, &value);
                Ok(value)
            }
            result => self.conclude_slowly(task(), result),
        }
    }

    /// Reads a task that has started.
    #[inline(never)]
    fn recall(&mut self, task: Task) -> Eval {
        match self.memo.cell(task.cell) {
            Cell::Done(value) => Ok(value.clone()),
            Cell::Troubled(outcome) => self.receive(task, (**outcome).clone()),
            Cell::Empty | Cell::Dropped | Cell::Running => match self.component(&task) {
                Some(component) => self.read_iterated(component, task),
                None => self.block(Blocked::On(task)),
            },
        }
    }

    /// Passes an outcome on to the task that is running.
    fn receive(&mut self, task: Task, outcome: Outcome<Task>) -> Eval {
        match outcome.value {
            Ok(value) => {
                if let Some(fault) = outcome.fault {
                    self.frame.fault.take_over(self.program, task.rule(), fault);
                }
                Ok(value)
            }
            Err(Blocked::On(_)) => self.block(Blocked::On(task)),
            Err(Blocked::Diverged) => self.block(Blocked::Diverged),
        }
    }

    fn block(&mut self, blocked: Blocked<Task>) -> Eval {
        self.blocked = blocked;
        Err(Stuck)
    }

    #[inline(always)]
    fn start(&mut self, task: Task) -> Eval {
        if let Some(component) = self.component(&task)
            && (self.frame.depth >= MAX_PLAIN_DEPTH
                || self.iteration.as_ref().is_some_and(|(current, _)| *current == component))
        {
            return self.read_iterated(component, task);
        }
        self.memo.claim(task.cell);
        self.calls += task.calls();
        if self.frame.depth + 1 == MAX_DEPTH {
            self.suspended.push(task);
            return Err(Stuck);
        }
        let (value, fault) = self.perform(&task, Frame::at(self.frame.depth + 1));
        match (value, fault) {
            (Ok(value), None) if self.memo.fill(task.cell, &value) => {
                self.calls -= task.calls();
                Ok(value)
            }
            result => self.conclude_slowly(task, result),
        }
    }

    #[cold]
    fn conclude_slowly(&mut self, task: Task, result: Performed) -> Eval {
        self.conclude(task.clone(), result);
        if !self.suspended.is_empty() {
            if self.frame.depth > 0 {
                return Err(Stuck);
            }
            self.resume();
        }
        self.recall(task)
    }

    fn conclude(&mut self, task: Task, result: Performed) {
        if self.suspended.is_empty() {
            self.calls -= task.calls();
            if let Cell::Running = self.memo.cell(task.cell) {
                let bottom = task.rule().and_then(|rule| self.program.bottom(rule));
                self.memo.store(task.cell, self.outcome(result).or_bottom(bottom));
            }
        } else {
            self.suspended.push(task);
        }
    }

    /// Finishes the suspended tasks.
    fn resume(&mut self) {
        let mut waiting = Vec::new();
        loop {
            // The innermost of those just suspended has not run yet.
            let depth = u16::from(!self.suspended.is_empty());
            waiting.extend(self.suspended.drain(..).rev());
            let Some(task) = waiting.pop() else { return };
            let result = self.perform(&task, Frame::at(depth));
            self.conclude(task, result);
        }
    }

    pub(super) fn outcome(&self, (value, fault): Performed) -> Outcome<Task> {
        match value {
            Ok(value) => Outcome { value: Ok(value), fault },
            Err(Stuck) => Outcome { value: Err(self.blocked.clone()), fault: None },
        }
    }

    #[inline]
    fn component(&self, task: &Task) -> Option<ComponentId> {
        match task.kind {
            Kind::Rule(rule) | Kind::Element(rule) => self.program.component(rule),
            Kind::Link(thread) => match self.grammar.rules[thread].target {
                Target::Thread(_, attribute) => self.program.attribute_component(attribute),
                _ => unreachable!("a link is of a thread rule"),
            },
            Kind::Collection(attribute)
            | Kind::Relay(attribute)
            | Kind::List(_, attribute)
            | Kind::Gather(attribute)
            | Kind::GatherAll(attribute) => self.program.attribute_component(attribute),
            Kind::References(_) | Kind::Texts(_) => None,
        }
    }

    /// Components form no cycle, so iterations nest no deeper than there are components.
    #[inline(never)]
    fn read_iterated(&mut self, component: ComponentId, task: Task) -> Eval {
        let bottom = task.rule().and_then(|rule| self.program.bottom(rule));
        if let Some((_, iteration)) =
            self.iteration.as_mut().filter(|(current, _)| *current == component)
        {
            let outcome = iteration.read(task.clone(), bottom).clone();
            return self.receive(task, outcome);
        }
        let iteration = Iteration::new(task.clone(), bottom, self.program.limits());
        let outer = self.iteration.replace((component, Box::new(iteration)));
        while let Some(member) =
            self.iteration.as_mut().and_then(|(_, iteration)| iteration.next_key())
        {
            let result = self.perform(&member, Frame { is_iterated: true, ..Frame::at(0) });
            let outcome = self.outcome(result);
            self.iteration.as_mut().expect("it is still the current one").1.finish(outcome);
        }
        let (_, iteration) =
            mem::replace(&mut self.iteration, outer).expect("it is still the current one");
        for (member, outcome) in iteration.into_outcomes() {
            self.memo.store(member.cell, outcome);
        }
        self.recall(task)
    }

    #[inline(always)]
    fn perform(&mut self, task: &Task, frame: Frame) -> Performed {
        let outer = mem::replace(&mut self.frame, frame);
        let (node, arguments) = (task.node, task.arguments.as_slice());
        let parent = |this: &Self| this.tree.parent(node).expect("an element has a parent");
        let is_guarded = self.frame.depth % GUARD_INTERVAL <= 1;
        let mut perform = || match task.kind {
            Kind::Rule(rule) => self.run(node, rule, None, arguments),
            Kind::Element(rule) => self.run(parent(self), rule, Some(node), arguments),
            Kind::Collection(attribute) => self.collection(node, attribute),
            Kind::Link(thread) => meaning::chain_end(self, parent(self), thread, Some(node)).1,
            Kind::Relay(attribute) => self.attribute(node, attribute, arguments),
            Kind::List(child, attribute) => {
                meaning::list(self, node, child, Aspect::Attribute(attribute, arguments))
            }
            Kind::References(child) => meaning::list(self, node, child, Aspect::Reference),
            Kind::Texts(child) => meaning::list(self, node, child, Aspect::Text),
            Kind::Gather(attribute) => self.gather(Some(node), attribute),
            Kind::GatherAll(attribute) => self.gather(None, attribute),
        };
        let value = if is_guarded {
            with_stack(&mut perform as &mut dyn FnMut() -> Eval)
        } else {
            perform()
        };
        (value, mem::replace(&mut self.frame, outer).fault.take())
    }

    /// Runs a rule in the current frame.
    #[inline(always)]
    pub(super) fn run(
        &mut self,
        node: NodeId,
        rule: RuleId,
        element: Option<NodeId>,
        arguments: &[Value],
    ) -> Eval {
        if !arguments.is_empty()
            && let Some(excess) = self.excess_of_calls()
        {
            return self.exceed(node, rule, Failure { code: FaultKind::Limit, message: excess });
        }
        let contributed = self.contributions.len();
        let Completion { value, fault } = run_rule(self, node, rule, element, arguments);
        if let Some(failure) = fault {
            self.fail(node, rule, *failure);
        }
        let value = match self.grammar.rules[rule].target {
            Target::Tree(child) => self.graft(node, rule, child, value?),
            Target::Contribution(_) => value.and(Ok(self.take_contributions(contributed))),
            _ => value,
        };
        if let (Some(_), Ok(value)) = (&self.observer, &value) {
            let element = element.map(NodeRef::from);
            self.observe(Computed { node: node.into(), rule, element, arguments, value });
        }
        value
    }

    #[cold]
    fn observe(&mut self, computed: Computed) {
        if let Some(observer) = &mut self.observer
            && *self.program.shape(computed.rule) == Shape::Computed
        {
            observer(computed);
        }
    }

    #[inline]
    fn excess_of_calls(&self) -> Option<String> {
        let limits = self.program.limits();
        if self.calls > limits.depth { Some(limits.too_deep()) } else { self.crowding() }
    }

    fn crowding(&self) -> Option<String> {
        let (parsed, built) = (self.memo.parsed_nodes, self.tree.len() - self.memo.parsed_nodes);
        self.program.limits().crowding(self.memo.hashed_len(), built, parsed)
    }

    #[inline(never)]
    fn graft(&mut self, node: NodeId, rule: RuleId, child: ChildId, tree: Value) -> Eval {
        let Some(term) = tree.as_tree() else { return Ok(Value::Unknown) };
        let key = (node, child, tree.clone());
        if let Some(top) = self.grafts.get(&key) {
            return Ok(Value::Node((*top).into()));
        }
        let (limits, nesting) = (self.program.limits(), self.tree.nesting(node));
        if let Some(failure) = meaning::refuse_graft(limits, nesting, || self.crowding()) {
            return self.exceed(node, rule, failure);
        }
        let top = Arc::make_mut(&mut self.tree).graft(node, child, term);
        self.memo.grow(&self.tree);
        self.grafts.insert(key, top);
        Ok(Value::Node(top.into()))
    }

    #[cold]
    fn exceed(&mut self, node: NodeId, rule: RuleId, failure: Failure) -> Eval {
        self.fail(node, rule, failure);
        Ok(Value::Unknown)
    }

    #[cold]
    pub(super) fn fail(&mut self, node: NodeId, rule: RuleId, failure: Failure) {
        self.frame.fault.fail(|| Arc::new(failure.at(node.into(), rule)));
    }
}

/// A task's value and fault. If it is stuck, [`State::blocked`] says why.
pub(super) type Performed = (Eval, Option<Arc<Fault>>);

impl Task {
    #[inline]
    pub(super) fn rule(&self) -> Option<RuleId> {
        if let Kind::Rule(rule) | Kind::Element(rule) = self.kind { Some(rule) } else { None }
    }

    /// What it counts toward [`State::calls`].
    #[inline]
    fn calls(&self) -> u32 {
        u32::from(!matches!(self.arguments, Arguments::None))
    }
}
