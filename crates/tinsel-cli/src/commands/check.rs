//! `tinsel check`: the diagnostics of a grammar and of any number of inputs.

mod files;
mod parallel;
mod watch;
mod watcher;

use std::ffi::OsString;
use std::fmt::Display;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::ValueHint;
use serde::Serialize;
use tinsel::{Language, Source, Strategy};

use crate::args::{self, Format, GrammarArgs, strategy_parser};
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

#[derive(Clone, PartialEq, Serialize)]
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
        if let Some(strategy) = self.strategy {
            // A strategy that does not fit is one mistake, however many inputs there are.
            language.evaluate(strategy, [])?;
        }
        let mut findings = Findings::of_grammar(&language);
        let found = files::find(&self.inputs, &language);
        files::warn_if_none(&found, &language);
        findings.failures.extend(found.failures.iter().map(Failure::new));
        let inputs =
            found.files.into_iter().map(Input::File).chain(self.text.clone().map(Input::Text));
        let inputs: Vec<_> = inputs.collect();

        let together = if language.links_documents() { inputs.len().max(1) } else { 1 };
        let batches: Vec<_> = inputs.chunks(together).collect();
        let check = |batch: &&[Input]| self.check(&language, batch, batches.len() == 1);
        for found in parallel::map(&batches, self.jobs, check) {
            findings.report.append(found.report);
            findings.failures.extend(found.failures);
        }
        let status = findings.show(self.format);
        // The end of the process frees them sooner.
        std::mem::forget((language, findings));
        status
    }

    /// Checks inputs in one evaluation.
    fn check(&self, language: &Language, inputs: &[Input], is_only: bool) -> Findings {
        let mut failures = Vec::new();
        let read = inputs.iter().map(|input| match input {
            Input::File(path) => self.grammar.encoding.read(path),
            Input::Text(text) => args::inline(text),
        });
        let sources: Vec<Source> = read
            .filter_map(|source| source.map_err(|error| failures.push(Failure::new(error))).ok())
            .collect();
        let diagnostics = match self.strategy {
            None if is_only => Ok(language.check_and_leak(sources.clone())),
            None => Ok(language.check(sources.clone())),
            Some(strategy) => {
                language.evaluate(strategy, sources.clone()).map(|it| it.diagnostics())
            }
        };
        let diagnostics = diagnostics.map_err(|error| failures.push(Failure::new(error)));
        Findings { report: Report::new(diagnostics.unwrap_or_default(), &sources), failures }
    }
}

enum Input {
    File(PathBuf),
    Text(OsString),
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
