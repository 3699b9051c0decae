//! Edit scripts, and what `tinsel replay` says of them.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::Bench;
use crate::process;

pub(super) struct Script {
    pub(super) file: PathBuf,
    /// As the edits so far leave it.
    pub(super) text: String,
    pub(super) edits: Vec<(Range<usize>, String)>,
}

pub(super) struct Replay {
    pub(super) open_ms: f64,
    pub(super) edit_ms: Vec<f64>,
    /// How many diagnostics there were after opening and after each edit.
    pub(super) diagnostics: Vec<usize>,
    pub(super) peak_mb: f64,
}

impl Script {
    pub(super) fn new(file: &Path) -> Result<Script> {
        Ok(Script {
            file: file.to_owned(),
            text: std::fs::read_to_string(file)?,
            edits: Vec::new(),
        })
    }

    /// The offset of the first `needle` from `start` on.
    pub(super) fn find(&self, start: usize, needle: &str) -> Result<usize> {
        Ok(start
            + self.text[start..]
                .find(needle)
                .with_context(|| format!("no {needle:?} in the workload"))?)
    }

    pub(super) fn replace(&mut self, range: Range<usize>, text: &str) {
        self.text.replace_range(range.clone(), text);
        self.edits.push((range, text.to_owned()));
    }

    /// Replaces `old`, which stands at `start`, by `new` and back, so many times.
    pub(super) fn toggle(&mut self, start: usize, old: &str, new: &str, times: usize) {
        for _ in 0..times {
            self.replace(start..start + old.len(), new);
            self.replace(start..start + new.len(), old);
        }
    }

    /// One key an edit, as in an editor that closes no brackets and indents nothing.
    pub(super) fn type_in(&mut self, start: usize, text: &str) {
        for (offset, key) in text.char_indices() {
            self.replace(start + offset..start + offset, key.encode_utf8(&mut [0; 4]));
        }
    }

    pub(super) fn replay(&self, bench: &Bench, grammar: &Path) -> Result<Replay> {
        self.replay_by(bench, bench.tinsel("replay", grammar))
    }

    /// The command lacks only the input and the edits.
    pub(super) fn replay_by(&self, bench: &Bench, mut replay: Command) -> Result<Replay> {
        let line = |(range, text): &(Range<usize>, String)| {
            format!("{}\n", json!({"start": range.start, "end": range.end, "text": text}))
        };
        let edits = bench.write("edits.jsonl", &self.edits.iter().map(line).collect::<String>())?;
        let measured = process::measure(replay.arg(&self.file).arg(edits))?;
        let (mut times, mut diagnostics) = (Vec::new(), Vec::new());
        for line in measured.output.lines() {
            let line: Value = serde_json::from_str(line)?;
            times.push(line["ms"].as_f64().context("no ms")?);
            diagnostics.push(line["diagnostics"].as_array().context("no diagnostics")?.len());
        }
        ensure!(times.len() == self.edits.len() + 1, "replay stopped early");
        Ok(Replay { open_ms: times.remove(0), edit_ms: times, diagnostics, peak_mb: measured.mb })
    }
}
