//! From an attribute of a node to the rule that defines it, past any copies.

use tinsel_grammar::{AttributeId, AttributeKind, RuleId};

use super::{Evaluator, Occurrence, Tree};
use crate::{Shape, Source, Value};

/// What a production says of an inherited attribute of one child.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Equation {
    /// One value for all of the child's elements.
    Shared(RuleId),
    /// The rule uses `index` or the element.
    PerElement(RuleId),
    /// A chain through a repetition: each element gets what leaves the one before.
    Threaded(RuleId),
}

impl Equation {
    #[inline]
    pub fn rule(self) -> RuleId {
        let (Equation::Shared(rule) | Equation::PerElement(rule) | Equation::Threaded(rule)) = self;
        rule
    }
}

/// What gives an attribute of a node its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Definition<Node> {
    /// Nothing does, as for an inherited attribute of the root that has no default.
    Unknown,
    Collection,
    /// A rule of the node's own production.
    Own(RuleId),
    Inherited(Node, Equation),
}

#[inline]
pub fn definition<'p, T: Tree<'p>>(
    tree: &mut T,
    node: T::Node,
    attribute: AttributeId,
) -> Definition<T::Node> {
    let program = tree.program();
    let own = match program.grammar().attributes[attribute].kind {
        AttributeKind::Collection => return Definition::Collection,
        AttributeKind::Synthesized => program.find_synthesized(tree.production_id(node), attribute),
        AttributeKind::Inherited => match tree.parent(node) {
            None => program.root_inherited(attribute),
            Some((parent, child)) => {
                let equation = program.equation(tree.production_id(parent), child, attribute);
                return equation
                    .map_or(Definition::Unknown, |it| Definition::Inherited(parent, it));
            }
        },
    };
    own.map_or(Definition::Unknown, Definition::Own)
}

/// What an evaluator has to compute and keep for an occurrence.
#[derive(Clone, Debug, PartialEq)]
pub enum Resolved<Node> {
    Constant(Value),
    /// [`super::run_rule`] at the node.
    Rule(Node, RuleId),
    /// [`super::run_rule`] at the parent of this element.
    Element(Node, RuleId),
    /// [`super::chain_end`] of the parent's thread rule, before this element.
    Link(Node, RuleId),
    Collection(Node, AttributeId),
    /// The search stopped at a landing. The value is that of the parent's [`Equation::Shared`].
    Relay(Node, AttributeId),
}

/// Follows copies within a node and upward. A copy from a child is a rule like any other.
#[inline]
pub fn resolve<'p, E: Evaluator<'p>>(
    evaluator: &mut E,
    mut occurrence: Occurrence<E::Node>,
) -> Resolved<E::Node> {
    let program = evaluator.program();
    loop {
        let (node, rule) = match occurrence {
            Occurrence::Rule(node, rule) => (node, rule),
            Occurrence::Attribute(node, attribute) => {
                match definition(evaluator, node, attribute) {
                    Definition::Unknown => return Resolved::Constant(Value::Unknown),
                    Definition::Collection => return Resolved::Collection(node, attribute),
                    Definition::Own(rule) => (node, rule),
                    Definition::Inherited(_, Equation::Shared(_)) if evaluator.is_landing(node) => {
                        return Resolved::Relay(node, attribute);
                    }
                    Definition::Inherited(parent, Equation::Shared(rule)) => (parent, rule),
                    Definition::Inherited(_, Equation::Threaded(rule)) => {
                        return Resolved::Link(node, rule);
                    }
                    Definition::Inherited(_, Equation::PerElement(rule)) => {
                        return match program.is_element_itself(rule) {
                            true => Resolved::Constant(Value::Node(evaluator.reference(node))),
                            false => Resolved::Element(node, rule),
                        };
                    }
                }
            }
        };
        occurrence = match *program.shape(rule) {
            Shape::Constant(ref value) => return Resolved::Constant(value.clone()),
            Shape::Copy(Source::Own(attribute)) => Occurrence::Attribute(node, attribute),
            Shape::Copy(Source::Local(local)) => Occurrence::Rule(node, local),
            _ => return Resolved::Rule(node, rule),
        };
    }
}
