//! `Expr.parse(text)`: from a text to the `Tree` value of its nodes.

use tinsel_grammar::{ChildId, Expr, SymbolId};
use tinsel_syntax::{GreenNodeData, Parser, Part, SegmentContext};

use super::Compiler;
use crate::machine::{Code, Machine};
use crate::{Eval, Term, TermPart, Value, with_stack};

impl Compiler<'_> {
    pub(super) fn parse(self, symbol: SymbolId, text: &Expr) -> Code {
        self.unary(text, move |machine, text| match text.is_unknown() {
            true => Ok(Value::Unknown),
            false => parse(machine, symbol, &text.text()),
        })
    }
}

fn parse(machine: &mut Machine, symbol: SymbolId, text: &str) -> Eval {
    machine.charge(text.len())?;
    let grammar = machine.program.grammar();
    let Ok(parser) = grammar.fragments.parser(&grammar.syntax, symbol) else {
        let name = &grammar.symbols[symbol].name;
        return machine.fail(format!("no parser can be built that starts from `{name}`"));
    };
    let parse = parser.parse(text);
    if !parse.errors().is_empty() {
        return Ok(Value::None);
    }
    let mut parts = Vec::new();
    add_parts(parser, parser.root(&parse).1, None, &mut parts);
    match parts.swap_remove(0) {
        (_, TermPart::Tree(tree)) => machine.admit(Value::option(Some(tree))),
        _ => unreachable!("the symbol's node comes first"),
    }
}

fn add_parts(
    parser: &Parser,
    node: &GreenNodeData,
    context: Option<SegmentContext>,
    parts: &mut Vec<(ChildId, TermPart)>,
) {
    parser.parts(node, context, |_, part| match part {
        Part::Node(child, node) => {
            let (production, mut inner) = (parser.production(node), Vec::new());
            with_stack(|| add_parts(parser, node, None, &mut inner));
            let term = Term { production, parts: inner, origin: None, damaged: false };
            parts.push((child, TermPart::Tree(Value::tree(term))));
        }
        Part::Token(child, token) => {
            parts.push((child, TermPart::Token(Value::token_text(token.text()))));
        }
        Part::Segment(context, run) => add_parts(parser, run, Some(context), parts),
        Part::Missing(_) | Part::Skipped => unreachable!("the text has no syntax error"),
    });
}
