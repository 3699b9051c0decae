//! The rules that cost less to repeat than salsa takes to remember them.

use tinsel_grammar::{Builtin, Cardinality, Expr, Grammar, Operand, Origin, Rule, Target};

use super::uses::descendants;

const MOST_EXPRESSIONS: usize = 16;

/// Whether the rule is a `let`, or an equation for a synthesized attribute without parameters, of a few
/// reads and constant-time operations that cannot fail.
pub(super) fn is_light(grammar: &Grammar, rule: &Rule) -> bool {
    let children = &grammar.productions[rule.production].children;
    let is_cheap = |expr: &Expr| match expr {
        Expr::Child(child, ..) | Expr::Text(child) | Expr::ChildRef(child) => {
            children[*child].cardinality != Cardinality::Many
        }
        Expr::Builtin(builtin, ..) => matches!(
            builtin,
            Builtin::MapGet
                | Builtin::MapContains
                | Builtin::OptionOr
                | Builtin::OptionOrElse
                | Builtin::Otherwise
                | Builtin::Known
                | Builtin::TokenText
                | Builtin::Nfc
                | Builtin::Nfkc
        ),
        Expr::Binary(_, operand, ..) => *operand == Operand::Other,
        Expr::Construct(_, _, fields) => fields.is_empty(),
        Expr::Unknown
        | Expr::Literal(_)
        | Expr::Own(..)
        | Expr::Local(_)
        | Expr::Remote(..)
        | Expr::Field(..)
        | Expr::Unwrap(_)
        | Expr::Option(_)
        | Expr::Not(_)
        | Expr::If(..)
        | Expr::This => true,
        _ => false,
    };
    let is_plain = match rule.target {
        Target::Local(_) => rule.origin == Origin::Written,
        Target::Synthesized(attribute) => grammar.attributes[attribute].parameters.is_empty(),
        _ => false,
    };
    is_plain
        && descendants(&rule.body.expr)
            .into_iter()
            .enumerate()
            .all(|(count, expr)| count < MOST_EXPRESSIONS && is_cheap(expr))
}
