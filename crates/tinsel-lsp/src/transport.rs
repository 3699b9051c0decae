//! Messages in and out.
//!
//! `lsp_server`'s own reader ends the session at the first malformed message, and trusts the length
//! in a header. This one answers with an error and goes on.

use std::collections::HashMap;
use std::io::{self, BufRead, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, Sender};

use lsp_server::{ErrorCode, Message, RequestId};
use parking_lot::Mutex;
use serde::Serialize;
use serde_json::{Value, json};

use crate::lenient;

const LONGEST_HEADER: u64 = 4096;

/// Why a request has no result.
#[derive(Debug)]
pub(crate) struct Failure(pub(crate) ErrorCode, pub(crate) String);

impl Failure {
    /// The request is well formed, but cannot be carried out.
    pub(crate) fn refusal(message: impl Into<String>) -> Failure {
        Failure(ErrorCode::RequestFailed, message.into())
    }
}

impl From<serde_json::Error> for Failure {
    fn from(error: serde_json::Error) -> Failure {
        Failure(ErrorCode::InvalidParams, error.to_string())
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Level {
    Error = 1,
    Info = 3,
}

/// The way to the client, from any thread. Sending never blocks.
pub(crate) struct Client {
    outbox: Sender<String>,
    /// The requests that await their one response, each with the flag that stops its worker.
    pending: Mutex<HashMap<RequestId, Arc<AtomicBool>>>,
    next_id: AtomicI32,
}

impl Client {
    pub(crate) fn new() -> (Client, Receiver<String>) {
        let (outbox, receiver) = mpsc::channel();
        (Client { outbox, pending: Mutex::default(), next_id: AtomicI32::new(0) }, receiver)
    }

    /// The next well-formed message, or `None` at the end of the input.
    pub(crate) fn receive(&self, input: &mut dyn BufRead) -> Option<Message> {
        loop {
            let body = read_frame(input).ok()??;
            match lenient::parse(&body).map(message) {
                Ok(Ok(message)) => return Some(message),
                Ok(Err((id, failure))) => self.respond(id, Err(failure)),
                Err(error) => {
                    self.respond((), Err(Failure(ErrorCode::ParseError, error.to_string())));
                }
            }
        }
    }

    /// Takes a request on. The flag is raised if the client cancels it.
    pub(crate) fn begin(&self, id: RequestId) -> Arc<AtomicBool> {
        Arc::clone(self.pending.lock().entry(id).or_default())
    }

    /// Responds, unless [`Client::cancel`] has.
    pub(crate) fn finish(&self, id: &RequestId, result: Result<String, Failure>) {
        if self.pending.lock().remove(id).is_some() {
            self.respond(id, result);
        }
    }

    pub(crate) fn cancel(&self, id: &RequestId) {
        if let Some(is_cancelled) = self.pending.lock().remove(id) {
            is_cancelled.store(true, Relaxed);
            self.respond(id, Err(Failure(ErrorCode::RequestCanceled, "cancelled".to_owned())));
        }
    }

    /// A result is JSON text: as a [`Value`], the tokens of a large file would take far more room.
    pub(crate) fn respond(&self, id: impl Serialize, result: Result<String, Failure>) {
        let id = to_json(id);
        self.send(match result {
            Ok(result) => format!(r#"{{"jsonrpc":"2.0","id":{id},"result":{result}}}"#),
            Err(Failure(code, message)) => {
                let error = json!({ "code": code as i32, "message": message });
                format!(r#"{{"jsonrpc":"2.0","id":{id},"error":{error}}}"#)
            }
        });
    }

    pub(crate) fn notify(&self, method: &str, params: impl Serialize) {
        let params = to_json(params);
        self.send(format!(r#"{{"jsonrpc":"2.0","method":"{method}","params":{params}}}"#));
    }

    /// Does not wait for the response, which will have the id that this gives.
    pub(crate) fn request(&self, method: &str, params: Option<Value>) -> RequestId {
        let id = self.next_id.fetch_add(1, Relaxed);
        let mut request = json!({ "jsonrpc": "2.0", "id": id, "method": method });
        if let Some(params) = params {
            request["params"] = params;
        }
        self.send(request.to_string());
        id.into()
    }

    pub(crate) fn show(&self, level: Level, message: &str) {
        self.notify("window/showMessage", json!({ "type": level as u8, "message": message }));
    }

    pub(crate) fn log(&self, level: Level, message: &str) {
        self.notify("window/logMessage", json!({ "type": level as u8, "message": message }));
    }

    fn send(&self, body: String) {
        // If the client has stopped reading, the end of the input follows.
        _ = self.outbox.send(body);
    }
}

pub(crate) fn to_json(value: impl Serialize) -> String {
    serde_json::to_string(&value).expect("the protocol's maps have strings as keys")
}

pub(crate) fn write_all(outbox: Receiver<String>, mut output: impl Write) -> io::Result<()> {
    outbox.into_iter().try_for_each(|body| {
        // In one piece, so that the client wakes once.
        output.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
        output.flush()
    })
}

/// An error comes with the id to respond to.
fn message(value: Value) -> Result<Message, (Value, Failure)> {
    let id = value.get("id").cloned();
    let message = match (&id, value.get("method")) {
        (Some(_), Some(_)) => serde_json::from_value(value).map(Message::Request),
        (None, _) => serde_json::from_value(value).map(Message::Notification),
        (Some(id), None) if value.get("result").or(value.get("error")).is_some() => {
            let id = serde_json::from_value(id.clone()).unwrap_or(RequestId::from(0));
            Ok(Message::Response(lsp_server::Response::new_ok(id, &value["result"])))
        }
        (Some(_), None) => serde_json::from_value(value).map(Message::Request),
    };
    message.map_err(|error| {
        (id.unwrap_or_default(), Failure(ErrorCode::InvalidRequest, error.to_string()))
    })
}

/// Passes over all that is not a header with a length, such as the rest of a miscounted body.
fn read_frame(input: &mut dyn BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.take(LONGEST_HEADER).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(line.trim_ascii()).to_ascii_lowercase();
        if let Some((_, digits)) = line.rsplit_once("content-length:") {
            length = digits.trim().parse::<u64>().ok();
        } else if let Some(length) = length.filter(|_| line.is_empty()) {
            let mut body = Vec::new();
            let read = input.take(length).read_to_end(&mut body)?;
            return Ok((read as u64 == length).then_some(body));
        }
    }
}
