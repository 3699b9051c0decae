//! Ways through an LR automaton, from which examples are made.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;
use typed_index_collections::{TiSlice, TiVec, ti_vec};

use super::{Analysis, State, StateId};
use crate::bnf::Symbol;
use crate::spec::TokenId;

pub(super) struct Paths {
    /// The states, by the length of the shortest input that leads to them.
    pub(super) order: Vec<StateId>,
    /// The last step of that input.
    arrivals: TiVec<StateId, Option<(StateId, Symbol)>>,
    predecessors: TiVec<StateId, Vec<StateId>>,
}

impl Paths {
    /// Dijkstra's algorithm.
    pub(super) fn new(states: &TiSlice<StateId, State>, grammar: &Analysis) -> Paths {
        let mut paths = Paths {
            order: Vec::new(),
            arrivals: ti_vec![None; states.len()],
            predecessors: ti_vec![Vec::new(); states.len()],
        };
        let mut lens: TiVec<StateId, u64> = ti_vec![u64::MAX; states.len()];
        lens[StateId::START] = 0;
        let mut queue = BinaryHeap::from([Reverse((0, StateId::START))]);
        while let Some(Reverse((len, id))) = queue.pop() {
            if len > lens[id] {
                continue;
            }
            paths.order.push(id);
            for &(symbol, target) in &states[id].transitions {
                paths.predecessors[target].push(id);
                let len = len + u64::from(grammar.shortest_len(symbol));
                if len < lens[target] {
                    (lens[target], paths.arrivals[target]) = (len, Some((id, symbol)));
                    queue.push(Reverse((len, target)));
                }
            }
        }
        paths
    }

    /// The symbols of the shortest input that leads to `state`.
    pub(super) fn symbols_to(&self, state: StateId) -> Vec<Symbol> {
        let path = std::iter::successors(self.arrivals[state], |&(from, _)| self.arrivals[from]);
        let mut symbols: Vec<Symbol> = path.map(|(_, symbol)| symbol).collect();
        symbols.reverse();
        symbols
    }

    /// The states that can be `distance` below `state` on a stack, each once.
    pub(super) fn below(&self, state: StateId, distance: usize) -> Vec<StateId> {
        (0..distance).fold(vec![state], |states, _| {
            let mut seen = FxHashSet::default();
            let all = states.iter().flat_map(|&it| &self.predecessors[it]).copied();
            all.filter(|&it| seen.insert(it)).collect()
        })
    }
}

impl Analysis {
    /// The last `max_len` tokens of the shortest text of `symbols`. It is built from the end, since
    /// the whole can be exponentially long.
    pub(super) fn shortest_text(&self, mut symbols: Vec<Symbol>, max_len: usize) -> Vec<TokenId> {
        let mut text = Vec::new();
        while let Some(symbol) = symbols.pop().filter(|_| text.len() < max_len) {
            match symbol {
                Symbol::Token(token) => text.push(token),
                Symbol::Nonterminal(it) => {
                    if let Some((1.., rule)) = self.shortest[it] {
                        symbols.extend(&self.sides[rule]);
                    }
                }
            }
        }
        text.reverse();
        text
    }
}
