//! Langium, luacheck and ruff. Each is prepared, and Langium measured, once for all groups.

use std::cell::OnceCell;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use super::Bench;
use crate::process;
use crate::project;

#[derive(Default)]
pub(super) struct Peers {
    langium: OnceCell<Langium>,
}

/// On 100,000 lines of mini-Pascal.
#[derive(Clone, Copy)]
pub(super) struct Langium {
    pub(super) cold_ms: f64,
    pub(super) cold_mb: f64,
    pub(super) edit_ms: f64,
}

impl Bench {
    pub(super) fn langium(&self) -> Result<Langium> {
        if let Some(known) = self.peers.langium.get() {
            return Ok(*known);
        }
        let folder = self.folder.join("langium");
        if !folder.join("out/bench.js").exists() {
            let source = project::shared()?.join("peers/langium/.");
            project::run(
                Command::new("cp").args(["-r", "--no-preserve=mode"]).arg(source).arg(&folder),
            )?;
            for arguments in [&["install"][..], &["run", "build"]] {
                process::measure(Command::new("npm").args(arguments).current_dir(&folder))?;
            }
        }
        let mut node = Command::new("node");
        node.arg(folder.join("out/bench.js")).arg(self.pascal(6250, "wide")?).arg("1");
        let figures: serde_json::Value =
            serde_json::from_str(&process::measure(&mut node)?.output)?;
        let figure =
            |key: &str| figures[key].as_f64().with_context(|| format!("Langium gave no {key}"));
        let langium = Langium {
            cold_ms: figure("cold_ms")?,
            cold_mb: figure("cold_rss_mb")?,
            edit_ms: figure("edit_ms")?,
        };
        Ok(*self.peers.langium.get_or_init(|| langium))
    }
}

/// As the oracle calls it.
pub(super) fn luacheck(files: &[PathBuf]) -> Command {
    let mut command = Command::new("luacheck");
    command
        .args(["--no-config", "--no-cache", "--std", "none", "--codes", "--formatter", "plain"])
        .args(files);
    command
}

/// With the three lints that `python.ag` has, on one thread. It is unpacked into a temporary folder.
pub(super) fn ruff(files: &[PathBuf]) -> Result<Command> {
    let mut unpack = Command::new("python3");
    unpack.args(["-B", "-c", "import packages; print(packages.unpack('pip:ruff==0.17.8'))"]);
    let folder = project::output(unpack.current_dir(project::shared()?.join("oracles")))?;
    let mut command = Command::new(PathBuf::from(folder.trim()).join("bin/ruff"));
    command
        .env("RAYON_NUM_THREADS", "1")
        .args(["check", "--isolated", "--no-cache", "--select", "F821,F401,F841"])
        .args(["--output-format", "concise"])
        .args(files);
    Ok(command)
}
