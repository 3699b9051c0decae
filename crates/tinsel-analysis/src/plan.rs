//! Visit sequences: for each production, what to do on each visit to one of its nodes. A pass is
//! a visit to every node, so passes are planned in the same terms.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tinsel_graph::Digraph;
use typed_index_collections::TiVec;

use crate::analysis::partition::Partitions;
use crate::analysis::passes::{Direction, Passes};
use crate::plain::{Plain, Prod, Production, SlotKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Compute(usize),
    Visit { slot: usize, visit: usize },
}

/// The actions of each visit to a node of each production.
pub type Plan = TiVec<Prod, Vec<Vec<Action>>>;

pub fn for_visits(plain: &Plain, partitions: &Partitions) -> Plan {
    plain.productions.iter().map(|production| visit_sequence(production, partitions)).collect()
}

/// Sorts the occurrences and the visits. Each visit to the head does all that it can, from left
/// to right.
fn visit_sequence(production: &Production, partitions: &Partitions) -> Vec<Vec<Action>> {
    let mut actions: Vec<Action> = (0..production.vertices.len()).map(Action::Compute).collect();
    let mut edges = production.edges();
    for (index, slot) in production.slots.iter().enumerate() {
        let partition = &partitions[slot.symbol];
        // Of the head, a visit's action is the return to the parent that ends it.
        let first = actions.len();
        actions.extend((0..partition.visits).map(|visit| Action::Visit { slot: index, visit }));
        edges.extend((first + 1..actions.len()).map(|visit| (visit - 1, visit)));
        for (vertex, &visit) in slot.vertices.clone().zip(&partition.visit_of) {
            match (production.is_inner(vertex), index) {
                (true, _) => edges.push((vertex, first + visit)),
                (false, 0) => edges.extend((visit > 0).then(|| (first + visit - 1, vertex))),
                (false, _) => edges.push((first + visit, vertex)),
            }
        }
    }
    let rank = |action: usize| match actions[action] {
        Action::Compute(vertex) if !production.is_inner(vertex) => 0,
        Action::Compute(vertex) => match production.slot_of(vertex) {
            None => 0,
            Some(0) => usize::MAX - 1,
            Some(slot) => slot,
        },
        Action::Visit { slot: 0, .. } => usize::MAX,
        Action::Visit { slot, .. } => slot,
    };
    let order = sort(&Digraph::new(actions.len(), &edges), rank);
    let visits = order.split_inclusive(|&it| matches!(actions[it], Action::Visit { slot: 0, .. }));
    let own = |visit: &[usize]| {
        visit.iter().map(|&it| actions[it]).filter(|&it| is_work(production, it)).collect()
    };
    visits.map(own).collect()
}

fn is_work(production: &Production, action: Action) -> bool {
    match action {
        Action::Compute(vertex) => production.is_inner(vertex),
        Action::Visit { slot, .. } => {
            !matches!(production.slots[slot].kind, SlotKind::Head | SlotKind::Token(_))
        }
    }
}

/// Kahn's algorithm, taking of the ready vertices the one of least rank. It leaves out those that
/// wait on a cycle.
pub fn sort(graph: &Digraph, rank: impl Fn(usize) -> usize) -> Vec<usize> {
    let mut waiting = vec![0u32; graph.len()];
    graph.edges().for_each(|(_, to)| waiting[to] += 1);
    let entry = |vertex| Reverse((rank(vertex), vertex));
    let mut ready: BinaryHeap<_> =
        (0..graph.len()).filter(|&it| waiting[it] == 0).map(entry).collect();
    let mut order = Vec::with_capacity(graph.len());
    while let Some(Reverse((_, vertex))) = ready.pop() {
        order.push(vertex);
        for &next in graph.successors(vertex) {
            waiting[next] -= 1;
            if waiting[next] == 0 {
                ready.push(entry(next));
            }
        }
    }
    order
}

pub fn for_passes(plain: &Plain, passes: &Passes) -> Plan {
    plain.productions.iter().map(|production| pass_sequence(production, passes)).collect()
}

fn pass_sequence(production: &Production, passes: &Passes) -> Vec<Vec<Action>> {
    let direct = production.direct();
    let order = sort(&direct, |_| 0);
    let mut times = vec![None; production.vertices.len()];
    let mut actions: Vec<(Time, Action)> = Vec::new();
    for (index, slot) in production.slots.iter().enumerate() {
        let time = |pass: usize| Time::of_slot(index, pass, passes.directions[pass]);
        for (vertex, &pass) in slot.vertices.clone().zip(&passes.pass_of[slot.symbol]) {
            times[vertex] = Some(time(pass));
        }
        let visit = |visit| (time(visit), Action::Visit { slot: index, visit });
        actions.extend((0..passes.directions.len()).map(visit));
    }
    // A local is due at the end of the pass that gives it all it reads.
    let mut ready = vec![0; times.len()];
    for &vertex in &order {
        if let (false, Some(time)) = (production.is_inner(vertex), times[vertex]) {
            ready[vertex] = time.pass;
        }
        direct.successors(vertex).iter().for_each(|&it| ready[it] = ready[it].max(ready[vertex]));
    }
    let end = |pass| Time { pass, place: usize::MAX };
    let mut due: Vec<Time> =
        times.iter().zip(ready).map(|(it, pass)| it.unwrap_or(end(pass))).collect();
    // Outside normal form, an occurrence is due as soon as another that reads it is.
    for &vertex in order.iter().rev() {
        due[vertex] =
            direct.successors(vertex).iter().fold(due[vertex], |time, &it| time.min(due[it]));
    }
    actions.splice(0..0, order.iter().map(|&vertex| (due[vertex], Action::Compute(vertex))));
    actions.retain(|&(_, action)| is_work(production, action));
    actions.sort_by_key(|&(time, _)| time);
    let of_pass = |pass| actions.iter().filter(|(it, _)| it.pass == pass).map(|it| it.1).collect();
    (0..passes.directions.len()).map(of_pass).collect()
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Time {
    pass: usize,
    place: usize,
}

impl Time {
    fn of_slot(slot: usize, pass: usize, direction: Direction) -> Time {
        let place = match (slot, direction) {
            (0, _) => usize::MAX,
            (_, Direction::LeftToRight) => slot,
            (_, Direction::RightToLeft) => usize::MAX - slot,
        };
        Time { pass, place }
    }
}
