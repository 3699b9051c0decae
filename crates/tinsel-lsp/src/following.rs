//! Keeping up with what changes outside the buffers: files, folders, settings and the grammar.
//!
//! Some clients report changed files, some only a moved folder, and some nothing at all. So the
//! server also polls, and a report only makes it quicker.

use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use lsp_server::Response;
use lsp_types::TextDocumentIdentifier;
use parking_lot::Mutex;
use serde::Deserialize;
use serde_json::{Value, json};
use tinsel::project::{Config, Observed};

use crate::server::Server;
use crate::state::Capture;
use crate::transport::{Failure, Level};
use crate::uri;

/// Most clients tell a language's server nothing of `.ag` files.
const GRAMMAR_POLL: Duration = Duration::from_millis(250);
/// The kinds of event that a folder has, in the protocol's bits: it is made, or deleted.
const MADE_OR_DELETED: u8 = 1 | 4;

impl Server<'_> {
    /// Runs until the sender of `stopped` is dropped.
    pub(crate) fn poll(&self, stopped: &Receiver<()>) {
        let mut next = Instant::now();
        while stopped.recv_timeout(GRAMMAR_POLL) == Err(RecvTimeoutError::Timeout) {
            self.reload();
            let start = Instant::now();
            if start < next {
                continue;
            }
            let observed = self.state.lock().observed();
            let changes = Vec::from_iter(observed.iter().flat_map(Observed::changes));
            next = Instant::now() + Observed::pause_after(start.elapsed());
            self.refresh_paths(changes);
        }
    }

    /// Reads again what is not open. A request that computes edits calls this first.
    pub(crate) fn refresh(&self) {
        if self.state.lock().refresh() {
            self.wake(None);
        }
    }

    /// Loads the libraries that a reading of the capture has asked for, and tells whether its result
    /// stands. If not, it may have missed one, and must be repeated.
    pub(crate) fn confirm(&self, capture: &Capture) -> bool {
        if self.state.lock().load_imports() {
            self.wake(None);
        }
        capture.is_current()
    }

    fn refresh_paths(&self, paths: Vec<PathBuf>) {
        if !paths.is_empty() && self.state.lock().refresh_paths(paths) {
            self.wake(None);
        }
    }

    pub(crate) fn follow_files(&self, params: &Value) -> Result<(), Failure> {
        self.refresh_paths(paths(&params["changes"])?);
        self.reload();
        Ok(())
    }

    pub(crate) fn follow_folders(&self, params: &Value) -> Result<(), Failure> {
        let (added, removed) =
            (paths(&params["event"]["added"])?, paths(&params["event"]["removed"])?);
        self.state.lock().rescope(|scope| {
            scope.folders.retain(|it| !removed.contains(it) && !added.contains(it));
            scope.folders.extend(added);
        });
        self.wake(None);
        Ok(())
    }

    /// Takes the settings that a client sends along, or else asks for them.
    pub(crate) fn follow_settings(&self, params: &Value) {
        match &params["settings"][self.identity.name] {
            Value::Null if self.capabilities.has_configuration => {
                let params = json!({ "items": [{ "section": self.identity.name }] });
                let mut asked = self.asked_settings.lock();
                *asked = Some(self.client.request("workspace/configuration", Some(params)));
            }
            settings => self.configure(settings),
        }
    }

    pub(crate) fn follow_response(&self, response: Response) {
        if self.asked_settings.lock().take_if(|id| *id == response.id).is_some() {
            self.configure(&response.response_result.unwrap_or_default()[0]);
        }
    }

    /// Takes the editor's settings, which have the keys of the project file. `null` says nothing.
    pub(crate) fn configure(&self, settings: &Value) {
        match Option::<Config>::deserialize(settings) {
            Ok(None) => {}
            Ok(Some(config)) => {
                self.state.lock().rescope(|scope| scope.editor = config);
                self.wake(None);
            }
            Err(error) => {
                self.client.show(Level::Error, &format!("The settings are ignored: {error}"))
            }
        }
    }

    /// Asks to hear of changes to the files that are not open, and of folders that come and go.
    pub(crate) fn watch_files(&self) {
        let names = self.state.lock().watched_names();
        if self.capabilities.can_watch_files && !names.is_empty() {
            let files = names.iter().map(|it| json!({ "globPattern": format!("**/{it}") }));
            let folders = json!({ "globPattern": "**/*", "kind": MADE_OR_DELETED });
            let registration = json!({
                "id": format!("files {}", names.join(" ")),
                "method": "workspace/didChangeWatchedFiles",
                "registerOptions": { "watchers": Vec::from_iter(files.chain([folders])) },
            });
            let params = json!({ "registrations": [registration] });
            self.client.request("client/registerCapability", Some(params));
        }
    }

    /// Takes up the grammar anew, if its files have changed and it still loads.
    pub(crate) fn reload(&self) {
        let Some(mut watch) = self.watch.as_ref().map(Mutex::lock) else { return };
        match watch.poll() {
            None => {}
            Some(Err(error)) => {
                self.client.show(Level::Error, &format!("Keeping the last good grammar: {error}"));
            }
            Some(Ok(language)) => {
                self.client.log(Level::Info, &format!("Reloaded {}", language.name()));
                let mut state = self.state.lock();
                let watched = state.watched_names();
                state.set_language(&language);
                let is_watched = watched == state.watched_names();
                drop(state);
                self.wake(None);
                if !is_watched {
                    self.watch_files();
                }
            }
        }
    }
}

/// Of a list of objects that each have a `uri`.
fn paths(list: &Value) -> Result<Vec<PathBuf>, Failure> {
    let all = Vec::<TextDocumentIdentifier>::deserialize(list)?;
    Ok(all.iter().map(|it| uri::to_path(&it.uri.0).into()).collect())
}
