//! Trees that no document holds: productions that only rules build, and texts that rules parse.

use expect_test::expect;
use tinsel::Language;

use crate::support::{Open, grammar_errors};

const HEADING: &str = r#"
grammar Test;
skip SPACE = /[ \n]+/;
token ID = /[a-z]+/;
token NUM = /[0-9]+/;
token QUOTED = /'[^']*'/;
"#;

fn open(declarations: &str, text: &str) -> Open {
    let open = Open::new(&Language::from_text(&format!("{HEADING}{declarations}")).unwrap(), text);
    open.assert_fresh();
    open
}

fn errors(declarations: &str) -> String {
    grammar_errors(Language::loader(), &format!("{HEADING}{declarations}"))
}

#[test]
fn a_built_production_needs_no_syntax_of_its_own() {
    let declarations = r#"
        syn shown: String on Top, Expr, Wrapper;
        Top = Expr { tree wide: Wrapper = Wrap(inner: Widen(operand: Expr)); shown = wide.shown; };
        Expr
          = NUM                         { shown = NUM.text; }
          | operand:Expr as built Widen { shown = "float({operand.shown})"; }
          | "?" NUM as built Unused     { shown = ""; }
          ;
        Wrapper = inner:Expr as built Wrap { shown = "[{inner.shown}]"; };
    "#;
    assert_eq!(open(declarations, "1").value("shown"), "[float(1)]");
    let message = open(declarations, "? 1").diagnostics();
    assert!(message.starts_with("input:1:1: error[syntax]"), "{message}");
}

#[test]
fn built_is_still_a_name() {
    assert_eq!(open(r#"Top = "a" as Other | "b" as built prefer shift;"#, "b").diagnostics(), "");
}

#[test]
fn no_text_holds_a_symbol_that_is_only_built() {
    let declarations = r#"
        syn n: Bool on Top = Ghost.parse("") == None;
        Top = "a" Ghost?;
        Ghost = NUM as built Number;
    "#;
    expect![[r#"
        g.ag:8:36: error[bad_arguments]: `parse` cannot make a `Ghost`, whose productions are all `built`
        g.ag:9:19: error[bad_item]: no text can hold a `Ghost`, whose productions are all `built`
          hint: give it one that is not
    "#]].assert_eq(&errors(declarations));
}

/// A quoted text is an expression.
const QUOTING: &str = r#"
    syn sum: Int on Top, Expr;
    inh limit: Int;
    left "+";
    Top = items:Expr+ sep ";" { sum = items.sum.sum(); items.limit = 9; };
    Expr
      = NUM { sum = int(NUM.text); warn large: sum <= limit else "{sum} is large"; }
      | left:Expr "+" right:Expr { sum = left.sum + right.sum; }
      | "(" Top ")" { sum = Top.sum; }
      | QUOTED {
          let parsed = Expr.parse(QUOTED.text.slice(1, -1));
          check quoted: parsed != None else "this is no expression";
          tree inner: Expr = parsed?;
          sum = inner.sum.otherwise(0);
        }
      ;
"#;

#[test]
fn a_parsed_text_is_attributed_and_reports_at_the_node_that_parsed_it() {
    let open = open(QUOTING, "1 + ' 20 + (3; 4) '; '1 +'; '1; 2'");
    assert_eq!(open.value("sum"), "28");
    expect![[r#"
        input:1:5: warning[large]: 20 is large
        input:1:22: error[quoted]: this is no expression
        input:1:29: error[quoted]: this is no expression
    "#]]
    .assert_eq(&open.diagnostics());
}

#[test]
fn an_edit_parses_only_the_text_that_it_changed() {
    let mut open = open(QUOTING, &format!("{}'5'", "'1 + 2'; ".repeat(100)));
    open.replace("5", "7");
    assert!(open.cost() < 60, "only the checks near the edit run, of 300");
    assert_eq!(open.value("sum"), "307");
    open.assert_fresh();
}

#[test]
fn a_long_or_deep_text_is_parsed() {
    let long = format!("'({}1)'", "1;".repeat(2000));
    assert_eq!(open(QUOTING, &long).value("sum"), "2001");
    let language = Language::from_text(&format!("{HEADING}{QUOTING}")).unwrap();
    let deep = format!("'{}1'", "1+".repeat(5000));
    assert_eq!(Open::new(&language, &deep).value("sum"), "5001");
}

#[test]
fn under_layout_the_end_of_the_line_is_implied() {
    let declarations = r#"
        layout;
        syn parses: List<Bool> on Top = [
            Word.parse("a") != None, Word.parse("a\nb") != None, Top.parse("a\nb") != None,
            Words.parse("a\nb") != None,
        ];
        Top = Words "."?;
        Words = (Word NEWLINE)+;
        Word = ID;
    "#;
    assert_eq!(open(declarations, "a").value("parses"), "[true, false, true, true]");
}

#[test]
fn the_conflicts_of_a_symbol_that_only_rules_parse_are_reported() {
    let declarations = r#"
        Top = QUOTED { tree format: Format = Format.parse(QUOTED.text)?; };
        Format = ID | Format Format;
    "#;
    expect![[r#"
        g.ag:9:23: error[conflict]: shift/reduce conflict on ID: at `ID ID • ID` the parser can reduce `Format = Format Format`, or go on with `Format = ID`
          g.ag:9:18: the parser could also go on with this
          hint: if later tokens tell the two apart, declare `fork Format;`. If the text is ambiguous, write `prefer shift` after these symbols to take ID as part of the inner construct, or `prefer reduce` to end it here
    "#]].assert_eq(&errors(declarations));
}

#[test]
fn a_function_called_parse_keeps_its_meaning() {
    let declarations = r#"
        fn parse(node: Node<Word>, text: String): String = "own {text}";
        syn shown: String on Top;
        Top = Word { shown = Word.parse("x"); };
        Word = ID;
    "#;
    assert_eq!(open(declarations, "a").value("shown"), "own x");
}
