//! The analysis's working, as text.

use tinsel_graph::Edge;

use super::classes::Classes;
use super::partition::{Partition, Solution};
use super::passes::Passes;
use crate::plain::{Prod, SlotKind, Sym, VertexKind};
use crate::plan::{self, Action};
use crate::reason::Names;

/// What a table says of one production, symbol or pass.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub subject: String,
    pub entries: Vec<String>,
}

/// A dependency is `read -> reader`. A table for a class that the grammar is not in is empty.
#[derive(Clone, Debug, Default)]
pub struct Tables {
    pub ddp: Vec<Row>,
    pub nddp: Vec<Row>,
    pub idp: Vec<Row>,
    pub ids: Vec<Row>,
    pub passes: Vec<Row>,
    pub alternating_passes: Vec<Row>,
    pub partitions: Vec<Row>,
    /// Those that make a partitionable grammar ordered.
    pub extra_dependencies: Vec<Row>,
    pub visit_sequences: Vec<Row>,
}

impl Tables {
    pub(super) fn new(
        classes: &Classes,
        [passes, alternating]: [Option<Passes>; 2],
        solution: Option<Solution>,
    ) -> Tables {
        let (names, normalized) = (classes.names, &classes.normalized);
        let induced = &classes.induced().0.relations;
        let mut tables = Tables {
            ddp: dependencies(names, |id| names.plain.productions[id].edges()),
            nddp: dependencies(names, |id| normalized.edges[id].clone()),
            idp: dependencies(names, |id| normalized.with(id, induced).edges().collect()),
            ids: by_symbol(names, |it| {
                induced[it].pairs().map(|pair| arrow(names, it, pair)).collect()
            }),
            passes: passes.map_or(Vec::new(), |it| by_pass(names, &it)),
            alternating_passes: alternating.map_or(Vec::new(), |it| by_pass(names, &it)),
            ..Tables::default()
        };
        if let Some(Solution { partitions, extra }) = solution {
            let plan = plan::for_visits(names.plain, &partitions);
            tables.partitions = by_symbol(names, |it| groups(names, it, &partitions[it]));
            tables.visit_sequences = by_production(names, |id| sequence(names, id, &plan[id]));
            tables.extra_dependencies = by_symbol(names, |symbol| {
                let own = extra.iter().filter(|(it, _)| *it == symbol);
                own.map(|&(_, pair)| arrow(names, symbol, pair)).collect()
            });
        }
        tables
    }
}

fn rows(all: impl Iterator<Item = (String, Vec<String>)>) -> Vec<Row> {
    all.filter(|(_, it)| !it.is_empty())
        .map(|(subject, entries)| Row { subject, entries })
        .collect()
}

/// The top production shows only if it has rules.
fn by_production(names: Names, entries: impl Fn(Prod) -> Vec<String>) -> Vec<Row> {
    let plain = names.plain;
    let is_shown = |&id: &Prod| {
        id != plain.top || plain.productions[id].vertices.iter().any(|it| it.rule.is_some())
    };
    rows(plain.productions.keys().filter(is_shown).map(|id| (names.production(id), entries(id))))
}

fn by_symbol(names: Names, entries: impl Fn(Sym) -> Vec<String>) -> Vec<Row> {
    let subject = |symbol: Sym| match names.declared(symbol) {
        Some(declared) => declared.name.clone(),
        None => names.production(names.plain.symbols[symbol].productions[0]),
    };
    let symbols =
        names.plain.symbols.iter_enumerated().filter(|(_, it)| !it.productions.is_empty());
    rows(symbols.map(|(symbol, _)| (subject(symbol), entries(symbol))))
}

fn dependencies(names: Names, edges: impl Fn(Prod) -> Vec<Edge>) -> Vec<Row> {
    by_production(names, |id| {
        let vertices = 0..names.plain.productions[id].vertices.len();
        let name: Vec<String> = vertices.map(|vertex| names.vertex(id, vertex)).collect();
        let mut edges = edges(id);
        edges.sort_unstable();
        edges.dedup();
        // A chain's links have the names of its ends.
        edges.retain(|&(from, to)| from == to || name[from] != name[to]);
        edges.iter().map(|&(from, to)| format!("{} -> {}", name[from], name[to])).collect()
    })
}

fn arrow(names: Names, symbol: Sym, (from, to): Edge) -> String {
    format!("{} -> {}", names.nth_port(symbol, from), names.nth_port(symbol, to))
}

fn by_pass(names: Names, passes: &Passes) -> Vec<Row> {
    let row = |(pass, direction)| {
        let mut entries = Vec::new();
        for (symbol, pass_of) in passes.pass_of.iter_enumerated() {
            let Some(declared) = names.declared(symbol) else { break };
            let ports = (0..pass_of.len()).filter(|&port| pass_of[port] == pass);
            entries.extend(
                ports.map(|it| format!("{}.{}", declared.name, names.nth_port(symbol, it))),
            );
        }
        if entries.is_empty() && pass == 0 && passes.directions.len() > 1 {
            entries.push("the text of tokens".to_owned());
        }
        Row { subject: format!("pass {}, {direction}", pass + 1), entries }
    };
    passes.directions.iter().enumerate().map(row).collect()
}

fn groups(names: Names, symbol: Sym, partition: &Partition) -> Vec<String> {
    let ports = &names.plain.symbols[symbol].ports;
    let group = |visit: usize, is_inherited: bool| {
        let members = ports.iter().zip(&partition.visit_of);
        let members = members.filter(|&(it, &of)| of == visit && it.is_inherited() == is_inherited);
        members.map(|(&port, _)| names.port(symbol, port)).collect::<Vec<_>>().join(", ")
    };
    let visit =
        |it| format!("visit {}: inh {{{}}} syn {{{}}}", it + 1, group(it, true), group(it, false));
    (0..partition.visits).filter(|_| !ports.is_empty()).map(visit).collect()
}

fn sequence(names: Names, id: Prod, visits: &[Vec<Action>]) -> Vec<String> {
    let production = &names.plain.productions[id];
    let is_hidden = |vertex: usize| match production.vertices[vertex].kind {
        VertexKind::Link(_) => true,
        VertexKind::Port { slot, .. } => production.slots[slot].kind == SlotKind::Earlier,
        VertexKind::Local(_) => false,
    };
    let mut entries = Vec::new();
    for (index, actions) in visits.iter().enumerate() {
        entries.extend(actions.iter().filter_map(|&action| match action {
            Action::Compute(vertex) if is_hidden(vertex) => None,
            Action::Compute(vertex) => Some(format!("compute {}", names.vertex(id, vertex))),
            Action::Visit { slot, visit } => {
                Some(format!("visit {} of {}", visit + 1, names.slot(id, slot)))
            }
        }));
        entries.push(format!("return {}", index + 1));
        entries.dedup();
    }
    entries
}
