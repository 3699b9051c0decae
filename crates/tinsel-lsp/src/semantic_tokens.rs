//! Highlights in the protocol's encoding: five numbers each, relative to the one before.

use std::ops::Range;

use lsp_types::{Position, SemanticToken, SemanticTokens};
use tinsel::ide::Category;

use crate::service::Service;

pub(crate) const LEGEND: [&str; 14] = [
    "keyword",
    "operator",
    "number",
    "string",
    "comment",
    "variable",
    "regexp",
    "parameter",
    "property",
    "enumMember",
    "function",
    "class",
    "macro",
    "type",
];

fn token_type(category: Category) -> Option<u32> {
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
    LEGEND.iter().position(|known| *known == name).map(|index| index as u32)
}

/// Not every client takes a token of several lines, so each line of one is a token.
pub(crate) fn encode(service: &dyn Service, range: Range<usize>) -> SemanticTokens {
    let text = service.text();
    // Walking along a copy is several times faster than asking for each token's position.
    let copy = text.slice(range.clone());
    let (mut offset, mut position) = (0, text.position(range.start));
    let mut previous = Position::default();
    let mut data = Vec::new();
    let mut walk = |end: usize, token_type: Option<u32>| {
        while offset < end {
            let rest = &copy[offset..end];
            let piece = rest.find(['\n', '\r']).map_or(rest, |end| &rest[..end]);
            let width = text.width(piece);
            if let Some(token_type) = token_type.filter(|_| width > 0) {
                let lines = position.line - previous.line;
                let columns = position.character - if lines == 0 { previous.character } else { 0 };
                data.push(SemanticToken {
                    delta_line: lines,
                    delta_start: columns,
                    length: width,
                    token_type,
                    token_modifiers_bitset: 0,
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
    for (token, category) in service.highlights(range.clone()) {
        walk(within(token.start), None);
        walk(within(token.end), token_type(category));
    }
    SemanticTokens::new(None, data)
}
