//! What can be computed at a node, and its packing into the engine's slots.

use tinsel_engine::Slot;
use tinsel_grammar::{AttributeId, ChildId, RuleId};
use tinsel_rules::Fold;

/// Declares [`Task`] with both ways between it and a [`Slot`]. The slot has the number of the variant
/// in its lowest byte, and above that the fields, one after another.
macro_rules! tasks {
    ($($(#[$doc:meta])* $name:ident $(($($field:ident: $ty:ty),*))?,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Task {
            $($(#[$doc])* $name $(($($ty),*))?,)*
        }

        #[derive(Clone, Copy)]
        enum Tag {
            $($name,)*
        }

        $(const _: () = assert!(1 << (u8::BITS $($(+ <$ty>::BITS)*)?) <= Slot::RESERVED);)*

        impl Task {
            #[inline]
            pub(crate) fn slot(self) -> Slot {
                match self {
                    $(Task::$name $(($($field),*))? => {
                        let packer = Packer { bits: Tag::$name as u64, used: u8::BITS };
                        Slot(packer $($(.put($field))*)?.bits)
                    })*
                }
            }

            #[inline]
            pub(crate) fn of(Slot(bits): Slot) -> Task {
                let mut rest = bits >> u8::BITS;
                match [$(Tag::$name),*][usize::from(bits as u8)] {
                    $(Tag::$name => Task::$name $(($(take::<$ty>(&mut rest)),*))?,)*
                }
            }
        }
    };
}

tasks! {
    /// A rule of the node's production.
    Rule(rule: RuleId),
    /// A rule of the parent's production that differs for each element, this node being one.
    Element(rule: RuleId),
    /// What a thread rule of the parent's production gives this element of its chain.
    Link(thread: RuleId),
    /// A copied inherited attribute, kept at landings so that no search climbs a whole deep tree.
    Relay(attribute: AttributeId),
    /// An attribute of the elements of a long list, as a list or folded, at the owner or at a segment.
    Gather(child: ChildId, attribute: AttributeId, fold: Option<Fold>),
    /// The element's index in its list.
    Index,
    /// The top node of a built child.
    Graft(child: ChildId),
    /// The `Tree` value that copies the node.
    Term,
    /// The answer to the question about the text that is the argument.
    Text,
    Collection(collection: AttributeId),
    /// What the subtree of a unit contributes to a collection.
    Contributions(collection: AttributeId, index: Index),
    /// The same, less what goes to the targets that hear from this node alone.
    Outward(collection: AttributeId, index: Index),
    /// The node that a collection is `within`, kept at landings.
    Scope(collection: AttributeId),
    /// The findings of the unit's own nodes.
    Checks,
    /// Whether a node above forwards, so that the checks of this unit do not count.
    Replaced,

    /// Never computed, only depended on at the workspace: which roots there are.
    Roots,
    /// Likewise: the root at the path that is the argument.
    RootAt,

    /// Never memoized, only observed by a host: an attribute of the node.
    Attribute(attribute: AttributeId),
    /// Likewise: the root of the node's document.
    Root,
    /// Likewise: the node's parent.
    Parent,
    /// Likewise: the version of the node's document.
    Version,
    /// Likewise: the problems of the node's document.
    Problems,
}

/// What the map of a sum of contributions has for its keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Index {
    Target,
    /// Pairs of a target and a key of its keyed collection.
    TargetAndKey,
}

impl Field for Index {
    const BITS: u32 = 1;

    fn to_bits(self) -> u64 {
        self as u64
    }

    fn from_bits(bits: u64) -> Self {
        [Index::Target, Index::TargetAndKey][bits as usize]
    }
}

impl Task {
    /// The rule whose value this is.
    #[inline]
    pub(crate) fn rule(self) -> Option<RuleId> {
        if let Task::Rule(rule) | Task::Element(rule) = self { Some(rule) } else { None }
    }
}

/// A field of a task.
trait Field {
    const BITS: u32;
    fn to_bits(self) -> u64;
    fn from_bits(bits: u64) -> Self;
}

struct Packer {
    bits: u64,
    used: u32,
}

impl Packer {
    #[inline]
    fn put<T: Field>(self, field: T) -> Packer {
        Packer { bits: self.bits | field.to_bits() << self.used, used: self.used + T::BITS }
    }
}

#[inline]
fn take<T: Field>(rest: &mut u64) -> T {
    T::from_bits(std::mem::replace(rest, *rest >> T::BITS) & ((1 << T::BITS) - 1))
}

macro_rules! index_fields {
    ($($index:ident($raw:ty)),*) => {$(
        impl Field for $index {
            const BITS: u32 = <$raw>::BITS;

            #[inline]
            fn to_bits(self) -> u64 {
                self.0.into()
            }

            #[inline]
            fn from_bits(bits: u64) -> Self {
                $index(bits as $raw)
            }
        }
    )*};
}

index_fields!(RuleId(u32), AttributeId(u16), ChildId(u16));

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

impl Field for Option<Fold> {
    const BITS: u32 = u8::BITS;

    fn to_bits(self) -> u64 {
        FOLDS.iter().position(|known| *known == self).expect("all are listed") as u64
    }

    fn from_bits(bits: u64) -> Self {
        FOLDS[bits as usize]
    }
}
