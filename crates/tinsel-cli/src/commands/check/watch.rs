//! `tinsel check --watch`: the inputs stay open in a workspace, and each save becomes an edit.
//!
//! An event of the file system only says that it is worth looking. What has changed is found by
//! reading the files again, so it does not matter how an editor saves, or whether events get lost.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::time::Instant;

use serde::Serialize;
use tinsel::{DocumentId, Error, Language, Source, Workspace};

use super::watcher::Watcher;
use super::{Check, Failure, Findings, files};
use crate::args::{self, Format, STDIN};
use crate::report::{Report, counted};
use crate::status::Status;
use crate::terminal;

const CLEAR_SCREEN: &str = "\x1b[2J\x1b[H";

/// Ends only on an error, or when standard output has lost its reader.
pub(super) fn run(check: &Check) -> anyhow::Result<Status> {
    let paths = || check.inputs.iter().chain(&check.grammar.file.path);
    anyhow::ensure!(
        matches!(check.format, Format::Text | Format::Json),
        "`--watch` goes with the formats `text` and `json` only"
    );
    anyhow::ensure!(paths().all(|it| it.as_os_str() != STDIN), "standard input cannot be watched");
    if let Err(error @ Error::Read { .. }) = check.grammar.load() {
        return Err(error.into());
    }
    let mut watcher = Watcher::new()?;
    let mut session: Option<Session> = None;
    let mut shown = None;
    while !terminal::is_closed() {
        let start = Instant::now();
        let (state, folders) = State::read(check, shown.as_ref());
        let files = state.paths().map(Path::new).chain(paths().map(PathBuf::as_path));
        if watcher.cover(files, &folders)? {
            // Something may have been written there before the watch began.
            continue;
        }
        if shown.as_ref() != Some(&state) {
            show(&state, &mut session, check.format, start)?;
        }
        // No event tells of an import that appears in a folder which is not known yet.
        watcher.wait(state.language.is_err());
        shown = Some(state);
    }
    Ok(Status::Clean)
}

/// All that is on disk, at one moment.
struct State {
    language: Result<Language, Error>,
    inputs: Vec<Source>,
    failures: Vec<Failure>,
}

impl State {
    /// Also gives the folders that were searched.
    fn read(check: &Check, before: Option<&State>) -> (State, Vec<PathBuf>) {
        let encoding = &check.grammar.encoding;
        let is_unchanged = |old: &Source| {
            let path = Path::new(old.path());
            args::read(path, None).is_ok_and(|new| new == *old)
                || encoding.read(path).is_ok_and(|new| new == *old)
        };
        let language = match before.map(|state| &state.language) {
            Some(Ok(language))
                if check.grammar.file.path.is_none()
                    || language.sources().iter().all(is_unchanged) =>
            {
                Ok(language.clone())
            }
            _ => check.grammar.load(),
        };
        let found = language.as_ref().map(|language| files::find(&check.inputs, language));
        let mut found = found.unwrap_or_default();
        let read = found.files.iter().map(|file| encoding.read(file));
        let inputs =
            read.filter_map(|it| it.map_err(|error| found.failures.push(error)).ok()).collect();
        let failures = found.failures.iter().map(Failure::new).collect();
        (State { language, inputs, failures }, found.folders)
    }

    fn paths(&self) -> impl Iterator<Item = &str> {
        args::grammar_sources(&self.language).iter().chain(&self.inputs).map(Source::path)
    }
}

impl PartialEq for State {
    fn eq(&self, other: &State) -> bool {
        let warnings = |state: &State| Vec::from_iter(state.inputs.iter().map(Source::warning));
        self.language.as_ref().map(Language::sources)
            == other.language.as_ref().map(Language::sources)
            && (&self.inputs, &self.failures) == (&other.inputs, &other.failures)
            && warnings(self) == warnings(other)
    }
}

/// The open documents of one version of the grammar.
struct Session {
    language: Language,
    workspace: Workspace,
    open: BTreeMap<String, (DocumentId, Source)>,
}

impl Session {
    fn new(language: &Language) -> Session {
        Session { language: language.clone(), workspace: Workspace::new(), open: BTreeMap::new() }
    }

    /// Brings the documents up to date, and gives their diagnostics and how many rules that took.
    fn check(&mut self, inputs: &[Source]) -> Result<(Report, u64), Error> {
        let Session { language, workspace, open } = self;
        let rules_before = workspace.view().rules_run();
        let present: HashSet<_> = inputs.iter().map(Source::path).collect();
        for (_, (id, _)) in open.extract_if(.., |path, _| !present.contains(&**path)) {
            workspace.close(id)?;
        }
        for new in inputs {
            let id = match open.get(new.path()) {
                None => workspace.open(language, new.path(), new.text()),
                Some((id, old)) if old == new => *id,
                Some((id, _)) => workspace.set_text(*id, new.text()).map(|_| *id)?,
            };
            open.insert(new.path().to_owned(), (id, new.clone()));
        }
        let found = workspace.view().diagnostics().into_iter();
        let diagnostics = found.chain(inputs.iter().filter_map(Source::warning)).collect();
        Ok((Report::new(diagnostics, inputs), workspace.view().rules_run() - rules_before))
    }
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    findings: &'a Findings,
    evaluated: u64,
}

fn show(
    state: &State,
    session: &mut Option<Session>,
    format: Format,
    start: Instant,
) -> anyhow::Result<()> {
    let (mut findings, evaluated) = findings(state, session)?;
    findings.failures.extend_from_slice(&state.failures);
    findings.report.sort();
    if format == Format::Json {
        return terminal::print_json(&Json { findings: &findings, evaluated });
    }
    if terminal::is_interactive(&std::io::stderr()) {
        terminal::eprint_styled(CLEAR_SCREEN);
    }
    findings.show(format)?;
    let (files, ms) = (counted(state.inputs.len(), "file"), start.elapsed().as_millis());
    terminal::print(|out| writeln!(out, "checked {files} in {ms} ms; watching for changes"))
}

/// The session outlasts a mistake in the grammar, which may be undone.
fn findings(state: &State, session: &mut Option<Session>) -> Result<(Findings, u64), Error> {
    let language = match &state.language {
        Ok(language) => language,
        Err(error) => {
            let findings = match Report::of_bad_grammar(error.clone()) {
                Ok(report) => Findings { report, failures: Vec::new() },
                Err(error) => {
                    Findings { report: Report::default(), failures: vec![Failure::new(error)] }
                }
            };
            return Ok((findings, 0));
        }
    };
    session.take_if(|session| session.language.sources() != language.sources());
    let (report, evaluated) =
        session.get_or_insert_with(|| Session::new(language)).check(&state.inputs)?;
    let mut findings = Findings::of_grammar(language);
    findings.report.append(report);
    Ok((findings, evaluated))
}
