//! The requests of an editor on a large file, each against opening that file.

use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::Bench;
use super::report::{Report, Target, round};
use crate::lsp_client::{Client, position};
use crate::{process, project};

const URI: &str = "untitled:bench";
/// Each in a new server, so that every request is the first of its kind.
const RUNS: usize = 3;
const MOST_FOR_AN_OUTLINE: f64 = 0.25;

pub(super) fn run(bench: &Bench, report: &mut Report) -> Result<()> {
    let mut corpus = project::lua_corpus()?.into_iter();
    let file = corpus.find(|it| it.to_string_lossy().ends_with("-fontloader-reference.lua"));
    let text = std::fs::read_to_string(file.context("the corpus has no font loader")?)?;
    let declaration = "\nlocal function ";
    let middle = text.floor_char_boundary(text.len() / 2);
    let name =
        middle + text[middle..].find(declaration).context("no function")? + declaration.len();
    let line_below = name + text[name..].find('\n').context("no line")? + 1;
    let (at, line) = (position(&text, name), position(&text, line_below));
    let screen = json!({ "start": at, "end": { "line": at["line"].as_u64().unwrap_or(0) + 60, "character": 0 } });
    let requests = [
        ("an outline", "documentSymbol", json!({})),
        ("hover", "hover", json!({ "position": at })),
        ("completion", "completion", json!({ "position": line })),
        ("document highlight", "documentHighlight", json!({ "position": at })),
        ("code actions", "codeAction", json!({ "range": screen })),
        ("the colours of a screen", "semanticTokens/range", json!({ "range": screen })),
        ("all colours", "semanticTokens/full", json!({})),
        ("folds", "foldingRange", json!({})),
        ("rename", "rename", json!({ "position": at, "newName": "fresh_name" })),
    ];

    let (mut openings, mut times) = (Vec::new(), vec![Vec::new(); requests.len()]);
    let ms = |start: Instant| start.elapsed().as_secs_f64() * 1e3;
    for _ in 0..RUNS {
        let nested = json!({ "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } });
        let mut client = Client::start(
            &bench.tinsel,
            &project::grammar("lua"),
            json!({ "textDocument": nested }),
        )?;
        let start = Instant::now();
        client.open(URI, &text)?;
        client.await_diagnostics(0)?;
        openings.push(ms(start));
        for ((_, method, params), times) in requests.iter().zip(&mut times) {
            let mut params = params.clone();
            params["textDocument"] = json!({ "uri": URI });
            let start = Instant::now();
            let response = client.request_unparsed(&format!("textDocument/{method}"), params)?;
            times.push(ms(start));
            let response: Value = serde_json::from_slice(&response)?;
            ensure!(!response["result"].is_null(), "{method} has no result: {response}");
        }
        client.stop()?;
    }
    let opening = process::median(&openings);
    for ((case, method, _), times) in requests.iter().zip(&times) {
        let (time, worst) = (process::median(times), process::percentile(times, 100));
        let target = if *method == "documentSymbol" {
            Target::AtMost(MOST_FOR_AN_OUTLINE)
        } else {
            Target::None
        };
        let detail =
            format!("{} ms, at worst {}; opening {} ms", round(time), round(worst), round(opening));
        report.row(&format!("Lua, 40,000 lines: {case}"), (time / opening, "x"), target, &detail);
    }
    Ok(())
}
