//! Values as serde data, and so as JSON.

use serde::ser::{Serialize, SerializeMap, Serializer};
use tinsel_grammar::Type;
use tinsel_rules::{View, with_stack};

use crate::Value;

impl Serialize for Value<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        with_stack(|| self.serialize_level(serializer))
    }
}

impl Value<'_> {
    fn has_text_keys(&self, pairs: &[(&tinsel_rules::Value, &tinsel_rules::Value)]) -> bool {
        match self.ty {
            Some(Type::Map(key, _)) => **key == Type::String,
            _ => pairs.iter().all(|(key, _)| key.as_text().is_some()),
        }
    }

    fn serialize_level<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.view() {
            View::Unknown | View::Option(None) | View::Opaque(_) => serializer.serialize_none(),
            View::Option(Some(_)) => serializer.serialize_some(&self.parts()[0]),
            View::Bool(value) => serializer.serialize_bool(value),
            View::Int(value) => serializer.serialize_i64(value),
            View::Float(value) => serializer.serialize_f64(value),
            View::Rational(_) => rational(&self.to_string(), serializer),
            View::String(text) => serializer.serialize_str(&text),
            View::Tree(_) | View::External(_) => serializer.collect_str(self),
            View::Map(pairs) if self.has_text_keys(&pairs) => {
                let ty =
                    if let Some(Type::Map(_, value)) = self.ty { Some(&**value) } else { None };
                let entry = |(key, value)| (self.part(key), Value { ty, ..self.part(value) });
                serializer.collect_map(pairs.into_iter().map(entry))
            }
            View::List(_) | View::Set(_) | View::Map(_) | View::Tuple(_) => {
                serializer.collect_seq(self.parts())
            }
            View::Variant(adt, variant, fields) => {
                let adt = &self.tree.language.grammar().adts[adt];
                let variant = &adt.variants[variant];
                if adt.is_struct {
                    serializer
                        .collect_map(variant.fields.iter().map(|field| &field.0).zip(self.parts()))
                } else if fields.is_empty() {
                    serializer.serialize_str(&variant.name)
                } else {
                    serializer.collect_map([(&variant.name, self.parts())])
                }
            }
            View::Node(node) => {
                let node = self.tree.node(node);
                let mut map = serializer.serialize_map(None)?;
                map.serialize_entry("node", node.symbol())?;
                node.location().serialize_entries(&mut map)?;
                map.end()
            }
            View::Token(token) => {
                let (node, child, index) = (token.node, token.child, token.index as usize);
                let mut map = serializer.serialize_map(None)?;
                map.serialize_entry("text", &self.part(&token.text))?;
                self.tree
                    .locate(tinsel_rules::Place::Token { node, child, index })
                    .serialize_entries(&mut map)?;
                map.end()
            }
        }
    }
}

/// A number where that loses nothing, and else the text.
fn rational<S: Serializer>(text: &str, serializer: S) -> Result<S::Ok, S::Error> {
    match (text.parse::<i64>(), text.parse::<f64>()) {
        (Ok(whole), _) => serializer.serialize_i64(whole),
        (_, Ok(float)) if float.to_string() == text => serializer.serialize_f64(float),
        _ => serializer.serialize_str(text),
    }
}
