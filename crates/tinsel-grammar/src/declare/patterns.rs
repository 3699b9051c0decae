//! Patterns that load, but do not do what they seem to.

use tinsel_syntax::{LazyToken, Parser};

use super::Declarations;
use crate::catalogue;
use crate::findings::Findings;
use crate::syntax::literal::quote;

impl Declarations {
    pub(super) fn check_patterns(&self, parser: &Parser, out: &mut Findings) {
        let spec = &self.grammar.syntax;
        for (token, winner) in parser.hidden_tokens(spec) {
            let [name, other] = [token, winner].map(|it| &spec.tokens[it].name);
            let warning = catalogue::hidden_token(self.tokens.patterns[token], name, other);
            out.report(warning.label(self.tokens.patterns[winner], "this wins a tie"));
        }
        for LazyToken { token, delimiters } in parser.lazy_tokens(spec) {
            let hint = delimiters.map(|(open, close)| {
                format!("write `{} until {}` to stop at the first", quote(&open), quote(&close))
            });
            let name = &spec.tokens[token].name;
            out.report(catalogue::lazy_quantifier(self.tokens.patterns[token], name).hint(hint));
        }
    }
}
