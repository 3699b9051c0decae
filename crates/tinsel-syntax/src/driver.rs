//! The LR loop that builds a tree. It takes whole nodes from an older tree where it can, and has
//! errors repaired, so it always ends with a tree of all the text.

mod repairs;

use rowan::{GreenNode, NodeOrToken, TextRange, TextSize};

use crate::bnf::{RuleId, Symbol};
use crate::layout::{Layout, Line};
use crate::lr::Action;
use crate::recovery::{Closing, Incident, is_misaligned};
use crate::reuse::{Reuse, Reused, Situation};
use crate::text::{Text, size};
use crate::tokens::{Token, Tokens};
use crate::tree::{Entry, Kind, Stack, release};
use crate::{Parser, SyntaxError};

/// A tree, and what a later parse must know to reuse its nodes.
#[derive(Clone, Debug)]
pub(crate) struct Derivation {
    /// Only `None` while it is dropped.
    green: Option<GreenNode>,
    /// In the order of the text.
    pub(crate) incidents: Vec<Incident>,
    /// See [`Tokens::far_sights`].
    pub(crate) far_sights: Vec<TextRange>,
    /// The offsets of all closers that stand left of their opener's line, and maybe of some others.
    pub(crate) misaligned: Vec<TextSize>,
    /// How many bytes came in whole nodes from an older tree.
    pub(crate) reused: usize,
}

impl Derivation {
    pub(crate) fn green(&self) -> &GreenNode {
        self.green.as_ref().expect("a derivation has its tree until it is dropped")
    }
}

impl Drop for Derivation {
    fn drop(&mut self) {
        if let Some(green) = self.green.take() {
            release(green);
        }
    }
}

pub(crate) struct Driver<'a> {
    parser: &'a Parser,
    text: &'a Text,
    tokens: Tokens<'a>,
    /// The next real token.
    token: Token,
    layout: Layout<'a>,
    stack: Stack<'a>,
    reuse: Option<Reuse<'a>>,
    /// Those that are still ahead, in order.
    closings: &'a [Closing],
    incidents: Vec<Incident>,
    misaligned: Vec<TextSize>,
    /// What is left of [`Limits::syntax_errors`](crate::Limits::syntax_errors).
    allowance: usize,
    reused: usize,
}

impl<'a> Driver<'a> {
    pub(crate) fn new(
        parser: &'a Parser,
        text: &'a Text,
        tokens: Tokens<'a>,
        reuse: Option<Reuse<'a>>,
        closings: &'a [Closing],
    ) -> Driver<'a> {
        Driver {
            parser,
            text,
            tokens,
            token: Token {
                id: parser.lexer.end(),
                range: TextRange::default(),
                indent: None,
                fault: None,
            },
            layout: Layout::new(parser.layout.as_ref()),
            stack: Stack::new(parser),
            reuse,
            closings,
            incidents: Vec::new(),
            misaligned: Vec::new(),
            allowance: parser.limits.syntax_errors,
            reused: 0,
        }
    }

    pub(crate) fn parse(mut self) -> Derivation {
        if let Err(error) =
            self.parser.limits.check_size(self.text.len()).and_then(|()| self.derive())
        {
            self.stack.truncate(0);
            self.incidents.clear();
            self.reused = 0;
            self.abandon(error);
        }
        let mut far_sights = self.tokens.far_sights;
        far_sights.extend(self.reuse.iter().flat_map(Reuse::far_sights));
        far_sights.sort_unstable_by_key(|range| (range.start(), range.end()));
        far_sights.dedup();
        let mut misaligned = self.misaligned;
        misaligned.extend(self.reuse.iter().flat_map(Reuse::misaligned));
        misaligned.sort_unstable();
        misaligned.dedup();
        Derivation {
            green: Some(self.stack.finish()),
            incidents: self.incidents,
            far_sights,
            misaligned,
            reused: self.reused,
        }
    }

    /// Fails on a text that is nested too deeply.
    fn derive(&mut self) -> Result<(), SyntaxError> {
        let Parser { table, limits, .. } = self.parser;
        self.advance();
        loop {
            let terminal = self.layout.peek(&self.token);
            let action = table.action(self.stack.top().context.state, terminal.id);
            if self.reuse.is_some() && !terminal.is_virtual && self.take_old_node(action) {
                continue;
            }
            let range = self.token.range;
            match action {
                Action::Shift(_) => {
                    self.layout.shift(terminal, &self.token);
                    if terminal.is_virtual {
                        self.stack.shift_empty(Kind::Token(terminal.id));
                    } else {
                        self.stack.shift(terminal.id, range, self.tokens.text(range));
                        self.advance();
                    }
                }
                Action::Reduce(rule) => self.reduce(rule),
                Action::Accept => return Ok(()),
                Action::Error => {
                    if self.recover().is_break() {
                        return Ok(());
                    }
                }
            }
            if self.stack.depth() > limits.nesting {
                return Err(limits.too_deep(range));
            }
        }
    }

    #[inline]
    fn reduce(&mut self, rule: RuleId) {
        let entries = self.stack.entries();
        let is_token =
            |entry: &&Entry| matches!(entry.symbol, Symbol::Token(_)) && !entry.range.is_empty();
        if let [inner @ .., closer] =
            &entries[entries.len() - self.parser.table.reduction(rule).1..]
            && is_token(&closer)
            && inner.last().is_some_and(|last| last.range.end() < closer.range.start())
            && let Some(opener) = inner.iter().find(is_token)
            && is_misaligned(self.text, opener.range.start(), closer.range.start())
        {
            self.misaligned.push(closer.range.start());
        }
        self.stack.reduce(rule);
    }

    #[inline]
    fn read(&mut self) {
        let trivia = |token, text: &str| self.stack.add_filler(token, text);
        self.token = match self.parser.layout {
            Some(_) => self.tokens.next_in_line(trivia),
            None => self.tokens.next(trivia),
        };
    }

    #[inline]
    fn advance(&mut self) {
        self.read();
        if !self.closings.is_empty() {
            self.close_blocks();
        }
    }

    fn take_old_node(&mut self, action: Action) -> bool {
        let start = self.token.range.start();
        let situation = Situation {
            start,
            action,
            stack: &self.stack,
            layout: &self.layout,
            max_end: self.closings.first().map_or(size(self.text.len()), |closing| closing.before),
            allowance: self.allowance,
        };
        let found = self.reuse.as_mut().and_then(|reuse| reuse.find(&situation));
        let Some(Reused { node, symbol, continues_list, incidents }) = found else { return false };
        if continues_list {
            self.stack.extend_list(start, node);
        } else {
            self.stack.shift_node(symbol, start, node);
        }
        incidents.into_iter().for_each(|incident| self.record(incident));
        if self.parser.layout.is_some() {
            let ends_line = self.parser.ends_in_layout(NodeOrToken::Node(node)) == Some(true);
            self.layout.set_line(if ends_line { Line::Empty } else { Line::Started });
        }
        self.reused += usize::from(node.text_len());
        self.tokens.seek(start + node.text_len());
        self.advance();
        true
    }
}
