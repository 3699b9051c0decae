//! `check --fix` on a copy of the Python corpus, with CPython and pyflakes as the judges.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::{process, project};

pub(super) fn run(tinsel: &Path) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let mut pairs: Vec<[PathBuf; 2]> = Vec::new();
    for (index, file) in project::python_corpus()?.into_iter().enumerate() {
        // `__init__.py` must keep its name.
        let copy = folder.path().join(index.to_string()).join(file.file_name().context("no name")?);
        std::fs::create_dir(copy.parent().context("no folder")?)?;
        std::fs::write(&copy, std::fs::read(&file)?)?;
        pairs.push([file, copy]);
    }
    let mut fix = Command::new(tinsel);
    fix.arg("check").arg(project::grammar("python")).arg(folder.path());
    let left = process::measure(fix.args(["--fix", "--format", "json"]))?.output;
    let left: Value = serde_json::from_str(&left)?;
    let fixes = left["diagnostics"].as_array().context("no diagnostics")?.iter();
    let fixes = fixes.flat_map(|it| it["fixes"].as_array().into_iter().flatten());
    let unapplied = fixes.filter(|it| it["safe"] == true).count();

    let total = pairs.len();
    pairs.retain(|[old, new]| std::fs::read(old).ok() != std::fs::read(new).ok());
    let verdicts = super::judge::ask("harm", pairs.iter().map(|[old, new]| [&**old, &**new]))?;
    let harmed: Vec<_> = pairs.iter().zip(&verdicts).filter(|it| *it.1 == Some(true)).collect();
    harmed.iter().for_each(|([old, _], _)| println!("harmed: {}", old.display()));
    let unjudged = verdicts.iter().filter(|it| it.is_none()).count();
    println!(
        "python: --fix changed {} of {total} files: {} no longer parse, have a new undefined name or \
         lost a comment, and CPython did not parse {unjudged} before; {unapplied} safe fixes are left",
        pairs.len(),
        harmed.len(),
    );
    ensure!(harmed.is_empty() && pairs.len() > unjudged, "the fixes did harm, or nothing");
    Ok(())
}
