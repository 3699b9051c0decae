//! One line for each step of a parser: what it did, its stack, and the value stack.

use tinsel_grammar::{AttributeId, ChildId};
use tinsel_once::show;

use super::stacks::{Cell, Entry, Stacks};

/// How many items of a stack are shown, so that the trace of a deep parse is not quadratic.
const DEPTH: usize = 12;

pub(super) fn heading() -> String {
    columns("action", "parse stack", "value stack")
}

pub(super) fn step(action: &str, stack: &str, stacks: &Stacks) -> String {
    columns(action, stack, &top(stacks.entries.iter(), |it| entry(stacks, it)))
}

fn columns(action: &str, stack: &str, values: &str) -> String {
    format!("{action:36} | {stack:32} | {values}").trim_end().to_owned()
}

/// The top of a stack, which is on the right.
pub(super) fn top<T>(
    stack: impl ExactSizeIterator<Item = T>,
    name: impl Fn(T) -> String,
) -> String {
    let hidden = stack.len().saturating_sub(DEPTH);
    let ellipsis = (hidden > 0).then(|| "...".to_owned());
    ellipsis.into_iter().chain(stack.skip(hidden).map(name)).collect::<Vec<_>>().join(" ")
}

/// A child of the open production that has just inherited.
pub(super) fn inherited(stacks: &Stacks, child: ChildId) -> String {
    let child = &stacks.grammar.productions[stacks.frame().production].children[child];
    let attributes = child.symbol.iter().flat_map(|&symbol| &stacks.storage.inherited[symbol]);
    let cells = attributes.map(|&it| (it, &stacks.registers[stacks.storage.register[it]]));
    node(stacks, &child.name, cells)
}

fn entry(stacks: &Stacks, entry: &Entry) -> String {
    let Some(production) = entry.production else {
        let text = tinsel_rules::Value::token_text(&stacks.input.text[entry.range]);
        return show(stacks.grammar, &stacks.record, &text);
    };
    let head = stacks.grammar.productions[production].head;
    let cells = stacks.storage.synthesized[head].iter().copied().zip(&stacks.cells[entry.cells..]);
    node(stacks, &stacks.grammar.symbols[head].name, cells)
}

fn node<'a>(
    stacks: &Stacks,
    name: &str,
    cells: impl Iterator<Item = (AttributeId, &'a Cell)>,
) -> String {
    let attribute = |(id, cell): (AttributeId, &Cell)| {
        let value = show(stacks.grammar, &stacks.record, &cell.value);
        format!("{}={value}", stacks.grammar.attributes[id].name)
    };
    match cells.map(attribute).collect::<Vec<_>>().join(", ") {
        attributes if attributes.is_empty() => name.to_owned(),
        attributes => format!("{name}({attributes})"),
    }
}
