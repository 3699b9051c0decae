//! One line for each step of a parser: what it did, its stack, and the value stack.

use tinsel_grammar::{AttributeId, ChildId};

use super::machine::{Cell, Entry, Machine};
use tinsel_once::show;

/// How many items of a stack are shown, so that the trace of a deep parse is not quadratic.
const DEPTH: usize = 12;

pub(super) fn heading() -> String {
    columns("action", "parse stack", "value stack")
}

pub(super) fn step(action: &str, stack: &str, machine: &Machine) -> String {
    columns(action, stack, &top(machine.entries.iter(), |it| entry(machine, it)))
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
pub(super) fn inherited(machine: &Machine, child: ChildId) -> String {
    let child = &machine.grammar.productions[machine.frame().production].children[child];
    let attributes = child.symbol.iter().flat_map(|&symbol| &machine.layout.inherited[symbol]);
    let cells = attributes.map(|&it| (it, &machine.registers[machine.layout.register[it]]));
    node(machine, &child.name, cells)
}

fn entry(machine: &Machine, entry: &Entry) -> String {
    let Some(production) = entry.production else {
        let text = tinsel_rules::Value::token_text(&machine.input.text[entry.range]);
        return show(machine.grammar, &machine.outcome, &text);
    };
    let head = machine.grammar.productions[production].head;
    let cells = machine.layout.synthesized[head].iter().copied().zip(&machine.cells[entry.cells..]);
    node(machine, &machine.grammar.symbols[head].name, cells)
}

fn node<'a>(
    machine: &Machine,
    name: &str,
    cells: impl Iterator<Item = (AttributeId, &'a Cell)>,
) -> String {
    let attribute = |(id, cell): (AttributeId, &Cell)| {
        let value = show(machine.grammar, &machine.outcome, &cell.value);
        format!("{}={value}", machine.grammar.attributes[id].name)
    };
    match cells.map(attribute).collect::<Vec<_>>().join(", ") {
        attributes if attributes.is_empty() => name.to_owned(),
        attributes => format!("{name}({attributes})"),
    }
}
