//! A host's [`Rules`] as the engine's [`Semantics`].

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use parking_lot::RwLock;
use rowan::{GreenNodeData, Language, NodeOrToken, TextRange, TextSize};
use rustc_hash::FxHashMap;
use tinsel_engine::{
    Aspects, Component, Context, Kind, Label, Outcome, Part, Semantics, Slot, Trouble,
};
use tinsel_rules::meaning::CycleTracer;
use tinsel_rules::{Limits, Value};

use super::green::Original;
use super::node::{Access, Node, Question};
use super::{Rules, mirror};
use crate::Error;
use crate::externs::contain;

/// What a closure can depend on at a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fact {
    /// What never changes while the node lives. For a host's query, that it does live.
    Existence,
    Parent,
    ChildNodes,
    /// The nodes and segments that it holds directly.
    Entries,
    Tokens(Label),
    /// Anything at or below the node.
    Subtree,
    /// The text of the whole tree.
    Position,
}

// An attribute's slot is its index. The others are never memoized, only observed by a host's query.
const ROOT: Slot = Slot(1 << u32::BITS);
const PARENT: Slot = Slot(ROOT.0 + 1);
const VERSION: Slot = Slot(ROOT.0 + 2);
/// Plus the index of the attribute.
pub(super) const OBSERVED: u64 = 2 << u32::BITS;

impl Fact {
    /// What a host's query observes in its place.
    pub(super) fn slot(self) -> Slot {
        match self {
            Fact::Existence => ROOT,
            Fact::Parent => PARENT,
            _ => VERSION,
        }
    }
}

/// By the node of the document.
pub(super) type Originals = RwLock<FxHashMap<tinsel_engine::NodeId, Original>>;

pub(super) struct Foreign<L> {
    pub(super) rules: Rules<L>,
    pub(super) originals: Originals,
    pub(super) runs: AtomicU64,
    pub(super) limits: Limits,
}

/// A running closure's way to the tree.
struct Inside<'c, 'a, 's> {
    context: RefCell<&'c mut Context<'a, 's>>,
    stuck: RefCell<Option<Arc<Trouble>>>,
    rules: u32,
    originals: &'c Originals,
}

impl Access for Inside<'_, '_, '_> {
    fn look(
        &self,
        node: tinsel_engine::NodeId,
        fact: Fact,
        look: &mut dyn FnMut(tinsel_engine::Node<'_>),
    ) {
        let mut context = self.context.borrow_mut();
        let Some(node) = context.forest().get(node) else { return };
        match fact {
            Fact::Existence => {}
            Fact::Parent => _ = context.parent(node),
            Fact::ChildNodes => context.look(node, Aspects::NODES | Aspects::ENTRIES),
            Fact::Entries => context.look(node, Aspects::ENTRIES),
            Fact::Tokens(label) => context.look(node, Aspects::label(label)),
            Fact::Subtree => context.look(node, Aspects::TEXT),
            Fact::Position => context.look(node.document(), Aspects::TEXT),
        }
        look(node);
    }

    fn read(
        &self,
        node: tinsel_engine::NodeId,
        slot: Slot,
        question: Question,
    ) -> Result<Value, Error> {
        let mut context = self.context.borrow_mut();
        let found = context.forest().get(node).ok_or(Error::RemovedNode)?;
        let (Outcome { value, trouble }, argument) = match question {
            Question::Value(argument) => (context.read(found, slot, argument.as_ref()), argument),
            Question::Entry(key) => (context.watched_lookup(found, slot, &key), None),
            Question::Layer => (context.read_layer(found, slot), None),
        };
        let Some(trouble) = trouble else { return Ok(value) };
        self.stuck.borrow_mut().get_or_insert_with(|| match *trouble {
            Trouble::Waits(_) => Trouble::Waits(tinsel_engine::Key { node, slot, argument }).into(),
            _ => trouble,
        });
        Err(Error::Cycle("the attribute has no value yet".to_owned()))
    }

    fn rules(&self) -> u32 {
        self.rules
    }

    fn originals(&self) -> &Originals {
        self.originals
    }

    fn db(&self) -> &dyn salsa::Database {
        self.context.borrow_mut().db()
    }
}

impl<L: Language + 'static> Foreign<L> {
    /// An attribute for a caller outside any closure. An error is a value here.
    pub(super) fn settle<'a>(
        &self,
        context: &mut Context<'a, '_>,
        node: tinsel_engine::Node<'a>,
        slot: Slot,
        argument: Option<&Value>,
    ) -> Value {
        let name = |slot: Slot| &self.rules.definitions[slot.0 as usize].name;
        context.propagate();
        let outcome = context.read(node, slot, argument);
        let Some(trouble) = outcome.trouble else { return outcome.value };
        let waited_on = |trouble: &Trouble| match trouble {
            Trouble::Waits(key) => Some(key.clone()),
            _ => None,
        };
        let forest = context.forest();
        let cycle = waited_on(&trouble).and_then(|first| {
            CycleTracer::default().trace(first, |key| {
                let outcome = context.read(forest.get(key.node)?, key.slot, key.argument.as_ref());
                waited_on(outcome.trouble.as_deref()?)
            })
        });
        let message = match cycle.and_then(|it| Some((it[0].slot, forest.get(it[0].node)?))) {
            Some((slot, at)) => format!("`{}` at {:?} depends on itself", name(slot), at.range()),
            None => format!("`{}` waits on an iteration that does not converge", name(slot)),
        };
        Value::opaque(Error::Cycle(message))
    }

    fn run<'a>(
        &self,
        context: &mut Context<'a, '_>,
        node: tinsel_engine::Node<'a>,
        slot: Slot,
        argument: Option<&Value>,
    ) -> Outcome {
        let definition = &self.rules.definitions[slot.0 as usize];
        let closure =
            definition.closure.as_ref().expect("`Trees::new` saw every attribute defined");
        let inside = Inside {
            context: RefCell::new(context),
            stuck: RefCell::new(None),
            rules: self.rules.serial,
            originals: &self.originals,
        };
        self.runs.fetch_add(1, Relaxed);
        let result = contain(|| closure(Node::new(&inside, node), argument));
        let result = result.unwrap_or_else(|message| Err(Error::Panicked(message)));
        // Whatever the closure made of it, a read without a value leaves it without one.
        match (inside.stuck.take(), &definition.bottom) {
            (None, _) => result.unwrap_or_else(Value::opaque).into(),
            (Some(trouble), Some(bottom)) if matches!(*trouble, Trouble::Waits(_)) => {
                bottom.clone().into()
            }
            (trouble, _) => Outcome { value: Value::Unknown, trouble },
        }
    }
}

impl<L: Language + 'static> Semantics for Foreign<L> {
    fn parts<'a>(
        &self,
        green: &'a GreenNodeData,
        _: Option<Kind>,
        parts: &mut Vec<(TextSize, Part<'a>)>,
    ) {
        let mut offset = TextSize::new(0);
        for child in mirror::contents(green) {
            let label = Label(child.kind().0);
            parts.push(match child {
                NodeOrToken::Node(node) if mirror::is_segment(node) => {
                    (offset, Part::Segment(Kind(0), node))
                }
                NodeOrToken::Node(node) => (offset, Part::Node(label, Kind(label.0.into()), node)),
                NodeOrToken::Token(token) => (offset, Part::Token(label, token)),
            });
            offset += child.text_len();
        }
    }

    fn span(&self, green: &GreenNodeData) -> TextRange {
        TextRange::up_to(green.text_len())
    }

    /// A closure depends on just the nodes that it looks at, so no two share a unit.
    fn is_unit(&self, _: tinsel_engine::Node<'_>, _: u32) -> bool {
        true
    }

    fn compute<'a>(
        &self,
        context: &mut Context<'a, '_>,
        node: tinsel_engine::Node<'a>,
        slot: Slot,
        argument: Option<&Value>,
    ) -> Outcome {
        let reference = |node: tinsel_engine::Node<'_>| Value::Node(node.id().into());
        match slot {
            Slot(OBSERVED..) => {
                self.settle(context, node, Slot(slot.0 - OBSERVED), argument).into()
            }
            ROOT => reference(node.root()).into(),
            PARENT => Value::option(node.parent().map(reference)).into(),
            VERSION => Value::Int(node.version().into()).into(),
            _ => self.run(context, node, slot, argument),
        }
    }

    fn bottom(&self, slot: Slot) -> Option<&Value> {
        self.rules.definitions.get(usize::try_from(slot.0).ok()?)?.bottom.as_ref()
    }

    /// Nothing tells what a closure reads, so any attribute may lie between two circular ones.
    fn component(&self, _: Slot) -> Option<Component> {
        self.rules.definitions.iter().any(|it| it.bottom.is_some()).then_some(Component(0))
    }

    fn limits(&self) -> &Limits {
        &self.limits
    }

    fn past_limit(&self, _: tinsel_engine::Node<'_>, _: Slot, message: String) -> Outcome {
        Value::opaque(Error::Limit(message)).into()
    }
}
