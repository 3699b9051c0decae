//! Typing in a project of many files.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::Bench;
use super::report::Report;
use super::script::Script;
use crate::lsp_client::{Client, frame};
use crate::process::{self, median, percentile};
use crate::{project, workloads};

const DESCRIPTOR: &str = "google/protobuf/descriptor.proto";
const PROTOBUF_FILES: usize = 1000;
/// The sizes of the projects of unrelated files that are compared.
const FEW_AND_MANY: [usize; 2] = [10, 10_000];
const MODULE: &str = "export fn twice(n) {\n  return n + 1;\n}\n";
const KEYS: usize = 100;

pub(super) fn run(bench: &Bench, report: &mut Report) -> Result<()> {
    protobuf(bench, report)?;
    unrelated(bench, report)
}

/// Replaces a folder, and gives it with the paths of its files.
fn write_all(
    bench: &Bench,
    name: &str,
    files: &[(String, String)],
) -> Result<(PathBuf, Vec<PathBuf>)> {
    let folder = bench.folder.join(name);
    _ = fs::remove_dir_all(&folder);
    let paths = Vec::from_iter(files.iter().map(|(path, _)| folder.join(path)));
    for (path, (_, text)) in paths.iter().zip(files) {
        fs::create_dir_all(path.parent().context("no folder")?)?;
        fs::write(path, text)?;
    }
    Ok((folder, paths))
}

fn protobuf(bench: &Bench, report: &mut Report) -> Result<()> {
    let descriptor = fs::read_to_string(project::protobuf_include()?.join(DESCRIPTOR))?;
    let mut files = vec![(DESCRIPTOR.to_owned(), descriptor)];
    files.extend(workloads::protobuf::files(PROTOBUF_FILES - 1));
    let ((root, paths), grammar) =
        (write_all(bench, "protobuf", &files)?, project::grammar("protobuf"));

    let mut check = bench.tinsel("check", &grammar);
    check.args(["-j1", "--format", "json", "-I"]).args([&root, &root]);
    ensure!(
        process::measure(&mut check)?.output.trim() == r#"{"diagnostics":[]}"#,
        "the workload has errors"
    );
    let [(scratch, _)] = process::medians([check], 5)?;

    let in_descriptor =
        ["  optional CType ctype", "  optional string java_package", "  optional int32 number = 3"];
    let in_leaf = ["  string id", "  repeated int64", "  oneof value"];
    let cases = [("a leaf", paths.len() - 1, in_leaf), ("`descriptor.proto`", 0, in_descriptor)];
    for (name, index, lines) in cases {
        let mut script = Script::new(&paths[index])?;
        for (number, line) in (900..).zip(lines) {
            let start = script.find(0, line)?;
            script.replace(start..start, "\n");
            script.type_in(start, &format!("  repeated string extra{number} = {number};"));
        }
        let play = || {
            let mut replay = bench.tinsel("replay", &grammar);
            replay.arg("-I").arg(&root);
            paths.iter().for_each(|it| _ = replay.arg("--with").arg(it));
            script.replay_by(bench, replay)
        };
        // A key's better time counts, which removes the machine's hiccups but not the engine's.
        let (first, second) = (play()?, play()?);
        ensure!(first.diagnostics.last() == Some(&0), "the typed fields have errors");
        let keys =
            Vec::from_iter(first.edit_ms.iter().zip(&second.edit_ms).map(|(a, b)| a.min(*b)));
        let case = format!("type fields in {name} of 1,000 protobuf files, against checking them");
        report.ratio(&format!("{case}: median"), (median(&keys), scratch, "ms"), 1.0 / 200.0);
        report.ratio("its 99th percentile", (percentile(&keys, 99), scratch, "ms"), 0.1);
        report.ratio("its worst key", (percentile(&keys, 100), scratch, "ms"), 1.0);
    }
    Ok(())
}

fn unrelated(bench: &Bench, report: &mut Report) -> Result<()> {
    let grammar = project::grammar("modules");
    let (mut watched, mut served) = (Vec::new(), Vec::new());
    for count in FEW_AND_MANY {
        let file = |index: usize| (format!("d{}/m{index}.mod", index / 100), MODULE.to_owned());
        let (root, paths) = write_all(bench, "unrelated", &Vec::from_iter((0..count).map(file)))?;
        served.push(in_server(bench, &grammar, &root, &paths[0])?);
        watched.push(under_watch(bench, &grammar, &root, &paths[0])?);
    }
    for (name, keys) in [("`check --watch`", watched), ("the server", served)] {
        let case = format!("a key in one of 10,000 unrelated files against one of 10, in {name}");
        report.ratio(&case, (median(&keys[1]), median(&keys[0]), "ms"), 2.0);
    }
    Ok(())
}

/// Every other key brings an error, and the next takes it away.
fn letter(key: usize) -> &'static str {
    ["x", "1"][key % 2]
}

/// The `ms` that `--watch` reports for each save.
fn under_watch(bench: &Bench, grammar: &Path, root: &Path, file: &Path) -> Result<Vec<f64>> {
    let mut command = bench.tinsel("check", grammar);
    let mut child =
        command.arg(root).args(["--watch", "--format", "json"]).stdout(Stdio::piped()).spawn()?;
    let mut lines = BufReader::new(child.stdout.take().context("no pipe")?).lines();
    let mut next = |errors: usize| loop {
        let line: Value = serde_json::from_str(&lines.next().context("`--watch` has ended")??)?;
        if line["diagnostics"].as_array().is_some_and(|it| it.len() == errors) {
            return line["ms"].as_f64().context("no ms");
        }
    };
    let keys = next(0).and_then(|_| {
        let save = |key| {
            fs::write(file, MODULE.replace('1', letter(key)))?;
            next(1 - key % 2)
        };
        (0..KEYS).map(save).collect()
    });
    child.kill()?;
    child.wait()?;
    keys
}

/// The time from each `didChange` to its diagnostics.
fn in_server(bench: &Bench, grammar: &Path, root: &Path, file: &Path) -> Result<Vec<f64>> {
    let uri = |path: &Path| format!("file://{}", path.display());
    let mut client = Client::start(&bench.tinsel, grammar, json!({}))?;
    let event = json!({ "added": [{ "uri": uri(root), "name": "" }], "removed": [] });
    client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": event }))?;
    client.open(&uri(file), MODULE)?;
    // The answer comes when every file has been checked.
    client.request_unparsed("workspace/diagnostic", json!({ "previousResultIds": [] }))?;
    let key = |key: usize| {
        let range = json!({ "start": { "line": 1, "character": 13 }, "end": { "line": 1, "character": 14 } });
        let change = json!({ "range": range, "text": letter(key) });
        let params = json!({ "textDocument": { "uri": uri(file), "version": key + 1 }, "contentChanges": [change] });
        let message = frame(json!({ "method": "textDocument/didChange", "params": params }));
        let start = Instant::now();
        client.send(&message)?;
        client.await_diagnostics(key as i64 + 1)?;
        Ok(start.elapsed().as_secs_f64() * 1e3)
    };
    let keys = (0..10 * KEYS).map(key).collect();
    client.stop()?;
    keys
}
