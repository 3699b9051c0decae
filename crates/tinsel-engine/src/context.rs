//! How a running occurrence reads other occurrences and the trees, leaving a trace of what it read.

use std::cell::RefCell;
use std::cmp::Ordering;

use rowan::TextRange;
use salsa::Database;
use smallvec::SmallVec;
use tinsel_value::{Limits, Value};

use crate::graph::{Read, Role, Share, Trace, VertexId};
use crate::query::Evaluator;
use crate::solve::Solver;
use crate::{Aspects, Child, Forest, Label, Node, Outcome, Slot};

/// A read is compared with this many before it, so that a rule that repeats one gets a single edge.
const RECENT_READS: usize = 12;

/// Each touched key needs an edge from each layer. Past this many, running again is the cheaper.
const MOST_TOUCHES: usize = 64;

/// A fact of a document: the order of its nodes.
pub(crate) const ORDER: Slot = Slot(u64::MAX);

/// Everything that can change goes through here. [`Node`] has methods for the same things, for
/// callers that need not know of a change, and for use after [`Context::look`].
pub struct Context<'a, 's> {
    pub(crate) evaluator: Evaluator<'a>,
    /// Answers for the members of a cycle that is being solved.
    solver: Option<&'s mut Solver>,
    /// Where the running occurrence is. A caller from outside has no such node, and leaves no trace.
    owner: Option<Node<'a>>,
    trace: Trace,
    /// The steps upward that are not in the trace yet.
    climb: Option<Climb<'a>>,
    /// The last answer of [`Context::previous`] for the owner.
    previous: Option<Node<'a>>,
    /// The documents whose nodes have been compared.
    ordered: RefCell<Vec<Node<'a>>>,
    touched_keys: SmallVec<[Share; 2]>,
    layers: usize,
    /// Whether the promise of [`Context::read_layer`] holds so far.
    is_patchable: bool,
}

/// Consecutive calls of [`Context::parent`], each for the answer of the one before.
#[derive(Clone, Copy)]
struct Climb<'a> {
    from: Node<'a>,
    /// The last node whose parent was asked for, and that parent.
    last: (Node<'a>, Option<Node<'a>>),
    steps: u8,
}

impl<'a, 's> Context<'a, 's> {
    #[inline]
    pub(crate) fn new(
        evaluator: Evaluator<'a>,
        owner: Option<Node<'a>>,
        solver: Option<&'s mut Solver>,
    ) -> Self {
        Context {
            evaluator,
            solver,
            owner,
            trace: Trace::default(),
            climb: None,
            previous: None,
            ordered: RefCell::default(),
            touched_keys: SmallVec::new(),
            layers: 0,
            is_patchable: true,
        }
    }

    /// Computes an occurrence at the owner, and tells what it depends on.
    #[inline]
    pub(crate) fn compute(
        &mut self,
        slot: Slot,
        argument: Option<&Value>,
    ) -> (Outcome, &mut Trace) {
        let node = self.owner.expect("an occurrence has a node");
        let semantics = node.semantics();
        let outcome = match argument.and_then(|_| self.crowding(semantics.limits())) {
            Some(message) => semantics.past_limit(node, slot, message),
            None => semantics.compute(self, node, slot, argument),
        };
        self.end_climb();
        while let Some(document) = self.ordered.get_mut().pop() {
            self.depend(document, ORDER, None);
        }
        if self.layers > 0 {
            self.settle_layers(&outcome);
        }
        (outcome, &mut self.trace)
    }

    /// The host's database. The running occurrence depends on all that is read through it.
    pub fn db(&mut self) -> &'a dyn Database {
        self.trace.reads_host = true;
        self.evaluator.db
    }

    /// Unwinds if an edit is waiting. A long rule calls this now and then.
    pub fn checkpoint(&self) {
        self.evaluator.db.unwind_if_revision_cancelled();
    }

    #[inline]
    pub fn forest(&self) -> &'a Forest {
        &self.evaluator.state.forest
    }

    /// Whether this run will be thrown away, because it read a member of a cycle that has not started.
    /// Reading on past an occurrence without a value then helps, by finding more members at once.
    pub fn is_tentative(&self) -> bool {
        self.solver.as_ref().is_some_and(|solver| solver.is_tentative())
    }

    /// The outcome of an occurrence. A slot has an argument either always or never.
    #[inline]
    pub fn read(&mut self, node: Node<'a>, slot: Slot, argument: Option<&Value>) -> Outcome {
        let (source, outcome) = self.fetch(node, slot, argument, None);
        self.record(source, Share::WHOLE);
        outcome
    }

    /// The same for an occurrence whose value is a set or a map, with [`Value::lookup`] of a key in
    /// its place. The reader depends on that answer alone.
    #[inline]
    pub fn lookup(&mut self, node: Node<'a>, slot: Slot, key: &Value) -> Outcome {
        let (source, outcome) = self.fetch(node, slot, None, Some(key));
        self.record(source, Share::key(key));
        outcome
    }

    /// [`Context::lookup`] in a table that [`Context::propagate`] is to keep up to date from now on.
    /// Its many readers then never become suspect, although few of them are concerned.
    pub fn watched_lookup(&mut self, node: Node<'a>, slot: Slot, key: &Value) -> Outcome {
        let (source, outcome) = self.fetch(node, slot, None, Some(key));
        self.record(source, Share::key(key));
        self.evaluator.graph().watch(source);
        outcome
    }

    /// Brings up to date all that is watched. It is for a caller from outside.
    pub fn propagate(&mut self) {
        debug_assert!(self.owner.is_none());
        drop(self.evaluator.propagate());
    }

    /// Reads an occurrence that is a *layer* of the running one's value.
    ///
    /// The caller promises that, if its value is a set or a map, then under each key it has the
    /// entries of the layers, [joined](crate::Semantics::join) in the order of the reads, and that it does not depend on the layers in any other
    /// way. Both hold only for the keys that it does not pass to [`Context::touch_key`]. A plain copy
    /// has one layer and touches no key. A change to other keys then does not make it run.
    #[inline]
    pub fn read_layer(&mut self, node: Node<'a>, slot: Slot) -> Outcome {
        let (source, outcome) = self.fetch(node, slot, None, None);
        self.is_patchable &= outcome.trouble.is_none() && outcome.value.is_table();
        self.layers += 1;
        self.trace.reads.push(Read { source, share: Share::LAYER });
        outcome
    }

    /// Notes a key that the running occurrence looks up in its layers, adds or removes.
    #[inline]
    pub fn touch_key(&mut self, key: &Value) {
        let share = Share::key(key);
        if !self.touched_keys.iter().rev().take(RECENT_READS).any(|known| *known == share) {
            self.touched_keys.push(share);
        }
    }

    /// Takes back the promise of [`Context::read_layer`].
    pub fn depend_on_whole_layers(&mut self) {
        self.is_patchable = false;
    }

    fn settle_layers(&mut self, outcome: &Outcome) {
        let is_patchable = self.is_patchable
            && self.layers * self.touched_keys.len() <= MOST_TOUCHES
            && self.solver.is_none()
            && outcome.trouble.is_none()
            && outcome.value.is_table();
        let reads = &mut self.trace.reads;
        for at in 0..reads.len() {
            let Read { source, share: Share::LAYER } = reads[at] else { continue };
            if is_patchable {
                reads.extend(self.touched_keys.iter().map(|&share| Read { source, share }));
            } else {
                reads[at].share = Share::WHOLE;
            }
        }
    }

    #[inline]
    fn fetch(
        &mut self,
        node: Node<'a>,
        slot: Slot,
        argument: Option<&Value>,
        key: Option<&Value>,
    ) -> (VertexId, Outcome) {
        debug_assert!(slot.0 < Slot::RESERVED);
        let evaluator = self.evaluator;
        let mut graph = evaluator.graph();
        let id = graph.find_or_add(Role::Occurrence, node.index, slot, argument);
        if !graph.is_fresh(id) {
            graph = match &mut self.solver {
                None => evaluator.settle(graph, id),
                Some(solver) => match solver.refresh(evaluator, graph, id) {
                    Ok(graph) => graph,
                    Err(Outcome { value, trouble }) => {
                        let value = key.map_or_else(|| value.clone(), |key| value.lookup(key));
                        return (id, Outcome { value, trouble });
                    }
                },
            };
        }
        (id, if let Some(key) = key { graph[id].outcome_at(key) } else { graph[id].outcome() })
    }

    #[inline]
    fn record(&mut self, source: VertexId, share: Share) {
        let (read, reads) = (Read { source, share }, &mut self.trace.reads);
        if self.owner.is_some() && !reads.iter().rev().take(RECENT_READS).any(|it| *it == read) {
            reads.push(read);
        }
    }

    /// Depends on a fact of the language's own, until [`Signals::send`](crate::Signals::send) says
    /// that it has changed. Its slot is never computed.
    pub fn depend(&mut self, node: Node<'a>, slot: Slot, argument: Option<&Value>) {
        if self.owner.is_some() {
            let fact = self.evaluator.graph().find_or_add(Role::Fact, node.index, slot, argument);
            self.record(fact, Share::WHOLE);
        }
    }

    /// Depends on some aspects of a node, a segment or a document.
    #[inline]
    pub fn look(&mut self, node: Node<'a>, aspects: Aspects) {
        match self.owner {
            Some(owner) if owner == node => self.trace.looked |= aspects,
            // A built node never changes.
            Some(_) if !node.is_built() => self.look_elsewhere(node, aspects),
            _ => {}
        }
    }

    fn look_elsewhere(&mut self, node: Node<'a>, aspects: Aspects) {
        if self.is_in_unit(node) {
            self.look_at_unit(aspects);
        } else {
            self.add_fact(node, aspects, 0);
        }
    }

    /// Whether the running occurrence is at this node, or at the head of its unit. It then takes no
    /// edge to look at the node.
    #[inline]
    pub fn is_near(&self, node: Node<'a>) -> bool {
        self.owner == Some(node) || self.is_in_unit(node)
    }

    #[inline]
    fn is_in_unit(&self, node: Node<'a>) -> bool {
        self.owner.is_some_and(|owner| owner.is_unit() && !node.is_built() && node.unit() == owner)
    }

    /// Depends on these aspects of every node in the unit that the running occurrence is at, and on
    /// which nodes those are.
    pub fn look_at_unit(&mut self, aspects: Aspects) {
        debug_assert!(self.owner.is_none_or(Node::is_unit));
        self.trace.looked |= aspects | Aspects::ENTRIES | Aspects::WHOLE_UNIT;
    }

    fn add_fact(&mut self, node: Node<'a>, aspects: Aspects, reach: u8) {
        let fact = self.evaluator.graph().fact(self.forest(), node.index, aspects, reach);
        self.record(fact, Share::WHOLE);
    }

    /// Depends on a range of the text around a node: on every edit that changes or touches it, and on
    /// the others in the smallest node or segment that covers it.
    pub fn look_at_text(&mut self, node: Node<'a>, range: TextRange) {
        let covers = |above: &Node<'_>| {
            above.start() < range.start() && range.end() < above.start() + above.len()
        };
        let mut containers = std::iter::successors(Some(node.source()), |node| node.container());
        let around = containers.find(covers).unwrap_or(node.source().document());
        self.look(around, Aspects::TEXT);
    }

    /// [`Node::parent`]. A move of a subtree wakes only those who asked for the parent of its top.
    #[inline]
    pub fn parent(&mut self, node: Node<'a>) -> Option<Node<'a>> {
        let parent = node.parent();
        match &mut self.climb {
            Some(climb) if climb.last.0 == node => {}
            Some(climb) if climb.last.1 == Some(node) => {
                (climb.last, climb.steps) = ((node, parent), climb.steps.saturating_add(1));
            }
            _ => {
                self.end_climb();
                self.climb = Some(Climb { from: node, last: (node, parent), steps: 1 });
            }
        }
        parent
    }

    /// Goes up from a node while `passes` holds of a parent and its child. It is the same as so many
    /// calls of [`Context::parent`], the last for the node that it gives.
    #[inline]
    pub fn climb(
        &mut self,
        from: Node<'a>,
        passes: impl Fn(Node<'a>, Node<'a>) -> bool,
    ) -> Node<'a> {
        let (mut node, mut above, mut steps) = (from, self.parent(from), 0_u8);
        while let Some(parent) = above.filter(|&parent| passes(parent, node)) {
            (node, above, steps) = (parent, parent.parent(), steps.saturating_add(1));
        }
        if let Some(climb) = &mut self.climb {
            (climb.last, climb.steps) = ((node, above), climb.steps.saturating_add(steps));
        }
        node
    }

    /// Enters a climb into the trace. Most start at or beside the owner, and need no edge.
    fn end_climb(&mut self) {
        let Some((Climb { from, steps, .. }, owner)) = self.climb.take().zip(self.owner) else {
            return;
        };
        let beyond = |below: u8| if steps == u8::MAX { steps } else { steps.saturating_sub(below) };
        let reach = if from == owner || Some(from) == self.previous {
            steps
        } else if from.parent() == Some(owner) && !from.is_segment() {
            self.trace.looked |= Aspects::label(from.label());
            beyond(1)
        } else if owner.is_unit()
            && let Some(depth) = from.depth_in_unit(owner)
        {
            self.look_at_unit(Aspects::NONE);
            beyond(depth)
        } else if owner.parent() == Some(from) {
            steps.saturating_add(1)
        } else {
            return self.add_fact(from, Aspects::NONE, steps);
        };
        self.trace.reach = self.trace.reach.max(reach);
    }

    /// The nearest earlier sibling that is a node with one of `labels`, among which is the node's own.
    pub fn previous(&mut self, node: Node<'a>, labels: &[Label]) -> Option<Node<'a>> {
        debug_assert!(labels.contains(&node.label()));
        let previous = node.preceding_in(labels).find_map(Child::node);
        if self.owner == Some(node) {
            self.end_climb();
            self.trace.looked |= Aspects::PREVIOUS;
            self.trace.reach = self.trace.reach.max(1);
            self.previous = previous;
        } else if self.is_in_unit(node) {
            self.parent(node);
            self.look_at_unit(Aspects::PREVIOUS);
        } else if self.owner.is_some() {
            self.add_fact(node, Aspects::PREVIOUS, 1);
        }
        previous
    }

    /// [`Node::root`].
    pub fn root(&mut self, node: Node<'a>) -> Node<'a> {
        match self.owner {
            Some(owner) if owner.document() == node.document() => {
                self.trace.looked |= Aspects::ROOT
            }
            _ => self.look(node.document(), Aspects::NODES),
        }
        node.root()
    }

    /// [`Node::compare`]. A move seldom changes the answer, and then all who compared are woken.
    pub fn compare(&self, a: Node<'a>, b: Node<'a>) -> Ordering {
        let mut ordered = self.ordered.borrow_mut();
        if a.document() == b.document() && ordered.last() != Some(&a.document()) {
            ordered.push(a.document());
        }
        a.compare(b)
    }

    /// Why no more occurrences with arguments or built nodes may be made, if that is so. The next
    /// edit then drops them all.
    pub fn crowding(&mut self, limits: &Limits) -> Option<String> {
        let (with_argument, forest) = (self.evaluator.graph().with_argument_len(), self.forest());
        let message = limits.crowding(with_argument, forest.grafts.len(), forest.len())?;
        self.evaluator.state.note_crowding();
        self.trace.is_volatile = true;
        Some(message)
    }

    /// What the checks of a document's units have found, in no order, but for the empty lists and
    /// those that are not wanted. It is for a caller from outside.
    pub fn findings(
        &mut self,
        document: Node<'a>,
        checks: Slot,
        mut is_wanted: impl FnMut(&Outcome) -> bool,
    ) -> Vec<Outcome> {
        debug_assert!(self.owner.is_none());
        let mut graph = self.evaluator.propagate();
        while let Some(unit) = graph.next_due(document) {
            let id = graph.find_or_add(Role::Occurrence, unit.index, checks, None);
            if !graph.is_fresh(id) {
                graph = self.evaluator.settle(graph, id);
            }
            graph.record_checks(unit, id);
        }
        graph.checks.found(document.index).filter(|it| is_wanted(it)).cloned().collect()
    }

    /// The documents that were opened or edited, or whose checks are due again, since the call that
    /// set `clock`. From zero, that is all of them.
    pub fn touched_documents(&mut self, clock: &mut u64) -> Vec<crate::NodeId> {
        self.evaluator.propagate().checks.touched_since(clock)
    }
}
