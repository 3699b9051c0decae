//! `tinsel replay`: what each edit of a script costs.

mod script;

use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, bail};
use clap::ValueHint;
use serde::Serialize;
use tinsel::project::{Project, Session};
use tinsel::{Diagnostic, DocumentId, Source, Strategy};

use self::script::Edit;
use crate::args::{self, GrammarArgs, InputArgs, STDIN};
use crate::project::ProjectArgs;
use crate::report::{self, Report};
use crate::status::Status;
use crate::terminal;

/// Applies edits one by one, and reports what each cost
#[derive(clap::Args)]
#[command(override_usage = "tinsel replay [OPTIONS] <GRAMMAR> <INPUT|-e TEXT> <EDITS>")]
pub(crate) struct Replay {
    #[command(flatten)]
    grammar: GrammarArgs,
    #[command(flatten)]
    input: InputArgs,
    /// A file with one {"start", "end", "text"} a line, or `-` for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    edits: Option<PathBuf>,
    /// Compares the tree, every attribute and the diagnostics with a fresh document's after each edit
    #[arg(long)]
    verify: bool,
    #[command(flatten)]
    project: ProjectArgs,
}

/// A line of the output.
#[derive(Serialize)]
struct Cost {
    ms: f64,
    reparsed_bytes: usize,
    evaluated: u64,
    diagnostics: Vec<Diagnostic>,
}

impl Replay {
    pub(crate) fn run(mut self) -> anyhow::Result<Status> {
        let edits = self.take_edits()?;
        let language = match self.grammar.load() {
            Ok(language) => language,
            Err(error) => {
                let report = Report::of_bad_grammar(error)?;
                report.show_text();
                terminal::print_json(&report)?;
                return Ok(Status::Trouble);
            }
        };
        let (project, sources) =
            self.input.read(&language, &self.project, &self.grammar.encoding)?;
        let script = args::read(&edits, None)?;
        let all = [&sources[..], std::slice::from_ref(&script)].concat();
        Report::new(all.iter().filter_map(Source::warning).collect(), &all).show_text();

        let (player, cost) = Player::open(project, sources);
        // The end of the process frees it sooner.
        let mut player = ManuallyDrop::new(player);
        terminal::print_json(&cost)?;
        for line in script::lines(&script).take_while(|_| !terminal::is_closed()) {
            let edit = line.parse()?;
            let cost = player.apply(&edit).with_context(|| line.to_string())?;
            terminal::print_json(&cost)?;
            if self.verify
                && let Some(difference) = player.verify(&edit)?
            {
                report::failure(format_args!("{line}: after this edit, {difference}"));
                return Ok(Status::Failed);
            }
        }
        Ok(Status::Clean)
    }

    /// After `-e`, the script stands where the input would.
    fn take_edits(&mut self) -> anyhow::Result<PathBuf> {
        let InputArgs { input, text, .. } = &mut self.input;
        let edits = self.edits.take().or_else(|| input.take_if(|_| text.is_some()));
        let edits = edits.context("no edits are given: name a file, or `-`, after the input")?;
        if edits.as_os_str() == STDIN && input.as_ref() == Some(&edits) {
            bail!("the input and the edits cannot both be standard input");
        }
        Ok(edits)
    }
}

struct Player {
    project: Project,
    session: Session,
    ids: Vec<DocumentId>,
    /// The texts as they were last verified, kept apart from the session's own.
    sources: Vec<Source>,
}

impl Player {
    fn open(project: Project, sources: Vec<Source>) -> (Player, Cost) {
        let start = Instant::now();
        let mut session = project.session(&sources);
        let cost = settle(&mut session, start, sources.iter().map(|it| it.text().len()).sum());
        let ids = sources.iter().filter_map(|it| session.find(it.path())).collect();
        (Player { project, session, ids, sources }, cost)
    }

    fn index_of(&self, edit: &Edit) -> anyhow::Result<usize> {
        let Some(file) = &edit.file else { return Ok(0) };
        let index = self.session.find(file).and_then(|id| self.ids.iter().position(|it| *it == id));
        index.with_context(|| format!("{file} is neither the input nor given by `--with`"))
    }

    fn apply(&mut self, edit: &Edit) -> anyhow::Result<Cost> {
        let id = self.ids[self.index_of(edit)?];
        let start = Instant::now();
        let edited = self.session.edit(id, edit.start..edit.end, &edit.text)?;
        Ok(settle(&mut self.session, start, edited.reparsed_bytes))
    }

    /// The first difference from fresh documents, after an edit that has been applied.
    fn verify(&mut self, edit: &Edit) -> anyhow::Result<Option<String>> {
        let index = self.index_of(edit)?;
        let source = &mut self.sources[index];
        let text = [&source.text()[..edit.start], &edit.text, &source.text()[edit.end..]].concat();
        *source = Source::new(source.path(), text);

        let fresh = self.project.evaluate(Strategy::Demand, self.sources.clone())?;
        loop {
            let edited =
                self.ids.iter().filter_map(|id| self.session.workspace().document(*id).ok());
            let difference =
                edited.zip(fresh.documents()).find_map(|(it, fresh)| it.difference(fresh));
            // An attribute that no check reads may have asked for a library just now.
            if !self.session.load_imports() {
                return Ok(difference);
            }
        }
    }
}

/// Finds all diagnostics after a change that began at `start`.
fn settle(session: &mut Session, start: Instant, reparsed_bytes: usize) -> Cost {
    let rules_before = session.workspace().view().rules_run();
    let diagnostics = session.diagnostics();
    let ms = start.elapsed().as_nanos() as f64 / 1e6;
    let evaluated = session.workspace().view().rules_run() - rules_before;
    Cost { ms, reparsed_bytes, evaluated, diagnostics }
}
