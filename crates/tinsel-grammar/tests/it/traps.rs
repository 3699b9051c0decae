//! Tokens and precedences that load, but would surprise their author.

use expect_test::expect;

use crate::fixture::{check, grammar, load};

/// The codes of the warnings about these tokens.
fn warnings(tokens: &str) -> Vec<&'static str> {
    let loaded = load(&format!("{tokens}\nS = \"§\";"));
    assert!(loaded.language.is_some(), "{tokens}");
    loaded.diagnostics.iter().map(|it| it.code).collect()
}

#[test]
fn a_pattern_that_wins_no_text_is_hidden() {
    for tokens in [
        r"token ID = /\w+/; token INT = /[0-9]+/;",
        r"token ID = /\w+/; token WORD = /\p{L}\w*/;",
        r"token A = /[a-m]\w*/; token B = /[n-z]\w*/; token C = /[a-z]+/;",
        r#"reserved "a"; token B = /aa+/; token C = /a+/;"#,
        r#"ignore case; reserved "on"; token B = /ON|On/;"#,
        r"skip SPACE = /\s+/; token BREAK = /\r?\n/;",
        r"token A = /#.*/; token B = /\A#!.*/;",
        r#"skip A = "/*" until "*/"; token B = "/*" until "*/";"#,
    ] {
        assert_eq!(warnings(tokens), ["hidden_token"], "{tokens}");
    }
}

#[test]
fn one_text_of_its_own_is_enough() {
    for tokens in [
        r"token INT = /[0-9]+/; token ID = /\w+/;",
        r"token A = /[a-zA-Z]+/; token B = /\p{L}+/;",
        r"token A = /[^\u{10FFFF}]/; token B = /(?s)./;",
        r"token A = /a{1,40}/; token B = /a+/;",
        r"token A = /\A#.*/; token B = /#.*/;",
        r"token A = /[a-z]\b/; token B = /[a-z]/;",
        r#"skip A = "/*" until "*/"; token B = /\/\*/;"#,
    ] {
        assert_eq!(warnings(tokens), [""; 0], "{tokens}");
    }
}

#[test]
fn the_search_gives_up_on_a_pattern_with_very_many_states() {
    assert_eq!(warnings(r"token A = /[ab]+/; token B = /[ab]*a[ab]{12}/;"), [""; 0]);
}

#[test]
fn a_lazy_quantifier_matters_only_if_the_pattern_can_go_on() {
    for pattern in [r#"".*?""#, r"(?s)<!--(.*?)-->", r"(?U)<.+>", r"a{1,3}?", r"[xy]+?"] {
        assert_eq!(warnings(&format!("token A = /{pattern}/;")), ["lazy_quantifier"], "{pattern}");
    }
    for pattern in [r#""[^"]*?""#, r"#.*?\n", r"a\*?", r"[*?]+", r"a{2}?b*"] {
        assert_eq!(warnings(&format!("token A = /{pattern}/;")), [""; 0], "{pattern}");
    }
}

const BASE: &str = r#"
//- base.ag
    left "+"; right "^";
    extend E = E "+" E | E "^" E;"#;

/// The operators, loosest first.
fn ladder(main: &str) -> String {
    let fixture = format!(r#"{main} E = "1" | E "*" E | E "%" E;{BASE}"#);
    let mut tokens = grammar(&fixture).syntax.tokens.raw;
    tokens.retain(|it| it.precedence.is_some());
    tokens.sort_by_key(|it| it.precedence.map(|it| it.level));
    tokens.iter().map(|it| it.name.trim_matches('"')).collect()
}

#[test]
fn a_line_can_be_placed_among_those_of_another_file() {
    assert_eq!(ladder(r#"left "*"; left "%"; import "base.ag";"#), "*%+^");
    assert_eq!(ladder(r#"import "base.ag"; left "*" > "+"; left "%";"#), "+*%^");
    assert_eq!(ladder(r#"import "base.ag"; left "*" > "^"; left "%" > "+";"#), "+%^*");
    assert_eq!(ladder(r#"left "*"; import "base.ag"; left "%" > "^";"#), "*+^%");
}

#[test]
fn a_line_needs_a_place_to_go() {
    check(
        r#"left "*" > "+"; left "+"; E = "1" | E "*" E | E "+" E;"#,
        expect![[r#"
        misplaced «left "*" > "+";»: this line cannot stand here
          hint: it would bind tighter than itself: name a token of a looser line
    "#]],
    );
    check(
        r#"left "*" > "-"; E = "1" | E "*" E;"#,
        expect![[r#"
        unknown_name «"-"»: there is no precedence named `"-"`
          hint: list it in a line such as `left "-";`
    "#]],
    );
    check(
        r#"left "*" > ; E = "1" | E "*" E;"#,
        expect![[r#"
        syntax «;»: expected a token of a looser line, found `;`
          hint: write a token of a looser line here
    "#]],
    );
}

#[test]
fn an_order_that_decides_nothing_is_no_warning() {
    grammar(&format!(
        r#"import "base.ag"; left "*"; token N = /[0-9]+/;
           S = E ";" T; T = N | T "*" T; E = ID;{BASE} token ID = /[a-z]\w*/;"#
    ));
}

#[test]
fn a_pattern_after_an_import_still_wins_ties() {
    let base = "S = ID | HEX;\n//- base.ag\ntoken HEX = /[a-f0-9]+h/;";
    check(
        &format!("import \"base.ag\"; token ID = /[a-z]+/; {base}"),
        expect![[r#"
        warning import_order «/[a-z]+/»: `ID` takes "ah" from `HEX`: a file's declarations come before those of the files that it imports
          «/[a-f0-9]+h/» in base.ag: this loses the tie
          hint: move it above the `import` if that is meant, or else to a file that is imported after that of `HEX`
    "#]],
    );
    grammar(&format!("token ID = /[a-z]+/; import \"base.ag\"; {base}"));
}
