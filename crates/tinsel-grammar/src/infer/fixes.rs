//! The fixes of a check. The statements of a fix become one expression, whose value lists its edits,
//! so that an evaluator has nothing new to do for them.

use super::statements::Effect;
use super::{Inference, Typed};
use crate::syntax::ast::{self, Node};
use crate::ty::Ty;
use crate::{Action, BinaryOp, Builtin, Expr, Fix, Literal, Operand, Type, catalogue, limits};

impl Inference<'_> {
    pub(super) fn fix(&mut self, fix: &ast::Fix) -> Fix {
        let message = self.check(fix.message(), &Ty::String);
        let was_in_fix = std::mem::replace(&mut self.is_in_fix, true);
        let body = self.scoped(|this| this.block(fix.body()));
        self.is_in_fix = was_in_fix;
        let is_safe = fix.keyword().is_some_and(|it| it.text() == "fix");
        Fix { is_safe, message, edits: edits(body) }
    }

    /// Refuses an edit outside a fix, and any other effect inside one.
    pub(super) fn is_misplaced(&mut self, statement: &ast::Stmt) -> bool {
        let (what, why) = match (statement, self.is_in_fix) {
            (ast::Stmt::Edit(_), false) => {
                ("an edit", "it belongs to a check: `warn c else \"...\" fix \"...\" { ... };`")
            }
            (ast::Stmt::Check(_) | ast::Stmt::Contribute(_) | ast::Stmt::Emit(_), true) => {
                ("this rule", "a fix holds `delete`, `replace` and `insert`")
            }
            _ => return false,
        };
        self.out.report(catalogue::misplaced(statement.span(), what, why));
        true
    }

    pub(super) fn edit(&mut self, statement: &ast::EditStmt) -> Option<Effect> {
        let (first, second) = (statement.first(), statement.second());
        let (action, place, content) = match statement.keyword()?.text() {
            "delete" => (Action::Replace, first, None),
            "replace" => (Action::Replace, first, second),
            _ if statement.link()?.text() == "before" => (Action::InsertBefore, second, first),
            _ => (Action::InsertAfter, second, first),
        };
        let place = self.place(place);
        let (action, content) = match content {
            Some(content) => (action, self.content(&content)),
            None => (Action::Delete, Expr::Option(None)),
        };
        let action = Expr::Literal(Literal::Int(action as i64));
        Some(Effect::Edit(Expr::Tuple(vec![action, place, content])))
    }

    fn content(&mut self, written: &ast::Expr) -> Expr {
        let Typed { expr, ty } = self.infer(written, None);
        if !matches!(ty, Ty::String | Ty::Token | Ty::Node(_) | Ty::Tree(_)) && !ty.is_vague() {
            let wanted = "a string, a token, a node or a tree";
            let hint = match ty {
                Ty::Option(_) | Ty::List(_) => "take each with `for`",
                _ => "interpolation gives a string: `\"{value}\"`",
            };
            let mistake = catalogue::type_mismatch(written.span(), wanted, self.show(&ty));
            self.out.report(mistake.hint(hint.to_owned()));
        }
        expr
    }
}

/// The list of the edits that a statement makes. It is unknown if a condition on the way is.
fn edits(effect: Effect) -> Expr {
    let any_list = || Type::List(Ty::Error.finished().into());
    limits::with_stack(|| match effect {
        Effect::Edit(edit) => Expr::List(vec![edit]),
        Effect::All(all) => concatenation(all.into_iter().map(edits).collect()),
        Effect::If(condition, then, otherwise) => {
            Expr::If(condition.into(), edits(*then).into(), edits(*otherwise).into())
        }
        Effect::For(pattern, source, to_list, body) => {
            let list = match to_list {
                Some(builtin) => Expr::Builtin(builtin, vec![source], any_list()),
                None => source,
            };
            let each = Expr::Lambda(vec![pattern], edits(*body).into());
            Expr::Builtin(Builtin::FlatMap, vec![list, each], any_list())
        }
        Effect::Let(pattern, value, body) => {
            super::expressions::let_in(pattern, value, edits(*body))
        }
        // These have been reported.
        _ => Expr::Unknown,
    })
}

/// Balanced, so that a long block is not a deep expression.
fn concatenation(mut lists: Vec<Expr>) -> Expr {
    if lists.len() < 2 {
        return lists.pop().unwrap_or(Expr::List(Vec::new()));
    }
    let right = concatenation(lists.split_off(lists.len() / 2));
    Expr::Binary(BinaryOp::Add, Operand::List, concatenation(lists).into(), right.into())
}
