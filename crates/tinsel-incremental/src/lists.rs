//! The tasks of repeated children: gathering their attributes, and counting them.

use tinsel_engine::{Aspects, Child, Node};
use tinsel_grammar::{AttributeId, ChildId};
use tinsel_rules::meaning::{Evaluator, Occurrence};
use tinsel_rules::{Eval, Fold, Value};

use crate::attribution::{child_id, label};
use crate::reader::Reader;
use crate::task::Task;

impl<'a> Reader<'_, 'a, '_> {
    /// The attribute of the elements that a node or a segment holds, as a list or folded. With
    /// `is_task`, that is all that the running task computes.
    pub(crate) fn gather(
        &mut self,
        container: Node<'a>,
        child: ChildId,
        attribute: AttributeId,
        fold: Option<Fold>,
        is_task: bool,
    ) -> Eval {
        if is_task {
            self.context.look(container, Aspects::ENTRIES);
        }
        // The elements are then layers, and only nodes have anything to add.
        let is_union = is_task && matches!(fold, Some(Fold::Union | Fold::Merge));
        if !is_union {
            self.look_at_child(container, child);
        }
        // A segment may gain its first such element, with no change to what holds it.
        let is_wanted = |entry: Child<'_>| {
            matches!(entry, Child::Segment(_)) || entry.label() == Some(label(child))
        };
        let mut total = Ok(fold.map_or(Value::EmptyList, Fold::identity));
        for entry in container.entries().filter(|entry| is_wanted(*entry)) {
            let next = match entry {
                Child::Segment(segment) if is_union => {
                    self.task_layer(segment, Task::Gather(child, attribute, fold))
                }
                Child::Node(node) if is_union => {
                    self.fetch_as_layer(Occurrence::Attribute(node, attribute))
                }
                Child::Segment(segment) => {
                    self.task(segment, Task::Gather(child, attribute, fold), None)
                }
                Child::Node(node) => self.attribute(node, attribute, &[]),
                Child::Token { .. } | Child::Missing(_) => Ok(Value::Unknown),
            };
            total = total.and_then(|total| {
                Ok(match (fold, entry) {
                    (Some(fold), _) => fold.combine(total, &next?),
                    (None, Child::Segment(_)) => total.append(&next?),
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
