//! What follows when salsa has found a cycle.
//!
//! salsa could iterate it too, but gives up after 200 rounds, and runs every member in each. So the
//! reader that closed the cycle hands it to the worklist solver that all evaluators share. That also
//! takes over where iterated occurrences wait on each other very deeply. The members are those that
//! are not fresh and are either running already or of the first one's component. All else is read as
//! usual, so an edit solves again only the part of a data flow that it has made stale.
//!
//! The members are committed together. Those that were running further up the stack then read final
//! values, and their own results are dropped. The least fixed point is unique, so it does not matter
//! where a cycle is entered. One with no circular attribute ends as a ring of [`crate::Trouble::Waits`].

use rustc_hash::FxHashMap;
use tinsel_value::fixpoint::Iteration;

use crate::graph::{Flags, Read, State, Trace, VertexId};
use crate::query::{Evaluator, Locked, spacing};
use crate::{Component, Context, Key, Node, Outcome};

pub(crate) struct Solver {
    iteration: Iteration<Key>,
    component: Option<Component>,
    members: FxHashMap<Key, Member>,
}

struct Member {
    id: VertexId,
    /// Of all its runs. The last one is not enough: in `a = b or c`, with `b = a`, it reads only `b`.
    trace: Option<Trace>,
}

fn key_of<'a>(evaluator: Evaluator<'a>, graph: &Locked<'a>, id: VertexId) -> (Node<'a>, Key) {
    let (vertex, node) = (&graph[id], evaluator.state.forest.node(graph[id].node));
    (node, Key { node: node.id(), slot: vertex.slot, argument: vertex.argument().cloned() })
}

impl Solver {
    pub(crate) fn is_tentative(&self) -> bool {
        self.iteration.is_tentative()
    }

    /// Makes an occurrence fresh, or else gives what is known so far of it as a member.
    pub(crate) fn refresh<'a>(
        &mut self,
        evaluator: Evaluator<'a>,
        mut graph: Locked<'a>,
        id: VertexId,
    ) -> Result<Locked<'a>, Outcome> {
        let (node, key) = key_of(evaluator, &graph, id);
        let semantics = node.semantics();
        let is_member = self.component.is_some() && semantics.component(key.slot) == self.component
            || graph[id].flags.has(Flags::RUNNING)
            || self.members.contains_key(&key);
        if !is_member {
            graph = evaluator.refresh(graph, id);
            if graph[id].state == State::Clean {
                return Ok(graph);
            }
        }
        drop(graph);
        self.members.entry(key.clone()).or_insert(Member { id, trace: None });
        let bottom = semantics.bottom(key.slot);
        Err(self.iteration.read(key, bottom).clone().into())
    }
}

/// Makes `first` fresh, with all that it is on a cycle with.
pub(crate) fn solve(evaluator: Evaluator<'_>, first: VertexId) {
    let (node, key) = key_of(evaluator, &evaluator.graph(), first);
    let (forest, semantics) = (&evaluator.state.forest, node.semantics());
    let mut solver = Solver {
        iteration: Iteration::new(key.clone(), semantics.bottom(key.slot), semantics.limits()),
        component: semantics.component(key.slot),
        members: FxHashMap::from_iter([(key, Member { id: first, trace: None })]),
    };
    while let Some(key) = solver.iteration.next_key() {
        evaluator.db.unwind_if_revision_cancelled();
        let mut context = Context::new(evaluator, forest.get(key.node), Some(&mut solver));
        let (outcome, trace) = context.compute(key.slot, key.argument.as_ref());
        let trace = std::mem::take(trace);
        let member = solver.members.get_mut(&key).expect("only members are iterated");
        add_run(member.trace.get_or_insert_default(), trace);
        solver.iteration.finish(outcome.into());
    }
    tracing::debug!(?first, members = solver.members.len(), "solved");
    let solved = solver.iteration.into_outcomes().map(|(key, outcome)| {
        let Member { id, trace } = solver.members.remove(&key).expect("only members are iterated");
        // One that never ran lies too deep, which from another start it might not.
        (id, outcome.into(), trace.unwrap_or(Trace { is_volatile: true, ..Trace::default() }))
    });
    let solved = solved.collect();
    evaluator.graph().commit_solution(forest, solved, spacing());
}

fn add_run(all: &mut Trace, run: Trace) {
    let repeated = all.reads.iter().zip(&run.reads).take_while(|(a, b)| a == b).count();
    if all.reads.len() == repeated {
        all.reads = run.reads;
    } else if run.reads.len() > repeated {
        let known = rustc_hash::FxHashSet::<Read>::from_iter(all.reads[repeated..].iter().copied());
        all.reads.extend(run.reads[repeated..].iter().copied().filter(|it| !known.contains(it)));
    }
    all.looked |= run.looked;
    all.reach = all.reach.max(run.reach);
    // salsa has put what it read of the host's database down to whichever query is running.
    all.is_volatile |= run.is_volatile || run.reads_host;
}
