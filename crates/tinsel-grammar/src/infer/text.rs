//! `Expr.parse(text)`.

use super::{Inference, Typed};
use crate::findings::Category;
use crate::syntax::ast::{self, Word};
use crate::ty::Ty;
use crate::{Expr, catalogue};

const PARSE: &str = "parse";

impl Inference<'_> {
    /// `None` if the call is something else. A child often has the name of its nonterminal, and keeps it
    /// if the grammar has a function or an attribute `parse` of its own.
    pub(super) fn parse_call(
        &mut self,
        receiver: &ast::Expr,
        name: &Word,
        arguments: &[ast::Argument],
    ) -> Option<Typed> {
        let qualifier = receiver.as_name().filter(|_| name.text() == PARSE)?;
        let declarations = self.declarations;
        let symbol = *declarations.symbol_names.get(qualifier.text())?;
        let is_taken = declarations.function_names.contains_key(PARSE)
            || declarations.attribute_names.contains_key(PARSE);
        if is_taken && self.names_a_value(qualifier.text()) {
            return None;
        }
        self.out.refer(
            &qualifier,
            Category::Nonterminal,
            declarations.grammar.symbols[symbol].span,
        );
        if declarations.is_only_built(symbol) {
            let why = format!("cannot make a `{qualifier}`, whose productions are all `built`");
            self.out.report(catalogue::bad_arguments(name.span(), name, why));
        }
        let text = self.positional(name, &[&Ty::String], None, arguments).pop();
        Some(Typed {
            expr: Expr::Parse(symbol, text.unwrap_or(Expr::Unknown).into()),
            ty: Ty::Option(Ty::Tree(symbol).into()),
        })
    }

    fn names_a_value(&self, name: &str) -> bool {
        self.is_near(name)
            || self.head_attribute(name).is_some()
            || self.declarations.function_names.contains_key(name)
            || self.declarations.variant_names.contains_key(name)
    }
}
