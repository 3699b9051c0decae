//! Updating sets and maps. One recursion, [`Merge`], does union, difference and intersection, and
//! passes over the branches that its operands share.

use super::{Kind, LEVELS, Node, bit, branch, is_entry, position, with_slot};
use crate::value::Value;
use crate::value::object::{Body, Head, Items, Object, Slots};

pub(super) type Join<'a> = &'a dyn Fn(&Value, &Value) -> Value;

#[derive(Clone, Copy)]
pub(super) enum Operation<'a> {
    Union,
    /// A union of maps in which neither wins.
    Join(Join<'a>),
    Difference,
    Intersection,
}

#[derive(Clone, Copy)]
pub(super) struct Merge<'a> {
    pub(super) kind: Kind,
    pub(super) operation: Operation<'a>,
}

impl Merge<'_> {
    pub(super) fn root(self, table: &Value, other: Node) -> Value {
        let node = Node::root(table);
        let (bitmap, slots) = self.nodes(node, other, 0);
        if node.has(bitmap, &slots) { table.clone() } else { self.kind.root(bitmap, slots) }
    }

    /// The union with one entry whose key is new, which is what each declaration in a scope makes.
    /// Each node on its path gains just that entry, so none has to be summed up again.
    pub(super) fn add_new(self, table: &Value, entry: Value) -> Value {
        let hash = self.kind.key(&entry).digest();
        match table.open() {
            Some(root) => self.add_below(table, root, (hash, &entry), 0),
            None => self.kind.root(bit(hash, 0), Items::from_elem(entry, 1)),
        }
    }

    fn add_below(
        self,
        node: &Value,
        (mut head, slots): (Head, &[Value]),
        (hash, entry): (u64, &Value),
        level: u32,
    ) -> Value {
        let (Head::Set(bitmap) | Head::Map(bitmap) | Head::Branch(bitmap)) = &mut head else {
            unreachable!("a root or a branch has a bitmap")
        };
        let bit = bit(hash, level);
        let (before, rest) = slots.split_at(position(*bitmap, bit));
        let (slot, after) = match rest {
            [taken, after @ ..] if *bitmap & bit != 0 => match taken.open() {
                Some(below @ (Head::Branch(_), _)) => {
                    (self.add_below(taken, below, (hash, entry), level + 1), after)
                }
                _ => (self.both(taken, entry, level + 1).expect("a union is not empty"), after),
            },
            _ => (entry.clone(), rest),
        };
        *bitmap |= bit;
        let slots = match (before, after) {
            ([], []) => Slots::One([slot]),
            ([first], []) => Slots::Two([first.clone(), slot]),
            ([], [second]) => Slots::Two([slot, second.clone()]),
            _ => {
                let mut slots = Vec::with_capacity(before.len() + 1 + after.len());
                slots.extend_from_slice(before);
                slots.push(slot);
                slots.extend_from_slice(after);
                Slots::Many(slots.into())
            }
        };
        let summary = node.object().map_or_else(Default::default, Object::summary);
        with_slot(summary, entry).of(Body::Items(head, slots))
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
