//! Computes one task: reads other occurrences, and keeps what went wrong on the way.

use std::sync::Arc;

use tinsel_engine::{Context, Key, Node, Outcome, Readers, Slot, Trouble};
use tinsel_grammar::RuleId;
use tinsel_rules::meaning::{
    self, Contribution, Definition, Equation, FirstFault, Occurrence, Resolved,
};
use tinsel_rules::{Eval, Report, Stuck, Value};

use crate::attribution::{Attribution, RuleRun};
use crate::explain::Read;
use crate::task::Task;

pub(crate) struct Reader<'r, 'a, 's> {
    pub(crate) language: &'r Attribution,
    pub(crate) context: &'r mut Context<'a, 's>,
    /// The first fault that is this task's to report.
    pub(crate) fault: FirstFault<Arc<Trouble>>,
    /// Why the first read that gave [`Stuck`] did.
    pub(crate) stuck: Option<Arc<Trouble>>,
    /// What rules read, while one is being explained.
    pub(crate) trail: Option<Vec<Read>>,
    /// What the running condition has reported.
    pub(crate) reports: Vec<Report>,
    /// What the running rule has contributed, unless it only runs to see if it fails.
    pub(crate) contributions: Option<Vec<Contribution>>,
    /// Whether the running rule is one for each element.
    pub(crate) is_at_element: bool,
    /// The running rule, if invalidation can tell from the production alone what it reads.
    pub(crate) near: Option<(Node<'a>, RuleId)>,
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
        Reader {
            language,
            context,
            fault: FirstFault::default(),
            stuck: None,
            trail: None,
            reports: Vec::new(),
            contributions: None,
            is_at_element: false,
            near: None,
            light: None,
        }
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
            Ok(value) => Outcome { value, trouble: self.fault.take() },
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
            Task::Rule(rule) => self.run(node, rule, None, argument),
            Task::Element(rule) => {
                let parent = node.parent().expect("an element has a parent");
                self.run(parent, rule, Some(node), argument)
            }
            Task::Link(thread) => {
                let parent = node.parent().expect("an element has a parent");
                meaning::chain_end(self, parent, thread, Some(node)).1
            }
            Task::Relay(attribute) => match meaning::definition(self, node, attribute) {
                Definition::Inherited(parent, Equation::Shared(rule)) => {
                    self.fetch(Occurrence::Rule(parent, rule), argument, Readers::Any)
                }
                _ => Ok(Value::Unknown),
            },
            Task::Gather(child, attribute, fold) => self.gather(node, child, attribute, fold),
            Task::Index => Ok(self.count_before(node)),
            Task::Graft(child) => self.graft(node, child),
            Task::Term => meaning::copy_node(self, node),
            Task::Collection(attribute) => self.collection(node, attribute),
            Task::Contributions(attribute) => self.contributions(node, attribute),
            Task::Outward(attribute) => self.outward(node, attribute),
            Task::Checks => Ok(self.checks(node)),
            Task::Nested => Ok(self.nested(node)),
            Task::Attribute(attribute) => {
                self.fetch(Occurrence::Attribute(node, attribute), argument, Readers::Near)
            }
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
    ) -> Eval {
        let language = self.language;
        let arguments = match argument {
            None => &[][..],
            Some(only) if language.dependents.parameters(rule) == 1 => std::slice::from_ref(only),
            Some(several) => several.fields(),
        };
        let outer = (self.is_at_element, self.near);
        self.is_at_element = element.is_some();
        self.near = (element.is_none() && self.contributions.is_none()).then_some((node, rule));
        let run = meaning::run_rule(self, node, rule, element, arguments);
        (self.is_at_element, self.near) = outer;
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
            self.fault.fail(|| Trouble::Fault(failure.at(node.id().into(), rule)).into());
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
        let value = self.run(node, rule, None, None)?;
        if !self.fault.is_some() {
            self.light = Some((node, rule, value.clone()));
        }
        Ok(value)
    }

    /// The task that computes an occurrence, or else its constant value.
    #[inline]
    fn resolve(&mut self, occurrence: Occurrence<Node<'a>>) -> Result<(Node<'a>, Task), Value> {
        Ok(match meaning::resolve(self, occurrence) {
            Resolved::Constant(value) => return Err(value),
            Resolved::Rule(node, rule) => (node, Task::Rule(rule)),
            Resolved::Element(node, rule) => (node, Task::Element(rule)),
            Resolved::Link(node, rule) => (node, Task::Link(rule)),
            Resolved::Collection(node, attribute) => (node, Task::Collection(attribute)),
            Resolved::Relay(node, attribute) => (node, Task::Relay(attribute)),
        })
    }

    /// [`Readers::Near`] is for a caller that keeps no memo, and so need not be invalidated.
    #[inline]
    pub(crate) fn fetch(
        &mut self,
        occurrence: Occurrence<Node<'a>>,
        argument: Option<&Value>,
        reader: Readers,
    ) -> Eval {
        match self.resolve(occurrence) {
            Err(constant) => Ok(constant),
            Ok((node, task)) => {
                let reader = if self.is_near(node, task) { Readers::Near } else { reader };
                self.task(node, task, argument, reader)
            }
        }
    }

    /// Whether the running rule's text names the task, so that invalidation finds this reader.
    #[inline]
    fn is_near(&self, node: Node<'a>, task: Task) -> bool {
        let (Some((reader, rule)), Task::Rule(read)) = (self.near, task) else { return false };
        let reads = self.language.program().reads(rule);
        match node.parent() == Some(reader) {
            true => reads.children.contains(&crate::attribution::child_id(node)),
            false => node == reader && reads.rules.contains(&read),
        }
    }

    pub(crate) fn fetch_entry(&mut self, table: Occurrence<Node<'a>>, key: &Value) -> Eval {
        match self.resolve(table) {
            Err(constant) => Ok(constant.lookup(key)),
            Ok((node, task)) => self.slot(node, task.lookup_slot(), Some(key), Readers::Any),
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
                let rule = match Task::exactly(slot) {
                    Some(Task::Rule(rule) | Task::Element(rule)) => Some(rule),
                    _ => None,
                };
                self.fault.take_over(self.language.program(), rule, trouble);
                return Ok(());
            }
            Trouble::Waits(_) => self.stuck.get_or_insert_with(|| Trouble::Waits(key()).into()),
            Trouble::Diverged => self.stuck.get_or_insert(trouble),
        };
        Err(Stuck)
    }
}
