//! The trees that rules build: from children given by name to parts in the order of the text.

use tinsel_grammar::{Cardinality, ChildId, Expr, ProductionId};
use tinsel_syntax::spec::{Item, Pattern};

use super::{Compiler, construct};
use crate::machine::Code;
use crate::{Term, TermPart, Value};

/// What one item of the production's right side adds to a tree.
enum Section {
    /// A token that the rule leaves out.
    Literal(ChildId, Value),
    /// The given children in it. Those of a repeated group take turns.
    Given(Vec<Given>),
}

struct Given {
    argument: usize,
    child: ChildId,
    cardinality: Cardinality,
}

impl Compiler<'_> {
    pub(super) fn build(self, production: ProductionId, children: &[(ChildId, Expr)]) -> Code {
        let mut sections = Vec::new();
        for item in &self.grammar.syntax.productions[production].items {
            self.sections(production, item, children, &mut sections);
        }
        let arguments = children.iter().map(|(_, expr)| self.expr(expr)).collect();
        construct(arguments, move |arguments| {
            let mut parts = Vec::new();
            for section in &sections {
                match section {
                    Section::Literal(child, text) => {
                        parts.push((*child, TermPart::Token(text.clone())))
                    }
                    Section::Given(given) => interleave(given, &arguments, &mut parts),
                }
            }
            Value::tree(Term { production, parts, origin: None, damaged: false })
        })
    }

    fn sections(
        self,
        production: ProductionId,
        item: &Item,
        children: &[(ChildId, Expr)],
        out: &mut Vec<Section>,
    ) {
        let cardinality =
            |child: ChildId| self.grammar.productions[production].children[child].cardinality;
        let given = |child: ChildId| {
            let argument = children.iter().position(|(given, _)| *given == child)?;
            Some(Given { argument, child, cardinality: cardinality(child) })
        };
        match item {
            Item::Token(child, tokens) if given(*child).is_none() => {
                let text = match &self.grammar.syntax.tokens[tokens[0]].pattern {
                    Pattern::Literal(text) => text,
                    _ => "",
                };
                if cardinality(*child) == Cardinality::One {
                    out.push(Section::Literal(*child, Value::string(text)));
                }
            }
            Item::Token(child, _) | Item::Symbol(child, _) => {
                out.push(Section::Given(given(*child).into_iter().collect()));
            }
            Item::Mark(_) => {}
            Item::Optional(item) => self.sections(production, item, children, out),
            Item::Choice(alternatives) => {
                for item in alternatives.iter().flatten() {
                    self.sections(production, item, children, out);
                }
            }
            Item::Repeat(repeat) => {
                let mut inner = Vec::new();
                for item in [&repeat.item].into_iter().chain(&repeat.separator) {
                    self.sections(production, item, children, &mut inner);
                }
                let given = inner.into_iter().flat_map(|section| match section {
                    Section::Given(given) => given,
                    Section::Literal(..) => Vec::new(),
                });
                out.push(Section::Given(given.collect()));
            }
        }
    }
}

fn interleave(given: &[Given], arguments: &[Value], parts: &mut Vec<(ChildId, TermPart)>) {
    let elements = |given: &Given| match (&arguments[given.argument], given.cardinality) {
        (value @ Value::Unknown, _) | (value, Cardinality::One) => vec![part(value)],
        (option, Cardinality::Optional) => option.content().iter().map(part).collect(),
        (list, Cardinality::Many) => list.elements().map(part).collect(),
    };
    let mut columns: Vec<_> =
        given.iter().map(|given| (given.child, elements(given).into_iter())).collect();
    while columns.iter().any(|(_, column)| column.len() > 0) {
        parts.extend(
            columns.iter_mut().filter_map(|(child, column)| Some((*child, column.next()?))),
        );
    }
}

fn part(value: &Value) -> TermPart {
    match value.as_token() {
        Some(token) => TermPart::Token(token.text.clone()),
        None if value.is_string() => TermPart::Token(value.clone()),
        None if value.as_tree().is_some() => TermPart::Tree(value.clone()),
        None => TermPart::Missing,
    }
}
