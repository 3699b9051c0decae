//! Lists: AVL trees with short arrays at the leaves, joined as in Blelloch, Ferizovic and Sun's
//! "Just Join".
//!
//! The root alone may be out of balance. That lets a leaf at either end serve as a buffer, so most
//! pushes copy that leaf and the root, and nothing else.

use std::slice;

use smallvec::SmallVec;

use super::Value;
use super::object::{Body, Head, Items, Object, Slots, hash_append};

const LEAF: usize = 8;

impl Value {
    /// The list of one element.
    #[inline]
    pub fn singleton(element: Value) -> Value {
        Object::record(Head::Leaf, Slots::One([element]))
    }

    /// [`Value::list`], which keeps the items' storage if they are few.
    #[inline]
    pub fn list_of(items: Items) -> Value {
        match items.len() {
            0 => Value::EmptyList,
            1..=LEAF => leaf(items),
            _ => Value::list(items),
        }
    }

    /// The elements of a list that is in one piece, as a short one is.
    #[inline]
    pub fn as_slice(&self) -> Option<&[Value]> {
        match (self, self.open()) {
            (Value::EmptyList, _) => Some(&[]),
            (_, Some((Head::Leaf, items))) => Some(items),
            _ => None,
        }
    }

    pub fn list(elements: impl IntoIterator<Item = Value>) -> Value {
        let mut elements = elements.into_iter().fuse();
        let mut leaves = Vec::new();
        loop {
            match elements.by_ref().take(LEAF).collect::<Items>() {
                items if items.is_empty() => return balanced(&mut leaves),
                items if items.len() < LEAF && leaves.is_empty() => return leaf(items),
                items => leaves.push(leaf(items)),
            }
        }
    }

    #[inline]
    pub fn is_list(&self) -> bool {
        matches!(self, Value::EmptyList)
            || matches!(self.open(), Some((Head::Leaf | Head::Join(_), _)))
    }

    /// A list's elements in order. Of a set, its elements, and of a map its pairs, in an order that
    /// must not show: see [`Value::sorted`].
    pub fn elements(&self) -> Elements<'_> {
        let mut elements = Elements { leaf: [].iter(), above: SmallVec::new(), in_trie: false };
        match self.open() {
            Some((Head::Leaf, items)) => elements.leaf = items.iter(),
            Some((head, items)) => {
                elements.in_trie = matches!(head, Head::Set(_) | Head::Map(_));
                elements.above.push(items.iter());
            }
            None => {}
        }
        elements
    }

    /// A list's element, in O(log n).
    pub fn element(&self, mut index: usize) -> Option<&Value> {
        let mut list = self;
        while let Some((left, right)) = halves(list) {
            (list, index) =
                if index < left.len() { (left, index) } else { (right, index - left.len()) };
        }
        list.fields().get(index)
    }

    /// Joins two lists in O(log n).
    pub fn append(&self, other: &Value) -> Value {
        if self.is_empty() || other.is_empty() {
            return if self.is_empty() { other } else { self }.clone();
        }
        if let Some(merged) = merge_leaves(self, other) {
            return merged;
        }
        if let Some((body, tail)) = halves(self)
            && let Some(tail) = merge_leaves(tail, other)
        {
            return node(body.clone(), tail);
        }
        if let Some((front, body)) = halves(other)
            && let Some(front) = merge_leaves(self, front)
        {
            return node(front, body.clone());
        }
        node(settle(self), settle(other))
    }

    pub fn push(&self, element: Value) -> Value {
        self.append(&Value::singleton(element))
    }

    /// The elements of a list from `start` up to `end`, in O(log n).
    pub fn sublist(&self, start: usize, end: usize) -> Value {
        let end = end.min(self.len());
        if start >= end {
            return Value::EmptyList;
        }
        if end - start == self.len() {
            return self.clone();
        }
        let Some((left, right)) = halves(self) else {
            return leaf(self.fields()[start..end].iter().cloned().collect());
        };
        let middle = left.len();
        let back = right.sublist(start.saturating_sub(middle), end.saturating_sub(middle));
        left.sublist(start, end).append(&back)
    }
}

pub struct Elements<'a> {
    leaf: slice::Iter<'a, Value>,
    /// What is left of each inner node on the way down.
    above: SmallVec<[slice::Iter<'a, Value>; 4]>,
    in_trie: bool,
}

impl<'a> Iterator for Elements<'a> {
    type Item = &'a Value;

    #[inline]
    fn next(&mut self) -> Option<&'a Value> {
        loop {
            if let Some(element) = self.leaf.next() {
                return Some(element);
            }
            let Some(item) = self.above.last_mut()?.next() else {
                self.above.pop();
                continue;
            };
            match (item.open(), self.in_trie) {
                (Some((Head::Leaf, items)), false) => self.leaf = items.iter(),
                (Some((Head::Join(_), items)), false)
                | (Some((Head::Branch(_) | Head::Bucket, items)), true) => {
                    self.above.push(items.iter());
                }
                _ => return Some(item),
            }
        }
    }
}

fn leaf(items: Items) -> Value {
    Object::record(Head::Leaf, items)
}

fn merge_leaves(left: &Value, right: &Value) -> Option<Value> {
    (left.len() + right.len() <= LEAF && height(left) == 0 && height(right) == 0).then(|| {
        let mut items = Items::with_capacity(left.len() + right.len());
        items.extend(left.fields().iter().chain(right.fields()).cloned());
        leaf(items)
    })
}

fn balanced(leaves: &mut [Value]) -> Value {
    match leaves {
        [] => Value::EmptyList,
        [only] => std::mem::take(only),
        _ => {
            let (left, right) = leaves.split_at_mut(leaves.len() / 2);
            node(balanced(left), balanced(right))
        }
    }
}

fn halves(list: &Value) -> Option<(&Value, &Value)> {
    match list.open()? {
        (Head::Join(_), [left, right]) => Some((left, right)),
        _ => None,
    }
}

fn height(list: &Value) -> u8 {
    if let Some((Head::Join(height), _)) = list.open() { height } else { 0 }
}

fn node(left: Value, right: Value) -> Value {
    let summary = |half: &Value| half.object().map(Object::summary).unwrap_or_default();
    let (front, back) = (summary(&left), summary(&right));
    let head = Head::Join(height(&left).max(height(&right)).saturating_add(1));
    let hash = hash_append(front.hash, back.hash, back.len);
    front.with(back, hash).of(Body::Items(head, Slots::Two([left, right])))
}

/// The list with its root in balance too.
fn settle(list: &Value) -> Value {
    match halves(list) {
        Some((left, right)) if height(left).abs_diff(height(right)) > 1 => join(left, right),
        _ => list.clone(),
    }
}

fn join(left: &Value, right: &Value) -> Value {
    match (halves(left), halves(right)) {
        (Some((outer, inner)), _) if height(left) > height(right) + 1 => {
            rotate(outer, &join(inner, right))
        }
        (_, Some((inner, outer))) if height(right) > height(left) + 1 => {
            rotate(&join(left, inner), outer)
        }
        _ => node(left.clone(), right.clone()),
    }
}

/// Joins two trees whose heights differ by at most 2.
fn rotate(left: &Value, right: &Value) -> Value {
    let pair = |left: &Value, right: &Value| node(left.clone(), right.clone());
    match (halves(left), halves(right)) {
        (Some((outer, inner)), _) if height(left) > height(right) + 1 => match halves(inner) {
            Some((a, b)) if height(inner) > height(outer) => node(pair(outer, a), pair(b, right)),
            _ => node(outer.clone(), pair(inner, right)),
        },
        (_, Some((inner, outer))) if height(right) > height(left) + 1 => match halves(inner) {
            Some((a, b)) if height(inner) > height(outer) => node(pair(left, a), pair(b, outer)),
            _ => node(pair(left, inner), outer.clone()),
        },
        _ => pair(left, right),
    }
}
