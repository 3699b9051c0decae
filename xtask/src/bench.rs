//! `cargo xtask bench [GROUP...]`: Tinsel and its peers in one run, as ratios.
//!
//! `docs/performance.md` has the method. A missed target is reported, and fails nothing.

mod editing;
mod editor;
mod keystrokes;
mod lsp;
mod mainstream;
mod memory;
mod nix;
mod one_shot;
mod peers;
mod projects;
mod released;
mod report;
mod script;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use clap::ValueEnum;

use self::peers::Peers;
use self::report::Report;
use crate::{process, project};

/// Measures Tinsel beside Langium, luacheck and ruff. It needs npm, pip, and Debian's lua-check
#[derive(clap::Args)]
pub(crate) struct Benchmarks {
    /// The groups to run [default: all]
    groups: Vec<Group>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Group {
    /// Opening and editing 100,000 lines of mini-Pascal
    Pascal,
    /// Typing in Lua and ChocoPy
    Typing,
    /// An editor's requests on 40,000 lines of Lua
    Editor,
    /// Loading, parsing and typing in Python, Java and JavaScript, beside tree-sitter
    Mainstream,
    /// Typing in 1,000 protobuf files, and among 10,000 unrelated ones
    Projects,
    /// Declarations and statements typed anywhere in large texts, against checking from scratch
    Keystrokes,
    /// A key among 10,000 files, against one among 10
    Files,
    /// Opening documents, against the first release
    Opening,
    /// Memory through a long session
    Memory,
    /// Whole runs of `tinsel check`
    OneShot,
    /// Typing in Nix, whose trees come from rnix
    Nix,
}

impl Benchmarks {
    pub(crate) fn run(self) -> Result<()> {
        let (bench, mut report) = (Bench::new()?, Report::default());
        for group in if self.groups.is_empty() { Group::value_variants() } else { &self.groups } {
            match group {
                Group::Pascal => editing::pascal(&bench, &mut report)?,
                Group::Typing => editing::typing(&bench, &mut report)?,
                Group::Editor => editor::run(&bench, &mut report)?,
                Group::Mainstream => mainstream::run(&bench, &mut report)?,
                Group::Projects => projects::run(&bench, &mut report)?,
                Group::Keystrokes => keystrokes::typing(&bench, &mut report)?,
                Group::Files => keystrokes::unrelated_files(&bench, &mut report)?,
                Group::Opening => keystrokes::opening(&bench, &mut report)?,
                Group::Memory => memory::run(&bench, &mut report)?,
                Group::Nix => nix::run(&mut report)?,
                Group::OneShot => one_shot::run(&bench, &mut report)?,
            }
        }
        report.finish();
        Ok(())
    }
}

struct Bench {
    tinsel: PathBuf,
    /// For inputs, and for the peers' builds.
    folder: PathBuf,
    peers: Peers,
}

impl Bench {
    fn new() -> Result<Bench> {
        project::run(project::cargo().args([
            "build",
            "--release",
            "-p",
            "tinsel-cli",
            "-p",
            "tinsel-benches",
        ]))?;
        let folder = project::target().join("bench");
        std::fs::create_dir_all(&folder)?;
        Ok(Bench { tinsel: binary("tinsel"), folder, peers: Peers::default() })
    }

    /// Writes an input, and gives its path.
    fn write(&self, name: &str, text: &str) -> Result<PathBuf> {
        let path = self.folder.join(name);
        std::fs::write(&path, text)?;
        Ok(path)
    }

    /// The common workload, in 16 lines for each of `functions`.
    fn pascal(&self, functions: usize, shape: &str) -> Result<PathBuf> {
        let mut generate = project::python(&project::shared()?.join("workloads/minipascal.py"));
        generate.args([&functions.to_string(), "--shape", shape]);
        self.write(&format!("{shape}-{functions}.pas"), &process::measure(&mut generate)?.output)
    }

    /// A folder of 3,000 modules that import each other.
    fn modules(&self) -> Result<PathBuf> {
        const GENERATE: &str = "import keystrokes, pathlib, sys; \
            keystrokes.modules(pathlib.Path(), pathlib.Path(sys.argv[1]), 1)";
        let folder = self.folder.join("modules");
        std::fs::create_dir_all(&folder)?;
        let mut generate = Command::new("python3");
        generate.args(["-B", "-c", GENERATE]).arg(&folder);
        project::run(generate.current_dir(project::shared()?.join("workloads")))?;
        Ok(folder)
    }

    fn tinsel(&self, verb: &str, grammar: &Path) -> Command {
        let mut command = Command::new(&self.tinsel);
        command.arg(verb).arg(grammar);
        command
    }
}

fn binary(name: &str) -> PathBuf {
    project::target().join("release").join(name)
}
