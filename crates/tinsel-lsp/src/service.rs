//! What an editor can ask about one file, whether of the language or of a grammar.

mod completion;
pub(crate) mod document;
pub(crate) mod grammar;
mod names;

use std::ops::Range;

use lsp_types::{DocumentSymbol, Location};
use tinsel::ide::Category;

use crate::text::Text;
use crate::transport::Failure;

/// Clients read JSON to a limited depth, so no outline or selection nests deeper.
pub(crate) const DEEPEST: usize = 48;

pub(crate) type Highlights<'a> = Box<dyn Iterator<Item = (Range<usize>, Category)> + 'a>;

pub(crate) struct Hover {
    pub(crate) range: Range<usize>,
    pub(crate) code: String,
    pub(crate) doc: String,
}

/// Offsets and ranges are in bytes of the file.
pub(crate) trait Service {
    fn text(&self) -> Text<'_>;

    /// In order.
    fn highlights(&self, range: Range<usize>) -> Highlights<'_>;

    fn hover(&self, offset: usize) -> Option<Hover>;

    fn definitions(&self, offset: usize) -> Vec<Location>;

    /// The definitions are among them.
    fn references(&self, offset: usize) -> Vec<Location>;

    /// The name at the offset, if it can be renamed, and to `new_name` if that is given.
    fn renamable(&self, offset: usize, new_name: Option<&str>) -> Result<Range<usize>, Failure>;

    /// What could stand for a word that has been begun, or not yet. The best come first.
    fn completions(&self, word: Range<usize>) -> Vec<(String, Category)>;

    fn outline(&self) -> Vec<DocumentSymbol>;

    /// The first and last lines of constructs, each before those inside it.
    fn folds(&self) -> Vec<(u32, u32)>;

    /// The constructs around an offset, from the outermost.
    fn enclosing(&self, offset: usize) -> Vec<Range<usize>>;

    /// Labels, and the offsets at which to show them.
    fn inlays(&self, range: Range<usize>) -> Vec<(usize, String)>;
}

/// An entry of an outline, with no children yet.
fn symbol(text: Text<'_>, name: String, kind: &str, ranges: [Range<usize>; 2]) -> DocumentSymbol {
    let [whole, own_name] = ranges.map(|range| text.range(range));
    let kind = crate::kinds::symbol_kind(kind);
    DocumentSymbol::new(name, None, kind, None, None, whole, own_name, Some(Vec::new()))
}
