//! The time from `didChange` to `publishDiagnostics`, as a client sees it.

use std::ops::Range;
use std::path::Path;
use std::time::Instant;

use anyhow::Result;
use serde_json::{Value, json};

use crate::lsp_client::{Client, frame, position};

const URI: &str = "untitled:bench";

/// In milliseconds. Each range is in bytes, against the text as the earlier edits left it.
pub(crate) fn edit_latencies(
    tinsel: &Path,
    grammar: &Path,
    file: &Path,
    edits: &[(Range<usize>, String)],
) -> Result<Vec<f64>> {
    let mut text = std::fs::read_to_string(file)?;
    let (mut client, first) = (Client::start(tinsel, grammar, json!({}))?, text.clone());
    // Finding lines and columns takes long enough to leave the server's caches cold.
    let changes: Vec<_> =
        (1..).zip(edits).map(|(version, edit)| frame(change(&mut text, version, edit))).collect();
    client.open(URI, &first)?;
    client.await_diagnostics(0)?;

    let mut latencies = Vec::new();
    for (version, change) in (1..).zip(changes) {
        let start = Instant::now();
        client.send(&change)?;
        client.await_diagnostics(version)?;
        latencies.push(start.elapsed().as_secs_f64() * 1e3);
    }
    client.stop()?;
    Ok(latencies)
}

/// Applies an edit, and gives its notification.
fn change(text: &mut String, version: i64, (range, new): &(Range<usize>, String)) -> Value {
    let [start, end] = [range.start, range.end].map(|offset| position(text, offset));
    let change = json!({ "range": { "start": start, "end": end }, "text": new });
    text.replace_range(range.clone(), new);
    let params =
        json!({ "textDocument": { "uri": URI, "version": version }, "contentChanges": [change] });
    json!({ "method": "textDocument/didChange", "params": params })
}
