//! The one implementation of [`Host`]: a rule that runs at a node of some evaluator.

use std::cmp::Ordering;

use tinsel_grammar::{AttributeId, Cardinality, ChildId, FunctionId, ProductionId, RuleId};

use super::children::{is_guessed, shaped, single};
use super::{Aspect, Contribution, Evaluator, Occurrence, TextQuestion, chain_end, only_node};
use crate::host::Host;
use crate::shortcut::Guard;
use crate::{Completion, Eval, Fold, NodeRef, Report, Source, Value};

/// Runs a rule of the node's production. `element` is the one in question, if the rule differs for
/// each.
#[inline(always)]
pub fn run_rule<'p, E: Evaluator<'p>>(
    evaluator: &mut E,
    node: E::Node,
    rule: RuleId,
    element: Option<E::Node>,
    arguments: &[Value],
) -> Completion {
    let program = evaluator.program();
    program.run(rule, arguments, &mut Running { evaluator, node, element: element.unwrap_or(node) })
}

/// Whether [`run_rule`] of the condition with this guard would report nothing. It takes less.
#[inline(always)]
pub fn passes<'p, E: Evaluator<'p>>(evaluator: &mut E, node: E::Node, guard: &Guard) -> bool {
    guard.passes(&mut Running { evaluator, node, element: node }) == Ok(true)
}

/// What a rule at `node` gets when it reads `source`.
#[inline(always)]
pub fn read_source<'p, E: Evaluator<'p>>(
    evaluator: &mut E,
    node: E::Node,
    source: Source,
    arguments: &[Value],
) -> Eval {
    match source {
        Source::Own(attribute) => evaluator.attribute(node, attribute, arguments),
        Source::Child(child, attribute) => {
            shaped(evaluator, node, child, Aspect::Attribute(attribute, arguments))
        }
        Source::Local(rule) => evaluator.local(node, rule),
        Source::ThreadEnd(thread) => chain_end(evaluator, node, thread, None).1,
        Source::Remote(other, attribute) => match evaluator.node(other) {
            Some(other) => evaluator.attribute(other, attribute, arguments),
            None => Ok(Value::Unknown),
        },
    }
}

struct Running<'e, E, Node> {
    evaluator: &'e mut E,
    node: Node,
    /// The node itself, unless the rule differs for each element.
    element: Node,
}

impl<'p, Node: Copy, E: Evaluator<'p, Node = Node>> Host for Running<'_, E, Node> {
    fn read(&mut self, source: Source, arguments: &[Value]) -> Eval {
        read_source(self.evaluator, self.node, source, arguments)
    }

    #[inline(always)]
    fn read_own(&mut self, attribute: AttributeId) -> Eval {
        self.evaluator.attribute(self.node, attribute, &[])
    }

    #[inline(always)]
    fn read_local(&mut self, rule: RuleId) -> Eval {
        self.evaluator.local(self.node, rule)
    }

    #[inline(always)]
    fn read_field(&mut self, rule: RuleId, index: usize) -> Eval {
        self.evaluator.with_local(self.node, rule, |local| local.field(index))
    }

    #[inline(always)]
    fn local_equals(&mut self, rule: RuleId, other: &Value) -> Eval {
        self.evaluator.with_local(self.node, rule, |local| local.equals(other))
    }

    #[inline(always)]
    fn read_only_child(&mut self, child: ChildId, attribute: AttributeId) -> Eval {
        single(self.evaluator, self.node, child, Aspect::Attribute(attribute, &[]))
    }

    fn only_child(&mut self, child: ChildId) -> Eval {
        single(self.evaluator, self.node, child, Aspect::Reference)
    }

    fn only_text(&mut self, child: ChildId) -> Eval {
        single(self.evaluator, self.node, child, Aspect::Text)
    }

    fn lookup(&mut self, source: Source, key: &Value) -> Eval {
        let (evaluator, node) = (&mut *self.evaluator, self.node);
        let table = match source {
            Source::Own(attribute) => Some(Occurrence::Attribute(node, attribute)),
            Source::Local(rule) => Some(Occurrence::Rule(node, rule)),
            Source::Remote(other, attribute) => {
                evaluator.node(other).map(|other| Occurrence::Attribute(other, attribute))
            }
            Source::Child(child, attribute)
                if evaluator.production(node).children[child].cardinality == Cardinality::One =>
            {
                only_node(evaluator, node, child)?.map(|it| Occurrence::Attribute(it, attribute))
            }
            Source::Child(..) | Source::ThreadEnd(_) => None,
        };
        match table {
            Some(table) => evaluator.lookup(table, key),
            None => Ok(self.read(source, &[])?.lookup(key)),
        }
    }

    fn lookup_own(&mut self, attribute: AttributeId, key: &Value) -> Eval {
        self.evaluator.lookup(Occurrence::Attribute(self.node, attribute), key)
    }

    fn fold(&mut self, child: ChildId, attribute: AttributeId, fold: Fold) -> Eval {
        self.evaluator.fold(self.node, child, attribute, fold)
    }

    fn child(&mut self, child: ChildId) -> Eval {
        shaped(self.evaluator, self.node, child, Aspect::Reference)
    }

    fn text(&mut self, child: ChildId) -> Eval {
        shaped(self.evaluator, self.node, child, Aspect::Text)
    }

    fn this(&mut self) -> NodeRef {
        self.evaluator.reference(self.node)
    }

    fn root(&mut self) -> NodeRef {
        let root = self.evaluator.root(self.node);
        self.evaluator.reference(root)
    }

    fn element(&mut self) -> NodeRef {
        self.evaluator.reference(self.element)
    }

    fn element_index(&mut self) -> usize {
        self.evaluator.index(self.element)
    }

    fn is_damaged(&mut self) -> bool {
        self.evaluator.is_damaged(self.node)
    }

    fn has_syntax_errors(&mut self, node: NodeRef) -> Option<bool> {
        self.evaluator.node(node).map(|node| self.evaluator.is_damaged(node))
    }

    fn is_guessed(&mut self) -> bool {
        is_guessed(self.evaluator, self.node)
    }

    fn production(&mut self, node: NodeRef) -> ProductionId {
        self.evaluator.production_id(self.evaluator.node(node).unwrap_or(self.node))
    }

    fn compare(&self, a: NodeRef, b: NodeRef) -> Ordering {
        self.evaluator.compare(a, b)
    }

    fn copy(&mut self, node: NodeRef) -> Eval {
        self.evaluator.node(node).map_or(Ok(Value::Unknown), |node| self.evaluator.copy(node))
    }

    fn ask_text(&mut self, node: NodeRef, question: TextQuestion) -> Eval {
        let Some(node) = self.evaluator.node(node) else { return Ok(Value::Unknown) };
        self.evaluator.ask_text(node, question)
    }

    fn path(&mut self, node: NodeRef) -> Option<String> {
        self.evaluator.node(node).map(|node| self.evaluator.path(node))
    }

    fn document_at(&mut self, path: &str) -> Option<NodeRef> {
        self.evaluator.document_at(path).map(|root| self.evaluator.reference(root))
    }

    fn members(&mut self) -> Vec<NodeRef> {
        let roots = self.evaluator.members();
        roots.into_iter().map(|root| self.evaluator.reference(root)).collect()
    }

    fn neighbours(&mut self) -> Option<&mut dyn crate::Neighbours> {
        self.evaluator.neighbours()
    }

    fn call_extern(&mut self, function: FunctionId, arguments: &[Value]) -> Result<Value, String> {
        self.evaluator.call_extern(function, arguments)
    }

    fn touch_key(&mut self, key: &Value) {
        self.evaluator.touch_key(key);
    }

    fn checkpoint(&mut self) {
        self.evaluator.checkpoint();
    }

    fn report(&mut self, report: Report) {
        self.evaluator.report(report);
    }

    fn contribute(&mut self, contribution: Contribution) {
        self.evaluator.contribute(contribution);
    }
}
