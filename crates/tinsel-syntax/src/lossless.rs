//! A text together with where its trivia lies: from a parse, or from its tokens alone.

use rowan::{NodeOrToken, TextRange, TextSize};

use crate::bnf::RuleId;
use crate::spec::TokenId;
use crate::tokens::Tokens;
use crate::tree::{ElementRef, Kind};
use crate::{Parse, Parser, Sink, Text};

/// Of an offset.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Before,
    After,
}

/// What rules that read the text need of a document.
pub trait Lossless: Send + Sync {
    fn whole_text(&self) -> &Text;

    /// The skipped tokens in a row on one side of `offset`, in the order of the text. `offset` is the
    /// start or the end of a token that is not skipped.
    fn skipped(&self, parser: &Parser, offset: TextSize, side: Side) -> Vec<TextRange>;
}

impl Side {
    fn holds(self, offset: TextSize, range: TextRange) -> bool {
        match self {
            Side::Before => range.start() < offset && offset <= range.end(),
            Side::After => range.contains(offset),
        }
    }
}

impl Lossless for Parse {
    fn whole_text(&self) -> &Text {
        &self.text
    }

    /// No node begins or ends with trivia, so all the trivia between two tokens are children of one
    /// green node. One descent from the root finds them.
    fn skipped(&self, parser: &Parser, offset: TextSize, side: Side) -> Vec<TextRange> {
        let (mut node, mut start) = (&**self.green(), TextSize::new(0));
        loop {
            let with_text = node.children().filter(|child| child.text_len() > TextSize::new(0));
            let place = |child: ElementRef<'_>, end: &mut TextSize| {
                let range = TextRange::at(*end, child.text_len());
                *end = range.end();
                range
            };
            let children: Vec<_> =
                with_text.scan(start, |end, child| Some((child, place(child, end)))).collect();
            let Some(index) = children.iter().position(|it| side.holds(offset, it.1)) else {
                return Vec::new();
            };
            if let (NodeOrToken::Node(inner), range) = children[index] {
                (node, start) = (inner, range.start());
                continue;
            }
            let is_trivia = |(child, _): &&(ElementRef<'_>, TextRange)| {
                child.as_token().is_some() && parser.is_filler(Kind::of(*child))
            };
            let row = match side {
                Side::Before => {
                    let count = children[..=index].iter().rev().take_while(is_trivia).count();
                    index + 1 - count..index + 1
                }
                Side::After => {
                    index..index + children[index..].iter().take_while(is_trivia).count()
                }
            };
            return children[row].iter().map(|(_, range)| *range).collect();
        }
    }
}

/// A valid text, with the stretches between its tokens. They take a fifth of the time of a tree.
struct Tokenized {
    text: Text,
    /// In order, and none is empty.
    gaps: Vec<TextRange>,
    /// The end of the last token that has text.
    end: TextSize,
}

impl Sink for Tokenized {
    #[inline]
    fn shift(&mut self, _: TokenId, range: TextRange) {
        if self.end < range.start() {
            self.gaps.push(TextRange::new(self.end, range.start()));
        }
        self.end = range.end();
    }

    #[inline]
    fn reduce(&mut self, _: RuleId) {}
}

impl Lossless for Tokenized {
    fn whole_text(&self) -> &Text {
        &self.text
    }

    fn skipped(&self, parser: &Parser, offset: TextSize, side: Side) -> Vec<TextRange> {
        let gap = self.gaps.get(self.gaps.partition_point(|gap| gap.end() < offset));
        let Some(gap) = gap.filter(|gap| side.holds(offset, **gap)) else { return Vec::new() };
        let (mut tokens, mut leaves) =
            (Tokens::of_text(&parser.lexer, &self.text, None), Vec::new());
        let mut end = gap.start();
        tokens.seek(end);
        tokens.next(|_, text| {
            // A soft token may begin with what the lexer alone takes for trivia.
            leaves.extend((end < gap.end()).then(|| TextRange::at(end, TextSize::of(text))));
            end += TextSize::of(text);
        });
        leaves
    }
}

impl Parser {
    /// The cheapest way to the trivia of a text that has no tree yet.
    pub fn lossless(&self, text: &str) -> Box<dyn Lossless> {
        // With a host's lexer or with heredocs, a gap cannot be read by itself.
        if self.host.is_none() && self.lexer.heredocs().is_empty() {
            let mut all = Tokenized { text: Text::new(text), gaps: Vec::new(), end: 0.into() };
            if self.run(text, &mut all).is_ok() {
                all.shift(self.lexer.end(), TextRange::empty(TextSize::of(text)));
                return Box::new(all);
            }
        }
        Box::new(self.parse(text))
    }
}
