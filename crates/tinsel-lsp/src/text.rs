//! Between byte offsets and the client's positions, in logarithmic time.

use std::ops::Range;

use lsp_types::Position;
use tinsel::{ColumnUnit, Document, Source};

/// A text, and what the client's columns count.
#[derive(Clone, Copy)]
pub(crate) enum Text<'a> {
    Document(Document<'a>, ColumnUnit),
    Source(&'a Source, ColumnUnit),
}

impl Text<'_> {
    pub(crate) fn len(self) -> usize {
        match self {
            Text::Document(document, _) => document.len(),
            Text::Source(source, _) => source.text().len(),
        }
    }

    pub(crate) fn slice(self, range: Range<usize>) -> String {
        match self {
            Text::Document(document, _) => document.slice(range).unwrap_or_default(),
            Text::Source(source, _) => source.text().get(range).unwrap_or_default().to_owned(),
        }
    }

    /// How many columns a piece of a line takes.
    pub(crate) fn width(self, piece: &str) -> u32 {
        let (Text::Document(_, unit) | Text::Source(_, unit)) = self;
        let width = match unit {
            _ if piece.is_ascii() => piece.len(),
            ColumnUnit::Utf8 => piece.len(),
            ColumnUnit::Scalar => piece.chars().count(),
            _ => piece.encode_utf16().count(),
        };
        width as u32
    }

    /// A position past the end of its line, or of the text, means that end.
    pub(crate) fn offset(self, position: Position) -> usize {
        let position = tinsel::Position {
            line: (position.line as usize).saturating_add(1),
            column: (position.character as usize).saturating_add(1),
        };
        let offset = match self {
            Text::Document(document, unit) => document.offset(position, unit),
            Text::Source(source, unit) => source.offset(position, unit),
        };
        offset.unwrap_or_else(|| self.len())
    }

    pub(crate) fn offsets(self, range: lsp_types::Range) -> Range<usize> {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        start.min(end)..start.max(end)
    }

    pub(crate) fn position(self, offset: usize) -> Position {
        let position = match self {
            Text::Document(document, unit) => document.position(offset, unit),
            Text::Source(source, unit) => source.position(offset, unit),
        };
        let from_zero =
            |it: tinsel::Position| Position::new(it.line as u32 - 1, it.column as u32 - 1);
        position.map(from_zero).unwrap_or_default()
    }

    pub(crate) fn range(self, range: Range<usize>) -> lsp_types::Range {
        lsp_types::Range { start: self.position(range.start), end: self.position(range.end) }
    }

    /// The first and the last line that have text of the range.
    pub(crate) fn lines(self, range: Range<usize>) -> (u32, u32) {
        let lsp_types::Range { start, end } = self.range(range);
        (start.line, end.line - u32::from(end.character == 0 && end.line > start.line))
    }

    /// The part of a word that stands before an offset.
    pub(crate) fn word_before(self, offset: usize) -> Range<usize> {
        let line_start = self.offset(Position { character: 0, ..self.position(offset) });
        let line = self.slice(line_start..offset);
        line_start + line.trim_end_matches(is_word_part).len()..offset
    }
}

pub(crate) fn is_word_part(char: char) -> bool {
    char.is_alphanumeric() || char == '_'
}
