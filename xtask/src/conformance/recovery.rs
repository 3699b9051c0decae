//! What is reported for wrong and for unfinished text, held to its targets.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::project;

/// A figure of the oracle, by the words before it, and the percentage that it is held to.
enum Target {
    AtLeast(&'static str, f64),
    AtMost(&'static str, f64),
}

pub(super) fn run(shared: &Path, tinsel: &Path) -> Result<()> {
    let (lua, mut chocopy) = (project::lua_corpus()?, Vec::new());
    find_programs(&shared.join("corpora/chocopy"), &mut chocopy)?;
    // The oracle runs one process at a time.
    std::thread::scope(|scope| {
        let lua = scope.spawn(|| measure(shared, tinsel, super::LUA, &lua, 97.0));
        measure(shared, tinsel, super::CHOCOPY, &chocopy, 95.0)?;
        lua.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn find_programs(folder: &Path, programs: &mut Vec<PathBuf>) -> Result<()> {
    for entry in folder.read_dir()? {
        let path = entry?.path();
        if path.is_dir() {
            find_programs(&path, programs)?;
        } else if path.extension().is_some_and(|it| it == "py") {
            programs.push(path);
        }
    }
    Ok(())
}

/// `quiet` is the share of single mistakes that must give no false semantic diagnostic.
fn measure(
    shared: &Path,
    tinsel: &Path,
    grammar: &str,
    files: &[PathBuf],
    quiet: f64,
) -> Result<()> {
    let mut oracle = project::python(&shared.join("oracles/recovery.py"));
    let output = project::output(oracle.arg(tinsel).arg(grammar).args(files))?;
    let figures = output.lines().last().context("the oracle printed nothing")?;
    println!("{grammar}: {}", figures.replace(" | ", "\n  "));
    let targets = [
        Target::AtLeast("one error ", 97.0),
        Target::AtLeast("no false semantic ", quiet),
        Target::AtMost("keys: false ", 5.0),
        Target::AtMost("with a syntax error ", 1.0),
        Target::AtLeast("true kept ", 95.0),
    ];
    targets.iter().try_for_each(|target| target.hold(figures))
}

impl Target {
    /// A figure of typing is given for each of its modes, and must hold in all.
    fn hold(&self, figures: &str) -> Result<()> {
        let (&Target::AtLeast(words, bound) | &Target::AtMost(words, bound)) = self;
        ensure!(figures.contains(words), "the oracle has no figure for \"{words}\"");
        for rest in figures.split(words).skip(1) {
            let figure: f64 = rest.split('%').next().unwrap_or_default().parse()?;
            let holds = match self {
                Target::AtLeast(..) => figure >= bound,
                Target::AtMost(..) => figure <= bound,
            };
            ensure!(holds, "{words}{figure}% misses the target of {bound}%");
        }
        Ok(())
    }
}
