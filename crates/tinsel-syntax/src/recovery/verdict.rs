//! Judging a repair by parsing on after it.

use rowan::TextSize;
use rustc_hash::FxHashSet;

use super::Recovery;
use super::cost::{self, JUDGED_LINES, MAX_WINDOW, WINDOW};
use crate::trial::{Response, Trial};

pub(super) struct Verdict {
    /// How many terminals the trial took from the error on, or [`WINDOW`] if it got through.
    pub(super) progress: u32,
    /// The cost of the lines that did not fit.
    pub(super) misfits: u32,
}

/// Most repairs before the error change nothing that lasts: a `-` before an operand, say. A token or
/// two later their trials are all alike, and only the first need go on until it is stuck.
#[derive(Default)]
pub(super) struct DeadEnds {
    /// The [fingerprints](Trial::fingerprint) from which a trial did not get past the error.
    known: FxHashSet<u64>,
    /// Those of the running trial.
    trail: Vec<u64>,
}

impl<'a, 'b> Recovery<'a, 'b> {
    /// Runs `trial`, and counts its terminals from `origin` on. `margin` is that of its first token,
    /// if that has become first in a line. It stops early if the lines that do not fit cost `budget`.
    pub(super) fn judge(
        &mut self,
        trial: &mut Trial<'a, 'b>,
        origin: TextSize,
        mut margin: Option<u32>,
        budget: u32,
    ) -> Verdict {
        // After a hint, the lines but the first may ask for hints of their own.
        let judged = if self.opener.is_some() { 1 } else { JUDGED_LINES };
        let (mut taken, mut lines, mut misfits) = (0, 0, 0);
        self.dead_ends.trail.clear();
        let is_through = loop {
            if trial.offset < origin.min(self.stuck.offset) {
                let fingerprint = trial.fingerprint();
                if self.dead_ends.known.contains(&fingerprint) {
                    break false;
                }
                self.dead_ends.trail.push(fingerprint);
            }
            let next @ (terminal, token) = trial.peek(&mut self.lookahead);
            let starts = if terminal.is_virtual { None } else { token.indent.or(margin.take()) };
            let line = starts.filter(|_| lines < judged).map(|it| (it, trial.layout.clone()));
            match trial.advance(next, &mut self.lookahead) {
                Response::Shifted => {}
                outcome => break outcome == Response::Accepted,
            }
            if line.is_some_and(|(margin, layout)| !self.margins.fits(trial, margin, &layout)) {
                misfits += cost::MISFIT;
            }
            if token.range.start() >= origin {
                taken += 1;
                lines += u32::from(starts.is_some());
            }
            margin = margin.filter(|_| terminal.is_virtual);
            if misfits >= budget || taken >= WINDOW && lines >= 2 || taken == MAX_WINDOW {
                break true;
            }
        };
        if !is_through && trial.offset <= origin {
            self.dead_ends.known.extend(&self.dead_ends.trail);
        }
        Verdict { progress: if is_through { WINDOW } else { taken.min(WINDOW - 1) }, misfits }
    }
}
