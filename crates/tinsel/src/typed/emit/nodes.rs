//! Writes the types of nonterminals and productions.

use rustc_hash::FxHashMap;
use tinsel_grammar::{AttributeId, Cardinality, ProductionId, SymbolId};

use super::{Emitter, emit};
use crate::typed::names::{Namespace, describe};
use crate::typed::types::{OPTION, Place, RESULT, VEC};

const DERIVED: &str = "#[derive(Clone, Copy, PartialEq, Eq)]";

/// The methods that a child or an attribute must not hide.
const METHODS: [&str; 3] = ["cast", "node", "production"];

/// A production of a nonterminal that has several.
struct Alternative {
    id: ProductionId,
    variant: String,
    name: String,
}

impl Emitter<'_> {
    /// The names that the author gave are taken first, so that no name made up here displaces one.
    pub(super) fn nodes(&mut self, top: &mut Namespace) {
        emit!(self, "");
        include_str!("macros.rs.in").lines().for_each(|line| self.code.verbatim(line));
        let grammar = self.grammar;
        let has_siblings = |head: SymbolId| grammar.symbols[head].productions.len() > 1;
        let productions =
            grammar.productions.iter_enumerated().filter(|it| has_siblings(it.1.head));
        let mut named: FxHashMap<ProductionId, String> =
            productions.filter_map(|(id, it)| Some((id, top.camel(it.name.as_ref()?)))).collect();
        for (id, symbol) in grammar.symbols.iter_enumerated() {
            if let [only] = symbol.productions[..] {
                self.sole_production(id, only);
                continue;
            }
            let mut variants = Namespace::new(&[]);
            let given = symbol.productions.iter().map(|&it| grammar.productions[it].name.as_ref());
            let given = Vec::from_iter(given.map(|name| Some(variants.camel(name?))));
            let enum_name = top.camel(&format!("{}_Production", symbol.name));
            let alternatives = symbol.productions.iter().zip(given).map(|(&id, given)| {
                let described = || variants.camel(&describe(grammar, &grammar.productions[id]));
                let variant = given.unwrap_or_else(described);
                let name = named.remove(&id);
                let name = name.unwrap_or_else(|| top.camel(&format!("{}_{variant}", symbol.name)));
                Alternative { id, variant, name }
            });
            self.several_productions(id, &enum_name, &Vec::from_iter(alternatives));
        }
    }

    /// As in a rule, a child wins over an attribute of its name.
    fn sole_production(&mut self, symbol: SymbolId, production: ProductionId) {
        self.nonterminal(symbol, &self.grammar.productions[production].display);
        let mut methods = Namespace::new(&METHODS);
        self.children(production, "self.node", &mut methods);
        self.attributes(symbol, &mut methods);
        self.close(1);
    }

    fn several_productions(&mut self, symbol: SymbolId, enum_name: &str, all: &[Alternative]) {
        self.nonterminal(symbol, &self.grammar.symbols[symbol].name);
        emit!(self, "/// Its production, which has its children.");
        emit!(self, "pub fn production(self) -> {enum_name}<'a> {{");
        emit!(self, "match rt::production(self.node) {{");
        for Alternative { id, variant, name } in all {
            emit!(self, "{} => {enum_name}::{variant}({name} {{ head: self }}),", usize::from(*id));
        }
        emit!(self, "_ => ::std::unreachable!(\"a node has a production of its symbol\"),");
        self.close(2);
        self.attributes(symbol, &mut Namespace::new(&METHODS));
        self.close(1);

        let head = self.types.symbol(symbol);
        emit!(self, "");
        emit!(self, "/// The productions of [`{head}`].");
        emit!(self, "#[derive(Clone, Copy, Debug, PartialEq, Eq)]");
        emit!(self, "pub enum {enum_name}<'a> {{");
        all.iter().for_each(|it| emit!(self, "{}({}<'a>),", it.variant, it.name));
        self.close(1);
        for Alternative { id, name, .. } in all {
            emit!(self, "");
            self.code.doc(&format!("`` {} ``", self.grammar.productions[*id].display));
            emit!(self, "{DERIVED}");
            emit!(self, "pub struct {name}<'a> {{ head: {head}<'a> }}");
            emit!(self, "production!({name}, {head}, {});", usize::from(*id));
            emit!(self, "impl<'a> {name}<'a> {{");
            self.children(*id, "self.head.node", &mut Namespace::new(&METHODS));
            self.close(1);
        }
    }

    /// Leaves the `impl` open.
    fn nonterminal(&mut self, symbol: SymbolId, shown: &str) {
        let name = self.types.symbol(symbol);
        emit!(self, "");
        self.code.doc(&format!("`` {shown} ``"));
        emit!(self, "{DERIVED}");
        emit!(self, "pub struct {name}<'a> {{ node: ::tinsel::Node<'a> }}");
        emit!(self, "nonterminal!({name}, {});", usize::from(symbol));
        emit!(self, "impl<'a> {name}<'a> {{");
    }

    /// Even a child that occurs once is an `Option`, since a text with an error may lack it.
    fn children(&mut self, production: ProductionId, node: &str, methods: &mut Namespace) {
        for (id, child) in self.grammar.productions[production].children.iter_enumerated() {
            if child.built_by.is_some() || child.name.starts_with(['"', '(']) {
                continue;
            }
            let id = usize::from(id);
            let (element, all) = match child.symbol.map(|it| self.types.symbol(it)) {
                Some(it) => (it, format!("rt::nodes({node}, {id}).map(|node| {it} {{ node }})")),
                None => ("::tinsel::Token", format!("rt::tokens({node}, {id})")),
            };
            let (container, take) = match child.cardinality {
                Cardinality::Many => (VEC, "collect"),
                _ => (OPTION, "next"),
            };
            let name = match METHODS.contains(&&*child.name) {
                true => methods.snake_or(&child.name, "child"),
                false => methods.snake(&child.name),
            };
            self.code.doc(&format!("The child `{}`.", child.name));
            emit!(self, "pub fn {name}(self) -> {container}<{element}<'a>> {{");
            emit!(self, "{all}.{take}()");
            self.close(1);
        }
    }

    fn attributes(&mut self, symbol: SymbolId, methods: &mut Namespace) {
        for &attribute in &self.grammar.symbols[symbol].attributes {
            let name = methods.snake_or(&self.grammar.attributes[attribute].name, "attribute");
            self.attribute(attribute, &name);
        }
    }

    fn attribute(&mut self, id: AttributeId, method: &str) {
        let attribute = &self.grammar.attributes[id];
        let mut taken = Namespace::new(&[]);
        let (mut parameters, mut arguments) = (String::new(), Vec::new());
        for (name, ty) in attribute.parameter_names.iter().zip(&attribute.parameters) {
            let name = taken.snake(name);
            parameters += &format!(", {name}: {}", self.types.borrowed(ty));
            arguments.push(format!("&{name}"));
        }
        match attribute.doc.trim() {
            "" => self.code.doc(&format!("The attribute `{}`.", attribute.name)),
            doc => self.code.doc(doc),
        }
        let ty = self.types.owned(&attribute.ty, Place::Method);
        emit!(self, "pub fn {method}(self{parameters}) -> {RESULT}<{ty}, ::tinsel::Error> {{");
        emit!(self, "rt::attribute(self.node, {}, &[{}])", usize::from(id), arguments.join(", "));
        self.close(1);
    }
}
