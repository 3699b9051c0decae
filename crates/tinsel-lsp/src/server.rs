//! The life of a session, and the notifications that change its state.

use std::io::BufRead;
use std::sync::mpsc::{self, Receiver, Sender};

use lsp_server::{ErrorCode, Message, Notification, RequestId};
use parking_lot::Mutex;
use serde::Deserialize;
use serde_json::{Value, from_value};
use tinsel::Language;
use tinsel::project::Config;

use crate::capabilities::Capabilities;
use crate::publisher::{self, News};
use crate::reload::Watch;
use crate::requests::{Job, Pending, Pulled};
use crate::state::{Scope, State};
use crate::transport::{Client, Failure, Level};
use crate::{Ending, Identity, lenient, uri};

/// Enough for a hover to pass an editor's three slow requests: tokens, outline and folds.
const WORKERS: usize = 4;

/// What the threads of a session share.
pub(crate) struct Server<'a> {
    pub(crate) client: &'a Client,
    pub(crate) identity: Identity<'a>,
    pub(crate) capabilities: Capabilities,
    pub(crate) pending: Pending,
    pub(crate) pulled: Pulled,
    /// Never held while attributes are read.
    pub(crate) state: Mutex<State>,
    pub(crate) watch: Option<Mutex<Watch>>,
    /// The last request for the editor's settings, until it is answered.
    pub(crate) asked_settings: Mutex<Option<RequestId>>,
    news: Sender<News>,
}

pub(crate) fn run(
    input: &mut dyn BufRead,
    client: &Client,
    identity: Identity<'_>,
    watch: Option<Watch>,
    language: Option<Language>,
    flags: Config,
) -> Ending {
    let early = (ErrorCode::ServerNotInitialized, "the first request must be `initialize`");
    let Some((id, params)) = refuse_until(input, client, Some("initialize"), early) else {
        return Ending::Abrupt;
    };
    let capabilities = Capabilities::of_client(&params);
    client.respond(id, Ok(capabilities.of_server(identity, language.is_some()).to_string()));
    let scope = Scope::new(identity.name, flags, &capabilities);
    let state = Mutex::new(State::new(language, scope, capabilities.unit));
    let ((news, inbox), asked_settings) = (mpsc::channel(), Mutex::default());
    let (pending, watch) = (Pending::default(), watch.map(Mutex::new));
    let server = Server {
        client,
        identity,
        capabilities,
        pending,
        pulled: Pulled::default(),
        state,
        watch,
        asked_settings,
        news,
    };
    server.configure(&params["initializationOptions"]);

    let Some(shutdown) = server.serve(input, inbox) else { return Ending::Abrupt };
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
    fn serve(&self, input: &mut dyn BufRead, news: Receiver<News>) -> Option<RequestId> {
        let (jobs, queue) = mpsc::channel::<Job>();
        let queue = Mutex::new(queue);
        let next_job = || queue.lock().recv().ok();
        std::thread::scope(|scope| {
            // The threads end as these, and `jobs`, are dropped.
            let (_running, stopped) = mpsc::channel::<()>();
            let _publishing = Stopper(&self.news);
            scope.spawn(|| publisher::publish(self, news));
            for _ in 0..WORKERS {
                scope.spawn(|| std::iter::from_fn(next_job).for_each(|job| job.answer(self)));
            }
            scope.spawn(move || self.poll(&stopped));
            self.dispatch(input, jobs)
        })
    }

    fn dispatch(&self, input: &mut dyn BufRead, jobs: Sender<Job>) -> Option<RequestId> {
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
                    if let Err(Failure(_, why)) = self.notice(&method, params) {
                        self.client.log(Level::Error, &format!("`{method}` is ignored: {why}"));
                    }
                }
                Message::Response(response) => self.follow_response(response),
            }
        }
    }

    fn notice(&self, method: &str, params: Value) -> Result<(), Failure> {
        match method {
            "initialized" => {
                self.watch_files();
                self.follow_settings(&Value::Null);
                self.wake(None);
            }
            "$/cancelRequest" => {
                let id = RequestId::deserialize(&params["id"])?;
                self.client.cancel(&id);
                self.pending.end(&id);
            }
            "textDocument/didOpen" => {
                let lenient::DocumentParams { text_document } = from_value(params)?;
                let path = self.state.lock().open(text_document);
                self.wake(Some(path));
            }
            "textDocument/didChange" => {
                self.pending.wait();
                let path = self.state.lock().change(from_value(params)?)?;
                self.wake(Some(path));
            }
            "textDocument/didClose" => {
                let closed: lenient::DocumentParams = from_value(params)?;
                let path = uri::to_path(&closed.text_document.uri.0);
                self.state.lock().close(&path);
                self.wake(Some(path));
            }
            "textDocument/didSave" => self.reload(),
            "workspace/didChangeWatchedFiles" => self.follow_files(&params)?,
            "workspace/didChangeWorkspaceFolders" => self.follow_folders(&params)?,
            "workspace/didChangeConfiguration" => self.follow_settings(&params),
            _ => {}
        }
        Ok(())
    }

    /// With this server as their source.
    pub(crate) fn signed(
        &self,
        mut diagnostics: Vec<lsp_types::Diagnostic>,
    ) -> Vec<lsp_types::Diagnostic> {
        diagnostics.iter_mut().for_each(|it| it.source = Some(self.identity.name.to_owned()));
        diagnostics
    }

    /// Has the diagnostics brought up to date, first those of the buffer with this path.
    pub(crate) fn wake(&self, buffer: Option<String>) {
        _ = self.news.send(buffer.map_or(News::Other, News::Buffer));
    }
}

/// Ends the publisher when it is dropped, also by a panic.
struct Stopper<'a>(&'a Sender<News>);

impl Drop for Stopper<'_> {
    fn drop(&mut self) {
        _ = self.0.send(News::Stop);
    }
}
