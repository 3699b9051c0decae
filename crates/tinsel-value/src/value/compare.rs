//! The three comparisons of values: identity of content, a rule's `==`, and the order of sorting.

use std::cmp::Ordering;

use super::object::{Body, Head, Object, SHALLOW};
use super::{Value, View};
use crate::{NodeRef, with_stack};

/// The order of nodes, which only their evaluator knows.
pub type NodeOrder<'a> = &'a dyn Fn(NodeRef, NodeRef) -> Ordering;

impl Eq for Value {}

impl PartialEq for Value {
    #[inline(always)]
    fn eq(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Short(a), Value::Short(b)) => a == b,
            (Value::Object(a), Value::Object(b)) | (Value::SomeObject(a), Value::SomeObject(b)) => {
                std::ptr::eq::<Object>(&**a, &**b) || a.hash == b.hash && same_objects(a, b)
            }
            _ => self.is_identical(other),
        }
    }
}

#[inline(never)]
fn same_objects(a: &Object, b: &Object) -> bool {
    (a.size, a.len()) == (b.size, b.len())
        && if a.size > SHALLOW { with_stack(|| same_bodies(a, b)) } else { same_bodies(a, b) }
}

fn same_bodies(a: &Object, b: &Object) -> bool {
    match (&a.body, &b.body) {
        (Body::Items(Head::Join(_) | Head::Rope, _), _)
        | (_, Body::Items(Head::Join(_) | Head::Rope, _)) => same_sequences(a, b),
        (Body::Items(Head::Bucket, a), Body::Items(Head::Bucket, b)) => {
            a.iter().all(|entry| b.contains(entry))
        }
        (Body::Items(head, a), Body::Items(other, b)) => head == other && a == b,
        (Body::Text(a), Body::Text(b)) => a == b,
        (Body::Rational(a), Body::Rational(b)) => (a.numer(), a.denom()) == (b.numer(), b.denom()),
        (Body::Token(a), Body::Token(b)) => a == b,
        (Body::Tree(a), Body::Tree(b)) => a == b,
        (Body::Opaque(a, eq), Body::Opaque(b, _)) => eq(&**a, &**b),
        _ => false,
    }
}

/// What is left to compare of a list or a string.
#[derive(Clone, Copy)]
enum Piece<'a> {
    Halves(&'a Object, &'a [Value]),
    Elements(&'a [Value]),
    Bytes(&'a [u8]),
    /// An inline string, and how many of its bytes are done.
    Short(&'a Value, usize),
}

impl<'a> Piece<'a> {
    fn of_object(object: &'a Object) -> Piece<'a> {
        match &object.body {
            Body::Items(Head::Join(_) | Head::Rope, halves) => Piece::Halves(object, halves),
            Body::Text(text) => Piece::Bytes(text.as_bytes()),
            Body::Items(Head::Leaf, elements) => Piece::Elements(elements),
            _ => Piece::Elements(&[]),
        }
    }

    fn of(value: &'a Value) -> Piece<'a> {
        value.object().map_or(Piece::Short(value, 0), Piece::of_object)
    }

    fn len(self) -> usize {
        match self {
            Piece::Halves(object, _) => object.len() as usize,
            Piece::Elements(elements) => elements.len(),
            Piece::Bytes(bytes) => bytes.len(),
            Piece::Short(value, done) => value.byte_len() - done,
        }
    }

    fn with_bytes(self, len: usize, test: impl FnOnce(&[u8]) -> bool) -> bool {
        match self {
            Piece::Bytes(bytes) => test(&bytes[..len]),
            Piece::Short(value, done) => test(&value.text().bytes()[done..done + len]),
            _ => false,
        }
    }

    fn after(self, len: usize) -> Option<Piece<'a>> {
        match self {
            _ if len == self.len() => None,
            Piece::Elements(elements) => Some(Piece::Elements(&elements[len..])),
            Piece::Bytes(bytes) => Some(Piece::Bytes(&bytes[len..])),
            Piece::Short(value, done) => Some(Piece::Short(value, done + len)),
            Piece::Halves(..) => None,
        }
    }
}

/// Compares two lists or two strings of any shape from left to right. It opens the longer of the two
/// next pieces, so that a subtree which both share meets itself and is passed over.
fn same_sequences(a: &Object, b: &Object) -> bool {
    let mut stacks = [vec![Piece::of_object(a)], vec![Piece::of_object(b)]];
    loop {
        let (x, y) = match (stacks[0].last(), stacks[1].last()) {
            (Some(x), Some(y)) => (*x, *y),
            (x, y) => return x.is_none() && y.is_none(),
        };
        let opened = match (x, y) {
            (Piece::Halves(a, _), Piece::Halves(b, _)) if std::ptr::eq(a, b) => None,
            (Piece::Halves(..), Piece::Halves(_, halves)) if y.len() > x.len() => Some((1, halves)),
            (Piece::Halves(_, halves), _) => Some((0, halves)),
            (_, Piece::Halves(_, halves)) => Some((1, halves)),
            _ => None,
        };
        if let Some((side, halves)) = opened {
            stacks[side].pop();
            stacks[side].extend(halves.iter().rev().map(Piece::of));
            continue;
        }
        let len = x.len().min(y.len());
        let same = match (x, y) {
            (Piece::Halves(..), _) => true,
            (Piece::Elements(a), Piece::Elements(b)) => a[..len] == b[..len],
            _ => x.with_bytes(len, |a| y.with_bytes(len, |b| a == b)),
        };
        if !same {
            return false;
        }
        for (stack, piece) in stacks.iter_mut().zip([x, y]) {
            stack.pop();
            stack.extend(piece.after(len));
        }
    }
}

impl Value {
    /// A rule's `==`: unknown if either has an unknown part, unless they differ in known ones.
    #[inline(always)]
    pub fn equals(&self, other: &Value) -> Value {
        match (self, other) {
            // These two are what most checks compare.
            (Value::Variant(a), Value::Variant(b)) => Value::bool(a == b),
            (Value::SomeObject(_) | Value::SomeNode(_), Value::None) => Value::False,
            _ if !self.is_partial() && !other.is_partial() => Value::bool(self == other),
            _ if self.differs(other) => Value::False,
            _ => Value::Unknown,
        }
    }

    /// Whether the two differ whatever their unknown parts stand for.
    fn differs(&self, other: &Value) -> bool {
        if self.is_unknown() || other.is_unknown() || self.is_identical(other) {
            return false;
        }
        if !self.is_partial() && !other.is_partial() {
            return self != other;
        }
        with_stack(|| self.parts_differ(other))
    }

    fn parts_differ(&self, other: &Value) -> bool {
        let differs = |(a, b): (&Value, &Value)| a.differs(b);
        if let (Some(a), Some(b)) = (self.content(), other.content()) {
            return a.differs(&b);
        }
        if let (Some(a), Some(b)) = (self.as_tree(), other.as_tree()) {
            return !a.has_shape_of(b) || a.values().zip(b.values()).any(differs);
        }
        if self.is_list() {
            return self.len() != other.len() || self.elements().zip(other.elements()).any(differs);
        }
        if self.is_set() || self.is_map() {
            return self.has_entry_outside(other) || other.has_entry_outside(self);
        }
        match (self.open(), other.open()) {
            (Some((head, a)), Some((other, b))) => head != other || a.iter().zip(b).any(differs),
            _ => true,
        }
    }

    /// Whether this set or map has an entry that `other` certainly lacks.
    fn has_entry_outside(&self, other: &Value) -> bool {
        let is_map = self.is_map();
        let key = |entry| if is_map { &Value::fields(entry)[0] } else { entry };
        let (vague, known): (Vec<_>, Vec<_>) =
            other.elements().partition(|entry| key(entry).is_partial());
        self.elements().any(|entry| {
            let found = if key(entry).is_partial() {
                known.iter().any(|candidate| !entry.differs(candidate))
            } else {
                other
                    .get(key(entry))
                    .is_some_and(|value| !is_map || !entry.fields()[1].differs(value))
            };
            !found && vague.iter().all(|candidate| entry.differs(candidate))
        })
    }

    /// The order of `<` and of sorting, between values of one type. Unknown comes first, `None`
    /// before `Some`, variants as they were declared, and the rest part by part.
    pub fn compare(&self, other: &Value, order: NodeOrder) -> Ordering {
        match (self, other) {
            _ if self.is_identical(other) => Ordering::Equal,
            (Value::Int(a), Value::Int(b)) => a.cmp(b),
            (Value::Node(a), Value::Node(b)) => order(*a, *b),
            _ if self.is_string() && other.is_string() => {
                self.text().bytes().cmp(other.text().bytes())
            }
            _ => match (self.exact(), other.exact()) {
                (Some(a), Some(b)) => a.compare(b),
                _ => with_stack(|| self.compare_parts(other, order)),
            },
        }
    }

    fn compare_parts(&self, other: &Value, order: NodeOrder) -> Ordering {
        if self.is_list() && other.is_list() {
            return lexicographic(self.elements(), other.elements(), order);
        }
        match (self.view(order), other.view(order)) {
            (View::Bool(a), View::Bool(b)) => a.cmp(&b),
            (View::Float(a), View::Float(b)) => a.total_cmp(&b),
            (View::Option(a), View::Option(b)) => lexicographic(&a, &b, order),
            (View::Set(a), View::Set(b)) => lexicographic(a, b, order),
            (View::Map(a), View::Map(b)) => {
                let flat = |(key, value)| [key, value];
                lexicographic(a.into_iter().flat_map(flat), b.into_iter().flat_map(flat), order)
            }
            (View::Tuple(a), View::Tuple(b)) => lexicographic(a, b, order),
            (View::Variant(_, i, a), View::Variant(_, j, b)) => {
                i.cmp(&j).then_with(|| lexicographic(a, b, order))
            }
            (View::External(a), View::External(b)) => a.text().cmp(&b.text()),
            (View::Token(a), View::Token(b)) => {
                order(a.node, b.node).then((a.child, a.index).cmp(&(b.child, b.index)))
            }
            (View::Tree(a), View::Tree(b)) => {
                let origins =
                    [a.origin, b.origin].map(|origin| Value::option(origin.map(Value::Node)));
                (a.production.cmp(&b.production))
                    .then_with(|| {
                        a.parts.iter().map(|part| part.0).cmp(b.parts.iter().map(|part| part.0))
                    })
                    .then_with(|| lexicographic(a.values(), b.values(), order))
                    .then_with(|| origins[0].compare(&origins[1], order))
            }
            _ => other.is_unknown().cmp(&self.is_unknown()),
        }
    }

    /// The elements of a list or a set, or the pairs of a map, in ascending order.
    pub fn sorted(&self, order: NodeOrder) -> Vec<&Value> {
        let mut elements: Vec<_> = self.elements().collect();
        elements.sort_by(|a, b| match (a.fields(), b.fields()) {
            ([a, _], [b, _]) if self.is_map() => a.compare(b, order),
            _ => a.compare(b, order),
        });
        elements
    }
}

fn lexicographic<'a>(
    a: impl IntoIterator<Item = &'a Value>,
    b: impl IntoIterator<Item = &'a Value>,
    order: NodeOrder,
) -> Ordering {
    let (mut a, mut b) = (a.into_iter(), b.into_iter());
    loop {
        match (a.next(), b.next()) {
            (Some(a), Some(b)) => match a.compare(b, order) {
                Ordering::Equal => {}
                unequal => return unequal,
            },
            (a, b) => return a.is_some().cmp(&b.is_some()),
        }
    }
}
