//! The parsers behind `Expr.parse(text)`: the grammar's own, but starting from another nonterminal.
//!
//! Each has tables of its own. Further start states in the main table would slow the loading of the
//! grammar, and most documents never make a rule parse anything, so they are built when first used.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use tinsel_syntax::spec::{Item, Production, Spec};
use tinsel_syntax::{BuildError, Limits, Parser};
use typed_index_collections::TiVec;

use crate::declare::START;
use crate::{ChildId, Expr, Grammar, SymbolId};

#[derive(Debug, Default)]
pub struct Fragments {
    limits: Limits,
    parsers: TiVec<SymbolId, OnceLock<Result<Parser, Vec<BuildError>>>>,
}

impl Fragments {
    pub(crate) fn new(spec: &Spec, limits: &Limits) -> Fragments {
        Fragments {
            limits: *limits,
            parsers: spec.symbols.iter().map(|_| OnceLock::new()).collect(),
        }
    }

    /// The parser for texts of `symbol`. The root of its trees is of a production that the grammar does
    /// not have, whose first child is the symbol's node. All other productions keep their numbers.
    pub fn parser(&self, spec: &Spec, symbol: SymbolId) -> &Result<Parser, Vec<BuildError>> {
        self.parsers[symbol].get_or_init(|| {
            let build =
                |rest: Option<Item>| Parser::new(&starting_at(spec, symbol, rest), &self.limits);
            // Layout ends the last line of any text with a `NEWLINE`, which an expression does not take.
            // To allow it is a conflict if the symbol could take it too.
            let newline = spec.layout.as_ref().map(|it| Item::Token(ChildId(1), vec![it.newline]));
            match newline.map(|newline| build(Some(Item::Optional(Box::new(newline))))) {
                Some(Ok(parser)) => Ok(parser),
                _ => build(None),
            }
        })
    }
}

/// A parser starts from the first symbol. So the old start moves to the end, and the new one derives
/// `symbol` and then `rest`.
fn starting_at(spec: &Spec, symbol: SymbolId, rest: Option<Item>) -> Spec {
    let mut spec = spec.clone();
    let moved = spec.symbols.push_and_get_key(spec.symbols[START].clone());
    let items = [Item::Symbol(ChildId(0), symbol)].into_iter().chain(rest).collect();
    let start = spec.productions.push_and_get_key(Production::new(START, items));
    for (id, production) in spec.productions.iter_mut_enumerated() {
        if production.head == START && id != start {
            production.head = moved;
        }
        production.items.iter_mut().for_each(|item| replace_start(item, moved));
    }
    spec
}

fn replace_start(item: &mut Item, moved: SymbolId) {
    match item {
        Item::Symbol(_, symbol) if *symbol == START => *symbol = moved,
        Item::Choice(choices) => {
            choices.iter_mut().flatten().for_each(|it| replace_start(it, moved))
        }
        Item::Optional(item) => replace_start(item, moved),
        Item::Repeat(repeat) => replace_start(&mut repeat.item, moved),
        _ => {}
    }
}

/// What keeps a parser from being built for the nonterminals that only rules parse. The others are a part
/// of the main table, which has shown their conflicts.
pub(crate) fn errors(grammar: &Grammar) -> Vec<BuildError> {
    let mut parsed_by_rules = BTreeSet::new();
    let functions = grammar.functions.iter().filter_map(|it| it.body.as_ref());
    for body in grammar.rules.iter().map(|it| &it.body).chain(functions) {
        body.expr.walk(&mut |expr| {
            if let Expr::Parse(symbol, _) = expr {
                parsed_by_rules.insert(*symbol);
            }
        });
    }
    if parsed_by_rules.is_empty() {
        return Vec::new();
    }
    let in_documents = parsed_below_start(grammar);
    let mut errors = Vec::new();
    for symbol in parsed_by_rules.into_iter().filter(|it| !in_documents[*it]) {
        let Err(found) = grammar.fragments.parser(&grammar.syntax, symbol) else { continue };
        errors.extend(found.iter().cloned().map(|mut error| {
            if let BuildError::Conflict(conflict) = &mut error {
                // The production that starts the parser is not the author's.
                for party in [&mut conflict.reduce, &mut conflict.other] {
                    if grammar.productions.get(*party).is_none() {
                        *party = grammar.symbols[symbol].productions[0];
                    }
                }
            }
            error
        }));
    }
    errors
}

/// The symbols that the parser of documents can meet.
fn parsed_below_start(grammar: &Grammar) -> TiVec<SymbolId, bool> {
    let mut is_met: TiVec<_, _> = vec![false; grammar.symbols.len()].into();
    let mut pending = vec![START];
    while let Some(symbol) = pending.pop() {
        if std::mem::replace(&mut is_met[symbol], true) {
            continue;
        }
        let productions = grammar.symbols[symbol].productions.iter();
        for id in productions.filter(|it| !grammar.syntax.productions[**it].is_built) {
            let children = grammar.productions[*id].children.iter();
            pending.extend(children.filter(|it| it.built_by.is_none()).filter_map(|it| it.symbol));
        }
    }
    is_met
}
