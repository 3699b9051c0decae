//! Assigns each attribute to the earliest pass over the tree that can compute it: Bochmann's
//! algorithm for left-to-right passes, and Jazayeri's for alternating ones.

use tinsel_graph::{Digraph, Edge};
use typed_index_collections::TiVec;

use crate::analysis::induced::Normalized;
use crate::plain::{Prod, Sym};

/// An explanation shows the shortest of this many cycles.
const CYCLES_COMPARED: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    LeftToRight,
    RightToLeft,
}

#[derive(Clone, Debug)]
pub struct Passes {
    pub directions: Vec<Direction>,
    /// For each port of each symbol.
    pub pass_of: TiVec<Sym, Vec<usize>>,
}

/// An edge of one production's NDDP.
pub type Step = (Prod, Edge);

/// The dependencies between (symbol, attribute) pairs, which are numbered symbol by symbol.
pub struct Precedence<'a> {
    normalized: &'a Normalized<'a>,
    first_pair: TiVec<Sym, usize>,
    arcs: Vec<Arc>,
    graph: Digraph,
}

struct Arc {
    pairs: Edge,
    step: Step,
    /// The slots of its two ends.
    slots: (usize, usize),
}

impl Arc {
    /// Whether a pass in this direction needs the value before it has visited its source.
    fn opposes(&self, direction: Direction) -> bool {
        match (self.slots, direction) {
            ((0, _) | (_, 0), _) => false,
            ((from, to), Direction::LeftToRight) => from >= to,
            ((from, to), Direction::RightToLeft) => from <= to,
        }
    }
}

impl<'a> Precedence<'a> {
    pub fn new(normalized: &'a Normalized<'a>) -> Precedence<'a> {
        let mut first_pair = TiVec::new();
        let mut len = 0;
        for symbol in &normalized.plain.symbols {
            first_pair.push(len);
            len += symbol.ports.len();
        }
        let mut arcs = Vec::new();
        for (id, production) in normalized.plain.productions.iter_enumerated() {
            let locate = |vertex: usize| {
                let index = production.slot_of(vertex)?;
                let slot = &production.slots[index];
                Some((first_pair[slot.symbol] + vertex - slot.vertices.start, index))
            };
            arcs.extend(normalized.edges[id].iter().filter_map(|&edge| {
                let (from, to) = (locate(edge.0)?, locate(edge.1)?);
                Some(Arc { pairs: (from.0, to.0), step: (id, edge), slots: (from.1, to.1) })
            }));
        }
        let graph = Digraph::new(len, &arcs.iter().map(|arc| arc.pairs).collect::<Vec<_>>());
        Precedence { normalized, first_pair, arcs, graph }
    }

    /// The dependencies that one pass from left to right cannot follow.
    pub fn leftward(&self) -> impl Iterator<Item = Step> {
        self.arcs.iter().filter(|arc| arc.opposes(Direction::LeftToRight)).map(|arc| arc.step)
    }

    pub fn left_to_right(&self) -> Option<Passes> {
        self.assign(&[Direction::LeftToRight])
    }

    /// Starts from the right if that takes fewer passes.
    pub fn alternating(&self) -> Option<Passes> {
        use Direction::{LeftToRight, RightToLeft};
        let both = [[LeftToRight, RightToLeft], [RightToLeft, LeftToRight]];
        both.iter().filter_map(|it| self.assign(it)).min_by_key(|passes| passes.directions.len())
    }

    /// Passes take their directions from `pattern`, over and over.
    fn assign(&self, pattern: &[Direction]) -> Option<Passes> {
        let mut pass_of = vec![0; self.graph.len()];
        let mut directions = Vec::new();
        let (mut waiting, mut idle) = (self.graph.len(), 0);
        while idle < pattern.len() {
            let pass = directions.len();
            let direction = pattern[pass % pattern.len()];
            directions.push(direction);
            let postponed = self.postpone(&mut pass_of, pass, direction);
            if postponed == 0 {
                let ranges = self.first_pair.iter().zip(&self.normalized.plain.symbols);
                let pass_of = ranges.map(|(&at, it)| pass_of[at..at + it.ports.len()].to_vec());
                return Some(Passes { directions, pass_of: pass_of.collect() });
            }
            idle = if postponed == waiting { idle + 1 } else { 0 };
            waiting = postponed;
        }
        None
    }

    /// Moves all that this pass cannot compute to the next, and returns how many pairs that is.
    fn postpone(&self, pass_of: &mut [usize], pass: usize, direction: Direction) -> usize {
        let blocked = |arc: &&Arc| pass_of[arc.pairs.0] == pass && arc.opposes(direction);
        let mut pending: Vec<_> = self.arcs.iter().filter(blocked).map(|it| it.pairs.1).collect();
        let mut count = 0;
        while let Some(pair) = pending.pop() {
            if pass_of[pair] == pass {
                pass_of[pair] += 1;
                count += 1;
                pending.extend(self.graph.successors(pair));
            }
        }
        count
    }

    /// Why no number of passes in these directions will do: for each, a cycle of attributes with a
    /// step that opposes it. They all lie in one component, which must go into a single pass.
    pub fn obstacle(&self, directions: &[Direction]) -> Vec<Step> {
        let components = self.graph.components();
        let cyclic = || self.arcs.iter().filter(|arc| components.is_cyclic(arc.pairs));
        let opposing = |component: usize| -> Option<Vec<&Arc>> {
            let inside = || cyclic().filter(|arc| components.of[arc.pairs.0] == component);
            let plainest = |&direction| {
                let some = inside().filter(|arc| arc.opposes(direction)).take(CYCLES_COMPARED);
                some.min_by_key(|arc| self.graph.path(arc.pairs.1, arc.pairs.0).map(|it| it.len()))
            };
            directions.iter().map(plainest).collect()
        };
        let candidates = cyclic().filter(|arc| arc.opposes(directions[0]));
        let arcs = candidates.map(|arc| components.of[arc.pairs.0]).find_map(opposing);
        let mut steps = Vec::new();
        for step in arcs.into_iter().flatten().flat_map(|arc| self.cycle_through(arc)) {
            if !steps.contains(&step) {
                steps.push(step);
            }
        }
        steps
    }

    fn cycle_through(&self, arc: &Arc) -> Vec<Step> {
        let back = self.graph.path(arc.pairs.1, arc.pairs.0).unwrap_or_default();
        let step = |ends: &[usize]| self.arcs.iter().find(|it| it.pairs == (ends[0], ends[1]));
        [arc].into_iter().chain(back.windows(2).filter_map(step)).map(|arc| arc.step).collect()
    }
}

impl std::fmt::Display for Direction {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(match self {
            Direction::LeftToRight => "left to right",
            Direction::RightToLeft => "right to left",
        })
    }
}
