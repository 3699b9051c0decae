//! Reads the attributes that a grammar has for editors.

use tinsel_grammar::{AttributeId, ChildId};
use tinsel_rules::Shape;

use super::cursor::wrappers;
use crate::{Child, Node, Token, Value};

/// These need no `editor` line.
const ALWAYS: [&str; 6] =
    ["hover", "definition", "completions", "outline", "outline_kind", "inlay"];

fn find(node: Node<'_>, name: &str) -> Option<AttributeId> {
    let grammar = node.tree.language.grammar();
    let id =
        node.attribute_ids().iter().copied().find(|id| grammar.attributes[*id].name == name)?;
    let is_for_editors = ALWAYS.contains(&name) || grammar.editor_attributes.contains(&id);
    (is_for_editors && grammar.attributes[id].parameters.is_empty()).then_some(id)
}

pub(super) fn has(node: Node<'_>, name: &str) -> bool {
    find(node, name).is_some()
}

pub(super) fn value<'a>(node: Node<'a>, name: &str) -> Option<Value<'a>> {
    Some(node.value_of(find(node, name)?, &[]))
}

/// A `String` or an `Option<String>`, unless it is blank or unknown.
pub(super) fn string(node: Node<'_>, name: &str) -> Option<String> {
    value(node, name)?.to::<Option<String>>().ok()?.filter(|it| !it.trim().is_empty())
}

/// The same, from the token's own node or one that is nothing but that token.
pub(super) fn own_string(token: &Token<'_>, name: &str) -> Option<String> {
    std::iter::once(token.parent()).chain(wrappers(token).skip(1)).find_map(|it| string(it, name))
}

/// A token or a node, or the first in an `Option` or a list.
pub(super) fn place<'a>(value: &Value<'a>) -> Option<Child<'a>> {
    let bare = |it: &Value<'a>| it.as_token().map(Child::Token).or(it.as_node().map(Child::Node));
    bare(value).or_else(|| bare(value.parts().first()?))
}

/// The pairs of a map, or `None` for any other value.
pub(super) fn entries<'a>(value: &Value<'a>) -> Option<Vec<[Value<'a>; 2]>> {
    let pairs = || value.parts().into_iter().filter_map(|pair| pair.parts().try_into().ok());
    matches!(value.view(), tinsel_rules::View::Map(_)).then(|| pairs().collect())
}

/// The children that a node's rule for an attribute reads, itself or through its other rules.
pub(super) fn children_read(node: Node<'_>, name: &str) -> Vec<ChildId> {
    let program = node.tree.language.program();
    let production = node.tree.read(|tree| tree.production(node.node));
    let first = find(node, name).and_then(|it| program.find_synthesized(production, it));
    let (mut rules, mut children, mut next) = (Vec::from_iter(first), Vec::new(), 0);
    while let Some(reads) = rules.get(next).map(|rule| program.reads(*rule)) {
        children.extend(&reads.children);
        let new: Vec<_> = reads.rules.iter().filter(|it| !rules.contains(it)).copied().collect();
        rules.extend(new);
        next += 1;
    }
    children.sort_unstable();
    children.dedup();
    children
}

/// By production: whether its nodes can have a value of the attribute other than `None`, and
/// whether a node below them can. A search need not evaluate the one, nor enter the other.
pub(super) fn reach(language: &crate::Language, name: &str) -> Vec<(bool, bool)> {
    let (grammar, program) = (language.grammar(), language.program());
    let productions = grammar.productions.iter_enumerated();
    let has_own = productions.map(|(id, production)| {
        let mut declared = grammar.symbols[production.head].attributes.iter();
        declared.find(|it| grammar.attributes[**it].name == name).is_some_and(|attribute| {
            let shape = program.find_synthesized(id, *attribute).map(|rule| program.shape(rule));
            !matches!(shape, Some(Shape::Constant(it)) if *it == tinsel_rules::Value::option(None))
        })
    });
    let mut reach: Vec<_> = has_own.map(|own| (own, false)).collect();
    let mut is_growing = true;
    while std::mem::take(&mut is_growing) {
        for (index, production) in grammar.productions.iter().enumerate() {
            let symbols = production.children.iter().filter_map(|child| child.symbol);
            let mut below = symbols.flat_map(|symbol| &grammar.symbols[symbol].productions);
            if !reach[index].1 && below.any(|it| reach[usize::from(*it)] != (false, false)) {
                (reach[index].1, is_growing) = (true, true);
            }
        }
    }
    reach
}
