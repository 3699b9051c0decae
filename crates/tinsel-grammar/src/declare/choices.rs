//! What lets the parser choose by more than its state and the next token: `soft`, `implied`,
//! heredocs, `fork` and `prefer`, and the marks `nospace`, `nobreak` and `not`.

use tinsel_syntax::spec::{Gap, Implied, Item, Mark, Pattern};

use super::Declarations;
use super::tokens::{escape, regex};
use crate::findings::{Category, Findings, Meaning, candidates};
use crate::sources::Sources;
use crate::syntax::ast::{self, Node, Word};
use crate::{ProductionId, TokenId, catalogue};

impl Declarations {
    /// Run once all the other named tokens are declared.
    pub(super) fn declare_dependent_tokens(&mut self, sources: &Sources, out: &mut Findings) {
        for declaration in sources.all::<ast::ImpliedDecl>() {
            self.declare_implied(&declaration, out);
        }
        for declaration in sources.all::<ast::TokenDecl>() {
            self.declare_heredoc(&declaration, out);
        }
        for declaration in sources.all::<ast::SoftDecl>() {
            self.is_syntax_unsound |= self.is_broken(declaration.span());
            for word in declaration.tokens() {
                let Some(token) = self.lexed_token(&word, "be soft", out) else { continue };
                self.grammar.syntax.tokens[token].is_soft = true;
            }
        }
    }

    fn declare_implied(&mut self, declaration: &ast::ImpliedDecl, out: &mut Findings) {
        let Some(name) = declaration.name() else { return };
        if let Some((_, first)) = self.tokens.named.get(name.text()) {
            return out.duplicate("token", &name, *first);
        }
        let token = self.add_named_token(name.text(), name.span(), Pattern::External);
        out.refer(&name, Category::Token, name.span());
        if let Some(first) = &self.grammar.syntax.implied {
            let mistake = catalogue::bad_token(name.span(), "a grammar has one implied token")
                .label(self.tokens.patterns[first.token], "the other is here");
            return out.report(mistake.hint("use that one".to_owned()));
        }
        let mut tokens = |words: Vec<Word>| -> Vec<TokenId> {
            words.iter().filter_map(|it| self.lexed_token(it, "imply another", out)).collect()
        };
        let after = tokens(declaration.after().iter().flat_map(ast::After::tokens).collect());
        let before = tokens(declaration.before().iter().flat_map(ast::Before::tokens).collect());
        self.grammar.syntax.implied = Some(Implied { token, after, before });
    }

    fn declare_heredoc(&mut self, declaration: &ast::TokenDecl, out: &mut Findings) -> Option<()> {
        let word = declaration.after()?.tokens().next()?;
        let &(body, _) = self.tokens.named.get(declaration.name()?.text())?;
        let last_line = declaration.opener()?;
        let opener = self.lexed_token(&word, "open a heredoc", out)?;
        let is_taken = |token: &tinsel_syntax::spec::Token| matches!(token.pattern, Pattern::Heredoc { opener: other, .. } if other == opener);
        if let Some(other) = self.grammar.syntax.tokens.position(is_taken) {
            let mistake =
                catalogue::bad_token(word.span(), format!("`{word}` opens another heredoc"))
                    .label(self.tokens.patterns[other], "this one");
            out.report(mistake.hint("give each kind of heredoc its own opener".to_owned()));
        }
        let close =
            regex(&last_line).map_or_else(|| escape_template(&last_line.value()), str::to_owned);
        self.grammar.syntax.tokens[body].pattern = Pattern::Heredoc { opener, close };
        Some(())
    }

    /// The token of `word`, if it has a pattern, which it needs in order to do `what`.
    fn lexed_token(&mut self, word: &Word, what: &str, out: &mut Findings) -> Option<TokenId> {
        if word.kind() == crate::syntax::Kind::Name && !self.tokens.named.contains_key(word.text())
        {
            self.is_syntax_unsound = true;
            out.unknown("token", word, || self.token_candidates());
            return None;
        }
        let token = self.token(word, out);
        let syntax = &self.grammar.syntax;
        if self.is_virtual(token) || matches!(syntax.tokens[token].pattern, Pattern::Heredoc { .. })
        {
            let why = format!("`{word}` has no pattern of its own, so it cannot {what}");
            out.report(catalogue::bad_token(word.span(), why).hint("leave it out here".to_owned()));
            return None;
        }
        Some(token)
    }

    /// Whether `layout` or `implied` makes `token`.
    pub(super) fn is_virtual(&self, token: TokenId) -> bool {
        let syntax = &self.grammar.syntax;
        let layout = syntax.layout.iter().flat_map(|it| [it.newline, it.indent, it.dedent]);
        layout.chain(syntax.implied.as_ref().map(|it| it.token)).any(|it| it == token)
    }

    /// Run once the productions are declared.
    pub(super) fn declare_forks(&mut self, sources: &Sources, out: &mut Findings) {
        for declaration in sources.all::<ast::ForkDecl>() {
            self.is_syntax_unsound |= self.is_broken(declaration.span());
            for name in declaration.names() {
                for production in self.named_productions(&name, out) {
                    self.grammar.syntax.productions[production].forks = true;
                }
            }
        }
        let preferred = sources.all::<ast::PreferDecl>().flat_map(|it| it.names());
        for (rank, name) in (0..=u16::MAX).zip(preferred) {
            for production in self.named_productions(&name, out) {
                self.grammar.syntax.productions[production].rank.get_or_insert(rank);
            }
        }
    }

    /// Those of a nonterminal, or the one that has this name.
    fn named_productions(&mut self, name: &Word, out: &mut Findings) -> Vec<ProductionId> {
        if let Some(&symbol) = self.symbol_names.get(name.text()) {
            out.refer(name, Category::Nonterminal, self.grammar.symbols[symbol].span);
            return self.productions_of(&[symbol]);
        }
        if let Some(&(production, span)) = self.production_names.get(name.text()) {
            out.refer(name, Category::Production, span);
            return vec![production];
        }
        self.is_syntax_unsound = true;
        out.unknown("nonterminal or production", name, || {
            let productions = candidates(Category::Production, self.production_names.keys());
            [self.symbol_candidates(), productions].concat()
        });
        Vec::new()
    }

    /// The word of the mark that `item` is. The grammar's own symbols go first.
    pub(super) fn mark_word(&self, item: &ast::Item) -> Option<Word> {
        item.symbol().filter(|word| {
            matches!(word.text(), "nospace" | "nobreak" | "not")
                && !self.symbol_names.contains_key(word.text())
                && !self.tokens.named.contains_key(word.text())
        })
    }

    /// The mark of `item`, whose `word` it is, and how many of the items in `rest` belong to it.
    pub(super) fn mark(
        &mut self,
        (item, word): (&ast::Item, &Word),
        rest: &[ast::Item],
        out: &mut Findings,
    ) -> (Option<Item>, usize) {
        out.mention(word, Category::Keyword, Meaning::Predefined);
        if item.label().is_some() || item.suffix().is_some() {
            self.is_syntax_unsound = true;
            let why = format!("`{word}` is a condition, and no child");
            out.report(catalogue::bad_item(item.span(), why, "write it with no label or suffix"));
        }
        match word.text() {
            "nospace" => return (Some(Item::Mark(Mark::Within(Gap::None))), 0),
            "nobreak" => return (Some(Item::Mark(Mark::Within(Gap::Space))), 0),
            _ => {}
        }
        let is_bare = |item: &&ast::Item| item.suffix().is_none();
        let words = rest.first().filter(is_bare).filter(|it| it.label().is_none()).and_then(|it| {
            let single = || it.symbol().filter(|it| !self.symbol_names.contains_key(it.text()));
            it.group().map_or_else(|| Some(vec![single()?]), |group| self.token_choice(&group))
        });
        let symbol = rest.get(1).filter(is_bare).and_then(ast::Item::symbol);
        let Some(words) =
            words.filter(|_| symbol.is_some_and(|it| self.symbol_names.contains_key(it.text())))
        else {
            self.is_syntax_unsound = true;
            let why = "`not` takes a token or a choice of tokens, and then one nonterminal";
            out.report(catalogue::bad_item(
                item.span(),
                why,
                "write `not (\"{\" | \"class\") Expr`",
            ));
            return (None, 0);
        };
        let tokens = words.iter().map(|word| self.token(word, out)).collect();
        (Some(Item::Mark(Mark::Not(tokens))), 1)
    }
}

/// The regex that matches just `template`, but for each `$1` in it.
fn escape_template(template: &str) -> String {
    let mut pieces = template.split('$');
    let first = escape(pieces.next().unwrap_or_default());
    pieces.fold(first, |done, piece| match piece.split_at_checked(1) {
        Some((digit, rest)) if digit.as_bytes()[0].is_ascii_digit() => {
            format!("{done}${digit}{}", escape(rest))
        }
        _ => done + &escape(&format!("${piece}")),
    })
}
