//! What a lean tree leaves out: the rows of twins, and the values that the checks have passed.

use std::cell::Cell;
use std::sync::Arc;

use fastrand::Rng;
use tinsel_once::{Detail, Tables};
use tinsel_rules::{Attributed, Limits};

use super::{Language, MINIPASCAL};

/// The problems of a text, and how often the rule of this name has run to find them.
fn check(language: &Language, text: &str, counted: &str) -> (Vec<String>, usize) {
    let runs = Cell::new(0);
    let (once, roots) = language.open(&[text]);
    let once = once
        .with_observer(|it| runs.update(|n| n + usize::from(language.name(it.rule) == counted)));
    let mut lines =
        Vec::from_iter(once.problems(roots[0]).into_iter().map(|it| language.describe(&once, it)));
    lines.sort();
    (lines, runs.get())
}

fn in_full(language: &Language) -> Language {
    let tables = Arc::new(Tables::new(language.program.clone(), Detail::Full));
    Language { parser: language.parser.clone(), program: language.program.clone(), tables }
}

#[test]
fn twins_run_their_rules_once_and_each_has_its_own_diagnostic() {
    let language = Language::new(
        r#"inh scope: Map<String, Int>;
        File = Block* { Block.scope = {}; };
        Block = "let" ID "in" Use* "." { Use.scope = {ID.text: 1}; };
        Use = ID { let found = scope.get(ID.text); check undefined: found != None else "no"; };"#,
    );
    let text = "let a in a b a b a. let b in a b b.";
    let expected = ["11..12 undefined: no", "15..16 undefined: no", "29..30 undefined: no"];
    assert_eq!(check(&language, text, "found"), (expected.map(String::from).into(), 4));
    assert_eq!(check(&in_full(&language), text, "found").1, 8);
}

#[test]
fn nodes_whose_rules_see_where_they_are_have_no_twins() {
    let language = Language::new(
        r#"inh first: Option<Node<Use>>;
        File = Use* { Use.first = Use.first(); };
        Use = ID {
            let is_first = ID.text == "a" and first == Some(self);
            check later: is_first else "no";
        };"#,
    );
    assert_eq!(check(&language, "a a a", "is_first").0, ["2..3 later: no", "4..5 later: no"]);
}

#[test]
fn a_dropped_value_is_computed_again_at_most_once() {
    let language = Language::new(
        r#"chain before, after: Int on Word;
        File = Word* { Word.before = 0; check total: Word[3000].after == 1 else "x"; };
        Word = ID { after = before + ID.text.len(); check long: after != 8 else "eight"; };"#,
    );
    let (problems, runs) = check(&language, &"ab ".repeat(10_000), "after");
    assert_eq!(problems, ["0..29999 total: x", "9..11 long: eight"]);
    assert!((10_001..=20_000).contains(&runs), "{runs}");
}

#[test]
fn random_programs_have_the_problems_of_a_full_tree() {
    let lean = Language::load(MINIPASCAL, Limits::default());
    for seed in 0..4 {
        let mut rng = Rng::with_seed(seed);
        let mut pick = |all: &[&'static str]| all[rng.usize(..all.len())];
        let names =
            ["a", "b", "ok", "f", "g", "é", "a_long_name", "a_long_noun", "f()", "g()", "1"];
        let mut text = "PROGRAM p; VAR a_long_name : INTEGER;\n".to_owned();
        for _ in 0..120 {
            let [name, local, ty] =
                [&names[..6], &names[..8], &["INTEGER", "BOOLEAN"]].map(&mut pick);
            text += &format!("FUNCTION {name} : {ty}; VAR {local} : {ty}; BEGIN\n");
            for _ in 0..8 {
                let [target, left, right] = [&names[..8], &names, &names].map(&mut pick);
                text += &format!("{target} := {left} {} {right};\n", pick(&["*", "AND", "="]));
            }
            text += if seed % 2 == 0 { "END;\n" } else { pick(&["END;\n", "a := b( ; END;\n"]) };
        }
        text += "BEGIN END.";
        let ((problems, runs), full) =
            (check(&lean, &text, "found"), check(&in_full(&lean), &text, "found"));
        assert!(problems.len() > 500);
        assert_eq!(runs < full.1, seed % 2 == 0, "only a text without syntax errors has twins");
        assert_eq!(problems, full.0);
    }
}
