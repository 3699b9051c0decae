//! Each limit that an embedder can set, from both sides. `cargo xtask limits` goes past the defaults.

use expect_test::{Expect, expect};
use tinsel::{Language, Limits, Source, Strategy};

use crate::support::{Open, grammar_errors};

const TOKENS: &str = r"grammar G; skip SPACE = /\s+/; token N = /[0-9]+/;";

fn limited(set: fn(&mut Limits)) -> tinsel::Loader {
    let mut limits = Limits::default();
    set(&mut limits);
    Language::loader().limits(limits)
}

/// Every evaluator on a tree must pass `near` and stop at `far`, and so must one document that is
/// edited from one to the other and back.
#[track_caller]
fn check(set: fn(&mut Limits), declarations: &str, (near, far): (&str, &str), message: Expect) {
    let language =
        limited(set).file("g.ag", format!("{TOKENS} {declarations}")).load("g.ag").unwrap();
    let limits = |diagnostics: Vec<tinsel::Diagnostic>| {
        Vec::from_iter(diagnostics.into_iter().filter(|it| it.code == "limit").map(|it| it.message))
    };
    let [by_demand, by_once] = [Strategy::Demand, Strategy::Once].map(|strategy| {
        let found = |text| {
            limits(language.evaluate(strategy, [Source::new("input", text)]).unwrap().diagnostics())
        };
        assert_eq!(found(near), [""; 0], "{strategy}");
        found(far).swap_remove(0)
    });
    assert_eq!(by_demand, by_once);
    message.assert_eq(&by_demand);
    let mut open = Open::new(&language, far);
    for (text, is_past) in [(far, true), (near, false)] {
        open.workspace.set_text(open.id, text).unwrap();
        assert_eq!(limits(open.document().diagnostics()).is_empty(), !is_past);
    }
}

const SUM: &str = r#"
    syn val: Int on E;
    left "+";
    E = a:E "+" b:E { val = a.val + b.val; } | "(" E ")" { val = E.val; } | N { val = 1; };"#;

/// A grammar whose root computes an expression of the input's number `n`.
fn computing(ty: &str, expression: &str, functions: &str) -> String {
    format!("syn val: {ty} on S; S = N {{ let n = int(N.text); val = {expression}; }}; {functions}")
}

#[test]
fn input_size() {
    check(
        |it| it.input_size = 3,
        SUM,
        ("1+1", "1+11"),
        expect!["the text has 4 bytes, and the limit is 3"],
    );
}

#[test]
fn nesting() {
    check(
        |it| it.nesting = 5,
        SUM,
        ("(((1)))", "((((1))))"),
        expect!["the text is nested deeper than the limit of 5"],
    );
}

#[test]
fn syntax_errors() {
    let text = |mistakes| "1++1+1+1+1+1+".repeat(mistakes) + "1";
    check(
        |it| it.syntax_errors = 2,
        SUM,
        (&text(2), &text(3)),
        expect!["there are too many syntax errors: the rest of the text is skipped"],
    );
}

#[test]
fn evaluation_depth() {
    let grammar = "
        syn val: Int on S;
        syn down(n: Int): Int on S;
        S = N { down(n) = if n == 0 then 0 else down(n - 1); val = down(int(N.text)); };";
    check(
        |it| it.evaluation_depth = 100,
        grammar,
        ("90", "110"),
        expect![
            "attributes wait on each other more than 100 levels deep, in the rule for `down` of `S = N`"
        ],
    );
}

#[test]
fn extra_occurrences() {
    let grammar = "
        syn val: Int on S;
        syn leaves(n: Int, id: Int): Int on S;
        S = N {
          leaves(n, id) = if n == 0 then 1 else leaves(n - 1, 2 * id) + leaves(n - 1, 2 * id + 1);
          val = leaves(int(N.text), 0);
        };";
    check(
        |it| it.extra_occurrences = 1000,
        grammar,
        ("8", "10"),
        expect![
            "rules ask with ever new arguments, or build ever more trees, in the rule for `leaves` of `S = N`"
        ],
    );
}

#[test]
fn extra_built_nodes() {
    let grammar = r#"
        S = N as Split {
          let half = if N.text == "0" then Done() else Split(N: "{int(N.text) - 1}");
          tree a: S = half;
          tree b: S = half;
        } | "done" as Done;"#;
    check(
        |it| it.extra_occurrences = 1000,
        grammar,
        ("5", "12"),
        expect![
            "rules ask with ever new arguments, or build ever more trees, in the rule for `a` of `S = N`"
        ],
    );
}

#[test]
fn the_defaults_stop_what_has_no_end() {
    let codes = |declarations: &str, text: &str| {
        let language = Language::from_text(&format!("{TOKENS} {declarations}")).unwrap();
        Vec::from_iter(
            Open::new(&language, text).document().diagnostics().into_iter().map(|it| it.code),
        )
    };
    let parentheses = format!("{}1{}", "(".repeat(3_000_000), ")".repeat(3_000_000));
    assert_eq!(codes(SUM, &parentheses), ["limit"]);
    assert_eq!(codes(&computing("Int", "f(n)", "fn f(n: Int): Int = f(n) + 1;"), "1"), ["limit"]);
    let doubling = computing("String", "f(N.text)", "fn f(s: String): String = f(s + s);");
    assert_eq!(codes(&doubling, "1"), ["limit"]);
}

#[test]
fn rule_steps() {
    let twice = "fn twice(n: Int): Int = if n == 0 then 1 else twice(n - 1) + twice(n - 1);";
    check(
        |it| it.rule_steps = 1000,
        &computing("Int", "twice(n)", twice),
        ("8", "9"),
        expect!["it takes more than 1000 steps, in the rule for `val` of `S = N`"],
    );
}

#[test]
fn recursion() {
    let down = "fn down(n: Int): Int = if n == 1 then 0 else 1 + down(n - 1);";
    check(
        |it| it.recursion = 50,
        &computing("Int", "down(n)", down),
        ("50", "51"),
        expect!["calls of `down` nest more than 50 deep, in the rule for `val` of `S = N`"],
    );
}

#[test]
fn value_size() {
    let double =
        "fn double(s: String, n: Int): String = if n == 0 then s else double(s + s, n - 1);";
    let grammar = computing("String", r#"double("x", n)"#, double);
    check(
        |it| it.value_size = 1500,
        &grammar,
        ("10", "11"),
        expect!["a value is larger than 1500 bytes, in the rule for `val` of `S = N`"],
    );
}

#[test]
fn rational_bits() {
    let grammar = computing("Rational", "pow(rational(2), n)", "");
    check(
        |it| it.rational_bits = 1000,
        &grammar,
        ("400", "1100"),
        expect!["a `Rational` has more than 1000 bits, in the rule for `val` of `S = N`"],
    );
}

#[test]
fn built_depth() {
    let grammar = r#"
        syn val: Int on E;
        E = N as Count { let n = int(N.text); forward if n == 0 then Done() else Count(N: "{n - 1}"); }
          | "done" as Done { val = 0; };"#;
    check(
        |it| it.built_depth = 20,
        grammar,
        ("18", "22"),
        expect!["built trees nest more than 20 levels deep, in the rule for `forward` of `E = N`"],
    );
}

#[test]
fn iterations() {
    let grammar = "syn n: Int on S circular from 0; S = N { n = min(n + 1, int(N.text)); };";
    check(
        |it| it.iterations = 50,
        grammar,
        ("45", "55"),
        expect!["`S.n` does not converge: there is no fixed point within 50 changes"],
    );
}

#[test]
fn recovery_effort() {
    let grammar = format!("{TOKENS} {SUM}");
    let repaired = |loader: tinsel::Loader| {
        let open = Open::new(&loader.file("g.ag", &*grammar).load("g.ag").unwrap(), "1+)+1+1");
        (open.document().text(), open.document().diagnostics().len())
    };
    // Past this limit a worse repair is taken, which is no error of its own.
    assert_eq!(repaired(Language::loader()), ("1+)+1+1".to_owned(), 1));
    assert_eq!(repaired(limited(|it| it.recovery_effort = 0)).0, "1+)+1+1");
}

#[test]
fn lexer_size() {
    let grammar = |n| format!("grammar G; token T = /[ab]*a[ab]{{{n}}}/; S = T;");
    let loader = || limited(|it| it.lexer_size = 1 << 16);
    loader().file("g.ag", grammar(3)).load("g.ag").unwrap();
    expect![[r#"
        g.ag:1:22: error[limit]: more than 65536 bytes of lexer tables
          hint: simplify this pattern, the largest; counted repetition costs the most
    "#]]
    .assert_eq(&grammar_errors(loader(), &grammar(16)));
}

#[test]
fn table_size() {
    let grammar = |n| format!("grammar G; S = {};", r#""a" "#.repeat(n));
    let loader = || limited(|it| it.table_size = 200);
    loader().file("g.ag", grammar(5)).load("g.ag").unwrap();
    expect![[r#"
        g.ag:1:12: error[limit]: more than 200 cells of parser tables
          hint: make this part of the grammar smaller
    "#]]
    .assert_eq(&grammar_errors(loader(), &grammar(200)));
}

#[test]
fn import_cycle() {
    let main = r#"grammar G; import "a.ag"; import "b.ag"; S = "s";"#;
    let loader = |b: &str| Language::loader().file("a.ag", r#"import "b.ag";"#).file("b.ag", b);
    loader("").file("g.ag", main).load("g.ag").unwrap();
    expect![[r#"
        b.ag:1:8: error[import_cycle]: these files import each other: a.ag -> b.ag -> a.ag
          hint: remove this import: all files of a grammar see each other's declarations
    "#]]
    .assert_eq(&grammar_errors(loader(r#"import "a.ag";"#), main));
}

#[test]
fn a_deep_tree_and_a_deep_value_are_printed_and_dropped() {
    const DEPTH: usize = 20_000;
    let grammar = r#"
        grammar G;
        enum Nat { Zero, Next(Nat) }
        syn val: Nat on S;
        syn inner: Nat on E;
        S = E { val = E.inner; };
        E = "-" E { inner = Next(E.inner); } | "0" { inner = Zero; };"#;
    let open = Open::new(&Language::from_text(grammar).unwrap(), &("-".repeat(DEPTH) + "0"));
    let tree = open.document().root().decorated().attributes(["val"]);
    for printed in [tree.to_string(), serde_json::to_string(&tree).unwrap()] {
        assert_eq!(
            (printed.matches("Next").count(), printed.matches("\"-\"").count() >= DEPTH),
            (DEPTH, true)
        );
    }
}

#[test]
fn a_long_chain_of_cheap_rules_in_one_production_fits_the_stack() {
    const LEN: usize = 3000;
    let each = |item: &dyn Fn(usize) -> String| String::from_iter((1..=LEN).map(item));
    let attributes = each(&|n| format!("syn a{n}: Bool on S;"));
    for (declarations, keyword) in [("", "let"), (&*attributes, "")] {
        let rules = each(&|n| format!("{keyword} a{n} = not a{};", n - 1));
        let grammar = format!(
            r#"{TOKENS} {declarations}
            S = N {{ let a0 = N.text == "1"; {rules} check odd: a{LEN} else "no"; }};"#
        );
        let mut open = Open::new(&Language::from_text(&grammar).unwrap(), "1");
        assert_eq!(open.document().diagnostics().len(), 0);
        open.replace("1", "2");
        assert_eq!(open.document().diagnostics().len(), 1);
    }
}
