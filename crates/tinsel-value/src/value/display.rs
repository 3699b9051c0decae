//! Values as text, in the notation's own syntax.

use std::fmt::{self, Write};

use tinsel_ids::{AdtId, ProductionId, VariantId};

use super::number::format_rational;
use super::{NodeOrder, Term, Value, View};
use crate::{NodeRef, with_stack};

/// How the nodes in a value are ordered and shown.
#[derive(Clone, Copy)]
pub struct Nodes<'a> {
    pub order: NodeOrder<'a>,
    pub show: &'a dyn Fn(NodeRef) -> String,
}

/// The names that a grammar gives to the parts of values.
pub trait Names {
    fn production(&self, id: ProductionId) -> &str;
    /// A variant's name, or that of a struct.
    fn variant(&self, adt: AdtId, id: VariantId) -> &str;
    /// The name of a struct's field.
    fn field(&self, adt: AdtId, index: usize) -> &str;
    fn is_struct(&self, adt: AdtId) -> bool;
}

impl Value {
    /// With every string quoted, so on one line.
    pub fn print(&self, names: &dyn Names, nodes: Nodes) -> String {
        Printer::print(self, Some(names), nodes)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let nodes = Nodes { order: &|a, b| a.0.cmp(&b.0), show: &|node| format!("@{}", node.0) };
        f.write_str(&Printer::print(self, None, nodes))
    }
}

struct Printer<'a> {
    out: String,
    /// Without them, variants and productions are shown by number.
    names: Option<&'a dyn Names>,
    nodes: Nodes<'a>,
}

impl Printer<'_> {
    fn print(value: &Value, names: Option<&dyn Names>, nodes: Nodes) -> String {
        let mut printer = Printer { out: String::new(), names, nodes };
        printer.value(value);
        printer.out
    }

    fn put(&mut self, text: impl fmt::Display) {
        _ = write!(self.out, "{text}");
    }

    fn value(&mut self, value: &Value) {
        with_stack(|| match value.view(self.nodes.order) {
            View::Unknown => self.put("unknown"),
            View::Bool(value) => self.put(value),
            View::Int(value) => self.put(value),
            View::Rational(value) => self.put(format_rational(&value)),
            View::Float(value) if value == 0.0 || (1e-7..1e21).contains(&value.abs()) => {
                self.put(value)
            }
            View::Float(value) => self.put(format_args!("{value:e}")),
            View::String(text) => self.quoted(&text),
            View::Option(None) => self.put("None"),
            View::Option(content) => self.each(["Some(", ")"], &content, Self::value),
            View::List(elements) => self.each(["[", "]"], elements, Self::value),
            View::Set(elements) => self.each(["{", "}"], elements, Self::value),
            View::Map(entries) => self.each(["{", "}"], entries, |this, (key, value)| {
                this.value(key);
                this.put(": ");
                this.value(value);
            }),
            View::Tuple(fields) => self.each(["(", ")"], fields, Self::value),
            View::Variant(adt, variant, fields) => self.variant(adt, variant, fields),
            View::Node(node) => self.put((self.nodes.show)(node)),
            View::Token(token) => self.value(&token.text),
            View::Tree(term) => self.term(term),
            View::External(value) => self.put(value.text()),
            View::Opaque(_) => self.put("<host value>"),
        })
    }

    fn each<T>(
        &mut self,
        [open, close]: [&str; 2],
        items: impl IntoIterator<Item = T>,
        mut item: impl FnMut(&mut Self, T),
    ) {
        self.out.push_str(open);
        for (index, next) in items.into_iter().enumerate() {
            self.out.push_str(if index > 0 { ", " } else { "" });
            item(self, next);
        }
        self.out.push_str(close);
    }

    fn quoted(&mut self, text: &str) {
        self.out.push('"');
        for character in text.chars() {
            match character {
                '"' | '\\' | '\n' | '\r' | '\t' => self.put(character.escape_default()),
                _ if character.is_control() => self.put(character.escape_unicode()),
                _ => self.out.push(character),
            }
        }
        self.out.push('"');
    }

    fn variant(&mut self, adt: AdtId, id: VariantId, fields: &[Value]) {
        match self.names {
            Some(names) if names.is_struct(adt) => {
                self.put(names.variant(adt, id));
                return self.each(
                    [" { ", " }"],
                    fields.iter().enumerate(),
                    |this, (index, value)| {
                        this.put(format_args!("{}: ", names.field(adt, index)));
                        this.value(value);
                    },
                );
            }
            Some(names) => self.put(names.variant(adt, id)),
            None => self.put(format_args!("#{}", id.0)),
        }
        if !fields.is_empty() {
            self.each(["(", ")"], fields, Self::value);
        }
    }

    fn term(&mut self, term: &Term) {
        match self.names {
            Some(names) => self.put(names.production(term.production)),
            None => self.put(format_args!("#{}", term.production.0)),
        }
        self.each(["(", ")"], term.values(), Self::value);
    }
}
