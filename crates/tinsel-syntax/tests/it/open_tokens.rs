//! A string or a comment that is not closed yet leaves the text after it as it was.

use crate::support::{JAVASCRIPT, LUA, Language, errors, range};

/// A token of each kind that can span lines.
const GRAMMAR: &str = r#"skip SPACE = /\s+/; skip NOTE = "/*" nested "*/"; token ID = /[a-z]+/;
    token LONG = /\[(=*)\[/ until "]$1]"; token DOC = /'{3}('{0,2}[^'])*'{3}/; token TEXT = /'[^'\n]*'/;
    File = Item*; Item = ID "=" (ID | LONG | DOC | TEXT) ";";"#;

/// `text` must get one error, and end in nodes that show as `rest`.
fn check(language: &Language, text: &str, error: &str, rest: &str) {
    let shown = language.show(text);
    let (tree, errors) = shown.split_once('\n').unwrap();
    assert_eq!(errors.trim_end(), error);
    assert!(tree.contains(rest), "{tree}");
}

#[test]
fn it_ends_with_the_last_line_that_is_no_code() {
    let text = "a = [[ one, two\nthree, or four?\nb = c;\nd = e;";
    check(&Language::new(GRAMMAR), text, "1:5 this long is not closed", "[b = c ;] [d = e ;]");
}

#[test]
fn it_does_not_take_the_opener_of_the_next_for_its_closer() {
    let text = "a = '''one\nb = c;\nd = '''Two, three.''';\ne = '''Four!''';";
    check(&Language::new(GRAMMAR), text, "1:5 this doc is not closed", "[b = c ;]");
    let text = "--[[ one\nf()\nprint(t[k[1]], 2 + 3)\ng()";
    check(&LUA, text, "1:1 this comment is not closed", "[f ( )]");
}

#[test]
fn nor_does_long_soft_text() {
    let text = format!("a = `one\n{}b = `two`;\nc = `three`;\n", "f(1);\n".repeat(400));
    check(&JAVASCRIPT, &text, "1:6 this template is not closed", "[f [( 1 )]]");
}

#[test]
fn a_comment_ends_where_those_did_that_only_seemed_to_begin_in_soft_text() {
    for (count, word) in (100..133).zip(["a", "é"].into_iter().cycle()) {
        let (template, comment) =
            (format!("${{{word}}}//").repeat(count), "no code ".repeat(count));
        let shown = JAVASCRIPT.show(&format!("a = `{template}`; // {comment}\nf(1);"));
        assert!(shown.contains("[f [( 1 )]]") && !shown.contains("code"), "{shown}");
        assert_eq!(shown.trim_end().lines().count(), 1, "{shown}");
    }
}

#[test]
fn it_is_not_read_to_the_end_on_each_key() {
    let (language, half) = (Language::new(GRAMMAR), "x = y;\n".repeat(30_000));
    for opener in ["a = [=[", "a = '''", "/* /*"] {
        let mut parse = language.parse(&format!("{half}{opener}\n{half}"));
        for (index, key) in "some words, [and] * more".char_indices() {
            let at = half.len() + opener.len() + index;
            let reparsed = parse.edit(&language.parser, range(at, at), &key.to_string());
            assert!(
                reparsed.bytes < 500 && reparsed.scanned < half.len() / 4,
                "{reparsed:?} in {opener}"
            );
            assert_eq!(parse.errors().len(), 1, "{}", errors(&parse));
        }
    }
}

#[test]
fn what_is_remembered_of_it_never_shows() {
    let (language, rest) = (Language::new(GRAMMAR), "x = y;\n".repeat(600));
    let pieces = ["[[", "[=[", "]]", "]=]", "]", "=", "'", "'''", "/*", "*/", "*", "a", " ", "\n"];
    for seed in 0..12 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut text = format!("a = b;\n{rest}{}", ["", "*/", "]=]"][seed as usize % 3]);
        let mut parse = language.parse(&text);
        for _ in 0..12 {
            let start = [rng.usize(..24), rng.usize(..400)][rng.usize(..2)];
            let (end, piece) = (start + rng.usize(..2), pieces[rng.usize(..pieces.len())]);
            text.replace_range(start..end, piece);
            parse.edit(&language.parser, range(start, end), piece);
            assert!(language.dump(&parse) == language.dump(&language.parse(&text)), "{text:.420}");
        }
    }
}
