//! The skipped text next to a token, and which of its comments belong to that token.

use rowan::{TextRange, TextSize};

use crate::Parser;
use crate::lossless::{Lossless, Side};
use crate::text::{is_line_break, size};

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

impl Parser {
    /// The trivia that ends at `start`. A comment belongs to the token there unless a blank line
    /// parts them, or it ends the line of the token before.
    pub fn trivia_before(&self, source: &dyn Lossless, start: TextSize) -> Trivia {
        let Gap { range, comments, final_breaks } = self.gap(source, start, Side::Before);
        let breaks = || comments.iter().map(|it| it.breaks_before).chain([final_breaks]);
        let follows_token = range.start() > TextSize::new(0);
        let first_line = breaks().position(|count| count > 0).filter(|_| follows_token);
        let blank_lines = breaks().enumerate().filter(|&(_, count)| count > 1);
        let first = first_line.max(blank_lines.last().map(|(index, _)| index)).unwrap_or(0);
        Trivia { range, comments: comments[first..].iter().map(|it| it.range).collect() }
    }

    /// The trivia that starts at `end`. A comment belongs to the token there if no line break parts
    /// them.
    pub fn trivia_after(&self, source: &dyn Lossless, end: TextSize) -> Trivia {
        let Gap { range, comments, .. } = self.gap(source, end, Side::After);
        let on_its_line = comments.iter().take_while(|it| it.breaks_before == 0);
        Trivia { range, comments: on_its_line.map(|it| it.range).collect() }
    }

    fn gap(&self, source: &dyn Lossless, offset: TextSize, side: Side) -> Gap {
        let leaves = source.skipped(self, offset, side);
        let range = leaves.iter().fold(TextRange::empty(offset), |all, leaf| all.cover(*leaf));
        let text = source.whole_text().slice(range);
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
