//! The parts of the meaning that need no tree. Those that do are tested through the evaluators.

use tinsel_grammar::{AttributeId, Grammar};
use tinsel_rules::meaning::{Collector, Contribution, CycleTracer};
use tinsel_rules::reads::{Read, reads_of_rules};
use tinsel_rules::{NodeRef, Value, rule_name};

fn grammar(declarations: &str) -> Grammar {
    let text = format!("grammar Test; {declarations}");
    let mut imports = |it: tinsel_grammar::Import<'_>| Ok(it.found(""));
    let loaded = tinsel_grammar::load("test.ag", &text, &mut imports, &Default::default());
    let Some((grammar, _)) = loaded.language else { panic!("{:#?}", loaded.diagnostics) };
    grammar
}

#[test]
fn joining_the_parts_of_a_collection_gives_the_whole() {
    let mut rng = fastrand::Rng::with_seed(1);
    for ty in ["List<Int>", "Set<Int>", "Map<Int, List<Int>>", "Map<Int, Set<Int>>"] {
        let grammar = grammar(&format!(r#"coll all: {ty} on S; S = "x";"#));
        let collector = Collector::new(&grammar, AttributeId(0));
        let contribution = |_| Contribution {
            target: NodeRef(0),
            key: Some(Value::Int(rng.i64(0..12))).filter(|_| collector.is_keyed()),
            value: Value::Int(rng.i64(0..9)),
        };
        let all = Vec::from_iter((0..40).map(contribution));
        for (earlier, later) in (0..=all.len()).map(|middle| all.split_at(middle)) {
            let joined = collector.join(collector.collect(earlier), &collector.collect(later));
            assert_eq!(joined, collector.collect(&all), "{ty}");
        }
        assert_eq!(collector.collect([]), collector.empty());
    }
}

#[test]
fn each_cycle_is_traced_once_without_the_way_to_it() {
    let waits_on = |it: &usize| [Some(1), Some(2), Some(1), Some(0), Some(4), None][*it];
    let mut tracer = CycleTracer::default();
    assert_eq!(tracer.trace(5, waits_on), None);
    assert_eq!(tracer.trace(0, waits_on), Some(vec![1, 2]));
    assert_eq!(tracer.trace(3, waits_on), None);
    assert_eq!(tracer.trace(4, waits_on), Some(vec![4]));
}

#[test]
fn a_read_through_a_childs_node_is_no_reference() {
    let grammar = grammar(
        r#"syn size: Int on A; syn other: Node<A> on A; syn near, far: List<Int> on S;
        S = all:A* { near = all.map(a => a.size); far = all.map(a => a.other.size); };
        A = "x" { size = 1; other = self; };"#,
    );
    let reads = reads_of_rules(&grammar);
    let is_remote = |name: &str| {
        let rule = grammar.rules.keys().find(|it| rule_name(&grammar, *it) == name).unwrap();
        reads[rule].iter().any(|read| matches!(read, Read::Remote(_)))
    };
    assert_eq!((is_remote("near"), is_remote("far")), (false, true));
}
