//! Tokens, layout and precedence.

use rustc_hash::FxHashMap;
use tinsel_syntax::spec::{Associativity, Layout, Pattern, Precedence, Token};
use typed_index_collections::TiVec;

use super::Declarations;
use crate::findings::{Candidates, Category, Findings, candidates};
use crate::sources::Sources;
use crate::syntax::ast::{self, Node, Word};
use crate::syntax::{Kind, literal};
use crate::{Span, TokenId, catalogue};

#[derive(Default)]
pub(super) struct Tokens {
    pub(super) named: FxHashMap<String, (TokenId, Span)>,
    /// By [`Declarations::literal_key`].
    literals: FxHashMap<String, TokenId>,
    /// By name or by key. A literal that has only a precedence is no token.
    pub(super) precedences: FxHashMap<String, (Precedence, Span)>,
    /// Where the pattern of each is written.
    pub(super) patterns: TiVec<TokenId, Span>,
}

impl Declarations {
    pub(super) fn declare_tokens(&mut self, sources: &Sources, out: &mut Findings) {
        self.grammar.syntax.ignore_case = sources.all::<ast::IgnoreCaseDecl>().next().is_some();
        for declaration in sources.all::<ast::TokenDecl>() {
            self.declare_token(&declaration, out);
        }
        for word in sources.all::<ast::ReservedDecl>().flat_map(|it| it.words()) {
            self.literal(&word, out);
        }
        for declaration in sources.all::<ast::LayoutDecl>() {
            self.declare_layout(&declaration, out);
        }
        self.declare_dependent_tokens(sources, out);
        for (level, declaration) in sources.all::<ast::PrecedenceDecl>().enumerate() {
            self.declare_precedence(level as u16 + 1, &declaration, out);
        }
    }

    fn declare_token(&mut self, declaration: &ast::TokenDecl, out: &mut Findings) {
        let Some(name) = declaration.name() else { return };
        if let Some((_, first)) = self.tokens.named.get(name.text()) {
            return out.duplicate("token", &name, *first);
        }
        let is_broken = self.is_broken(declaration.span());
        let pattern = pattern(declaration).filter(|_| !is_broken).unwrap_or(Pattern::External);
        let span = declaration.opener().unwrap_or(name.clone()).span();
        if let Pattern::Literal(text) = &pattern {
            let key = self.literal_key(text);
            let token = *self.tokens.literals.entry(key).or_insert(self.tokens.patterns.next_key());
            if let Some(first) = self.tokens.patterns.get(token) {
                let why =
                    format!("`{}` already has this text", self.grammar.syntax.tokens[token].name);
                let mistake = catalogue::bad_token(span, why).label(*first, "here");
                out.report(
                    mistake.hint("use that token: the lexer cannot tell them apart".to_owned()),
                );
            }
        }
        let token = self.add_named_token(name.text(), name.span(), pattern);
        self.tokens.patterns[token] = span;
        self.grammar.syntax.tokens[token].skip =
            declaration.keywords().any(|it| it.text() == "skip");
        out.refer(&name, Category::Token, name.span());
    }

    pub(super) fn add_token(&mut self, name: String, span: Span, pattern: Pattern) -> TokenId {
        self.tokens.patterns.push(span);
        self.grammar.syntax.tokens.push_and_get_key(Token {
            name,
            pattern,
            skip: false,
            is_soft: false,
            precedence: None,
        })
    }

    pub(super) fn add_named_token(&mut self, name: &str, span: Span, pattern: Pattern) -> TokenId {
        let token = self.add_token(name.to_owned(), span, pattern);
        self.tokens.named.insert(name.to_owned(), (token, span));
        token
    }

    /// The same for all the spellings of one token, and never a name.
    fn literal_key(&self, text: &str) -> String {
        match self.grammar.syntax.ignore_case {
            true => format!("\"{}", text.to_lowercase()),
            false => format!("\"{text}"),
        }
    }

    pub(super) fn known_literal(&self, text: &str) -> Option<TokenId> {
        self.tokens.literals.get(&self.literal_key(text)).copied()
    }

    /// The token of a quoted literal, which its first use declares.
    pub(super) fn literal(&mut self, word: &Word, out: &mut Findings) -> TokenId {
        let text = word.value();
        let key = self.literal_key(&text);
        if let Some(token) = self.tokens.literals.get(&key) {
            return *token;
        }
        let name = literal::quote(&text);
        let pattern = if text.is_empty() {
            self.is_syntax_unsound = true;
            let mistake = catalogue::bad_token(word.span(), "a literal cannot be empty");
            out.report(mistake.hint("the empty right side is `empty`".to_owned()));
            Pattern::External
        } else {
            Pattern::Literal(text)
        };
        let token = self.add_token(name, word.span(), pattern);
        self.tokens.literals.insert(key, token);
        token
    }

    fn declare_layout(&mut self, declaration: &ast::LayoutDecl, out: &mut Findings) {
        let span = declaration.span();
        let brackets: Vec<TokenId> =
            declaration.brackets().map(|it| self.literal(&it, out)).collect();
        let brackets = brackets.chunks_exact(2).map(|pair| (pair[0], pair[1]));
        if let Some(layout) = &mut self.grammar.syntax.layout {
            return layout.brackets.extend(brackets);
        }
        let [newline, indent, dedent] = ["NEWLINE", "INDENT", "DEDENT"].map(|name| {
            if let Some((_, declared)) = self.tokens.named.get(name) {
                let mistake = catalogue::duplicate_name(*declared, "token", name);
                out.report(mistake.label(span, "`layout` declares it"));
            }
            self.add_named_token(name, span, Pattern::External)
        });
        self.grammar.syntax.layout =
            Some(Layout { newline, indent, dedent, brackets: brackets.collect() });
    }

    fn declare_precedence(
        &mut self,
        level: u16,
        declaration: &ast::PrecedenceDecl,
        out: &mut Findings,
    ) {
        let associativity = match declaration.keyword().as_ref().map(Word::text) {
            Some("left") => Associativity::Left,
            Some("right") => Associativity::Right,
            _ => Associativity::None,
        };
        self.is_syntax_unsound |= self.is_broken(declaration.span());
        for word in declaration.tokens() {
            let key = self.precedence_key(&word);
            if let Some((_, first)) = self.tokens.precedences.get(&key) {
                out.duplicate("precedence of", &word, *first);
                continue;
            }
            if word.kind() == Kind::Name {
                let token = self.tokens.named.get(word.text());
                out.refer(&word, Category::Token, token.map_or(word.span(), |(_, span)| *span));
            }
            self.tokens.precedences.insert(key, (Precedence { level, associativity }, word.span()));
        }
    }

    fn precedence_key(&self, word: &Word) -> String {
        match (word.kind(), self.tokens.named.get(word.text())) {
            (Kind::String, _) => self.literal_key(&word.value()),
            (_, Some((token, _))) => self.token_key(*token),
            _ => word.to_string(),
        }
    }

    fn token_key(&self, token: TokenId) -> String {
        match &self.grammar.syntax.tokens[token] {
            Token { pattern: Pattern::Literal(text), .. } => self.literal_key(text),
            Token { name, .. } => name.clone(),
        }
    }

    /// Run once the productions have declared their literals.
    pub(super) fn give_tokens_precedence(&mut self) {
        for token in self.grammar.syntax.tokens.keys() {
            let precedence = self.tokens.precedences.get(&self.token_key(token));
            self.grammar.syntax.tokens[token].precedence = precedence.map(|(it, _)| *it);
        }
    }

    /// What `prec word` stands for.
    pub(super) fn precedence(&mut self, word: &Word, out: &mut Findings) -> Option<Precedence> {
        if let Some((precedence, span)) = self.tokens.precedences.get(&self.precedence_key(word)) {
            if word.kind() == Kind::Name {
                out.refer(word, Category::Token, *span);
            }
            return Some(*precedence);
        }
        self.is_syntax_unsound = true;
        let names = self.tokens.precedences.keys().filter(|key| !key.starts_with('"'));
        let hint = names.clone().next().is_none() || word.kind() == Kind::String;
        let mistake = catalogue::unknown_name(word.span(), "precedence", word)
            .hint(hint.then(|| format!("list it in a line such as `left {word};`")));
        out.suggest(mistake, word, || candidates(Category::Token, names));
        None
    }

    pub(super) fn token_candidates(&self) -> Candidates {
        let visible =
            self.tokens.named.iter().filter(|(_, it)| !self.grammar.syntax.tokens[it.0].skip);
        candidates(Category::Token, visible.map(|(name, _)| name))
    }
}

fn pattern(declaration: &ast::TokenDecl) -> Option<Pattern> {
    // A heredoc gets its pattern once its opener is declared.
    let opener = declaration.opener().filter(|_| declaration.after().is_none())?;
    let regex = regex(&opener);
    let Some(link) = declaration.link() else {
        return Some(
            regex.map_or_else(
                || Pattern::Literal(opener.value()),
                |it| Pattern::Regex(it.to_owned()),
            ),
        );
    };
    let close = declaration.closer()?.value();
    Some(match link.text() {
        "nested" => Pattern::Nested { open: opener.value(), close },
        _ => Pattern::Until {
            open: regex.map_or_else(|| escape(&opener.value()), str::to_owned),
            close,
        },
    })
}

/// What stands between the slashes. `None` for a string.
pub(super) fn regex(word: &Word) -> Option<&str> {
    word.text().strip_prefix('/')?.strip_suffix('/')
}

/// The regex that matches just this text.
pub(super) fn escape(text: &str) -> String {
    text.chars().map(|c| format!("\\x{{{:x}}}", u32::from(c))).collect()
}
