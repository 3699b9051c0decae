//! Computes one task: reads other occurrences, and keeps what went wrong on the way.

use std::sync::Arc;

use smallvec::SmallVec;
use tinsel_engine::{Context, Key, Node, NodeId, Outcome, Semantics, Slot, Trouble};
use tinsel_grammar::{AttributeId, RuleId, Target};
use tinsel_rules::meaning::{
    self, Contribution, Definition, Equation, FirstFault, Occurrence, Resolved,
};
use tinsel_rules::{Eval, Report, Shape, Source, Stuck, Value};

use crate::attribution::{Attribution, RuleRun, child_id, production_id};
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
    /// Whether the task only passes on what it reads, which the engine can then do for it.
    is_copy: bool,
    /// The [layers](crate::layers) of the task's rule, while that is the one that runs, and its node.
    layers: Option<(Node<'a>, &'r [Source])>,
    /// The values of those that it has read.
    tables: SmallVec<[Value; 2]>,
    /// The head of the unit, if the task is its checks.
    unit: Option<Node<'a>>,
    /// The light rules that it has run.
    light: Vec<Light>,
    /// How many of those are running now.
    open_light: u8,
    /// Where the inherited attributes of that unit's head are, as far as the checks have read them.
    inherited: SmallVec<[(AttributeId, Node<'a>, Task); 2]>,
    /// How many rules it has run.
    runs: u64,
}

impl Drop for Reader<'_, '_, '_> {
    #[inline]
    fn drop(&mut self) {
        self.language.activity.add_runs(self.runs);
    }
}

/// A light rule, which is cheap to repeat, runs in its reader with no memo. Only this many do so inside
/// each other, since nothing grows the native stack for them.
const MOST_OPEN_LIGHT: u8 = 8;
/// And only this many in one task, since their values are searched one by one.
const MOST_LIGHT: usize = 128;
/// Enough for the checks of most units.
const USUAL_LIGHT: usize = 16;

struct Light {
    node: NodeId,
    rule: RuleId,
    value: Value,
    fault: Option<Arc<Trouble>>,
}

/// The task that computes an occurrence, or else its constant value.
type Location<'a> = Result<(Node<'a>, Task), Value>;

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
            is_copy: false,
            layers: None,
            tables: SmallVec::new(),
            unit: None,
            light: Vec::new(),
            open_light: 0,
            inherited: SmallVec::new(),
            runs: 0,
        }
    }

    pub(crate) fn compute(
        mut self,
        node: Node<'a>,
        slot: Slot,
        argument: Option<&Value>,
    ) -> Outcome {
        let value = match Task::of(slot) {
            // A long chain of occurrences is mostly rules, and should take little stack for each.
            Task::Rule(rule) => self.run_task(node, rule, None, argument),
            task => self.perform(node, task, argument),
        };
        match value {
            Ok(value) => Outcome { value, trouble: self.fault.take() },
            Err(Stuck) => match (self.stuck.as_deref(), self.language.bottom(slot)) {
                (Some(Trouble::Waits(_)), Some(bottom)) => bottom.clone().into(),
                _ => Outcome { value: Value::Unknown, trouble: self.stuck.take() },
            },
        }
    }

    #[inline(never)]
    fn perform(&mut self, node: Node<'a>, task: Task, argument: Option<&Value>) -> Eval {
        match task {
            Task::Rule(rule) => self.run_task(node, rule, None, argument),
            Task::Element(rule) => match self.parent_with(node, rule) {
                Some(parent) => self.run_task(parent, rule, Some(node), argument),
                None => Ok(Value::Unknown),
            },
            Task::Link(thread) => {
                self.is_copy = true;
                let Some(parent) = self.parent_with(node, thread) else {
                    return Ok(Value::Unknown);
                };
                meaning::chain_end(self, parent, thread, Some(node)).1
            }
            Task::Relay(attribute) => match meaning::definition(self, node, attribute) {
                Definition::Inherited(parent, Equation::Shared(rule)) => {
                    self.is_copy = true;
                    self.fetch(Occurrence::Rule(parent, rule), argument)
                }
                _ => Ok(Value::Unknown),
            },
            Task::Gather(child, attribute, fold) => self.gather(node, child, attribute, fold, true),
            Task::Index => Ok(self.count_before(node)),
            Task::Graft(child) => self.graft(node, child),
            Task::Term => meaning::copy_node(self, node),
            Task::Text => {
                let question = argument.and_then(meaning::TextQuestion::from_value);
                Ok(question.map_or(Value::Unknown, |it| meaning::ask_text(self, node, it)))
            }
            Task::Collection(attribute) => self.collection(node, attribute),
            Task::Contributions(attribute, index) => self.sum_up(node, attribute, index, &mut None),
            Task::Outward(attribute, index) => self.outward(node, attribute, index),
            Task::Scope(attribute) => Ok(self.scope_above(node, attribute)),
            Task::Checks => {
                self.unit = Some(node);
                Ok(self.checks(node))
            }
            Task::Replaced => Ok(Value::bool(self.is_replaced(node))),
            Task::Attribute(attribute) => {
                self.fetch(Occurrence::Attribute(node, attribute), argument)
            }
            Task::Root => Ok(Value::Node(node.root().id().into())),
            Task::Parent => Ok(Value::option(node.parent().map(|it| Value::Node(it.id().into())))),
            Task::Version => Ok(Value::Int(node.version().into())),
            Task::Problems => Ok(Value::opaque(self.problems(node.document()))),
            Task::Roots | Task::RootAt => Ok(Value::Unknown),
        }
    }

    /// The parent of an element, if `rule` is one of its equations for that. After a move it may not be.
    fn parent_with(&mut self, element: Node<'a>, rule: RuleId) -> Option<Node<'a>> {
        let (parent, rule) = (self.context.parent(element)?, &self.language.grammar().rules[rule]);
        let is_for_element = match &rule.target {
            Target::Inherited(child, _) => *child == child_id(element),
            Target::Thread(children, _) => children.contains(&child_id(element)),
            _ => false,
        };
        (is_for_element && rule.production == production_id(parent)).then_some(parent)
    }

    /// Runs the rule whose value is the task's.
    #[inline]
    fn run_task(
        &mut self,
        node: Node<'a>,
        rule: RuleId,
        element: Option<Node<'a>>,
        argument: Option<&Value>,
    ) -> Eval {
        let layers = &self.language.layers[rule][..];
        self.is_copy = matches!(self.language.program().shape(rule), Shape::Copy(_));
        self.layers = (!self.is_copy && !layers.is_empty()).then_some((node, layers));
        self.run(node, rule, element, argument)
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
            Some(only) if language.parameters(rule) == 1 => std::slice::from_ref(only),
            Some(several) => several.fields(),
        };
        let run = meaning::run_rule(self, node, rule, element, arguments);
        if self.trail.is_none() {
            self.runs += 1;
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

    #[inline]
    pub(crate) fn needs_no_memo(&self, rule: RuleId) -> bool {
        self.language.program().is_light(rule)
            && self.open_light < MOST_OPEN_LIGHT
            && self.light.len() < MOST_LIGHT
    }

    /// Runs a rule that is not worth a memo, once in this task. The reader takes on what it reads.
    pub(crate) fn light(&mut self, node: Node<'a>, rule: RuleId) -> Eval {
        let is_same = |it: &Light| it.rule == rule && it.node == node.id();
        let index = match self.light.iter().rposition(is_same) {
            Some(index) => index,
            None => {
                let outer = (self.layers.take(), std::mem::take(&mut self.fault));
                self.open_light += 1;
                let (value, fault) = (self.run(node, rule, None, None), self.fault.take());
                self.open_light -= 1;
                (self.layers, self.fault) = outer;
                self.light.reserve(if self.light.is_empty() { USUAL_LIGHT } else { 1 });
                self.light.push(Light { node: node.id(), rule, value: value?, fault });
                self.light.len() - 1
            }
        };
        let Light { value, fault, .. } = &self.light[index];
        if let Some(fault) = fault {
            self.fault.take_over(self.language.program(), Some(rule), Arc::clone(fault));
        }
        Ok(value.clone())
    }

    /// Resolves an occurrence, and lets `read` read it.
    ///
    /// What enters an element of a chain has a memo, for the readers inside the element. Those at
    /// the element itself read straight from the one before, so a short element needs no such memo.
    #[inline]
    fn locate(
        &mut self,
        of: Occurrence<Node<'a>>,
        read: impl Fn(&mut Self, Location<'a>) -> Eval,
    ) -> Eval {
        let location = self.resolve(of);
        if let Ok((element, link @ Task::Link(thread))) = location
            && self.context.is_near(element)
            && self.language.component(link.slot()).is_none()
            && let Some(parent) = self.context.parent(element)
        {
            let source = meaning::chain_source(self, parent, thread, Some(element))?;
            let source = self.resolve(source);
            let value = read(self, source)?;
            if !value.is_unknown() {
                return Ok(value);
            }
        }
        read(self, location)
    }

    #[inline]
    fn resolve(&mut self, occurrence: Occurrence<Node<'a>>) -> Location<'a> {
        let (Occurrence::Attribute(node, attribute), Some(unit)) = (occurrence, self.unit) else {
            return self.search(occurrence);
        };
        // Most nodes of a unit inherit the same, and its checks depend on its shape already.
        if !self.language.copies.reaches(unit, node, attribute) {
            return self.search(occurrence);
        }
        if let Some(&(_, node, task)) = self.inherited.iter().find(|it| it.0 == attribute) {
            return Ok((node, task));
        }
        let (node, task) = self.search(Occurrence::Attribute(unit, attribute))?;
        self.inherited.push((attribute, node, task));
        Ok((node, task))
    }

    fn search(&mut self, mut occurrence: Occurrence<Node<'a>>) -> Location<'a> {
        let copies = &self.language.copies;
        if let Occurrence::Attribute(node, attribute) = &mut occurrence
            && copies.is_copied(*attribute)
        {
            *node =
                self.context.climb(*node, |parent, node| copies.passes(parent, node, *attribute));
        }
        Ok(match meaning::resolve(self, occurrence) {
            Resolved::Constant(value) => return Err(value),
            Resolved::Rule(node, rule) => (node, Task::Rule(rule)),
            Resolved::Element(node, rule) => (node, Task::Element(rule)),
            Resolved::Link(node, rule) => (node, Task::Link(rule)),
            Resolved::Collection(node, attribute) => (node, Task::Collection(attribute)),
            Resolved::Relay(node, attribute) => (node, Task::Relay(attribute)),
        })
    }

    #[inline]
    pub(crate) fn fetch(&mut self, of: Occurrence<Node<'a>>, argument: Option<&Value>) -> Eval {
        if let Some(layer) = self.layer(of) {
            return self.fetch_layer(of, layer);
        }
        self.locate(of, |this, location| match location {
            Err(constant) => Ok(constant),
            Ok((node, Task::Rule(rule))) if this.runs_in_place(node, rule) => {
                this.light(node, rule)
            }
            Ok((node, task)) if this.is_copy && argument.is_none() => this.task_layer(node, task),
            Ok((node, task)) => this.task(node, task, argument),
        })
    }

    /// The checks of a unit keep no memo of a light attribute in it, such as the type of a name.
    /// Mostly nobody else reads that.
    #[inline]
    fn runs_in_place(&self, node: Node<'a>, rule: RuleId) -> bool {
        self.unit.is_some() && self.needs_no_memo(rule) && self.context.is_near(node)
    }

    /// Which layer of the running rule an occurrence is.
    #[inline]
    pub(crate) fn layer(&self, of: Occurrence<Node<'a>>) -> Option<usize> {
        let (node, layers) = self.layers?;
        let source = match of {
            Occurrence::Rule(at, rule) if at == node => Source::Local(rule),
            Occurrence::Attribute(at, attribute) if at == node => Source::Own(attribute),
            Occurrence::Attribute(at, attribute) if at.parent() == Some(node) => {
                Source::Child(child_id(at), attribute)
            }
            _ => return None,
        };
        layers.iter().position(|layer| *layer == source)
    }

    fn fetch_layer(&mut self, of: Occurrence<Node<'a>>, layer: usize) -> Eval {
        if let Some(table) = self.tables.get(layer) {
            return Ok(table.clone());
        }
        let table = self.fetch_as_layer(of)?;
        // The engine takes the order of the reads for that of the layers.
        if layer == self.tables.len() {
            self.tables.push(table.clone());
        } else {
            self.context.depend_on_whole_layers();
        }
        Ok(table)
    }

    pub(crate) fn fetch_as_layer(&mut self, of: Occurrence<Node<'a>>) -> Eval {
        self.locate(of, |this, location| match location {
            Ok((node, task)) => this.task_layer(node, task),
            Err(constant) => {
                if !constant.is_table() || !constant.is_empty() {
                    this.context.depend_on_whole_layers();
                }
                Ok(constant)
            }
        })
    }

    #[inline]
    pub(crate) fn task_layer(&mut self, node: Node<'a>, task: Task) -> Eval {
        let outcome = self.context.read_layer(node, task.slot());
        self.accept(outcome, node, task, None)
    }

    /// Only a rule with layers need tell the engine of its keys.
    #[inline]
    pub(crate) fn note_key(&mut self, key: &Value) {
        if self.layers.is_some() {
            self.context.touch_key(key);
        }
    }

    pub(crate) fn fetch_entry(&mut self, table: Occurrence<Node<'a>>, key: &Value) -> Eval {
        self.locate(table, |this, location| match location {
            Err(constant) => Ok(constant.lookup(key)),
            Ok((node, Task::Collection(collection))) => this.collected_under(node, collection, key),
            Ok((node, task)) => this.task_entry(node, task, key),
        })
    }

    #[inline]
    pub(crate) fn task(&mut self, node: Node<'a>, task: Task, argument: Option<&Value>) -> Eval {
        let outcome = self.context.read(node, task.slot(), argument);
        self.accept(outcome, node, task, argument)
    }

    /// [`Value::lookup`] in the value of a task.
    #[inline]
    pub(crate) fn task_entry(&mut self, node: Node<'a>, task: Task, key: &Value) -> Eval {
        let outcome = self.context.lookup(node, task.slot(), key);
        self.accept(outcome, node, task, None)
    }

    #[inline]
    fn accept(
        &mut self,
        Outcome { value, trouble }: Outcome,
        node: Node<'a>,
        task: Task,
        argument: Option<&Value>,
    ) -> Eval {
        if let Some(trouble) = trouble {
            let key = Key { node: node.id(), slot: task.slot(), argument: argument.cloned() };
            self.take_over(trouble, key)?;
        }
        Ok(value)
    }

    #[cold]
    fn take_over(&mut self, trouble: Arc<Trouble>, key: Key) -> Eval<()> {
        match *trouble {
            Trouble::Fault(_) => {
                self.fault.take_over(self.language.program(), Task::of(key.slot).rule(), trouble);
                return Ok(());
            }
            Trouble::Waits(_) => self.stuck.get_or_insert_with(|| Trouble::Waits(key).into()),
            Trouble::Diverged => self.stuck.get_or_insert(trouble),
        };
        Err(Stuck)
    }
}
