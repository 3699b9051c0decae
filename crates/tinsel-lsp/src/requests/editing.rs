//! The requests whose answers change files: rename and fixes.

use std::collections::BTreeMap;

use lsp_types::*;
use serde::Deserialize;

use super::{Context, Result};
use crate::service::Change;

pub(super) fn prepare_rename(
    cx: &Context<'_>,
    params: &TextDocumentPositionParams,
) -> Result<Range> {
    Ok(cx.service.text().range(cx.service.renamable(cx.offset(params.position))?))
}

pub(super) fn rename(cx: &Context<'_>, params: &RenameParams) -> Result<WorkspaceEdit> {
    let offset = cx.offset(params.text_document_position_params.position);
    Ok(workspace_edit(cx, cx.service.rename(offset, &params.new_name)?))
}

/// The client's own list of diagnostics may be out of date, and is not needed.
#[derive(Deserialize)]
pub(super) struct ActionQuery {
    range: Range,
    #[serde(default)]
    context: ActionFilter,
}

#[derive(Default, Deserialize)]
struct ActionFilter {
    only: Option<Vec<String>>,
}

pub(super) fn code_actions(cx: &Context<'_>, params: &ActionQuery) -> Result<Vec<CodeAction>> {
    let asks_for = |kinds: &[&str]| {
        params.context.only.as_ref().map(|only| only.iter().any(|it| kinds.contains(&&**it)))
    };
    let mut actions = Vec::new();
    if asks_for(&["", "quickfix"]) != Some(false) {
        let fixes = cx.service.quick_fixes(cx.service.text().offsets(params.range));
        actions.extend(fixes.into_iter().map(|fix| CodeAction {
            title: fix.title,
            kind: Some(CodeActionKind::QuickFix),
            diagnostics: Some(cx.server.signed(vec![fix.diagnostic])),
            is_preferred: Some(fix.is_safe),
            edit: Some(workspace_edit(cx, fix.changes)),
            ..CodeAction::default()
        }));
    }
    // This costs whole checks, and an editor asks for actions whenever the cursor moves.
    if asks_for(&["source", "source.fixAll"]) == Some(true) {
        actions.extend(cx.service.fix_all()?.map(|change| CodeAction {
            title: "Apply all safe fixes".to_owned(),
            kind: Some(CodeActionKind::SourceFixAll),
            edit: Some(workspace_edit(cx, vec![change])),
            ..CodeAction::default()
        }));
    }
    Ok(actions)
}

/// With the versions of the open files if the client takes them, so that it refuses an edit of a
/// text that has changed since.
fn workspace_edit(cx: &Context<'_>, changes: Vec<Change>) -> WorkspaceEdit {
    let mut by_file = BTreeMap::<_, Vec<_>>::new();
    for Change { file, edit } in changes {
        by_file.entry(file).or_default().push(edit);
    }
    let uri = |file: &str| Uri::from(cx.capture.uri(file));
    if !cx.server.capabilities.has_versioned_edits {
        let changes = by_file.into_iter().map(|(file, edits)| (uri(&file), edits));
        return WorkspaceEdit { changes: Some(changes.collect()), ..WorkspaceEdit::default() };
    }
    let changes = by_file.into_iter().map(|(file, edits)| {
        let text_document = OptionalVersionedTextDocumentIdentifier {
            version: cx.capture.version(&file),
            text_document_identifier: TextDocumentIdentifier { uri: uri(&file) },
        };
        TextDocumentEdit { text_document, edits: edits.into_iter().map(Edit::from).collect() }
            .into()
    });
    WorkspaceEdit { document_changes: Some(changes.collect()), ..WorkspaceEdit::default() }
}
