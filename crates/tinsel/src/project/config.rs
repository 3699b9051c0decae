//! What the project file, the flags and the editor can set.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use crate::Error;

/// What becomes of the diagnostics with one code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Level {
    /// They are errors.
    Error,
    /// They are warnings.
    Warning,
    /// They are not shown.
    Off,
}

/// Roots, exclusions, settings and severities that overrule those of the project file.
///
/// It deserializes from the keys of that file, and passes over any others.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default)]
#[must_use]
pub struct Config {
    pub(super) roots: Vec<PathBuf>,
    pub(super) exclude: Vec<String>,
    pub(super) settings: BTreeMap<String, Given>,
    pub(super) severity: BTreeMap<String, Level>,
    #[serde(skip)]
    pub(super) folder: Option<PathBuf>,
}

/// A setting's value, before its type is known.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(from = "Json")]
pub(super) enum Given {
    Data(Json),
    /// From a command line: a string as it stands, or else JSON.
    Text(String),
}

impl From<Json> for Given {
    fn from(json: Json) -> Given {
        Given::Data(json)
    }
}

impl Config {
    /// Adds a folder under which imports are sought, after those added before.
    pub fn root(mut self, folder: impl Into<PathBuf>) -> Config {
        self.roots.push(folder.into());
        self
    }

    /// Leaves out of the search of folders what this line of a `.gitignore` would.
    pub fn exclude(mut self, pattern: &str) -> Config {
        self.exclude.push(pattern.to_owned());
        self
    }

    /// Gives a value to a `setting` of the grammar. Its type is checked when the project is made.
    pub fn set(mut self, name: &str, value: impl Serialize) -> Result<Config, Error> {
        let json = serde_json::to_value(value).map_err(|error| Error::Type(error.to_string()))?;
        self.settings.insert(name.to_owned(), Given::Data(json));
        Ok(self)
    }

    /// The same from what a person typed: a string or a variant needs no quotes, and any other
    /// value is JSON.
    pub fn set_parsed(mut self, name: &str, text: &str) -> Config {
        self.settings.insert(name.to_owned(), Given::Text(text.to_owned()));
        self
    }

    /// Says what becomes of the diagnostics with this code.
    pub fn severity(mut self, code: &str, level: Level) -> Config {
        self.severity.insert(code.to_owned(), level);
        self
    }

    /// Says where its roots and patterns start, if not at [`Options::base`](super::Options::base).
    pub fn relative_to(mut self, folder: impl Into<PathBuf>) -> Config {
        self.folder = Some(folder.into());
        self
    }
}
