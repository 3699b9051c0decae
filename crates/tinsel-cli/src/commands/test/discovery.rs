//! Which files are tests, and of which grammar.
//!
//! A folder's *grammars* are its `.ag` files, less those that load only as part of another. Their
//! inputs lie in the folder `tests` beside them or, if there is none, anywhere in their own folder.
//! An input belongs to the nearest folder above it that has grammars; see [`Claim`] for
//! the choice among several.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow};
use tinsel::project::{self, Disk};
use tinsel::{Error, Language};

use super::snapshot;
use crate::args::{Encoding, grammar_sources};
use crate::program;

const TESTS: &str = "tests";

pub(super) struct Tests {
    pub(super) suites: Vec<Suite>,
    /// Snapshots whose input is gone.
    pub(super) stale: Vec<PathBuf>,
    pub(super) failures: Vec<anyhow::Error>,
}

/// A grammar with all its inputs, since those that were asked for may read the others.
pub(super) struct Suite {
    pub(super) grammar: PathBuf,
    pub(super) language: Result<Language, Error>,
    pub(super) inputs: Vec<PathBuf>,
    is_imported: bool,
}

/// How well a grammar fits an input. The first field that differs decides.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    /// The input is `NAME.*`, or lies in a folder `NAME`, for the grammar `NAME.ag`.
    is_named: bool,
    lists_extension: bool,
    is_main: bool,
}

/// Finds the tests in a folder, or the one that a file is.
pub(super) fn discover(chosen: &Path, encoding: &Encoding) -> anyhow::Result<Tests> {
    fs::metadata(chosen).with_context(|| format!("cannot read {}", chosen.display()))?;
    let project::Listing { files, failures, .. } = project::list(Disk, top(chosen));
    let mut failures = Vec::from_iter(failures.into_iter().map(anyhow::Error::from));
    let mut suites = grammars(&files, encoding);
    let mut stale = Vec::new();
    for file in files {
        let has_snapshot = || snapshot::is_ours(&file.with_added_extension(snapshot::EXTENSION));
        match owners(&suites, &file)[..] {
            [owner] => suites[owner].inputs.push(file),
            _ if !is_within(&file, chosen) => {}
            [] if snapshot::is_ours(&file) && !file.with_extension("").exists() => stale.push(file),
            [] if has_snapshot() => failures
                .push(anyhow!("{} has a snapshot, but is no grammar's input", file.display())),
            [] => {}
            [first, second, ..] => failures.push(ambiguity(&file, &suites[first], &suites[second])),
        }
    }
    suites.retain(|suite| suite.inputs.iter().any(|input| is_within(input, chosen)));
    Ok(Tests { suites, stale, failures })
}

pub(super) fn is_within(path: &Path, chosen: &Path) -> bool {
    let folder = path.parent().and_then(|folder| fs::canonicalize(folder).ok());
    let place = folder.zip(path.file_name()).map(|(folder, name)| folder.join(name));
    let absolute = |it: &Path| std::path::absolute(it).unwrap_or_else(|_| it.to_owned());
    absolute(path).starts_with(absolute(chosen))
        || place.zip(fs::canonicalize(chosen).ok()).is_some_and(|(it, top)| it.starts_with(top))
}

/// The folder to search. A part of a grammar's tests needs the grammar above it.
fn top(chosen: &Path) -> PathBuf {
    let folder = if chosen.is_dir() { chosen } else { chosen.parent().unwrap_or(chosen) };
    let folder = or_current(folder);
    let has_grammar = |folder: &Path| {
        fs::read_dir(folder).into_iter().flatten().flatten().any(|it| is_grammar(&it.path()))
    };
    if has_grammar(folder)
        || chosen.is_dir() && project::list(Disk, folder).files.iter().any(|it| is_grammar(it))
    {
        return folder.to_owned();
    }
    let above = |start: &Path| {
        start.ancestors().map(or_current).find(|it| has_grammar(it)).map(Path::to_owned)
    };
    let found = above(folder).or_else(|| above(&fs::canonicalize(folder).ok()?));
    found.unwrap_or_else(|| folder.to_owned())
}

pub(super) fn or_current(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

fn is_grammar(file: &Path) -> bool {
    file.extension().is_some_and(|it| it.eq_ignore_ascii_case("ag"))
}

/// Suites that have no inputs yet.
fn grammars(files: &[PathBuf], encoding: &Encoding) -> Vec<Suite> {
    let loaded = files.iter().filter(|file| is_grammar(file)).map(|it| (it, encoding.load(it)));
    let loaded: Vec<_> = loaded.collect();
    let imports = loaded.iter().flat_map(|(_, language)| grammar_sources(language).iter().skip(1));
    let imports: HashSet<_> = imports.filter_map(|it| fs::canonicalize(it.path()).ok()).collect();
    let suites = loaded.into_iter().map(|(grammar, language)| {
        let is_imported = fs::canonicalize(grammar).is_ok_and(|it| imports.contains(&it));
        Suite { grammar: grammar.clone(), language, inputs: Vec::new(), is_imported }
    });
    suites.filter(|suite| suite.language.is_ok() || !suite.is_imported).collect()
}

/// The indices of the suites that have the best claim to a file.
fn owners(suites: &[Suite], file: &Path) -> Vec<usize> {
    let nearest = file.ancestors().find(|folder| suites.iter().any(|it| it.folder() == *folder));
    let claims = suites.iter().enumerate().filter(|(_, suite)| Some(suite.folder()) == nearest);
    let claims: Vec<_> = claims.filter_map(|(index, it)| Some((index, it.claim(file)?))).collect();
    let best = claims.iter().map(|(_, claim)| claim).max();
    claims.iter().filter(|(_, claim)| Some(claim) == best).map(|&(index, _)| index).collect()
}

fn ambiguity(file: &Path, first: &Suite, second: &Suite) -> anyhow::Error {
    let [file, first, second] = [file, &first.grammar, &second.grammar].map(Path::display);
    anyhow!("{file} fits both {first} and {second}; the inputs of NAME.ag go in {TESTS}/NAME/")
}

impl Suite {
    pub(super) fn folder(&self) -> &Path {
        self.grammar.parent().unwrap_or(&self.grammar)
    }

    fn claim(&self, file: &Path) -> Option<Claim> {
        let tests = self.folder().join(TESTS);
        let home = if tests.is_dir() { &tests } else { self.folder() };
        let place = file.strip_prefix(home).ok()?;
        let extensions = self.language.as_ref().map_or(&[][..], Language::extensions);
        let is_input = match &self.language {
            Ok(language) => language.is_source_file(file),
            Err(_) => {
                !is_grammar(file)
                    && file.extension().is_none_or(|it| it != snapshot::EXTENSION && it != "md")
            }
        };
        let project_file = format!("{}.toml", program::name());
        if !is_input || file.ends_with(snapshot::ATTRIBUTES) || file.ends_with(project_file) {
            return None;
        }
        let name = self.grammar.file_stem();
        Some(Claim {
            is_named: place
                .iter()
                .any(|it| Some(it) == name || Path::new(it).file_prefix() == name),
            lists_extension: !extensions.is_empty(),
            is_main: !self.is_imported,
        })
    }
}
