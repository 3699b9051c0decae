//! Higher-order attributes: children that rules build, and `Tree` values that copy nodes.

use tinsel_grammar::ChildId;

use super::{Element, Evaluator};
use crate::{Eval, Failure, FaultKind, Limits, Term, TermPart, Value, with_stack};

/// The node of a child under no repetition, parsed or built.
#[inline]
pub fn only_node<'p, E: Evaluator<'p>>(
    evaluator: &mut E,
    node: E::Node,
    child: ChildId,
) -> Eval<Option<E::Node>> {
    match evaluator.production(node).children[child].built_by {
        None => Ok(evaluator.only_element(node, child).and_then(Element::node)),
        Some(_) => evaluator.built_child(node, child),
    }
}

/// The `Tree` value that copies a node, without its built children.
pub fn copy_node<'p, E: Evaluator<'p>>(evaluator: &mut E, node: E::Node) -> Eval {
    let mut parts = Vec::new();
    for (child, element) in evaluator.all_elements(node) {
        let part = match element {
            Element::Node(below) => TermPart::Tree(with_stack(|| evaluator.copy(below))?),
            Element::Token(token) => TermPart::Token(evaluator.token_text(node, token)),
            Element::Missing => TermPart::Missing,
        };
        parts.push((child, part));
    }
    Ok(Value::tree(Term {
        production: evaluator.production_id(node),
        parts,
        origin: Some(evaluator.reference(node)),
        damaged: evaluator.is_damaged(node),
    }))
}

/// Why a node that lies in `nesting` built trees may not build another. `crowding` is the
/// evaluator's answer from [`Limits::crowding`].
pub fn refuse_graft(
    limits: &Limits,
    nesting: u32,
    crowding: impl FnOnce() -> Option<String>,
) -> Option<Failure> {
    let too_nested = (nesting >= limits.built_depth).then(|| limits.too_nested());
    too_nested.or_else(crowding).map(|message| Failure { code: FaultKind::Limit, message })
}
