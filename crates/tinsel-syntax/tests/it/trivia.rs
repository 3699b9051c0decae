//! Which comments belong to a token. In each text that token is `x`.

use std::sync::LazyLock;

use tinsel_syntax::spec::TokenId;
use tinsel_syntax::{Lossless, Parse, TextRange, TextSize, Trivia};

use crate::support::{CHOCOPY, JAVASCRIPT, Language};

static WORDS: LazyLock<Language> = LazyLock::new(|| {
    Language::new(
        r#"
        skip SPACE = /\s+/;
        skip LINE = /\/\/[^\n]*\n?/;
        skip BLOCK = "/*" nested "*/";
        skip JOIN = /\\\n/;
        token ID = /[a-z]+/;
        Words = Word*;
        Word = ID | "(" Word* ")";
        "#,
    )
});

/// The trivia before `x` and after it.
fn around(language: &Language, text: &str) -> (Parse, [Trivia; 2]) {
    let (parse, start) = (language.parse(text), text.find('x').unwrap() as u32);
    let before = language.parser.trivia_before(&parse, TextSize::new(start));
    let after = language.parser.trivia_after(&parse, TextSize::new(start + 1));
    (parse, [before, after])
}

#[track_caller]
fn check(language: &Language, text: &str, before: &[&str], after: &[&str]) {
    for line_end in ["\n", "\r\n", "\r"] {
        let (parse, sides) = around(language, &text.replace('\n', line_end));
        let comments =
            sides.map(|side| side.comments.iter().map(|it| parse.text(*it)).collect::<Vec<_>>());
        assert_eq!(comments, [before, after], "with {line_end:?}");
    }
}

#[test]
fn the_lines_above_and_the_rest_of_the_line_belong_to_a_token() {
    let text = "a\n// 1\n/* 2 */ x /* 3 */ // 4\n// 5\nb";
    check(&WORDS, text, &["// 1", "/* 2 */"], &["/* 3 */", "// 4"]);
}

#[test]
fn a_blank_line_detaches_what_is_above_it() {
    check(&WORDS, "// 1\n\n// 2\nx", &["// 2"], &[]);
    check(&WORDS, "// 1\n  \nx", &[], &[]);
}

#[test]
fn the_comment_that_ends_a_line_is_not_for_the_next() {
    check(&WORDS, "a // 1\n// 2\nx", &["// 2"], &[]);
    check(&WORDS, "a // 1\nx", &[], &[]);
}

#[test]
fn a_comment_within_a_line_belongs_to_both_neighbours() {
    check(&WORDS, "a /* 1 */ x /* 2 */ b", &["/* 1 */"], &["/* 2 */"]);
}

#[test]
fn the_ends_of_the_text_and_of_nodes_are_no_obstacle() {
    check(&WORDS, "\u{feff}// 1\nx // 2", &["// 1"], &["// 2"]);
    check(&WORDS, "x", &[], &[]);
    let long = format!("{}\n// 1\nx // 2\n{}", "(a) ".repeat(64), "b ".repeat(200));
    check(&WORDS, &long, &["// 1"], &["// 2"]);
}

#[test]
fn a_joined_line_is_no_comment() {
    check(&WORDS, "a \\\nx \\\nb", &[], &[]);
}

#[test]
fn layout_tokens_are_passed_over() {
    check(&CHOCOPY, "if a:\n  # 1\n  x # 2\n# 3\nb\n", &["# 1"], &["# 2"]);
    check(&CHOCOPY, "if a:\n  b # 1\n# 2\nx\n", &["# 2"], &[]);
}

#[test]
fn the_range_has_all_up_to_the_neighbour() {
    let (parse, sides) = around(&WORDS, "a // 1\n\n x\n/* 2 */ b");
    assert_eq!(sides.map(|side| parse.text(side.range)), [" // 1\n\n ", "\n/* 2 */ "]);
}

#[test]
fn the_tokens_alone_tell_what_the_tree_does() {
    let texts = [
        (&*WORDS, "\u{feff}// 1\r\n a /* 2 */ ( \\\n ) /* 3 */// 4\n\nb // 5"),
        (&*CHOCOPY, "# 1\nif a:  # 2\n\n  # 3\n  b(1) # 4\n# 5\nc\n# 6\n"),
        (&*JAVASCRIPT, "a = `/* 1 */ ${ b /* 2 */} // 3` // 4\n/* 5 */ c = /* 6 */ / d/ "),
    ];
    for (language, text) in texts {
        let (parser, parse) = (&language.parser, language.parse(text));
        assert_eq!(parse.errors(), []);
        let tokenized = parser.lossless(text);
        let is_kept = |token: TokenId| !language.grammar.syntax.tokens[token].skip;
        let tokens = parser.tokens(&parse, TextRange::up_to(parse.len()));
        for (_, range) in tokens.filter(|(token, _)| token.is_some_and(is_kept)) {
            let sides = |source: &dyn Lossless| {
                let before = parser.trivia_before(source, range.start());
                format!("{before:?} {:?}", parser.trivia_after(source, range.end()))
            };
            assert_eq!(sides(&*tokenized), sides(&parse), "at {range:?} of {text}");
        }
    }
}
