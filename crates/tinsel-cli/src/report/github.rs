//! Diagnostics as the workflow commands of GitHub Actions, which it shows on the changed lines.

use std::fmt::Write;

use tinsel::Severity;

use super::Report;
use super::places::Places;
use crate::terminal;

/// One line for each diagnostic, and for each reason why some input was not checked.
pub(super) fn render(report: &Report, failures: &[&str]) -> String {
    let places = Places::new(report);
    let mut text = String::new();
    for diagnostic in &report.diagnostics {
        let level = if diagnostic.severity == Severity::Error { "error" } else { "warning" };
        let at = &diagnostic.location;
        let (file, start) = (property(&places.path(at)), at.position);
        _ = write!(text, "::{level} file={file},line={}", start.line);
        match places.end(at) {
            // GitHub takes columns only within one line.
            Some(end) if end.line > start.line => _ = write!(text, ",endLine={}", end.line),
            Some(end) => _ = write!(text, ",col={},endColumn={}", start.column, end.column),
            None => _ = write!(text, ",col={}", start.column),
        }
        let mut message = diagnostic.message.clone();
        for note in &diagnostic.notes {
            _ = write!(message, "\n{}: note: {}", note.location, note.message);
        }
        if let Some(hint) = &diagnostic.hint {
            _ = write!(message, "\nhelp: {hint}");
        }
        _ = writeln!(text, ",title={}::{}", property(&diagnostic.code), data(&message));
    }
    failures.iter().for_each(|failure| _ = writeln!(text, "::error::{}", data(failure)));
    text
}

/// A line break would let a user's text begin a command of its own.
fn data(text: &str) -> String {
    terminal::escape(text).replace('%', "%25").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
