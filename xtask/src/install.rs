//! Tries Tinsel as a stranger gets it: packaged, installed, and as a dependency, all outside the
//! checkout. Only what is committed counts.

mod examples;

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::project::{self, output, run};

/// Packages the crates, installs `tinsel` from the packages and from git, and builds the examples
#[derive(clap::Args)]
pub(crate) struct CheckInstall {
    /// Only build and run the examples of the library
    #[arg(long)]
    examples: bool,
}

impl CheckInstall {
    pub(crate) fn run(self) -> Result<()> {
        let scratch = tempfile::Builder::new().prefix("tinsel-install-").tempdir()?;
        let outside = Outside::with_clone(scratch.path())?;
        outside.run_examples()?;
        if self.examples {
            return Ok(());
        }
        try_commands(&outside.install_from_packages()?)?;
        println!("installed from the packages, tinsel runs new, test, eval and explore");
        try_commands(&outside.install_from_git()?)?;
        println!("installed from git, tinsel runs new, test, eval and explore");
        outside.run_readme_example()?;
        println!("a crate that depends on tinsel alone runs the README's example");
        Ok(())
    }
}

/// A scratch folder with a clone of the checkout.
struct Outside<'a> {
    folder: &'a Path,
    clone: PathBuf,
}

impl Outside<'_> {
    fn with_clone(folder: &Path) -> Result<Outside<'_>> {
        let clone = folder.join("clone");
        fs::create_dir(&clone)?;
        let git = || command_in(&clone, "git");
        run(git().args(["init", "--quiet"]))?;
        run(git().args(["fetch", "--quiet", "--update-shallow"]).arg(project::root()).arg("HEAD"))?;
        run(git().args(["reset", "--quiet", "--hard", "FETCH_HEAD"]))?;
        Ok(Outside { folder, clone })
    }

    fn url(&self) -> String {
        format!("file://{}", self.clone.display())
    }

    /// All builds share their dependencies.
    fn cargo(&self, verb: &str) -> Command {
        let mut cargo = project::cargo();
        cargo.current_dir(self.folder).env("CARGO_TARGET_DIR", self.folder.join("target"));
        cargo.envs([("CARGO_INCREMENTAL", "0"), ("CARGO_PROFILE_DEV_DEBUG", "false")]);
        cargo.args([verb, "--config", project::UNOPTIMISED]);
        cargo
    }

    fn install_from_packages(&self) -> Result<PathBuf> {
        // These two are never published, and use files outside their folders.
        let all = ["--workspace", "--exclude", "tinsel-benches", "--exclude", "xtask"];
        run(self.cargo("package").args(all).current_dir(&self.clone))?;
        let unpacked = self.folder.join("unpacked");
        fs::create_dir(&unpacked)?;
        let suffix = concat!("-", env!("CARGO_PKG_VERSION"), ".crate");
        let mut install = self.cargo("install");
        for entry in fs::read_dir(self.folder.join("target/package"))? {
            let archive = entry?.path();
            let file = archive.file_name().unwrap_or_default().to_string_lossy();
            let Some(name) = file.strip_suffix(suffix) else { continue };
            run(command_in(&unpacked, "tar").arg("-xzf").arg(&archive))?;
            let package = unpacked.join(archive.file_stem().unwrap_or_default());
            if name == "tinsel-cli" {
                install.arg("--path").arg(package);
            } else if self.clone.join("crates").join(name).is_dir() {
                // This stands in for the registry, which does not have this version yet.
                install.arg("--config").arg(format!("patch.crates-io.{name}.path={package:?}"));
            }
        }
        self.install(&mut install, "from-packages")
    }

    fn install_from_git(&self) -> Result<PathBuf> {
        let mut install = self.cargo("install");
        self.install(install.args(["--locked", "--git", &self.url(), "tinsel-cli"]), "from-git")
    }

    /// Gives the folder that it installed into.
    fn install(&self, command: &mut Command, name: &str) -> Result<PathBuf> {
        let root = self.folder.join(name);
        run(command.args(["--debug", "--root"]).arg(&root))?;
        Ok(root)
    }

    fn run_readme_example(&self) -> Result<()> {
        let readme = fs::read_to_string(self.clone.join("README.md")).context("no README.md")?;
        let package = self.package("stranger", "")?;
        let main = program(&readme).context("the README has no Rust")?;
        fs::write(package.join("src/main.rs"), main)?;
        // The example may load a grammar of the checkout.
        run(self.cargo_on(&package, "run").current_dir(&self.clone))
    }

    /// Starts a crate that depends on `tinsel`. `more` goes on with its manifest from there.
    fn package(&self, name: &str, more: &str) -> Result<PathBuf> {
        let package = self.folder.join(name);
        fs::create_dir_all(package.join("src"))?;
        let manifest = format!(
            "[package]\nname = {name:?}\nedition = \"2024\"\n\n[dependencies]\ntinsel.git = {:?}\n{more}",
            self.url()
        );
        fs::write(package.join("Cargo.toml"), manifest)?;
        Ok(package)
    }

    fn cargo_on(&self, package: &Path, verb: &str) -> Command {
        let mut cargo = self.cargo(verb);
        cargo.arg("--quiet").arg("--manifest-path").arg(package.join("Cargo.toml"));
        cargo
    }
}

/// The first Rust example of a page, as rustdoc would compile it.
fn program(page: &str) -> Option<String> {
    let mut lines = page.lines().skip_while(|line| !line.starts_with("```rust"));
    lines.next()?;
    let lines = lines.take_while(|line| !line.starts_with("```"));
    let code = Vec::from_iter(lines.map(|line| line.strip_prefix("# ").unwrap_or(line))).join("\n");
    if code.contains("fn main(") {
        return Some(code);
    }
    let ending = if code.lines().last()?.starts_with("Ok") { "?;" } else { "" };
    Some(format!(
        "fn main() -> Result<(), Box<dyn std::error::Error>> {{\n{code}{ending}\nOk(())\n}}\n"
    ))
}

fn try_commands(root: &Path) -> Result<()> {
    let tinsel = || command_in(root, root.join("bin/tinsel"));
    let files = ["demo/demo.ag", "demo/tests/example.demo"];
    output(tinsel().args(["new", "demo"]))?;
    let tested = output(tinsel().args(["test", "demo"]))?;
    ensure!(tested == "1 passed, 0 failed\n", "`tinsel test` printed {tested:?}");
    let ty = output(tinsel().arg("eval").args(files).args(["--at", "3:5", "--attr", "ty"]))?;
    ensure!(ty == "Bool\n", "`tinsel eval` printed {ty:?}");

    let mut server = tinsel().arg("explore").args(files).stdout(Stdio::piped()).spawn()?;
    let mut announcement = BufReader::new(server.stdout.take().context("the pipe is missing")?);
    let page = fetch_page(&mut announcement);
    server.kill()?;
    server.wait()?;
    let page = page.context("`tinsel explore` serves no page")?;
    let status = page.lines().next().unwrap_or_default();
    ensure!(
        status.contains(" 200") && page.contains("<script"),
        "`tinsel explore` answered {status}"
    );
    Ok(())
}

/// Gets the page whose address the server prints.
fn fetch_page(announcement: &mut impl BufRead) -> Result<String> {
    const PREFIX: &str = "http://127.0.0.1:";
    let line = announcement.lines().map_while(Result::ok).find(|line| line.contains(PREFIX));
    let line = line.context("it printed no address")?;
    let address = line.split(PREFIX).nth(1).and_then(|rest| rest.split([' ', '#']).next());
    let (port, path) =
        address.and_then(|it| it.split_once('/')).context("its address has no path")?;

    let mut stream = TcpStream::connect(("127.0.0.1", port.parse()?))?;
    stream.set_read_timeout(Some(Duration::from_secs(30)))?;
    let request =
        format!("GET /{path} HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\nConnection: close\r\n\r\n");
    stream.write_all(request.as_bytes())?;
    let mut response = String::new();
    stream.read_to_string(&mut response)?;
    Ok(response)
}

fn command_in(folder: &Path, program: impl AsRef<std::ffi::OsStr>) -> Command {
    let mut command = Command::new(program);
    command.current_dir(folder);
    command
}
