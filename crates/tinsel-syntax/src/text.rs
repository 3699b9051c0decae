//! A text that can be edited, and its lines and columns, all in logarithmic time.

use std::borrow::Cow;
use std::sync::LazyLock;

use ropey::Rope;
use rowan::{TextRange, TextSize};

pub(crate) const BYTE_ORDER_MARK: &str = "\u{feff}";

/// How far back the start of a line is looked for.
pub(crate) const NEAR: usize = 256;

/// A zero-based line, and the column in three units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    /// In Unicode scalar values.
    pub column: u32,
    pub utf8: u32,
    pub utf16: u32,
}

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Scalar,
    Utf8,
    Utf16,
}

/// The part of a line before some offset.
#[derive(Clone, Copy)]
pub(crate) struct LineStart {
    pub(crate) start: TextSize,
    /// The width of its leading blanks.
    pub(crate) margin: u32,
    /// Whether those are all of it.
    pub(crate) is_blank: bool,
}

/// A text with its line index. LF, CRLF and a lone CR each end a line. Clones share their storage.
#[derive(Clone, Debug)]
pub struct Text {
    rope: Rope,
    /// Cargo unites the features of a crate's users, so a host that depends on ropey can make it end
    /// lines at form feeds and the like. If the text has had any, this is a copy with those
    /// [masked](mask), and lines are counted in it.
    masked: Option<Rope>,
}

/// What ropey's feature `unicode_lines` adds to LF and CR.
const OTHER_BREAKS: [char; 5] = ['\x0b', '\x0c', '\u{85}', '\u{2028}', '\u{2029}'];

static ROPEY_HAS_OTHER_BREAKS: LazyLock<bool> =
    LazyLock::new(|| cfg!(test) || Rope::from_str("\x0c").len_lines() > 1);

fn needs_mask(text: &str) -> bool {
    *ROPEY_HAS_OTHER_BREAKS && text.contains(OTHER_BREAKS)
}

/// Replaces each of the [`OTHER_BREAKS`] with a character of the same length that ends no line.
fn mask(text: &str) -> String {
    let stand_in = |char: char| ['_', 'é', '€'][char.len_utf8() - 1];
    text.chars().map(|it| if OTHER_BREAKS.contains(&it) { stand_in(it) } else { it }).collect()
}

impl Text {
    pub fn new(text: &str) -> Text {
        Text { rope: text.into(), masked: needs_mask(text).then(|| mask(text).into()) }
    }

    fn lines(&self) -> &Rope {
        self.masked.as_ref().unwrap_or(&self.rope)
    }

    /// An offset past the end is that end, and one inside a character is its start.
    pub fn position(&self, offset: TextSize) -> Position {
        let rope = self.lines();
        let char = rope.byte_to_char(usize::from(offset).min(self.len()));
        let line = rope.char_to_line(char);
        let before = rope.slice(rope.line_to_char(line)..char);
        Position {
            line: line as u32,
            column: before.len_chars() as u32,
            utf8: before.len_bytes() as u32,
            utf16: before.len_utf16_cu() as u32,
        }
    }

    /// A column past the line's end is that end. `None` if there is no such line.
    pub fn offset(&self, line: u32, column: u32, unit: Unit) -> Option<TextSize> {
        let text = self.lines().get_line(line as usize)?;
        let line_break =
            text.chars_at(text.len_chars()).reversed().take_while(|&it| is_line_break(it));
        let text = text.slice(..text.len_chars() - line_break.count());
        let column = column as usize;
        let char = match unit {
            Unit::Scalar => column.min(text.len_chars()),
            Unit::Utf8 => text.byte_to_char(column.min(text.len_bytes())),
            Unit::Utf16 => text.utf16_cu_to_char(column.min(text.len_utf16_cu())),
        };
        Some(size(self.lines().line_to_byte(line as usize) + text.char_to_byte(char)))
    }

    pub(crate) fn len(&self) -> usize {
        self.rope.len_bytes()
    }

    /// The start of the character at `offset`, or the end of the text.
    pub(crate) fn floor(&self, offset: usize) -> usize {
        let offset = offset.min(self.len());
        let (chunk, start) = self.chunk(offset);
        start + chunk.floor_char_boundary(offset - start)
    }

    /// The stored piece of the text that holds `offset`, and its start.
    pub(crate) fn chunk(&self, offset: usize) -> (&str, usize) {
        let (chunk, start, ..) = self.rope.chunk_at_byte(offset);
        (chunk, start)
    }

    /// The pieces of the text from `offset`, a character boundary, to the end.
    pub(crate) fn chunks(&self, offset: usize) -> impl Iterator<Item = &str> {
        let (first, start) = self.chunk(offset);
        // Mostly the first is enough, and ropey's iterator takes an allocation.
        let end = Some(start + first.len()).filter(|&end| end < self.len());
        let rest = end.into_iter().flat_map(|end| self.rope.chunks_at_byte(end).0);
        std::iter::once(&first[offset - start..]).chain(rest)
    }

    /// The whole characters among `len` bytes from `offset`, a character boundary.
    pub(crate) fn copy(&self, offset: usize, mut len: usize) -> String {
        let mut copy = String::with_capacity(len.min(self.len() - offset));
        for chunk in self.chunks(offset) {
            copy.push_str(&chunk[..chunk.floor_char_boundary(len)]);
            if len <= chunk.len() {
                break;
            }
            len -= chunk.len();
        }
        copy
    }

    pub fn slice(&self, range: TextRange) -> String {
        let start = self.floor(range.start().into());
        self.copy(start, usize::from(range.end()) - start)
    }

    /// The line that `offset` is in. `None` if it starts more than [`NEAR`] bytes before.
    pub(crate) fn line_at(&self, offset: TextSize) -> Option<LineStart> {
        let offset = usize::from(offset);
        let from = offset.saturating_sub(NEAR);
        let (chunk, start) = self.chunk(from);
        let from = start + chunk.floor_char_boundary(from - start);
        let before = match chunk.get(from - start..offset - start) {
            Some(before) => Cow::Borrowed(before),
            None => Cow::Owned(self.copy(from, offset - from)),
        };
        let line_break = before.bytes().rposition(|byte| is_line_break(byte.into()));
        let line = &before[line_break.map(|at| at + 1).or((from == 0).then_some(0))?..];
        let mut start = LineStart { start: size(offset - line.len()), margin: 0, is_blank: true };
        for byte in line.bytes() {
            let Some(margin) = indent(start.margin, byte) else {
                return Some(LineStart { is_blank: false, ..start });
            };
            start.margin = margin;
        }
        Some(start)
    }

    /// How many bytes from `offset` on have a [`Text::line_at`] that depends on what is before it.
    pub(crate) fn rest_of_line(&self, offset: TextSize) -> TextSize {
        let rest = self.chunks(offset.into()).flat_map(str::bytes).take(NEAR + 4);
        size(rest.take_while(|&byte| !is_line_break(byte.into())).count())
    }

    /// Where the first line of `range` ends, or else the range itself.
    pub(crate) fn line_end(&self, range: TextRange) -> TextSize {
        let bytes = self.chunks(range.start().into()).flat_map(str::bytes).take(range.len().into());
        range.start() + size(bytes.take_while(|&byte| !is_line_break(byte.into())).count())
    }

    /// Where the next line that is not blank ends, after the one that ends at `offset`.
    pub(crate) fn next_line_end(&self, offset: TextSize) -> Option<TextSize> {
        let rest = TextRange::new(offset, size(self.len()));
        let (start, _) = self.margins(rest).next()?;
        Some(self.line_end(TextRange::new(start, rest.end())))
    }

    /// The line break that ends the line before the one at `start`.
    pub(crate) fn line_break_before(&self, start: TextSize) -> &'static str {
        let before = self.slice(TextRange::new(start - start.min(size(2)), start));
        ["\r\n", "\r"].into_iter().find(|it| before.ends_with(it)).unwrap_or("\n")
    }

    /// The character before `range` and the one after it, each empty at an end of the text.
    pub(crate) fn chars_around(&self, range: TextRange) -> (String, String) {
        let [start, end] = [range.start(), range.end()].map(|it| self.rope.byte_to_char(it.into()));
        let char = |index| self.rope.get_char(index).map(String::from).unwrap_or_default();
        (start.checked_sub(1).map(char).unwrap_or_default(), char(end))
    }

    /// Where the text of each line in `range` starts, and its indentation. The range starts a line.
    pub(crate) fn margins(&self, range: TextRange) -> impl Iterator<Item = (TextSize, u32)> + '_ {
        let bytes = self.chunks(range.start().into()).flat_map(str::bytes).take(range.len().into());
        let mut margin = Some(0);
        bytes.enumerate().filter_map(move |(index, byte)| {
            if is_line_break(byte.into()) {
                margin = Some(0);
                return None;
            }
            let column = margin?;
            margin = indent(column, byte);
            margin.is_none().then(|| (range.start() + size(index), column))
        })
    }

    pub(crate) fn replace(&mut self, range: TextRange, replacement: &str) {
        if self.masked.is_none() && needs_mask(replacement) {
            self.masked = Some(self.rope.clone());
        }
        splice(&mut self.rope, range, replacement);
        if let Some(masked) = &mut self.masked {
            splice(masked, range, &mask(replacement));
        }
    }
}

fn splice(rope: &mut Rope, range: TextRange, replacement: &str) {
    let start = rope.byte_to_char(range.start().into());
    if !range.is_empty() {
        rope.remove(start..rope.byte_to_char(range.end().into()));
    }
    rope.insert(start, replacement);
}

#[inline]
pub(crate) fn size(offset: usize) -> TextSize {
    TextSize::new(offset as u32)
}

#[inline]
pub(crate) fn is_line_break(char: char) -> bool {
    matches!(char, '\n' | '\r')
}

/// The column after a blank at `column`, as in Python. `None` if `byte` is no blank.
pub(crate) fn indent(column: u32, byte: u8) -> Option<u32> {
    match byte {
        b' ' => Some(column.saturating_add(1)),
        b'\t' => Some((column | 7).saturating_add(1)),
        b'\x0c' => Some(0),
        _ => None,
    }
}

/// Here the mask is on whatever ropey's features. `cargo xtask check-install` turns them on.
#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_counted_in_a_text_that_has_no_other_breaks() {
        let mut text = Text::new("a\nb");
        text.replace(TextRange::empty(size(1)), "\x0b\x0c\u{85}\u{2028}\u{2029}");
        assert_eq!(text.copy(0, text.len()), "a\x0b\x0c\u{85}\u{2028}\u{2029}\nb");
        assert_eq!(text.lines(), "a__é€€\nb");
        assert_eq!(text.position(size(11)), Position { line: 0, column: 6, utf8: 11, utf16: 6 });
        assert_eq!(text.offset(1, 1, Unit::Scalar), Some(size(13)));
    }
}
