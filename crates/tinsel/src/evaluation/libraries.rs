//! Evaluations that load the documents which their rules ask for.
//!
//! A one-shot evaluator takes all its documents before it starts. So a *probe* first runs just the
//! rules that ask for one, and what they miss is loaded and probed in turn. The real evaluation can
//! still miss one, if the path depends on another document; it is then made again.

use tinsel_once::Trace;
use tinsel_rules::resolve_path;

use super::{Batch, Evaluation, Kind};
use crate::project::{Imports, Role, Session};
use crate::{Child, Document, Error, Language, Node, Source, trace};

/// The documents of an evaluation that are only read, and the further paths of any.
#[derive(Default)]
pub(crate) struct Libraries {
    pub(super) sources: Vec<Source>,
    /// From a path to that of the document which it leads to, both in normal form.
    pub(super) links: Vec<(String, String)>,
}

impl Libraries {
    /// Adds what is at these paths, and all that that asks for. Tells whether there was anything.
    fn load(&mut self, language: &Language, imports: &mut Imports, mut paths: Vec<String>) -> bool {
        let before = (self.sources.len(), self.links.len());
        while !paths.is_empty() {
            let known = self.sources.len();
            paths.sort();
            for path in paths {
                let Some((source, is_new)) = imports.find(&path) else { continue };
                let name = resolve_path("", source.path());
                self.links.extend((name != path).then_some((path, name)));
                self.sources.extend(is_new.then_some(source));
            }
            paths = match &self.sources[known..] {
                [] => Vec::new(),
                new => language.lean(new.to_vec(), &Libraries::default(), 1).probe(),
            };
        }
        before != (self.sources.len(), self.links.len())
    }
}

impl Evaluation {
    /// Makes evaluations until one misses nothing that exists. Also gives its libraries.
    pub(crate) fn with_libraries(
        language: &Language,
        imports: &mut Imports,
        make: impl Fn(&Libraries) -> Result<Evaluation, Error>,
    ) -> Result<(Evaluation, Libraries), Error> {
        let mut libraries = Libraries::default();
        loop {
            let mut evaluation = make(&libraries)?;
            if libraries.load(language, imports, evaluation.probe()) {
                continue;
            }
            evaluation.diagnostics = Some(evaluation.diagnostics());
            if !libraries.load(language, imports, evaluation.take_missing()) {
                return Ok((evaluation, libraries));
            }
        }
    }

    /// The `sources` are the session's buffers.
    pub(crate) fn of_session(
        mut session: Session,
        sources: Vec<Source>,
        trace: Option<&mut Trace<'_>>,
    ) -> Evaluation {
        let members =
            Vec::from_iter(sources.iter().filter_map(|it| session.roster().of_buffer(it.path())));
        let mut probed = rustc_hash::FxHashSet::default();
        let mut trace = trace;
        loop {
            let view = session.workspace().view();
            let document = |id| view.document(id).ok();
            if let Some(trace) = trace.as_deref_mut() {
                members
                    .iter()
                    .copied()
                    .filter_map(document)
                    .for_each(|it| trace::demand(view.inner(), it, trace));
            }
            let unprobed = session.roster().iter().filter(|(_, id, _)| probed.insert(*id));
            unprobed.filter_map(|(_, id, _)| document(id)).for_each(probe);
            if session.load_imports() {
                continue;
            }
            let view = session.workspace().view();
            let listed = session.roster().iter().filter(|(.., role)| *role == Role::Member);
            listed
                .filter_map(|(_, id, _)| view.document(id).ok())
                .for_each(|it| _ = it.diagnostics());
            if !session.load_imports() {
                return Evaluation::new(Kind::Session(Box::new(session), sources));
            }
        }
    }

    /// The text of one of the documents, or of a library that they have asked for.
    pub fn source(&self, path: &str) -> Option<Source> {
        match &self.kind {
            Kind::Demand(_, sources) => sources.iter().find(|it| it.path() == path).cloned(),
            Kind::Session(session, _) => session.source(path),
            Kind::Batches(batches) => batches.iter().find_map(|it| it.source(path)),
        }
    }

    /// Gives the paths at which the rules that ask for documents find none.
    fn probe(&self) -> Vec<String> {
        self.batches().iter().for_each(|it| it.attributed().probe());
        self.take_missing()
    }

    fn take_missing(&self) -> Vec<String> {
        self.batches().iter().flat_map(|it| it.attributed().take_missing()).collect()
    }

    fn batches(&self) -> &[Batch] {
        if let Kind::Batches(batches) = &self.kind { batches } else { &[] }
    }
}

impl Batch {
    fn source(&self, path: &str) -> Option<Source> {
        let by_path = self.by_path.get_or_init(|| {
            self.inputs
                .iter()
                .enumerate()
                .map(|(index, it)| (it.source.path().to_owned(), index))
                .collect()
        });
        Some(self.inputs[*by_path.get(path)?].source.clone())
    }
}

/// On the salsa path a rule runs only for an attribute: so read those that such a rule can define.
fn probe(document: Document<'_>) {
    let program = document.language().program();
    let read = |node: Node<'_>| node.attributes().for_each(|it| _ = node.value(it.name));
    let mut pending = vec![document.root()];
    while let Some(node) = pending.pop() {
        let first = pending.len();
        pending.extend(node.children().into_iter().filter_map(Child::into_node));
        if !program.importing(node.tree.read(|tree| tree.production(node.node))).is_empty() {
            pending[first..].iter().copied().chain([node]).for_each(read);
        }
    }
}
