//! The project file.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use serde::Deserialize;
use serde::de::IgnoredAny;
use tinsel_syntax::TextRange;
use toml::Spanned;

use super::Options;
use super::config::{Config, Given, Level};
use super::files::Kind;
use super::locator::Locator;
use crate::diagnostic::text_size;
use crate::{Error, Location, Source};

/// The latest version of the format.
const VERSION: i64 = 1;
/// In bytes. Whatever is larger has only borrowed the name.
const LARGEST: u64 = 1 << 24;

pub(super) struct Manifest {
    pub(super) source: Source,
    pub(super) config: Config,
    /// Where each root, pattern, setting and code stands.
    places: BTreeMap<(Section, String), Range<usize>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Section {
    Roots,
    Exclude,
    Settings,
    Severity,
}

/// Read first, since a later version may have keys that this one would refuse.
#[derive(Deserialize)]
struct Header {
    version: Option<Spanned<i64>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Written {
    #[serde(rename = "version")]
    _version: IgnoredAny,
    roots: Vec<Spanned<String>>,
    exclude: Vec<Spanned<String>>,
    settings: BTreeMap<Spanned<String>, Given>,
    severity: BTreeMap<Spanned<String>, Level>,
}

/// The folder from which an input's project file is sought.
pub(super) fn start<'a>(locator: &Locator, input: &'a Path) -> Option<&'a Path> {
    let metadata = locator.files.metadata(&locator.full(input));
    if metadata.is_ok_and(|it| it.kind == Kind::Folder) { Some(input) } else { input.parent() }
}

/// The real path of the nearest file of this name in or above a folder.
pub(super) fn find(locator: &Locator, name: &str, folder: &Path) -> Option<PathBuf> {
    let start = locator.find(folder).real;
    let mut candidates = start.ancestors().map(|folder| folder.join(name));
    candidates.find(|it| locator.files.metadata(it).is_ok_and(|it| it.kind == Kind::File))
}

/// That of the first input that has one.
pub(super) fn of_project(locator: &Locator, options: &Options) -> Result<Option<Manifest>, Error> {
    // Files that lie side by side have the same folders above them.
    let mut searched = FxHashSet::default();
    let inputs = options.inputs.iter().chain(&options.near);
    let mut starts = inputs.filter_map(|it| start(locator, it)).filter(|it| searched.insert(*it));
    let file = starts.find_map(|it| find(locator, &options.config_name, it));
    file.map(|it| Manifest::read(locator, &it)).transpose()
}

impl Manifest {
    fn read(locator: &Locator, path: &Path) -> Result<Manifest, Error> {
        let name = locator.name(path);
        let unreadable = |cause: String| Error::Read { path: name.clone(), cause };
        if locator.files.metadata(path).is_ok_and(|it| it.len > LARGEST) {
            return Err(unreadable("it is too large for a project file".to_owned()));
        }
        let bytes = locator.files.read(path).map_err(|error| unreadable(error.to_string()))?;
        let source = Source::decode(&name, bytes, None)?;
        let written = parse(source.text()).map_err(|(range, message)| {
            Error::Config(format!("{}: {message}", locate(&source, range)))
        })?;

        let mut places = BTreeMap::new();
        let mut note = |section, it: Spanned<String>| {
            places.insert((section, it.get_ref().clone()), it.span());
            it.into_inner()
        };
        let Written { roots, exclude, settings, severity, .. } = written;
        let config = Config {
            roots: roots.into_iter().map(|it| note(Section::Roots, it).into()).collect(),
            exclude: exclude.into_iter().map(|it| note(Section::Exclude, it)).collect(),
            settings: settings.into_iter().map(|(k, v)| (note(Section::Settings, k), v)).collect(),
            severity: severity.into_iter().map(|(k, v)| (note(Section::Severity, k), v)).collect(),
            folder: path.parent().map(Path::to_owned),
        };
        Ok(Manifest { source, config, places })
    }

    pub(super) fn locate(&self, section: Section, key: &str) -> Location {
        let range = self.places.get(&(section, key.to_owned()));
        locate(&self.source, range.cloned().unwrap_or_default())
    }
}

fn parse(text: &str) -> Result<Written, (Range<usize>, String)> {
    let located = |it: toml::de::Error| (it.span().unwrap_or_default(), it.message().to_owned());
    match toml::from_str::<Header>(text).map_err(located)?.version {
        None => Err((0..0, format!("a project file begins with `version = {VERSION}`"))),
        Some(it) if (1..=VERSION).contains(it.get_ref()) => toml::from_str(text).map_err(located),
        Some(it) => {
            let message = format!("the file has version {it}, and this program reads {VERSION}");
            Err((it.span(), message))
        }
    }
}

fn locate(source: &Source, range: Range<usize>) -> Location {
    let offset = |it| text_size(source.text().floor_char_boundary(it));
    source.locate(TextRange::new(offset(range.start), offset(range.end)))
}
