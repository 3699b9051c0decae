//! The requests about all files, open or not: their symbols, and their diagnostics when pulled.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use lsp_types::{BaseSymbolInformation, Diagnostic, PreviousResultId, SymbolInformation};
use parking_lot::Mutex;
use serde::Deserialize;
use serde_json::{Value, json};
use tinsel::View;
use tinsel::ide::server;
use tinsel::project::Project;

use super::{Context, Result};
use crate::diagnostics::of_member;
use crate::kinds::symbol_kind;
use crate::server::Server;
use crate::service::grammar;
use crate::state::Capture;
use crate::text::Text;
use crate::transport::to_json;

/// A client asks again after each key, so a longer query finds what this leaves out.
const MOST_SYMBOLS: usize = 1000;

/// What a handler for the whole workspace works with.
pub(super) struct Everything<'a> {
    pub(super) server: &'a Server<'a>,
    pub(super) capture: &'a Capture,
    pub(super) view: View<'a>,
    pub(super) is_cancelled: &'a AtomicBool,
}

impl Everything<'_> {
    fn is_wanted(&self) -> bool {
        !self.is_cancelled.load(Relaxed)
    }

    fn members(&self) -> impl Iterator<Item = (&str, tinsel::DocumentId)> {
        let all = self.capture.roster.iter().take_while(|_| self.is_wanted());
        all.filter(|(name, ..)| self.capture.is_editable(name)).map(|(name, id, _)| (name, id))
    }
}

#[derive(Deserialize)]
pub(super) struct SymbolQuery {
    query: String,
}

/// Those whose names have the query's letters in order, the closest first.
pub(super) fn symbols(
    all: &Everything<'_>,
    params: &SymbolQuery,
) -> Result<Vec<SymbolInformation>> {
    let query = params.query.to_lowercase();
    let passes = |name: &str| {
        let mut letters = name.chars().flat_map(char::to_lowercase);
        query.chars().filter(|it| !it.is_whitespace()).all(|wanted| letters.any(|it| it == wanted))
    };
    let mut found = grammar::symbols(all.capture);
    found.retain(|it| passes(&it.base_symbol_information.name));
    for (_, id) in all.members() {
        let document = all.view.document(id)?;
        for entry in server::outline(document, passes, || all.is_wanted()) {
            let place = if entry.name_range.is_empty() { entry.range } else { entry.name_range };
            let location = all.capture.locate(Text::Document(document, all.capture.unit), place);
            let (name, kind) = (entry.name, symbol_kind(&entry.kind));
            let symbol = BaseSymbolInformation { name, kind, tags: None, container_name: None };
            found.push(SymbolInformation::new(None, location, symbol));
        }
        if query.is_empty() && found.len() >= MOST_SYMBOLS {
            break;
        }
    }
    found.sort_by_cached_key(|symbol| {
        let name = symbol.base_symbol_information.name.to_lowercase();
        (name != query, !name.starts_with(&query), !name.contains(&query))
    });
    found.truncate(MOST_SYMBOLS);
    Ok(found)
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct DiagnosticQuery {
    previous_result_id: Option<String>,
    #[serde(default)]
    previous_result_ids: Vec<PreviousResultId>,
}

pub(super) fn document_diagnostics(cx: &Context<'_>, params: &DiagnosticQuery) -> Result<Value> {
    Ok(report(cx.server.signed(cx.service.diagnostics()?), params.previous_result_id.as_deref()))
}

/// The files that have no diagnostics and had none are left out.
pub(super) fn diagnostics(all: &Everything<'_>, params: &DiagnosticQuery) -> Result<Value> {
    let mut previous: HashMap<_, _> =
        params.previous_result_ids.iter().map(|it| (crate::uri::to_path(&it.uri.0), it)).collect();
    let mut items = Vec::new();
    let mut add =
        |uri: String, version: Option<i32>, found, previous: Option<&PreviousResultId>| {
            let mut item = report(all.server.signed(found), previous.map(|it| &*it.value));
            (item["uri"], item["version"]) = (json!(uri), json!(version));
            items.push(item);
        };
    for (name, id) in all.members() {
        let (uri, found) = (all.capture.uri(name), all.server.pulled.diagnostics(all, name, id)?);
        let previous = previous.remove(&crate::uri::to_path(&uri));
        if previous.is_some() || !found.is_empty() {
            add(uri, all.capture.version(name), found, previous);
        }
    }
    // These are gone, or no longer members. An open `.ag` file is asked about by itself.
    for (path, gone) in previous {
        if !all.capture.buffers.contains_key(&path) {
            add(gone.uri.0.clone(), None, Vec::new(), Some(gone));
        }
    }
    Ok(json!({ "items": items }))
}

/// The id of a result is a hash of it, so the server need not remember what it has sent.
fn report(diagnostics: Vec<Diagnostic>, previous: Option<&str>) -> Value {
    let id = format!("{:x}", hash(&to_json(&diagnostics)));
    match previous == Some(&id) {
        true => json!({ "kind": "unchanged", "resultId": id }),
        false => json!({ "kind": "full", "resultId": id, "items": diagnostics }),
    }
}

fn hash(text: &str) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(text)
}

/// The diagnostics of files that are not open and stand alone. Nothing else keeps those, and a
/// client pulls them every few seconds.
#[derive(Default)]
pub(crate) struct Pulled(Mutex<HashMap<String, Checked>>);

struct Checked {
    project: Arc<Project>,
    text_hash: u64,
    diagnostics: Vec<Diagnostic>,
}

impl Pulled {
    fn diagnostics(
        &self,
        all: &Everything<'_>,
        name: &str,
        id: tinsel::DocumentId,
    ) -> Result<Vec<Diagnostic>> {
        let Everything { capture, view, .. } = *all;
        let stands_alone = |it: &&Arc<Project>| {
            !it.language().links_documents()
                && capture.buffer_of(name).is_none()
                && capture.roster.notice(name).is_none()
        };
        let Some(project) = capture.project.as_ref().filter(stands_alone) else {
            return Ok(of_member(capture, view, name)?);
        };
        let text_hash = hash(&view.document(id)?.text());
        let is_current =
            |it: &&Checked| it.text_hash == text_hash && it.project.has_same_meaning(project);
        if let Some(checked) = self.0.lock().get(name).filter(is_current) {
            return Ok(checked.diagnostics.clone());
        }
        let diagnostics = of_member(capture, view, name)?;
        let checked =
            Checked { project: Arc::clone(project), text_hash, diagnostics: diagnostics.clone() };
        self.0.lock().insert(name.to_owned(), checked);
        Ok(diagnostics)
    }
}
