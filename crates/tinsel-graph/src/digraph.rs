//! Directed graphs over `0..len`.

use std::ops::Range;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::{Edge, Relation, reach};

/// The successors of all vertices lie in one array, so a graph takes two allocations.
#[derive(Debug)]
pub struct Digraph {
    /// Where the successors of each vertex start in `targets`, and where the last ones end.
    starts: Vec<usize>,
    targets: Vec<usize>,
}

/// The strongly connected components of a graph.
pub struct Components {
    /// Each vertex's component, named by one of its members.
    pub of: Vec<usize>,
    /// The vertices, component by component, each component after those that it reaches.
    order: Vec<usize>,
}

impl Components {
    /// The vertices of each component, which comes after those that it reaches.
    pub fn members(&self) -> impl Iterator<Item = &[usize]> {
        self.order.chunk_by(|&a, &b| self.of[a] == self.of[b])
    }

    /// Whether this edge of the graph lies on a cycle.
    pub fn is_cyclic(&self, (from, to): Edge) -> bool {
        self.of[from] == self.of[to]
    }
}

impl Digraph {
    pub fn new(len: usize, edges: &[Edge]) -> Digraph {
        let mut starts = vec![0; len + 1];
        for &(from, _) in edges {
            starts[from] += 1;
        }
        for vertex in 0..len {
            starts[vertex + 1] += starts[vertex];
        }
        let mut targets = vec![0; edges.len()];
        for &(from, to) in edges.iter().rev() {
            starts[from] -= 1;
            targets[starts[from]] = to;
        }
        Digraph { starts, targets }
    }

    pub fn from_successors(successors: &[Vec<usize>]) -> Digraph {
        let ends = successors.iter().scan(0, |end, next| {
            *end += next.len();
            Some(*end)
        });
        Digraph { starts: [0].into_iter().chain(ends).collect(), targets: successors.concat() }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Vertices and edges together: what one walk of the graph costs.
    pub fn size(&self) -> usize {
        self.starts.len() + self.targets.len()
    }

    pub fn successors(&self, vertex: usize) -> &[usize] {
        &self.targets[self.starts[vertex]..self.starts[vertex + 1]]
    }

    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        (0..self.len()).flat_map(|from| self.successors(from).iter().map(move |&to| (from, to)))
    }

    pub fn reversed(&self) -> Digraph {
        Digraph::new(self.len(), &self.edges().map(|(from, to)| (to, from)).collect::<Vec<_>>())
    }

    /// By Kosaraju's algorithm, since petgraph's version of Tarjan's recurses.
    pub fn components(&self) -> Components {
        let mut graph = DiGraph::<(), ()>::with_capacity(self.len(), self.targets.len());
        (0..self.len()).for_each(|_| _ = graph.add_node(()));
        graph.extend_with_edges(self.edges().map(|(a, b)| (NodeIndex::new(a), NodeIndex::new(b))));
        let (mut of, mut order) = (vec![0; self.len()], Vec::with_capacity(self.len()));
        for members in kosaraju_scc(&graph) {
            members.iter().for_each(|member| of[member.index()] = members[0].index());
            order.extend(members.iter().map(|member| member.index()));
        }
        Components { of, order }
    }

    /// The transitive closure, as far as it ends in `targets`. Columns count from their start.
    pub fn reach(&self, targets: Range<usize>) -> Relation {
        let components = self.components();
        let mut reach = Relation::new(self.len(), targets.len());
        for members in components.order.chunk_by(|&a, &b| components.of[a] == components.of[b]) {
            for &next in members.iter().flat_map(|&member| self.successors(member)) {
                reach.add_row(members[0], next);
                if targets.contains(&next) {
                    reach.insert(members[0], next - targets.start);
                }
            }
            for &member in &members[1..] {
                reach.add_row(member, members[0]);
            }
        }
        reach
    }

    /// The vertices of a shortest path of one edge or more, with both its ends.
    pub fn path(&self, from: usize, to: usize) -> Option<Vec<usize>> {
        let reached = reach(self, self.successors(from).iter().copied());
        let mut path = reached.contains(to).then(|| reached.path_back(to))?;
        path.push(from);
        path.reverse();
        Some(path)
    }

    /// A short cycle, with its first vertex again at the end.
    pub fn cycle(&self) -> Option<Vec<usize>> {
        let components = self.components();
        let (start, _) = self.edges().find(|&edge| components.is_cyclic(edge))?;
        self.path(start, start)
    }
}
