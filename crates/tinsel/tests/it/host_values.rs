//! The host's own types in attributes: those that validate, and opaque ones. And nodes as arguments.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::sync::{Arc, Mutex};

use expect_test::expect;
use serde::Deserialize;
use tinsel::salsa::DatabaseImpl;
use tinsel::{
    Call, Diagnostic, Documents, Language, Loader, NodeId, Opaque, Severity, Source, Strategy,
};

use crate::support::{Open, grammar_errors};

#[test]
fn a_type_that_validates_is_accepted() {
    #[derive(Debug, Deserialize)]
    #[serde(try_from = "i64")]
    struct Even;
    impl TryFrom<i64> for Even {
        type Error = &'static str;
        fn try_from(number: i64) -> Result<Even, &'static str> {
            if number % 2 == 0 { Ok(Even) } else { Err("odd") }
        }
    }
    let grammar = r#"
        token A = /[0-9.]+/;
        extern fn next(address: String): String;
        syn next: String on G;
        syn len: Int on G;
        G = A { next = next(A.text); len = A.text.len(); };"#;
    let next = |_: tinsel::Call<'_>, it: Ipv4Addr| Ok(Ipv4Addr::from_bits(it.to_bits() + 1));
    let language =
        Language::loader().file("g.ag", grammar).function("next", next).load("g.ag").unwrap();
    let len = language.attribute::<Even, ()>("G", "len").unwrap();
    assert!(language.attribute::<Even, ()>("G", "next").is_err());
    assert!(language.attribute::<Ipv4Addr, ()>("G", "len").is_err());

    let mut open = Open::new(&language, "10.0.0.255");
    assert_eq!(open.value("next"), "10.0.1.0");
    assert!(len.get(open.document().root()).is_ok());
    open.replace("255", "2555");
    assert_eq!(len.get(open.document().root()).unwrap_err().to_string(), "odd");
    assert!(open.diagnostics().contains("invalid IPv4 address syntax"));
}

/// It knows nothing of serde, and cannot be cloned.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Version(Vec<u32>);

const VERSIONS: &str = r#"
    skip SPACE = / /;
    token V = /[0-9.]+/;
    extern type Version;
    extern fn parse(text: String): Version;
    extern fn newest(all: List<Version>): Option<Version>;
    syn version: Version on Item;
    syn distinct: Set<Version> on G;
    syn newest: Option<Version> on G;
    syn counts: Map<Version, Int> on G;
    syn has(version: Version): Bool on G;
    G = items:Item* {
      distinct = items.version.set();
      newest = newest(items.version);
      counts = items.version.map(v => (v, items.version.filter(it => it == v).len())).to_map();
      has(version) = distinct.contains(version);
    };
    Item = V { version = parse(V.text); };"#;

fn versions() -> Loader {
    let parse = |text: &str| Version(text.split('.').flat_map(str::parse).collect());
    Language::loader()
        .file("g.ag", VERSIONS)
        .function("parse", move |_, text: String| Ok(Opaque::new(parse(&text))))
        .function("newest", |_, all: Vec<Opaque<Version>>| {
            Ok(all.into_iter().max_by_key(|it| (**it).0.clone()))
        })
}

#[test]
fn an_opaque_value_is_passed_on_compared_and_shown() {
    let language = versions().load("g.ag").unwrap();
    let open = Open::new(&language, "2.1 1.0 02.1");
    let root = open.document().root();
    assert_eq!(open.value("distinct"), "{Version([1, 0]), Version([2, 1])}");
    assert_eq!(open.value("counts"), "{Version([1, 0]): 1, Version([2, 1]): 2}");
    assert_eq!(root.get("newest"), Ok(Some(Opaque::new(Version(vec![2, 1])))));
    assert_eq!(
        serde_json::to_string(&root.value("newest").unwrap()).unwrap(),
        r#""Version([2, 1])""#
    );
    let has = language.attribute::<bool, Opaque<Version>>("G", "has").unwrap();
    let answers = [0, 1].map(|minor| has.call(root, &Opaque::new(Version(vec![1, minor]))));
    assert_eq!(answers, [Ok(true), Ok(false)]);
    open.assert_fresh();
}

#[test]
fn an_equal_opaque_value_spares_its_readers() {
    let mut open = Open::new(&versions().load("g.ag").unwrap(), "2.1 1.0");
    open.value("newest");
    let before = open.workspace.view().rules_run();
    open.replace("1.0", "1.00");
    open.value("newest");
    assert_eq!(open.workspace.view().rules_run() - before, 1);
}

#[test]
fn an_opaque_value_fits_no_other_type() {
    let language = versions().load("g.ag").unwrap();
    let open = Open::new(&language, "1");
    let errors = [
        language.attribute::<Vec<i64>, ()>("G", "distinct").err(),
        language.attribute::<BTreeMap<String, Opaque<i64>>, ()>("G", "counts").err(),
        language.attribute::<Opaque<bool>, Opaque<Version>>("G", "has").err(),
        versions().function("parse", |_, text: String| Ok(text)).load("g.ag").err(),
        open.document().root().get::<Option<Opaque<u8>>>("newest").err(),
    ];
    expect![[r#"
        `alloc::vec::Vec<i64>` does not fit the type of `distinct`: invalid type: an `Opaque`, expected i64
        `alloc::collections::btree::map::BTreeMap<alloc::string::String, tinsel::value::opaque::Opaque<i64>>` does not fit the type of `counts`: invalid type: an `Opaque`, expected a string
        `tinsel::value::opaque::Opaque<bool>` does not fit the type of `has`: invalid type: boolean `true`, expected a value of an `extern type`
        `alloc::string::String` does not fit the result of `parse`: invalid type: an `Opaque`, expected a string
        the value is a `it::host_values::Version`, not a `u8`
    "#]].assert_eq(&String::from_iter(errors.map(|error| format!("{}\n", error.unwrap()))));
}

#[test]
fn rules_can_neither_make_an_opaque_value_nor_take_it_apart() {
    let grammar = r#"
        extern type Id;
        fn made(): Id = Id { };
        fn field(id: Id): Int = id.number;
        fn matched(id: Id): Int = match id { };
        fn named(id: Id): Bool = match id { other => other == id };
        G = "x";"#;
    expect![[r#"
        g.ag:3:28: error[syntax]: expected `;`, found `{`
          hint: write `;` here
        g.ag:4:36: error[unknown_member]: `Id` has no field `number`
          hint: known here: `field`, `matched` and `named`
        g.ag:5:41: error[not_exhaustive]: this match does not cover `_`
          hint: add an arm `_ => ...`
    "#]]
    .assert_eq(&grammar_errors(Language::loader(), grammar));
}

#[test]
fn a_host_makes_a_diagnostic_at_a_range_of_a_document() {
    let open = Open::new(&versions().load("g.ag").unwrap(), "1 2");
    let location = open.document().location(2..3).unwrap();
    assert_eq!(location, open.node("2").location());
    let own = Diagnostic::new(Severity::Error, "yanked", "this version is gone", location);
    assert_eq!(own.to_string(), "input:1:3: error[yanked]: this version is gone");
    assert!(open.document().location(2..4).is_err());
}

const SHOUTS: &str = r#"
    skip SPACE = / /;
    token W = /[a-z]+/;
    extern fn shout(phrase: Node<Phrase>): String;
    extern fn unused(): Int;
    syn loud: String on Phrase;
    syn all: String on G;
    G = phrases:Phrase* sep "," { all = phrases.loud.join("|"); };
    Phrase = W+ as Words { loud = shout(self); };"#;

#[test]
fn a_function_reads_the_nodes_that_it_is_passed() {
    let ids = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&ids);
    let shout = move |call: Call<'_>, id: NodeId| {
        let mut seen = seen.lock().unwrap();
        assert!(seen.iter().all(|&earlier| earlier == id || call.node(earlier).is_none()));
        seen.push(id);
        let node = call.node(id).unwrap();
        assert_eq!((node.symbol(), node.production(), &*node.path()), ("Phrase", "Words", "input"));
        Ok(node.text().to_uppercase())
    };
    let language =
        Language::loader().file("g.ag", SHOUTS).function("shout", shout).load("g.ag").unwrap();
    assert_eq!(language.unbound_functions(), ["unused"]);
    let called_with = || std::mem::take(&mut *ids.lock().unwrap());

    let mut open = Open::new(&language, "a b, c");
    assert_eq!(open.value("all"), "A B|C");
    assert_eq!(called_with(), [open.node("a").id(), open.node("c").id()]);
    open.replace("a b", "a  b");
    assert_eq!(open.value("all"), "A  B|C");
    assert_eq!(called_with(), [open.node("a").id()]);

    for &strategy in Strategy::ALL {
        let Ok(evaluation) = language.evaluate(strategy, [Source::new("input", "x y")]) else {
            assert!(matches!(strategy, Strategy::Ll | Strategy::Lr), "they keep no text");
            continue;
        };
        let document = evaluation.documents()[0];
        assert_eq!(document.root().get::<String>("all").unwrap(), "X Y", "{strategy}");
        assert_eq!(called_with(), [document.node_at(0).unwrap().id()]);
    }
}

#[test]
fn a_function_cannot_give_a_node() {
    let loader = Language::loader().file("g.ag", r#"extern fn same(g: Node): Node; G = "g";"#);
    let error = loader.function("same", |_, id: NodeId| Ok(id)).load("g.ag").unwrap_err();
    assert!(error.to_string().starts_with("`same` gives a node"));
}

#[test]
fn a_function_that_reads_an_attribute_is_told_so() {
    let grammar = r#"
        extern fn peek(node: Node<G>): Int;
        syn one, two: Int on G;
        G = "g" { one = 1; two = peek(self) + 1; };"#;
    let mut db = DatabaseImpl::new();
    let documents = Documents::new(&db);
    let handle = documents.clone();
    let peek = move |call: Call<'_>, id: NodeId| {
        let view = handle.view(call.db::<DatabaseImpl>().unwrap());
        view.node(id).and_then(|node| node.get::<i64>("one")).map_err(|error| error.to_string())
    };
    let language =
        Language::loader().file("g.ag", grammar).function("peek", peek).load("g.ag").unwrap();
    documents.open(&mut db, &language, "input", "g");
    let diagnostics = documents.view(&db).diagnostics();
    assert!(diagnostics[0].message.starts_with("`peek` reads an attribute"), "{diagnostics:?}");
}
