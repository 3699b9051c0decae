//! The salsa query for an attribute occurrence, and how it meets cycles.
//!
//! Every cycle is left to salsa's fixed-point iteration. A circular occurrence starts at its bottom.
//! Any other starts out waiting on itself, and a rule that reads a waiting occurrence waits on
//! that one. A cycle without a circular occurrence thus settles as a ring of [`Trouble::Waits`],
//! the same from whichever head it was entered. Cycles too large for salsa go to [`crate::solve`].

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use salsa::Database;
use tinsel_value::{Fault, Limits, Value};

use crate::occurrences::{Occurrence, Ticket, Tier};
use crate::store::{Handle, State};
use crate::{Forest, Key, Node, NodeId, Readers, Slot, shield, solve, stack};

#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub value: Value,
    pub trouble: Option<Arc<Trouble>>,
}

#[derive(Debug, PartialEq)]
pub enum Trouble {
    /// There is a value, but something failed on the way to it.
    Fault(Fault),
    /// There is no value, because that occurrence has none: it is on a cycle or leads to one.
    Waits(Key),
    /// There is no value, because an iteration did not converge.
    Diverged,
}

impl From<Value> for Outcome {
    #[inline]
    fn from(value: Value) -> Outcome {
        Outcome { value, trouble: None }
    }
}

impl From<Trouble> for Outcome {
    fn from(trouble: Trouble) -> Outcome {
        Outcome { value: Value::Unknown, trouble: Some(Arc::new(trouble)) }
    }
}

impl Outcome {
    fn waits(&self) -> bool {
        matches!(self.trouble.as_deref(), Some(Trouble::Waits(_)))
    }
}

/// An outcome, with marks that keep salsa from taking it for an older one that is equal.
#[derive(Clone, Debug, PartialEq, salsa::SalsaValue)]
pub(crate) struct Memo {
    pub(crate) outcome: Outcome,
    /// Nonzero if it came out of an iteration. salsa asserts that an equal value does not get older,
    /// which does not hold once a cycle breaks, or is solved in another way.
    iteration: u32,
    /// See [`crate::occurrences::Ticket::life`].
    life: u16,
    /// The hottest input that went into it. salsa raises a memo's durability only by running it again,
    /// so the readers of a region that cools must see a change.
    tier: Tier,
    /// For how many rounds a cycle's head has had this outcome. See [`next_guess`].
    stable_rounds: u8,
}

impl Memo {
    fn new(outcome: Outcome, ticket: Ticket) -> Memo {
        Memo { outcome, iteration: 0, life: ticket.life, tier: ticket.tier, stable_rounds: 0 }
    }
}

/// What a running occurrence reads others through.
pub struct Context<'a, 's> {
    pub(crate) db: &'a dyn Database,
    pub(crate) handle: Handle,
    pub(crate) state: &'a State,
    /// Answers for the members of a component that is being solved.
    pub(crate) solver: Option<&'s mut solve::Solver>,
    pub(crate) tier: Tier,
    pub(crate) iteration: u32,
}

impl<'a> Context<'a, '_> {
    pub(crate) fn new(db: &'a dyn Database, handle: Handle, state: &'a State) -> Self {
        Context { db, handle, state, solver: None, tier: Tier::Cold, iteration: 0 }
    }

    pub fn db(&self) -> &'a dyn Database {
        self.db
    }

    pub fn forest(&self) -> &'a Forest {
        &self.state.forest
    }

    /// Whether reading on past an occurrence without a value helps, by finding more to solve.
    pub fn is_solving(&self) -> bool {
        self.solver.is_some()
    }

    /// The outcome of an occurrence. A slot has an argument either always or never. With
    /// [`Readers::Near`] the language promises to invalidate the reader when it retires the slot.
    #[inline]
    pub fn read(
        &mut self,
        node: Node<'a>,
        slot: Slot,
        argument: Option<&Value>,
        mut reader: Readers,
    ) -> Outcome {
        if let Some(solver) = &mut self.solver {
            if let Some(outcome) = solver.read(node, slot, argument) {
                return outcome;
            }
            reader = Readers::Any;
        }
        let memo = evaluate(self.db, self.occurrence(node, slot, argument, reader));
        self.tier = self.tier.max(memo.tier);
        self.iteration = self.iteration.max(memo.iteration);
        memo.outcome.clone()
    }

    /// Why no more occurrences with arguments or built nodes may be made, if that is so. The next
    /// edit then drops them all.
    pub fn crowding(&self, limits: &Limits) -> Option<String> {
        let State { occurrences, forest, .. } = self.state;
        let message =
            limits.crowding(occurrences.keyed_len(), forest.grafts.nodes.count(), forest.len())?;
        self.state.is_crowded.store(true, Relaxed);
        self.db.report_untracked_read();
        Some(message)
    }

    #[inline]
    pub(crate) fn compute(
        &mut self,
        node: Node<'a>,
        slot: Slot,
        argument: Option<&Value>,
    ) -> Outcome {
        let semantics = node.semantics();
        match argument.and_then(|_| self.crowding(semantics.limits())) {
            Some(message) => semantics.past_limit(node, slot, message),
            None => semantics.compute(self, node, slot, argument),
        }
    }

    /// Makes the running occurrence run again whenever this one is touched, without computing it.
    pub fn depend(&mut self, node: Node<'a>, slot: Slot, argument: Option<&Value>) {
        let ticket = self.occurrence(node, slot, argument, Readers::Any).ticket(self.db);
        self.tier = self.tier.max(ticket.tier);
    }

    #[inline]
    fn occurrence(
        &self,
        node: Node<'a>,
        slot: Slot,
        argument: Option<&Value>,
        reader: Readers,
    ) -> Occurrence {
        self.state.occurrences.get((self.db, self.handle), node, slot, argument, reader)
    }
}

#[salsa::tracked(returns(ref), cycle_initial = first_guess, cycle_fn = next_guess)]
fn evaluate(db: &dyn Database, occurrence: Occurrence) -> Memo {
    let ticket = occurrence.ticket(db);
    let state = ticket.store.state(db).read_recursive();
    let mut memo = Memo::new(Value::Unknown.into(), ticket);
    let Some(key) = state.occurrences.key(ticket) else { return memo };
    let Some(node) = state.forest.get(key.node) else { return memo };
    if ticket.tier == Tier::Warm
        && let Some(outcome) = state.shields.outcome(key)
    {
        return Memo { outcome, ..memo };
    }

    let mut context = Context::new(db, ticket.store, &state);
    let semantics = node.semantics();
    let is_iterated = solve::is_solution(key.slot) || semantics.component(key.slot).is_some();
    let depth = stack::Depth::enter(is_iterated);
    memo.outcome = if depth.total > semantics.limits().depth as usize {
        // Asked from a shallower place, it may well have a value.
        db.report_untracked_read();
        semantics.past_limit(node, key.slot, semantics.limits().too_deep())
    } else if is_iterated {
        stack::ensure(|| solve::iterated(&mut context, node, key, depth.iterated))
    } else {
        stack::ensure(|| context.compute(node, shield::unshadow(key.slot), key.argument.as_ref()))
    };
    memo.tier = memo.tier.max(context.tier);
    if is_iterated || memo.outcome.waits() {
        memo.iteration = context.iteration;
    }
    memo
}

fn first_guess(
    db: &dyn Database,
    _: salsa::Id,
    earlier: Option<&Memo>,
    occurrence: Occurrence,
) -> Memo {
    let ticket = occurrence.ticket(db);
    let state = ticket.store.state(db).read_recursive();
    let key = state.occurrences.key(ticket);
    let outcome = key.and_then(|key| Some(solve::first_guess(state.forest.get(key.node)?, key)));
    let outcome = outcome.unwrap_or_else(|| Value::Unknown.into());
    // A circular occurrence that becomes a head in a later round must not fall back to its bottom.
    let earlier = earlier.filter(|_| !outcome.waits());
    let outcome = earlier.map_or(outcome, |earlier| earlier.outcome.clone());
    Memo { iteration: stack::entry(), ..Memo::new(outcome, ticket) }
}

/// Rounds after which a cycle is handed to the solver, and after which it is given up. salsa
/// panics at 200.
const ROUNDS: (u32, u32) = (12, 150);
/// A cycle with more heads than this goes to the solver too.
const MOST_HEADS: usize = 3;

/// salsa ends an iteration when the values settle. But a member copies its dependencies from the
/// heads' previous round, so they travel one head a round, and may not have arrived by then: the
/// member would miss an edit. So a head looks changed until there has been a round for each head.
fn next_guess(
    db: &dyn Database,
    cycle: &salsa::Cycle<'_>,
    previous: &Memo,
    next: Memo,
    occurrence: Occurrence,
) -> Memo {
    if cycle.iteration() >= ROUNDS.1 {
        return Memo { outcome: Trouble::Diverged.into(), ..previous.clone() };
    }
    let heads = cycle.head_ids().count();
    if cycle.iteration() >= ROUNDS.0 || heads > MOST_HEADS {
        let ticket = occurrence.ticket(db);
        let state = ticket.store.state(db).read_recursive();
        state.occurrences.key(ticket).inspect(|key| state.leaders.appoint(key));
    }
    // An inner head does not see all the others.
    let needed = if heads > 1 { heads.max(MOST_HEADS) } else { 1 };
    let is_stable = next.outcome == previous.outcome;
    let rounds = if is_stable { needed.min(usize::from(previous.stable_rounds) + 1) } else { 0 };
    Memo { stable_rounds: rounds as u8, ..next }
}

/// Lets a host's query read from the engine. It runs anew in every revision, so the host depends on
/// no input that may be retired, and salsa revalidates the engine's memos on a stack that is large
/// enough. An equal outcome stops there.
#[salsa::tracked(returns(ref))]
pub(crate) fn observe(
    db: &dyn Database,
    store: Handle,
    node: NodeId,
    slot: Slot,
    argument: Option<Value>,
) -> Observed {
    db.report_untracked_read();
    let state = store.state(db).read_recursive();
    Observed(state.forest.get(node).map(|node| {
        let mut context = Context::new(db, store, &state);
        let compute = || node.semantics().compute(&mut context, node, slot, argument.as_ref());
        stack::with_stack(state.occurrences.len(), compute)
    }))
}

#[derive(PartialEq, salsa::SalsaValue)]
pub(crate) struct Observed(pub(crate) Option<Outcome>);
