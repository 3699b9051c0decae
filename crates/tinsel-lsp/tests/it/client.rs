//! A client that talks to a server on another thread, through pipes.

use std::collections::{HashMap, VecDeque};
use std::io::{BufRead, BufReader, PipeWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::thread::JoinHandle;
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;
use tinsel_lsp::Ending;

/// Marks the cursor in a text.
pub(crate) const CURSOR: &str = "$0";

pub(crate) fn language(name: &str) -> PathBuf {
    let repository = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap();
    repository.join(format!("test-data/languages/{name}/{name}.ag"))
}

/// A folder with these files. Its name needs escapes in a URI.
pub(crate) fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::Builder::new().prefix("my földer").tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

pub(crate) struct Client {
    pub(crate) folder: TempDir,
    /// The result of `initialize`.
    pub(crate) hello: Value,
    input: PipeWriter,
    output: Receiver<Value>,
    /// What came while something else was awaited.
    backlog: VecDeque<Value>,
    server: JoinHandle<Ending>,
    versions: HashMap<String, i64>,
    last_id: i64,
}

impl Client {
    pub(crate) fn of(name: &str) -> Client {
        Client::start(Some(&language(name)), folder(&[]))
    }

    pub(crate) fn of_text(grammar: &str) -> Client {
        let folder = folder(&[("main.ag", grammar)]);
        Client::start(Some(&folder.path().join("main.ag")), folder)
    }

    pub(crate) fn start(grammar: Option<&Path>, folder: TempDir) -> Client {
        Client::connect(grammar, folder).initialize(json!({
            "textDocument": {
                "hover": { "contentFormat": ["markdown"] },
                "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
            },
            "workspace": { "semanticTokens": { "refreshSupport": true } },
        }))
    }

    pub(crate) fn connect(grammar: Option<&Path>, folder: TempDir) -> Client {
        let (server_input, input) = std::io::pipe().unwrap();
        let (from_server, server_output) = std::io::pipe().unwrap();
        let grammar = grammar.map(Path::to_owned);
        let server = std::thread::spawn(move || {
            tinsel_lsp::serve(
                grammar.as_deref(),
                Default::default(),
                BufReader::new(server_input),
                server_output,
            )
            .unwrap()
        });
        let (sender, output) = mpsc::channel();
        let mut from_server = BufReader::new(from_server);
        std::thread::spawn(move || {
            std::iter::from_fn(|| read(&mut from_server)).try_for_each(|it| sender.send(it).ok())
        });
        let (backlog, versions) = Default::default();
        Client { folder, hello: Value::Null, input, output, backlog, server, versions, last_id: 0 }
    }

    pub(crate) fn initialize(mut self, capabilities: Value) -> Client {
        let params = json!({ "rootUri": self.uri(""), "capabilities": capabilities });
        self.hello = self.request("initialize", params)["result"].take();
        self.notify("initialized", json!({}));
        self
    }

    pub(crate) fn uri(&self, name: &str) -> String {
        let path = self.folder.path().join(name).to_str().unwrap().replace('\\', "/");
        format!("file:///{}", path.trim_start_matches('/'))
            .replace(' ', "%20")
            .replace('ö', "%C3%B6")
    }

    pub(crate) fn send_raw(&mut self, body: &str) {
        write!(self.input, "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) {
        self.send_raw(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// Does not wait for the response.
    pub(crate) fn begin(&mut self, method: &str, params: Value) -> i64 {
        self.last_id += 1;
        let id = self.last_id;
        self.send_raw(
            &json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params }).to_string(),
        );
        id
    }

    pub(crate) fn wait(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(index) = self.backlog.iter().position(&is_wanted) {
                return self.backlog.remove(index).unwrap();
            }
            let next = self.output.recv_timeout(Duration::from_secs(30));
            self.backlog.push_back(next.unwrap_or_else(|_| panic!("only {:#?}", self.backlog)));
        }
    }

    pub(crate) fn response(&mut self, id: i64) -> Value {
        self.wait(|it| it["id"] == id && it.get("method").is_none())
    }

    pub(crate) fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.begin(method, params);
        self.response(id)
    }

    /// The result of a request about a document, or else the message of its error.
    pub(crate) fn ask(&mut self, method: &str, name: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": self.uri(name) });
        let response = self.request(&format!("textDocument/{method}"), params);
        response.get("result").unwrap_or(&response["error"]["message"]).clone()
    }

    /// Gives the parameters that name the place of the [`CURSOR`].
    pub(crate) fn open(&mut self, name: &str, text: &str) -> Value {
        let version = self.next_version(name);
        let item =
            json!({ "uri": self.uri(name), "version": version, "text": text.replace(CURSOR, "") });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
        json!({ "position": position(text, text.find(CURSOR).unwrap_or(0)) })
    }

    pub(crate) fn change(&mut self, name: &str, changes: Value) {
        let document = json!({ "uri": self.uri(name), "version": self.next_version(name) });
        let params = json!({ "textDocument": document, "contentChanges": changes });
        self.notify("textDocument/didChange", params);
    }

    /// Sends `didClose` or `didSave`.
    pub(crate) fn did(&mut self, what: &str, name: &str) {
        let params = json!({ "textDocument": { "uri": self.uri(name) } });
        self.notify(&format!("textDocument/did{what}"), params);
    }

    fn next_version(&mut self, name: &str) -> i64 {
        *self.versions.entry(name.to_owned()).and_modify(|it| *it += 1).or_insert(1)
    }

    /// The next diagnostics of the latest version, a line for each.
    pub(crate) fn diagnostics(&mut self, name: &str) -> String {
        let (uri, version) = (self.uri(name), self.versions.get(name).copied());
        let published = self.wait(|it| {
            it["params"]["uri"] == uri
                && it["params"].get("version").is_none_or(|it| it.as_i64() == version)
        });
        lines(&published["params"]["diagnostics"], |it| {
            let notes = lines(&it["relatedInformation"], |note| {
                format!("  {} {}", self.place(&note["location"]), string(&note["message"]))
            });
            let (code, message) = (string(&it["code"]), string(&it["message"]));
            format!("{} {code}: {message}\n{notes}", span(&it["range"])).trim_end().to_owned()
        })
    }

    /// Waits until the diagnostics are these. Others may come first.
    pub(crate) fn await_diagnostics(&mut self, name: &str, wanted: &str) {
        while self.diagnostics(name).trim_end() != wanted {}
    }

    pub(crate) fn place(&self, location: &Value) -> String {
        format!(
            "{}:{}",
            string(&location["uri"]).replace(&self.uri(""), ""),
            span(&location["range"])
        )
    }

    /// Gives how the server ended, and all that it sent but was not awaited.
    pub(crate) fn exit(mut self) -> (Ending, Vec<Value>) {
        self.notify("exit", Value::Null);
        (self.server.join().unwrap(), self.backlog.into_iter().chain(self.output).collect())
    }
}

fn read(from: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    from.read_line(&mut header).ok()?;
    let length: u64 = header.strip_prefix("Content-Length: ")?.trim().parse().unwrap();
    Some(serde_json::from_reader(Read::take(from, length + 2)).unwrap())
}

/// In UTF-16, worked out apart from the server's arithmetic.
pub(crate) fn position(text: &str, offset: usize) -> Value {
    let before = text[..offset].replace("\r\n", "\n");
    let lines: Vec<_> = before.split(['\n', '\r']).collect();
    json!({ "line": lines.len() - 1, "character": lines[lines.len() - 1].encode_utf16().count() })
}

pub(crate) fn range(start: (u32, u32), end: (u32, u32)) -> Value {
    let position = |(line, character)| json!({ "line": line, "character": character });
    json!({ "start": position(start), "end": position(end) })
}

pub(crate) fn span(range: &Value) -> String {
    let position = |it: &Value| format!("{}:{}", it["line"], it["character"]);
    format!("{}-{}", position(&range["start"]), position(&range["end"]))
}

pub(crate) fn string(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is no string"))
}

pub(crate) fn lines(array: &Value, show: impl Fn(&Value) -> String) -> String {
    array.as_array().into_iter().flatten().map(|it| show(it) + "\n").collect()
}
