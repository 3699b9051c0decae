//! A language server in a process of its own, as a client sees it.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

/// In kB, as `ulimit -v` takes it.
const ADDRESS_SPACE: &str = "2000000";

pub(crate) struct Client {
    server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    last_id: i64,
}

impl Client {
    pub(crate) fn start(tinsel: &Path, grammar: &Path, capabilities: Value) -> Result<Client> {
        // Every use of the server also shows that it fits a small address space.
        let mut command = Command::new("sh");
        command.args(["-c", r#"ulimit -v "$0" && exec "$@""#, ADDRESS_SPACE]).arg(tinsel);
        command.arg("lsp").arg(grammar).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn()?;
        let (input, output) = server.stdin.take().zip(server.stdout.take()).context("no pipes")?;
        let mut client = Client { server, input, output: BufReader::new(output), last_id: 0 };
        client.request("initialize", json!({ "capabilities": capabilities }))?;
        client.notify("initialized", json!({}))?;
        Ok(client)
    }

    /// Takes a [`frame`].
    pub(crate) fn send(&mut self, frame: &[u8]) -> Result<()> {
        Ok(self.input.write_all(frame)?)
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) -> Result<()> {
        self.send(&frame(json!({ "method": method, "params": params })))
    }

    /// As version 0.
    pub(crate) fn open(&mut self, uri: &str, text: &str) -> Result<()> {
        let item = json!({ "uri": uri, "languageId": "", "version": 0, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }))
    }

    /// Gives the whole response, with its result or its error.
    pub(crate) fn request(&mut self, method: &str, params: Value) -> Result<Value> {
        let body = self.request_unparsed(method, params)?;
        Ok(serde_json::from_slice(&body)?)
    }

    /// The same as text, so that a timing is not that of this program's reading.
    pub(crate) fn request_unparsed(&mut self, method: &str, params: Value) -> Result<Vec<u8>> {
        self.last_id += 1;
        self.send(&frame(json!({ "id": self.last_id, "method": method, "params": params })))?;
        let start = format!(r#"{{"jsonrpc":"2.0","id":{},"#, self.last_id);
        loop {
            let body = self.receive()?;
            if body.trim_ascii_start().starts_with(start.as_bytes()) {
                return Ok(body);
            }
        }
    }

    pub(crate) fn await_diagnostics(&mut self, version: i64) -> Result<()> {
        loop {
            let message: Value = serde_json::from_slice(&self.receive()?)?;
            if message["method"] == "textDocument/publishDiagnostics"
                && message["params"]["version"] == version
            {
                return Ok(());
            }
        }
    }

    fn receive(&mut self) -> Result<Vec<u8>> {
        let mut header = String::new();
        self.output.read_line(&mut header)?;
        let length =
            header.strip_prefix("Content-Length:").context("the language server has ended")?;
        // The blank line after the header is white space to JSON.
        let mut body = vec![0; length.trim().parse::<usize>()? + "\r\n".len()];
        self.output.read_exact(&mut body)?;
        Ok(body)
    }

    pub(crate) fn stop(mut self) -> Result<()> {
        self.request("shutdown", Value::Null)?;
        self.notify("exit", Value::Null)?;
        ensure!(self.server.wait()?.success(), "the language server failed");
        Ok(())
    }
}

pub(crate) fn frame(mut message: Value) -> Vec<u8> {
    message["jsonrpc"] = "2.0".into();
    let body = message.to_string();
    format!("Content-Length: {}\r\n\r\n{body}", body.len()).into_bytes()
}

/// In UTF-16, for a text whose lines end in LF.
pub(crate) fn position(text: &str, offset: usize) -> Value {
    let (before, line) = (&text[..offset], text[..offset].rsplit('\n').next().unwrap_or_default());
    json!({ "line": before.matches('\n').count(), "character": line.encode_utf16().count() })
}
