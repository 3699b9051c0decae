//! Sets of small numbers that need no allocation for the tokens of an ordinary grammar.

use smallvec::SmallVec;

/// The last word is never zero, so that equal sets have equal words.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct BitSet(SmallVec<[u64; 4]>);

impl BitSet {
    pub(crate) fn of(member: usize) -> BitSet {
        let mut set = BitSet::default();
        set.insert(member);
        set
    }

    pub(crate) fn insert(&mut self, member: usize) {
        if self.0.len() <= member / 64 {
            self.0.resize(member / 64 + 1, 0);
        }
        self.0[member / 64] |= 1 << (member % 64);
    }

    pub(crate) fn contains(&self, member: usize) -> bool {
        self.0.get(member / 64).is_some_and(|word| word >> (member % 64) & 1 == 1)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Returns whether the set grew.
    pub(crate) fn extend(&mut self, other: &BitSet) -> bool {
        if self.0.len() < other.0.len() {
            self.0.resize(other.0.len(), 0);
        }
        let mut added = 0;
        for (word, other) in self.0.iter_mut().zip(&other.0) {
            added |= other & !*word;
            *word |= other;
        }
        added != 0
    }

    pub(crate) fn intersection(&self, other: &BitSet) -> BitSet {
        self.combine(other, |word, other| word & other)
    }

    pub(crate) fn difference(&self, other: &BitSet) -> BitSet {
        self.combine(other, |word, other| word & !other)
    }

    fn combine(&self, other: &BitSet, operation: impl Fn(u64, u64) -> u64) -> BitSet {
        let others = other.0.iter().copied().chain(std::iter::repeat(0));
        let mut set = BitSet(self.0.iter().zip(others).map(|(&a, b)| operation(a, b)).collect());
        while set.0.last() == Some(&0) {
            set.0.pop();
        }
        set
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        self.0.iter().enumerate().flat_map(|(index, &word)| {
            let nonzero = |word: u64| (word != 0).then_some(word);
            std::iter::successors(nonzero(word), move |word| nonzero(word & (word - 1)))
                .map(move |word| index * 64 + word.trailing_zeros() as usize)
        })
    }
}
