//! Loads a grammar together with those of the other languages that it reads: its *family*.

use std::collections::BTreeMap;
use std::sync::Arc;

use tinsel_grammar::{Bridge, FunctionId, Grammar, Import, Span, beside};
use tinsel_rules::{FarEnd, Program};
use tinsel_syntax::Parser;

use super::reader::Reader;
use crate::{Diagnostic, Limits, Location, Note, Severity, Source};

/// A bound on a grammar that names itself by ever longer paths.
const MOST_LANGUAGES: usize = 64;

/// One grammar of the family.
pub(super) struct Relative {
    pub(super) sources: Vec<Source>,
    pub(super) diagnostics: Vec<Diagnostic>,
    /// `None` if it has errors.
    pub(super) checked: Option<(Arc<Grammar>, Parser)>,
    /// Each of its bridges, with the relative that it leads to.
    bridges: Vec<(Bridge, usize)>,
}

/// The first is the one that was asked for.
pub(super) fn read(main: &Source, reader: &mut Reader<'_>, limits: &Limits) -> Vec<Relative> {
    let mut family = vec![Relative::load(main.path(), main.text(), reader, limits)];
    let mut next = 0;
    while let Some(relative) = family.get(next) {
        let grammar = relative.checked.as_ref().map(|(grammar, _)| Arc::clone(grammar));
        for bridge in grammar.iter().flat_map(|it| &it.project.bridges) {
            let importer = family[next].sources[usize::from(bridge.span.file)].path();
            let (written, path) = (&*bridge.path, &beside(importer, &bridge.path));
            let found = reader.import(Import { importer, written, path }).and_then(|file| {
                let is_it =
                    |it: &Relative| beside("", it.sources[0].path()) == beside("", &file.path);
                match family.iter().position(is_it) {
                    Some(index) if index == next => {
                        Err("it is this grammar; use `document`".to_owned())
                    }
                    Some(index) => Ok(index),
                    None if family.len() == MOST_LANGUAGES => {
                        Err("there are too many languages".to_owned())
                    }
                    None => {
                        family.push(Relative::load(&file.path, &file.text, reader, limits));
                        Ok(family.len() - 1)
                    }
                }
            });
            match found {
                Ok(index) => family[next].bridges.push((bridge.clone(), index)),
                Err(why) => {
                    family[next].refuse(
                        "import_failed",
                        bridge.span,
                        format!("cannot read `{written}`: {why}"),
                    );
                }
            }
        }
        next += 1;
    }
    family
}

/// Compiles each grammar with the far ends of its bridges. `None` if there are errors.
pub(super) fn compile(family: &mut [Relative], limits: &Limits) -> Option<Vec<Program>> {
    let grammars = family.iter().map(|it| Some(Arc::clone(&it.checked.as_ref()?.0)));
    let grammars: Vec<_> = grammars.collect::<Option<_>>()?;
    let mut programs = Vec::new();
    for (relative, grammar) in family.iter_mut().zip(&grammars) {
        let mut ends = BTreeMap::new();
        for (bridge, far) in relative.bridges.clone() {
            let function = &grammar.functions[bridge.function];
            match FarEnd::new(grammar, function, &grammars[far]) {
                Ok(end) => _ = ends.insert(bridge.function, end),
                Err(why) => relative.refuse("type_mismatch", function.span, why),
            }
        }
        let may_cycle = tinsel_analysis::may_cycle(grammar);
        programs.push(
            Program::new(Arc::clone(grammar), &may_cycle, limits.of_rules()).with_far_ends(ends),
        );
    }
    refuse_cycles(family, &programs);
    let is_sound =
        family.iter().flat_map(|it| &it.diagnostics).all(|it| it.severity != Severity::Error);
    is_sound.then_some(programs)
}

/// Each language finds the cycles among its own rules only, so none may pass through two.
fn refuse_cycles(family: &mut [Relative], programs: &[Program]) {
    type End = (usize, FunctionId);
    let onward = |family: &[Relative], (near, function): End| {
        let far = family[near].bridges.iter().find(|it| it.0.function == function)?.1;
        let read = programs[far].bridges_behind(programs[near].far_end(function)?.attribute);
        Some(Vec::from_iter(read.into_iter().map(|it| (far, it))))
    };
    for near in 0..family.len() {
        for (Bridge { function, .. }, _) in family[near].bridges.clone() {
            let (mut pending, mut seen) = (vec![(near, function)], Vec::new());
            while let Some(end) = pending.pop() {
                let new = onward(family, end).into_iter().flatten().filter(|it| !seen.contains(it));
                let new = Vec::from_iter(new);
                seen.extend_from_slice(&new);
                pending.extend(new);
            }
            if seen.contains(&(near, function)) {
                let function = &programs[near].grammar().functions[function];
                let message =
                    format!("`{}` may depend on itself through another language", function.name);
                family[near].refuse("circular", function.span, message);
            }
        }
    }
}

impl Relative {
    fn load(path: &str, text: &str, reader: &mut Reader<'_>, limits: &Limits) -> Relative {
        let loaded =
            tinsel_grammar::load(path, text, &mut |it| reader.import(it), &limits.of_syntax());
        let sources =
            loaded.files.into_iter().map(|file| Source::new(&file.path, file.text)).collect();
        let checked = loaded.language.map(|(grammar, parser)| (Arc::new(grammar), parser));
        let mut relative =
            Relative { sources, diagnostics: Vec::new(), checked, bridges: Vec::new() };
        relative.diagnostics =
            loaded.diagnostics.into_iter().map(|it| relative.convert(it)).collect();
        relative
    }

    fn locate(&self, span: Span) -> Location {
        self.sources[usize::from(span.file)].locate(span.range)
    }

    fn convert(&self, found: tinsel_grammar::Diagnostic) -> Diagnostic {
        let notes = found
            .labels
            .into_iter()
            .map(|(span, message)| Note { message, location: self.locate(span) });
        let (severity, location) = (Severity::of(found.severity), self.locate(found.span));
        let diagnostic = Diagnostic::new(severity, found.code, found.message, location);
        Diagnostic { notes: notes.collect(), hint: found.hint, ..diagnostic }
    }

    fn refuse(&mut self, code: &str, span: Span, message: String) {
        self.diagnostics.push(Diagnostic::new(Severity::Error, code, message, self.locate(span)));
    }
}
