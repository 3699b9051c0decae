//! An edit costs what it changes.

use std::collections::HashSet;

use tinsel_syntax::{GreenNodeData, Parse};

use crate::support::{CHOCOPY, LUA, Language, PASCAL, range};
use crate::tree::segment_depth;

fn nodes(parse: &Parse) -> HashSet<*const GreenNodeData> {
    let mut nodes = HashSet::new();
    let mut pending: Vec<&GreenNodeData> = vec![parse.green()];
    while let Some(node) = pending.pop() {
        nodes.insert(std::ptr::from_ref(node));
        pending.extend(node.children().filter_map(|child| child.into_node()));
    }
    nodes
}

/// Types `keys` at the `$`. No key may make the parser read much, or make many new nodes.
fn check(language: &Language, text: &str, keys: &str) {
    let at = text.find('$').unwrap();
    let mut parse = language.parse(&text.replace('$', ""));
    let mut old = nodes(&parse);
    for (index, key) in keys.char_indices() {
        let _keeps_old_nodes_alive = parse.clone();
        let bytes =
            parse.edit(&language.parser, range(at + index, at + index), &key.to_string()).bytes;
        let now = nodes(&parse);
        let new = now.difference(&old).count();
        assert!(
            bytes < 700 && new < 80,
            "{bytes} bytes and {new} nodes after {:?}",
            &keys[..=index]
        );
        old = now;
    }
    assert!(language.dump(&parse) == language.dump(&language.parse(&text.replace('$', keys))));
}

fn between(filler: &str, middle: &str) -> String {
    let half = filler.repeat(300);
    format!("{half}{middle}{half}")
}

#[test]
fn in_one_of_many_functions() {
    let function = "FUNCTION f : INTEGER; VAR\nBEGIN\n  a := 1;\nEND;\n";
    let functions = between(function, &function.replace("1;", "1;$"));
    check(&PASCAL, &format!("PROGRAM p; VAR\n{functions}BEGIN END."), "\n  b := (2);");
}

#[test]
fn in_a_long_list_with_separators() {
    check(&LUA, &format!("t = {{\n{}}}", between("  a = 1,\n  2,\n", "  $\n")), "[b] = 2,");
}

#[test]
fn at_the_head_of_a_list() {
    check(&LUA, &format!("$\n{}", between("f(x)\n", "")), "a = 1");
}

const FUNCTION: &str = "function f()\n  g()\nend\n";

#[test]
fn an_unclosed_block_does_not_take_in_the_rest_of_the_file() {
    check(&LUA, &between(FUNCTION, "do\n  $\n  g()\nend\n"), "if a then end");
    check(&LUA, &between(FUNCTION, "$\n"), "function h() end");
}

#[test]
fn errors_elsewhere_are_not_repaired_again() {
    let faulty = "function f()\n  a()\n  b = = 1\n  c()\nend\n".to_owned() + &FUNCTION.repeat(2);
    let half = faulty.repeat(100);
    check(&LUA, &format!("{half}{FUNCTION}$\n{FUNCTION}{half}"), "a = 1");
}

#[test]
fn an_unterminated_string_far_above_is_all_that_is_read_again() {
    let language =
        Language::new(r#"skip SPACE = /\s+/; token S = /"[^"]*"/; All = Item*; Item = S | "x";"#);
    check(&language, &format!("x \"\n{}", between("x x x\n", "$")), "x x ");
}

#[test]
fn under_layout() {
    let method = "    def m():\n        if a:\n            b()\n";
    check(
        &CHOCOPY,
        &format!("class A(object):\n{}", between(method, &format!("{method}        $\n"))),
        "c = d(1)",
    );
}

#[test]
fn under_layout_with_errors_elsewhere() {
    let function = "def f():\n    a()\n    b()\n";
    let half =
        (function.replace("b()", "b(+)") + &"    c()\n".repeat(8) + &function.repeat(3)).repeat(64);
    check(&CHOCOPY, &format!("{half}{function}    $\n{function}{half}"), "c = 1");
}

#[test]
fn a_list_stays_balanced_as_it_grows_and_shrinks() {
    let language = Language::new(r#"All = "x"*;"#);
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut parse, mut len) = (language.parse("x"), 1);
    for round in 0..600 {
        let (at, count) = (rng.usize(..len), rng.usize(..40));
        let (deleted, inserted) =
            if round < 300 { (0, count) } else { (count.min(len - at - 1), 0) };
        parse.edit(&language.parser, range(at, at + deleted), &"x".repeat(inserted));
        len = len + inserted - deleted;
        let depth = segment_depth(&language.parser, language.parser.root(&parse).1, None);
        assert!(depth <= 1 + len.ilog(4) as usize, "depth {depth} for {len}");
    }
}
