//! From values to Rust types.

use std::cmp::Ordering;
use std::fmt;

use num_traits::ToPrimitive;
use serde::de::value::{MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{
    self, DeserializeOwned, DeserializeSeed, Deserializer as _, IntoDeserializer, Visitor,
};
use tinsel_grammar::Grammar;
use tinsel_rules::{External, Nodes, Show, Value, View, with_stack};

use super::Origin;
use super::opaque::{OPAQUE, in_transit};
use crate::backend::Tree;
use crate::node::NODE_ID;
use crate::{Call, Error};

#[derive(Debug)]
pub(crate) struct Mismatch {
    pub(super) error: Error,
    /// Whether the Rust type would refuse every value of this shape. If not, it validates, as an
    /// `Ipv4Addr` does, and may take other values of the same type.
    pub(super) is_of_shape: bool,
}

impl Mismatch {
    const UNKNOWN: Mismatch = Mismatch { error: Error::UnknownValue, is_of_shape: false };

    fn of_shape(error: de::value::Error) -> Mismatch {
        Mismatch { error: Error::Type(error.to_string()), is_of_shape: true }
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)
    }
}

impl std::error::Error for Mismatch {}

impl de::Error for Mismatch {
    fn custom<T: fmt::Display>(message: T) -> Mismatch {
        Mismatch { error: Error::Type(message.to_string()), is_of_shape: false }
    }

    fn invalid_type(found: de::Unexpected<'_>, wanted: &dyn de::Expected) -> Mismatch {
        Mismatch::of_shape(de::Error::invalid_type(found, wanted))
    }

    fn invalid_length(found: usize, wanted: &dyn de::Expected) -> Mismatch {
        Mismatch::of_shape(de::Error::invalid_length(found, wanted))
    }

    fn unknown_variant(found: &str, wanted: &'static [&'static str]) -> Mismatch {
        Mismatch::of_shape(de::Error::unknown_variant(found, wanted))
    }

    fn unknown_field(found: &str, wanted: &'static [&'static str]) -> Mismatch {
        Mismatch::of_shape(de::Error::unknown_field(found, wanted))
    }

    fn missing_field(field: &'static str) -> Mismatch {
        Mismatch::of_shape(de::Error::missing_field(field))
    }
}

pub(crate) struct Deserializer<'a> {
    grammar: &'a Grammar,
    /// A sample has none.
    origin: Option<Origin<'a>>,
    value: Value,
}

impl<'a> Deserializer<'a> {
    pub(crate) fn in_tree(tree: Tree<'a>, value: Value) -> Self {
        Deserializer { grammar: tree.language.grammar(), origin: Some(Origin::Tree(tree)), value }
    }

    pub(crate) fn in_call(call: Call<'a>, value: Value) -> Self {
        Deserializer { grammar: call.grammar, origin: Some(Origin::Call(call)), value }
    }

    pub(super) fn of_sample(grammar: &'a Grammar, value: Value) -> Self {
        Deserializer { grammar, origin: None, value }
    }

    pub(crate) fn to<T: DeserializeOwned>(self) -> Result<T, Error> {
        T::deserialize(self).map_err(|mismatch| mismatch.error)
    }

    fn part(&self, value: &Value) -> Self {
        Deserializer { value: value.clone(), ..*self }
    }

    fn view(&self) -> View<'_> {
        self.value.view(&|a, b| self.origin.map_or(Ordering::Equal, |it| it.compare(a, b)))
    }

    fn parts(&self) -> SeqDeserializer<std::vec::IntoIter<Self>, Mismatch> {
        let parts: Vec<_> = super::parts(self.view()).iter().map(|part| self.part(part)).collect();
        SeqDeserializer::new(parts.into_iter())
    }

    fn text(&self) -> String {
        let shown = self.value.as_token().map_or(&self.value, |token| &token.text);
        match self.origin {
            Some(origin) => origin.display(shown),
            None => shown.display(
                self.grammar,
                Nodes { order: &|_, _| Ordering::Equal, show: &|_| String::new() },
            ),
        }
    }

    fn level<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match self.view() {
            View::Unknown | View::Opaque(_) => Err(Mismatch::UNKNOWN),
            View::External(_) => {
                Err(de::Error::invalid_type(de::Unexpected::Other("an `Opaque`"), &visitor))
            }
            View::Bool(value) => visitor.visit_bool(value),
            View::Int(value) => visitor.visit_i64(value),
            View::Float(value) => visitor.visit_f64(value),
            View::Rational(value) => match value.to_i64().filter(|_| value.is_integer()) {
                Some(whole) => visitor.visit_i64(whole),
                None => visitor.visit_f64(value.to_f64().unwrap_or(f64::NAN)),
            },
            View::Option(None) => visitor.visit_none(),
            View::Option(Some(content)) => visitor.visit_some(self.part(&content)),
            View::List(_) | View::Set(_) | View::Tuple(_) => self.parts().deserialize_any(visitor),
            View::Map(pairs) => {
                let pairs =
                    pairs.into_iter().map(|(key, value)| (self.part(key), self.part(value)));
                MapDeserializer::new(pairs).deserialize_any(visitor)
            }
            View::Variant(adt, id, fields) => {
                let adt = &self.grammar.adts[adt];
                let variant = &adt.variants[id];
                if adt.is_struct {
                    let names = variant.fields.iter().map(|field| field.0.as_str());
                    let fields = fields.iter().map(|field| self.part(field));
                    MapDeserializer::new(names.zip(fields)).deserialize_any(visitor)
                } else if fields.is_empty() {
                    visitor.visit_str(&variant.name)
                } else {
                    let only =
                        (variant.name.as_str(), self.part(&Value::tuple(fields.iter().cloned())));
                    MapAccessDeserializer::new(MapDeserializer::new(std::iter::once(only)))
                        .deserialize_any(visitor)
                }
            }
            View::String(_) | View::Node(_) | View::Token(_) | View::Tree(_) => {
                visitor.visit_string(self.text())
            }
        }
    }
}

impl<'de> IntoDeserializer<'de, Mismatch> for Deserializer<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> de::Deserializer<'de> for Deserializer<'_> {
    type Error = Mismatch;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        with_stack(|| self.level(visitor))
    }

    /// Any attribute passes for a string. Of a sample or an argument, only text or a `Rational` does.
    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        let passes =
            matches!(self.origin, Some(Origin::Tree(_))) || self.value.as_rational().is_some();
        if passes && !self.value.is_unknown() {
            visitor.visit_string(self.text())
        } else {
            self.deserialize_any(visitor)
        }
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.deserialize_string(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match (&self.value, self.value.content()) {
            (Value::Unknown | Value::None, _) => visitor.visit_none(),
            (_, Some(content)) => visitor.visit_some(self.part(&content)),
            (_, None) => visitor.visit_some(self),
        }
    }

    /// A map's pairs serve where its keys cannot be those of a Rust map.
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        if self.value.is_map() {
            self.parts().deserialize_any(visitor)
        } else {
            self.deserialize_any(visitor)
        }
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        if matches!(self.view(), View::Tuple([])) {
            visitor.visit_unit()
        } else {
            self.deserialize_any(visitor)
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &str,
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        match self.value.as_node() {
            Some(node) if name == NODE_ID => {
                let document = self.origin.map_or(0, |origin| origin.give(node).document.0);
                visitor.visit_newtype_struct(SeqDeserializer::new([document, node.0].into_iter()))
            }
            None if name == NODE_ID && !self.value.is_unknown() => {
                Err(Mismatch::of_shape(de::Error::custom("the value is not a node")))
            }
            _ if name == OPAQUE => match self.value.as_opaque::<External>() {
                Some(value) => in_transit(vec![value.clone()], || visitor.visit_unit()).0,
                None => self.deserialize_any(visitor),
            },
            _ => visitor.visit_newtype_struct(self),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        match self.value.as_variant() {
            Some(_) => with_stack(|| visitor.visit_enum(self)),
            None => self.deserialize_any(visitor),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char bytes byte_buf unit_struct tuple
        tuple_struct map struct identifier
    }
}

impl<'de> de::EnumAccess<'de> for Deserializer<'_> {
    type Error = Mismatch;
    type Variant = Self;

    fn variant_seed<V: DeserializeSeed<'de>>(self, seed: V) -> Result<(V::Value, Self), Mismatch> {
        let (adt, variant, _) = self.value.as_variant().ok_or(Mismatch::UNKNOWN)?;
        let name = self.grammar.adts[adt].variants[variant].name.as_str();
        Ok((seed.deserialize(IntoDeserializer::<Mismatch>::into_deserializer(name))?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Deserializer<'_> {
    type Error = Mismatch;

    fn unit_variant(self) -> Result<(), Mismatch> {
        self.parts().end()
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value, Mismatch> {
        match self.value.fields() {
            [only] => seed.deserialize(self.part(only)),
            fields => Err(de::Error::invalid_length(fields.len(), &"a variant with one field")),
        }
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Mismatch> {
        self.parts().deserialize_any(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &[&str], visitor: V) -> Result<V::Value, Mismatch> {
        self.parts().deserialize_any(visitor)
    }
}
