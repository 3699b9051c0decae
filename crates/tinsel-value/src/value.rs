//! The values of attributes.
//!
//! A [`Value`] is a tag and one word, so it travels in two registers. What does not fit the word is
//! an immutable, shared [`Object`] that caches its hash and size. Every value has one
//! representation, but for the shape of the tree inside a long list or string, on which neither
//! the hash nor equality depends. Two values that differ thus nearly always differ in O(1), and two
//! that are equal are compared only where they share no structure.

mod compare;
mod display;
mod external;
mod fingerprint;
mod list;
mod number;
mod object;
mod table;
mod term;
mod text;
mod view;

use std::any::Any;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use tinsel_ids::{AdtId, VariantId};

pub use self::compare::NodeOrder;
pub use self::display::{Names, Nodes};
pub use self::external::External;
pub use self::fingerprint::Fingerprints;
pub use self::number::Exact;
pub use self::object::Items;
use self::object::{Body, Head, Object, Shared, Slots, mix};
pub use self::term::{Term, TermPart, Token};
pub use self::text::Text;
pub use self::view::View;
use crate::NodeRef;

/// The hidden variants are encodings: use the constructors, and the accessors or [`Value::view`].
/// `==` is identity of content, in which unknown equals unknown; a rule's is [`Value::equals`].
#[derive(Clone, Default)]
pub enum Value {
    #[default]
    Unknown,
    False,
    True,
    None,
    EmptyList,
    EmptySet,
    EmptyMap,
    Int(i64),
    Node(NodeRef),
    #[doc(hidden)]
    Float(u64),
    /// A `Rational` whose numerator and denominator fit 32 bits each.
    #[doc(hidden)]
    Ratio(u64),
    /// A string of up to 8 bytes.
    #[doc(hidden)]
    Short(u64),
    /// A variant without fields.
    #[doc(hidden)]
    Variant(u64),
    #[doc(hidden)]
    SomeNode(NodeRef),
    #[doc(hidden)]
    SomeVariant(u64),
    #[doc(hidden)]
    Object(Shared),
    #[doc(hidden)]
    SomeObject(Shared),
}

/// What a part counts toward [`Value::size`], besides its content.
const PART_SIZE: u32 = 8;

impl Value {
    #[inline]
    pub fn bool(value: bool) -> Value {
        if value { Value::True } else { Value::False }
    }

    pub fn count(count: usize) -> Value {
        Value::Int(count as i64)
    }

    #[inline]
    pub fn some(content: Value) -> Value {
        match content {
            Value::Node(node) => Value::SomeNode(node),
            Value::Variant(tag) => Value::SomeVariant(tag),
            Value::Object(object) => Value::SomeObject(object),
            other => Object::record(Head::Some, Slots::One([other])),
        }
    }

    #[inline]
    pub fn option(content: Option<Value>) -> Value {
        content.map_or(Value::None, Value::some)
    }

    pub fn tuple(fields: impl IntoIterator<Item = Value>) -> Value {
        Object::record(Head::Tuple, Items::from_iter(fields))
    }

    pub fn pair(first: Value, second: Value) -> Value {
        Object::record(Head::Tuple, Slots::Two([first, second]))
    }

    /// A value of an `enum`, or of a `struct`, whose only variant is the first.
    pub fn variant(adt: AdtId, id: VariantId, fields: impl IntoIterator<Item = Value>) -> Value {
        Value::record(adt, id, fields.into_iter().collect())
    }

    pub fn record(adt: AdtId, id: VariantId, fields: Items) -> Value {
        if fields.is_empty() {
            return Value::Variant(u64::from(adt.0) << 16 | u64::from(id.0));
        }
        Object::record(Head::Variant(adt, id), fields)
    }

    /// A value of the host's own type, which rules can only pass on and compare.
    pub fn opaque<T: Any + PartialEq + Send + Sync>(value: T) -> Value {
        Object::opaque(Arc::new(value), |a, b| a.downcast_ref::<T>() == b.downcast_ref::<T>())
    }

    #[inline]
    pub fn is_unknown(&self) -> bool {
        matches!(self, Value::Unknown)
    }

    /// Whether the value is unknown or has an unknown part.
    #[inline]
    pub fn is_partial(&self) -> bool {
        match self {
            Value::Unknown => true,
            Value::Object(object) | Value::SomeObject(object) => object.is_partial(),
            _ => false,
        }
    }

    #[inline]
    pub fn as_bool(&self) -> Option<bool> {
        match self {
            Value::False => Some(false),
            Value::True => Some(true),
            _ => None,
        }
    }

    #[inline]
    pub fn as_int(&self) -> Option<i64> {
        if let Value::Int(value) = self { Some(*value) } else { None }
    }

    #[inline]
    pub fn as_node(&self) -> Option<NodeRef> {
        if let Value::Node(node) = self { Some(*node) } else { None }
    }

    /// What a `Some` holds.
    #[inline]
    pub fn content(&self) -> Option<Value> {
        match self {
            Value::SomeNode(node) => Some(Value::Node(*node)),
            Value::SomeVariant(tag) => Some(Value::Variant(*tag)),
            Value::SomeObject(object) => Some(Value::Object(object.clone())),
            Value::Object(object) => match &object.body {
                Body::Items(Head::Some, items) => items.first().cloned(),
                _ => None,
            },
            _ => None,
        }
    }

    /// A rule's `e?`.
    #[inline]
    pub fn unwrap(self) -> Value {
        match self {
            Value::SomeObject(object) => Value::Object(object),
            other => other.content().unwrap_or_default(),
        }
    }

    #[inline]
    pub fn as_variant(&self) -> Option<(AdtId, VariantId, &[Value])> {
        if let Value::Variant(tag) = *self {
            return Some((AdtId((tag >> 16) as u16), VariantId(tag as u16), &[]));
        }
        match self.open()? {
            (Head::Variant(adt, id), fields) => Some((adt, id, fields)),
            _ => None,
        }
    }

    /// The fields of a tuple, a struct or a variant.
    #[inline]
    pub fn fields(&self) -> &[Value] {
        self.open().map_or(&[], |(_, items)| items)
    }

    /// A field of a tuple or a struct, or of the one in a `Some`. Unknown for anything else.
    #[inline]
    pub fn field(&self, index: usize) -> Value {
        match self {
            Value::Object(object) | Value::SomeObject(object)
                if let Body::Items(_, fields) = &object.body =>
            {
                fields.get(index).cloned().unwrap_or_default()
            }
            _ => Value::Unknown,
        }
    }

    pub fn as_opaque<T: Any>(&self) -> Option<&T> {
        match &self.object()?.body {
            Body::Opaque(value, _) => value.downcast_ref(),
            _ => None,
        }
    }

    /// The number of a collection's elements or a string's characters.
    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Value::Short(_) if self.is_short_ascii() => self.byte_len(),
            Value::Short(_) => self.text().chars().count(),
            Value::Object(object) => object.len() as usize,
            _ => 0,
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// See [`crate::Limits::size`].
    #[inline]
    pub fn size(&self) -> u32 {
        match self {
            Value::Object(object) | Value::SomeObject(object) => {
                object.size.saturating_add(PART_SIZE)
            }
            _ => PART_SIZE,
        }
    }

    /// Kleene's conjunction.
    #[inline]
    pub fn and(&self, other: &Value) -> Value {
        match (self, other) {
            (Value::False, _) | (_, Value::False) => Value::False,
            (Value::True, Value::True) => Value::True,
            _ => Value::Unknown,
        }
    }

    /// Kleene's disjunction.
    #[inline]
    pub fn or(&self, other: &Value) -> Value {
        self.not().and(&other.not()).not()
    }

    #[inline]
    pub fn not(&self) -> Value {
        self.as_bool().map_or(Value::Unknown, |value| Value::bool(!value))
    }

    #[inline]
    fn object(&self) -> Option<&Object> {
        if let Value::Object(object) = self { Some(object) } else { None }
    }

    #[inline]
    fn open(&self) -> Option<(Head, &[Value])> {
        match &self.object()?.body {
            Body::Items(head, items) => Some((*head, items)),
            _ => None,
        }
    }

    /// The word beside the tag; for an object, its address.
    #[inline]
    fn word(&self) -> u64 {
        match self {
            Value::Int(value) => *value as u64,
            Value::Node(NodeRef(word))
            | Value::SomeNode(NodeRef(word))
            | Value::Float(word)
            | Value::Ratio(word)
            | Value::Short(word)
            | Value::Variant(word)
            | Value::SomeVariant(word) => *word,
            Value::Object(object) | Value::SomeObject(object) => Shared::as_ptr(object) as u64,
            _ => 0,
        }
    }

    /// The same for two values only if they are one object, or are both inline.
    #[inline]
    pub fn address(&self) -> u64 {
        if self.object().is_some() { self.word() } else { 0 }
    }

    /// Whether the two are the same inline value or the same object.
    #[inline]
    fn is_identical(&self, other: &Value) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other) && self.word() == other.word()
    }

    /// A well-mixed hash, in O(1).
    #[inline]
    pub fn digest(&self) -> u64 {
        // Most keys are short names, and a test is better predicted than a jump table.
        if let Value::Short(word) = *self {
            return mix(word);
        }
        match self {
            Value::Object(object) => mix(object.hash),
            Value::SomeObject(object) => mix(!object.hash),
            Value::Int(_) | Value::Node(_) => mix(self.word()),
            Value::True | Value::None => mix(1),
            _ => mix(!self.word()),
        }
    }
}

impl Hash for Value {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.digest());
    }
}
