//! Whether every key is cheap: wherever it is typed, and however many files are open.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::Bench;
use super::report::{Report, Target, round};
use crate::process::{self, median};
use crate::project::{self, grammar};

const SEEDS: [&str; 3] = ["1", "2", "3"];
/// The most that a key may cost, in percent of checking the same files from scratch.
const LIMITS: [(&str, &str, f64); 4] = [
    ("median", "the median key", 0.5),
    ("p99", "the 99th percentile", 10.0),
    ("worst", "the worst key", 100.0),
    ("sweep", "the worst edit that changes much of the text", 100.0),
];

pub(super) fn typing(bench: &Bench, report: &mut Report) -> Result<()> {
    let grammars = [
        (project::root().join("test-data/languages"), ""),
        (bench.released()?.languages(), ", with the first release's grammar"),
    ];
    for (languages, whose) in grammars {
        let mut worst: BTreeMap<(String, String), f64> = BTreeMap::new();
        for seed in SEEDS {
            let mut workload = project::python(&project::shared()?.join("workloads/keystrokes.py"));
            workload.arg(&bench.tinsel).arg(&languages).arg(seed);
            let output = process::measure(&mut workload)?.output;
            eprint!("{output}");
            // As in `lua median 0.002 p99 0.01 worst 0.03; modules median ...`.
            for summary in output.lines().last().context("the workload failed")?.split("; ") {
                let words = Vec::from_iter(summary.split(' '));
                for pair in words[1..].chunks_exact(2) {
                    let share = worst.entry((words[0].to_owned(), pair[0].to_owned())).or_default();
                    *share = share.max(pair[1].parse()?);
                }
            }
        }
        for ((subject, figure), share) in worst {
            let (_, name, most) =
                LIMITS.iter().find(|it| it.0 == figure).context("a new figure")?;
            let case = format!("{subject}{whose}: {name}");
            report.row(
                &case,
                (share * 100.0, "%"),
                Target::AtMost(*most),
                "the worst of three seeds",
            );
        }
    }
    Ok(())
}

/// A module of ten functions that imports nothing.
fn module(index: usize) -> String {
    let function = |number: usize| {
        format!(
            "export fn f{index}_{number}(a, b) {{\n  let c = a * 2 + b;\n  \
             let d = f{index}_0(c, a) - 1;\n  return c + d;\n}}\n"
        )
    };
    (0..10).map(function).collect()
}

/// The `ms` of the opening and of each edit of the first file, and the peak of memory.
fn replay(
    tinsel: &Path,
    grammar: &Path,
    files: &[PathBuf],
    edits: &Path,
) -> Result<(Vec<f64>, f64)> {
    let mut command = Command::new(tinsel);
    command.arg("replay").arg(grammar).arg(&files[0]).arg(edits);
    files[1..].iter().for_each(|file| _ = command.arg("--with").arg(file));
    let measured = process::measure(&mut command)?;
    let ms = |line| serde_json::from_str::<Value>(line)?["ms"].as_f64().context("no ms");
    Ok((measured.output.lines().map(ms).collect::<Result<_>>()?, measured.mb))
}

pub(super) fn unrelated_files(bench: &Bench, report: &mut Report) -> Result<()> {
    fs::create_dir_all(bench.folder.join("unrelated"))?;
    let write = |index| bench.write(&format!("unrelated/m{index}.mod"), &module(index));
    let files: Vec<PathBuf> = (0..10_000).map(write).collect::<Result<_>>()?;
    let start = module(0).find("  return").context("no statement")?;
    let typed = "  let e = c * (a + 1);\n".repeat(20);
    let key =
        |(at, key)| format!("{}\n", json!({ "start": start + at, "end": start + at, "text": key }));
    let edits = bench.write("edits.jsonl", &String::from_iter(typed.char_indices().map(key)))?;
    let time = |files| {
        anyhow::Ok(median(&replay(&bench.tinsel, &grammar("modules"), files, &edits)?.0[1..]))
    };
    let case = "a key in one of 10,000 unrelated files, against one of 10";
    report.ratio(case, (time(&files)?, time(&files[..10])?, "ms"), 2.0);
    Ok(())
}

pub(super) fn opening(bench: &Bench, report: &mut Report) -> Result<()> {
    let release = bench.released()?;
    let binaries = [bench.tinsel.clone(), release.binary()];
    let edits = bench.write("edits.jsonl", "")?;
    let modules = fs::read_dir(bench.modules()?)?.map(|entry| anyhow::Ok(entry?.path()));
    let mut modules: Vec<PathBuf> = modules.collect::<Result<_>>()?;
    modules.sort();
    for (case, name, files) in [
        ("100,000 lines of mini-Pascal", "minipascal", vec![bench.pascal(6250, "wide")?]),
        ("3,000 modules", "modules", modules),
    ] {
        let grammar = release.grammar(name);
        let (mut times, mut sizes) = ([Vec::new(), Vec::new()], [0.0; 2]);
        for turn in (0..2).cycle().take(10) {
            let (ms, mb) = replay(&binaries[turn], &grammar, &files, &edits)?;
            times[turn].push(ms[0]);
            sizes[turn] = mb;
        }
        let released = ("the first release", median(&times[1]));
        report.speedup(&format!("open {case}"), median(&times[0]), released, 1.5);
        let detail = format!("{} MB against {} MB", round(sizes[0]), round(sizes[1]));
        report.row("its memory", (sizes[0] / sizes[1], "x"), Target::AtMost(0.667), &detail);
    }
    Ok(())
}
