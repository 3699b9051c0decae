//! The rules that might lie on a cycle that no circular attribute breaks. Evaluators must run these
//! even where nothing reads them, so the set has to be sound and should be small.
//!
//! A cycle that follows only the edges of the tree is found as in the test for absolute
//! noncircularity, then traced down into the subtrees that it crosses. One that follows a reference
//! can join any two nodes, so it is looked for with all the nodes of each symbol taken as one.

use tinsel_grammar::{AttributeId, Grammar, RuleId, Target};
use tinsel_graph::{Digraph, Edge};
use tinsel_rules::reads::Read;
use typed_index_collections::TiVec;

use crate::plain::{Plain, Port, Prod, Production, Sym};
use crate::summary::Summaries;

/// Sorted. It is empty for an absolutely noncircular grammar without references or collections.
pub fn may_cycle(grammar: &Grammar) -> Vec<RuleId> {
    let mut plain = Plain::new(grammar);
    let is_circular = |attribute: AttributeId| grammar.attributes[attribute].bottom.is_some();
    plain.cut(is_circular);
    let mut rules = along_the_tree(grammar, &plain);
    rules.extend(through_references(grammar, &plain, is_circular));
    rules.sort_unstable();
    rules.dedup();
    rules
}

fn along_the_tree(grammar: &Grammar, plain: &Plain) -> Vec<RuleId> {
    let mut subtrees = Summaries::empty(plain);
    for (symbol, (before, after)) in chains(grammar, plain) {
        subtrees.relations[symbol].insert(before, after);
    }
    let subtrees = subtrees.with_subtrees(plain);

    // The ways back, from synthesized to inherited, by which some context closes a cycle.
    let mut contexts = plain.empty_relations();
    let mut rules = Vec::new();
    plain.saturate(plain.productions.keys(), |id, affected| {
        let production = &plain.productions[id];
        let graph = production.paste(production.edges(), |index, slot| {
            Some(if index == 0 { &contexts[slot.symbol] } else { &subtrees.relations[slot.symbol] })
        });
        let components = graph.components();
        for (from, to) in graph.edges().filter(|&edge| components.is_cyclic(edge)) {
            rules.extend(production.vertices[to].rule);
            let Some(slot) = crossed_subtree(production, to) else { continue };
            let slot = &production.slots[slot];
            if contexts[slot.symbol].insert(to - slot.vertices.start, from - slot.vertices.start) {
                affected.extend(&plain.symbols[slot.symbol].productions);
            }
        }
    });
    rules
}

/// The child through whose subtree any edge to this vertex comes.
fn crossed_subtree(production: &Production, vertex: usize) -> Option<usize> {
    production.slot_of(vertex).filter(|&slot| slot > 0 && !production.is_inner(vertex))
}

/// The two ports of each chain. A chain passes over a node that did not parse, which joins them.
fn chains<'a>(grammar: &'a Grammar, plain: &'a Plain) -> impl Iterator<Item = (Sym, Edge)> + 'a {
    plain.symbols.iter_enumerated().flat_map(move |(id, symbol)| {
        symbol.ports.iter().enumerate().filter_map(move |(before, &port)| {
            let Port::Inherited(attribute) = port else { return None };
            let other = Port::Synthesized(grammar.attributes[attribute].chain?);
            Some((id, (before, symbol.ports.iter().position(|&it| it == other)?)))
        })
    })
}

/// The rules that might lie on a cycle with an edge that only a value reveals. The remote reads
/// of the attributes that are cut do not count.
pub(crate) fn through_references(
    grammar: &Grammar,
    plain: &Plain,
    is_cut: impl Fn(AttributeId) -> bool,
) -> Vec<RuleId> {
    if !plain.reads.iter().flatten().any(|read| matches!(read, Read::Remote(_))) {
        return Vec::new();
    }
    let mut merged = Merged::new(grammar, plain);
    merged.add_remote_reads(grammar, plain, is_cut);
    let components = Digraph::new(merged.len, &merged.edges).components();
    let mut is_remote = vec![false; merged.len];
    for &edge in merged.remote.iter().filter(|&&edge| components.is_cyclic(edge)) {
        is_remote[components.of[edge.0]] = true;
    }
    let on_cycle = merged.rules.iter().filter(|(vertex, _)| is_remote[components.of[*vertex]]);
    on_cycle.map(|&(_, rule)| rule).collect()
}

/// The dependencies of all trees at once. Its vertices are each attribute wherever it is, each port
/// of a symbol, and each occurrence of a production.
struct Merged {
    len: usize,
    edges: Vec<Edge>,
    /// Those of the edges that follow a reference.
    remote: Vec<Edge>,
    rules: Vec<(usize, RuleId)>,
}

impl Merged {
    fn new(grammar: &Grammar, plain: &Plain) -> Merged {
        let len = grammar.attributes.len();
        let mut merged = Merged { len, edges: Vec::new(), remote: Vec::new(), rules: Vec::new() };
        let ports: TiVec<Sym, usize> =
            plain.symbols.iter().map(|symbol| merged.add_vertices(symbol.ports.len())).collect();
        for (symbol, &base) in plain.symbols.iter().zip(&ports) {
            let attributes = symbol.ports.iter().map(|port| port.attribute()).zip(base..);
            merged.edges.extend(attributes.filter_map(|(it, port)| Some((port, it?.into()))));
        }
        for (symbol, (before, after)) in chains(grammar, plain) {
            merged.edges.push((ports[symbol] + before, ports[symbol] + after));
        }
        for id in plain.productions.keys() {
            merged.add_production(plain, id, &ports);
        }
        merged
    }

    fn add_vertices(&mut self, count: usize) -> usize {
        self.len += count;
        self.len - count
    }

    fn add_production(&mut self, plain: &Plain, id: Prod, ports: &TiVec<Sym, usize>) {
        let production = &plain.productions[id];
        let base = self.add_vertices(production.vertices.len());
        self.edges.extend(production.dependencies.iter().map(|it| (base + it.from, base + it.to)));
        for slot in &production.slots {
            for (vertex, port) in slot.vertices.clone().zip(ports[slot.symbol]..) {
                let is_inner = production.is_inner(vertex);
                self.edges.push(if is_inner {
                    (base + vertex, port)
                } else {
                    (port, base + vertex)
                });
            }
        }
        let rules = production.vertices.iter().zip(base..);
        self.rules.extend(rules.filter_map(|(vertex, index)| Some((index, vertex.rule?))));
    }

    fn add_remote_reads(
        &mut self,
        grammar: &Grammar,
        plain: &Plain,
        is_cut: impl Fn(AttributeId) -> bool,
    ) {
        let contributed = |rule: &tinsel_grammar::Rule| match rule.target {
            Target::Contribution(collection) => Some(usize::from(collection)),
            _ => None,
        };
        let mut collections: Vec<usize> = grammar.rules.iter().filter_map(contributed).collect();
        collections.sort_unstable();
        collections.dedup();
        for &(vertex, rule) in &self.rules {
            match grammar.rules[rule].target {
                Target::Synthesized(it) | Target::Inherited(_, it) if is_cut(it) => continue,
                Target::Contribution(collection) => self.edges.push((vertex, collection.into())),
                // The search for contributors builds every tree that might hold one.
                Target::Tree(_) => self.edges.extend(collections.iter().map(|&it| (vertex, it))),
                _ => {}
            }
            self.remote.extend(plain.reads[rule].iter().filter_map(|&read| match read {
                Read::Remote(attribute) => Some((attribute.into(), vertex)),
                _ => None,
            }));
        }
        self.edges.extend(&self.remote);
    }
}
