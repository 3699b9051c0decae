//! Compares the example languages with other people's tools, by the oracles of the shared folder.

mod classes;
mod fixes;
mod judge;
mod mainstream;
mod recovery;
mod renames;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};
use clap::ValueEnum;

use crate::{process, project};

const LUA: &str = "test-data/languages/lua/lua.ag";
const PYTHON: &str = "test-data/languages/python/python.ag";
const CHOCOPY: &str = "test-data/languages/chocopy/chocopy.ag";

/// Runs the oracles of the shared folder. Those for Lua need Debian's lua-check and lua5.4
#[derive(clap::Args)]
pub(crate) struct Conformance {
    /// The suites to run [default: all]
    suites: Vec<Suite>,
    /// Run all suites but these
    #[arg(long, num_args = 1.., conflicts_with = "suites", value_name = "SUITE")]
    except: Vec<Suite>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Suite {
    /// The classes of small grammars, and their values under each strategy
    Classes,
    /// Errors and types, against the reference compiler's
    Chocopy,
    /// The global names of real files, against luacheck's
    LuaGlobals,
    /// The warnings for the same files, against luacheck's
    LuaLints,
    /// What is reported for single mistakes and while typing, in Lua and ChocoPy
    Recovery,
    /// Verdicts on real schemas and their mutants, and unused imports, against protoc's
    Protobuf,
    /// The diagnostics of `once` on the ChocoPy, Lua and Python corpora, against those of `demand`
    Strategies,
    /// The syntax of Python, Java and JavaScript and Python's lints, against CPython, javac, acorn and pyflakes
    Mainstream,
    /// Random renames in Lua and Python, against the bytecode of their compilers
    Renames,
    /// `check --fix` on Python, against CPython and pyflakes
    Fixes,
}

impl Conformance {
    pub(crate) fn run(self) -> Result<()> {
        let (shared, tinsel) = (project::shared()?, project::tinsel()?);
        let suites = if self.suites.is_empty() { Suite::value_variants() } else { &self.suites };
        let mut failed = Vec::new();
        for suite in suites.iter().filter(|it| !self.except.contains(it)) {
            let start = Instant::now();
            if let Err(error) = suite.run(&shared, &tinsel) {
                eprintln!("{error:#}");
                failed.push(suite);
            }
            println!("{suite:?} took {:.0} s", start.elapsed().as_secs_f32());
        }
        ensure!(failed.is_empty(), "these suites failed: {failed:?}");
        Ok(())
    }
}

impl Suite {
    fn run(self, shared: &Path, tinsel: &Path) -> Result<()> {
        let oracle = |script: &str, grammar: &str, argument: &Path| {
            let mut python = project::python(&shared.join("oracles").join(script));
            project::run(python.arg(tinsel).arg(grammar).arg(argument))
        };
        match self {
            Suite::Classes => classes::run(&shared.join("cases/classes"), tinsel),
            Suite::Chocopy => oracle("chocopy.py", CHOCOPY, &shared.join("corpora/chocopy")),
            Suite::LuaGlobals => oracle("lua.py", LUA, "globals".as_ref()),
            Suite::LuaLints => oracle("lua.py", LUA, "lints".as_ref()),
            Suite::Mainstream => mainstream::run(shared, tinsel),
            Suite::Recovery => recovery::run(shared, tinsel),
            Suite::Protobuf => {
                let mut python = project::python(&shared.join("oracles/protobuf.py"));
                project::run(python.arg(tinsel).arg(project::grammar("protobuf")))
            }
            Suite::Renames => renames::run(tinsel),
            Suite::Fixes => fixes::run(tinsel),
            Suite::Strategies => {
                compare_strategies(tinsel, CHOCOPY, &[shared.join("corpora/chocopy")])?;
                compare_strategies(tinsel, LUA, &project::lua_corpus()?)?;
                compare_strategies(tinsel, PYTHON, &project::python_corpus()?)
            }
        }
    }
}

fn compare_strategies(tinsel: &Path, grammar: &str, inputs: &[PathBuf]) -> Result<()> {
    let check = |strategy: &str| {
        let mut check = Command::new(tinsel);
        check.current_dir(project::root());
        check.args(["check", grammar, "--format", "json", "--strategy", strategy]).args(inputs);
        process::measure(&mut check).map(|measured| measured.output)
    };
    let (once, demand) = (check("once")?, check("demand")?);
    ensure!(once == demand, "`once` and `demand` differ with {grammar}");
    let count = once.matches("\"severity\"").count();
    ensure!(count > 0, "there was nothing to compare with {grammar}");
    println!("{grammar}: `once` and `demand` give the same {count} diagnostics");
    Ok(())
}
