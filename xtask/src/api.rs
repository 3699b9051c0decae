//! Holds the public API of `tinsel` to a committed listing, so that no promise is made or broken
//! by accident.

use std::collections::BTreeSet;
use std::fs;

use anyhow::{Context, Result, bail};

use crate::project;

pub(crate) const LISTING: &str = "crates/tinsel/public-api.txt";

/// Compares the public API of `tinsel` with its listing
#[derive(clap::Args)]
pub(crate) struct Api {
    /// Writes the listing instead
    #[arg(long)]
    update: bool,
}

impl Api {
    pub(crate) fn run(self) -> Result<()> {
        let (path, actual) = (project::root().join(LISTING), listing()?);
        if self.update {
            return fs::write(path, actual).with_context(|| format!("cannot write {LISTING}"));
        }
        let listed = fs::read_to_string(path).with_context(|| format!("cannot read {LISTING}"))?;
        let [listed, actual] = [&listed, &actual].map(|text| BTreeSet::from_iter(text.lines()));
        listed.difference(&actual).for_each(|item| println!("- {item}"));
        actual.difference(&listed).for_each(|item| println!("+ {item}"));
        if listed != actual {
            bail!(
                "the public API differs from {LISTING}; if that is meant, run `cargo xtask api --update`"
            );
        }
        println!("the public API has its {} listed items", actual.len());
        Ok(())
    }
}

/// An item a line.
pub(crate) fn listing() -> Result<String> {
    // rustdoc's JSON is unstable. The variable that unlocks it also makes build scripts run again,
    // so this build keeps to a folder of its own.
    let target = project::target().join("api");
    let mut cargo = project::cargo();
    cargo.env("RUSTC_BOOTSTRAP", "1").args(["rustdoc", "--quiet", "--lib", "--package", "tinsel"]);
    cargo.arg("--target-dir").arg(&target).args(["--config", project::UNOPTIMISED]);
    project::run(cargo.args(["--", "-Zunstable-options", "--output-format=json"]))?;

    let builder = public_api::Builder::from_rustdoc_json(target.join("doc/tinsel.json"));
    let api = builder.omit_blanket_impls(true).build();
    let api =
        api.context("cannot read rustdoc's JSON; each toolchain needs a public-api to match")?;
    let items = api.items().map(|item| format!("{item}\n"));
    Ok(items.filter(|item| !is_noise(item)).collect())
}

/// Of the auto traits, only `Send` and `Sync` are promised.
fn is_noise(item: &str) -> bool {
    let traits =
        ["Freeze", "Unpin", "UnsafeUnpin", "UnwindSafe", "RefUnwindSafe", "StructuralPartialEq"];
    item.starts_with("impl") && traits.iter().any(|name| item.contains(&format!("::{name} for ")))
}
