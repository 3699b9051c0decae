//! The LR loop that builds a tree. It takes whole nodes from an older tree where it can, and has
//! errors repaired, so it always ends with a tree of all the text.

mod choices;
mod repairs;

use rowan::{GreenNode, TextRange, TextSize};

pub(crate) use self::repairs::Repairs;
use crate::bnf::RuleId;
use crate::choice::Next;
use crate::layout::Layout;
use crate::lr::Action;
use crate::recovery::{self, Hint, Incident, Misfit, Misfits};
use crate::reuse::{Decisions, Reuse, Reused, Situation};
use crate::text::{Text, size};
use crate::tokens::{OpenEnd, Token, Tokens};
use crate::tree::{Kind, Stack, release};
use crate::{Parser, SyntaxError};

/// A tree, and what a later parse must know to reuse its nodes.
#[derive(Clone, Debug)]
pub(crate) struct Derivation {
    /// Only `None` while it is dropped.
    green: Option<GreenNode>,
    /// In the order of the text.
    pub(crate) incidents: Vec<Incident>,
    pub(crate) decisions: Decisions,
    /// See [`Tokens::far_sights`].
    pub(crate) far_sights: Vec<TextRange>,
    pub(crate) open_ends: Vec<OpenEnd>,
    /// In the order of their ends.
    pub(crate) misfits: Vec<Misfit>,
    /// How many bytes came in whole nodes from an older tree.
    pub(crate) reused: usize,
    /// See [`Tokens::loaded`].
    pub(crate) scanned: usize,
}

impl Derivation {
    /// In the order of the text.
    pub(crate) fn errors(&self, parser: &Parser, text: &Text) -> Vec<SyntaxError> {
        let mut errors = recovery::errors(parser, text, self);
        errors.extend(self.decisions.errors());
        errors.sort_by_key(|error| error.range.start());
        errors
    }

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

pub(crate) struct Driver<'a, 'r> {
    parser: &'a Parser,
    text: &'a Text,
    tokens: Tokens<'a>,
    /// The end of the last real token that was shifted or skipped.
    offset: TextSize,
    /// The next real token, as the lexer alone reads it.
    token: Token,
    /// What the parser has chosen to read instead, if it has choices and has made this one.
    next: Option<Next>,
    decisions: Decisions,
    /// The limit that a choice has passed.
    limit: Option<SyntaxError>,
    layout: Layout<'a>,
    stack: Stack<'a>,
    reuse: Option<Reuse<'r>>,
    /// Those that are still ahead, in order.
    hints: &'r [Hint],
    /// `None` once a hint has been reached, after which this pass may differ from the others.
    repairs: Option<&'r mut Repairs<'a>>,
    incidents: Vec<Incident>,
    misfits: Misfits,
    /// What is left of [`Limits::syntax_errors`](crate::Limits::syntax_errors).
    allowance: usize,
    reused: usize,
}

impl<'a, 'r> Driver<'a, 'r> {
    pub(crate) fn new(
        parser: &'a Parser,
        text: &'a Text,
        tokens: Tokens<'a>,
        reuse: Option<Reuse<'r>>,
        hints: &'r [Hint],
        repairs: &'r mut Repairs<'a>,
    ) -> Driver<'a, 'r> {
        Driver {
            parser,
            text,
            tokens,
            offset: TextSize::new(0),
            token: Token::new(parser.lexer.end(), TextRange::default()),
            next: None,
            decisions: Decisions::default(),
            limit: None,
            layout: Layout::new(parser),
            stack: Stack::new(parser),
            reuse,
            hints,
            repairs: Some(repairs),
            incidents: Vec::new(),
            misfits: Misfits::default(),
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
            self.misfits.all.clear();
            self.decisions = Decisions::default();
            self.reused = 0;
            self.abandon(error);
        }
        let mut far_sights = self.tokens.far_sights;
        far_sights.extend(self.reuse.iter().flat_map(Reuse::far_sights));
        far_sights.sort_unstable_by_key(|range| (range.start(), range.end()));
        far_sights.dedup();
        self.decisions.finish();
        Derivation {
            green: Some(self.stack.finish(self.decisions.has_errors())),
            decisions: self.decisions,
            incidents: self.incidents,
            far_sights,
            open_ends: self.tokens.open_ends,
            misfits: self.misfits.all,
            reused: self.reused,
            scanned: self.tokens.loaded,
        }
    }

    /// Fails on a text that is nested too deeply.
    fn derive(&mut self) -> Result<(), SyntaxError> {
        match self.parser.has_choices {
            true => self.drive::<true>(),
            false => self.drive::<false>(),
        }
    }

    /// Compiled twice, so that a grammar without choices does not pay for them.
    fn drive<const HAS_CHOICES: bool>(&mut self) -> Result<(), SyntaxError> {
        let Parser { table, limits, .. } = self.parser;
        self.advance();
        loop {
            let next @ (terminal, Token { range, .. }) = match HAS_CHOICES {
                true => self.choose_terminal(),
                false => (self.layout.peek(&self.token), self.token),
            };
            let mut action = table.action(self.stack.top().context.state, terminal.id);
            if HAS_CHOICES {
                if let Action::Branch(branches) = action {
                    action = self.choose_branch(branches, next);
                }
                if let Some(error) = self.limit.take() {
                    self.stack.break_down();
                    self.abandon(error);
                    return Ok(());
                }
            }
            if self.reuse.is_some() && !terminal.is_virtual && self.take_old_node(next.1, action) {
                continue;
            }
            match action {
                Action::Shift(_) if HAS_CHOICES => self.shift_chosen(next),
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
                Action::Accept => {
                    self.check_heredocs();
                    return Ok(());
                }
                Action::Error | Action::Branch(_) => {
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

    /// At the end of the text. A repair after the opener has told of the same mistake already.
    fn check_heredocs(&mut self) {
        let error = self.layout.missing_body(self.parser);
        if let Some(error) = error.filter(|it| self.floor() < Some(it.range.end())) {
            self.decisions.add_error(self.offset, error);
        }
    }

    #[inline]
    fn reduce(&mut self, rule: RuleId) {
        if self.parser.layout.is_none() {
            self.misfits.note(self.parser, self.text, rule, self.stack.entries());
        }
        self.stack.reduce(rule);
    }

    #[inline]
    fn read(&mut self) {
        let trivia = |token, text: &str| self.stack.add_filler(token, text);
        (self.offset, self.next) = (self.tokens.offset(), None);
        self.token = match self.parser.layout.is_some() || self.parser.has_choices {
            true => self.tokens.next_in_line(trivia),
            false => self.tokens.next(trivia),
        };
    }

    #[inline]
    fn advance(&mut self) {
        self.read();
        if !self.hints.is_empty() {
            self.follow_hints();
        }
    }

    /// `token` is the next terminal, and `action` what the parser would do on it.
    fn take_old_node(&mut self, token: Token, action: Action) -> bool {
        let start = token.range.start();
        let (reused, layout, replayed) = loop {
            let situation = Situation {
                offset: self.offset,
                token,
                action,
                stack: &self.stack,
                layout: &self.layout,
                max_end: self.hints.first().map_or(size(self.text.len()), |hint| hint.before),
                allowance: self.allowance,
                text: self.text,
                floor: self.floor(),
            };
            let Some(reused) = self.reuse.as_mut().and_then(|it| it.find(&situation)) else {
                return false;
            };
            let mut layout = self.layout.clone();
            layout.pass_node(self.parser, reused.node);
            let Some((_, edge)) = &reused.choices else { break (reused, layout, None) };
            match self.replay(edge, start + reused.node.text_len(), layout.clone()) {
                // A block is closed before the virtual tokens that lead up to the next line.
                Some(replayed @ (next, _))
                    if !edge.ends_in_virtual
                        || self.hints.first().is_none_or(|it| it.before > next.1.range.start()) =>
                {
                    break (reused, layout, Some(replayed));
                }
                _ => self.reuse.iter_mut().for_each(Reuse::refuse),
            }
        };
        let Reused { node, symbol, continues_list, incidents, choices } = reused;
        self.reuse.iter().for_each(|it| it.pass_on_misfits(start, &mut self.misfits));
        self.read_trivia_before(&token);
        if continues_list {
            self.stack.extend_list(start, node);
        } else {
            self.stack.shift_node(symbol, start, node);
        }
        incidents.into_iter().for_each(|incident| self.record(incident));
        choices.into_iter().for_each(|(inside, _)| self.decisions.add_inside(inside));
        replayed.and_then(|(_, last)| last).into_iter().for_each(|it| self.decisions.add(it));
        self.layout = layout;
        self.reused += usize::from(node.text_len());
        self.tokens.seek(start + node.text_len());
        self.read();
        self.next = replayed.map(|(next, _)| next);
        if !self.hints.is_empty() {
            self.follow_hints();
        }
        true
    }
}
