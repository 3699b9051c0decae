//! `check --fix` and `check --diff`: the safe fixes, applied or shown.

use std::num::NonZeroUsize;
use std::time::Duration;

use similar::TextDiff;
use tinsel::project::Project;
use tinsel::{Diagnostic, Error, Evaluation, Fix, Fixed, Source, ide};

use super::{Check, Failure, Findings, parallel};
use crate::args::{self, Format, STDIN};
use crate::report::{self, Report, counted};
use crate::status::Status;
use crate::terminal;

/// A fix in one file may enable one in a file before it, so linked files are gone over again. Longer
/// chains than this are left for the next call.
const MOST_PASSES: usize = 8;
/// So many diagnostics of one evaluation are asked for a misspelt name, which costs a whole scope.
const MOST_RESPELT: usize = 100;
/// After this long, a larger diff than need be is good enough.
const DIFF_PATIENCE: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
#[group(multiple = false)]
pub(super) struct FixArgs {
    /// Applies the safe fixes to the files, and reports what is left
    #[arg(long, conflicts_with_all = ["watch", "strategy"])]
    fix: bool,
    /// Shows what `--fix` would change, and changes nothing
    #[arg(long, conflicts_with_all = ["watch", "strategy", "format"])]
    diff: bool,
}

/// A text, and what its fixes make of it.
struct Change {
    old: Source,
    fixed: Fixed,
}

impl Change {
    fn is_made(&self) -> bool {
        self.fixed.text != self.old.text()
    }
}

impl Check {
    /// Does what `--fix` or `--diff` asks for. Gives a status if no check of the files is to follow.
    pub(super) fn fix(
        &self,
        projects: &[Project],
        findings: &mut Findings,
    ) -> anyhow::Result<Option<Status>> {
        let FixArgs { fix, diff } = self.fixes;
        if !fix && !diff {
            return Ok(None);
        }
        let has_stdin = self.inputs.iter().any(|it| it.as_os_str() == STDIN);
        let stdin = has_stdin.then(|| self.grammar.encoding.read(STDIN.as_ref()));
        let texts = stdin.into_iter().chain(self.text.as_deref().map(args::inline));
        let texts = texts.collect::<anyhow::Result<Vec<_>>>()?;
        let is_only_input = self.inputs.len() + usize::from(self.text.is_some()) == 1;
        anyhow::ensure!(
            diff || texts.is_empty() || is_only_input && matches!(self.format, Format::Text),
            "`--fix` prints a text that is no file, so it takes no other input and no `--format`"
        );
        let mut all = Vec::new();
        for (index, project) in projects.iter().enumerate() {
            all.extend(changes(project, if index == 0 { &texts } else { &[] }, self.jobs)?);
        }

        if diff {
            show_diff(&all)?;
            let members = projects.iter().flat_map(|it| it.members().map(|name| it.read(name)));
            findings.failures.extend(members.filter_map(Result::err).map(Failure::new));
            let status = if all.is_empty() { Status::Clean } else { Status::Failed };
            return Ok(Some(status.max(findings.show(self.format)?)));
        }
        let Some(old) = texts.first() else {
            findings.failures.extend(write(&all, self.grammar.encoding.label.as_deref()));
            return Ok(None);
        };
        let new = Source::new(old.path(), all.first().map_or(old.text(), |it| &it.fixed.text));
        terminal::print(|out| out.write_all(new.text().as_bytes()))?;
        let evaluation = projects[0].check(vec![new]);
        findings
            .report
            .append(Report::with_texts(diagnostics(&evaluation), |it| evaluation.source(it)));
        findings.show(self.format).map(Some)
    }
}

/// For the members of a project and some further texts, those that have a fix or a refusal.
fn changes(
    project: &Project,
    texts: &[Source],
    jobs: Option<NonZeroUsize>,
) -> Result<Vec<Change>, Error> {
    // The check that follows reports a file that cannot be read.
    let read = |name: &&str| project.read(name).ok();
    let names: Vec<_> = project.members().collect();
    let mut changes = if project.language().links_documents() {
        together(project, names.iter().filter_map(read).chain(texts.iter().cloned()).collect())?
    } else {
        let alone = |old: Source| {
            let check = |it: &Source| Ok::<_, Error>(project.check(vec![it.clone()]).diagnostics());
            let fixed = Fix::apply_safe(&old, check).ok()?;
            (fixed.count > 0 || !fixed.refusals.is_empty()).then_some(Change { old, fixed })
        };
        let files = parallel::map(&names, jobs, |name| alone(read(name)?));
        files.into_iter().flatten().chain(texts.iter().cloned().filter_map(alone)).collect()
    };
    changes.retain(|it| it.is_made() || !it.fixed.refusals.is_empty());
    for Change { old, fixed } in &changes {
        fixed
            .refusals
            .iter()
            .for_each(|why| report::warning(format_args!("{}: {why}", old.path())));
    }
    changes.retain(Change::is_made);
    Ok(changes)
}

/// In one session, so that a round costs only what its edits reach.
fn together(project: &Project, sources: Vec<Source>) -> Result<Vec<Change>, Error> {
    let mut session = project.session(&sources);
    let mut check = |source: &Source| loop {
        let id = session.find(source.path()).ok_or(Error::ClosedDocument)?;
        let old = session.workspace().document(id)?.text();
        if old != source.text() {
            session.edit(id, 0..old.len(), source.text())?;
        }
        let mut diagnostics = session.workspace().diagnostics(id)?;
        if !session.load_imports() {
            // The session may know the file by another spelling of its path.
            let name = session.workspace().document(id)?.path();
            let own = diagnostics.iter_mut().filter(|it| it.location.file == name);
            own.for_each(|it| it.location.file = source.path().into());
            return Ok::<_, Error>(diagnostics);
        }
    };
    let mut changes: Vec<Option<Fixed>> = vec![None; sources.len()];
    for _ in 0..MOST_PASSES {
        let mut is_settled = true;
        for (old, change) in sources.iter().zip(&mut changes) {
            let text = change.as_ref().map_or(old.text(), |it| &it.text);
            let mut fixed = Fix::apply_safe(&Source::new(old.path(), text), &mut check)?;
            // The last text that was tried may have been refused.
            check(&Source::new(old.path(), &*fixed.text))?;
            is_settled &= fixed.count == 0;
            fixed.count += change.as_ref().map_or(0, |it| it.count);
            *change = Some(fixed);
        }
        if is_settled {
            break;
        }
    }
    Ok(sources
        .into_iter()
        .zip(changes)
        .filter_map(|(old, fixed)| Some(Change { old, fixed: fixed? }))
        .collect())
}

/// Gives why some files were not written.
fn write(changes: &[Change], encoding: Option<&str>) -> Vec<Failure> {
    let (mut written, mut failures) = (Vec::new(), Vec::new());
    for change in changes {
        match change.old.rewrite(&change.fixed.text, encoding) {
            Ok(()) => written.push(change),
            Err(why) => {
                failures.push(Failure::new(format!("cannot fix {}: {why}", change.old.path())))
            }
        }
    }
    terminal::eprint_styled(&format!("applied {}\n", summary(&written)));
    failures
}

/// As `patch -p0` takes it.
fn show_diff(changes: &[Change]) -> anyhow::Result<()> {
    terminal::print(|out| {
        changes.iter().try_for_each(|Change { old, fixed }| {
            let diff =
                TextDiff::configure().timeout(DIFF_PATIENCE).diff_lines(old.text(), &fixed.text);
            write!(out, "{}", diff.unified_diff().header(old.path(), old.path()))
        })
    })?;
    terminal::eprint_styled(&format!("would apply {}\n", summary(&Vec::from_iter(changes))));
    Ok(())
}

fn summary(changes: &[&Change]) -> String {
    let count: usize = changes.iter().map(|it| it.fixed.count).sum();
    format!(
        "{count} fix{} to {}",
        if count == 1 { "" } else { "es" },
        counted(changes.len(), "file")
    )
}

/// An evaluation's diagnostics, with "did you mean" among their fixes.
pub(super) fn diagnostics(evaluation: &Evaluation) -> Vec<Diagnostic> {
    let mut diagnostics = evaluation.diagnostics();
    let documents = if diagnostics.is_empty() { Vec::new() } else { evaluation.documents() };
    for diagnostic in diagnostics.iter_mut().take(MOST_RESPELT) {
        let document = documents.iter().find(|it| it.path() == diagnostic.location.file);
        let fix = document.and_then(|it| ide::spelling_fix(*it, diagnostic));
        diagnostic.fixes.extend(fix);
    }
    diagnostics
}
