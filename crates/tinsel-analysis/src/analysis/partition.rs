//! Splits each symbol's attributes into visits: Kastens' ordering, and an exact search for the
//! grammars that it fails on.
//!
//! A partition orders each inherited attribute of a symbol against each synthesized one. Where the
//! latest partition closes a cycle, the search takes a pair on that cycle that IDS leaves open,
//! tries it as an extra dependency in either direction, induces what follows, and orders again.

use tinsel_graph::{Edge, Relation};
use typed_index_collections::TiVec;

use crate::analysis::budget::{Budget, OutOfBudget};
use crate::analysis::induced::{Cycle, Normalized};
use crate::analysis::passes::Passes;
use crate::plain::{Plain, Port, Relations, Sym};
use crate::summary::Summaries;

#[derive(Clone, Debug)]
pub struct Partition {
    /// At least one.
    pub visits: usize,
    /// The visit before which each inherited port is given, or after which a synthesized one is.
    pub visit_of: Vec<usize>,
}

pub type Partitions = TiVec<Sym, Partition>;

impl Partition {
    /// Puts each port as late as `induced`, which is transitive and has no cycle, allows.
    fn latest(ports: &[Port], induced: &Relation) -> Partition {
        let mut order: Vec<usize> = (0..ports.len()).collect();
        order.sort_by_key(|&port| induced.row(port).count());
        // Groups count from the last, which is synthesized.
        let mut group = vec![0; ports.len()];
        for port in order {
            let least = induced.row(port).map(|later| group[later]).max().unwrap_or(0);
            group[port] = least + usize::from((least % 2 == 1) != ports[port].is_inherited());
        }
        let last = group.iter().max().map_or(0, |first| first / 2);
        Partition { visits: last + 1, visit_of: group.iter().map(|it| last - it / 2).collect() }
    }

    fn order(&self, ports: &[Port]) -> Relation {
        let mut order = Relation::square(ports.len());
        let (inherited, synthesized): (Vec<_>, Vec<_>) =
            (0..ports.len()).partition(|&port| ports[port].is_inherited());
        for &given in &inherited {
            for &taken in &synthesized {
                match self.visit_of[given] <= self.visit_of[taken] {
                    true => order.insert(given, taken),
                    false => order.insert(taken, given),
                };
            }
        }
        order
    }
}

/// Kastens' test, on an IDS that has no cycle.
pub fn order(normalized: &Normalized, induced: &Relations) -> Result<Partitions, Cycle> {
    let symbols = &normalized.plain.symbols;
    let partitions: Partitions = symbols
        .iter()
        .zip(induced)
        .map(|(it, induced)| Partition::latest(&it.ports, induced))
        .collect();
    let orders =
        symbols.iter().zip(&partitions).map(|(it, split)| split.order(&it.ports)).collect();
    Cycle::find(normalized.plain, |id| normalized.with(id, &orders)).map_or(Ok(partitions), Err)
}

/// Partitions that work, with the extra dependencies that make them the latest ones.
pub struct Solution {
    pub partitions: Partitions,
    pub extra: Vec<(Sym, Edge)>,
}

impl Solution {
    /// One visit for each pass.
    pub fn of_passes(plain: &Plain, passes: Passes, induced: &Relations) -> Solution {
        let visits = passes.directions.len();
        let partitions: Partitions =
            passes.pass_of.into_iter().map(|visit_of| Partition { visits, visit_of }).collect();
        let mut extra = Vec::new();
        for (id, symbol) in plain.symbols.iter_enumerated() {
            let order = partitions[id].order(&symbol.ports);
            let new = order.pairs().filter(|&(from, to)| !induced[id].contains(from, to));
            extra.extend(new.map(|pair| (id, pair)));
        }
        Solution { partitions, extra }
    }
}

/// `None` if the grammar is not partitionable.
pub fn search(
    normalized: &Normalized,
    induced: &Relations,
    budget: &mut Budget,
) -> Result<Option<Solution>, OutOfBudget> {
    let productions = normalized.plain.productions.iter().zip(&normalized.edges);
    let cost_of_ordering = productions.map(|(it, edges)| 4 * it.vertices.len() + edges.len()).sum();
    let mut pending: Vec<(Relations, Vec<(Sym, Edge)>)> = vec![(induced.clone(), Vec::new())];
    while let Some((relations, extra)) = pending.pop() {
        let mut induced = Summaries { relations, origins: Default::default() };
        if let Some(&(symbol, (from, to))) = extra.last() {
            induced.relations[symbol].insert(from, to);
            let induction = normalized.induce(&mut induced, normalized.around(symbol));
            budget.spend(induction.steps)?;
            if induction.cycle.is_some() {
                continue;
            }
        }
        budget.spend(cost_of_ordering)?;
        let cycle = match order(normalized, &induced.relations) {
            Ok(partitions) => return Ok(Some(Solution { partitions, extra })),
            Err(cycle) => cycle,
        };
        let (symbol, (from, to)) = open_pair(normalized, &induced.relations, &cycle);
        for pair in [(from, to), (to, from)] {
            pending.push((induced.relations.clone(), [&extra[..], &[(symbol, pair)]].concat()));
        }
    }
    Ok(None)
}

fn open_pair(normalized: &Normalized, induced: &Relations, cycle: &Cycle) -> (Sym, Edge) {
    let production = &normalized.plain.productions[cycle.production];
    let open = |step: &[usize]| {
        let slot = &production.slots[production.slot_of(step[0])?];
        let (from, to) = (step[0] - slot.vertices.start, step[1].checked_sub(slot.vertices.start)?);
        let is_open = slot.vertices.contains(&step[1]) && !induced[slot.symbol].contains(from, to);
        is_open.then_some((slot.symbol, (from, to)))
    };
    cycle.path.windows(2).find_map(open).expect("IDP has no cycle, so the order added an edge")
}
