//! The manual says what the code does.

use std::path::PathBuf;

use tinsel_grammar::{Builtin, CODES};

use crate::fixture;

fn page(name: &str) -> (PathBuf, String) {
    let path = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../docs").join(name);
    let text = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    (path, text)
}

/// The first builtin of each section of the page.
const SECTIONS: [(Builtin, &str); 10] = [
    (Builtin::Known, "Any value"),
    (Builtin::Pow, "Numbers"),
    (Builtin::StringLen, "Strings"),
    (Builtin::OptionOr, "Options"),
    (Builtin::Len, "Lists and sets"),
    (Builtin::Any, "Lists"),
    (Builtin::SetInsert, "Sets"),
    (Builtin::MapLen, "Maps"),
    (Builtin::TokenText, "Tokens and documents"),
    (Builtin::NodeText, "The text"),
];

/// `UPDATE_EXPECT=1` rewrites the tables.
#[test]
fn the_standard_library_page_lists_each_builtin() {
    let (path, text) = page("stdlib.md");
    let mut expected = text.split(&format!("\n## {}", SECTIONS[0].1)).next().unwrap().to_owned();
    for builtin in Builtin::ALL {
        if let Some((_, title)) = SECTIONS.iter().find(|(first, _)| first == builtin) {
            expected += &format!("\n## {title}\n\n| function | result |\n| --- | --- |\n");
        }
        expected += &format!("| `{}` | {} |\n", builtin.signature(), builtin.doc());
    }
    expect_test::expect_file![path].assert_eq(&expected);
}

#[test]
fn the_diagnostics_page_lists_each_code() {
    let (_, text) = page("diagnostics.md");
    let section = text.split("\n## ").find(|section| section.starts_with("Grammars")).unwrap();
    let listed: Vec<_> =
        section.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next()).collect();
    assert_eq!(listed, CODES);
}

#[test]
fn the_grammars_of_the_manual_load() {
    let text =
        ["notation.md", "text.md", "editors.md", "../README.md"].map(|name| page(name).1).concat();
    let grammars: Vec<_> =
        text.split("```ag\n").skip(1).filter_map(|it| it.split("```").next()).collect();
    assert_eq!(grammars.len(), 4);
    for grammar in grammars {
        assert_eq!(fixture::render(&fixture::load(grammar)), "");
    }
}
