//! From Rust types to values, by way of serde's JSON model and led by the grammar's type.

use serde::Serialize;
use serde_json::Value as Json;
use tinsel_grammar::{AdtId, Grammar, SymbolId, Type};
use tinsel_rules::{BigRational, External, NodeRef, Value, with_stack};

use super::opaque::{OPAQUE, in_transit};
use crate::{DocumentId, Error, NodeId};

/// Tells the symbol of a node, if it is alive in the language at hand.
type SymbolOf<'a> = &'a dyn Fn(NodeId) -> Option<SymbolId>;

pub(crate) fn from_rust(
    value: &impl Serialize,
    ty: &Type,
    grammar: &Grammar,
    symbol_of: SymbolOf<'_>,
) -> Result<Value, Error> {
    let (json, externals) = in_transit(Vec::new(), || serde_json::to_value(value));
    let json = json.map_err(|error| Error::Type(error.to_string()))?;
    let value = Converter { grammar, symbol_of, externals }.convert(&json, ty);
    value.ok_or_else(|| Error::Type(format!("`{json}` is not a value of the grammar's type")))
}

/// `arguments` is the one argument, a tuple of several, or `()`.
pub(crate) fn arguments_from_rust(
    arguments: &impl Serialize,
    parameters: &[Type],
    grammar: &Grammar,
    symbol_of: SymbolOf<'_>,
) -> Result<Vec<Value>, Error> {
    let packed = from_rust(arguments, &super::arguments_type(parameters), grammar, symbol_of)?;
    Ok(if parameters.len() == 1 { vec![packed] } else { packed.fields().to_vec() })
}

struct Converter<'a> {
    grammar: &'a Grammar,
    symbol_of: SymbolOf<'a>,
    /// What the JSON has by index.
    externals: Vec<External>,
}

impl Converter<'_> {
    fn convert(&self, json: &Json, ty: &Type) -> Option<Value> {
        with_stack(|| self.level(json, ty))
    }

    fn level(&self, json: &Json, ty: &Type) -> Option<Value> {
        Some(match (ty, json) {
            (Type::Int, _) => Value::Int(json.as_i64()?),
            (Type::Float, _) => Value::float(json.as_f64()?),
            (Type::Bool, _) => Value::bool(json.as_bool()?),
            (Type::String, _) => Value::string(json.as_str()?),
            (Type::Rational, Json::String(text)) => Value::rational(rational(text)?),
            (Type::Rational, Json::Number(number)) => {
                let whole = number.as_i64().map(|whole| whole.to_string());
                Value::rational(rational(&whole.or_else(|| Some(number.as_f64()?.to_string()))?)?)
            }
            (Type::Option(_), Json::Null) => Value::None,
            (Type::Option(content), _) => Value::some(self.convert(json, content)?),
            (Type::List(element), _) => {
                Value::list(self.each(json.as_array()?, std::iter::repeat(&**element))?)
            }
            (Type::Set(element), _) => {
                Value::set(self.each(json.as_array()?, std::iter::repeat(&**element))?)
            }
            (Type::Map(key, value), _) => Value::map(self.pairs(json, key, value)?),
            (Type::Tuple(types), Json::Null) if types.is_empty() => Value::tuple([]),
            (Type::Tuple(types), Json::Array(fields)) if types.len() == fields.len() => {
                Value::tuple(self.each(fields, types)?)
            }
            (Type::Adt(adt), _) if self.grammar.adts[*adt].is_extern => {
                Value::external(self.externals.get(json.get(OPAQUE)?.as_u64()? as usize)?.clone())
            }
            (Type::Adt(adt), _) => self.variant(json, *adt)?,
            (Type::Node(symbols), _) => {
                let (document, node) = serde_json::from_value(json.clone()).ok()?;
                let id = NodeId { document: DocumentId(document), node: NodeRef(node) };
                (self.symbol_of)(id)
                    .filter(|symbol| symbols.contains(symbol))
                    .map(|_| Value::Node(id.node))?
            }
            _ => return None,
        })
    }

    fn each<'j, 't>(
        &self,
        all: impl IntoIterator<Item = &'j Json>,
        types: impl IntoIterator<Item = &'t Type>,
    ) -> Option<Vec<Value>> {
        all.into_iter().zip(types).map(|(json, ty)| self.convert(json, ty)).collect()
    }

    fn pairs(&self, json: &Json, key: &Type, value: &Type) -> Option<Vec<(Value, Value)>> {
        if let Json::Object(entries) = json {
            // JSON has made a string of each key.
            let key = |text: &str| {
                self.convert(&text.into(), key).or_else(|| self.convert(&text.parse().ok()?, key))
            };
            return entries
                .iter()
                .map(|(text, json)| key(text).zip(self.convert(json, value)))
                .collect();
        }
        let pair = |json: &Json| match &json.as_array()?[..] {
            [first, second] => self.convert(first, key).zip(self.convert(second, value)),
            _ => None,
        };
        json.as_array()?.iter().map(pair).collect()
    }

    fn variant(&self, json: &Json, id: AdtId) -> Option<Value> {
        let adt = &self.grammar.adts[id];
        let (name, content) = match json {
            _ if adt.is_struct => (&adt.name, json),
            Json::String(name) => (name, &Json::Null),
            _ => json.as_object()?.iter().next()?,
        };
        let (variant_id, variant) =
            adt.variants.iter_enumerated().find(|(_, variant)| variant.name == *name)?;
        let fields: Vec<&Json> = match (&variant.fields[..], content) {
            (fields, _) if adt.is_struct => {
                fields.iter().map(|field| content.get(&field.0)).collect::<Option<_>>()?
            }
            ([], Json::Null) => Vec::new(),
            ([_], _) => vec![content],
            (fields, Json::Array(all)) if fields.len() == all.len() => all.iter().collect(),
            _ => return None,
        };
        Some(Value::variant(
            id,
            variant_id,
            self.each(fields, variant.fields.iter().map(|field| &field.1))?,
        ))
    }
}

/// Reads `3`, `1/3` or `0.25`.
pub(crate) fn rational(text: &str) -> Option<BigRational> {
    match text.split_once('.') {
        Some((whole, fraction)) => {
            format!("{whole}{fraction}/1{}", "0".repeat(fraction.len())).parse().ok()
        }
        None => text.parse().ok(),
    }
}
