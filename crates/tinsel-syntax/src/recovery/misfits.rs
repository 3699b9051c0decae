//! The nodes whose closer is not where their indentation would have it.
//!
//! In a text with an unclosed block, or a closer too many, these are the suspects. They are noted
//! while nodes are built, since a search of the whole tree on each key would take too long. Whether
//! a node is one depends on its own lines alone, so a node that is reused brings its misfits along.

use rowan::{TextRange, TextSize};

use crate::Parser;
use crate::bnf::{RuleId, Symbol};
use crate::spec::ProductionId;
use crate::text::Text;
use crate::tree::Entry;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Misfit {
    /// From the node's first own token to the end of its closer.
    pub(super) range: TextRange,
    pub(super) closer: TextSize,
    pub(super) production: ProductionId,
    pub(super) flaw: Flaw,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Flaw {
    /// The closer begins a line that is indented less than the opener's.
    Outdented,
    /// The closer is under the opener, but the line before it is not indented.
    Flat,
    /// The closer's line is indented more than the opener's.
    Indented,
}

/// The misfits of the nodes on the stack, in the order of their ends.
#[derive(Default)]
pub(crate) struct Misfits {
    pub(crate) all: Vec<Misfit>,
    /// A line, or the part of a long one, in which a node has lately ended.
    line: TextRange,
}

impl Misfits {
    /// Looks at the node that `rule` is about to make of the top of `stack`.
    #[inline]
    pub(crate) fn note(&mut self, parser: &Parser, text: &Text, rule: RuleId, stack: &[Entry]) {
        let is_token = |it: &&Entry| matches!(it.symbol, Symbol::Token(_)) && !it.range.is_empty();
        if let [inner @ .., closer] = &stack[stack.len() - parser.table.reduction(rule).1..]
            && is_token(&closer)
            && let Some(opener) = inner.iter().find(is_token)
            && let range = opener.range.cover(closer.range)
            && !self.line.contains_range(range)
            && matches!(closer.symbol, Symbol::Token(token) if parser.names.is_closer(token))
            && let Some(flaw) = self.flaw(text, opener, &inner[inner.len() - 1], closer)
        {
            let production = parser.bnf.rules[rule].production;
            self.all.push(Misfit { range, closer: closer.range.start(), production, flaw });
        }
    }

    fn flaw(&mut self, text: &Text, opener: &Entry, last: &Entry, closer: &Entry) -> Option<Flaw> {
        let line = text.line_at(closer.range.start())?;
        self.line =
            TextRange::new(line.start, closer.range.end() + text.rest_of_line(closer.range.end()));
        if opener.range.start() >= line.start {
            return None;
        }
        let first = text.line_at(opener.range.start())?;
        match line.margin.cmp(&first.margin) {
            std::cmp::Ordering::Greater => Some(Flaw::Indented),
            _ if !line.is_blank => None,
            std::cmp::Ordering::Less => Some(Flaw::Outdented),
            std::cmp::Ordering::Equal => {
                let last = text.line_at(last.range.end())?;
                (last.start > first.start && last.margin <= first.margin).then_some(Flaw::Flat)
            }
        }
    }

    /// Takes over those of `old` that lie in the node at `range`, which now starts at `start`.
    pub(crate) fn adopt(&mut self, old: &[Misfit], range: TextRange, start: TextSize) {
        let moved = |it: &Misfit| Misfit {
            range: it.range - range.start() + start,
            closer: it.closer - range.start() + start,
            ..*it
        };
        self.all.extend(within(old, range).iter().map(moved));
    }

    /// Forgets the nodes that were taken apart to get back to the token that ends at `offset`.
    pub(crate) fn rewind(&mut self, offset: TextSize) {
        self.all.truncate(self.all.partition_point(|it| it.range.end() < offset));
    }
}

/// Those of `all` that end in `range`.
pub(super) fn within(all: &[Misfit], range: TextRange) -> &[Misfit] {
    let all = &all[all.partition_point(|it| it.range.end() <= range.start())..];
    // Most nodes are small, and have none.
    let is_inside = |it: &Misfit| it.range.end() <= range.end();
    if all.first().is_some_and(is_inside) { &all[..all.partition_point(is_inside)] } else { &[] }
}
