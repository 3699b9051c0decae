//! Sets and maps: Bagwell's hash array mapped tries, 16 slots wide.
//!
//! A slot holds an entry or a deeper branch. An entry is a set's element, or a map's pair. No branch
//! holds a lone entry, so equal tables have the same shape, however they were built. One recursion,
//! [`Merge`], does every update, and passes over the branches that its operands share.

use std::slice;

use super::Value;
use super::object::{Body, Head, Items, Summary};

/// The level at which a hash is used up.
const LEVELS: u32 = 16;

impl Value {
    /// Unknown elements are left out.
    pub fn set(elements: impl IntoIterator<Item = Value>) -> Value {
        Kind::Set.build(elements.into_iter().filter(|element| !element.is_unknown()))
    }

    /// A later entry wins, and one with an unknown key is left out.
    pub fn map(entries: impl IntoIterator<Item = (Value, Value)>) -> Value {
        let known = entries.into_iter().filter(|(key, _)| !key.is_unknown());
        Kind::Map.build(known.map(|(key, value)| Value::pair(key, value)))
    }

    /// A map's value for a key, or a set's own copy of an element.
    #[inline(always)]
    pub fn get(&self, key: &Value) -> Option<&Value> {
        let (kind, mut bitmap, mut slots) = match self.open()? {
            (Head::Set(bitmap), slots) => (Kind::Set, bitmap, slots),
            (Head::Map(bitmap), slots) => (Kind::Map, bitmap, slots),
            _ => return None,
        };
        let mut hash = key.digest();
        let entry = loop {
            let bit = 1 << (hash & 15);
            if bitmap & bit == 0 {
                return None;
            }
            let slot = &slots[(bitmap & (bit - 1)).count_ones() as usize];
            match slot.open() {
                Some((Head::Branch(below), items)) => (bitmap, slots) = (below, items),
                Some((Head::Bucket, entries)) => break kind.find(entries, key)?,
                _ => break kind.find(slice::from_ref(slot), key)?,
            }
            hash >>= 4;
        };
        if kind == Kind::Map { entry.fields().get(1) } else { Some(entry) }
    }

    /// A rule's `get` of a map, or `contains` of a set. It is unknown if the table is, or if a key
    /// with unknown parts is not found.
    #[inline]
    pub fn lookup(&self, key: &Value) -> Value {
        match (Kind::of(self), self.get(key)) {
            (None, _) => Value::Unknown,
            (_, None) if key.is_partial() => Value::Unknown,
            (Some(Kind::Set), found) => Value::bool(found.is_some()),
            (Some(Kind::Map), found) => Value::option(found.cloned()),
        }
    }

    /// A set with an element, or a map with a pair.
    pub fn with_entry(&self, entry: Value) -> Value {
        match Kind::of(self) {
            Some(kind) if !kind.key(&entry).is_unknown() => self.merge(&entry, Operation::Union),
            _ => self.clone(),
        }
    }

    /// A set without an element, or a map without a key.
    pub fn without(&self, key: &Value) -> Value {
        match Kind::of(self) {
            Some(Kind::Map) => {
                self.merge(&Value::pair(key.clone(), Value::None), Operation::Difference)
            }
            _ => self.merge(key, Operation::Difference),
        }
    }

    /// Of two sets, or of two maps, where the second wins.
    pub fn union(&self, other: &Value) -> Value {
        if self.is_empty() { other.clone() } else { self.merge_table(other, Operation::Union) }
    }

    /// Of two maps. Where both have a key, `join` makes one value of the two.
    pub fn union_with(&self, other: &Value, join: Join<'_>) -> Value {
        if self.is_empty() { other.clone() } else { self.merge_table(other, Operation::Join(join)) }
    }

    pub fn difference(&self, other: &Value) -> Value {
        self.merge_table(other, Operation::Difference)
    }

    pub fn intersection(&self, other: &Value) -> Value {
        self.merge_table(other, Operation::Intersection)
    }

    pub fn is_set(&self) -> bool {
        Kind::of(self) == Some(Kind::Set)
    }

    pub fn is_map(&self) -> bool {
        Kind::of(self) == Some(Kind::Map)
    }

    /// Whether it is a set or a map.
    #[inline]
    pub fn is_table(&self) -> bool {
        Kind::of(self).is_some()
    }

    /// The table in which [`Value::lookup`] of `key` gives `answer`.
    pub fn with_answer(&self, key: &Value, answer: &Value) -> Value {
        match (answer, answer.content()) {
            (Value::True, _) => self.with_entry(key.clone()),
            (_, Some(value)) => self.with_entry(Value::pair(key.clone(), value)),
            _ => self.without(key),
        }
    }

    /// The keys that only one of two tables has, or that they map to different values. What they share
    /// is passed over. `None` unless both are sets or both are maps, and there are at most `most`.
    pub fn differing_keys(&self, other: &Value, most: usize) -> Option<Vec<Value>> {
        let kind = Kind::of(self).filter(|&kind| Kind::of(other) == Some(kind))?;
        let mut keys = Vec::new();
        (self.len().abs_diff(other.len()) <= most).then_some(())?;
        kind.differences(Node::root(self), Node::root(other), 0, most, &mut keys);
        (keys.len() <= most).then_some(keys)
    }

    fn merge(&self, entry: &Value, operation: Operation) -> Value {
        let Some(kind) = Kind::of(self) else { return Value::Unknown };
        Merge { kind, operation }.root(self, kind.node(entry, 0))
    }

    fn merge_table(&self, other: &Value, operation: Operation) -> Value {
        let Some(kind) = Kind::of(self) else { return Value::Unknown };
        Merge { kind, operation }.root(self, Node::root(other))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Set,
    Map,
}

impl Kind {
    #[inline]
    fn of(table: &Value) -> Option<Kind> {
        match (table, table.open()) {
            (Value::EmptySet, _) | (_, Some((Head::Set(_), _))) => Some(Kind::Set),
            (Value::EmptyMap, _) | (_, Some((Head::Map(_), _))) => Some(Kind::Map),
            _ => None,
        }
    }

    #[inline]
    fn key(self, entry: &Value) -> &Value {
        if self == Kind::Map { entry.fields().first().unwrap_or(entry) } else { entry }
    }

    #[inline(always)]
    fn find<'a>(self, entries: &'a [Value], key: &Value) -> Option<&'a Value> {
        entries.iter().find(|entry| self.key(entry) == key)
    }

    /// A slot seen as a node of the given level. An entry is a node with itself in one slot.
    fn node(self, slot: &Value, level: u32) -> Node<'_> {
        match slot.open() {
            Some((Head::Branch(bitmap), slots)) => Node { bitmap, slots },
            Some((Head::Bucket, slots)) => Node { bitmap: 0, slots },
            _ => Node { bitmap: bit(self.key(slot).digest(), level), slots: slice::from_ref(slot) },
        }
    }

    fn root(self, bitmap: u16, slots: Items) -> Value {
        match (self, bitmap) {
            (Kind::Set, 0) => Value::EmptySet,
            (Kind::Map, 0) => Value::EmptyMap,
            (Kind::Set, _) => object(Head::Set(bitmap), slots),
            (Kind::Map, _) => object(Head::Map(bitmap), slots),
        }
    }

    fn differences(self, left: Node, right: Node, level: u32, most: usize, keys: &mut Vec<Value>) {
        if level == LEVELS {
            let changed = left.slots.iter().filter(|entry| !right.slots.contains(entry));
            let is_new = |entry: &&Value| self.find(left.slots, self.key(entry)).is_none();
            let all = changed.chain(right.slots.iter().filter(is_new));
            return keys.extend(all.map(|entry| self.key(entry).clone()));
        }
        let (mut lefts, mut rights) = (left.slots.iter(), right.slots.iter());
        let mut pending = left.bitmap | right.bitmap;
        while pending != 0 && keys.len() <= most {
            let bit = 1 << pending.trailing_zeros();
            pending ^= bit;
            let a = if left.bitmap & bit != 0 { lefts.next() } else { None };
            let b = if right.bitmap & bit != 0 { rights.next() } else { None };
            match (a, b) {
                (Some(a), Some(b)) if a.is_identical(b) => {}
                (Some(a), Some(b)) if is_entry(a) && is_entry(b) && self.key(a) == self.key(b) => {
                    keys.extend((a != b).then(|| self.key(a).clone()));
                }
                (Some(only), None) | (None, Some(only)) if is_entry(only) => {
                    keys.push(self.key(only).clone());
                }
                _ => {
                    let empty = Node { bitmap: 0, slots: &[] };
                    let [a, b] = [a, b].map(|it| it.map_or(empty, |it| self.node(it, level + 1)));
                    self.differences(a, b, level + 1, most, keys);
                }
            }
        }
    }

    /// Builds a table bottom up, from its entries sorted by the path to their slots.
    fn build(self, entries: impl Iterator<Item = Value>) -> Value {
        let mut entries: Vec<_> = entries.map(|entry| (self.key(&entry).digest(), entry)).collect();
        entries.sort_by_key(|(hash, _)| hash.reverse_bits());
        let (bitmap, slots) = self.build_level(&mut entries, 0);
        self.root(bitmap, slots)
    }

    fn build_level(self, entries: &mut [(u64, Value)], level: u32) -> (u16, Items) {
        let mut slots = Vec::new();
        if level == LEVELS {
            for (_, entry) in entries.iter_mut().rev() {
                if self.find(&slots, self.key(entry)).is_none() {
                    slots.push(std::mem::take(entry));
                }
            }
            return (0, slots.into());
        }
        let (mut bitmap, mut slots) = (0, Vec::<(u16, Value)>::new());
        for group in entries.chunk_by_mut(|a, b| bit(a.0, level) == bit(b.0, level)) {
            let bit = bit(group[0].0, level);
            let slot = match group {
                [(_, entry)] => Some(std::mem::take(entry)),
                _ => branch(self.build_level(group, level + 1)),
            };
            bitmap |= bit;
            slots.extend(slot.map(|slot| (bit, slot)));
        }
        slots.sort_unstable_by_key(|(bit, _)| *bit);
        (bitmap, slots.into_iter().map(|(_, slot)| slot).collect())
    }
}

fn bit(hash: u64, level: u32) -> u16 {
    1 << (hash.wrapping_shr(4 * level) & 15)
}

fn is_entry(slot: &Value) -> bool {
    !matches!(slot.open(), Some((Head::Branch(_) | Head::Bucket, _)))
}

/// The slot for a node below the root. A bucket has no bitmap.
fn branch((bitmap, mut slots): (u16, Items)) -> Option<Value> {
    match &slots[..] {
        [] => None,
        [only] if is_entry(only) => slots.pop(),
        _ => Some(object(if bitmap == 0 { Head::Bucket } else { Head::Branch(bitmap) }, slots)),
    }
}

/// The hash is the sum of the entries', so it does not depend on their order.
fn object(head: Head, slots: Items) -> Value {
    let summary = slots.iter().fold(Summary::default(), |total, slot| {
        let part = match slot.object() {
            Some(object) if !is_entry(slot) => object.summary(),
            _ => Summary {
                hash: slot.digest(),
                size: slot.size(),
                len: 1,
                partial: slot.is_partial(),
            },
        };
        total.with(part, total.hash.wrapping_add(part.hash))
    });
    summary.of(Body::Items(head, slots.into()))
}

#[derive(Clone, Copy)]
struct Node<'a> {
    bitmap: u16,
    slots: &'a [Value],
}

impl Node<'_> {
    fn root(table: &Value) -> Node<'_> {
        match table.open() {
            Some((Head::Set(bitmap) | Head::Map(bitmap), slots)) => Node { bitmap, slots },
            _ => Node { bitmap: 0, slots: &[] },
        }
    }

    fn has(self, bitmap: u16, slots: &[Value]) -> bool {
        self.bitmap == bitmap
            && self.slots.len() == slots.len()
            && self.slots.iter().zip(slots).all(|(a, b)| a.is_identical(b))
    }
}

type Join<'a> = &'a dyn Fn(&Value, &Value) -> Value;

#[derive(Clone, Copy)]
enum Operation<'a> {
    Union,
    /// A union of maps in which neither wins.
    Join(Join<'a>),
    Difference,
    Intersection,
}

#[derive(Clone, Copy)]
struct Merge<'a> {
    kind: Kind,
    operation: Operation<'a>,
}

impl Merge<'_> {
    fn root(self, table: &Value, other: Node) -> Value {
        let node = Node::root(table);
        let (bitmap, slots) = self.nodes(node, other, 0);
        if node.has(bitmap, &slots) { table.clone() } else { self.kind.root(bitmap, slots) }
    }

    fn nodes(self, left: Node, right: Node, level: u32) -> (u16, Items) {
        let mut pending = left.bitmap | right.bitmap;
        let (mut bitmap, mut slots) = (0, Items::with_capacity(pending.count_ones() as usize));
        let (mut lefts, mut rights) = (left.slots.iter(), right.slots.iter());
        while pending != 0 {
            let bit = 1 << pending.trailing_zeros();
            pending ^= bit;
            let a = if left.bitmap & bit != 0 { lefts.next() } else { None };
            let b = if right.bitmap & bit != 0 { rights.next() } else { None };
            if let Some(slot) = self.slots(a, b, level + 1) {
                bitmap |= bit;
                slots.push(slot);
            }
        }
        (bitmap, slots)
    }

    #[inline]
    fn slots(self, left: Option<&Value>, right: Option<&Value>, level: u32) -> Option<Value> {
        match (left, right, self.operation) {
            (Some(left), Some(right), _) => self.both(left, right, level),
            (only, None, Operation::Union | Operation::Join(_) | Operation::Difference)
            | (None, only, Operation::Union | Operation::Join(_)) => only.cloned(),
            _ => None,
        }
    }

    fn both(self, left: &Value, right: &Value, level: u32) -> Option<Value> {
        let same_key = || self.kind.key(left) == self.kind.key(right);
        let is_shared = left.is_identical(right) && !matches!(self.operation, Operation::Join(_));
        if is_shared || is_entry(left) && is_entry(right) && same_key() {
            return match self.operation {
                Operation::Join(join) => Some(joined(left, right, join)),
                Operation::Difference => None,
                Operation::Union if self.kind == Kind::Map => Some(right.clone()),
                _ => Some(left.clone()),
            };
        }
        let (a, b) = (self.kind.node(left, level), self.kind.node(right, level));
        let (bitmap, slots) = if level == LEVELS {
            (0, self.buckets(a.slots, b.slots))
        } else {
            self.nodes(a, b, level)
        };
        if a.has(bitmap, &slots) {
            Some(left.clone())
        } else if b.has(bitmap, &slots) {
            Some(right.clone())
        } else {
            branch((bitmap, slots))
        }
    }

    fn buckets(self, left: &[Value], right: &[Value]) -> Items {
        let wanted = matches!(self.operation, Operation::Intersection);
        let shared = |entry: &Value| self.kind.find(right, self.kind.key(entry)).is_some();
        let kept = left.iter().filter(|entry| shared(entry) == wanted);
        let added = right.iter().filter_map(|entry| match self.operation {
            Operation::Union => Some(entry.clone()),
            Operation::Join(join) => Some(match self.kind.find(left, self.kind.key(entry)) {
                Some(earlier) => joined(earlier, entry, join),
                None => entry.clone(),
            }),
            Operation::Difference | Operation::Intersection => None,
        });
        kept.cloned().chain(added).collect()
    }
}

/// Of two entries of maps, with the same key.
fn joined(left: &Value, right: &Value, join: Join<'_>) -> Value {
    Value::pair(left.field(0), join(&left.field(1), &right.field(1)))
}
