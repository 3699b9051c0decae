//! The life of a session, and the notifications that change its state.

use std::io::BufRead;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use lsp_server::{ErrorCode, Message, Notification, RequestId};
use lsp_types::TextDocumentIdentifier;
use parking_lot::Mutex;
use serde::Deserialize;
use serde_json::{Value, from_value, json};
use tinsel::Language;

use crate::capabilities::Capabilities;
use crate::reload::Watch;
use crate::requests::{Job, Pending};
use crate::state::State;
use crate::transport::{Client, Failure, Level};
use crate::{Ending, Identity, diagnostics, lenient, uri};

/// Enough for a hover to pass an editor's three slow requests: tokens, outline and folds.
const WORKERS: usize = 4;
/// Most clients tell a language's server nothing of `.ag` files.
const GRAMMAR_POLL: Duration = Duration::from_millis(250);

/// What the threads of a session share.
pub(crate) struct Server<'a> {
    pub(crate) client: &'a Client,
    pub(crate) identity: Identity<'a>,
    pub(crate) capabilities: Capabilities,
    pub(crate) pending: Pending,
    /// Never held while attributes are read.
    pub(crate) state: Mutex<State>,
    watch: Option<Mutex<Watch>>,
}

/// Takes the paths of documents whose diagnostics are out of date.
type Stale = Sender<Vec<String>>;

pub(crate) fn run(
    input: &mut dyn BufRead,
    client: &Client,
    identity: Identity<'_>,
    watch: Option<Watch>,
    language: Option<Language>,
) -> Ending {
    let early = (ErrorCode::ServerNotInitialized, "the first request must be `initialize`");
    let Some((id, params)) = refuse_until(input, client, Some("initialize"), early) else {
        return Ending::Abrupt;
    };
    let capabilities = Capabilities::of_client(&params);
    client.respond(id, Ok(capabilities.of_server(identity, language.is_some()).to_string()));
    let state = Mutex::new(State::new(language, &capabilities));
    let (pending, watch) = (Pending::default(), watch.map(Mutex::new));
    let server = Server { client, identity, capabilities, pending, state, watch };

    let Some(shutdown) = server.serve(input) else { return Ending::Abrupt };
    client.respond(shutdown, Ok("null".to_owned()));
    refuse_until(input, client, None, (ErrorCode::InvalidRequest, "the server has shut down"));
    Ending::Orderly
}

/// Gives the first request with the wanted method, or nothing if the client leaves before it.
fn refuse_until(
    input: &mut dyn BufRead,
    client: &Client,
    wanted: Option<&str>,
    (code, reason): (ErrorCode, &str),
) -> Option<(RequestId, Value)> {
    loop {
        match client.receive(input)? {
            Message::Request(it) if wanted == Some(&it.method) => return Some((it.id, it.params)),
            Message::Request(it) => client.respond(it.id, Err(Failure(code, reason.to_owned()))),
            Message::Notification(it) if it.method == "exit" => return None,
            _ => {}
        }
    }
}

impl Server<'_> {
    /// Ends when all work is done, with the id of `shutdown` if that came.
    fn serve(&self, input: &mut dyn BufRead) -> Option<RequestId> {
        let (jobs, queue) = mpsc::channel::<Job>();
        let queue = Mutex::new(queue);
        let next_job = || queue.lock().recv().ok();
        std::thread::scope(|scope| {
            // The threads end as these senders are dropped.
            let (stale, stale_paths) = mpsc::channel();
            let (_running, stopped) = mpsc::channel::<()>();
            scope.spawn(|| diagnostics::publish(self, stale_paths));
            for _ in 0..WORKERS {
                scope.spawn(|| std::iter::from_fn(next_job).for_each(|job| job.answer(self)));
            }
            let reloaded = stale.clone();
            scope.spawn(move || {
                while stopped.recv_timeout(GRAMMAR_POLL) == Err(RecvTimeoutError::Timeout) {
                    self.reload(&reloaded);
                }
            });
            self.dispatch(input, jobs, &stale)
        })
    }

    fn dispatch(
        &self,
        input: &mut dyn BufRead,
        jobs: Sender<Job>,
        stale: &Stale,
    ) -> Option<RequestId> {
        loop {
            match self.client.receive(input)? {
                Message::Request(request) if request.method == "shutdown" => {
                    return Some(request.id);
                }
                Message::Request(request) => {
                    let id = request.id.clone();
                    match Job::new(self, request) {
                        Ok(job) => _ = jobs.send(job),
                        Err(failure) => self.client.respond(id, Err(failure)),
                    }
                }
                Message::Notification(Notification { method, .. }) if method == "exit" => {
                    return None;
                }
                Message::Notification(Notification { method, params }) => {
                    if let Err(Failure(_, why)) = self.notice(&method, params, stale) {
                        self.client.log(Level::Error, &format!("`{method}` is ignored: {why}"));
                    }
                }
                Message::Response(_) => {}
            }
        }
    }

    fn notice(&self, method: &str, params: Value, stale: &Stale) -> Result<(), Failure> {
        match method {
            "initialized" => self.watch_linked_files(),
            "$/cancelRequest" => {
                let id = RequestId::deserialize(&params["id"])?;
                self.client.cancel(&id);
                self.pending.end(&id);
            }
            "textDocument/didOpen" => {
                let lenient::DocumentParams { text_document } = from_value(params)?;
                let paths = self.state.lock().open(text_document);
                _ = stale.send(paths);
            }
            "textDocument/didChange" => {
                self.pending.wait();
                let paths = self.state.lock().change(from_value(params)?)?;
                _ = stale.send(paths);
            }
            "textDocument/didClose" => {
                let closed: lenient::DocumentParams = from_value(params)?;
                let paths = self.state.lock().close(&uri::to_path(&closed.text_document.uri.0));
                _ = stale.send(paths);
            }
            "textDocument/didSave" => self.reload(stale),
            "workspace/didChangeWatchedFiles" => {
                let changes = Vec::<TextDocumentIdentifier>::deserialize(&params["changes"])?;
                let files = changes.iter().map(|it| uri::to_path(&it.uri.0));
                let paths = self.state.lock().reread(files);
                _ = stale.send(paths);
                self.reload(stale);
            }
            _ => {}
        }
        Ok(())
    }

    /// Asks to hear of changes to the files that are loaded without being open.
    fn watch_linked_files(&self) {
        let extensions = self.state.lock().linked_extensions().to_vec();
        if self.capabilities.can_watch_files && !extensions.is_empty() {
            let watchers =
                extensions.iter().map(|it| json!({ "globPattern": format!("**/*.{it}") }));
            let registration = json!({
                "id": format!("linked {}", extensions.join(" ")),
                "method": "workspace/didChangeWatchedFiles",
                "registerOptions": { "watchers": Vec::from_iter(watchers) },
            });
            let params = json!({ "registrations": [registration] });
            self.client.request("client/registerCapability", Some(params));
        }
    }

    /// Takes up the grammar anew, if its files have changed and it still loads.
    fn reload(&self, stale: &Stale) {
        let Some(mut watch) = self.watch.as_ref().map(Mutex::lock) else { return };
        match watch.poll() {
            None => {}
            Some(Err(error)) => {
                self.client.show(Level::Error, &format!("Keeping the last good grammar: {error}"));
            }
            Some(Ok(language)) => {
                self.client.log(Level::Info, &format!("Reloaded {}", language.name()));
                let mut state = self.state.lock();
                let watched = state.linked_extensions().to_vec();
                _ = stale.send(state.set_language(language));
                let is_watched = watched == state.linked_extensions();
                drop(state);
                if !is_watched {
                    self.watch_linked_files();
                }
                self.capabilities.refreshes.iter().for_each(|it| self.client.request(it, None));
            }
        }
    }
}
