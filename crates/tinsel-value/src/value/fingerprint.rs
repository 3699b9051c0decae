//! Hashes by which the values of two evaluators can be compared.
//!
//! A value's own hash depends on the numbers that its evaluator gave to nodes, and so does the shape
//! of a table. A fingerprint takes a name for each node instead, and sums a table's entries. Shared
//! parts are hashed once, so the n versions of a threaded table cost O(n log n) in all.

use rustc_hash::FxHashMap;

use super::Value;
use super::object::{Body, Head, Object, SHALLOW, Shared, hash_append, hash_push, mix};
use crate::{NodeRef, with_stack};

pub struct Fingerprints<F> {
    name: F,
    /// Holds on to each object, so that no other can get its address.
    known: FxHashMap<*const Object, (Shared, u64)>,
}

impl<F: FnMut(NodeRef) -> u64> Fingerprints<F> {
    pub fn new(name: F) -> Self {
        Fingerprints { name, known: FxHashMap::default() }
    }

    pub fn of(&mut self, value: &Value) -> u64 {
        match value {
            Value::Node(node) => mix((self.name)(*node)),
            Value::SomeNode(node) => mix(!(self.name)(*node)),
            Value::Object(object) => mix(self.of_object(object)),
            Value::SomeObject(object) => mix(!self.of_object(object)),
            _ => hash_push(value.digest(), tag(value)),
        }
    }

    fn of_object(&mut self, object: &Shared) -> u64 {
        if object.size <= SHALLOW {
            return self.of_body(object);
        }
        if let Some(&(_, hash)) = self.known.get(&Shared::as_ptr(object)) {
            return hash;
        }
        let hash = with_stack(|| self.of_body(object));
        self.known.insert(Shared::as_ptr(object), (Shared::clone(object), hash));
        hash
    }

    fn of_body(&mut self, object: &Object) -> u64 {
        match &object.body {
            Body::Items(Head::Rope, _) | Body::Text(_) | Body::Rational(_) | Body::Opaque(..) => {
                object.hash
            }
            Body::Items(Head::Join(_), halves) => halves.iter().fold(0, |hash, half| match half {
                Value::Object(half) => hash_append(hash, self.of_object(half), half.len()),
                _ => hash,
            }),
            Body::Items(Head::Set(_) | Head::Map(_) | Head::Branch(_) | Head::Bucket, slots) => {
                slots.iter().map(|slot| self.of_slot(slot)).fold(0, u64::wrapping_add)
            }
            Body::Items(Head::Leaf, elements) => self.of_sequence(0, elements.iter()),
            Body::Items(Head::Some | Head::Tuple, fields) => self.of_sequence(1, fields.iter()),
            Body::Items(Head::Variant(_, id), fields) => {
                self.of_sequence(id.0.into(), fields.iter())
            }
            Body::Token(token) => {
                let place = [(self.name)(token.node), token.child.0.into(), token.index.into()];
                self.of_sequence(place.into_iter().fold(0, hash_push), [&token.text])
            }
            Body::Tree(term) => {
                let origin = term.origin.map_or(0, &mut self.name);
                let children = term.parts.iter().map(|(child, _)| child.0.into());
                let shape = children.fold(hash_push(origin, term.production.0.into()), hash_push);
                self.of_sequence(shape, term.parts.iter().map(|(_, part)| part.value()))
            }
        }
    }

    /// The sum over the entries in a slot of a trie.
    fn of_slot(&mut self, slot: &Value) -> u64 {
        match (slot, slot.open()) {
            (Value::Object(below), Some((Head::Branch(_) | Head::Bucket, _))) => {
                self.of_object(below)
            }
            _ => mix(self.of(slot)),
        }
    }

    fn of_sequence<'v>(&mut self, seed: u64, parts: impl IntoIterator<Item = &'v Value>) -> u64 {
        parts.into_iter().fold(seed, |hash, part| hash_push(hash, self.of(part)))
    }
}

/// Tells apart the values that have the same word, such as unknown and `false`.
fn tag(value: &Value) -> u64 {
    std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, std::mem::discriminant(value))
}
