//! What a grammar's nonterminals derive: FIRST sets, shortest texts and cycles.

use rustc_hash::FxHashMap;
use typed_index_collections::{TiVec, ti_vec};

use super::{BitSet, Item};
use crate::bnf::{Bnf, NonterminalId, RuleId, Symbol};

/// The length of the shortest text of a nonterminal that has none.
const NO_TEXT: u32 = u32::MAX;

#[derive(Debug)]
pub struct Analysis {
    /// The right sides, and last that of the rule which accepts the start symbol.
    pub(crate) sides: TiVec<RuleId, Vec<Symbol>>,
    pub(crate) rules_of: TiVec<NonterminalId, Vec<RuleId>>,
    pub(crate) first: TiVec<NonterminalId, BitSet>,
    /// The fewest tokens that a nonterminal derives, and the rule to start with.
    pub(crate) shortest: TiVec<NonterminalId, Option<(u32, RuleId)>>,
    /// For an item with a `not` at its dot, those tokens.
    pub(super) exclusions: FxHashMap<Item, BitSet>,
}

impl Analysis {
    pub fn new(bnf: &Bnf) -> Analysis {
        let count = bnf.nonterminals.len();
        let mut analysis = Analysis {
            sides: bnf.rules.iter().map(|rule| rule.symbols().collect()).collect(),
            rules_of: ti_vec![Vec::new(); count],
            first: ti_vec![BitSet::default(); count],
            shortest: ti_vec![None; count],
            exclusions: FxHashMap::default(),
        };
        analysis.sides.push(vec![Symbol::Nonterminal(NonterminalId(0))]);
        let mut users: TiVec<NonterminalId, Vec<RuleId>> = ti_vec![Vec::new(); count];
        for (id, rule) in bnf.rules.iter_enumerated() {
            analysis.rules_of[rule.head].push(id);
            for (dot, slot) in (0..).zip(&rule.slots) {
                for &token in slot.not.iter().flat_map(|&it| &bnf.exclusions[it]) {
                    analysis
                        .exclusions
                        .entry(Item { rule: id, dot })
                        .or_default()
                        .insert(token.into());
                }
            }
            nonterminals(&analysis.sides[id]).for_each(|used| users[used].push(id));
        }
        let mut pending: Vec<RuleId> = bnf.rules.keys().collect();
        while let Some(rule) = pending.pop() {
            let head = bnf.rules[rule].head;
            if analysis.learn(head, rule) {
                pending.extend(&users[head]);
            }
        }
        analysis
    }

    /// Returns whether `rule` tells something new about its head.
    fn learn(&mut self, head: NonterminalId, rule: RuleId) -> bool {
        let (first, _) = self.first_of(&self.sides[rule]);
        let len = self.sides[rule].iter().try_fold(0u32, |sum, &symbol| {
            match self.shortest_len(symbol) {
                NO_TEXT => None,
                len => Some(sum.saturating_add(len).min(NO_TEXT - 1)),
            }
        });
        let shorter = len.filter(|&len| len < self.shortest_len(Symbol::Nonterminal(head)));
        if let Some(len) = shorter {
            self.shortest[head] = Some((len, rule));
        }
        self.first[head].extend(&first) || shorter.is_some()
    }

    pub(crate) fn accepting_rule(&self) -> RuleId {
        RuleId::from(self.sides.len() - 1)
    }

    pub(crate) fn shortest_len(&self, symbol: Symbol) -> u32 {
        match symbol {
            Symbol::Token(_) => 1,
            Symbol::Nonterminal(it) => self.shortest[it].map_or(NO_TEXT, |(len, _)| len),
        }
    }

    pub(crate) fn is_nullable(&self, symbol: Symbol) -> bool {
        self.shortest_len(symbol) == 0
    }

    /// The tokens that `symbols` can start with, and whether they can be empty.
    pub fn first_of(&self, symbols: &[Symbol]) -> (BitSet, bool) {
        let mut first = BitSet::default();
        for &symbol in symbols {
            match symbol {
                Symbol::Token(token) => first.insert(token.into()),
                Symbol::Nonterminal(it) => _ = first.extend(&self.first[it]),
            }
            if !self.is_nullable(symbol) {
                return (first, false);
            }
        }
        (first, true)
    }

    /// Whether `start` derives itself and nothing else, as with `A = A`.
    pub(super) fn is_cyclic(&self, start: NonterminalId) -> bool {
        let mut seen = BitSet::default();
        let mut pending = vec![start];
        while let Some(head) = pending.pop() {
            for side in self.rules_of[head].iter().map(|&rule| &self.sides[rule]) {
                let solid = side.iter().filter(|&&symbol| !self.is_nullable(symbol)).count();
                let is_alone = |&it: &NonterminalId| {
                    solid == usize::from(!self.is_nullable(Symbol::Nonterminal(it)))
                };
                let unseen = |&it: &NonterminalId| seen.extend(&BitSet::of(it.into()));
                pending.extend(nonterminals(side).filter(is_alone).filter(unseen));
            }
        }
        seen.contains(start.into())
    }
}

fn nonterminals(symbols: &[Symbol]) -> impl Iterator<Item = NonterminalId> + '_ {
    symbols.iter().filter_map(|&symbol| match symbol {
        Symbol::Token(_) => None,
        Symbol::Nonterminal(it) => Some(it),
    })
}
