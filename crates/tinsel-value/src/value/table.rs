//! Sets and maps: Bagwell's hash array mapped tries, 16 slots wide.
//!
//! A slot holds an entry or a deeper branch. An entry is a set's element, or a map's pair. No branch
//! holds a lone entry, so equal tables have the same shape, however they were built. `merge` has the
//! updates.

mod merge;

use std::slice;

use smallvec::SmallVec;

use self::merge::{Join, Merge, Operation};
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
        loop {
            let bit = bit(hash, 0);
            if bitmap & bit == 0 {
                return None;
            }
            let slot = &slots[position(bitmap, bit)];
            match slot.open() {
                Some((Head::Branch(below), items)) => (bitmap, slots) = (below, items),
                Some((Head::Bucket, entries)) => return kind.get_in_bucket(entries, key),
                Some((_, [found, value])) if kind == Kind::Map => {
                    return (found == key).then_some(value);
                }
                _ => return (slot == key).then_some(slot),
            }
            hash >>= 4;
        }
    }

    /// A rule's `get` of a map, or `contains` of a set. It is unknown if the table is, or if a key
    /// with unknown parts is not found.
    #[inline]
    pub fn lookup(&self, key: &Value) -> Value {
        match self.get(key) {
            Some(found) if self.is_map() => Value::some(found.clone()),
            Some(_) => Value::True,
            None if key.is_partial() => Value::Unknown,
            None => match Kind::of(self) {
                Some(Kind::Map) => Value::None,
                Some(Kind::Set) => Value::False,
                None => Value::Unknown,
            },
        }
    }

    /// A set with an element, or a map with a pair.
    pub fn with_entry(&self, entry: Value) -> Value {
        let Some(kind) = Kind::of(self) else { return self.clone() };
        match kind.key(&entry) {
            Value::Unknown => self.clone(),
            key if self.get(key).is_some() => self.merge(&entry, Operation::Union),
            _ => Merge { kind, operation: Operation::Union }.add_new(self, entry),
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
        match Node::root(other).slots {
            _ if self.is_empty() => other.clone(),
            [only] if other.len() == 1 && self.is_table() => self.with_entry(only.clone()),
            _ => self.merge_table(other, Operation::Union),
        }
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

    #[inline]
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

    #[cold]
    fn get_in_bucket<'a>(self, entries: &'a [Value], key: &Value) -> Option<&'a Value> {
        let entry = self.find(entries, key)?;
        if self == Kind::Map { entry.fields().get(1) } else { Some(entry) }
    }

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
        let mut entries: SmallVec<[_; 4]> =
            entries.map(|entry| (self.key(&entry).digest(), entry)).collect();
        entries.sort_by_key(|&(hash, _)| path(hash));
        let (bitmap, slots) = self.build_level(&mut entries, 0);
        self.root(bitmap, slots)
    }

    fn build_level(self, entries: &mut [(u64, Value)], level: u32) -> (u16, Items) {
        let (mut bitmap, mut slots) = (0, Items::new());
        if level == LEVELS {
            for (_, entry) in entries.iter_mut().rev() {
                if self.find(&slots, self.key(entry)).is_none() {
                    slots.push(std::mem::take(entry));
                }
            }
            return (bitmap, slots);
        }
        bitmap = entries.iter().fold(0, |bitmap, &(hash, _)| bitmap | bit(hash, level));
        slots.reserve_exact(bitmap.count_ones() as usize);
        for group in entries.chunk_by_mut(|a, b| bit(a.0, level) == bit(b.0, level)) {
            slots.extend(match group {
                [(_, entry)] => Some(std::mem::take(entry)),
                _ => branch(self.build_level(group, level + 1)),
            });
        }
        (bitmap, slots)
    }
}

#[inline]
fn bit(hash: u64, level: u32) -> u16 {
    1 << (hash.wrapping_shr(4 * level) & 15)
}

/// The digits of a hash in the order in which the levels use them.
fn path(hash: u64) -> u64 {
    const LOW_DIGITS: u64 = u64::from_le_bytes([0x0f; 8]);
    let bytes = hash.swap_bytes();
    (bytes & LOW_DIGITS) << 4 | (bytes >> 4) & LOW_DIGITS
}

/// Where the slot for `bit` is, or would be. The baseline of x86-64 cannot count bits quickly.
#[inline(always)]
fn position(bitmap: u16, bit: u16) -> usize {
    static ONES: [u8; 256] = {
        let (mut ones, mut byte) = ([0; 256], 0);
        while byte < ones.len() {
            (ones[byte], byte) = (byte.count_ones() as u8, byte + 1);
        }
        ones
    };
    let [low, high] = (bitmap & (bit - 1)).to_le_bytes();
    usize::from(ONES[usize::from(low)]) + usize::from(ONES[usize::from(high)])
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

fn object(head: Head, slots: Items) -> Value {
    slots.iter().fold(Summary::default(), with_slot).of(Body::Items(head, slots.into()))
}

/// The hash is the sum of the entries', so it does not depend on their order.
#[inline]
fn with_slot(total: Summary, slot: &Value) -> Summary {
    let part = match slot.object() {
        Some(object) if !is_entry(slot) => object.summary(),
        _ => Summary { hash: slot.digest(), size: slot.size(), len: 1, partial: slot.is_partial() },
    };
    total.with(part, total.hash.wrapping_add(part.hash))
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
