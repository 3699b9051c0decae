//! Compiles expressions to closures, after Feeley and Lapalme's "Using Closures for Code
//! Generation". All that the grammar decides is decided here, once.

mod build;
mod calls;
mod fixes;
mod operators;
mod parse;
mod pattern;
mod statements;

use tinsel_grammar::{
    self as grammar, Arm, AttributeId, Body, Cardinality, Child, ChildId, Expr, Grammar, Literal,
    ProductionId, Target,
};
use tinsel_value::Items;

pub(crate) use self::calls::Lambda;
use self::pattern::Pattern;
use crate::machine::{Code, Machine, Routine, eval_all, with_frame};
use crate::shortcut::Read;
use crate::{Eval, Source, Value, with_stack};

#[derive(Clone, Copy)]
pub(crate) struct Compiler<'a> {
    pub(crate) grammar: &'a Grammar,
    /// `None` in a function.
    pub(crate) production: Option<ProductionId>,
}

impl Compiler<'_> {
    pub(crate) fn routine(self, body: &Body) -> Routine {
        Routine { code: self.expr(&body.expr), variables: body.variables }
    }

    fn exprs(self, exprs: &[Expr]) -> Vec<Code> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn expr(self, expr: &Expr) -> Code {
        with_stack(|| match expr {
            Expr::Unknown => Code::Constant(Value::Unknown),
            Expr::Literal(literal) => Code::Constant(constant(literal)),
            Expr::Variable(variable) => Code::Variable((*variable).into()),
            Expr::Interpolate(parts) => self.interpolate(parts, Value::Unknown),
            Expr::List(elements) => construct(self.exprs(elements), Value::list_of),
            Expr::Set(elements) => construct(self.exprs(elements), Value::set),
            Expr::Map(entries) => {
                let flat = entries.iter().flat_map(|(key, value)| [key, value]);
                construct(flat.map(|expr| self.expr(expr)).collect(), |items| {
                    Value::map(items.chunks(2).map(|pair| (pair[0].clone(), pair[1].clone())))
                })
            }
            Expr::Tuple(fields) => construct(self.exprs(fields), Value::tuple),
            Expr::Option(content) => {
                let content = content.iter().map(|content| self.expr(content)).collect();
                construct(content, |mut content| Value::option(content.pop()))
            }
            &Expr::Construct(adt, variant, ref fields) => {
                construct(self.exprs(fields), move |fields| Value::record(adt, variant, fields))
            }
            Expr::Field(record, index) => self.field(record, *index),
            Expr::Index(collection, key) => self.index(collection, key),
            Expr::Unwrap(option) => self.unary(option, |_, option| Ok(option.unwrap())),
            Expr::Not(operand) => self.unary(operand, |_, operand| Ok(operand.not())),
            Expr::Negate(_, operand) => self.negate(operand),
            Expr::Binary(op, operand, left, right) => self.binary(*op, *operand, left, right),
            Expr::If(condition, then, otherwise) => self.branch(condition, then, otherwise),
            Expr::Match(subject, arms) => self.select(subject, arms),
            Expr::Is(subject, pattern) => {
                let (subject, pattern) = (self.expr(subject), Pattern::new(pattern));
                Code::new(move |machine, frame| {
                    let subject = subject.eval(machine, frame)?;
                    Ok(pattern.test(machine, frame, &subject)?.map_or(Value::Unknown, Value::bool))
                })
            }
            Expr::Call(function, arguments) => self.call(*function, arguments),
            Expr::Builtin(builtin, arguments, ty) => self.builtin(*builtin, arguments, ty),
            Expr::Lambda(..) => unreachable!("a lambda is only the argument of a builtin"),

            Expr::Own(attribute, arguments) => self.read(Source::Own(*attribute), arguments),
            Expr::Child(child, attribute, arguments) => {
                self.read(Source::Child(*child, *attribute), arguments)
            }
            Expr::ThreadEnd(rule) => self.read(Source::ThreadEnd(*rule), &[]),
            Expr::Local(rule) => Code::Read(Read::Local(*rule)),
            &Expr::Remote(ref node, attribute, ref arguments) => {
                let (node, arguments) = (self.expr(node), self.exprs(arguments));
                Code::new(move |machine, frame| match node.eval(machine, frame)? {
                    Value::Node(node) => {
                        read(machine, frame, Source::Remote(node, attribute), &arguments)
                    }
                    _ => Ok(Value::Unknown),
                })
            }
            &Expr::ChildRef(child) if self.is_single(child) => {
                Code::new(move |machine, _| machine.host()?.only_child(child))
            }
            &Expr::ChildRef(child) => Code::new(move |machine, _| machine.host()?.child(child)),
            &Expr::Text(child) if self.cardinality(child) == Cardinality::One => {
                Code::Read(Read::Text(child))
            }
            &Expr::Text(child) => Code::new(move |machine, _| machine.host()?.text(child)),
            Expr::ElementIndex => {
                Code::new(|machine, _| Ok(Value::count(machine.host()?.element_index())))
            }
            Expr::Element => Code::new(|machine, _| Ok(Value::Node(machine.host()?.element()))),
            Expr::This => Code::new(|machine, _| Ok(Value::Node(machine.host()?.this()))),
            Expr::Root => Code::new(|machine, _| Ok(Value::Node(machine.host()?.root()))),
            Expr::Build(production, children) => self.build(*production, children),
            Expr::Parse(symbol, text) => self.parse(*symbol, text),
            Expr::Copy(node) => self.unary(node, |machine, node| match node {
                Value::Node(node) => machine.host()?.copy(node),
                _ => Ok(Value::Unknown),
            }),

            Expr::Block(statements) => self.block(statements),
            Expr::For(pattern, collection, body) => self.for_each(pattern, collection, body),
            Expr::Check(check) => self.check(check),
            Expr::Contribute { value, target, key } => {
                self.contribute(value, target, key.as_deref())
            }
        })
    }

    fn unary(
        self,
        operand: &Expr,
        operation: impl Fn(&mut Machine, Value) -> Eval + Send + Sync + 'static,
    ) -> Code {
        let operand = self.expr(operand);
        Code::new(move |machine, frame| {
            let operand = operand.eval(machine, frame)?;
            operation(machine, operand)
        })
    }

    fn field(self, record: &Expr, index: usize) -> Code {
        match if let Expr::Unwrap(option) = record { option } else { record } {
            Expr::Local(rule) => Code::Read(Read::Field(*rule, index as u32)),
            &Expr::Variable(variable) => {
                Code::new(move |_, frame| Ok(frame[usize::from(variable)].field(index)))
            }
            record => self.unary(record, move |_, record| Ok(record.field(index))),
        }
    }

    fn read(self, source: Source, arguments: &[Expr]) -> Code {
        if !arguments.is_empty() {
            let arguments = self.exprs(arguments);
            return Code::new(move |machine, frame| read(machine, frame, source, &arguments));
        }
        match source {
            Source::Own(attribute) => match self.own_constant(attribute) {
                Some(constant) => constant,
                None => Code::Read(Read::Own(attribute)),
            },
            Source::Child(child, attribute) if self.is_single(child) => {
                Code::Read(Read::Child(child, attribute))
            }
            _ => Code::new(move |machine, _| machine.host()?.read(source, &[])),
        }
    }

    /// An attribute of the head whose equation is a literal or a variant without fields.
    fn own_constant(self, attribute: AttributeId) -> Option<Code> {
        let mut rules = self.grammar.productions[self.production?]
            .rules
            .iter()
            .map(|id| &self.grammar.rules[*id]);
        let equation = &rules.find(|rule| rule.target == Target::Synthesized(attribute))?.body.expr;
        match equation {
            Expr::Literal(_) => Some(self.expr(equation)),
            Expr::Construct(_, _, fields) if fields.is_empty() => Some(self.expr(equation)),
            _ => None,
        }
    }

    /// The single occurrence that an expression reads, and the arguments that it passes.
    pub(crate) fn source(self, expr: &Expr) -> Option<(Source, &[Expr])> {
        match expr {
            Expr::Own(attribute, arguments) => Some((Source::Own(*attribute), arguments)),
            Expr::Child(child, attribute, arguments)
                if self.cardinality(*child) == Cardinality::One =>
            {
                Some((Source::Child(*child, *attribute), arguments))
            }
            Expr::Local(rule) => Some((Source::Local(*rule), &[])),
            Expr::ThreadEnd(rule) => Some((Source::ThreadEnd(*rule), &[])),
            _ => None,
        }
    }

    fn child(&self, child: ChildId) -> &Child {
        let production = self.production.expect("only a rule has children");
        &self.grammar.productions[production].children[child]
    }

    fn cardinality(self, child: ChildId) -> Cardinality {
        self.child(child).cardinality
    }

    /// Whether the child is parsed, and occurs once.
    fn is_single(self, child: ChildId) -> bool {
        self.cardinality(child) == Cardinality::One && self.child(child).built_by.is_none()
    }

    /// `stand_in` takes the place of a part that is unknown.
    fn interpolate(self, parts: &[Expr], stand_in: Value) -> Code {
        let parts = self.exprs(parts);
        Code::new(move |machine, frame| {
            let mut text = Value::string("");
            for part in &parts {
                let part = part.eval(machine, frame)?;
                let part = if part.is_unknown() { stand_in.clone() } else { part };
                text = match text.is_unknown() || part.is_unknown() {
                    true => Value::Unknown,
                    false => text.concat(&machine.show(part)?),
                };
            }
            machine.admit(text)
        })
    }

    fn branch(self, condition: &Expr, then: &Expr, otherwise: &Expr) -> Code {
        let [condition, then, otherwise] = [condition, then, otherwise].map(|expr| self.expr(expr));
        Code::new(move |machine, frame| match condition.eval(machine, frame)?.as_bool() {
            Some(true) => then.eval(machine, frame),
            Some(false) => otherwise.eval(machine, frame),
            None => Ok(Value::Unknown),
        })
    }

    fn select(self, subject: &Expr, arms: &[Arm]) -> Code {
        if let [Arm { pattern: grammar::Pattern::Bind(variable), guard: None, value }] = arms {
            // A `let`.
            let (subject, variable, body) =
                (self.expr(subject), usize::from(*variable), self.expr(value));
            return Code::new(move |machine, frame| {
                frame[variable] = subject.eval(machine, frame)?;
                body.eval(machine, frame)
            });
        }
        let compile = |arm: &Arm| {
            let guard = arm.guard.as_ref().map(|guard| self.expr(guard));
            (Pattern::new(&arm.pattern), guard, self.expr(&arm.value))
        };
        let (subject, arms): (_, Vec<_>) = (self.expr(subject), arms.iter().map(compile).collect());
        Code::new(move |machine, frame| {
            let subject = subject.eval(machine, frame)?;
            for (pattern, guard, value) in &arms {
                let chosen = match (pattern.test(machine, frame, &subject)?, guard) {
                    (Some(true), Some(guard)) => guard.eval(machine, frame)?.as_bool(),
                    (matched, _) => matched,
                };
                match chosen {
                    Some(true) => return value.eval(machine, frame),
                    Some(false) => {}
                    None => break,
                }
            }
            Ok(Value::Unknown)
        })
    }
}

/// Makes a value of parts, at once if they are all constants.
fn construct(parts: Vec<Code>, make: impl Fn(Items) -> Value + Send + Sync + 'static) -> Code {
    let constant =
        |part: &Code| if let Code::Constant(value) = part { Some(value.clone()) } else { None };
    if let Some(constants) = parts.iter().map(constant).collect() {
        return Code::Constant(make(constants));
    }
    Code::new(move |machine, frame| {
        let mut items = Items::with_capacity(parts.len());
        for part in &parts {
            items.push(part.eval(machine, frame)?);
        }
        machine.admit(make(items))
    })
}

#[inline(always)]
fn read(machine: &mut Machine, frame: &mut [Value], source: Source, arguments: &[Code]) -> Eval {
    match arguments {
        [] => machine.host()?.read(source, &[]),
        [only] if let Some(value) = only.borrow(frame) => {
            machine.host()?.read(source, std::slice::from_ref(value))
        }
        _ => read_with(machine, frame, source, arguments),
    }
}

#[inline(never)]
fn read_with(machine: &mut Machine, frame: &mut [Value], source: Source, with: &[Code]) -> Eval {
    with_frame(with.len(), |arguments| {
        eval_all(machine, frame, with, arguments)?;
        machine.host()?.read(source, arguments)
    })
}

/// The value that a literal denotes.
pub(crate) fn constant(literal: &Literal) -> Value {
    match literal {
        Literal::Int(value) => Value::Int(*value),
        Literal::Rational(value) => Value::rational(value.clone()),
        Literal::Float(value) => Value::float(*value),
        Literal::Bool(value) => Value::bool(*value),
        Literal::String(value) => Value::string(value),
    }
}
