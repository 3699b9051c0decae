//! The strategies that fix an order and then follow it over a tree: `topological`, `passes` and
//! `visits`.
//!
//! They keep their values in a [`Once`], which finds all that a rule reads already computed. It
//! still evaluates on demand what no order covers: the calls of a parameterized attribute, a chain's
//! way past a syntax error and, for `topological`, references, collections, built trees and cycles.

use tinsel_analysis::Finding;
use tinsel_analysis::analysis::classes::{Classes, Test};
use tinsel_analysis::analysis::passes::Direction;
use tinsel_analysis::derivation::{Child, Derivation, NodeId};
use tinsel_analysis::plain::{Plain, VertexKind};
use tinsel_analysis::plan::{self, Action, Plan};
use tinsel_analysis::{Names, Reason};
use tinsel_grammar::{Grammar, Target};
use tinsel_once::{Once, Trace, Tracer};
use tinsel_rules::{Attributed, NodeRef};

#[derive(Debug)]
pub struct Schedule {
    plain: Plain,
    order: Order,
}

#[derive(Debug)]
enum Order {
    Topological,
    Passes(Plan, Vec<Direction>),
    Visits(Plan),
}

#[derive(Clone, Copy)]
enum Event {
    Visit(NodeId, usize),
    Compute(NodeId, usize),
}

impl Schedule {
    pub fn topological(grammar: &Grammar) -> Schedule {
        Schedule { plain: Plain::new(grammar), order: Order::Topological }
    }

    /// From left to right, or alternating if that takes fewer.
    pub fn passes(grammar: &Grammar) -> Result<Schedule, Reason> {
        Schedule::planned(grammar, 0, |classes| {
            let passes = classes.any_passes()?;
            Ok(Order::Passes(plan::for_passes(classes.names.plain, &passes), passes.directions))
        })
    }

    /// `budget` bounds the search for a partition.
    pub fn visits(grammar: &Grammar, budget: u64) -> Result<Schedule, Reason> {
        Schedule::planned(grammar, budget, |classes| {
            let partitions = classes.partitionable()?.partitions;
            Ok(Order::Visits(plan::for_visits(classes.names.plain, &partitions)))
        })
    }

    fn planned(
        grammar: &Grammar,
        budget: u64,
        order: impl Fn(&Classes) -> Test<Order>,
    ) -> Result<Schedule, Reason> {
        let plain = Plain::new(grammar);
        let classes = Classes::new(Names { grammar, plain: &plain }, budget);
        let order = classes.confirm(order(&classes)).map_err(Finding::into_reason)?;
        Ok(Schedule { plain, order })
    }

    /// Evaluates every attribute and condition of one document.
    pub fn run(&self, once: &Once, root: NodeRef, trace: Option<&mut Trace>) {
        let grammar = once.tree().program.grammar().clone();
        let derivation = Derivation::new(&self.plain, once, root);
        debug_assert!(
            self.is_complete_and_sorted(&derivation) || derivation.graph().cycle().is_some()
        );
        let trace = trace.map(|it| (it, Tracer::new(&grammar, once, once.tree().text(root))));
        let mut follower =
            Follower { schedule: self, grammar: &grammar, once, derivation: &derivation, trace };
        self.follow(&derivation, |event| match event {
            Event::Visit(node, visit) => follower.visit(node, visit),
            Event::Compute(node, vertex) => follower.compute(node, vertex),
        });
    }

    /// Whether the order has each occurrence of the document once, and after all that it reads.
    fn is_complete_and_sorted(&self, derivation: &Derivation) -> bool {
        let graph = derivation.graph().reversed();
        let is_given = |instance| derivation.definition(instance).is_none();
        let mut is_done: Vec<bool> = (0..graph.len()).map(is_given).collect();
        let mut is_sorted = true;
        self.follow(derivation, |event| {
            let Event::Compute(node, vertex) = event else { return };
            let instance = derivation.instance(node, vertex);
            is_sorted &= graph.successors(instance).iter().all(|&read| is_done[read]);
            is_sorted &= !std::mem::replace(&mut is_done[instance], true);
        });
        is_sorted && is_done.iter().all(|&it| it)
    }

    fn follow(&self, derivation: &Derivation, mut on: impl FnMut(Event)) {
        let (Order::Passes(plan, _) | Order::Visits(plan)) = &self.order else {
            // Nodes are numbered from the top, so this finishes one subtree before the next.
            let order = plan::sort(&derivation.graph(), |instance| instance);
            let definitions = order.into_iter().filter_map(|it| derivation.definition(it));
            return definitions.for_each(|(node, vertex)| on(Event::Compute(node, vertex)));
        };
        let actions =
            |node, visit: usize| (node, plan[derivation.production(node).0][visit].iter());
        for pass in 0..plan[self.plain.top].len() {
            on(Event::Visit(NodeId(0), pass));
            let mut visiting = vec![actions(NodeId(0), pass)];
            while let Some(&mut (node, ref mut rest)) = visiting.last_mut() {
                match rest.next() {
                    Some(&Action::Compute(vertex)) => on(Event::Compute(node, vertex)),
                    Some(&Action::Visit { slot, visit }) => {
                        let Child::Node(child) = derivation.child(node, slot) else { continue };
                        on(Event::Visit(child, visit));
                        visiting.push(actions(child, visit));
                    }
                    None => drop(visiting.pop()),
                }
            }
        }
    }
}

struct Follower<'a, 'o, 't> {
    schedule: &'a Schedule,
    grammar: &'a Grammar,
    once: &'a Once<'o>,
    derivation: &'a Derivation<'a>,
    trace: Option<(&'a mut Trace<'t>, Tracer<'a>)>,
}

impl Follower<'_, '_, '_> {
    fn visit(&mut self, node: NodeId, visit: usize) {
        let Some((trace, tracer)) = &mut self.trace else { return };
        let (id, top) = (self.derivation.production(node).0, self.schedule.plain.top);
        match &self.schedule.order {
            Order::Passes(_, directions) if id == top => {
                trace(&format!("pass {}, {}", visit + 1, directions[visit]));
            }
            Order::Visits(_) if id < top => {
                trace(&format!(
                    "{}: visit {}",
                    tracer.node(self.derivation.owner(node)),
                    visit + 1
                ));
            }
            _ => {}
        }
    }

    fn compute(&mut self, node: NodeId, vertex: usize) {
        match self.derivation.production(node).1.vertices[vertex].kind {
            VertexKind::Port { slot, port } => {
                let Some(attribute) = port.attribute() else { return };
                let Child::Node(holder) = self.derivation.child(node, slot) else { return };
                let declared = &self.grammar.attributes[attribute];
                if declared.parameters.is_empty() {
                    let holder = self.derivation.owner(holder);
                    let value = self.once.value(holder, attribute, &[]);
                    if let Some((trace, tracer)) = &mut self.trace {
                        trace(&tracer.attribute(holder, &declared.name, &value));
                    }
                }
            }
            VertexKind::Local(rule) => {
                let owner = self.derivation.owner(node);
                self.once.run(owner, rule);
                // What enters a chain shows as the attribute of the first element.
                if let Some((trace, tracer)) = &mut self.trace
                    && !matches!(self.grammar.rules[rule].target, Target::Thread(..))
                {
                    trace(&tracer.rule(owner, rule, &[], None));
                }
            }
            VertexKind::Link(_) => {}
        }
    }
}
