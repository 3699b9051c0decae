//! Each construct of the notation that an evaluator has to carry out.

use expect_test::expect;
use tinsel_rules::Limits;

use super::{Language, MINIPASCAL, check};

#[test]
fn minipascal_gives_one_message_for_each_mistake() {
    let language = Language::load(MINIPASCAL, Limits::default());
    let valid = include_str!("../../../../../test-data/languages/minipascal/tests/valid.pas");
    let errors = include_str!("../../../../../test-data/languages/minipascal/tests/errors.pas");
    assert_eq!(language.run(&[valid]), "");
    expect![[r#"
        102..106 undeclared: `late` is not declared
        110..113 missing_return: a function must end with `RETURN`
        158..159 type: expected Boolean, found Integer
        179..183 type: expected Integer, found Boolean
        193..194 type: expected Boolean, found Integer
        200..202 type: expected Integer, found Boolean
        209..211 type: expected Integer, found Boolean
        216..221 kind: `early` is not a variable
        225..226 kind: `n` is not a function
        231..235 kind: `late` is not a variable
        239..246 undeclared: `missing` is not declared
        250..256 undeclared: `absent` is not declared
        264..270 main_return: the main body cannot return
        33..34 duplicate: `n` is declared twice"#]]
    .assert_eq(&language.run(&[errors]));
}

#[test]
fn children_come_in_the_shape_of_their_cardinality() {
    check(
        r#"
        syn val: (List<Int>, Option<Int>, List<String>, Option<String>) on S;
        syn n: Int on X; inh base: Int on X;
        S = xs:X* sep "," (";" last:X)? ":" names:ID* mark:"!"? {
          xs.base = 100 * index; last.base = xs.len();
          val = (xs.n, last.n, names.text, mark.text);
          for name in names { check name.text != "b" else "found" at name; }
        };
        X = N { n = base + int(N.text); };"#,
        "1, 2, 3, 4, 5, 6, 7, 8, 9; 10 : a b",
        expect![[r#"
            ([1, 102, 203, 304, 405, 506, 607, 708, 809], Some(19), ["a", "b"], None)
            34..35 check: found"#]],
    );
}

const CHAIN: &str = r#"
    syn val: List<String> on S;
    chain before, after: List<String> on A, B;
    S = "(" (as:A ";" | bs:B ";")* ")" { as.before = ["start"]; val = bs.after; };
    A = "a" ID { after = before.push(ID.text); };
    B = "b" N { after = before.push(N.text); };"#;

#[test]
fn a_chain_runs_through_all_the_children_of_a_repetition() {
    check(CHAIN, "(a x; b 1; a y;)", expect![[r#"["start", "x", "1", "y"]"#]]);
    check(CHAIN, "()", expect![[r#"["start"]"#]]);
}

#[test]
fn a_chain_passes_over_an_element_that_did_not_parse() {
    check(
        r#"
        syn val: Int on S;
        chain before, after: Int on A;
        S = items:A* { items.before = 0; val = items.after; };
        A = "add" N ";" { after = before + int(N.text); };"#,
        "add 1; add; add 2;",
        expect!["3"],
    );
}

#[test]
fn references_parameters_and_collections_resolve_names() {
    check(
        r#"
        syn val: List<List<Node<Use>>> on S;
        syn name: String on Decl;
        inh lookup(name: String): Option<Node<Decl>>;
        coll uses: List<Node<Use>> on Decl;
        S = uses:Use* decls:Decl* {
          uses.lookup(name) = decls.find(decl => decl.name == name);
          val = decls.uses;
        };
        Decl = "let" ID { name = ID.text; };
        Use = ID ("(" inner:Use ")")? { contribute self to lookup(ID.text)?.uses; };"#,
        "x(x) q y x let x let y let z",
        expect!["[[@0..4, @2..3, @9..10], [@7..8], []]"],
    );
}

#[test]
fn a_collection_within_a_node_hears_only_from_inside_it() {
    check(
        r#"
        syn val: List<Set<String>> on S;
        inh first: Node<Group>;
        coll names: Set<String> on Group within Group;
        S = groups:Group+ { groups.first = groups[0]; val = groups.names; };
        Group = "(" Name* ")";
        Name = ID { contribute ID.text to first.names; };"#,
        "(b a b) (c)",
        expect![[r#"[{"a", "b"}, {}]"#]],
    );
}

#[test]
fn a_collection_within_several_productions_takes_the_nearest() {
    check(
        r#"
        syn val: Set<String> on S;
        syn dot: Node<Item> on Item;
        coll names: Set<String> on Item within Round, Square;
        S = Item { val = Item.dot.names; };
        Item = "(" ID Item ")" as Round | "[" ID Item "]" as Square | "<" ID Item ">" as Angle
          | "." { dot = self; };
        extend Round, Square, Angle { dot = Item.dot; contribute ID.text to dot.names; }"#,
        "(a [b <c .>])",
        expect![[r#"{"b", "c"}"#]],
    );
}

#[test]
fn a_cycle_is_reported_and_the_rest_keeps_its_values() {
    check(
        r#"
        syn val: Int on S; syn up, spare: Int on X; inh down: Int on X;
        S = X { X.down = X.up; val = X.spare; check X.up > 0 else "silent"; };
        X = N { up = down; spare = 7; };"#,
        "1",
        expect![[r#"
            7
            cycle down@0..1 up@0..1"#]],
    );
}

#[test]
fn a_lets_failure_is_reported_where_it_is_read() {
    check(
        r#"
        syn val: Int on S;
        S = N { let n = int(N.text); let bad = 1 / n; let unread = 2 / n; val = bad; };"#,
        "0",
        expect![[r#"
            unknown
            bad@0..1 evaluation: division by zero"#]],
    );
}

#[test]
fn an_equation_for_no_element_cannot_fail() {
    let grammar = r#"inh n: Int on X; S = N xs:X* { xs.n = 1 / int(N.text); }; X = ID;"#;
    check(grammar, "0", expect![]);
    check(grammar, "0 a b", expect!["n@0..5 evaluation: division by zero"]);
}

const GRAPH: &str = r#"
    syn val: List<Set<String>> on S;
    syn name: String on V;
    syn reach: Set<String> on V circular from {};
    syn beyond: Set<String> on V;
    inh all: List<Node<V>>;
    S = vs:V* { vs.all = vs; val = vs.beyond; };
    V = from:ID ">" to:ID* ";" {
      name = from.text;
      beyond = all.filter(v => to.text.contains(v.name)).reach.union();
      reach = beyond.insert(name);
    };"#;

#[test]
fn a_circular_attribute_is_the_least_fixed_point() {
    check(
        GRAPH,
        "a > b; b > c a; c > d; d > c; e >;",
        expect![[r#"[{"a", "b", "c", "d"}, {"a", "b", "c", "d"}, {"c", "d"}, {"c", "d"}, {}]"#]],
    );
}

#[test]
fn an_iteration_that_does_not_converge_is_reported() {
    let grammar = "syn val: Int on S circular from 0; S = N { val = val + int(N.text); };";
    check(grammar, "0", expect!["0"]);
    check(
        grammar,
        "1",
        expect![[r#"
        unknown
        val@0..1 diverges"#]],
    );
}

const SUGAR: &str = r#"
    syn val: Int on E; inh scale: Int on E = 1;
    E = N as Num { val = scale * int(N.text); check N.text != "13" else "unlucky" at N; }
      | "(" left:E "+" right:E ")" as Add { val = left.val + right.val; }
      | "twice" inner:E as Twice { forward Add(left: inner, right: inner); }
      | "drop" inner:E as Drop { forward Num(N: "13"); }
      | "tens" inner:E as Tens { tree copy: E = inner; copy.scale = 10; val = copy.val + inner.val; }
      | "loop" as Loop { forward Loop(); }
      | "fork" as Fork { forward Add(left: Fork(), right: Fork()); };"#;

#[test]
fn built_trees_are_attributed_and_point_at_their_origin() {
    check(
        SUGAR,
        "(twice twice 13 + tens 2)",
        expect![[r#"
        74
        13..15 check: unlucky"#]],
    );
    check(
        SUGAR,
        "(1 + drop 13)",
        expect![[r#"
        14
        5..12 check: unlucky"#]],
    );
}

#[test]
fn building_without_end_meets_a_limit() {
    check(
        SUGAR,
        "loop",
        expect![[r#"
        unknown
        tree@0..4 limit: built trees nest more than 10000 levels deep"#]],
    );
    let language = Language::with_limits(SUGAR, Limits { depth: 100, ..Limits::default() });
    let (once, roots) = language.open(&["fork"]);
    assert_eq!(language.value(&once, roots[0]).as_deref(), Some("unknown"));
}

#[test]
fn arguments_without_end_meet_a_limit() {
    let grammar = "syn val: Bool on S; syn f(xs: List<Int>): Bool on S; S = N { f(xs) = f(xs.push(1)); val = f([]); };";
    let language = Language::with_limits(grammar, Limits { depth: 2_000, ..Limits::default() });
    expect![[r#"
        unknown
        f@0..1 limit: attributes wait on each other more than 2000 levels deep"#]]
    .assert_eq(&language.run(&["1"]));
}

#[test]
fn documents_read_and_contribute_to_each_other() {
    let language = Language::new(
        r#"
        syn val: (List<String>, Int) on S;
        coll users: List<String> on S;
        S = uses:N* {
          for use in uses {
            check document(use.text) != None else "no such document" at use;
            contribute path(self) to document("./{use.text}")?.users;
          }
          val = (users, documents().len());
        };"#,
    );
    expect![[r#"
        ([], 3)
        (["0"], 3)
        2..3 check: no such document
        (["0", "1"], 3)"#]]
    .assert_eq(&language.run(&["2 1", "2 7", ""]));
}
