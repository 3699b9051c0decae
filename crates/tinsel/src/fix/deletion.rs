//! What goes when a node or a token is deleted: itself, the punctuation that was there for its sake,
//! and the blanks that would be left over. Comments around it stay.

use std::ops::Range;

use tinsel_grammar::{Cardinality, ChildId};
use tinsel_syntax::spec::{Item, Repeat};

use super::lines::{self, Line, trim_end, trim_start, written_range};
use super::productions::{self, children_of};
use crate::{Child, Document, Node};

/// The edits that delete all of these, in order.
pub(super) fn delete(document: Document<'_>, places: &[Child<'_>]) -> Vec<(Range<usize>, String)> {
    let places: Vec<_> = places.iter().map(outermost).collect();
    let mut ranges: Vec<_> = places.iter().map(written_range).collect();
    let punctuation: Vec<_> = places.iter().flat_map(|it| punctuation(it, &ranges)).collect();
    ranges.extend(punctuation);
    ranges.retain(|range| !range.is_empty());
    ranges.sort_by_key(|range| range.start);

    let is_blank = |gap: Range<usize>| {
        // A backslash makes one line of two, and must not be left at the end of the first.
        let joined = |text: String| text.replace("\\\r\n", "").replace("\\\n", "");
        gap.is_empty() || document.slice(gap).is_ok_and(|text| trim_start(&joined(text)).is_empty())
    };
    ranges.dedup_by(|next, last| {
        let is_joined = is_blank(last.end..next.start);
        if is_joined {
            last.end = last.end.max(next.end);
        }
        is_joined
    });
    ranges.into_iter().map(|range| with_blanks(document, range)).collect()
}

/// A node that is all of its parent takes the parent along, which may be the element of a list.
pub(super) fn outermost<'a>(place: &Child<'a>) -> Child<'a> {
    let wrapper = |child: &Child<'a>| {
        let is_wrapper = |node: &Node<'_>| matches!(&node.definition().children.raw[..], [only] if only.cardinality == Cardinality::One);
        lines::parent(child).filter(is_wrapper).map(Child::Node)
    };
    std::iter::successors(Some(place.clone()), wrapper).last().unwrap_or_else(|| place.clone())
}

/// A list's separator, or the other tokens of a group such as `("as" alias:ID)?`.
fn punctuation(place: &Child<'_>, deleted: &[Range<usize>]) -> Vec<Range<usize>> {
    let Some(parent) = lines::parent(place) else { return Vec::new() };
    let items = productions::items(parent);
    // Most parents have neither, and may have thousands of children.
    if !productions::all_items(items).any(|it| separator_of(it).is_some() || group(it).is_some()) {
        return Vec::new();
    }
    let Some((siblings, index)) = productions::among_siblings(place) else { return Vec::new() };
    let own = siblings[index].0;
    let range_at = |index: usize| written_range(&siblings[index].1);

    if let Some((repeat, separator)) = separated_list(items, own) {
        let is_separator = |index: &usize| siblings.get(*index).is_some_and(|it| it.0 == separator);
        let members = children_of(&repeat.item);
        let is_list_part =
            |index: &usize| is_separator(index) || members.contains(&siblings[*index].0);
        let rest: Vec<_> = (index + 1..siblings.len()).take_while(is_list_part).collect();
        // The separator that follows is the element's own, unless the list is to end before it.
        let is_followed = rest.last().is_some_and(is_separator)
            || rest.iter().any(|it| !is_separator(it) && !deleted.contains(&range_at(*it)));
        let taken = if is_followed { Some(index + 1) } else { index.checked_sub(1) };
        return taken.filter(is_separator).map(range_at).into_iter().collect();
    }

    let is_fixed = |item: &Item| productions::fixed_text(parent.tree.language, item).is_some();
    let mut sequences = productions::all_items(items).filter_map(group).flatten();
    let sequence = sequences.find(|sequence| {
        let mut variable = sequence.iter().filter(|it| !is_fixed(it)).flat_map(children_of);
        variable.next() == Some(own) && variable.next().is_none()
    });
    let ids: Vec<_> = sequence.into_iter().flatten().flat_map(children_of).collect();
    let first = ids.iter().position(|id| *id == own).and_then(|at| index.checked_sub(at));
    let positions = first.into_iter().flat_map(|first| (first..siblings.len()).zip(&ids));
    positions.filter(|(at, id)| siblings[*at].0 == **id).map(|(at, _)| range_at(at)).collect()
}

/// The list of which a child is the whole element, and its separator.
pub(super) fn separated_list(items: &[Item], element: ChildId) -> Option<(&Repeat, ChildId)> {
    let mut lists = productions::all_items(items).filter_map(separator_of);
    lists.find(|(repeat, _)| children_of(&repeat.item) == [element])
}

fn separator_of(item: &Item) -> Option<(&Repeat, ChildId)> {
    let Item::Repeat(repeat) = item else { return None };
    Some((repeat, *children_of(repeat.separator.as_ref()?).first()?))
}

/// The alternatives of a group that is optional or repeated, if any has several items.
fn group(item: &Item) -> Option<&[Vec<Item>]> {
    let inner = match item {
        Item::Optional(inner) => inner,
        Item::Repeat(repeat) => &repeat.item,
        _ => return None,
    };
    let Item::Choice(alternatives) = inner else { return None };
    alternatives.iter().any(|it| it.len() > 1).then_some(alternatives)
}

fn with_blanks(document: Document<'_>, range: Range<usize>) -> (Range<usize>, String) {
    let (first, last) = (Line::at(document, range.start), Line::at(document, range.end));
    let (before, after) = (first.before(range.start), last.after(range.end));
    let (left, right) = (trim_end(before), trim_start(after));
    let with_left = first.start + left.len()..range.end;
    let with_right = range.start..last.end() - right.len();
    let has_both = with_left != range && with_right != range;
    let range = match (left.is_empty(), right.is_empty()) {
        (true, true) => first.start..last.next,
        (true, false) => with_right,
        (false, true) => with_left.start..with_right.end,
        _ if has_both || right.starts_with([')', ']', '}', ',', ';']) => with_left,
        _ if left.ends_with(['(', '[', '{']) => with_right,
        _ if lines::would_join(before, after) => return (range, " ".to_owned()),
        _ => range,
    };
    (range, String::new())
}
