//! From a text to nodes: straight from the LR parser, or by way of the green tree.

use std::sync::Arc;

use tinsel_grammar::{ChildId, ProductionId, TokenId};
use tinsel_syntax::bnf::{Bnf, Role, Rule, RuleId, Slot, Symbol};
use tinsel_syntax::{
    self as syntax, GreenNodeData, Parse, Parser, SegmentContext, Sink, TextRange, TextSize,
};
use typed_index_collections::TiSlice;

use super::part::Packed;
use super::{NodeId, Part, Tree};
use crate::Tables;
use crate::twins::Recent;

/// Typical code has somewhat more bytes than this for each node, each part and each heir.
const BYTES_PER_NODE: usize = 4;
const BYTES_PER_PART: usize = 2;
const BYTES_PER_HEIR: usize = 8;

impl Tree {
    /// Makes room for so much text. Untouched capacity costs nothing, and growing would copy.
    pub(super) fn reserve(&mut self, bytes: usize) {
        self.nodes.reserve(bytes / BYTES_PER_NODE);
        self.parts.reserve(bytes / BYTES_PER_PART);
        self.heirs.reserve(bytes / BYTES_PER_HEIR);
    }

    /// `None`, and no change, if the text has a syntax error.
    pub(super) fn read_text(&mut self, parser: &Parser, text: &str) -> Option<NodeId> {
        let (nodes, parts) = (self.nodes.len(), self.parts.len());
        self.reserve(text.len());
        let tables = Arc::clone(&self.tables);
        let mut builder = Builder::new(self, &tables, parser.bnf(), text);
        if parser.run(text, &mut builder).is_ok() {
            return self.nodes.last_key();
        }
        self.nodes.truncate(nodes);
        self.parts.truncate(parts);
        None
    }

    #[cold]
    fn move_empty(&mut self, subtree: NodeId, to: TextRange) {
        for node in (self.nodes[subtree].first.0..=subtree.0).map(NodeId) {
            self.nodes[node].range = to;
            let parts = self.stored(node);
            for part in &mut self.parts[parts] {
                *part = part.moved(to);
            }
        }
    }

    pub(super) fn read_green(&mut self, parser: &Parser, parse: &Parse) -> NodeId {
        let (offset, root) = parser.root(parse);
        let mut pending = vec![Pending::Part(offset, syntax::Part::Node(ChildId(0), root))];
        // The parts of the open nodes. `None` is text that was skipped.
        let mut open: Vec<Option<Part>> = Vec::new();
        while let Some(next) = pending.pop() {
            match next {
                Pending::Part(offset, syntax::Part::Node(child, green)) => {
                    pending.push(Pending::Finish { child, offset, green, start: open.len() });
                    push_parts(parser, offset, green, None, &mut pending);
                }
                Pending::Part(offset, syntax::Part::Segment(context, green)) => {
                    push_parts(parser, offset, green, Some(context), &mut pending);
                }
                Pending::Part(offset, syntax::Part::Token(child, green)) => {
                    let range = TextRange::at(offset, green.text_len());
                    open.push(parser.token(green).map(|token| Part::Token(child, token, range)));
                }
                Pending::Part(_, syntax::Part::Missing(child)) => {
                    open.push(Some(Part::Missing(child)))
                }
                Pending::Part(_, syntax::Part::Skipped) => open.push(None),
                Pending::Finish { child, offset, green, start } => {
                    let damaged = open[start..].iter().any(|part| match part {
                        None | Some(Part::Missing(_)) => true,
                        Some(part) => part.node().is_some_and(|node| self.is_damaged(node)),
                    });
                    let first_part = self.parts.len();
                    self.parts.extend(open.drain(start..).flatten().map(Part::pack));
                    let node = self.finish_node(
                        parser.production(green),
                        first_part,
                        parser.span(green) + offset,
                    );
                    self.damaged.extend(damaged.then_some(node));
                    open.push(Some(Part::Node(child, node)));
                }
            }
        }
        self.nodes.last_key().expect("a parse has a root")
    }
}

enum Pending<'a> {
    Part(TextSize, syntax::Part<'a>),
    Finish { child: ChildId, offset: TextSize, green: &'a GreenNodeData, start: usize },
}

fn push_parts<'a>(
    parser: &Parser,
    offset: TextSize,
    green: &'a GreenNodeData,
    context: Option<SegmentContext>,
    pending: &mut Vec<Pending<'a>>,
) {
    let start = pending.len();
    parser.parts(green, context, |inner, part| pending.push(Pending::Part(offset + inner, part)));
    pending[start..].reverse();
}

/// Keeps the parts of the symbols on the parser's stack. A list or a group has no node, so its parts
/// stay here until the production around it is reduced.
struct Builder<'a> {
    tree: &'a mut Tree,
    bnf: &'a Bnf,
    plain: &'a TiSlice<RuleId, Option<Plain>>,
    stack: Vec<Entry>,
    /// How many entries each list or group on the parser's stack has.
    helpers: Vec<usize>,
    /// The end of the last token, where a node without text stands.
    end: TextSize,
    text: &'a str,
    recent: Recent,
}

/// A rule that makes a node of a few symbols, none of which is a list or a group.
#[derive(Clone, Copy)]
pub(crate) struct Plain {
    production: ProductionId,
    len: u8,
    /// A bit for each symbol that is a node, and for each that is a stored part.
    nodes: u8,
    stored: u8,
    /// Which symbol is the token that tells [twins](crate::twins) apart.
    key: Option<u8>,
    children: [ChildId; u8::BITS as usize],
}

impl Plain {
    fn of(rule: &Rule, bnf: &Bnf, Tables { children: table, twins, .. }: &Tables) -> Option<Plain> {
        let Rule { production, ref slots, .. } = *rule;
        let is_plain = rule.role == Role::Production
            && (1..=u8::BITS as usize).contains(&slots.len())
            && !slots.iter().any(|slot| bnf.is_helper(slot.symbol));
        let bits = |holds: &dyn Fn(&Slot) -> bool| {
            slots.iter().rev().fold(0, |all, slot| all << 1 | u8::from(holds(slot)))
        };
        is_plain.then(|| {
            let nodes = bits(&|slot| matches!(slot.symbol, Symbol::Nonterminal(_)));
            let kept = bits(&|slot| table.of(production)[slot.child].is_kept);
            let is_implied = kept == nodes || table.lone_token(production).is_some();
            Plain {
                production,
                len: slots.len() as u8,
                nodes,
                stored: if is_implied { 0 } else { kept },
                key: slots
                    .iter()
                    .position(|it| Some(it.child) == twins.keys[production])
                    .map(|at| at as u8),
                children: std::array::from_fn(|at| slots.get(at).map_or(ChildId(0), |it| it.child)),
            }
        })
    }
}

/// The positions of the bits that are set, from the lowest.
#[inline(always)]
fn positions(mut bits: u8) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(position)
    })
}

#[derive(Clone, Copy)]
struct Entry {
    /// Its child is counted from the base of the helper that it is in.
    part: Packed,
    range: TextRange,
}

impl<'a> Builder<'a> {
    fn new(tree: &'a mut Tree, tables: &'a Tables, bnf: &'a Bnf, text: &'a str) -> Builder<'a> {
        let plain = |rule| Plain::of(rule, bnf, tables);
        let plain = tables.plain.get_or_init(|| bnf.rules.iter().map(plain).collect());
        let (stack, helpers, end, recent) = Default::default();
        Builder { tree, bnf, plain, stack, helpers, end, text, recent }
    }

    #[inline(never)]
    fn reduce_any(&mut self, id: RuleId) {
        let (rule, start) = (&self.bnf.rules[id], self.label(id));
        // The green tree moves empty nodes within a list or a group too.
        let (range, first_part) = (self.place(start), self.tree.parts.len());
        if rule.role != Role::Production {
            return self.helpers.push(self.stack.len() - start);
        }
        let children = self.tree.tables.children.of(rule.production);
        let parts = self.stack[start..].iter().map(|entry| entry.part);
        self.tree.parts.extend(parts.filter(|part| children[part.child].is_kept));
        let node = self.tree.finish_node(rule.production, first_part, range);
        self.finish(start, node, range);
    }

    /// Replaces the entries from `start` on by their node.
    #[inline(always)]
    fn finish(&mut self, start: usize, node: NodeId, range: TextRange) {
        let entry = Entry { part: Part::Node(ChildId(0), node).pack(), range };
        match self.stack.get_mut(start) {
            Some(first) => *first = entry,
            None => self.stack.push(entry),
        }
        self.stack.truncate(start + 1);
    }

    /// Tells the entries of a rule's right side which children they are, and gives the first's index.
    #[inline]
    fn label(&mut self, rule: RuleId) -> usize {
        let mut start = self.stack.len();
        for slot in self.bnf.rules[rule].slots.iter().rev() {
            if !self.bnf.is_helper(slot.symbol) {
                start -= 1;
                self.stack[start].part.child = slot.child;
                continue;
            }
            let end = start;
            start -= self.helpers.pop().unwrap_or(0);
            if slot.child.0 > 0 {
                self.stack[start..end]
                    .iter_mut()
                    .for_each(|entry| entry.part.child.0 += slot.child.0);
            }
        }
        start
    }

    /// The range of the node whose entries begin at `start`. Those without text that come before its
    /// text move to where that begins, so that no child lies outside its parent.
    #[inline]
    fn place(&mut self, start: usize) -> TextRange {
        let entries = &mut self.stack[start..];
        let has_text = |entry: &Entry| !entry.range.is_empty();
        let (Some(first), Some(last)) =
            (entries.iter().position(has_text), entries.iter().rposition(has_text))
        else {
            return TextRange::empty(self.end);
        };
        let range = TextRange::new(entries[first].range.start(), entries[last].range.end());
        for entry in &mut entries[..first] {
            entry.range = TextRange::empty(range.start());
            match entry.part.unpack() {
                Part::Node(_, node) => self.tree.move_empty(node, entry.range),
                _ => entry.part = entry.part.moved(entry.range),
            }
        }
        range
    }
}

impl Sink for Builder<'_> {
    #[inline]
    fn shift(&mut self, token: TokenId, range: TextRange) {
        self.end = range.end();
        self.stack.push(Entry { part: Part::Token(ChildId(0), token, range).pack(), range });
    }

    #[inline(always)]
    fn reduce(&mut self, id: RuleId) {
        let Some(plain) = &self.plain[id] else { return self.reduce_any(id) };
        let start = self.stack.len() - usize::from(plain.len);
        let entries = &self.stack[start..];
        let (front, back) = (entries[0].range, entries[entries.len() - 1].range);
        if front.is_empty() || back.is_empty() {
            return self.reduce_any(id);
        }
        let mut first = self.tree.nodes.next_key();
        for at in positions(plain.nodes) {
            first = first.min(self.tree.adopt(entries[at].part.known_node(), plain.children[at]));
        }
        for at in positions(plain.stored) {
            self.tree.parts.push(entries[at].part.as_child(plain.children[at]));
        }
        let range = TextRange::new(front.start(), back.end());
        let node = self.tree.push_node(plain.production, first, range);
        if let Some(key) = plain.key.map(|at| entries[usize::from(at)].range) {
            let alike = self.recent.replace((node, plain.production), self.text, key);
            self.tree.nodes[alike].first_cell = node.0;
        }
        self.finish(start, node, range);
    }
}
