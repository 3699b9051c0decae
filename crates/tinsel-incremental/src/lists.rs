//! The tasks of repeated children: gathering their attributes, counting them, and chains.

use tinsel_engine::{Child, Node, Readers};
use tinsel_grammar::{AttributeId, Cardinality, ChildId, RuleId, Target};
use tinsel_rules::{Eval, Fold, Value};

use crate::attribution::{child_id, label};
use crate::reader::Reader;
use crate::resolve::Step;
use crate::task::Task;

impl<'a> Reader<'_, 'a, '_> {
    /// The attribute of the elements that a node or a run holds, as a list or folded.
    pub(crate) fn gather(
        &mut self,
        container: Node<'a>,
        child: ChildId,
        attribute: AttributeId,
        fold: Option<Fold>,
        near: Option<Node<'a>>,
    ) -> Eval {
        let mut total = Ok(fold.map_or(Value::EmptyList, Fold::identity));
        for entry in container.entries().filter(|entry| entry.count(label(child)) > 0) {
            let next = match entry {
                Child::Run(run) => {
                    self.task(run, Task::Gather(child, attribute, fold), None, Readers::Any)
                }
                Child::Node(node) => {
                    self.read(Step::Attribute(node, attribute), None, near.and(Some(node)))
                }
                Child::Token { .. } | Child::Missing(_) => Ok(Value::Unknown),
            };
            total = total.and_then(|total| {
                Ok(match (fold, entry) {
                    (Some(fold), _) => fold.combine(total, &next?),
                    (None, Child::Run(_)) => total.append(&next?),
                    (None, _) => total.push(next?),
                })
            });
            if total.is_err() && !self.context.is_solving() {
                break;
            }
        }
        total
    }

    pub(crate) fn index(&mut self, element: Node<'a>) -> Value {
        if let Some(parent) = element.parent() {
            self.context.depend(parent, Task::Members(child_id(element)).slot(), None);
        }
        Value::Int(element.index() as i64)
    }

    /// What enters an element: what leaves the one before, or else what enters the run.
    pub(crate) fn link(&mut self, element: Node<'a>, thread: RuleId) -> Eval {
        let parent = element.parent().expect("an element has a parent");
        let run = self.language.run_of(thread);
        let before = element.preceding_in(&run).find_map(Child::node);
        self.leaving(parent, thread, before, false).1
    }

    /// What leaves the run of a thread rule, and where that was found.
    pub(crate) fn thread_end(
        &mut self,
        node: Node<'a>,
        thread: RuleId,
        is_near: bool,
    ) -> (Step<'a>, Eval) {
        let run = self.language.run_of(thread);
        let first = ChildId(run[0].0);
        let last = match self.language.production(node).children[first].cardinality {
            Cardinality::Many => Ok(node.children_back_in(&run).find_map(Child::node)),
            _ => self.only_child(node, first).map(|child| child.and_then(Child::node)),
        };
        match last {
            Ok(last) => self.leaving(node, thread, last, is_near),
            Err(stuck) => (Step::Rule(node, thread), Err(stuck)),
        }
    }

    pub(crate) fn leaving(
        &mut self,
        parent: Node<'a>,
        thread: RuleId,
        element: Option<Node<'a>>,
        is_near: bool,
    ) -> (Step<'a>, Eval) {
        let grammar = self.language.grammar();
        let (Some(element), &Target::Thread(_, entering)) =
            (element, &grammar.rules[thread].target)
        else {
            let seed = Step::Rule(parent, thread);
            return (seed, self.read(seed, None, is_near.then_some(parent)));
        };
        let leaving =
            grammar.attributes[entering].chain.expect("a thread's attribute is of a chain");
        let step = Step::Attribute(element, leaving);
        let value = self.read(step, None, is_near.then_some(element));
        if value == Ok(Value::Unknown) {
            self.context.depend(element, Task::Damaged.slot(), None);
            if element.is_damaged() {
                return (
                    Step::Attribute(element, entering),
                    self.attribute(element, entering, None),
                );
            }
        }
        (step, value)
    }
}
