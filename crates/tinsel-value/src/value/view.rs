//! One level of a value, without its encoding.

use std::any::Any;

use num_rational::BigRational;
use tinsel_ids::{AdtId, VariantId};

use super::object::{Body, Head};
use super::{NodeOrder, Term, Text, Token, Value};
use crate::NodeRef;

/// A value may be of any depth, so a recursion over views needs [`crate::with_stack`].
pub enum View<'a> {
    Unknown,
    Bool(bool),
    Int(i64),
    Rational(BigRational),
    Float(f64),
    String(Text<'a>),
    Option(Option<Value>),
    List(Vec<&'a Value>),
    /// In ascending order.
    Set(Vec<&'a Value>),
    /// In ascending order of the keys.
    Map(Vec<(&'a Value, &'a Value)>),
    Tuple(&'a [Value]),
    /// Also a struct.
    Variant(AdtId, VariantId, &'a [Value]),
    Node(NodeRef),
    Token(&'a Token),
    Tree(&'a Term),
    External(&'a super::External),
    Opaque(&'a (dyn Any + Send + Sync)),
}

impl Value {
    pub fn view(&self, order: NodeOrder) -> View<'_> {
        if let Some((adt, variant, fields)) = self.as_variant() {
            return View::Variant(adt, variant, fields);
        }
        if let Some(content) = self.content() {
            return View::Option(Some(content));
        }
        if let Some(text) = self.as_text() {
            return View::String(text);
        }
        if let Some(value) = self.as_rational() {
            return View::Rational(value);
        }
        match (self, self.object().map(|object| &object.body)) {
            (Value::False, _) => View::Bool(false),
            (Value::True, _) => View::Bool(true),
            (Value::None, _) => View::Option(None),
            (Value::Int(value), _) => View::Int(*value),
            (Value::Float(bits), _) => View::Float(f64::from_bits(*bits)),
            (Value::Node(node), _) => View::Node(*node),
            (_, Some(Body::Items(Head::Tuple, fields))) => View::Tuple(fields),
            (_, Some(Body::Token(token))) => View::Token(token),
            (_, Some(Body::Tree(term))) => View::Tree(term),
            (_, Some(Body::Opaque(value, _))) => {
                value.downcast_ref().map_or(View::Opaque(&**value), View::External)
            }
            _ if self.is_list() => View::List(self.elements().collect()),
            _ if self.is_set() => View::Set(self.sorted(order)),
            _ if self.is_map() => {
                let pairs = self.sorted(order).into_iter().map(Value::fields);
                View::Map(pairs.map(|pair| (&pair[0], &pair[1])).collect())
            }
            _ => View::Unknown,
        }
    }
}
