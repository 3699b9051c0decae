//! Text for a sequence of tokens.

use regex_syntax::hir::{Class, Hir, HirKind};
use tinsel_grammar::TokenId;
use tinsel_syntax::Parser;
use tinsel_syntax::spec::{Pattern, Spec};
use typed_index_collections::TiVec;

/// How many texts of a pattern are tried, to find one that no other token takes.
const ATTEMPTS: usize = 24;
/// The characters that read best in an example, best first.
const PREFERRED: &str = "axb12yA0_ ";

pub(crate) struct Samples<'a> {
    spec: &'a Spec,
    texts: TiVec<TokenId, Option<String>>,
}

impl<'a> Samples<'a> {
    pub(crate) fn new(spec: &'a Spec, parser: &Parser) -> Samples<'a> {
        let sample = |(id, token): (TokenId, &tinsel_syntax::spec::Token)| {
            let is_lexed = |text: &String| match parser.lex(text).next() {
                Some(Ok((found, range))) => found == id && usize::from(range.len()) == text.len(),
                _ => token.skip && !text.is_empty(),
            };
            (0..ATTEMPTS).map_while(|attempt| text_of(&token.pattern, attempt)).find(is_lexed)
        };
        Samples { spec, texts: spec.tokens.iter_enumerated().map(sample).collect() }
    }

    /// The ways to write the tokens, likeliest first; none if only a host's lexer makes one.
    pub(crate) fn spellings(&self, tokens: &[TokenId]) -> impl Iterator<Item = String> {
        let trivia = self.spec.tokens.iter().zip(&self.texts).filter(|(token, _)| token.skip);
        let separators = [" ", ""].into_iter().chain(trivia.filter_map(|(_, it)| it.as_deref()));
        separators.map_while(move |separator| self.spell(tokens, separator))
    }

    fn spell(&self, tokens: &[TokenId], separator: &str) -> Option<String> {
        let mut text = String::new();
        let mut depth = 0usize;
        for &token in tokens {
            match &self.spec.layout {
                Some(layout) if token == layout.newline => text.push('\n'),
                Some(layout) if token == layout.indent => depth += 1,
                Some(layout) if token == layout.dedent => depth = depth.saturating_sub(1),
                _ => {
                    let starts_line = text.is_empty() || text.ends_with('\n');
                    text += &if starts_line { "  ".repeat(depth) } else { separator.to_owned() };
                    text += self.texts[token].as_ref()?;
                }
            }
        }
        Some(text)
    }
}

fn text_of(pattern: &Pattern, attempt: usize) -> Option<String> {
    let mut sampler = Sampler { attempt, text: String::new(), groups: Vec::new() };
    match pattern {
        Pattern::Literal(text) => Some(text.clone()),
        Pattern::Nested { open, close } => Some(format!("{open} {close}")),
        Pattern::Regex(regex) => {
            sampler.write(&regex_syntax::parse(regex).ok()?);
            Some(sampler.text)
        }
        Pattern::Until { open, close } => {
            sampler.write(&regex_syntax::parse(open).ok()?);
            let fill = |close: String, (index, text): &(u32, String)| {
                close.replace(&format!("${index}"), text)
            };
            Some(sampler.text + &sampler.groups.iter().fold(close.clone(), fill))
        }
        Pattern::Heredoc { .. } | Pattern::External => None,
    }
}

/// Writes a match of a regex. Later attempts take other characters and branches, and grow longer.
struct Sampler {
    attempt: usize,
    text: String,
    groups: Vec<(u32, String)>,
}

impl Sampler {
    fn write(&mut self, hir: &Hir) {
        match hir.kind() {
            HirKind::Empty | HirKind::Look(_) => {}
            HirKind::Literal(literal) => self.text += &String::from_utf8_lossy(&literal.0),
            HirKind::Class(class) => self.text.extend(self.pick(class)),
            HirKind::Repetition(repetition) => {
                // Nested repetitions multiply, so only a short text takes extra turns.
                let extra = if self.text.len() < 16 { self.attempt as u32 / 8 } else { 0 };
                let count = (repetition.min + extra).min(repetition.max.unwrap_or(u32::MAX));
                (0..count).for_each(|_| self.write(&repetition.sub));
            }
            HirKind::Capture(group) => {
                let start = self.text.len();
                self.write(&group.sub);
                self.groups.push((group.index, self.text[start..].to_owned()));
            }
            HirKind::Concat(parts) => parts.iter().for_each(|part| self.write(part)),
            HirKind::Alternation(branches) => self.write(&branches[self.attempt % branches.len()]),
        }
    }

    fn pick(&self, class: &Class) -> Option<char> {
        let ranges: Vec<_> = match class {
            Class::Unicode(class) => class.iter().map(|it| it.start()..=it.end()).collect(),
            Class::Bytes(class) => {
                class.iter().map(|it| it.start().into()..=it.end().into()).collect()
            }
        };
        let preferred =
            PREFERRED.chars().filter(|it| ranges.iter().any(|range| range.contains(it)));
        let mut choices: Vec<char> = preferred.collect();
        choices.extend(ranges.iter().flat_map(|range| [*range.start(), *range.end()]).take(8));
        choices.get(self.attempt % choices.len().max(1)).copied()
    }
}
