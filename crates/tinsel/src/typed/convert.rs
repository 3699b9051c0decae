//! Between values and the Rust types of generated code.
//!
//! This does without serde, so that a host needs no derive macros, and nothing is lost on the way:
//! not `Some(None)`, an exact `Rational`, or a map with compound keys.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;
use std::hash::Hash;

use tinsel_grammar::{Grammar, Type, VariantId};
use tinsel_rules::{External, Value, View, with_stack};

use super::{Rational, TokenId};
use crate::backend::Tree;
use crate::value::Origin;
use crate::{Error, Node, NodeId, Opaque, Token};

/// A value on its way to Rust. No part of it is unknown.
pub struct Incoming<'a> {
    pub(super) value: Value,
    pub(super) origin: Origin<'a>,
}

/// A value on its way to the rules.
pub struct Outgoing(pub(super) Value);

/// The type that an [`Outgoing`] value must have.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub(super) ty: &'a Type,
    pub(super) grammar: &'a Grammar,
    /// Where its nodes must be. The result of an `extern fn` can have none.
    pub(super) tree: Option<Tree<'a>>,
}

/// A Rust type that a value can be read as.
pub trait FromValue<'a>: Sized {
    /// Fails if the value has another type, or is unknown.
    fn from_value(value: Incoming<'a>) -> Result<Self, Error>;
}

/// A Rust type that can be given to a rule.
pub trait ToValue {
    /// Fails if it does not fit the target.
    fn to_value(&self, target: Target<'_>) -> Result<Outgoing, Error>;
}

fn mismatch() -> Error {
    Error::Type("the value does not fit the grammar's type".to_owned())
}

impl<'a> Incoming<'a> {
    /// The number of an enum's variant.
    pub fn variant(&self) -> Option<usize> {
        self.value.as_variant().map(|(_, variant, _)| variant.into())
    }

    /// A field of a tuple, a struct or a variant.
    pub fn field<T: FromValue<'a>>(&self, index: usize) -> Result<T, Error> {
        self.part(self.value.field(index))
    }

    fn part<T: FromValue<'a>>(&self, value: Value) -> Result<T, Error> {
        with_stack(|| T::from_value(Incoming { value, origin: self.origin }))
    }

    /// The elements of a list or a set, or the pairs of a map.
    fn collect<T: FromValue<'a>, C: FromIterator<T>>(&self) -> Result<C, Error> {
        let parts = crate::value::parts(self.value.view(&|a, b| self.origin.compare(a, b)));
        parts.into_iter().map(|part| self.part(part)).collect()
    }

    fn in_tree(self) -> Option<crate::Value<'a>> {
        let Origin::Tree(tree) = self.origin else { return None };
        Some(tree.value(self.value))
    }
}

impl Target<'_> {
    /// A value of the enum or the struct that is wanted.
    pub fn variant(self, variant: usize, fields: &[&dyn ToValue]) -> Result<Outgoing, Error> {
        let (&Type::Adt(adt), variant) = (self.ty, VariantId::from(variant)) else {
            return Err(mismatch());
        };
        let types = self.grammar.adts[adt].variants[variant].fields.iter().map(|field| &field.1);
        Ok(Outgoing(Value::variant(adt, variant, self.parts(fields.iter().copied().zip(types))?)))
    }

    fn tuple(self, fields: &[&dyn ToValue]) -> Result<Outgoing, Error> {
        let Type::Tuple(types) = self.ty else { return Err(mismatch()) };
        Ok(Outgoing(Value::tuple(self.parts(fields.iter().copied().zip(types))?)))
    }

    fn part(self, part: &dyn ToValue, ty: &Type) -> Result<Value, Error> {
        with_stack(|| Ok(part.to_value(Target { ty, ..self })?.0))
    }

    fn parts<'p>(
        self,
        parts: impl Iterator<Item = (&'p dyn ToValue, &'p Type)>,
    ) -> Result<Vec<Value>, Error> {
        parts.map(|(part, ty)| self.part(part, ty)).collect()
    }

    /// A list, a set or a map, whichever is wanted.
    fn collection<T: ToValue>(self, elements: impl Iterator<Item = T>) -> Result<Outgoing, Error> {
        let each = |ty: &Type| elements.map(|it| self.part(&it, ty)).collect::<Result<Vec<_>, _>>();
        Ok(Outgoing(match self.ty {
            Type::List(element) => Value::list(each(element)?),
            Type::Set(element) => Value::set(each(element)?),
            Type::Map(key, value) => {
                let pairs = each(&Type::Tuple(vec![(**key).clone(), (**value).clone()]))?;
                Value::map(pairs.iter().map(|pair| (pair.field(0), pair.field(1))))
            }
            _ => return Err(mismatch()),
        }))
    }
}

/// Implements both traits for a type that holds no other.
macro_rules! leaf {
    ($ty:ty, |$value:ident| $from:expr, |$this:ident, $target:pat_param| $to:expr) => {
        impl<'a> FromValue<'a> for $ty {
            fn from_value($value: Incoming<'a>) -> Result<Self, Error> {
                $from.ok_or_else(mismatch)
            }
        }

        impl<'a> ToValue for $ty {
            fn to_value(&self, $target: Target<'_>) -> Result<Outgoing, Error> {
                let $this = self;
                $to.map(Outgoing).ok_or_else(mismatch)
            }
        }
    };
}

leaf!(bool, |it| it.value.as_bool(), |it, _| Some(Value::bool(*it)));
leaf!(i64, |it| it.value.as_int(), |it, _| Some(Value::Int(*it)));
leaf!(f64, |it| float(&it.value), |it, _| it.is_finite().then(|| Value::float(*it)));
leaf!(Rational, |it| rational(&it.value), |it, _| Some(Value::rational(it.0.clone())));
// A value that has no Rust type of its own, such as a tree, comes as its display.
leaf!(String, |it| Some(it.origin.display(&it.value)), |it, target| string(it, target));
leaf!(NodeId, |it| it.value.as_node().map(|node| it.origin.give(node)), |it, target| node(
    *it, target
));
leaf!(Node<'a>, |it| it.in_tree().and_then(|it| it.as_node()), |it, target| node(it.id(), target));
leaf!(TokenId, |it| token_id(&it), |it, target| {
    target.tree.and_then(|tree| token(&tree.follow(it.parent).ok()?.follow_token(it).ok()?, target))
});
leaf!(Token<'a>, |it| it.in_tree().and_then(|it| it.as_token()), |it, target| token(it, target));

fn float(value: &Value) -> Option<f64> {
    if let View::Float(float) = value.view(&|_, _| Ordering::Equal) { Some(float) } else { None }
}

fn rational(value: &Value) -> Option<Rational> {
    let View::Rational(exact) = value.view(&|_, _| Ordering::Equal) else { return None };
    Some(Rational(exact))
}

fn string(text: &str, target: Target<'_>) -> Option<Value> {
    (*target.ty == Type::String).then(|| Value::string(text))
}

fn node(id: NodeId, target: Target<'_>) -> Option<Value> {
    let symbol = target.tree?.symbol_of(id)?;
    matches!(target.ty, Type::Node(symbols) if symbols.contains(&symbol))
        .then_some(Value::Node(id.node))
}

fn token_id(value: &Incoming<'_>) -> Option<TokenId> {
    let token = value.value.as_token()?;
    let text = token.text.as_text()?.to_string();
    Some(TokenId {
        parent: value.origin.id(token.node),
        child: token.child,
        index: token.index,
        text,
    })
}

fn token(token: &Token<'_>, target: Target<'_>) -> Option<Value> {
    let parent = token.parent();
    target.tree?.symbol_of(parent.id())?;
    let index = parent.tokens(token.child).iter().position(|sibling| sibling == token)?;
    Some(Value::token(parent.node, token.child, index, Value::string(token.text())))
}

impl ToValue for str {
    fn to_value(&self, target: Target<'_>) -> Result<Outgoing, Error> {
        string(self, target).map(Outgoing).ok_or_else(mismatch)
    }
}

impl<T: ToValue + ?Sized> ToValue for &T {
    fn to_value(&self, target: Target<'_>) -> Result<Outgoing, Error> {
        (**self).to_value(target)
    }
}

impl<'a, T: FromValue<'a>> FromValue<'a> for Box<T> {
    fn from_value(value: Incoming<'a>) -> Result<Self, Error> {
        T::from_value(value).map(Box::new)
    }
}

impl<T: ToValue> ToValue for Box<T> {
    fn to_value(&self, target: Target<'_>) -> Result<Outgoing, Error> {
        (**self).to_value(target)
    }
}

impl<'a, T: FromValue<'a>> FromValue<'a> for Option<T> {
    fn from_value(value: Incoming<'a>) -> Result<Self, Error> {
        value.value.content().map(|content| value.part(content)).transpose()
    }
}

impl<T: ToValue> ToValue for Option<T> {
    fn to_value(&self, target: Target<'_>) -> Result<Outgoing, Error> {
        let Type::Option(ty) = target.ty else { return Err(mismatch()) };
        let content = self.as_ref().map(|content| target.part(content, ty)).transpose()?;
        Ok(Outgoing(Value::option(content)))
    }
}

impl<T: Send + Sync + 'static> FromValue<'_> for Opaque<T> {
    fn from_value(value: Incoming<'_>) -> Result<Self, Error> {
        Opaque::of(value.value.as_opaque().ok_or_else(mismatch)?).map_err(Error::Type)
    }
}

impl<T: Debug + Eq + Hash + Send + Sync + 'static> ToValue for Opaque<T> {
    fn to_value(&self, _: Target<'_>) -> Result<Outgoing, Error> {
        Ok(Outgoing(Value::external(External::new(self.0.clone()))))
    }
}

impl<T: ToValue> ToValue for [T] {
    fn to_value(&self, target: Target<'_>) -> Result<Outgoing, Error> {
        target.collection(self.iter())
    }
}

macro_rules! collection {
    ($name:ident<$($part:ident $(: $bound:path)?),+>) => {
        impl<'a, $($part: FromValue<'a> $(+ $bound)?),+> FromValue<'a> for $name<$($part),+> {
            fn from_value(value: Incoming<'a>) -> Result<Self, Error> {
                #[allow(unused_parens)]
                value.collect::<($($part),+), Self>()
            }
        }

        impl<$($part: ToValue),+> ToValue for $name<$($part),+> {
            fn to_value(&self, target: Target<'_>) -> Result<Outgoing, Error> {
                target.collection(self.iter())
            }
        }
    };
}

collection!(Vec<T>);
collection!(BTreeSet<T: Ord>);
collection!(BTreeMap<K: Ord, V>);

/// The standard library implements its traits for no longer tuple.
pub(super) const LONGEST_TUPLE: usize = 12;

/// Implements both traits for the tuple of these fields, and for each longer one.
macro_rules! tuples {
    ([$($field:ident $index:tt)*] $($next:ident $next_index:tt $($rest:tt)*)?) => {
        impl<'a, $($field: FromValue<'a>),*> FromValue<'a> for ($($field,)*) {
            fn from_value(_value: Incoming<'a>) -> Result<Self, Error> {
                Ok(($(_value.field($index)?,)*))
            }
        }

        impl<$($field: ToValue),*> ToValue for ($($field,)*) {
            fn to_value(&self, target: Target<'_>) -> Result<Outgoing, Error> {
                target.tuple(&[$(&self.$index),*])
            }
        }

        tuples!(@next [$($field $index)*] $($next $next_index $($rest)*)?);
    };
    (@next [$($done:tt)*]) => {};
    (@next [$($done:tt)*] $next:ident $index:tt $($rest:tt)*) => {
        tuples!([$($done)* $next $index] $($rest)*);
    };
}

tuples!([] A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11);
