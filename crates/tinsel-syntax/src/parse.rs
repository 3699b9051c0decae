//! A document: its text, its tree and its syntax errors, kept in step through edits.

use std::sync::Arc;

use rowan::{GreenNode, TextRange, TextSize};

use crate::driver::{Derivation, Driver, Repairs};
use crate::host::HostTokens;
use crate::recovery::{self, Hint, Hints};
use crate::reuse::{Edit, Reuse};
use crate::text::{Position, Text, Unit, size};
use crate::tokens::{OpenEnd, Tokens};
use crate::{Parser, SyntaxError};

/// How often a text is parsed again with hints. A round finds one more closer for each error.
const MAX_ROUNDS: usize = 3;

/// A parsed text. All that can be read from it depends on the text alone, not on earlier edits.
#[derive(Clone, Debug)]
pub struct Parse {
    pub(crate) text: Text,
    host: Option<Arc<HostTokens>>,
    passes: Passes,
    errors: Vec<SyntaxError>,
}

/// The trees that the passes over a text have left for the next edit to draw on.
#[derive(Clone, Debug)]
struct Passes {
    best: Derivation,
    /// That of the first pass, if a later one was better. While a block is being typed, the first
    /// pass reads all the text after it as a part of it, and finds little to reuse in the best tree.
    first: Option<Derivation>,
}

/// What an edit cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reparsed {
    /// How much text went through the parser again.
    pub bytes: usize,
    /// At most this much was looked at by the lexer, which takes the text in pieces.
    pub scanned: usize,
}

impl Parser {
    pub fn parse(&self, text: &str) -> Parse {
        let (host, text) = (self.host_tokens(text), Text::new(text));
        let (passes, _) = self.derive(&text, &host, None, Vec::new());
        Parse { errors: passes.best.errors(self, &text), text, host, passes }
    }

    /// Parses `text`, and again as long as its margins suggest where an error really is.
    fn derive(
        &self,
        text: &Text,
        host: &Option<Arc<HostTokens>>,
        old: Option<(&Passes, Edit)>,
        mut open_ends: Vec<OpenEnd>,
    ) -> (Passes, Reparsed) {
        let (mut bytes, mut scanned, mut repairs) = (0, 0, Repairs::default());
        let mut pass = |source: Option<(&Derivation, Option<Edit>)>, hints: &[Hint]| {
            let reuse = source.and_then(|(old, edit)| Reuse::new(self, old, edit));
            let mut tokens = Tokens::of_text(&self.lexer, text, host.clone());
            tokens.open_ends = std::mem::take(&mut open_ends);
            let derivation = Driver::new(self, text, tokens, reuse, hints, &mut repairs).parse();
            open_ends.clone_from(&derivation.open_ends);
            bytes += text.len().saturating_sub(derivation.reused);
            scanned += derivation.scanned;
            derivation
        };
        let old_first = old.and_then(|(old, edit)| Some((old.first.as_ref()?, Some(edit))));
        let old = old.map(|(old, edit)| (&old.best, Some(edit)));
        let (mut best, mut first) = (pass(old_first.or(old), &[]), None);
        let mut hints = Hints::default();
        for _ in 0..MAX_ROUNDS {
            let Some(proposed) = hints.propose(self, text, &best) else { break };
            let next = pass(old.or(Some((&best, None))), &proposed);
            if recovery::unexplained(&next.incidents) < recovery::unexplained(&best.incidents) {
                hints.keep(proposed);
                first.get_or_insert(std::mem::replace(&mut best, next));
            }
        }
        // The best tree must draw on the old best, since those are the nodes that others hold.
        if first.is_none() && old_first.is_some() {
            best = pass(old, &[]);
        }
        (Passes { best, first }, Reparsed { bytes, scanned })
    }
}

impl Parse {
    /// Replaces `range`, which must lie on character boundaries. `parser` is the one that made this.
    pub fn edit(&mut self, parser: &Parser, range: TextRange, replacement: &str) -> Reparsed {
        let open_ends = &self.passes.best.open_ends;
        // While it is shared, an edit copies a path of the rope.
        let old_text = (!open_ends.is_empty()).then(|| self.text.clone());
        self.text.replace(range, replacement);
        let open_ends = open_ends.iter().filter_map(|it| {
            it.after_edit(
                &parser.lexer,
                [old_text.as_ref()?, &self.text],
                range,
                size(replacement.len()),
            )
        });
        let open_ends = open_ends.collect();

        let rest_of_line = self.text.rest_of_line(range.start() + size(replacement.len()));
        let mut deleted = range;
        if let Some(old) = self.host.take() {
            self.host = parser.host_tokens(&self.text.copy(0, self.text.len()));
            deleted = self.host.as_ref().map_or(range, |new| old.widen(range, new));
        }
        let edit = Edit {
            deleted,
            inserted: deleted.len() - range.len() + size(replacement.len()),
            rest_of_line,
        };
        let (passes, reparsed) =
            parser.derive(&self.text, &self.host, Some((&self.passes, edit)), open_ends);
        self.errors = passes.best.errors(parser, &self.text);
        self.passes = passes;
        reparsed
    }

    /// Its leaves hold every byte of the text. Drop a clone with [`release`](crate::release).
    pub fn green(&self) -> &GreenNode {
        self.passes.best.green()
    }

    /// In the order of the text.
    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }

    pub fn len(&self) -> TextSize {
        size(self.text.len())
    }

    pub fn is_empty(&self) -> bool {
        self.text.len() == 0
    }

    pub fn text(&self, range: TextRange) -> String {
        self.text.slice(range)
    }

    /// False past the end.
    pub fn is_char_boundary(&self, offset: TextSize) -> bool {
        self.text.floor(offset.into()) == usize::from(offset)
    }

    /// See [`Text::position`].
    pub fn position(&self, offset: TextSize) -> Position {
        self.text.position(offset)
    }

    /// See [`Text::offset`].
    pub fn offset(&self, line: u32, column: u32, unit: Unit) -> Option<TextSize> {
        self.text.offset(line, column, unit)
    }
}
