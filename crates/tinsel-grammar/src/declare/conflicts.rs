//! Builds the parser, and says in the grammar's terms why that fails.

use rustc_hash::FxHashSet;
use tinsel_syntax::spec::{self, ChildId, Item, Pattern, Spec, Token};
use tinsel_syntax::{BuildError, Conflict, ConflictKind, Limits, LostText, Parser};

use super::{Declarations, START};
use crate::findings::Findings;
use crate::{Diagnostic, ProductionId, TokenId, catalogue, fragment, limits};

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
                declarations.check_settling(&parser, out);
                match fragment::errors(&declarations.grammar) {
                    errors if errors.is_empty() => return Some(parser),
                    errors => errors,
                }
            }
            Err(errors) => errors,
        }
    };
    // One operator without a precedence is in conflict with all the others.
    let mut operators = FxHashSet::default();
    for error in &errors {
        let operator = if let BuildError::Conflict(it) = error {
            declarations
                .hidden_operator(it)
                .map(|_| it.reduce)
                .or(declarations.unranked_operator(it))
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
    let start = spec::Production::new(START, Vec::new());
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
        let Wording { kind, lookaheads, example, choices } = self.word(conflict);
        let span = self.grammar.productions[conflict.reduce].span;
        self.label_other(catalogue::conflict(span, kind, lookaheads, example, choices), conflict)
            .hint(self.remedy(conflict))
    }

    /// Warns where precedence and `prefer` do not do what they seem to.
    fn check_settling(&self, parser: &Parser, out: &mut Findings) {
        for conflict in parser.leaked_preferences() {
            let Wording { kind, lookaheads, example, choices } = self.word(conflict);
            let span = self.grammar.productions[conflict.reduce].span;
            let warning = catalogue::leaked_preference(span, kind, lookaheads, example, choices);
            out.report(self.label_other(warning, conflict));
        }
        for LostText { production, text } in parser.lost_texts() {
            let text = Vec::from_iter(text.iter().map(|&token| self.spelling(token))).join(" ");
            let span = self.grammar.productions[production].span;
            out.report(catalogue::lost_text(span, text, self.fork_name(production)));
        }
        self.check_precedence_use(parser, out);
    }

    fn word(&self, conflict: &Conflict) -> Wording {
        let before = conflict.example.iter().map(|&token| self.spelling(token));
        let words = before.chain(["•"]).chain(conflict.lookahead.map(|token| self.spelling(token)));
        let all = [&conflict.lookahead].into_iter().chain(&conflict.more);
        let mut names = Vec::from_iter(all.map(|&token| self.lookahead_name(token)));
        let last = names.pop().unwrap_or_default();
        let side =
            |production: ProductionId, list: Option<ChildId>, verb: &str, verb_for_list: &str| {
                let production = &self.grammar.productions[production];
                match list.and_then(|child| production.children.get(child)) {
                    Some(child) => format!(
                        "{verb_for_list} the list of `{}` in `{}`",
                        child.name, production.display
                    ),
                    None => format!("{verb} `{}`", production.display),
                }
            };
        let (kind, verb, verb_for_list) = match conflict.kind {
            ConflictKind::ShiftReduce => ("shift/reduce", "go on with", "go on with"),
            ConflictKind::ReduceReduce => ("reduce/reduce", "reduce", "end an element of"),
        };
        Wording {
            kind,
            lookaheads: if names.is_empty() {
                last.to_owned()
            } else {
                format!("{} and {last}", names.join(", "))
            },
            example: format!("`{}`", words.collect::<Vec<_>>().join(" ")),
            choices: format!(
                "{}, or {}",
                side(conflict.reduce, conflict.lists[0], "reduce", "end an element of"),
                side(conflict.other, conflict.lists[1], verb, verb_for_list)
            ),
        }
    }

    fn label_other(&self, diagnostic: Diagnostic, conflict: &Conflict) -> Diagnostic {
        let verb = match (conflict.kind, conflict.lists[1]) {
            (ConflictKind::ReduceReduce, None) => "reduce",
            _ => "go on with",
        };
        let span = self.grammar.productions[conflict.other].span;
        diagnostic.label(span, format!("the parser could also {verb} this"))
    }

    /// As it stands in an example text.
    fn spelling(&self, token: TokenId) -> &str {
        match &self.grammar.syntax.tokens[token] {
            Token { pattern: Pattern::Literal(text), .. } if !text.contains(char::is_control) => {
                text
            }
            Token { name, .. } => name,
        }
    }

    fn lookahead_name(&self, token: Option<TokenId>) -> &str {
        token.map_or("the end of the input", |token| &self.grammar.syntax.tokens[token].name)
    }

    /// The narrowest name for `production` in a `fork`.
    fn fork_name(&self, production: ProductionId) -> &str {
        let production = &self.grammar.productions[production];
        let own = production.name.as_deref().filter(|&it| !self.symbol_names.contains_key(it));
        own.unwrap_or_else(|| self.symbol_name(production.head))
    }

    /// In a conflict of `E = E Op E` with itself, where `Op` derives the operators: that `Op`.
    fn hidden_operator(&self, conflict: &Conflict) -> Option<&str> {
        let productions = &self.grammar.syntax.productions;
        let (reduce, other) = (&productions[conflict.reduce], &productions[conflict.other]);
        let [Item::Symbol(_, left), Item::Symbol(_, operator), Item::Symbol(_, right)] =
            reduce.items[..]
        else {
            return None;
        };
        let is_infix = left == reduce.head && right == reduce.head && operator != reduce.head;
        (conflict.kind == ConflictKind::ShiftReduce && is_infix && other.head != reduce.head)
            .then(|| self.symbol_name(operator))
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

    fn remedy(&self, conflict: &Conflict) -> String {
        if let Some(operator) = self.hidden_operator(conflict) {
            return format!(
                "precedence cannot see the operators inside `{operator}`: write them in its place, \
                 as in `op:(\"+\" | \"*\")`, and list them in `left` or `right` lines"
            );
        }
        let lookahead = self.lookahead_name(conflict.lookahead);
        let fork = format!(
            "if later tokens tell the two apart, declare `fork {};`",
            self.fork_name(conflict.reduce)
        );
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
                "{fork}. If the text is ambiguous, write `prefer shift` after these symbols to take \
                 {lookahead} as part of the inner construct, or `prefer reduce` to end it here"
            ),
            None => format!(
                "{fork}. If the text is ambiguous, write `prefer reduce` after the symbols of the \
                 one that wins"
            ),
        }
    }
}

/// The parts of the message for a conflict.
struct Wording {
    kind: &'static str,
    lookaheads: String,
    example: String,
    choices: String,
}
