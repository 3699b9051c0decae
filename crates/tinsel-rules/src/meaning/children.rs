//! Reading a child: the result has the shape of the child's cardinality.
//!
//! A child that occurs once gives the value itself, an optional one an `Option`, and a repeated one
//! a `List`. If recovery has left the child or an element of it missing, the whole is unknown: nobody
//! can tell whether it is there, or how many there are.

use tinsel_grammar::{AttributeId, Cardinality, ChildId};
use tinsel_value::Items;

use super::{Element, Evaluator};
use crate::{Eval, Stuck, Value};

/// What a rule reads of a child.
#[derive(Clone, Copy)]
pub enum Aspect<'a> {
    /// The node or the token itself.
    Reference,
    /// A token's text.
    Text,
    /// With its arguments.
    Attribute(AttributeId, &'a [Value]),
}

pub(super) fn shaped<'p, E: Evaluator<'p>>(
    evaluator: &mut E,
    node: E::Node,
    child: ChildId,
    aspect: Aspect,
) -> Eval {
    let declared = &evaluator.production(node).children[child];
    let element = match (declared.cardinality, declared.built_by) {
        (Cardinality::Many, _) => {
            let list = evaluator.list(node, child, aspect)?;
            let has_unknown = list.elements().any(|it| it.is_unknown());
            let is_doubtful = has_unknown && evaluator.elements(node, child).iter().any(is_missing);
            return Ok(if is_doubtful { Value::Unknown } else { list });
        }
        (_, None) => evaluator.only_element(node, child),
        (_, Some(_)) => evaluator.built_child(node, child)?.map(Element::Node),
    };
    if element.as_ref().is_some_and(is_missing) {
        return Ok(Value::Unknown);
    }
    let value = element.map(|it| read(evaluator, node, child, 0, it, aspect)).transpose()?;
    Ok(match declared.cardinality {
        Cardinality::One => value.unwrap_or_default(),
        _ => Value::option(value),
    })
}

fn is_missing<Node, Token>(element: &Element<Node, Token>) -> bool {
    matches!(element, Element::Missing)
}

/// Whether recovery, and not the text, has chosen the node's production: it has made up the token
/// that begins it, or all the tokens that it has.
pub(super) fn is_guessed<'p, E: Evaluator<'p>>(evaluator: &mut E, node: E::Node) -> bool {
    if !evaluator.is_damaged(node) {
        return false;
    }
    let children = &evaluator.production(node).children;
    let tokens = children.iter_enumerated().filter(|(_, it)| it.symbol.is_none());
    let tokens = tokens.flat_map(|(child, _)| {
        evaluator.elements(node, child).into_iter().map(move |it| (child, it))
    });
    let tokens: Vec<_> = tokens.collect();
    tokens.first().is_some_and(|(child, first)| {
        is_missing(first) && (child.0 == 0 || tokens.iter().all(|(_, it)| is_missing(it)))
    })
}

/// [`shaped`] for a parsed child that occurs once, which is most of what rules read.
#[inline(always)]
pub(super) fn single<'p, E: Evaluator<'p>>(
    evaluator: &mut E,
    node: E::Node,
    child: ChildId,
    aspect: Aspect,
) -> Eval {
    match evaluator.only_element(node, child) {
        Some(element) => read(evaluator, node, child, 0, element, aspect),
        None => Ok(Value::Unknown),
    }
}

/// What [`Evaluator::list`] gives.
pub fn list<'p, E: Evaluator<'p>>(
    evaluator: &mut E,
    node: E::Node,
    child: ChildId,
    aspect: Aspect,
) -> Eval {
    let elements = evaluator.elements(node, child);
    let values = read_all(evaluator, elements.iter().enumerate(), |evaluator, (index, element)| {
        read(evaluator, node, child, index, *element, aspect)
    });
    values.map(Value::list_of)
}

/// Stops at the first read that is stuck, unless [`Evaluator::is_tentative`].
pub fn read_all<'p, E: Evaluator<'p>, T>(
    evaluator: &mut E,
    items: impl IntoIterator<Item = T>,
    mut read: impl FnMut(&mut E, T) -> Eval,
) -> Eval<Items> {
    let items = items.into_iter();
    let (mut values, mut is_stuck) = (Items::with_capacity(items.size_hint().0), false);
    for item in items {
        match read(evaluator, item) {
            Ok(value) => values.push(value),
            Err(Stuck) if evaluator.is_tentative() => is_stuck = true,
            Err(Stuck) => return Err(Stuck),
        }
    }
    if is_stuck { Err(Stuck) } else { Ok(values) }
}

#[inline(always)]
fn read<'p, E: Evaluator<'p>>(
    evaluator: &mut E,
    parent: E::Node,
    child: ChildId,
    index: usize,
    element: Element<E::Node, E::Token>,
    aspect: Aspect,
) -> Eval {
    Ok(match (element, aspect) {
        (Element::Node(node), Aspect::Attribute(attribute, arguments)) => {
            return evaluator.attribute(node, attribute, arguments);
        }
        (Element::Node(node), Aspect::Reference) => Value::Node(evaluator.reference(node)),
        (Element::Token(token), Aspect::Text) => evaluator.token_text(parent, token),
        (Element::Token(token), Aspect::Reference) => {
            evaluator.keep_token(parent, child, index, token);
            let text = evaluator.token_text(parent, token);
            Value::token(evaluator.reference(parent), child, index, text)
        }
        _ => Value::Unknown,
    })
}
