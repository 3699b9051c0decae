//! Diagnostics in the protocol's form.

use std::collections::{BTreeMap, BTreeSet};

use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity};
use tinsel::project::Project;
use tinsel::{Diagnostic, Document, Error, Location, Severity, Source, View};

use crate::service::grammar::{loader, main_file};
use crate::state::Capture;
use crate::text::Text;

/// What the document of this name shows, open or not. A library shows nothing.
pub(crate) fn of_member(
    capture: &Capture,
    view: View<'_>,
    name: &str,
) -> Result<Vec<lsp_types::Diagnostic>, Error> {
    let document = view.document(capture.roster.id(name).ok_or(Error::ClosedDocument)?)?;
    let notice = capture.roster.notice(name).cloned();
    let found = match &notice {
        _ if !capture.is_editable(name) => Vec::new(),
        Some(it) if it.code == "limit" => Vec::new(),
        // Nothing will read its attributes, and their memos would take far more room than its text.
        _ if capture.buffer_of(name).is_none() && !document.language().links_documents() => {
            document.language().check([Source::new(name, document.text())])
        }
        _ => document.diagnostics(),
    };
    Ok(notice.into_iter().chain(found).map(|it| in_document(capture, view, document, it)).collect())
}

/// Converts one of a document's diagnostics.
pub(crate) fn in_document(
    capture: &Capture,
    view: View<'_>,
    document: Document<'_>,
    diagnostic: Diagnostic,
) -> lsp_types::Diagnostic {
    let locate = |location: &Location| match capture
        .roster
        .id(&location.file)
        .and_then(|id| view.document(id).ok())
    {
        Some(it) => Some(capture.locate(Text::Document(it, capture.unit), location.range.clone())),
        None => capture.locate_in(document.language().sources(), location),
    };
    convert(diagnostic, &document.path(), &locate)
}

pub(crate) fn of_project_file(capture: &Capture, project: &Project) -> Vec<lsp_types::Diagnostic> {
    let Some(file) = project.config_file() else { return Vec::new() };
    let locate = |it: &Location| capture.locate_in(std::slice::from_ref(file), it);
    project.warnings().iter().map(|it| convert(it.clone(), file.path(), &locate)).collect()
}

/// By path. Every open file has an entry.
pub(crate) fn of_grammars(capture: &Capture) -> BTreeMap<String, Vec<lsp_types::Diagnostic>> {
    let mut by_path: BTreeMap<_, _> =
        capture.grammars().map(|source| (source.path().to_owned(), Vec::new())).collect();
    for main in BTreeSet::from_iter(capture.grammars().map(|source| main_file(capture, source))) {
        let (diagnostics, sources) = match loader(capture).load(main) {
            Ok(language) => (language.warnings().to_vec(), language.sources().to_vec()),
            Err(Error::Grammar { diagnostics, sources, .. }) => (diagnostics, sources),
            Err(_) => continue,
        };
        for diagnostic in diagnostics {
            let path = diagnostic.location.file.to_string();
            let converted = convert(diagnostic, &path, &|it| capture.locate_in(&sources, it));
            let known = by_path.entry(path).or_default();
            // Two grammars may share a file.
            if !known.contains(&converted) {
                known.push(converted);
            }
        }
    }
    by_path
}

/// A diagnostic that points outside the file at `path` stands at its start, with a link.
fn convert(
    diagnostic: Diagnostic,
    path: &str,
    locate: &dyn Fn(&Location) -> Option<lsp_types::Location>,
) -> lsp_types::Diagnostic {
    let Diagnostic { severity, code, message, location, notes, hint, .. } = diagnostic;
    let related = |at: &Location, message| {
        Some(DiagnosticRelatedInformation { location: locate(at)?, message })
    };
    let (range, elsewhere) = match &*location.file == path {
        true => (locate(&location).map(|it| it.range), None),
        false => (None, related(&location, message.clone())),
    };
    let notes = notes.into_iter().filter_map(|note| related(&note.location, note.message));
    let related: Vec<_> = elsewhere.into_iter().chain(notes).collect();
    let message = match hint {
        Some(hint) => format!("{message}\nhelp: {hint}"),
        None => message,
    };
    lsp_types::Diagnostic {
        range: range.unwrap_or_default(),
        severity: Some(match severity {
            Severity::Error => DiagnosticSeverity::Error,
            _ => DiagnosticSeverity::Warning,
        }),
        code: Some(code.into()),
        message: message.into(),
        related_information: (!related.is_empty()).then_some(related),
        ..lsp_types::Diagnostic::default()
    }
}
