//! Diagnostics as text.

use expect_test::{Expect, expect};

use crate::folder::Folder;

fn stderr(input: &str) -> String {
    Folder::with(&[("a.sum", input)]).run("check sum.ag a.sum").stderr
}

fn check(input: &str, expected: Expect) {
    expected.assert_eq(&stderr(input));
}

#[test]
fn columns_count_characters() {
    check(
        "1 +\r\n\t𐐷 + 0",
        expect![[r#"
        error[name]: 𐐷 is no number
         --> a.sum:2:2
          |
        2 |     𐐷 + 0
          |     ^

        warning[zero]: this adds nothing
         --> a.sum:2:6
          |
        2 |     𐐷 + 0
          |         ^

        1 error, 1 warning
    "#]],
    );
}

#[test]
fn the_end_of_the_text_can_be_pointed_at() {
    check(
        "(1 +",
        expect![[r#"
            error[syntax]: expected a term after `+`
             --> a.sum:1:5
              |
            1 | (1 +
              |     ^
              |
            note: opened here
             --> a.sum:1:1
              |
            1 | (1 +
              | ^

        "#]],
    );
}

#[test]
fn a_range_may_have_several_lines() {
    check(
        "1 + 'a\rb' + 2\r",
        expect![[r#"
        error[name]: 'a
                     b' is no number
         --> a.sum:1:5
          |
        1 |   1 + 'a
          |  _____^
        2 | | b' + 2
          | |__^

    "#]],
    );
}

#[test]
fn a_range_of_many_lines_shows_its_first() {
    let shown = stderr(&format!("1 + 'first{}'", "\nmore".repeat(9)));
    assert!(shown.ends_with("1 | 1 + 'first\n  |     ^^^^^^\n\n"), "{shown}");
}

#[test]
fn a_note_and_a_hint_follow_the_excerpt() {
    let folder = Folder::with(&[(
        "bad.ag",
        "grammar Bad;\nsyn a: Int on Bad;\nBad = \"x\" { a = 1; a = 2; };",
    )]);
    folder.check(
        "check bad.ag",
        expect![[r#"
        -- stderr
        error[duplicate_equation]: `a` has two equations
         --> bad.ag:3:20
          |
        3 | Bad = "x" { a = 1; a = 2; };
          |                    ^
          |
        note: the first
         --> bad.ag:3:13
          |
        3 | Bad = "x" { a = 1; a = 2; };
          |             ^^^^^^
        help: keep one; `if c then a else b` chooses between values

        -- exit 2
    "#]],
    );
}

#[test]
fn a_note_may_point_into_the_grammar() {
    check(
        "99999999999999999999",
        expect![[r#"
        error[evaluation]: `99999999999999999999` does not fit an `Int`, in the rule for `val` of `Term = NUM`
          --> a.sum:1:1
           |
         1 | 99999999999999999999
           | ^^^^^^^^^^^^^^^^^^^^
           |
        note: the rule is here
          --> sum.ag:11:11
           |
        11 |   = NUM { val = int(NUM.text); warn zero: val != 0 else "this adds nothing"; }
           |           ^^^^^^^^^^^^^^^^^^^^

    "#]],
    );
}

#[test]
fn control_characters_are_made_visible() {
    check(
        "'\x1b[2J\x07\u{9b}\u{202e}'",
        expect![[r#"
        error[name]: '␛[2J␇\u009b\u202e' is no number
         --> a.sum:1:1
          |
        1 | '␛[2J␇\u009b\u202e'
          | ^^^^^^^^^^^^^^^^^^^

    "#]],
    );
}

#[test]
fn a_very_long_line_is_cut() {
    let padding = " ".repeat(500_000);
    let shown = stderr(&format!("1{padding}+ '{}'{padding}+ x", "y".repeat(100_000)));
    assert!(shown.contains("a.sum:1:500004") && shown.contains("a.sum:1:1100008"), "{shown}");
    assert!(shown.len() < 3000, "{shown}");
}

#[test]
fn after_a_hundred_diagnostics_each_gets_one_line() {
    let shown = stderr(&["x"; 3000].join("+\n"));
    assert_eq!((shown.matches("-->").count(), shown.matches("error[name]").count()), (100, 3000));
    assert!(
        shown.ends_with("a.sum:3000:1: error[name]: x is no number\n3000 errors, 0 warnings\n")
    );
}
