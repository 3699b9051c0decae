//! Fixed points that are too large for salsa's iteration.
//!
//! salsa gives up after 200 rounds, and copies the dependencies of a cycle into each of its members,
//! which is quadratic. So an occurrence that lies deep in an iteration, or heads one that is slow to
//! settle, becomes a *leader*: one query, its *solution*, iterates everything of its component that
//! it can reach. Those occurrences then take their outcome from there. The least fixed point is
//! unique, so who leads changes no result.

use std::hash::BuildHasher;

use dashmap::DashMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use tinsel_value::Value;
use tinsel_value::fixpoint::{self, Blocked, Iteration};

use crate::{Component, Context, Key, Node, Outcome, Readers, Slot, Trouble};

const SOLUTION: u64 = 1 << 63;

pub(crate) fn is_solution(slot: Slot) -> bool {
    slot.0 & SOLUTION != 0
}

/// For each occurrence, a leader whose solution had it when last computed.
#[derive(Default)]
pub(crate) struct Leaders(DashMap<Key, Key, FxBuildHasher>);

impl Leaders {
    pub(crate) fn appoint(&self, key: &Key) {
        self.0.insert(key.clone(), key.clone());
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }
}

#[derive(PartialEq)]
struct Solution(FxHashMap<Key, Outcome>);

pub(crate) fn first_guess(node: Node<'_>, key: &Key) -> Outcome {
    match (!is_solution(key.slot)).then(|| node.semantics().bottom(key.slot)).flatten() {
        Some(bottom) => bottom.clone().into(),
        None => Trouble::Waits(key.clone()).into(),
    }
}

/// Computes an occurrence that may take part in an iteration, below `depth` others that do.
pub(crate) fn iterated<'a>(
    context: &mut Context<'a, '_>,
    node: Node<'a>,
    key: &Key,
    depth: usize,
) -> Outcome {
    if is_solution(key.slot) {
        return solve(context, node, Key { slot: Slot(key.slot.0 & !SOLUTION), ..key.clone() });
    }
    let leader = context.state.leaders.0.get(key).map(|leader| leader.clone());
    if let Some(outcome) = leader.and_then(|leader| follow(context, &leader, key)) {
        return outcome;
    }
    if depth > context.state.tuning.iteration_depth
        && let Some(outcome) = follow(context, key, key)
    {
        return outcome;
    }
    let outcome = context.compute(node, key.slot, key.argument.as_ref());
    // The next round would read the unknown value and fail no more. Only the solver keeps the fault.
    let has_failed = outcome.trouble.as_deref().is_some_and(|it| matches!(it, Trouble::Fault(_)));
    has_failed.then(|| follow(context, key, key)).flatten().unwrap_or(outcome)
}

fn follow(context: &mut Context<'_, '_>, leader: &Key, member: &Key) -> Option<Outcome> {
    let node = context.forest().get(leader.node)?;
    let (slot, argument) = (Slot(leader.slot.0 | SOLUTION), leader.argument.as_ref());
    // No value leads to the leader, so nothing else would tell the member that it is gone.
    context.depend(node, slot, argument);
    let solution = context.read(node, slot, argument, Readers::Any).value;
    context.iteration = context.iteration.max(FxBuildHasher.hash_one(leader) as u32 | 1);
    solution.as_opaque::<Solution>()?.0.get(member).cloned()
}

pub(crate) struct Solver {
    iteration: Iteration<Key>,
    component: Option<Component>,
}

impl Solver {
    /// What is known so far of an occurrence, if it is of the component.
    pub(crate) fn read(
        &mut self,
        node: Node<'_>,
        slot: Slot,
        argument: Option<&Value>,
    ) -> Option<Outcome> {
        let semantics = node.semantics();
        (semantics.component(slot) == self.component).then(|| {
            let key = Key { node: node.id(), slot, argument: argument.cloned() };
            self.iteration.read(key, semantics.bottom(slot)).clone().into()
        })
    }
}

fn solve<'a>(context: &mut Context<'a, '_>, node: Node<'a>, leader: Key) -> Outcome {
    let semantics = node.semantics();
    let mut solver = Solver {
        iteration: Iteration::new(
            leader.clone(),
            semantics.bottom(leader.slot),
            semantics.limits(),
        ),
        component: semantics.component(leader.slot),
    };
    while let Some(Key { node, slot, argument }) = solver.iteration.next_key() {
        let outcome = context.forest().get(node).map_or(Value::Unknown.into(), |node| {
            context.depend(node, slot, argument.as_ref());
            let mut member = Context { solver: Some(&mut solver), ..*context };
            let outcome = member.compute(node, slot, argument.as_ref());
            context.tier = context.tier.max(member.tier);
            outcome
        });
        solver.iteration.finish(outcome.into());
    }
    let members = solver.iteration.into_outcomes().map(|(key, outcome)| {
        context.state.leaders.0.insert(key.clone(), leader.clone());
        (key, outcome.into())
    });
    Value::opaque(Solution(members.collect())).into()
}

impl From<fixpoint::Outcome<Key>> for Outcome {
    fn from(outcome: fixpoint::Outcome<Key>) -> Outcome {
        match outcome.value {
            Ok(value) => {
                let trouble = outcome.fault.map(|fault| Trouble::Fault((*fault).clone()).into());
                Outcome { value, trouble }
            }
            Err(Blocked::On(key)) => Trouble::Waits(key).into(),
            Err(Blocked::Diverged) => Trouble::Diverged.into(),
        }
    }
}

impl From<Outcome> for fixpoint::Outcome<Key> {
    fn from(outcome: Outcome) -> Self {
        let (value, fault) = match outcome.trouble.as_deref() {
            None => (Ok(outcome.value), None),
            Some(Trouble::Fault(fault)) => (Ok(outcome.value), Some(fault.clone().into())),
            Some(Trouble::Waits(key)) => (Err(Blocked::On(key.clone())), None),
            Some(Trouble::Diverged) => (Err(Blocked::Diverged), None),
        };
        fixpoint::Outcome { value, fault }
    }
}
