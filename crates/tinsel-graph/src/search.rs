//! Searches of a directed graph, given as the successors of each vertex.

use std::collections::VecDeque;

use crate::Digraph;

/// A graph over `0..vertices()`.
pub trait Successors {
    fn vertices(&self) -> usize;
    fn successors(&self, vertex: usize) -> &[usize];
}

impl Successors for Vec<Vec<usize>> {
    fn vertices(&self) -> usize {
        self.len()
    }

    fn successors(&self, vertex: usize) -> &[usize] {
        &self[vertex]
    }
}

impl Successors for Digraph {
    fn vertices(&self) -> usize {
        self.len()
    }

    fn successors(&self, vertex: usize) -> &[usize] {
        self.successors(vertex)
    }
}

/// Cycles that share no vertex, by depth-first search. There is one at least if the graph has any.
pub fn cycles(graph: &impl Successors) -> Vec<Vec<usize>> {
    #[derive(Clone, Copy, PartialEq)]
    enum State {
        New,
        /// At this depth of the current path.
        Open(usize),
        Done,
    }
    let mut states = vec![State::New; graph.vertices()];
    let mut cycles = Vec::new();
    for start in 0..graph.vertices() {
        let mut path = Vec::new();
        let mut next = Some(start);
        loop {
            match next.map(|vertex| (vertex, states[vertex])) {
                Some((vertex, State::New)) => {
                    states[vertex] = State::Open(path.len());
                    path.push((vertex, graph.successors(vertex).iter()));
                }
                Some((_, State::Open(depth))) => {
                    let cycle: Vec<usize> = path.drain(depth..).map(|(vertex, _)| vertex).collect();
                    cycle.iter().for_each(|vertex| states[*vertex] = State::Done);
                    cycles.push(cycle);
                }
                Some((_, State::Done)) => {}
                None => path.pop().into_iter().for_each(|(vertex, _)| states[vertex] = State::Done),
            }
            let Some((_, edges)) = path.last_mut() else { break };
            next = edges.next().copied();
        }
    }
    cycles
}

/// What a breadth-first search reached, and how.
pub struct Reached {
    /// A start is its own predecessor.
    predecessors: Vec<Option<usize>>,
    /// The nearest first.
    pub order: Vec<usize>,
}

pub fn reach(graph: &impl Successors, starts: impl IntoIterator<Item = usize>) -> Reached {
    let mut reached = Reached { predecessors: vec![None; graph.vertices()], order: Vec::new() };
    let mut edges: VecDeque<_> = starts.into_iter().map(|start| (start, start)).collect();
    while let Some((from, to)) = edges.pop_front() {
        if !reached.contains(to) {
            reached.predecessors[to] = Some(from);
            reached.order.push(to);
            edges.extend(graph.successors(to).iter().map(|next| (to, *next)));
        }
    }
    reached
}

impl Reached {
    pub fn contains(&self, vertex: usize) -> bool {
        self.predecessors[vertex].is_some()
    }

    /// A shortest path from a start, backwards.
    pub fn path_back(&self, vertex: usize) -> Vec<usize> {
        let step = |vertex: &usize| self.predecessors[*vertex].filter(|before| before != vertex);
        std::iter::successors(Some(vertex), step).collect()
    }
}
