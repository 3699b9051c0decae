//! The heap part of a value.

use std::any::Any;
use std::sync::Arc;

use num_rational::BigRational;
use smallvec::SmallVec;
use tinsel_ids::{AdtId, VariantId};

use super::{Term, Token, Value};

pub type Items = SmallVec<[Value; 2]>;

pub struct Object {
    pub(super) hash: u64,
    /// The [`Value::size`] of the content. It saturates.
    pub(super) size: u32,
    /// The number of elements or characters.
    pub(super) len: u32,
    /// Whether some part is unknown.
    pub(super) partial: bool,
    pub(super) body: Body,
}

pub(super) enum Body {
    Items(Head, Items),
    Text(Box<str>),
    Rational(Box<BigRational>),
    Token(Token),
    Tree(Box<Term>),
    Opaque(Arc<dyn Any + Send + Sync>, OpaqueEq),
}

type OpaqueEq = fn(&dyn Any, &dyn Any) -> bool;

/// What the items of an object are.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Head {
    Some,
    Tuple,
    Variant(AdtId, VariantId),
    /// The elements of a short list.
    Leaf,
    /// The two halves of a list, with the height of the whole.
    Join(u8),
    /// The two halves of a string.
    Rope,
    /// The root of a trie, with the bitmap of its slots.
    Set(u16),
    Map(u16),
    Branch(u16),
    /// The entries of a trie whose keys have the same hash, in no order.
    Bucket,
}

/// The base of the polynomial hash of sequences, with which that of a concatenation follows from
/// those of its halves.
const BASE: u64 = 0x9e37_79b9_7f4a_7c15;

/// The hash of a sequence with one more element.
#[inline]
pub(super) fn hash_push(hash: u64, element: u64) -> u64 {
    hash.wrapping_mul(BASE).wrapping_add(element)
}

/// The hash of a sequence followed by another of `len` elements.
#[inline]
pub(super) fn hash_append(hash: u64, other: u64, len: u32) -> u64 {
    hash.wrapping_mul(BASE.wrapping_pow(len)).wrapping_add(other)
}

#[inline]
pub(super) fn mix(word: u64) -> u64 {
    let product = u128::from(word ^ 0x243f_6a88_85a3_08d3) * 0xd1b5_4a32_d192_ed03;
    (product >> 64) as u64 ^ product as u64
}

impl Object {
    /// An object that has `parts` in this order. The hash starts from `seed`.
    #[inline]
    pub(super) fn summarize<'a>(seed: u64, parts: impl IntoIterator<Item = &'a Value>) -> Summary {
        let mut summary = Summary { hash: seed, ..Summary::default() };
        for part in parts {
            summary.hash = hash_push(summary.hash, part.digest());
            summary.size = summary.size.saturating_add(part.size());
            summary.len += 1;
            summary.partial |= part.is_partial();
        }
        summary
    }

    pub(super) fn record(head: Head, items: Items) -> Value {
        let seed = match head {
            Head::Variant(_, variant) => u64::from(variant.0),
            _ => 0,
        };
        Object::summarize(seed, &items).of(Body::Items(head, items))
    }

    pub(super) fn opaque(value: Arc<dyn Any + Send + Sync>, eq: OpaqueEq) -> Value {
        Summary::default().of(Body::Opaque(value, eq))
    }

    #[inline]
    pub(super) fn summary(&self) -> Summary {
        Summary { hash: self.hash, size: self.size, len: self.len, partial: self.partial }
    }

    /// Moves out the large objects that only this one holds.
    fn release(&mut self, orphans: &mut Vec<Object>) {
        let mut adopt = |value: Value| {
            if let Value::Object(object) | Value::SomeObject(object) = value {
                orphans.extend(Arc::into_inner(object).filter(|object| object.size > SHALLOW));
            }
        };
        match &mut self.body {
            Body::Items(_, items) => items.drain(..).for_each(adopt),
            Body::Tree(term) => term.parts.drain(..).for_each(|(_, part)| adopt(part.into_value())),
            _ => {}
        }
    }
}

/// What an [`Object`] caches about its content.
#[derive(Clone, Copy, Default)]
pub(super) struct Summary {
    pub(super) hash: u64,
    pub(super) size: u32,
    pub(super) len: u32,
    pub(super) partial: bool,
}

impl Summary {
    #[inline]
    pub(super) fn of(self, body: Body) -> Value {
        let Summary { hash, size, len, partial } = self;
        Value::Object(Arc::new(Object { hash, size, len, partial, body }))
    }

    /// That of both contents, which have the given hash together.
    #[inline]
    pub(super) fn with(self, other: Summary, hash: u64) -> Summary {
        Summary {
            hash,
            size: self.size.saturating_add(other.size),
            len: self.len.saturating_add(other.len),
            partial: self.partial | other.partial,
        }
    }
}

/// An object of at most this size is so shallow that recursion over it needs no guard.
pub(super) const SHALLOW: u32 = 256;

impl Drop for Object {
    /// Takes a large object apart with a worklist, since it may be of any depth.
    #[inline]
    fn drop(&mut self) {
        if self.size > SHALLOW {
            let mut orphans = Vec::new();
            self.release(&mut orphans);
            while let Some(mut orphan) = orphans.pop() {
                orphan.release(&mut orphans);
            }
        }
    }
}
