//! Finds the nonterminals that no text can use, and those that give a text endlessly many trees.

use tinsel_syntax::spec::{Item, Spec};
use typed_index_collections::{TiSlice, TiVec};

use super::{Declarations, START};
use crate::findings::Findings;
use crate::{SymbolId, catalogue, graph};

type SymbolSet = TiSlice<SymbolId, bool>;

impl Declarations {
    pub(super) fn check_usefulness(&mut self, out: &mut Findings) {
        if self.is_syntax_unsound || self.grammar.symbols.is_empty() {
            self.is_syntax_unsound = true;
            return;
        }
        self.check_reachable(out);
        let unparsable = self.check_parsable(out);
        let looping = self.check_self_derivation(out);
        let unproductive = self.check_productive(&looping, out);
        self.is_syntax_unsound = !looping.is_empty() || unproductive || unparsable;
    }

    /// Whether only rules make the symbol's nodes.
    pub(crate) fn is_only_built(&self, symbol: SymbolId) -> bool {
        let productions = &self.grammar.symbols[symbol].productions;
        productions.iter().all(|it| self.grammar.syntax.productions[*it].is_built)
    }

    /// Reports where a text would have to hold a symbol that only rules make.
    fn check_parsable(&self, out: &mut Findings) -> bool {
        let grammar = &self.grammar;
        let parsed =
            grammar.productions.keys().filter(|it| !grammar.syntax.productions[*it].is_built);
        let children = parsed.flat_map(|it| {
            grammar.productions[it].children.iter().zip(&self.productions[it].children)
        });
        let uses = children
            .filter(|(_, info)| info.source.is_none())
            .filter_map(|(child, _)| Some((child.symbol?, child.span)));
        let start = (START, self.grammar.symbols[START].span);
        let mut is_any = false;
        for (symbol, span) in uses.chain([start]).filter(|(it, _)| self.is_only_built(*it)) {
            let name = self.symbol_name(symbol);
            let why = format!("no text can hold a `{name}`, whose productions are all `built`");
            out.report(catalogue::bad_item(span, why, "give it one that is not"));
            is_any = true;
        }
        is_any
    }

    /// For each symbol, those that are children in its productions, built ones included.
    pub(crate) fn symbol_graph(&self) -> Vec<Vec<usize>> {
        let mut successors = vec![Vec::new(); self.grammar.symbols.len()];
        for production in &self.grammar.productions {
            let symbols = production.children.iter().filter_map(|child| child.symbol);
            successors[usize::from(production.head)].extend(symbols.map(usize::from));
        }
        successors
    }

    /// Warns only of the top of each unreachable part.
    fn check_reachable(&self, out: &mut Findings) {
        let successors = self.symbol_graph();
        let mut is_covered = vec![false; successors.len()];
        for (index, symbol) in self.grammar.symbols.iter().enumerate() {
            if is_covered[index] {
                continue;
            }
            graph::reach(&successors, [index]).order.iter().for_each(|it| is_covered[*it] = true);
            if index != usize::from(START) {
                out.report(catalogue::unreachable_symbol(
                    symbol.span,
                    &symbol.name,
                    self.symbol_name(START),
                ));
            }
        }
    }

    fn check_self_derivation(&self, out: &mut Findings) -> Vec<usize> {
        let spec = &self.grammar.syntax;
        let nullable = least_set(spec, Tokens::Barred);
        let mut successors = vec![Vec::new(); spec.symbols.len()];
        for production in spec.productions.iter().filter(|it| !it.is_built) {
            sole_symbols(
                &production.items,
                &nullable,
                &mut successors[usize::from(production.head)],
            );
        }
        let cycles = graph::cycles(&successors);
        for cycle in &cycles {
            let symbol = &self.grammar.symbols.raw[cycle[0]];
            let path = graph::show_cycle(cycle, |it| &self.grammar.symbols.raw[it].name);
            out.report(catalogue::self_derivation(symbol.span, &symbol.name, path));
        }
        cycles.concat()
    }

    /// Each unproductive symbol needs another, so the causes are the cycles among them.
    fn check_productive(&self, reported: &[usize], out: &mut Findings) -> bool {
        let productive = least_set(&self.grammar.syntax, Tokens::Allowed);
        let productive: Vec<_> =
            productive.iter_enumerated().map(|(id, it)| *it || self.is_only_built(id)).collect();
        let mut successors = self.symbol_graph();
        successors.iter_mut().for_each(|next| next.retain(|symbol| !productive[*symbol]));
        for cycle in graph::cycles(&successors) {
            if !cycle.iter().any(|symbol| reported.contains(symbol)) {
                let symbol = &self.grammar.symbols.raw[cycle[0]];
                out.report(catalogue::unproductive_symbol(symbol.span, &symbol.name));
            }
        }
        productive.contains(&false)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Tokens {
    Allowed,
    Barred,
}

/// The symbols that derive some text, or without tokens the empty one.
fn least_set(spec: &Spec, tokens: Tokens) -> TiVec<SymbolId, bool> {
    let mut set: TiVec<SymbolId, bool> = vec![false; spec.symbols.len()].into();
    let mut grew = true;
    while std::mem::take(&mut grew) {
        // Both ways, for grammars written from the top down and from the bottom up.
        let both_ways = spec.productions.iter().rev().chain(&spec.productions);
        for production in both_ways.filter(|it| !it.is_built) {
            if !set[production.head] && production.items.iter().all(|it| derives(it, &set, tokens))
            {
                set[production.head] = true;
                grew = true;
            }
        }
    }
    set
}

fn derives(item: &Item, set: &SymbolSet, tokens: Tokens) -> bool {
    match item {
        Item::Token(..) => tokens == Tokens::Allowed,
        Item::Symbol(_, symbol) => set[*symbol],
        Item::Choice(choices) => {
            choices.iter().any(|all| all.iter().all(|it| derives(it, set, tokens)))
        }
        Item::Optional(_) | Item::Mark(_) => true,
        Item::Repeat(repeat) => !repeat.at_least_one || derives(&repeat.item, set, tokens),
    }
}

/// Adds the symbols that can be all that the items derive.
fn sole_symbols(items: &[Item], nullable: &SymbolSet, found: &mut Vec<usize>) {
    let mut needed = items.iter().filter(|item| !derives(item, nullable, Tokens::Barred));
    let candidates = match (needed.next(), needed.next()) {
        (None, _) => items,
        (Some(only), None) => std::slice::from_ref(only),
        _ => return,
    };
    for item in candidates {
        match item {
            Item::Token(..) | Item::Mark(_) => {}
            Item::Symbol(_, symbol) => found.push(usize::from(*symbol)),
            Item::Choice(choices) => {
                choices.iter().for_each(|it| sole_symbols(it, nullable, found))
            }
            Item::Optional(item) => sole_symbols(std::slice::from_ref(item), nullable, found),
            Item::Repeat(repeat) => {
                sole_symbols(std::slice::from_ref(&repeat.item), nullable, found)
            }
        }
    }
}
