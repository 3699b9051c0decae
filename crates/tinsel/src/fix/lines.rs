//! The lines and the tokens around a place, as a fix needs them to keep the layout.

use std::ops::Range;

use crate::ide::{is_word_part, tokens_in};
use crate::{Child, ColumnUnit, Document, Node, Position, Token};

const BLANKS: [char; 2] = [' ', '\t'];

/// A line without its line break.
pub(super) struct Line {
    pub(super) start: usize,
    text: String,
    /// Where the next line starts, or else where the text ends.
    pub(super) next: usize,
}

impl Line {
    pub(super) fn at(document: Document<'_>, offset: usize) -> Line {
        let line = document.position(offset, ColumnUnit::Utf8).map_or(1, |it| it.line);
        let start_of = |line| document.offset(Position { line, column: 1 }, ColumnUnit::Utf8);
        let start = start_of(line).unwrap_or(0);
        let next = start_of(line + 1).unwrap_or_else(|| document.len());
        let mut text = document.slice(start..next).unwrap_or_default();
        text.truncate(text.trim_end_matches(['\n', '\r']).len());
        Line { start, text, next }
    }

    pub(super) fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub(super) fn before(&self, offset: usize) -> &str {
        &self.text[..offset.min(self.end()) - self.start]
    }

    pub(super) fn after(&self, offset: usize) -> &str {
        &self.text[offset.min(self.end()) - self.start..]
    }

    pub(super) fn indentation(&self) -> &str {
        &self.text[..self.text.len() - trim_start(&self.text).len()]
    }
}

pub(super) fn trim_start(text: &str) -> &str {
    text.trim_start_matches(BLANKS)
}

pub(super) fn trim_end(text: &str) -> &str {
    text.trim_end_matches(BLANKS)
}

/// The one that ends the document's first line.
pub(super) fn line_break(document: Document<'_>) -> String {
    let first = Line::at(document, 0);
    let found = document.slice(first.end()..first.next).unwrap_or_default();
    if found.is_empty() { "\n".to_owned() } else { found }
}

/// The tokens in a node, in order.
pub(crate) fn tokens(child: Child<'_>) -> impl Iterator<Item = Token<'_>> {
    walk(child, |node| node.children().into_iter().rev().collect())
}

/// The same, from the last.
pub(super) fn tokens_backward(child: Child<'_>) -> impl Iterator<Item = Token<'_>> {
    walk(child, Node::children)
}

fn walk<'a>(
    child: Child<'a>,
    to_stack: fn(Node<'a>) -> Vec<Child<'a>>,
) -> impl Iterator<Item = Token<'a>> {
    let mut stack = vec![child];
    std::iter::from_fn(move || {
        loop {
            match stack.pop()? {
                Child::Node(node) => stack.extend(to_stack(node)),
                Child::Token(token) => return Some(token),
            }
        }
    })
}

/// The end of a line or of a block may be a token with no text, which stands after the comments.
pub(super) fn has_text(token: &Token<'_>) -> bool {
    !token.text().trim().is_empty()
}

/// From the first token that has text to the last. A node without any has an empty range.
pub(super) fn written_range(child: &Child<'_>) -> Range<usize> {
    let Child::Node(node) = child else { return child.range() };
    let first = tokens(child.clone()).find(has_text);
    match first.zip(tokens_backward(child.clone()).find(has_text)) {
        Some((first, last)) => first.range().start..last.range().end,
        None => node.range().start..node.range().start,
    }
}

/// What lies between the tokens of a node: blanks and comments.
pub(super) fn gaps(child: &Child<'_>) -> Vec<Range<usize>> {
    let ranges: Vec<_> = tokens(child.clone()).filter(has_text).map(|it| it.range()).collect();
    let gaps = ranges.windows(2).map(|pair| pair[0].end..pair[1].start);
    gaps.filter(|gap| !gap.is_empty()).collect()
}

pub(super) fn parent<'a>(child: &Child<'a>) -> Option<Node<'a>> {
    match child {
        Child::Node(node) => node.parent(),
        Child::Token(token) => Some(token.parent()),
    }
}

/// The last token with text before a node.
pub(super) fn token_before<'a>(child: &Child<'a>) -> Option<Token<'a>> {
    let ancestors = std::iter::successors(Some(child.clone()), |it| parent(it).map(Child::Node));
    let earlier = ancestors.filter_map(|it| super::productions::among_siblings(&it));
    let earlier = earlier.flat_map(|(siblings, index)| siblings.into_iter().take(index).rev());
    earlier.flat_map(|(_, sibling)| tokens_backward(sibling)).find(has_text)
}

/// Whether only blanks stand before it in its line, and only blanks and comments after it.
pub(super) fn has_own_lines(document: Document<'_>, child: &Child<'_>) -> bool {
    let range = written_range(child);
    let rest = range.end..Line::at(document, range.end).end();
    let mut following = tokens_in(document, rest.clone()).filter(has_text);
    following.all(|it| !rest.contains(&it.range().start))
        && trim_end(Line::at(document, range.start).before(range.start)).is_empty()
}

/// Whether two texts would run together into one word.
pub(super) fn would_join(left: &str, right: &str) -> bool {
    left.ends_with(is_word_part) && right.starts_with(is_word_part)
}
