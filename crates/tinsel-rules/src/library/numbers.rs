//! Arithmetic and the conversions of numbers. No result is inexact or infinite without a failure,
//! but for the rounding of a `Float`.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use tinsel_grammar::{BinaryOp, Type};

use super::int;
use super::strings::read;
use crate::machine::Machine;
use crate::{Eval, Value};
use tinsel_value::Exact;

const INT_OVERFLOW: &str = "the result does not fit an `Int`";
const DIVISION_BY_ZERO: &str = "division by zero";

/// Of two known numbers of one type.
#[inline]
pub(crate) fn arithmetic(machine: &mut Machine, op: BinaryOp, a: &Value, b: &Value) -> Eval {
    let (&Value::Int(a), &Value::Int(b)) = (a, b) else { return fractional(machine, op, a, b) };
    let result = match op {
        BinaryOp::Add => a.checked_add(b),
        BinaryOp::Subtract => a.checked_sub(b),
        BinaryOp::Multiply => a.checked_mul(b),
        _ if b == 0 => return machine.fail(DIVISION_BY_ZERO),
        BinaryOp::Divide => a.checked_div(b),
        _ => Some(a.wrapping_rem(b)),
    };
    checked_int(machine, result)
}

fn fractional(machine: &mut Machine, op: BinaryOp, a: &Value, b: &Value) -> Eval {
    if let (Some(a), Some(b)) = (a.as_float(), b.as_float()) {
        let result = match op {
            BinaryOp::Add => a + b,
            BinaryOp::Subtract => a - b,
            BinaryOp::Multiply => a * b,
            _ if b == 0.0 => return machine.fail(DIVISION_BY_ZERO),
            BinaryOp::Divide => a / b,
            _ => a % b,
        };
        return checked_float(machine, result);
    }
    let (Some(a), Some(b)) = (a.exact(), b.exact()) else { return Ok(Value::Unknown) };
    machine.charge(cost(a, b, op))?;
    let result = match op {
        BinaryOp::Add => a.plus(b),
        BinaryOp::Subtract => a.subtract(b),
        BinaryOp::Multiply => a.multiply(b),
        _ if b.is_zero() => return machine.fail(DIVISION_BY_ZERO),
        BinaryOp::Divide => a.divide(b),
        _ => a.remainder(b),
    };
    checked_rational(machine, result)
}

/// The steps of an operation on fractions: its products, and Euclid's algorithm on the result.
fn cost(a: Exact, b: Exact, op: BinaryOp) -> usize {
    let ((a, b), (c, d)) = (a.bits(), b.bits());
    let words = |bits: u64| bits as usize / 64;
    let denominator = words(b + if op == BinaryOp::Divide { c } else { d });
    (words(a + b) + 1) * (words(c + d) + 1) / 16 + denominator * denominator / 2
}

#[inline]
fn checked_int(machine: &mut Machine, result: Option<i64>) -> Eval {
    result.map_or_else(|| machine.fail(INT_OVERFLOW), |result| Ok(Value::Int(result)))
}

fn checked_float(machine: &mut Machine, result: f64) -> Eval {
    match result.is_finite() {
        true => Ok(Value::float(result)),
        false => machine.fail("the result does not fit a `Float`"),
    }
}

fn checked_rational(machine: &mut Machine, result: Value) -> Eval {
    let (numerator, denominator) = result.exact().map_or((0, 0), Exact::bits);
    reserve_bits(machine, numerator + denominator)?;
    Ok(result)
}

fn reserve_bits(machine: &mut Machine, bits: u64) -> Eval<()> {
    let limit = machine.program.limits().rational_bits;
    if bits > limit {
        return machine.exceed(format!("a `Rational` has more than {limit} bits"));
    }
    Ok(())
}

pub(crate) fn negate(machine: &mut Machine, number: &Value) -> Eval {
    match (number, number.exact()) {
        (Value::Int(number), _) => checked_int(machine, number.checked_neg()),
        (_, Some(Exact::Big(number))) => Ok(Value::rational(-number)),
        (_, Some(number)) => Ok(Exact::Small(0, 1).subtract(number)),
        _ => Ok(number.as_float().map_or(Value::Unknown, |number| Value::float(-number))),
    }
}

pub(super) fn is_less(a: &Value, b: &Value) -> bool {
    a.compare(b, &|_, _| unreachable!("numbers hold no nodes")).is_lt()
}

pub(super) fn abs(machine: &mut Machine, [number, ..]: &[Value; 3]) -> Eval {
    let zero = if number.as_float().is_some() { Value::float(0.0) } else { Value::Int(0) };
    if is_less(number, &zero) { negate(machine, number) } else { Ok(number.clone()) }
}

pub(super) fn pow(machine: &mut Machine, [base, exponent, _]: &[Value; 3]) -> Eval {
    let exponent = int(exponent);
    // An exponent beyond 32 bits fits only a base of 0, 1 or -1, for which its parity is enough.
    let magnitude =
        u32::try_from(exponent.unsigned_abs()).unwrap_or(u32::MAX - 1 + (exponent & 1) as u32);
    match (base, base.exact()) {
        (Value::Int(_), _) if exponent < 0 => {
            machine.fail(format!("an `Int` has no power {exponent}"))
        }
        (Value::Int(base), _) => checked_int(machine, base.checked_pow(magnitude)),
        (_, Some(base)) if base.is_zero() && exponent < 0 => machine.fail(DIVISION_BY_ZERO),
        (_, Some(base)) => {
            let (numerator, denominator) = base.bits();
            let least =
                (numerator.saturating_sub(1) + denominator - 1).saturating_mul(magnitude.into());
            reserve_bits(machine, least)?;
            machine.charge((least as usize / 256).pow(2))?;
            let base = if exponent < 0 { base.big().recip() } else { base.big() };
            let power =
                BigRational::new_raw(base.numer().pow(magnitude), base.denom().pow(magnitude));
            checked_rational(machine, Value::rational(power))
        }
        _ => match base.as_float().unwrap_or(0.0) {
            0.0 if exponent < 0 => machine.fail(DIVISION_BY_ZERO),
            // A large exponent loses its parity as a float.
            base => {
                let sign = if exponent % 2 == 0 { 1.0 } else { base };
                checked_float(machine, base.abs().powf(exponent as f64).copysign(sign))
            }
        },
    }
}

pub(crate) fn float_sum(machine: &mut Machine, list: &Value) -> Eval {
    if list.is_partial() {
        return Ok(Value::Unknown);
    }
    machine.charge(list.len())?;
    checked_float(machine, list.elements().filter_map(Value::as_float).sum())
}

/// Gives the result of [`crate::Fold::Sum`] the type of the list's elements.
pub(crate) fn finish_sum(machine: &mut Machine, total: Value, ty: &Type) -> Eval {
    match (&total, total.exact(), ty) {
        (Value::Int(_), _, Type::Int) | (_, None, _) => Ok(total),
        (_, Some(total), Type::Int) => checked_int(machine, total.big().numer().to_i64()),
        (_, Some(total), _) => checked_rational(machine, total.value()),
    }
}

pub(super) fn sqrt(machine: &mut Machine, [number, ..]: &[Value; 3]) -> Eval {
    match number.as_float().unwrap_or(0.0) {
        ..0.0 => machine.fail("a negative number has no square root"),
        number => Ok(Value::float(number.sqrt())),
    }
}

pub(super) fn floor(machine: &mut Machine, [number, ..]: &[Value; 3]) -> Eval {
    let result = match number.exact() {
        Some(Exact::Small(numerator, denominator)) => Some(numerator.div_euclid(denominator)),
        Some(Exact::Big(number)) => number.floor().numer().to_i64(),
        None => number.as_float().and_then(|number| number.floor().to_i64()),
    };
    checked_int(machine, result)
}

pub(super) fn to_rational(_: &mut Machine, [number, ..]: &[Value; 3]) -> Eval {
    Ok(match number.exact() {
        Some(Exact::Big(_)) => number.clone(),
        Some(small) => small.value(),
        None => number
            .as_float()
            .and_then(BigRational::from_float)
            .map(Value::rational)
            .unwrap_or_default(),
    })
}

pub(super) fn to_float(machine: &mut Machine, [number, ..]: &[Value; 3]) -> Eval {
    match number.exact() {
        Some(Exact::Small(a, b)) => Ok(Value::float(a as f64 / b as f64)),
        Some(Exact::Big(number)) => {
            checked_float(machine, number.to_f64().unwrap_or(f64::INFINITY))
        }
        None => Ok(number.clone()),
    }
}

pub(super) fn parse_int(machine: &mut Machine, [text, ..]: &[Value; 3]) -> Eval {
    let text = read(machine, text)?;
    match text.parse() {
        Ok(number) => Ok(Value::Int(number)),
        Err(_) if is_digits(unsigned(&text)) => {
            machine.fail(format!("`{}` does not fit an `Int`", excerpt(&text)))
        }
        Err(_) => machine.fail(format!("`{}` is not an integer", excerpt(&text))),
    }
}

pub(super) fn try_parse_int(machine: &mut Machine, [text, base, _]: &[Value; 3]) -> Eval {
    let base @ 2..=36 = int(base) else {
        return machine.fail(format!("the base {} is not from 2 to 36", int(base)));
    };
    Ok(Value::option(i64::from_str_radix(&read(machine, text)?, base as u32).ok().map(Value::Int)))
}

pub(super) fn parse_float(machine: &mut Machine, [text, ..]: &[Value; 3]) -> Eval {
    let text = read(machine, text)?;
    match split_decimal(&text).and_then(|_| text.parse().ok()) {
        Some(number) => checked_float(machine, number),
        None => not_a_number(machine, &text),
    }
}

pub(super) fn parse_rational(machine: &mut Machine, [text, ..]: &[Value; 3]) -> Eval {
    let text = read(machine, text)?;
    if let Ok(number) = text.parse() {
        return Ok(Exact::Small(number, 1).value());
    }
    let Some((digits, exponent)) = split_decimal(&text) else {
        return not_a_number(machine, &text);
    };
    // A digit takes a little over 3 bits.
    let bits = (digits.len() as u64).saturating_add(exponent.unsigned_abs()).saturating_mul(3);
    reserve_bits(machine, bits)?;
    machine.charge((bits as usize / 128).pow(2))?;
    let digits = digits.parse::<BigInt>().unwrap_or_default();
    let digits = if text.starts_with('-') { -digits } else { digits };
    let power = |exponent: i64| BigInt::from(10).pow(exponent.max(0) as u32);
    checked_rational(machine, Exact::fraction(digits * power(exponent), power(-exponent)))
}

/// The digits of a decimal, and the power of ten that scales them.
fn split_decimal(text: &str) -> Option<(String, i64)> {
    let (mantissa, exponent) =
        unsigned(text).split_once(['e', 'E']).unwrap_or((unsigned(text), "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    (is_digits(&digits) && is_digits(unsigned(exponent))).then(|| {
        let exponent: i64 = exponent.parse().unwrap_or(i64::MAX);
        (digits, exponent.saturating_sub(fraction.len() as i64))
    })
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['+', '-']).unwrap_or(text)
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn not_a_number(machine: &mut Machine, text: &str) -> Eval {
    machine.fail(format!("`{}` is not a number", excerpt(text)))
}

fn excerpt(text: &str) -> String {
    text.char_indices()
        .nth(40)
        .map_or_else(|| text.to_owned(), |(end, _)| format!("{}...", &text[..end]))
}
