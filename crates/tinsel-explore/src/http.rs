//! As much of HTTP/1.1 as one page needs: a request to a connection, bounded in size and in time.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

const LARGEST_HEAD: u64 = 64 << 10;
const MOST_HEADERS: usize = 128;
const LARGEST_BODY: u64 = 16 << 20;
const PATIENCE: Duration = Duration::from_secs(10);

/// The page runs its own scripts alone, and no other page may frame it or read it.
const GUARDS: &str = "Content-Security-Policy: default-src 'none'; script-src 'self'; \
    style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; \
    frame-ancestors 'none'\r\n\
    Cross-Origin-Resource-Policy: same-origin\r\n\
    X-Content-Type-Options: nosniff\r\n\
    Cache-Control: no-store\r\n";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Ok = 200,
    BadRequest = 400,
    Forbidden = 403,
    NotFound = 404,
    Conflict = 409,
    ContentTooLarge = 413,
    UnsupportedMediaType = 415,
    InternalServerError = 500,
}

/// Why a request is not carried out, for the user to read.
pub(crate) struct Refusal(pub(crate) Status, pub(crate) String);

impl Status {
    pub(crate) fn because(self, reason: impl ToString) -> Refusal {
        Refusal(self, reason.to_string())
    }
}

pub(crate) struct Content {
    pub(crate) media_type: &'static str,
    pub(crate) text: Cow<'static, str>,
}

pub(crate) struct Request<'a> {
    pub(crate) method: String,
    /// Without the query.
    pub(crate) path: String,
    headers: Vec<(String, String)>,
    rest: &'a mut dyn BufRead,
}

impl<'a> Request<'a> {
    fn read(stream: &'a mut dyn BufRead) -> Result<Request<'a>, Refusal> {
        let malformed =
            || Status::BadRequest.because("the request is malformed, or its head too long");
        let (mut head, mut limited) = (Vec::new(), stream.take(LARGEST_HEAD));
        while !head.ends_with(b"\n\r\n") && !head.ends_with(b"\n\n") {
            if !limited.read_until(b'\n', &mut head).is_ok_and(|count| count > 0) {
                return Err(malformed());
            }
        }
        let mut headers = [httparse::EMPTY_HEADER; MOST_HEADERS];
        let mut parsed = httparse::Request::new(&mut headers);
        let (Ok(httparse::Status::Complete(_)), Some(method), Some(target)) =
            (parsed.parse(&head), parsed.method, parsed.path)
        else {
            return Err(malformed());
        };
        // Cookies of other local servers come along, in any encoding.
        let headers = parsed.headers.iter().map(|header| {
            (header.name.to_ascii_lowercase(), String::from_utf8_lossy(header.value).into_owned())
        });
        let path = target.split('?').next().unwrap_or_default().to_owned();
        Ok(Request { method: method.to_owned(), path, headers: headers.collect(), rest: stream })
    }

    /// The values of a header, named in lower case.
    pub(crate) fn header(&self, name: &str) -> Vec<&str> {
        self.headers.iter().filter(|it| it.0 == name).map(|it| it.1.as_str()).collect()
    }

    pub(crate) fn body(&mut self) -> Result<Vec<u8>, Refusal> {
        let length = self.header("content-length").first().and_then(|it| it.parse::<u64>().ok());
        let length = length.ok_or_else(|| Status::BadRequest.because("the body has no length"))?;
        if length > LARGEST_BODY {
            let limit = LARGEST_BODY >> 20;
            return Err(Status::ContentTooLarge.because(format!("a request may have {limit} MiB")));
        }
        let mut body = Vec::new();
        self.rest
            .take(length)
            .read_to_end(&mut body)
            .map_err(|it| Status::BadRequest.because(it))?;
        Ok(body)
    }
}

/// Reads one request, and writes its response.
pub(crate) fn exchange(
    mut stream: &TcpStream,
    respond: impl FnOnce(&mut Request<'_>) -> Result<Content, Refusal>,
) {
    let mut reader = BufReader::new(Timed { stream, deadline: Instant::now() + PATIENCE });
    // A browser opens connections ahead of need, and would take a refusal for its next response.
    if !reader.fill_buf().is_ok_and(|start| !start.is_empty()) {
        return;
    }
    let mut wants_body = true;
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        let mut request = Request::read(&mut reader)?;
        wants_body = request.method != "HEAD";
        respond(&mut request)
    }));
    let outcome =
        outcome.unwrap_or_else(|_| Err(Status::InternalServerError.because("internal error")));
    let (status, Content { media_type, text }) = match outcome {
        Ok(content) => (Status::Ok, content),
        Err(Refusal(status, why)) => {
            (status, Content { media_type: "text/plain", text: why.into() })
        }
    };
    let body = if wants_body { &*text } else { "" };
    let response = format!(
        "HTTP/1.1 {} {status:?}\r\nContent-Type: {media_type}; charset=utf-8\r\n\
         Content-Length: {}\r\nConnection: close\r\n{GUARDS}\r\n{body}",
        status as u16,
        text.len(),
    );
    _ = stream.set_write_timeout(Some(PATIENCE));
    _ = stream.write_all(response.as_bytes());
    // Closing with a body unread would reset the connection, and lose the response.
    _ = stream.shutdown(Shutdown::Write);
    _ = io::copy(&mut reader, &mut io::sink());
}

/// Fails after a deadline, however the bytes trickle in.
struct Timed<'a> {
    stream: &'a TcpStream,
    deadline: Instant,
}

impl Read for Timed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // A timeout of zero is itself an error.
        self.stream
            .set_read_timeout(Some(self.deadline.saturating_duration_since(Instant::now())))?;
        self.stream.read(buffer)
    }
}
