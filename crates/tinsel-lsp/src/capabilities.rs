//! What client and server tell each other in `initialize`.

use std::path::PathBuf;

use serde_json::{Value, json};
use tinsel::ColumnUnit;

use crate::{Identity, kinds, uri};

const ENCODINGS: [(&str, ColumnUnit); 3] =
    [("utf-16", ColumnUnit::Utf16), ("utf-8", ColumnUnit::Utf8), ("utf-32", ColumnUnit::Scalar)];

pub(crate) struct Capabilities {
    encoding: &'static str,
    pub(crate) unit: ColumnUnit,
    pub(crate) has_markdown: bool,
    pub(crate) has_nested_symbols: bool,
    pub(crate) has_versioned_edits: bool,
    pub(crate) has_label_offsets: bool,
    can_pull: bool,
    /// Whether it can be told to pull diagnostics again.
    can_refresh: bool,
    pub(crate) can_watch_files: bool,
    pub(crate) has_configuration: bool,
    /// The requests that make the client ask again for what a grammar decides.
    pub(crate) refreshes: Vec<&'static str>,
    pub(crate) folders: Vec<PathBuf>,
}

impl Capabilities {
    pub(crate) fn of_client(params: &Value) -> Capabilities {
        let get = |path: &str| params["capabilities"].pointer(path).unwrap_or(&Value::Null);
        let list = |path: &str| get(path).as_array().map_or(&[][..], Vec::as_slice);
        // The client lists its encodings by preference.
        let mut offered = list("/general/positionEncodings").iter();
        let known = offered.find_map(|name| ENCODINGS.into_iter().find(|it| name == it.0));
        let (encoding, unit) = known.unwrap_or(ENCODINGS[0]);
        let formats = list("/textDocument/hover/contentFormat");
        let refreshes = ["workspace/semanticTokens/refresh", "workspace/inlayHint/refresh"];
        let is_supported = |method: &&str| get(&format!("/{method}Support")) == true;
        let signatures = "/textDocument/signatureHelp/signatureInformation";
        Capabilities {
            encoding,
            unit,
            has_markdown: formats.iter().any(|it| it == "markdown"),
            has_nested_symbols: get("/textDocument/documentSymbol")["hierarchicalDocumentSymbolSupport"]
                == true,
            has_versioned_edits: get("/workspace/workspaceEdit/documentChanges") == true,
            has_label_offsets: get(signatures)["parameterInformation"]["labelOffsetSupport"]
                == true,
            can_pull: get("/textDocument/diagnostic").is_object(),
            can_refresh: get("/workspace/diagnostics/refreshSupport") == true,
            can_watch_files: get("/workspace/didChangeWatchedFiles/dynamicRegistration") == true,
            has_configuration: get("/workspace/configuration") == true,
            refreshes: refreshes.into_iter().filter(is_supported).collect(),
            folders: folders(params),
        }
    }

    /// Whether the client pulls the diagnostics of documents, and would show pushed ones twice.
    pub(crate) fn pulls_diagnostics(&self) -> bool {
        self.can_pull && self.can_refresh
    }

    /// A grammar may gain any attribute at a reload, so none of this depends on it.
    pub(crate) fn of_server(&self, identity: Identity<'_>, has_language: bool) -> Value {
        let mut capabilities = json!({
            "positionEncoding": self.encoding,
            "textDocumentSync": { "openClose": true, "change": 2, "save": true },
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "documentHighlightProvider": true,
            "renameProvider": { "prepareProvider": true },
            "workspaceSymbolProvider": true,
            "completionProvider": { "triggerCharacters": ["."] },
            "documentSymbolProvider": true,
            "foldingRangeProvider": true,
            "selectionRangeProvider": true,
            "semanticTokensProvider": {
                "legend": { "tokenTypes": kinds::TOKEN_TYPES, "tokenModifiers": kinds::TOKEN_MODIFIERS },
                "full": true,
                "range": true,
            },
        });
        if has_language {
            capabilities["codeActionProvider"] =
                json!({ "codeActionKinds": ["quickfix", "source.fixAll"] });
            capabilities["signatureHelpProvider"] = json!({ "triggerCharacters": ["(", ","] });
            // A client that pulls and cannot be told to would miss what other files change.
            if self.can_refresh || !self.can_pull {
                capabilities["diagnosticProvider"] =
                    json!({ "interFileDependencies": true, "workspaceDiagnostics": true });
            }
            capabilities["inlayHintProvider"] = json!(true);
            capabilities["workspace"] =
                json!({ "workspaceFolders": { "supported": true, "changeNotifications": true } });
        }
        json!({
            "capabilities": capabilities,
            "serverInfo": { "name": identity.name, "version": identity.version },
        })
    }
}

fn folders(params: &Value) -> Vec<PathBuf> {
    let uris = match params["workspaceFolders"].as_array() {
        Some(folders) if !folders.is_empty() => folders.iter().map(|it| &it["uri"]).collect(),
        _ => vec![&params["rootUri"]],
    };
    uris.into_iter().filter_map(Value::as_str).map(|it| uri::to_path(it).into()).collect()
}
