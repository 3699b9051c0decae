//! Which diagnostics are shown, and how: a project's severities, and comments that silence a line.

use std::cell::LazyCell;
use std::ops::Range;

use rustc_hash::FxHashMap;
use tinsel_syntax::{Parse, TextRange};

use crate::diagnostic::text_size;
use crate::project::Level;
use crate::{ColumnUnit, Diagnostic, Document, Language, Position, Severity, Source};

/// A text with these is not the one that was attributed, so no comment makes it right.
const NEVER_SILENT: [&str; 2] = ["syntax", "limit"];

/// What one comment says.
struct Silence {
    /// Empty for all.
    codes: Vec<String>,
    /// Whether nothing else is on its line, so that it speaks of the next.
    stands_alone: bool,
}

impl Language {
    /// Gives a diagnostic the project's severity, and tells whether it is shown at all.
    fn rate(&self, diagnostic: &mut Diagnostic) -> bool {
        match self.levels().get(&diagnostic.code) {
            Some(Level::Off) => return false,
            Some(Level::Error) => diagnostic.severity = Severity::Error,
            Some(Level::Warning) => diagnostic.severity = Severity::Warning,
            None => {}
        }
        true
    }

    /// [`Source::warning`], as the project rates it.
    pub(crate) fn warning_of(&self, source: &Source) -> Option<Diagnostic> {
        let mut warning = source.warning()?;
        self.rate(&mut warning).then_some(warning)
    }
}

impl Document<'_> {
    pub(crate) fn apply_levels_and_silences(self, diagnostics: &mut Vec<Diagnostic>) {
        let language = self.language();
        diagnostics.retain_mut(|it| language.rate(it));
        if language.grammar().project.silencers.is_empty() || diagnostics.is_empty() {
            return;
        }
        let parser = &language.compiled().parser;
        // A one-shot evaluation keeps no trivia, and most texts silence nothing.
        let fixed = LazyCell::new(|| self.with_text(|_| None, |it| Some(parser.parse(it.text()))));
        let token_at = |offset: usize| {
            let find = |parse: &Parse| {
                parser.tokens(parse, TextRange::at(text_size(offset), 1.into())).next()
            };
            fixed.as_ref().map_or_else(|| self.with_text(find, |_| None), find)
        };
        let comment_at = |offset: usize| {
            // Whether this is a comment may depend on any text before it.
            self.note_text(None);
            let (token, range) = token_at(offset)?;
            language.grammar().syntax.tokens[token?].skip.then(|| range.into())
        };
        let (path, mut lines) = (self.path(), FxHashMap::default());
        diagnostics.retain(|diagnostic| {
            let mut is_silenced_by = |line: usize, must_stand_alone: bool| {
                let all = lines.entry(line).or_insert_with(|| self.silences(line, &comment_at));
                all.iter().any(|it: &Silence| {
                    (it.stands_alone || !must_stand_alone)
                        && (it.codes.is_empty() || it.codes.contains(&diagnostic.code))
                })
            };
            let line = diagnostic.location.position.line;
            NEVER_SILENT.contains(&&*diagnostic.code)
                || diagnostic.location.file != path
                || !(is_silenced_by(line, false) || is_silenced_by(line - 1, true))
        });
    }

    fn silences(
        self,
        line: usize,
        comment_at: &dyn Fn(usize) -> Option<Range<usize>>,
    ) -> Vec<Silence> {
        let offset = |column| self.offset(Position { line, column }, ColumnUnit::Utf8);
        let Some((start, end)) = offset(1).zip(offset(usize::MAX)) else { return Vec::new() };
        let text = self.slice(start..end).unwrap_or_default();
        let markers = self.language().grammar().project.silencers.iter();
        let found = markers.flat_map(|marker| text.match_indices(marker.as_str()));
        let silences = found.filter_map(|(at, marker)| {
            let comment = comment_at(start + at)?;
            let comment =
                comment.start.saturating_sub(start)..(comment.end - start).min(text.len());
            let (before, after) = (&text[..at], text.get(at + marker.len()..comment.end)?);
            let runs_on = marker.starts_with(is_word) && before.ends_with(is_word)
                || marker.ends_with(is_word) && after.starts_with(is_word);
            let outside = [&text[..comment.start], &text[comment.end..]];
            let stands_alone = outside.iter().all(|it| it.trim().is_empty());
            (!runs_on).then(|| Silence { codes: codes(after), stands_alone })
        });
        silences.collect()
    }
}

fn is_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// Reads `: one, two`. Whatever follows the last code is a remark.
fn codes(after_marker: &str) -> Vec<String> {
    let Some(list) = after_marker.trim_start().strip_prefix(':') else { return Vec::new() };
    let mut codes = Vec::new();
    for item in list.split(',').map(str::trim) {
        let code = item.split(|it| !is_word(it)).next().unwrap_or_default();
        // Also an empty one, so that a half-typed list silences nothing.
        codes.push(code.to_owned());
        if code != item {
            break;
        }
    }
    codes
}
