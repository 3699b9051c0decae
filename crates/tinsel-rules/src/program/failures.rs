//! Which expressions may fail.
//!
//! This is conservative for `evaluation` faults. Nearly any operation can reach a limit on a value
//! that is large enough, so of those it counts only what gets there from a small input: a recursion
//! that is not structural, and joining a value with itself again and again.

use rustc_hash::FxHashSet;
use tinsel_grammar::{
    AdtId, BinaryOp, Builtin, Expr, FunctionId, Grammar, Literal, Operand, Pattern, Type,
    VariableId,
};
use typed_index_collections::TiVec;

use super::Program;
use super::uses::descendants;

/// How deeply arithmetic is searched for a bound. Giving up only forces a rule that need not be.
const MAGNITUDE_DEPTH: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Risk {
    None,
    /// It may double a value, which fails only if that is repeated.
    Doubles,
    Fails,
}

impl Risk {
    pub(super) fn repeated_if(self, is_repeated: bool) -> Risk {
        if self == Risk::Doubles && is_repeated { Risk::Fails } else { self }
    }
}

pub(super) struct Failures {
    functions: TiVec<FunctionId, Risk>,
    /// Whether a value of the type can hold another.
    recursive: TiVec<AdtId, bool>,
}

impl Failures {
    pub(super) fn new(program: &Program) -> Failures {
        let grammar = program.grammar();
        let bodies = || grammar.functions.iter().map(|it| it.body.as_ref().map(|body| &body.expr));
        let callee =
            |expr: &Expr| if let Expr::Call(id, _) = *expr { Some(id.into()) } else { None };
        let calls = bodies()
            .map(|body| body.into_iter().flat_map(descendants).filter_map(callee).collect());
        let mut calls: Vec<Vec<usize>> = calls.collect();
        let is_recursive: TiVec<FunctionId, _> = on_cycles(&calls).into();
        for (id, body) in grammar.functions.keys().zip(bodies()) {
            let mut parameters = (0..grammar.functions[id].parameters.len()).map(VariableId::from);
            if is_recursive[id]
                && body.is_some_and(|body| parameters.any(|it| descends(id, body, it)))
            {
                calls[usize::from(id)].retain(|callee| *callee != usize::from(id));
            }
        }
        let endless =
            on_cycles(&calls).into_iter().map(|it| if it { Risk::Fails } else { Risk::None });
        let mut failures =
            Failures { functions: endless.collect(), recursive: recursive_types(grammar).into() };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (id, body) in grammar.functions.keys().zip(bodies()) {
                let risk = body
                    .map_or(Risk::Fails, |body| failures.risk(body))
                    .repeated_if(is_recursive[id]);
                if program.constant(id).is_none() && risk > failures.functions[id] {
                    (failures.functions[id], changed) = (risk, true);
                }
            }
        }
        failures
    }

    pub(super) fn risk(&self, expr: &Expr) -> Risk {
        let of_operation = |expr: &Expr| match expr {
            Expr::Call(function, _) => self.functions[*function],
            Expr::Builtin(Builtin::Fold, arguments, _) => {
                arguments.last().map_or(Risk::None, |lambda| self.risk(lambda).repeated_if(true))
            }
            _ if may_fail(expr) => Risk::Fails,
            _ if self.doubles(expr) => Risk::Doubles,
            _ => Risk::None,
        };
        descendants(expr).into_iter().map(of_operation).max().unwrap_or(Risk::None)
    }

    fn doubles(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Binary(BinaryOp::Add, Operand::String | Operand::List, a, b) => {
                may_double([&**a, b])
            }
            Expr::Interpolate(parts) => may_double(parts),
            Expr::Construct(adt, _, fields) => self.recursive[*adt] && may_double(fields),
            Expr::Build(_, children) => may_double(children.iter().map(|(_, child)| child)),
            Expr::Builtin(Builtin::Replace, ..) => true,
            _ => false,
        }
    }
}

/// Whether the operation itself may, whatever its operands do.
fn may_fail(expr: &Expr) -> bool {
    use BinaryOp::{Add, Divide, Multiply, Remainder, Subtract};
    match expr {
        Expr::Index(..) => true,
        Expr::Builtin(builtin, ..) => builtin_may_fail(*builtin),
        Expr::Negate(Operand::Int, _)
        | Expr::Binary(Add | Subtract | Multiply, Operand::Int, ..) => {
            magnitude(expr, MAGNITUDE_DEPTH).is_none()
        }
        Expr::Binary(Divide | Remainder, Operand::Int, _, divisor) => {
            !matches!(**divisor, Expr::Literal(Literal::Int(1..)))
        }
        Expr::Binary(Add | Subtract | Multiply | Divide | Remainder, operand, ..) => {
            matches!(operand, Operand::Rational | Operand::Float)
        }
        _ => false,
    }
}

/// Whether each call of a function to itself passes a proper part of the parameter in its place.
fn descends(function: FunctionId, body: &Expr, parameter: VariableId) -> bool {
    let (all, mut parts) =
        (descendants(body), Parts { parameter, variables: FxHashSet::default() });
    for expr in &all {
        match expr {
            Expr::Match(subject, arms) => {
                arms.iter().for_each(|arm| parts.bind(&arm.pattern, subject))
            }
            Expr::Is(subject, pattern) => parts.bind(pattern, subject),
            Expr::Builtin(_, arguments, _) => {
                if let [collection, .., Expr::Lambda(patterns, _)] = &arguments[..]
                    && parts.is_within(collection)
                {
                    patterns.last().into_iter().for_each(|element| parts.add(element));
                }
            }
            _ => {}
        }
    }
    all.iter().all(|expr| match expr {
        Expr::Call(callee, arguments) if *callee == function => {
            parts.is_proper(&arguments[usize::from(parameter)])
        }
        _ => true,
    })
}

/// The variables that hold proper parts of a parameter.
struct Parts {
    parameter: VariableId,
    variables: FxHashSet<VariableId>,
}

impl Parts {
    fn is_within(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Variable(variable) if *variable == self.parameter)
            || self.is_proper(expr)
    }

    fn is_proper(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Variable(variable) => self.variables.contains(variable),
            Expr::Field(whole, _) | Expr::Unwrap(whole) => self.is_within(whole),
            _ => false,
        }
    }

    fn bind(&mut self, pattern: &Pattern, subject: &Expr) {
        match (pattern, subject) {
            (Pattern::Tuple(patterns), Expr::Tuple(fields)) => {
                patterns.iter().zip(fields).for_each(|(pattern, field)| self.bind(pattern, field));
            }
            (Pattern::Bind(_) | Pattern::Or(_), _) if !self.is_proper(subject) => {}
            _ if self.is_within(subject) => self.add(pattern),
            _ => {}
        }
    }

    fn add(&mut self, pattern: &Pattern) {
        match pattern {
            Pattern::Bind(variable) => _ = self.variables.insert(*variable),
            Pattern::Option(Some(content)) => self.add(content),
            Pattern::Tuple(all) | Pattern::Variant(_, all) | Pattern::Or(all) => {
                all.iter().for_each(|it| self.add(it))
            }
            _ => {}
        }
    }
}

fn builtin_may_fail(builtin: Builtin) -> bool {
    use Builtin as B;
    matches!(
        builtin,
        B::Fail
            | B::Pow
            | B::Abs
            | B::Sum
            | B::Sqrt
            | B::Floor
            | B::ToFloat
            | B::ParseInt
            | B::ParseRational
            | B::ParseFloat
            | B::TryParseInt
            | B::Range
            | B::Repeat
    )
}

/// A bound on an `Int` that is made of literals, indices and lengths, if it cannot overflow.
fn magnitude(expr: &Expr, depth: usize) -> Option<i64> {
    let of = |operand| magnitude(operand, depth.checked_sub(1)?);
    match expr {
        Expr::Literal(Literal::Int(value)) => value.checked_abs(),
        Expr::ElementIndex
        | Expr::Builtin(Builtin::Len | Builtin::StringLen | Builtin::MapLen, ..) => {
            Some(u32::MAX.into())
        }
        Expr::Negate(_, operand) => of(operand),
        Expr::Binary(BinaryOp::Add | BinaryOp::Subtract, _, a, b) => of(a)?.checked_add(of(b)?),
        Expr::Binary(BinaryOp::Multiply, _, a, b) => of(a)?.checked_mul(of(b)?),
        _ => None,
    }
}

/// Whether two of the parts may be the same large value. What different children give is taken to
/// add up to no more than the input.
fn may_double<'a>(parts: impl IntoIterator<Item = &'a Expr>) -> bool {
    let mut stack: Vec<_> = parts.into_iter().collect();
    let mut origins = Vec::new();
    while let Some(part) = stack.pop() {
        let origin = match part {
            Expr::Literal(_)
            | Expr::Text(_)
            | Expr::ChildRef(_)
            | Expr::This
            | Expr::ElementIndex => continue,
            Expr::Interpolate(parts) | Expr::List(parts) | Expr::Construct(_, _, parts) => {
                stack.extend(parts);
                continue;
            }
            Expr::Binary(BinaryOp::Add, _, a, b) => {
                stack.extend([&**a, b]);
                continue;
            }
            Expr::Child(child, attribute, _) => Some((*child, *attribute)),
            _ => None,
        };
        if origins.contains(&origin) {
            return true;
        }
        origins.push(origin);
    }
    false
}

fn recursive_types(grammar: &Grammar) -> Vec<bool> {
    let mentioned = |mut types: Vec<&Type>| {
        let mut adts = Vec::new();
        while let Some(ty) = types.pop() {
            match ty {
                Type::Adt(adt) => adts.push(usize::from(*adt)),
                Type::Option(part) | Type::List(part) | Type::Set(part) => types.push(part),
                Type::Map(key, value) => types.extend([&**key, value]),
                Type::Tuple(fields) => types.extend(fields),
                _ => {}
            }
        }
        adts
    };
    let fields = grammar.adts.iter().map(|adt| adt.variants.iter().flat_map(|it| &it.fields));
    on_cycles(&Vec::from_iter(fields.map(|fields| mentioned(fields.map(|(_, ty)| ty).collect()))))
}

fn on_cycles(graph: &[Vec<usize>]) -> Vec<bool> {
    let component = tinsel_graph::Digraph::from_successors(graph).components().of;
    let returns = |(vertex, successors): (usize, &Vec<usize>)| {
        successors.iter().any(|next| component[*next] == component[vertex])
    };
    graph.iter().enumerate().map(returns).collect()
}
