//! The verbs.

mod analyze;
mod build;
mod check;
mod completions;
mod eval;
mod explore;
mod lsp;
mod new;
mod replay;
mod test;

use crate::status::Status;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Eval(eval::Eval),
    Check(check::Check),
    Analyze(analyze::Analyze),
    Replay(replay::Replay),
    Lsp(lsp::Lsp),
    Explore(explore::Explore),
    Test(test::Test),
    New(new::New),
    Build(build::Build),
    Completions(completions::Completions),
}

// The verbs of a program that `tinsel build` made. Its users have not heard of grammars.
#[derive(clap::Parser)]
pub(crate) enum ShippedCommand {
    /// Reports what is wrong with files; without any, with those of the current folder
    Check(check::Check),
    Eval(eval::Eval),
    Lsp(lsp::Lsp),
    Completions(completions::Completions),
}

impl From<ShippedCommand> for Command {
    fn from(command: ShippedCommand) -> Command {
        match command {
            ShippedCommand::Check(command) => Command::Check(command.or_current_folder()),
            ShippedCommand::Eval(command) => Command::Eval(command),
            ShippedCommand::Lsp(command) => Command::Lsp(command),
            ShippedCommand::Completions(command) => Command::Completions(command),
        }
    }
}

impl Command {
    pub(crate) fn run(self) -> anyhow::Result<Status> {
        match self {
            Command::Eval(command) => command.run(),
            Command::Check(command) => command.run(),
            Command::Analyze(command) => command.run(),
            Command::Replay(command) => command.run(),
            Command::Lsp(command) => command.run(),
            Command::Explore(command) => command.run(),
            Command::Test(command) => command.run(),
            Command::New(command) => command.run(),
            Command::Build(command) => command.run(),
            Command::Completions(command) => command.run(),
        }
    }
}
