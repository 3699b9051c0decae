//! What a function of the host can ask while a rule calls it.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::fmt;

use rustc_hash::FxHashSet;
use salsa::Database;
use tinsel_grammar::{Grammar, Production};
use tinsel_rules::NodeRef;
use tinsel_rules::meaning::Passed;

use crate::{DocumentId, NodeId};

/// The circumstances in which a rule calls a [function of the host](crate::Loader::function).
#[derive(Clone, Copy)]
pub struct Call<'a> {
    db: Option<&'a dyn Database>,
    pub(crate) grammar: &'a Grammar,
    evaluator: &'a dyn Lend,
    /// The nodes that the function has been given.
    given: &'a RefCell<FxHashSet<NodeRef>>,
}

/// Keeps the lifetime of the evaluator out of [`Call`], which would else not be covariant.
trait Lend {
    fn lend(&self, borrower: &mut dyn FnMut(&mut dyn Passed));
}

impl Lend for RefCell<&mut dyn Passed> {
    fn lend(&self, borrower: &mut dyn FnMut(&mut dyn Passed)) {
        borrower(*self.borrow_mut());
    }
}

/// A node among the arguments of an `extern fn`: see [`Call::node`]. The calling rule depends on what is
/// read through it.
#[derive(Clone, Copy)]
pub struct PassedNode<'a> {
    call: Call<'a>,
    node: NodeRef,
    production: &'a Production,
}

impl<'a> Call<'a> {
    /// The database that the [`Documents`](crate::Documents) live in, if it is a `D`. The calling
    /// rule depends on the inputs and queries that are read through it.
    pub fn db<D: Database>(self) -> Option<&'a D> {
        (self.db? as &dyn Any).downcast_ref()
    }

    /// The node that an id names, if that is among the arguments of this call.
    pub fn node(self, id: NodeId) -> Option<PassedNode<'a>> {
        let is_given = self.given.borrow().contains(&id.node) && self.id(id.node) == id;
        let production = is_given.then(|| self.ask(|nodes| nodes.production(id.node)))??;
        Some(PassedNode {
            call: self,
            node: id.node,
            production: &self.grammar.productions[production],
        })
    }

    fn ask<T>(self, question: impl Fn(&mut dyn Passed) -> T) -> T {
        let mut answer = None;
        self.evaluator.lend(&mut |nodes| answer = Some(question(nodes)));
        answer.expect("the evaluator has been lent")
    }

    pub(crate) fn compare(self, a: NodeRef, b: NodeRef) -> Ordering {
        self.ask(|nodes| nodes.compare(a, b))
    }

    pub(crate) fn id(self, node: NodeRef) -> NodeId {
        NodeId { document: DocumentId(self.ask(|nodes| nodes.document(node))), node }
    }

    /// The id of a node that the function is about to be given.
    pub(crate) fn give(self, node: NodeRef) -> NodeId {
        self.given.borrow_mut().insert(node);
        self.id(node)
    }
}

impl<'a> PassedNode<'a> {
    /// As [`Node::symbol`](crate::Node::symbol).
    pub fn symbol(self) -> &'a str {
        &self.call.grammar.symbols[self.production.head].name
    }

    /// As [`Node::production`](crate::Node::production).
    pub fn production(self) -> &'a str {
        self.production.name.as_deref().unwrap_or(&self.production.display)
    }

    /// As [`Node::text`](crate::Node::text).
    pub fn text(self) -> String {
        self.call.ask(|nodes| nodes.text(self.node)).unwrap_or_default()
    }

    /// The path of its document, as a rule's `path` gives it.
    pub fn path(self) -> String {
        self.call.ask(|nodes| nodes.path(self.node)).unwrap_or_default()
    }
}

impl fmt::Debug for PassedNode<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("PassedNode").field(&self.production()).finish()
    }
}

/// The innermost function of the host that is running on this thread.
#[derive(Clone, Copy, Default)]
struct Running {
    /// The address of its database.
    db: Option<usize>,
    has_read_attribute: bool,
}

thread_local! {
    static RUNNING: Cell<Running> = Cell::default();
}

fn address(db: &dyn Database) -> usize {
    std::ptr::from_ref(db).addr()
}

/// Runs a function of the host. `None` if it read an attribute in its own database: no analysis of the
/// grammar knows of that dependency, so a cycle through it would go unseen.
pub(crate) fn run<T>(
    db: Option<&dyn Database>,
    grammar: &Grammar,
    nodes: &mut dyn Passed,
    function: impl FnOnce(Call<'_>) -> T,
) -> Option<T> {
    /// Cancellation unwinds through here.
    struct Restore(Running);
    impl Drop for Restore {
        fn drop(&mut self) {
            RUNNING.set(self.0);
        }
    }
    let _outer =
        Restore(RUNNING.replace(Running { db: db.map(address), has_read_attribute: false }));
    let result =
        function(Call { db, grammar, evaluator: &RefCell::new(nodes), given: &RefCell::default() });
    (!RUNNING.get().has_read_attribute).then_some(result)
}

/// Called before a host reads an attribute.
pub(crate) fn note_read(db: &dyn Database) {
    let running = RUNNING.get();
    if running.db == Some(address(db)) {
        RUNNING.set(Running { has_read_attribute: true, ..running });
    }
}
