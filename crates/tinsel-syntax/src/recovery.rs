//! Repairing syntax errors, with no help from the grammar's author.
//!
//! The parser gets stuck at the first token that cannot continue the text, which is often not where
//! the mistake is. After `a = b +` and, on the next line, `c = 1`, it is stuck at the second `=`.
//! So recovery works at two ranges:
//!
//! - *Near the stuck token*, `search` tries repairs at each position of the last few lines
//!   (`positions`), and judges them by parsing ahead and by how the lines then fit their margins
//!   (`fit`). This joins Röhrich's method (skip to a token that a short `completion` of the text has
//!   a place for, and insert that completion up to there) with Burke and Fisher's (also try before
//!   the error).
//! - *Far from it*, a closer that is missing or one too many shows only where the outermost block
//!   ends. `hints` looks at the margins of the finished tree for the place, and the text is parsed
//!   again with a repair forced there.
//!
//! Each repair leaves an [`Incident`], from which `report` makes the errors. A repair is a function
//! of the stack and the text that its incident names, which is what lets a later parse keep it.

mod completion;
mod cost;
mod extras;
mod fit;
mod hints;
mod incident;
mod lack;
mod lane;
mod message;
mod misfits;
mod names;
mod plan;
mod positions;
mod report;
mod search;
mod skip;
mod spelling;
mod verdict;

use rowan::{TextRange, TextSize};

pub(crate) use self::completion::{Completion, Exits, Move};
use self::cost::CONVINCING;
use self::fit::Margins;
use self::hints::Remedy;
pub(crate) use self::hints::{Hint, Hints};
use self::incident::{Cause, Footing};
pub(crate) use self::incident::{Incident, unexplained};
use self::lane::Lane;
pub(crate) use self::misfits::{Misfit, Misfits};
pub(crate) use self::names::Names;
use self::positions::Position;
pub(crate) use self::positions::Rewind;
pub(crate) use self::report::errors;
use self::search::Candidate;
use self::verdict::DeadEnds;
use crate::Parser;
use crate::bnf::Symbol;
use crate::layout::Layout;
use crate::lexer::LOOKBEHIND;
use crate::spec::TokenId;
use crate::text::{Text, size};
use crate::tokens::Tokens;
use crate::tree::Stack;
use crate::trial::{Lookahead, Trial};

/// A repair takes time for each symbol on the stack, so this many weigh as much as one more error.
const DEPTH_PER_WEIGHT: usize = 1_000;

/// What to do about an error, in this order.
#[derive(Clone)]
pub(crate) struct Repair<'a> {
    pub(crate) rewind: Rewind,
    /// The end of the text to skip, which may lie inside a token, or else of the last token kept.
    pub(crate) skip_to: TextSize,
    /// A token to shift in place of those.
    pub(crate) substitute: Option<TokenId>,
    pub(crate) steps: Vec<Move>,
    /// The state of the offside rule after all that.
    pub(crate) layout: Layout<'a>,
}

/// The parser at a terminal that it cannot take, with no reduction made since the last shift.
pub(crate) struct Recovery<'a, 'b> {
    parser: &'a Parser,
    text: &'b Text,
    stack: &'b Stack<'a>,
    lookahead: Lookahead<'a, 'b>,
    margins: Margins<'a, 'b>,
    /// The parser as it stands.
    stuck: Trial<'a, 'b>,
    /// The start of the next real token.
    stuck_at: TextSize,
    /// Where the last repair ended. Nothing up to there is taken back.
    floor: Option<TextSize>,
    /// For [`Remedy::Close`]: the entry of the stack that a repair must reduce.
    opener: Option<usize>,
    best: Option<Candidate<'a>>,
    dead_ends: DeadEnds,
}

impl<'a, 'b> Recovery<'a, 'b> {
    /// `offset` is the end of the last real token that was shifted or skipped.
    pub(crate) fn new(
        parser: &'a Parser,
        text: &'b Text,
        tokens: &'b mut Tokens<'a>,
        stack: &'b Stack<'a>,
        layout: &Layout<'a>,
        offset: TextSize,
        floor: Option<TextSize>,
    ) -> Recovery<'a, 'b> {
        let mut lookahead = Lookahead::new(tokens);
        let mut stuck = Trial::new(parser, stack.entries(), [], layout.clone());
        stuck.offset = offset;
        let stuck_at = stuck.peek(&mut lookahead).1.range.start();
        let margins = Margins::new(parser, text);
        Recovery {
            parser,
            text,
            stack,
            lookahead,
            margins,
            stuck,
            stuck_at,
            floor,
            opener: None,
            best: None,
            dead_ends: DeadEnds::default(),
        }
    }

    pub(crate) fn repair(mut self) -> (Repair<'a>, Incident) {
        let positions = self.positions();
        let best = self.search(&positions);
        let seen_from = positions.last().map_or(self.stuck_at, |it| it.trial.offset);
        let mut incident = self.incident(&best, &positions);
        if !best.leaves_block {
            let start = seen_from.checked_sub(size(LOOKBEHIND)).unwrap_or_default();
            let examined = TextRange::new(start, self.lookahead.horizon);
            incident.footing = Footing::new(&self, examined);
        }
        (best.repair, incident)
    }

    /// Does what `hint` asks before the next token. `None` if the parser could not go on after it.
    pub(crate) fn follow(mut self, hint: &Hint) -> Option<(Repair<'a>, Incident)> {
        let here = [Position::stuck(self.stuck.clone())];
        let mut lane = Lane::new(self.parser, &here[0], 0);
        match hint.remedy {
            Remedy::Close { opener } => {
                let entries = self.stack.entries();
                let index = entries
                    .iter()
                    .rposition(|it| it.range.start() <= opener && !it.range.is_empty())?;
                let is_open = matches!(entries[index].symbol, Symbol::Token(_));
                self.opener = Some(Some(index).filter(|_| is_open)?);
                lane.max_skipped = 0;
                self.explore(&mut [lane], &here, usize::MAX);
            }
            Remedy::Skip => {
                let skip = &mut lane.skips[0];
                skip.terminal(&mut self.lookahead);
                let layout = skip.reader.layout.clone();
                self.best = Some(Candidate::new(&here[0], skip, Vec::new(), layout));
            }
        }
        let best = self.best.take()?;
        let incident = Incident { cause: Cause::Hint, ..self.incident(&best, &here) };
        Some((best.repair, incident))
    }

    fn incident(&mut self, best: &Candidate<'a>, positions: &[Position<'a, 'b>]) -> Incident {
        let kept_end = positions[best.position].trial.top().range.end();
        let resumed_at = self.lookahead.token_after(best.repair.skip_to).range.start();
        let (complaint, cause) = self.complain(best, positions);
        let is_overcome = best.progress >= CONVINCING;
        Incident {
            complaint,
            cause,
            applied: TextRange::new(kept_end, resumed_at),
            footing: None,
            stuck_at: self.stuck_at,
            echoes_until: if is_overcome { resumed_at } else { best.reached },
            cost: best.cost,
            weight: 1 + self.stack.depth() / DEPTH_PER_WEIGHT,
        }
    }
}
