//! The thread that publishes diagnostics.
//!
//! It starts the moment an edit is applied. The next edit cancels it, and it then starts again with
//! what it had computed still memoized, so no delay is needed to keep up with typing. The edited
//! buffer comes first. Then a *sweep* finds the other documents whose diagnostics may have changed,
//! open or not, at a cost that does not depend on how many others there are.

use std::collections::{BTreeSet, HashMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::Receiver;

use lsp_types::PublishDiagnosticsParams;
use tinsel::project::{Project, Roster};
use tinsel::{DiagnosticsCursor, Error};

use crate::diagnostics::{of_grammars, of_member, of_project_file};
use crate::server::Server;
use crate::state::{Capture, Content};
use crate::transport::Level;

/// Something has changed.
pub(crate) enum News {
    /// The buffer with this path was opened, edited or closed.
    Buffer(String),
    Other,
    Stop,
}

enum Work {
    Buffer(String),
    Sweep,
    /// The document of this name.
    Document(String),
}

pub(crate) fn publish(server: &Server<'_>, news: Receiver<News>) {
    let mut publisher = Publisher::new(server);
    let (mut buffers, mut needs_sweep, mut is_stopping) = (VecDeque::new(), false, false);
    loop {
        let is_idle = buffers.is_empty() && !needs_sweep && publisher.pending.is_empty();
        if is_idle && std::mem::take(&mut publisher.needs_pull) {
            server.client.request("workspace/diagnostic/refresh", None);
        }
        let first = (is_idle && !is_stopping).then(|| news.recv().unwrap_or(News::Stop));
        for item in first.into_iter().chain(news.try_iter()) {
            needs_sweep = true;
            match item {
                // What was edited last is what the user looks at.
                News::Buffer(path) => {
                    buffers.retain(|it| *it != path);
                    buffers.push_front(path);
                }
                News::Other => {}
                News::Stop => is_stopping = true,
            }
        }
        let work = match buffers.pop_front() {
            Some(path) => Work::Buffer(path),
            None if is_stopping => return,
            None if std::mem::take(&mut needs_sweep) => Work::Sweep,
            None if let Some(name) = publisher.pending.pop_first() => Work::Document(name),
            None => continue,
        };
        match (catch_unwind(AssertUnwindSafe(|| publisher.perform(&work))), work) {
            (Ok(Err(Error::Cancelled)), Work::Buffer(path)) => buffers.push_front(path),
            (Ok(Err(Error::Cancelled)), Work::Sweep) => needs_sweep = true,
            (Ok(Err(Error::Cancelled)), Work::Document(name)) => _ = publisher.pending.insert(name),
            (Ok(_), _) => {}
            (Err(_), Work::Buffer(name) | Work::Document(name)) => {
                server.client.show(Level::Error, &format!("Internal error in checking {name}"));
            }
            (Err(_), Work::Sweep) => server.client.show(Level::Error, "Internal error in checking"),
        }
    }
}

struct Publisher<'a> {
    server: &'a Server<'a>,
    /// What the client has, by the name of the file.
    shown: HashMap<String, Shown>,
    /// The `.ag` files among these.
    grammar_files: BTreeSet<String>,
    /// The documents whose diagnostics may differ from those shown.
    pending: BTreeSet<String>,
    /// Whether diagnostics that the client pulls have changed, other than by its own edit.
    needs_pull: bool,
    // As of the last sweep.
    roster: Roster,
    project: Option<Arc<Project>>,
    config_error: Option<Error>,
    cursor: DiagnosticsCursor,
}

#[derive(PartialEq)]
struct Shown {
    uri: String,
    is_pulled: bool,
    diagnostics: Vec<lsp_types::Diagnostic>,
}

impl<'a> Publisher<'a> {
    fn new(server: &'a Server<'a>) -> Publisher<'a> {
        let (shown, grammar_files, pending, roster, project, config_error, cursor) =
            Default::default();
        Publisher {
            server,
            shown,
            grammar_files,
            pending,
            needs_pull: false,
            roster,
            project,
            config_error,
            cursor,
        }
    }

    fn perform(&mut self, work: &Work) -> Result<(), Error> {
        let capture = &self.server.state.lock().capture();
        self.follow_roster(&capture.roster);
        match work {
            Work::Sweep => self.sweep(capture),
            Work::Document(name) => self.update(capture, name, false),
            Work::Buffer(path) => match capture.roster.name_of_buffer(path) {
                Some(name) => self.update(capture, name, true),
                None => {
                    let content = capture.buffers.get(path).map(|it| &it.content);
                    if matches!(content, Some(Content::Grammar(_)))
                        || self.grammar_files.contains(path)
                    {
                        self.update_grammars(capture);
                    }
                    Ok(())
                }
            },
        }
    }

    fn sweep(&mut self, capture: &Capture) -> Result<(), Error> {
        let Some(project) = &capture.project else { return Ok(()) };
        self.follow_project(capture, project);
        self.pending.extend(self.server.state.lock().take_reread());
        if !project.language().links_documents() {
            return Ok(());
        }
        let mut cursor = self.cursor;
        let changed = capture.snapshot.read(|view| {
            let ids = view.changed_diagnostics(&mut cursor).into_iter();
            ids.map(|id| Ok(view.document(id)?.path().to_string())).collect::<Result<Vec<_>, _>>()
        })?;
        self.cursor = cursor;
        self.pending.extend(changed);
        self.server.confirm(capture);
        Ok(())
    }

    fn follow_project(&mut self, capture: &Capture, project: &Arc<Project>) {
        let error = self.server.state.lock().config_error();
        if let Some(new) = error.as_ref().filter(|_| error != self.config_error) {
            self.server.client.show(Level::Error, &format!("The configuration is ignored: {new}"));
        }
        self.config_error = error;
        let old = self.project.replace(Arc::clone(project));
        if old.as_ref().is_some_and(|old| Arc::ptr_eq(old, project)) {
            return;
        }
        if old.as_ref().is_some_and(|old| !old.has_same_meaning(project)) {
            // The documents are in a new workspace, and hints and colours may differ too.
            self.cursor = DiagnosticsCursor::default();
            self.server
                .capabilities
                .refreshes
                .iter()
                .for_each(|it| _ = self.server.client.request(it, None));
        }
        let is_new = |it: &&Error| old.as_ref().is_none_or(|old| !old.failures().contains(it));
        for failure in project.failures().iter().filter(is_new) {
            self.server.client.log(Level::Error, &format!("Some files are not checked: {failure}"));
        }
        let name = project.config_file().map(|it| it.path());
        if let Some(old) =
            old.as_ref().and_then(|it| it.config_file()).filter(|it| Some(it.path()) != name)
        {
            self.withdraw(old.path());
        }
        if let Some(name) = name {
            self.send(capture, name, of_project_file(capture, project), false);
        }
    }

    fn follow_roster(&mut self, new: &Roster) {
        let old = std::mem::replace(&mut self.roster, new.clone());
        if old.is_same(new) {
            return;
        }
        let differs = |name: &&str| {
            (old.id(name), old.buffer(name), old.notice(name))
                != (new.id(name), new.buffer(name), new.notice(name))
        };
        let names = old.iter().chain(new.iter()).map(|(name, ..)| name);
        self.pending.extend(names.filter(differs).map(str::to_owned));
    }

    /// A buffer that was edited is told its diagnostics even if they are the same, with its version.
    fn update(&mut self, capture: &Capture, name: &str, is_edited: bool) -> Result<(), Error> {
        if capture.roster.id(name).is_none() {
            self.withdraw(name);
            return Ok(());
        }
        let found = capture.snapshot.read(|view| of_member(capture, view, name))?;
        if !self.server.confirm(capture) {
            return Err(Error::Cancelled);
        }
        self.send(capture, name, found, is_edited);
        Ok(())
    }

    /// An edit in one file of a grammar can make a mistake in another, open or not.
    fn update_grammars(&mut self, capture: &Capture) {
        let found = of_grammars(capture);
        let old = std::mem::replace(&mut self.grammar_files, found.keys().cloned().collect());
        old.iter().filter(|path| !found.contains_key(*path)).for_each(|path| self.withdraw(path));
        for (path, diagnostics) in found {
            self.send(capture, &path, diagnostics, true);
        }
    }

    fn send(
        &mut self,
        capture: &Capture,
        name: &str,
        diagnostics: Vec<lsp_types::Diagnostic>,
        is_edited: bool,
    ) {
        let is_pulled = self.server.capabilities.pulls_diagnostics()
            && capture.project.is_some()
            && (capture.roster.id(name).is_some() || capture.buffer_of(name).is_some());
        let new = Shown { uri: capture.uri(name), is_pulled, diagnostics };
        if self
            .shown
            .get(name)
            .is_some_and(|old| (&old.uri, old.is_pulled) != (&new.uri, is_pulled))
        {
            self.withdraw(name);
        }
        let is_news = self.shown.get(name).map_or(!new.diagnostics.is_empty(), |old| *old != new);
        if is_news || is_edited {
            match is_pulled {
                true => self.needs_pull |= is_news && !is_edited,
                false => self.notify(&new.uri, capture.version(name), &new.diagnostics),
            }
            self.shown.insert(name.to_owned(), new);
        }
    }

    fn withdraw(&mut self, name: &str) {
        let Some(old) = self.shown.remove(name) else { return };
        // A buffer keeps its URI when its file gets another name.
        let heir = self.roster.name_of_buffer(&crate::uri::to_path(&old.uri));
        self.needs_pull |= old.is_pulled;
        if !old.is_pulled
            && heir.and_then(|name| self.shown.get(name)).is_none_or(|it| it.uri != old.uri)
        {
            self.notify(&old.uri, None, &[]);
        }
    }

    fn notify(&self, uri: &str, version: Option<i32>, diagnostics: &[lsp_types::Diagnostic]) {
        let diagnostics = self.server.signed(diagnostics.to_vec());
        let params = PublishDiagnosticsParams { uri: uri.into(), version, diagnostics };
        self.server.client.notify("textDocument/publishDiagnostics", params);
    }
}
