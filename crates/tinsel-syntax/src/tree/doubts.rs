//! The children that a node may lack only because of a syntax error.
//!
//! Where recovery has skipped text, or finished a construct in the shortest way, it has also decided
//! that the optional children there are absent and that the list there has no more elements. Nobody
//! knows that. So [`Parser::parts`] gives such a child as missing, and rules read it as unknown.

use smallvec::SmallVec;

use super::Kind;
use crate::Parser;
use crate::bnf::{Rule, Slot, Symbol};

impl Parser {
    /// Whether an element of this kind leaves open what should have come before it. A missing keyword
    /// does not: what comes before that is a block, which is merely unclosed.
    #[inline]
    pub(super) fn raises_doubt(&self, kind: Kind) -> bool {
        match kind {
            Kind::Missing(Symbol::Token(token)) => !self.names.is_keyword(token),
            Kind::Missing(Symbol::Nonterminal(_)) | Kind::Skipped => true,
            _ => false,
        }
    }

    /// The slots in doubt before that number `index` of `rule`: those that another variant of its
    /// production has there, and the list before it if that has separators.
    #[cold]
    pub(super) fn doubtful(&self, rule: &Rule, index: usize) -> SmallVec<[Slot; 2]> {
        let (before, after) = rule.slots.split_at(index);
        let mut slots: SmallVec<[Slot; 2]> = SmallVec::new();
        slots.extend(before.last().copied().filter(|last| self.has_separators(last.symbol)));
        let variants = self.table.grammar.rules_of[rule.head].iter().map(|&it| &self.bnf.rules[it]);
        for variant in variants.filter(|variant| variant.production == rule.production) {
            let between = variant.slots.strip_prefix(before).and_then(|it| it.strip_suffix(after));
            let between = between.unwrap_or_default();
            // Beside another child, a literal is mere punctuation.
            let is_content = |slot: &&Slot| match slot.symbol {
                Symbol::Token(token) => between.len() == 1 || self.names.literal(token).is_none(),
                symbol => !self.table.grammar.is_nullable(symbol) || !self.bnf.is_helper(symbol),
            };
            for slot in between.iter().filter(is_content) {
                if slots.iter().all(|known| known.child != slot.child) {
                    slots.push(*slot);
                }
            }
        }
        slots.sort_by_key(|slot| slot.child);
        slots
    }

    pub(super) fn has_separators(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::Nonterminal(list) if self.lists[list].has_separators())
    }
}
