//! The offside rule, as in Python: `NEWLINE`, `INDENT` and `DEDENT` from the margins of lines.
//!
//! These tokens are *virtual*: they have no text, and stand right after the last real token. The
//! brackets that are open are those that the parser has taken in, repairs included. So once recovery
//! has closed a bracket, line breaks count again.

use std::cmp::Ordering;

use rowan::{GreenNodeData, NodeOrToken};
use smallvec::SmallVec;
use typed_index_collections::TiVec;

use crate::bnf::{Bnf, Symbol};
use crate::lexer::{HeredocRule, Lexer};
use crate::lr::BitSet;
use crate::spec::{self, TokenId};
use crate::tokens::{Heredoc, Token};
use crate::{Parser, SyntaxError};

#[derive(Debug)]
pub(crate) struct LayoutRules {
    pub(crate) tokens: spec::Layout,
    /// Stands for a dedent to no open level.
    bad_dedent: TokenId,
    /// Whether every rule closes the brackets and indents that it opens, and no others. Then a
    /// node leaves them as it found them.
    pub(crate) is_balanced: bool,
    /// The nonterminals that can derive a virtual token.
    multiline: BitSet,
    /// [`LayoutRules::brackets`] of each token up to the last bracket.
    bracket_changes: TiVec<TokenId, i8>,
}

impl LayoutRules {
    pub(crate) fn new(tokens: &spec::Layout, bnf: &Bnf, lexer: &Lexer) -> LayoutRules {
        let mut rules = LayoutRules {
            tokens: tokens.clone(),
            bad_dedent: lexer.invalid(),
            is_balanced: false,
            multiline: BitSet::default(),
            bracket_changes: TiVec::new(),
        };
        let last = tokens.brackets.iter().map(|&(open, close)| open.max(close)).max();
        let change = |token| {
            i8::from(tokens.brackets.iter().any(|&(open, _)| open == token))
                - i8::from(tokens.brackets.iter().any(|&(_, close)| close == token))
        };
        rules.bracket_changes =
            last.iter().flat_map(|it| 0..=it.0).map(TokenId).map(change).collect();
        let balances = |change: &dyn Fn(Symbol) -> i32| {
            bnf.rules.iter().all(|rule| {
                rule.symbols().try_fold(0u32, |open, it| open.checked_add_signed(change(it)))
                    == Some(0)
            })
        };
        rules.is_balanced = balances(&|it| rules.brackets(it)) && balances(&|it| rules.indents(it));
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for rule in &bnf.rules {
                grew |= rule.symbols().any(|it| rules.may_hold_virtual(it))
                    && rules.multiline.extend(&BitSet::of(rule.head.into()));
            }
        }
        rules
    }

    pub(crate) fn may_hold_virtual(&self, symbol: Symbol) -> bool {
        match symbol {
            Symbol::Token(token) => self.is_virtual(token),
            Symbol::Nonterminal(it) => self.multiline.contains(it.into()),
        }
    }

    pub(crate) fn is_virtual(&self, token: TokenId) -> bool {
        [self.tokens.newline, self.tokens.indent, self.tokens.dedent].contains(&token)
    }

    /// 1 if `symbol` opens a bracket, and -1 if it closes one.
    #[inline]
    pub(crate) fn brackets(&self, symbol: Symbol) -> i32 {
        let Symbol::Token(token) = symbol else { return 0 };
        self.bracket_changes.get(token).map_or(0, |&change| change.into())
    }

    /// 1 for `INDENT` and -1 for `DEDENT`.
    pub(crate) fn indents(&self, symbol: Symbol) -> i32 {
        i32::from(symbol == Symbol::Token(self.tokens.indent))
            - i32::from(symbol == Symbol::Token(self.tokens.dedent))
    }
}

impl Parser {
    /// See [`LayoutRules::brackets`]. Without `layout` it is 0.
    pub(crate) fn brackets(&self, symbol: Symbol) -> i32 {
        self.layout.as_ref().map_or(0, |rules| rules.brackets(symbol))
    }

    /// See [`LayoutRules::indents`]. Without `layout` it is 0.
    pub(crate) fn indents(&self, symbol: Symbol) -> i32 {
        self.layout.as_ref().map_or(0, |rules| rules.indents(symbol))
    }
}

/// What the parser sees next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Terminal {
    pub(crate) id: TokenId,
    pub(crate) is_virtual: bool,
}

impl Terminal {
    #[inline]
    pub(crate) fn real(id: TokenId) -> Terminal {
        Terminal { id, is_virtual: false }
    }
}

/// All that decides the next terminal, beside the stack and the text: the state of the offside
/// rule, and the heredocs that are open. Without rules, it passes all tokens through.
pub(crate) struct Layout<'a> {
    rules: Option<&'a LayoutRules>,
    /// The columns of the open blocks, without the outermost, which is at 0.
    levels: SmallVec<[u32; 8]>,
    brackets: u32,
    line: Line,
    heredoc_rules: &'a [HeredocRule],
    /// In the order of their openers.
    heredocs: Vec<Heredoc>,
    terminator: Option<TokenId>,
    has_skipped_terminator: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Line {
    /// No real token since the last `NEWLINE`.
    Empty,
    /// Still empty, but its margin has been judged to be wrong.
    Misaligned,
    Started,
}

impl Clone for Layout<'_> {
    /// Recovery makes thousands of copies, and mostly there is nothing in these two.
    #[inline]
    fn clone(&self) -> Self {
        let levels = if self.levels.is_empty() { SmallVec::new() } else { self.levels[..].into() };
        let heredocs = if self.heredocs.is_empty() { Vec::new() } else { self.heredocs.clone() };
        Layout { levels, heredocs, ..*self }
    }
}

impl<'a> Layout<'a> {
    pub(crate) fn new(parser: &'a Parser) -> Layout<'a> {
        Layout {
            rules: parser.layout.as_ref(),
            levels: SmallVec::new(),
            brackets: 0,
            line: Line::Empty,
            heredoc_rules: if parser.host.is_some() { &[] } else { parser.lexer.heredocs() },
            heredocs: Vec::new(),
            terminator: parser.implied.as_ref().map(|implied| implied.token),
            has_skipped_terminator: false,
        }
    }

    /// The terminal to take when `token` is the next real one.
    #[inline]
    pub(crate) fn peek(&self, token: &Token) -> Terminal {
        let found = self
            .rules
            .zip(token.indent)
            .and_then(|(rules, column)| self.virtual_token(rules, column));
        Terminal { id: found.unwrap_or(token.id), is_virtual: found.is_some() }
    }

    fn virtual_token(&self, rules: &LayoutRules, column: u32) -> Option<TokenId> {
        match (self.line, column.cmp(&self.level(0))) {
            _ if self.brackets > 0 => None,
            (Line::Started, _) => Some(rules.tokens.newline),
            (Line::Misaligned, _) | (Line::Empty, Ordering::Equal) => None,
            (Line::Empty, Ordering::Greater) => Some(rules.tokens.indent),
            (Line::Empty, Ordering::Less) if column <= self.level(1) => Some(rules.tokens.dedent),
            (Line::Empty, Ordering::Less) => Some(rules.bad_dedent),
        }
    }

    fn level(&self, outwards: usize) -> u32 {
        self.levels.iter().rev().nth(outwards).copied().unwrap_or(0)
    }

    /// Moves past what [`Layout::peek`] gave, which the parser has shifted.
    #[inline]
    pub(crate) fn shift(&mut self, terminal: Terminal, token: &Token) {
        if self.rules.is_some() {
            self.skip(terminal, token);
            self.insert(Symbol::Token(terminal.id));
        }
        self.has_skipped_terminator = false;
        if !self.heredoc_rules.is_empty() && !terminal.is_virtual {
            self.pass_heredocs(token);
        }
    }

    fn pass_heredocs(&mut self, token: &Token) {
        self.heredocs.drain(..token.bodies as usize);
        let rule = self.heredoc_rules.iter().position(|rule| rule.opener == token.id);
        self.heredocs.extend(rule.map(|rule| Heredoc { rule, opener: token.range }));
    }

    /// Those whose bodies are still to come.
    #[inline]
    pub(crate) fn heredocs(&self) -> &[Heredoc] {
        &self.heredocs
    }

    /// The error for a text that ends here, if a heredoc has yet to begin.
    pub(crate) fn missing_body(&self, parser: &Parser) -> Option<SyntaxError> {
        let Heredoc { rule, opener } = *self.heredocs.first()?;
        let body = parser.names.of(Symbol::Token(self.heredoc_rules[rule].body));
        Some(SyntaxError::new(
            opener,
            format!("expected {body} below this line, but the text ends"),
        ))
    }

    /// Two that have the same take any text alike.
    pub(crate) fn state(&self) -> (&[u32], u32, Line, &[Heredoc], bool) {
        (&self.levels, self.brackets, self.line, &self.heredocs, self.has_skipped_terminator)
    }

    /// Whether recovery has passed over the implied terminator since the last real token.
    #[inline]
    pub(crate) fn has_skipped_terminator(&self) -> bool {
        self.has_skipped_terminator
    }

    /// Moves past what [`Layout::peek`] gave, which the parser has not taken in.
    #[inline]
    pub(crate) fn skip(&mut self, terminal: Terminal, token: &Token) {
        self.has_skipped_terminator = Some(terminal.id) == self.terminator;
        let Some(LayoutRules { tokens, .. }) = self.rules else { return };
        match terminal.id {
            _ if self.has_skipped_terminator => {}
            _ if !terminal.is_virtual => self.line = Line::Started,
            id if id == tokens.newline => self.line = Line::Empty,
            id if id == tokens.indent => self.levels.extend(token.indent),
            id if id == tokens.dedent => _ = self.levels.pop(),
            _ => self.line = Line::Misaligned,
        }
    }

    /// After a bad dedent to `column`: if the next line stays with it, the block has moved there.
    pub(crate) fn realign(&mut self, column: u32, next_line: u32) {
        if let Some(level) =
            self.levels.last_mut().filter(|level| next_line >= column && next_line != **level)
        {
            *level = column;
        }
    }

    /// Notes a symbol that the parser has taken in.
    #[inline]
    pub(crate) fn insert(&mut self, symbol: Symbol) {
        self.add_brackets(self.rules.map_or(0, |rules| rules.brackets(symbol)));
    }

    #[inline]
    pub(crate) fn add_brackets(&mut self, count: i32) {
        self.brackets = self.brackets.saturating_add_signed(count);
    }

    pub(crate) fn is_in_brackets(&self) -> bool {
        self.brackets > 0
    }

    pub(crate) fn line(&self) -> Line {
        self.line
    }

    /// Moves past a whole node with text, which leaves brackets, blocks and heredocs as they are.
    pub(crate) fn pass_node(&mut self, parser: &Parser, node: &GreenNodeData) {
        self.has_skipped_terminator = false;
        if self.rules.is_some() {
            let ends_line = parser.ends_in_layout(NodeOrToken::Node(node)) == Some(true);
            self.line = if ends_line { Line::Empty } else { Line::Started };
        }
    }

    /// Undoes the shift of `token`, which was first on its line or not. Returns whether it could.
    pub(crate) fn unshift(&mut self, token: TokenId, starts_line: bool) -> bool {
        // The bodies that were passed at the start of the line are not remembered.
        if self.heredoc_rules.iter().any(|rule| starts_line || rule.opener == token) {
            return false;
        }
        self.has_skipped_terminator = false;
        let Some(rules) = self.rules.filter(|_| Some(token) != self.terminator) else {
            return true;
        };
        match token {
            _ if token == rules.tokens.dedent => return false,
            _ if token == rules.tokens.indent => _ = self.levels.pop(),
            _ if token == rules.tokens.newline => self.line = Line::Started,
            _ => {
                self.add_brackets(-rules.brackets(Symbol::Token(token)));
                let is_empty = starts_line && !self.is_in_brackets();
                self.line = if is_empty { Line::Empty } else { Line::Started };
            }
        }
        true
    }
}
