//! An extension for VS Code: a `.vsix` archive with a server, the client that starts it, and what
//! the editor must know before the server answers, which is derived from the grammar.

mod archive;
mod configuration;
mod indentation;
mod lexicon;
mod oniguruma;
mod sample;
mod textmate;

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use tinsel::Language;

use self::lexicon::Lexicon;
use crate::{Bundle, Runtime};

/// The oldest that `vscode-languageclient` 9 works with.
const VSCODE_VERSIONS: &str = "^1.82.0";

pub struct Extension {
    /// Of the extension, its executable and its settings.
    pub name: String,
    version: String,
    /// The language's name for people.
    title: String,
    /// The language's name in settings, and the last part of each scope.
    language_id: String,
    extensions: Vec<String>,
    /// Comments, brackets and indentation, as `language-configuration.json` has them.
    pub configuration: Value,
    pub textmate: Value,
}

impl Extension {
    pub fn for_language(language: &Language, bundle: &Bundle) -> Result<Extension> {
        ensure!(
            !language.extensions().is_empty(),
            "the editor cannot tell which files are {0}: add a line such as `extensions \"{1}\";` \
             to the grammar",
            language.name(),
            bundle.name,
        );
        let lexicon = Lexicon::new(language);
        Ok(Extension {
            name: bundle.name.clone(),
            version: bundle.version.clone(),
            title: language.name().to_owned(),
            language_id: bundle.name.clone(),
            extensions: language.extensions().to_vec(),
            configuration: configuration::derive(&lexicon, language.syntax_spec()),
            textmate: textmate::derive(&lexicon, &bundle.name),
        })
    }

    /// The extension for `.ag` files, whose server is `tinsel` itself.
    pub fn for_grammars() -> Extension {
        let parse = |text| serde_json::from_str(text).expect("a test parses these files");
        Extension {
            name: "tinsel".to_owned(),
            version: env!("CARGO_PKG_VERSION").to_owned(),
            title: "Tinsel grammar".to_owned(),
            language_id: "ag".to_owned(),
            extensions: vec!["ag".to_owned()],
            configuration: parse(include_str!("../client/ag/configuration.json")),
            textmate: parse(include_str!("../client/ag/textmate.json")),
        }
    }

    /// The bytes of the `.vsix`. This runs npm, to fetch the client's library.
    pub fn package(
        &self,
        publisher: Option<&str>,
        runtime: &Runtime,
        executable: &[u8],
    ) -> Result<Vec<u8>> {
        let is_plain = |it: char| it.is_ascii_alphanumeric() || it == '-';
        let own_name = self.name.replace('_', "-");
        let publisher = publisher.unwrap_or(&own_name);
        ensure!(
            publisher.starts_with(char::is_alphanumeric) && publisher.chars().all(is_plain),
            "`{publisher}` cannot name a publisher: use ASCII letters, digits and `-`"
        );
        let server = format!("server/{}", runtime.file_name(&self.name));
        let manifest = self.manifest(publisher, &server);
        let readme = format!(
            "# {0}\n\nDiagnostics, colours, completion, navigation and rename for {0} files. \
             It needs nothing else to be installed.\n",
            self.title
        );
        let mut archive = archive::Archive::new(&manifest, runtime.vscode_target().as_deref())?;
        archive.add("README.md", readme.as_bytes())?;
        archive.add("main.js", include_bytes!("../client/main.js"))?;
        archive.add_json("configuration.json", &self.configuration)?;
        archive.add_json("textmate.json", &self.textmate)?;
        archive.add_executable(&server, executable)?;
        archive.add_client_library()?;
        archive.finish()
    }

    /// The extension's `package.json`.
    fn manifest(&self, publisher: &str, server: &str) -> Value {
        let Extension { name, version, title, language_id, .. } = self;
        let extensions = Vec::from_iter(self.extensions.iter().map(|it| format!(".{it}")));
        json!({
            "name": name,
            "displayName": title,
            "description": format!("Language support for {title} files"),
            "version": version,
            "publisher": publisher,
            "engines": { "vscode": VSCODE_VERSIONS },
            "categories": ["Programming Languages"],
            "main": "./main.js",
            // The server reads files, and never runs anything that a workspace names.
            "capabilities": {
                "untrustedWorkspaces": { "supported": true },
                "virtualWorkspaces": false,
            },
            "extensionKind": ["workspace"],
            "activationEvents": [format!("onLanguage:{language_id}")],
            "contributes": {
                "languages": [{
                    "id": language_id,
                    "aliases": [title],
                    "extensions": extensions,
                    "configuration": "./configuration.json",
                }],
                "grammars": [{
                    "language": language_id,
                    "scopeName": self.textmate["scopeName"],
                    "path": "./textmate.json",
                }],
                "configuration": { "title": title, "properties": self.settings() },
            },
            "server": server,
        })
    }

    /// The keys of a project file, as settings of the editor. Grammar files have no project.
    fn settings(&self) -> Value {
        if self.language_id == "ag" {
            return json!({});
        }
        let strings = |about: &str| json!({ "type": "array", "items": { "type": "string" }, "description": about });
        let name = &self.name;
        json!({
            format!("{name}.roots"): strings("Folders under which imports are sought."),
            format!("{name}.exclude"): strings("Files that are not checked, as patterns."),
            format!("{name}.settings"): {
                "type": "object",
                "description": "The values of the language's settings, by name.",
            },
            format!("{name}.severity"): {
                "type": "object",
                "additionalProperties": { "enum": ["error", "warning", "off"] },
                "description": "The severity of diagnostics, by code.",
            },
        })
    }
}
