//! `tinsel check`: the diagnostics of a grammar and of any number of inputs.

mod fix;
mod parallel;
mod watch;
mod watcher;

use std::ffi::{OsStr, OsString};
use std::fmt::Display;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::ValueHint;
use serde::Serialize;
use tinsel::project::{Disk, Options, Project};
use tinsel::{Language, Source, Strategy};

use crate::args::{self, Format, GrammarArgs, STDIN, strategy_parser};
use crate::project::ProjectArgs;
use crate::report::{self, Report};
use crate::status::Status;
use crate::{program, terminal};

/// Reports what is wrong with a grammar and with inputs
#[derive(clap::Args)]
pub(crate) struct Check {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// Files, `-` for standard input, or folders to search for the language's files
    #[arg(value_name = "INPUT", value_hint = ValueHint::AnyPath)]
    inputs: Vec<PathBuf>,
    /// Takes this text as an input
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    text: Option<OsString>,
    /// The form of the diagnostics
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// The order in which rules run [default: once]
    #[arg(long, value_parser = strategy_parser())]
    strategy: Option<Strategy>,
    /// How many files are checked at once [default: one for each processor]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Keeps running, and after each change checks again what it reaches
    #[arg(long, conflicts_with_all = ["text", "strategy", "jobs"])]
    watch: bool,
    #[command(flatten)]
    fixes: fix::FixArgs,
    #[command(flatten)]
    project: ProjectArgs,
}

/// What checking has come to.
#[derive(Serialize)]
struct Findings {
    #[serde(flatten)]
    report: Report,
    /// Why some inputs were not checked.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    failures: Vec<Failure>,
}

#[derive(Serialize)]
struct Failure {
    message: String,
}

impl Failure {
    fn new(error: impl Display) -> Failure {
        Failure { message: format!("{error:#}") }
    }
}

impl Check {
    /// With no grammar to look at, a `check` of nothing would seem to have passed.
    pub(crate) fn or_current_folder(mut self) -> Check {
        if self.inputs.is_empty() && self.text.is_none() {
            self.inputs.push(".".into());
        }
        self
    }

    pub(crate) fn run(self) -> anyhow::Result<Status> {
        if self.watch {
            return watch::run(&self);
        }
        let Some(language) = self.grammar.load_or_report(self.format)? else {
            return Ok(Status::Trouble);
        };
        let projects = self.projects().into_iter().map(|it| Project::new(&language, Disk, it));
        let projects = projects.collect::<Result<Vec<_>, _>>()?;
        if let Some(strategy) = self.strategy {
            // A strategy that does not fit is one mistake, however many inputs there are.
            projects[0].evaluate(strategy, Vec::new())?;
        }
        let mut findings = Findings::of_grammar(&language);
        for project in &projects {
            findings.report.append(Report::new(
                project.warnings().to_vec(),
                project.config_file().map_or(&[], std::slice::from_ref),
            ));
            findings.failures.extend(project.failures().iter().map(Failure::new));
        }
        if let Some(status) = self.fix(&projects, &mut findings)? {
            return Ok(status);
        }
        let inputs = self.inputs_of(&projects);
        self.warn_if_none(&projects);
        let batches = inputs.iter().flat_map(|(project, inputs)| {
            let together = if language.links_documents() { inputs.len().max(1) } else { 1 };
            inputs.chunks(together).map(move |batch| (*project, batch))
        });
        let batches: Vec<_> = batches.collect();
        let check = |&(project, batch): &_| self.check(project, batch, batches.len() == 1);
        for found in parallel::map(&batches, self.jobs, check) {
            findings.report.append(found.report);
            findings.failures.extend(found.failures);
        }
        let status = findings.show(self.format);
        // The end of the process frees them sooner.
        std::mem::forget((language, findings, projects));
        status
    }

    /// One for each project file above the inputs.
    fn projects(&self) -> Vec<Options> {
        let files = self.inputs.iter().filter(|it| it.as_os_str() != STDIN);
        let options =
            self.project.options(&self.grammar.encoding).threads(parallel::jobs(self.jobs));
        let options = if files.clone().next().is_none() { options.near(".") } else { options };
        files.fold(options, Options::input).split(Disk)
    }

    /// The texts that are no files go with the first project.
    fn inputs_of<'a>(&'a self, projects: &'a [Project]) -> Vec<(&'a Project, Vec<Input<'a>>)> {
        let members =
            |project: &'a Project| (project, project.members().map(Input::File).collect());
        let mut all: Vec<(_, Vec<_>)> = projects.iter().map(members).collect();
        all[0]
            .1
            .extend(self.inputs.iter().any(|it| it.as_os_str() == STDIN).then_some(Input::Stdin));
        all[0].1.extend(self.text.as_deref().map(Input::Text));
        all
    }

    /// Checking nothing looks like success, so it is worth a word.
    fn warn_if_none(&self, projects: &[Project]) {
        let is_empty = projects.iter().all(|it| it.members().len() == 0);
        if is_empty && !self.inputs.is_empty() && self.inputs.iter().all(|it| it.is_dir()) {
            let extensions = projects[0].languages().iter().flat_map(Language::extensions);
            let endings = Vec::from_iter(extensions.map(|it| format!(" .{it}")));
            report::warning(format_args!("found no{} files to check", endings.join(" or")));
        }
    }

    /// Checks inputs in one evaluation.
    fn check(&self, project: &Project, inputs: &[Input], is_only: bool) -> Findings {
        let mut failures = Vec::new();
        let read = parallel::map_quietly(inputs, self.jobs, |input| match input {
            Input::File(name) => Ok(project.read(name)?),
            Input::Stdin => self.grammar.encoding.read(STDIN.as_ref()),
            Input::Text(text) => args::inline(text),
        });
        let sources: Vec<Source> = read
            .into_iter()
            .filter_map(|source| source.map_err(|error| failures.push(Failure::new(error))).ok())
            .collect();
        let evaluation = match self.strategy {
            None => Ok(project.check(sources)),
            Some(strategy) => project.evaluate(strategy, sources),
        };
        let report = evaluation.map(|evaluation| {
            let report =
                Report::with_texts(fix::diagnostics(&evaluation), |it| evaluation.source(it));
            if is_only {
                // The end of the process frees it sooner.
                std::mem::forget(evaluation);
            }
            report
        });
        let report = report.map_err(|error| failures.push(Failure::new(error)));
        Findings { report: report.unwrap_or_default(), failures }
    }
}

enum Input<'a> {
    File(&'a str),
    Stdin,
    Text(&'a OsStr),
}

impl Findings {
    fn of_grammar(language: &Language) -> Findings {
        // The notes of an input's diagnostics may point into the grammar too.
        let sources = language.sources().to_vec();
        // The users of a shipped program can do nothing about its grammar.
        let warnings = if program::bundle().is_some() { &[] } else { language.warnings() };
        let report = Report { diagnostics: warnings.to_vec(), sources };
        Findings { report, failures: Vec::new() }
    }

    fn show(&mut self, format: Format) -> anyhow::Result<Status> {
        self.report.sort();
        match format {
            Format::Json => terminal::print_json(self)?,
            _ => {
                let failures = Vec::from_iter(self.failures.iter().map(|it| it.message.as_str()));
                self.report.show_with(format, &failures)?;
            }
        }
        self.failures.iter().for_each(|it| report::failure(&it.message));
        let is_complete = self.failures.is_empty();
        Ok(if is_complete { Status::of(&self.report.diagnostics) } else { Status::Trouble })
    }
}
