//! Highlights in the protocol's encoding: five numbers each, relative to the one before.

use std::collections::HashMap;
use std::ops::Range;

use lsp_types::{Position, SemanticToken, SemanticTokens};
use tinsel::ide::Category;

use crate::kinds::token_style;
use crate::service::Service;

fn style(category: Category) -> Option<(u32, u32)> {
    let name = match category {
        Category::Keyword => "keyword",
        Category::Operator => "operator",
        Category::Number => "number",
        Category::String => "string",
        Category::Comment => "comment",
        Category::Name => "variable",
        Category::Regex => "regexp",
        Category::Child => "parameter",
        Category::Attribute | Category::Field => "property",
        Category::Variant | Category::Constant => "enumMember",
        Category::Function => "function",
        Category::Nonterminal | Category::Production => "class",
        Category::Token => "macro",
        Category::Type => "type",
        _ => return None,
    };
    token_style(name)
}

/// Not every client takes a token of several lines, so each line of one is a token.
pub(crate) fn encode(service: &dyn Service, range: Range<usize>) -> SemanticTokens {
    let text = service.text();
    // Walking along a copy is several times faster than asking for each token's position.
    let copy = text.slice(range.clone());
    let (mut offset, mut position) = (0, text.position(range.start));
    let mut previous = Position::default();
    let mut data = Vec::new();
    let mut walk = |end: usize, style: Option<(u32, u32)>| {
        while offset < end {
            let rest = &copy[offset..end];
            let piece = rest.find(['\n', '\r']).map_or(rest, |end| &rest[..end]);
            let width = text.width(piece);
            if let Some((token_type, token_modifiers_bitset)) = style.filter(|_| width > 0) {
                let lines = position.line - previous.line;
                let columns = position.character - if lines == 0 { previous.character } else { 0 };
                data.push(SemanticToken {
                    delta_line: lines,
                    delta_start: columns,
                    length: width,
                    token_type,
                    token_modifiers_bitset,
                });
                previous = position;
            }
            position.character += width;
            offset += piece.len();
            if offset < end {
                // Of a CRLF, the LF ends the line.
                position.line += u32::from(!copy[offset..].starts_with("\r\n"));
                position.character = 0;
                offset += 1;
            }
        }
    };
    let within = |offset: usize| offset.clamp(range.start, range.end) - range.start;
    let mut styles = HashMap::new();
    let mut colours = service.colours(range.clone()).into_iter().peekable();
    for (token, category) in service.highlights(range.clone()) {
        walk(within(token.start), None);
        while colours.next_if(|(named, _)| named.start < token.start).is_some() {}
        let own = colours.next_if(|(named, _)| *named == token).and_then(|it| token_style(&it.1));
        walk(
            within(token.end),
            own.or_else(|| *styles.entry(category).or_insert_with(|| style(category))),
        );
    }
    SemanticTokens::new(None, data)
}
