//! Attributing texts that will not be edited.

use std::fmt;
use std::sync::{Arc, OnceLock};

use tinsel_grammar::FunctionId;
use tinsel_once::{Detail, Once, Trace};
use tinsel_rules::{Attributed, NodeRef};
use tinsel_syntax::{Parse, SyntaxError};
use tinsel_textbook::Online;

use crate::backend::{Backend, Tree};
use crate::diagnostic::normalize;
use crate::plans::Plan;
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
pub struct Evaluation(Kind);

enum Kind {
    Demand(Workspace, Vec<Source>),
    /// One for each source if they were evaluated while parsing, and else one for them all.
    Batches(Vec<Batch>),
}

/// The work of a strategy that does without salsa.
pub(crate) struct Batch {
    pub(crate) strategy: Strategy,
    evaluator: Evaluator,
    inputs: Vec<Input>,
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

type CallExtern = dyn Fn(FunctionId, &[tinsel_rules::Value]) -> Result<tinsel_rules::Value, String>;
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
        let externs =
            Box::new(move |function, arguments: &_| externs.call(None, function, arguments));
        Owner { language: language.clone(), externs }
    }
}

impl Batch {
    /// Parses the sources. `start` may evaluate, given the roots, before anything is asked for.
    fn on_tree(
        language: &Language,
        strategy: Strategy,
        sources: Vec<Source>,
        detail: Detail,
        start: impl FnOnce(&Once<'_>, &[Input]),
    ) -> Batch {
        let compiled = language.compiled();
        let mut tree = tinsel_once::Tree::new(Arc::clone(&compiled.program), detail);
        let inputs = sources.into_iter().map(|source| {
            let root = tree.add(&compiled.parser, source.path(), source.text().to_owned());
            Input::new(source, tree.errors(root).to_vec(), root)
        });
        let inputs: Vec<_> = inputs.collect();
        let evaluator = Evaluator::new(Owner::new(language), |owner| {
            let once = Once::new(owner.language.program(), tree).with_externs(&*owner.externs);
            start(&once, &inputs);
            Box::new(once)
        });
        Batch { strategy, evaluator, inputs }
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
        let input = tinsel_textbook::Input { path, text, externs };
        let Some(outcome) = online.run(&compiled.program, &compiled.parser, input, trace) else {
            return Batch::on_tree(language, strategy, vec![source], Detail::Full, |_, _| {});
        };
        let input = Input::new(source, Vec::new(), outcome.root());
        Batch {
            strategy,
            evaluator: Evaluator::new(owner, |_| Box::new(outcome)),
            inputs: vec![input],
        }
    }

    fn documents(&self) -> impl Iterator<Item = Document<'_>> {
        let language = &self.evaluator.borrow_owner().language;
        let tree = Tree { backend: Backend::Batch(self), language };
        self.inputs.iter().map(move |input| Document { tree, id: input.id, root: input.root })
    }

    pub(crate) fn attributed(&self) -> &dyn Attributed {
        &**self.evaluator.borrow_dependent()
    }

    pub(crate) fn has(&self, document: DocumentId) -> bool {
        self.inputs.iter().any(|input| input.id == document)
    }

    pub(crate) fn input(&self, root: NodeRef) -> &Input {
        self.inputs.iter().find(|input| input.root == root).expect("each root has an input")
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
        self.lean(sources.into_iter().collect()).diagnostics()
    }

    /// Not part of the API. [`Language::check`] for a process that is about to end: it frees nothing.
    #[doc(hidden)]
    pub fn check_and_leak(&self, sources: Vec<Source>) -> Vec<Diagnostic> {
        std::mem::ManuallyDrop::new(self.lean(sources)).diagnostics()
    }

    fn lean(&self, sources: Vec<Source>) -> Evaluation {
        let batch = Batch::on_tree(self, Strategy::Once, sources, Detail::Lean, |_, _| {});
        Evaluation(Kind::Batches(vec![batch]))
    }

    /// Attributes texts by a strategy of your choice. Their rules can read each other.
    pub fn evaluate(
        &self,
        strategy: Strategy,
        sources: impl IntoIterator<Item = Source>,
    ) -> Result<Evaluation, Error> {
        self.evaluate_traced(strategy, sources.into_iter().collect(), None)
    }

    pub(crate) fn evaluate_traced(
        &self,
        strategy: Strategy,
        sources: Vec<Source>,
        mut trace: Option<&mut Trace<'_>>,
    ) -> Result<Evaluation, Error> {
        let plan = self.plan(strategy)?;
        if strategy == Strategy::Demand {
            return Ok(self.in_workspace(sources, trace));
        }
        if let Plan::WhileParsing(online) = plan {
            let batch = |it| Batch::while_parsing(self, strategy, online, it, trace.as_deref_mut());
            return Ok(Evaluation(Kind::Batches(sources.into_iter().map(batch).collect())));
        }
        let batch = Batch::on_tree(self, strategy, sources, Detail::Full, |once, inputs| {
            for &Input { root, .. } in inputs {
                match (plan, trace.as_deref_mut()) {
                    (Plan::OnTree(schedule), trace) => schedule.run(once, root, trace),
                    (_, Some(trace)) => once.trace(root, trace, || trace::ask(self, once, root)),
                    (_, None) => {}
                }
            }
        });
        Ok(Evaluation(Kind::Batches(vec![batch])))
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
        Evaluation(Kind::Demand(workspace, sources))
    }
}

impl Evaluation {
    /// One for each source, in their order.
    pub fn documents(&self) -> Vec<Document<'_>> {
        match &self.0 {
            Kind::Demand(workspace, _) => workspace.view().documents(),
            Kind::Batches(batches) => batches.iter().flat_map(Batch::documents).collect(),
        }
    }

    /// Those of all the documents, and the sources' [warnings](Source::warning), sorted by file and
    /// position.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut diagnostics: Vec<_> =
            self.documents().into_iter().flat_map(Document::diagnostics).collect();
        match &self.0 {
            Kind::Demand(_, sources) => {
                diagnostics.extend(sources.iter().filter_map(Source::warning))
            }
            Kind::Batches(batches) => {
                let inputs = batches.iter().flat_map(|batch| &batch.inputs);
                diagnostics.extend(inputs.filter_map(|input| input.source.warning()))
            }
        }
        normalize(&mut diagnostics);
        diagnostics
    }
}
