//! Located messages about a grammar or a document.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use serde::ser::{Serialize, SerializeMap, Serializer};
use tinsel_syntax::{TextRange, TextSize};

use crate::Fix;

/// An error or a warning. It serializes as the command line's JSON does, and displays on one line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it makes the text wrong.
    pub severity: Severity,
    /// A built-in code such as `syntax`, or the one that a `check` or `warn` names.
    pub code: String,
    /// What is wrong.
    pub message: String,
    /// Where.
    pub location: Location,
    /// Other places that have a part in it.
    pub notes: Vec<Note>,
    /// How to put it right.
    pub hint: Option<String>,
    /// Changes to the text that would put it right, the best first.
    pub fixes: Vec<Fix>,
}

/// How bad a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The text is wrong.
    Error,
    /// The text is valid but suspect.
    Warning,
}

/// A remark on a second place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// What there is to say about it.
    pub message: String,
    /// In a document, or in the grammar.
    pub location: Location,
}

/// A stretch of a file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Location {
    /// The path as it was given.
    pub file: Arc<str>,
    /// In bytes of the UTF-8 text, without surrounding trivia.
    pub range: Range<usize>,
    /// Where the range starts.
    pub position: Position,
}

/// A place in a text, as people count. LF, CRLF and CR each end a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// From 1.
    pub line: usize,
    /// From 1, in Unicode scalar values unless a [`ColumnUnit`](crate::ColumnUnit) says otherwise.
    pub column: usize,
}

impl Diagnostic {
    /// A diagnostic of your own, to show beside those of the grammar. Its notes and hint can be set
    /// afterwards.
    ///
    /// ```
    /// use tinsel::{Diagnostic, Note, Severity, Source};
    ///
    /// let source = Source::new("input", "a\nb");
    /// let mut warning = Diagnostic::new(Severity::Warning, "late", "too late", source.location(2..3)?);
    /// warning.notes.push(Note::new("after this", source.location(0..1)?));
    /// assert_eq!(warning.to_string(), "input:2:1: warning[late]: too late");
    /// # Ok::<(), tinsel::Error>(())
    /// ```
    pub fn new(
        severity: Severity,
        code: &str,
        message: impl Into<String>,
        location: Location,
    ) -> Self {
        Diagnostic {
            severity,
            code: code.to_owned(),
            message: message.into(),
            location,
            notes: Vec::new(),
            hint: None,
            fixes: Vec::new(),
        }
    }
}

impl Note {
    /// A note for a diagnostic of your own.
    pub fn new(message: impl Into<String>, location: Location) -> Note {
        Note { message: message.into(), location }
    }
}

impl Location {
    pub(crate) fn new(
        file: Arc<str>,
        range: TextRange,
        start: tinsel_syntax::Position,
    ) -> Location {
        let position =
            Position { line: start.line as usize + 1, column: start.column as usize + 1 };
        Location { file, range: range.into(), position }
    }
}

/// Sorts by file and position, and keeps one of each.
pub(crate) fn normalize(diagnostics: &mut Vec<Diagnostic>) {
    fn place(at: &Location) -> (&str, usize, usize) {
        (&at.file, at.range.start, at.range.end)
    }
    fn notes(diagnostic: &Diagnostic) -> impl Iterator<Item = ((&str, usize, usize), &str)> {
        diagnostic.notes.iter().map(|note| (place(&note.location), &*note.message))
    }
    diagnostics.sort_by(|a, b| {
        (place(&a.location), a.severity, &a.code, &a.message)
            .cmp(&(place(&b.location), b.severity, &b.code, &b.message))
            .then_with(|| notes(a).cmp(notes(b)))
    });
    diagnostics.dedup();
}

pub(crate) fn text_size(offset: usize) -> TextSize {
    TextSize::new(u32::try_from(offset).unwrap_or(u32::MAX))
}

impl Severity {
    pub(crate) fn of(severity: tinsel_grammar::Severity) -> Severity {
        match severity {
            tinsel_grammar::Severity::Error => Severity::Error,
            tinsel_grammar::Severity::Warning => Severity::Warning,
        }
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        })
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.position)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}[{}]: {}", self.location, self.severity, self.code, self.message)
    }
}

impl Location {
    pub(crate) fn serialize_entries<M: SerializeMap>(&self, map: &mut M) -> Result<(), M::Error> {
        map.serialize_entry("file", &*self.file)?;
        map.serialize_entry("line", &self.position.line)?;
        map.serialize_entry("column", &self.position.column)?;
        map.serialize_entry("start", &self.range.start)?;
        map.serialize_entry("end", &self.range.end)
    }
}

impl Serialize for Diagnostic {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.location.serialize_entries(&mut map)?;
        map.serialize_entry("severity", &format_args!("{}", self.severity))?;
        map.serialize_entry("code", &self.code)?;
        map.serialize_entry("message", &self.message)?;
        if !self.notes.is_empty() {
            map.serialize_entry("notes", &self.notes)?;
        }
        if let Some(hint) = &self.hint {
            map.serialize_entry("hint", hint)?;
        }
        if !self.fixes.is_empty() {
            map.serialize_entry("fixes", &self.fixes)?;
        }
        map.end()
    }
}

impl Serialize for Note {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.location.serialize_entries(&mut map)?;
        map.serialize_entry("message", &self.message)?;
        map.end()
    }
}
