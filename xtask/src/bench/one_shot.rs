//! Whole runs of `tinsel check` and its peers.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use super::report::{Report, Target, round};
use super::{Bench, binary, peers};
use crate::process::{self, medians};
use crate::project::{self, grammar};

pub(super) fn run(bench: &Bench, report: &mut Report) -> Result<()> {
    let check = |language: &str, files: &[PathBuf]| {
        let mut command = bench.tinsel("check", &grammar(language));
        command.args(["--format", "json", "--jobs", "1"]).args(files);
        command
    };
    let wide = bench.pascal(6250, "wide")?;
    let mut handwritten = Command::new(binary("handwritten"));
    handwritten.arg(&wide);
    let [(ms, mb), (least_ms, _)] = medians([check("minipascal", &[wide]), handwritten], 15)?;
    report.speedup(
        "check 100,000 lines of mini-Pascal",
        ms,
        ("Langium", bench.langium()?.cold_ms),
        50.0,
    );
    report.ratio("the same, against the hand-written checker", (ms, least_ms, "ms"), 4.0);
    report.row("its memory", (mb, " MB"), Target::AtMost(60.0), "");

    for shape in ["wide", "long"] {
        let [small, large] = [bench.pascal(6250, shape)?, bench.pascal(62_500, shape)?]
            .map(|file| check("minipascal", &[file]));
        let [small, large] = medians([small, large], 9)?;
        report.ratio(
            &format!("ten times the input, {shape}: time"),
            (large.0, small.0, "ms"),
            12.0,
        );
        report.ratio(
            &format!("ten times the input, {shape}: memory"),
            (large.1, small.1, "MB"),
            12.0,
        );
    }

    let corpus = project::lua_corpus()?;
    let ([(ms, _)], [(luacheck_ms, _)]) =
        (medians([check("lua", &corpus)], 3)?, medians([peers::luacheck(&corpus)], 1)?);
    report.speedup(
        &format!("check {} Lua files with all lints, on one thread", corpus.len()),
        ms,
        ("luacheck", luacheck_ms),
        30.0,
    );

    let python = project::python_corpus()?;
    let [(ms, _), (ruff_ms, _)] = medians([check("python", &python), peers::ruff(&python)?], 5)?;
    let case = format!("check {} Python files with three lints, against ruff", python.len());
    report.ratio(&case, (ms, ruff_ms, "ms"), 4.0);

    let modules = bench.modules()?;
    let on_threads = |jobs| {
        let mut command = bench.tinsel("check", &grammar("modules"));
        command.args(["--format", "json", "--jobs", jobs]).arg(&modules);
        command
    };
    let [(one_ms, _), (two_ms, _)] = medians([on_threads("1"), on_threads("2")], 15)?;
    report.speedup("check 3,000 linked modules on two threads", two_ms, ("one", one_ms), 1.6);

    let inputs = [
        ("minipascal", vec![bench.pascal(6250, "wide")?]),
        ("lua", corpus),
        ("modules", vec![modules]),
    ];
    against_release(bench, report, &inputs)?;

    for (language, name, line) in
        [("lua", "Lua", "print(1 + 2)\n"), ("chocopy", "ChocoPy", "print(1 + 2)\n")]
    {
        let mut analyze = bench.tinsel("analyze", &grammar(language));
        analyze.args(["--format", "json"]);
        let [(ms, _), (analyze_ms, _)] =
            medians([check(language, &[bench.write("ten-lines", &line.repeat(10))?]), analyze], 9)?;
        report.row(
            &format!("load the {name} grammar and check 10 lines"),
            (ms, " ms"),
            Target::AtMost(50.0),
            "",
        );
        report.row(
            &format!("analyze the {name} grammar"),
            (analyze_ms, " ms"),
            Target::AtMost(1000.0),
            "",
        );
    }
    while_parsing(bench, report, &project::root().join("test-data/textbook/calculator.ag"))
}

/// Both binaries get the release's grammars.
fn against_release(
    bench: &Bench,
    report: &mut Report,
    inputs: &[(&str, Vec<PathBuf>)],
) -> Result<()> {
    let released = bench.released()?;
    for (language, files) in inputs {
        let mut commands = [
            bench.tinsel("check", &released.grammar(language)),
            released.tinsel("check", language),
        ];
        commands
            .iter_mut()
            .for_each(|it| _ = it.args(["--format", "json", "--jobs", "1"]).args(files));
        let [(ms, _), (released_ms, _)] = medians(commands, 5)?;
        let case = format!("check with the first release's `{language}.ag`, against its binary");
        report.speedup(&case, ms, ("the release", released_ms), 1.0);
    }
    Ok(())
}

fn while_parsing(bench: &Bench, report: &mut Report, calculator: &Path) -> Result<()> {
    const TERM: &str = "2 * (3 + 4) + 1 + 5+";
    let beyond_text = |megabytes: usize| {
        let terms = (megabytes << 20) / TERM.len();
        let file = bench.write("sum.txt", &(TERM.repeat(terms) + "0"))?;
        let measured = process::measure(bench.tinsel("eval", calculator).arg(&file).args([
            "--attr",
            "val",
            "--strategy",
            "lr",
        ]))?;
        std::fs::remove_file(file)?;
        ensure!(measured.output.trim() == (20 * terms).to_string(), "the sum is wrong");
        Ok((measured.mb - megabytes as f64, measured.ms))
    };
    // A much smaller run would show the memory of this process, which a child starts from.
    let ((small_mb, _), (large_mb, ms)) = (beyond_text(50)?, beyond_text(100)?);
    let detail = format!("{} ms; {} MB for half the text", round(ms), round(small_mb));
    report.row(
        "sum 100 MB with `lr`: memory beyond the text",
        (large_mb, " MB"),
        Target::None,
        &detail,
    );
    Ok(())
}
