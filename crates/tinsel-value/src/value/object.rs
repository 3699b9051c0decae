//! The heap part of a value.
//!
//! With its reference count an object takes 64 bytes, one cache line, and that includes up to two
//! items or a name. Looking something up in a map is mostly waiting for such lines.

use std::any::Any;
use std::mem::take;
use std::ops::Deref;
use std::sync::Arc;

use num_rational::BigRational;
use smallvec::SmallVec;
use smol_str::SmolStr;
use tinsel_ids::{AdtId, VariantId};

use super::{Term, Token, Value};

/// The items of an object that is being made.
pub type Items = SmallVec<[Value; 2]>;

/// A reference count without the standard one's second word, which is for weak references.
pub(super) type Shared = triomphe::Arc<Object>;

/// The items of an object, in a word less than [`Items`].
pub(super) enum Slots {
    Two([Value; 2]),
    One([Value; 1]),
    Many(Box<[Value]>),
}

impl From<Items> for Slots {
    #[inline]
    fn from(mut items: Items) -> Slots {
        match &mut items[..] {
            [only] => Slots::One([take(only)]),
            [first, second] => Slots::Two([take(first), take(second)]),
            _ => Slots::Many(items.into_boxed_slice()),
        }
    }
}

impl Deref for Slots {
    type Target = [Value];

    #[inline(always)]
    fn deref(&self) -> &[Value] {
        match self {
            Slots::Two(items) => items,
            Slots::One(items) => items,
            Slots::Many(items) => items,
        }
    }
}

impl PartialEq for Slots {
    fn eq(&self, other: &Slots) -> bool {
        **self == **other
    }
}

/// The bit of [`Object::count`] that says whether some part is unknown.
const PARTIAL: u32 = 1 << 31;

pub struct Object {
    pub(super) hash: u64,
    /// The [`Value::size`] of the content. It saturates.
    pub(super) size: u32,
    /// The number of elements or characters, which saturates, and [`PARTIAL`].
    count: u32,
    pub(super) body: Body,
}

pub(super) enum Body {
    Items(Head, Slots),
    Text(SmolStr),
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

    #[inline(always)]
    pub(super) fn len(&self) -> u32 {
        self.count & !PARTIAL
    }

    #[inline(always)]
    pub(super) fn is_partial(&self) -> bool {
        self.count & PARTIAL != 0
    }

    #[inline]
    pub(super) fn record(head: Head, items: impl Into<Slots>) -> Value {
        Object::of_slots(head, items.into())
    }

    fn of_slots(head: Head, items: Slots) -> Value {
        let seed = match head {
            Head::Variant(_, variant) => u64::from(variant.0),
            _ => 0,
        };
        Object::summarize(seed, items.iter()).of(Body::Items(head, items))
    }

    pub(super) fn opaque(value: Arc<dyn Any + Send + Sync>, eq: OpaqueEq) -> Value {
        Summary::default().of(Body::Opaque(value, eq))
    }

    #[inline]
    pub(super) fn summary(&self) -> Summary {
        Summary { hash: self.hash, size: self.size, len: self.len(), partial: self.is_partial() }
    }

    /// Moves out the large objects that only this one holds.
    fn release(&mut self, orphans: &mut Vec<Object>) {
        let mut adopt = |value: Value| {
            if let Value::Object(object) | Value::SomeObject(object) = value {
                orphans.extend(
                    Shared::into_unique(object)
                        .map(triomphe::UniqueArc::into_inner)
                        .filter(|object| object.size > SHALLOW),
                );
            }
        };
        match &mut self.body {
            Body::Items(_, Slots::Two(items)) => items.iter_mut().map(take).for_each(adopt),
            Body::Items(_, Slots::One(items)) => items.iter_mut().map(take).for_each(adopt),
            Body::Items(_, Slots::Many(items)) => take(items).into_iter().for_each(adopt),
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
        let count = len.min(!PARTIAL) | if partial { PARTIAL } else { 0 };
        Value::Object(Shared::new(Object { hash, size, count, body }))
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
    /// Takes a large object apart with a worklist if it may be of any depth. Lists and tables are
    /// balanced, and nest in each other only as deeply as their type.
    #[inline]
    fn drop(&mut self) {
        let is_recursive =
            matches!(self.body, Body::Tree(_) | Body::Items(Head::Variant(..) | Head::Rope, _));
        if self.size > SHALLOW && is_recursive {
            let mut orphans = Vec::new();
            self.release(&mut orphans);
            while let Some(mut orphan) = orphans.pop() {
                orphan.release(&mut orphans);
            }
        }
    }
}

const _: () = assert!(size_of::<Object>() <= 56, "with its count, an object fills a cache line");
