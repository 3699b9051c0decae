//! What the subtrees of each symbol can make its synthesized attributes depend on, merged into one
//! graph: the IO graphs of Kennedy and Warren's test for absolute noncircularity.

use rustc_hash::FxHashMap;
use tinsel_graph::{Digraph, Edge};

use crate::plain::{Plain, Prod, Production, Relations, Sym};

/// A relation on the ports of each symbol, with the production that first gave each pair.
#[derive(Clone, Debug)]
pub struct Summaries {
    pub relations: Relations,
    pub origins: FxHashMap<(Sym, Edge), Prod>,
}

impl Summaries {
    pub fn empty(plain: &Plain) -> Summaries {
        Summaries { relations: plain.empty_relations(), origins: FxHashMap::default() }
    }

    /// Returns whether the pair is new.
    pub fn insert(&mut self, symbol: Sym, (from, to): Edge, origin: Prod) -> bool {
        let is_new = self.relations[symbol].insert(from, to);
        if is_new {
            self.origins.insert((symbol, (from, to)), origin);
        }
        is_new
    }

    /// Grows the relations to the least IO graphs that hold them.
    pub fn with_subtrees(mut self, plain: &Plain) -> Summaries {
        let users = plain.users();
        // Authors write top-down, so this order meets most symbols before their users.
        plain.saturate(plain.productions.keys().rev(), |id, affected| {
            let production = &plain.productions[id];
            let head = production.head().symbol;
            let mut has_grown = false;
            for pair in production.summarize(&self.below(production)).pairs() {
                has_grown |= self.insert(head, pair, id);
            }
            if has_grown {
                affected.extend(&users[head]);
            }
        });
        self
    }

    /// The direct dependencies, with the relation of each child pasted in.
    pub fn below(&self, production: &Production) -> Digraph {
        production.paste(production.edges(), |index, slot| {
            (index > 0).then(|| &self.relations[slot.symbol])
        })
    }
}
