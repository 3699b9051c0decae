//! Which tokens a text has.

use expect_test::{Expect, expect};
use tinsel_syntax::spec::TokenId;
use tinsel_syntax::{Limits, TextRange};

use crate::support::{LUA, Language, errors, load};

/// Declares the tokens, in a grammar that takes any sequence of those in `any`.
fn language(declarations: &str, any: &str) -> Language {
    Language::new(&format!("skip SPACE = /[ \\n]+/; {declarations} All = ({any})*;"))
}

/// The tokens but for spaces, and the errors.
fn lex(language: &Language, text: &str) -> String {
    let parse = language.parse(text);
    let tokens = language.parser.tokens(&parse, TextRange::up_to(parse.len()));
    let name =
        |token: TokenId| language.grammar.syntax.tokens.get(token).map_or("?", |it| &it.name);
    let tokens: Vec<_> =
        tokens.map(|(token, range)| (token.map_or("?", name), &text[range])).collect();
    let shown = tokens
        .iter()
        .filter(|(name, _)| *name != "SPACE")
        .map(|(name, text)| format!("{name}:{text:?} "));
    format!("{}\n{}", shown.collect::<String>().trim_end(), errors(&parse))
}

fn check(declarations: &str, any: &str, text: &str, expect: Expect) {
    expect.assert_eq(&lex(&language(declarations, any), text));
}

fn check_error(declarations: &str, expect: Expect) {
    let loaded = load(
        &format!("{declarations} All = A;"),
        &Limits { lexer_size: 1 << 18, ..Limits::default() },
    );
    expect.assert_eq(&loaded.diagnostics.iter().map(|it| it.message.as_str()).collect::<String>());
}

#[test]
fn a_keyword_inside_a_name_is_no_keyword() {
    check(
        r"token ID = /[\p{L}_]\w*/;",
        r#"ID | "for""#,
        "format forêt for 𐐷 for",
        expect![[r#"
        ID:"format" ID:"forêt" "for":"for" ID:"𐐷" "for":"for"
    "#]],
    );
}

#[test]
fn the_longest_match_wins_and_then_the_earlier_pattern() {
    let tokens = r"skip LINE = /\/\/.*/; token A = /a|ab|abc/; token WORD = /[a-z]+/;";
    check(
        tokens,
        r#"A | WORD | "/""#,
        "abc abcd / // x\n/",
        expect![[r#"
        A:"abc" WORD:"abcd" "/":"/" LINE:"// x" "/":"/"
    "#]],
    );
}

#[test]
fn a_longer_match_that_fails_gives_way() {
    check(
        r"token N = /[0-9]+(\.[0-9]+)?/;",
        r#"N | "..""#,
        "    1..2.5 ",
        expect![[r#"
        N:"1" "..":".." N:"2.5"
    "#]],
    );
}

#[test]
fn literals_can_ignore_case() {
    check(
        "ignore case; token ID = /[a-z]+/;",
        r#"ID | "BEGIN" | "été""#,
        "Begin begin ÉTÉ beginx",
        expect![[r#"
            "BEGIN":"Begin" "BEGIN":"begin" "été":"ÉTÉ" ID:"beginx"
        "#]],
    );
}

#[test]
fn nested_delimiters_balance() {
    check(
        r#"skip C = "/*" nested "*/";"#,
        r#""/" | "*""#,
        "/* a /* b */ c */ * /**/ /* /* */",
        expect![[r#"
            C:"/* a /* b */ c */" "*":"*" C:"/**/" ?:"/* /* */"
            1:26 this C is not closed
        "#]],
    );
}

#[test]
fn a_closer_repeats_a_group_of_its_opener() {
    check(
        r#"token LONG = /\[(=*)\[/ until "]$1]";"#,
        r#"LONG | "[""#,
        "[=[ ]] ]==] ]=] [ [[]] [==[ ]=]",
        expect![[r#"
            LONG:"[=[ ]] ]==] ]=]" "[":"[" LONG:"[[]]" ?:"[==[ ]=]"
            1:24 this long is not closed
        "#]],
    );
}

#[test]
fn anchors_see_the_text_before_a_token() {
    let tokens = r"token FIRST = /\A#/; token LINE = /(?m)^#/; token HASH = /#/; token WORD = /\ba\b/; token A = /a/;";
    check(
        tokens,
        "FIRST | LINE | HASH | WORD | A",
        "\u{feff}# #\n# a aa",
        expect![[r##"
        ?:"\u{feff}" FIRST:"#" HASH:"#" LINE:"#" WORD:"a" A:"a" A:"a"
    "##]],
    );
}

#[test]
fn all_line_breaks_act_as_a_line_feed() {
    let tokens = r#"skip C = /#.*/; token BREAK = /;\n\n/; token HERE = /<([a-z])/ until "\n$1\n"; token X = /x/;"#;
    let language = language(tokens, "BREAK | HERE | X");
    let text = "x # c\nx;\n\n<e\nee\ne\nx\n";
    let clean = lex(&language, text);
    expect![[r##"
        X:"x" C:"# c" X:"x" BREAK:";\n\n" HERE:"<e\nee\ne\n" X:"x"
    "##]]
    .assert_eq(&clean);
    for (line_break, shown) in [("\r\n", r"\r\n"), ("\r", r"\r")] {
        assert_eq!(lex(&language, &text.replace('\n', line_break)), clean.replace(r"\n", shown));
    }
}

#[test]
fn a_grammar_that_asks_for_a_carriage_return_sees_it() {
    check(
        r#"token CRLF = /\r\n/;"#,
        r#"CRLF | "x""#,
        "x\r\nx\nx",
        expect![[r#"
        "x":"x" CRLF:"\r\n" "x":"x" "x":"x"
    "#]],
    );
}

#[test]
fn bad_text_is_named_and_ends_with_its_line() {
    let tokens = r#"token S = /"([^"\\]|\\n)*"/; token HEX = /0x[0-9]+/;"#;
    check(
        tokens,
        r#"S | HEX | "!=" | "x""#,
        "x \"a\\qb\" x x x\n0xg x x x\n! x x x\n\u{a0} x x x\n“ x x x \"open\nx",
        expect![[r#"
            "x":"x" ?:"\"a\\qb\"" "x":"x" "x":"x" "x":"x" ?:"0x" ?:"g" "x":"x" "x":"x" "x":"x" ?:"!" "x":"x" "x":"x" "x":"x" ?:"\u{a0}" "x":"x" "x":"x" "x":"x" ?:"“" "x":"x" "x":"x" "x":"x" ?:"\"open" "x":"x"
            1:3 unexpected character `q` in this S
            2:1 unexpected character `g` in this hex
            2:3 unexpected character `g`
            3:1 unexpected character `!`
            4:1 unexpected character U+00A0
            5:1 unexpected character `“` (U+201C)
            5:9 this S is not closed
        "#]],
    );
}

#[test]
fn the_lexer_alone_agrees_with_the_tree() {
    let text = crate::samples::plain(crate::samples::LUA).replace("#!", "--").repeat(3);
    let parse = LUA.parse(&text);
    let is_seen = |token: TokenId| !LUA.grammar.syntax.tokens[token].skip;
    let in_tree = LUA
        .parser
        .tokens(&parse, TextRange::up_to(parse.len()))
        .map(|(token, range)| (token.unwrap(), range));
    let alone: Vec<_> = LUA.parser.lex(&text).collect::<Result<_, _>>().unwrap();
    assert_eq!(alone, in_tree.filter(|&(token, _)| is_seen(token)).collect::<Vec<_>>());
    assert!(LUA.parser.lex("x @ y").map(|token| token.is_ok()).eq([true, false]));
}

/// Were each `a` to look for a `b` anew, this would take 2 * 10^10 steps.
#[test]
fn a_match_that_fails_late_is_not_tried_again_and_again() {
    let language = language("token A = /a/; token B = /a+b/;", "A | B");
    assert_eq!(language.parser.lex(&"a".repeat(200_000)).count(), 200_000);
}

#[test]
fn a_pattern_must_not_match_nothing() {
    check_error("token A = /x*/;", expect!["`A` matches the empty text"]);
}

#[test]
fn a_bad_pattern_is_explained() {
    check_error(
        "token A = /x{2,1}/;",
        expect![
            "`A` has a bad pattern: invalid repetition count range, the start must be <= the end"
        ],
    );
    check_error(
        r#"token A = /x/ until "$1";"#,
        expect!["`A` has a bad pattern: the opening pattern has no group 1"],
    );
}

#[test]
fn an_automaton_that_explodes_is_refused() {
    check_error("token A = /[ab]*a[ab]{30}/;", expect!["more than 262144 bytes of lexer tables"]);
}
