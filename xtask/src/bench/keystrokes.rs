//! Whether every key is cheap: wherever it is typed, and however many files are open.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::Bench;
use super::report::{Report, Target, round};
use crate::compatibility;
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
/// The release whose grammars and binary are compared with.
const FIRST_RELEASE: &str = compatibility::RELEASES[0];

pub(super) fn typing(bench: &Bench, report: &mut Report) -> Result<()> {
    let release = compatibility::unpack(FIRST_RELEASE)?;
    for (checkout, whose) in
        [(project::root(), ""), (&release, ", with the first release's grammar")]
    {
        let mut worst: BTreeMap<(String, String), f64> = BTreeMap::new();
        for seed in SEEDS {
            let mut workload = project::python(&project::shared()?.join("workloads/keystrokes.py"));
            workload.arg(&bench.tinsel).arg(checkout.join("test-data/languages")).arg(seed);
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

/// A module of ten functions, which call those of `imports`.
fn module(index: usize, imports: &[usize]) -> String {
    let import = |other| format!("import f{other}_0 from \"m{other}.mod\";\n");
    let function = |number: usize| {
        let callee = imports.get(number % imports.len().max(1)).unwrap_or(&index);
        format!(
            "export fn f{index}_{number}(a, b) {{\n  let c = a * 2 + b;\n  \
             let d = f{callee}_0(c, a) - 1;\n  return c + d;\n}}\n"
        )
    };
    imports.iter().map(import).chain((0..10).map(function)).collect()
}

fn write_modules(bench: &Bench, texts: impl Iterator<Item = String>) -> Result<Vec<PathBuf>> {
    std::fs::create_dir_all(bench.folder.join("modules"))?;
    texts
        .enumerate()
        .map(|(index, text)| bench.write(&format!("modules/m{index}.mod"), &text))
        .collect()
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
    let files = write_modules(bench, (0..10_000).map(|index| module(index, &[])))?;
    let start = module(0, &[]).find("  return").context("no statement")?;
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

/// The binary that `TINSEL_RELEASED_BIN` names, or else one that is built now from the history.
fn released_binary(release: &Path) -> Result<PathBuf> {
    if let Some(path) = std::env::var_os("TINSEL_RELEASED_BIN") {
        return std::fs::canonicalize(path).context("cannot find the file in TINSEL_RELEASED_BIN");
    }
    let target = project::target().join("released");
    let mut build = project::cargo();
    build.current_dir(release).args(["build", "--release", "--package", "tinsel-cli"]);
    project::run(build.arg("--target-dir").arg(&target))?;
    Ok(target.join("release/tinsel"))
}

pub(super) fn opening(bench: &Bench, report: &mut Report) -> Result<()> {
    const MODULES: usize = 3000;
    let release = compatibility::unpack(FIRST_RELEASE)?;
    let (binaries, edits) =
        ([bench.tinsel.clone(), released_binary(&release)?], bench.write("edits.jsonl", "")?);
    let mut rng = fastrand::Rng::with_seed(1);
    let linked = (0..MODULES).map(|index| {
        let mut imports = vec![rng.usize(..100)];
        imports.extend((0..3).map(|_| rng.usize(..MODULES)));
        imports.sort_unstable();
        imports.dedup();
        imports.retain(|&other| other != index);
        module(index, &imports)
    });
    for (case, name, files) in [
        ("100,000 lines of mini-Pascal", "minipascal", vec![bench.pascal(6250, "wide")?]),
        ("3,000 modules", "modules", write_modules(bench, linked)?),
    ] {
        let grammar = release.join(format!("test-data/languages/{name}/{name}.ag"));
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
