//! Changes to the text of an open document.

use std::ops::Range;

use salsa::Database;
use tinsel_incremental::Replacement;
use tinsel_syntax::TextSize;

use crate::documents::Record;
use crate::wordings::{Shift, Wordings};
use crate::{DocumentId, Documents, Error};

/// What an edit cost the parser. Rules run only when their results are asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edited {
    /// The bytes that were lexed and parsed again.
    pub reparsed_bytes: usize,
}

/// Edits that are known to fit a document, cut down to what they really change.
pub(crate) struct Checked<'t> {
    document: DocumentId,
    replacements: Vec<Replacement<'t>>,
}

impl Checked<'_> {
    pub(crate) fn is_empty(&self) -> bool {
        self.replacements.is_empty()
    }
}

impl Documents {
    /// Replaces a range of the text. A node whose text is left alone keeps its
    /// [`NodeId`](crate::NodeId), and so does one that is edited inside.
    ///
    /// An edit that is refused, or that changes nothing, starts no new revision.
    pub fn edit(
        &self,
        db: &mut dyn Database,
        id: DocumentId,
        range: Range<usize>,
        text: &str,
    ) -> Result<Edited, Error> {
        self.edit_all(db, id, [(range, text)])
    }

    /// Makes several [edits](Documents::edit) in one step, or none if one is refused. All the ranges
    /// are in the text as it is now, and must not overlap. Texts inserted at one place keep their order.
    pub fn edit_all<'t>(
        &self,
        db: &mut dyn Database,
        id: DocumentId,
        edits: impl IntoIterator<Item = (Range<usize>, &'t str)>,
    ) -> Result<Edited, Error> {
        let checked = self.check_edits(db, id, edits)?;
        self.apply(db, &checked)
    }

    /// Replaces the whole text, as [edits](Documents::edit_all) of the stretches that differ.
    pub fn set_text(
        &self,
        db: &mut dyn Database,
        id: DocumentId,
        text: &str,
    ) -> Result<Edited, Error> {
        let len = self.view(db).document(id)?.len();
        self.edit(db, id, 0..len, text)
    }

    pub(crate) fn check_edits<'t>(
        &self,
        db: &dyn Database,
        id: DocumentId,
        edits: impl IntoIterator<Item = (Range<usize>, &'t str)>,
    ) -> Result<Checked<'t>, Error> {
        let view = self.view(db);
        let (document, node) = (view.document(id)?, self.record(id)?.node);
        let mut edits = Vec::from_iter(edits);
        edits.sort_by_key(|(range, _)| (range.start, range.end));
        let (mut replacements, mut earlier) = (Vec::new(), 0..0);
        for (range, text) in edits {
            let start = document.check(range.clone())?.start();
            if range.start < earlier.end {
                return Err(Error::Overlap { first: earlier, second: range });
            }
            let old = document.slice(range.clone())?;
            replacements.extend(view.inner().replacements(node, start, &old, text));
            earlier = range;
        }
        Ok(Checked { document: id, replacements })
    }

    pub(crate) fn apply(
        &self,
        db: &mut dyn Database,
        edits: &Checked<'_>,
    ) -> Result<Edited, Error> {
        if edits.is_empty() {
            return Ok(Edited { reparsed_bytes: 0 });
        }
        let Record { node, wordings, .. } = self.record(edits.document)?;
        let line_at = |offset: TextSize| {
            self.inner
                .with_parse(node, |parse| parse.position(offset).line as usize + 1)
                .unwrap_or(0)
        };
        let end = TextSize::new(u32::MAX);
        let followed = match edits.replacements[..] {
            [only] => Some((
                only,
                line_at(only.deleted.start())..line_at(only.deleted.end()) + 1,
                line_at(end),
            )),
            _ => None,
        };
        let (reparsed_bytes, disturbed) =
            self.inner.edit(db, node, &edits.replacements).ok_or(Error::ClosedDocument)?;
        match followed {
            Some((Replacement { deleted, inserted }, lines, last_line)) => {
                let added_bytes = inserted.len() as isize - usize::from(deleted.len()) as isize;
                let added_lines = line_at(end) as isize - last_line as isize;
                let shift = Shift { deleted: deleted.into(), lines, added_bytes, added_lines };
                wordings.lock().follow(&shift, &disturbed);
            }
            None => *wordings.lock() = Wordings::default(),
        }
        Ok(Edited { reparsed_bytes })
    }
}
