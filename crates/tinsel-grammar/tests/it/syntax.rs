//! Files as people write them, and the tokens and productions that come of them.

use expect_test::expect;
use tinsel_grammar::{Cardinality, Grammar};
use tinsel_syntax::Limits;

use crate::fixture::{self, EVERYTHING, grammar};
use crate::print;

fn tokens(grammar: &Grammar) -> String {
    let tokens = grammar.syntax.tokens.iter();
    tokens
        .map(|it| format!("{} {:?} {:?}\n", it.name, it.pattern, it.precedence.map(|it| it.level)))
        .collect()
}

#[test]
fn every_construct_loads() {
    let grammar = grammar(EVERYTHING);
    assert_eq!(
        (grammar.name.as_str(), &grammar.extensions[..]),
        ("Everything", &["all".to_owned()][..])
    );
    assert_eq!((grammar.symbols.len(), grammar.productions.len()), (4, 12));
}

#[test]
fn a_byte_order_mark_and_any_line_ending_change_nothing() {
    let text = "/// One.\n/// Two.\nsyn v: String on S;\nS = \"a\" { // why\n v = \"x\ny\"; };\n";
    for ending in ["\n", "\r\n", "\r"] {
        let grammar = grammar(&format!("\u{feff}{}", text.replace('\n', ending)));
        assert_eq!(grammar.attributes.raw[0].doc, "One.\nTwo.");
        assert_eq!(print::rules(&grammar), "S = \"a\"\n  v = \"x\\ny\"\n");
    }
}

#[test]
fn keywords_are_good_names() {
    let words = "type left right next start error index root tree check warn output code node in on \
                 emit forward contribute token skip syn at note to for then else as prec sep empty";
    for word in words.split_whitespace() {
        let attribute = format!(
            r#"syn {word}: Int on S, A; S = "(" A {{ {word} = A.{word}; check {word} > 0 else "{{{word}}}"; }};
            A = "a" {{ {word} = 1; }};"#
        );
        let label = format!(
            r#"inh i: Int on A; syn v: Int on S, A = 0; S = "(" A* sep "," ")" {word}:A
            {{ A.i = 0; {word}.i = 1; v = if {word}.v > 0 then {word}.v else {word}.i; }}; A = "a";"#
        );
        assert_eq!(grammar(&attribute).attributes.raw[0].name, word);
        assert_eq!(grammar(&label).productions.raw[0].children.raw[4].name, word);
    }
}

#[test]
fn names_may_have_primes_and_any_letters() {
    let grammar = grammar(
        r#"syn größe: Int on T, T' = 0; T = "f" T' { größe = T'.größe; }; T' = "*" T' | ε;"#,
    );
    assert_eq!(grammar.productions.raw[2].display, "T' = empty");
}

#[test]
fn a_literal_a_token_a_nonterminal_and_a_type_do_not_clash() {
    let text = r#"token NUM = /1/; enum List { Nil } syn v: List<List> on List = [Nil]; List = "NUM" NUM "List";"#;
    expect![[r#"
        NUM Regex("1") None
        "NUM" Literal("NUM") None
        "List" Literal("List") None
    "#]]
    .assert_eq(&tokens(&grammar(text)));
}

#[test]
fn spellings_of_a_literal_are_one_token_with_one_precedence() {
    let text = r#"ignore case; token AND = "and"; left "AND"; E = E "And" E | "{" | "x";"#;
    expect![[r#"
        AND Literal("and") Some(1)
        "{" Literal("{") None
        "x" Literal("x") None
    "#]]
    .assert_eq(&tokens(&grammar(text)));
}

#[test]
fn a_pattern_may_hold_slashes_and_quotes() {
    let text = r#"token A = /[/"]\//; skip C = "--" until "--"; layout "(" ")"; S = A NEWLINE;"#;
    expect![[r#"
        A Regex("[/\"]\\/") None
        C Until { open: "\\x{2d}\\x{2d}", close: "--" } None
        "(" Literal("(") None
        ")" Literal(")") None
        NEWLINE External None
        INDENT External None
        DEDENT External None
    "#]]
    .assert_eq(&tokens(&grammar(text)));
}

#[test]
fn a_child_occurs_as_often_as_its_groups_say() {
    use Cardinality::*;
    let grammar =
        grammar(r#"S = ("a" "b") ("c" | "d" "e") op:("+" | "-") ("f" "g"?)+ sep ";" "h"?;"#);
    let found: Vec<_> =
        grammar.productions.raw[0].children.iter().map(|it| it.cardinality).collect();
    assert_eq!(found, [One, One, Optional, Optional, Optional, One, Many, Many, Many, Optional]);
}

#[test]
fn a_file_is_found_beside_its_importer_and_read_once() {
    let mut asked = Vec::new();
    let mut imports = |import: tinsel_grammar::Import<'_>| {
        asked.push(import.path.to_owned());
        let is_first = import.path.ends_with("a.ag");
        Ok(import.found(if is_first { r#"import "../b.ag";"# } else { r#"B = "b";"# }))
    };
    let main = r#"import "parts/a.ag"; import "./b.ag"; S = B;"#;
    let loaded = tinsel_grammar::load("lang/main.ag", main, &mut imports, &Limits::default());
    assert_eq!(fixture::render(&loaded), "");
    assert_eq!(loaded.language.unwrap().0.symbols.raw[0].name, "S");
    assert_eq!(asked, ["lang/parts/a.ag", "lang/b.ag"]);
}
