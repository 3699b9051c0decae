//! Who may ask, and what there is to ask for. No request names a path on disk.

use parking_lot::Mutex;
use serde_json::{Value, from_slice};

use crate::http::{Content, Refusal, Request, Status};
use crate::session::Session;

const SCRIPT: &str = "text/javascript";
const PAGE: [(&str, &str, &str); 9] = [
    ("/", "text/html", include_str!("../page/index.html")),
    ("/style.css", "text/css", include_str!("../page/style.css")),
    ("/icon.svg", "image/svg+xml", include_str!("../page/icon.svg")),
    ("/api.js", SCRIPT, include_str!("../page/api.js")),
    ("/dom.js", SCRIPT, include_str!("../page/dom.js")),
    ("/editor.js", SCRIPT, include_str!("../page/editor.js")),
    ("/main.js", SCRIPT, include_str!("../page/main.js")),
    ("/pane.js", SCRIPT, include_str!("../page/pane.js")),
    ("/views.js", SCRIPT, include_str!("../page/views.js")),
];

pub(crate) fn respond(
    request: &mut Request<'_>,
    session: &Mutex<Session>,
) -> Result<Content, Refusal> {
    check_sender(request)?;
    if request.method != "POST" {
        let is_read = matches!(&*request.method, "GET" | "HEAD");
        let file = PAGE.iter().find(|file| is_read && request.path == file.0);
        let &(_, media_type, text) = file.ok_or_else(not_found)?;
        return Ok(Content { media_type, text: text.into() });
    }
    // A form on another site cannot send this type, and a script there would have to ask first.
    let media_type = "application/json";
    if !request.header("content-type").iter().any(|it| it.split(';').next() == Some(media_type)) {
        return Err(Status::UnsupportedMediaType.because("the body must be JSON"));
    }
    let body = request.body()?;
    let answer = call(&request.path, &body, &mut session.lock())?;
    Ok(Content { media_type, text: answer.to_string().into() })
}

/// Another Host means a foreign name that was made to resolve to loopback, and another Origin a
/// foreign page in the same browser. The Host may have any port, since a forwarded one has another
/// number; a page on a different local port is told by its Origin.
fn check_sender(request: &Request<'_>) -> Result<(), Refusal> {
    let is_own = |host: &str| {
        let (name, number) = host.rsplit_once(':').unwrap_or((host, "80"));
        host == "[::1]"
            || matches!(name, "127.0.0.1" | "localhost" | "[::1]") && number.parse::<u16>().is_ok()
    };
    let host = match request.header("host")[..] {
        [host] if is_own(host) => host,
        _ => return Err(Status::Forbidden.because("the Host is not this server")),
    };
    match request.header("origin").iter().all(|it| it.strip_prefix("http://") == Some(host)) {
        true => Ok(()),
        false => Err(Status::Forbidden.because("the Origin is not this page")),
    }
}

fn call(path: &str, body: &[u8], session: &mut Session) -> Result<Value, Refusal> {
    match path {
        "/api/open" => Ok(session.describe()),
        "/api/edit" => session.edit(&from_slice(body)?),
        "/api/highlights" => session.highlights(&from_slice(body)?),
        "/api/tree" => session.tree(&from_slice(body)?),
        "/api/probe" => session.probe(&from_slice(body)?),
        "/api/save" => session.save(&from_slice(body)?),
        _ => Err(not_found()),
    }
}

fn not_found() -> Refusal {
    Status::NotFound.because("there is nothing here")
}

impl From<serde_json::Error> for Refusal {
    fn from(error: serde_json::Error) -> Refusal {
        Status::BadRequest.because(error)
    }
}

impl From<tinsel::Error> for Refusal {
    fn from(error: tinsel::Error) -> Refusal {
        Status::BadRequest.because(error)
    }
}
