//! What the author says for the sake of syntax errors: `describe` and `mistake`.

use rustc_hash::FxHashMap;
use tinsel_syntax::spec::Mistake;

use super::Declarations;
use crate::findings::{Category, Findings};
use crate::sources::Sources;
use crate::syntax::Kind;
use crate::syntax::ast::{self, Node, Word};
use crate::{ChildId, ProductionId, Span, TokenId, catalogue};

impl Declarations {
    /// Run once the productions are declared.
    pub(super) fn declare_wording(&mut self, sources: &Sources, out: &mut Findings) {
        let mut described: FxHashMap<String, Span> = FxHashMap::default();
        for declaration in sources.all::<ast::DescribeDecl>() {
            let Some(words) = declaration.message().and_then(|it| it.text()) else { continue };
            for name in declaration.names() {
                match described.insert(name.to_string(), name.span()) {
                    Some(first) => out.duplicate("description of", &name, first),
                    None => self.describe(&name, words.value(), out),
                }
            }
        }
        for declaration in sources.all::<ast::MistakeDecl>() {
            self.declare_mistake(&declaration, out);
        }
    }

    fn describe(&mut self, name: &Word, words: String, out: &mut Findings) {
        if let Some(&symbol) = self.symbol_names.get(name.text()) {
            out.refer(name, Category::Nonterminal, self.grammar.symbols[symbol].span);
            self.grammar.syntax.wording.symbols.push((symbol, words));
        } else if name.kind() == Kind::String || self.tokens.named.contains_key(name.text()) {
            let token = self.existing_token(name, out);
            self.grammar.syntax.wording.tokens.extend(token.map(|token| (token, words)));
        } else {
            let children = self.labelled(name.text());
            if children.is_empty() {
                let known = || [self.symbol_candidates(), self.token_candidates()].concat();
                out.unknown("nonterminal, token or label", name, known);
            }
            let children = children.into_iter().map(|child| (child, words.clone()));
            self.grammar.syntax.wording.children.extend(children);
        }
    }

    /// The children of all productions that have this label.
    fn labelled(&self, label: &str) -> Vec<(ProductionId, ChildId)> {
        let of = |production| {
            self.children_named(production, label).into_iter().map(move |it| (production, it))
        };
        self.grammar.productions.keys().flat_map(of).collect()
    }

    fn declare_mistake(&mut self, declaration: &ast::MistakeDecl, out: &mut Findings) {
        let Some(written) = declaration.written() else { return };
        let meant = declaration.meant().and_then(|it| it.token());
        let message = declaration.message().and_then(|it| it.text());
        let text = written.value();
        if text.is_empty() || text.trim() != text {
            let why = "a mistake cannot be empty, or have blanks at its ends";
            out.report(catalogue::bad_item(
                written.span(),
                why,
                "quote just the tokens that people write",
            ));
        } else if meant.is_none() && message.is_none() && !self.is_broken(declaration.span()) {
            let remedy = "add what is meant, as in `for \"==\"`, or a message after a colon";
            out.report(catalogue::bad_item(
                declaration.span(),
                "nothing is said of this mistake",
                remedy,
            ));
        }
        let meant = meant.and_then(|word| self.existing_token(&word, out));
        let message = message.map(|it| it.value());
        self.grammar.syntax.wording.mistakes.push(Mistake { text, meant, message });
    }

    /// Unlike a production, these declarations make no token of a literal: that would change how
    /// valid texts are read.
    fn existing_token(&self, word: &Word, out: &mut Findings) -> Option<TokenId> {
        let named = self.tokens.named.get(word.text());
        if let Some(&(_, span)) = named {
            out.refer(word, Category::Token, span);
        }
        let token = match word.kind() {
            Kind::String => self.known_literal(&word.value()),
            _ => named.map(|&(token, _)| token),
        };
        if token.is_none() {
            out.unknown("token", word, || self.token_candidates());
        }
        token
    }
}
