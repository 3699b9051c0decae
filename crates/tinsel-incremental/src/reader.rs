//! Computes one task: reads other occurrences, and keeps what went wrong on the way.

use std::sync::Arc;

use tinsel_engine::{Context, Key, Node, NodeId, Outcome, Readers, Slot, Trouble};
use tinsel_grammar::{AttributeId, RuleId};
use tinsel_rules::{Eval, NodeRef, Stuck, Value};

use crate::attribution::{Attribution, RuleRun};
use crate::explain::Read;
use crate::host::{Effects, RuleHost};
use crate::resolve::{Equation, Resolved, Step};
use crate::task::Task;

pub(crate) struct Reader<'r, 'a, 's> {
    pub(crate) language: &'r Attribution,
    pub(crate) context: &'r mut Context<'a, 's>,
    /// The first fault that is this task's to report.
    pub(crate) fault: Option<Arc<Trouble>>,
    /// Why the first read that gave [`Stuck`] did.
    pub(crate) stuck: Option<Arc<Trouble>>,
    /// What rules read, while one is being explained.
    pub(crate) trail: Option<Vec<Read>>,
    /// The last light `let`, which a node's checks tend to share.
    light: Option<(Node<'a>, RuleId, Value)>,
}

/// The arguments of a parameterized attribute, as the one argument of a slot.
pub(crate) fn pack(arguments: &[Value]) -> Option<Value> {
    match arguments {
        [] => None,
        [only] => Some(only.clone()),
        _ => Some(Value::tuple(arguments.iter().cloned())),
    }
}

impl<'r, 'a, 's> Reader<'r, 'a, 's> {
    pub(crate) fn new(language: &'r Attribution, context: &'r mut Context<'a, 's>) -> Self {
        Reader { language, context, fault: None, stuck: None, trail: None, light: None }
    }

    pub(crate) fn compute(
        mut self,
        node: Node<'a>,
        slot: Slot,
        argument: Option<&Value>,
    ) -> Outcome {
        let task = Task::of(slot);
        let value = match argument {
            Some(key) if Task::is_lookup(slot) => {
                self.task(node, task, None, Readers::Any).map(|table| table.lookup(key))
            }
            _ => self.perform(node, task, argument),
        };
        match value {
            Ok(value) => Outcome { value, trouble: self.fault },
            Err(Stuck) => {
                match (self.stuck.as_deref(), tinsel_engine::Semantics::bottom(self.language, slot))
                {
                    (Some(Trouble::Waits(_)), Some(bottom)) => bottom.clone().into(),
                    _ => Outcome { value: Value::Unknown, trouble: self.stuck },
                }
            }
        }
    }

    #[inline]
    fn perform(&mut self, node: Node<'a>, task: Task, argument: Option<&Value>) -> Eval {
        match task {
            Task::Rule(rule) => self.run(node, rule, None, argument, &mut Effects::default()),
            Task::Element(rule) => {
                let parent = node.parent().expect("an element has a parent");
                self.run(parent, rule, Some(node), argument, &mut Effects::default())
            }
            Task::Link(thread) => self.link(node, thread),
            Task::Relay(attribute) => match self.language.equation(node, attribute) {
                Equation::Shared(parent, rule) => {
                    self.read(Step::Rule(parent, rule), argument, None)
                }
                _ => Ok(Value::Unknown),
            },
            Task::Gather(child, attribute, fold) => self.gather(node, child, attribute, fold, None),
            Task::Index => Ok(self.index(node)),
            Task::Graft(child) => self.graft(node, child),
            Task::Term => self.term(node),
            Task::Collection(attribute) => self.collection(node, attribute),
            Task::Contributions(attribute) => self.contributions(node, attribute),
            Task::Outward(attribute) => self.outward(node, attribute),
            Task::Checks => Ok(self.checks(node)),
            Task::Nested => Ok(self.nested(node)),
            Task::Attribute(attribute) => self.outside(node, attribute, argument),
            Task::Root => Ok(Value::Node(node.root().id().into())),
            Task::Version => Ok(Value::Int(node.version().into())),
            Task::Problems => Ok(Value::opaque(self.problems(node.root()))),
            Task::Members(_) | Task::Damaged | Task::Roots | Task::RootAt => Ok(Value::Unknown),
        }
    }

    /// Runs a rule here and now, with no memo of its own.
    pub(crate) fn run(
        &mut self,
        node: Node<'a>,
        rule: RuleId,
        element: Option<Node<'a>>,
        argument: Option<&Value>,
        effects: &mut Effects,
    ) -> Eval {
        let language = self.language;
        let arguments = match argument {
            None => &[][..],
            Some(only) if language.dependents.parameters(rule) == 1 => std::slice::from_ref(only),
            Some(several) => several.fields(),
        };
        // What invalidation cannot find from the production alone must not count as near.
        let is_near = element.is_none() && !effects.keeps_contributions;
        let mut host = RuleHost { reader: self, node, rule, element, is_near, effects };
        let run = language.program().run(rule, arguments, &mut host);
        if self.trail.is_none() {
            language.activity.record(|| RuleRun {
                node: node.id().into(),
                rule,
                element: element.map(|element| element.id().into()),
                arguments: arguments.to_vec(),
                value: run.value.clone().ok(),
            });
        }
        if let Some(failure) = run.fault {
            self.fault
                .get_or_insert_with(|| Trouble::Fault(failure.at(node.id().into(), rule)).into());
        }
        run.value
    }

    /// Runs a `let` that is not worth a memo. The reader takes on what it reads.
    pub(crate) fn light(&mut self, node: Node<'a>, rule: RuleId) -> Eval {
        if let Some((_, _, value)) =
            self.light.as_ref().filter(|last| last.0 == node && last.1 == rule)
        {
            return Ok(value.clone());
        }
        let value = self.run(node, rule, None, None, &mut Effects::default())?;
        if self.fault.is_none() {
            self.light = Some((node, rule, value.clone()));
        }
        Ok(value)
    }

    /// Reads an attribute on behalf of no rule near by.
    pub(crate) fn attribute(
        &mut self,
        node: Node<'a>,
        attribute: AttributeId,
        argument: Option<&Value>,
    ) -> Eval {
        self.read(Step::Attribute(node, attribute), argument, None)
    }

    /// Reads an attribute for a caller that keeps no memo of it, and so need not be invalidated.
    pub(crate) fn outside(
        &mut self,
        node: Node<'a>,
        attribute: AttributeId,
        argument: Option<&Value>,
    ) -> Eval {
        match self.language.resolve(Step::Attribute(node, attribute)) {
            Resolved::Constant(value) => Ok(value),
            Resolved::Task(node, task) => self.task(node, task, argument, Readers::Near),
        }
    }

    /// `near` is the node whose occurrences invalidation knows this reader to read.
    #[inline]
    pub(crate) fn read(
        &mut self,
        step: Step<'a>,
        argument: Option<&Value>,
        near: Option<Node<'a>>,
    ) -> Eval {
        match self.language.resolve(step) {
            Resolved::Constant(value) => Ok(value),
            Resolved::Task(node, task) => {
                let reader = if near == Some(node) { Readers::Near } else { Readers::Any };
                self.task(node, task, argument, reader)
            }
        }
    }

    pub(crate) fn lookup(&mut self, step: Step<'a>, key: &Value) -> Eval {
        match self.language.resolve(step) {
            Resolved::Constant(table) => Ok(table.lookup(key)),
            Resolved::Task(node, task) => {
                self.slot(node, task.lookup_slot(), Some(key), Readers::Any)
            }
        }
    }

    #[inline]
    pub(crate) fn task(
        &mut self,
        node: Node<'a>,
        task: Task,
        argument: Option<&Value>,
        reader: Readers,
    ) -> Eval {
        self.slot(node, task.slot(), argument, reader)
    }

    #[inline]
    fn slot(
        &mut self,
        node: Node<'a>,
        slot: Slot,
        argument: Option<&Value>,
        reader: Readers,
    ) -> Eval {
        let Outcome { value, trouble } = self.context.read(node, slot, argument, reader);
        match trouble {
            None => Ok(value),
            Some(trouble) => {
                self.take_over(
                    trouble,
                    || Key { node: node.id(), slot, argument: argument.cloned() },
                    slot,
                )?;
                Ok(value)
            }
        }
    }

    #[cold]
    fn take_over(
        &mut self,
        trouble: Arc<Trouble>,
        key: impl FnOnce() -> Key,
        slot: Slot,
    ) -> Eval<()> {
        match *trouble {
            Trouble::Fault(_) => {
                // A forced rule reports its own.
                let is_forced = matches!(Task::exactly(slot),
                    Some(Task::Rule(rule) | Task::Element(rule)) if self.language.program().is_forced(rule));
                if !is_forced {
                    self.fault.get_or_insert(trouble);
                }
                return Ok(());
            }
            Trouble::Waits(_) => self.stuck.get_or_insert_with(|| Trouble::Waits(key()).into()),
            Trouble::Diverged => self.stuck.get_or_insert(trouble),
        };
        Err(Stuck)
    }

    pub(crate) fn node(&self, node: NodeRef) -> Option<Node<'a>> {
        self.context.forest().get(NodeId::from(node))
    }
}
