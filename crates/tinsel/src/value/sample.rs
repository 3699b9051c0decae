//! Checks a Rust type against a grammar's, by converting samples.
//!
//! serde tells nothing of a type but through its values. So the samples have something in every
//! collection, and show every variant that can be reached. A type that validates, as `Ipv4Addr` does,
//! may refuse a sample for its content. That is no mismatch, though the rest of that sample then goes
//! unchecked until real values come.

use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tinsel_grammar::{AdtId, ChildId, Grammar, Type};
use tinsel_rules::{BigRational, External, NodeRef, Value};

use super::{Deserializer, from_rust};
use crate::Error;

/// The type of the one argument, or a tuple.
pub(crate) fn arguments_type(parameters: &[Type]) -> Type {
    match parameters {
        [only] => only.clone(),
        _ => Type::Tuple(parameters.to_vec()),
    }
}

/// Whether `T` can take the values of `ty`. `what` names the thing that has that type.
pub(crate) fn check_to_rust<T: DeserializeOwned>(
    ty: &Type,
    grammar: &Grammar,
    what: &str,
) -> Result<Vec<T>, Error> {
    let samples = Sampler { grammar, shown: Vec::new(), open: Vec::new() }.samples(ty);
    let convert = |sample| match T::deserialize(Deserializer::of_sample(grammar, sample)) {
        Ok(converted) => Some(Ok(converted)),
        Err(cause) => cause.is_of_shape.then(|| Err(mismatch::<T>(what, &cause.error))),
    };
    samples.into_iter().filter_map(convert).collect()
}

/// Whether `T` can also give them.
pub(crate) fn check_from_rust<T: Serialize + DeserializeOwned>(
    ty: &Type,
    grammar: &Grammar,
    what: &str,
) -> Result<(), Error> {
    if has_nodes(ty, grammar, &mut Vec::new()) {
        // A sample has no node to stand for. Each real value is still checked.
        return check_to_rust::<T>(ty, grammar, what).map(drop);
    }
    check_to_rust::<T>(ty, grammar, what)?.iter().try_for_each(|sample| {
        from_rust(sample, ty, grammar, &|_| None)
            .map(drop)
            .map_err(|cause| mismatch::<T>(what, &cause))
    })
}

fn mismatch<T>(what: &str, cause: &Error) -> Error {
    Error::Type(format!("`{}` does not fit {what}: {cause}", std::any::type_name::<T>()))
}

/// Whether a value of this type can hold a node or a tree.
pub(crate) fn has_nodes(ty: &Type, grammar: &Grammar, seen: &mut Vec<AdtId>) -> bool {
    match ty {
        Type::Node(_) | Type::Tree(_) => true,
        Type::Option(part) | Type::List(part) | Type::Set(part) => has_nodes(part, grammar, seen),
        Type::Map(key, value) => has_nodes(key, grammar, seen) || has_nodes(value, grammar, seen),
        Type::Tuple(fields) => fields.iter().any(|field| has_nodes(field, grammar, seen)),
        Type::Adt(adt) if !seen.contains(adt) => {
            seen.push(*adt);
            let mut fields = grammar.adts[*adt].variants.iter().flat_map(|variant| &variant.fields);
            fields.any(|field| has_nodes(&field.1, grammar, seen))
        }
        _ => false,
    }
}

/// Stands for the value of an `extern type`. Every [`Opaque`](super::Opaque) refuses it for its content,
/// and any other type for its shape.
#[derive(Debug, PartialEq, Eq, Hash)]
struct NoValue;

struct Sampler<'a> {
    grammar: &'a Grammar,
    /// The types whose variants have all been shown. One value of each will do from then on.
    shown: Vec<AdtId>,
    /// Those whose one value is being looked for.
    open: Vec<AdtId>,
}

impl Sampler<'_> {
    fn samples(&mut self, ty: &Type) -> Vec<Value> {
        let around = |parts: Vec<Value>, empty: Value, wrap: fn(Value) -> Value| {
            parts.into_iter().map(wrap).chain([empty]).collect()
        };
        match ty {
            Type::Int => vec![Value::Int(1)],
            Type::Rational => vec![Value::rational(BigRational::new(1.into(), 2.into()))],
            Type::Float => vec![Value::float(0.5)],
            Type::Bool => vec![Value::True],
            Type::String | Type::Tree(_) => vec![Value::string("a")],
            Type::Token => vec![Value::token(NodeRef(0), ChildId(0), 0, Value::string("a"))],
            Type::Node(_) => vec![Value::Node(NodeRef(0))],
            Type::Option(content) => around(self.samples(content), Value::None, Value::some),
            Type::List(element) => {
                around(self.samples(element), Value::EmptyList, |it| Value::list([it]))
            }
            Type::Set(element) => {
                around(self.samples(element), Value::EmptySet, |it| Value::set([it]))
            }
            Type::Map(key, value) => {
                let pairs = self.rows([&**key, value]).into_iter();
                pairs
                    .map(|pair| Value::map([(pair[0].clone(), pair[1].clone())]))
                    .chain([Value::EmptyMap])
                    .collect()
            }
            Type::Tuple(fields) => self.rows(fields).into_iter().map(Value::tuple).collect(),
            Type::Adt(adt) if self.grammar.adts[*adt].is_extern => {
                vec![Value::external(External::new(Arc::new(NoValue)))]
            }
            Type::Adt(adt) => self.variants(*adt),
        }
    }

    /// Tuples that between them hold every sample of every field.
    fn rows<'t>(&mut self, fields: impl IntoIterator<Item = &'t Type>) -> Vec<Vec<Value>> {
        let columns: Vec<_> = fields.into_iter().map(|field| self.samples(field)).collect();
        let count = columns.iter().map(Vec::len).max().unwrap_or(1);
        let row = |index: usize| {
            columns.iter().map(|column| column.get(index).or(column.first()).cloned()).collect()
        };
        (0..count).filter_map(row).collect()
    }

    fn variants(&mut self, adt: AdtId) -> Vec<Value> {
        if self.open.contains(&adt) {
            return Vec::new();
        }
        let is_shown = self.shown.contains(&adt);
        if is_shown { &mut self.open } else { &mut self.shown }.push(adt);
        let mut samples = Vec::new();
        for (id, variant) in self.grammar.adts[adt].variants.iter_enumerated() {
            if !is_shown || samples.is_empty() {
                let rows = self.rows(variant.fields.iter().map(|field| &field.1));
                samples.extend(rows.into_iter().map(|fields| Value::variant(adt, id, fields)));
            }
        }
        if is_shown {
            self.open.pop();
            samples.truncate(1);
        }
        samples
    }
}
