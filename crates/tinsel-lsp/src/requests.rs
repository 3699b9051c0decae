//! A request, from its arrival to its response.

mod handlers;
mod pending;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use lsp_server::{ErrorCode, Request, RequestId};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use self::pending::Patience;
pub(crate) use self::pending::Pending;
use crate::capabilities::Capabilities;
use crate::server::Server;
use crate::service::Service;
use crate::service::document::DocumentService;
use crate::service::grammar::GrammarService;
use crate::state::Content;
use crate::transport::{Failure, to_json};
use crate::{lenient, uri};

/// Gives the result as JSON text.
type Route = fn(&Job, &Server<'_>) -> Result<String, Failure>;

pub(crate) struct Job {
    id: RequestId,
    route: Route,
    params: Value,
    path: String,
    /// That of the document when the request came.
    revision: u64,
    is_cancelled: Arc<AtomicBool>,
}

/// What a handler works with.
struct Context<'a> {
    service: &'a dyn Service,
    capabilities: &'a Capabilities,
    uri: &'a str,
}

fn route(method: &str) -> Option<Route> {
    Some(match method.strip_prefix("textDocument/")? {
        "hover" => |job, server| job.run(server, handlers::hover),
        "definition" => |job, server| job.run(server, handlers::definition),
        "references" => |job, server| job.run(server, handlers::references),
        "prepareRename" => |job, server| job.run(server, handlers::prepare_rename),
        "rename" => |job, server| {
            server.refresh();
            job.run(server, handlers::rename)
        },
        "completion" => |job, server| job.run(server, handlers::completion),
        "documentSymbol" => |job, server| job.run(server, handlers::document_symbols),
        "foldingRange" => |job, server| job.run(server, handlers::folding_ranges),
        "selectionRange" => |job, server| job.run(server, handlers::selection_ranges),
        "inlayHint" => |job, server| job.run(server, handlers::inlay_hints),
        "semanticTokens/full" => |job, server| job.run(server, handlers::all_tokens),
        "semanticTokens/range" => |job, server| job.run(server, handlers::tokens_in_range),
        _ => return None,
    })
}

impl Job {
    pub(crate) fn new(server: &Server<'_>, request: Request) -> Result<Job, Failure> {
        let Request { id, method, params } = request;
        let route = route(&method).ok_or_else(|| match &*method {
            "initialize" => Failure(ErrorCode::InvalidRequest, "already initialized".to_owned()),
            _ => Failure(ErrorCode::MethodNotFound, format!("there is no method `{method}`")),
        })?;
        let document = <lenient::DocumentParams>::deserialize(&params)?.text_document;
        let path = uri::to_path(&document.uri.0);
        let revision = server.state.lock().buffer(&path)?.revision;
        let is_cancelled = server.client.begin(id.clone());
        let is_at_cursor = params.get("position").is_some() || params.get("context").is_some();
        server
            .pending
            .begin(id.clone(), if is_at_cursor { Patience::CURSOR } else { Patience::VIEW });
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

    /// An edit waits for the readers of a snapshot, so the result is serialized after the reading.
    /// If the edit was in another document, the request still makes sense and starts again.
    fn run<P: DeserializeOwned, R: Serialize>(
        &self,
        server: &Server<'_>,
        handler: fn(&Context<'_>, &P) -> Result<R, Failure>,
    ) -> Result<String, Failure> {
        let params = P::deserialize(&self.params)?;
        loop {
            let capture = &server.state.lock().capture();
            let buffer = capture.buffers.get(&self.path).filter(|it| it.revision == self.revision);
            let modified =
                || Failure(ErrorCode::ContentModified, "the text has changed".to_owned());
            let buffer = buffer.ok_or_else(modified)?;
            let handle = |service: &dyn Service| {
                let capabilities = &server.capabilities;
                handler(&Context { service, capabilities, uri: &buffer.uri }, &params)
            };
            let outcome = match &buffer.content {
                Content::Grammar(source) => {
                    GrammarService::new(capture, source).map(|it| handle(&it))
                }
                Content::Document(id) => capture.snapshot.read(|view| {
                    let (document, is_cancelled) = (view.document(*id)?, &*self.is_cancelled);
                    Ok(handle(&DocumentService { capture, view, document, is_cancelled }))
                }),
            };
            match outcome {
                Ok(_) if !server.confirm(capture) => {}
                Ok(result) => return result.map(to_json),
                Err(tinsel::Error::Cancelled) => {}
                Err(error) => return Err(Failure::refusal(error.to_string())),
            }
        }
    }
}
