//! The thread that publishes diagnostics.
//!
//! It starts the moment an edit is applied. The next edit cancels it, and it then starts again with
//! what it had computed still memoized, so no delay is needed to keep up with typing.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Receiver;

use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, PublishDiagnosticsParams};
use tinsel::{Diagnostic, DocumentId, Error, Location, Severity, View};

use crate::server::Server;
use crate::service::grammar::{loader, main_file};
use crate::state::{Capture, Content};
use crate::text::Text;
use crate::transport::Level;

pub(crate) fn publish(server: &Server<'_>, stale: Receiver<Vec<String>>) {
    let mut publisher = Publisher { server, shown: HashMap::new(), grammar_files: BTreeSet::new() };
    let mut queue = VecDeque::new();
    loop {
        let first = if queue.is_empty() { stale.recv().ok() } else { Some(Vec::new()) };
        let Some(first) = first else { return };
        // What was edited last is what the user looks at.
        for paths in std::iter::once(first).chain(stale.try_iter()) {
            queue.retain(|path| !paths.contains(path));
            paths.into_iter().rev().for_each(|path| queue.push_front(path));
        }
        let Some(path) = queue.pop_front() else { continue };
        match catch_unwind(AssertUnwindSafe(|| publisher.update(&path))) {
            Ok(Err(Error::Cancelled)) => queue.push_front(path),
            Ok(_) => {}
            Err(_) => {
                server.client.show(Level::Error, &format!("Internal error in checking {path}"))
            }
        }
    }
}

struct Publisher<'a> {
    server: &'a Server<'a>,
    /// The URI under which each path has had diagnostics, to take them back.
    shown: HashMap<String, String>,
    /// The `.ag` files among these.
    grammar_files: BTreeSet<String>,
}

impl Publisher<'_> {
    fn update(&mut self, path: &str) -> Result<(), Error> {
        let capture = self.server.state.lock().capture();
        match capture.buffers.get(path).map(|buffer| &buffer.content) {
            Some(&Content::Document(id)) => {
                let found = capture.snapshot.read(|view| of_document(&capture, view, id))?;
                self.send(&capture, path, &found);
            }
            None if !self.grammar_files.contains(path) => self.withdraw(path),
            _ => self.update_grammars(&capture),
        }
        Ok(())
    }

    /// An edit in one file of a grammar can make a mistake in another, open or not.
    fn update_grammars(&mut self, capture: &Capture) {
        let found = of_grammars(capture);
        let old = std::mem::replace(&mut self.grammar_files, found.keys().cloned().collect());
        old.iter().filter(|path| !found.contains_key(*path)).for_each(|path| self.withdraw(path));
        for (path, diagnostics) in &found {
            self.send(capture, path, diagnostics);
        }
    }

    fn send(&mut self, capture: &Capture, path: &str, diagnostics: &[lsp_types::Diagnostic]) {
        let uri = capture.uri(path);
        self.notify(&uri, capture.buffers.get(path).and_then(|it| it.version), diagnostics);
        self.shown.insert(path.to_owned(), uri);
    }

    fn withdraw(&mut self, path: &str) {
        if let Some(uri) = self.shown.remove(path) {
            self.notify(&uri, None, &[]);
        }
    }

    fn notify(&self, uri: &str, version: Option<i32>, diagnostics: &[lsp_types::Diagnostic]) {
        let mut diagnostics = diagnostics.to_vec();
        diagnostics
            .iter_mut()
            .for_each(|it| it.source = Some(self.server.identity.name.to_owned()));
        let params = PublishDiagnosticsParams { uri: uri.into(), version, diagnostics };
        self.server.client.notify("textDocument/publishDiagnostics", params);
    }
}

fn of_document(
    capture: &Capture,
    view: View<'_>,
    id: DocumentId,
) -> Result<Vec<lsp_types::Diagnostic>, Error> {
    let document = view.document(id)?;
    let (path, all) = (document.path(), std::cell::LazyCell::new(|| view.documents()));
    let locate = |location: &Location| {
        let holder = match location.file == path {
            true => Some(document),
            false => all.iter().copied().find(|other| other.path() == location.file),
        };
        match holder {
            Some(it) => {
                Some(capture.locate(Text::Document(it, capture.unit), location.range.clone()))
            }
            None => capture.locate_in(document.language().sources(), location),
        }
    };
    Ok(document.diagnostics().into_iter().map(|it| convert(it, &path, &locate)).collect())
}

/// By path. Every open file has an entry.
fn of_grammars(capture: &Capture) -> BTreeMap<String, Vec<lsp_types::Diagnostic>> {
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
