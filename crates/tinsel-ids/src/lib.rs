//! Internal to Tinsel, with no stable API: the typed indices that trees, values and grammars share.
//!
//! They have a crate of their own so that a value can name a production without depending on the
//! parser or the notation.

/// Declares a typed index into a `TiVec`.
#[macro_export]
macro_rules! index {
    ($(#[$doc:meta])* $visibility:vis struct $name:ident($raw:ty);) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(pub $raw);

        impl From<usize> for $name {
            #[inline]
            fn from(index: usize) -> Self {
                debug_assert!(<$raw>::try_from(index).is_ok());
                Self(index as $raw)
            }
        }

        impl From<$name> for usize {
            #[inline]
            fn from(index: $name) -> usize {
                index.0 as usize
            }
        }
    };
}

index! {
    /// A production that the author wrote.
    pub struct ProductionId(u16);
}
index! {
    /// A symbol on a production's right side, counted from the left. Under a repetition it stands
    /// for all the elements that it matches.
    pub struct ChildId(u16);
}
index! { pub struct RuleId(u32); }
index! {
    /// An `enum` or a `struct`.
    pub struct AdtId(u16);
}
index! { pub struct VariantId(u16); }
