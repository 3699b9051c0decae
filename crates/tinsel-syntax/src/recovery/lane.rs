//! A *lane* holds the repairs that start alike: at one position, and with one reading of the token
//! there. They differ in two ways: in how far they [skip](Skip) along the text, and in the [`Point`]
//! of the completion at which they stop inserting.

use rowan::TextSize;

use super::positions::Position;
use super::skip::Skip;
use super::spelling::Reading;
use super::{Completion, Move, cost};
use crate::Parser;
use crate::layout::Terminal;
use crate::trial::{Lookahead, Response, Trial};

pub(super) struct Lane<'a, 'b> {
    parser: &'a Parser,
    /// Which of the positions it starts from.
    pub(super) position: usize,
    /// What it reads its first token as.
    pub(super) reading: Option<Reading>,
    /// Whether it tries only that reading, and inserts nothing.
    pub(super) is_exact: bool,
    /// Each goes further than the one before. The next is made when the last is first tried.
    pub(super) skips: Vec<Skip<'a, 'b>>,
    /// How many terminals they may skip.
    pub(super) max_skipped: usize,
    /// What each of its repairs costs at least beyond its first skip. Most lanes then never come up.
    pub(super) least_more: u32,
    completion: Completion<'a>,
    /// The steps of the completion, as far as it has been followed.
    pub(super) steps: Vec<Move>,
    /// The parser before the first of them, and after each.
    pub(super) points: Vec<Point<'a, 'b>>,
}

#[derive(Clone)]
pub(super) struct Point<'a, 'b> {
    pub(super) trial: Trial<'a, 'b>,
    /// How many symbols it has inserted, other than `INDENT` and `DEDENT`.
    pub(super) inserted: u32,
    /// How many more of each it has opened than closed.
    pub(super) brackets: i32,
    pub(super) indents: i32,
}

impl<'a, 'b> Lane<'a, 'b> {
    pub(super) fn new(parser: &'a Parser, from: &Position<'a, 'b>, index: usize) -> Lane<'a, 'b> {
        Lane {
            parser,
            position: index,
            reading: None,
            is_exact: false,
            skips: vec![Skip::new(parser, from)],
            max_skipped: usize::MAX,
            least_more: 0,
            completion: Completion::new(parser),
            steps: Vec::new(),
            points: vec![Point { trial: from.trial.clone(), inserted: 0, brackets: 0, indents: 0 }],
        }
    }

    /// Makes a new lane insert what it can of a nonterminal part by part.
    pub(super) fn spelling_out(mut self) -> Lane<'a, 'b> {
        self.skips[0].cost += cost::SPELLING_OUT;
        Lane { completion: Completion::spelling_out(self.parser), max_skipped: 0, ..self }
    }

    /// Makes a new lane read the text before it otherwise. `None` if the parser would not take that.
    pub(super) fn reading(
        mut self,
        reading: Reading,
        text: &mut Lookahead<'a, '_>,
    ) -> Option<Lane<'a, 'b>> {
        let skip = &mut self.skips[0];
        if let Some(id) = reading.token {
            if self.points[0].trial.feed(id, reading.range, &mut text.effort) != Response::Shifted {
                return None;
            }
            let (_, token) = skip.reader.peek(text);
            skip.reader.layout.shift(Terminal::real(id), &token);
        }
        skip.reader.offset = reading.range.end();
        skip.cost += reading.cost;
        skip.skipped = 1;
        Some(Lane { reading: Some(reading), ..self })
    }

    /// Makes a new lane skip to the end of the line. `None` if that is too far, or no way at all.
    pub(super) fn dropping_line(mut self, text: &mut Lookahead<'a, '_>) -> Option<Lane<'a, 'b>> {
        self.skips[0].drop_line(text).then_some(Lane { max_skipped: 0, ..self })
    }

    /// Where the token ends that it cuts short.
    pub(super) fn cut_end(&self) -> Option<TextSize> {
        self.reading?.cut.map(|(_, end)| end)
    }

    pub(super) fn is_cut(&self) -> bool {
        self.cut_end().is_some()
    }

    /// The step that leads on from the point at `index`, which makes sure of the point after it.
    pub(super) fn step(&mut self, index: usize) -> Option<Move> {
        if index == self.steps.len() {
            let mut point = self.points[index].clone();
            let step = self.completion.next(point.trial.states())?;
            step.take(&mut point.trial);
            if let Move::Insert(symbol) = step {
                point.inserted += u32::from(self.parser.indents(symbol) == 0);
                point.brackets += self.parser.brackets(symbol);
                point.indents += self.parser.indents(symbol);
            }
            self.steps.push(step);
            self.points.push(point);
        }
        Some(self.steps[index])
    }
}
