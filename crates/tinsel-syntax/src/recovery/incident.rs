//! What a parse remembers of each repair, and when a later parse may keep it.

use std::sync::Arc;

use rowan::{TextRange, TextSize};

use super::message::Complaint;
use super::{Recovery, positions};
use crate::text::Text;
use crate::tree::Entry;

/// A repair that rests on more entries of the stack than this is made anew by each parse.
const MAX_STANCES: usize = 64;

/// An error and the traces of its repair.
#[derive(Clone, Debug)]
pub(crate) struct Incident {
    pub(super) complaint: Complaint,
    pub(super) cause: Cause,
    /// From the end of the last token that was kept to the start of the next that was shifted.
    pub(crate) applied: TextRange,
    /// `None` if the repair may depend on anything.
    pub(super) footing: Option<Footing>,
    /// The start of the token at which the parser was stuck.
    pub(crate) stuck_at: TextSize,
    /// An error up to here is an echo of this one.
    pub(super) echoes_until: TextSize,
    pub(super) cost: u32,
    /// How much it counts towards [`Limits::syntax_errors`](crate::Limits::syntax_errors).
    pub(crate) weight: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    Parser,
    Lexer,
    /// A [`Hint`](super::Hint).
    Hint,
    Limit,
}

/// What a repair depends on, beside the states on the stack.
#[derive(Clone, Debug)]
pub(super) struct Footing {
    examined: TextRange,
    /// Those of the entries of the stack from `lowest` up, which may start before that text.
    stances: Arc<[Stance]>,
    lowest: usize,
}

/// All that a repair can tell of where an entry of the stack stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Stance {
    is_empty: bool,
    is_in_reach: bool,
    /// The margin of its line, and whether it is first there.
    line: Option<(u32, bool)>,
}

impl Stance {
    fn of(entry: &Entry, text: &Text, stuck_at: TextSize, floor: Option<TextSize>) -> Stance {
        let is_empty = entry.range.is_empty();
        let line = text.line_at(entry.range.start()).filter(|_| !is_empty);
        let is_in_reach = positions::is_in_reach(entry, stuck_at, floor);
        Stance { is_empty, is_in_reach, line: line.map(|it| (it.margin, it.is_blank)) }
    }
}

impl Footing {
    pub(super) fn new(recovery: &Recovery<'_, '_>, examined: TextRange) -> Option<Footing> {
        let Recovery { stack, text, stuck_at, floor, .. } = *recovery;
        let taken_back = stack.depth().saturating_sub(positions::MAX_SYMBOLS + 1);
        let lowest = recovery.margins.lowest.min(taken_back);
        let entries = Some(&stack.entries()[lowest..]).filter(|it| it.len() <= MAX_STANCES)?;
        let stances = entries.iter().map(|it| Stance::of(it, text, stuck_at, floor)).collect();
        Some(Footing { examined, stances, lowest })
    }
}

impl Incident {
    pub(crate) fn abandoned(range: TextRange, message: String, rest: TextRange) -> Incident {
        Incident {
            complaint: Complaint { skipped: Some(rest), ..Complaint::new(range, message) },
            cause: Cause::Limit,
            applied: rest,
            footing: None,
            stuck_at: rest.start(),
            echoes_until: rest.end(),
            cost: u32::MAX,
            weight: 0,
        }
    }

    /// The text that the repair depends on. `None` if that is all of it.
    pub(crate) fn examined(&self) -> Option<TextRange> {
        self.footing.as_ref().map(|footing| footing.examined)
    }

    /// Whether `below`, the stack under a node that holds the repair, stands as it did then. `floor`
    /// is where the repair before it ended.
    pub(crate) fn stands_on(&self, below: &[Entry], text: &Text, floor: Option<TextSize>) -> bool {
        self.footing.as_ref().is_some_and(|Footing { stances, lowest, .. }| {
            let now =
                below.iter().skip(*lowest).map(|it| Stance::of(it, text, self.stuck_at, floor));
            now.zip(stances.iter()).all(|(now, then)| now == *then)
        })
    }

    /// A copy for when the text at `from` has come to be at `to`.
    pub(crate) fn moved(&self, from: TextSize, to: TextSize) -> Incident {
        let moved = |range: TextRange| range - from + to;
        let footing = self.footing.clone();
        Incident {
            complaint: self.complaint.moved(moved),
            applied: moved(self.applied),
            footing: footing.map(|it| Footing { examined: moved(it.examined), ..it }),
            stuck_at: self.stuck_at - from + to,
            echoes_until: self.echoes_until - from + to,
            ..*self
        }
    }
}

/// How many repairs no hint asked for, and what they cost.
pub(crate) fn unexplained(incidents: &[Incident]) -> (usize, u64) {
    let costs = incidents.iter().filter(|it| it.cause != Cause::Hint).map(|it| u64::from(it.cost));
    (costs.clone().count(), costs.sum())
}
