//! `has_errors`, spelled out as a collection.
//!
//! In a grammar that calls it, the start symbol gets the collection [`FAILED_CHECKS`], and each
//! `check` also contributes its code there if it fails. So no evaluator knows of it, and the checks
//! of a document that nobody imports run only once.

use super::statements::Effect;
use super::{Inference, Typed};
use crate::syntax::ast::{self, Node};
use crate::{Builtin, Expr, Literal, Severity, Type, catalogue};

pub(crate) const HAS_ERRORS: &str = "has_errors";
pub(crate) const FAILED_CHECKS: &str = "failed_checks";

impl Inference<'_> {
    /// Replaces a call of [`Builtin::HasErrors`], and leaves any other alone.
    pub(super) fn lower_has_errors(&mut self, call: &ast::CallExpr, typed: Typed) -> Typed {
        let Expr::Builtin(Builtin::HasErrors, arguments, _) = &typed.expr else { return typed };
        let (Some(collection), [root]) = (self.declarations.failed_checks, &arguments[..]) else {
            let why = "the grammar has a function or an attribute of that name";
            self.out.report(catalogue::ambiguous_name(call.span(), HAS_ERRORS, why, "rename that"));
            return Typed::ERROR;
        };
        let failed = Expr::Remote(root.clone().into(), collection, Vec::new());
        let is_sound = Expr::Builtin(Builtin::IsEmpty, vec![failed], Type::Bool);
        let is_broken = Expr::Builtin(Builtin::HasSyntaxErrors, vec![root.clone()], Type::Bool);
        let (yes, otherwise) = (Expr::Literal(Literal::Bool(true)), Expr::Not(is_sound.into()));
        Typed { expr: Expr::If(is_broken.into(), yes.into(), otherwise.into()), ty: typed.ty }
    }
}

impl Effect {
    /// The statement with a contribution to [`FAILED_CHECKS`] in place of each `check`.
    pub(crate) fn failed_checks(&self) -> Option<Expr> {
        self.select(&|leaf| match leaf {
            Effect::Check(check) if check.severity == Severity::Error => {
                let value = Expr::Literal(Literal::String(check.code.clone())).into();
                let failure = Expr::Contribute { value, target: Expr::Root.into(), key: None };
                let nothing = Expr::Block(Vec::new());
                Some(Expr::If(check.condition.clone().into(), nothing.into(), failure.into()))
            }
            _ => None,
        })
    }
}
