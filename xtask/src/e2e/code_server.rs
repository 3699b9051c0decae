//! VS Code's workbench and extension host, served to a browser by the npm package code-server.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::Server;
use crate::project;

/// The last that runs on Node 20.
const PACKAGE: &str = "code-server@4.100.3";

pub(super) struct CodeServer {
    entry: PathBuf,
    /// Holds the settings and the extensions.
    home: PathBuf,
}

impl CodeServer {
    pub(super) fn new(home: &Path, settings: &serde_json::Value) -> Result<CodeServer> {
        fs::create_dir_all(home.join("data/User"))?;
        fs::write(home.join("data/User/settings.json"), settings.to_string())?;
        let package = install().context("cannot install code-server")?;
        Ok(CodeServer { entry: package.join("out/node/entry.js"), home: home.to_owned() })
    }

    pub(super) fn install_extension(&self, vsix: &Path) -> Result<()> {
        project::output(self.command().arg("--install-extension").arg(vsix)).map(drop)
    }

    pub(super) fn serve(&self) -> Result<Server> {
        let mut command = self.command();
        command.args(["--auth", "none", "--bind-addr", "127.0.0.1:0", "--disable-workspace-trust"]);
        command.args(["--disable-telemetry", "--disable-update-check"]);
        Server::start(&mut command, "listening on http://127.0.0.1:")
    }

    fn command(&self) -> Command {
        let mut node = Command::new("node");
        // With an empty gallery it asks no marketplace.
        node.env("EXTENSIONS_GALLERY", "{}").env("XDG_CONFIG_HOME", self.home.join("config"));
        node.env("XDG_DATA_HOME", self.home.join("share")).arg(&self.entry);
        node.arg("--user-data-dir").arg(self.home.join("data"));
        node.arg("--extensions-dir").arg(self.home.join("extensions"));
        node
    }
}

/// Installs the package into the temporary folder, once. Its own script would download binaries,
/// so the modules that it cannot do without are compiled here.
fn install() -> Result<PathBuf> {
    let folder = std::env::temp_dir().join(format!("tinsel-{PACKAGE}"));
    let package = folder.join("node_modules/code-server");
    if folder.join("ready").exists() {
        return Ok(package);
    }
    fs::create_dir_all(&folder)?;
    fs::write(folder.join("package.json"), "{}")?;
    let prefix = "path.resolve(process.execPath, '../..')";
    let headers = project::output(Command::new("node").args(["--print", prefix]))?;
    let npm = |folder: &Path, arguments: &[&str]| {
        let mut npm = Command::new("npm");
        npm.args(arguments).args(["--no-audit", "--no-fund", "--loglevel=error"]);
        npm.env("npm_config_nodedir", headers.trim()).env("JOBS", "max");
        project::output(npm.current_dir(folder))
    };
    let vscode = package.join("lib/vscode");
    npm(&folder, &["install", "--ignore-scripts", PACKAGE])?;
    npm(&vscode, &["install", "--omit=dev", "--ignore-scripts"])?;
    npm(&vscode.join("extensions"), &["install", "--omit=dev", "--ignore-scripts"])?;
    npm(&vscode, &["rebuild", "@vscode/spdlog", "native-watchdog", "@parcel/watcher"])?;
    npm(&folder, &["rebuild", "argon2"])?;
    fs::write(folder.join("ready"), "")?;
    Ok(package)
}
