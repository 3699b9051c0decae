//! Which precedences a grammar's table weighs against each other.

use std::collections::BTreeSet;

use crate::Parser;
use crate::bnf::Symbol;

impl Parser {
    /// The level of each finished production with that of each token that could follow it within
    /// another. The lookaheads are gone by now, so this may list a pair that never is in conflict.
    pub fn compared_levels(&self) -> BTreeSet<(u16, u16)> {
        let mut pairs = BTreeSet::new();
        for state in &self.table.states {
            let finished = state.kernel.iter().filter(|it| it.rest(&self.table.grammar).is_empty());
            for reduce in finished.filter_map(|it| self.bnf.rules.get(it.rule)?.precedence) {
                let shifts = state.transitions.iter().filter_map(|(symbol, _)| match *symbol {
                    Symbol::Token(token) => *self.bnf.tokens.get(token)?,
                    Symbol::Nonterminal(_) => None,
                });
                pairs.extend(shifts.map(|shift| (reduce.level, shift.level)));
            }
        }
        pairs
    }
}
