//! `tinsel check --watch`: the inputs stay open in a session, and each save becomes an edit.

use std::path::{Path, PathBuf};
use std::time::Instant;

use serde::Serialize;
use tinsel::project::{Disk, Options, Role, Roster, Session};
use tinsel::{Error, Language, Source};

use super::watcher::{Subjects, Watcher};
use super::{Check, Failure, Findings};
use crate::args::{self, Format, STDIN};
use crate::report::{Report, counted};
use crate::status::Status;
use crate::terminal;

const CLEAR_SCREEN: &str = "\x1b[2J\x1b[H";

/// Ends only on an error, or when standard output has lost its reader.
pub(super) fn run(check: &Check) -> anyhow::Result<Status> {
    let mut paths = check.inputs.iter().chain(&check.grammar.file.path);
    anyhow::ensure!(
        matches!(check.format, Format::Text | Format::Json),
        "`--watch` goes with the formats `text` and `json` only"
    );
    anyhow::ensure!(paths.all(|it| it.as_os_str() != STDIN), "standard input cannot be watched");
    let Ok([options]) = <[Options; 1]>::try_from(check.projects()) else {
        anyhow::bail!("the inputs have different project files; watch each project by itself");
    };
    let mut start = Instant::now();
    let grammar = match check.grammar.load() {
        Err(error @ Error::Read { .. }) => return Err(error.into()),
        loaded => loaded,
    };
    let mut watch = Watch { check, options, grammar, session: None };
    watch.take_up_grammar();
    let watcher = Watcher::start()?;
    let (mut is_changed, mut covered) = (true, None::<Roster>);
    while !terminal::is_closed() {
        if is_changed {
            watch.show(start)?;
            let roster = watch.session.as_ref().map(Session::roster);
            if !roster.zip(covered.as_ref()).is_some_and(|(new, old)| new.is_same(old)) {
                covered = roster.cloned();
                watcher.cover(watch.subjects());
            }
        }
        let paths = watcher.wait();
        start = Instant::now();
        is_changed = watch.follow_grammar() | watch.follow_inputs(paths);
    }
    Ok(Status::Clean)
}

struct Watch<'a> {
    check: &'a Check,
    options: Options,
    /// As it is on disk.
    grammar: Result<Language, Error>,
    /// It outlasts a mistake in the grammar, which may be undone.
    session: Option<Session>,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    findings: &'a Findings,
    evaluated: u64,
    ms: f64,
}

impl Watch<'_> {
    fn subjects(&self) -> Subjects {
        let sources = args::grammar_sources(&self.grammar).iter().map(|it| it.path().into());
        let files = self.check.grammar.file.path.iter().cloned().chain(sources).collect();
        Subjects { observed: self.session.as_ref().map(|it| it.observed().clone()), files }
    }

    /// Tells whether it has changed.
    fn follow_grammar(&mut self) -> bool {
        let is_unchanged = |old: &Source| {
            let path = Path::new(old.path());
            args::read(path, None).is_ok_and(|new| new == *old)
                || self.check.grammar.encoding.read(path).is_ok_and(|new| new == *old)
        };
        let is_current = |language: &Language| language.sources().iter().all(is_unchanged);
        if self.check.grammar.file.path.is_none() || self.grammar.as_ref().is_ok_and(is_current) {
            return false;
        }
        // A grammar with errors is loaded each time, since an import may have appeared.
        let old = std::mem::replace(&mut self.grammar, self.check.grammar.load());
        self.take_up_grammar();
        old.as_ref().map(Language::sources) != self.grammar.as_ref().map(Language::sources)
    }

    fn take_up_grammar(&mut self) {
        match (&self.grammar, &mut self.session) {
            (Ok(new), Some(session)) if new.sources() != session.project().language().sources() => {
                session.set_language(new);
            }
            (Ok(new), None) => self.session = Some(Session::new(new, Disk, self.options.clone())),
            _ => {}
        }
    }

    fn follow_inputs(&mut self, paths: Vec<PathBuf>) -> bool {
        self.session.as_mut().is_some_and(|it| it.refresh_paths(paths)) && self.grammar.is_ok()
    }

    fn show(&mut self, start: Instant) -> anyhow::Result<()> {
        let (mut findings, evaluated) = self.findings();
        if self.check.format == Format::Json {
            findings.report.sort();
            let ms = start.elapsed().as_nanos() as f64 / 1e6;
            return terminal::print_json(&Json { findings: &findings, evaluated, ms });
        }
        if terminal::is_interactive(&std::io::stderr()) {
            terminal::eprint_styled(CLEAR_SCREEN);
        }
        findings.show(self.check.format)?;
        let session = self.session.as_ref().filter(|_| self.grammar.is_ok());
        let files = counted(session.map_or(0, |it| it.roster().count(Role::Member)), "file");
        let ms = start.elapsed().as_millis();
        terminal::print(|out| writeln!(out, "checked {files} in {ms} ms; watching for changes"))
    }

    /// Also gives how many rules that took.
    fn findings(&mut self) -> (Findings, u64) {
        let failed =
            |error| Findings { report: Report::default(), failures: vec![Failure::new(error)] };
        let (language, session) = match (&self.grammar, &mut self.session) {
            (Ok(language), Some(session)) => (language, session),
            (Ok(_), None) => unreachable!("a good grammar has a session"),
            (Err(error), _) => {
                let report = Report::of_bad_grammar(error.clone());
                return (
                    report.map_or_else(failed, |report| Findings { report, failures: Vec::new() }),
                    0,
                );
            }
        };
        if let Some(error) = session.config_error() {
            return (failed(error.clone()), 0);
        }
        let before = session.workspace().view().rules_run();
        let diagnostics = session.diagnostics();
        let evaluated = session.workspace().view().rules_run() - before;
        let mut findings = Findings::of_grammar(language);
        findings.failures.extend(session.failures().map(Failure::new));
        let has_excerpts = self.check.format == Format::Text;
        let text = |name: &str| has_excerpts.then(|| session.source(name)).flatten();
        findings.report.append(Report::with_texts(diagnostics, text));
        (findings, evaluated)
    }
}
