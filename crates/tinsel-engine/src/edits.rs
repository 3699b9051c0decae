//! Which text one step of editing leaves alone. The nodes over that text keep their ids.

use std::ops::Range;
use std::time::{Duration, Instant};

use rowan::{TextRange, TextSize};
use similar::{Algorithm, DiffTag, capture_diff_slices_deadline};

use crate::{Child, Node};

/// After this long, taking more lines for changed than need be is good enough.
const PATIENCE: Duration = Duration::from_millis(200);
/// How many bytes may be searched, in all, for the texts of the nodes in changed lines.
const MOST_SEARCHED: usize = 1 << 24;

/// A range of the old text, and what stands there in the new.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Replacement<'t> {
    pub deleted: TextRange,
    pub inserted: &'t str,
}

impl<'t> Replacement<'t> {
    /// What must be replaced in `old`, which stands at `start` in the text of `document`, to give
    /// `new`. Editors often send a whole line or file where a few characters changed.
    pub fn between(document: Node<'_>, start: TextSize, old: &str, new: &'t str) -> Vec<Self> {
        let size = |offset: usize| start + TextSize::new(offset as u32);
        let mut search = Search { document, start, old, new, budget: MOST_SEARCHED };
        let hunks = changed_lines(old, new).into_iter().flat_map(|hunk| search.split(hunk));
        let replacements = hunks.map(|(olds, news)| {
            let boundary = |slack: Range<usize>| {
                let slack = TextRange::new(size(slack.start), size(slack.end));
                usize::from(document.highest_boundary(slack) - start)
            };
            let (olds, news) = narrow((old, olds), (new, news), boundary);
            let deleted = TextRange::new(size(olds.start), size(olds.end));
            Replacement { deleted, inserted: &new[news] }
        });
        replacements.filter(|it| !it.deleted.is_empty() || !it.inserted.is_empty()).collect()
    }
}

/// Ranges of the old and of the new text that may differ.
type Hunk = (Range<usize>, Range<usize>);

/// Whether two texts differ by no more than one insertion or one deletion.
fn is_one_change(old: &str, new: &str) -> bool {
    let (prefix, suffix) = common_ends(old, new);
    prefix + suffix >= old.len().min(new.len())
}

fn changed_lines(old: &str, new: &str) -> Vec<Hunk> {
    if is_one_change(old, new) {
        return vec![(0..old.len(), 0..new.len())];
    }
    let [old, new] = [old, new].map(|text| Vec::from_iter(text.split_inclusive('\n')));
    let bytes = |lines: &[&str]| lines.iter().map(|line| line.len()).sum::<usize>();
    let (mut hunks, mut old_at, mut new_at) = (Vec::new(), 0, 0);
    let deadline = Some(Instant::now() + PATIENCE);
    for operation in capture_diff_slices_deadline(Algorithm::Patience, &old, &new, deadline) {
        let (tag, olds, news) = operation.as_tag_tuple();
        let (olds, news) = (old_at..old_at + bytes(&old[olds]), new_at..new_at + bytes(&new[news]));
        (old_at, new_at) = (olds.end, news.end);
        hunks.extend((tag != DiffTag::Equal).then_some((olds, news)));
    }
    hunks
}

/// Looks for old nodes in changed lines. A comparison of words would not do, since one statement
/// has most of the words of the next.
struct Search<'a> {
    document: Node<'a>,
    /// Of `old` in the document.
    start: TextSize,
    old: &'a str,
    new: &'a str,
    budget: usize,
}

impl Search<'_> {
    /// Cuts out of a hunk the nodes that it has left alone.
    fn split(&mut self, (olds, news): Hunk) -> Vec<Hunk> {
        let (mut hunks, mut old_at, mut new_at) = (Vec::new(), olds.start, news.start);
        if !is_one_change(&self.old[olds.clone()], &self.new[news.clone()]) {
            for (old, new) in heaviest_in_order(self.unique_nodes(&olds, &news)) {
                hunks.push((old_at..old.start, new_at..new.start));
                (old_at, new_at) = (old.end, new.end);
            }
        }
        hunks.push((old_at..olds.end, new_at..news.end));
        hunks
    }

    /// The largest nodes whose text comes just once in each side of a hunk, in order, with both ranges.
    fn unique_nodes(&mut self, olds: &Range<usize>, news: &Range<usize>) -> Vec<Hunk> {
        let size = |offset: usize| self.start + TextSize::new(offset as u32);
        let within = TextRange::new(size(olds.start), size(olds.end));
        let (mut found, mut stack) = (Vec::new(), vec![self.document.root()]);
        while let Some(node) = stack.pop() {
            if within.contains_range(node.range()) {
                let Some(budget) = self.budget.checked_sub(olds.len() + news.len()) else { break };
                self.budget = budget;
                let range = Range::<usize>::from(node.range() - self.start);
                let only_place = |text: &str| {
                    let mut places = text.match_indices(&self.old[range.clone()]).map(|it| it.0);
                    places.next().filter(|_| places.next().is_none())
                };
                let place = only_place(&self.new[news.clone()]).map(|at| news.start + at);
                if let Some(at) = place.filter(|_| only_place(&self.old[olds.clone()]).is_some()) {
                    found.push((range.clone(), at..at + range.len()));
                    continue;
                }
            }
            let mut children = Vec::new();
            node.children_over(within, &mut children);
            stack.extend(children.into_iter().rev().filter_map(Child::node));
        }
        found
    }
}

/// Of some pairs that are in order on the old side, those with most text that are so on the new too.
fn heaviest_in_order(pairs: Vec<Hunk>) -> Vec<Hunk> {
    // For each, the text of the best choice that ends with it, and the pair before it there.
    let mut best: Vec<(usize, Option<usize>)> = Vec::with_capacity(pairs.len());
    for (_, new) in &pairs {
        let before = (0..best.len()).filter(|&at| pairs[at].1.end <= new.start);
        let before = before.max_by_key(|&at| best[at].0);
        best.push((before.map_or(0, |at| best[at].0) + new.len(), before));
    }
    let last = (0..best.len()).max_by_key(|&at| best[at].0);
    let chosen = Vec::from_iter(std::iter::successors(last, |&at| best[at].1));
    chosen.into_iter().rev().map(|at| pairs[at].clone()).collect()
}

/// The bytes that two texts have in common at their starts, and at their ends. These may overlap.
fn common_ends(a: &str, b: &str) -> (usize, usize) {
    let prefix = a.bytes().zip(b.bytes()).take_while(|(a, b)| a == b).count();
    let suffix = a.bytes().rev().zip(b.bytes().rev()).take_while(|(a, b)| a == b).count();
    (a.floor_char_boundary(prefix), a.len() - a.ceil_char_boundary(a.len() - suffix))
}

/// Leaves out the common ends. Where those overlap, as when `local z` is put before `local b`, the
/// change could be in several places, among which `choose` picks its start.
fn narrow(
    (old, olds): (&str, Range<usize>),
    (new, news): (&str, Range<usize>),
    choose: impl FnOnce(Range<usize>) -> usize,
) -> Hunk {
    let (mut prefix, mut suffix) = common_ends(&old[olds.clone()], &new[news.clone()]);
    let shorter = olds.len().min(news.len());
    if prefix + suffix > shorter {
        prefix = choose(olds.start + shorter - suffix..olds.start + prefix) - olds.start;
        suffix = shorter - prefix;
    }
    (olds.start + prefix..olds.end - suffix, news.start + prefix..news.end - suffix)
}

impl Node<'_> {
    /// The offset in `range` that cuts through the fewest nodes and tokens below this one.
    fn highest_boundary(mut self, range: TextRange) -> TextSize {
        loop {
            let mut children = Vec::new();
            self.children_over(range, &mut children);
            let ranges = children.iter().filter_map(|child| child.range());
            let edges = ranges.clone().map(TextRange::start).chain(ranges.map(TextRange::end));
            match (edges.into_iter().find(|&edge| range.contains_inclusive(edge)), &children[..]) {
                (Some(edge), _) => return edge,
                (None, [Child::Node(around)]) => self = *around,
                (None, _) => return range.end(),
            }
        }
    }
}

/// The stretches that an old and a new text have in common. By default there are none.
#[derive(Clone, Debug, Default)]
pub struct Edits {
    /// In order, each with its range in the old text and in the new. The last has no end.
    kept: Vec<[TextRange; 2]>,
}

/// One of the two texts.
#[derive(Clone, Copy)]
pub(crate) enum Side {
    Old,
    New,
}

impl Edits {
    /// The replacements are in order, and do not overlap.
    pub fn new(replacements: &[Replacement<'_>]) -> Edits {
        let (mut old, mut new) = (TextSize::new(0), TextSize::new(0));
        let mut kept = Vec::with_capacity(replacements.len() + 1);
        for Replacement { deleted, inserted } in replacements {
            let len = deleted.start() - old;
            kept.push([TextRange::at(old, len), TextRange::at(new, len)]);
            (old, new) = (deleted.end(), new + len + TextSize::of(*inserted));
        }
        let rest = TextSize::new(u32::MAX) - old.max(new);
        kept.push([TextRange::at(old, rest), TextRange::at(new, rest)]);
        Edits { kept }
    }

    /// The first stretch that reaches as far as `end`.
    fn reaching(&self, side: Side, end: TextSize) -> Option<&[TextRange; 2]> {
        self.kept.get(self.kept.partition_point(|ranges| ranges[side as usize].end() < end))
    }

    /// Where a range is in the new text, if no edit has changed it.
    pub(crate) fn unchanged(&self, side: Side, range: TextRange) -> Option<TextRange> {
        let ranges = self.reaching(side, range.end())?;
        let offset = range.start().checked_sub(ranges[side as usize].start())?;
        Some(TextRange::at(ranges[Side::New as usize].start() + offset, range.len()))
    }

    /// Whether any byte of a range is in both texts.
    pub(crate) fn keeps_some(&self, side: Side, range: TextRange) -> bool {
        let first = self.kept.partition_point(|it| it[side as usize].end() <= range.start());
        let stretches = self.kept[first..].iter().map(|ranges| ranges[side as usize]);
        stretches.take_while(|it| it.start() < range.end()).any(|it| !it.is_empty())
    }

    /// Whether both ends of a range have just moved with the text.
    pub(crate) fn only_shifts(&self, old: TextRange, new: TextRange) -> bool {
        let end = self.unchanged(Side::Old, TextRange::empty(old.end()));
        self.forward(old.start()) == new.start() && end.is_some_and(|end| end.end() == new.end())
    }

    /// Where an offset of the old text is in the new. One in deleted text is at the end of what
    /// replaces that.
    pub(crate) fn forward(&self, offset: TextSize) -> TextSize {
        let after = offset.checked_add(1.into()).and_then(|end| self.reaching(Side::Old, end));
        after.map_or(offset, |[old, new]| new.start() + (offset.max(old.start()) - old.start()))
    }
}
