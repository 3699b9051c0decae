//! The kinds of tokens and nodes, and the lexer.
//!
//! The parser asks for one token at a time, because only it knows that a word is a keyword, that a
//! `/` opens a pattern, or that the braces in a string hold an expression.

use logos::{Lexer, Logos};

macro_rules! kinds {
    ($($(#[$attribute:meta])* $kind:ident,)*) => {
        #[derive(Logos, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum Kind {
            $($(#[$attribute])* $kind,)*
        }

        impl Kind {
            pub(crate) const ALL: &[Kind] = &[$(Kind::$kind,)*];
        }
    };
}

kinds! {
    #[regex(r"[ \t\r\n\x0c\u{feff}]+")] Whitespace,
    #[token("//", rest_of_line)] #[token("/*", block_comment)] #[token("#", rest_of_line)] Comment,
    #[regex("[A-Za-z_]", |lexer| lexer.bump(name_length(lexer.remainder())))] Name,
    #[regex("[0-9][0-9_]*|0x[0-9a-fA-F_]+")] Int,
    #[regex(r"[0-9][0-9_]*(\.[0-9][0-9_]*([eE][+-]?[0-9]+)?|[eE][+-]?[0-9]+)")] Decimal,
    #[regex("[\"'“”„‘’]", quoted)] String,
    #[token("(")] OpenParen,
    #[token(")")] CloseParen,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token(",")] Comma,
    #[token(";")] Semicolon,
    #[token(":")] Colon,
    #[token(".")] Dot,
    #[token("..")] DotDot,
    #[token("|")] Bar,
    #[token("?")] Question,
    #[token("=")] Equals,
    #[token("=>")] FatArrow,
    #[token("==")] EqualEqual,
    #[token("!=")] NotEqual,
    #[token("<")] Less,
    #[token("<=")] LessEqual,
    #[token(">")] Greater,
    #[token(">=")] GreaterEqual,
    #[token("+")] Plus,
    #[token("-")] Minus,
    #[token("*")] Star,
    #[token("/")] Slash,
    #[token("%")] Percent,
    // What other notations use, so that a message can name the habit.
    #[regex(r"&&|\|\||!|->|→|::|::=|:=|<-|<>|~=|===|!==|\+\+|\+=")] Foreign,
    Stray,
    // Made by the parser.
    Keyword, Regex, Quote, Text, End,

    Files, File, Skipped,
    GrammarDecl, ImportDecl, TokenDecl, IgnoreCaseDecl, LayoutDecl, ReservedDecl, SoftDecl, ImpliedDecl, After, Before, DescribeDecl, MistakeDecl, Meant, Wording,
    ForkDecl, PreferDecl, ExtensionsDecl,
    PrecedenceDecl, SilenceDecl,
    AttributeDecl, AliasDecl, EnumDecl, StructDecl, FunctionDecl, NonterminalDecl, ExtendDecl,
    ExternTypeDecl, Looser, Parameter, On, Within, Bottom, Variant,
    Alternative, Item, Label, Group, Sequence, Separator, Prec, Prefer, As,
    NamedType, TupleType, UnionType,
    Block, Equation, LetStmt, CheckStmt, At, Note, ContributeStmt, IfStmt, ForStmt,
    EmitStmt, TreeStmt,
    Fix, EditStmt, EditorDecl,
    Missing, LiteralExpr, TemplateExpr, NameExpr, ParenExpr, TupleExpr, ListExpr, BraceExpr, Entry,
    StructExpr, Spread, FieldExpr, IndexExpr, UnwrapExpr, CallExpr, Argument, PrefixExpr,
    BinaryExpr, IsExpr, IfExpr, LetExpr, MatchExpr, Arm, Guard, LambdaExpr,
    LiteralPattern, NamePattern, TuplePattern, StructPattern, FieldPattern, OrPattern,
}

impl Kind {
    pub(crate) fn is_trivia(self) -> bool {
        matches!(self, Kind::Whitespace | Kind::Comment)
    }
}

/// The token that `text` begins with.
pub(super) fn lex(text: &str) -> (Kind, &str) {
    let Some(first) = text.chars().next() else { return (Kind::End, text) };
    let mut lexer = Kind::lexer(text);
    let (kind, length) = match lexer.next() {
        // `a<-1` is a comparison.
        Some(Ok(Kind::Foreign)) if lexer.slice() == "<-" && !lexer.remainder().starts_with(' ') => {
            (Kind::Less, 1)
        }
        Some(Ok(kind)) => (kind, lexer.span().end),
        _ if first.is_alphabetic() => (Kind::Name, name_length(text)),
        _ if is_odd_space(first) => (Kind::Whitespace, first.len_utf8()),
        _ => (Kind::Stray, first.len_utf8()),
    };
    (kind, &text[..length])
}

pub(super) fn is_odd_space(c: char) -> bool {
    !c.is_ascii() && (c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200d}' | '\u{2060}'))
}

pub(crate) fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\u{300}'..='\u{36f}')
}

/// A name may end in primes, as `T'` does.
fn name_length(text: &str) -> usize {
    text.len() - text.trim_start_matches(is_name_part).trim_start_matches(['\'', '′']).len()
}

fn rest_of_line(lexer: &mut Lexer<Kind>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(['\n', '\r']).unwrap_or(rest.len()));
}

fn block_comment(lexer: &mut Lexer<Kind>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find("*/").map_or(rest.len(), |end| end + 2));
}

fn quoted(lexer: &mut Lexer<Kind>) {
    let closers: &[char] = match lexer.slice() {
        "\"" => &['"'],
        "'" | "‘" | "’" => &['\'', '’', '‘'],
        _ => &['"', '”', '“'],
    };
    lexer.bump(delimited(lexer.remainder(), |c| closers.contains(&c)).unwrap_or_else(|end| end));
}

/// The length up to and with the first closer that is not escaped, or else that of the line.
pub(super) fn delimited(text: &str, mut closes: impl FnMut(char) -> bool) -> Result<usize, usize> {
    let mut escaped = false;
    for (offset, c) in text.char_indices() {
        match c {
            '\n' | '\r' => return Err(offset),
            _ if escaped => escaped = false,
            '\\' => escaped = true,
            _ if closes(c) => return Ok(offset + c.len_utf8()),
            _ => {}
        }
    }
    Err(text.len())
}

/// As [`delimited`], for the rest of a `/pattern/`. A `/` in a class needs no escape.
pub(super) fn regex_length(text: &str) -> Result<usize, usize> {
    let mut classes = 0usize;
    delimited(text, |c| {
        match c {
            '[' => classes += 1,
            ']' => classes = classes.saturating_sub(1),
            _ => {}
        }
        c == '/' && classes == 0
    })
    .or_else(|_| delimited(text, |c| c == '/'))
}
