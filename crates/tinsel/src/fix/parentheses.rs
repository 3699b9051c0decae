//! Where an expression needs parentheses to keep the shape of its tree.
//!
//! A grammar with a nonterminal for each level of binding has its parentheses in the tree. One with
//! `left` and `right` lines has not: `Times(Plus(a, b), c)` is a tree that no text parses to.

use tinsel_grammar::{ProductionId, SymbolId};
use tinsel_rules::{Term, TermPart};
use tinsel_syntax::spec::{Associativity, Item, Pattern, Precedence};

use super::productions::{self, fixed_text};
use crate::{Child, Language, Node};

/// How tightly an instance of a production binds.
#[derive(Clone, Copy)]
pub(super) struct Operator {
    production: ProductionId,
    precedence: Precedence,
}

/// Which operand of an operator an expression is.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    First(Operator),
    Last(Operator),
}

impl Operator {
    pub(super) fn of_node(node: Node<'_>) -> Option<Operator> {
        let tokens = node.children().into_iter().filter_map(Child::into_token);
        let texts = tokens.map(|it| it.text().to_owned());
        Operator::new(node.tree.language, productions::production(node), texts)
    }

    pub(super) fn of_term(language: &Language, term: &Term) -> Option<Operator> {
        let texts = term.parts.iter().filter_map(|(_, part)| match part {
            TermPart::Token(text) => text.as_text().as_deref().map(str::to_owned),
            _ => None,
        });
        Operator::new(language, term.production, texts)
    }

    /// A production has the precedence of its `prec`, or else of its last token that has one.
    fn new(
        language: &Language,
        production: ProductionId,
        tokens: impl DoubleEndedIterator<Item = String>,
    ) -> Option<Operator> {
        let spec = &language.grammar().syntax;
        let of_text = |text: String| {
            let is_text =
                |it: &str| it == text || spec.ignore_case && it.eq_ignore_ascii_case(&text);
            let mut tokens = spec.tokens.iter();
            tokens.find(|it| matches!(&it.pattern, Pattern::Literal(it) if is_text(it)))?.precedence
        };
        let declared = spec.productions[production].precedence;
        Some(Operator {
            production,
            precedence: declared.or_else(|| tokens.rev().find_map(of_text))?,
        })
    }

    /// The operand that the `index`-th of `count` parts is. Those between tokens need no care.
    pub(super) fn operand(self, index: usize, count: usize) -> Option<Operand> {
        match index {
            0 => Some(Operand::First(self)),
            _ => (index + 1 == count).then_some(Operand::Last(self)),
        }
    }

    /// Whether an operator next to it could take one of this one's operands for its own.
    pub(super) fn needs_parentheses(self, language: &Language, place: Operand) -> bool {
        let production = &language.grammar().syntax.productions[self.production];
        let (outer, harmless) = match place {
            Operand::First(outer) => (outer.precedence, Associativity::Left),
            Operand::Last(outer) => (outer.precedence, Associativity::Right),
        };
        let is_operand = |item| matches!(item, Some(&Item::Symbol(_, it)) if it == production.head);
        let level = self.precedence.level;
        (is_operand(production.items.first()) || is_operand(production.items.last()))
            && (level < outer.level || level == outer.level && outer.associativity != harmless)
    }

    /// Whether the grammar can put such an expression between `(` and `)`.
    pub(super) fn has_parentheses(self, language: &Language) -> bool {
        let productions = &language.grammar().syntax.productions;
        let head: SymbolId = productions[self.production].head;
        productions.iter().any(|production| match &production.items[..] {
            [open, Item::Symbol(_, inner), close] if *inner == head => {
                [open, close].map(|it| fixed_text(language, it)) == [Some("("), Some(")")]
            }
            _ => false,
        })
    }
}

impl Operand {
    pub(super) fn of_place(place: &Child<'_>) -> Option<Operand> {
        let (node, parent) = (place.clone().into_node()?, super::lines::parent(place)?);
        if node.definition().head != parent.definition().head {
            return None;
        }
        let (siblings, index) = productions::among_siblings(place)?;
        Operator::of_node(parent)?.operand(index, siblings.len())
    }
}
