//! Where a closer is missing, or one too many, when the parser finds out only far away.
//!
//! A block that lacks its closer takes that of the block around it, and so on outwards, so the
//! parser finds the outermost unclosed. A closer too many ends each block around it too soon, and the
//! parser is stuck at the last closer. Either leaves a trail of [`Misfit`]s in the tree. This follows
//! the trail inwards to its first link, and proposes a repair there for the next parse.

use std::cmp::Reverse;

use rowan::{TextRange, TextSize};
use rustc_hash::FxHashMap;

use super::incident::{Cause, Incident};
use super::misfits::{self, Flaw, Misfit};
use crate::Parser;
use crate::bnf::Symbol;
use crate::driver::Derivation;
use crate::spec::TokenId;
use crate::text::{Text, size};
use crate::tree::{Kind, Place, Walker};

/// How many incidents are looked into, how many blocks for each, and how many lines for each block.
/// These only bound the time that a text full of errors can take.
const MAX_INCIDENTS: usize = 16;
const MAX_BLOCKS: usize = 32;
const MAX_LINES: usize = 64;
/// Nobody indents deeper nodes.
const MAX_DEPTH: usize = 400;
/// Up to this many bytes without any indentation say nothing about where a block ends.
const SHORT_BLOCK: u32 = 1_000;

/// A repair to make before the token at `before`, although the parser may not be stuck there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Hint {
    pub(crate) before: TextSize,
    pub(super) remedy: Remedy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Remedy {
    /// Close the construct that has a token at `opener`.
    Close { opener: TextSize },
    /// Skip the token, which is a closer too many.
    Skip,
}

/// The hints for one text, over its parses.
#[derive(Default)]
pub(crate) struct Hints {
    /// Those that have made a parse better.
    kept: Vec<Hint>,
    tried: Vec<Hint>,
}

impl Hints {
    /// The kept ones and some that might explain the incidents of `derivation`, in the order of the
    /// text. `None` if there is no new one.
    pub(crate) fn propose(
        &mut self,
        parser: &Parser,
        text: &Text,
        derivation: &Derivation,
    ) -> Option<Vec<Hint>> {
        let search = Search { parser, text, derivation };
        let mut hints = self.kept.clone();
        let incidents = derivation.incidents.iter().rev();
        for incident in incidents.filter(|it| it.cause == Cause::Parser).take(MAX_INCIDENTS) {
            let new = search.hints(incident).find(|hint| !self.tried.contains(hint));
            self.tried.extend(new);
            hints.extend(new);
        }
        hints.sort_by_key(|hint| (hint.before, Reverse(hint.remedy)));
        (hints.len() > self.kept.len()).then_some(hints)
    }

    pub(crate) fn keep(&mut self, hints: Vec<Hint>) {
        self.kept = hints;
    }
}

#[derive(Clone, Copy)]
struct Search<'a> {
    parser: &'a Parser,
    text: &'a Text,
    derivation: &'a Derivation,
}

/// What the first telling line that is not indented under a block says about it.
struct Evidence<'a> {
    /// The line's first token, if the block can end before it.
    end: Option<TextSize>,
    /// A block inside it that goes on at this line, although that block is indented more.
    inner: Option<Place<'a>>,
}

impl<'a> Search<'a> {
    fn walker(self) -> Walker<'a> {
        Walker::new(self.parser, self.derivation.green())
    }

    /// The likeliest first.
    fn hints(self, incident: &Incident) -> impl Iterator<Item = Hint> + 'a {
        let blocks = self.finished_by(incident);
        // At the end of the text, a repair may have closed any of several blocks.
        let is_at_end = !blocks.is_empty() && usize::from(incident.stuck_at) == self.text.len();
        let closings = blocks.into_iter().flat_map(move |block| self.closings(block));
        let last_resort = is_at_end.then_some(self).into_iter().filter_map(Search::first_outdented);
        self.extra_closer(incident.stuck_at).into_iter().chain(closings).chain(last_resort)
    }

    /// Where the first block ends whose closer stands left of its opener's line.
    fn first_outdented(self) -> Option<Hint> {
        let misfit = self.derivation.misfits.iter().find(|it| it.flaw == Flaw::Outdented)?;
        let block = self.path_to(&mut self.walker(), misfit.closer)?.1.pop()?;
        self.closing(block).map(|(hint, _)| hint)
    }

    /// The nodes that `incident` gave a missing token, the innermost first.
    fn finished_by(self, incident: &Incident) -> Vec<Place<'a>> {
        let mut blocks: Vec<Place<'a>> = Vec::new();
        let mut walker = self.walker();
        while blocks.len() < MAX_BLOCKS
            && let Some(leaf) = walker.next_missing(incident.applied.start())
        {
            // With `layout`, the margins have had their say, except between brackets.
            let is_open_question =
                self.parser.layout.is_none() || self.parser.brackets(leaf.symbol) < 0;
            if matches!(leaf.symbol, Symbol::Token(_)) && is_open_question {
                let is_new = |node: &Place<'_>| blocks.last().is_none_or(|last| !last.is(node));
                blocks.extend(walker.ancestors().next_back().filter(is_new));
            }
            walker.skip();
        }
        blocks
    }

    /// Where `outermost`, or a block that took its closer, might end.
    fn closings(self, outermost: Place<'a>) -> Vec<Hint> {
        let Some((own, opener)) = self.closing(outermost) else { return Vec::new() };
        let Some(line) = self.text.line_at(opener) else { return vec![own] };
        let is_flat = |end| {
            let mut lines = self.text.margins(TextRange::new(line.start, end));
            lines.all(|(_, margin)| margin == line.margin)
        };
        if Some(opener) != self.own_tokens(outermost).next() || !is_flat(own.before) {
            return vec![own];
        }
        // Some blocks are never indented, such as one around a whole module. Then no line of its own
        // tells where it ends, and a block inside it may be the one that lacks a closer.
        let last_end = self.parser.token_end_before(self.derivation.green(), size(self.text.len()));
        let is_short =
            outermost.range.len() < SHORT_BLOCK.into() && outermost.range.end() == last_end;
        let is_telling = !(is_short && line.margin == 0 && is_flat(last_end));
        let thief = self.thief(outermost, line.margin).and_then(|thief| self.closing(thief));
        thief.map(|(hint, _)| hint).into_iter().chain(is_telling.then_some(own)).collect()
    }

    /// The block in the flat `outermost` that most likely has its closer. A flaw that many nodes of a
    /// production share is the author's style, so the rarest counts.
    fn thief(self, outermost: Place<'a>, margin: u32) -> Option<Place<'a>> {
        let all = &self.derivation.misfits;
        let mut counts: FxHashMap<_, usize> = FxHashMap::default();
        for misfit in all.iter().filter(|it| it.flaw != Flaw::Indented) {
            *counts.entry((misfit.production, misfit.flaw)).or_default() += 1;
        }
        let suspects = misfits::within(all, outermost.range).iter().filter(|misfit| {
            misfit.flaw != Flaw::Indented && self.margin(misfit.closer) == Some(margin)
        });
        let count = |misfit: &Misfit| counts[&(misfit.production, misfit.flaw)];
        let suspect = suspects.min_by_key(|it| (count(it), it.flaw, Reverse(it.range.len())))?;
        let thief = self.path_to(&mut self.walker(), suspect.closer)?.1.pop()?;

        // If `outermost` is as odd, the one with less of a heading is likelier to be flat on purpose.
        let production = self.parser.production(outermost.element.into_node()?);
        let own_count = counts.get(&(production, Flaw::Flat)).unwrap_or(&0) + 1;
        let heading = |block: Place<'a>| {
            let line = self.text.line_at(self.own_tokens(block).next()?)?;
            Some(self.own_tokens(block).next()? - line.start + size(self.own_tokens(block).count()))
        };
        let is_odder =
            (count(suspect), Reverse(heading(thief))) <= (own_count, Reverse(heading(outermost)));
        (suspect.flaw == Flaw::Outdented || is_odder).then_some(thief)
    }

    /// The earliest that `block` or one inside it asks for, and the opener of that block. Blocks that
    /// end together close together.
    fn closing(self, block: Place<'a>) -> Option<(Hint, TextSize)> {
        let look_at = |block: Place<'a>| {
            let is_opener = |(token, _): &(TokenId, TextRange)| {
                self.parser.layout.is_none() || self.parser.brackets(Symbol::Token(*token)) > 0
            };
            let opener = block.own_tokens(self.parser).find(is_opener)?.1.start();
            Some((opener, self.evidence(block, opener)?))
        };
        let inwards =
            std::iter::successors(look_at(block), |(_, evidence)| look_at(evidence.inner?));
        let closings = inwards.take(MAX_BLOCKS).filter_map(|(opener, evidence)| {
            Some((Hint { before: evidence.end?, remedy: Remedy::Close { opener } }, opener))
        });
        closings.min_by_key(|(hint, _)| hint.before)
    }

    fn evidence(self, block: Place<'a>, opener: TextSize) -> Option<Evidence<'a>> {
        let line = self.text.line_at(opener)?;
        let lines = self.text.margins(TextRange::new(line.start, block.range.end()));
        let lines = lines.filter(|&(start, margin)| start > opener && margin <= line.margin);
        let mut walker = self.walker();
        for (start, margin) in lines.take(MAX_LINES) {
            // The line may start with a comment, or inside a token.
            let Some((leaf, path)) = self.path_to(&mut walker, start) else { continue };
            let (outer, inner) = path.split_at(path.iter().position(|node| node.is(&block))? + 1);
            let is_indented = |node: &&Place<'a>| {
                let opener = self.own_tokens(**node).next();
                opener.is_some_and(|opener| opener < start && self.margin(opener) > Some(margin))
            };
            let thief = inner.iter().rev().find(is_indented).copied();
            let is_left = margin < line.margin && thief.is_none();
            let ends =
                is_left || !inner.is_empty() && self.starts_sibling(leaf.symbol, outer, line.start);
            if ends || thief.is_some() {
                return Some(Evidence { end: ends.then_some(start), inner: thief });
            }
        }
        None
    }

    /// Whether `token` can start an element of a list on `path` that has one in the line at `line`,
    /// or else the node that begins with that list.
    fn starts_sibling(self, token: Symbol, path: &[Place<'_>], line: TextSize) -> bool {
        let can_start = |node: &Place<'_>| match (node.symbol, token) {
            (Symbol::Nonterminal(head), Symbol::Token(token)) => {
                self.parser.table.grammar.first[head].contains(token.into())
            }
            _ => false,
        };
        let is_segment = |node: &Place<'_>| matches!(Kind::of(node.element), Kind::Segment(_));
        let mut elements = (1..path.len())
            .filter(|&index| path[index].range.start() >= line && !is_segment(&path[index]));
        elements.any(|index| {
            let Some(holder) = path[..index].iter().rposition(|node| !is_segment(node)) else {
                return false;
            };
            let (holder, list) = (&path[holder], &path[holder + 1]);
            let begins_with_list = holder.range.start() == list.range.start();
            is_segment(list) && (can_start(list) || begins_with_list && can_start(holder))
        })
    }

    /// The first closer of the trail that leads to the token at `stuck_at`, if there is one.
    fn extra_closer(self, stuck_at: TextSize) -> Option<Hint> {
        let trail = std::iter::successors(self.closed_early(stuck_at), |outer| {
            self.closed_early(outer.closer).filter(|inner| outer.range.contains_range(inner.range))
        });
        Some(Hint { before: trail.take(MAX_BLOCKS).last()?.closer, remedy: Remedy::Skip })
    }

    /// A block that has been closed although, by their margins, the lines up to the token at
    /// `offset` are still its own.
    fn closed_early(self, offset: TextSize) -> Option<Misfit> {
        let line = self.text.line_at(offset).filter(|_| offset < size(self.text.len()))?;
        let before = misfits::within(&self.derivation.misfits, TextRange::up_to(line.start));
        let is_early = |misfit: &&Misfit| {
            let Some(margin) = self.margin(misfit.range.start()) else { return false };
            let mut walker = self.walker();
            let lines = self.text.margins(TextRange::new(misfit.closer, line.start)).skip(1);
            let mut outside = lines.filter(|&(_, it)| it <= margin).take(MAX_LINES);
            let is_closer = |(leaf, _): (Place<'_>, _)| matches!(leaf.symbol, Symbol::Token(it) if !self.parser.names.begins_production(it));
            let is_inside = margin < line.margin
                || margin == line.margin
                    && line.is_blank
                    && self.path_to(&mut self.walker(), offset).is_none_or(is_closer);
            is_inside && outside.all(|(start, _)| self.path_to(&mut walker, start).is_none())
        };
        let suspects = before.iter().rev().filter(|it| it.flaw == Flaw::Indented);
        suspects.take(MAX_BLOCKS).find(is_early).copied()
    }

    fn margin(self, offset: TextSize) -> Option<u32> {
        self.text.line_at(offset).map(|line| line.margin)
    }

    /// The token that starts at `offset`, and the nodes around it.
    fn path_to(
        self,
        walker: &mut Walker<'a>,
        offset: TextSize,
    ) -> Option<(Place<'a>, Vec<Place<'a>>)> {
        walker.seek_leaf(offset + TextSize::new(1));
        let leaf = walker.current().filter(|leaf| leaf.range.start() == offset)?;
        let mut nodes =
            walker.ancestors().filter(|node| matches!(Kind::of(node.element), Kind::Rule(_)));
        nodes.nth(MAX_DEPTH).is_none().then(|| (leaf, walker.ancestors().collect()))
    }

    fn own_tokens(self, node: Place<'a>) -> impl Iterator<Item = TextSize> + 'a {
        node.own_tokens(self.parser).map(|(_, range)| range.start())
    }
}
