//! Runs the library's long sessions of random edits, which are a test that is ignored by default.

use anyhow::Result;

use crate::project;

/// As in `crates/tinsel/src/tests/soak.rs`.
const EDITS_PER_SEED: u64 = 5000;

/// Edits documents at random, and compares them with fresh ones every few edits
#[derive(clap::Args)]
pub(crate) struct Soak {
    /// How many edits to make
    #[arg(long, default_value_t = 1_000_000)]
    edits: u64,
    /// The seed of the first session. Each has 5,000 edits
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

impl Soak {
    pub(crate) fn run(self) -> Result<()> {
        let end = self.seed + self.edits.div_ceil(EDITS_PER_SEED);
        let mut cargo = project::cargo();
        cargo.env("TINSEL_SEEDS", format!("{}..{end}", self.seed));
        // The engine's assertions find a fault sooner than a comparison does.
        cargo.args(["--config", "profile.release.package.tinsel-engine.debug-assertions=true"]);
        cargo.args(["test", "--release", "--package", "tinsel", "--lib", "soak::long_sessions"]);
        project::run(cargo.args(["--", "--ignored", "--nocapture"]))
    }
}
