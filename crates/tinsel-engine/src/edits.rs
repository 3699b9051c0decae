//! Which text one step of editing leaves alone. The nodes over that text keep their ids.

use std::ops::Range;
use std::time::{Duration, Instant};

use rowan::{TextRange, TextSize};
use similar::{Algorithm, DiffTag, capture_diff_slices_deadline};

use crate::Node;

/// After this long, taking more lines for changed than need be is good enough.
const PATIENCE: Duration = Duration::from_millis(200);
/// Changed lines are compared word by word if they are no longer than this, in bytes.
const LONGEST_REFINED: usize = 1 << 12;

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
        let mut hunks = vec![(0..old.len(), 0..new.len())];
        refine(&mut hunks, (old, new), usize::MAX, |text| text.split_inclusive('\n').collect());
        refine(&mut hunks, (old, new), LONGEST_REFINED, words);
        let size = |offset: usize| start + TextSize::new(offset as u32);
        let replacements = hunks.into_iter().map(|(olds, news)| {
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

/// Runs of letters and digits, and each other character by itself.
fn words(text: &str) -> Vec<&str> {
    let is_word = |char: char| char.is_alphanumeric() || char == '_';
    let (mut words, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let len = rest.find(|char| !is_word(char)).unwrap_or(rest.len()).max(first.len_utf8());
        words.push(&rest[..len]);
        rest = &rest[len..];
    }
    words
}

/// Cuts each hunk that is not just one insertion or deletion into the pieces that differ.
fn refine(
    hunks: &mut Vec<Hunk>,
    (old, new): (&str, &str),
    longest: usize,
    split: fn(&str) -> Vec<&str>,
) {
    let deadline = Some(Instant::now() + PATIENCE);
    for (olds, news) in std::mem::take(hunks) {
        let (old, new) = (&old[olds.clone()], &new[news.clone()]);
        let (prefix, suffix) = common_ends(old, new);
        if prefix + suffix >= old.len().min(new.len()) || old.len().max(new.len()) > longest {
            hunks.push((olds, news));
            continue;
        }
        let (old, new) = (split(old), split(new));
        let bytes = |pieces: &[&str]| pieces.iter().map(|piece| piece.len()).sum::<usize>();
        let (mut old_at, mut new_at) = (olds.start, news.start);
        for operation in capture_diff_slices_deadline(Algorithm::Patience, &old, &new, deadline) {
            let (tag, olds, news) = operation.as_tag_tuple();
            let (olds, news) =
                (old_at..old_at + bytes(&old[olds]), new_at..new_at + bytes(&new[news]));
            (old_at, new_at) = (olds.end, news.end);
            hunks.extend((tag != DiffTag::Equal).then_some((olds, news)));
        }
    }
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
                (None, [crate::Child::Node(around)]) => self = *around,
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

    /// Where an offset of the old text is in the new. One in deleted text is at the end of what
    /// replaces that.
    pub(crate) fn forward(&self, offset: TextSize) -> TextSize {
        let after = offset.checked_add(1.into()).and_then(|end| self.reaching(Side::Old, end));
        after.map_or(offset, |[old, new]| new.start() + (offset.max(old.start()) - old.start()))
    }
}
