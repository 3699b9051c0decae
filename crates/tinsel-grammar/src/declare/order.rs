//! The order of precedence lines and of patterns, where a grammar has several files.
//!
//! A file's declarations come before those of the files that it imports, wherever the `import`
//! stands. A reader expects the *written order*, in which each file takes the place of its `import`.
//! Where the two differ in a way that shows in a parse, the author is warned.

use rowan::TextSize;
use rustc_hash::FxHashSet;
use tinsel_syntax::Parser;
use tinsel_syntax::spec::Pattern;

use super::Declarations;
use crate::findings::Findings;
use crate::sources::Sources;
use crate::syntax::ast::{self, Node};
use crate::syntax::literal::quote;
use crate::{Span, catalogue};

/// A `left`, `right` or `nonassoc` line.
pub(super) struct PrecedenceLine {
    span: Span,
    /// Its keyword and tokens.
    text: String,
    first_token: String,
    /// The index of the line that its `>` names.
    above: Option<usize>,
}

impl Declarations {
    /// Moves the lines that have a `>`. Until now, each has had its number as its level.
    pub(super) fn order_precedences(&mut self, sources: &Sources, out: &mut Findings) {
        for declaration in sources.all::<ast::PrecedenceDecl>() {
            let looser = declaration.looser().and_then(|it| it.token());
            let above = looser.and_then(|word| self.precedence(&word, out));
            let words = declaration.keyword().into_iter().chain(declaration.tokens());
            let words = Vec::from_iter(words.map(|word| word.to_string()));
            self.precedence_lines.push(PrecedenceLine {
                span: declaration.span(),
                text: words.join(" "),
                first_token: words.get(1).cloned().unwrap_or_default(),
                above: above.map(|it| usize::from(it.level) - 1),
            });
        }
        let lines = &self.precedence_lines;
        let levels = levels(lines, 0..lines.len());
        if let Some(line) = levels.iter().position(Option::is_none) {
            self.is_syntax_unsound = true;
            let why = "it would bind tighter than itself: name a token of a looser line";
            return out.report(catalogue::misplaced(lines[line].span, "this line", why));
        }
        for (precedence, _) in self.tokens.precedences.values_mut() {
            precedence.level = levels[usize::from(precedence.level) - 1].unwrap_or_default();
        }
    }

    pub(super) fn check_order(&self, parser: &Parser, out: &mut Findings) {
        if !self.grammar.imports.is_empty() {
            self.check_precedence_order(parser, out);
            self.check_pattern_order(parser, out);
        }
    }

    /// Warns of each line that settles no conflict.
    pub(super) fn check_precedence_use(&self, parser: &Parser, out: &mut Findings) {
        let lines = &self.precedence_lines;
        let used = FxHashSet::from_iter(parser.compared_levels().iter().flat_map(|&(a, b)| [a, b]));
        for (line, level) in lines.iter().zip(levels(lines, 0..lines.len())) {
            if level.is_some_and(|it| !used.contains(&it)) {
                out.report(catalogue::unused_precedence(line.span, &line.text));
            }
        }
    }

    fn check_precedence_order(&self, parser: &Parser, out: &mut Findings) {
        let lines = &self.precedence_lines;
        let mut written = Vec::from_iter(0..lines.len());
        written.sort_by_cached_key(|&line| self.written_place(lines[line].span));
        let (actual, expected) = (levels(lines, 0..lines.len()), levels(lines, written));
        if actual == expected {
            return;
        }
        let compared = parser.compared_levels();
        for (index, line) in lines.iter().enumerate() {
            let surprises = |&other: &usize| {
                let (Some(own), Some(others)) = (actual[index], actual[other]) else {
                    return false;
                };
                own < others
                    && expected[index] > expected[other]
                    && (compared.contains(&(own, others)) || compared.contains(&(others, own)))
            };
            let Some(other) = (0..lines.len()).filter(surprises).max_by_key(|&it| actual[it])
            else {
                continue;
            };
            let (own, others) = (&line.first_token, &lines[other].first_token);
            let hint = format!(
                "write `{} > {others};` to bind tighter, or move this line above the `import`",
                line.text
            );
            let what = format!("{own} binds looser than {others}");
            let warning = catalogue::import_order(line.span, what).hint(hint);
            out.report(warning.label(lines[other].span, "this binds tighter"));
        }
    }

    fn check_pattern_order(&self, parser: &Parser, out: &mut Findings) {
        let tokens = &self.grammar.syntax.tokens;
        let patterns =
            tokens.iter_enumerated().filter(|it| matches!(it.1.pattern, Pattern::Regex(_)));
        let places = Vec::from_iter(
            patterns.map(|(id, _)| (id, self.written_place(self.tokens.patterns[id]))),
        );
        for (index, (winner, place)) in places.iter().enumerate() {
            let mut written_earlier = places[index + 1..].iter().filter(|other| other.1 < *place);
            let tie = written_earlier.find_map(|&(it, _)| Some((it, parser.tie(*winner, it)?)));
            let Some((loser, text)) = tie else { continue };
            let [own, others] = [*winner, loser].map(|it| &tokens[it].name);
            let what = format!("`{own}` takes {} from `{others}`", quote(&text));
            let hint = format!(
                "move it above the `import` if that is meant, or else to a file that is imported \
                 after that of `{others}`"
            );
            let warning = catalogue::import_order(self.tokens.patterns[*winner], what).hint(hint);
            out.report(warning.label(self.tokens.patterns[loser], "this loses the tie"));
        }
    }

    /// Sorts in the written order: the offsets of the imports that lead to the span, and its own.
    fn written_place(&self, span: Span) -> Vec<TextSize> {
        let importer = |span: &Span| {
            let first = self.grammar.imports.iter().find(|(_, file)| *file == span.file);
            first.map(|(import, _)| *import).filter(|import| import.file < span.file)
        };
        let way = std::iter::successors(Some(span), importer);
        let mut place = Vec::from_iter(way.map(|span| span.range.start()));
        place.reverse();
        place
    }
}

/// The level of each line, if they are taken in this order. A line with a `>` goes just after the one
/// that it names, and so do the later lines of its file. Lines that go round in a circle get none.
fn levels(lines: &[PrecedenceLine], order: impl IntoIterator<Item = usize>) -> Vec<Option<u16>> {
    let mut followers = vec![Vec::new(); lines.len()];
    let mut pending = Vec::new();
    let mut moved_files = FxHashSet::default();
    for index in order {
        let line = &lines[index];
        // The lines of a file have consecutive indices.
        let previous = moved_files.contains(&line.span.file).then(|| index - 1);
        match line.above.or(previous) {
            Some(looser) => {
                moved_files.insert(line.span.file);
                followers[looser].push((line.above.is_none(), index));
            }
            None => pending.push(index),
        }
    }
    pending.reverse();
    let mut levels = vec![None; lines.len()];
    let mut level = 0;
    while let Some(index) = pending.pop() {
        level += 1;
        levels[index] = Some(level);
        // A line that asks for this place comes before the one that merely stands next.
        followers[index].sort_by_key(|&(stands_next, _)| stands_next);
        pending.extend(followers[index].iter().rev().map(|&(_, follower)| follower));
    }
    levels
}
