//! Lazy quantifiers such as `*?`, which stop nothing in a lexer where the longest match wins.

use regex_syntax::ast::{self, Ast};
use regex_syntax::hir::{Hir, HirKind};

use super::pattern;
use crate::Parser;
use crate::spec::{Pattern, Spec, TokenId};

/// A token whose pattern goes on where its author meant it to stop.
#[derive(Debug)]
pub struct LazyToken {
    pub token: TokenId,
    /// The texts before and after the lazy part, if they are fixed, and it is all that lies between.
    pub delimiters: Option<(String, String)>,
}

impl Parser {
    /// Leaves out those, such as `"[^"]*?"`, that cannot go on anyway.
    pub fn lazy_tokens(&self, spec: &Spec) -> Vec<LazyToken> {
        let lazy = spec.tokens.iter_enumerated().filter_map(|(token, it)| match &it.pattern {
            // Parsing is dear, and few patterns could be lazy at all.
            Pattern::Regex(regex)
                if ["*?", "+?", "??", "}?", "U"].iter().any(|it| regex.contains(it)) =>
            {
                let is_lazy = pattern::regular(regex).is_ok_and(|hir| is_lazy(&hir));
                (is_lazy && self.can_go_on(token))
                    .then(|| LazyToken { token, delimiters: delimiters(regex) })
            }
            _ => None,
        });
        lazy.collect()
    }
}

fn is_lazy(hir: &Hir) -> bool {
    matches!(hir.kind(), HirKind::Repetition(it) if !it.greedy && it.max != Some(it.min))
        || hir.kind().subs().iter().any(is_lazy)
}

fn delimiters(regex: &str) -> Option<(String, String)> {
    fn is_lazy_part(ast: &Ast) -> bool {
        match ast {
            Ast::Repetition(repetition) => !repetition.greedy,
            Ast::Group(group) => is_lazy_part(&group.ast),
            _ => false,
        }
    }
    let only_text = |regex: &str| match &pattern::texts(regex)?[..] {
        [text] if !text.is_empty() => Some(text.clone()),
        _ => None,
    };
    let Ast::Concat(parts) = &ast::parse::Parser::new().parse(regex).ok()? else { return None };
    let lazy = parts.asts.iter().find(|it| is_lazy_part(it))?.span();
    only_text(&regex[..lazy.start.offset]).zip(only_text(&regex[lazy.end.offset..]))
}
