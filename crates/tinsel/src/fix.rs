//! Changes to a text that put a diagnostic right.

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::Location;

/// One way to put a [`Diagnostic`](crate::Diagnostic) right. It holds only for the text that the
/// diagnostic was found in.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// What it does, as an entry of a menu.
    pub message: String,
    /// Whether it keeps the text's meaning and its comments, so that nobody needs to look at it.
    pub is_safe: bool,
    /// In the order of the text, and none overlaps another.
    pub edits: Vec<Edit>,
}

/// A stretch of a file, and what is to stand there.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit {
    /// Its range is empty for an insertion.
    pub location: Location,
    /// Empty for a deletion.
    pub text: String,
}

impl Fix {
    pub(crate) fn new(message: String, is_safe: bool, edits: Vec<Edit>) -> Fix {
        debug_assert!(edits.is_sorted_by(|a, b| a.location.range.end <= b.location.range.start));
        Fix { message, is_safe, edits }
    }
}

impl Edit {
    pub(crate) fn new(location: Location, text: String) -> Edit {
        Edit { location, text }
    }
}

impl Serialize for Fix {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("message", &self.message)?;
        map.serialize_entry("safe", &self.is_safe)?;
        map.serialize_entry("edits", &self.edits)?;
        map.end()
    }
}

impl Serialize for Edit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.location.serialize_entries(&mut map)?;
        map.serialize_entry("text", &self.text)?;
        map.end()
    }
}
