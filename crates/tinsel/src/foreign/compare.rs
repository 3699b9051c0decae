//! Where two green trees of a host differ.
//!
//! Subtrees that have one address are equal at a glance, so this costs what changed if the host's parser
//! is incremental. Otherwise each element of the new tree is compared about once.

use std::ops::Range;

use rowan::{NodeOrToken, TextSize};
use rustc_hash::FxHashMap;
use tinsel_rules::with_stack;

use super::green::{Element, Green};

/// After a difference, equal children are sought this far ahead, on both sides together. Further
/// changes then count as one, which is right but slower.
const LOOKAHEAD: usize = 16;
/// A shorter node may well be equal to another by chance, and tells nothing of where the trees meet.
const SHORTEST_LANDMARK: TextSize = TextSize::new(16);
/// So many levels need far less stack than each check makes sure of.
const LEVELS_PER_CHECK: usize = 64;

/// Children of an old node, and those that stand in their place in the new.
#[derive(Clone, Debug)]
pub(super) struct Gap {
    pub(super) old: Range<usize>,
    pub(super) new: Range<usize>,
}

#[derive(Default)]
pub(super) struct Comparison {
    /// For each pair of nodes that was found to differ, by address: how many children they begin with
    /// alike. Without this, each ancestor of a change would compare all that comes before it.
    common_start: FxHashMap<(usize, usize), usize>,
}

impl Comparison {
    /// In order, and with an equal child between any two.
    pub(super) fn gaps<G: Green>(&mut self, old: &G, new: &G) -> Vec<Gap> {
        let known = self.common_start.get(&(old.address(), new.address())).copied().unwrap_or(0);
        let mut rest = Gap { old: known..old.count(), new: known..new.count() };
        self.trim_start(old, new, &mut rest);
        self.trim_end(old, new, &mut rest);
        let mut gaps = Vec::new();
        while let Some(mut gap) = self.gap_before_landmark(old, new, &rest) {
            (rest.old.start, rest.new.start) = (gap.old.end + 1, gap.new.end + 1);
            self.trim_end(old, new, &mut gap);
            gaps.push(gap);
            self.trim_start(old, new, &mut rest);
        }
        gaps.extend((!rest.old.is_empty() || !rest.new.is_empty()).then_some(rest));
        gaps
    }

    fn trim_start<G: Green>(&mut self, old: &G, new: &G, gap: &mut Gap) {
        let pairs = gap.old.clone().zip(gap.new.clone());
        let same =
            pairs.take_while(|&(a, b)| self.is_same(old.element(a), new.element(b), 0)).count();
        gap.old.start += same;
        gap.new.start += same;
    }

    fn trim_end<G: Green>(&mut self, old: &G, new: &G, gap: &mut Gap) {
        let pairs = gap.old.clone().rev().zip(gap.new.clone().rev());
        let same =
            pairs.take_while(|&(a, b)| self.is_same(old.element(a), new.element(b), 0)).count();
        gap.old.end -= same;
        gap.new.end -= same;
    }

    /// What comes before the nearest pair of equal nodes in `rest`.
    fn gap_before_landmark<G: Green>(&mut self, old: &G, new: &G, rest: &Gap) -> Option<Gap> {
        let skips = (1..=LOOKAHEAD).flat_map(|sum| (0..=sum).map(move |skip| (skip, sum - skip)));
        let mut gaps = skips.map(|(olds, news)| Gap {
            old: rest.old.start..rest.old.start + olds,
            new: rest.new.start..rest.new.start + news,
        });
        gaps.find(|gap| {
            gap.old.end < rest.old.end
                && gap.new.end < rest.new.end
                && old
                    .element(gap.old.end)
                    .into_node()
                    .is_some_and(|it| it.len() >= SHORTEST_LANDMARK)
                && self.is_same(old.element(gap.old.end), new.element(gap.new.end), 0)
        })
    }

    #[inline]
    fn is_same<G: Green>(
        &mut self,
        old: Element<'_, G>,
        new: Element<'_, G>,
        depth: usize,
    ) -> bool {
        match (old, new) {
            (NodeOrToken::Token(old), NodeOrToken::Token(new)) => old == new,
            (NodeOrToken::Node(old), NodeOrToken::Node(new)) => {
                std::ptr::eq(old, new)
                    || (old.raw_kind(), old.len(), old.count())
                        == (new.raw_kind(), new.len(), new.count())
                        && match depth % LEVELS_PER_CHECK + 1 {
                            LEVELS_PER_CHECK => {
                                with_stack(|| self.have_same_children(old, new, depth))
                            }
                            _ => self.have_same_children(old, new, depth),
                        }
            }
            _ => false,
        }
    }

    fn have_same_children<G: Green>(&mut self, old: &G, new: &G, depth: usize) -> bool {
        let pair = (old.address(), new.address());
        if depth == 0 && self.common_start.contains_key(&pair) {
            return false;
        }
        let mut children = old.elements().zip(new.elements());
        let difference = children.position(|(old, new)| !self.is_same(old, new, depth + 1));
        self.common_start.extend(difference.map(|index| (pair, index)));
        difference.is_none()
    }
}
