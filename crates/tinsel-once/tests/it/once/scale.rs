//! Deep and long inputs, on a test thread's stack of 2 MB, with the number of rules that run.

use std::cell::Cell;

use tinsel_rules::{Attributed, Problem};

use super::Language;

/// The root's `val` and the problems. No more than `runs` rules may run.
#[track_caller]
fn evaluate(declarations: &str, text: &str, runs: usize) -> (String, Vec<Problem>) {
    let (language, count) = (Language::new(declarations), Cell::new(0));
    let (once, roots) = language.open(&[text]);
    let once = once.with_observer(|_| count.set(count.get() + 1));
    let result = (language.value(&once, roots[0]).unwrap(), once.problems(roots[0]));
    assert!(count.get() <= runs, "{} rules ran", count.get());
    result
}

#[test]
fn a_sum_of_100_000_terms_that_each_read_from_the_root() {
    let grammar = r#"
        syn val: Int on E; inh unit: Int on E = 2;
        E = left:E "+" N { val = left.val + unit; } | N { val = unit; };"#;
    let text = vec!["1"; 100_000].join("+");
    assert_eq!(evaluate(grammar, &text, 100_001), ("200000".to_owned(), vec![]));
}

#[test]
fn a_chain_through_100_000_elements_asked_from_its_end() {
    let grammar = r#"
        syn val: Int on S; chain before, after: Int on X;
        S = xs:X* { xs.before = 0; val = xs.after; };
        X = N { after = before + 1; } | ID;"#;
    assert_eq!(evaluate(grammar, &"1 a ".repeat(50_000), 50_001), ("50000".to_owned(), vec![]));
}

#[test]
fn a_cycle_through_10_000_elements_is_reported_once() {
    let grammar = r#"
        syn val: Int on S; chain before, after: Int on X;
        S = xs:X* { xs.before = xs.after; val = xs.after; };
        X = N { after = before + 1; };"#;
    let (value, problems) = evaluate(grammar, &"1 ".repeat(10_000), 0);
    let [Problem::Cycle(cycle)] = &problems[..] else { panic!("{} problems", problems.len()) };
    assert_eq!((&*value, cycle.len()), ("unknown", 10_001));
}

const LIVENESS: &str = r#"
    syn val: Int on S;
    syn live: Set<String> on Stmt circular from {};
    inh out: Set<String> on Stmt;
    S = Stmt { Stmt.out = {}; val = Stmt.live.len(); };
    Stmt
      = "." { live = out; }
      | N rest:Stmt { live = rest.live.insert(N.text); }
      | "(" body:Stmt ")" rest:Stmt { body.out = live; live = body.live + rest.live; };"#;

#[test]
fn liveness_in_1_000_consecutive_loops() {
    let text: String = (0..1000).map(|index| format!("({index} .)")).collect();
    assert_eq!(evaluate(LIVENESS, &(text + "."), 30_000), ("1000".to_owned(), vec![]));
}

#[test]
fn liveness_in_1_000_nested_loops() {
    let text: String = (0..1000).map(|index| format!("({} ", index % 5)).collect();
    assert_eq!(
        evaluate(LIVENESS, &format!("{text} . {}", ").".repeat(1000)), 60_000),
        ("5".to_owned(), vec![])
    );
}
