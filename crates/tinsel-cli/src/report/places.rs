//! What the formats for CI need of a location beyond its start.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use tinsel::{ColumnUnit, Location, Position, Source};

use super::Report;

pub(super) struct Places<'a> {
    sources: HashMap<&'a str, &'a Source>,
    current_folder: Option<PathBuf>,
}

impl Places<'_> {
    pub(super) fn new(report: &Report) -> Places<'_> {
        let sources = report.sources.iter().map(|source| (source.path(), source)).collect();
        Places { sources, current_folder: std::env::current_dir().ok() }
    }

    /// Just after the last character, if the report has the text.
    pub(super) fn end(&self, at: &Location) -> Option<Position> {
        self.sources.get(&*at.file)?.position(at.range.end, ColumnUnit::Scalar).ok()
    }

    /// With `/` between its parts, and relative to the current folder if it lies below that. CI
    /// runs at the top of a repository, and knows files by their paths from there.
    pub(super) fn path(&self, at: &Location) -> String {
        let path = Path::new(&*at.file);
        let below = self.current_folder.as_ref().and_then(|folder| path.strip_prefix(folder).ok());
        let path = below.or(path.strip_prefix(".").ok()).unwrap_or(path);
        path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
    }
}
