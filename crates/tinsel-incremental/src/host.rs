//! Answers a running rule's questions about its node and the tree around it.

use std::cmp::Ordering;

use tinsel_engine::{Child, Node, Readers};
use tinsel_grammar::{AttributeId, Cardinality, ChildId, FunctionId, ProductionId, RuleId};
use tinsel_rules::{Eval, Fold, Host, NodeRef, Report, Source, Value, resolve_path};

use crate::attribution::{child_id, label, production_id};
use crate::explain::{Read, Subject};
use crate::reader::{Reader, pack};
use crate::resolve::Step;
use crate::task::Task;

/// What a rule gives besides its value.
#[derive(Default)]
pub(crate) struct Effects {
    pub(crate) reports: Vec<Report>,
    pub(crate) contributions: Vec<(NodeRef, Value)>,
    /// Whether the contributions are wanted, and the rule does not just run to see if it fails.
    pub(crate) keeps_contributions: bool,
}

pub(crate) struct RuleHost<'h, 'r, 'a, 's> {
    pub(crate) reader: &'h mut Reader<'r, 'a, 's>,
    pub(crate) node: Node<'a>,
    pub(crate) rule: RuleId,
    pub(crate) element: Option<Node<'a>>,
    pub(crate) is_near: bool,
    pub(crate) effects: &'h mut Effects,
}

impl<'a> RuleHost<'_, '_, 'a, '_> {
    /// The occurrence of an element's rule lives at the element, where an edit to its parent's other
    /// children does not look for it.
    fn depend_on(&mut self, child: ChildId) {
        if self.element.is_some() {
            self.reader.context.depend(self.node, Task::Members(child).slot(), None);
        }
    }

    fn cardinality(&self, child: ChildId) -> Cardinality {
        self.reader.language.production(self.node).children[child].cardinality
    }

    #[inline]
    fn only_child(&mut self, child: ChildId) -> Eval<Option<Child<'a>>> {
        self.depend_on(child);
        self.reader.only_child(self.node, child)
    }

    /// What `each` gives for a child, in the shape of the child's cardinality.
    #[inline]
    fn shaped(
        &mut self,
        child: ChildId,
        mut each: impl FnMut(&mut Self, Child<'a>, usize) -> Eval,
    ) -> Eval {
        match self.cardinality(child) {
            Cardinality::One => match self.only_child(child)? {
                Some(found) => each(self, found, 0),
                None => Ok(Value::Unknown),
            },
            Cardinality::Optional => {
                let found = self.only_child(child)?;
                Ok(Value::option(found.map(|found| each(self, found, 0)).transpose()?))
            }
            Cardinality::Many => {
                self.depend_on(child);
                let labels = [label(child)];
                let elements = self.node.children_in(&labels).enumerate();
                let values = elements.map(|(index, found)| each(self, found, index));
                Ok(Value::list(values.collect::<Eval<Vec<_>>>()?))
            }
        }
    }

    fn near(&self, node: Node<'a>) -> Option<Node<'a>> {
        self.is_near.then_some(node)
    }

    /// Whether a reference leads to a child that the rule names, as in `args.map(arg => arg.ty)`.
    fn is_read_child(&self, other: Node<'a>) -> bool {
        other.parent() == Some(self.node)
            && self.reader.language.program().reads(self.rule).children.contains(&child_id(other))
    }

    #[inline]
    fn step(&mut self, step: Step<'a>, arguments: &[Value], near: Option<Node<'a>>) -> Eval {
        let value = self.reader.read(step, pack(arguments).as_ref(), near);
        self.note(step, arguments, None, &value);
        value
    }

    #[inline]
    fn note(&mut self, step: Step<'a>, arguments: &[Value], key: Option<&Value>, value: &Eval) {
        if let Some(trail) = &mut self.reader.trail {
            let subject = Subject::of(step, arguments);
            trail.push(Read {
                subject,
                key: key.cloned(),
                value: value.clone().unwrap_or_default(),
            });
        }
    }

    fn gather(&mut self, child: ChildId, attribute: AttributeId, fold: Option<Fold>) -> Eval {
        self.depend_on(child);
        let is_long = self.node.entries().any(|entry| matches!(entry, Child::Run(_)));
        if is_long {
            // Runs are regrouped now and then, which should not make the rule run.
            self.reader.task(self.node, Task::Gather(child, attribute, fold), None, Readers::Any)
        } else {
            self.reader.gather(self.node, child, attribute, fold, self.near(self.node))
        }
    }

    fn roots(&self, path: &str) -> impl Iterator<Item = Node<'a>> {
        let documents = self.reader.context.forest().documents_from(path);
        documents
            .filter(|document| self.reader.language.is_same_language(*document))
            .map(Node::root)
    }
}

fn token_text(child: Child<'_>) -> Value {
    match child {
        Child::Token { token, .. } => Value::token_text(token.text()),
        _ => Value::Unknown,
    }
}

impl Host for RuleHost<'_, '_, '_, '_> {
    fn read(&mut self, source: Source, arguments: &[Value]) -> Eval {
        let node = self.node;
        match source {
            Source::Own(attribute) => {
                self.step(Step::Attribute(node, attribute), arguments, self.near(node))
            }
            Source::Local(rule)
                if self.is_near
                    && self.reader.trail.is_none()
                    && self.reader.language.program().is_light(rule) =>
            {
                self.reader.light(node, rule)
            }
            Source::Local(rule) => self.step(Step::Rule(node, rule), &[], self.near(node)),
            Source::Remote(other, attribute) => match self.reader.node(other) {
                Some(other) => {
                    let near = self.near(other).filter(|_| self.is_read_child(other));
                    self.step(Step::Attribute(other, attribute), arguments, near)
                }
                None => Ok(Value::Unknown),
            },
            Source::ThreadEnd(thread) => {
                let run = self.reader.language.run_of(thread);
                run.iter().for_each(|child| self.depend_on(ChildId(child.0)));
                let (step, value) = self.reader.thread_end(node, thread, self.is_near);
                self.note(step, &[], None, &value);
                value
            }
            Source::Child(child, attribute)
                if self.cardinality(child) == Cardinality::Many
                    && arguments.is_empty()
                    && self.reader.trail.is_none() =>
            {
                self.gather(child, attribute, None)
            }
            Source::Child(child, attribute) => self.shaped(child, |host, found, _| match found {
                Child::Node(found) => {
                    host.step(Step::Attribute(found, attribute), arguments, host.near(found))
                }
                _ => Ok(Value::Unknown),
            }),
        }
    }

    fn lookup(&mut self, source: Source, key: &Value) -> Eval {
        let step = match source {
            Source::Own(attribute) => Some(Step::Attribute(self.node, attribute)),
            Source::Local(rule) => Some(Step::Rule(self.node, rule)),
            Source::Remote(node, attribute) => {
                self.reader.node(node).map(|node| Step::Attribute(node, attribute))
            }
            Source::Child(child, attribute) if self.cardinality(child) == Cardinality::One => {
                let found = self.only_child(child)?.and_then(Child::node);
                found.map(|found| Step::Attribute(found, attribute))
            }
            Source::Child(..) | Source::ThreadEnd(_) => None,
        };
        let Some(step) = step else { return Ok(self.read(source, &[])?.lookup(key)) };
        let value = self.reader.lookup(step, key);
        self.note(step, &[], Some(key), &value);
        value
    }

    fn fold(&mut self, child: ChildId, attribute: AttributeId, fold: Fold) -> Eval {
        if self.reader.trail.is_some() {
            return Ok(fold.of_list(&self.read(Source::Child(child, attribute), &[])?));
        }
        self.gather(child, attribute, Some(fold))
    }

    fn child(&mut self, child: ChildId) -> Eval {
        self.shaped(child, |host, found, index| {
            Ok(match found {
                Child::Node(node) => Value::Node(node.id().into()),
                Child::Token { .. } => Value::token(host.this(), child, index, token_text(found)),
                Child::Run(_) | Child::Missing(_) => Value::Unknown,
            })
        })
    }

    fn text(&mut self, child: ChildId) -> Value {
        self.shaped(child, |_, found, _| Ok(token_text(found))).unwrap_or_default()
    }

    fn this(&mut self) -> NodeRef {
        self.node.id().into()
    }

    fn root(&mut self) -> NodeRef {
        self.node.root().id().into()
    }

    fn element(&mut self) -> NodeRef {
        self.element.unwrap_or(self.node).id().into()
    }

    fn element_index(&mut self) -> usize {
        let index =
            self.element.map(|element| self.reader.task(element, Task::Index, None, Readers::Any));
        index.and_then(|index| index.ok()?.as_int()).map_or(0, |index| index as usize)
    }

    fn is_damaged(&mut self) -> bool {
        self.reader.context.depend(self.node, Task::Damaged.slot(), None);
        self.node.is_damaged()
    }

    fn production(&mut self, node: NodeRef) -> ProductionId {
        production_id(self.reader.node(node).unwrap_or(self.node))
    }

    fn compare(&self, a: NodeRef, b: NodeRef) -> Ordering {
        let nodes = self.reader.node(a).zip(self.reader.node(b));
        nodes.map_or(Ordering::Equal, |(a, b)| a.compare(b))
    }

    fn copy(&mut self, node: NodeRef) -> Eval {
        let node = self.reader.node(node);
        node.map_or(Ok(Value::Unknown), |node| {
            self.reader.task(node, Task::Term, None, Readers::Any)
        })
    }

    fn path(&mut self, node: NodeRef) -> Value {
        self.reader.node(node).map_or(Value::Unknown, |node| Value::string(node.path()))
    }

    fn document(&mut self, path: &str) -> Option<NodeRef> {
        let path = resolve_path(self.node.path(), path);
        let workspace = self.reader.context.forest().workspace();
        self.reader.context.depend(workspace, Task::RootAt.slot(), Some(&Value::string(&path)));
        let root = self.roots(&path).next().filter(|root| root.path() == path)?;
        Some(root.id().into())
    }

    fn documents(&mut self) -> Vec<NodeRef> {
        self.reader.all_roots().into_iter().map(|root| root.id().into()).collect()
    }

    fn call_extern(&mut self, function: FunctionId, arguments: &[Value]) -> Result<Value, String> {
        self.reader.language.compiled.externs.call(
            Some(self.reader.context.db()),
            function,
            arguments,
        )
    }

    fn checkpoint(&mut self) {
        self.reader.context.db().unwind_if_revision_cancelled();
    }

    fn report(&mut self, report: Report) {
        self.effects.reports.push(report);
    }

    fn contribute(&mut self, target: NodeRef, value: Value) {
        if self.effects.keeps_contributions {
            self.effects.contributions.push((target, value));
        }
    }
}
