//! Checks one body, and lowers it to an [`Expr`].
//!
//! Inference is bidirectional. The type that is wanted goes down as a *hint*, which picks among
//! readings but need not be met; the type that is found comes up, and `coerce` holds it to what is
//! required. Unification fills in the types of `None`, `[]`, `{}` and `unknown`. Where the code for
//! an expression depends on a type that only later text settles, the body is checked a second time,
//! with what the first time learned.

mod access;
mod builtins;
mod calls;
mod construct;
mod contributions;
mod conversions;
mod errors;
mod exhaustive;
mod expressions;
mod fixes;
mod names;
mod operators;
mod patterns;
mod statements;
mod text;

use rowan::TextRange;
use rustc_hash::FxHashMap;

pub(crate) use self::builtins::builtin_name;
pub(crate) use self::errors::{FAILED_CHECKS, HAS_ERRORS};
use crate::declare::Declarations;
use crate::findings::{Category, Findings, Meaning};
use crate::syntax::ast::{self, Node, Word};
use crate::ty::{Ty, Unifier};
use crate::{
    AttributeId, Body, ChildId, Diagnostic, Expr, ProductionId, RuleId, Span, SymbolId, VariableId,
    catalogue, limits,
};

/// What the names in a body can refer to, beside the grammar's own.
#[derive(Clone, Copy, Default)]
pub(crate) struct Scope<'a> {
    /// The symbol whose attributes are bare names.
    pub(crate) head: Option<SymbolId>,
    pub(crate) production: Option<&'a ProductionScope>,
    /// In an equation for each element of this repeated child.
    pub(crate) elements: Option<ChildId>,
    /// In the value of this `let`, whose name there keeps any meaning that it had.
    pub(crate) defining: Option<usize>,
    /// In an equation whose target is a mistake, and might have had elements.
    pub(crate) is_lenient: bool,
}

pub(crate) struct ProductionScope {
    pub(crate) id: ProductionId,
    pub(crate) locals: Vec<Local>,
    pub(crate) local_names: FxHashMap<String, usize>,
    /// The thread rule of each child that is on a chain, by the chain's inherited half.
    pub(crate) threads: FxHashMap<(ChildId, AttributeId), RuleId>,
}

/// A name that a `let` of the production binds.
pub(crate) struct Local {
    pub(crate) span: Span,
    pub(crate) rule: RuleId,
    /// `None` until its value has been checked.
    pub(crate) ty: Option<Ty>,
}

#[derive(Clone)]
pub(crate) struct Typed {
    pub(crate) expr: Expr,
    pub(crate) ty: Ty,
}

impl Typed {
    const ERROR: Typed = Typed { expr: Expr::Unknown, ty: Ty::Error };
}

/// A variable, or a name that a pattern has narrowed to fewer symbols.
struct Binding {
    name: String,
    definition: Option<Span>,
    value: Typed,
}

pub(crate) struct Inference<'a> {
    declarations: &'a Declarations,
    scope: Scope<'a>,
    out: Findings,
    types: Unifier,
    bindings: Vec<Binding>,
    variables: usize,
    /// The types of the expressions that do not show theirs, kept from the first pass to the
    /// second.
    guesses: FxHashMap<TextRange, Ty>,
    /// Whether a second pass may do better.
    is_unsettled: bool,
    is_last_pass: bool,
    is_in_fix: bool,
    waits_for: Vec<usize>,
}

pub(crate) struct Inferred<T> {
    pub(crate) value: T,
    pub(crate) variables: usize,
    pub(crate) findings: Findings,
    /// The locals that the body reads and that have no type yet.
    pub(crate) waits_for: Vec<usize>,
}

impl Inferred<Expr> {
    pub(crate) fn accept(self, out: &mut Findings) -> Body {
        out.append(self.findings);
        Body { expr: self.value, variables: self.variables }
    }
}

pub(crate) fn infer<T>(
    declarations: &Declarations,
    scope: Scope,
    out: &Findings,
    pass: impl Fn(&mut Inference) -> T,
) -> Inferred<T> {
    let mut inference = Inference {
        declarations,
        scope,
        out: out.draft(),
        types: Unifier::default(),
        bindings: Vec::new(),
        variables: 0,
        guesses: FxHashMap::default(),
        is_unsettled: false,
        is_last_pass: false,
        is_in_fix: false,
        waits_for: Vec::new(),
    };
    let mut value = pass(&mut inference);
    if inference.is_unsettled {
        inference = Inference {
            out: out.draft(),
            bindings: Vec::new(),
            variables: 0,
            is_last_pass: true,
            ..inference
        };
        value = pass(&mut inference);
    }
    let Inference { variables, out: findings, waits_for, .. } = inference;
    Inferred { value, variables, findings, waits_for }
}

impl Inference<'_> {
    /// Declares the body's first variables.
    pub(crate) fn parameters(&mut self, parameters: &[(Option<Word>, Ty)]) {
        for (name, ty) in parameters {
            match name {
                Some(name) => self.bind(name, ty.clone()),
                None => self.fresh_variable(),
            };
        }
    }

    pub(crate) fn check(&mut self, expr: Option<ast::Expr>, wanted: &Ty) -> Expr {
        let Some(expr) = expr else { return Expr::Unknown };
        let found = self.infer(&expr, Some(wanted));
        self.coerce(found, wanted, &expr)
    }

    fn infer_part(&mut self, expr: Option<ast::Expr>, hint: Option<&Ty>) -> Typed {
        expr.map_or(Typed::ERROR, |expr| self.infer(&expr, hint))
    }

    fn infer(&mut self, expr: &ast::Expr, hint: Option<&Ty>) -> Typed {
        let hint = hint.map(|hint| self.types.resolve(hint));
        let Typed { expr: lowered, ty } =
            self.scoped(|this| limits::with_stack(|| this.expression(expr, hint.as_ref())));
        let ty = self.types.resolve(&ty);
        if ty.is_too_large() {
            return self.fail(limits::exceeded(
                expr.span(),
                limits::TYPE_SIZE,
                "parts of one type",
            ));
        }
        if self.variables > limits::VARIABLES {
            self.variables = 0;
            return self.fail(limits::exceeded(
                expr.span(),
                limits::VARIABLES,
                "variables in one rule",
            ));
        }
        Typed { expr: lowered, ty }
    }

    /// Forgets the names that `inner` binds.
    fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.bindings.len();
        let result = inner(self);
        self.bindings.truncate(outer);
        result
    }

    fn fresh_variable(&mut self) -> VariableId {
        self.variables += 1;
        VariableId::from((self.variables - 1).min(limits::VARIABLES))
    }

    fn bind(&mut self, name: &Word, ty: Ty) -> VariableId {
        let variable = self.fresh_variable();
        let definition = Some(name.span());
        self.out.mention(name, Category::Variable, Meaning::Value(definition, ty.clone()));
        let value = Typed { expr: Expr::Variable(variable), ty };
        self.bindings.push(Binding { name: name.to_string(), definition, value });
        variable
    }

    /// A type for an expression that does not show all of its own: a new variable on the first
    /// pass, and the same one on the second.
    fn guess(&mut self, node: &impl Node) -> Ty {
        let guess =
            self.guesses.entry(node.syntax().text_range()).or_insert_with(|| self.types.fresh());
        self.types.resolve(guess)
    }

    fn fail(&mut self, mistake: Diagnostic) -> Typed {
        self.out.report(mistake);
        Typed::ERROR
    }

    /// Gives up on an operation whose operand has no definite type.
    fn too_vague(&mut self, ty: &Ty, span: Span) -> Typed {
        if *ty == Ty::Error {
            return Typed::ERROR;
        }
        self.is_unsettled = true;
        self.fail(catalogue::cannot_infer(span, "this value"))
    }

    fn show(&self, ty: &Ty) -> String {
        format!("`{}`", self.types.resolve(ty).show(&self.declarations.grammar))
    }
}
