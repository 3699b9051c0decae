//! The syntax of declarations, productions and types.

use super::Kind;
use super::expressions::expression;
use super::lexer::regex_length;
use super::parser::Parser;
use super::statements::block;
use crate::catalogue;
use crate::diagnostic::closest;

pub(crate) const DECLARATION_KEYWORDS: &[&str] = &[
    "grammar",
    "import",
    "token",
    "skip",
    "extern",
    "ignore",
    "layout",
    "reserved",
    "extensions",
    "left",
    "right",
    "nonassoc",
    "syn",
    "inh",
    "chain",
    "coll",
    "type",
    "enum",
    "struct",
    "const",
    "fn",
    "extend",
];

/// A released grammar may use these as names anywhere, even at the margin. So they begin a
/// declaration only where one must begin, and are never a reason to end the one before.
pub(crate) const LATER_KEYWORDS: &[&str] =
    &["editor", "soft", "implied", "fork", "describe", "mistake", "prefer", "setting", "silence"];

pub(super) fn file(p: &mut Parser) {
    while !p.at(Kind::End) {
        p.unit(declaration);
    }
}

pub(super) fn at_declaration(p: &Parser) -> bool {
    p.at(Kind::Name) && (p.peek() == Kind::Equals || DECLARATION_KEYWORDS.contains(&p.word))
}

/// Whether a declaration begins here, and not an equation that lost its block.
pub(super) fn surely_at_declaration(p: &Parser) -> bool {
    match p.peek() {
        Kind::Equals => p.word.starts_with(char::is_uppercase),
        Kind::Name | Kind::String => DECLARATION_KEYWORDS.contains(&p.word),
        _ => false,
    }
}

fn at_nonterminal(p: &Parser) -> bool {
    let next = p.ahead().next().map_or("", |(_, word)| word);
    p.at(Kind::Name) && matches!(next, "=" | ":" | "::=" | ":=" | "->" | "→" | "<-")
}

fn declaration(p: &mut Parser) -> Kind {
    if at_nonterminal(p) {
        p.bump();
        alternatives(p);
        p.semicolon();
        return Kind::NonterminalDecl;
    }
    if !DECLARATION_KEYWORDS.contains(&p.word) && !LATER_KEYWORDS.contains(&p.word) {
        return no_declaration(p);
    }
    let keyword = p.word;
    p.bump_as(Kind::Keyword);
    let kind = declaration_after(p, keyword);
    let ends_in_brace = matches!(kind, Kind::EnumDecl | Kind::StructDecl | Kind::Block);
    if !ends_in_brace || p.is_recovering() && !at_declaration(p) || p.at(Kind::Semicolon) {
        p.semicolon();
    }
    if kind == Kind::Block { Kind::ExtendDecl } else { kind }
}

fn no_declaration(p: &mut Parser) -> Kind {
    match closest(p.word, DECLARATION_KEYWORDS.iter().copied()) {
        Some(keyword) => p.fail(
            catalogue::syntax(p.here(), "a declaration", format!("`{}`", p.word))
                .hint(format!("did you mean `{keyword}`?")),
        ),
        None => p.error("a declaration"),
    }
    loop {
        p.node(Kind::Skipped, Parser::bump);
        p.skip_until(|_| false);
        p.eat(Kind::Semicolon);
        if p.at(Kind::End) || surely_at_declaration(p) || p.at_margin() && p.at(Kind::Name) {
            break;
        }
    }
    Kind::Skipped
}

/// Returns [`Kind::Block`] for an `extend` with rules.
fn declaration_after(p: &mut Parser, keyword: &str) -> Kind {
    let (kind, parse): (Kind, fn(&mut Parser)) = match keyword {
        "grammar" => (Kind::GrammarDecl, name),
        "import" => (Kind::ImportDecl, string),
        "token" | "skip" => (Kind::TokenDecl, token),
        "extern" if p.eat_keyword("token") || p.eat_keyword("skip") => (Kind::TokenDecl, name),
        "extern" if p.eat_keyword("type") => (Kind::ExternTypeDecl, name),
        "extern" => (Kind::FunctionDecl, |p| {
            p.expect("fn");
            signature(p);
            if p.eat_keyword("from") {
                string(p);
            }
        }),
        "silence" => (Kind::SilenceDecl, string),
        "ignore" => (Kind::IgnoreCaseDecl, |p| _ = p.expect("case")),
        "layout" if p.at(Kind::String) => (Kind::LayoutDecl, |p| commas(p, brackets)),
        "layout" => return Kind::LayoutDecl,
        "extensions" => (Kind::ExtensionsDecl, |p| commas(p, string)),
        "reserved" => (Kind::ReservedDecl, |p| commas(p, string)),
        "soft" => (Kind::SoftDecl, token_names),
        "implied" => (Kind::ImpliedDecl, implied),
        "describe" => (Kind::DescribeDecl, describe),
        "mistake" => (Kind::MistakeDecl, mistake),
        "fork" => (Kind::ForkDecl, |p| commas(p, name)),
        "prefer" => (Kind::PreferDecl, |p| commas(p, name)),
        "left" | "right" | "nonassoc" => (Kind::PrecedenceDecl, precedence),
        "syn" | "inh" | "chain" | "coll" => (Kind::AttributeDecl, attribute),
        "editor" => (Kind::EditorDecl, |p| commas(p, name)),
        "type" => (Kind::AliasDecl, alias),
        "enum" => (Kind::EnumDecl, |p| members(p, variant)),
        "struct" => (Kind::StructDecl, |p| members(p, parameter)),
        "const" | "setting" | "fn" => (Kind::FunctionDecl, function),
        _ => return extend(p),
    };
    parse(p);
    kind
}

pub(super) fn name(p: &mut Parser) {
    p.expect_kind(Kind::Name, "a name");
}

fn string(p: &mut Parser) {
    p.expect_kind(Kind::String, "a string");
}

fn brackets(p: &mut Parser) {
    string(p);
    string(p);
}

fn commas(p: &mut Parser, element: fn(&mut Parser)) {
    element(p);
    while p.eat(Kind::Comma) {
        element(p);
    }
}

fn token(p: &mut Parser) {
    name(p);
    p.expect("=");
    if clause(p, "after", Kind::After, token_name) {
        p.expect("until");
        return if p.at(Kind::Slash) { regex(p) } else { string(p) };
    }
    if p.at(Kind::Slash) {
        regex(p);
    } else if p.expect_kind(Kind::String, "a string or a /pattern/") && p.eat_keyword("nested") {
        return string(p);
    }
    if p.eat_keyword("until") {
        string(p);
    }
}

fn token_name(p: &mut Parser) {
    _ = p.eat(Kind::String) || p.expect_kind(Kind::Name, "a token");
}

fn token_names(p: &mut Parser) {
    commas(p, token_name);
}

fn describe(p: &mut Parser) {
    token_names(p);
    p.expect("as");
    p.node(Kind::Wording, string);
}

fn mistake(p: &mut Parser) {
    string(p);
    clause(p, "for", Kind::Meant, token_name);
    if p.eat(Kind::Colon) {
        p.node(Kind::Wording, string);
    }
}

fn implied(p: &mut Parser) {
    name(p);
    clause(p, "after", Kind::After, token_names);
    clause(p, "before", Kind::Before, token_names);
}

fn regex(p: &mut Parser) {
    p.mark();
    let length = regex_length(&p.rest()[1..]).unwrap_or_else(|length| {
        p.fail(catalogue::unclosed(p.span(p.offset(), p.offset() + 1 + length), "pattern", '/'));
        length
    });
    p.take(Kind::Regex, 1 + length);
    p.look();
    if p.word == "i" {
        p.fail(catalogue::foreign_syntax(p.here(), "a flag after a pattern", "`/(?i).../`"));
    }
}

fn precedence(p: &mut Parser) {
    loop {
        if !p.eat(Kind::String) {
            p.expect_kind(Kind::Name, "a token");
        }
        if p.at(Kind::Comma) {
            p.report(catalogue::foreign_syntax(p.here(), "a comma between tokens", "a space"));
            p.bump();
        }
        if !matches!(p.kind, Kind::String | Kind::Name) || at_next_declaration(p) {
            break;
        }
    }
    if p.at(Kind::Greater) {
        p.node(Kind::Looser, |p| {
            p.bump();
            if !p.eat(Kind::String) {
                p.expect_kind(Kind::Name, "a token of a looser line");
            }
        });
    }
}

/// Whether a `;` was left out before this token.
fn at_next_declaration(p: &Parser) -> bool {
    p.at(Kind::Name) && (p.peek() == Kind::Equals || p.at_margin() && at_declaration(p))
}

fn attribute(p: &mut Parser) {
    commas(p, name);
    if p.eat(Kind::OpenParen) {
        p.list(")", parameter);
    }
    p.expect(":");
    ty(p);
    clause(p, "on", Kind::On, |p| commas(p, name));
    clause(p, "within", Kind::Within, |p| commas(p, name));
    clause(p, "circular", Kind::Bottom, |p| {
        p.expect("from");
        expression(p);
    });
    if p.eat(Kind::Equals) {
        expression(p);
    }
}

/// A node that begins with a keyword, if that is next.
pub(super) fn clause(p: &mut Parser, keyword: &str, kind: Kind, rest: fn(&mut Parser)) -> bool {
    let found = p.word == keyword;
    if found {
        p.node(kind, |p| {
            p.bump_as(Kind::Keyword);
            rest(p);
        });
    }
    found
}

fn alias(p: &mut Parser) {
    name(p);
    p.expect("=");
    ty(p);
}

fn members(p: &mut Parser, member: fn(&mut Parser)) {
    name(p);
    if p.expect("{") {
        p.list("}", member);
    }
}

fn variant(p: &mut Parser) {
    p.node(Kind::Variant, |p| {
        name(p);
        if p.eat(Kind::OpenParen) {
            p.list(")", ty);
        }
    });
}

fn parameter(p: &mut Parser) {
    p.node(Kind::Parameter, |p| {
        name(p);
        p.expect(":");
        ty(p);
    });
}

fn signature(p: &mut Parser) {
    name(p);
    if p.eat(Kind::OpenParen) {
        p.list(")", parameter);
    }
    p.expect(":");
    ty(p);
}

fn function(p: &mut Parser) {
    signature(p);
    if p.expect("=") {
        expression(p);
    }
}

pub(super) fn ty(p: &mut Parser) {
    p.nested(|p| match p.kind {
        Kind::OpenParen => p.node(Kind::TupleType, |p| {
            p.bump();
            p.list(")", ty);
        }),
        Kind::Name => p.node(Kind::NamedType, |p| {
            p.bump();
            if p.eat(Kind::Less) {
                commas(p, type_argument);
                close_angle(p);
            }
        }),
        _ => p.error("a type"),
    });
}

fn type_argument(p: &mut Parser) {
    if p.peek() != Kind::Bar {
        return ty(p);
    }
    p.node(Kind::UnionType, |p| {
        name(p);
        while p.eat(Kind::Bar) {
            name(p);
        }
    });
}

fn close_angle(p: &mut Parser) {
    if p.at(Kind::GreaterEqual) {
        p.take(Kind::Greater, 1);
        p.look();
    } else {
        p.expect(">");
    }
}

fn extend(p: &mut Parser) -> Kind {
    commas(p, name);
    if matches!(p.kind, Kind::Equals | Kind::Colon | Kind::Foreign) {
        alternatives(p);
        return Kind::ExtendDecl;
    }
    if p.at(Kind::Name) && matches!(p.peek(), Kind::Comma | Kind::OpenBrace) {
        p.error("`,`");
        commas(p, name);
    }
    block(p);
    Kind::Block
}

fn alternatives(p: &mut Parser) {
    if !p.expect("=") {
        return;
    }
    p.eat(Kind::Bar);
    p.unit(alternative);
    while p.eat(Kind::Bar) {
        p.unit(alternative);
    }
}

fn alternative(p: &mut Parser) -> Kind {
    let mut has_symbols = false;
    let mut is_closed = false;
    loop {
        if p.at(Kind::OpenBrace) {
            block(p);
        } else if modifier(p) {
            is_closed = true;
        } else if !is_closed && at_item(p) {
            has_symbols = true;
            item_or_empty(p);
        } else if matches!(p.kind, Kind::Bar | Kind::Semicolon | Kind::End)
            || at_next_declaration(p)
        {
            break;
        } else {
            p.error(if is_closed { "`{`, `|` or `;`" } else { "a symbol" });
            p.bump();
            p.skip_until(|p| matches!(p.kind, Kind::Bar | Kind::OpenBrace));
        }
    }
    if !has_symbols {
        p.error("a symbol or `empty`");
    }
    Kind::Alternative
}

const MODIFIERS: [&str; 3] = ["prec", "prefer", "as"];

fn modifier(p: &mut Parser) -> bool {
    at_keyword(p, &MODIFIERS)
        && (clause(p, "as", Kind::As, production_name)
            || clause(p, "prec", Kind::Prec, token_name)
            || clause(p, "prefer", Kind::Prefer, |p| {
                if !p.eat_keyword("shift") && !p.eat_keyword("reduce") {
                    p.error("`shift` or `reduce`");
                }
            }))
}

/// A production may itself be called `built`, and a modifier may follow that.
fn production_name(p: &mut Parser) {
    let is_name = |(kind, word)| kind == Kind::Name && !MODIFIERS.contains(&word);
    if p.ahead().next().is_some_and(is_name) {
        p.eat_keyword("built");
    }
    name(p);
}

/// Among symbols, any word can be a label.
fn at_keyword(p: &Parser, keywords: &[&str]) -> bool {
    keywords.contains(&p.word) && p.peek() != Kind::Colon
}

fn at_item(p: &Parser) -> bool {
    matches!(p.kind, Kind::Name | Kind::String | Kind::OpenParen) && !at_next_declaration(p)
}

fn item_or_empty(p: &mut Parser) {
    if at_keyword(p, &["empty", "ε"]) {
        return p.bump_as(Kind::Keyword);
    }
    p.nested(|p| {
        p.node(Kind::Item, |p| {
            labelled_atom(p);
            let repeats = !p.eat(Kind::Question) && (p.eat(Kind::Star) || p.eat(Kind::Plus));
            if repeats && at_keyword(p, &["sep"]) {
                clause(p, "sep", Kind::Separator, separator);
            }
        });
    });
}

fn separator(p: &mut Parser) {
    p.node(Kind::Item, labelled_atom);
    if at_keyword(p, &["trailing"]) {
        p.bump_as(Kind::Keyword);
    }
}

fn labelled_atom(p: &mut Parser) {
    if p.at(Kind::Name) && p.peek() == Kind::Colon {
        p.node(Kind::Label, |p| {
            p.bump();
            p.bump();
        });
    }
    match p.kind {
        Kind::Name | Kind::String => p.bump(),
        Kind::OpenParen => p.node(Kind::Group, group),
        _ => p.error("a symbol"),
    }
}

fn group(p: &mut Parser) {
    p.bump();
    loop {
        p.node(Kind::Sequence, |p| {
            if !at_item(p) {
                p.error("a symbol or `empty`");
            }
            while at_item(p) {
                item_or_empty(p);
            }
        });
        if !p.eat(Kind::Bar) {
            break;
        }
    }
    if p.at(Kind::OpenBrace) {
        let why = "rules stand outside of groups; give the group a nonterminal of its own";
        p.fail(catalogue::misplaced(p.here(), "a block", why));
        p.skip_until(|p| p.at(Kind::CloseParen));
    }
    p.expect(")");
}
