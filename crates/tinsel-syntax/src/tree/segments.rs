//! Packing a list into a B-tree of segments.
//!
//! After an edit, a list is a sequence of new elements and of old segments of any level. They are
//! grouped level by level from the bottom. An old segment is opened only to fill up a group beside it
//! that is too small, so O(log n) segments are new.

use super::{Builder, Child, Kind, ListShape};

const MAX_FAN_OUT: usize = 16;
const MIN_FAN_OUT: usize = 4;

pub(super) struct Packer<'a, 'b> {
    pub(super) builder: &'b mut Builder<'a>,
    pub(super) list: &'a ListShape,
}

impl Packer<'_, '_> {
    /// Makes one segment of the children from `first` on, which it takes out.
    pub(super) fn pack(&mut self, children: &mut Vec<Child>, first: usize) -> Child {
        let mut levels = children[first..].iter().filter_map(|child| self.level(child));
        if levels.by_ref().take(MAX_FAN_OUT).all(|level| level == 0) && levels.next().is_none() {
            return self.builder.node(Kind::Segment(1), children, first);
        }
        let mut items = children.split_off(first);
        let mut level = 0;
        while items.len() > 1 {
            items = self.raise(items, level);
            level += 1;
        }
        items.swap_remove(0)
    }

    /// 0 for an element. `None` for a separator or filler.
    fn level(&self, child: &Child) -> Option<u8> {
        let parser = self.builder.parser;
        match child.kind() {
            Kind::Segment(level) => Some(level),
            kind if parser.is_filler(kind) || self.list.is_separator(parser.symbol(kind)?) => None,
            _ => Some(0),
        }
    }

    /// Groups the items of `level`, which is the lowest among them, into segments.
    fn raise(&mut self, mut pending: Vec<Child>, level: u8) -> Vec<Child> {
        pending.reverse();
        let (mut done, mut group, mut count) = (Vec::new(), Vec::new(), 0);
        while let Some(item) = pending.pop() {
            match self.level(&item) {
                Some(higher) if higher > level && (1..MIN_FAN_OUT).contains(&count) => {
                    pending.extend(open(&item).rev())
                }
                Some(higher) if higher > level => {
                    self.split(&mut group, std::mem::take(&mut count), level, &mut done);
                    done.push(item);
                }
                member => {
                    count += usize::from(member.is_some());
                    group.push(item);
                }
            }
        }
        while (1..MIN_FAN_OUT).contains(&count)
            && let Some(item) = done.pop()
        {
            match self.level(&item) {
                Some(higher) if higher > level + 1 => done.extend(open(&item)),
                Some(_) => _ = group.splice(..0, open(&item)),
                None => group.insert(0, item),
            }
            count = group.iter().filter_map(|item| self.level(item)).count();
        }
        self.split(&mut group, count, level, &mut done);
        done
    }

    /// Shares the `count` members of `group` evenly among as few segments as can hold them.
    fn split(
        &mut self,
        group: &mut Vec<Child>,
        mut count: usize,
        level: u8,
        done: &mut Vec<Child>,
    ) {
        let mut segments = count.div_ceil(MAX_FAN_OUT);
        let (mut first, mut members) = (done.len(), 0);
        for item in group.drain(..) {
            let is_between_segments =
                first == done.len() && self.builder.parser.is_filler(item.kind());
            first += usize::from(is_between_segments);
            members += usize::from(self.level(&item).is_some());
            done.push(item);
            if members > 0 && members == count / segments {
                let segment = self.builder.node(Kind::Segment(level + 1), done, first);
                done.push(segment);
                (count, segments) = (count - members, segments - 1);
                (first, members) = (done.len(), 0);
            }
        }
    }
}

fn open(segment: &Child) -> impl DoubleEndedIterator<Item = Child> + '_ {
    segment.element.as_node().into_iter().flat_map(|node| Child::all_of(node))
}
