//! A text with one mistake gets one error, where the mistake is, and nothing else that the finished
//! text would not get.

use std::sync::LazyLock;

use expect_test::{Expect, expect};
use tinsel::{Language, Source, Strategy};

use crate::support::{Open, grammar_errors, language};

static LUA: LazyLock<Language> = LazyLock::new(|| language("lua"));
static CHOCOPY: LazyLock<Language> = LazyLock::new(|| language("chocopy"));

fn grammar(declarations: &str) -> Language {
    Language::from_text(&format!(r"grammar G; skip SPACE = /\s+/; {declarations}")).unwrap()
}

/// The diagnostics with their notes and fixes, on which both evaluators must agree.
fn diagnostics(language: &Language, text: &str) -> String {
    let diagnostics = Open::new(language, text).document().diagnostics();
    let once = language.evaluate(Strategy::Once, [Source::new("input", text)]).unwrap();
    assert_eq!(once.diagnostics(), diagnostics);
    let mut shown = String::new();
    for diagnostic in &diagnostics {
        shown += &format!("{}\n", diagnostic.to_string().trim_start_matches("input:"));
        for note in &diagnostic.notes {
            shown += &format!("  line {}: {}\n", note.location.position.line, note.message);
        }
        for fix in diagnostic.fixes.iter().filter(|_| diagnostic.code == "syntax") {
            let mut fixed = text.to_owned();
            fixed.replace_range(fix.edits[0].location.range.clone(), &fix.edits[0].text);
            assert!(!Open::new(language, &fixed).diagnostics().contains("[syntax]"), "{fixed}");
            shown += &format!("  fix: {}\n", fix.message);
        }
    }
    shown
}

fn check(language: &Language, texts: &[&str], expect: Expect) {
    expect.assert_eq(&texts.iter().map(|text| diagnostics(language, text)).collect::<String>());
}

#[test]
fn a_line_that_lacks_its_end_is_reported_there() {
    let texts = [
        "local area = 2 *\n\n-- the rest\n\nlocal side = 3\nreturn area, side\n",
        "local box = {}\nbox.width = box.\nbox.height = 4\nreturn box\n",
        "io.write(tostring(1, 2)\nio.write(3)\n",
        "if\n  print(1)\n  print(2)\nend\n",
    ];
    check(
        &LUA,
        &texts,
        expect![[r#"
            1:17: error[syntax]: expected an expression after `*`
            2:17: error[syntax]: expected a name after `.`
            1:24: error[syntax]: the `(` on line 1 is not closed: expected `)`
              line 1: opened here
              fix: Insert `)`
            1:3: error[syntax]: expected a condition after `if`
        "#]],
    );
}

#[test]
fn a_word_between_definitions_does_not_end_them() {
    let text = "low:int = 0\nmid\nhigh:int = 9\ndef span() -> int:\n    return high - low\nprint(span())\n";
    check(
        &CHOCOPY,
        &[text],
        expect![[r#"
        2:4: error[syntax]: this line is unfinished, or out of place before the next
    "#]],
    );
}

#[test]
fn a_half_typed_closer_is_that_closer() {
    let text = "local base = 1\nlocal api = {}\nfunction api.same(n)\n  return n\nen\nfunction api.base()\n  return base\nend\nreturn api\n";
    check(
        &LUA,
        &[text, &text.replace("\nen\n", "\ne\n")],
        expect![[r#"
        5:1: error[syntax]: expected `end`, found `en`
          fix: Replace `en` with `end`
        5:1: error[syntax]: expected `end`, found `e`
          fix: Replace `e` with `end`
    "#]],
    );
}

#[test]
fn a_closer_too_many_is_found_by_the_margins() {
    let calls = "  print(n, n + 1, n + 2, n + 3, n + 4, n + 5, n + 6, n + 7, n + 8)\n".repeat(6);
    let texts = [
        "local k = 1\nlocal function clamp(n)\n  if n then\n    n = k\n  end end\n  return n\nend\nreturn clamp\n",
        &format!("local function show(n)\n  end\n{calls}  return n\nend\nreturn show\n"),
        &format!(
            "local function show(n)\n  if n then\n    end\n    print(n)\n  end\n{calls}end\nreturn show\n"
        ),
    ];
    check(
        &LUA,
        &texts,
        expect![[r#"
        5:7: error[syntax]: unexpected `end`
          fix: Remove `end`
        2:3: error[syntax]: unexpected `end`
          fix: Remove `end`
        3:5: error[syntax]: unexpected `end`
          fix: Remove `end`
    "#]],
    );
}

#[test]
fn an_unclosed_block_names_its_opener() {
    let text = "for i = 1, 2 do\n  if i then\n    print(i)\n  print(-i)\nend\nprint(0)\n";
    check(
        &LUA,
        &[text, &text.replace('\n', "\r\n")],
        expect![[r#"
            3:13: error[syntax]: the `if` on line 2 is not closed: expected `end`
              line 2: opened here
              fix: Insert `end`
            3:13: error[syntax]: the `if` on line 2 is not closed: expected `end`
              line 2: opened here
              fix: Insert `end`
        "#]],
    );
}

#[test]
fn a_name_in_skipped_text_may_be_used_or_declared_there() {
    let unused = "local spare\nlocal function fail(why)\n  return 'failed: ' .. . why, 1\nend\nreturn fail\n";
    check(
        &LUA,
        &[unused, &unused.replace(". why", "why")],
        expect![[r#"
            1:7: warning[unused]: unused variable `spare`
            3:24: error[syntax]: unexpected `.`: expected an expression
              fix: Remove `.`
            1:7: warning[unused]: unused variable `spare`
        "#]],
    );
    check(
        &CHOCOPY,
        &["size:int = 0\nwidth depth:int = 1\nprint(width + depth + height)\n"],
        expect![[r#"
        2:7: error[syntax]: unexpected `depth`: expected the end of the line or an operator
          fix: Remove `depth`
        3:23: error[not_variable]: there is no variable `height`
    "#]],
    );
}

#[test]
fn what_a_broken_heading_leaves_out_is_unknown() {
    let texts = [
        "def two() int:\n    return 2\n\nprint(two() * 3)\n",
        "def two() => int:\n    return 2\n\nprint(two() * 3)\n",
        "def scale(n:int, \n    return n * by\n\nprint(scale(1, 2) + 3)\n",
        "def scale(n:int\n    return n * by\n\nprint(scale(1, 2) + 3)\nprint(1 + True)\n",
    ];
    check(
        &CHOCOPY,
        &texts,
        expect![[r#"
            1:11: error[syntax]: expected `->` before `int`
              fix: Insert `->`
            1:11: error[syntax]: expected `->`, found `=`
            1:17: error[syntax]: expected a name with its type after `,`
              line 1: opened here
            1:16: error[syntax]: the `(` on line 1 is not closed: expected `)`
              line 1: opened here
              fix: Insert `):`
            5:7: error[operand_type]: `+` does not apply to `int` and `bool`
        "#]],
    );
}

#[test]
fn a_common_mistake_gets_the_authors_message() {
    let texts = ["while n = 0 do end", "print(1 != 2)", "n += 1\n", "if a then elif b then end"];
    check(
        &LUA,
        &texts,
        expect![[r#"
        1:9: error[syntax]: `=` assigns: write `==` to compare
          fix: Replace `=` with `==`
        1:9: error[syntax]: Lua writes `~=` for "not equal"
          fix: Replace `!=` with `~=`
        1:3: error[syntax]: Lua has no `+=`: write `x = x + 1`
        1:11: error[syntax]: expected `elseif`, found `elif`
          fix: Replace `elif` with `elseif`
    "#]],
    );
    check(
        &CHOCOPY,
        &["if True:\n    pass\nelse if False:\n    pass\n"],
        expect![[r#"
        3:1: error[syntax]: expected `elif`, found `else if`
          fix: Replace `else if` with `elif`
    "#]],
    );
}

#[test]
fn half_an_operator_is_suggested_without_the_author() {
    let language =
        grammar(r#"token ID = /\w+/; S = (ID "=" E ";" | "if" E ";")*; E = ID | ID "==" ID;"#);
    check(
        &language,
        &["if a = b;"],
        expect![[r#"
        1:6: error[syntax]: expected `==`, found `=`
          fix: Replace `=` with `==`
    "#]],
    );
}

#[test]
fn symbols_and_labels_are_called_what_the_author_calls_them() {
    check(
        &LUA,
        &["while do end", "local n = 1 +"],
        expect![[r#"
        1:7: error[syntax]: expected a condition, found `do`
        1:7: warning[unused]: unused variable `n`
        1:14: error[syntax]: expected an expression after `+`
    "#]],
    );
    check(
        &CHOCOPY,
        &["while :\n    pass\n", "n: = 1\n", "print(1 +)\n"],
        expect![[r#"
        1:7: error[syntax]: expected a condition, found `:`
        1:4: error[syntax]: expected a type, found `=`
        1:10: error[syntax]: expected an expression, found `)`
    "#]],
    );
}

#[test]
fn without_descriptions_names_become_plain_words() {
    let language = grammar(
        r#"token IDENT = /[a-z]+/; token STR_LIT = /'[^']*'/;
        File = "set" IDENT "=" STR_LIT ";" | "do" IfStmt ";" | "use" Path ";" | "get" IdentName ";";
        IdentName = IDENT | "set";
        IfStmt = "if" | "unless"; Path = IDENT+ sep ".";"#,
    );
    check(
        &language,
        &["set size width;", "set size = width;", "do ;", "use ;", "get ;"],
        expect![[r#"
        1:10: error[syntax]: expected `=`, found `width`
        1:12: error[syntax]: expected a string literal, found `width`
        1:4: error[syntax]: expected an if statement, found `;`
        1:5: error[syntax]: expected a path, found `;`
        1:5: error[syntax]: expected a name, found `;`
    "#]],
    );
}

const SETTINGS: &str = r#"token ID = /[a-z]+/; token STR = /'([a-z]|\\n)*'/;
    File = ("version" "=" STR ";")? Setting*;
    Setting = "set" Word "=" ID ";" { check known: false else "no such setting"; };
    Word = ID | "version";"#;

#[test]
fn no_check_runs_for_a_production_that_was_made_up() {
    check(
        &grammar(SETTINGS),
        &["version = two;", "set a = b;\nc = d;"],
        expect![[r#"
            1:11: error[syntax]: expected a string, found `two`
            1:1: error[known]: no such setting
            2:1: error[syntax]: expected `set` before `c`
              fix: Insert `set`
        "#]],
    );
}

#[test]
fn the_text_of_a_broken_token_is_unknown() {
    let language = grammar(
        r#"token STR = /'([a-z]|\\n)*'/; File = Item*;
        Item = STR ";" { check short: STR.text.len() > 3 else "too short"; };"#,
    );
    check(
        &language,
        &["'a\\qb'; 'c\\qd';\n'e';"],
        expect![[r#"
            1:1: error[syntax]: unexpected character `q` in this string
            1:9: error[syntax]: unexpected character `q` in this string
            2:1: error[short]: too short
        "#]],
    );
}

#[test]
fn an_unknown_name_is_the_only_error_of_its_expression() {
    check(
        &CHOCOPY,
        &["print(count + 1)\n"],
        expect![[r#"
        1:7: error[not_variable]: there is no variable `count`
    "#]],
    );
}

#[test]
fn rules_can_ask_for_syntax_errors() {
    let language = grammar(
        r#"File = Group* "." { warn file: not has_syntax_errors(self) else "in the file"; };
        Group = "(" "x" ")" { warn group: not has_syntax_errors(self) else "in this group"; };"#,
    );
    check(
        &language,
        &["(x) (x).", "(x) (x x).", "(x). x", "? (x)."],
        expect![[r#"
        1:1: warning[file]: in the file
        1:5: warning[group]: in this group
        1:8: error[syntax]: unexpected `x`: expected `)`
          fix: Remove `x`
        1:1: warning[file]: in the file
        1:6: error[syntax]: unexpected `x`
          fix: Remove `x`
        1:1: error[syntax]: unexpected character `?`
        1:3: warning[file]: in the file
    "#]],
    );

    let mut open = Open::new(&language, "(x). ");
    for (old, new, is_broken) in [(". ", ". x", true), (". x", ". ", false), ("x", "", true)] {
        open.replace(old, new);
        assert_eq!(open.diagnostics().contains("in the file"), is_broken, "{new}");
    }
}

#[test]
fn descriptions_and_mistakes_must_name_what_there_is() {
    let grammar = r#"grammar G; S = a:"x" "==";
        describe S, Sum as "a sum"; describe S as "a start"; describe "y", a as "a letter";
        mistake "=" for "!="; mistake "="; mistake " " for "==";"#;
    expect![[r#"
        g.ag:2:21: error[unknown_name]: there is no nonterminal, token or label named `Sum`
          hint: known here: `S`
        g.ag:2:46: error[duplicate_name]: the description of `S` is declared twice
          g.ag:2:18: first here
          hint: rename or remove one of them
        g.ag:2:71: error[unknown_name]: there is no token named `"y"`
          hint: declare it, or import the file that does
        g.ag:3:25: error[unknown_name]: there is no token named `"!="`
          hint: declare it, or import the file that does
        g.ag:3:31: error[bad_item]: nothing is said of this mistake
          hint: add what is meant, as in `for "=="`, or a message after a colon
        g.ag:3:52: error[bad_item]: a mistake cannot be empty, or have blanks at its ends
          hint: quote just the tokens that people write
    "#]]
    .assert_eq(&grammar_errors(Language::loader(), grammar));
}

#[test]
fn recovery_works_with_forks_and_soft_tokens() {
    let (python, javascript) = (language("python"), language("javascript"));
    let functions = "function f() {\n  return 1;\n}\n".repeat(20);
    for (language, text, start) in [
        (
            &python,
            "if True:\n        pass\n        print\n    pass\n",
            "4:5: error[syntax]: this line's",
        ),
        (&python, "print(1) 2\n", "1:10: error[syntax]: expected the end of the line"),
        (&python, "match 1:\n    case:\n        pass\n", "2:9: error[syntax]: expected a pattern"),
        (&python, "for\nprint(1)\nprint(2)\n", "1:4: error[syntax]: expected a variable"),
        (
            &javascript,
            &format!("let a = `x ${{1}} of\n{functions}"),
            "1:16: error[syntax]: this template",
        ),
    ] {
        let shown = diagnostics(language, text);
        assert!(shown.starts_with(start) && shown.matches("error[").count() == 1, "{shown}");
    }
}

#[test]
fn no_keyword_is_made_up_to_suit_the_margins_of_a_file() {
    let shown = diagnostics(&language("protobuf"), "syntax = two;\nmessage Box {}\n");
    assert_eq!(shown, "1:10: error[syntax]: expected a string, found `two`\n");
}
