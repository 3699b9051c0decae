//! Applies safe fixes until none is left.
//!
//! A round takes the first safe fix of each diagnostic, but for those that touch a fix already
//! taken, and then checks the text anew: one fix may enable another, or make it needless. If a
//! round brings a syntax error, only the first half of its fixes is tried, and so on down to one,
//! which is then passed over for good.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Edit, Fix, splice};
use crate::{Diagnostic, Source};

/// How often a text is checked at most. A fix inside another needs a round of its own, and a bad one
/// among a thousand about twenty. Fixes that undo each other would need no end of them.
const MOST_CHECKS: usize = 200;

/// Not part of the API. What came of [`Fix::apply_safe`].
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fixed {
    /// The text after all fixes.
    pub text: String,
    /// How many were applied.
    pub count: usize,
    /// Why a safe fix was not applied, as a sentence for each reason.
    pub refusals: Vec<String>,
}

impl Fix {
    /// Not part of the API. Applies the safe fixes of a text, and of what that gives, until none is left. `check` finds
    /// the diagnostics of each version. No file is written.
    ///
    /// A text with syntax errors is left as it is, and so is one whose fixes never end. A fix that
    /// would bring a syntax error is passed over.
    ///
    /// ```
    /// use tinsel::{Fix, Language, Source};
    ///
    /// let language = Language::from_text(
    ///     r#"grammar G; skip SPACE = / +/; G = Word* sep ",";
    ///        Word = "yes" | "um" { warn false else "filler" fix "Remove it" { delete self; }; };"#,
    /// )?;
    /// let source = Source::new("input", "um, yes, um, um");
    /// let fixed = Fix::apply_safe(&source, |it| Ok::<_, tinsel::Error>(language.check([it.clone()])))?;
    /// assert_eq!((&*fixed.text, fixed.count), ("yes", 3));
    /// # Ok::<(), tinsel::Error>(())
    /// ```
    #[doc(hidden)]
    pub fn apply_safe<E>(
        source: &Source,
        mut check: impl FnMut(&Source) -> Result<Vec<Diagnostic>, E>,
    ) -> Result<Fixed, E> {
        let path = source.path();
        let unchanged = |refusals| Fixed { text: source.text().to_owned(), count: 0, refusals };
        let mut check = |source: &Source| {
            let mut found = check(source)?;
            found.retain(|it| &*it.location.file == path);
            Ok(found)
        };
        let mut diagnostics = check(source)?;
        // Where the refused fixes start, in the current text.
        let mut refused = BTreeSet::new();
        if is_broken(&diagnostics) {
            let has_fixes = !choose(&diagnostics, &refused).is_empty();
            let why = "nothing is fixed in a text with syntax errors";
            return Ok(unchanged(Vec::from_iter(has_fixes.then(|| why.to_owned()))));
        }

        let mut fixed = unchanged(Vec::new());
        let mut most = usize::MAX;
        for _ in 0..MOST_CHECKS {
            let mut chosen = choose(&diagnostics, &refused);
            chosen.truncate(most);
            let edits: Vec<_> = chosen.iter().flat_map(|fix| &fix.edits).collect();
            let Some(text) = splice(&fixed.text, &edits).filter(|_| !edits.is_empty()) else {
                return Ok(fixed);
            };
            let found = check(&Source::new(path, &*text))?;
            match chosen[..] {
                _ if !is_broken(&found) => {
                    refused = refused.iter().map(|start| moved(*start, &edits)).collect();
                    (fixed.text, fixed.count) = (text, fixed.count + chosen.len());
                    (diagnostics, most) = (found, usize::MAX);
                }
                [only] => {
                    let why = format!("`{}` would bring a syntax error", only.message);
                    fixed.refusals.push(why);
                    refused.insert(extent(only).start);
                    most = usize::MAX;
                }
                _ => most = chosen.len() / 2,
            }
        }
        let why = format!("the fixes do not end within {MOST_CHECKS} rounds, so none is applied");
        Ok(unchanged(vec![why]))
    }
}

/// A text that is past a limit has not been checked whole.
fn is_broken(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(|it| matches!(&*it.code, "syntax" | "limit"))
}

/// In the order of the text. Two fixes that only touch may both count on what is between them.
fn choose<'a>(diagnostics: &'a [Diagnostic], refused: &BTreeSet<usize>) -> Vec<&'a Fix> {
    let safe = diagnostics.iter().filter_map(|it| it.fixes.iter().find(|fix| fix.is_safe));
    let mut fixes: Vec<_> = safe.filter(|fix| !refused.contains(&extent(fix).start)).collect();
    fixes.sort_by_key(|fix| extent(fix).start);
    fixes.dedup_by(|next, taken| {
        let is_whole_lines = || taken.edits.iter().chain(&next.edits).all(removes_lines);
        let (start, end) = (extent(next).start, extent(taken).end);
        start < end || start == end && !is_whole_lines()
    });
    fixes
}

fn removes_lines(edit: &Edit) -> bool {
    edit.text.is_empty() && edit.location.position.column == 1
}

fn extent(fix: &Fix) -> Range<usize> {
    let ends = fix.edits.first().zip(fix.edits.last());
    ends.map_or(0..0, |(first, last)| first.location.range.start..last.location.range.end)
}

/// Where an offset is after some edits.
fn moved(offset: usize, edits: &[&Edit]) -> usize {
    let before = edits.iter().take_while(|it| it.location.range.end <= offset);
    before.fold(offset, |offset, it| offset + it.text.len() - it.location.range.len())
}
