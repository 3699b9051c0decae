//! Floats and exact fractions.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use rustc_hash::FxBuildHasher;

use super::Value;
use super::object::{Body, Summary};

impl Value {
    /// Zero has no sign, so that equal floats have equal bits.
    #[inline]
    pub fn float(value: f64) -> Value {
        Value::Float(if value.is_nan() { f64::NAN } else { value + 0.0 }.to_bits())
    }

    #[inline]
    pub fn as_float(&self) -> Option<f64> {
        if let Value::Float(bits) = self { Some(f64::from_bits(*bits)) } else { None }
    }

    /// `value` is in lowest terms, as every `BigRational` is unless made by `new_raw`.
    pub fn rational(value: BigRational) -> Value {
        if let (Some(numerator), Some(denominator)) =
            (value.numer().to_i32(), value.denom().to_i32())
        {
            return small(numerator, denominator);
        }
        let bytes = (value.numer().bits() + value.denom().bits()) / 8;
        let summary = Summary {
            hash: FxBuildHasher.hash_one((value.numer(), value.denom())),
            size: u32::try_from(bytes).unwrap_or(u32::MAX),
            ..Summary::default()
        };
        summary.of(Body::Rational(Box::new(value)))
    }

    pub fn as_rational(&self) -> Option<BigRational> {
        if self.as_int().is_some() { None } else { self.exact().map(Exact::big) }
    }

    /// A `Rational` or an `Int` as a fraction.
    #[inline]
    pub fn exact(&self) -> Option<Exact<'_>> {
        match self {
            Value::Int(value) => Some(Exact::Small(*value, 1)),
            Value::Ratio(word) => Some(Exact::Small(*word as i64 >> 32, i64::from(*word as i32))),
            _ => match &self.object()?.body {
                Body::Rational(value) => Some(Exact::Big(value)),
                _ => None,
            },
        }
    }

    /// An `Int` if both are and the sum fits one, or else a `Rational`.
    pub fn exact_sum(&self, other: &Value) -> Value {
        if let (Value::Int(a), Value::Int(b)) = (self, other)
            && let Some(sum) = a.checked_add(*b)
        {
            return Value::Int(sum);
        }
        self.exact().zip(other.exact()).map_or(Value::Unknown, |(a, b)| a.plus(b))
    }
}

fn small(numerator: i32, denominator: i32) -> Value {
    Value::Ratio((i64::from(numerator) << 32 | i64::from(denominator)) as u64)
}

/// A fraction in lowest terms with a positive denominator. Its operations give `Rational` values.
#[derive(Clone, Copy)]
pub enum Exact<'a> {
    /// The denominator fits 32 bits, so no sum of two cross products overflows 128.
    Small(i64, i64),
    Big(&'a BigRational),
}

/// An operation on `a/b` and `c/d`, written once for machine integers and for big ones.
macro_rules! cross {
    ($x:expr, $y:expr, |$a:ident, $b:ident, $c:ident, $d:ident| $fraction:expr) => {
        match ($x, $y) {
            (Exact::Small(a, b), Exact::Small(c, d)) => {
                let [$a, $b, $c, $d] = [a, b, c, d].map(i128::from);
                reduce_small($fraction)
            }
            (x, y) => {
                let (x, y) = (x.big(), y.big());
                let ($a, $b, $c, $d) = (x.numer(), x.denom(), y.numer(), y.denom());
                reduce($fraction)
            }
        }
    };
}

impl Exact<'_> {
    pub fn value(self) -> Value {
        self.plus(Exact::Small(0, 1))
    }

    pub fn big(self) -> BigRational {
        match self {
            Exact::Small(a, b) => BigRational::new_raw(a.into(), b.into()),
            Exact::Big(value) => value.clone(),
        }
    }

    pub fn is_zero(self) -> bool {
        matches!(self, Exact::Small(0, _))
    }

    /// Of the numerator and of the denominator.
    pub fn bits(self) -> (u64, u64) {
        let bits = |value: i64| u64::from(64 - value.unsigned_abs().leading_zeros());
        match self {
            Exact::Small(a, b) => (bits(a), bits(b)),
            Exact::Big(value) => (value.numer().bits(), value.denom().bits()),
        }
    }

    pub fn plus(self, other: Exact) -> Value {
        cross!(self, other, |a, b, c, d| (a * d + c * b, b * d))
    }

    pub fn subtract(self, other: Exact) -> Value {
        cross!(self, other, |a, b, c, d| (a * d - c * b, b * d))
    }

    pub fn multiply(self, other: Exact) -> Value {
        cross!(self, other, |a, b, c, d| (a * c, b * d))
    }

    /// `other` is not zero.
    pub fn divide(self, other: Exact) -> Value {
        cross!(self, other, |a, b, c, d| (a * d, b * c))
    }

    /// With the sign of `self`. `other` is not zero.
    pub fn remainder(self, other: Exact) -> Value {
        cross!(self, other, |a, b, c, d| (a * d % (c * b), b * d))
    }

    pub fn compare(self, other: Exact) -> Ordering {
        if let (Exact::Small(a, b), Exact::Small(c, d)) = (self, other) {
            return (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b)));
        }
        let (x, y) = (self.big(), other.big());
        (x.numer() * y.denom()).cmp(&(y.numer() * x.denom()))
    }

    /// `numerator / denominator`, which is not zero.
    pub fn fraction(numerator: BigInt, denominator: BigInt) -> Value {
        reduce((numerator, denominator))
    }
}

fn reduce_small((mut numerator, mut denominator): (i128, i128)) -> Value {
    if denominator != 1 {
        let (mut a, mut b) = (numerator.abs(), denominator.abs());
        while b != 0 {
            (a, b) = (b, a % b);
        }
        let divisor = a * denominator.signum();
        (numerator, denominator) = (numerator / divisor, denominator / divisor);
    }
    match (i32::try_from(numerator), i32::try_from(denominator)) {
        (Ok(numerator), Ok(denominator)) => small(numerator, denominator),
        _ => Value::rational(BigRational::new_raw(numerator.into(), denominator.into())),
    }
}

fn reduce((numerator, denominator): (BigInt, BigInt)) -> Value {
    let Some(twos) = numerator.trailing_zeros() else { return small(0, 1) };
    let other_twos = denominator.trailing_zeros().unwrap_or(0);
    // Euclid's algorithm, on the odd parts. The binary algorithm of `num` is quadratic even for a
    // denominator of 1.
    let (mut a, mut b) = (numerator.abs() >> twos, denominator.abs() >> other_twos);
    while !b.is_zero() && !a.is_one() {
        let rest = a % &b;
        (a, b) = (b, rest);
    }
    let (twos, divisor) = (twos.min(other_twos), a * denominator.signum());
    let lowest = |term: BigInt| (term >> twos) / &divisor;
    Value::rational(BigRational::new_raw(lowest(numerator), lowest(denominator)))
}

/// A decimal where that is exact, and else `n/d`.
pub(super) fn format_rational(value: &BigRational) -> String {
    let twos = value.denom().trailing_zeros().unwrap_or(0) as u32;
    let odd = value.denom() >> twos;
    // The only power of five that can have this many bits.
    let fives = ((odd.bits() - 1) as f64 / 5f64.log2()).ceil() as u32;
    if BigInt::from(5).pow(fives) != odd {
        return format!("{}/{}", value.numer(), value.denom());
    }
    let places = twos.max(fives);
    let scaled = (value.numer().abs() << (places - twos)) * BigInt::from(5).pow(places - fives);
    let (digits, places) = (scaled.to_string(), places as usize);
    let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let sign = if value.is_negative() { "-" } else { "" };
    format!("{sign}{whole}{}{fraction}", if places == 0 { "" } else { "." })
}
