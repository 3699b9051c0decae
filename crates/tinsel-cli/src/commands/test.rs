//! `tinsel test`: decorated trees against their snapshots.

mod diff;
mod discovery;
pub(super) mod snapshot;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use clap::ValueHint;
use tinsel::project::{Disk, Options, Project};
use tinsel::{Document, Source, Strategy};

use self::discovery::{Suite, Tests};
use crate::args::Encoding;
use crate::project::ProjectArgs;
use crate::report::{self, Report, counted};
use crate::status::Status;
use crate::terminal;

/// Compares the decorated trees of inputs with their snapshots
#[derive(clap::Args)]
pub(crate) struct Test {
    /// A folder with grammars and their inputs at any depth, or one input
    #[arg(default_value = ".", value_hint = ValueHint::DirPath)]
    folder: PathBuf,
    /// Writes the snapshots that are missing or differ, and deletes those whose input is gone
    #[arg(long)]
    update: bool,
    #[command(flatten)]
    encoding: Encoding,
    #[command(flatten)]
    project: ProjectArgs,
}

#[derive(Default)]
struct Tally {
    passed: usize,
    /// With `--update`, these have been put right.
    mismatched: usize,
    has_trouble: bool,
}

impl Tally {
    /// Shows a failure, and carries on.
    fn attempt<T>(&mut self, result: anyhow::Result<T>) -> Option<T> {
        self.has_trouble |= result.is_err();
        result.map_err(|error| report::failure(format_args!("{error:#}"))).ok()
    }

    fn count(&mut self, passes: anyhow::Result<bool>) {
        match self.attempt(passes) {
            Some(true) => self.passed += 1,
            Some(false) => self.mismatched += 1,
            None => {}
        }
    }
}

impl Test {
    pub(crate) fn run(self) -> anyhow::Result<Status> {
        let Tests { suites, stale, failures } = discovery::discover(&self.folder, &self.encoding)?;
        if suites.is_empty() && stale.is_empty() && failures.is_empty() {
            let folder = self.folder.display();
            bail!(
                "{folder} has no tests: put inputs beside a grammar, or in a folder `tests` beside it"
            );
        }
        let mut tally = Tally::default();
        for failure in failures {
            tally.count(Err(failure));
        }
        for suite in &suites {
            let done = self.run_suite(suite, &mut tally);
            tally.attempt(done);
        }
        for snapshot in &stale {
            tally.count(self.handle_stale(snapshot).map(|()| false));
        }
        self.conclude(&tally)
    }

    fn run_suite(&self, suite: &Suite, tally: &mut Tally) -> anyhow::Result<()> {
        let language = match &suite.language {
            Ok(language) => language,
            Err(error) => {
                Report::of_bad_grammar(error.clone())?.show_text();
                let inputs = counted(suite.inputs.len(), "input");
                bail!("{} has errors, and {inputs} could not be tested", suite.grammar.display());
            }
        };
        // The place of the checkout must not show in a snapshot.
        let names = suite.inputs.iter().map(|it| snapshot::portable(it, suite.folder()));
        let options =
            self.project.options_from(discovery::or_current(suite.folder()), &self.encoding);
        for options in names.fold(options, Options::input).split(Disk) {
            let project = Project::new(language, Disk, options)?;
            Report::new(
                project.warnings().to_vec(),
                project.config_file().map_or(&[], std::slice::from_ref),
            )
            .show_text();
            self.run_project(suite, &project, tally)?;
        }
        Ok(())
    }

    fn run_project(
        &self,
        suite: &Suite,
        project: &Project,
        tally: &mut Tally,
    ) -> anyhow::Result<()> {
        let names = Vec::from_iter(project.members());
        let together = if project.language().links_documents() { names.len() } else { 1 };
        let is_chosen = |name: &str| discovery::is_within(&suite.folder().join(name), &self.folder);
        for names in names.chunks(together).filter(|it| it.iter().any(|it| is_chosen(it))) {
            let sources = names.iter().filter_map(|name| tally.attempt(read(project, name)));
            let evaluation = project.evaluate(Strategy::Demand, Vec::from_iter(sources))?;
            for document in evaluation.documents().into_iter().filter(|it| is_chosen(&it.path())) {
                tally.count(self.compare(suite, &suite.folder().join(&*document.path()), document));
            }
        }
        Ok(())
    }

    /// Whether the snapshot was right.
    fn compare(&self, suite: &Suite, input: &Path, document: Document<'_>) -> anyhow::Result<bool> {
        let attributes = snapshot::chosen_attributes(input, suite.folder(), document.language())?;
        let new = snapshot::render(document, attributes);
        let path = input.with_added_extension(snapshot::EXTENSION);
        let old = snapshot::read(&path)?;
        if old.as_deref().map(str::trim_end) == Some(new.trim_end()) {
            return Ok(true);
        }
        if self.update {
            fs::write(&path, new).with_context(|| format!("cannot write {}", path.display()))?;
            announce(if old.is_some() { "updated" } else { "created" }, &path)?;
        } else {
            announce(if old.is_some() { "differs" } else { "missing" }, &path)?;
            terminal::print_styled(&diff::render(old.as_deref().unwrap_or_default(), &new))?;
        }
        Ok(false)
    }

    fn handle_stale(&self, snapshot: &Path) -> anyhow::Result<()> {
        if !self.update {
            return announce("stale, its input is gone", snapshot);
        }
        fs::remove_file(snapshot)
            .with_context(|| format!("cannot delete {}", snapshot.display()))?;
        announce("deleted", snapshot)
    }

    fn conclude(&self, tally: &Tally) -> anyhow::Result<Status> {
        let Tally { passed, mismatched, has_trouble } = *tally;
        let (ending, status) = match (self.update, mismatched) {
            (true, _) => ("updated", Status::Clean),
            (false, 0) => ("failed", Status::Clean),
            (false, _) => {
                ("failed; if the changes are right, run again with --update", Status::Failed)
            }
        };
        terminal::print(|out| writeln!(out, "{passed} passed, {mismatched} {ending}"))?;
        Ok(if has_trouble { Status::Trouble } else { status })
    }
}

/// The line ends of the checkout must not show in a snapshot.
fn read(project: &Project, name: &str) -> anyhow::Result<Source> {
    let source = project.read(name)?;
    Report::new(Vec::from_iter(source.warning()), std::slice::from_ref(&source)).show_text();
    Ok(Source::new(name, snapshot::unify_line_ends(source.text())))
}

fn announce(verdict: &str, snapshot: &Path) -> anyhow::Result<()> {
    terminal::print(|out| writeln!(out, "{}: {verdict}", snapshot.display()))
}
