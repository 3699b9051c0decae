//! The skipped text next to a token, and which of its comments belong to that token.
//!
//! No node begins or ends with trivia, so all the trivia between two tokens are children of one green
//! node. One descent from the root finds them.

use rowan::{NodeOrToken, TextRange, TextSize};

use crate::text::{is_line_break, size};
use crate::tree::{ElementRef, Kind};
use crate::{Parse, Parser};

/// The skipped text between a token and its neighbour, or an end of the text.
#[derive(Debug)]
pub struct Trivia {
    pub range: TextRange,
    /// The comments in it that belong to the token, in order and without white space at their ends.
    pub comments: Vec<TextRange>,
}

/// A skipped token that is not blank.
struct Comment {
    range: TextRange,
    /// The line breaks between it and the comment or token before.
    breaks_before: usize,
}

/// All of one stretch of trivia.
struct Gap {
    range: TextRange,
    comments: Vec<Comment>,
    /// The line breaks after the last comment, or in all of it if it has none.
    final_breaks: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Before,
    After,
}

impl Parser {
    /// The trivia that ends at `start`. A comment belongs to the token there unless a blank line
    /// parts them, or it ends the line of the token before.
    pub fn trivia_before(&self, parse: &Parse, start: TextSize) -> Trivia {
        let Gap { range, comments, final_breaks } = self.gap(parse, start, Side::Before);
        let breaks = || comments.iter().map(|it| it.breaks_before).chain([final_breaks]);
        let follows_token = range.start() > TextSize::new(0);
        let first_line = breaks().position(|count| count > 0).filter(|_| follows_token);
        let blank_lines = breaks().enumerate().filter(|&(_, count)| count > 1);
        let first = first_line.max(blank_lines.last().map(|(index, _)| index)).unwrap_or(0);
        Trivia { range, comments: comments[first..].iter().map(|it| it.range).collect() }
    }

    /// The trivia that starts at `end`. A comment belongs to the token there if no line break parts
    /// them.
    pub fn trivia_after(&self, parse: &Parse, end: TextSize) -> Trivia {
        let Gap { range, comments, .. } = self.gap(parse, end, Side::After);
        let on_its_line = comments.iter().take_while(|it| it.breaks_before == 0);
        Trivia { range, comments: on_its_line.map(|it| it.range).collect() }
    }

    fn gap(&self, parse: &Parse, offset: TextSize, side: Side) -> Gap {
        let leaves = self.trivia_leaves(parse, offset, side);
        let range = leaves.iter().fold(TextRange::empty(offset), |all, leaf| all.cover(*leaf));
        let text = parse.text(range);
        let (mut comments, mut blank_start) = (Vec::new(), TextSize::new(0));
        for leaf in leaves.iter().map(|leaf| *leaf - range.start()) {
            let Some(content) = comment_in(&text[leaf]) else { continue };
            let content = content + leaf.start();
            let breaks_before = count_breaks(&text[TextRange::new(blank_start, content.start())]);
            comments.push(Comment { range: content + range.start(), breaks_before });
            blank_start = content.end();
        }
        Gap { range, comments, final_breaks: count_breaks(&text[usize::from(blank_start)..]) }
    }

    /// The skipped tokens in a row on one side of `offset`, in the order of the text.
    fn trivia_leaves(&self, parse: &Parse, offset: TextSize, side: Side) -> Vec<TextRange> {
        let is_adjacent = |range: TextRange| match side {
            Side::Before => range.start() < offset && offset <= range.end(),
            Side::After => range.contains(offset),
        };
        let (mut node, mut start) = (&**parse.green(), TextSize::new(0));
        loop {
            let with_text = node.children().filter(|child| child.text_len() > TextSize::new(0));
            let place = |child: ElementRef<'_>, end: &mut TextSize| {
                let range = TextRange::at(*end, child.text_len());
                *end = range.end();
                range
            };
            let children: Vec<_> =
                with_text.scan(start, |end, child| Some((child, place(child, end)))).collect();
            let Some(index) = children.iter().position(|(_, range)| is_adjacent(*range)) else {
                return Vec::new();
            };
            if let (NodeOrToken::Node(inner), range) = children[index] {
                (node, start) = (inner, range.start());
                continue;
            }
            let is_trivia = |(child, _): &&(ElementRef<'_>, TextRange)| {
                child.as_token().is_some() && self.is_filler(Kind::of(*child))
            };
            let row = match side {
                Side::Before => {
                    let count = children[..=index].iter().rev().take_while(is_trivia).count();
                    index + 1 - count..index + 1
                }
                Side::After => {
                    index..index + children[index..].iter().take_while(is_trivia).count()
                }
            };
            return children[row].iter().map(|(_, range)| *range).collect();
        }
    }
}

/// Where a skipped token has more than white space, a byte-order mark or a backslash that joins lines.
fn comment_in(token: &str) -> Option<TextRange> {
    let is_blank = |char: char| char.is_whitespace() || char == '\u{feff}';
    let rest = token.trim_start_matches(is_blank);
    let content = rest.trim_end_matches(is_blank);
    let is_comment = !content.chars().all(|char| char == '\\' || is_blank(char));
    is_comment.then(|| TextRange::at(size(token.len() - rest.len()), size(content.len())))
}

fn count_breaks(blank: &str) -> usize {
    blank.matches(is_line_break).count() - blank.matches("\r\n").count()
}
