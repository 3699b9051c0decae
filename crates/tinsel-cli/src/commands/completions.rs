//! `tinsel completions`: a script with which a shell completes verbs and flags.

use clap_complete::Shell;

use crate::status::Status;
use crate::{program, terminal};

/// Prints a completion script for a shell
#[derive(clap::Args)]
pub(crate) struct Completions {
    /// The shell that will load the script
    shell: Shell,
}

impl Completions {
    pub(crate) fn run(self) -> anyhow::Result<Status> {
        // The generator panics if its writer fails.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut crate::interface(), program::name(), &mut script);
        terminal::print(|out| out.write_all(&script))?;
        Ok(Status::Clean)
    }
}
