//! What each element of the green tree is, for those who walk it by themselves.

use super::{ElementRef, Kind};
use crate::Parser;
use crate::bnf::Symbol;
use crate::spec::{ProductionId, TokenId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ElementClass {
    Root,
    Production(ProductionId),
    Token(TokenId),
    /// `None` if the grammar does not declare it.
    Trivia(Option<TokenId>),
    Invalid,
    Missing,
    Skipped,
    /// A list, a group, a segment of a list, or a leaf that holds a height.
    Auxiliary,
}

impl Parser {
    /// An element of another parser's tree gets some class, and never a panic.
    pub fn classify(&self, element: ElementRef<'_>) -> ElementClass {
        match Kind::of(element) {
            Kind::Token(token) if token == self.lexer.blank() => ElementClass::Trivia(None),
            Kind::Token(token) if token >= self.lexer.end() => ElementClass::Invalid,
            Kind::Token(token) if self.lexer.is_trivia(token) => ElementClass::Trivia(Some(token)),
            Kind::Token(token) => ElementClass::Token(token),
            Kind::Rule(rule) => match self.bnf.rules.get(rule) {
                Some(rule) if !self.bnf.is_helper(Symbol::Nonterminal(rule.head)) => {
                    ElementClass::Production(rule.production)
                }
                _ => ElementClass::Auxiliary,
            },
            Kind::Missing(_) => ElementClass::Missing,
            Kind::Skipped => ElementClass::Skipped,
            Kind::File => ElementClass::Root,
            _ => ElementClass::Auxiliary,
        }
    }
}
