//! Typed access, the host's functions and lexers, and foreign trees.

use std::collections::{BTreeMap, BTreeSet};

use expect_test::expect;
use rnix_0_14::{NixLanguage, Root, SyntaxKind};
use serde::{Deserialize, Serialize};
use tinsel::foreign::{self, Rules, Trees};
use tinsel::salsa::{self, DatabaseImpl};
use tinsel::{Error, Language, Lexeme, Loader, NodeId, Source};

use crate::support::{Open, language};

const TYPES: &str = r#"
    grammar Types;
    enum Shape { Dot, Line(Int), Box(Int, List<Shape>) }
    struct Entry { shape: Shape, ratio: Rational, tags: Map<Int, Option<String>> }
    extern fn grow(entry: Entry, by: Int): Entry;
    syn entry: Entry on Types;
    syn me: Node<Types> on Types;
    syn is_me(node: Node<Types>): Bool on Types;
    Types = "x" {
      entry = grow(Entry { shape: Box(1, [Dot, Line(2)]), ratio: 0.25, tags: {1: None} }, 2);
      me = self;
      is_me(node) = node == self;
    };
"#;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Shape {
    Dot,
    Line(i64),
    Box(i64, Vec<Shape>),
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Entry {
    shape: Shape,
    ratio: f64,
    tags: BTreeMap<i64, Option<String>>,
}

fn types() -> Loader {
    Language::loader().file("types.ag", TYPES)
}

fn grow(_: tinsel::Call<'_>, (mut entry, by): (Entry, i64)) -> Result<Entry, String> {
    entry.tags.insert(by, Some("new".to_owned()));
    Ok(Entry { shape: Shape::Box(by, vec![entry.shape]), ratio: entry.ratio * 2.0, ..entry })
}

#[test]
fn values_go_to_rust_and_back() {
    let language = types().function("grow", grow).load("types.ag").unwrap();
    let open = Open::new(&language, "x");
    expect![[r#"Entry { shape: Box(2, [Box(1, [Dot, Line(2)])]), ratio: 0.5, tags: {1: None, 2: Some("new")} }"#]].assert_eq(&open.value("entry"));
    let entry: Entry =
        language.attribute("Types", "entry").unwrap().get(open.document().root()).unwrap();
    assert_eq!((entry.ratio, entry.tags.len()), (0.5, 2));
    open.assert_fresh();
}

#[test]
fn nodes_go_to_rust_and_back() {
    let language = types().load("types.ag").unwrap();
    let open = Open::new(&language, "x");
    let root = open.document().root();
    let me: NodeId = language.attribute("Types", "me").unwrap().get(root).unwrap();
    assert_eq!(me, root.id());
    assert_eq!(language.attribute("Types", "is_me").unwrap().call(root, &me), Ok(true));
}

#[test]
fn a_wrong_type_is_refused_before_any_document() {
    #[derive(Deserialize)]
    enum Partial {
        Dot,
    }
    #[derive(Deserialize)]
    struct Short {
        #[serde(rename = "shape")]
        _shape: Partial,
    }
    let language = types().load("types.ag").unwrap();
    let errors = [
        language.attribute::<Short, ()>("Types", "entry").err(),
        language.attribute::<String, ()>("Types", "entry").err(),
        language.attribute::<bool, i64>("Types", "is_me").err(),
        language.attribute::<bool, ()>("Types", "size").err(),
        types().function("grow", |_, by: i64| Ok(by)).load("types.ag").err(),
        types().function("grow", |_, (_, by): (Entry, i64)| Ok(by)).load("types.ag").err(),
        types().function("shrink", grow).load("types.ag").err(),
    ];
    expect![[r#"
        `it::embedding::a_wrong_type_is_refused_before_any_document::Short` does not fit the type of `entry`: unknown variant `Line`, expected `Dot`
        `alloc::string::String` does not fit the type of `entry`: invalid type: map, expected a string
        `i64` does not fit the parameters of `is_me`: invalid type: string "", expected i64
        `Types` has no attribute `size`
        `i64` does not fit the parameters of `grow`: invalid type: sequence, expected i64
        `i64` does not fit the result of `grow`: invalid type: map, expected i64
        the grammar has no `extern fn shrink`
    "#]].assert_eq(&String::from_iter(errors.map(|error| format!("{}\n", error.unwrap()))));
}

#[test]
fn a_panic_of_the_host_is_a_failure_of_one_rule() {
    let grammar = r#"
        grammar G; token N = /[0-9]/;
        extern fn invert(n: Int): Int;
        syn val: Int on G;
        G = N { val = invert(int(N.text)); };"#;
    let loader = Language::loader().file("g.ag", grammar);
    let mut open =
        Open::new(&loader.function("invert", |_, n: i64| Ok(12 / n)).load("g.ag").unwrap(), "0");
    expect![[r#"
        input:1:1: error[evaluation]: `invert` panicked: attempt to divide by zero, in the rule for `val` of `G = N`
    "#]].assert_eq(&open.diagnostics());
    open.replace("0", "4");
    assert_eq!((open.value("val"), open.diagnostics()), ("3".to_owned(), String::new()));
}

#[test]
fn an_unknown_value_is_an_error_or_none() {
    let open = Open::new(&language("textbook/calculator"), "1 +");
    assert_eq!(open.document().root().get::<i64>("val"), Err(Error::UnknownValue));
    assert_eq!(open.document().root().get::<Option<i64>>("val"), Ok(None));
}

#[test]
fn a_faulty_lexer_loses_no_text() {
    let lex = |text: &str| match text {
        "aéb" => vec![
            (Lexeme::Literal("a"), 0..1),
            (Lexeme::Literal("a"), 1..2),
            (Lexeme::Named("B"), 3..9),
        ],
        _ => panic!("the lexer gives up"),
    };
    let language =
        Language::loader().file("g.ag", r#"grammar G; G = "a"*;"#).lexer(lex).load("g.ag").unwrap();
    for text in ["aéb", "aa"] {
        let open = Open::new(&language, text);
        assert_eq!(open.document().text(), text);
        assert_eq!(open.document().diagnostics()[0].code, "syntax");
        assert_eq!(open.document().diagnostics(), language.check([Source::new("input", text)]));
    }
}

type Names = foreign::Attribute<BTreeSet<String>>;

/// The names that each binding of a Nix set leads to.
fn reach(rules: &mut Rules<NixLanguage>) -> Names {
    let reach: Names = rules.declare("reach");
    let name = |node: foreign::Node<'_, NixLanguage>| node.children()[0].syntax().to_string();
    rules.synthesized(reach, move |node, ()| {
        let target = node.children()[1].syntax().to_string();
        assert_ne!(target, "boom");
        let next = node.parent().unwrap().children().into_iter().find(|&it| name(it) == target);
        let mut names = next.map(|next| next.get(reach)).transpose()?.unwrap_or_default();
        names.insert(target);
        Ok(names)
    });
    reach
}

fn reach_after(is_circular: bool, texts: &[&str]) -> String {
    let mut rules = Rules::new();
    let reach = reach(&mut rules);
    if is_circular {
        rules.circular(reach, BTreeSet::new());
    }
    let mut db = DatabaseImpl::new();
    let trees = Trees::new(&db, rules).unwrap();
    let id = trees.open(&mut db, &Root::parse("{}").syntax());
    let results = texts.iter().map(|text| {
        trees.update(&mut db, id, &Root::parse(text).syntax()).unwrap();
        let first = trees.root(&db, id).unwrap().children()[0].children()[0];
        assert_eq!(first.kind(), SyntaxKind::NODE_ATTRPATH_VALUE);
        format!(
            "{:?}\n",
            first.get(reach).map_err(|error| error.to_string().lines().next().unwrap().to_owned())
        )
    });
    results.collect()
}

#[test]
fn a_foreign_cycle_is_an_error_unless_it_is_circular() {
    let texts =
        ["{ a = b; b = c; }", "{ a = b; b = a; }", "{ a = b; b = boom; }", "{ a = b; b = d; }"];
    expect![[r#"
        Ok({"b", "c"})
        Err("`reach` at 9..15 depends on itself")
        Err("a Rust function panicked: assertion `left != right` failed")
        Ok({"b", "d"})
    "#]]
    .assert_eq(&reach_after(false, &texts));
    expect![[r#"
        Ok({"b", "c"})
        Ok({"a", "b"})
        Err("a Rust function panicked: assertion `left != right` failed")
        Ok({"b", "d"})
    "#]]
    .assert_eq(&reach_after(true, &texts));
}

#[test]
fn a_query_of_the_host_follows_a_foreign_attribute() {
    #[salsa::input]
    struct File {
        trees: Trees<NixLanguage>,
        #[returns(copy)]
        id: foreign::TreeId,
        #[returns(copy)]
        count: foreign::Attribute<usize>,
        runs: std::sync::atomic::AtomicUsize,
    }
    #[salsa::tracked(returns(copy))]
    fn items(db: &dyn salsa::Database, file: File) -> usize {
        file.runs(db).fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        file.trees(db).root(db, file.id(db)).unwrap().get(file.count(db)).unwrap()
    }

    let mut rules = Rules::new();
    let count = rules.declare("count");
    rules.synthesized(count, |node, ()| Ok(node.children()[0].children().len()));
    let mut db = DatabaseImpl::new();
    let trees = Trees::new(&db, rules).unwrap();
    let id = trees.open(&mut db, &Root::parse("[ a ]").syntax());
    let file = File::new(&db, trees.clone(), id, count, 0.into());
    let results = ["[ a ]", "[ 12 ]", "[ 12 b ]"].map(|text| {
        trees.update(&mut db, id, &Root::parse(text).syntax()).unwrap();
        (items(&db, file), file.runs(&db).load(std::sync::atomic::Ordering::Relaxed))
    });
    assert_eq!(results, [(1, 1), (1, 1), (2, 2)]);
}

#[test]
fn an_empty_map_serializes_as_its_type_says() {
    let grammar = r#"
        grammar G;
        struct Both { by_name: Map<String, Map<Int, Int>>, by_number: Map<Int, Map<String, Int>> }
        syn all: List<Option<Both>> on G;
        G = "x" {
          all = [
            Some(Both { by_name: {}, by_number: {} }),
            Some(Both { by_name: {"a": {}}, by_number: {1: {}} }),
          ];
        };"#;
    let open = Open::new(&Language::from_text(grammar).unwrap(), "x");
    assert_eq!(
        serde_json::to_string(&open.document().root().value("all").unwrap()).unwrap(),
        r#"[{"by_name":{},"by_number":[]},{"by_name":{"a":[]},"by_number":[[1,{}]]}]"#
    );
}
