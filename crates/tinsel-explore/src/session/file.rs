//! A text on the page, and the file behind it.

use std::io;

use serde::{Deserialize, Serialize};
use tinsel::{ColumnUnit::Utf16, DocumentId, Position, Source, View};

/// A line and a UTF-16 column, from zero.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Point(pub(super) usize, pub(super) usize);

pub(super) struct File {
    pub(super) path: String,
    pub(super) content: Content,
    /// What a new line gets. In the browser, every line ends in LF.
    pub(super) line_break: &'static str,
    /// The text as it was read or last written.
    saved: String,
}

pub(super) enum Content {
    Input(DocumentId),
    Grammar(Source),
}

impl File {
    pub(super) fn new(source: &Source, content: Content) -> File {
        let saved = source.text().to_owned();
        let line_break = ["\r\n", "\n", "\r"].into_iter().find(|it| saved.contains(it));
        File {
            path: source.path().to_owned(),
            content,
            line_break: line_break.unwrap_or("\n"),
            saved,
        }
    }

    pub(super) fn grammar_source(&self) -> Option<&Source> {
        if let Content::Grammar(source) = &self.content { Some(source) } else { None }
    }

    pub(super) fn text(&self, view: View<'_>) -> String {
        match &self.content {
            Content::Input(id) => view.document(*id).map(|it| it.text()).unwrap_or_default(),
            Content::Grammar(source) => source.text().to_owned(),
        }
    }

    /// A point past the end means that end.
    pub(super) fn offset(&self, view: View<'_>, Point(line, column): Point) -> usize {
        let position = Position { line: line.saturating_add(1), column: column.saturating_add(1) };
        match &self.content {
            Content::Input(id) => {
                view.document(*id).map_or(0, |it| it.offset(position, Utf16).unwrap_or(it.len()))
            }
            Content::Grammar(it) => it.offset(position, Utf16).unwrap_or(it.text().len()),
        }
    }

    pub(super) fn point(&self, view: View<'_>, offset: usize) -> Point {
        let position = match &self.content {
            Content::Input(id) => view.document(*id).and_then(|it| it.position(offset, Utf16)),
            Content::Grammar(source) => source.position(offset, Utf16),
        };
        position.map(|it| Point(it.line - 1, it.column - 1)).unwrap_or_default()
    }

    pub(super) fn differs_from_disk(&self, text: &str) -> bool {
        self.saved != text
    }

    /// Replaces only a file that still holds just what the page started from.
    pub(super) fn save(&mut self, text: String) -> io::Result<()> {
        if !self.differs_from_disk(&text) {
            return Ok(());
        }
        Source::new(&self.path, &*self.saved).rewrite(&text, None)?;
        self.saved = text;
        Ok(())
    }
}
