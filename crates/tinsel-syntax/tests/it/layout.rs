//! The offside rule.

use std::sync::LazyLock;

use expect_test::{Expect, expect};

use crate::support::Language;

static BLOCKS: LazyLock<Language> = LazyLock::new(|| {
    Language::new(
        r#"layout "(" ")"; skip COMMENT = /#.*/; skip JOIN = /\\\n/; token ID = /[a-z]+/;
        Program = Line*;
        Line = Term NEWLINE | Term "=" Term NEWLINE | Term ":" Block;
        Block = NEWLINE INDENT Line+ DEDENT;
        Term = ID | "(" Term* sep "," ")";"#,
    )
});

fn check(text: &str, expect: Expect) {
    let shown = BLOCKS.show(text);
    assert_eq!(BLOCKS.show(&text.replace('\n', "\r\n")), shown);
    assert_eq!(BLOCKS.show(&text.replace('\n', "\r")), shown);
    expect.assert_eq(&shown.replace("NEWLINE", ";").replace("INDENT", "{").replace("DEDENT", "}"));
}

#[test]
fn blocks_follow_the_margins() {
    check(
        "a:\n  b:\n      c\n  d:\n   e\nf\n",
        expect![[r#"
        [[a : [; { [b : [; { [c ;] }]] [d : [; { [e ;] }]] }]] [f ;]]
    "#]],
    );
}

#[test]
fn the_last_line_needs_no_break() {
    check(
        "\u{feff}a:\n  b",
        expect![[r#"
        [a : [; { [b ;] }]]
    "#]],
    );
}

#[test]
fn blank_lines_and_comments_have_no_margin() {
    check(
        "\n  # x\na: # y\n\n      \n# z\n  b\n     # w\n  c\n   ",
        expect![[r#"
        [a : [; { [b ;] [c ;] }]]
    "#]],
    );
}

#[test]
fn a_tab_goes_to_a_multiple_of_eight() {
    check(
        "a:\n\tb\n        c\n   \td\n",
        expect![[r#"
        [a : [; { [b ;] [c ;] [d ;] }]]
    "#]],
    );
}

#[test]
fn brackets_and_backslashes_join_lines() {
    check(
        "a:\n  b = (c,\nd\n      )\n  e = \\\nf\n",
        expect![[r#"
        [a : [; { [b = [( c , d )] ;] [e = f ;] }]]
    "#]],
    );
}

#[test]
fn an_unclosed_bracket_ends_with_its_line() {
    check(
        "a:\n  b = (c,\n  d = e\n  f:\n    g\nh = (i\nj\n",
        expect![[r#"
            [[a : [; { [b = [( c , <Term> <Term> <)>] ;] [d = e ;] [f : [; { [g ;] }]] }]] [h = [( i <Term> <)>] ;] [j ;]]
            2:10 expected a term after `,`
            6:7 the `(` on line 6 is not closed: expected `)`
        "#]],
    );
}

#[test]
fn a_dedent_to_no_open_level_is_one_error() {
    check(
        "a:\n    b\n  c\n    d\ne\n",
        expect![[r#"
        [[a : [; { [b ;] [c ;] [d ;] }]] [e ;]]
        3:3 this line's indentation matches no enclosing block
    "#]],
    );
    check(
        "a:\n    b\n  c\n  d\ne\n",
        expect![[r#"
        [[a : [; { [b ;] [c ;] [d ;] }]] [e ;]]
        3:3 this line's indentation matches no enclosing block
    "#]],
    );
}

#[test]
fn an_indent_that_nothing_asks_for_is_one_error() {
    check(
        "a:\n  b\n    c\n    d\n  e\nf\n",
        expect![[r#"
            [[a : [; { [b <:> [; { [c ;] [d ;] }]] [e ;] }]] [f ;]]
            2:4 expected `:` after `b`
        "#]],
    );
}

#[test]
fn a_header_without_a_block_keeps_the_next_line() {
    check(
        "a:\n  b:\n  c\nd\n",
        expect![[r#"
            [[a : [; { [b : [; <{> <Line> <}>]] [c ;] }]] [d ;]]
            2:5 expected an indented line after `:`
        "#]],
    );
}

#[test]
fn a_span_holds_no_line_break_or_comment_at_its_ends() {
    let text = "\n# x\na: # y\n  b # z\n\n";
    let parse = BLOCKS.parse(text);
    let (offset, root) = BLOCKS.parser.root(&parse);
    assert_eq!(&text[BLOCKS.parser.span(root) + offset], "a: # y\n  b");
}
