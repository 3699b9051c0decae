//! A walk through a finished tree that knows the stack which the parser had at each place.
//!
//! The states are not stored in the tree: they follow from the symbols to the left of the path.

use std::slice;

use rowan::{Children, GreenNodeData, NodeOrToken, TextRange, TextSize};

use super::{Context, ElementRef, Kind};
use crate::Parser;
use crate::bnf::{NonterminalId, Slot, Symbol};
use crate::spec::{ChildId, TokenId};

const START: [Slot; 1] = [Slot::new(Symbol::Nonterminal(NonterminalId(0)), ChildId(0))];

/// An element in a slot or a list.
#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    pub(crate) element: ElementRef<'a>,
    pub(crate) symbol: Symbol,
    pub(crate) range: TextRange,
}

impl<'a> Place<'a> {
    /// Whether both are the same node.
    pub(crate) fn is(&self, other: &Place<'_>) -> bool {
        self.element
            .as_node()
            .zip(other.element.as_node())
            .is_some_and(|(a, b)| std::ptr::eq(*a, *b))
    }

    /// The tokens with text in the slots of a production's node.
    pub(crate) fn own_tokens(
        self,
        parser: &'a Parser,
    ) -> impl Iterator<Item = (TokenId, TextRange)> + 'a {
        let node =
            self.element.into_node().filter(|_| matches!(Kind::of(self.element), Kind::Rule(_)));
        let mut end = self.range.start();
        node.into_iter().flat_map(|node| node.children()).filter_map(move |child| {
            let range = TextRange::at(end, child.text_len());
            end = range.end();
            let kind @ Kind::Token(token) = Kind::of(child) else { return None };
            (!parser.is_filler(kind) && !range.is_empty()).then_some((token, range))
        })
    }
}

struct Frame<'a> {
    place: Place<'a>,
    children: Children<'a>,
    slots: slice::Iter<'a, Slot>,
    /// The length of the stack where the node begins; for a segment, where its list does.
    base: usize,
    is_segment: bool,
}

pub(crate) struct Walker<'a> {
    parser: &'a Parser,
    frames: Vec<Frame<'a>>,
    /// With the number of open brackets, under `layout`.
    stack: Vec<(Context, i32)>,
    current: Option<Place<'a>>,
    offset: TextSize,
    /// The end of the last token that it has passed.
    pub(crate) previous_end: TextSize,
    /// Under `layout`, whether it has passed no leaf, or last a virtual token.
    pub(crate) is_at_line_start: bool,
}

impl<'a> Walker<'a> {
    pub(crate) fn new(parser: &'a Parser, file: &'a GreenNodeData) -> Walker<'a> {
        let range = TextRange::up_to(file.text_len());
        let place = Place { element: NodeOrToken::Node(file), symbol: START[0].symbol, range };
        let mut walker = Walker {
            parser,
            frames: vec![Frame {
                place,
                children: file.children(),
                slots: START.iter(),
                base: 1,
                is_segment: false,
            }],
            stack: vec![(Context::START, 0)],
            current: None,
            offset: range.start(),
            previous_end: range.start(),
            is_at_line_start: true,
        };
        walker.settle();
        walker
    }

    /// `None` at the end.
    pub(crate) fn current(&self) -> Option<Place<'a>> {
        self.current
    }

    /// The top of the stack before the current element.
    pub(crate) fn context(&self) -> Context {
        self.stack[self.stack.len() - 1].0
    }

    /// How many symbols are on that stack.
    pub(crate) fn depth(&self) -> usize {
        self.stack.len() - 1
    }

    pub(crate) fn contexts(&self) -> impl DoubleEndedIterator<Item = Context> + '_ {
        self.stack.iter().map(|&(context, _)| context)
    }

    pub(crate) fn is_in_brackets(&self) -> bool {
        self.stack[self.stack.len() - 1].1 > 0
    }

    /// Whether the current element is in a list, and not at its start.
    pub(crate) fn continues_list(&self) -> bool {
        self.frames.last().is_some_and(|frame| frame.is_segment && self.stack.len() > frame.base)
    }

    /// The nodes around the current element, the outermost first.
    pub(crate) fn ancestors(&self) -> impl DoubleEndedIterator<Item = Place<'a>> + '_ {
        self.frames.iter().skip(1).map(|frame| frame.place)
    }

    /// Moves to the outermost element with text that starts at `offset`, or else to the token that
    /// ends after it. It never moves back.
    pub(crate) fn seek(&mut self, offset: TextSize) {
        while let Some(Place { element, range, .. }) = self.current {
            if range.end() <= offset {
                self.skip();
            } else if range.start() < offset && element.as_node().is_some() {
                self.enter();
            } else {
                break;
            }
        }
    }

    /// Moves to the first leaf that ends at `offset` or later.
    pub(crate) fn seek_leaf(&mut self, offset: TextSize) {
        while let Some(Place { element, range, .. }) = self.current {
            match element {
                _ if range.end() < offset => self.skip(),
                NodeOrToken::Node(_) => self.enter(),
                NodeOrToken::Token(_) => break,
            }
        }
    }

    /// Moves to the next symbol that recovery has inserted at `offset`.
    pub(crate) fn next_missing(&mut self, offset: TextSize) -> Option<Place<'a>> {
        loop {
            self.seek_leaf(offset);
            let leaf = self.current.filter(|leaf| leaf.range.end() == offset)?;
            if let Kind::Missing(_) = Kind::of(leaf.element) {
                return Some(leaf);
            }
            self.skip();
        }
    }

    pub(crate) fn skip(&mut self) {
        let Some(Place { element, symbol, range }) = self.current else { return };
        self.offset = range.end();
        if !range.is_empty() {
            self.previous_end = range.end();
        }
        if self.parser.layout.is_some() {
            self.is_at_line_start =
                self.parser.ends_in_layout(element).unwrap_or(self.is_at_line_start);
        }
        self.pass(symbol);
        self.settle();
    }

    pub(crate) fn enter(&mut self) {
        let Some(place @ Place { element: NodeOrToken::Node(node), .. }) = self.current else {
            return;
        };
        let (slots, is_segment) = match Kind::of(place.element) {
            Kind::Rule(rule) => (self.parser.bnf.rules[rule].slots.iter(), false),
            _ => ([].iter(), true),
        };
        let list = self.frames.last().filter(|parent| is_segment && parent.is_segment);
        let base = list.map_or(self.stack.len(), |parent| parent.base);
        self.frames.push(Frame { place, children: node.children(), slots, base, is_segment });
        self.settle();
    }

    /// Shifts `symbol`, and reduces if it ends an element of a list.
    fn pass(&mut self, mut symbol: Symbol) {
        if let Some(segment) = self.frames.last().filter(|frame| frame.is_segment)
            && let Symbol::Nonterminal(list) = segment.place.symbol
            && !self.parser.lists[list].is_separator(symbol)
        {
            self.stack.truncate(segment.base);
            symbol = segment.place.symbol;
        }
        let (context, brackets) = self.stack[self.stack.len() - 1];
        let opened = self.parser.brackets(symbol);
        self.stack.push((context.after(symbol, &self.parser.table), brackets + opened));
    }

    /// Finds the next element, leaving the nodes that have no more.
    fn settle(&mut self) {
        self.current = None;
        while let Some(frame) = self.frames.last_mut() {
            let Some(element) = frame.children.next() else {
                let (base, symbol) = (frame.base, frame.place.symbol);
                self.frames.pop();
                self.stack.truncate(base);
                self.pass(symbol);
                continue;
            };
            let (kind, range) = (Kind::of(element), TextRange::at(self.offset, element.text_len()));
            if self.parser.is_filler(kind) {
                self.offset = range.end();
                continue;
            }
            let in_slot = frame.slots.next().map(|slot| slot.symbol);
            let symbol = in_slot.or_else(|| self.parser.symbol(kind)).unwrap_or(frame.place.symbol);
            self.current = Some(Place { element, symbol, range });
            return;
        }
    }
}
