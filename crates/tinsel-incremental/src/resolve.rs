//! Finds the occurrence that defines an attribute, through any copies.
//!
//! A copy is followed only within a node or upward. A node keeps its production and its ancestors
//! for life, so the answer never goes stale. A copy from a child is a rule like any other.

use tinsel_engine::Node;
use tinsel_grammar::{AttributeId, AttributeKind, Cardinality, Expr, RuleId, Target};
use tinsel_rules::{Shape, Source, Value};

use crate::attribution::{Attribution, child_id, production_id};
use crate::task::Task;

pub(crate) enum Resolved<'a> {
    Constant(Value),
    Task(Node<'a>, Task),
}

/// One step of the search.
#[derive(Clone, Copy)]
pub(crate) enum Step<'a> {
    Attribute(Node<'a>, AttributeId),
    Rule(Node<'a>, RuleId),
}

/// What the parent's production says of an inherited attribute.
pub(crate) enum Equation<'a> {
    /// The node is the root, and the attribute has no default.
    None,
    Shared(Node<'a>, RuleId),
    PerElement(RuleId),
    Threaded(RuleId),
}

impl Attribution {
    #[inline]
    pub(crate) fn resolve<'a>(&self, mut step: Step<'a>) -> Resolved<'a> {
        loop {
            if let Step::Attribute(node, attribute) = &mut step {
                *node = self.copies.climb(*node, *attribute);
            }
            step = match step {
                Step::Rule(node, rule) => match *self.program().shape(rule) {
                    Shape::Constant(ref value) => return Resolved::Constant(value.clone()),
                    Shape::Copy(Source::Own(attribute)) => Step::Attribute(node, attribute),
                    Shape::Copy(Source::Local(local)) => Step::Rule(node, local),
                    _ => return Resolved::Task(node, Task::Rule(rule)),
                },
                Step::Attribute(node, attribute) => match self.grammar().attributes[attribute].kind
                {
                    AttributeKind::Synthesized => {
                        Step::Rule(node, self.program().synthesized(production_id(node), attribute))
                    }
                    AttributeKind::Collection => {
                        return Resolved::Task(node, Task::Collection(attribute));
                    }
                    AttributeKind::Inherited => match self.equation(node, attribute) {
                        Equation::None => return Resolved::Constant(Value::Unknown),
                        Equation::Shared(..) if node.is_landing() => {
                            return Resolved::Task(node, Task::Relay(attribute));
                        }
                        Equation::Shared(parent, rule) => Step::Rule(parent, rule),
                        Equation::PerElement(rule) => {
                            return match self.grammar().rules[rule].body.expr {
                                Expr::Element if self.program().bottom(rule).is_none() => {
                                    Resolved::Constant(Value::Node(node.id().into()))
                                }
                                _ => Resolved::Task(node, Task::Element(rule)),
                            };
                        }
                        Equation::Threaded(rule) => return Resolved::Task(node, Task::Link(rule)),
                    },
                },
            }
        }
    }

    #[inline]
    pub(crate) fn equation<'a>(&self, node: Node<'a>, attribute: AttributeId) -> Equation<'a> {
        let program = self.program();
        let Some(parent) = node.parent() else {
            let default = program.root_inherited(attribute);
            return default.map_or(Equation::None, |rule| Equation::Shared(node, rule));
        };
        let rule = program.inherited(production_id(parent), child_id(node), attribute);
        if self.grammar().attributes[attribute].chain.is_some()
            && matches!(self.grammar().rules[rule].target, Target::Thread(..))
            && self.production(parent).children[child_id(node)].cardinality == Cardinality::Many
        {
            Equation::Threaded(rule)
        } else if program.is_per_element(rule) {
            Equation::PerElement(rule)
        } else {
            Equation::Shared(parent, rule)
        }
    }
}
