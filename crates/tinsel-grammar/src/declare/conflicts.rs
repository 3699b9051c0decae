//! Builds the parser, and says in the grammar's terms why that fails.

use rustc_hash::FxHashSet;
use tinsel_syntax::spec::{self, Item, Pattern, Spec};
use tinsel_syntax::{BuildError, Conflict, ConflictKind, Limits, Parser};

use super::{Declarations, START};
use crate::findings::Findings;
use crate::{Diagnostic, ProductionId, TokenId, catalogue, limits};

pub(crate) fn build_parser(
    declarations: &Declarations,
    limits: &Limits,
    out: &mut Findings,
) -> Option<Parser> {
    let spec = &declarations.grammar.syntax;
    let errors = if declarations.is_syntax_unsound {
        Parser::new(&tokens_only(spec), limits).err()?
    } else {
        match Parser::new(spec, limits) {
            Ok(parser) => {
                declarations.check_patterns(&parser, out);
                declarations.check_order(&parser, out);
                return Some(parser);
            }
            Err(errors) => errors,
        }
    };
    // One operator without a precedence is in conflict with all the others.
    let mut operators = FxHashSet::default();
    for error in &errors {
        let operator = if let BuildError::Conflict(it) = error {
            declarations.unranked_operator(it)
        } else {
            None
        };
        if operator.is_none_or(|it| operators.insert(it)) {
            out.diagnostics.extend(declarations.explain(error, limits));
        }
    }
    None
}

/// Lets the tokens be checked when the productions cannot be.
fn tokens_only(spec: &Spec) -> Spec {
    let start = spec::Production { head: START, items: Vec::new(), precedence: None, prefer: None };
    Spec { symbols: vec![String::new()].into(), productions: vec![start].into(), ..spec.clone() }
}

impl Declarations {
    fn explain(&self, error: &BuildError, limits: &Limits) -> Option<Diagnostic> {
        let bad_token = |token: &TokenId, why: &str, hint: &str| {
            let why = format!("`{}` {why}", self.grammar.syntax.tokens[*token].name);
            catalogue::bad_token(self.tokens.patterns[*token], why).hint(hint.to_owned())
        };
        Some(match error {
            BuildError::BadPattern { token, message } => bad_token(
                token,
                &format!("has a bad pattern: {message}"),
                "the syntax is that of Rust's `regex`, with no look-around or back-references",
            ),
            BuildError::MatchesEmpty { token } => bad_token(
                token,
                "matches the empty text",
                "make it need a character, as with `+` for `*`, and write `?` where it is used",
            ),
            BuildError::LexerTooLarge { token } => {
                let hint = "simplify this pattern, the largest; counted repetition costs the most";
                let span = self.tokens.patterns[*token];
                limits::exceeded(span, limits.lexer_size, "bytes of lexer tables")
                    .hint(hint.to_owned())
            }
            BuildError::TableTooLarge => {
                let start = self.grammar.symbols.first()?.span;
                limits::exceeded(start, limits.table_size, "cells of parser tables")
            }
            BuildError::Conflict(conflict) => self.explain_conflict(conflict),
        })
    }

    fn explain_conflict(&self, conflict: &Conflict) -> Diagnostic {
        let tokens = &self.grammar.syntax.tokens;
        let lookahead =
            conflict.lookahead.map_or("the end of the input", |token| &tokens[token].name);
        let word = |token: &TokenId| match &tokens[*token].pattern {
            Pattern::Literal(text) if !text.contains(char::is_control) => text.as_str(),
            _ => &tokens[*token].name,
        };
        let words = conflict
            .example
            .iter()
            .map(word)
            .chain(["•"])
            .chain(conflict.lookahead.iter().map(word));
        let example = format!("`{}`", words.collect::<Vec<_>>().join(" "));
        let [reduce, other] =
            [conflict.reduce, conflict.other].map(|it| &self.grammar.productions[it]);
        let (kind, choice) = match conflict.kind {
            ConflictKind::ShiftReduce => ("shift/reduce", "go on with"),
            ConflictKind::ReduceReduce => ("reduce/reduce", "reduce"),
        };
        let choices = format!("reduce `{}`, or {choice} `{}`", reduce.display, other.display);
        catalogue::conflict(reduce.span, kind, lookahead, example, choices)
            .label(other.span, format!("the parser could also {choice} this"))
            .hint(self.remedy(conflict, lookahead))
    }

    /// In a conflict between two operators, the production that lacks a precedence.
    fn unranked_operator(&self, conflict: &Conflict) -> Option<ProductionId> {
        let productions = &self.grammar.syntax.productions;
        let (reduce, other) = (&productions[conflict.reduce], &productions[conflict.other]);
        let is_head =
            |item: Option<&Item>| matches!(item, Some(Item::Symbol(_, it)) if *it == reduce.head);
        let is_between_operators = conflict.kind == ConflictKind::ShiftReduce
            && is_head(reduce.items.last())
            && is_head(other.items.first());
        is_between_operators.then_some(if self.has_ranked_lookahead(conflict) {
            conflict.reduce
        } else {
            conflict.other
        })
    }

    fn has_ranked_lookahead(&self, conflict: &Conflict) -> bool {
        conflict
            .lookahead
            .is_some_and(|token| self.grammar.syntax.tokens[token].precedence.is_some())
    }

    fn remedy(&self, conflict: &Conflict, lookahead: &str) -> String {
        match self.unranked_operator(conflict) {
            Some(_) if self.has_ranked_lookahead(conflict) => {
                "this production has no precedence: list its operator in a `left` or \
                 `right` line, or write `prec` after its symbols"
                    .to_owned()
            }
            Some(_) => format!(
                "{lookahead} has no precedence: add a line `left {lookahead};`, \
                 below those of looser operators"
            ),
            None if conflict.kind == ConflictKind::ShiftReduce => format!(
                "write `prefer shift` after these symbols to take {lookahead} as part of the \
                 inner construct, or `prefer reduce` to end it here"
            ),
            None => "make the two differ before this point, or write `prefer reduce` \
                     after the symbols of the one that wins"
                .to_owned(),
        }
    }
}
