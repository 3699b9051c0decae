//! Remembering, across edits, that a string or a comment is never closed.
//!
//! To find that out, the lexer reads to the end of the text. While someone types in such a token, it
//! would do so on each key. But an edit that leaves the lexer in the state that it had there before
//! cannot change what the text after it holds. So the next parse reads only past the edit.

use rowan::{TextRange, TextSize};

use super::Tokens;
use crate::lexer::{Fault, LOOKBEHIND, Lexeme, Lexer};
use crate::text::{Text, size};

/// A scan that is shorter than this is not worth remembering.
const MIN_SCAN: usize = 2_048;
/// How far past an edit the lexer's state is compared. It is longer than any closer.
const SETTLING: usize = crate::lexer::MAX_WANTED;
/// A text has few of them, unless it is made to have many.
const MAX_OPEN_ENDS: usize = 4;

/// A scan from `start` runs to the end of the text, and no token ends from `quiet_from` on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OpenEnd {
    start: TextSize,
    quiet_from: TextSize,
}

impl OpenEnd {
    /// What is known in `new`, which has `inserted` bytes in place of the `deleted` ones of `old`.
    pub(crate) fn after_edit(
        self,
        lexer: &Lexer,
        [old, new]: [&Text; 2],
        deleted: TextRange,
        inserted: TextSize,
    ) -> Option<OpenEnd> {
        let moved = |offset: TextSize| offset + inserted - deleted.len();
        if deleted.end() + size(LOOKBEHIND) < self.start {
            return Some(OpenEnd { start: moved(self.start), quiet_from: moved(self.quiet_from) });
        }
        let end = (deleted.end() + size(SETTLING)).max(self.quiet_from);
        let end = size(old.floor(end.into()));
        // Near the end of the text, or far from the opener, scanning again is no dearer.
        let is_worthwhile =
            self.start < deleted.start() && end - self.start < size(old.len()) - end;
        if !is_worthwhile
            || self.start < size(LOOKBEHIND) && !old.slice(TextRange::up_to(self.start)).is_ascii()
        {
            return None;
        }
        let previous = old.chars_around(TextRange::empty(self.start)).0.bytes().next_back();
        let before = old.slice(TextRange::new(self.start, end));
        let after = new.slice(TextRange::new(self.start, moved(end)));
        let is_same = lexer.goes_on_alike(previous, &before, &after);
        is_same.then_some(OpenEnd { quiet_from: moved(end), ..self })
    }
}

impl Tokens<'_> {
    /// For a scan that has met the end of the window: what it would find in the whole text, if that
    /// is known. If the window reaches the end of the text, this is noted for the next parse.
    #[cold]
    pub(super) fn with_open_end(&mut self, lexeme: Lexeme) -> Option<Lexeme> {
        let (start, window_end) = (self.offset, self.window_end());
        let takes_all =
            matches!(lexeme.fault, Some(Fault::Unterminated(it)) if self.lexer.has_closer(it));
        let known = self.open_ends.iter().find(|it| usize::from(it.start) == start);
        if window_end == self.len {
            let is_new = known.is_none() && self.len - start >= MIN_SCAN;
            if is_new && self.open_ends.len() < MAX_OPEN_ENDS {
                let quiet_from = size(if takes_all { start } else { lexeme.end });
                self.open_ends.push(OpenEnd { start: size(start), quiet_from });
            }
            return None;
        }
        let is_past = usize::from(known?.quiet_from) + SETTLING < window_end;
        let (end, reach) = (if takes_all { self.len } else { lexeme.end }, self.len + 1);
        (is_past && (takes_all || end + SETTLING < window_end)).then(|| {
            self.far_sights.push(TextRange::new(size(start), size(reach)));
            Lexeme { end, reach, ..lexeme }
        })
    }
}
