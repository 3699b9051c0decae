//! Each strategy on one small grammar. The `tinsel` crate compares them on random ones.

use std::sync::Arc;

use tinsel_analysis::may_cycle;
use tinsel_grammar::AttributeId;
use tinsel_once::{Detail, Once, Tables, Tree};
use tinsel_rules::{Attributed, Program, Value};
use tinsel_syntax::Parser;
use tinsel_textbook::{Input, Online, Schedule};

fn load(declarations: &str) -> (Arc<Program>, Arc<Parser>) {
    let text = format!(r"grammar Test; skip SPACE = /\s+/; token N = /[0-9]+/; {declarations}");
    let mut imports = |it: tinsel_grammar::Import<'_>| Ok(it.found(""));
    let loaded = tinsel_grammar::load("test.ag", &text, &mut imports, &Default::default());
    let Some((grammar, parser)) = loaded.language else { panic!("{:#?}", loaded.diagnostics) };
    let (may_cycle, parser) = (may_cycle(&grammar), Arc::new(parser));
    (Arc::new(Program::new(Arc::new(grammar), &may_cycle, Default::default())), parser)
}

/// A chain, an equation for each element, and an optional child.
const WEIGHTED: &str = r#"
syn total: Int on S;
chain before, after: Int on Item;
inh weight: Int on Item;
S = items:Item* (";" bonus:N)? {
  items.before = 100;
  items.weight = index + 1;
  total = items.after + int(bonus.text.or("0"));
};
Item = N { after = before + weight * int(N.text); };"#;
const TOTAL: AttributeId = AttributeId(0);
const CASES: [(&str, i64); 3] = [("", 100), ("5 7 2", 125), ("5; 1000", 1105)];

fn input(text: &str) -> Input<'_> {
    Input { path: "", text, number: 0, externs: &|_, _, _| Err("there are none".to_owned()) }
}

#[test]
fn both_parsers_evaluate_as_they_go() {
    let (program, parser) = load(WEIGHTED);
    for online in [Online::ll(&program).unwrap(), Online::lr(&program, &parser).unwrap()] {
        for (text, total) in CASES {
            let record = online.run(&program, &parser, input(text), None).unwrap();
            assert_eq!(record.value(record.root(), TOTAL, &[]), Value::Int(total), "{text}");
        }
        assert!(online.run(&program, &parser, input("5;"), None).is_none());
    }
}

#[test]
fn a_schedule_computes_each_attribute_before_it_is_asked_for() {
    let (program, parser) = load(WEIGHTED);
    let (grammar, tables) =
        (program.grammar(), Arc::new(Tables::new(program.clone(), Detail::Full)));
    let planned = [Schedule::passes(grammar), Schedule::visits(grammar, 1000)].map(Result::unwrap);
    for schedule in planned.into_iter().chain([Schedule::topological(grammar)]) {
        for (text, total) in CASES {
            let mut tree = Tree::new(tables.clone());
            let root = tree.add(&parser, "", text.to_owned());
            let once = Once::new(&tables, tree);
            schedule.run(&once, root, None);
            let once = once.with_observer(|_| panic!("the schedule left a rule out"));
            assert_eq!(once.value(root, TOTAL, &[]), Value::Int(total), "{text}");
        }
    }
}

#[test]
fn a_grammar_that_needs_the_tree_is_refused() {
    let (program, parser) = load("coll all: List<Int> on S; S = N { contribute 1 to all; };");
    assert_eq!(Online::lr(&program, &parser).unwrap_err().message, "its rules need the tree");
}
