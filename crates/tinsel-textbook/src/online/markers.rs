//! Adds markers to a grammar's plain rules: nonterminals that derive nothing, and whose reduction
//! computes the inherited attributes of the child after them.
//!
//! A child needs none if its inherited attributes are in the registers already: it has none, or
//! it only copies the head's and no marker stands before it in its production. A marker belongs to
//! one sequence of symbols to its left, so it knows where on the stack its production starts. For
//! the same reason, a list with a marker in it is a nonterminal of its own at each place.

use rustc_hash::FxHashMap;
use tinsel_grammar::{ChildId, ProductionId, SymbolId, Target};
use tinsel_rules::Program;
use tinsel_syntax::bnf::{self, Bnf, Nonterminal, NonterminalId, Role, Slot, Symbol};
use typed_index_collections::TiVec;

use super::storage::Storage;

#[derive(Debug)]
pub(super) struct Marked {
    /// The original rules keep their numbers.
    pub(super) bnf: Bnf,
    pub(super) markers: FxHashMap<NonterminalId, Marker>,
}

impl Marked {
    pub(super) fn is_marker(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::Nonterminal(it) if self.markers.contains_key(&it))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Marker {
    pub(super) production: ProductionId,
    /// All that stands between the production's start and the marker.
    pub(super) prefix: Vec<Slot>,
    pub(super) child: ChildId,
    pub(super) symbol: SymbolId,
}

pub(super) fn mark(program: &Program, storage: &Storage, original: &Bnf) -> Marked {
    let mut rules_of: TiVec<NonterminalId, _> =
        vec![Vec::new(); original.nonterminals.len()].into();
    original.rules.iter().for_each(|rule| rules_of[rule.head].push(rule));
    let mut marking = Marking {
        program,
        storage,
        rules_of,
        marked: Marked { bnf: original.clone(), markers: FxHashMap::default() },
        added: FxHashMap::default(),
    };
    for (id, rule) in original.rules.iter_enumerated() {
        if rule.role == Role::Production {
            let place = Place { production: rule.production, prefix: Vec::new(), is_later: false };
            marking.marked.bnf.rules[id].slots = marking.extend(place, &rule.slots, ChildId(0));
        }
    }
    marking.marked
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Place {
    production: ProductionId,
    prefix: Vec<Slot>,
    /// Whether it is in a list, after the first element.
    is_later: bool,
}

struct Marking<'a> {
    program: &'a Program,
    storage: &'a Storage,
    rules_of: TiVec<NonterminalId, Vec<&'a bnf::Rule>>,
    marked: Marked,
    /// The marker before a symbol, or the marked copy of a helper, at each place.
    added: FxHashMap<(Place, Slot), NonterminalId>,
}

impl Marking<'_> {
    /// The prefix and then `slots`, with markers, and with children counted from the production's
    /// start.
    fn extend(&mut self, mut place: Place, slots: &[Slot], base: ChildId) -> Vec<Slot> {
        for slot in slots {
            let mut slot = Slot { child: ChildId(base.0 + slot.child.0), ..*slot };
            if let Symbol::Nonterminal(nonterminal) = slot.symbol {
                match self.marked.bnf.nonterminals[nonterminal] {
                    Nonterminal::Symbol(symbol) => {
                        let marker = self.marker(&place, slot, symbol);
                        place.prefix.extend(marker.map(added));
                    }
                    _ => slot = self.helper(&place, slot, nonterminal).map_or(slot, added),
                }
            }
            place.prefix.push(slot);
        }
        place.prefix
    }

    fn marker(&mut self, place: &Place, slot: Slot, symbol: SymbolId) -> Option<NonterminalId> {
        if !self.needs_marker(place, slot.child, symbol) {
            return None;
        }
        let Marked { bnf, markers, .. } = &mut self.marked;
        let Place { production, prefix, .. } = place.clone();
        Some(*self.added.entry((place.clone(), slot)).or_insert_with(|| {
            let head = bnf.nonterminals.push_and_get_key(Nonterminal::Group);
            bnf.rules.push(bnf::Rule::empty(head, production));
            markers.insert(head, Marker { production, prefix, child: slot.child, symbol });
            head
        }))
    }

    fn needs_marker(&self, place: &Place, child: ChildId, symbol: SymbolId) -> bool {
        let (program, storage) = (self.program, self.storage);
        let follows_marker = place.prefix.iter().any(|slot| self.marked.is_marker(slot.symbol));
        storage.inherited[symbol].iter().any(|&attribute| {
            let rule = program.inherited(place.production, child, attribute);
            let follows_element = match &program.grammar().rules[rule].target {
                Target::Thread(children, _) => place.is_later || children[0] != child,
                _ => false,
            };
            let source = storage.copied(program, place.production, child, attribute);
            let is_there =
                source.is_some_and(|it| storage.register[it] == storage.register[attribute]);
            follows_marker || follows_element || !is_there
        })
    }

    /// A copy of a list or a group, if it needs a marker at this place.
    fn helper(
        &mut self,
        place: &Place,
        slot: Slot,
        helper: NonterminalId,
    ) -> Option<NonterminalId> {
        if let Some(&copy) = self.added.get(&(place.clone(), slot)) {
            return Some(copy);
        }
        let nonterminals = &mut self.marked.bnf.nonterminals;
        let copy = nonterminals.push_and_get_key(nonterminals[helper]);
        let mut rules = Vec::new();
        for rule in self.rules_of[helper].clone() {
            let (mut inside, mut slots) = (place.clone(), &rule.slots[..]);
            if rule.role == Role::ListNext {
                inside.prefix.push(added(copy));
                (inside.is_later, slots) = (true, &slots[1..]);
            }
            let slots = self.extend(inside, slots, slot.child).split_off(place.prefix.len());
            rules.push(bnf::Rule { head: copy, slots, production: place.production, ..*rule });
        }
        if self.marked.bnf.nonterminals.last_key() == Some(copy) {
            self.marked.bnf.nonterminals.pop();
            return None;
        }
        self.marked.bnf.rules.extend(rules);
        self.added.insert((place.clone(), slot), copy);
        Some(copy)
    }
}

/// The children in the rules of an added nonterminal count from the production's start.
fn added(nonterminal: NonterminalId) -> Slot {
    Slot::new(Symbol::Nonterminal(nonterminal), ChildId(0))
}
