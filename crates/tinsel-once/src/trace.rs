//! The lines of `--trace`.

use std::cell::RefCell;
use std::rc::Rc;

use tinsel_grammar::{Grammar, RuleId, Target};
use tinsel_rules::{Attributed, NodeRef, Nodes, Show, Value, rule_name};
use tinsel_syntax::Text;

use crate::Once;

/// Takes one line for each step of an evaluation.
pub type Trace<'a> = dyn FnMut(&str) + 'a;

/// The characters of a value that are shown.
const WIDTH: usize = 60;

pub fn show(grammar: &Grammar, tree: &dyn Attributed, value: &Value) -> String {
    // Printing all of a table at each of its many steps would be quadratic.
    if value.size() > 100 * WIDTH as u32 {
        return "...".to_owned();
    }
    let symbol =
        |node| grammar.symbols[grammar.productions[tree.production(node)].head].name.clone();
    let nodes = Nodes { order: &|a, b| tree.compare(a, b), show: &symbol };
    let text = value.display_quoted(grammar, nodes);
    match text.char_indices().nth(WIDTH) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text,
    }
}

/// Writes the lines for one document's tree: `1:3-1:5 List.pos = 0`.
pub struct Tracer<'a> {
    grammar: &'a Grammar,
    tree: &'a dyn Attributed,
    text: Text,
}

impl<'a> Tracer<'a> {
    pub fn new(grammar: &'a Grammar, tree: &'a dyn Attributed, text: &str) -> Tracer<'a> {
        Tracer { grammar, tree, text: Text::new(text) }
    }

    pub fn attribute(&self, node: NodeRef, name: &str, value: &Value) -> String {
        let value = show(self.grammar, self.tree, value);
        format!("{}.{name} = {value}", self.node(node))
    }

    /// A rule that ran at a node, with its value if that is known and means anything.
    pub fn rule(
        &self,
        node: NodeRef,
        rule: RuleId,
        arguments: &[Value],
        value: Option<&Value>,
    ) -> String {
        let show = |value| show(self.grammar, self.tree, value);
        let mut line = format!("{}: {}", self.node(node), rule_name(self.grammar, rule));
        if !arguments.is_empty() {
            line += &format!("({})", arguments.iter().map(show).collect::<Vec<_>>().join(", "));
        }
        match (value, &self.grammar.rules[rule].target) {
            (None, _) | (_, Target::Condition | Target::Contribution(_)) => line,
            (Some(value), _) => format!("{line} = {}", show(value)),
        }
    }

    pub fn node(&self, node: NodeRef) -> String {
        let range = self.tree.range(node);
        let [start, end] = [range.start(), range.end()].map(|offset| self.text.position(offset));
        let place =
            format!("{}:{}-{}:{}", start.line + 1, start.column + 1, end.line + 1, end.column + 1);
        let head = self.grammar.productions[self.tree.production(node)].head;
        format!("{place:11} {}", self.grammar.symbols[head].name)
    }
}

impl Once<'_> {
    /// Writes a line for each rule that `work` runs to its end.
    pub fn trace(&self, root: NodeRef, trace: &mut Trace, work: impl FnOnce()) {
        let steps = Rc::new(RefCell::new(Vec::new()));
        let log = Rc::clone(&steps);
        self.observe(Some(Box::new(move |it| {
            log.borrow_mut().push((it.node, it.rule, it.arguments.to_vec(), it.value.clone()));
        })));
        work();
        self.observe(None);
        let grammar = self.tree().program.grammar().clone();
        let tracer = Tracer::new(&grammar, self, self.tree().text(root));
        for (node, rule, arguments, value) in steps.take() {
            trace(&tracer.rule(node, rule, &arguments, Some(&value)));
        }
    }
}
