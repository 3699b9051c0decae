//! Each limit from both sides, and hostile texts.

use expect_test::expect;
use tinsel_syntax::bnf::RuleId;
use tinsel_syntax::spec::TokenId;
use tinsel_syntax::{BuildError, Limits, Parser, Sink, SyntaxError, TextRange, release};

use crate::support::{LUA, Language, errors, range};

const SUMS: &str = r#"left "+"; E = E "+" E | "(" E ")" | "1";"#;

struct Deaf;

impl Sink for Deaf {
    fn shift(&mut self, _: TokenId, _: TextRange) {}
    fn reduce(&mut self, _: RuleId) {}
}

fn parentheses(depth: usize) -> String {
    format!("{}1{}", "(".repeat(depth), ")".repeat(depth))
}

/// The errors of a parse, with which a bare run must agree.
fn check_both(language: &Language, text: &str) -> String {
    let parse = language.parse(text);
    let shown = |error: &SyntaxError| (error.range, error.message.clone(), error.is_limit);
    let bare = language.parser.run(text, &mut Deaf).err();
    assert_eq!(bare.as_ref().map(shown), parse.errors().first().map(shown));
    errors(&parse)
}

#[test]
fn nesting() {
    let language = Language::limited(SUMS, &Limits { nesting: 100, ..Limits::default() });
    assert_eq!(check_both(&language, &parentheses(98)), "");
    expect![[r#"
        1:101 limit: the text is nested deeper than the limit of 100
    "#]]
    .assert_eq(&check_both(&language, &parentheses(99)));
}

#[test]
fn three_million_parentheses_are_past_the_default() {
    expect![[r#"
        1:1000001 limit: the text is nested deeper than the limit of 1000000
    "#]]
    .assert_eq(&check_both(&Language::new(SUMS), &parentheses(3_000_000)));
}

#[test]
fn input_size() {
    let language = Language::limited(SUMS, &Limits { input_size: 3, ..Limits::default() });
    assert_eq!(check_both(&language, "1+1"), "");
    expect![[r#"
        1:1 limit: the text has 4 bytes, and the limit is 3
    "#]]
    .assert_eq(&check_both(&language, "1+1+"));
}

#[test]
fn table_size() {
    let spec = &Language::new(SUMS).grammar.syntax;
    let build = |table_size| Parser::new(spec, &Limits { table_size, ..Limits::default() }).err();
    assert_eq!([build(100), build(20)], [None, Some(vec![BuildError::TableTooLarge])]);
}

#[test]
fn syntax_errors() {
    let language = Language::limited(SUMS, &Limits { syntax_errors: 2, ..Limits::default() });
    let count = |mistakes| {
        let parse = language.parse(&format!("{}1", "1++1+1+1+1+1+".repeat(mistakes)));
        parse.errors().iter().map(|error| error.is_limit).collect::<Vec<_>>()
    };
    assert_eq!(count(2), [false, false]);
    assert_eq!(count(9), [false, false, true]);
}

#[test]
fn without_recovery_effort_a_text_is_still_repaired() {
    let language = Language::limited(SUMS, &Limits { recovery_effort: 0, ..Limits::default() });
    expect![[r#"
        [[[( [1 + <E>] )] + 1] # + [( 1 <)>]]
        1:4 expected an expression, found `)`
        1:7 unexpected `)`
        1:11 the `(` on line 1 is not closed: expected `)`
    "#]]
    .assert_eq(&language.show("(1+)+1)+(1"));
}

#[test]
fn random_bytes_get_a_bounded_number_of_errors() {
    let mut rng = fastrand::Rng::with_seed(7);
    let bytes: Vec<u8> =
        std::iter::repeat_with(|| rng.u8(..)).filter(|&byte| byte != b'[').take(1 << 20).collect();
    let parse = LUA.parse(&String::from_utf8_lossy(&bytes));
    assert!(parse.errors().len() <= Limits::default().syntax_errors + 1);
    assert!(parse.errors().last().unwrap().is_limit);
}

#[test]
fn deep_trees_are_parsed_edited_and_dropped_on_a_small_stack() {
    let work = || {
        let language = Language::new(SUMS);
        for text in ["1+".repeat(100_000) + "1", parentheses(100_000)] {
            let mut parse = language.parser.parse(&text);
            let first_root = parse.green().clone();
            let at = text.find('1').unwrap();
            parse.edit(&language.parser, range(at, at + 1), "(1)");
            assert_eq!(parse.errors(), []);
            parse.edit(&language.parser, range(at + 1, at + 2), "");
            assert_eq!(parse.errors().len(), 1);
            release(first_root);
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
}
