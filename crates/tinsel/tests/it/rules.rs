//! What rules mean where that is easy to get wrong.

use expect_test::expect;
use tinsel::Language;

use crate::support::{Open, language};

fn value(ty: &str, expression: &str) -> String {
    let grammar = format!(
        r#"grammar G; syn v: {ty} on G; G = "x" {{ let n = 1; v = {expression}; }};
        fn same(r: Rational): Rational = r;"#
    );
    Open::new(&Language::from_text(&grammar).unwrap(), "x").value("v")
}

#[test]
fn a_wanted_type_reaches_the_receiver_of_a_call() {
    for call in
        ["[n].map(x => x / 2).sum()", "(n / 2).otherwise(0)", "Some(n / 2).or(0)", "(n / 2).same()"]
    {
        assert_eq!(value("Rational", call), "0.5", "{call}");
    }
}

#[test]
fn a_large_power_keeps_its_sign() {
    assert_eq!(value("Bool", "pow(float(-n), 9007199254740993) < 0"), "true");
}

#[test]
fn a_check_does_not_speak_of_a_part_that_is_missing() {
    let mut open = Open::new(&language("lua"), "do goto a end");
    expect![[r#"
        input:1:9: error[missing_label]: no label `a` is in sight
    "#]]
    .assert_eq(&open.diagnostics());
    open.replace(" a ", " ");
    expect![[r#"
        input:1:9: error[syntax]: expected a name before `end`
    "#]]
    .assert_eq(&open.diagnostics());
    open.assert_fresh();
}

#[test]
fn without_a_syntax_error_half_a_message_is_still_reported() {
    let grammar = r#"grammar G; G = "x" { check false else "got {[1].get(5)?}"; };"#;
    let open = Open::new(&Language::from_text(grammar).unwrap(), "x");
    assert_eq!(open.diagnostics(), "input:1:1: error[check]: got unknown\n");
}
