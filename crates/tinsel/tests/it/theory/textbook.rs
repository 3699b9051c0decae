//! The right answers and the classes of the grammars in `test-data/textbook`.

use expect_test::{Expect, expect, expect_file};
use tinsel::{Class, Strategy, Table};

use super::{assert_agreement, evaluate, textbook};

/// Checks a root attribute by every strategy that fits, and the tree against its snapshot.
fn check(name: &str, attribute: &str, answers: &[(&str, &str)]) {
    let language = textbook(name);
    let mut trees = String::new();
    for &(text, answer) in answers {
        assert_agreement(&language, text);
        let evaluation = evaluate(&language, Strategy::Demand, text).unwrap();
        let root = evaluation.documents()[0].root();
        assert_eq!(root.value(attribute).unwrap().to_string(), answer, "{text}");
        trees += &format!("--- {text}\n{}", root.decorated());
        trees.extend(evaluation.diagnostics().iter().map(|it| format!("{it}\n")));
    }
    expect_file![format!("trees/{name}.txt")].assert_eq(&trees);
}

fn check_diagnostics(name: &str, text: &str, expected: Expect) {
    let language = textbook(name);
    assert_agreement(&language, text);
    let diagnostics = evaluate(&language, Strategy::Demand, text).unwrap().diagnostics();
    expected.assert_eq(&diagnostics.iter().map(|it| format!("{it}\n")).collect::<String>());
}

#[test]
fn calculators_multiply_first() {
    for name in ["calculator", "calculator_ambiguous"] {
        check(name, "val", &[("3*5+4", "19"), ("3*(4+5)", "27"), ("9-5-2", "2")]);
    }
}

#[test]
fn the_rest_of_a_product_inherits_the_product_so_far() {
    check("product_ll", "val", &[("3*5", "15")]);
}

#[test]
fn digits_make_a_decimal_number() {
    check("decimal", "val", &[("345", "345")]);
}

#[test]
fn digits_inherit_their_base_from_the_right() {
    check("based", "val", &[("345o", "229"), ("345d", "345")]);
    check_diagnostics(
        "based",
        "189o",
        expect![[r#"
        input:1:2: error[bad_digit]: 8 is not a digit in base 8
        input:1:3: error[bad_digit]: 9 is not a digit in base 8
    "#]],
    );
}

#[test]
fn binary_numbers_have_fractions_and_signs() {
    check("binary_synthesized", "val", &[("1101.01", "13.25")]);
    check("binary", "val", &[("10.1", "2.5"), ("1101.01", "13.25")]);
    check("signed_binary", "val", &[("-101", "-5"), ("+101", "5")]);
}

#[test]
fn one_real_makes_every_division_real() {
    check("division", "val", &[("5/2/2", "1"), ("5/2/2.0", "1.25")]);
}

#[test]
fn syntax_trees_lean_left() {
    check("ast", "node", &[("a-4+c", r#"Node("+", Node("-", Leaf("a"), Leaf("4")), Leaf("c"))"#)]);
    check(
        "ast_ll",
        "node",
        &[("a*b*c", r#"Node("*", Node("*", Leaf("a"), Leaf("b")), Leaf("c"))"#)],
    );
}

#[test]
fn names_inherit_their_type() {
    check("declarations", "types", &[("float x, y, z", r#"{"x": Float, "y": Float, "z": Float}"#)]);
}

#[test]
fn the_first_dimension_is_the_outermost() {
    check("array_type", "type", &[("int[2][3]", "Array(2, Array(3, Integer))")]);
}

#[test]
fn a_subscript_shrinks_and_drops() {
    check("typesetting", "dp", &[("E sub 1", "3.9"), ("a b sub i sub j (c)", "5.23")]);
    let evaluation = evaluate(&textbook("typesetting"), Strategy::Visits, "E sub 1").unwrap();
    assert_eq!(evaluation.documents()[0].root().value("ht").unwrap().to_string(), "10");
}

#[test]
fn an_int_widens_and_a_float_does_not_narrow() {
    check(
        "coercion",
        "operation",
        &[("x := y + i", "FloatAddition"), ("x := i + j", "IntAddition")],
    );
    check_diagnostics(
        "coercion",
        "i := x + j",
        expect![[r#"
        input:1:6: error[narrowing]: a float does not narrow to an int
    "#]],
    );
}

#[test]
fn nested_loops_share_no_label() {
    let single = "label L1\nif a goto L2\ngoto L0\nlabel L2\nx = y\ngoto L1\nlabel L0";
    let nested = "label L1\nif a goto L2\ngoto L0\nlabel L2\n\
                  label L3\nif b goto L4\ngoto L1\nlabel L4\nx = y\ngoto L3\nlabel L0";
    check(
        "while_code",
        "code",
        &[("while (a) x = y;", single), ("while (a) while (b) x = y;", nested)],
    );
}

#[test]
fn each_value_gets_a_new_register() {
    let first = "load r1, b\nload r2, c\nadd r3, r1, r2\nstore a, r3\n";
    let both = format!("{first}load r4, a\nstore d, r4\n");
    check("register_code", "code", &[("a := b + c", first), ("a := b + c; d := a;", &both)]);
}

#[test]
fn the_place_of_an_action_decides_the_output() {
    check("postfix", "output", &[("9-5+2", "95-2+")]);
    let text = textbook("postfix").sources()[0].text().to_owned();
    let last = text.replace("{ emit op.text; } Rest", "Rest { emit op.text; }");
    let evaluation = evaluate(&tinsel::Language::from_text(&last).unwrap(), Strategy::Ll, "9-5+2");
    assert_eq!(evaluation.unwrap().documents()[0].root().get::<String>("output").unwrap(), "952+-");
}

#[test]
fn markers_find_a_value_at_any_depth() {
    check("markers", "val", &[("a 1 2", "3"), ("b 10 , 2", "12")]);
    check("markers_conflict", "count", &[("aaa", "3")]);
}

#[test]
fn misplaced_actions_still_evaluate() {
    check("misplaced", "output", &[("a a", "12")]);
}

#[test]
fn a_cycle_is_reported() {
    check_diagnostics(
        "circular",
        "b",
        expect![[r#"
        input:1:1: error[cycle]: `A.s` depends on itself: A.s at 1:1 -> B.s at 1:1 -> B.i at 1:1 -> A.s
    "#]],
    );
}

#[test]
fn a_list_and_a_name_are_visited_twice() {
    for (name, symbol) in [("binary", "List"), ("coercion", "Name")] {
        let analysis = textbook(name).analyze();
        let row = analysis.table(Table::Partitions).iter().find(|row| row.subject == symbol);
        assert_eq!(row.unwrap().entries.len(), 2);
    }
}

#[test]
fn mini_pascal_runs_under_every_strategy() {
    let valid = "PROGRAM p; VAR größe : INTEGER; ok : BOOLEAN;
        FUNCTION f : INTEGER; VAR ok : INTEGER; BEGIN ok := f() * größe; RETURN ok END;
        BEGIN ok := (f() = 2) AND TRUE; END.";
    assert_eq!(assert_agreement(&textbook("minipascal_ll"), valid), Strategy::ALL);
    check_diagnostics("minipascal_ll", valid, expect![""]);
    let wrong = "PROGRAM p; VAR a : INTEGER; a : BOOLEAN;
FUNCTION f : INTEGER; VAR BEGIN a := g(); END;
FUNCTION g : BOOLEAN; VAR BEGIN f := a(); a := f * TRUE; RETURN 1 END;
BEGIN a := x * 2 = FALSE; RETURN a END.";
    let natural =
        concat!(env!("CARGO_MANIFEST_DIR"), "/../../test-data/languages/minipascal/minipascal.ag");
    let [natural, ll] = [tinsel::Language::from_path(natural).unwrap(), textbook("minipascal_ll")]
        .map(|it| {
            let diagnostics = evaluate(&it, Strategy::Visits, wrong).unwrap().diagnostics();
            diagnostics.iter().map(ToString::to_string).collect::<std::collections::BTreeSet<_>>()
        });
    assert_eq!(natural, ll);
    check_diagnostics(
        "minipascal_ll",
        wrong,
        expect![[r#"
        input:1:29: error[duplicate]: `a` is declared twice
        input:2:38: error[undeclared]: `g` is not declared
        input:2:43: error[missing_return]: a function must end with `RETURN`
        input:3:33: error[kind]: `f` is not a variable
        input:3:38: error[kind]: `a` is not a function
        input:3:48: error[kind]: `f` is not a variable
        input:3:52: error[type]: expected Integer, found Boolean
        input:3:65: error[type]: expected Boolean, found Integer
        input:4:12: error[undeclared]: `x` is not declared
        input:4:12: error[type]: expected Integer, found Boolean
        input:4:20: error[type]: expected Integer, found Boolean
        input:4:27: error[main_return]: the main body cannot return
    "#]],
    );
    check_diagnostics(
        "minipascal_ll",
        "PROGRAM p; VAR BEGIN x := (1; y := 2; END.",
        expect![[r#"
            input:1:22: error[undeclared]: `x` is not declared
            input:1:29: error[syntax]: the `(` on line 1 is not closed: expected `)` before `;`
            input:1:31: error[undeclared]: `y` is not declared
        "#]],
    );
}

#[test]
fn each_grammar_has_its_classes() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../test-data/textbook");
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let grammars = paths.filter(|path| path.extension().is_some_and(|it| it == "ag"));
    let mut names: Vec<_> =
        grammars.map(|it| it.file_stem().unwrap().display().to_string()).collect();
    names.sort();
    let line = |name: &String| {
        let analysis = textbook(name).analyze();
        let shown = [
            Class::Circular,
            Class::SAttributed,
            Class::LAttributed,
            Class::Ordered,
            Class::Ll1,
            Class::Lr1WithMarkers,
        ];
        let classes = shown.iter().filter(|&&it| analysis.finding(it).answer.unwrap());
        let passes = analysis.table(Table::Passes).len();
        format!("{name:21}{passes} {:?}\n", classes.collect::<Vec<_>>())
    };
    expect![[r#"
        array_type           1 [LAttributed, Ordered, Ll1, Lr1WithMarkers]
        ast                  1 [SAttributed, LAttributed, Ordered, Lr1WithMarkers]
        ast_ll               1 [LAttributed, Ordered, Ll1, Lr1WithMarkers]
        based                2 [Ordered]
        binary               2 [Ordered]
        binary_synthesized   1 [SAttributed, LAttributed, Ordered, Lr1WithMarkers]
        calculator           1 [SAttributed, LAttributed, Ordered, Lr1WithMarkers]
        calculator_ambiguous 1 [SAttributed, LAttributed, Ordered, Lr1WithMarkers]
        circular             0 [Circular, Ll1]
        coercion             2 [Ordered, Ll1]
        decimal              1 [SAttributed, LAttributed, Ordered, Lr1WithMarkers]
        declarations         1 [LAttributed, Ordered, Lr1WithMarkers]
        division             2 [Ordered]
        markers              1 [LAttributed, Ordered, Ll1, Lr1WithMarkers]
        markers_conflict     1 [LAttributed, Ordered]
        minipascal_ll        1 [LAttributed, Ordered, Ll1, Lr1WithMarkers]
        misplaced            1 [LAttributed, Ordered, Ll1, Lr1WithMarkers]
        postfix              1 [SAttributed, LAttributed, Ordered, Ll1, Lr1WithMarkers]
        product_ll           1 [LAttributed, Ordered, Ll1, Lr1WithMarkers]
        register_code        1 [LAttributed, Ordered, Lr1WithMarkers]
        signed_binary        1 [LAttributed, Ordered]
        typesetting          1 [LAttributed, Ordered, Lr1WithMarkers]
        while_code           1 [LAttributed, Ordered, Ll1, Lr1WithMarkers]
    "#]]
    .assert_eq(&names.iter().map(line).collect::<String>());
}
