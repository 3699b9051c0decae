//! The operators and indexing.

use std::cmp::Ordering;

use tinsel_grammar::{BinaryOp, Expr, Operand};

use super::Compiler;
use crate::library::numbers;
use crate::machine::{Code, Machine};
use crate::{Eval, Value};

impl Compiler<'_> {
    pub(super) fn binary(self, op: BinaryOp, operand: Operand, left: &Expr, right: &Expr) -> Code {
        let (left, right) = (self.expr(left), self.expr(right));
        match (op, operand) {
            (BinaryOp::And, _) => short_circuit(left, right, false, Value::and),
            (BinaryOp::Or, _) => short_circuit(left, right, true, Value::or),
            (BinaryOp::Equal, _) => equality(left, right, true),
            (BinaryOp::NotEqual, _) => equality(left, right, false),
            (BinaryOp::Less, _) => comparison(left, right, Ordering::is_lt),
            (BinaryOp::LessOrEqual, _) => comparison(left, right, Ordering::is_le),
            (BinaryOp::Greater, _) => comparison(left, right, Ordering::is_gt),
            (BinaryOp::GreaterOrEqual, _) => comparison(left, right, Ordering::is_ge),
            (_, Operand::Int | Operand::Rational | Operand::Float | Operand::Other) => {
                strict(left, right, move |machine, a, b| numbers::arithmetic(machine, op, a, b))
            }
            (_, Operand::String) => strict(left, right, |machine, a, b| machine.admit(a.concat(b))),
            (_, Operand::List) => strict(left, right, |machine, a, b| machine.admit(a.append(b))),
            (_, Operand::Set | Operand::Map) => strict(left, right, move |machine, a, b| {
                machine.charge(a.len().min(b.len()))?;
                machine.admit(if op == BinaryOp::Add { a.union(b) } else { a.difference(b) })
            }),
        }
    }

    pub(super) fn negate(self, operand: &Expr) -> Code {
        self.unary(operand, |machine, operand| numbers::negate(machine, &operand))
    }

    pub(super) fn index(self, collection: &Expr, key: &Expr) -> Code {
        strict(self.expr(collection), self.expr(key), |machine, collection, key| {
            if collection.is_map() {
                return match collection.lookup(key) {
                    Value::None => {
                        let key = machine.show(key.clone())?;
                        machine.fail(format!("the map has no key `{}`", &*key.text()))
                    }
                    found => Ok(found.unwrap()),
                };
            }
            let (index, len) = (key.as_int().unwrap_or(-1), collection.len());
            match usize::try_from(index).ok().and_then(|index| collection.element(index)) {
                Some(element) => Ok(element.clone()),
                None => machine.fail(format!("index {index} is outside a list of length {len}")),
            }
        })
    }
}

/// An operation that is unknown if either operand is.
fn strict(
    left: Code,
    right: Code,
    operation: impl Fn(&mut Machine, &Value, &Value) -> Eval + Send + Sync + 'static,
) -> Code {
    Code::new(move |machine, frame| {
        let (a, b) = (left.eval(machine, frame)?, right.eval(machine, frame)?);
        if a.is_unknown() || b.is_unknown() {
            Ok(Value::Unknown)
        } else {
            operation(machine, &a, &b)
        }
    })
}

fn short_circuit(
    left: Code,
    right: Code,
    decisive: bool,
    operation: impl Fn(&Value, &Value) -> Value + Send + Sync + 'static,
) -> Code {
    Code::new(move |machine, frame| match left.eval(machine, frame)? {
        left if left.as_bool() == Some(decisive) => Ok(left),
        left => Ok(operation(&left, &right.eval(machine, frame)?)),
    })
}

fn equality(left: Code, right: Code, wanted: bool) -> Code {
    let verdict = move |equal: Value| Ok(if wanted { equal } else { equal.not() });
    match (left, right) {
        (Code::Read(read), Code::Constant(constant)) => {
            Code::new(move |machine, _| verdict(read.equals(machine.host()?, &constant)?))
        }
        (left, Code::Constant(constant)) => {
            Code::new(move |machine, frame| verdict(left.eval(machine, frame)?.equals(&constant)))
        }
        (left, right) => strict(left, right, move |_, a, b| verdict(a.equals(b))),
    }
}

fn comparison(left: Code, right: Code, holds: fn(Ordering) -> bool) -> Code {
    strict(left, right, move |machine, a, b| {
        if a.is_partial() || b.is_partial() {
            return Ok(Value::Unknown);
        }
        machine.charge_size(a)?;
        machine.charge_size(b)?;
        Ok(Value::bool(holds(a.compare(b, &|a, b| machine.order(a, b)))))
    })
}
