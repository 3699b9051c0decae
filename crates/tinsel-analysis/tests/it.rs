//! The classes of a few small grammars. The `tinsel` crate tries those of the textbooks, and random
//! ones.

use std::sync::Arc;

use tinsel_analysis::{Analysis, Answer, may_cycle, rule_name};
use tinsel_rules::Program;
use tinsel_syntax::Parser;

fn load(declarations: &str) -> (Arc<Program>, Arc<Parser>) {
    let text = format!(r"grammar Test; skip SPACE = /\s+/; token N = /[0-9]+/; {declarations}");
    let mut imports = |it: tinsel_grammar::Import<'_>| Ok(it.found(""));
    let loaded = tinsel_grammar::load("test.ag", &text, &mut imports, &Default::default());
    let Some((grammar, parser)) = loaded.language else { panic!("{:#?}", loaded.diagnostics) };
    let (may_cycle, parser) = (may_cycle(&grammar), Arc::new(parser));
    (Arc::new(Program::new(Arc::new(grammar), &may_cycle, Default::default())), parser)
}

/// The narrowest class of a chain in which each contains the one before.
fn class(declarations: &str) -> &'static str {
    let (program, parser) = load(declarations);
    let found = Analysis::new(&program, &parser, 100_000);
    let chain = [
        ("S", found.s_attributed),
        ("L", found.l_attributed),
        ("passes", found.passes),
        ("partitionable", found.partitionable),
        ("absolutely noncircular", found.absolutely_noncircular),
    ];
    assert!(chain.is_sorted_by_key(|(_, finding)| finding.answer == Answer::Yes));
    let narrowest = chain.iter().find(|(_, finding)| finding.answer == Answer::Yes);
    narrowest.map_or("none", |(name, _)| name)
}

const LEAF: &str = "inh down: Int on A; syn up, size: Int on A; A = N { up = down; size = 1; };";
const CIRCULAR: &str = "S = A { A.down = A.up; };";

#[test]
fn a_grammar_is_in_every_class_from_its_narrowest_on() {
    assert_eq!(class("syn v: Int on S; S = N { v = 1; };"), "S");
    assert_eq!(class(&format!("S = a:A b:A {{ a.down = 0; b.down = a.up; }}; {LEAF}")), "L");
    assert_eq!(class(&format!("S = A {{ A.down = A.size; }}; {LEAF}")), "passes");
    assert_eq!(class(&format!("{CIRCULAR} {LEAF}")), "none");
}

#[test]
fn a_circular_grammar_has_a_witness() {
    let (program, parser) = load(&format!("{CIRCULAR} {LEAF}"));
    let witness = Analysis::new(&program, &parser, 100_000).circular.witness.unwrap();
    assert!(parser.parse(&witness).errors().is_empty(), "{witness}");
}

#[test]
fn only_the_rules_on_a_cycle_may_cycle() {
    let (program, _) = load(&format!("{CIRCULAR} {LEAF}"));
    let grammar = program.grammar();
    let mut names = Vec::from_iter(may_cycle(grammar).into_iter().map(|it| rule_name(grammar, it)));
    names.sort();
    assert_eq!(names, ["A.down", "up"]);
}
