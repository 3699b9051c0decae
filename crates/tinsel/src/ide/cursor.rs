//! The tokens and nodes at and around an offset.

use std::iter::successors;
use std::ops::Range;

use unicode_normalization::char::is_combining_mark;

use crate::{Child, ColumnUnit, Document, Node, Position, Token};

/// How far to look for the neighbours of a gap. A whole list may be very long.
pub(super) const NEARBY: usize = 4096;

pub(crate) fn is_word_part(char: char) -> bool {
    char.is_alphanumeric() || char == '_' || is_combining_mark(char)
}

/// The tokens that overlap or touch a range, in order.
pub(crate) fn tokens_in(
    document: Document<'_>,
    range: Range<usize>,
) -> impl Iterator<Item = Token<'_>> {
    let mut stack = vec![Child::Node(document.root())];
    std::iter::from_fn(move || {
        loop {
            match stack.pop()? {
                Child::Node(node) => {
                    stack.extend(node.children_in(range.clone()).into_iter().rev())
                }
                Child::Token(token) if !token.text().is_empty() => return Some(token),
                Child::Token(_) => {}
            }
        }
    })
}

/// The token under the cursor. Right after a word, that is the word.
pub fn token_at(document: Document<'_>, offset: usize) -> Option<Token<'_>> {
    let touching = tokens_in(document, offset..offset);
    touching.max_by_key(|it| (it.text().contains(is_word_part), it.range().start))
}

/// The last token that ends by an offset, unless it is far away.
pub(super) fn token_before(document: Document<'_>, offset: usize) -> Option<Token<'_>> {
    let last_within = |distance: usize| {
        let near = tokens_in(document, offset.saturating_sub(distance)..offset);
        near.filter(|it| it.range().end <= offset).last()
    };
    successors(Some(16), |distance| Some(distance * 4))
        .take_while(|it| *it <= NEARBY)
        .find_map(last_within)
}

/// The nodes that are nothing but this token, from the innermost.
pub(super) fn wrappers<'a>(token: &Token<'a>) -> impl Iterator<Item = Node<'a>> + use<'a> {
    let range = token.range();
    token.parent().ancestors().take_while(move |node| node.range() == range)
}

/// Those, and then the construct in which the token is a name.
pub(super) fn owners<'a>(token: &Token<'a>) -> impl Iterator<Item = Node<'a>> + use<'a> {
    token.parent().ancestors().take(wrappers(token).count() + 1)
}

/// Its column counts bytes.
pub(super) fn position(document: Document<'_>, offset: usize) -> Position {
    document.position(offset, ColumnUnit::Utf8).unwrap_or(Position { line: 1, column: 1 })
}

/// What stands before an offset in its line.
pub(super) fn line_before(document: Document<'_>, offset: usize) -> String {
    let start = offset.saturating_sub(position(document, offset).column - 1);
    document.slice(start..offset).unwrap_or_default()
}
