//! The one symbol that a repair may insert beside those of the completion.

use smallvec::SmallVec;

use super::{Recovery, cost};
use crate::Parser;
use crate::bnf::{Rule, Symbol};
use crate::lr::{Action, StateId};
use crate::spec::TokenId;
use crate::tokens::Token;

impl<'a> Recovery<'a, '_> {
    /// Those that are worth a trial in `state` before the token `next`, each with what it costs
    /// beyond any insertion.
    pub(super) fn extras(
        &self,
        state: StateId,
        next: &Token,
    ) -> impl Iterator<Item = (Symbol, u32)> + use<'a> {
        let (parser, next, is_hinted) = (self.parser, *next, self.opener.is_some());
        let is_next = |token| matches!(parser.table.action(state, token), Action::Shift(_));
        let may_end_line = parser.layout.as_ref().is_some_and(|it| is_next(it.tokens.newline));
        let mut productions = rules(parser, state).map(|rule| rule.production);
        let first = productions.next();
        let is_one_production = productions.all(|it| Some(it) == first);
        let terminals = terminals(parser, &next);
        parser.table.states[state].transitions.iter().filter_map(move |&(symbol, target)| {
            if terminals.iter().all(|&it| parser.table.action(target, it) == Action::Error)
                || parser.table.action_on(state, symbol) != Action::Shift(target)
            {
                return None;
            }
            let mut lists = rules(parser, target).map(|rule| &parser.lists[rule.head]);
            let goes_on = || parser.table.states[target].kernel.iter().all(|item| item.dot > 1);
            let cost = match (lists.find(|list| list.is_separator(symbol)), symbol) {
                // Where a line could end, it is no habit to put two things in one.
                (Some(_), _) if may_end_line => cost::INVENTION,
                (Some(list), _) if list.is_main_separator(symbol) => 0,
                (Some(_), _) => cost::DETOUR,
                _ if is_hinted || parser.indents(symbol) != 0 => return None,
                (_, Symbol::Token(_)) if is_one_production && goes_on() => 0,
                (_, Symbol::Token(_)) => cost::INVENTION,
                _ if parser.bnf.is_helper(symbol) || parser.table.grammar.is_nullable(symbol) => {
                    return None;
                }
                // At the end, this could make the root a missing symbol.
                _ if state == StateId::START && next.id == parser.lexer.end() => return None,
                (_, Symbol::Nonterminal(_)) => cost::DETOUR,
            };
            Some((symbol, cost))
        })
    }
}

/// Those that are begun in `state`.
fn rules(parser: &Parser, state: StateId) -> impl Iterator<Item = &Rule> {
    parser.table.states[state].kernel.iter().filter_map(|item| parser.bnf.rules.get(item.rule))
}

/// That of `next`, and those that may be read in its place.
fn terminals(parser: &Parser, next: &Token) -> SmallVec<[TokenId; 6]> {
    let layout = parser.layout.as_ref().filter(|_| next.indent.is_some());
    let virtuals =
        layout.into_iter().flat_map(|it| [it.tokens.newline, it.tokens.indent, it.tokens.dedent]);
    let others = parser
        .lexer
        .name_for(next.id)
        .into_iter()
        .chain(parser.implied.as_ref().map(|it| it.token));
    std::iter::once(next.id).chain(others).chain(virtuals).collect()
}
