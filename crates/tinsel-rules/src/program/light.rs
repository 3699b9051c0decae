//! The `let`s that cost less to repeat than salsa takes to remember them.

use tinsel_grammar::{Builtin, Cardinality, Expr, Grammar, Operand, Origin, Rule, Target};

use super::uses::descendants;

const MOST_EXPRESSIONS: usize = 16;

/// Whether the rule is a `let` of a few reads and constant-time operations that cannot fail.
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
        Expr::Unknown
        | Expr::Literal(_)
        | Expr::Own(..)
        | Expr::Remote(..)
        | Expr::Field(..)
        | Expr::Unwrap(_)
        | Expr::Option(_)
        | Expr::Not(_)
        | Expr::If(..)
        | Expr::This => true,
        _ => false,
    };
    matches!(rule.target, Target::Local(_))
        && rule.origin == Origin::Written
        && descendants(&rule.body.expr)
            .into_iter()
            .enumerate()
            .all(|(count, expr)| count < MOST_EXPRESSIONS && is_cheap(expr))
}
