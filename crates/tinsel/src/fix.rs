//! Changes to a text that put a diagnostic right.
//!
//! A rule states a fix in terms of the tree. `offer` turns that into edits of the text, with
//! `deletion` and `printer` for the layout, and `rounds` applies the safe ones.

mod deletion;
mod files;
mod lines;
mod offer;
mod parentheses;
mod printer;
mod productions;
mod rounds;

use serde::ser::{Serialize, SerializeMap, Serializer};

pub(crate) use self::lines::tokens;
pub(crate) use self::offer::resolve;
pub(crate) use self::productions::{all_items, among_siblings, items};
pub use self::rounds::Fixed;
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

    /// The text with this fix's edits, or `None` if they do not lie in it.
    pub fn apply(&self, text: &str) -> Option<String> {
        splice(text, &Vec::from_iter(&self.edits))
    }
}

/// The edits must be in order.
fn splice(text: &str, edits: &[&Edit]) -> Option<String> {
    let (mut result, mut copied) = (String::with_capacity(text.len()), 0);
    for edit in edits {
        result += text.get(copied..edit.location.range.start)?;
        result += &edit.text;
        copied = edit.location.range.end;
    }
    Some(result + text.get(copied..)?)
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
