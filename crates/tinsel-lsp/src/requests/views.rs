//! The requests for views of a file: its outline, folds, hints and colours.

use std::collections::HashSet;

use lsp_types::*;
use serde::de::IgnoredAny;
use tinsel::ide::Category;

use super::{Context, Result};
use crate::semantic_tokens;
use crate::service::flatten;
use crate::text::is_word_part;

pub(super) fn document_symbols(cx: &Context<'_>, _: &IgnoredAny) -> Result<DocumentSymbolResponse> {
    let outline = cx.service.outline();
    Ok(match cx.server.capabilities.has_nested_symbols {
        true => outline.into(),
        false => flatten(outline, &cx.capture.uri(cx.path)).into(),
    })
}

pub(super) fn folding_ranges(cx: &Context<'_>, _: &IgnoredAny) -> Result<Vec<FoldingRange>> {
    let constructs = cx.service.folds().into_iter().map(|lines| (lines, None));
    let comments =
        comment_blocks(cx).into_iter().map(|lines| (lines, Some(FoldingRangeKind::Comment)));
    // A line has room for one fold, and the outermost gets it.
    let mut starts = HashSet::new();
    let mut folds: Vec<_> = constructs
        .chain(comments)
        .filter(|&((first, last), _)| first < last && starts.insert(first))
        .map(|((start_line, end_line), kind)| FoldingRange {
            start_line,
            end_line,
            kind,
            ..FoldingRange::default()
        })
        .collect();
    folds.sort_by_key(|fold| fold.start_line);
    Ok(folds)
}

/// The first and last lines of comments that follow each other with no blank line between.
fn comment_blocks(cx: &Context<'_>) -> Vec<(u32, u32)> {
    let text = cx.service.text();
    let mut blocks: Vec<(u32, u32)> = Vec::new();
    let mut follows_comment = false;
    for (range, category) in cx.service.highlights(0..text.len()) {
        if category == Category::Comment {
            let (first, last) = text.lines(range);
            match blocks.last_mut().filter(|block| follows_comment && first <= block.1 + 1) {
                Some(block) => block.1 = last,
                None => blocks.push((first, last)),
            }
        }
        follows_comment = category == Category::Comment;
    }
    blocks
}

pub(super) fn selection_ranges(
    cx: &Context<'_>,
    params: &SelectionRangeParams,
) -> Result<Vec<SelectionRange>> {
    let text = cx.service.text();
    let around = |position: &Position| {
        let offset = text.offset(*position);
        let mut ranges = cx.service.enclosing(offset);
        ranges.retain(|range| (range.start..=range.end).contains(&offset));
        ranges.dedup();
        let nested = ranges.into_iter().fold(None, |parent, range| {
            Some(Box::new(SelectionRange { range: text.range(range), parent }))
        });
        nested.map_or(SelectionRange { range: text.range(offset..offset), parent: None }, |it| *it)
    };
    Ok(params.positions.iter().map(around).collect())
}

pub(super) fn inlay_hints(cx: &Context<'_>, params: &InlayHintParams) -> Result<Vec<InlayHint>> {
    let text = cx.service.text();
    let hints = cx.service.inlays(text.offsets(params.range)).into_iter().map(|(offset, label)| {
        let padding_left = label.starts_with(is_word_part);
        InlayHint {
            position: text.position(offset),
            label: label.into(),
            kind: None,
            text_edits: None,
            tooltip: None,
            padding_left: Some(padding_left),
            padding_right: None,
            data: None,
        }
    });
    Ok(hints.collect())
}

pub(super) fn all_tokens(cx: &Context<'_>, _: &IgnoredAny) -> Result<SemanticTokens> {
    Ok(semantic_tokens::encode(cx.service, 0..cx.service.text().len()))
}

pub(super) fn tokens_in_range(
    cx: &Context<'_>,
    params: &SemanticTokensRangeParams,
) -> Result<SemanticTokens> {
    Ok(semantic_tokens::encode(cx.service, cx.service.text().offsets(params.range)))
}
