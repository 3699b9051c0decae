//! The LR(0) automaton, with the way that lookaheads flow through each of its states.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use typed_index_collections::TiVec;

use super::{Analysis, BitSet, Item};
use crate::bnf::{NonterminalId, RuleId, Symbol};
use crate::index;
use crate::spec::TokenId;

index! {
    pub(super) struct CoreId(u32);
}

pub(super) type Cores = TiVec<CoreId, Core>;

/// An LR(0) state.
pub(super) struct Core {
    pub(super) kernel: Vec<Item>,
    /// One for each kernel item, then one for all the items of each nonterminal in the closure.
    pub(super) sources: Vec<Source>,
    /// Sorted by symbol.
    pub(super) transitions: Vec<Transition>,
    /// The tokens among those symbols.
    pub(super) shifted: BitSet,
    /// Each with the index of its source.
    pub(super) reductions: Vec<(RuleId, usize)>,
    /// Sorted pairs of a source and a token that `not` keeps its items from acting on.
    pub(super) barred: Vec<(usize, TokenId)>,
}

/// Where an item's lookahead comes from.
#[derive(Clone, Default)]
pub(super) struct Source {
    /// The tokens that it has in every context.
    pub(super) spontaneous: BitSet,
    /// The kernel items whose lookaheads it has too.
    pub(super) inherited: BitSet,
}

pub(super) struct Transition {
    pub(super) symbol: Symbol,
    pub(super) target: CoreId,
    /// For each kernel item of the target, the index of its source here.
    pub(super) sources: SmallVec<[usize; 2]>,
}

impl Source {
    pub(super) fn lookahead(&self, kernel: &[BitSet]) -> BitSet {
        let mut lookahead = self.spontaneous.clone();
        for item in self.inherited.iter() {
            lookahead.extend(&kernel[item]);
        }
        lookahead
    }
}

/// `None` if there would be more than `max_states`.
pub(super) fn build(grammar: &Analysis, max_states: usize) -> Option<Cores> {
    let mut kernels = vec![vec![Item { rule: grammar.accepting_rule(), dot: 0 }]];
    let mut ids: FxHashMap<Vec<Item>, CoreId> = FxHashMap::default();
    let mut cores = Cores::new();
    let mut target = Vec::new();
    while let Some(kernel) = kernels.get_mut(cores.len()).map(std::mem::take) {
        let closure = Closure::of(grammar, &kernel);
        let barred = closure.barred(grammar, kernel.len());
        let Closure { sources, mut shifts, reductions, has_exclusion, .. } = closure;
        shifts.sort_unstable();
        if has_exclusion {
            shifts = without_barred(grammar, &shifts, &barred);
        }
        let (mut transitions, mut shifted) = (Vec::new(), BitSet::default());
        for group in shifts.chunk_by(|a, b| a.0 == b.0) {
            if let Symbol::Token(token) = group[0].0 {
                shifted.insert(token.into());
            }
            target.clear();
            target.extend(group.iter().map(|&(_, item, _)| item));
            let id = ids.get(&target).copied().unwrap_or_else(|| {
                let id = CoreId::from(kernels.len());
                kernels.push(target.clone());
                ids.insert(target.clone(), id);
                id
            });
            let sources = group.iter().map(|&(_, _, source)| source).collect();
            transitions.push(Transition { symbol: group[0].0, target: id, sources });
        }
        cores.push(Core { kernel, sources, transitions, shifted, reductions, barred });
        if kernels.len() > max_states {
            return None;
        }
    }
    Some(cores)
}

/// An item after a symbol, with its source.
type Shift = (Symbol, Item, usize);

/// Leaves out the items that would pass a symbol which can only start with tokens that are barred to
/// them. A nonterminal keeps its transition, which other items may need in order to be reduced.
fn without_barred(grammar: &Analysis, shifts: &[Shift], barred: &[(usize, TokenId)]) -> Vec<Shift> {
    let is_allowed = |&&(symbol, after, source): &&Shift| {
        let own = grammar.exclusions.get(&Item { dot: after.dot - 1, ..after });
        let is_barred = |token: usize| {
            own.is_some_and(|it| it.contains(token))
                || barred.binary_search(&(source, token.into())).is_ok()
        };
        let (first, is_nullable) = grammar.first_of(&[symbol]);
        is_nullable || !first.iter().all(is_barred)
    };
    let mut kept = Vec::new();
    for group in shifts.chunk_by(|a, b| a.0 == b.0) {
        let len = kept.len();
        kept.extend(group.iter().filter(is_allowed));
        if kept.len() == len && matches!(group[0].0, Symbol::Nonterminal(_)) {
            kept.extend(group);
        }
    }
    kept
}

#[derive(Default)]
struct Closure {
    sources: Vec<Source>,
    nonterminals: Vec<NonterminalId>,
    source_of: FxHashMap<NonterminalId, usize>,
    /// Pairs of sources of which the second has all that the first has.
    flows: Vec<(usize, usize)>,
    shifts: Vec<Shift>,
    reductions: Vec<(RuleId, usize)>,
    /// Whether an item has a `not` at its dot.
    has_exclusion: bool,
}

impl Closure {
    fn of(grammar: &Analysis, kernel: &[Item]) -> Closure {
        let own = |item| Source { spontaneous: BitSet::default(), inherited: BitSet::of(item) };
        let mut closure =
            Closure { sources: (0..kernel.len()).map(own).collect(), ..Closure::default() };
        for (source, &item) in kernel.iter().enumerate() {
            closure.add(grammar, item, source);
        }
        let mut done = 0;
        while let Some(&nonterminal) = closure.nonterminals.get(done) {
            for &rule in &grammar.rules_of[nonterminal] {
                closure.add(grammar, Item { rule, dot: 0 }, kernel.len() + done);
            }
            done += 1;
        }
        while closure.propagate() {}
        closure
    }

    fn add(&mut self, grammar: &Analysis, item: Item, source: usize) {
        let Some((&next, rest)) = item.rest(grammar).split_first() else {
            return self.reductions.push((item.rule, source));
        };
        self.shifts.push((next, Item { dot: item.dot + 1, ..item }, source));
        let Symbol::Nonterminal(next) = next else { return };
        self.has_exclusion |= grammar.exclusions.contains_key(&item);
        let target = *self.source_of.entry(next).or_insert_with(|| {
            self.nonterminals.push(next);
            self.sources.push(Source::default());
            self.sources.len() - 1
        });
        let (first, is_nullable) = grammar.first_of(rest);
        self.sources[target].spontaneous.extend(&first);
        if is_nullable {
            self.flows.push((source, target));
        }
    }

    /// See [`Core::barred`]. A source is barred from a token if each way to it from the kernel
    /// passes a `not` with that token.
    fn barred(&self, grammar: &Analysis, kernel_len: usize) -> Vec<(usize, TokenId)> {
        if !self.has_exclusion {
            return Vec::new();
        }
        let edges: Vec<(usize, usize, Option<&BitSet>)> = (self.shifts.iter())
            .filter_map(|&(symbol, after, source)| {
                let Symbol::Nonterminal(next) = symbol else { return None };
                let excluded = grammar.exclusions.get(&Item { dot: after.dot - 1, ..after });
                Some((source, self.source_of[&next], excluded))
            })
            .collect();
        let mut tokens = BitSet::default();
        edges.iter().filter_map(|&(.., it)| it).for_each(|it| _ = tokens.extend(it));
        let mut barred = Vec::new();
        for token in tokens.iter() {
            let mut is_reached: Vec<bool> =
                (0..self.sources.len()).map(|it| it < kernel_len).collect();
            let mut grew = true;
            while std::mem::take(&mut grew) {
                for &(from, to, excluded) in &edges {
                    if is_reached[from] && !excluded.is_some_and(|it| it.contains(token)) {
                        grew |= !std::mem::replace(&mut is_reached[to], true);
                    }
                }
            }
            let unreached = (0..is_reached.len()).filter(|&source| !is_reached[source]);
            barred.extend(unreached.map(|source| (source, TokenId::from(token))));
        }
        barred.sort_unstable();
        barred
    }

    fn propagate(&mut self) -> bool {
        let mut grew = false;
        for &(from, to) in &self.flows {
            if let Ok([from, to]) = self.sources.get_disjoint_mut([from, to]) {
                grew |=
                    to.spontaneous.extend(&from.spontaneous) | to.inherited.extend(&from.inherited);
            }
        }
        grew
    }
}
