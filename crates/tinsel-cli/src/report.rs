//! Diagnostics as rustc shows them, as JSON, or in the formats of CI services.

mod excerpt;
mod github;
mod places;
mod sarif;

use std::collections::{HashMap, HashSet};
use std::fmt::{self, Write};

use annotate_snippets::{Group, Level, Renderer};
use serde::Serialize;
use tinsel::{Diagnostic, Error, Location, Note, Severity, Source};

use crate::args::Format;
use crate::terminal::{self, escape};

/// Those that follow get one line each.
const MOST_EXCERPTS: usize = 100;
/// In characters. A message may quote a token of any length.
const LONGEST_MESSAGE: usize = 2000;

/// Diagnostics, with the texts that they point into.
#[derive(Default, Serialize)]
pub(crate) struct Report {
    pub(crate) diagnostics: Vec<Diagnostic>,
    #[serde(skip)]
    pub(crate) sources: Vec<Source>,
}

impl Report {
    pub(crate) fn new(diagnostics: Vec<Diagnostic>, sources: &[Source]) -> Report {
        let sources = if diagnostics.is_empty() { Vec::new() } else { sources.to_vec() };
        Report { diagnostics, sources }
    }

    /// Asks once for the text of each file that a diagnostic points into.
    pub(crate) fn with_texts(
        diagnostics: Vec<Diagnostic>,
        text: impl Fn(&str) -> Option<Source>,
    ) -> Report {
        let notes = diagnostics.iter().flat_map(|it| &it.notes).map(|it| &it.location);
        let places = diagnostics.iter().map(|it| &it.location).chain(notes);
        let files = HashSet::<&str>::from_iter(places.map(|it| &*it.file));
        Report { sources: files.into_iter().filter_map(text).collect(), diagnostics }
    }

    /// Any other error than mistakes in a grammar is given back.
    pub(crate) fn of_bad_grammar(error: Error) -> Result<Report, Error> {
        match error {
            Error::Grammar { diagnostics, sources, .. } => Ok(Report { diagnostics, sources }),
            other => Err(other),
        }
    }

    pub(crate) fn append(&mut self, other: Report) {
        self.diagnostics.extend(other.diagnostics);
        self.sources.extend(other.sources);
    }

    pub(crate) fn sort(&mut self) {
        fn place(it: &Diagnostic) -> (&str, usize) {
            (&it.location.file, it.location.range.start)
        }
        self.diagnostics.sort_by(|a, b| place(a).cmp(&place(b)));
    }

    pub(crate) fn show(&self, format: Format) -> anyhow::Result<()> {
        self.show_with(format, &[])
    }

    /// `failures` say why some inputs were not checked. The formats for CI have a place for them.
    pub(crate) fn show_with(&self, format: Format, failures: &[&str]) -> anyhow::Result<()> {
        match format {
            Format::Text => self.show_text(),
            Format::Json => terminal::print_json(self)?,
            Format::Sarif => terminal::print_json(&sarif::log(self, failures))?,
            Format::Github => terminal::print_styled(&github::render(self, failures))?,
        }
        Ok(())
    }

    /// Writes to standard error.
    pub(crate) fn show_text(&self) {
        let texts: HashMap<_, _> = self.sources.iter().map(|it| (it.path(), it.text())).collect();
        let (full, brief) = self.diagnostics.split_at(self.diagnostics.len().min(MOST_EXCERPTS));
        let renderer = renderer();
        let mut text = String::new();
        for diagnostic in full {
            _ = writeln!(text, "{}\n", renderer.render(&groups(diagnostic, &texts)));
        }
        for diagnostic in brief {
            _ = writeln!(text, "{}", abridge(&diagnostic.to_string()).replace('\n', " "));
        }
        if self.diagnostics.len() > 1 {
            _ = writeln!(text, "{}", self.summary());
        }
        let fixable = self.diagnostics.iter().filter(|it| it.fixes.iter().any(|fix| fix.is_safe));
        if let count @ 1.. = fixable.count() {
            _ = writeln!(text, "`check --fix` can put {count} of these right");
        }
        terminal::eprint_styled(&text);
    }

    pub(crate) fn summary(&self) -> String {
        let errors = self.diagnostics.iter().filter(|it| it.severity == Severity::Error).count();
        let warnings = self.diagnostics.len() - errors;
        format!("{}, {}", counted(errors, "error"), counted(warnings, "warning"))
    }
}

/// Tells on standard error of trouble that has no place in a text.
pub(crate) fn failure(message: impl fmt::Display) {
    show_title(Level::ERROR, &message.to_string());
}

/// The same for what does not change the exit status.
pub(crate) fn warning(message: impl fmt::Display) {
    show_title(Level::WARNING, &message.to_string());
}

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn show_title(level: Level<'_>, message: &str) {
    let group = Group::with_title(level.primary_title(abridge(message)));
    terminal::eprint_styled(&(renderer().render(&[group]) + "\n"));
}

fn renderer() -> Renderer {
    if terminal::has_colour(&std::io::stderr()) { Renderer::styled() } else { Renderer::plain() }
}

fn groups<'a>(diagnostic: &'a Diagnostic, texts: &HashMap<&str, &str>) -> Vec<Group<'a>> {
    let level = if diagnostic.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
    let title = level.clone().primary_title(abridge(&diagnostic.message));
    let text = |at: &Location| texts.get(&*at.file).copied();
    let at = &diagnostic.location;
    let mut groups = excerpt::groups(level, title.id(escape(&diagnostic.code)), at, text(at));
    for Note { message, location, .. } in &diagnostic.notes {
        let title = Level::NOTE.secondary_title(abridge(message));
        groups.extend(excerpt::groups(Level::NOTE, title, location, text(location)));
    }
    let hint = diagnostic.hint.as_deref().map(abridge);
    // A syntax error's message has named its repair.
    let fixes = diagnostic.fixes.iter().filter(|_| diagnostic.code != "syntax");
    groups.extend(
        hint.into_iter()
            .chain(fixes.map(|it| abridge(&it.message)))
            .map(|hint| Group::with_title(Level::HELP.secondary_title(hint))),
    );
    groups
}

/// Escapes a message, and cuts out the middle of a very long one.
fn abridge(message: &str) -> String {
    if message.chars().nth(LONGEST_MESSAGE).is_none() {
        return escape(message).into_owned();
    }
    let head = &message[..message.floor_char_boundary(LONGEST_MESSAGE / 4)];
    let tail = &message[message.ceil_char_boundary(message.len() - LONGEST_MESSAGE / 4)..];
    format!("{} ... {}", escape(head), escape(tail))
}
