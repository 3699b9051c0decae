//! The requests about the name at the cursor.

use lsp_types::*;
use serde::Deserialize;
use tinsel::ide::server::{Choice, Description, Signature};

use super::{Context, Result};
use crate::service::Reach;
use crate::{kinds, markdown};

pub(super) fn hover(
    cx: &Context<'_>,
    params: &TextDocumentPositionParams,
) -> Result<Option<Hover>> {
    Ok(cx.service.hover(cx.offset(params.position)).map(|(range, description)| Hover {
        contents: markup(&description, cx.server.capabilities.has_markdown).into(),
        range: Some(cx.service.text().range(range)),
    }))
}

fn markup(Description { code, doc }: &Description, has_markdown: bool) -> MarkupContent {
    let (kind, parts) = match has_markdown {
        true if code.is_empty() => (MarkupKind::Markdown, [String::new(), markdown::prose(doc)]),
        true => (MarkupKind::Markdown, [markdown::fenced(code), markdown::prose(doc)]),
        false => (MarkupKind::PlainText, [code.clone(), doc.clone()]),
    };
    MarkupContent::new(kind, parts.join("\n\n").trim().to_owned())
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
    let has_declarations = params.context.as_ref().is_none_or(|it| it.include_declaration);
    let mentions = cx.service.mentions(cx.offset(params.position), Reach::Project).into_iter();
    Ok(mentions.filter(|it| has_declarations || !it.is_declaration).map(|it| it.location).collect())
}

pub(super) fn document_highlights(
    cx: &Context<'_>,
    params: &TextDocumentPositionParams,
) -> Result<Vec<DocumentHighlight>> {
    let mentions = cx.service.mentions(cx.offset(params.position), Reach::File).into_iter();
    let highlights = mentions.map(|it| {
        let kind = if it.is_declaration {
            DocumentHighlightKind::Write
        } else {
            DocumentHighlightKind::Text
        };
        DocumentHighlight { range: it.location.range, kind: Some(kind) }
    });
    Ok(highlights.collect())
}

/// The client filters by what has been typed.
pub(super) fn completion(
    cx: &Context<'_>,
    params: &TextDocumentPositionParams,
) -> Result<CompletionResponse> {
    let text = cx.service.text();
    let found = cx.service.completions(cx.offset(params.position));
    let (typed, range) = (text.slice(found.typed.clone()), text.range(found.typed));
    let item = |(rank, Choice { text: label, kind, description }): (usize, Choice)| {
        // To some clients, `Beg` would match neither `begin` nor `BEGIN`.
        let filter_text = label
            .split_at_checked(typed.len())
            .filter(|(head, _)| *head != typed && head.to_lowercase() == typed.to_lowercase())
            .map(|(_, rest)| format!("{typed}{rest}"));
        let written = |text: String| (!text.is_empty()).then_some(text);
        CompletionItem {
            kind: Some(kinds::completion_kind(kind.as_deref().unwrap_or_default())),
            detail: written(description.code),
            // A bare string is plain text to every client.
            documentation: written(description.doc).map(Documentation::from),
            sort_text: Some(format!("{rank:06}")),
            filter_text,
            text_edit: Some(TextEdit { range, new_text: label.clone() }.into()),
            label,
            ..CompletionItem::default()
        }
    };
    let items: Vec<_> = found.choices.into_iter().enumerate().map(item).collect();
    Ok(match found.is_partial {
        true => CompletionList { is_incomplete: true, items, ..CompletionList::default() }.into(),
        false => items.into(),
    })
}

pub(super) fn signature_help(
    cx: &Context<'_>,
    params: &TextDocumentPositionParams,
) -> Result<Option<SignatureHelp>> {
    let found = cx.service.signature(cx.offset(params.position));
    Ok(found.map(|Signature { label, parameters, argument }| {
        let labels = parameter_labels(&label, parameters, cx.server.capabilities.has_label_offsets);
        let parameters = labels.map(|label| ParameterInformation { label, documentation: None });
        let parameters = Some(parameters.collect());
        SignatureHelp {
            signatures: vec![SignatureInformation {
                label: label.clone(),
                parameters,
                ..Default::default()
            }],
            active_signature: Some(0),
            active_parameter: Some(ActiveParameter::Int(argument as u32)),
        }
    }))
}

/// By offsets where the client takes them, since it would find the `a` of `max(a, b)` in `max`. They
/// count UTF-16 units whatever positions do.
fn parameter_labels(
    label: &str,
    parameters: Vec<String>,
    has_offsets: bool,
) -> impl Iterator<Item = ParameterInformationLabel> {
    let mut searched = label.find('(').or(label.find(' ')).unwrap_or(0);
    let units = move |offset: usize| label[..offset].encode_utf16().count() as u32;
    parameters.into_iter().map(move |parameter| {
        match label[searched..].find(&parameter).filter(|_| has_offsets) {
            Some(distance) => {
                let start = searched + distance;
                searched = start + parameter.len();
                ParameterInformationLabel::Tuple((units(start), units(searched)))
            }
            None => ParameterInformationLabel::String(parameter),
        }
    })
}
