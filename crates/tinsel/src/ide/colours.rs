//! The colours of names, from the attribute `highlight`.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::attributes::{own_string, place, value};
use super::cursor::tokens_in;
use super::description::highlight;
use super::names::{Span, resolve};
use super::soft_keywords::is_name;
use crate::Document;

/// For each name in a range that has one, in order: a type of token and its modifiers. A name has
/// its own node's, or else its definition's.
pub fn colours(
    document: Document<'_>,
    range: Range<usize>,
) -> impl Iterator<Item = (Range<usize>, String)> {
    let grammar = document.language().grammar();
    let has_colours =
        grammar.editor_attributes.iter().any(|it| grammar.attributes[*it].name == "highlight");
    let mut by_definition = FxHashMap::default();
    let tokens = has_colours.then(|| tokens_in(document, range)).into_iter().flatten();
    tokens.filter(is_name).filter_map(move |token| {
        let found = resolve(&token);
        // In `x <const>`, the node is about `x`.
        let is_about_another =
            || value(token.parent(), "definition").is_some_and(|it| place(&it).is_some());
        (found.is_some() || !is_about_another()).then_some(())?;
        let colour = own_string(&token, "highlight").or_else(|| {
            let target = found?.target;
            let Span { document, range } = Span::of(&target);
            by_definition
                .entry((document.id(), range))
                .or_insert_with(|| highlight(&target))
                .clone()
        });
        Some((token.range(), colour?))
    })
}
