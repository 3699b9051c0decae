//! The salsa query for an attribute occurrence.
//!
//! Each occurrence has a salsa input, and [`evaluate`] of that input runs its rule. salsa makes it run
//! once however many threads ask, cancels it for an edit, finds its cycles, and tracks what it reads of
//! the host's database. One job is taken from salsa: telling whether a memo of an earlier revision
//! still holds, which it could do only by walking all memos below. The [graph](crate::graph) answers
//! that, and salsa is asked only for what must run.
//!
//! So a query declares an untracked read, which makes salsa run it whenever it is asked in a new
//! revision. The exception is a query that has read the host's database. Only salsa knows whether that
//! has changed, so such a query stays tracked, and reads a [`trigger`] through which the graph can
//! make it run. `tests/it/salsa.rs` has a test for each thing that this assumes of salsa.

use parking_lot::MutexGuard;
use salsa::Database;
use tinsel_value::{Value, with_stack};

use crate::database::Handle;
use crate::graph::{Flags, Graph, Role, Spacing, State, Trace, Verification, VertexId};
use crate::store::Contents;
use crate::{Context, NodeId, Outcome, Slot, solve};

/// Stands for whichever occurrence has a vertex. salsa never frees an input, so it passes to the next.
#[salsa::input]
pub(crate) struct Occurrence {
    #[returns(copy)]
    place: (Handle, VertexId),
}

/// `None` if the occurrence is on a cycle that salsa has just found, or is gone.
#[derive(salsa::SalsaValue)]
struct Memo(Option<Outcome>);

/// Which readers a new outcome concerns is the graph's business. To salsa no query ever changes, so
/// it never runs a reader of the host's database for another reason than a change there.
impl PartialEq for Memo {
    fn eq(&self, _: &Memo) -> bool {
        true
    }
}

#[salsa::tracked(returns(ref), cycle_result = on_cycle)]
fn evaluate(db: &dyn Database, occurrence: Occurrence) -> Memo {
    let (handle, id) = occurrence.place(db);
    let state = handle.contents(db).read_recursive();
    let evaluator = Evaluator { db, state: &state };
    let (outcome, reads_host) = evaluator.run(id);
    if reads_host {
        trigger(db, occurrence);
    } else {
        db.report_untracked_read();
    }
    Memo(outcome)
}

fn on_cycle(_: &dyn Database, _: salsa::Id, _: Occurrence) -> Memo {
    Memo(None)
}

/// Differs whenever the graph wants the occurrence to run again.
#[salsa::tracked(returns(copy))]
fn trigger(db: &dyn Database, occurrence: Occurrence) -> u64 {
    db.report_untracked_read();
    let (handle, id) = occurrence.place(db);
    handle.contents(db).read_recursive().graph.lock().trigger(id)
}

/// The lock on the graph. It is given up while a rule runs.
pub(crate) type Locked<'a> = MutexGuard<'a, Graph>;

#[derive(Clone, Copy)]
pub(crate) struct Evaluator<'a> {
    pub(crate) db: &'a dyn Database,
    pub(crate) state: &'a Contents,
}

impl<'a> Evaluator<'a> {
    #[inline]
    pub(crate) fn graph(self) -> Locked<'a> {
        self.state.graph.lock()
    }

    /// Brings up to date all that diagnostics have needed, but for the checks themselves.
    pub(crate) fn propagate(self) -> Locked<'a> {
        let mut graph = self.graph();
        while let Some(id) = graph.next_watched() {
            graph = self.settle(graph, id);
        }
        graph.list_woken_checks(&self.state.forest);
        graph
    }

    /// Makes an occurrence fresh, also if it is on a cycle. A cycle's own vertex may end up stale.
    #[inline]
    pub(crate) fn settle(self, graph: Locked<'a>, id: VertexId) -> Locked<'a> {
        let graph = self.refresh(graph, id);
        if graph[id].state == State::Clean || graph[id].role == Role::Cycle {
            return graph;
        }
        drop(graph);
        solve::solve(self, id);
        self.graph()
    }

    /// Makes a vertex that is not clean fresh, unless it is running further up the stack.
    pub(crate) fn refresh(self, mut graph: Locked<'a>, id: VertexId) -> Locked<'a> {
        let mut resumed = None;
        loop {
            match graph.verify(id, resumed) {
                Verification::Fresh => return graph,
                Verification::Run if graph[id].role == Role::Cycle => return graph,
                Verification::Run => return self.ask_salsa(graph, id),
                Verification::Needs(source, edge) => {
                    graph = with_stack(|| self.refresh(graph, source));
                    if graph[source].state != State::Clean && graph[id].state != State::Clean {
                        // A new cycle may pass through here, which only running it can tell.
                        graph.mark_stale(id);
                    }
                    resumed = Some(edge);
                }
            }
        }
    }

    fn ask_salsa(self, graph: Locked<'a>, id: VertexId) -> Locked<'a> {
        drop(graph);
        let occurrence = self.state.inputs.get(id, |handle| {
            Occurrence::builder((handle, id))
                .durability(salsa::Durability::NEVER_CHANGE)
                .new(self.db)
        });
        let Memo(outcome) = with_stack(|| evaluate(self.db, occurrence));
        let mut graph = self.graph();
        match (outcome, graph[id].state) {
            // salsa has found the host's inputs as they were, and has not run the rule.
            (Some(_), State::Suspect) => graph.mark_fresh(id),
            (Some(_), _) => {}
            (None, _) => graph.pull_trigger(id),
        }
        graph
    }

    /// The body of the query. Also tells whether the outcome depends on the host's database.
    #[inline]
    fn run(self, id: VertexId) -> (Option<Outcome>, bool) {
        let mut graph = self.graph();
        // salsa also comes here of its own accord, to verify a reader of the host's database.
        if graph.occurrence(id).is_none() {
            return (None, false);
        } else if graph.is_fresh(id) {
            graph.pull_trigger(id);
            return (Some(graph[id].outcome()), false);
        }
        let vertex = &mut graph[id];
        vertex.flags.put(Flags::RUNNING, true);
        let (node, slot) = (self.state.forest.node(vertex.node), vertex.slot);
        let (argument, is_rerun) = (vertex.argument().cloned(), vertex.has_run());
        drop(graph);

        tracing::trace!(?id, node = ?node.id(), ?slot, is_rerun, "running");
        let semantics = node.semantics();
        let depth = Depth::enter(semantics.component(slot).is_some(), is_rerun);
        // An equal value is dropped for the one that is stored, or salsa's memo would be a second copy.
        let commit = |outcome: Outcome, trace: &Trace| {
            let mut graph = self.graph();
            graph.commit(&self.state.forest, id, outcome, trace, depth.now.spacing);
            Some(graph[id].outcome())
        };
        if depth.now.running > semantics.limits().depth {
            // Asked from a shallower place, it may well have a value.
            let outcome = semantics.past_limit(node, slot, semantics.limits().too_deep());
            (commit(outcome, &Trace { is_volatile: true, ..Trace::default() }), false)
        } else if depth.is_iterated && depth.now.iterated > self.state.tuning.iteration_depth {
            solve::solve(self, id);
            (Some(self.graph()[id].outcome()), false)
        } else {
            let mut context = Context::new(self, Some(node), None);
            let (outcome, trace) = context.compute(slot, argument.as_ref());
            (commit(outcome, trace), trace.reads_host)
        }
    }
}

/// The occurrences that are running on this thread.
#[derive(Clone, Copy)]
struct Stack {
    running: u32,
    /// Those of them that may take part in an iteration.
    iterated: u32,
    spacing: Spacing,
}

thread_local! {
    static STACK: std::cell::Cell<Stack> =
        const { std::cell::Cell::new(Stack { running: 0, iterated: 0, spacing: Spacing::Wide }) };
}

/// Counts an occurrence as running until it is dropped, which it also is when a query is cancelled.
struct Depth {
    before: Stack,
    now: Stack,
    is_iterated: bool,
}

impl Depth {
    #[inline]
    fn enter(is_iterated: bool, is_rerun: bool) -> Depth {
        let before = STACK.get();
        let now = Stack {
            running: before.running + 1,
            iterated: before.iterated + u32::from(is_iterated),
            spacing: if is_rerun { Spacing::Narrow } else { before.spacing },
        };
        STACK.set(now);
        Depth { before, now, is_iterated }
    }
}

impl Drop for Depth {
    #[inline]
    fn drop(&mut self) {
        STACK.set(self.before);
    }
}

/// How to rank the vertices that are made now.
pub(crate) fn spacing() -> Spacing {
    STACK.get().spacing
}

/// Lets a host's query read from the engine. It runs anew in every revision, since salsa does not know
/// what an occurrence depends on. An equal outcome stops there.
#[salsa::tracked(returns(ref))]
pub(crate) fn observe(
    db: &dyn Database,
    handle: Handle,
    node: NodeId,
    slot: Slot,
    argument: Option<Value>,
) -> Observed {
    db.report_untracked_read();
    let state = handle.contents(db).read_recursive();
    Observed(
        state.forest.get(node).map(|node| {
            node.semantics().compute(&mut state.enter(db), node, slot, argument.as_ref())
        }),
    )
}

#[derive(PartialEq, salsa::SalsaValue)]
pub(crate) struct Observed(pub(crate) Option<Outcome>);
