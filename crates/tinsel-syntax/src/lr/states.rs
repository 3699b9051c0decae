//! LR(1) states: cores with lookaheads, kept apart only by the lookaheads that matter.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use typed_index_collections::{TiVec, ti_vec};

use super::cores::{CoreId, Cores};
use super::{BitSet, StateId};
use crate::spec::TokenId;

pub(super) type States = TiVec<StateId, State>;

pub(super) struct State {
    pub(super) core: CoreId,
    /// Of each kernel item.
    pub(super) lookaheads: Vec<BitSet>,
    /// Of each of the core's transitions.
    pub(super) targets: Vec<StateId>,
}

/// For each kernel item, the lookaheads that can decide a conflict, there or in a later state.
pub(super) struct Relevance(TiVec<CoreId, Vec<BitSet>>);

impl Relevance {
    /// With this, all states of a core are merged, as in LALR(1).
    pub(super) fn none(cores: &Cores) -> Relevance {
        Relevance(cores.iter().map(|core| vec![BitSet::default(); core.kernel.len()]).collect())
    }

    /// Notes that it matters whether a source has `tokens`. Returns whether that is news.
    pub(super) fn add(
        &mut self,
        cores: &Cores,
        core: CoreId,
        source: usize,
        tokens: &BitSet,
    ) -> bool {
        let source = &cores[core].sources[source];
        let tokens = tokens.difference(&source.spontaneous);
        source.inherited.iter().fold(false, |grew, item| self.0[core][item].extend(&tokens) | grew)
    }

    /// Follows the lookaheads back to the states that generate them.
    pub(super) fn propagate(&mut self, cores: &Cores) {
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for (id, core) in cores.iter_enumerated().rev() {
                for transition in &core.transitions {
                    for (item, &source) in transition.sources.iter().enumerate() {
                        let tokens = &self.0[transition.target][item];
                        grew |= !tokens.is_empty() && self.add(cores, id, source, &tokens.clone());
                    }
                }
            }
        }
    }

    /// Makes `key` the part of `lookaheads` by which the states of `core` differ.
    fn project<'a>(
        &self,
        core: CoreId,
        lookaheads: impl Iterator<Item = &'a BitSet>,
        key: &mut Vec<BitSet>,
    ) {
        let pairs = lookaheads.zip(&self.0[core]).filter(|(_, relevant)| !relevant.is_empty());
        key.clear();
        key.extend(pairs.map(|(it, relevant)| it.intersection(relevant)));
    }
}

/// Knuth's construction, merging the states that agree on the relevant lookaheads. A merge never
/// changes those, so a state's targets are found once, and later visits only pass lookaheads on.
pub(super) fn build(
    cores: &Cores,
    relevance: &Relevance,
    end: TokenId,
    max_states: usize,
) -> Option<States> {
    let start =
        State { core: CoreId(0), lookaheads: vec![BitSet::of(end.into())], targets: Vec::new() };
    let mut states: States = ti_vec![start];
    let mut ids: TiVec<CoreId, FxHashMap<Vec<BitSet>, StateId>> =
        ti_vec![FxHashMap::default(); cores.len()];
    let (mut key, mut sources) = (Vec::new(), Vec::new());
    let mut pending = VecDeque::from([StateId::START]);
    let mut is_pending: TiVec<StateId, bool> = ti_vec![true];
    while let Some(id) = pending.pop_front() {
        is_pending[id] = false;
        let core = &cores[states[id].core];
        sources.clear();
        sources.extend(core.sources.iter().map(|it| it.lookahead(&states[id].lookaheads)));
        for (index, transition) in core.transitions.iter().enumerate() {
            let lookaheads = transition.sources.iter().map(|&source| &sources[source]);
            let is_first_visit = states[id].targets.len() == index;
            let mut grew = false;
            if is_first_visit {
                relevance.project(transition.target, lookaheads.clone(), &mut key);
                let known = ids[transition.target].get(&key).copied();
                let target = known.unwrap_or_else(|| {
                    let lookaheads = vec![BitSet::default(); transition.sources.len()];
                    grew = true;
                    is_pending.push(false);
                    ids[transition.target].insert(key.clone(), states.next_key());
                    states.push_and_get_key(State {
                        core: transition.target,
                        lookaheads,
                        targets: Vec::with_capacity(cores[transition.target].transitions.len()),
                    })
                });
                states[id].targets.push(target);
            }
            let target = states[id].targets[index];
            for (old, new) in states[target].lookaheads.iter_mut().zip(lookaheads) {
                grew |= old.extend(new);
            }
            if grew && !std::mem::replace(&mut is_pending[target], true) {
                pending.push_back(target);
            }
        }
        if states.len() > max_states {
            return None;
        }
    }
    Some(states)
}
