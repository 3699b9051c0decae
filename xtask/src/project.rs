//! Where things are, and the running of other programs.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// A `--config` for builds that run too little to repay the optimising of dependencies.
pub(crate) const UNOPTIMISED: &str = r#"profile.dev.package."*".opt-level=0"#;

/// The top of the checkout.
pub(crate) fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the checkout")
}

/// Where cargo builds.
pub(crate) fn target() -> PathBuf {
    root().join(env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into()))
}

/// The oracles, corpora and workloads that are no part of the project.
pub(crate) fn shared() -> Result<PathBuf> {
    let folder = env::var_os("TINSEL_SHARED").map_or_else(|| root().join("../shared"), Into::into);
    folder.canonicalize().with_context(|| {
        format!("cannot find the shared folder {}; name it in TINSEL_SHARED", folder.display())
    })
}

/// The binary that `TINSEL_BIN` names, or else an optimised one that is built now.
pub(crate) fn tinsel() -> Result<PathBuf> {
    if let Some(path) = env::var_os("TINSEL_BIN") {
        return std::fs::canonicalize(path).context("cannot find the file in TINSEL_BIN");
    }
    run(cargo().args(["build", "--release", "--package", "tinsel-cli"]))?;
    Ok(target().join("release/tinsel").with_extension(env::consts::EXE_EXTENSION))
}

pub(crate) fn cargo() -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(root());
    command
}

/// Runs a script, and leaves no bytecode beside it.
pub(crate) fn python(script: &Path) -> Command {
    let mut command = Command::new("python3");
    command.arg("-B").arg(script).current_dir(root());
    command
}

/// Fails unless the command succeeds.
pub(crate) fn run(command: &mut Command) -> Result<()> {
    output(command.stdout(Stdio::inherit())).map(drop)
}

/// The same, and gives what it wrote to standard output.
pub(crate) fn output(command: &mut Command) -> Result<String> {
    let done = command.stderr(Stdio::inherit()).output();
    let done = done.with_context(|| format!("cannot run {command:?}"))?;
    let text = String::from_utf8_lossy(&done.stdout).into_owned();
    ensure!(done.status.success(), "{command:?} failed ({})\n{text}", done.status);
    Ok(text)
}

/// The main file of a language in `test-data`.
pub(crate) fn grammar(name: &str) -> PathBuf {
    root().join(format!("test-data/languages/{name}/{name}.ag"))
}

/// The files of the Lua oracle, which unpacks them if it has not yet.
pub(crate) fn lua_corpus() -> Result<Vec<PathBuf>> {
    corpus("lua", "lua.corpus(lua.PACKAGES)")
}

/// Likewise those of the oracle for Python's syntax.
pub(crate) fn python_corpus() -> Result<Vec<PathBuf>> {
    syntax_corpus("python")
}

/// The files of the syntax oracle for `python`, `java` or `javascript`.
pub(crate) fn syntax_corpus(language: &str) -> Result<Vec<PathBuf>> {
    corpus("syntax", &format!("syntax.corpus('{language}', syntax.PACKAGES['{language}'])"))
}

/// The folder with Google's own `.proto` files, from the package of the oracle for them.
pub(crate) fn protobuf_include() -> Result<PathBuf> {
    let unpacked = corpus("protobuf", "[protobuf.unpack('libprotobuf-dev')]")?;
    Ok(unpacked.first().context("nothing was unpacked")?.join("usr/include"))
}

fn corpus(oracle: &str, files: &str) -> Result<Vec<PathBuf>> {
    let mut list = Command::new("python3");
    list.args(["-B", "-c", &format!("import {oracle}; print(*{files}, sep='\\n')")]);
    list.current_dir(shared()?.join("oracles"));
    Ok(output(&mut list)?.lines().map(PathBuf::from).collect())
}
