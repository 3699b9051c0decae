//! A function for each request, which puts a service's answer in the protocol's terms.

use std::collections::{HashMap, HashSet};

use lsp_types::*;
use serde::Deserialize;
use serde::de::IgnoredAny;
use tinsel::ide::Category;

use super::Context;
use crate::text::is_word_part;
use crate::transport::Failure;
use crate::{markdown, semantic_tokens};

type Result<T> = std::result::Result<T, Failure>;

impl Context<'_> {
    fn offset(&self, position: Position) -> usize {
        self.service.text().offset(position)
    }
}

pub(super) fn hover(
    cx: &Context<'_>,
    params: &TextDocumentPositionParams,
) -> Result<Option<Hover>> {
    Ok(cx.service.hover(cx.offset(params.position)).map(|hover| {
        let join = |code: &str, doc: &str| format!("{code}\n\n{doc}").trim_end().to_owned();
        let contents = match cx.capabilities.has_markdown {
            true => MarkupContent::new(
                MarkupKind::Markdown,
                join(&markdown::fenced(&hover.code), &markdown::prose(&hover.doc)),
            ),
            false => MarkupContent::new(MarkupKind::PlainText, join(&hover.code, &hover.doc)),
        };
        Hover { contents: contents.into(), range: Some(cx.service.text().range(hover.range)) }
    }))
}

pub(super) fn definition(
    cx: &Context<'_>,
    params: &TextDocumentPositionParams,
) -> Result<Vec<Location>> {
    Ok(cx.service.definitions(cx.offset(params.position)))
}

/// Some clients leave out the context.
#[derive(Deserialize)]
pub(super) struct ReferenceQuery {
    position: Position,
    context: Option<ReferenceContext>,
}

pub(super) fn references(cx: &Context<'_>, params: &ReferenceQuery) -> Result<Vec<Location>> {
    let offset = cx.offset(params.position);
    let mut references = cx.service.references(offset);
    if params.context.as_ref().is_some_and(|context| !context.include_declaration) {
        let definitions = cx.service.definitions(offset);
        references.retain(|reference| !definitions.contains(reference));
    }
    Ok(references)
}

pub(super) fn prepare_rename(
    cx: &Context<'_>,
    params: &TextDocumentPositionParams,
) -> Result<Range> {
    Ok(cx.service.text().range(cx.service.renamable(cx.offset(params.position), None)?))
}

pub(super) fn rename(cx: &Context<'_>, params: &RenameParams) -> Result<WorkspaceEdit> {
    let offset = cx.offset(params.text_document_position_params.position);
    cx.service.renamable(offset, Some(&params.new_name))?;
    let mut changes = HashMap::<_, Vec<_>>::new();
    for Location { uri, range } in cx.service.references(offset) {
        let new_text = params.new_name.clone();
        changes.entry(uri).or_default().push(TextEdit { range, new_text });
    }
    Ok(WorkspaceEdit { changes: Some(changes), ..WorkspaceEdit::default() })
}

/// The client filters by what has been typed.
pub(super) fn completion(
    cx: &Context<'_>,
    params: &TextDocumentPositionParams,
) -> Result<Vec<CompletionItem>> {
    let text = cx.service.text();
    let word = text.word_before(cx.offset(params.position));
    let (typed, range) = (text.slice(word.clone()), text.range(word.clone()));
    let items = cx.service.completions(word).into_iter().enumerate();
    let items = items.map(|(rank, (label, category))| {
        // To some clients, `Beg` would match neither `begin` nor `BEGIN`.
        let filter_text = label
            .split_at_checked(typed.len())
            .filter(|(head, _)| *head != typed && head.to_lowercase() == typed.to_lowercase())
            .map(|(_, rest)| format!("{typed}{rest}"));
        CompletionItem {
            kind: Some(completion_kind(category)),
            sort_text: Some(format!("{rank:06}")),
            filter_text,
            text_edit: Some(TextEdit { range, new_text: label.clone() }.into()),
            label,
            ..CompletionItem::default()
        }
    });
    Ok(items.collect())
}

fn completion_kind(category: Category) -> CompletionItemKind {
    match category {
        Category::Function => CompletionItemKind::Function,
        Category::Production => CompletionItemKind::Constructor,
        Category::Field => CompletionItemKind::Field,
        Category::Nonterminal => CompletionItemKind::Class,
        Category::Attribute => CompletionItemKind::Property,
        Category::Keyword => CompletionItemKind::Keyword,
        Category::Variant => CompletionItemKind::EnumMember,
        Category::Constant | Category::Token => CompletionItemKind::Constant,
        Category::Type => CompletionItemKind::Struct,
        _ => CompletionItemKind::Variable,
    }
}

pub(super) fn document_symbols(cx: &Context<'_>, _: &IgnoredAny) -> Result<DocumentSymbolResponse> {
    let outline = cx.service.outline();
    if cx.capabilities.has_nested_symbols {
        return Ok(outline.into());
    }
    let mut flat = Vec::new();
    let mut stack: Vec<_> = outline.into_iter().rev().map(|symbol| (symbol, None)).collect();
    while let Some((DocumentSymbol { name, kind, range, children, .. }, container_name)) =
        stack.pop()
    {
        stack.extend(children.into_iter().flatten().rev().map(|child| (child, Some(name.clone()))));
        let location = Location { uri: cx.uri.into(), range };
        let symbol = BaseSymbolInformation { name, kind, tags: None, container_name };
        flat.push(SymbolInformation::new(None, location, symbol));
    }
    Ok(flat.into())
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
