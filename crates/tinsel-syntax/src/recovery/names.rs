//! What messages call the symbols of a grammar, and the parts that its literals play.
//!
//! The reader of a message has never seen the grammar. So a symbol that its author has not described
//! gets a name made of plain words: `IfStmt` is "an if statement", and `ID` is "a name".

use rustc_hash::FxHashMap;
use typed_index_collections::TiVec;

use crate::bnf::{Bnf, Nonterminal, NonterminalId, Role, Rule, Symbol};
use crate::lr::{Analysis, BitSet};
use crate::spec::{ChildId, Mistake, MistakeId, Pattern, ProductionId, Spec, SymbolId, TokenId};

pub(super) const OPERATOR: &str = "an operator";

/// The short forms that grammars commonly use.
const ABBREVIATIONS: &[(&[&str], &str)] = &[
    (&["e", "exp", "expr"], "expression"),
    (&["stat", "stm", "stmt"], "statement"),
    (&["id", "ident", "identifier"], "name"),
    (&["decl"], "declaration"),
    (&["def"], "definition"),
    (&["fn", "fun", "func"], "function"),
    (&["arg"], "argument"),
    (&["param"], "parameter"),
    (&["var"], "variable"),
    (&["num"], "number"),
    (&["int"], "integer"),
    (&["str"], "string"),
    (&["char"], "character"),
    (&["lit"], "literal"),
    (&["op"], "operator"),
    (&["pat"], "pattern"),
    (&["ty"], "type"),
];

#[derive(Debug)]
pub(crate) struct Names {
    tokens: TiVec<TokenId, String>,
    /// As something that is expected.
    nonterminals: TiVec<NonterminalId, String>,
    symbols: TiVec<SymbolId, String>,
    children: FxHashMap<(ProductionId, ChildId), String>,
    literals: TiVec<TokenId, Option<String>>,
    pub(super) lowercase_literals: Vec<(TokenId, String)>,
    pub(super) mistakes: TiVec<MistakeId, Mistake>,
    ignores_case: bool,
    /// The tokens that stand between two operands.
    operators: BitSet,
    /// The tokens that some production begins with.
    beginners: BitSet,
    /// The brackets and keywords that end a production which holds another token before them.
    closers: BitSet,
}

impl Names {
    pub(crate) fn new(spec: &Spec, bnf: &Bnf, grammar: &Analysis) -> Names {
        let literals: TiVec<TokenId, _> = (spec.tokens.iter())
            .map(|token| match &token.pattern {
                Pattern::Literal(text) => Some(text.clone()),
                _ => None,
            })
            .collect();
        let lowercase =
            |(id, text): (_, &Option<String>)| Some((id, text.as_ref()?.to_lowercase()));
        let mut names = Names {
            tokens: spec.tokens.keys().map(|token| token_name(spec, token)).collect(),
            nonterminals: TiVec::new(),
            symbols: spec.symbols.keys().map(|symbol| symbol_name(spec, symbol)).collect(),
            children: spec.wording.children.iter().cloned().collect(),
            lowercase_literals: literals.iter_enumerated().filter_map(lowercase).collect(),
            literals,
            mistakes: spec.wording.mistakes.clone(),
            ignores_case: spec.ignore_case,
            operators: BitSet::default(),
            beginners: BitSet::default(),
            closers: BitSet::default(),
        };
        bnf.rules.iter().for_each(|rule| names.add_parts(rule));
        let nonterminals = bnf.nonterminals.keys();
        names.nonterminals =
            nonterminals.map(|it| names.name_for(it, spec, bnf, grammar)).collect();
        names
    }

    fn add_parts(&mut self, rule: &Rule) {
        let symbols: Vec<Symbol> = rule.symbols().collect();
        if let [Symbol::Token(first), ..] = symbols[..]
            && rule.role == Role::Production
        {
            self.beginners.insert(first.into());
        }
        if let [left @ Symbol::Nonterminal(_), Symbol::Token(token), right @ Symbol::Nonterminal(_)] =
            symbols[..]
            && rule.role == Role::Production
            && [left, right].contains(&Symbol::Nonterminal(rule.head))
            && !matches!(self.literal(token), Some("." | "," | ";") | None)
        {
            self.operators.insert(token.into());
        }
        if let [inner @ .., Symbol::Token(last)] = &symbols[..]
            && inner.iter().any(|symbol| matches!(symbol, Symbol::Token(_)))
            && inner.iter().any(|symbol| matches!(symbol, Symbol::Nonterminal(_)))
            && self.literal(*last).is_some_and(|it| is_word(it) || opening_bracket(it).is_some())
        {
            self.closers.insert((*last).into());
        }
    }

    /// One that nobody has described, and whose productions all begin alike, is known by that
    /// beginning: what a `Branch = Expr "then" Block` lacks first is an expression.
    fn name_for(
        &self,
        mut head: NonterminalId,
        spec: &Spec,
        bnf: &Bnf,
        grammar: &Analysis,
    ) -> String {
        let mut own = None;
        // Only a nonterminal that derives no text can begin with itself in all its productions.
        for _ in 0..bnf.nonterminals.len() {
            if let Nonterminal::Symbol(symbol) = bnf.nonterminals[head] {
                own = Some(symbol);
                if spec.wording.symbols.iter().any(|it| it.0 == symbol) {
                    break;
                }
            }
            let mut firsts = (grammar.rules_of[head].iter())
                .map(|&rule| grammar.sides[rule].first().copied())
                .filter(|&first| own.is_some() || first != Some(Symbol::Nonterminal(head)));
            match firsts.next().flatten().filter(|&first| firsts.all(|it| it == Some(first))) {
                Some(Symbol::Token(token)) => return self.tokens[token].clone(),
                Some(Symbol::Nonterminal(first))
                    if !grammar.is_nullable(Symbol::Nonterminal(first)) =>
                {
                    head = first;
                }
                _ => break,
            }
        }
        own.map_or_else(|| "more".to_owned(), |symbol| self.symbols[symbol].clone())
    }

    /// With an article, or in quotes.
    pub(crate) fn of(&self, symbol: Symbol) -> &str {
        match symbol {
            Symbol::Token(token) => self.tokens.get(token).map_or("the end of the text", |it| it),
            Symbol::Nonterminal(it) => &self.nonterminals[it],
        }
    }

    /// What to call a node of `symbol` that is there, rather than one that is expected.
    pub(crate) fn of_whole(&self, symbol: SymbolId) -> &str {
        &self.symbols[symbol]
    }

    /// Without an article.
    pub(super) fn noun(&self, token: TokenId) -> &str {
        let name = self.of(Symbol::Token(token));
        ["a ", "an ", "the "].iter().find_map(|article| name.strip_prefix(article)).unwrap_or(name)
    }

    /// What the author calls the symbol number `index` of `rule` there, by its label.
    pub(super) fn of_child(&self, rule: &Rule, index: usize) -> Option<&str> {
        let child = rule.slots.get(index).filter(|_| rule.role == Role::Production)?.child;
        self.children.get(&(rule.production, child)).map(String::as_str)
    }

    pub(crate) fn is_keyword(&self, token: TokenId) -> bool {
        self.literal(token).is_some_and(is_word)
    }

    pub(crate) fn literal(&self, token: TokenId) -> Option<&str> {
        self.literals.get(token)?.as_deref()
    }

    /// Whether `found` is the beginning of the literal `wanted`, in a case that the lexer takes.
    pub(super) fn starts_with(&self, wanted: &str, found: &str) -> bool {
        let is_same = |it: &str| it == found || self.ignores_case && it.eq_ignore_ascii_case(found);
        wanted.get(..found.len()).is_some_and(is_same)
    }

    pub(super) fn is_operator(&self, token: TokenId) -> bool {
        self.operators.contains(token.into())
    }

    pub(super) fn begins_production(&self, token: TokenId) -> bool {
        self.beginners.contains(token.into())
    }

    #[inline]
    pub(super) fn is_closer(&self, token: TokenId) -> bool {
        self.closers.contains(token.into())
    }
}

fn symbol_name(spec: &Spec, symbol: SymbolId) -> String {
    let described = spec.wording.symbols.iter().find(|it| it.0 == symbol);
    described.map_or_else(|| plain_words(&spec.symbols[symbol]), |(_, name)| name.clone())
}

fn token_name(spec: &Spec, token: TokenId) -> String {
    let described = spec.wording.tokens.iter().find(|it| it.0 == token);
    let layout = spec.layout.as_ref();
    match (described, &spec.tokens[token].pattern) {
        (Some((_, name)), _) => name.clone(),
        (_, Pattern::Literal(text)) if text == "\n" => "the end of the line".to_owned(),
        (_, Pattern::Literal(text)) => quote(text),
        _ if layout.is_some_and(|it| it.newline == token) => "the end of the line".to_owned(),
        _ if layout.is_some_and(|it| it.indent == token) => "an indented line".to_owned(),
        _ if layout.is_some_and(|it| it.dedent == token) => "the end of the block".to_owned(),
        _ if spec.implied.as_ref().is_some_and(|it| it.token == token) => "a line break".to_owned(),
        _ => plain_words(&spec.tokens[token].name),
    }
}

/// `LONG_STRING` and `LongString` are "a long string". A letter stays as it is.
fn plain_words(name: &str) -> String {
    let mut spaced = String::new();
    let mut previous = '_';
    for char in name.chars().filter(|&char| char != '\'') {
        if char.is_uppercase() && previous.is_lowercase() {
            spaced.push('_');
        }
        spaced.extend(char.to_lowercase());
        previous = char;
    }
    let in_full = |word| {
        let found = ABBREVIATIONS.iter().find(|(short, _)| short.contains(&word));
        found.map_or(word, |(_, long)| long)
    };
    let mut words: Vec<&str> =
        spaced.split('_').filter(|word| !word.is_empty()).map(in_full).collect();
    // `IdentifierName` would be "a name name".
    words.dedup();
    let words = words.join(" ");
    let sounds_like_consonant = ["uni", "us", "ur", "one"].iter().any(|it| words.starts_with(it));
    let is_plural =
        words.ends_with('s') && !["ss", "us", "is", "as"].iter().any(|it| words.ends_with(it));
    match words.chars().next() {
        _ if words.chars().count() < 2 => name.to_owned(),
        _ if is_plural => words,
        Some('a' | 'e' | 'i' | 'o' | 'u') if !sounds_like_consonant => format!("an {words}"),
        _ => format!("a {words}"),
    }
}

/// The start of `text` between backticks, with nothing in it that a terminal would act on.
pub(super) fn quote(text: &str) -> String {
    const MAX_CHARS: usize = 24;
    let line = text.lines().find(|line| !line.is_empty()).unwrap_or(text);
    let mut shown = String::new();
    for char in line.chars().take(MAX_CHARS) {
        match char {
            ' '..='~' => shown.push(char),
            _ => shown.extend(char.escape_debug()),
        }
    }
    if line.len() < text.len() || line.chars().nth(MAX_CHARS).is_some() {
        shown.push_str("...");
    }
    if shown.contains('`') { format!("`` {shown} ``") } else { format!("`{shown}`") }
}

pub(super) fn is_word(text: &str) -> bool {
    text.ends_with(|char: char| char.is_alphanumeric() || char == '_')
}

/// The last character of the literal that `closer` closes, if it is a bracket.
pub(super) fn opening_bracket(closer: &str) -> Option<char> {
    match closer.chars().next_back()? {
        ')' => Some('('),
        ']' => Some('['),
        '}' => Some('{'),
        '>' if !closer.starts_with(['-', '=']) => Some('<'),
        _ => None,
    }
}
