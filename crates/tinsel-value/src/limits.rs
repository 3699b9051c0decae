//! The bounds that make every evaluation end.

/// Going beyond one of these gives a `limit` diagnostic and an unknown value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// The work of one run of one rule. A step is a call, or one element that the standard library
    /// handles.
    pub steps: u64,
    /// How deeply calls of a `fn` nest.
    pub recursion: u32,
    /// A value's size if nothing in it were shared: a byte of text counts 1, any other part 8.
    pub size: u32,
    /// The bits of a `Rational`'s numerator and denominator together.
    pub rational_bits: u64,
    /// How many occurrences wait on each other at once.
    pub depth: u32,
    /// How many occurrences with arguments and built nodes there are, beyond those that the size of
    /// the documents allows.
    pub extra: u32,
    /// How deeply built trees nest in each other.
    pub built_depth: u32,
    /// How often one occurrence changes in an iteration.
    pub changes: u32,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            steps: 10_000_000,
            recursion: 200_000,
            size: 1 << 28,
            rational_bits: 1 << 18,
            depth: 300_000,
            extra: 1_000_000,
            built_depth: 10_000,
            changes: 10_000,
        }
    }
}

/// What each parsed node adds to [`Limits::extra`].
const EXTRA_PER_NODE: usize = 64;
/// What a built node counts toward [`Limits::extra`], since it brings occurrences of its own.
const BUILT_WEIGHT: usize = 4;

impl Limits {
    #[cold]
    pub fn too_deep(&self) -> String {
        format!("attributes wait on each other more than {} levels deep", self.depth)
    }

    #[cold]
    pub fn too_nested(&self) -> String {
        format!("built trees nest more than {} levels deep", self.built_depth)
    }

    /// A tree has only so many other occurrences, but arguments and built trees can grow without end.
    #[inline]
    pub fn crowding(&self, keyed: usize, built: usize, parsed: usize) -> Option<String> {
        (keyed + BUILT_WEIGHT * built > self.extra as usize + EXTRA_PER_NODE * parsed)
            .then(|| "rules ask with ever new arguments, or build ever more trees".to_owned())
    }
}

/// Runs one level of a recursion, on a new stack segment if this one is nearly used up.
#[inline]
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, level)
}
