//! Keywords that a grammar also takes as names, by listing them: `Word = ID | "message";`.
//!
//! `Type = ID | "int";` looks the same, and there `int` is no name. So a literal counts only if it
//! is a keyword somewhere else as well, which is the one reason to list it. A keyword that is
//! declared `soft` needs none of this, since the parser gives it the name's own kind.

use rustc_hash::{FxHashMap, FxHashSet};
use tinsel_grammar::{ChildId, ProductionId, SymbolId, TokenId};
use tinsel_syntax::spec::{Item, Spec};

use crate::fix::all_items;
use crate::{Language, Token};

/// A child of a production, which is one of some tokens.
type Slot = (ProductionId, ChildId);

#[derive(Default)]
pub(crate) struct SoftKeywords {
    /// Each with the token for names that it can stand for.
    names: FxHashMap<TokenId, TokenId>,
    /// Where they do.
    slots: FxHashSet<Slot>,
}

impl SoftKeywords {
    pub(crate) fn of(language: &Language) -> SoftKeywords {
        let spec = &language.grammar().syntax;
        let slots = spec.productions.iter_enumerated().flat_map(|(id, production)| {
            all_items(&production.items).filter_map(move |item| match item {
                Item::Token(child, tokens) => Some(((id, *child), &tokens[..])),
                _ => None,
            })
        });
        let slots: Vec<_> = slots.collect();
        let of_slots = slots.iter().filter(|slot| slot.1.len() > 1).map(|slot| vec![*slot]);
        let of_symbols =
            spec.symbols.keys().filter_map(|it| single_tokens(spec, it, &mut Vec::new()));

        let mut found = SoftKeywords::default();
        for choice in of_slots.chain(of_symbols) {
            let tokens = || choice.iter().flat_map(|slot| slot.1);
            for keyword in tokens() {
                let name =
                    lookalike(language, *keyword).filter(|name| tokens().any(|it| it == name));
                found.names.extend(name.map(|name| (*keyword, name)));
                let own = choice.iter().filter(|slot| name.is_some() && slot.1.contains(keyword));
                found.slots.extend(own.map(|slot| slot.0));
            }
        }
        let elsewhere = slots.iter().filter(|slot| !found.slots.contains(&slot.0));
        let keywords: FxHashSet<_> = elsewhere.flat_map(|slot| slot.1).collect();
        found.names.retain(|keyword, _| keywords.contains(keyword));
        found
    }

    /// The token for names that a keyword can stand for.
    pub(super) fn name_of(&self, keyword: TokenId) -> Option<TokenId> {
        self.names.get(&keyword).copied()
    }
}

/// The slots of a nonterminal that is always just one token.
fn single_tokens<'a>(
    spec: &'a Spec,
    symbol: SymbolId,
    seen: &mut Vec<SymbolId>,
) -> Option<Vec<(Slot, &'a [TokenId])>> {
    (!seen.contains(&symbol)).then(|| seen.push(symbol))?;
    let mut slots = Vec::new();
    for (id, production) in spec.productions.iter_enumerated().filter(|it| it.1.head == symbol) {
        match &production.items[..] {
            [Item::Token(child, tokens)] => slots.push(((id, *child), &tokens[..])),
            [Item::Symbol(_, inner)] => slots.extend(single_tokens(spec, *inner, seen)?),
            _ => return None,
        }
    }
    Some(slots)
}

/// The token that a keyword would be if it were not one, as told by a word one letter longer.
fn lookalike(language: &Language, keyword: TokenId) -> Option<TokenId> {
    let text = super::literal_of(language, keyword)?;
    let letter = text.chars().rfind(|it| it.is_alphabetic())?;
    let token = super::token_of(language, &format!("{text}{letter}"))?;
    super::literal_of(language, token).is_none().then_some(token)
}

/// The kind of a token with this text, where a name may stand.
pub(super) fn kind_as_name(language: &Language, text: &str) -> Option<TokenId> {
    let token = super::token_of(language, text)?;
    Some(language.soft_keywords().name_of(token).unwrap_or(token))
}

/// Whether a token's text is the user's choice: it is no literal, or one that stands as a name.
pub(super) fn is_name(token: &Token<'_>) -> bool {
    let parent = token.parent();
    let (language, soft) = (parent.tree.language, parent.tree.language.soft_keywords());
    let slot = || (parent.tree.read(|tree| tree.production(parent.node)), token.child);
    super::literal_of(language, token.kind).is_none()
        || soft.names.contains_key(&token.kind) && soft.slots.contains(&slot())
}
