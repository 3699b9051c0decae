//! Grammars for tests. A line `//- name.ag` begins another file; the first is `main.ag`.

use std::fmt::Write;

use expect_test::Expect;
use tinsel_grammar::{Grammar, Loaded, Severity, Span};
use tinsel_syntax::Limits;

pub(crate) fn files(fixture: &str) -> Vec<(&str, &str)> {
    let mut parts = fixture.split("//- ");
    let main = parts.next().map(|text| ("main.ag", text));
    main.into_iter().chain(parts.filter_map(|part| part.split_once('\n'))).collect()
}

pub(crate) fn importer<'a>(
    files: &'a [(&str, &str)],
) -> impl FnMut(tinsel_grammar::Import<'_>) -> Result<tinsel_grammar::File, String> + 'a {
    |import| {
        let file = files.iter().find(|(name, _)| *name == import.path);
        file.map(|(_, text)| import.found(*text)).ok_or("no such file".to_owned())
    }
}

pub(crate) fn load(fixture: &str) -> Loaded {
    let files = files(fixture);
    tinsel_grammar::load("main.ag", files[0].1, &mut importer(&files), &Limits::default())
}

#[track_caller]
pub(crate) fn grammar(fixture: &str) -> Grammar {
    let loaded = load(fixture);
    assert_eq!(render(&loaded), "");
    loaded.language.unwrap().0
}

#[track_caller]
pub(crate) fn check(fixture: &str, expect: Expect) {
    let loaded = load(fixture);
    let has_error = loaded.diagnostics.iter().any(|it| it.severity == Severity::Error);
    assert_eq!(loaded.language.is_none(), has_error);
    expect.assert_eq(&render(&loaded));
}

pub(crate) fn render(loaded: &Loaded) -> String {
    let place = |span: Span| {
        let file = &loaded.files[span.file];
        let path = if span.file.0 == 0 { String::new() } else { format!(" in {}", file.path) };
        format!(
            "«{}»{path}",
            file.text[span.range].chars().take(40).collect::<String>().replace('\n', "⏎")
        )
    };
    let mut text = String::new();
    for it in &loaded.diagnostics {
        let severity = if it.severity == Severity::Warning { "warning " } else { "" };
        writeln!(text, "{severity}{} {}: {}", it.code, place(it.span), it.message).unwrap();
        it.labels
            .iter()
            .for_each(|(span, label)| writeln!(text, "  {}: {label}", place(*span)).unwrap());
        it.hint.iter().for_each(|hint| writeln!(text, "  hint: {hint}").unwrap());
    }
    text
}

/// A grammar that uses every construct.
pub(crate) const EVERYTHING: &str = include_str!("everything.ag");
