//! The `tinsel` command, on the public library alone.
//!
//! Each module of [`commands`] has the flags of one verb, and a `run` that gives the exit
//! [`Status`]. An error from `run` is a bad call or file. All output goes through [`terminal`].

mod args;
mod commands;
mod program;
mod project;
mod report;
mod status;
mod terminal;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser};

use crate::commands::{Command, ShippedCommand};
use crate::status::Status;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Checks, evaluates and serves languages that are defined by attribute grammars.
#[derive(Parser)]
#[command(name = "tinsel", version, after_help = status::HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

/// The verbs and flags of this program, which has others if it has a grammar inside.
fn interface() -> clap::Command {
    let Some(bundle) = program::bundle() else { return Cli::command() };
    ShippedCommand::command()
        .name(program::name())
        .version(program::version())
        .about(format!("Checks {} files, and serves them to editors", bundle.title))
        .after_help(status::SHIPPED_HELP)
}

fn run() -> anyhow::Result<Status> {
    program::identify()?;
    let command = match program::bundle() {
        None => Cli::parse().command,
        Some(_) => ShippedCommand::from_arg_matches(&interface().get_matches())?.into(),
    };
    command.run()
}

fn main() -> ExitCode {
    let status = run().unwrap_or_else(|error| {
        report::failure(format_args!("{error:#}"));
        Status::Trouble
    });
    status.into()
}
