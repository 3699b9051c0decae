//! A request, from its arrival to its response.

mod cursor;
mod editing;
mod pending;
mod views;
mod workspace;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use lsp_server::{ErrorCode, Request, RequestId};
use lsp_types::Position;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use tinsel::{DocumentId, Error, Source, View, Workspace};

use self::pending::Patience;
pub(crate) use self::pending::Pending;
use self::workspace::Everything;
pub(crate) use self::workspace::Pulled;
use crate::server::Server;
use crate::service::Service;
use crate::service::document::DocumentService;
use crate::service::grammar::GrammarService;
use crate::state::{Capture, Content, is_grammar};
use crate::transport::{Failure, to_json};
use crate::{lenient, uri};

type Result<T> = std::result::Result<T, Failure>;

/// Gives the result as JSON text.
type Route = fn(&Job, &Server<'_>) -> Result<String>;

pub(crate) struct Job {
    id: RequestId,
    route: Route,
    params: Value,
    /// Empty for a request about the whole workspace.
    path: String,
    /// That of the buffer when the request came, if the file was open.
    revision: Option<u64>,
    is_cancelled: Arc<AtomicBool>,
}

/// What a handler for one file works with.
struct Context<'a> {
    server: &'a Server<'a>,
    capture: &'a Capture,
    service: &'a dyn Service,
    path: &'a str,
}

impl Context<'_> {
    fn offset(&self, position: Position) -> usize {
        self.service.text().offset(position)
    }
}

fn route(method: &str) -> Option<Route> {
    Some(match method.strip_prefix("textDocument/").unwrap_or(method) {
        "workspace/symbol" => |job, server| job.run_on_all(server, workspace::symbols),
        "workspace/diagnostic" => |job, server| job.run_on_all(server, workspace::diagnostics),
        _ if !method.starts_with("textDocument/") => return None,
        "diagnostic" => |job, server| job.run(server, workspace::document_diagnostics),
        "hover" => |job, server| job.run(server, cursor::hover),
        "definition" => |job, server| job.run(server, cursor::definition),
        "references" => |job, server| job.run(server, cursor::references),
        "documentHighlight" => |job, server| job.run(server, cursor::document_highlights),
        "completion" => |job, server| job.run(server, cursor::completion),
        "signatureHelp" => |job, server| job.run(server, cursor::signature_help),
        "prepareRename" => |job, server| job.run(server, editing::prepare_rename),
        "rename" => |job, server| {
            server.refresh();
            job.run(server, editing::rename)
        },
        "codeAction" => |job, server| {
            // Without a filter, the request only looks for a light bulb to show.
            if job.params["context"]["only"].is_array() || job.params["context"]["triggerKind"] == 1
            {
                server.refresh();
            }
            job.run(server, editing::code_actions)
        },
        "documentSymbol" => |job, server| job.run(server, views::document_symbols),
        "foldingRange" => |job, server| job.run(server, views::folding_ranges),
        "selectionRange" => |job, server| job.run(server, views::selection_ranges),
        "inlayHint" => |job, server| job.run(server, views::inlay_hints),
        "semanticTokens/full" => |job, server| job.run(server, views::all_tokens),
        "semanticTokens/range" => |job, server| job.run(server, views::tokens_in_range),
        _ => return None,
    })
}

/// Where the text of a request is.
enum Subject {
    Held(Content),
    /// A file that is neither open nor one that the project would load.
    Stray(Source),
}

impl Job {
    pub(crate) fn new(server: &Server<'_>, request: Request) -> Result<Job> {
        let Request { id, method, params } = request;
        let route = route(&method).ok_or_else(|| match &*method {
            "initialize" => Failure(ErrorCode::InvalidRequest, "already initialized".to_owned()),
            _ => Failure(ErrorCode::MethodNotFound, format!("there is no method `{method}`")),
        })?;
        let path = match method.starts_with("workspace/") {
            true => String::new(),
            false => {
                uri::to_path(&<lenient::DocumentParams>::deserialize(&params)?.text_document.uri.0)
            }
        };
        let revision = server.state.lock().buffer(&path).ok().map(|it| it.revision);
        let is_cancelled = server.client.begin(id.clone());
        // The other requests just start again after an edit.
        if revision.is_some() && method != "textDocument/diagnostic" {
            let is_at_cursor = params.get("position").is_some() || params.get("context").is_some();
            server
                .pending
                .begin(id.clone(), if is_at_cursor { Patience::CURSOR } else { Patience::VIEW });
        }
        let revision = revision.filter(|_| method != "textDocument/diagnostic");
        Ok(Job { id, route, params, path, revision, is_cancelled })
    }

    pub(crate) fn answer(self, server: &Server<'_>) {
        if !self.is_cancelled.load(Relaxed) {
            let result = catch_unwind(AssertUnwindSafe(|| (self.route)(&self, server)));
            let internal = || Failure(ErrorCode::InternalError, "internal error".to_owned());
            server.client.finish(&self.id, result.unwrap_or_else(|_| Err(internal())));
        }
        server.pending.end(&self.id);
    }

    fn run<P: DeserializeOwned, R: Serialize>(
        &self,
        server: &Server<'_>,
        handler: fn(&Context<'_>, &P) -> Result<R>,
    ) -> Result<String> {
        let params = P::deserialize(&self.params)?;
        let is_open = server.state.lock().buffer(&self.path).is_ok();
        if !is_open && Path::new(&self.path).is_absolute() {
            let mut state = server.state.lock();
            if state.refresh_paths(vec![self.path.clone().into()]) {
                server.wake(None);
            }
            state.load(&self.path);
        }
        self.until_current(server, |capture| {
            let handle = |service: &dyn Service| {
                handler(&Context { server, capture, service, path: &self.path }, &params)
            };
            let in_view = |view: View<'_>, id: DocumentId| {
                let (document, is_cancelled) = (view.document(id)?, &*self.is_cancelled);
                Ok(handle(&DocumentService { capture, view, document, is_cancelled }))
            };
            match self.subject(server, capture) {
                Err(failure) => Ok(Err(failure)),
                Ok(Subject::Held(Content::Document(id))) => {
                    capture.snapshot.read(|it| in_view(it, id))
                }
                Ok(Subject::Held(Content::Grammar(source))) => {
                    GrammarService::new(capture, &source).map(|it| handle(&it))
                }
                Ok(Subject::Stray(source)) => {
                    let language =
                        capture.project.as_ref().ok_or(Error::ClosedDocument)?.language();
                    let mut apart = Workspace::new();
                    let id = apart.open(language, source.path(), source.text());
                    in_view(apart.view(), id)
                }
            }
        })
    }

    fn subject(&self, server: &Server<'_>, capture: &Capture) -> Result<Subject> {
        let buffer = capture.buffers.get(&self.path);
        if self.revision.is_some() && self.revision != buffer.map(|it| it.revision) {
            return Err(Failure(ErrorCode::ContentModified, "the text has changed".to_owned()));
        }
        if let Some(buffer) = buffer {
            return Ok(Subject::Held(buffer.content.clone()));
        }
        // A pipe or a device might never end.
        if !Path::new(&self.path).is_absolute() || !Path::new(&self.path).is_file() {
            let why = format!("{} is neither open nor a file", self.path);
            return Err(Failure(ErrorCode::InvalidParams, why));
        }
        match capture.project.as_ref().filter(|it| !is_grammar(it.language(), &self.path)) {
            None => Ok(Subject::Held(Content::Grammar(Source::read(&self.path, None)?))),
            Some(project) => match server.state.lock().find(&self.path) {
                Some(id) => Ok(Subject::Held(Content::Document(id))),
                None => Ok(Subject::Stray(project.read(&self.path)?)),
            },
        }
    }

    fn run_on_all<P: DeserializeOwned, R: Serialize>(
        &self,
        server: &Server<'_>,
        handler: fn(&Everything<'_>, &P) -> Result<R>,
    ) -> Result<String> {
        let (params, is_cancelled) = (P::deserialize(&self.params)?, &*self.is_cancelled);
        self.until_current(server, |capture| {
            let read = |view: View<'_>| {
                Ok(handler(&Everything { server, capture, view, is_cancelled }, &params))
            };
            capture.snapshot.read(read)
        })
    }

    /// An edit waits for the readers of a snapshot, so the result is serialized after the reading.
    /// If the edit was in another document, the request still makes sense and starts again. So it
    /// does once the libraries that it has asked for are loaded.
    fn until_current<R: Serialize>(
        &self,
        server: &Server<'_>,
        attempt: impl Fn(&Capture) -> std::result::Result<Result<R>, Error>,
    ) -> Result<String> {
        loop {
            let capture = &server.state.lock().capture();
            match attempt(capture) {
                Ok(_) if !server.confirm(capture) => {}
                Ok(result) => return result.map(to_json),
                Err(Error::Cancelled) => {}
                Err(error) => return Err(error.into()),
            }
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::refusal(error.to_string())
    }
}
