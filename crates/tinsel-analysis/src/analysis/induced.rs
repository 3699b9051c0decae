//! Kastens' graphs: the normalized dependencies (NDDP), and those that they induce in every
//! production (IDP) and on every symbol (IDS).

use tinsel_graph::{Digraph, Edge};
use typed_index_collections::TiVec;

use crate::plain::{Plain, Prod, Production, Relations, Sym};
use crate::summary::Summaries;

/// A cycle in one production's graph, with its first vertex again at the end.
pub struct Cycle {
    pub production: Prod,
    pub path: Vec<usize>,
}

impl Cycle {
    /// The first production whose `graph` has a cycle.
    pub fn find(plain: &Plain, graph: impl Fn(Prod) -> Digraph) -> Option<Cycle> {
        let cycle = |production| Some(Cycle { production, path: graph(production).cycle()? });
        plain.productions.keys().find_map(cycle)
    }
}

pub struct Normalized<'a> {
    pub plain: &'a Plain,
    /// From outer occurrences to the inner ones that are attributes.
    pub edges: TiVec<Prod, Vec<Edge>>,
    users: TiVec<Sym, Vec<Prod>>,
}

impl<'a> Normalized<'a> {
    pub fn new(plain: &'a Plain) -> Normalized<'a> {
        let edges = plain.productions.iter().map(normalize).collect();
        Normalized { plain, edges, users: plain.users() }
    }

    /// NDDP, with the relation of every symbol pasted in.
    pub fn with(&self, id: Prod, relations: &Relations) -> Digraph {
        let production = &self.plain.productions[id];
        production.paste(self.edges[id].clone(), |_, slot| Some(&relations[slot.symbol]))
    }

    /// The productions in which a symbol occurs.
    pub fn around(&self, symbol: Sym) -> impl Iterator<Item = Prod> {
        self.plain.symbols[symbol].productions.iter().chain(&self.users[symbol]).copied()
    }

    /// Grows `induced` to the least IDS that holds it, given that only the graphs of `changed`
    /// can add to it.
    pub fn induce(
        &self,
        induced: &mut Summaries,
        changed: impl IntoIterator<Item = Prod>,
    ) -> Induction {
        let mut induction = Induction { cycle: None, steps: 0 };
        self.plain.saturate(changed, |id, affected| {
            let graph = self.with(id, &induced.relations);
            induction.steps += graph.size();
            if induction.cycle.is_none() {
                induction.cycle = graph.cycle().map(|path| Cycle { production: id, path });
            }
            let closure = graph.reach(0..graph.len());
            for slot in &self.plain.productions[id].slots {
                let base = slot.vertices.start;
                let mut has_grown = false;
                for from in slot.vertices.clone() {
                    for to in slot.vertices.clone().filter(|&to| closure.contains(from, to)) {
                        has_grown |= induced.insert(slot.symbol, (from - base, to - base), id);
                    }
                }
                if has_grown {
                    affected.extend(self.around(slot.symbol));
                }
            }
        });
        induction
    }
}

pub struct Induction {
    /// The first that arose.
    pub cycle: Option<Cycle>,
    pub steps: usize,
}

fn normalize(production: &Production) -> Vec<Edge> {
    let ports = 0..production.slots.last().map_or(0, |slot| slot.vertices.end);
    let closure = production.direct().reach(ports);
    closure.pairs().filter(|&(from, _)| !production.is_inner(from)).collect()
}
