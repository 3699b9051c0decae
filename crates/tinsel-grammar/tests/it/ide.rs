//! Editor queries. `$0` marks the cursor, in the main file.

use expect_test::{Expect, expect};
use tinsel_grammar::ide::{Analysis, Category, Entry};
use tinsel_grammar::{FileId, Span};
use tinsel_syntax::TextSize;

use crate::fixture;

const MAIN: FileId = FileId(0);

fn analyze(marked: &str) -> (Analysis, TextSize) {
    let text = marked.replace("$0", "");
    let files = fixture::files(&text);
    let analysis = Analysis::new("main.ag", files[0].1, &mut fixture::importer(&files));
    (analysis, TextSize::new(marked.find("$0").unwrap_or(0) as u32))
}

#[track_caller]
fn check_hover(marked: &str, expect: Expect) {
    let (analysis, cursor) = analyze(marked);
    let hover = analysis.hover(MAIN, cursor).unwrap();
    expect.assert_eq(format!("{} | {}", hover.signature, hover.doc).trim_end_matches([' ', '|']));
}

/// Leaves out what would be offered in any expression.
#[track_caller]
fn check_completions(marked: &str, expect: Expect) {
    let (analysis, cursor) = analyze(marked);
    let mut completions = analysis.completions(MAIN, cursor);
    if completions.iter().any(|it| it.name == "true") {
        completions.retain(|it| !matches!(it.category, Category::Builtin | Category::Keyword));
    }
    expect.assert_eq(&completions.into_iter().map(|it| it.name).collect::<Vec<_>>().join(" "));
}

fn places(analysis: &Analysis, spans: Vec<Span>) -> String {
    let place = |span: Span| format!("{}:{:?}", analysis.files()[span.file].path, span.range);
    spans.into_iter().map(place).collect::<Vec<_>>().join(" ")
}

#[test]
fn hover_shows_a_declaration_and_its_doc_across_files() {
    let text = "import \"a.ag\"; S = \"a\" { v$0 = 1; };\n//- a.ag\n/// The value.\nsyn v: Int\n  on S = 0;";
    check_hover(text, expect!["syn v: Int on S | The value."]);
    check_hover(
        "S = \"a\"\n/// Empty.\n| \"b\" as B { }; extend B$0 {}",
        expect![[r#"S = "b" as B | Empty."#]],
    );
}

#[test]
fn hover_shows_inferred_types_in_broken_text() {
    check_hover(
        "S = xs:A* { let n = xs.map(a$0 => (a, 1)); check ;\nA = \"a\";",
        expect!["a: Node<A>"],
    );
    check_hover(
        r#"S = xs:A* { let n$0 = xs.map(a => (a, 1)); v = }; A = "a";"#,
        expect!["n: List<(Node<A>, Int)>"],
    );
}

#[test]
fn hover_shows_the_overload_that_is_called() {
    check_hover(
        r#"fn f(): Int = {1: 2}.le$0n(); S = "a";"#,
        expect!["len(Map<K, V>): Int | The number of keys."],
    );
}

#[test]
fn a_child_in_a_shared_block_has_a_definition_in_each_production() {
    let (analysis, cursor) = analyze(r#"extend S { check x$0 != x else ""; } S = x:"a" | x:"b";"#);
    expect!["main.ag:39..40 main.ag:47..48"]
        .assert_eq(&places(&analysis, analysis.definitions(MAIN, cursor)));
}

#[test]
fn definitions_and_references_cross_files() {
    let (analysis, cursor) =
        analyze("import \"a.ag\"; S = A$0;\n//- a.ag\nA = \"a\"; type T = Node<A>;");
    expect!["a.ag:0..1"].assert_eq(&places(&analysis, analysis.definitions(MAIN, cursor)));
    expect!["main.ag:19..20 a.ag:0..1 a.ag:23..24"]
        .assert_eq(&places(&analysis, analysis.references(MAIN, cursor)));
    expect!["a.ag:0..0"].assert_eq(&places(&analysis, analysis.definitions(MAIN, 9.into())));
}

#[test]
fn completion_offers_what_can_stand_at_the_cursor() {
    let context =
        r#"A = "a"; syn size: Int on A; syn v: Int on S; enum T { X, Y } token ID = /x/;"#;
    let check = |marked: &str, expect| check_completions(&format!("{marked}\n{context}"), expect);
    check("S = a:A { let k = 1; v = $0 };", expect!["k a v X Y T"]);
    check(
        "S = a:A { v = a.$0\n let k = 1; };",
        expect![
            "size column comments_after comments_before end_column end_line has_errors has_syntax_errors known line otherwise path string text trivia_after trivia_before"
        ],
    );
    check("S = a:A { a.s$0 };", expect!["size"]);
    check("S = a:A { $0 };", expect!["a v check contribute emit for forward if let tree warn"]);
    check("S = a:A { let t = T.$0; };", expect!["X Y"]);
    check(
        "S = a:A? { v = a.size.$0; };",
        expect!["filter flat_map known list map or or_else otherwise string"],
    );
    check("S = A $0;", expect!["A S ID"]);
    check(
        "S = A; syn w: $0",
        expect!["Bool Float Int List Map Node Option Rational Set String T Token Tree"],
    );
    check(
        "S = A;\nsy$0",
        expect![
            "chain coll const describe editor enum extend extensions extern fn fork grammar ignore implied import inh layout left mistake nonassoc prefer reserved right setting silence skip soft struct syn token type"
        ],
    );
}

#[test]
fn highlighting_tells_keywords_from_names_that_look_like_them() {
    let text = r#"token T = /t/; syn left: Int on S; S = check:T { left = len("{check.text}") + 1; }; // end"#;
    let highlights = analyze(text).0.highlights(MAIN).into_iter();
    let shown: Vec<_> =
        highlights.map(|(range, category)| format!("{}:{category:?}", &text[range])).collect();
    expect![[r#"
        token:Keyword T:Token =:Operator /t/:Regex syn:Keyword left:Attribute
        Int:Type on:Keyword S:Nonterminal S:Nonterminal =:Operator check:Child
        T:Token left:Attribute =:Operator len:Builtin ":String check:Child
        text:Attribute ":String +:Operator 1:Number // end:Comment
    "#]]
    .assert_eq(&shown.chunks(6).map(|line| line.join(" ") + "\n").collect::<String>());
}

#[test]
fn the_outline_nests_productions_variants_and_fields() {
    fn show(entries: &[Entry], indent: &str) -> String {
        let line = |it: &Entry| format!("{indent}{:?} {}: {}\n", it.category, it.name, it.detail);
        entries.iter().map(|it| line(it) + &show(&it.children, "  ")).collect()
    }
    let text = r#"syn a, b: Int on S; struct P { x: Int } const C: Int = 1; S = "a" as A { a = } | "b"; extend A {}"#;
    expect![[r#"
        Attribute a: syn a, b: Int on S
        Attribute b: syn a, b: Int on S
        Type P: struct P { x: Int }
          Field x: x: Int
        Constant C: const C: Int
        Nonterminal S: S = "a" as A | "b"
          Production A: S = "a" as A
        Production A: extend A
    "#]]
    .assert_eq(&show(&analyze(text).0.outline(MAIN), ""));
}
