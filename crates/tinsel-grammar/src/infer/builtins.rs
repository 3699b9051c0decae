//! Calls of the standard library, checked against the signatures in [`crate::builtin`].
//!
//! Overloads differ in their number of arguments or in the type of the first. A signature's type
//! variable becomes the common type of all that it is matched with, from left to right.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::calls::First;
use super::{Inference, Typed};
use crate::declare::START;
use crate::diagnostic::{count, enumerate};
use crate::findings::{Category, Meaning};
use crate::syntax::ast::{self, Node, Word};
use crate::ty::Ty;
use crate::{Builtin, Expr, catalogue};

/// A type in a signature. A tuple has no name, and a function is named `=>`, its result last.
#[derive(PartialEq)]
struct Shape {
    name: &'static str,
    parts: Vec<Shape>,
}

struct Overload {
    builtin: Builtin,
    parameters: Vec<Shape>,
    result: Shape,
}

type Bindings = FxHashMap<&'static str, Ty>;

static OVERLOADS: LazyLock<FxHashMap<&str, Vec<Overload>>> = LazyLock::new(|| {
    let mut overloads = FxHashMap::<_, Vec<_>>::default();
    for &builtin in Builtin::ALL {
        let mut text = builtin.signature();
        let Shape { name, parts: parameters } = Shape::parse(&mut text);
        let result = Shape::parse(&mut text.trim_start_matches(": "));
        overloads.entry(name).or_default().push(Overload { builtin, parameters, result });
    }
    overloads
});

fn overloads(name: &str) -> &'static [Overload] {
    OVERLOADS.get(name).map_or(&[], Vec::as_slice)
}

pub(crate) fn builtin_name(builtin: Builtin) -> &'static str {
    builtin.signature().split_once('(').map_or("", |(name, _)| name)
}

pub(super) fn exists(name: &str) -> bool {
    !overloads(name).is_empty()
}

/// Whether the name is only that of functions on a node or a token. An attribute of that name goes
/// before them, and a `fn` of that name says what type its first argument has.
pub(super) fn is_for_places(name: &str) -> bool {
    exists(name) && overloads(name).iter().all(|it| it.builtin.reads_text())
}

pub(super) fn takes(name: &str, first: &Ty, arguments: usize) -> bool {
    overloads(name).iter().any(|it| it.parameters.len() == arguments && it.takes(first))
}

/// Whether the type wanted of a call is also wanted of its first argument.
fn returns_receiver(name: &str) -> bool {
    exists(name) && overloads(name).iter().all(|it| it.parameters.first() == Some(&it.result))
}

pub(super) fn methods(receiver: &Ty) -> impl Iterator<Item = &'static str> {
    OVERLOADS
        .iter()
        .filter(|(_, all)| all.iter().any(|it| it.takes(receiver)))
        .map(|(name, _)| *name)
}

impl Overload {
    fn takes(&self, first: &Ty) -> bool {
        self.parameters.first().is_some_and(|shape| shape.admits(first))
    }
}

impl Shape {
    fn parse(text: &mut &'static str) -> Shape {
        let name;
        (name, *text) = text
            .split_at(text.find(|c: char| !c.is_alphabetic() && c != '_').unwrap_or(text.len()));
        let mut parts = Vec::new();
        if let Some(inside) = text.strip_prefix(['<', '(']) {
            *text = inside;
            while !text.starts_with(['>', ')']) {
                parts.push(Shape::parse(text));
                *text = text.trim_start_matches(", ");
            }
            *text = &text[1..];
        }
        let Some(result) = text.strip_prefix(" => ") else { return Shape { name, parts } };
        *text = result;
        parts.push(Shape::parse(text));
        Shape { name: "=>", parts }
    }

    fn is_variable(&self) -> bool {
        self.name.len() == 1
    }

    /// Whether the outermost constructors agree.
    fn admits(&self, ty: &Ty) -> bool {
        match (self.name, ty) {
            ("N" | "Float", _) if !ty.is_vague() => ty.is_number(),
            _ if self.is_variable() || ty.is_vague() => true,
            ("", Ty::Tuple(fields)) => fields.len() == self.parts.len(),
            ("Int", Ty::Int)
            | ("Bool", Ty::Bool)
            | ("String", Ty::String)
            | ("Token", Ty::Token) => true,
            ("Option", Ty::Option(_)) | ("Map", Ty::Map(_)) | ("Node", Ty::Node(_)) => true,
            ("Place", Ty::Node(_) | Ty::Token) => true,
            ("List" | "Each", Ty::List(_)) | ("Set" | "Each", Ty::Set(_)) => true,
            _ => false,
        }
    }
}

impl Inference<'_> {
    /// The type that is wanted of a builtin's first argument, if `hint` is wanted of the call.
    pub(super) fn wanted_first(&mut self, name: &str, arguments: usize, hint: &Ty) -> Option<Ty> {
        let mut fitting = overloads(name).iter().filter(|it| it.parameters.len() == arguments);
        let (Some(only), None) = (fitting.next(), fitting.next()) else {
            return returns_receiver(name).then(|| hint.clone());
        };
        let mut hints = Bindings::default();
        self.learn(&only.result, hint, &mut hints);
        Some(self.instantiate(&only.parameters[0], &mut Bindings::default(), &hints))
    }

    pub(super) fn builtin(
        &mut self,
        call: &ast::CallExpr,
        name: &Word,
        mut first: First,
        mut rest: &[ast::Argument],
        hint: Option<&Ty>,
    ) -> Typed {
        self.refuse_labels(name, rest);
        let given = rest.len() + usize::from(first.is_some());
        let mut fitting: Vec<_> =
            overloads(name.text()).iter().filter(|it| it.parameters.len() == given).collect();
        if first.is_none() && (fitting.len() > 1 || given == 1 && is_for_places(name.text())) {
            let hint = hint.filter(|_| returns_receiver(name.text()));
            first = rest[0].value().map(|it| (self.infer(&it, hint), it));
            rest = &rest[1..];
        }
        let mut why = format!("does not take {}", count(given, "argument"));
        if let Some((Typed { ty, .. }, at)) = first.as_ref().filter(|_| !fitting.is_empty()) {
            // A value of which nothing is known yet has its `text` as a token.
            fitting
                .retain(|it| it.takes(ty) && !(ty.is_vague() && it.builtin == Builtin::NodeText));
            why = format!("does not take {} first", self.show(ty));
            if fitting.len() > 1 || *ty == Ty::Error {
                self.too_vague(ty, at.span());
                return self.skip(rest);
            }
        }
        let [overload] = fitting[..] else {
            let signatures =
                enumerate(overloads(name.text()).iter().map(|it| it.builtin.signature()));
            let hint = match first.map(|(first, _)| first.ty) {
                Some(Ty::Option(content)) if takes(name.text(), &content, given) => {
                    "take the content first, with `?`".to_owned()
                }
                Some(Ty::Token) if takes(name.text(), &Ty::String, given) => {
                    "a token's text is `.text`".to_owned()
                }
                _ => format!("there is {signatures}"),
            };
            self.out.report(catalogue::bad_arguments(name.span(), name, why).hint(hint));
            return self.skip(rest);
        };
        self.out.mention(name, Category::Builtin, Meaning::Builtin(overload.builtin));
        let typed = self.apply(call, overload, first, rest, hint);
        self.lower_has_errors(call, typed)
    }

    fn apply(
        &mut self,
        call: &ast::CallExpr,
        overload: &Overload,
        first: First,
        rest: &[ast::Argument],
        hint: Option<&Ty>,
    ) -> Typed {
        let mut hints = Bindings::default();
        hint.inspect(|hint| self.learn(&overload.result, hint, &mut hints));
        let mut bindings = Bindings::default();
        let mut arguments = Vec::new();
        if let Some((typed, at)) = first {
            self.learn(&overload.parameters[0], &typed.ty, &mut bindings);
            arguments.push((typed, at));
        }
        for (shape, argument) in overload.parameters[arguments.len()..].iter().zip(rest) {
            let Some(at) = argument.value() else { return Typed::ERROR };
            let typed = match overload.builtin {
                Builtin::Fold if shape.name == "=>" => {
                    self.fold_step(call, &at, shape, &mut bindings, &hints)
                }
                _ if shape.name == "=>" => {
                    self.function_argument(&at, shape, &mut bindings, &hints)
                }
                _ => {
                    let hint = self.instantiate(shape, &mut bindings.clone(), &hints);
                    let typed = self.infer(&at, Some(&hint));
                    self.learn(shape, &typed.ty, &mut bindings);
                    typed
                }
            };
            arguments.push((typed, at));
        }
        self.conclude(overload, arguments, bindings, &hints)
    }

    /// Holds the arguments to the signature, now that its variables are known.
    fn conclude(
        &mut self,
        overload: &Overload,
        arguments: Vec<(Typed, ast::Expr)>,
        mut bindings: Bindings,
        hints: &Bindings,
    ) -> Typed {
        if bindings
            .get("N")
            .is_none_or(|it| !self.types.resolve(it).is_number() && *it != Ty::Error)
        {
            bindings.insert("N", Ty::Int);
        }
        let arguments =
            arguments.into_iter().zip(&overload.parameters).map(|((typed, at), shape)| {
                let wanted = match (shape.name, self.instantiate(shape, &mut bindings, hints)) {
                    ("Each", Ty::List(element)) if matches!(typed.ty, Ty::Set(_)) => {
                        Ty::Set(element)
                    }
                    ("Place", _) if matches!(typed.ty, Ty::Node(_)) => typed.ty.clone(),
                    (_, wanted) => wanted,
                };
                self.coerce(typed, &wanted, &at)
            });
        let arguments = arguments.collect();
        let ty = self.instantiate(&overload.result, &mut bindings, hints);
        Typed {
            expr: Expr::Builtin(overload.builtin, arguments, self.types.resolve(&ty).finished()),
            ty,
        }
    }

    /// The lambda of `fold`, whose result is also its parameter. If that proves to be wider than
    /// the first value, the second pass starts from the wider type.
    fn fold_step(
        &mut self,
        call: &ast::CallExpr,
        at: &ast::Expr,
        shape: &Shape,
        bindings: &mut Bindings,
        hints: &Bindings,
    ) -> Typed {
        let accumulator = &shape.parts[0];
        let range = call.syntax().text_range();
        if let Some(wider) = self.guesses.get(&range).or(hints.get(accumulator.name)).cloned() {
            self.learn(accumulator, &wider, bindings);
        }
        let before = self.instantiate(accumulator, bindings, hints);
        let step = self.function_argument(at, shape, bindings, hints);
        let after = self.instantiate(accumulator, bindings, hints);
        if self.types.fits(&after, &before) {
            return step;
        }
        if self.is_last_pass {
            return self.fail(catalogue::cannot_infer(call.span(), "this fold"));
        }
        self.guesses.insert(range, after);
        self.is_unsettled = true;
        step
    }

    /// No type describes a function, so the result has the one that fits everywhere.
    fn function_argument(
        &mut self,
        at: &ast::Expr,
        shape: &Shape,
        bindings: &mut Bindings,
        hints: &Bindings,
    ) -> Typed {
        let Some((result, parameters)) = shape.parts.split_last() else { return Typed::ERROR };
        let lambda = match at {
            ast::Expr::Lambda(lambda) if lambda.parameters().count() == parameters.len() => lambda,
            _ => {
                let example = if parameters.len() == 1 { "x => ..." } else { "(total, x) => ..." };
                let expected = format!("a lambda with {}", count(parameters.len(), "parameter"));
                bindings.entry("U").or_insert(Ty::Error);
                return self.fail(
                    catalogue::type_mismatch(at.span(), expected, "something else")
                        .hint(format!("write `{example}`")),
                );
            }
        };
        let parameters: Vec<_> =
            parameters.iter().map(|it| self.instantiate(it, bindings, hints)).collect();
        let hint = self.instantiate(result, &mut bindings.clone(), hints);
        let (patterns, body) = self.lambda(lambda, &parameters, &hint);
        self.learn(result, &body.ty, bindings);
        let wanted = self.instantiate(result, bindings, hints);
        let body = lambda.body().map_or(Expr::Unknown, |at| self.coerce(body, &wanted, &at));
        Typed { expr: Expr::Lambda(patterns, body.into()), ty: Ty::Error }
    }

    pub(super) fn lambda(
        &mut self,
        lambda: &ast::LambdaExpr,
        parameters: &[Ty],
        hint: &Ty,
    ) -> (Vec<crate::Pattern>, Typed) {
        self.scoped(|this| {
            let patterns = lambda
                .parameters()
                .zip(parameters)
                .map(|(it, ty)| this.irrefutable(Some(it), ty))
                .collect();
            (
                patterns,
                lambda.body().map_or(Typed::ERROR, |body| this.infer_toward(&body, Some(hint))),
            )
        })
    }

    /// Widens the variables of `shape` to take in `ty`. What does not fit is reported later.
    fn learn(&mut self, shape: &Shape, ty: &Ty, bindings: &mut Bindings) {
        let ty = self.types.resolve(ty);
        if shape.is_variable() {
            let wider = match bindings.get(shape.name) {
                Some(bound) => self.common(bound, &ty),
                None => Some(ty),
            };
            bindings.extend(wider.map(|wider| (shape.name, wider)));
        } else if ty == Ty::Error {
            shape.parts.iter().for_each(|part| self.learn(part, &ty, bindings));
        } else if shape.admits(&ty) {
            shape
                .parts
                .iter()
                .zip(ty.parts())
                .for_each(|(part, ty)| self.learn(part, ty, bindings));
        }
    }

    /// A variable that is not bound yet takes its hint, or else a new type variable.
    fn instantiate(&mut self, shape: &Shape, bindings: &mut Bindings, hints: &Bindings) -> Ty {
        if shape.is_variable() {
            let open = || hints.get(shape.name).cloned().unwrap_or_else(|| self.types.fresh());
            return bindings.entry(shape.name).or_insert_with(open).clone();
        }
        let symbols = &self.declarations.grammar.symbols;
        let mut part = |index: usize| self.instantiate(&shape.parts[index], bindings, hints);
        match shape.name {
            "Int" => Ty::Int,
            "Rational" => Ty::Rational,
            "Float" => Ty::Float,
            "Bool" => Ty::Bool,
            "String" => Ty::String,
            "Token" | "Place" => Ty::Token,
            "Option" => Ty::Option(part(0).into()),
            "List" | "Each" => Ty::List(part(0).into()),
            "Set" => Ty::Set(part(0).into()),
            "Map" => Ty::Map([part(0), part(1)].into()),
            "" => Ty::Tuple((0..shape.parts.len()).map(part).collect()),
            "Node" if shape.parts.is_empty() => Ty::node(symbols.keys()),
            "Node" if !symbols.is_empty() => Ty::node([START]),
            _ => Ty::Error,
        }
    }
}
