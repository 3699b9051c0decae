//! What an editor can ask about one file, whether of the language or of a grammar.

pub(crate) mod document;
pub(crate) mod grammar;
mod nesting;

use std::ops::Range;

use lsp_types::{Diagnostic, DocumentSymbol, Location};
use tinsel::ide::Category;
use tinsel::ide::server::{Choices, Description, Signature};

pub(crate) use self::nesting::flatten;
use crate::text::Text;
use crate::transport::Failure;

/// Clients read JSON to a limited depth, so no outline or selection nests deeper.
pub(crate) const DEEPEST: usize = 48;

pub(crate) type Highlights<'a> = Box<dyn Iterator<Item = (Range<usize>, Category)> + 'a>;

/// A place that has a name.
pub(crate) struct Mention {
    pub(crate) location: Location,
    pub(crate) is_declaration: bool,
}

/// Where to look for mentions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    File,
    Project,
}

/// New text for a range of the file with this name.
pub(crate) struct Change {
    pub(crate) file: String,
    pub(crate) edit: lsp_types::TextEdit,
}

pub(crate) struct QuickFix {
    pub(crate) title: String,
    pub(crate) is_safe: bool,
    pub(crate) diagnostic: Diagnostic,
    pub(crate) changes: Vec<Change>,
}

/// Offsets and ranges are in bytes of the file.
pub(crate) trait Service {
    fn text(&self) -> Text<'_>;

    fn diagnostics(&self) -> Result<Vec<Diagnostic>, Failure>;

    /// In order.
    fn highlights(&self, range: Range<usize>) -> Highlights<'_>;

    fn hover(&self, offset: usize) -> Option<(Range<usize>, Description)>;

    fn definitions(&self, offset: usize) -> Vec<Location>;

    fn mentions(&self, offset: usize, reach: Reach) -> Vec<Mention>;

    /// The name at the offset, if it can be renamed.
    fn renamable(&self, offset: usize) -> Result<Range<usize>, Failure>;

    fn rename(&self, offset: usize, new_name: &str) -> Result<Vec<Change>, Failure>;

    fn completions(&self, offset: usize) -> Choices;

    fn outline(&self) -> Vec<DocumentSymbol>;

    /// The first and last lines of constructs, each before those inside it.
    fn folds(&self) -> Vec<(u32, u32)>;

    /// The constructs around an offset, from the outermost.
    fn enclosing(&self, offset: usize) -> Vec<Range<usize>>;

    // The rest comes from a language's attributes and checks.

    /// For some of the highlights, in order: a type of token and its modifiers.
    fn colours(&self, _: Range<usize>) -> Vec<(Range<usize>, String)> {
        Vec::new()
    }

    /// Labels, and the offsets at which to show them.
    fn inlays(&self, _: Range<usize>) -> Vec<(usize, String)> {
        Vec::new()
    }

    fn signature(&self, _offset: usize) -> Option<Signature> {
        None
    }

    /// For the diagnostics that overlap or touch a range.
    fn quick_fixes(&self, _: Range<usize>) -> Vec<QuickFix> {
        Vec::new()
    }

    /// What all safe fixes together change.
    fn fix_all(&self) -> Result<Option<Change>, Failure> {
        Ok(None)
    }
}

/// An entry of an outline, with no children yet.
fn symbol(text: Text<'_>, name: String, kind: &str, ranges: [Range<usize>; 2]) -> DocumentSymbol {
    let [whole, own_name] = ranges.map(|range| text.range(range));
    let kind = crate::kinds::symbol_kind(kind);
    DocumentSymbol::new(name, None, kind, None, None, whole, own_name, Some(Vec::new()))
}
