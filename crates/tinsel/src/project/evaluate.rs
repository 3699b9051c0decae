//! Attributing texts of a project once, with the libraries that they ask for.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tinsel_once::Trace;

use super::locator::Identity;
use super::{Observed, Project, Session};
use crate::evaluation::Libraries;
use crate::{Error, Evaluation, Source, Strategy};

/// Finds the document for a path at which an evaluation has none.
pub(crate) struct Imports<'a> {
    project: &'a Project,
    given: &'a [Source],
    /// Those, and the libraries so far. Made at the first need, which most evaluations never have.
    known: Option<FxHashMap<Identity, Source>>,
    asked: FxHashSet<String>,
}

impl Imports<'_> {
    /// The text at a path, and whether it is new: neither given nor found before. It answers only
    /// once for each path.
    pub(crate) fn find(&mut self, path: &str) -> Option<(Source, bool)> {
        let (project, locator) = (self.project, &self.project.locator);
        let target = self.asked.insert(path.to_owned()).then(|| locator.find(Path::new(path)))?;
        let identity = |it: &Source| locator.find(Path::new(it.path())).identity();
        let given = || self.given.iter().rev().map(|it| (identity(it), it.clone())).collect();
        let known = self.known.get_or_insert_with(given);
        if let Some(source) = known.get(&target.identity()) {
            return Some((source.clone(), false));
        }
        let name = project.is_loadable(&target).then(|| locator.name(&target.real))?;
        let source = project.read(&name).ok().filter(|it| !it.is_refused())?;
        known.insert(target.identity(), source.clone());
        Some((source, true))
    }
}

impl Project {
    /// Attributes texts by the fastest strategy, for their diagnostics alone, and loads what their
    /// rules ask for. Here they are the only members: [`read`](Project::read) the project's.
    pub fn check(&self, sources: impl IntoIterator<Item = Source>) -> Evaluation {
        let sources = Vec::from_iter(sources);
        let language = self.language();
        if self.languages.len() > 1 {
            return Evaluation::of_session(self.session(&sources), sources, None);
        }
        if !language.links_documents() {
            return language.lean(sources, &Libraries::default(), self.options.threads);
        }
        let make =
            |libraries: &_| Ok(language.lean(sources.clone(), libraries, self.options.threads));
        let made = Evaluation::with_libraries(language, &mut self.imports(&sources), make);
        made.expect("`once` fits every grammar").0
    }

    /// The same as [`Language::evaluate`](crate::Language::evaluate) does it. Several languages
    /// go with [`Strategy::Demand`] only.
    pub fn evaluate(
        &self,
        strategy: Strategy,
        sources: impl IntoIterator<Item = Source>,
    ) -> Result<Evaluation, Error> {
        self.evaluate_traced(strategy, sources.into_iter().collect(), None)
    }

    /// The same as [`Language::trace`](crate::Language::trace) does it.
    pub fn trace(
        &self,
        strategy: Strategy,
        sources: impl IntoIterator<Item = Source>,
        mut on_line: impl FnMut(&str),
    ) -> Result<Evaluation, Error> {
        self.evaluate_traced(strategy, sources.into_iter().collect(), Some(&mut on_line))
    }

    /// A session with this configuration, whose only members are these texts, as buffers.
    pub fn session(&self, sources: &[Source]) -> Session {
        let observed = Observed::new(Arc::clone(&self.locator.files));
        let mut session = Session::of(self.without_members(observed.as_files()), observed);
        session.open_all(sources);
        session
    }

    fn evaluate_traced(
        &self,
        strategy: Strategy,
        sources: Vec<Source>,
        trace: Option<&mut Trace<'_>>,
    ) -> Result<Evaluation, Error> {
        if strategy == Strategy::Demand && self.language().links_documents() {
            return Ok(Evaluation::of_session(self.session(&sources), sources, trace));
        }
        if self.languages.len() > 1 {
            let reason =
                "it reads documents of another language, which only `demand` can".to_owned();
            return Err(Error::Strategy { strategy, reason, notes: Vec::new() });
        }
        let language = self.language();
        if !language.links_documents() {
            return language.evaluate_traced(strategy, sources, &Libraries::default(), trace);
        }
        let make =
            |libraries: &_| language.evaluate_traced(strategy, sources.clone(), libraries, None);
        let (evaluation, libraries) =
            Evaluation::with_libraries(language, &mut self.imports(&sources), make)?;
        match trace {
            None => Ok(evaluation),
            // The attempts that missed a library would only confuse.
            Some(_) => language.evaluate_traced(strategy, sources, &libraries, trace),
        }
    }

    fn imports<'a>(&'a self, given: &'a [Source]) -> Imports<'a> {
        Imports { project: self, given, known: None, asked: FxHashSet::default() }
    }
}
