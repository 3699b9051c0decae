//! The search for the best repair.
//!
//! A repair goes back to a position, skips or respells tokens there, follows the completion for some
//! steps, and inserts at most one more symbol. Its *score* is its cost, plus penalties for the lines
//! that then do not fit their margins, and for a parser that is soon stuck again. Repairs are tried
//! in the order of their costs, until none is left that could beat the best score.

use rowan::TextSize;

use super::cost::{self, CONVINCING, WINDOW};
use super::lane::{Lane, Point};
use super::plan::{Extra, Plan, Precedence, Queue};
use super::positions::Position;
use super::skip::Skip;
use super::spelling::Reading;
use super::verdict::Verdict;
use super::{Completion, Move, Recovery, Repair};
use crate::layout::Layout;
use crate::lr::BitSet;
use crate::spec::TokenId;
use crate::tokens::Token;

/// How far the completion is followed, except at the end of the input.
const MAX_STEPS: usize = 256;
/// Up to this many tokens before the stuck one, a repair may skip any number. Further back, where
/// the positions are many and the mistakes few, it may skip one.
const NEAR: usize = 6;

pub(super) struct Candidate<'a> {
    pub(super) repair: Repair<'a>,
    /// Which of the positions it starts from.
    pub(super) position: usize,
    /// How many terminals it skips.
    pub(super) skipped: usize,
    pub(super) reading: Option<Reading>,
    /// Whether its last step is not one of the completion.
    pub(super) has_extra: bool,
    pub(super) leaves_block: bool,
    pub(super) drops_line: bool,
    pub(super) cost: u32,
    score: u32,
    /// How many terminals its trial took from the error on, and where that ended.
    pub(super) progress: u32,
    pub(super) reached: TextSize,
}

impl<'a, 'b> Recovery<'a, 'b> {
    pub(super) fn search(&mut self, positions: &[Position<'a, 'b>]) -> Candidate<'a> {
        let mut lanes = Vec::with_capacity(2 * positions.len() + NEAR);
        for (index, position) in positions.iter().enumerate() {
            self.add_lanes(position, index, &mut lanes);
        }
        // Reading one long token to find the lanes must not use up the effort for their trials.
        let max_effort = self.lookahead.effort.saturating_add(self.parser.limits.recovery_effort);
        self.explore(&mut lanes, positions, max_effort);
        self.best.take().unwrap_or_else(|| self.panic_mode(positions))
    }

    fn add_lanes(&mut self, from: &Position<'a, 'b>, index: usize, lanes: &mut Vec<Lane<'a, 'b>>) {
        let parser = self.parser;
        let (terminal, token) = from.trial.peek(&mut self.lookahead);
        let is_between_lines = token.indent.is_some();
        // With `layout`, what is inserted after the `NEWLINE` is a part of the next line.
        let is_joined = parser.layout.is_none() || from.trial.layout.is_in_brackets();
        let ends_line = is_between_lines && (is_joined || terminal.is_virtual);
        let plain = || {
            let mut lane = Lane::new(parser, from, index);
            if from.is_far() {
                lane.skips[0].cost += cost::FAR_BACK;
                lane.max_skipped = 0;
            } else if !from.is_stuck() {
                lane.skips[0].cost += if ends_line { 0 } else { cost::TAKING_BACK };
                lane.max_skipped = if from.distance > NEAR { 1 } else { usize::MAX };
                if !is_between_lines {
                    lane.least_more = cost::insertions(1, false).min(cost::FIRST_SKIP);
                }
            }
            lane
        };
        if from.precedes_long_token {
            let readings = self.broken_readings(from.trial.offset, &token).into_iter();
            return readings.for_each(|it| self.add_reading(from, index, (token, it), lanes));
        }
        lanes.push(plain());
        if is_between_lines {
            lanes.push(plain().spelling_out());
        }
        if from.is_stuck() || is_between_lines && !from.is_far() {
            lanes.extend(Lane::new(parser, from, index).dropping_line(&mut self.lookahead));
        }
        if !terminal.is_virtual && !from.is_far() {
            let mut readings = self.broken_readings(from.trial.offset, &token);
            if from.distance <= NEAR || is_between_lines {
                readings.extend(self.respellings(&token, from.is_stuck()));
            }
            for reading in readings {
                self.add_reading(from, index, (token, reading), lanes);
            }
        }
    }

    fn add_reading(
        &mut self,
        from: &Position<'a, 'b>,
        index: usize,
        (token, reading): (Token, Reading),
        lanes: &mut Vec<Lane<'a, 'b>>,
    ) {
        let ends_line = self.lookahead.token_after(reading.range.end()).indent.is_some();
        let mut new = || {
            let lane = Lane::new(self.parser, from, index);
            let mut lane = lane.reading(reading, &mut self.lookahead)?;
            if let Some(margin) = token.indent.filter(|_| reading.token.is_some())
                && !self.margins.fits(&lane.points[0].trial, margin, &from.trial.layout)
            {
                lane.skips[0].misfits += cost::MISFIT;
                lane.skips[0].cost += cost::MISFIT;
            }
            Some(lane)
        };
        let Some(mut lane) = new() else { return };
        // A good token is only read otherwise if that is all that is wrong, or all that is typed yet.
        if token.fault.is_none() && reading.cut.is_none() || reading.mistake.is_some() {
            (lane.max_skipped, lane.is_exact) = (0, !ends_line);
            lanes.extend(new().filter(|_| ends_line).map(Lane::spelling_out));
        }
        lanes.push(lane);
    }

    /// Tries the repairs of `lanes`, until the trials have taken `max_effort` steps.
    pub(super) fn explore(
        &mut self,
        lanes: &mut [Lane<'a, 'b>],
        positions: &[Position<'a, 'b>],
        max_effort: usize,
    ) {
        let first = |(index, lane): (usize, &Lane<'_, '_>)| {
            let precedence = match lane.reading {
                Some(_) => Precedence::Respelling,
                None if lane.skips[0].drops_line => Precedence::Line,
                None => Precedence::Insertion,
            };
            let cost = lane.skips[0].cost + lane.least_more;
            Plan { cost, precedence, lane: index, skip: 0, point: 0, extra: Extra::Nothing }
        };
        let mut queue = Queue::default();
        lanes.iter().enumerate().map(first).for_each(|plan| queue.push(plan));
        while let Some(plan) = queue.pop()
            && plan.cost < self.best_score()
            && self.lookahead.effort <= max_effort
        {
            self.lookahead.effort += 1;
            let lane = &mut lanes[plan.lane];
            let next = self.lookahead.token_after(lane.skips[plan.skip].reader.offset);
            if plan.extra == Extra::Any {
                self.plan_extras(plan, lane, &next, &mut queue);
                continue;
            }
            if plan.extra == Extra::Nothing && !lane.is_exact {
                self.plan_insertions(plan, lane, &next, &mut queue);
                if plan.point == 0 {
                    self.plan_skip(plan, lane, &next, &mut queue);
                }
            }
            // A parser makes a reduction by itself if that helps, but for a hint.
            let is_new = match plan.point.checked_sub(1).map(|last| lane.steps[last]) {
                Some(Move::Reduce(_)) => self.opener.is_some(),
                Some(Move::Insert(_)) => true,
                None => lane.skips[plan.skip].skipped > 0,
            };
            if (is_new || plan.extra != Extra::Nothing)
                && self.may_stop_at(&lane.points[plan.point], next.id)
            {
                self.attempt(plan, lane, &positions[lane.position]);
            }
        }
    }

    /// Queues the repairs that go one step further than `plan`, before the token `next`.
    fn plan_insertions(
        &self,
        plan: Plan,
        lane: &mut Lane<'a, 'b>,
        next: &Token,
        queue: &mut Queue,
    ) {
        let base = lane.skips[plan.skip].cost;
        let rebate = if plan.skip > 0 && next.indent.is_none() { cost::REPLACEMENT } else { 0 };
        let cost =
            |count| base + cost::insertions(count, next.indent.is_some()).saturating_sub(rebate);
        // Any more steps lead to a repair only with an insertion, unless a hint asks for a reduction.
        let one_more = cost(lane.points[plan.point].inserted + 1);
        if one_more >= self.best_score() && self.opener.is_none() && self.parser.layout.is_none() {
            return;
        }
        let step = lane.step(plan.point).filter(|_| plan.point < MAX_STEPS);
        let precedence = match step {
            Some(Move::Insert(_)) if is_unfinished(plan, lane, next) && plan.skip == 0 => {
                plan.precedence.min(Precedence::UnfinishedLine)
            }
            _ => plan.precedence,
        };
        if step.is_some() {
            let (cost, point) = (cost(lane.points[plan.point + 1].inserted), plan.point + 1);
            queue.push(Plan { cost, precedence, point, ..plan });
        }
        if one_more < self.best_score() {
            queue.push(Plan { cost: one_more, extra: Extra::Any, ..plan });
        }
    }

    /// Queues the repairs that a plan with [`Extra::Any`] stands for.
    fn plan_extras(&self, plan: Plan, lane: &Lane<'a, 'b>, next: &Token, queue: &mut Queue) {
        let (point, step) = (&lane.points[plan.point], lane.steps.get(plan.point).copied());
        let planned = |symbol| matches!(step, Some(Move::Insert(it)) if it == symbol);
        // Whoever has left out a token has done little else wrong.
        let may_invent = point.inserted <= 1 && lane.skips[plan.skip].skipped <= 1;
        for (symbol, more) in self.extras(point.trial.top().state, next).filter(|it| !planned(it.0))
        {
            let more = match more {
                cost::INVENTION if !may_invent => continue,
                // Going back to the start of a line was free only for finishing the line before.
                cost::INVENTION if is_unfinished(plan, lane, next) => more + cost::TAKING_BACK,
                _ => more,
            };
            let cost = plan.cost + more;
            if cost < self.best_score() {
                queue.push(Plan { cost, extra: Extra::Symbol(symbol), ..plan });
            }
        }
    }

    /// Queues the repair that skips what `plan` does, and what begins with `next`.
    fn plan_skip(&mut self, plan: Plan, lane: &mut Lane<'a, 'b>, next: &Token, queue: &mut Queue) {
        let Some(mut skip) =
            Some(&lane.skips[plan.skip]).filter(|it| it.skipped < lane.max_skipped).cloned()
        else {
            return;
        };
        // Going back to the start of a line was free only for finishing the line before.
        if lane.position > 0 && skip.skipped == 0 && next.indent.is_some() {
            skip.cost += cost::TAKING_BACK;
        }
        let has_moved = match lane.cut_end() {
            Some(end) => skip.raw_line(self.text, end),
            None => skip.terminal(&mut self.lookahead),
        };
        if has_moved {
            let (cost, precedence) = (skip.cost, Precedence::Deletion);
            queue.push(Plan { cost, precedence, skip: lane.skips.len(), ..plan });
            lane.skips.push(skip);
        }
    }

    /// Skips to a token that the completion has a place for. The end of the input always has one.
    fn panic_mode(&mut self, positions: &[Position<'a, 'b>]) -> Candidate<'a> {
        let mut lanes = [Lane::new(self.parser, &positions[0], 0)];
        lanes[0].max_skipped = 0;
        let mut tried = BitSet::default();
        loop {
            let next = lanes[0].skips[0].reader.peek(&mut self.lookahead).0.id;
            if tried.extend(&BitSet::of(next.into())) {
                self.explore(&mut lanes, positions, usize::MAX);
            }
            if let Some(best) = self.best.take() {
                return best;
            }
            if !lanes[0].skips[0].terminal(&mut self.lookahead) {
                break;
            }
        }
        let (mut trial, mut completion) = (self.stuck.clone(), Completion::new(self.parser));
        let next = || completion.next(trial.states()).inspect(|step| step.take(&mut trial));
        let steps: Vec<Move> = std::iter::from_fn(next).collect();
        let (skip, cost) = (&lanes[0].skips[0], cost::insertions(steps.len() as u32, true));
        let candidate = Candidate::new(&positions[0], skip, steps, skip.reader.layout.clone());
        Candidate { cost: skip.cost + cost, ..candidate }
    }

    fn best_score(&self) -> u32 {
        self.best.as_ref().map_or(u32::MAX, |best| best.score)
    }

    /// Not with `INDENT` and `DEDENT` out of step, nor before the block to be closed is closed.
    fn may_stop_at(&self, point: &Point<'_, '_>, next: TokenId) -> bool {
        let is_closed = |opener| point.inserted > 0 && point.trial.shared_len() <= opener;
        (point.indents == 0 || next == self.parser.lexer.end()) && self.opener.is_none_or(is_closed)
    }

    /// Makes `plan` the best repair if its trial earns it that.
    fn attempt(&mut self, plan: Plan, lane: &Lane<'a, 'b>, from: &Position<'a, 'b>) {
        let (skip, point) = (&lane.skips[plan.skip], &lane.points[plan.point]);
        let mut trial = point.trial.clone();
        (trial.offset, trial.layout) = (skip.reader.offset, skip.reader.layout.clone());
        trial.layout.add_brackets(point.brackets);
        let extra = plan.extra.symbol();
        extra.into_iter().for_each(|symbol| trial.insert(symbol));
        let layout = trial.layout.clone();
        // A made-up opener would turn any text into that of a string, which would pass each trial.
        let next = self.lookahead.token_after(trial.offset);
        if extra.is_some() && trial.peek(&mut self.lookahead).1.range != next.range {
            return;
        }
        let margin = next.indent.or(skip.margin);
        let is_misplaced = self.margins.closes_too_soon(&trial, margin);

        // After a cut, the text is read so differently that the stuck token means nothing.
        let origin = if lane.is_cut() { trial.offset } else { self.stuck_at };
        let budget = self.best_score() - plan.cost;
        let Verdict { progress, misfits } = self.judge(&mut trial, origin, skip.margin, budget);
        let misfits = misfits + u32::from(is_misplaced) * cost::MISFIT;
        let is_past = from.is_stuck() || trial.offset > self.stuck_at;
        if progress < WINDOW && (!is_past || lane.is_cut()) {
            return;
        }
        let (next, token) = trial.peek(&mut self.lookahead);
        // No repair here could help with bad text further on, nor should a hint close more.
        let meets_bad_text = next.id == self.parser.lexer.invalid();
        let mends_token = from.is_stuck() && lane.reading.is_some() && !lane.is_cut();
        let is_excused = meets_bad_text && mends_token && !next.is_virtual
            || progress >= CONVINCING && (meets_bad_text || self.opener.is_some());
        if progress == 0 && !is_excused {
            return;
        }
        let score = plan.cost + misfits + if is_excused { 0 } else { cost::penalty(progress) };
        if score < self.best_score() {
            let steps = lane.steps[..plan.point].iter().copied().chain(extra.map(Move::Insert));
            let mut candidate = Candidate::new(from, skip, steps.collect(), layout);
            candidate.repair.substitute = lane.reading.and_then(|reading| reading.token);
            self.best = Some(Candidate {
                position: lane.position,
                reading: lane.reading,
                has_extra: extra.is_some(),
                cost: plan.cost - skip.misfits,
                score,
                progress,
                reached: token.range.start(),
                ..candidate
            });
        }
    }
}

/// Whether the plan goes back to the end of a line, and starts to finish it.
fn is_unfinished(plan: Plan, lane: &Lane<'_, '_>, next: &Token) -> bool {
    lane.position > 0 && next.indent.is_some() && plan.point == 0
}

impl<'a> Candidate<'a> {
    /// One at the stuck token that has had no trial.
    pub(super) fn new(
        from: &Position<'a, '_>,
        skip: &Skip<'a, '_>,
        steps: Vec<Move>,
        layout: Layout<'a>,
    ) -> Candidate<'a> {
        let Skip { skipped, leaves_block, drops_line, cost, .. } = *skip;
        let skip_to = skip.reader.offset;
        Candidate {
            repair: Repair { rewind: from.rewind, skip_to, substitute: None, steps, layout },
            position: 0,
            skipped,
            reading: None,
            has_extra: false,
            leaves_block,
            drops_line,
            cost,
            score: 0,
            progress: WINDOW,
            reached: skip_to,
        }
    }
}
