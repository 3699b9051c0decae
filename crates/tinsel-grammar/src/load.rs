//! The stages of loading, in order.

use rustc_hash::{FxHashMap, FxHashSet};
use tinsel_syntax::{Limits, Parser};
use typed_index_collections::TiVec;

use crate::declare::{self, Declarations};
use crate::findings::Findings;
use crate::sources::{Imports, Sources};
use crate::{Diagnostic, File, FileId, Fragments, Grammar, Severity, catalogue, limits, rules};

#[derive(Debug)]
pub struct Loaded {
    pub files: TiVec<FileId, File>,
    /// Sorted by file and position.
    pub diagnostics: Vec<Diagnostic>,
    /// Present unless a diagnostic is an error.
    pub language: Option<(Grammar, Parser)>,
}

/// Checks the grammar whose main file has this path and text.
pub fn load(path: &str, text: &str, imports: &mut Imports, limits: &Limits) -> Loaded {
    let sources = Sources::read(path, text, imports);
    let mut findings = Findings::default();
    let mut declarations = check(&sources, &mut findings);
    declarations.grammar.fragments = Fragments::new(&declarations.grammar.syntax, limits);
    let parser = declare::build_parser(&declarations, limits, &mut findings);
    let diagnostics = select(&sources, findings.diagnostics);
    let is_sound = diagnostics.iter().all(|it| it.severity != Severity::Error);
    let language = parser.filter(|_| is_sound).map(|parser| (declarations.grammar, parser));
    Loaded { files: sources.files, diagnostics, language }
}

/// Everything but the parser's construction.
pub(crate) fn check(sources: &Sources, findings: &mut Findings) -> Declarations {
    let mut declarations = declare::declare(sources, findings);
    rules::define(&mut declarations, findings);
    declarations
}

/// Joins the checker's diagnostics to those of reading, less those that follow from the latter.
fn select(sources: &Sources, mut checked: Vec<Diagnostic>) -> Vec<Diagnostic> {
    checked.retain(|diagnostic| !sources.explains(diagnostic));
    let mut all = sources.diagnostics.clone();
    all.append(&mut checked);
    all.sort_by_key(|it| (it.span.file, it.span.range.start()));
    // A block that extends several productions is checked once for each.
    let mut seen = FxHashSet::default();
    all.retain(|it| seen.insert((it.span, it.message.clone())));
    let mut all = merge_unknown_names(sources, all);
    if let Some(next) = all.get(limits::DIAGNOSTICS).map(|it| it.span) {
        let more = all.split_off(limits::DIAGNOSTICS);
        let mut rest =
            catalogue::limit(next, format!("{} more diagnostics are left out", more.len()));
        rest.severity = more.iter().map(|it| it.severity).min().unwrap_or(Severity::Error);
        all.push(rest.hint("mend the first ones, and check again".to_owned()));
    }
    all
}

/// A declaration that is missing or misspelled is one mistake, however often its name is used.
fn merge_unknown_names(sources: &Sources, diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let mut merged: Vec<Diagnostic> = Vec::new();
    let mut firsts = FxHashMap::default();
    for diagnostic in diagnostics {
        let key = (sources.text(diagnostic.span), diagnostic.hint.clone());
        let is_unknown = matches!(diagnostic.code, "unknown_name" | "unknown_member");
        let index =
            if is_unknown { *firsts.entry(key).or_insert(merged.len()) } else { merged.len() };
        match merged.get_mut(index) {
            None => merged.push(diagnostic),
            Some(first)
                if first.span == diagnostic.span || first.labels.len() == limits::LABELS => {}
            Some(first) => first.labels.push((diagnostic.span, "also here".to_owned())),
        }
    }
    merged
}
