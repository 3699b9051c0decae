//! Calls of functions and of the standard library, and the two kinds of call that the host answers
//! itself: a lookup in an attribute, and a fold over a repeated child.

use tinsel_grammar::{Builtin, Cardinality, Expr, FunctionId, Target, Type};

use super::Compiler;
use super::pattern::Pattern;
use crate::library::{self, Meaning, numbers, strings};
use crate::machine::{Code, Machine, eval_all};
use crate::{Eval, Fold, Source, Value};

/// A lambda with the variables around it.
pub(crate) struct Lambda<'a> {
    parameters: &'a [Pattern],
    body: &'a Code,
    frame: &'a mut [Value],
}

impl Lambda<'_> {
    #[inline]
    pub(crate) fn call(&mut self, machine: &mut Machine, arguments: &[&Value]) -> Eval {
        machine.charge(1)?;
        for (pattern, argument) in self.parameters.iter().zip(arguments) {
            if pattern.test(machine, self.frame, argument)? != Some(true) {
                return Ok(Value::Unknown);
            }
        }
        self.body.eval(machine, self.frame)
    }
}

/// The key of a lookup. Most are names in some normal form, which then takes no call of its own.
struct Key {
    code: Code,
    form: Option<fn(&str) -> String>,
}

impl Key {
    #[inline(always)]
    fn eval(&self, machine: &mut Machine, frame: &mut [Value]) -> Eval {
        let key = self.code.eval(machine, frame)?;
        match self.form {
            Some(form) => strings::normalize(machine, key, form),
            None => Ok(key),
        }
    }
}

impl Compiler<'_> {
    pub(super) fn call(self, function: FunctionId, arguments: &[Expr]) -> Code {
        if arguments.is_empty() {
            return Code::new(move |machine, _| match machine.program.constant(function) {
                Some(constant) => Ok(constant.clone()),
                None => machine.call(function, &[], &mut []),
            });
        }
        let arguments = self.exprs(arguments);
        Code::new(move |machine, frame| machine.call(function, &arguments, frame))
    }

    pub(super) fn builtin(self, builtin: Builtin, arguments: &[Expr], ty: &Type) -> Code {
        if let Some(code) = self.lookup(builtin, arguments) {
            return code;
        }
        let apply =
            |strict, function| apply(self.exprs(arguments), strict, builtin.takes_key(), function);
        match library::meaning(builtin) {
            Meaning::Strict(function) => apply(usize::MAX, function),
            Meaning::Lenient(function) => apply(1, function),
            Meaning::Plain(function) => self.unary(&arguments[0], move |_, it| Ok(function(&it))),
            Meaning::Total(function) => apply(0, function),
            Meaning::Fallback(fallback) => {
                let (first, second) = (self.expr(&arguments[0]), self.expr(&arguments[1]));
                Code::new(move |machine, frame| match fallback.keep(first.eval(machine, frame)?) {
                    Some(value) => Ok(value),
                    None => second.eval(machine, frame),
                })
            }
            Meaning::Normal(form) => {
                self.unary(&arguments[0], move |machine, it| strings::normalize(machine, it, form))
            }
            Meaning::Fold(fold) => self.fold(fold, &arguments[0], ty),
            Meaning::HigherOrder(function) => self.higher_order(function, arguments),
        }
    }

    fn higher_order(self, function: library::HigherOrder, arguments: &[Expr]) -> Code {
        let [arguments @ .., Expr::Lambda(parameters, body)] = arguments else {
            unreachable!("the last argument is a lambda")
        };
        let parameters: Vec<_> = parameters.iter().map(Pattern::new).collect();
        let (arguments, body) = (self.exprs(arguments), self.expr(body));
        Code::new(move |machine, frame| {
            // A collection, and for `fold` its first value.
            let mut values = [const { Value::Unknown }; 2];
            eval_all(machine, frame, &arguments, &mut values)?;
            if values[0].is_unknown() {
                return Ok(Value::Unknown);
            }
            let mut lambda = Lambda { parameters: &parameters, body: &body, frame };
            let result = function(machine, &values, &mut lambda)?;
            machine.admit(result)
        })
    }

    fn fold(self, fold: Fold, list: &Expr, ty: &Type) -> Code {
        if fold == Fold::Sum && *ty == Type::Float {
            return self.unary(list, |machine, list| numbers::float_sum(machine, &list));
        }
        let ty = ty.clone();
        let finish = move |machine: &mut Machine, total: Value| match fold {
            Fold::Sum => numbers::finish_sum(machine, total, &ty),
            _ => machine.admit(total),
        };
        match *list {
            Expr::Child(child, attribute, ref arguments)
                if arguments.is_empty() && self.cardinality(child) == Cardinality::Many =>
            {
                Code::new(move |machine, _| {
                    let total = machine.host()?.fold(child, attribute, fold)?;
                    finish(machine, total)
                })
            }
            _ => self.unary(list, move |machine, list| {
                machine.charge(list.len())?;
                finish(machine, fold.of_list(&list))
            }),
        }
    }

    /// `get` or `contains` of a table that is an attribute.
    fn lookup(self, builtin: Builtin, arguments: &[Expr]) -> Option<Code> {
        let [table, key] = arguments else { return None };
        let is_contains = match builtin {
            Builtin::MapGet => false,
            Builtin::MapContains => true,
            Builtin::Contains if matches!(self.declared_type(table)?, Type::Set(_)) => false,
            _ => return None,
        };
        let shape = move |found: Value| if is_contains { library::is_some(&found) } else { found };
        let ask = move |machine: &mut Machine, source, key: Value| match key {
            Value::Unknown => Ok(key),
            _ => machine.host()?.lookup(source, &key).map(shape),
        };
        match self.source(table) {
            Some((Source::Own(attribute), [])) => {
                let key = self.key(key);
                return Some(Code::new(move |machine, frame| match key.eval(machine, frame)? {
                    Value::Unknown => Ok(Value::Unknown),
                    key => machine.host()?.lookup_own(attribute, &key).map(shape),
                }));
            }
            Some((source, [])) => {
                return Some(self.unary(key, move |machine, key| ask(machine, source, key)));
            }
            _ => {}
        }
        let &Expr::Remote(ref node, attribute, ref arguments) = table else { return None };
        arguments.is_empty().then(|| {
            let (node, key) = (self.expr(node), self.expr(key));
            Code::new(move |machine, frame| {
                match (node.eval(machine, frame)?, key.eval(machine, frame)?) {
                    (Value::Node(node), key) => ask(machine, Source::Remote(node, attribute), key),
                    _ => Ok(Value::Unknown),
                }
            })
        })
    }

    fn key(self, expr: &Expr) -> Key {
        match expr {
            Expr::Builtin(builtin, arguments, _)
                if let Meaning::Normal(form) = library::meaning(*builtin) =>
            {
                Key { code: self.expr(&arguments[0]), form: Some(form) }
            }
            _ => Key { code: self.expr(expr), form: None },
        }
    }

    /// The type of the attribute that an expression reads.
    fn declared_type(&self, expr: &Expr) -> Option<&Type> {
        let attribute = match *expr {
            Expr::Own(attribute, _)
            | Expr::Child(_, attribute, _)
            | Expr::Remote(_, attribute, _) => attribute,
            Expr::Local(rule) | Expr::ThreadEnd(rule) => match self.grammar.rules[rule].target {
                Target::Thread(_, attribute) => attribute,
                _ => return None,
            },
            _ => return None,
        };
        Some(&self.grammar.attributes[attribute].ty)
    }
}

/// The result is unknown if one of the first `strict` arguments is.
fn apply(
    arguments: Vec<Code>,
    strict: usize,
    takes_key: bool,
    function: library::Function,
) -> Code {
    match arguments.len() {
        0 => apply_to::<0>(arguments, strict, takes_key, function),
        1 => apply_to::<1>(arguments, strict, takes_key, function),
        2 => apply_to::<2>(arguments, strict, takes_key, function),
        _ => apply_to::<3>(arguments, strict, takes_key, function),
    }
}

/// With the number of arguments known, the closure has no loop.
fn apply_to<const N: usize>(
    arguments: Vec<Code>,
    strict: usize,
    takes_key: bool,
    function: library::Function,
) -> Code {
    let Ok(arguments) = <[Code; N]>::try_from(arguments) else {
        unreachable!("no function of the library takes more than three arguments")
    };
    Code::new(move |machine, frame| {
        let mut argument = |index: usize| match arguments.get(index) {
            Some(argument) => argument.eval(machine, frame),
            None => Ok(Value::Unknown),
        };
        let values = [argument(0)?, argument(1)?, argument(2)?];
        if (0..N).any(|index| index < strict && values[index].is_unknown()) {
            return Ok(Value::Unknown);
        }
        if takes_key && let Ok(host) = machine.host() {
            host.touch_key(&values[1]);
        }
        let result = function(machine, &values)?;
        machine.admit(result)
    })
}
