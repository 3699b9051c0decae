//! Keeps the diagnostic of each report, so that an edit only shifts it.
//!
//! To word a report is to find its places, write out its fixes and look for a comment that silences it.
//! With a thousand warnings in a file that costs more than all the rest of a key. So each is worded
//! once, while the view notes the nodes and the text that this looks at. An edit drops the wordings whose
//! nodes it has disturbed or whose text it touches, and adds its length to the others' places.

use std::cell::RefCell;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use tinsel_incremental::{Looks, NodeId, UnitProblems};
use tinsel_rules::Value;

use crate::backend::{Backend, Tree};
use crate::{Diagnostic, Document, Location, View};

/// Those of one document, by the address of their source.
#[derive(Default)]
pub(crate) struct Wordings(FxHashMap<u64, Wording>);

/// Of the reports of one unit.
struct Wording {
    /// Keeps the address from being used again.
    _source: Value,
    diagnostics: Vec<Diagnostic>,
    looks: Looks,
    /// Whether the unit still has these reports, as far as is known.
    is_current: bool,
}

/// One replacement in a text.
pub(crate) struct Shift {
    /// In the old text.
    pub(crate) deleted: Range<usize>,
    /// The lines in which columns may differ.
    pub(crate) lines: Range<usize>,
    pub(crate) added_bytes: isize,
    pub(crate) added_lines: isize,
}

impl Shift {
    /// Moves a range, and tells whether it is clear of the edit.
    fn range(&self, range: &mut Range<usize>) -> bool {
        let is_after = range.start > self.deleted.end;
        if is_after {
            let moved = |offset: usize| offset.strict_add_signed(self.added_bytes);
            *range = moved(range.start)..moved(range.end);
        }
        is_after || range.end < self.deleted.start
    }

    fn location(&self, Location { range, position, .. }: &mut Location) -> bool {
        let is_clear = !self.lines.contains(&position.line) && self.range(range);
        if is_clear && position.line >= self.lines.end {
            position.line = position.line.strict_add_signed(self.added_lines);
        }
        is_clear
    }
}

fn locations(diagnostic: &mut Diagnostic) -> impl Iterator<Item = &mut Location> {
    let notes = diagnostic.notes.iter_mut().map(|note| &mut note.location);
    let edits = diagnostic.fixes.iter_mut().flat_map(|fix| &mut fix.edits);
    notes.chain(edits.map(|edit| &mut edit.location)).chain([&mut diagnostic.location])
}

impl Wordings {
    /// Follows the edit that has just been made.
    pub(crate) fn follow(&mut self, shift: &Shift, disturbed: &FxHashSet<NodeId>) {
        self.0.retain(|_, Wording { diagnostics, looks, .. }| {
            looks.nodes.iter().all(|node| !disturbed.contains(node))
                && diagnostics.iter_mut().flat_map(locations).all(|it| shift.location(it))
                && looks.text.iter_mut().all(|range| shift.range(range))
        });
    }
}

impl View<'_> {
    /// What [`Document::word`] gives for all the problems of a document.
    pub(crate) fn worded(self, document: Document<'_>) -> Vec<Diagnostic> {
        let record = self.documents.record(document.id()).expect("a view's documents stay open");
        let Wordings(kept) = &mut *record.wordings.lock();
        kept.values_mut().for_each(|wording| wording.is_current = false);
        let is_kept = |address| kept.get_mut(&address).map(|it| it.is_current = true).is_some();
        let (mut others, mut unkept) = (Vec::new(), Vec::new());
        for UnitProblems { problems, source } in self.inner().unit_problems(document.root, is_kept)
        {
            let Some(source) = source else {
                others.extend(problems);
                continue;
            };
            let looks = RefCell::new(Looks::new(record.node));
            let tree = Tree { backend: Backend::Live(self.noting(&looks)), ..document.tree };
            let (mut diagnostics, looks) =
                (Document { tree, ..document }.word(problems), looks.into_inner());
            let is_here = |location: &mut Location| location.file == record.path;
            if looks.is_complete && diagnostics.iter_mut().flat_map(locations).all(is_here) {
                kept.insert(
                    source.address(),
                    Wording { _source: source, diagnostics, looks, is_current: true },
                );
            } else {
                unkept.extend(diagnostics);
            }
        }
        kept.retain(|_, wording| wording.is_current);
        // In this order the sorting that follows has little to do.
        let mut shown = Vec::from_iter(kept.values().flat_map(|wording| &wording.diagnostics));
        shown.sort_by_cached_key(|diagnostic| diagnostic.location.range.start);
        shown.into_iter().cloned().chain(unkept).chain(document.word(others)).collect()
    }
}

impl Document<'_> {
    /// Notes that the wording which is being made depends on this text, or with `None` on any.
    pub(crate) fn note_text(self, range: Option<Range<usize>>) {
        if let Backend::Live(view) = self.tree.backend {
            view.inner().note_text(self.root, range);
        }
    }
}
