//! Settings, silencing comments, `has_errors` and attributes of other languages.

use expect_test::expect;

use crate::{fixture, print};

#[test]
fn the_new_words_are_still_names_at_the_margin() {
    let text = "S = \"a\"\nsetting\nsilence \"b\";\nsetting = \"c\";\nsilence = \"d\";";
    assert_eq!(fixture::grammar(text).symbols.len(), 3);
}

#[test]
fn a_setting_is_plain_data_with_a_default() {
    fixture::check(
        r#"
        S = "a";
        setting width: Int = 80;
        setting place: Option<Node<S>> = None;
        setting f(n: Int): Int = n;
        setting wrong: Bool = 1;
        silence " ";
        "#,
        expect![[r#"
            bad_type «place»: a setting is plain data
              hint: a project file cannot name a node or a token
            bad_type «f»: a setting has no parameters
              hint: make it a `Map`, or a `fn`
            type_mismatch «1»: expected `Bool`, found `Int`
              hint: compare it with something
            bad_literal «" "»: the text that silences a diagnostic is a few words on one line
        "#]],
    );
}

#[test]
fn only_data_and_tokens_pass_between_languages() {
    fixture::check(
        r#"
        S = "a";
        extern fn names(path: String): Option<Map<String, Token>> from "other.ag";
        extern fn sizes(): List<Int> from "other.ag";
        extern fn top(path: String): Option<Node<S>> from "other.ag";
        extern fn count(): Int from "other.ag";
        const ALL: List<Int> = sizes();
        "#,
        expect![[r#"
            bad_type «top»: a node cannot pass between languages
              hint: pass a `Token`, or plain data
            bad_type «count»: this reads an attribute of one document, or of all
              hint: write `(path: String): Option<T>` for one, or `(): List<T>` for all
            bad_constant «ALL»: `ALL` depends on a document
              hint: a constant is computed once, from literals, functions and other constants
        "#]],
    );
}

#[test]
fn has_errors_makes_each_check_contribute() {
    let text = r#"
        S = "a" { check one: not has_errors(document("b")?) else "x"; warn two: false else "y"; };
    "#;
    expect![[r#"
        S = "a"
          condition = Error one unless not if HasSyntaxErrors(Document("b")?) then true else not IsEmpty(Document("b")?->failed_checks)
          to failed_checks = if not if HasSyntaxErrors(Document("b")?) then true else not IsEmpty(Document("b")?->failed_checks) then {} else "one" into Root  // Implicit
          condition = Warning two unless false
    "#]].assert_eq(&print::rules(&fixture::grammar(text)));
}

#[test]
fn a_grammar_may_have_a_has_errors_of_its_own() {
    let text = r#"fn has_errors(n: Int): Bool = n > 0; S = "a" { check has_errors(1) else "x"; };"#;
    assert!(fixture::grammar(text).attributes.is_empty());
}
