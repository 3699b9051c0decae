//! The body of a heredoc: whole lines, up to one that repeats a part of the opener.

use regex_automata::nfa::thompson::pikevm::PikeVM;
use regex_automata::{Anchored, Input};

use super::closer::Template;
use super::{Fault, Lexeme, Lexer, pattern};
use crate::BuildError;
use crate::spec::{Pattern, Spec, TokenId};
use crate::text::is_line_break;

#[derive(Debug)]
pub(crate) struct HeredocRule {
    pub(crate) opener: TokenId,
    pub(crate) body: TokenId,
    /// Gives the regex for the last line.
    closer: Template,
}

impl HeredocRule {
    pub(super) fn all(spec: &Spec) -> Result<Vec<HeredocRule>, BuildError> {
        let rule = |(body, token): (TokenId, &crate::spec::Token)| {
            let Pattern::Heredoc { opener, close } = &token.pattern else { return None };
            let rule = HeredocRule::new(spec, *opener, body, close);
            Some(rule.map_err(|message| BuildError::BadPattern { token: body, message }))
        };
        spec.tokens.iter_enumerated().filter_map(rule).collect()
    }

    fn new(
        spec: &Spec,
        opener: TokenId,
        body: TokenId,
        close: &str,
    ) -> Result<HeredocRule, String> {
        let hir = pattern::expression(&spec.tokens[opener].pattern, spec.ignore_case)?;
        let closer = Template::new(&hir.ok_or("its opener has no pattern")?, close)?;
        pattern::regular(&closer.fill("", 0..0, quote))?;
        Ok(HeredocRule { opener, body, closer })
    }

    /// What tells the last line of the body that the token with the text `opener` opens.
    pub(crate) fn last_line(&self, opener: &str) -> Option<PikeVM> {
        PikeVM::new(&format!(r"(?:{})\z", self.closer.fill(opener, 0..opener.len(), quote))).ok()
    }

    /// The body that starts at `start`, with the line break after its last line.
    pub(crate) fn scan(
        &self,
        lexer: &Lexer,
        last_line: Option<&PikeVM>,
        text: &str,
        start: usize,
    ) -> Lexeme {
        let mut matcher = last_line.map(|regex| (regex, regex.create_cache()));
        let mut end = start;
        while end < text.len() {
            let line = text[end..].split(is_line_break).next().unwrap_or_default();
            end += line.len();
            end += if text[end..].starts_with("\r\n") { 2 } else { usize::from(end < text.len()) };
            let input = Input::new(line).anchored(Anchored::Yes);
            if matcher.as_mut().is_some_and(|(regex, cache)| regex.is_match(cache, input)) {
                return Lexeme { token: self.body, end, reach: end + 1, fault: None };
            }
        }
        let fault = Some(Fault::Unterminated(self.body));
        Lexeme { token: lexer.invalid(), end, reach: end + 1, fault }
    }
}

fn quote(text: &str) -> String {
    format!("(?:{})", regex_syntax::escape(text))
}
