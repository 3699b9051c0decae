//! Keeps the diagnostic of each report, so that an edit only shifts it.
//!
//! To word a report is to find its places, write out its fixes and look for a comment that silences it.
//! With a thousand warnings in a file that costs more than all the rest of a key. So each is worded
//! once, while the view notes the nodes and the text that this looks at. An edit drops the wordings whose
//! nodes it has disturbed or whose text it touches, and adds its length to the others' places.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use tinsel_incremental::Looks;
use tinsel_rules::Problem;

use crate::backend::{Backend, Tree};
use crate::{Diagnostic, Document, Location, View};

/// Those of one document, by the address of the report.
#[derive(Default)]
pub(crate) struct Wordings(FxHashMap<usize, Wording>);

struct Wording {
    /// Keeps the address from being used again.
    report: Arc<Problem>,
    /// `None` if it is not shown.
    diagnostic: Option<Diagnostic>,
    looks: Looks,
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
    pub(crate) fn follow(&mut self, view: View<'_>, shift: &Shift) {
        view.inner().with_undisturbed(|is_undisturbed| {
            self.0.retain(|_, Wording { diagnostic, looks, .. }| {
                diagnostic.iter_mut().flat_map(locations).all(|it| shift.location(it))
                    && looks.text.iter_mut().all(|range| shift.range(range))
                    && looks.nodes.iter().all(|&node| is_undisturbed(node))
            });
        });
    }
}

impl View<'_> {
    /// What [`Document::word`] gives for all the problems of a document.
    pub(crate) fn worded(self, document: Document<'_>) -> Vec<Diagnostic> {
        let problems = self.inner().shared_problems(document.root);
        let record = self.documents.record(document.id()).expect("a view's documents stay open");
        let Wordings(kept) = &mut *record.wordings.lock();
        let (mut addresses, mut others, mut all) = (Vec::new(), Vec::new(), Vec::new());
        for problem in problems {
            let address = Arc::as_ptr(&problem).addr();
            if !matches!(*problem, Problem::Report(_)) {
                others.push(Problem::clone(&problem));
            } else if kept.contains_key(&address) {
                addresses.push(address);
            } else {
                let mut wording = self.word(document, Looks::new(record.node), problem);
                let is_here = |location: &mut Location| location.file == record.path;
                if wording.diagnostic.iter_mut().flat_map(locations).all(is_here)
                    && wording.looks.is_complete
                {
                    kept.insert(address, wording);
                    addresses.push(address);
                } else {
                    all.extend(wording.diagnostic);
                }
            }
        }
        // In this order the sorting that follows has little to do.
        let mut shown =
            Vec::from_iter(addresses.iter().filter_map(|it| kept[it].diagnostic.as_ref()));
        shown.sort_by_cached_key(|diagnostic| diagnostic.location.range.start);
        all.extend(shown.into_iter().cloned());
        kept.retain(|_, wording| Arc::strong_count(&wording.report) > 1);
        all.extend(document.word(others));
        all
    }

    fn word(self, document: Document<'_>, looks: Looks, report: Arc<Problem>) -> Wording {
        let looks = RefCell::new(looks);
        let tree = Tree { backend: Backend::Live(self.noting(&looks)), ..document.tree };
        let diagnostic = Document { tree, ..document }.word(vec![Problem::clone(&report)]).pop();
        Wording { report, diagnostic, looks: looks.into_inner() }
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
