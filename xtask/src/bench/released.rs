//! The first release, as a peer.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use anyhow::Result;

use super::Bench;
use crate::compatibility::{self, RELEASES};
use crate::project;

/// A checkout of the release, with its binary in `target/release`.
pub(super) struct Released(PathBuf);

impl Bench {
    /// The checkout that `TINSEL_RELEASED` names, or else one that is built now and kept.
    pub(super) fn released(&self) -> Result<Released> {
        let named = env::var_os("TINSEL_RELEASED").map(PathBuf::from);
        let released = Released(named.unwrap_or_else(|| self.folder.join(RELEASES[0])));
        if !released.0.exists() {
            fs::rename(compatibility::unpack(RELEASES[0])?, &released.0)?;
        }
        if !released.binary().exists() {
            let mut build = project::cargo();
            build.current_dir(&released.0).env_remove("CARGO_TARGET_DIR");
            project::run(build.args(["build", "--release", "--package", "tinsel-cli"]))?;
        }
        Ok(released)
    }
}

impl Released {
    pub(super) fn binary(&self) -> PathBuf {
        self.0.join("target/release/tinsel").with_extension(env::consts::EXE_EXTENSION)
    }

    pub(super) fn languages(&self) -> PathBuf {
        self.0.join("test-data/languages")
    }

    /// The main file of one of its languages.
    pub(super) fn grammar(&self, name: &str) -> PathBuf {
        self.languages().join(format!("{name}/{name}.ag"))
    }

    pub(super) fn tinsel(&self, verb: &str, language: &str) -> Command {
        let mut command = Command::new(self.binary());
        command.arg(verb).arg(self.grammar(language));
        command
    }
}
