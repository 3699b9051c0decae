//! What the grammar says about the syntax around a place.

use tinsel_grammar::{ChildId, ProductionId};
use tinsel_syntax::spec::{Item, Pattern};

use super::lines;
use crate::{Child, Language, Node};

pub(super) fn production(node: Node<'_>) -> ProductionId {
    node.tree.read(|tree| tree.production(node.node))
}

/// The right side of a node's production.
pub(crate) fn items(node: Node<'_>) -> &[Item] {
    &node.tree.language.grammar().syntax.productions[production(node)].items
}

/// These and all inside them, in the order of the text.
pub(crate) fn all_items(items: &[Item]) -> impl Iterator<Item = &Item> {
    let mut stack: Vec<_> = items.iter().rev().collect();
    std::iter::from_fn(move || {
        let item = stack.pop()?;
        match item {
            Item::Choice(alternatives) => stack.extend(alternatives.iter().flatten().rev()),
            Item::Optional(inner) => stack.push(inner),
            Item::Repeat(repeat) => stack.extend(repeat.separator.iter().chain([&repeat.item])),
            _ => {}
        }
        Some(item)
    })
}

pub(super) fn children_of(item: &Item) -> Vec<ChildId> {
    let child = |item: &Item| match item {
        Item::Token(child, _) | Item::Symbol(child, _) => Some(*child),
        _ => None,
    };
    all_items(std::slice::from_ref(item)).filter_map(child).collect()
}

/// The text of a literal. Of several, the first stands for all.
pub(super) fn fixed_text<'a>(language: &'a Language, item: &Item) -> Option<&'a str> {
    let Item::Token(_, tokens) = item else { return None };
    match &language.grammar().syntax.tokens[*tokens.first()?].pattern {
        Pattern::Literal(text) => Some(text),
        _ => None,
    }
}

/// The children of a place's parent, and which of them it is. A built child is not among them.
pub(crate) fn among_siblings<'a>(place: &Child<'a>) -> Option<(Vec<(ChildId, Child<'a>)>, usize)> {
    let parent = lines::parent(place)?;
    let parts = parent.tree.read(|tree| tree.parts(parent.node)).into_iter();
    let siblings: Vec<_> =
        parts.filter_map(|(child, part)| Some((child, parent.child(child, part)?))).collect();
    let index = siblings.iter().position(|(_, sibling)| match (sibling, place) {
        (Child::Node(a), Child::Node(b)) => a.node == b.node,
        (Child::Token(a), Child::Token(b)) => a.range() == b.range(),
        _ => false,
    })?;
    Some((siblings, index))
}

/// The node or token of the text that a place stands for: itself, or the original of a copy. What a
/// rule made up stands for none.
pub(super) fn parsed(place: Child<'_>) -> Option<Child<'_>> {
    let node = match &place {
        Child::Node(node) => *node,
        Child::Token(token) => token.parent(),
    };
    let builds = |node: Node<'_>| node.definition().children.iter().any(|it| it.built_by.is_some());
    let is_built = |node: Node<'_>| {
        node.parent().is_some_and(builds) && among_siblings(&Child::Node(node)).is_none()
    };
    if !node.ancestors().any(is_built) {
        return Some(place);
    }
    let range = place.range();
    let mut around = vec![node.document().root()];
    while let Some(outer) = around.pop() {
        for child in outer.children_in(range.clone()) {
            let is_alike = match (&child, &place) {
                (Child::Node(a), Child::Node(b)) => production(*a) == production(*b),
                (Child::Token(a), Child::Token(b)) => a.text() == b.text(),
                _ => false,
            };
            // A built node has the range of its builder, so its tokens must be compared too.
            let texts = |it: &Child<'_>| {
                Vec::from_iter(lines::tokens(it.clone()).map(|it| it.text().to_owned()))
            };
            if is_alike && child.range() == range && texts(&child) == texts(&place) {
                return Some(child);
            }
            around.extend(child.into_node());
        }
    }
    None
}
