//! `cargo xtask e2e`: real editors on the language server, and a real browser on the page.

mod browser;
mod code_server;
mod neovim;
mod page;
mod vscode;

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result};

use crate::project;

/// Drives the language server with Neovim, and the page and VS Code with Chromium
#[derive(clap::Args)]
pub(crate) struct E2e {
    /// Runs only this suite
    suite: Option<Suite>,
    /// Keeps pictures in this folder; `explore.png` and `vscode.png` are those in the docs
    #[arg(long, value_name = "FOLDER")]
    screenshots: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Suite {
    Neovim,
    Page,
    Vscode,
}

impl E2e {
    pub(crate) fn run(self) -> Result<()> {
        let tinsel = project::tinsel()?;
        let wants = |suite| self.suite.is_none_or(|it| it == suite);
        if wants(Suite::Neovim) {
            neovim::run(&tinsel).context("the Neovim suite failed")?;
        }
        if wants(Suite::Page) {
            page::run(&tinsel, self.screenshots.as_deref()).context("the page suite failed")?;
        }
        if wants(Suite::Vscode) {
            vscode::run(&tinsel, self.screenshots.as_deref())
                .context("the VS Code suite failed")?;
        }
        Ok(())
    }
}

/// A process that listens on a port of its choice, until this is dropped.
struct Server {
    process: Child,
    port: u16,
}

impl Server {
    /// The server must print its port right after `lead`.
    fn start(command: &mut Command, lead: &str) -> Result<Server> {
        let process = command.stdout(Stdio::piped()).spawn();
        let mut server = Server {
            process: process.with_context(|| format!("cannot run {command:?}"))?,
            port: 0,
        };
        let mut lines = BufReader::new(server.process.stdout.take().context("no pipe")?).lines();
        let port = lines.by_ref().map_while(Result::ok).find_map(|line| {
            line.split_once(lead)?.1.split(|it: char| !it.is_ascii_digit()).next()?.parse().ok()
        });
        server.port = port.with_context(|| format!("{command:?} did not start"))?;
        std::thread::spawn(move || lines.map_while(Result::ok).count());
        Ok(server)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}
