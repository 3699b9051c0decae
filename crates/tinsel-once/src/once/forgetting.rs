//! Dropping the values that the checks have left behind.
//!
//! Most values, such as the scope of a function, are needed only near their node. Once the checks
//! have moved on they would just take up memory, where new values could lie in the cache instead.
//! Kastens finds such lifetimes from the visit sequences, which not every grammar has. Here they are
//! guessed: a memo can always be computed again, and none is dropped twice. If that happens more than
//! now and then, nothing more is dropped.

use super::memo::Memo;

/// Forgetting goes on while this many values are dropped for each that is computed again.
const DROPPED_PER_MISS: usize = 16;

/// A walk through one tree, batch by batch, in which the cells are passed from high to low.
#[derive(Default)]
pub(super) struct Wake {
    /// The highest cell of each of the last two batches, the earlier first.
    highest: [Option<u32>; 2],
}

impl Wake {
    /// After a batch whose rows start no higher than `highest`: drops the values of the batch two
    /// before it. The one between is likely to be read still.
    pub(super) fn pass(&mut self, highest: u32, memo: &mut Memo) {
        let [earlier, later] = self.highest;
        self.highest = [later, Some(later.map_or(highest, |later| later.min(highest)))];
        if let Some((earlier, later)) = earlier.zip(later)
            && memo.misses * DROPPED_PER_MISS <= memo.dropped
        {
            memo.drop_values(later..earlier);
        }
    }
}
