//! Checks a [`Config`] and the project file against the grammars, and joins them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use serde_json::Value as Json;
use tinsel_grammar::{Expr, FunctionId, Grammar, Type};
use tinsel_rules::{Environment, Value};

use super::config::{Config, Given, Level};
use super::files::Kind;
use super::locator::Locator;
use super::manifest::{Manifest, Section};
use crate::value::from_rust;
use crate::{Diagnostic, Error, Language, Severity, Source};

/// The codes of diagnostics that no `check` names.
const BUILT_IN_CODES: [&str; 5] = ["syntax", "limit", "evaluation", "cycle", "encoding"];

/// All that changes the meaning of a text.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Meaning {
    /// One for each language.
    pub(super) environments: Vec<Environment>,
    pub(super) levels: BTreeMap<String, Level>,
}

impl Meaning {
    pub(super) fn configure(&self, family: &[Language]) -> Vec<Language> {
        let environments =
            self.environments.iter().cloned().chain(std::iter::repeat_with(Default::default));
        family
            .iter()
            .zip(environments)
            .map(|(language, it)| language.configured(it, &self.levels))
            .collect()
    }
}

#[derive(Clone, Default)]
pub(super) struct Setup {
    pub(super) file: Option<Source>,
    pub(super) meaning: Meaning,
    /// Their real paths.
    pub(super) roots: Vec<PathBuf>,
    pub(super) excluded: Vec<Gitignore>,
    pub(super) warnings: Vec<Diagnostic>,
}

/// One source of configuration.
struct Layer<'a> {
    config: &'a Config,
    manifest: Option<&'a Manifest>,
}

impl Layer<'_> {
    fn error(&self, section: Section, key: &str, message: String) -> Error {
        Error::Config(match self.manifest {
            Some(manifest) => format!("{}: {message}", manifest.locate(section, key)),
            None => message,
        })
    }

    /// A name that means nothing here. Other languages may share the project file, so there it only
    /// deserves a warning.
    fn stranger(&self, section: Section, key: &str, message: String) -> Result<Diagnostic, Error> {
        let Some(manifest) = self.manifest else { return Err(Error::Config(message)) };
        Ok(Diagnostic::new(Severity::Warning, "config", message, manifest.locate(section, key)))
    }
}

impl Setup {
    pub(super) fn new(
        languages: &[Language],
        locator: &Locator,
        configs: &[Config],
        manifest: Option<Manifest>,
    ) -> Result<Setup, Error> {
        let manifest = manifest.as_ref();
        let mut setup = Setup { file: manifest.map(|it| it.source.clone()), ..Setup::default() };
        setup.meaning.environments.resize_with(languages.len(), Environment::default);
        let of_file = manifest.map(|it| Layer { config: &it.config, manifest });
        // What comes first wins.
        for layer in &Vec::from_iter(
            configs.iter().map(|config| Layer { config, manifest: None }).chain(of_file),
        ) {
            let folder = layer.config.folder.as_deref().unwrap_or(Path::new(""));
            setup.add_roots(layer, locator, folder)?;
            setup.add_exclusions(layer, &locator.find(folder).real)?;
            setup.add_settings(layer, languages)?;
            setup.add_levels(layer, languages)?;
        }
        Ok(setup)
    }

    fn add_roots(&mut self, layer: &Layer, locator: &Locator, folder: &Path) -> Result<(), Error> {
        for root in &layer.config.roots {
            let (written, path) = (root.to_string_lossy(), folder.join(root));
            let target = locator.find(&path);
            // It may yet be made, by a build or a checkout.
            if target.kind() != Some(Kind::Folder) && layer.manifest.is_some() {
                let message = format!("the root `{written}` is no folder");
                self.warnings.push(layer.stranger(Section::Roots, &written, message)?);
            }
            let name = match layer.manifest {
                Some(_) => locator.name(&path),
                None => path.to_string_lossy().into_owned(),
            };
            self.meaning.environments.iter_mut().for_each(|it| it.roots.push(name.clone()));
            self.roots.push(target.real);
        }
        Ok(())
    }

    fn add_exclusions(&mut self, layer: &Layer, folder: &Path) -> Result<(), Error> {
        let mut builder = GitignoreBuilder::new(folder);
        for pattern in &layer.config.exclude {
            let added = builder.add_line(None, pattern);
            added.map_err(|it| layer.error(Section::Exclude, pattern, it.to_string()))?;
        }
        let built = builder.build().map_err(|it| layer.error(Section::Exclude, "", it.to_string()));
        self.excluded.push(built?);
        Ok(())
    }

    fn add_settings(&mut self, layer: &Layer, languages: &[Language]) -> Result<(), Error> {
        for (name, given) in &layer.config.settings {
            let mut is_known = false;
            for (language, environment) in languages.iter().zip(&mut self.meaning.environments) {
                let grammar = language.grammar();
                let Some(setting) = settings(grammar).find(|it| it.1 == name) else { continue };
                let ty = &grammar.functions[setting.0].result;
                let value = convert(given, ty, grammar).ok_or_else(|| {
                    let (ty, given) = (grammar.show_type(ty), show(given));
                    let message =
                        format!("the setting `{name}` is of type `{ty}`, and {given} is not");
                    layer.error(Section::Settings, name, message)
                })?;
                environment.settings.entry(setting.0).or_insert(value);
                is_known = true;
            }
            if !is_known {
                let known = languages.iter().flat_map(|it| settings(it.grammar())).map(|it| it.1);
                let message = format!("there is no setting `{name}`; {}", choices(known.collect()));
                self.warnings.push(layer.stranger(Section::Settings, name, message)?);
            }
        }
        Ok(())
    }

    fn add_levels(&mut self, layer: &Layer, languages: &[Language]) -> Result<(), Error> {
        if layer.config.severity.is_empty() {
            return Ok(());
        }
        let mut known = BTreeSet::from(BUILT_IN_CODES);
        for rule in languages.iter().flat_map(|it| &it.grammar().rules) {
            rule.body.expr.walk(&mut |expr| {
                if let Expr::Check(check) = expr {
                    known.insert(&check.code);
                }
            });
        }
        for (code, level) in &layer.config.severity {
            if !known.contains(&**code) {
                let message =
                    format!("no diagnostic has the code `{code}`; {}", choices(known.clone()));
                self.warnings.push(layer.stranger(Section::Severity, code, message)?);
            }
            self.meaning.levels.entry(code.clone()).or_insert(*level);
        }
        Ok(())
    }
}

fn settings(grammar: &Grammar) -> impl Iterator<Item = (FunctionId, &str)> {
    grammar.project.settings.iter().map(|it| (*it, &*grammar.functions[*it].name))
}

fn convert(given: &Given, ty: &Type, grammar: &Grammar) -> Option<Value> {
    let of_json = |json: &Json| from_rust(json, ty, grammar, &|_| None).ok();
    match given {
        Given::Data(json) => of_json(json),
        Given::Text(text) => {
            of_json(&text.as_str().into()).or_else(|| of_json(&text.parse().ok()?))
        }
    }
}

fn show(given: &Given) -> String {
    match given {
        Given::Data(json) => format!("`{json}`"),
        Given::Text(text) => format!("`{text}`"),
    }
}

fn choices(names: BTreeSet<&str>) -> String {
    if names.is_empty() {
        return "the language has none".to_owned();
    }
    format!("there are `{}`", Vec::from_iter(names).join("`, `"))
}
