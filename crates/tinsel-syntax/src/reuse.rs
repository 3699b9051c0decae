//! Which nodes of the tree before an edit the parser would build again, and so may take whole.
//!
//! An LR parser builds a node from the state that it starts in, the node's tokens and the token
//! after them. So a node stands if the lexer saw nothing of the edit for those, and the parser is in
//! a state that acts like the old one. A repair also depends on the stack below and on the text that
//! it was tried on: a node with repairs stands only if these are the same too.
//!
//! A [choice](crate::choice) depends on more than a state and a token as well. For one inside the
//! node, its [`Decision`] tells how much text and stack must be the same. Those at the node's two
//! edges are made anew: the first token must be the one that the parser has just chosen, and the
//! driver replays the last reductions with the token that it would choose after the node.

mod decisions;
mod edges;
mod run;

use rowan::{GreenNodeData, NodeOrToken, TextRange, TextSize};
use rustc_hash::FxHashSet;

pub(crate) use self::decisions::{Decision, Decisions, Inside};
pub(crate) use self::edges::{Reduction, RightEdge};
use self::run::Shift;
use crate::Parser;
use crate::bnf::{NonterminalId, Symbol};
use crate::driver::Derivation;
use crate::layout::{Layout, Line};
use crate::lexer::LOOKBEHIND;
use crate::lr::{Action, StateId};
use crate::recovery::{Incident, Misfits};
use crate::text::{Text, size};
use crate::tokens::{LOOKAHEAD, Token};
use crate::tree::{Kind, Place, Stack, Walker, height};

/// Few choices look further down the stack, and to compare all of it would cost its depth for each node.
const MAX_COMPARED: usize = 8;

#[derive(Clone, Copy)]
pub(crate) struct Edit {
    /// In the old text.
    pub(crate) deleted: TextRange,
    pub(crate) inserted: TextSize,
    /// How much text after it may have another margin now.
    pub(crate) rest_of_line: TextSize,
}

impl Edit {
    fn old_offset(self, new: TextSize) -> Option<TextSize> {
        if new < self.deleted.start() {
            return Some(new);
        }
        Some(self.deleted.end() + new.checked_sub(self.deleted.start() + self.inserted)?)
    }

    /// `None` if the edit has changed something in `old`.
    fn new_range(self, old: TextRange) -> Option<TextRange> {
        if old.end() <= self.deleted.start() {
            return Some(old);
        }
        (old.start() > self.deleted.end()).then(|| old - self.deleted.len() + self.inserted)
    }
}

/// Where the parser stands, with a real token next.
pub(crate) struct Situation<'a> {
    /// The end of the token before.
    pub(crate) offset: TextSize,
    pub(crate) token: Token,
    pub(crate) action: Action,
    pub(crate) stack: &'a Stack<'a>,
    pub(crate) layout: &'a Layout<'a>,
    /// No node may end after this.
    pub(crate) max_end: TextSize,
    /// The weight of the incidents that may yet be repaired.
    pub(crate) allowance: usize,
    pub(crate) text: &'a Text,
    /// Where the last repair ended.
    pub(crate) floor: Option<TextSize>,
}

impl Situation<'_> {
    fn start(&self) -> TextSize {
        self.token.range.start()
    }
}

pub(crate) struct Reused<'a> {
    pub(crate) node: &'a GreenNodeData,
    pub(crate) symbol: Symbol,
    /// Whether it is a segment that goes on with the list on top of the stack.
    pub(crate) continues_list: bool,
    /// Those inside it, at their new offsets.
    pub(crate) incidents: Vec<Incident>,
    /// In a grammar with choices: those inside it, and what the driver has yet to replay.
    pub(crate) choices: Option<(Inside<'a>, RightEdge)>,
}

pub(crate) struct Reuse<'a> {
    parser: &'a Parser,
    old: &'a Derivation,
    walker: Walker<'a>,
    edit: Option<Edit>,
    /// Sorted and disjoint ranges of the old text. A node that touches one may have other tokens
    /// now, or another token after it.
    damage: Vec<TextRange>,
}

impl<'a> Reuse<'a> {
    /// Without an edit, the text is that of `old`.
    pub(crate) fn new(
        parser: &'a Parser,
        old: &'a Derivation,
        edit: Option<Edit>,
    ) -> Option<Reuse<'a>> {
        if parser.layout.as_ref().is_some_and(|layout| !layout.is_balanced) {
            return None;
        }
        let damage = edit.map_or_else(Vec::new, |edit| damage(parser, old, edit));
        Some(Reuse { parser, old, walker: Walker::new(parser, old.green()), edit, damage })
    }

    /// The old ones that still hold, at their new offsets.
    pub(crate) fn far_sights(&self) -> impl Iterator<Item = TextRange> + '_ {
        self.old
            .far_sights
            .iter()
            .filter_map(|&old| self.edit.map_or(Some(old), |edit| edit.new_range(old)))
    }

    /// Adds those of the node that was found last, which now begins at `start`.
    pub(crate) fn pass_on_misfits(&self, start: TextSize, misfits: &mut Misfits) {
        if let Some(place) = self.walker.current() {
            misfits.adopt(&self.old.misfits, place.range, start);
        }
    }

    /// The largest old node that the parser would build from here.
    pub(crate) fn find(&mut self, now: &Situation<'_>) -> Option<Reused<'a>> {
        // Building a node starts with a shift or an empty reduction.
        let is_last_chance = match now.action {
            Action::Shift(_) => true,
            Action::Reduce(rule) if self.parser.table.reduction(rule).1 == 0 => false,
            _ => return None,
        };
        let start = self.edit.map_or(Some(now.start()), |edit| edit.old_offset(now.start()))?;
        loop {
            self.walker.seek(start);
            let place = self.walker.current().filter(|place| place.range.start() == start)?;
            let (NodeOrToken::Node(node), Symbol::Nonterminal(head)) =
                (place.element, place.symbol)
            else {
                return None;
            };
            let continues_list =
                matches!(Kind::of(place.element), Kind::Segment(_)) && self.walker.continues_list();
            if self.is_intact(place, head, now) {
                let top = now.stack.top();
                let fits = (!continues_list || top.symbol == place.symbol)
                    && self.acts_alike(top.context.state, head, continues_list)
                    && self.begins_alike(node, now);
                if fits && let Some(incidents) = self.incidents(place.range, now) {
                    let symbol = place.symbol;
                    let reused = Reused { node, symbol, continues_list, incidents, choices: None };
                    if !self.parser.has_choices {
                        return Some(reused);
                    }
                    if let Some(reused) = self.with_choices(reused, place.range, now) {
                        return Some(reused);
                    }
                }
                if !fits && !is_last_chance {
                    return None;
                }
            }
            self.walker.enter();
        }
    }

    /// Gives up the node that was found last. Its parts may still do.
    pub(crate) fn refuse(&mut self) {
        self.walker.enter();
    }

    /// Whether the parser has chosen the token and the kind of action that `node` began with.
    fn begins_alike(&self, node: &GreenNodeData, now: &Situation<'_>) -> bool {
        !self.parser.has_choices
            || self.parser.left_edge(node).is_some_and(|edge| {
                (edge.token, edge.len) == (now.token.id, now.token.range.len())
                    && edge.follows_reduction == matches!(now.action, Action::Reduce(_))
            })
    }

    /// Adds its decisions and its edge to the node at `range`. `None` if a choice inside it might
    /// now be made otherwise.
    fn with_choices(
        &self,
        reused: Reused<'a>,
        range: TextRange,
        now: &Situation<'_>,
    ) -> Option<Reused<'a>> {
        let (old, before) = (&self.old.decisions, self.walker.previous_end);
        let with_gap = range.cover_offset(before);
        let is_in_heredoc =
            |at| old.filter(at..at + size(1), |it| it.is_in_heredoc).next().is_some();
        if !self.parser.lexer.heredocs().is_empty()
            && (is_in_heredoc(before)
                || is_in_heredoc(range.end())
                || !now.layout.heredocs().is_empty())
            || old.has_error_in(with_gap)
        {
            return None;
        }
        // Empty reductions before the first token, and virtual tokens after the last, are inside
        // the node, and were chosen by what is outside it.
        let starts_empty = matches!(now.action, Action::Reduce(_));
        let has_same_gap = range.start() - before == now.start() - now.offset;
        if starts_empty && (self.is_damaged(with_gap) || !has_same_gap) {
            return None;
        }
        let edge = self.parser.right_edge(reused.node, reused.symbol, reused.continues_list)?;
        let first = if starts_empty { before } else { range.start() + size(1) };
        let offsets = first..range.end() + size(edge.ends_in_virtual.into());
        let (old_depth, depth) = (self.walker.depth() as u32, now.stack.depth() as u32);
        let same_states = self.same_states(now.stack);
        let looks_too_deep =
            |it: &Decision| it.floor.is_some_and(|floor| floor + same_states <= old_depth);
        if same_states <= old_depth && old.filter(offsets.clone(), looks_too_deep).next().is_some()
        {
            return None;
        }
        let shift = Shift::new([range.start(), now.start()], [old_depth, depth]);
        Some(Reused { choices: Some((Inside { old, offsets, shift }, edge)), ..reused })
    }

    /// How many states on top of `stack` are those of the old one, or fewer.
    fn same_states(&self, stack: &Stack<'_>) -> u32 {
        if self.walker.context() == stack.top().context {
            return stack.entries().len() as u32;
        }
        let pairs = self.walker.contexts().rev().zip(stack.entries().iter().rev());
        let same = pairs.take(MAX_COMPARED).take_while(|(old, new)| old.state == new.context.state);
        same.count() as u32
    }

    /// Whether the parser would read the same terminals, and stay within its limits.
    fn is_intact(&self, place: Place<'_>, head: NonterminalId, now: &Situation<'_>) -> bool {
        !self.is_damaged(place.range)
            && now.start() + place.range.len() <= now.max_end
            && now.stack.depth() + height(place.element) as usize <= self.parser.limits.nesting
            && self.has_same_layout(place, head, now.layout)
    }

    fn is_damaged(&self, range: TextRange) -> bool {
        let next =
            self.damage.get(self.damage.partition_point(|damage| damage.end() < range.start()));
        next.is_some_and(|damage| damage.start() <= range.end())
    }

    /// Between brackets no margin counts. At the start of a line, the innermost block is at that
    /// line's margin, and a node sees no other block that is open.
    fn has_same_layout(&self, place: Place<'_>, head: NonterminalId, layout: &Layout<'_>) -> bool {
        let Some(rules) = &self.parser.layout else { return true };
        if layout.is_in_brackets() || self.walker.is_in_brackets() {
            return layout.is_in_brackets() && self.walker.is_in_brackets();
        }
        layout.line() == Line::Empty
            && self.walker.is_at_line_start
            && !self.is_damaged(place.range.cover_offset(self.walker.previous_end))
            && !self.parser.table.grammar.first[head]
                .iter()
                .any(|token| rules.is_virtual(token.into()))
    }

    /// Whether `head`, or the rest of that list, is parsed from `state` as it was from the old one.
    fn acts_alike(&self, state: StateId, head: NonterminalId, continues_list: bool) -> bool {
        let (table, old) = (&self.parser.table, self.walker.context().state);
        if state == old {
            return true;
        }
        let corners =
            self.parser.left_corners[head].get_or_init(|| left_corners(self.parser, head));
        let agrees =
            |&symbol: &Symbol| table.action_on(state, symbol) == table.action_on(old, symbol);
        let is_list = |symbol: &&Symbol| continues_list && **symbol == Symbol::Nonterminal(head);
        corners.iter().filter(|symbol| !is_list(symbol)).all(agrees)
    }

    /// Those inside `range`. `None` if one that touches it might now be repaired otherwise.
    fn incidents(&self, range: TextRange, now: &Situation<'_>) -> Option<Vec<Incident>> {
        let all = &self.old.incidents;
        let from = all.partition_point(|incident| incident.applied.end() < range.start());
        let inside = &all[from..];
        let inside =
            &inside[..inside.partition_point(|incident| incident.applied.start() <= range.end())];
        if inside.is_empty() {
            return Some(Vec::new());
        }
        // Under `layout`, what lies outside the node is read with levels that may have changed.
        let is_known = |examined: TextRange| match self.parser.layout {
            Some(_) => examined.end() < range.end() && !now.layout.is_in_brackets(),
            None => !self.is_damaged(examined),
        };
        let stands = |incident: &Incident| {
            incident
                .examined()
                .is_some_and(|examined| range.start() < examined.start() && is_known(examined))
                && incident.applied.end() < range.end()
        };
        let all_stand = self.walker.context() == now.stack.top().context
            && inside.iter().all(stands)
            && inside.iter().map(|incident| incident.weight).sum::<usize>() <= now.allowance;
        let mut floor = now.floor;
        let moved = |old: &Incident| {
            let new = old.moved(range.start(), now.start());
            let floor = floor.replace(new.applied.end());
            let stands = new.stands_on(now.stack.entries(), now.text, floor);
            (stands && new.stuck_at <= now.max_end).then_some(new)
        };
        all_stand.then(|| inside.iter().map(moved).collect())?
    }
}

fn damage(parser: &Parser, old: &Derivation, edit: Edit) -> Vec<TextRange> {
    let from_token_before =
        |start, end| TextRange::new(parser.token_end_before(old.green(), start), end);
    // Past a byte-order mark that comes or goes, `\A` matches otherwise.
    let behind = if edit.deleted.start() == size(0) { LOOKBEHIND } else { 0 };
    let start = edit.deleted.start().checked_sub(size(LOOKAHEAD)).unwrap_or_default();
    let near = from_token_before(start, edit.deleted.end() + edit.rest_of_line.max(size(behind)));
    let far = old
        .far_sights
        .iter()
        .filter(|sight| sight.start() < start && sight.end() > edit.deleted.start());
    let mut damage: Vec<TextRange> = Vec::new();
    for sight in far {
        damage.push(from_token_before(sight.start(), sight.start()));
    }
    let far_sighted = old.decisions.filter(size(0)..start + size(1), |it| it.horizon >= start);
    damage.extend(far_sighted.map(|it| TextRange::empty(it.at)));
    damage.push(near);
    damage.sort_by_key(|range| range.start());
    damage.dedup_by(|next, last| {
        let overlaps = next.start() <= last.end();
        *last = if overlaps { last.cover(*next) } else { *last };
        overlaps
    });
    damage
}

/// The symbols on which the state where `head` starts can be asked for an action while `head` is
/// parsed. For a list, also those for the state after each element.
fn left_corners(parser: &Parser, head: NonterminalId) -> Vec<Symbol> {
    let grammar = &parser.table.grammar;
    let mut seen = FxHashSet::default();
    let mut pending = vec![head];
    while let Some(next) = pending.pop() {
        for &rule in &grammar.rules_of[next] {
            for &symbol in &grammar.sides[rule] {
                if let (true, Symbol::Nonterminal(corner)) = (seen.insert(symbol), symbol) {
                    pending.push(corner);
                }
                let is_the_list =
                    symbol == Symbol::Nonterminal(head) && parser.bnf.is_helper(symbol);
                if !grammar.is_nullable(symbol) && !is_the_list {
                    break;
                }
            }
        }
    }
    seen.into_iter().collect()
}
