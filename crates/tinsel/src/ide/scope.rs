//! Which node's `completions` hold at the cursor.

use std::iter::successors;

use tinsel_rules::Part;
use tinsel_syntax::spec::Item;

use super::attributes::{entries, has, place, value};
use super::cursor::{NEARBY, line_before, owners, position, token_before, tokens_in};
use crate::fix::{all_items, among_siblings, items, tokens};
use crate::{Child, Document, Node, Token, Value};

const ATTRIBUTE: &str = "completions";
/// For the node's own name, where that is not among the names in scope: a label or a member.
const OWN: &str = "own_completions";

/// A name, and perhaps its declaration.
pub(super) struct Visible<'a> {
    pub(super) name: String,
    declaration: Option<Value<'a>>,
}

impl<'a> Visible<'a> {
    pub(super) fn declaration(&self) -> Option<Child<'a>> {
        Some(super::names::declared_name(place(self.declaration.as_ref()?)?, &self.name))
    }
}

/// The names that could stand for a token.
pub(super) fn names_for<'a>(token: &Token<'a>) -> Vec<Visible<'a>> {
    names(for_token(token))
}

/// The same for a word that starts at `start`, or would.
pub(super) fn names_at(document: Document<'_>, start: usize) -> Vec<Visible<'_>> {
    let is_begun =
        |it: &Token<'_>| it.range().start == start && it.text().contains(super::is_word_part);
    let begun = tokens_in(document, start..start).find(is_begun);
    names(begun.and_then(|it| for_token(&it)).or_else(|| in_gap(document, start)))
}

fn names(completions: Option<Value<'_>>) -> Vec<Visible<'_>> {
    let Some(completions) = completions else { return Vec::new() };
    let visible = |name: Option<String>, declaration| Some(Visible { name: name?, declaration });
    match entries(&completions) {
        Some(all) => {
            all.into_iter().filter_map(|[name, it]| visible(name.to().ok()?, Some(it))).collect()
        }
        None => {
            let all = completions.to::<Vec<Option<String>>>().unwrap_or_default();
            all.into_iter().filter_map(|name| visible(name, None)).collect()
        }
    }
}

fn for_token<'a>(token: &Token<'a>) -> Option<Value<'a>> {
    let is_holder = |node: &Node<'_>| has(*node, OWN) || has(*node, ATTRIBUTE);
    let own = owners(token).find(is_holder).filter(|_| super::soft_keywords::is_name(token));
    own.and_then(own_names).or_else(|| value(around(token.parent())?, ATTRIBUTE))
}

/// It is an `Option`, so that the productions that have no such name need no rule.
fn own_names(node: Node<'_>) -> Option<Value<'_>> {
    value(node, OWN)?.parts().pop()
}

fn around(node: Node<'_>) -> Option<Node<'_>> {
    node.ancestors().find(|node| has(*node, ATTRIBUTE))
}

fn in_gap(document: Document<'_>, offset: usize) -> Option<Value<'_>> {
    let previous = token_before(document, offset);
    let is_own = |it: &&Token<'_>| has(it.parent(), OWN) && is_before_own_name(it);
    if let Some(names) = previous.as_ref().filter(is_own).and_then(|it| own_names(it.parent())) {
        return Some(names);
    }
    let has_layout = document.language().grammar().syntax.layout.is_some();
    let by_line = previous.filter(|_| has_layout).and_then(|it| by_layout(&it, offset));
    value(by_line.or_else(|| by_neighbours(document, offset))?, ATTRIBUTE)
}

/// Whether what follows a token is a name of the same node, or its last child and missing.
fn is_before_own_name(token: &Token<'_>) -> bool {
    let node = token.parent();
    let parts = node.tree.read(|tree| tree.parts(node.node));
    let is_own = |part: &Part| matches!(part, Part::Token { range, .. } if usize::from(range.start()) == token.range().start);
    let Some(index) = parts.iter().rposition(|(_, part)| is_own(part)) else { return false };
    let Some((next, part)) = parts.get(index + 1) else { return false };
    all_items(items(node)).any(|item| match item {
        Item::Token(child, kinds) if child == next => {
            kinds.iter().any(|it| super::literal_of(node.tree.language, *it).is_none())
        }
        Item::Symbol(child, _) => {
            child == next && *part == Part::Missing && index + 2 == parts.len()
        }
        _ => false,
    })
}

/// Where lines end statements, the gap at the end of one belongs to that line's last construct,
/// and a blank line to the block that is indented as far as the cursor.
fn by_layout<'a>(previous: &Token<'a>, offset: usize) -> Option<Node<'a>> {
    let document = previous.parent().document();
    let upward = successors(Some(Child::Token(previous.clone())), |child| match child {
        Child::Token(token) => Some(Child::Node(token.parent())),
        Child::Node(node) => node.parent().map(Child::Node),
    });
    let later = upward
        .filter_map(|it| among_siblings(&it))
        .flat_map(|(all, index)| all.into_iter().skip(index + 1));
    let ends_line =
        later.flat_map(|(_, it)| tokens(it)).next().is_none_or(|it| it.text().is_empty());
    ends_line.then_some(())?;

    let cursor = position(document, offset);
    if position(document, previous.range().end).line == cursor.line {
        return around(previous.parent());
    }
    let column = |node: &Node<'_>| {
        let start =
            tokens(Child::Node(*node)).next().filter(|it| !it.text().is_empty())?.range().start;
        let before = line_before(document, start);
        before.trim().is_empty().then_some(before.len() + 1)
    };
    let statement = previous
        .parent()
        .ancestors()
        .find(|it| column(it).is_some_and(|it| it <= cursor.column))?;
    if column(&statement) < Some(cursor.column) {
        return around(statement);
    }
    let is_same =
        |it: &Node<'_>| it.range().start == statement.range().start && column(it).is_some();
    let outermost = statement.ancestors().take_while(is_same).last()?;
    // A statement that follows in the same block knows what has been declared up to here.
    let block = outermost.parent().unwrap_or(outermost);
    let next = next_node(block, offset)
        .filter(|it| has(*it, ATTRIBUTE) && column(it) == Some(cursor.column));
    next.or_else(|| around(block))
}

fn next_node(container: Node<'_>, offset: usize) -> Option<Node<'_>> {
    let after = container.children_in(offset..offset + NEARBY);
    after.into_iter().find(|it| it.range().end > offset).and_then(Child::into_node)
}

/// Between two tokens, a name would go into a construct that is unfinished, or else come before the
/// next node, or else continue the last one, such as a block before its `end`.
fn by_neighbours(document: Document<'_>, offset: usize) -> Option<Node<'_>> {
    let is_around = |node: &Node<'_>| node.range().start < offset && offset < node.range().end;
    let container = successors(Some(document.root()), |node| {
        node.children_in(offset..offset).into_iter().filter_map(Child::into_node).find(is_around)
    });
    let container = container.last()?;

    // The empty nodes of a repair follow the one that it had to finish.
    let written = successors(Some(container), |node| {
        children_before(*node, offset).rfind(|child| !child.range().is_empty())?.into_node()
    });
    let unfinished = written.filter(|it| !is_around(it) && super::is_unfinished(*it)).last();
    let container = unfinished.unwrap_or(container);

    let ending_here =
        successors(Some(container), |node| children_before(*node, offset).next_back()?.into_node());
    let mut neighbours = next_node(container, offset).into_iter().chain(ending_here.skip(1));
    neighbours.find(|it| has(*it, ATTRIBUTE)).or_else(|| around(container))
}

/// The last few, without the tokens of `layout`, which have no text.
fn children_before(node: Node<'_>, offset: usize) -> impl DoubleEndedIterator<Item = Child<'_>> {
    let is_virtual = |child: &Child<'_>| matches!(child, Child::Token(it) if it.text().is_empty());
    let children = node.children_in(offset.saturating_sub(NEARBY)..offset).into_iter();
    children.filter(move |child| child.range().end <= offset && !is_virtual(child))
}
