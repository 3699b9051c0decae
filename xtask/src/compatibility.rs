//! Holds today's code to what was released: what people stored still opens, and what they wrote
//! against the library still builds and runs.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::{api, project};

/// The commits that were released. A release adds its own.
pub(crate) const RELEASES: [&str; 1] = ["4662919"];

/// What the examples of a release use besides `tinsel`.
const EXAMPLE_DEPENDENCIES: [&str; 3] = ["logos", "rnix", "salsa"];

/// Tries the grammars, snapshots, examples and API of each release with today's code
#[derive(clap::Args)]
pub(crate) struct Compatibility {}

impl Compatibility {
    pub(crate) fn run(self) -> Result<()> {
        let tinsel = project::tinsel()?;
        for commit in RELEASES {
            let release = unpack(commit)?;
            let grammars = load_grammars(&release, &tinsel)?;
            println!("{commit}: its {grammars} grammars load");
            let (same, recovered) = compare_snapshots(&release, &tinsel)?;
            println!(
                "{commit}: {same} snapshots are the same; {recovered} with syntax errors differ"
            );
            let items = find_api(&release)?;
            println!("{commit}: the {items} items of its API are there");
            let examples = run_examples(&release)?;
            println!("{commit}: its {examples} examples build and run");
        }
        Ok(())
    }
}

/// Writes the files of a commit to a folder, and gives that.
pub(crate) fn unpack(commit: &str) -> Result<PathBuf> {
    let folder = project::target().join("compatibility").join(commit);
    _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder)?;
    let archive = folder.with_extension("tar");
    let mut git = Command::new("git");
    git.current_dir(project::root()).args(["archive", commit, "--output"]).arg(&archive);
    project::run(&mut git).context("this check needs a clone with its history")?;
    project::run(Command::new("tar").arg("-xf").arg(&archive).current_dir(&folder))?;
    Ok(folder)
}

/// The files with this extension in and below a folder, with their texts.
pub(crate) fn read_all(folder: &Path, extension: &str) -> Result<BTreeMap<PathBuf, String>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(read_all(&path, extension)?);
        } else if path.extension().is_some_and(|it| it == extension) {
            files.insert(path.clone(), fs::read_to_string(path)?);
        }
    }
    Ok(files)
}

/// A released grammar may get new warnings, but no error.
fn load_grammars(release: &Path, tinsel: &Path) -> Result<usize> {
    let mut grammars = read_all(&release.join("test-data"), "ag")?;
    grammars.retain(|_, text| text.lines().any(|line| line.starts_with("grammar ")));
    ensure!(!grammars.is_empty(), "the release has no grammars");
    for grammar in grammars.keys() {
        project::output(Command::new(tinsel).args(["check", "--format", "json"]).arg(grammar))?;
    }
    Ok(grammars.len())
}

/// Counts the snapshots that are the same, and those that may differ and do. Recovery is not
/// promised, so a text with a syntax error may get another tree, but it must still be refused.
fn compare_snapshots(release: &Path, tinsel: &Path) -> Result<(usize, usize)> {
    let folder = release.join("test-data");
    let released = read_all(&folder, "snap")?;
    // Without the old files, a snapshot that today's code passes over cannot seem the same.
    released.keys().try_for_each(fs::remove_file)?;
    project::output(Command::new(tinsel).args(["test", "--update"]).arg(&folder))?;
    let today = read_all(&folder, "snap")?;
    for (path, text) in &released {
        fs::write(path, text)?;
    }

    let has_syntax_error = |snapshot: &str| snapshot.contains(": error[syntax]: ");
    let (mut same, mut recovered, mut broken) = (0, 0, Vec::new());
    for (path, old) in &released {
        match today.get(path) {
            Some(new) if new == old => same += 1,
            Some(new) if has_syntax_error(old) && has_syntax_error(new) => recovered += 1,
            _ => broken.push(path),
        }
    }
    ensure!(broken.is_empty(), "these snapshots differ; `tinsel test` shows how: {broken:#?}");
    ensure!(same > 0, "the release has no snapshots");
    Ok((same, recovered))
}

fn find_api(release: &Path) -> Result<usize> {
    let (released, today) = (fs::read_to_string(release.join(api::LISTING))?, api::listing()?);
    // The listing shows a private field of a tuple struct, which no program can name.
    fn visible(item: &str) -> &str {
        item.strip_suffix("(_)").filter(|_| item.starts_with("pub struct ")).unwrap_or(item)
    }
    let today = BTreeSet::from_iter(today.lines().map(visible));
    let lost = Vec::from_iter(released.lines().filter(|item| !today.contains(visible(item))));
    ensure!(lost.is_empty(), "the API has lost or changed these items:\n{}", lost.join("\n"));
    Ok(released.lines().count())
}

/// Builds the examples as a crate of their own, with the versions of other crates that they had.
fn run_examples(release: &Path) -> Result<usize> {
    let package = release.join("user");
    fs::create_dir_all(package.join("src"))?;
    fs::rename(release.join("crates/tinsel/examples"), package.join("src/bin"))?;
    let library = project::root().join("crates/tinsel");
    let mut manifest = format!(
        "[workspace]\n\n[package]\nname = \"user\"\nedition = \"2024\"\n\n[dependencies]\ntinsel.path = {library:?}\n"
    );
    let released = fs::read_to_string(release.join("Cargo.toml"))?;
    for name in EXAMPLE_DEPENDENCIES {
        let line = released.lines().find(|line| line.starts_with(&format!("{name} = ")));
        manifest += &format!("{}\n", line.with_context(|| format!("the release has no {name}"))?);
    }
    fs::write(package.join("Cargo.toml"), manifest)?;
    fs::copy(project::root().join("Cargo.lock"), package.join("Cargo.lock"))?;

    let examples = read_all(&package.join("src/bin"), "rs")?;
    for example in examples.keys().filter_map(|path| path.file_stem()) {
        let mut cargo = project::cargo();
        cargo.current_dir(&package).args(["run", "--quiet", "--bin"]).arg(example);
        cargo.arg("--target-dir").arg(project::target().join("compatibility/target"));
        cargo.envs([("CARGO_PROFILE_DEV_OPT_LEVEL", "0"), ("CARGO_PROFILE_DEV_DEBUG", "false")]);
        let printed = project::output(&mut cargo)?;
        ensure!(!printed.is_empty(), "the example {} printed nothing", example.display());
    }
    Ok(examples.len())
}
