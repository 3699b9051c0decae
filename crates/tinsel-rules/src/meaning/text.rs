//! What a rule can ask about the text of a node or a token, and about the text around it.
//!
//! Every answer is a function of the document and of a range in it. It comes with the range of text on
//! which it rests, so that an incremental evaluator knows when to ask again. That evaluator keeps each
//! answer as an occurrence of its own: a line inserted above asks `line` again, and runs the rules that
//! read it, while one inserted below asks again and runs nothing.

use tinsel_grammar::ChildId;
use tinsel_syntax::{Lossless, Parser, TextRange, TextSize, Trivia, Unit};

use super::Tree;
use crate::Value;

/// A function of the standard library that reads the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextFact {
    Text,
    Line(End),
    Column(End),
    Trivia(End),
    Comments(End),
}

/// Of a node or a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Start,
    End,
}

/// A fact about a node, or about one of its tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextQuestion {
    pub fact: TextFact,
    /// The child, and which of its elements.
    pub token: Option<(ChildId, usize)>,
}

/// An answer, and the text on which it rests. An edit that neither changes nor touches that text
/// leaves the answer as it is.
pub struct TextAnswer {
    pub value: Value,
    pub basis: TextRange,
}

/// What [`super::Evaluator::ask_text`] gives.
pub fn ask_text<'p, T: Tree<'p>>(tree: &mut T, node: T::Node, question: TextQuestion) -> Value {
    tree.read_text(node, question.token, |parser, source, range| {
        question.fact.of(parser, source, range)
    })
}

impl TextFact {
    fn of(self, parser: &Parser, source: &dyn Lossless, range: TextRange) -> TextAnswer {
        let text = source.whole_text();
        let string = |range: TextRange| Value::token_text(&text.slice(range));
        let trivia = |end: End| match end {
            End::Start => parser.trivia_before(source, range.start()),
            End::End => parser.trivia_after(source, range.end()),
        };
        let position =
            |end: End| text.position(if end == End::Start { range.start() } else { range.end() });
        let from_one = |number: u32| Value::count(number as usize + 1);
        let (value, beyond) = match self {
            TextFact::Text => (string(range), range),
            TextFact::Line(end) => {
                (from_one(position(end).line), TextRange::up_to(TextSize::new(0)))
            }
            TextFact::Column(end) => {
                let position = position(end);
                let line_start = text.offset(position.line, 0, Unit::Scalar).unwrap_or_default();
                (from_one(position.column), TextRange::empty(line_start))
            }
            TextFact::Trivia(end) => {
                let range = trivia(end).range;
                (string(range), range)
            }
            TextFact::Comments(end) => {
                let Trivia { range, comments } = trivia(end);
                (Value::list(comments.into_iter().map(string)), range)
            }
        };
        TextAnswer { value, basis: range.cover(beyond) }
    }
}

impl TextQuestion {
    const FACTS: [TextFact; 9] = [
        TextFact::Text,
        TextFact::Line(End::Start),
        TextFact::Line(End::End),
        TextFact::Column(End::Start),
        TextFact::Column(End::End),
        TextFact::Trivia(End::Start),
        TextFact::Trivia(End::End),
        TextFact::Comments(End::Start),
        TextFact::Comments(End::End),
    ];

    /// The question as the argument of an occurrence.
    pub fn to_value(self) -> Value {
        let fact = Self::FACTS.iter().position(|it| *it == self.fact).expect("each fact is listed");
        let token = self.token.into_iter().flat_map(|(child, index)| [usize::from(child), index]);
        Value::list([fact].into_iter().chain(token).map(Value::count))
    }

    /// The inverse of [`TextQuestion::to_value`].
    pub fn from_value(value: &Value) -> Option<TextQuestion> {
        let mut numbers = value.elements().filter_map(|it| usize::try_from(it.as_int()?).ok());
        let fact = *Self::FACTS.get(numbers.next()?)?;
        let token = numbers.next().map(ChildId::from).zip(numbers.next());
        Some(TextQuestion { fact, token })
    }
}
