//! The texts as the page has them, and what the last edit did. `page/api.js` has the type of each
//! answer.

mod file;
mod grammar;
mod nodes;
mod probe;
mod tree;

use std::collections::HashSet;
use std::time::Instant;

use serde::Deserialize;
use serde_json::{Value, json};
use tinsel::ide::{self, Category};
use tinsel::project::{self, Project, Role, Roster};
use tinsel::{Diagnostic, Location, Node, NodeId, RuleRun, Source, View};

use self::file::{Content, File, Point};
use self::grammar::Grammar;
use self::nodes::{Handle, Handles};
use crate::http::{Refusal, Status};

/// No list in an answer is longer, so that no answer grows with the text.
const MOST_DIAGNOSTICS: usize = 1000;
const MOST_RULES: usize = 300;
const MOST_HIGHLIGHTS: usize = 10_000;

pub(crate) struct Session {
    /// The inputs, then the grammar's files. The page names them by index.
    files: Vec<File>,
    grammar: Grammar,
    /// The inputs are its buffers.
    open: project::Session,
    handles: Handles,
    /// Counts edits, so that a second tab cannot apply one to a text that it has not seen.
    version: u64,
    /// The nodes at which the last edit made a rule run.
    recomputed: HashSet<NodeId>,
}

#[derive(Deserialize)]
pub(crate) struct Edit {
    version: u64,
    file: usize,
    from: Point,
    to: Point,
    text: String,
    /// The node whose attributes are in view.
    watched: Option<Handle>,
}

#[derive(Deserialize)]
pub(crate) struct Lines {
    file: usize,
    first: usize,
    last: usize,
}

#[derive(Deserialize)]
pub(crate) struct Save {
    version: u64,
}

impl Session {
    pub(crate) fn new(project: &Project, inputs: &[Source]) -> Session {
        let (open, language) = (project.session(inputs), project.language().clone());
        let file = |it: &Source| Some(File::new(it, Content::Input(open.find(it.path())?)));
        let mut files: Vec<_> = inputs.iter().filter_map(file).collect();
        files.extend(
            language.sources().iter().map(|it| File::new(it, Content::Grammar(it.clone()))),
        );
        let (handles, recomputed) = Default::default();
        Session { files, grammar: Grammar::new(language), open, handles, version: 0, recomputed }
    }

    pub(crate) fn describe(&mut self) -> Value {
        let view = self.open.workspace().view();
        let files = self.files.iter().map(|file| {
            let text = file.text(view);
            json!({
                "path": file.path,
                "isGrammar": matches!(file.content, Content::Grammar(_)),
                "isModified": file.differs_from_disk(&text),
                "text": text,
            })
        });
        json!({ "files": Vec::from_iter(files), "report": self.report(None) })
    }

    pub(crate) fn edit(&mut self, edit: &Edit) -> Result<Value, Refusal> {
        self.check_version(edit.version)?;
        let start = Instant::now();
        let (view, file) = (self.open.workspace().view(), self.file(edit.file)?);
        let (from, to) = (file.offset(view, edit.from), file.offset(view, edit.to));
        let (range, text) = (from.min(to)..from.max(to), edit.text.replace('\n', file.line_break));
        match &mut self.files[edit.file].content {
            Content::Input(id) => _ = self.open.edit(*id, range, &text)?,
            Content::Grammar(source) => {
                let mut edited = source.text().to_owned();
                edited.replace_range(range, &text);
                *source = Source::new(source.path(), edited);
                self.reload();
            }
        }
        self.version += 1;
        self.handles.bound();
        Ok(self.report(Some((start, edit))))
    }

    fn reload(&mut self) {
        let sources = self.files.iter().filter_map(File::grammar_source);
        if !self.grammar.reload(&Vec::from_iter(sources.cloned())) {
            return;
        }
        self.open.set_language(&self.grammar.language);
        for file in &mut self.files {
            if let (Content::Input(id), Some(new)) = (&mut file.content, self.open.find(&file.path))
            {
                *id = new;
            }
        }
    }

    /// Rules run only on demand. So what an edit recomputes is what it takes to bring up to date
    /// the diagnostics, the roots' attributes, and those in view.
    fn report(&mut self, edit: Option<(Instant, &Edit)>) -> Value {
        let before = self.open.workspace().view().rules_run();
        loop {
            let report = self.report_since(before, edit);
            if !self.open.load_imports() {
                return report;
            }
        }
    }

    fn report_since(&mut self, before: u64, edit: Option<(Instant, &Edit)>) -> Value {
        let view = self.open.workspace().view();
        let watched = edit.and_then(|(_, edit)| self.handles.node(view, edit.watched?));
        let is_incremental =
            edit.is_some_and(|it| self.files[it.1.file].grammar_source().is_none());
        let (found, runs) = match is_incremental {
            true => view.record_rules(|| evaluate(view, self.open.roster(), watched)),
            false => (evaluate(view, self.open.roster(), watched), Vec::new()),
        };
        let cost = edit.map(|(start, _)| {
            json!({ "ms": start.elapsed().as_secs_f64() * 1e3, "rules": view.rules_run() - before })
        });
        self.recomputed = runs.iter().map(|run| run.node.id()).collect();
        let diagnostics = || self.grammar.diagnostics.iter().chain(&found);
        json!({
            "version": self.version,
            "language": self.grammar.language.name(),
            "isGrammarBroken": self.grammar.is_broken,
            "cost": cost,
            "diagnosticCount": diagnostics().count(),
            "diagnostics": Vec::from_iter(diagnostics().take(MOST_DIAGNOSTICS).map(|it| self.diagnostic(it))),
            "recomputedCount": is_incremental.then_some(runs.len()),
            "recomputed": Vec::from_iter(runs.iter().take(MOST_RULES).map(|it| self.rule_run(it))),
        })
    }

    fn diagnostic(&self, diagnostic: &Diagnostic) -> Value {
        let notes = diagnostic.notes.iter();
        let notes =
            notes.map(|it| json!({ "message": it.message, "place": self.place(&it.location) }));
        json!({
            "severity": diagnostic.severity.to_string(),
            "code": diagnostic.code,
            "message": diagnostic.message,
            "hint": diagnostic.hint,
            "place": self.place(&diagnostic.location),
            "notes": Vec::from_iter(notes),
        })
    }

    fn rule_run(&self, run: &RuleRun<'_>) -> Value {
        json!({ "name": run.name, "node": self.node(run.node), "rule": self.place(&run.location) })
    }

    pub(crate) fn highlights(&self, lines: &Lines) -> Result<Value, Refusal> {
        let (view, file) = (self.open.workspace().view(), self.file(lines.file)?);
        let start = file.offset(view, Point(lines.first, 0));
        let range = start..file.offset(view, Point(lines.last.saturating_add(1), 0));
        let found: Vec<_> = match file.content {
            Content::Input(id) => {
                ide::highlights(view.document(id)?, range).take(MOST_HIGHLIGHTS).collect()
            }
            Content::Grammar(_) => {
                self.grammar.highlights(&file.path, range).take(MOST_HIGHLIGHTS).collect()
            }
        };
        let highlights = found.into_iter().map(|(range, category)| {
            let (from, to) = (file.point(view, range.start), file.point(view, range.end));
            json!({ "from": from, "to": to, "style": style(category) })
        });
        Ok(highlights.collect())
    }

    /// Writes the files that differ, and gives why any was not written.
    pub(crate) fn save(&mut self, save: &Save) -> Result<Value, Refusal> {
        self.check_version(save.version)?;
        let view = self.open.workspace().view();
        let failures = self.files.iter_mut().enumerate().filter_map(|(index, file)| {
            let why = file.save(file.text(view)).err()?;
            Some(json!({ "file": index, "message": format!("{} is not saved: {why}", file.path) }))
        });
        Ok(failures.collect())
    }

    fn check_version(&self, version: u64) -> Result<(), Refusal> {
        let stale =
            || Status::Conflict.because("Another tab has edited the text. Reload this one.");
        (version == self.version).then_some(()).ok_or_else(stale)
    }

    fn file(&self, index: usize) -> Result<&File, Refusal> {
        self.files.get(index).ok_or_else(|| Status::BadRequest.because("there is no such file"))
    }

    fn place(&self, location: &Location) -> Value {
        let Some(index) = self.files.iter().position(|file| file.path == *location.file) else {
            // A library has no pane.
            return json!({ "file": 0, "from": Point::default(), "to": Point::default() });
        };
        let point = |offset| self.files[index].point(self.open.workspace().view(), offset);
        json!({ "file": index, "from": point(location.range.start), "to": point(location.range.end) })
    }
}

fn evaluate(view: View<'_>, roster: &Roster, watched: Option<Node<'_>>) -> Vec<Diagnostic> {
    let members = roster.iter().filter(|&(.., role)| role == Role::Member);
    let documents = Vec::from_iter(members.filter_map(|(_, id, _)| view.document(id).ok()));
    let diagnostics = documents.iter().flat_map(|document| document.diagnostics()).collect();
    for node in documents.iter().map(|document| document.root()).chain(watched) {
        node.attributes().for_each(|attribute| _ = node.value(attribute.name));
    }
    diagnostics
}

/// The class in the style sheet.
fn style(category: Category) -> String {
    format!("is-{category:?}").to_lowercase()
}
