//! Files and folders come, go, move and get linked under a running server and under `--watch`.
//! After each step, both must come to show what a new `tinsel check` does.
#![cfg(unix)]

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::Child;
use std::sync::mpsc::{self, Receiver};

use fastrand::Rng;
use serde_json::{Value, json};

use crate::folder::Folder;
use crate::watch::{PATIENCE, Watch};

const STEPS: usize = 25;

/// Its messages tell which document each path leads to, what is in that, and which are members.
const GRAMMAR: &str = r#"grammar Paths;
extensions "p";
skip SPACE = /\s+/;
token PATH = /[a-z.\/]+/;
setting mark: Int = 0;
syn size: Int on File;
File = links:Link* { size = links.len(); };
Link
  = PATH {
      let other = document(PATH.text);
      check lost: other != None else "no {PATH.text}";
      warn found: other == None else "{path(other?)} has {other?.size} {mark}" note "here" at other;
    }
  | "!" { warn all: false else "{documents().map(it => path(it))}"; }
  ;
"#;

const FOLDERS: [&str; 6] = ["in", "in/x", "in/y", "in/x/z", "lib", "lib/x"];
const FILES: [&str; 3] = ["a.p", "b.p", "c.p"];
const WAYS: [&str; 7] = ["", "", "x/", "y/", "../", "../lib/", "x/z/"];

/// The file, line, severity and message of each diagnostic, and the file and line of its note.
type Shown = BTreeSet<String>;

fn of_check(result: &Value) -> Shown {
    let line = |it: &Value| {
        let note = it["notes"]
            .get(0)
            .map(|it| (it["file"].as_str().unwrap(), it["line"].as_u64().unwrap()));
        describe(
            it["file"].as_str().unwrap(),
            it["line"].as_u64().unwrap(),
            it["severity"] == "error",
            &it["message"],
            note,
        )
    };
    result["diagnostics"].as_array().unwrap().iter().map(line).collect()
}

fn describe(
    file: &str,
    line: u64,
    is_error: bool,
    message: &Value,
    note: Option<(&str, u64)>,
) -> String {
    format!("{file}:{line} {is_error} {message} {note:?}")
}

struct Server {
    child: Child,
    messages: Receiver<Value>,
    /// By path.
    published: BTreeMap<String, Shown>,
}

impl Server {
    fn start(folder: &Folder, root: &Path) -> Server {
        let mut child = folder.command("lsp paths.ag").spawn().unwrap();
        let mut output = BufReader::new(child.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        std::thread::spawn(move || -> Option<()> {
            loop {
                let mut header = String::new();
                output.read_line(&mut header).ok()?;
                let length: usize = header.strip_prefix("Content-Length:")?.trim().parse().ok()?;
                let mut body = vec![0; "\r\n".len() + length];
                output.read_exact(&mut body).ok()?;
                sender.send(serde_json::from_slice(&body).unwrap()).ok()?;
            }
        });
        let mut server = Server { child, messages, published: BTreeMap::new() };
        let params = json!({ "rootUri": uri(root), "capabilities": {} });
        server.send(json!({ "id": 0, "method": "initialize", "params": params }));
        server.notify("initialized", json!({}));
        server
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        let (input, body) = (self.child.stdin.as_mut().unwrap(), message.to_string());
        write!(input, "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }

    fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "method": method, "params": params }));
    }

    fn shown(&self) -> Shown {
        self.published.values().flatten().cloned().collect()
    }

    /// Gives what it shows when that is `wanted`, or has stayed something else for too long.
    fn settle(&mut self, wanted: &Shown) -> Shown {
        let path =
            |it: &Value| it["uri"].as_str().unwrap().strip_prefix("file://").unwrap().to_owned();
        let line = |it: &Value| it["range"]["start"]["line"].as_u64().unwrap() + 1;
        loop {
            let is_right = self.shown() == *wanted;
            let next = if is_right {
                self.messages.try_recv().ok()
            } else {
                self.messages.recv_timeout(PATIENCE).ok()
            };
            let Some(message) = next else { return self.shown() };
            if let Some(all) = message["params"]["diagnostics"].as_array() {
                let file = path(&message["params"]);
                let one = |it: &Value| {
                    let note = it["relatedInformation"]
                        .get(0)
                        .map(|it| (path(&it["location"]), line(&it["location"])));
                    let note = note.as_ref().map(|(file, line)| (&**file, *line));
                    describe(&file, line(it), it["severity"] == 1, &it["message"], note)
                };
                self.published.insert(file.clone(), all.iter().map(one).collect());
            }
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

fn uri(path: &Path) -> String {
    format!("file://{}", path.display())
}

struct Mischief {
    rng: Rng,
    top: PathBuf,
}

impl Mischief {
    fn pick<'a>(&mut self, all: &[&'a str]) -> &'a str {
        all[self.rng.usize(..all.len())]
    }

    fn folder(&mut self) -> PathBuf {
        let name = self.pick(&FOLDERS);
        self.top.join(name)
    }

    /// Never the project's own folder.
    fn inner_folder(&mut self) -> PathBuf {
        let name = self.pick(&FOLDERS[1..]);
        self.top.join(name)
    }

    fn file(&mut self) -> PathBuf {
        let folder = self.folder();
        _ = fs::create_dir_all(&folder);
        folder.join(self.pick(&FILES))
    }

    fn text(&mut self) -> String {
        let line = |this: &mut Self| match this.rng.u8(..8) {
            0 => "!\n".to_owned(),
            1 => "\n".to_owned(),
            _ => format!("{}{}\n", this.pick(&WAYS), this.pick(&FILES)),
        };
        (0..self.rng.usize(..5)).map(|_| line(self)).collect()
    }

    fn project_file(&mut self) -> String {
        let roots = self.pick(&["", "'../lib'", "'x', '../lib/x'"]);
        let (exclude, level) =
            (self.pick(&["", "'y/'", "'c.p'"]), self.pick(&["error", "warning"]));
        let mark = self.rng.u8(..2);
        format!(
            "version = 1\nroots = [{roots}]\nexclude = [{exclude}]\nsettings.mark = {mark}\nseverity.lost = '{level}'"
        )
    }

    /// Gives what it did, and the paths that an editor might report. Many a step fails, and does nothing.
    fn step(&mut self, server: &mut Server) -> (&'static str, Vec<PathBuf>) {
        let (file, other, text) = (self.file(), self.file(), self.text());
        let (folder, second) = (self.inner_folder(), self.inner_folder());
        let (what, paths, done) = match self.rng.u8(..14) {
            0..=2 => ("write", vec![file.clone()], fs::write(file, text)),
            3 => {
                let swap = self.top.join("swap");
                (
                    "save",
                    vec![file.clone()],
                    fs::write(&swap, text).and_then(|()| fs::rename(swap, file)),
                )
            }
            4 => ("delete", vec![file.clone()], fs::remove_file(file)),
            5 => ("move", vec![file.clone(), other.clone()], fs::rename(file, other)),
            6 => {
                _ = fs::remove_file(&other);
                let link =
                    if self.rng.u8(..3) == 0 { fs::hard_link } else { std::os::unix::fs::symlink };
                ("link", vec![other.clone()], link(file, other))
            }
            7 => {
                _ = fs::remove_dir_all(&second);
                ("move a folder", vec![folder.clone(), second.clone()], fs::rename(folder, second))
            }
            8 => {
                _ = fs::remove_dir_all(&second);
                ("link a folder", vec![second.clone()], std::os::unix::fs::symlink(folder, second))
            }
            9 => ("delete a folder", vec![folder.clone()], fs::remove_dir_all(folder)),
            10 => {
                let path = self.folder().join(".gitignore");
                (
                    "ignore",
                    vec![path.clone()],
                    fs::write(path, self.pick(&["", "b.p", "x/", "*.p\n!a.p"])),
                )
            }
            11 => {
                let path = self.top.join("in/tinsel.toml");
                ("configure", vec![path.clone()], fs::write(path, self.project_file()))
            }
            12 => {
                let old = self.top.with_extension(self.rng.u64(..).to_string());
                fs::rename(&self.top, &old).unwrap();
                fs::create_dir_all(self.top.join("in")).unwrap();
                _ = fs::rename(old.join("in/x"), self.top.join("in/y"));
                _ = fs::rename(old.join("lib"), self.top.join("lib"));
                ("replace the folder above", Vec::new(), fs::write(self.top.join("in/a.p"), text))
            }
            _ => {
                let item = json!({ "uri": uri(&file), "version": 1, "text": self.text() });
                server.notify("textDocument/didOpen", json!({ "textDocument": item }));
                let done = fs::write(&file, text);
                server.notify("textDocument/didClose", json!({ "textDocument": item }));
                ("open and close", vec![file], done)
            }
        };
        (if done.is_ok() { what } else { "fail" }, paths)
    }
}

fn follow(seed: u64) {
    let folder = Folder::with(&[("paths.ag", GRAMMAR)]);
    let top = folder.path("").canonicalize().unwrap().join("top");
    let mut mischief = Mischief { rng: Rng::with_seed(seed), top: top.clone() };
    for _ in 0..12 {
        fs::write(mischief.file(), mischief.text()).unwrap();
    }
    let input = top.join("in");
    fs::create_dir_all(&input).unwrap();
    // From a folder that holds none of the files, all three name them alike.
    let elsewhere = Folder::with(&[("paths.ag", GRAMMAR)]);
    let arguments = format!("paths.ag {}", input.display());
    let (watch, mut server) =
        (Watch::start(&elsewhere, &arguments), Server::start(&elsewhere, &input));
    let (mut watched, mut log) = (Value::Null, Vec::new());
    for _ in 0..STEPS {
        let fresh = elsewhere.run(&format!("check {arguments} --format json")).json();
        let wanted = of_check(&fresh);
        let parts = |it: &Value| (it["diagnostics"].clone(), it["failures"].clone());
        watched = watch.settle(watched, |it| parts(it) == parts(&fresh));
        assert_eq!(parts(&watched), parts(&fresh), "--watch, seed {seed}, after {log:#?}");
        assert_eq!(server.settle(&wanted), wanted, "the server, seed {seed}, after {log:#?}");

        let (what, paths) = mischief.step(&mut server);
        // Some editors report changes, and some do not.
        if mischief.rng.bool() {
            let changes =
                Vec::from_iter(paths.iter().map(|it| json!({ "uri": uri(it), "type": 2 })));
            server.notify("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
        }
        log.push(format!("{what} {paths:?}"));
    }
}

#[test]
fn a_server_and_watch_agree_with_check_after_each_change() {
    let seeds = std::env::var("TINSEL_SEEDS").unwrap_or_else(|_| "0..3".to_owned());
    let (first, end) = seeds.split_once("..").expect("TINSEL_SEEDS is a range, as in 0..10");
    let seeds = Vec::from_iter(first.parse::<u64>().unwrap()..end.parse().unwrap());
    // They mostly wait for the next poll.
    for some in seeds.chunks(8) {
        std::thread::scope(|scope| {
            some.iter().for_each(|&seed| _ = scope.spawn(move || follow(seed)))
        });
    }
}
