//! Where a syntax error is shown, and its wording.
//!
//! A message tells of the repair that was chosen, and not of all that the parser could have taken:
//! that list is long, and after an unfinished line it is about the wrong place.

use rowan::{TextRange, TextSize};

use super::cost::WINDOW;
use super::incident::Cause;
use super::names::{OPERATOR, is_word, quote};
use super::positions::Position;
use super::search::Candidate;
use super::spelling::Reading;
use super::{Move, Recovery};
use crate::Replacement;
use crate::bnf::Symbol;
use crate::layout::Terminal;
use crate::lexer::Fault;
use crate::spec::TokenId;
use crate::tokens::Token;
use crate::trial::Trial;

/// What an incident will say, but for what only the finished tree can tell.
#[derive(Clone, Debug)]
pub(super) struct Complaint {
    pub(super) range: TextRange,
    pub(super) message: String,
    /// Whether it is about the first symbol that was inserted, and about nothing else.
    pub(super) is_lack: bool,
    pub(super) repair: Option<Replacement>,
    pub(super) skipped: Option<TextRange>,
}

impl Complaint {
    pub(super) fn new(range: TextRange, message: String) -> Complaint {
        Complaint { range, message, is_lack: false, repair: None, skipped: None }
    }

    pub(super) fn moved(&self, moved: impl Fn(TextRange) -> TextRange) -> Complaint {
        let repair = self.repair.clone().map(|it| Replacement { range: moved(it.range), ..it });
        let (range, skipped) = (moved(self.range), self.skipped.map(&moved));
        Complaint { range, repair, skipped, message: self.message.clone(), ..*self }
    }
}

impl<'a, 'b> Recovery<'a, 'b> {
    pub(super) fn complain(
        &mut self,
        best: &Candidate<'a>,
        positions: &[Position<'a, 'b>],
    ) -> (Complaint, Cause) {
        let from = &positions[best.position].trial;
        let (terminal, token) = from.peek(&mut self.lookahead);
        let skip_to = best.repair.skip_to;
        let start = best.reading.map_or(token.range, |reading| reading.range).start();
        let skipped = (skip_to > start).then(|| TextRange::new(start, skip_to));
        let (stuck, stuck_token) = self.stuck.peek(&mut self.lookahead);
        let is_bad_text = stuck.id == self.parser.lexer.invalid()
            && (stuck.is_virtual || stuck_token.range.start() < skip_to);

        // The parser had taken lines of text for a soft token, and the repair reads them as code.
        let runs_on = best.position > 0
            && skip_to < token.range.end()
            && self.text.line_end(token.range) < token.range.end()
            && token.range != self.lookahead.token_after(from.offset).range;

        let foreseen = self.foreseen(best, [token, stuck_token]);
        let is_lexical =
            foreseen.is_none() && (is_bad_text || best.reading.is_some_and(|it| it.cut.is_some()));
        let complaint = match (foreseen, best.reading) {
            (Some(complaint), _) => complaint,
            (_, Some(Reading { range, cut: Some((token, _)), .. })) => {
                Complaint::new(range, self.unclosed(token))
            }
            _ if is_lexical => self.bad_text(stuck, &stuck_token),
            (_, Some(reading)) => {
                let meant = self.parser.names.of(Symbol::Token(reading.token.unwrap_or(token.id)));
                let message = format!("expected {meant}, found {}", self.quote(reading.range));
                Complaint::new(reading.range, message)
            }
            _ if runs_on => {
                let range = TextRange::new(start, self.text.line_end(token.range));
                Complaint::new(range, self.unclosed(token.id))
            }
            _ if best.skipped == 0 => self.insertion(best, from),
            _ if best.position > 0 && best.drops_line => self.dropped_line(best, positions),
            _ => self.deletion(best, from, (terminal, token)),
        };
        let is_sure = !is_lexical && best.progress == WINDOW;
        let repair = complaint.repair.filter(|_| is_sure).or_else(|| {
            let is_plain = is_sure && best.reading.is_some_and(|it| it.range == complaint.range);
            self.replacement(best, complaint.range).filter(|_| is_plain)
        });
        let cause = if is_bad_text || is_lexical { Cause::Lexer } else { Cause::Parser };
        (Complaint { skipped, repair, ..complaint }, cause)
    }

    /// The author's message for a mistake that the repair has mended, or that starts at one of `tokens`.
    fn foreseen(&mut self, best: &Candidate<'a>, tokens: [Token; 2]) -> Option<Complaint> {
        let mistakes = &self.parser.names.mistakes;
        if let Some((reading, id)) = best.reading.and_then(|it| Some((it, it.mistake?))) {
            let meant = self.parser.names.of(Symbol::Token(reading.token?));
            let default = || format!("expected {meant}, found {}", self.quote(reading.range));
            let message = mistakes[id].message.clone().unwrap_or_else(default);
            return Some(Complaint::new(reading.range, message));
        }
        // The end of an unfinished line is no mistake of the next.
        let is_blamed =
            |token: &Token| token.indent.is_none() || token.range.start() < best.repair.skip_to;
        let before = self.lookahead.token_after(self.stuck.top().range.start());
        let tokens = tokens.into_iter().filter(is_blamed).chain([before]);
        let mut pairs =
            tokens.flat_map(|token| mistakes.iter().map(move |mistake| (token, mistake)));
        pairs.find_map(|(token, mistake)| {
            let message = mistake.message.as_ref().filter(|_| mistake.meant.is_none())?;
            Some(Complaint::new(self.find(&mistake.text, &token)?, message.clone()))
        })
    }

    /// For text that is no token, or a line that is in no block.
    fn bad_text(&self, terminal: Terminal, token: &Token) -> Complaint {
        let names = &self.parser.names;
        let message = match token.fault {
            _ if terminal.is_virtual => {
                "this line's indentation matches no enclosing block".to_owned()
            }
            Some(Fault::Stray(char)) => format!("unexpected {}", show(char)),
            Some(Fault::Unterminated(token)) => self.unclosed(token),
            Some(Fault::Malformed(token, char)) => {
                format!("unexpected {} in this {}", show(char), names.noun(token))
            }
            None => format!("unexpected {}", self.quote(token.range)),
        };
        Complaint::new(
            TextRange::new(token.range.start(), self.text.line_end(token.range)),
            message,
        )
    }

    fn unclosed(&self, token: TokenId) -> String {
        format!("this {} is not closed", self.parser.names.noun(token))
    }

    /// For a repair that only inserts.
    fn insertion(&mut self, best: &Candidate<'a>, from: &Trial<'a, 'b>) -> Complaint {
        let (terminal, token) = from.peek(&mut self.lookahead);
        let Some(lack) = self.first_insertion(from, best.repair.steps.iter().copied()) else {
            return Complaint::new(
                token.range,
                format!("unexpected {}", self.found(terminal, &token)),
            );
        };
        let is_only_extra = best.has_extra && self.inserted(best).count() == 1;
        let begins_line = is_only_extra && !terminal.is_virtual && self.begins_production(&lack);
        // An opener has been made up for a closer, which is likelier one too many.
        let (stuck, closer) = self.stuck.peek(&mut self.lookahead);
        if begins_line && self.parser.names.is_closer(stuck.id) && closer.indent.is_some() {
            return Complaint::new(
                closer.range,
                format!("this {} closes nothing", self.quote(closer.range)),
            );
        }
        let is_at_end = token.indent.is_some() && !begins_line && from.len() > 1;
        let choices = match is_only_extra {
            true => Some(vec![self.name(&lack)]),
            false => self.choices(&lack, !is_at_end),
        };
        let found = self.found(terminal, &token);
        let is_closer = matches!(lack.symbol, Symbol::Token(it) if self.parser.names.is_closer(it));
        let message = match (choices.as_deref(), is_at_end) {
            (Some([lead, ..]), true) if is_closer => format!("expected {lead}"),
            (Some([only]), false)
                if matches!(lack.symbol, Symbol::Token(_)) && (from.len() > 1 || is_only_extra) =>
            {
                format!("expected {only} before {found}")
            }
            (Some(choices), false) => format!("expected {}, found {found}", one_of(choices)),
            (Some([lead, ..]), true) => format!("expected {lead}{}", self.after(from)),
            (_, true) => format!("this is unfinished: expected more{}", self.after(from)),
            (_, false) => format!("expected more before {found}"),
        };
        let gap = if begins_line { token.range.start() } else { from.offset };
        let range =
            if is_at_end || token.range.is_empty() { TextRange::empty(gap) } else { token.range };
        let is_guess = choices.is_none()
            || !is_at_end && self.inserted(best).count() > 1
            || is_only_extra
                && matches!(lack.symbol, Symbol::Token(it) if self.parser.names.is_operator(it));
        let repair = self.replacement(best, TextRange::empty(gap)).filter(|_| !is_guess);
        Complaint { is_lack: choices.is_some(), repair, ..Complaint::new(range, message) }
    }

    /// For a repair that skips from `terminal` on, and may insert in place of that.
    fn deletion(
        &mut self,
        best: &Candidate<'a>,
        from: &Trial<'a, 'b>,
        (terminal, token): (Terminal, Token),
    ) -> Complaint {
        let found = self.found(terminal, &token);
        if self.parser.indents(Symbol::Token(terminal.id)) > 0 {
            return Complaint::new(
                token.range,
                "this line is indented, but no block begins".to_owned(),
            );
        }
        let range = if terminal.is_virtual && token.indent.is_some() {
            TextRange::empty(from.offset)
        } else {
            token.range
        };
        let inserted = self.first_insertion(from, best.repair.steps.iter().copied());
        // A line that starts with the token lacks nothing, whatever its block still needs.
        let lack = inserted.clone().or_else(|| self.lack(from).filter(|_| token.indent.is_none()));
        let choices = lack.filter(|_| best.position == 0 || inserted.is_some()).and_then(|lack| {
            if best.has_extra { Some(vec![self.name(&lack)]) } else { self.choices(&lack, true) }
        });
        let message = match choices {
            // It does not associate with the operator before it.
            Some(choices)
                if choices == [OPERATOR] && self.parser.names.is_operator(terminal.id) =>
            {
                format!("unexpected {found}")
            }
            Some(choices) if inserted.is_some() => {
                format!("expected {}, found {found}", one_of(&choices))
            }
            Some(choices) if !terminal.is_virtual && self.is_lack_near(from) => {
                format!("unexpected {found}: expected {}", one_of(&choices))
            }
            _ if terminal.is_virtual => format!("did not expect {found}"),
            _ => format!("unexpected {found}"),
        };
        let deleted = range.cover_offset(best.repair.skip_to.max(range.start()));
        let is_small = best.skipped == 1
            && self.inserted(best).count() <= 1
            && !terminal.is_virtual
            && !best.has_extra;
        let repair = self.replacement(best, deleted).filter(|_| is_small);
        Complaint { repair, ..Complaint::new(range, message) }
    }

    /// For a line that is skipped whole, from before the stuck token.
    fn dropped_line(&mut self, best: &Candidate<'a>, positions: &[Position<'a, 'b>]) -> Complaint {
        let end = best.repair.skip_to;
        // Where the parser was stuck in it, or else its end.
        let last =
            positions.iter().rev().find(|it| it.trial.offset >= end).unwrap_or(&positions[0]);
        let (terminal, token) = last.trial.peek(&mut self.lookahead);
        let is_at_end = last.trial.offset >= end;
        let is_complete =
            is_at_end && self.parser.layout.is_some() && !last.is_stuck() && terminal.is_virtual;
        let choices = self.lack(&last.trial).and_then(|lack| self.choices(&lack, !is_at_end));
        let (found, after) = (self.found(terminal, &token), self.after(&last.trial));
        let message = match choices.as_deref().filter(|_| !is_complete) {
            Some([lead, ..]) if is_at_end => format!("expected {lead}{after}"),
            _ if is_complete => {
                "this line is unfinished, or out of place before the next".to_owned()
            }
            _ if is_at_end => format!("this is unfinished: expected more{after}"),
            Some(choices) => format!("expected {}, found {found}", one_of(choices)),
            None => format!("unexpected {found}"),
        };
        Complaint::new(if is_at_end { TextRange::empty(end) } else { token.range }, message)
    }

    fn inserted(&self, best: &Candidate<'a>) -> impl Iterator<Item = Symbol> {
        best.repair.steps.iter().filter_map(|step| match *step {
            Move::Insert(symbol) => Some(symbol),
            Move::Reduce(_) => None,
        })
    }

    fn found(&self, terminal: Terminal, token: &Token) -> String {
        if terminal.is_virtual || token.range.is_empty() {
            return self.parser.names.of(Symbol::Token(terminal.id)).to_owned();
        }
        self.quote(token.range)
    }

    /// The last token that `trial` has taken, as the end of a sentence.
    fn after(&self, trial: &Trial<'_, '_>) -> String {
        let mut frames = (0..trial.len()).rev().map(|index| trial.frame(index));
        let last = frames.find(|frame| !frame.range.is_empty());
        let last = last
            .filter(|it| matches!(it.symbol, Symbol::Token(_)) && it.range.end() == trial.offset);
        last.map_or_else(String::new, |frame| format!(" after {}", self.quote(frame.range)))
    }

    fn quote(&self, range: TextRange) -> String {
        const ENOUGH: TextSize = TextSize::new(128);
        quote(&self.text.slice(TextRange::at(range.start(), range.len().min(ENOUGH))))
    }

    /// The repair as an edit of `range`. `None` if it inserts something that has no one spelling.
    fn replacement(&self, best: &Candidate<'a>, range: TextRange) -> Option<Replacement> {
        let is_spaced = |left: &str, right: &str| {
            let is_blank = left.is_empty() || left.ends_with(char::is_whitespace);
            !is_blank && right.starts_with(char::is_alphanumeric) && !left.ends_with(['(', '['])
        };
        let (before, after) = self.text.chars_around(range);
        let mut text = before.clone();
        for symbol in
            best.repair.substitute.map(Symbol::Token).into_iter().chain(self.inserted(best))
        {
            let Symbol::Token(token) = symbol else { return None };
            let literal = self.parser.names.literal(token)?;
            text += if is_spaced(&text, literal) { " " } else { "" };
            text += literal;
        }
        let is_joined = is_word(&text) && is_word(&after);
        text += if is_joined { " " } else { "" };
        // Deleting a word between blanks should leave one of them.
        let is_doubled = text == " " && after == " ";
        let range = TextRange::at(range.start(), range.len() + TextSize::new(is_doubled.into()));
        Some(Replacement { range, text: text.split_off(before.len()) })
    }
}

fn one_of(names: &[&str]) -> String {
    match names {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => names.concat(),
    }
}

fn show(char: char) -> String {
    match char {
        ' ' => "space".to_owned(),
        '!'..='~' => format!("character {}", quote(&char.to_string())),
        _ if char.escape_debug().len() > 1 || char.is_whitespace() => {
            format!("character U+{:04X}", u32::from(char))
        }
        _ => format!("character `{char}` (U+{:04X})", u32::from(char)),
    }
}
