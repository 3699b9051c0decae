//! The syntax of blocks of rules.

use super::Kind;
use super::declarations::{clause, name, surely_at_declaration, ty};
use super::expressions::{after_parameters, binding, expression, pattern};
use super::parser::Parser;
use crate::catalogue;

pub(crate) const STATEMENT_KEYWORDS: &[&str] =
    &["let", "check", "warn", "contribute", "if", "for", "emit", "tree", "forward"];

/// The statements of a fix.
const EDIT_KEYWORDS: &[&str] = &["delete", "replace", "insert"];

pub(super) fn block(p: &mut Parser) {
    p.nested(|p| {
        p.node(Kind::Block, |p| {
            let opener = p.here();
            if !p.expect("{") && !closes_soon(p) {
                return;
            }
            while !p.eat(Kind::CloseBrace) {
                if is_past_block(p) {
                    let mistake = catalogue::unclosed(opener, "block", '}');
                    return p.fail(mistake.label(p.here(), "it seems to end before this"));
                }
                p.unit(statement);
            }
        });
    });
}

/// Whether this token belongs to what follows a block.
fn is_past_block(p: &Parser) -> bool {
    match p.kind {
        Kind::Bar | Kind::End => true,
        // A `;` right after another is only a slip.
        Kind::Semicolon => !p.rest().starts_with(';') || p.peek() == Kind::End,
        _ if p.peek() == Kind::Equals => {
            p.at_margin() && surely_at_declaration(p) && !closes_soon(p)
        }
        _ => surely_at_declaration(p),
    }
}

/// Whether a `}` comes before the next `{`, as it does inside a block.
fn closes_soon(p: &Parser) -> bool {
    const LOOKAHEAD: usize = 200;
    let mut kinds = p.ahead().map(|(kind, _)| kind).take(LOOKAHEAD);
    kinds.find(|kind| matches!(kind, Kind::OpenBrace | Kind::CloseBrace)) == Some(Kind::CloseBrace)
}

fn statement(p: &mut Parser) -> Kind {
    let is_keyword = (STATEMENT_KEYWORDS.contains(&p.word) || EDIT_KEYWORDS.contains(&p.word))
        && !at_equation(p);
    let kind = if is_keyword {
        let keyword = p.word;
        p.bump_as(Kind::Keyword);
        statement_after(p, keyword)
    } else if p.at(Kind::Name) {
        equation(p);
        Kind::Equation
    } else {
        p.error("a rule");
        if !p.at(Kind::Semicolon) {
            p.bump();
        }
        Kind::Skipped
    };
    if !matches!(kind, Kind::IfStmt | Kind::ForStmt) || p.is_recovering() {
        p.semicolon();
    }
    kind
}

fn at_equation(p: &Parser) -> bool {
    match p.peek() {
        Kind::Equals | Kind::Dot => true,
        Kind::OpenParen => p.word != "let" && after_parameters(p.ahead().skip(1)) == Kind::Equals,
        _ => false,
    }
}

fn equation(p: &mut Parser) {
    p.bump();
    if p.eat(Kind::Dot) {
        name(p);
    }
    if p.eat(Kind::OpenParen) {
        p.list(")", pattern);
    }
    if p.expect("=") {
        expression(p);
    }
}

fn statement_after(p: &mut Parser, keyword: &str) -> Kind {
    let (kind, parse): (Kind, fn(&mut Parser)) = match keyword {
        "let" => (Kind::LetStmt, binding),
        "check" | "warn" => (Kind::CheckStmt, check),
        "contribute" => (Kind::ContributeStmt, contribute),
        "if" => (Kind::IfStmt, conditional),
        "for" => (Kind::ForStmt, for_loop),
        "emit" => (Kind::EmitStmt, expression),
        "delete" => (Kind::EditStmt, expression),
        "replace" => (Kind::EditStmt, replace),
        "insert" => (Kind::EditStmt, insert),
        "tree" => (Kind::TreeStmt, tree),
        _ => (Kind::TreeStmt, expression),
    };
    parse(p);
    kind
}

fn check(p: &mut Parser) {
    if p.at(Kind::Name) && p.peek() == Kind::Colon {
        p.bump();
        p.bump();
    }
    expression(p);
    if !p.expect("else") {
        return;
    }
    expression(p);
    clause(p, "at", Kind::At, expression);
    while clause(p, "note", Kind::Note, note) {}
    while clause(p, "fix", Kind::Fix, fix) || clause(p, "suggest", Kind::Fix, fix) {}
}

fn fix(p: &mut Parser) {
    expression(p);
    block(p);
}

fn replace(p: &mut Parser) {
    expression(p);
    if p.expect("with") {
        expression(p);
    }
}

fn insert(p: &mut Parser) {
    expression(p);
    if p.eat_keyword("before") || p.eat_keyword("after") {
        expression(p);
    } else {
        p.error("`before` or `after`");
    }
}

fn note(p: &mut Parser) {
    expression(p);
    if p.expect("at") {
        expression(p);
    }
}

fn contribute(p: &mut Parser) {
    expression(p);
    if p.expect("to") {
        expression(p);
    }
}

fn conditional(p: &mut Parser) {
    expression(p);
    block(p);
    if p.word != "else" || matches!(p.peek(), Kind::Dot | Kind::Equals) {
        return;
    }
    p.bump_as(Kind::Keyword);
    if p.word == "if" {
        p.nested(|p| p.node(Kind::Block, |p| p.unit(statement)));
    } else {
        block(p);
    }
}

fn for_loop(p: &mut Parser) {
    pattern(p);
    p.expect("in");
    expression(p);
    block(p);
}

fn tree(p: &mut Parser) {
    name(p);
    p.expect(":");
    ty(p);
    if p.expect("=") {
        expression(p);
    }
}
