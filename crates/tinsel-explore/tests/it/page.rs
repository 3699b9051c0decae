//! Stands in for the page, against a server of its own.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::PathBuf;

use serde_json::{Value, json};
use tempfile::TempDir;
use tinsel::project::{Disk, Options, Project};
use tinsel::{Language, Source};
use tinsel_explore::Explorer;

pub(crate) const INPUT: usize = 0;
pub(crate) const GRAMMAR: usize = 1;

const SUM: &str = r#"grammar Sum;
skip SPACE = /[\s𐐷]+/;
token NUM = /[0-9]+/;
syn val: Int on Sum, Term;
Sum = terms:Term* { val = terms.val.sum(); };
Term = NUM as Number {
  val = int(NUM.text);
  warn zero: val != 0 else "nothing is added";
};
"#;

pub(crate) struct Page {
    pub(crate) address: SocketAddr,
    folder: TempDir,
    version: u64,
}

impl Page {
    pub(crate) fn open(input: impl AsRef<[u8]>) -> Page {
        let folder = tempfile::tempdir().unwrap();
        let (grammar, file) = (folder.path().join("sum.ag"), folder.path().join("input"));
        std::fs::write(&grammar, SUM).unwrap();
        std::fs::write(&file, input).unwrap();
        let inputs = [Source::read(file, None).unwrap()];
        let language = Language::from_path(grammar).unwrap();
        let project = Project::new(&language, Disk, Options::default()).unwrap();
        let explorer = Explorer::bind(&project, &inputs, 0).unwrap();
        let page = Page { address: explorer.address(), folder, version: 0 };
        std::thread::spawn(move || explorer.serve());
        page.call("open", json!({}));
        page
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Gives the status and the body. `PORT` in the head stands for the server's.
    pub(crate) fn send(&self, head: &str, body: &str) -> (u16, String) {
        let head = head.replace("PORT", &self.address.port().to_string()).replace('\n', "\r\n");
        self.send_bytes(format!("{head}\r\n\r\n{body}").as_bytes())
    }

    pub(crate) fn send_bytes(&self, request: &[u8]) -> (u16, String) {
        let mut stream = TcpStream::connect(self.address).unwrap();
        stream.write_all(request).unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        (response[9..12].parse().unwrap(), response.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    /// The answer, or the text of a refusal.
    pub(crate) fn call(&self, name: &str, question: Value) -> Value {
        let body = question.to_string();
        let head = format!(
            "POST /api/{name} HTTP/1.1\nHost: 127.0.0.1:PORT\nContent-Type: application/json\n\
             Content-Length: {}",
            body.len()
        );
        match self.send(&head, &body) {
            (200, answer) => serde_json::from_str(&answer).unwrap(),
            (status, reason) => format!("{status} {reason}").into(),
        }
    }

    pub(crate) fn edit(
        &mut self,
        file: usize,
        from: [usize; 2],
        to: [usize; 2],
        text: &str,
    ) -> Value {
        let edit =
            json!({ "version": self.version, "file": file, "from": from, "to": to, "text": text });
        self.version += 1;
        self.call("edit", edit)
    }

    pub(crate) fn probe(&self, at: [usize; 2], steps: &[usize]) -> Value {
        self.call("probe", json!({ "file": INPUT, "at": at, "attribute": "val", "steps": steps }))
    }

    /// Gives why files were not written.
    pub(crate) fn save(&self) -> String {
        let failures = self.call("save", json!({ "version": self.version }));
        lines(&failures, |it| text(&it["message"]).split_once(": ").unwrap().1.to_owned())
    }
}

pub(crate) fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is no string"))
}

pub(crate) fn lines(array: &Value, show: impl Fn(&Value) -> String) -> String {
    let array = array.as_array().unwrap_or_else(|| panic!("{array} is no array"));
    array.iter().map(|it| show(it) + "\n").collect()
}

pub(crate) fn diagnostics(report: &Value) -> String {
    lines(&report["diagnostics"], |it| format!("{} {}", it["place"], text(&it["message"])))
}
