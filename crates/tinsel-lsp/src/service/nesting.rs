//! Nests the entries of an outline as their ranges are, and lays them flat again.

use lsp_types::{BaseSymbolInformation, DocumentSymbol, Location, SymbolInformation};
use tinsel::ide::server::Entry;

use super::DEEPEST;
use crate::text::Text;

/// The entries come in the order of their starts.
pub(super) fn nest(text: Text<'_>, entries: Vec<Entry>) -> Vec<DocumentSymbol> {
    let mut outline = Outline::default();
    for Entry { name, kind, range, name_range } in entries {
        while outline.open.last().is_some_and(|it| it.0 <= range.start)
            || outline.open.len() == DEEPEST
        {
            outline.close();
        }
        outline.open.push((range.end, super::symbol(text, name, &kind, [range, name_range])));
    }
    while !outline.open.is_empty() {
        outline.close();
    }
    outline.top
}

/// Each entry before its children, which name it as their container.
pub(crate) fn flatten(outline: Vec<DocumentSymbol>, uri: &str) -> Vec<SymbolInformation> {
    let mut flat = Vec::new();
    let mut stack: Vec<_> = outline.into_iter().rev().map(|symbol| (symbol, None)).collect();
    while let Some((DocumentSymbol { name, kind, range, children, .. }, container_name)) =
        stack.pop()
    {
        stack.extend(children.into_iter().flatten().rev().map(|child| (child, Some(name.clone()))));
        let symbol = BaseSymbolInformation { name, kind, tags: None, container_name };
        flat.push(SymbolInformation::new(None, Location { uri: uri.into(), range }, symbol));
    }
    flat
}

#[derive(Default)]
struct Outline {
    top: Vec<DocumentSymbol>,
    /// The symbols around the current place, with their ends.
    open: Vec<(usize, DocumentSymbol)>,
}

impl Outline {
    fn close(&mut self) {
        let closed = self.open.pop().map(|(_, symbol)| symbol);
        let parent =
            self.open.last_mut().map(|(_, parent)| parent.children.get_or_insert_default());
        parent.unwrap_or(&mut self.top).extend(closed);
    }
}
