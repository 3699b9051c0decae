//! The statements that have an effect rather than define a value. One statement can check, emit
//! and contribute to several collections; each of those becomes a rule, by leaving out the others.

use super::expressions::let_in;
use super::{Inference, Typed};
use crate::syntax::ast::{self, Node};
use crate::ty::Ty;
use crate::{
    AttributeId, Builtin, Check, Expr, Literal, Pattern, Severity, Type, catalogue, limits,
};

pub(crate) enum Effect {
    Check(Box<Check>),
    Contribute {
        collection: AttributeId,
        value: Expr,
        target: Expr,
        key: Option<Expr>,
    },
    /// A `String`.
    Emit(Expr),
    /// An element of [`crate::Fix::edits`].
    Edit(Expr),
    All(Vec<Effect>),
    If(Expr, Box<Effect>, Box<Effect>),
    /// With the builtin that makes a list of the source, unless it is one.
    For(Pattern, Expr, Option<Builtin>, Box<Effect>),
    Let(Pattern, Expr, Box<Effect>),
}

impl Effect {
    pub(super) const NONE: Effect = Effect::All(Vec::new());

    pub(crate) fn conditions(&self) -> Option<Expr> {
        self.select(&|leaf| {
            if let Effect::Check(check) = leaf { Some(Expr::Check(check.clone())) } else { None }
        })
    }

    pub(crate) fn contributions(&self, to: AttributeId) -> Option<Expr> {
        self.select(&|leaf| match leaf {
            Effect::Contribute { collection, value, target, key } if *collection == to => {
                Some(Expr::Contribute {
                    value: value.clone().into(),
                    target: target.clone().into(),
                    key: key.clone().map(Box::new),
                })
            }
            _ => None,
        })
    }

    pub(crate) fn collections(&self, found: &mut Vec<AttributeId>) {
        match self {
            Effect::Contribute { collection, .. } if !found.contains(collection) => {
                found.push(*collection)
            }
            Effect::All(all) => all.iter().for_each(|it| it.collections(found)),
            Effect::If(_, then, otherwise) => {
                [then, otherwise].iter().for_each(|it| it.collections(found))
            }
            Effect::For(.., body) | Effect::Let(.., body) => body.collections(found),
            _ => {}
        }
    }

    /// The statement with only the leaves that `keep` gives code for, unless there are none.
    pub(super) fn select(&self, keep: &impl Fn(&Effect) -> Option<Expr>) -> Option<Expr> {
        limits::with_stack(|| match self {
            Effect::All(all) => {
                combine(all.iter().filter_map(|it| it.select(keep)).collect(), Expr::Block)
            }
            Effect::If(condition, then, otherwise) => choose(
                condition,
                [then.select(keep), otherwise.select(keep)],
                Expr::Block(Vec::new()),
            ),
            Effect::For(pattern, source, _, body) => {
                Some(Expr::For(pattern.clone(), source.clone().into(), body.select(keep)?.into()))
            }
            Effect::Let(pattern, value, body) => {
                Some(let_in(pattern.clone(), value.clone(), body.select(keep)?))
            }
            leaf => keep(leaf),
        })
    }

    /// The text that the statement emits.
    pub(crate) fn emitted(&self) -> Option<Expr> {
        let texts = || Type::List(Type::String.into());
        let concat = |texts| Expr::Builtin(Builtin::Concat, vec![texts], Type::String);
        limits::with_stack(|| match self {
            Effect::Emit(text) => Some(text.clone()),
            Effect::All(all) => combine(all.iter().filter_map(Effect::emitted).collect(), |all| {
                concat(Expr::List(all))
            }),
            Effect::If(condition, then, otherwise) => choose(
                condition,
                [then.emitted(), otherwise.emitted()],
                Expr::Literal(Literal::String(String::new())),
            ),
            Effect::For(pattern, source, to_list, body) => {
                let each = Expr::Lambda(vec![pattern.clone()], body.emitted()?.into());
                let elements = Type::List(Ty::Error.finished().into());
                let list = to_list
                    .map_or(source.clone(), |it| Expr::Builtin(it, vec![source.clone()], elements));
                Some(concat(Expr::Builtin(Builtin::Map, vec![list, each], texts())))
            }
            Effect::Let(pattern, value, body) => {
                Some(let_in(pattern.clone(), value.clone(), body.emitted()?))
            }
            Effect::Check(_) | Effect::Contribute { .. } | Effect::Edit(_) => None,
        })
    }
}

fn combine(mut parts: Vec<Expr>, several: impl FnOnce(Vec<Expr>) -> Expr) -> Option<Expr> {
    if parts.len() > 1 { Some(several(parts)) } else { parts.pop() }
}

fn choose(condition: &Expr, branches: [Option<Expr>; 2], nothing: Expr) -> Option<Expr> {
    branches.iter().find(|it| it.is_some())?;
    let [then, otherwise] = branches.map(|it| it.unwrap_or(nothing.clone()).into());
    Some(Expr::If(condition.clone().into(), then, otherwise))
}

impl Inference<'_> {
    pub(crate) fn effect(&mut self, statement: &ast::Stmt) -> Effect {
        let effect = self.scoped(|this| {
            limits::with_stack(|| match statement {
                _ if this.is_misplaced(statement) => None,
                ast::Stmt::Edit(it) => this.edit(it),
                ast::Stmt::Check(it) => this.check_statement(it),
                ast::Stmt::Contribute(it) => this.contribute(it),
                ast::Stmt::Emit(it) => Some(Effect::Emit(this.emit(it))),
                ast::Stmt::If(it) => Some(this.if_statement(it)),
                ast::Stmt::For(it) => this.for_statement(it),
                ast::Stmt::Equation(_) | ast::Stmt::Tree(_) | ast::Stmt::Let(_) => {
                    let why = "move it out, and choose its value with `if c then a else b`";
                    this.out.report(catalogue::misplaced(statement.span(), "a definition", why));
                    None
                }
            })
        });
        effect.unwrap_or(Effect::NONE)
    }

    /// In such a block a `let` holds for the statements after it.
    pub(super) fn block(&mut self, block: Option<ast::Block>) -> Effect {
        let mut lets = Vec::new();
        let mut effects = Vec::new();
        for statement in block.iter().flat_map(ast::Block::statements) {
            match &statement {
                ast::Stmt::Let(_) if lets.len() == limits::NESTING => {
                    self.out.report(limits::too_deep(statement.span()));
                    break;
                }
                ast::Stmt::Let(binding) => {
                    let value = self.let_value(binding.ty(), binding.value());
                    let pattern = self.irrefutable(binding.pattern(), &value.ty);
                    lets.push((std::mem::take(&mut effects), pattern, value.expr));
                }
                _ => effects.push(self.effect(&statement)),
            }
        }
        lets.into_iter().rfold(Effect::All(effects), |body, (mut before, pattern, value)| {
            before.push(Effect::Let(pattern, value, body.into()));
            Effect::All(before)
        })
    }

    fn if_statement(&mut self, statement: &ast::IfStmt) -> Effect {
        let (condition, then) = self
            .scoped(|this| (this.condition(statement.condition()), this.block(statement.then())));
        Effect::If(condition, then.into(), self.block(statement.otherwise()).into())
    }

    fn for_statement(&mut self, statement: &ast::ForStmt) -> Option<Effect> {
        let written = statement.source()?;
        let source = self.infer(&written, None);
        let (element, to_list) = match &source.ty {
            Ty::List(element) | Ty::Set(element) => ((**element).clone(), None),
            Ty::Option(content) => ((**content).clone(), Some(Builtin::OptionToList)),
            Ty::Map(parts) => (Ty::Tuple(parts[..].into()), Some(Builtin::Entries)),
            ty if ty.is_vague() => (self.too_vague(ty, written.span()).ty, None),
            ty => {
                let mistake = catalogue::type_mismatch(
                    written.span(),
                    "a list, a set, a map or an option",
                    self.show(ty),
                );
                (self.fail(mistake.hint("`range(0, n)` counts".to_owned())).ty, None)
            }
        };
        let pattern = self.irrefutable(statement.pattern(), &element);
        Some(Effect::For(pattern, source.expr, to_list, self.block(statement.body()).into()))
    }

    fn emit(&mut self, statement: &ast::EmitStmt) -> Expr {
        match self.infer_part(statement.value(), None) {
            Typed { expr, ty: Ty::String } => expr,
            Typed { expr, .. } => Expr::Interpolate(vec![expr]),
        }
    }

    fn check_statement(&mut self, statement: &ast::CheckStmt) -> Option<Effect> {
        let keyword = statement.keyword()?;
        let notes = statement
            .notes()
            .map(|note| (self.check(note.text(), &Ty::String), self.place(note.place())));
        Some(Effect::Check(Box::new(Check {
            notes: notes.collect(),
            severity: if keyword.text() == "warn" { Severity::Warning } else { Severity::Error },
            code: statement.code().unwrap_or(keyword).to_string(),
            condition: self.check(statement.condition(), &Ty::Bool),
            message: self.check(statement.message(), &Ty::String),
            at: statement.at().map(|at| self.place(at.place())),
            fixes: statement.fixes().map(|fix| self.fix(&fix)).collect(),
        })))
    }

    pub(super) fn place(&mut self, written: Option<ast::Expr>) -> Expr {
        let Some(written) = written else { return Expr::Unknown };
        let Typed { expr, ty } = self.infer(&written, None);
        let content = if let Ty::Option(content) = &ty { content } else { &ty };
        if !matches!(content, Ty::Node(_) | Ty::Token) && !content.is_vague() {
            let hint = match ty {
                Ty::List(_) => "pick one, as with `.first()`",
                _ => "name the child itself, not its text or an attribute",
            };
            let mistake =
                catalogue::type_mismatch(written.span(), "a node or a token", self.show(&ty));
            self.out.report(mistake.hint(hint.to_owned()));
        }
        expr
    }
}
