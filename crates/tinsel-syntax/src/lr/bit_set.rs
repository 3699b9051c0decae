//! Sets of small numbers that need no allocation for the tokens of an ordinary grammar.
//!
//! Building a table copies, unites and hashes hundreds of thousands of these.

use std::hash::{Hash, Hasher};

/// Java and JavaScript have about 140 tokens.
const INLINE_WORDS: usize = 4;
const WORD_BITS: usize = u64::BITS as usize;

#[derive(Clone, Debug, Default, Eq)]
pub struct BitSet {
    low: [u64; INLINE_WORDS],
    /// The last word is never zero, so that equal sets have equal words.
    high: Vec<u64>,
}

// As derived, but with no call of `memcmp` for two empty vectors. That is very slow on some
// processors, because their pointers dangle.
impl PartialEq for BitSet {
    #[inline]
    fn eq(&self, other: &BitSet) -> bool {
        self.low == other.low && self.high.iter().eq(&other.high)
    }
}

impl Hash for BitSet {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.low.iter().chain(&self.high).for_each(|&word| state.write_u64(word));
    }
}

impl BitSet {
    pub fn of(member: usize) -> BitSet {
        let mut set = BitSet::default();
        set.insert(member);
        set
    }

    #[inline]
    pub fn insert(&mut self, member: usize) {
        let word = match (member / WORD_BITS).checked_sub(INLINE_WORDS) {
            None => &mut self.low[member / WORD_BITS],
            Some(index) => {
                self.high.resize(self.high.len().max(index + 1), 0);
                &mut self.high[index]
            }
        };
        *word |= 1 << (member % WORD_BITS);
    }

    #[inline]
    pub fn contains(&self, member: usize) -> bool {
        let index = member / WORD_BITS;
        let word = self.low.get(index).or_else(|| self.high.get(index - INLINE_WORDS));
        word.is_some_and(|word| word >> (member % WORD_BITS) & 1 == 1)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.low == [0; INLINE_WORDS] && self.high.is_empty()
    }

    /// Returns whether the set grew.
    #[inline]
    pub fn extend(&mut self, other: &BitSet) -> bool {
        let unite = |words: &mut [u64], others: &[u64]| {
            words.iter_mut().zip(others).fold(0, |added, (word, other)| {
                added | other & !std::mem::replace(word, *word | other)
            })
        };
        let mut added = unite(&mut self.low, &other.low);
        if !other.high.is_empty() {
            self.high.resize(self.high.len().max(other.high.len()), 0);
            added |= unite(&mut self.high, &other.high);
        }
        added != 0
    }

    #[inline]
    pub(crate) fn intersection(&self, other: &BitSet) -> BitSet {
        self.combine(other, |word, other| word & other)
    }

    #[inline]
    pub(crate) fn difference(&self, other: &BitSet) -> BitSet {
        self.combine(other, |word, other| word & !other)
    }

    /// `operation` must not add members.
    #[inline]
    fn combine(&self, other: &BitSet, operation: impl Fn(u64, u64) -> u64) -> BitSet {
        let low = std::array::from_fn(|index| operation(self.low[index], other.low[index]));
        let mut high = Vec::new();
        if !self.high.is_empty() {
            let others = other.high.iter().copied().chain(std::iter::repeat(0));
            high.extend(self.high.iter().zip(others).map(|(&a, b)| operation(a, b)));
            while high.pop_if(|last| *last == 0).is_some() {}
        }
        BitSet { low, high }
    }

    /// In ascending order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        let mut words = self.low.iter().chain(&self.high).enumerate();
        let (mut first, mut word) = (0, 0u64);
        std::iter::from_fn(move || {
            while word == 0 {
                (first, word) = words.next().map(|(index, &word)| (index * WORD_BITS, word))?;
            }
            let member = first + word.trailing_zeros() as usize;
            word &= word - 1;
            Some(member)
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::BitSet;

    #[test]
    fn sets_agree_with_ordered_ones_past_the_inline_words() {
        let mut rng = fastrand::Rng::with_seed(0);
        let bits = |members: &BTreeSet<usize>| {
            let mut set = BitSet::default();
            members.iter().for_each(|&member| set.insert(member));
            set
        };
        for _ in 0..200 {
            let [a, b] = [(); 2].map(|()| {
                let end = rng.usize(1..12);
                BTreeSet::from_iter((0..rng.usize(..6)).map(|_| rng.usize(..end) * 63))
            });
            assert!(bits(&a).iter().eq(a.iter().copied()));
            assert!(b.iter().all(|it| bits(&a).contains(*it) == a.contains(it)));
            assert_eq!(bits(&a).intersection(&bits(&b)), bits(&(&a & &b)));
            assert_eq!(bits(&a).difference(&bits(&b)), bits(&(&a - &b)));
            let mut union = bits(&a);
            assert_eq!(union.extend(&bits(&b)), !b.is_subset(&a));
            assert_eq!(union, bits(&(&a | &b)));
        }
    }
}
