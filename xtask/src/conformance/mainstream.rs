//! Python, Java and JavaScript against their own parsers, and Python's lints against pyflakes.

use std::path::Path;
use std::thread;

use anyhow::{Result, anyhow};

use crate::project::{self, grammar};

/// Most of the time goes to the references, which use one core each. So two oracles run at once.
pub(super) fn run(shared: &Path, tinsel: &Path) -> Result<()> {
    let oracle = |script: &str, grammar: &Path, arguments: &[&str]| -> Result<()> {
        let mut python = project::python(&shared.join("oracles").join(script));
        let figures = project::output(python.arg(tinsel).arg(grammar).args(arguments))?;
        println!("{}: {}", grammar.display(), figures.lines().last().unwrap_or_default());
        Ok(())
    };
    let syntax = |language: &str| {
        oracle("syntax.py", &grammar(language).with_file_name("constructs.ag"), &[language])
    };
    // The two for Python take turns, since they unpack the same packages.
    thread::scope(|scope| {
        let others = scope.spawn(|| syntax("java").and(syntax("javascript")));
        let python = syntax("python").and(oracle("python_lints.py", &grammar("python"), &[]));
        python.and(others.join().map_err(|_| anyhow!("an oracle's thread panicked"))?)
    })
}
