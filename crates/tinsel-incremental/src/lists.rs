//! The tasks of repeated children: gathering their attributes, and counting them.

use tinsel_engine::{Child, Node};
use tinsel_grammar::{AttributeId, ChildId};
use tinsel_rules::meaning::Evaluator;
use tinsel_rules::{Eval, Fold, Value};

use crate::attribution::{child_id, label};
use crate::reader::Reader;
use crate::task::Task;

impl<'a> Reader<'_, 'a, '_> {
    /// The attribute of the elements that a node or a run holds, as a list or folded.
    pub(crate) fn gather(
        &mut self,
        container: Node<'a>,
        child: ChildId,
        attribute: AttributeId,
        fold: Option<Fold>,
    ) -> Eval {
        self.look_at_child(container, child);
        let mut total = Ok(fold.map_or(Value::EmptyList, Fold::identity));
        for entry in container.entries().filter(|entry| entry.count(label(child)) > 0) {
            let next = match entry {
                Child::Run(run) => self.task(run, Task::Gather(child, attribute, fold), None),
                Child::Node(node) => self.attribute(node, attribute, &[]),
                Child::Token { .. } | Child::Missing(_) => Ok(Value::Unknown),
            };
            total = total.and_then(|total| {
                Ok(match (fold, entry) {
                    (Some(fold), _) => fold.combine(total, &next?),
                    (None, Child::Run(_)) => total.append(&next?),
                    (None, _) => total.push(next?),
                })
            });
            if total.is_err() && !self.context.is_tentative() {
                break;
            }
        }
        total
    }

    pub(crate) fn count_before(&mut self, element: Node<'a>) -> Value {
        if let Some(parent) = self.context.parent(element) {
            self.look_at_child(parent, child_id(element));
        }
        Value::Int(element.index() as i64)
    }
}
