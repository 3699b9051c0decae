//! What the analysis and the strategies say of grammars whose parser has choices to make.

use expect_test::{Expect, expect};
use tinsel::{Language, Strategy};

use super::{assert_agreement, grammar};

/// Checks the findings about parsing, and which of `ll` and `lr` agree with `demand` on `text`.
fn check(language: &Language, text: &str, fitting: &[Strategy], expected: Expect) {
    let analysis = language.analyze().to_string();
    let findings =
        analysis.lines().filter(|line| line.starts_with("LL(1)") || line.starts_with("LR(1)"));
    expected.assert_eq(&findings.map(|line| format!("{line}\n")).collect::<String>());
    let mut agreeing = assert_agreement(language, text);
    agreeing.retain(|it| matches!(it, Strategy::Ll | Strategy::Lr));
    assert_eq!(agreeing, fitting);
}

#[test]
fn a_fork_is_not_lr() {
    let language = grammar(
        r#"syn v: Int on S; fork A;
        S = A "x" "a" { v = 1; } | B "x" "b" { v = 2; }; A = "n"; B = "n";"#,
    );
    check(
        &language,
        "n x b",
        &[],
        expect![[r#"
        LL(1)                   no: two productions of `S` compete for "n"
        LR(1)                   no: `fork` makes the parser read further ahead at a reduce/reduce conflict after "n", on "x"
        LR(1) with markers      no: as for LR(1)
    "#]],
    );
}

#[test]
fn a_fork_without_a_conflict_changes_nothing() {
    let language = grammar(r#"syn v: Int on S; fork S; S = "a" { v = 1; };"#);
    check(
        &language,
        "a",
        &[Strategy::Ll, Strategy::Lr],
        expect![[r#"
        LL(1)                   yes
        LR(1)                   yes
        LR(1) with markers      yes: it needs no marker
    "#]],
    );
}

#[test]
fn lr_reads_soft_keywords_and_implied_terminators_between_its_markers() {
    let language = grammar(
        r#"token ID = /[a-z]+/; soft "set"; implied END;
        syn v: Int on S, Line, Word; inh weight: Int on Word;
        S = lines:Line* { v = lines.v.sum(); };
        Line = "set" nobreak Word END { Word.weight = 10; v = Word.v; } | ID END { v = 1; };
        Word = ID { v = weight; };"#,
    );
    check(
        &language,
        "set set\nset\na",
        &[Strategy::Lr],
        expect![[r#"
        LL(1)                   no: where "set" is read depends on the LR parser's state
        LR(1)                   yes: only once "set" is told from a name, by reading further ahead
        LR(1) with markers      yes: its markers add no conflict
    "#]],
    );
}

#[test]
fn ll_does_not_pass_over_a_mark() {
    let language = grammar(r#"syn v: Int on S; S = "a" nospace "b" { v = 1; };"#);
    check(
        &language,
        "ab",
        &[Strategy::Lr],
        expect![[r#"
        LL(1)                   no: only the LR parser heeds `nospace`, `nobreak` and `not`
        LR(1)                   yes
        LR(1) with markers      yes: it needs no marker
    "#]],
    );
}
