//! Rules by which VS Code indents, from the literals that stand around blocks.
//!
//! A *block* is a list of statements or declarations: a repetition of a nonterminal with no
//! separator or with `;`, or a nonterminal that begins with such a list. In `"while" Test "do" Block
//! "end"`, a line that ends in `do` indents the next, and one that starts with `end` moves back.
//! Brackets need no rule, since the editor indents between them by itself.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use tinsel_syntax::spec::{Item, Pattern, Production, Spec, SymbolId, TokenId};

use super::oniguruma::literal;

/// How many nonterminals deep to look for the literal before or after a block.
const DEPTH: usize = 2;

/// The key of the language configuration, and its value.
pub(super) fn derive(spec: &Spec, line_comment: Option<&str>) -> Option<(&'static str, Value)> {
    let grammar = Blocks(spec);
    let (mut openers, mut closers) = (BTreeSet::new(), BTreeSet::new());
    for production in &spec.productions {
        grammar.visit(&production.items, &[], &[], &mut |item, before, after| {
            if grammar.is_block(item, DEPTH) {
                openers.extend(grammar.openers(production, before));
                closers.extend(grammar.closers(production, after, DEPTH));
            }
        });
    }
    let flags = if spec.ignore_case { "i" } else { "" };
    let any = |patterns: BTreeSet<String>| Vec::from_iter(patterns).join("|");
    if openers.is_empty() {
        return None;
    }
    let (not_comment, comment) = match line_comment.map(literal) {
        Some(marker) => (format!("(?:(?!{marker}).)*"), format!("(?:{marker}.*)?")),
        None => (".*".to_owned(), String::new()),
    };
    let pattern = format!(r"^{not_comment}(?:{})\s*{comment}$", any(openers));
    let increase = json!({ "pattern": pattern, "flags": flags });
    if spec.layout.is_some() || closers.is_empty() {
        // Nothing in the text ends a block, so rules that move lines back could only do harm.
        let rule = json!({ "beforeText": increase, "action": { "indent": "indent" } });
        return Some(("onEnterRules", json!([rule])));
    }
    let decrease = json!({ "pattern": format!(r"^\s*(?:{})", any(closers)), "flags": flags });
    let rules = json!({ "increaseIndentPattern": increase, "decreaseIndentPattern": decrease });
    Some(("indentationRules", rules))
}

#[derive(Clone, Copy)]
struct Blocks<'a>(&'a Spec);

/// Gets an item, or the production that it is in, with the items before and after it.
type Visitor<'v, 'a, T> = dyn FnMut(&'a T, &[&'a Item], &[&'a Item]) + 'v;

impl<'a> Blocks<'a> {
    /// Visits the items at all depths. `before` and `after` are what stands around all of them.
    fn visit(
        self,
        items: &'a [Item],
        before: &[&'a Item],
        after: &[&'a Item],
        visitor: &mut Visitor<'_, 'a, Item>,
    ) {
        for (at, item) in items.iter().enumerate() {
            let before = Vec::from_iter(before.iter().copied().chain(&items[..at]));
            let mut after = Vec::from_iter(items[at + 1..].iter().chain(after.iter().copied()));
            visitor(item, &before, &after);
            match item {
                Item::Choice(choices) => {
                    choices.iter().for_each(|it| self.visit(it, &before, &after, visitor));
                }
                Item::Optional(inner) => {
                    self.visit(std::slice::from_ref(inner), &before, &after, visitor)
                }
                Item::Repeat(repeat) => {
                    // Both a separator and what follows the list can come after an element.
                    let element = std::slice::from_ref(&repeat.item);
                    self.visit(element, &before, &after, visitor);
                    if let Some(separator) = &repeat.separator {
                        after = vec![separator];
                        self.visit(element, &before, &after, visitor);
                    }
                }
                _ => {}
            }
        }
    }

    fn is_block(self, item: &Item, depth: usize) -> bool {
        let is_layout = |token| self.0.layout.as_ref().is_some_and(|it| it.newline == token);
        match item {
            _ if self.0.layout.is_some() && matches!(item, Item::Token(..) | Item::Repeat(_)) => {
                matches!(item, Item::Token(_, tokens) if tokens.iter().copied().any(is_layout))
            }
            Item::Repeat(repeat) => {
                let separators = repeat.separator.iter().flat_map(|it| self.literals(it));
                matches!(repeat.item, Item::Symbol(..))
                    && separators.into_iter().all(|it| it == ";")
            }
            Item::Symbol(_, symbol) if depth > 0 => self.productions(*symbol).any(|production| {
                production.items.first().is_some_and(|first| self.is_block(first, depth - 1))
            }),
            _ => false,
        }
    }

    /// Patterns for the end of a line after which the block begins.
    fn openers(self, production: &'a Production, before: &[&'a Item]) -> Vec<String> {
        let Some(last) = before.iter().rfind(|it| !matches!(it, Item::Optional(_))) else {
            return Vec::new();
        };
        let texts = self.literals(last);
        if self.0.layout.is_some() {
            // Any statement ends in a line break, and only a colon or the like announces a block.
            return texts
                .into_iter()
                .filter(|it| [":", "=", "->"].contains(it))
                .map(word)
                .collect();
        }
        if texts == [")"] {
            // A call ends so too. A function's head is told by its keyword, which may stand above.
            let mut keywords = Vec::from_iter(before.iter().flat_map(|it| self.keywords(it)));
            if keywords.is_empty() {
                self.uses(production.head, &mut |_, before, _| {
                    keywords.extend(before.iter().rev().flat_map(|it| self.keywords(it)).take(1));
                });
            }
            return keywords.into_iter().map(|keyword| format!(r"{keyword}.*\)")).collect();
        }
        self.keywords(last)
    }

    /// Patterns for the start of a line that ends the block.
    fn closers(self, production: &'a Production, after: &[&'a Item], depth: usize) -> Vec<String> {
        let mut found = Vec::new();
        for item in after {
            match item {
                Item::Optional(inner) => found.extend(self.keywords(inner)),
                _ => return [found, self.keywords(item)].concat(),
            }
        }
        // The block ends its production, as a branch of an `if` may, so its closer stands above.
        let starts_with_block = production.items.first().is_some_and(|it| self.is_block(it, 0));
        if depth > 1 && !starts_with_block {
            self.uses(production.head, &mut |user, _, after| {
                found.extend(self.closers(user, after, depth - 1));
            });
        }
        found
    }

    /// Visits each place where a nonterminal stands on a right side.
    fn uses(self, symbol: SymbolId, visitor: &mut Visitor<'_, 'a, Production>) {
        for user in &self.0.productions {
            self.visit(&user.items, &[], &[], &mut |item, before, after| {
                if matches!(item, Item::Symbol(_, it) if *it == symbol) {
                    visitor(user, before, after);
                }
            });
        }
    }

    fn productions(self, symbol: SymbolId) -> impl Iterator<Item = &'a Production> {
        self.0.productions.iter().filter(move |production| production.head == symbol)
    }

    /// Patterns for the words among the literals that an item begins with.
    fn keywords(self, item: &Item) -> Vec<String> {
        let words = self.literals(item).into_iter().filter(|it| it.contains(char::is_alphabetic));
        words.map(word).collect()
    }

    /// The literals that an item begins with.
    fn literals(self, item: &Item) -> Vec<&'a str> {
        let text = |&token: &TokenId| match &self.0.tokens[token].pattern {
            Pattern::Literal(text) => Some(text.as_str()),
            _ => None,
        };
        match item {
            Item::Token(_, tokens) => tokens.iter().filter_map(text).collect(),
            Item::Choice(choices) => choices
                .iter()
                .filter_map(|it| it.first())
                .flat_map(|it| self.literals(it))
                .collect(),
            _ => Vec::new(),
        }
    }
}

/// Matches a literal, but not inside a longer word.
fn word(text: &str) -> String {
    let boundary = |at_word: bool| if at_word { r"\b" } else { "" };
    let is_word = |it: char| it.is_ascii_alphanumeric();
    format!(
        "{}{}{}",
        boundary(text.starts_with(is_word)),
        literal(text),
        boundary(text.ends_with(is_word))
    )
}
