//! Python, Java and JavaScript: loading each grammar, parsing beside tree-sitter, and typing.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::report::{Report, Target, round};
use super::script::Script;
use super::{Bench, binary};
use crate::process::{self, median, medians, percentile};
use crate::project::{self, grammar};

struct Subject {
    language: &'static str,
    /// A large file of the corpus.
    file: &'static str,
    /// What begins a definition there. The new one is typed on the line before.
    anchor: &'static str,
    typed: &'static str,
    /// A literal that may span lines. While it is open, it changes how all the text after it is read.
    literal: &'static str,
}

const SUBJECTS: [Subject; 3] = [
    Subject {
        language: "python",
        file: "_pydecimal.py",
        anchor: "\n\n    def ",
        typed: "    def pick(self, a, b=None):\n        \
                if a is not None:\n            return f\"{a!r}\"\n        return [b, self]",
        literal: "    \"\"\"A note.\"\"\"",
    },
    Subject {
        language: "java",
        file: "ConcurrentHashMap.java",
        anchor: "\n\n    /**",
        typed: "    static <T> List<T> pick(List<T> a, int n) {\n        if (n < a.size()) {\n            \
                return a.subList(0, n >> 1);\n        }\n        return List.of((T) \"none\");\n    }",
        literal: "    /* A note. */",
    },
    Subject {
        language: "javascript",
        file: "three.module.js",
        anchor: "\n\nfunction ",
        typed: "function pick(a, b = {}) {\n  if (/^x/.test(a)) {\n    return 'half: ' + b.n / 2;\n  }\n  \
                return a.map(x => x + 1);\n}",
        literal: "`${1} note`;",
    },
];

/// How many places of a file are typed at.
const PLACES: usize = 3;

/// The share of a check from scratch that a key may cost, by its percentile among the keys.
const KEY_LIMITS: [(&str, usize, f64); 3] = [
    ("the median key", 50, 1.0 / 200.0),
    ("the 99th percentile", 99, 0.1),
    ("the worst key", 100, 1.0),
];

pub(super) fn run(bench: &Bench, report: &mut Report) -> Result<()> {
    for subject in &SUBJECTS {
        let corpus = project::syntax_corpus(subject.language)?;
        let file = corpus.iter().find(|path| path.ends_with(subject.file));
        loading(bench, subject.language, report)?;
        parsing(subject.language, &corpus, report)?;
        typing(bench, subject, file.context("the corpus lacks the file to type in")?, report)?;
    }
    Ok(())
}

fn check(bench: &Bench, language: &str, file: &Path) -> Result<f64> {
    let mut check = bench.tinsel("check", &grammar(language));
    check.args(["--format", "json", "--jobs", "1"]).arg(file);
    let [(ms, _)] = medians([check], 9)?;
    Ok(ms)
}

fn loading(bench: &Bench, language: &str, report: &mut Report) -> Result<()> {
    let ms = check(bench, language, &bench.write("empty.txt", "")?)?;
    let case = format!("{language}: start, load the grammar and check an empty file");
    report.row(&case, (ms, " ms"), Target::AtMost(100.0), "");
    Ok(())
}

fn parsing(language: &str, corpus: &[PathBuf], report: &mut Report) -> Result<()> {
    let mut ours = Command::new(binary("parse"));
    ours.arg(grammar(language)).args(corpus);
    let mut theirs = project::python(&project::root().join("xtask/src/bench/tree_sitter_parse.py"));
    theirs.arg(project::shared()?.join("oracles")).arg(language).args(corpus);
    let time = |command: &mut Command| -> Result<f64> {
        Ok(process::measure(command)?.output.trim().parse()?)
    };
    let (mut times, mut peer_times) = (Vec::new(), Vec::new());
    for _ in 0..3 {
        times.push(time(&mut ours)?);
        peer_times.push(time(&mut theirs)?);
    }
    let (ms, peer_ms) = (median(&times), median(&peer_times));
    let case = format!("{language}: parse {} files to lossless trees", corpus.len());
    let detail = format!("{} ms; tree-sitter {} ms", round(ms), round(peer_ms));
    report.row(&case, (peer_ms / ms, "x faster"), Target::None, &detail);
    Ok(())
}

fn typing(bench: &Bench, subject: &Subject, file: &Path, report: &mut Report) -> Result<()> {
    let Subject { language, file: name, .. } = subject;
    let scratch = check(bench, language, file)?;
    let keys = key_times(bench, subject, file, subject.typed)?;
    for (key, percent, most) in KEY_LIMITS {
        let case = format!("{language}: type a function in {name}, {key} against a check");
        report.ratio(&case, (percentile(&keys, percent), scratch, "ms"), most);
    }
    let worst = percentile(&key_times(bench, subject, file, subject.literal)?, 100);
    let case = format!(
        "{language}: type {} there, the worst key",
        subject.literal.trim().replace('`', "\\`")
    );
    report.ratio(&case, (worst, scratch, "ms"), 1.0);
    Ok(())
}

/// The milliseconds of each key, with the document's diagnostics.
fn key_times(bench: &Bench, subject: &Subject, file: &Path, typed: &str) -> Result<Vec<f64>> {
    let mut script = Script::new(file)?;
    let anchors: Vec<_> = script.text.match_indices(subject.anchor).map(|(at, _)| at).collect();
    ensure!(anchors.len() > PLACES, "{} has too few definitions", subject.file);
    // From the last place to the first, so that the earlier offsets still hold.
    for place in (1..=PLACES).rev() {
        let mut at = anchors[anchors.len() * place / (PLACES + 1)];
        for line in typed.lines() {
            // An editor indents the new line with the same key.
            let code = line.trim_start();
            let opening = format!("\n{}", &line[..line.len() - code.len()]);
            script.replace(at..at, &opening);
            script.type_in(at + opening.len(), code);
            at += opening.len() + code.len();
        }
    }
    // The better of two runs leaves out the machine's hiccups, but not the engine's.
    let grammar = grammar(subject.language);
    let (first, second) = (script.replay(bench, &grammar)?, script.replay(bench, &grammar)?);
    ensure!(first.diagnostics.first() == first.diagnostics.last(), "what was typed has a mistake");
    Ok(first.edit_ms.iter().zip(&second.edit_ms).map(|(a, b)| a.min(*b)).collect())
}
