//! What an editor says about a name: its type, its prose and its kind.

use std::ops::Range;

use tinsel_syntax::Parse;

use super::attributes::{has, own_string, string};
use super::cursor::{line_before, owners, position, token_at, tokens_in};
use super::names::{Span, is_same_name, key, resolve};
use crate::diagnostic::text_size;
use crate::{Child, Document, Token};

/// Either part may be empty.
#[derive(Clone, Debug, Default)]
pub struct Description {
    /// From `hover`.
    pub code: String,
    /// From `doc`, or else from comments.
    pub doc: String,
}

/// Of the token at an offset, with its range. What its own node does not say, its definition may.
pub fn hover(document: Document<'_>, offset: usize) -> Option<(Range<usize>, Description)> {
    let token = token_at(document, offset)?;
    let declared = resolve(&token).map(|it| describe(&it.target)).unwrap_or_default();
    let code = code(&token).unwrap_or(declared.code);
    let doc = own_string(&token, "doc").unwrap_or(declared.doc);
    (!code.is_empty() || !doc.is_empty()).then(|| (token.range(), Description { code, doc }))
}

/// Of a declaration, or of its name.
pub(super) fn describe(declared: &Child<'_>) -> Description {
    let (code, doc) = match declared {
        Child::Node(node) => (string(*node, "hover"), has(*node, "doc").then_some(*node)),
        Child::Token(token) => (code(token), owners(token).find(|it| has(*it, "doc"))),
    };
    let doc = doc.and_then(|node| string(node, "doc")).or_else(|| doc_comment(declared));
    Description { code: code.unwrap_or_default(), doc: doc.unwrap_or_default() }
}

/// `None` if no node near the token has the attribute. A function's hover is not that of everything
/// in its body, so the search stays in the line.
fn code(token: &Token<'_>) -> Option<String> {
    let line = |offset| position(token.parent().document(), offset).line;
    let mut near = token.parent().ancestors().take_while(|node| {
        *node == token.parent() || line(node.range().start) == line(token.range().start)
    });
    near.find(|it| has(*it, "hover")).map(|it| string(it, "hover").unwrap_or_default())
}

/// The `highlight` of a declaration, with its modifiers.
pub(super) fn highlight(declared: &Child<'_>) -> Option<String> {
    match declared {
        Child::Node(node) => string(*node, "highlight"),
        Child::Token(token) => own_string(token, "highlight"),
    }
}

/// What a declaration is, in the words of `highlight` or `outline_kind`.
pub(super) fn kind(declared: &Child<'_>) -> Option<String> {
    let entry = || match declared {
        Child::Node(node) => Some(*node),
        Child::Token(token) => owners(token)
            .find(|it| string(*it, "outline").is_some_and(|it| is_same_name(&it, token.text()))),
    };
    let kind = highlight(declared).or_else(|| string(entry()?, "outline_kind"))?;
    kind.split_whitespace().next().map(str::to_owned)
}

/// The comments right above a declaration. They are not about its parameters, nor about the
/// second name of its line.
fn doc_comment(declared: &Child<'_>) -> Option<String> {
    let Span { document, range } = Span::of(declared);
    let before = line_before(document, range.start);
    let mut start = range.start - before.trim_start().len();
    let mut depth = 0;
    for token in tokens_in(document, start..range.start).filter(|it| it.range().end <= range.start)
    {
        depth += i32::from(matches!(token.text(), "(" | "[" | "{"));
        depth -= i32::from(matches!(token.text(), ")" | "]" | "}"));
        let target = resolve(&token).and_then(|it| it.target.into_token());
        target.is_none_or(|it| key(&it) != key(&token)).then_some(())?;
    }
    (depth <= 0).then_some(())?;
    if let Child::Token(token) = declared {
        // Annotations may stand between the comment and the name.
        start = start.min(owners(token).last().filter(|it| it.parent().is_some())?.range().start);
    }
    let parser = &document.language().compiled().parser;
    let read = |parse: &Parse| {
        let comments = parser.trivia_before(parse, text_size(start)).comments.into_iter();
        Vec::from_iter(comments.map(|it| without_delimiters(&parse.text(it))))
    };
    let comments = document.with_text(read, |source| read(&parser.parse(source.text())));
    Some(comments.join("\n").trim().to_owned()).filter(|it| !it.is_empty())
}

/// No grammar says where a comment's text starts, but all languages draw on the same few signs.
fn without_delimiters(comment: &str) -> String {
    let is_sign = |char: char| "/*#-;!%".contains(char);
    let opened = comment.strip_prefix("<!").or(comment.strip_prefix(['(', '{'])).unwrap_or(comment);
    let mut text = opened.trim_start_matches(is_sign);
    let long_bracket =
        text.strip_prefix('[').and_then(|it| it.trim_start_matches('=').strip_prefix('['));
    if let Some(inside) = long_bracket {
        text = inside.trim_end_matches([']', '=']);
    } else if opened != comment || comment.starts_with("/*") {
        text = text.strip_suffix([')', '}', '>']).unwrap_or(text).trim_end_matches(is_sign);
    }
    let lines = text.lines().enumerate().map(|(index, line)| {
        // The further lines of a block are indented with it, and may start with a star.
        let line = if index == 0 { line } else { line.trim_start().trim_start_matches('*') };
        line.strip_prefix(' ').unwrap_or(line).trim_end()
    });
    lines.collect::<Vec<_>>().join("\n")
}
