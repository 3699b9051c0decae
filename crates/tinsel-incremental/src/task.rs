//! What can be computed at a node, and its packing into the engine's slots.

use tinsel_engine::Slot;
use tinsel_grammar::{AttributeId, ChildId, RuleId};
use tinsel_rules::Fold;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Task {
    /// A rule of the node's production.
    Rule(RuleId),
    /// A rule of the parent's production that differs for each element, this node being one.
    Element(RuleId),
    /// What enters this element of the run of a thread rule.
    Link(RuleId),
    /// A copied inherited attribute, kept at landings so that no search climbs a whole deep tree.
    Relay(AttributeId),
    /// An attribute of the elements of a long list, as a list or folded, at the owner or at a run.
    Gather(ChildId, AttributeId, Option<Fold>),
    /// The element's index in its list.
    Index,
    /// The top node of a built child.
    Graft(ChildId),
    /// The `Tree` value that copies the node.
    Term,
    Collection(AttributeId),
    /// What the subtree of a unit contributes to a collection, by target.
    Contributions(AttributeId),
    /// The same, less what goes to the targets that hear from this node alone.
    Outward(AttributeId),
    /// The findings of the unit's own nodes.
    Checks,
    /// The findings of all the units inside this one.
    Nested,

    /// Never computed, only depended on: what the node has for this child.
    Members(ChildId),
    /// Likewise: whether the node is damaged.
    Damaged,
    /// Likewise, at the workspace: which roots there are.
    Roots,
    /// Likewise: the root at the path that is the argument.
    RootAt,

    /// Never memoized, only observed by a host: an attribute of the node.
    Attribute(AttributeId),
    /// Likewise: the root of the node's document.
    Root,
    /// Likewise: the version of the node's document.
    Version,
    /// Likewise: the problems of the node's document.
    Problems,
}

/// Marks the slot that looks up its argument in the value of the unmarked one.
const LOOKUP: u64 = 1 << 61;

const FOLDS: [Option<Fold>; 8] = [
    None,
    Some(Fold::Flatten),
    Some(Fold::Concat),
    Some(Fold::Union),
    Some(Fold::Merge),
    Some(Fold::Any),
    Some(Fold::All),
    Some(Fold::Sum),
];

impl Task {
    #[inline]
    pub(crate) fn slot(self) -> Slot {
        let (tag, payload): (u64, u64) = match self {
            Task::Rule(rule) => (0, rule.0.into()),
            Task::Element(rule) => (1, rule.0.into()),
            Task::Link(rule) => (2, rule.0.into()),
            Task::Relay(attribute) => (3, attribute.0.into()),
            Task::Gather(child, attribute, fold) => {
                let fold = FOLDS.iter().position(|known| *known == fold).expect("all are listed");
                (4, (fold as u64) << 32 | u64::from(child.0) << 16 | u64::from(attribute.0))
            }
            Task::Index => (5, 0),
            Task::Graft(child) => (6, child.0.into()),
            Task::Term => (7, 0),
            Task::Collection(attribute) => (8, attribute.0.into()),
            Task::Contributions(attribute) => (9, attribute.0.into()),
            Task::Outward(attribute) => (10, attribute.0.into()),
            Task::Checks => (11, 0),
            Task::Nested => (12, 0),
            Task::Members(child) => (13, child.0.into()),
            Task::Damaged => (14, 0),
            Task::Roots => (15, 0),
            Task::RootAt => (16, 0),
            Task::Attribute(attribute) => (17, attribute.0.into()),
            Task::Root => (18, 0),
            Task::Version => (19, 0),
            Task::Problems => (20, 0),
        };
        Slot(tag << 48 | payload)
    }

    pub(crate) fn lookup_slot(self) -> Slot {
        Slot(self.slot().0 | LOOKUP)
    }

    pub(crate) fn is_lookup(slot: Slot) -> bool {
        slot.0 & LOOKUP != 0
    }

    /// For a lookup, the task in whose value it looks.
    #[inline]
    pub(crate) fn of(Slot(bits): Slot) -> Task {
        let (rule, attribute) = (RuleId(bits as u32), AttributeId(bits as u16));
        match (bits >> 48) as u8 {
            0 => Task::Rule(rule),
            1 => Task::Element(rule),
            2 => Task::Link(rule),
            3 => Task::Relay(attribute),
            4 => Task::Gather(
                ChildId((bits >> 16) as u16),
                attribute,
                FOLDS[(bits >> 32) as usize & 7],
            ),
            5 => Task::Index,
            6 => Task::Graft(ChildId(bits as u16)),
            7 => Task::Term,
            8 => Task::Collection(attribute),
            9 => Task::Contributions(attribute),
            10 => Task::Outward(attribute),
            11 => Task::Checks,
            12 => Task::Nested,
            13 => Task::Members(ChildId(bits as u16)),
            14 => Task::Damaged,
            15 => Task::Roots,
            16 => Task::RootAt,
            17 => Task::Attribute(attribute),
            18 => Task::Root,
            19 => Task::Version,
            _ => Task::Problems,
        }
    }

    /// The task that the slot computes itself: not a lookup, nor one of the engine's own.
    pub(crate) fn exactly(slot: Slot) -> Option<Task> {
        Some(Task::of(slot)).filter(|task| task.slot() == slot)
    }
}
