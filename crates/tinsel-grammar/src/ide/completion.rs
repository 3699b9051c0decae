//! Completion. The grammar is checked again with a made-up name at the cursor; the names that the
//! checker would have accepted there, which it also uses for "did you mean", are the answer.

use rowan::{TextRange, TextSize};

use super::{Analysis, Category};
use crate::findings::{CURSOR, Candidates, Findings, candidates};
use crate::sources::{Import, Sources};
use crate::syntax::literal::unquote;
use crate::syntax::{DECLARATION_KEYWORDS, Kind, LATER_KEYWORDS, is_name_part};
use crate::{FileId, load};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub name: String,
    pub category: Category,
    /// The word at the cursor, which the name replaces.
    pub range: TextRange,
}

impl Analysis {
    /// The nearest names first. They are not filtered by what has been typed.
    pub fn completions(&self, file: FileId, offset: TextSize) -> Vec<Completion> {
        let Some(range) = self.word_at(file, offset) else { return Vec::new() };
        // What is being typed often lacks its end, and then swallows the text after it.
        let endings = ["", ";"].into_iter();
        let mut found = endings
            .map(|it| self.candidates(file, range, it))
            .find(|it| !it.is_empty())
            .unwrap_or_default();
        found.sort_by(|a, b| (a.1, &a.0).cmp(&(b.1, &b.0)));
        let mut seen = rustc_hash::FxHashSet::default();
        found.retain(|(name, _)| !name.contains(CURSOR) && seen.insert(name.clone()));
        found.into_iter().map(|(name, category)| Completion { name, category, range }).collect()
    }

    fn word_at(&self, file: FileId, offset: TextSize) -> Option<TextRange> {
        let (before, after) = self.files().get(file)?.text.split_at_checked(offset.into())?;
        let start = TextSize::of(before.trim_end_matches(is_name_part));
        Some(TextRange::new(
            start,
            offset + TextSize::of(after) - TextSize::of(after.trim_start_matches(is_name_part)),
        ))
    }

    fn candidates(&self, file: FileId, word: TextRange, ending: &str) -> Candidates {
        let mut files = self.files().to_vec();
        files[file]
            .text
            .replace_range(std::ops::Range::<usize>::from(word), &format!("{CURSOR}{ending}"));
        let mut imports = |import: Import<'_>| {
            let found = self.sources.imports.iter().find(|(line, _)| {
                files[line.file].path == import.importer
                    && unquote(self.sources.text(*line)) == import.written
            });
            found.map(|(_, file)| files[*file].clone()).ok_or_else(String::new)
        };
        let sources = Sources::read(&files.raw[0].path, &files.raw[0].text, &mut imports);
        if begins_declaration(&sources) {
            return candidates(
                Category::Keyword,
                DECLARATION_KEYWORDS.iter().chain(LATER_KEYWORDS),
            );
        }
        let mut findings = Findings::default();
        load::check(&sources, &mut findings);
        findings.completions
    }
}

fn begins_declaration(sources: &Sources) -> bool {
    let declarations = sources.root.children().flat_map(|file| file.children());
    let skipped = declarations.filter(|it| it.kind() == Kind::Skipped);
    skipped.filter_map(|it| it.first_token()).any(|token| token.text() == CURSOR)
}
