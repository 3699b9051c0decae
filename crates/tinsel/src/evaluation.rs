//! Attributing texts that will not be edited.

mod libraries;

use std::fmt;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use tinsel_grammar::FunctionId;
use tinsel_once::{Detail, Once, Trace};
use tinsel_rules::meaning::Passed;
use tinsel_rules::{Attributed, NodeRef};
use tinsel_syntax::{Parse, SyntaxError};
use tinsel_textbook::Online;

pub(crate) use self::libraries::Libraries;
use crate::backend::{Backend, Tree};
use crate::diagnostic::normalize;
use crate::plans::Plan;
use crate::project::Session;
use crate::source::add_warnings;
use crate::{Diagnostic, Document, DocumentId, Error, Language, Source, Workspace, trace};

/// The order in which rules run. All that fit a grammar give the same values and diagnostics.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// Each attribute occurrence when it is first asked for, memoized by salsa. Fits every grammar.
    Demand,
    /// The same with plain memos, which is several times faster. Fits every grammar.
    Once,
    /// In a topological order of the tree's dependency graph. Fits every grammar: what the sort
    /// cannot see or settle, such as references and cycles, is evaluated on demand.
    Topological,
    /// In passes over the tree, from left to right or alternating.
    Passes,
    /// By the visit sequences of a partitionable grammar.
    Visits,
    /// While parsing top-down. Only the root is kept.
    Ll,
    /// While parsing bottom-up. Only the root is kept.
    Lr,
}

impl Strategy {
    /// Every strategy.
    pub const ALL: &[Strategy] = &[
        Strategy::Demand,
        Strategy::Once,
        Strategy::Topological,
        Strategy::Passes,
        Strategy::Visits,
        Strategy::Ll,
        Strategy::Lr,
    ];

    /// As `--strategy` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Strategy::Demand => "demand",
            Strategy::Once => "once",
            Strategy::Topological => "topological",
            Strategy::Passes => "passes",
            Strategy::Visits => "visits",
            Strategy::Ll => "ll",
            Strategy::Lr => "lr",
        }
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Texts that were attributed together: see [`Language::evaluate`].
pub struct Evaluation {
    kind: Kind,
    /// Kept if loading libraries has had to find them.
    diagnostics: Option<Vec<Diagnostic>>,
}

enum Kind {
    Demand(Workspace, Vec<Source>),
    /// The same in a project, with the sources as buffers.
    Session(Box<Session>, Vec<Source>),
    /// One for each source if they were evaluated while parsing, and else one for them all.
    Batches(Vec<Batch>),
}

/// The work of a strategy that does without salsa.
pub(crate) struct Batch {
    pub(crate) strategy: Strategy,
    evaluator: Evaluator,
    /// In the order of their roots: the members, then the libraries.
    inputs: Vec<Input>,
    members: usize,
    by_path: OnceLock<FxHashMap<String, usize>>,
}

pub(crate) struct Input {
    pub(crate) id: DocumentId,
    pub(crate) source: Source,
    pub(crate) errors: Vec<SyntaxError>,
    /// Made when a host asks for the lossless tree, which the evaluators here do without.
    pub(crate) parse: OnceLock<Parse>,
    root: NodeRef,
}

impl Input {
    fn new(source: Source, errors: Vec<SyntaxError>, root: NodeRef) -> Input {
        Input { id: DocumentId::fresh(), source, errors, parse: OnceLock::new(), root }
    }
}

type CallExtern = dyn Fn(FunctionId, &[tinsel_rules::Value], &mut dyn Passed) -> Result<tinsel_rules::Value, String>
    + Sync;
type Lent<'a> = Box<dyn Attributed + 'a>;

/// What an evaluator borrows.
struct Owner {
    language: Language,
    externs: Box<CallExtern>,
}

self_cell::self_cell!(
    struct Evaluator {
        owner: Owner,
        #[covariant]
        dependent: Lent,
    }
);

impl Owner {
    fn new(language: &Language) -> Owner {
        let externs = Arc::clone(&language.compiled().externs);
        let externs = Box::new(move |function, arguments: &_, nodes: &mut dyn Passed| {
            externs.call(None, function, arguments, nodes)
        });
        Owner { language: language.clone(), externs }
    }
}

impl Batch {
    /// Parses the sources. `start` may evaluate, given the roots, before anything is asked for.
    fn on_tree(
        language: &Language,
        strategy: Strategy,
        sources: Vec<Source>,
        libraries: &Libraries,
        (detail, threads): (Detail, usize),
        start: impl FnOnce(&Once<'_>, &[Input]),
    ) -> Batch {
        let compiled = language.compiled();
        let mut tree = tinsel_once::Tree::new(Arc::clone(language.tables(detail)));
        let members = sources.len();
        let sources = Vec::from_iter(sources.into_iter().chain(libraries.sources.iter().cloned()));
        let texts = Vec::from_iter(sources.iter().map(|it| (it.path(), it.shared_text())));
        let roots = tree.add_all(&compiled.parser, &texts, threads);
        let input = |(source, root)| Input::new(source, tree.errors(root).to_vec(), root);
        let inputs = Vec::from_iter(sources.into_iter().zip(roots).map(input));
        tree.number_documents(inputs.iter().map(|input| input.id.0));
        inputs[members..].iter().for_each(|library| tree.set_library(library.root));
        libraries.links.iter().for_each(|(path, target)| tree.link(path, target));
        let evaluator = Evaluator::new(Owner::new(language), |owner| {
            let once = Once::new(owner.language.tables(detail), tree)
                .with_externs(&*owner.externs)
                .with_threads(threads);
            start(&once, &inputs[..members]);
            Box::new(once)
        });
        Batch { strategy, evaluator, inputs, members, by_path: OnceLock::new() }
    }

    /// A text with a syntax error goes to the tolerant parser, and is evaluated on its tree.
    fn while_parsing(
        language: &Language,
        strategy: Strategy,
        online: &Online,
        source: Source,
        trace: Option<&mut Trace<'_>>,
    ) -> Batch {
        let (owner, compiled) = (Owner::new(language), language.compiled());
        let (path, text, externs) = (source.path(), source.text(), &*owner.externs);
        let id = DocumentId::fresh();
        let input = tinsel_textbook::Input { path, text, externs, number: id.0 };
        let Some(outcome) = online.run(&compiled.program, &compiled.parser, input, trace) else {
            let none = &Libraries::default();
            return Batch::on_tree(
                language,
                strategy,
                vec![source],
                none,
                (Detail::Full, 1),
                |_, _| {},
            );
        };
        let input = Input { id, ..Input::new(source, Vec::new(), outcome.root()) };
        Batch {
            strategy,
            evaluator: Evaluator::new(owner, |_| Box::new(outcome)),
            inputs: vec![input],
            members: 1,
            by_path: OnceLock::new(),
        }
    }

    fn documents(&self) -> impl Iterator<Item = Document<'_>> {
        let language = &self.evaluator.borrow_owner().language;
        let tree = Tree { backend: Backend::Batch(self), language };
        self.inputs[..self.members].iter().map(move |input| Document {
            tree,
            id: input.id,
            root: input.root,
        })
    }

    pub(crate) fn attributed(&self) -> &dyn Attributed {
        &**self.evaluator.borrow_dependent()
    }

    pub(crate) fn has(&self, document: DocumentId) -> bool {
        self.inputs.iter().any(|input| input.id == document)
    }

    pub(crate) fn input(&self, root: NodeRef) -> &Input {
        let index = self.inputs.binary_search_by_key(&root.0, |input| input.root.0);
        &self.inputs[index.expect("each root has an input")]
    }
}

impl Language {
    /// Gives the diagnostics of texts, by the fastest strategy that fits, sorted by file and position.
    ///
    /// ```
    /// use tinsel::{Language, Source};
    ///
    /// let language = Language::from_text(r#"grammar Pair; Pair = "(" ")";"#)?;
    /// let diagnostics = language.check([Source::new("input", "(")]);
    /// assert_eq!(diagnostics[0].code, "syntax");
    /// # Ok::<(), tinsel::Error>(())
    /// ```
    pub fn check(&self, sources: impl IntoIterator<Item = Source>) -> Vec<Diagnostic> {
        self.lean(sources.into_iter().collect(), &Libraries::default(), 1).diagnostics()
    }

    /// Not part of the API. [`Language::check`] for a process that is about to end: it frees nothing.
    #[doc(hidden)]
    pub fn check_and_leak(&self, sources: Vec<Source>) -> Vec<Diagnostic> {
        std::mem::ManuallyDrop::new(self.lean(sources, &Libraries::default(), 1)).diagnostics()
    }

    pub(crate) fn lean(
        &self,
        sources: Vec<Source>,
        libraries: &Libraries,
        threads: usize,
    ) -> Evaluation {
        let batch = Batch::on_tree(
            self,
            Strategy::Once,
            sources,
            libraries,
            (Detail::Lean, threads),
            |_, _| {},
        );
        Evaluation::new(Kind::Batches(vec![batch]))
    }

    /// Attributes texts by a strategy of your choice. Their rules can read each other.
    pub fn evaluate(
        &self,
        strategy: Strategy,
        sources: impl IntoIterator<Item = Source>,
    ) -> Result<Evaluation, Error> {
        self.evaluate_traced(strategy, sources.into_iter().collect(), &Libraries::default(), None)
    }

    pub(crate) fn evaluate_traced(
        &self,
        strategy: Strategy,
        sources: Vec<Source>,
        libraries: &Libraries,
        mut trace: Option<&mut Trace<'_>>,
    ) -> Result<Evaluation, Error> {
        let plan = self.plan(strategy)?;
        if strategy == Strategy::Demand {
            return Ok(self.in_workspace(sources, trace));
        }
        if let Plan::WhileParsing(online) = plan {
            let batch = |it| Batch::while_parsing(self, strategy, online, it, trace.as_deref_mut());
            return Ok(Evaluation::new(Kind::Batches(sources.into_iter().map(batch).collect())));
        }
        let batch = Batch::on_tree(
            self,
            strategy,
            sources,
            libraries,
            (Detail::Full, 1),
            |once, inputs| {
                for &Input { root, .. } in inputs {
                    match (plan, trace.as_deref_mut()) {
                        (Plan::OnTree(schedule), trace) => schedule.run(once, root, trace),
                        (_, Some(trace)) => {
                            once.trace(root, trace, || trace::ask(self, once, root))
                        }
                        (_, None) => {}
                    }
                }
            },
        );
        Ok(Evaluation::new(Kind::Batches(vec![batch])))
    }

    fn in_workspace(&self, sources: Vec<Source>, trace: Option<&mut Trace<'_>>) -> Evaluation {
        let mut workspace = Workspace::new();
        for source in &sources {
            workspace.open(self, source.path(), source.text());
        }
        if let Some(trace) = trace {
            let view = workspace.view();
            view.documents().into_iter().for_each(|it| trace::demand(view.inner(), it, trace));
        }
        Evaluation::new(Kind::Demand(workspace, sources))
    }
}

impl Evaluation {
    fn new(kind: Kind) -> Evaluation {
        Evaluation { kind, diagnostics: None }
    }

    /// One for each source, in their order.
    pub fn documents(&self) -> Vec<Document<'_>> {
        match &self.kind {
            Kind::Demand(workspace, _) => workspace.view().documents(),
            Kind::Session(session, sources) => {
                let ids = sources.iter().filter_map(|it| session.roster().of_buffer(it.path()));
                ids.filter_map(|id| session.workspace().document(id).ok()).collect()
            }
            Kind::Batches(batches) => batches.iter().flat_map(Batch::documents).collect(),
        }
    }

    /// Those of all the documents, and the sources' [warnings](Source::warning), sorted by file and
    /// position.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        if let Some(diagnostics) = &self.diagnostics {
            return diagnostics.clone();
        }
        let documents = self.documents();
        let mut diagnostics = Vec::from_iter(documents.iter().flat_map(|it| it.diagnostics()));
        let sources: Vec<&Source> = match &self.kind {
            Kind::Demand(_, sources) | Kind::Session(_, sources) => sources.iter().collect(),
            Kind::Batches(batches) => batches
                .iter()
                .flat_map(|it| &it.inputs[..it.members])
                .map(|it| &it.source)
                .collect(),
        };
        let warnings = documents
            .iter()
            .zip(sources)
            .filter_map(|(it, source)| it.language().warning_of(source));
        add_warnings(&mut diagnostics, warnings);
        normalize(&mut diagnostics);
        diagnostics
    }
}
