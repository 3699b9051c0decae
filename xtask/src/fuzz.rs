//! Runs the targets in `fuzz/` on a corpus that starts from `test-data`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::ValueEnum;

use crate::project;

/// Runs the fuzzers. It needs `cargo install cargo-fuzz` and a C++ compiler
#[derive(clap::Args)]
pub(crate) struct Fuzz {
    /// The targets to run [default: all]
    targets: Vec<Target>,
    /// How long each runs
    #[arg(long, default_value_t = 600)]
    seconds: u32,
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    /// The loader, and all strategies on what it accepts
    Grammar,
    /// The parser on each example language
    Parser,
    /// Sequences of edits, against a fresh document
    Edits,
}

impl Fuzz {
    pub(crate) fn run(self) -> Result<()> {
        let mut files = Vec::new();
        list(&project::root().join("test-data"), &mut files)?;
        for target in if self.targets.is_empty() { Target::value_variants() } else { &self.targets }
        {
            let name = ["grammar", "parser", "edits"][*target as usize];
            let corpus = project::root().join("fuzz/corpus").join(name);
            fs::create_dir_all(&corpus)?;
            for (index, file) in files.iter().enumerate() {
                if let Some(seed) = target.seed(file)? {
                    fs::write(corpus.join(format!("seed-{index}")), seed)?;
                }
            }
            // Sanitizers need a nightly compiler, and have little to find in safe code.
            let mut cargo = project::cargo();
            cargo.args(["fuzz", "run", "--sanitizer", "none", "--codegen-units", "16"]);
            // Tracing each comparison slows the lexer and recovery several times over.
            cargo.args(["--no-trace-compares", name, "--"]);
            cargo.arg(format!("-max_total_time={}", self.seconds));
            project::run(cargo.args(["-max_len=4096", "-timeout=10"]))?;
        }
        Ok(())
    }
}

impl Target {
    /// In the form that the target's source describes.
    fn seed(self, file: &Path) -> Result<Option<Vec<u8>>> {
        let extension = file.extension().unwrap_or_default().to_string_lossy();
        let text = fs::read(file)?;
        let tests = file.ancestors().find(|folder| folder.ends_with("tests"));
        let language = tests.and_then(Path::parent).and_then(Path::file_name);
        let language = language.unwrap_or_default().as_encoded_bytes();
        Ok(match (self, &*extension) {
            (Target::Grammar, "ag") => Some([text, input_for(file)?].join(&0)),
            (Target::Grammar, _) | (_, "ag" | "snap" | "txt" | "attributes") => None,
            (Target::Parser, _) => Some([language, &text].join(&0)),
            (Target::Edits, _) => {
                Some([language, &text, b"ab!x", b"cd\"(", b"e0 \n", b"ab!"].join(&0))
            }
        })
    }
}

/// The input beside `grammar` that has its name, or else any, or else nothing.
fn input_for(grammar: &Path) -> Result<Vec<u8>> {
    let (tests, mut files) = (grammar.with_file_name("tests"), Vec::new());
    if tests.is_dir() {
        list(&tests, &mut files)?;
    }
    files.retain(|file| file.extension().is_some_and(|it| it != "snap" && it != "attributes"));
    let input = files.iter().min_by_key(|&file| (file.file_stem() != grammar.file_stem(), file));
    Ok(input.map(fs::read).transpose()?.unwrap_or_default())
}

fn list(folder: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() { list(&path, files)? } else { files.push(path) }
    }
    Ok(())
}
