//! The `once` strategy: each occurrence when it is first asked for, kept in a plain memo.
//!
//! - [`resolve`] follows copies from an attribute to the [`Task`] that computes it, by [`Routes`].
//! - [`memo`] keeps each task's outcome, most of them in slots beside their node.
//! - [`demand`] runs tasks, to any depth, and iterates those that are circular.
//! - [`evaluator`] answers a running rule, [`collections`] gathers, and [`problems`] walks a document
//!   in [`batches`], [`forgetting`] what it leaves behind.
//! - [`parallel`] shares the documents out among threads.

mod batches;
mod collections;
mod demand;
mod evaluator;
mod forgetting;
mod memo;
mod parallel;
mod probe;
mod problems;
mod resolve;

use std::cell::{Ref, RefCell};
use std::cmp::Ordering;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tinsel_grammar::{AttributeId, ChildId, FunctionId, Grammar, ProductionId, RuleId, Target};
use tinsel_rules::fixpoint::{Blocked, Iteration};
use tinsel_rules::meaning::Passed;
use tinsel_rules::meaning::{Contribution, Evaluator, FirstFault};
use tinsel_rules::{
    Attributed, ComponentId, Fault, NodeRef, Part, Problem, Program, Report, Value,
};
use tinsel_syntax::TextRange;

use self::batches::{Batches, PassedRows};
use self::collections::Contributors;
use self::memo::{Memo, Task};
use self::parallel::Sharing;
use crate::Tables;
use crate::routes::Routes;
use crate::tree::{self, NodeId, Tree};

/// Answers the calls of `extern fn`s. An error is the calling rule's failure.
pub type Externs<'a> =
    &'a (dyn Fn(FunctionId, &[Value], &mut dyn Passed) -> Result<Value, String> + Sync);

/// A rule that ran to a value. Constants and copies never run.
pub struct Computed<'a> {
    pub node: NodeRef,
    pub rule: RuleId,
    /// For a rule that differs for each element of a child.
    pub element: Option<NodeRef>,
    pub arguments: &'a [Value],
    pub value: &'a Value,
}

type Observer<'a> = Box<dyn FnMut(Computed) + 'a>;

/// A [`Tree`] with the attributes that have been asked for.
pub struct Once<'a>(RefCell<State<'a>>);

struct State<'a> {
    tables: &'a Tables,
    program: &'a Program,
    grammar: &'a Grammar,
    routes: &'a Routes,
    /// Threads share it, until one has to add a built child.
    tree: Arc<Tree>,
    memo: Memo,
    externs: Option<Externs<'a>>,
    observer: Option<Observer<'a>>,
    /// The task that is running.
    frame: Frame,
    /// Why the last read that failed did.
    blocked: Blocked<Task>,
    /// The tasks that were given up for being too deep, the innermost first.
    suspended: Vec<Task>,
    /// How many occurrences with arguments are waiting.
    calls: u32,
    iteration: Option<(ComponentId, Box<Iteration<Task>>)>,
    /// What the running conditions and contribution rules have given.
    reports: Vec<Report>,
    contributions: Vec<Contribution>,
    /// What the contribution rules that have ended gave. Their values are ranges of this.
    given: Vec<Contribution>,
    batches: Batches,
    passed_rows: PassedRows,
    sharing: Sharing,
    /// The conditions that [`Once::run`] ran, with what they gave.
    checked: FxHashMap<(NodeId, RuleId), Vec<Problem>>,
    /// The paths at which a rule has found no document.
    missing: FxHashSet<String>,
    contributors: FxHashMap<AttributeId, Contributors>,
    /// The same tree at the same place is the same nodes, or else no iteration would settle.
    grafts: FxHashMap<(NodeId, ChildId, Value), NodeId>,
    /// The `Tree` values of the nodes that rules have copied.
    copies: FxHashMap<NodeId, Value>,
    /// Of the elements of each list in which one was asked for.
    indices: FxHashMap<NodeId, u32>,
}

struct Frame {
    /// How many tasks lie between this one and the nearest that cannot be suspended.
    depth: u16,
    /// Whether the task belongs to the iteration.
    is_iterated: bool,
    fault: FirstFault<Arc<Fault>>,
}

impl Frame {
    fn at(depth: u16) -> Frame {
        Frame { depth, is_iterated: false, fault: FirstFault::default() }
    }
}

impl<'a> Once<'a> {
    /// `tables` are the tree's.
    pub fn new(tables: &'a Tables, tree: impl Into<Arc<Tree>>) -> Once<'a> {
        let (program, tree) = (&*tables.program, tree.into());
        assert!(std::ptr::eq(tables, &*tree.tables), "the tree was laid out by other tables");
        Once(RefCell::new(State {
            program,
            grammar: program.grammar(),
            memo: Memo::new(&tree),
            routes: &tables.routes,
            tree,
            tables,
            batches: Batches::default(),
            passed_rows: PassedRows::default(),
            sharing: Sharing::default(),
            given: Vec::new(),
            externs: None,
            observer: None,
            frame: Frame::at(0),
            blocked: Blocked::Diverged,
            suspended: Vec::new(),
            calls: 0,
            iteration: None,
            reports: Vec::new(),
            contributions: Vec::new(),
            checked: FxHashMap::default(),
            missing: FxHashSet::default(),
            contributors: FxHashMap::default(),
            grafts: FxHashMap::default(),
            copies: FxHashMap::default(),
            indices: FxHashMap::default(),
        }))
    }

    /// Without this, each call of an `extern fn` fails.
    pub fn with_externs(mut self, externs: Externs<'a>) -> Once<'a> {
        self.0.get_mut().externs = Some(externs);
        self
    }

    /// Lets the first call of `probe` or `problems` find the problems of all members, on this many
    /// threads.
    pub fn with_threads(mut self, threads: usize) -> Once<'a> {
        self.0.get_mut().sharing = Sharing::among(threads);
        self
    }

    pub fn with_observer(self, observer: impl FnMut(Computed) + 'a) -> Once<'a> {
        self.observe(Some(Box::new(observer)));
        self
    }

    pub(crate) fn observe(&self, observer: Option<Observer<'a>>) {
        self.0.borrow_mut().observer = observer;
    }

    /// The borrow must end before anything is evaluated.
    pub fn tree(&self) -> Ref<'_, Tree> {
        Ref::map(self.0.borrow(), |state| &*state.tree)
    }

    /// Evaluates a rule of the node's production now, unless that is done. It takes no arguments.
    pub fn run(&self, node: NodeRef, rule: RuleId) {
        let (this, node) = (&mut *self.0.borrow_mut(), node.into());
        if this.program.grammar().rules[rule].target != Target::Condition {
            this.force(node, rule, &mut problems::Found::default());
        } else if !this.checked.contains_key(&(node, rule)) {
            let mut found = problems::Found::default();
            this.check(node, rule, &mut found);
            this.checked.insert((node, rule), found.problems);
        }
    }

    /// A built child of the node, which is `None` where its rule gives no tree.
    pub fn built_child(&self, node: NodeRef, child: ChildId) -> Option<NodeRef> {
        self.0.borrow_mut().built_child(node.into(), child).ok()?.map(NodeRef::from)
    }
}

impl Attributed for Once<'_> {
    fn probe(&self) {
        let state = &mut *self.0.borrow_mut();
        if !state.probe_in_parallel() {
            Vec::from_iter(state.tree.all_roots()).into_iter().for_each(|root| state.probe(root));
        }
    }

    fn take_missing(&self) -> Vec<String> {
        self.0.borrow_mut().missing.drain().collect()
    }

    fn production(&self, node: NodeRef) -> ProductionId {
        self.tree().node(node.into()).production
    }

    fn parent(&self, node: NodeRef) -> Option<NodeRef> {
        self.tree().parent(node.into()).map(NodeRef::from)
    }

    fn parts(&self, node: NodeRef) -> Vec<(ChildId, Part)> {
        let (tree, id) = (self.tree(), node.into());
        let mut counts = FxHashMap::<ChildId, usize>::default();
        let convert = |part: tree::Part| {
            let index = *counts.entry(part.child()).and_modify(|count| *count += 1).or_default();
            let converted = match part {
                tree::Part::Node(_, node) => Part::Node(node.into()),
                tree::Part::Missing(_) => Part::Missing,
                tree::Part::Token(_, token, range) => {
                    Part::Token { token, range, text: tree.text(node)[range].to_owned() }
                }
                tree::Part::BuiltToken(child, _) => {
                    let text =
                        tree.token_text(id, part).as_text().as_deref().unwrap_or("").to_owned();
                    let token = tree.program.token_for(tree.node(id).production, child, &text);
                    Part::Token { token, range: tree.token_range(id, child, index), text }
                }
            };
            (part.child(), converted)
        };
        tree.parts(id).map(convert).collect()
    }

    fn range(&self, node: NodeRef) -> TextRange {
        self.tree().range(node.into())
    }

    fn token_range(&self, node: NodeRef, child: ChildId, index: usize) -> TextRange {
        self.tree().token_range(node.into(), child, index)
    }

    fn document(&self, node: NodeRef) -> NodeRef {
        let tree = self.tree();
        tree.root(tree.source(node.into())).into()
    }

    fn compare(&self, a: NodeRef, b: NodeRef) -> Ordering {
        self.tree().compare(a.into(), b.into())
    }

    fn value(&self, node: NodeRef, attribute: AttributeId, arguments: &[Value]) -> Value {
        self.0.borrow_mut().attribute(node.into(), attribute, arguments).unwrap_or_default()
    }

    fn problems(&self, root: NodeRef) -> Vec<Problem> {
        let state = &mut *self.0.borrow_mut();
        state.problems_in_parallel(root.into()).unwrap_or_else(|| state.problems(root.into()))
    }
}
