//! A grammar as the engine's [`Semantics`].

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use parking_lot::Mutex;
use rowan::{GreenNodeData, TextRange, TextSize};
use tinsel_engine::{
    Child, Component, Context, Kind, Label, Node, Outcome, Part, Semantics, Signals, Slot, Trouble,
};
use tinsel_grammar::{
    Cardinality, ChildId, FunctionId, Grammar, Production, ProductionId, RuleId, SymbolId, Target,
};
use tinsel_rules::{Failure, FaultKind, Limits, NodeRef, Program, Source, Value};
use tinsel_syntax::{Parser, SegmentContext};
use typed_index_collections::TiVec;

use crate::collection::contribution_marks;
use crate::copies::Copies;
use crate::directory::Directory;
use crate::documents::Parses;
use crate::layers::layers;
use crate::reader::Reader;
use crate::task::Task;

/// The host's side of a grammar's `extern fn`s.
pub trait Externs: Send + Sync {
    /// A strategy that does without salsa has no `db`.
    fn call(
        &self,
        db: Option<&dyn salsa::Database>,
        function: FunctionId,
        arguments: &[Value],
        nodes: &mut dyn tinsel_rules::meaning::Passed,
    ) -> Result<Value, String>;

    fn is_bound(&self, function: FunctionId) -> bool;
}

/// All that is needed to attribute the documents of one language.
#[derive(Clone)]
pub struct Compiled {
    pub parser: Arc<Parser>,
    pub program: Arc<Program>,
    pub externs: Arc<dyn Externs>,
}

/// A rule that ran, with the node it ran at and, if it is per element, the element.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RuleRun {
    pub node: NodeRef,
    pub rule: RuleId,
    pub element: Option<NodeRef>,
    pub arguments: Vec<Value>,
    /// `None` if it was stuck.
    pub value: Option<Value>,
}

#[derive(Default)]
pub(crate) struct Activity {
    pub(crate) count: AtomicU64,
    pub(crate) is_logging: AtomicBool,
    pub(crate) log: Mutex<Vec<RuleRun>>,
}

impl Activity {
    #[inline]
    pub(crate) fn add_runs(&self, count: u64) {
        if count > 0 {
            self.count.fetch_add(count, Relaxed);
        }
    }

    #[inline]
    pub(crate) fn record(&self, run: impl FnOnce() -> RuleRun) {
        if self.is_logging.load(Relaxed) {
            self.log.lock().push(run());
        }
    }
}

pub(crate) struct Attribution {
    pub(crate) compiled: Compiled,
    pub(crate) activity: Arc<Activity>,
    pub(crate) directory: Arc<Directory>,
    pub(crate) parses: Arc<Parses>,
    /// The productions that some collection is `within`.
    scopes: Vec<ProductionId>,
    pub(crate) copies: Copies,
    /// The [`contribution_marks`] of each production.
    contributes: TiVec<ProductionId, u32>,
    pub(crate) layers: TiVec<RuleId, Vec<Source>>,
    /// Whether any production forwards.
    pub(crate) forwards: bool,
    /// Whether the rule for some inherited attribute of the symbol is forced.
    forced_from_above: TiVec<SymbolId, bool>,
}

/// A node becomes a unit once this many would else share its checks.
const UNIT_WEIGHT: u32 = 24;

#[inline]
pub(crate) fn production_id(node: Node<'_>) -> ProductionId {
    ProductionId(node.kind().0 as u16)
}

pub(crate) fn kind(production: ProductionId) -> Kind {
    Kind(production.0.into())
}

#[inline]
pub(crate) fn child_id(node: Node<'_>) -> ChildId {
    ChildId(node.label().0)
}

#[inline]
pub(crate) fn label(child: ChildId) -> Label {
    Label(child.0)
}

pub(crate) fn limit_fault(node: Node<'_>, rule: RuleId, message: String) -> Trouble {
    Trouble::Fault(Failure { code: FaultKind::Limit, message }.at(node.id().into(), rule))
}

impl Attribution {
    pub(crate) fn new(
        compiled: Compiled,
        activity: Arc<Activity>,
        directory: Arc<Directory>,
        parses: Arc<Parses>,
    ) -> Attribution {
        let (program, grammar) = (&compiled.program, compiled.program.grammar());
        let scopes = grammar.attributes.iter().flat_map(|it| it.within.iter().copied()).collect();
        let forwards = grammar.productions.iter().any(|production| production.forward.is_some());
        let forces_root = !program.forced_at_root().is_empty();
        let mut forced_from_above: TiVec<_, _> =
            grammar.symbols.iter().map(|_| forces_root).collect();
        for (_, rule) in grammar.rules.iter_enumerated().filter(|(id, _)| program.is_forced(*id)) {
            if let Target::Inherited(child, _) = rule.target
                && let Some(symbol) = grammar.productions[rule.production].children[child].symbol
            {
                forced_from_above[symbol] = true;
            }
        }
        let contributes =
            grammar.productions.keys().map(|it| contribution_marks(program, it)).collect();
        let copies = Copies::new(program);
        let layers = grammar.rules.iter().map(|rule| layers(grammar, rule)).collect();
        Attribution {
            compiled,
            activity,
            directory,
            parses,
            scopes,
            copies,
            contributes,
            layers,
            forwards,
            forced_from_above,
        }
    }

    /// The language of a node in a store that holds only grammars' documents.
    pub(crate) fn of(node: Node<'_>) -> &Attribution {
        (node.semantics() as &dyn Any).downcast_ref().expect("a document of a grammar")
    }

    #[inline]
    pub(crate) fn program(&self) -> &Program {
        &self.compiled.program
    }

    #[inline]
    pub(crate) fn grammar(&self) -> &Grammar {
        self.compiled.program.grammar()
    }

    #[inline]
    pub(crate) fn production(&self, node: Node<'_>) -> &Production {
        &self.grammar().productions[production_id(node)]
    }

    fn is_element(&self, node: Node<'_>) -> bool {
        node.parent().is_some_and(|parent| {
            self.production(parent).children[child_id(node)].cardinality == Cardinality::Many
        })
    }

    #[inline]
    pub(crate) fn may_be_forced_from_above(&self, node: Node<'_>) -> bool {
        self.forced_from_above[self.production(node).head]
    }

    /// How many arguments a rule takes.
    pub(crate) fn parameters(&self, rule: RuleId) -> usize {
        match self.grammar().rules[rule].target {
            Target::Synthesized(attribute)
            | Target::Inherited(_, attribute)
            | Target::RootInherited(attribute) => {
                self.grammar().attributes[attribute].parameters.len()
            }
            _ => 0,
        }
    }

    pub(crate) fn is_same(&self, other: &Attribution) -> bool {
        Arc::ptr_eq(&self.compiled.program, &other.compiled.program)
    }
}

impl Semantics for Attribution {
    fn parts<'a>(
        &self,
        green: &'a GreenNodeData,
        segment: Option<Kind>,
        parts: &mut Vec<(TextSize, Part<'a>)>,
    ) {
        use tinsel_syntax::Part as Parsed;
        let parser = &self.compiled.parser;
        parser.parts(green, segment.map(|kind| SegmentContext(kind.0)), |offset, part| {
            let part = match part {
                Parsed::Node(child, node) => {
                    Part::Node(label(child), kind(parser.production(node)), node)
                }
                Parsed::Segment(context, green) => Part::Segment(Kind(context.0), green),
                Parsed::Token(child, token) => Part::Token(label(child), token),
                Parsed::Missing(child) => Part::Missing(label(child)),
                Parsed::Skipped => Part::Skipped,
            };
            parts.push((offset, part));
        });
    }

    fn span(&self, green: &GreenNodeData) -> TextRange {
        self.compiled.parser.span(green)
    }

    fn is_unit(&self, node: Node<'_>, weight: u32) -> bool {
        weight >= UNIT_WEIGHT
            || (weight > 1 && self.is_element(node))
            || self.scopes.contains(&production_id(node))
    }

    fn compute<'a>(
        &self,
        context: &mut Context<'a, '_>,
        node: Node<'a>,
        slot: Slot,
        argument: Option<&Value>,
    ) -> Outcome {
        Reader::new(self, context).compute(node, slot, argument)
    }

    fn bottom(&self, slot: Slot) -> Option<&Value> {
        self.program().bottom(Task::of(slot).rule()?)
    }

    fn component(&self, slot: Slot) -> Option<Component> {
        let program = self.program();
        let component = match Task::of(slot) {
            Task::Rule(rule) | Task::Element(rule) => program.component(rule),
            Task::Link(thread) => match self.grammar().rules[thread].target {
                Target::Thread(_, attribute) => program.attribute_component(attribute),
                _ => None,
            },
            Task::Relay(attribute)
            | Task::Gather(_, attribute, _)
            | Task::Collection(attribute)
            | Task::Contributions(attribute, _)
            | Task::Outward(attribute, _) => program.attribute_component(attribute),
            _ => None,
        };
        component.map(|component| Component(component.into()))
    }

    fn marks(&self, kind: Kind) -> u32 {
        self.contributes[ProductionId(kind.0 as u16)]
    }

    fn join(&self, slot: Slot, below: Value, above: Value) -> Value {
        match Task::of(slot) {
            Task::Contributions(collection, index) => {
                self.collector(collection, index).join(below, &above)
            }
            _ => above,
        }
    }

    fn root_replaced(&self, document: Node<'_>, signals: &mut Signals<'_>) {
        let workspace = document.workspace();
        if !self.directory.is_library(document.path()) {
            signals.send(workspace, Task::Roots.slot(), None);
        }
        signals.send(workspace, Task::RootAt.slot(), Some(&Value::string(document.path())));
    }

    fn limits(&self) -> &Limits {
        self.program().limits()
    }

    fn past_limit(&self, node: Node<'_>, slot: Slot, message: String) -> Outcome {
        // Where no rule runs, any rule near by serves to place the message.
        let rule = match Task::of(slot) {
            Task::Rule(rule) => Some((node, rule)),
            Task::Element(rule) | Task::Link(rule) => node.parent().map(|parent| (parent, rule)),
            _ => None,
        };
        let mut nodes = node.ancestors().filter(|node| !node.is_segment());
        let rule = rule
            .or_else(|| nodes.find_map(|node| Some((node, *self.production(node).rules.first()?))));
        rule.map_or(Value::Unknown.into(), |(node, rule)| limit_fault(node, rule, message).into())
    }
}

/// Where the `index`-th token of a child stands. For a copy, that is in the original.
pub(crate) fn token_range(mut node: Node<'_>, child: ChildId, index: usize) -> TextRange {
    while let Some(original) = node.original() {
        node = original;
    }
    node.nth_child(label(child), index).and_then(Child::range).unwrap_or_else(|| node.range())
}
