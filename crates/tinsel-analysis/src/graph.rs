//! Directed graphs over `0..len`, and relations as bit matrices. Nothing here recurses.

use std::collections::VecDeque;
use std::ops::Range;

/// From what is read to what reads it.
pub(crate) type Edge = (usize, usize);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Relation {
    rows: usize,
    /// Words in a row.
    width: usize,
    words: Vec<u64>,
}

impl Relation {
    pub(crate) fn new(rows: usize, columns: usize) -> Relation {
        let width = columns.div_ceil(64);
        Relation { rows, width, words: vec![0; rows * width] }
    }

    pub(crate) fn square(len: usize) -> Relation {
        Relation::new(len, len)
    }

    pub(crate) fn contains(&self, from: usize, to: usize) -> bool {
        self.words[from * self.width + to / 64] >> (to % 64) & 1 == 1
    }

    /// Returns whether the pair is new.
    pub(crate) fn insert(&mut self, from: usize, to: usize) -> bool {
        let is_new = !self.contains(from, to);
        self.words[from * self.width + to / 64] |= 1 << (to % 64);
        is_new
    }

    pub(crate) fn is_subset(&self, other: &Relation) -> bool {
        self.words.iter().zip(&other.words).all(|(ours, theirs)| ours & !theirs == 0)
    }

    pub(crate) fn row(&self, from: usize) -> impl Iterator<Item = usize> {
        let words = &self.words[from * self.width..][..self.width];
        words.iter().enumerate().flat_map(|(index, &word)| {
            let without_lowest = |&rest: &u64| Some(rest & rest.wrapping_sub(1));
            std::iter::successors(Some(word), without_lowest)
                .take_while(|&rest| rest != 0)
                .map(move |rest| index * 64 + rest.trailing_zeros() as usize)
        })
    }

    pub(crate) fn pairs(&self) -> impl Iterator<Item = Edge> {
        (0..self.rows).flat_map(|from| self.row(from).map(move |to| (from, to)))
    }

    fn add_row(&mut self, row: usize, other: usize) {
        for word in 0..self.width {
            self.words[row * self.width + word] |= self.words[other * self.width + word];
        }
    }
}

#[derive(Debug)]
pub(crate) struct Digraph {
    /// Where the successors of each vertex start in `targets`, and where the last ones end.
    starts: Vec<usize>,
    targets: Vec<usize>,
}

/// The strongly connected components of a graph.
pub(crate) struct Components {
    /// Each vertex's component, named by one of its members.
    pub(crate) of: Vec<usize>,
    /// The vertices, component by component, each component after those that it reaches.
    order: Vec<usize>,
}

impl Components {
    /// Whether this edge of the graph lies on a cycle.
    pub(crate) fn is_cyclic(&self, (from, to): Edge) -> bool {
        self.of[from] == self.of[to]
    }
}

const UNSEEN: usize = usize::MAX;

impl Digraph {
    pub(crate) fn new(len: usize, edges: &[Edge]) -> Digraph {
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

    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Vertices and edges together: what one walk of the graph costs.
    pub(crate) fn size(&self) -> usize {
        self.starts.len() + self.targets.len()
    }

    pub(crate) fn successors(&self, vertex: usize) -> &[usize] {
        &self.targets[self.starts[vertex]..self.starts[vertex + 1]]
    }

    pub(crate) fn edges(&self) -> impl Iterator<Item = Edge> {
        (0..self.len()).flat_map(|from| self.successors(from).iter().map(move |&to| (from, to)))
    }

    pub(crate) fn reversed(&self) -> Digraph {
        Digraph::new(self.len(), &self.edges().map(|(from, to)| (to, from)).collect::<Vec<_>>())
    }

    /// Tarjan's algorithm. A vertex's number is its place on the stack of open vertices.
    pub(crate) fn components(&self) -> Components {
        let mut of = vec![UNSEEN; self.len()];
        let mut order = Vec::with_capacity(self.len());
        let mut low = vec![UNSEEN; self.len()];
        let mut open = Vec::new();
        let mut calls = Vec::new();
        for root in 0..self.len() {
            let mut callee = (low[root] == UNSEEN).then_some(root);
            loop {
                if let Some(vertex) = callee.take() {
                    low[vertex] = open.len();
                    calls.push((vertex, open.len(), self.successors(vertex)));
                    open.push(vertex);
                }
                let Some((vertex, number, rest)) = calls.last_mut() else { break };
                match rest.first() {
                    Some(&next) if low[next] == UNSEEN => callee = Some(next),
                    Some(&next) => {
                        if of[next] == UNSEEN {
                            low[*vertex] = low[*vertex].min(low[next]);
                        }
                        *rest = &rest[1..];
                    }
                    None => {
                        if low[*vertex] == *number {
                            open[*number..].iter().for_each(|&member| of[member] = *vertex);
                            order.extend(open.drain(*number..));
                        }
                        calls.pop();
                    }
                }
            }
        }
        Components { of, order }
    }

    /// The transitive closure, as far as it ends in `targets`. Columns count from their start.
    pub(crate) fn reach(&self, targets: Range<usize>) -> Relation {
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
    pub(crate) fn path(&self, from: usize, to: usize) -> Option<Vec<usize>> {
        let mut previous = vec![UNSEEN; self.len()];
        let mut queue = VecDeque::from([from]);
        while previous[to] == UNSEEN {
            let vertex = queue.pop_front()?;
            for &next in self.successors(vertex) {
                if previous[next] == UNSEEN {
                    previous[next] = vertex;
                    queue.push_back(next);
                }
            }
        }
        let mut path = vec![to, previous[to]];
        while let Some(&vertex) = path.last().filter(|&&vertex| vertex != from) {
            path.push(previous[vertex]);
        }
        path.reverse();
        Some(path)
    }

    /// A short cycle, with its first vertex again at the end.
    pub(crate) fn cycle(&self) -> Option<Vec<usize>> {
        let components = self.components();
        let (start, _) = self.edges().find(|&edge| components.is_cyclic(edge))?;
        self.path(start, start)
    }
}
