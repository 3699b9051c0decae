//! The order in which a strategy evaluates.

use tinsel_once::{Trace, Tracer};
use tinsel_rules::{Attributed, NodeRef};

use crate::{Document, Error, Evaluation, Language, Source, Strategy};

impl Language {
    /// Like [`Language::evaluate`], and gives `on_line` a line of text for each step: each occurrence
    /// that is computed, and for `ll` and `lr` each move of the parser with its stacks.
    ///
    /// `demand` and `once` are asked for the attributes of each root and then for the diagnostics.
    /// They run no rule for a constant or a copy. The lines are for people, and their form may change.
    pub fn trace(
        &self,
        strategy: Strategy,
        sources: impl IntoIterator<Item = Source>,
        mut on_line: impl FnMut(&str),
    ) -> Result<Evaluation, Error> {
        self.evaluate_traced(
            strategy,
            sources.into_iter().collect(),
            &Default::default(),
            Some(&mut on_line),
        )
    }
}

/// Gives the strategies that wait to be asked something to do.
pub(crate) fn ask(language: &Language, tree: &dyn Attributed, root: NodeRef) {
    let grammar = language.grammar();
    let attributes = &grammar.symbols[grammar.productions[tree.production(root)].head].attributes;
    for &attribute in attributes.iter().filter(|&&it| grammar.attributes[it].parameters.is_empty())
    {
        tree.value(root, attribute, &[]);
    }
    tree.problems(root);
}

pub(crate) fn demand(
    view: tinsel_incremental::View<'_>,
    document: Document<'_>,
    trace: &mut Trace<'_>,
) {
    view.documents.log_rules(true);
    ask(document.language(), &view, document.root);
    let tracer = Tracer::new(document.language().grammar(), &view, &document.text());
    for run in view.documents.log_rules(false) {
        trace(&tracer.rule(run.node, run.rule, &run.arguments, run.value.as_ref()));
    }
}
