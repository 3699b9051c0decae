//! Collections that are keyed by name, and read by key.

use expect_test::expect;
use tinsel::Language;

use crate::support::{Open, grammar_errors};

const BLOCKS: &str = r#"
grammar Blocks;
skip SPACE = /\s+/;
token ID = /[a-z][a-z0-9]*/;

coll declared: Map<String, List<Node<Item>>> on Block within Block;
coll used: Map<String, Set<Bool>> on Program;
inh block: Node<Block>;
inh lookup(name: String): Option<Node<Item>>;
syn counts: List<(String, Int)> on Program;

Program = Block {
  Block.lookup(name) = None;
  counts = Block.declared.list().map(entry => (entry.0, entry.1.len()));
};
Block = "{" items:Item* "}" {
  items.block = self;
  items.lookup(name) = declared.get(name).flat_map(all => all.first()).or_else(lookup(name));
};
Item = "let" ID ";" as Let | ID ";" as Use | Block;

extend Let {
  contribute self to block.declared[ID.text];
  check twice: block.declared.get(ID.text)?.first() == Some(self) else "`{ID.text}` again";
}
extend Use {
  contribute lookup(ID.text) != None to root.used[ID.text];
  check undeclared: lookup(ID.text) != None else "no `{ID.text}`";
}
"#;

fn open(text: &str) -> Open {
    Open::new(&Language::from_text(BLOCKS).unwrap(), text)
}

#[test]
fn each_key_has_its_contributions_in_document_order() {
    let open = open("{ b; let a; { let c; a; c; } let b; let a; c; }");
    assert_eq!(open.value("counts"), r#"[("a", 2), ("b", 1)]"#);
    assert_eq!(open.value("used"), r#"{"a": {true}, "b": {true}, "c": {false, true}}"#);
    expect![[r#"
        input:1:37: error[twice]: `a` again
        input:1:44: error[undeclared]: no `c`
    "#]]
    .assert_eq(&open.diagnostics());
    open.assert_fresh();
}

#[test]
fn an_unknown_key_contributes_nothing() {
    let open = open("{ let a; let ; }");
    assert_eq!(open.value("counts"), r#"[("a", 1)]"#);
    open.assert_fresh();
}

#[test]
fn edits_of_a_long_block_keep_each_key_in_order() {
    let items = (0..300).map(|n| format!("let x{}; x{n};\n", n % 170));
    let mut open = open(&format!("{{\n{}}}", String::from_iter(items)));
    for (old, new) in [
        ("let x7;", "let y;"),
        ("x250;", "let x3; let x250;"),
        ("let x100;", "{ let x100;"),
        ("x140;", "x140; }"),
        ("{\n", "{ let x169;"),
    ] {
        open.replace(old, new);
        open.assert_fresh();
    }
}

#[test]
fn a_contribution_has_a_key_just_if_its_collection_is_keyed() {
    let grammar = r#"grammar G;
coll keyed: Map<String, List<Int>> on G;
coll plain: List<Int> on G;
coll single: Map<String, Int> on G;
G = "x" { contribute 1 to keyed; contribute 1 to plain["a"]; contribute "b" to keyed[2]; };"#;
    expect![[r#"
        g.ag:4:14: error[bad_attribute]: a collection is a `List`, a `Set`, or a `Map` with one of those for each key
          hint: collect a list, and fold it in a `syn`
        g.ag:5:27: error[misdirected_equation]: `keyed` cannot be defined here: it is keyed, so a contribution needs a key
          g.ag:2:6: declared here
          hint: write `keyed[key]`
        g.ag:5:50: error[misdirected_equation]: `plain` cannot be defined here: it has no keys
          g.ag:3:6: declared here
          hint: leave the key out, or declare a `Map` of lists
        g.ag:5:73: error[type_mismatch]: expected `Int`, found `String`
          hint: read a number from a text with `int(...)`, `rational(...)` or `float(...)`
        g.ag:5:86: error[type_mismatch]: expected `String`, found `Int`
          hint: interpolate it, as in "{value}"
    "#]].assert_eq(&grammar_errors(Language::loader(), grammar));
}
