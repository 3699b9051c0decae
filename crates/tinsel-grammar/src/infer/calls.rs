//! Calls: of a parameterized attribute, a function, a builtin or a constructor.

use super::access::innermost;
use super::{Inference, Typed, builtins};
use crate::declare::Signature;
use crate::diagnostic::count;
use crate::findings::{Candidates, Category, candidates};
use crate::syntax::ast::{self, Node, Word};
use crate::ty::Ty;
use crate::{Expr, FunctionId, catalogue};

/// The first argument, inferred early in order to choose what is called.
pub(super) type First = Option<(Typed, ast::Expr)>;

impl Inference<'_> {
    pub(super) fn call(&mut self, call: &ast::CallExpr, hint: Option<&Ty>) -> Option<Typed> {
        let name = call.name()?;
        let arguments: Vec<_> = call.arguments().collect();
        Some(match call.receiver() {
            Some(receiver) => self.method(call, receiver, &name, &arguments, hint),
            None => self.plain_call(call, &name, &arguments, hint),
        })
    }

    fn plain_call(
        &mut self,
        call: &ast::CallExpr,
        name: &Word,
        arguments: &[ast::Argument],
        hint: Option<&Ty>,
    ) -> Typed {
        let this = Typed { expr: Expr::This, ty: Ty::node(self.scope.head) };
        if self.has_parameterized(&this.ty, name) {
            return self.attribute(this, name, arguments);
        }
        let function = self.function_named(name);
        if function.is_none()
            && let Some(constructed) = self.construct(call, name, arguments, hint)
        {
            return constructed;
        }
        let is_builtin = builtins::exists(name.text())
            && !(builtins::is_for_places(name.text())
                && arguments.is_empty()
                && self.head_attribute(name.text()).is_some());
        match (function, arguments.split_first()) {
            (Some(function), Some((first, rest))) if is_builtin && first.label().is_none() => {
                let wanted = self.declarations.functions[function].signature.parameters.first();
                let first = first.value().map(|it| (self.infer(&it, wanted.map(|(_, ty)| ty)), it));
                self.function_or_builtin(call, name, first, rest, hint)
            }
            (Some(function), _) => self.function(function, name, None, arguments),
            _ if is_builtin => self.builtin(call, name, None, arguments, hint),
            _ if self.head_attribute(name.text()).is_some() => {
                self.attribute(this, name, arguments)
            }
            _ => {
                let productions =
                    || candidates(Category::Production, self.declarations.production_names.keys());
                let values = self.value_candidates();
                let mistake =
                    catalogue::unknown_name(name.span(), "function", name).hint(synonym(name));
                self.out.suggest(mistake, name, || [values(), productions()].concat());
                self.skip(arguments)
            }
        }
    }

    fn method(
        &mut self,
        call: &ast::CallExpr,
        receiver: ast::Expr,
        name: &Word,
        arguments: &[ast::Argument],
        hint: Option<&Ty>,
    ) -> Typed {
        if let Some(adt) = self.qualifier(&receiver, name) {
            return self.qualified_variant(adt, name, arguments);
        }
        if let Some(parsed) = self.parse_call(&receiver, name, arguments) {
            return parsed;
        }
        // `a.f(b)` is `f(a, b)`, so the same type must reach the literals of `a`.
        let is_for_places = builtins::is_for_places(name.text());
        let is_overloaded = builtins::exists(name.text()) && !is_for_places;
        let wanted = match self.function_named(name).filter(|_| !is_overloaded) {
            Some(function) => {
                let parameters = &self.declarations.functions[function].signature.parameters;
                parameters.first().map(|first| first.1.clone())
            }
            None => hint.and_then(|hint| self.wanted_first(name.text(), arguments.len() + 1, hint)),
        };
        let value = self.infer(&receiver, wanted.as_ref());
        let is_function = self.function_named(name).is_some()
            || is_overloaded
            || is_for_places && !self.has_attribute(&value.ty, name);
        let is_attribute = self.declarations.attribute_names.contains_key(name.text());
        if self.has_parameterized(&value.ty, name)
            || !is_function && matches!(innermost(&value.ty), Ty::Node(_))
        {
            self.attribute(value, name, arguments)
        } else if is_attribute && value.ty == Ty::Error {
            self.skip(arguments)
        } else if is_function {
            self.function_or_builtin(call, name, Some((value, receiver)), arguments, hint)
        } else if is_attribute && innermost(&value.ty).is_vague() {
            self.too_vague(innermost(&value.ty), receiver.span());
            self.skip(arguments)
        } else {
            let known = self.method_candidates(&value.ty);
            let mistake =
                catalogue::unknown_name(name.span(), "function", name).hint(synonym(name));
            self.out.suggest(mistake, name, || known);
            self.skip(arguments)
        }
    }

    fn has_attribute(&self, receiver: &Ty, name: &Word) -> bool {
        let Ty::Node(symbols) = innermost(receiver) else { return false };
        symbols.iter().all(|it| self.declarations.attribute(*it, name.text()).is_some())
    }

    fn has_parameterized(&self, receiver: &Ty, name: &Word) -> bool {
        let Ty::Node(symbols) = innermost(receiver) else { return false };
        let mut attributes =
            symbols.iter().filter_map(|it| self.declarations.attribute(*it, name.text()));
        attributes.any(|it| !self.declarations.attributes[it].signature.parameters.is_empty())
    }

    fn function_named(&self, name: &Word) -> Option<FunctionId> {
        self.declarations.function_names.get(name.text()).copied()
    }

    /// A function shadows the builtins of its name for the arguments that it can take.
    fn function_or_builtin(
        &mut self,
        call: &ast::CallExpr,
        name: &Word,
        first: First,
        rest: &[ast::Argument],
        hint: Option<&Ty>,
    ) -> Typed {
        let found = first.as_ref().map_or(&Ty::Error, |(first, _)| &first.ty);
        let function = self.function_named(name).filter(|function| {
            let parameters = &self.declarations.functions[*function].signature.parameters;
            let fits = parameters.len() == rest.len() + 1 && may_pass(found, &parameters[0].1);
            fits || !builtins::takes(name.text(), found, rest.len() + 1)
        });
        match function {
            Some(function) => self.function(function, name, first, rest),
            None => self.builtin(call, name, first, rest, hint),
        }
    }

    fn function(
        &mut self,
        function: FunctionId,
        name: &Word,
        first: First,
        rest: &[ast::Argument],
    ) -> Typed {
        self.out.refer(
            name,
            Category::Function,
            self.declarations.grammar.functions[function].span,
        );
        let signature = &self.declarations.functions[function].signature;
        let arguments = self.arguments(name, signature, first, rest);
        Typed { expr: Expr::Call(function, arguments), ty: signature.result.clone() }
    }

    pub(super) fn arguments(
        &mut self,
        name: &Word,
        signature: &Signature,
        first: First,
        rest: &[ast::Argument],
    ) -> Vec<Expr> {
        if signature.is_broken {
            self.skip(rest);
            return Vec::new();
        }
        let wanted: Vec<_> = signature.parameters.iter().map(|(_, ty)| ty).collect();
        self.positional(name, &wanted, first, rest)
    }

    pub(super) fn positional(
        &mut self,
        name: &Word,
        wanted: &[&Ty],
        first: First,
        rest: &[ast::Argument],
    ) -> Vec<Expr> {
        let given = rest.len() + usize::from(first.is_some());
        if given != wanted.len() {
            let why = format!("takes {}, not {given}", count(wanted.len(), "argument"));
            let types: Vec<_> =
                wanted.iter().map(|ty| ty.show(&self.declarations.grammar)).collect();
            let hint = if types.is_empty() {
                "pass nothing".to_owned()
            } else {
                format!("write `{name}({})`", types.join(", "))
            };
            self.out.report(catalogue::bad_arguments(name.span(), name, why).hint(hint));
            self.skip(rest);
            return Vec::new();
        }
        self.refuse_labels(name, rest);
        let mut wanted = wanted.iter();
        let first = first.and_then(|(typed, at)| Some(self.coerce(typed, wanted.next()?, &at)));
        first
            .into_iter()
            .chain(rest.iter().zip(wanted).map(|(it, ty)| self.check(it.value(), ty)))
            .collect()
    }

    pub(super) fn refuse_labels(&mut self, name: &Word, arguments: &[ast::Argument]) {
        if let Some(label) = arguments.iter().find_map(ast::Argument::label) {
            let mistake =
                catalogue::bad_arguments(label.span(), name, "takes its arguments by position");
            self.out.report(mistake.hint("only a production takes names: remove them".to_owned()));
        }
    }

    /// Checks the arguments of a call that has failed for mistakes of their own.
    pub(super) fn skip(&mut self, arguments: &[ast::Argument]) -> Typed {
        for argument in arguments.iter().filter_map(ast::Argument::value) {
            match &argument {
                ast::Expr::Lambda(lambda) => {
                    let parameters = vec![Ty::Error; lambda.parameters().count()];
                    self.lambda(lambda, &parameters, &Ty::Error);
                }
                _ => _ = self.infer(&argument, Some(&Ty::Error)),
            }
        }
        Typed::ERROR
    }

    /// The functions that can follow `value.`.
    pub(super) fn method_candidates(&self, ty: &Ty) -> Candidates {
        let functions = self.declarations.function_names.iter().filter(|(_, function)| {
            let parameters = &self.declarations.functions[**function].signature.parameters;
            parameters.first().is_some_and(|(_, first)| may_pass(ty, first))
        });
        let functions = candidates(Category::Function, functions.map(|(name, _)| name));
        [functions, candidates(Category::Builtin, builtins::methods(ty))].concat()
    }
}

/// A quick test that binds nothing, and errs toward yes.
fn may_pass(found: &Ty, wanted: &Ty) -> bool {
    found.is_vague()
        || wanted.is_vague()
        || matches!(
            (found, wanted),
            (Ty::Int | Ty::Rational, Ty::Rational | Ty::Float) | (Ty::Node(_), Ty::Tree(_))
        )
        || found.has_shape_of(wanted)
            && found.parts().iter().zip(wanted.parts()).all(|(a, b)| may_pass(a, b))
}

/// What other languages call a builtin.
fn synonym(name: &Word) -> Option<String> {
    let ours = match name.text() {
        "length" | "size" | "count" => "`.len()`",
        "append" | "add" => "`.push(x)`, or `.insert(x)` for a set",
        "put" => "`.insert(key, value)`",
        "has" | "contains_key" | "includes" => "`.contains(x)`",
        "unwrap" => "`?`",
        "unwrap_or" | "get_or" => "`.or(default)`",
        "is_some" | "is_none" => "`!= None` or `== None`",
        "str" | "to_string" => "`string(x)`, or \"{x}\"",
        "to_int" | "parse" | "atoi" => "`int(text)`",
        "reduce" => "`.fold(first, (a, x) => ...)`",
        "and_then" => "`.flat_map(x => ...)`",
        _ => return None,
    };
    Some(format!("write {ours}"))
}
