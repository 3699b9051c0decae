//! Generated Rust. `typed/awkward.rs` is kept in step with its grammar, so that these tests compile it;
//! `cargo xtask check-install` compiles that of every example grammar.

use std::collections::BTreeMap;

use tinsel::typed::{TokenId, generate};
use tinsel::{Call, Error, Language, NodeId, Opaque, Source, Strategy};

use self::awkward::types::{Pair, Self_};
use self::awkward::{Externs2 as Root, TPrimeProduction, VecParens2, VecProduction};
use crate::support::Open;

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Secret(usize);

mod awkward {
    use super::Secret;

    include!("typed/awkward.rs");
}

struct Host;

impl awkward::Externs for Host {
    fn clone(
        &self,
        _: Call<'_>,
        pair: Pair,
        map: BTreeMap<(i64, i64), String>,
    ) -> Result<Pair, String> {
        assert_eq!(map, [((1, 2), "a".to_owned())].into());
        let r#type = Self_::Both(Some(pair.clone().into()), vec![Self_::None]).into();
        Ok(Pair { r#type, crate_: "1/3".parse().unwrap(), ..pair })
    }

    fn hide(&self, _: Call<'_>, text: String) -> Result<Opaque<Secret>, String> {
        if text == "bad" {
            Err("it is bad".to_owned())
        } else {
            Ok(Opaque::new(Secret(text.len())))
        }
    }

    fn describe(&self, call: Call<'_>, all: Vec<NodeId>, name: TokenId) -> Result<String, String> {
        let texts = all.iter().map(|&id| call.node(id).unwrap().text());
        Ok(format!("{}: {}", name.text(), Vec::from_iter(texts).join(" and ")))
    }
}

fn open(text: &str) -> Open {
    Open::new(&awkward::language(Host).unwrap(), text)
}

fn root(open: &Open) -> Root<'_> {
    Root::cast(open.document().root()).unwrap()
}

/// `UPDATE_EXPECT=1` rewrites it.
#[test]
fn the_generated_file_is_current() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/it/typed/awkward.ag");
    let code = generate(&Language::from_path(path).unwrap()).unwrap();
    expect_test::expect_file!["typed/awkward.rs"].assert_eq(&code);
}

#[test]
fn children_come_by_name_and_productions_as_an_enum() {
    let open = open("a 1 + 2, (3) ; 4");
    let root = root(&open);
    assert_eq!(root.name().unwrap().text(), "a");
    let [VecProduction::Plus(sum), VecProduction::Parens2(parens)] =
        Vec::from_iter(root.items().iter().map(|it| it.production()))[..]
    else {
        panic!("{:?}", root.items())
    };
    assert_eq!([sum.vec(), sum.vec_2()].map(|it| it.unwrap().r#fn()), [Ok(1), Ok(2)]);
    assert_eq!((parens.r#fn(), parens.node().text()), (Ok(3), "(3)".to_owned()));
    assert_eq!([parens.node(), sum.node()].map(VecParens2::cast), [Some(parens), None]);
    let TPrimeProduction::名前(last) = root.production_child().unwrap().production() else {
        panic!()
    };
    assert_eq!(last.digits().unwrap().range(), 15..16);
}

#[test]
fn values_go_both_ways_and_lose_nothing() {
    let open = open("abc");
    let pair = root(&open).pair().unwrap();
    let Self_::Both(Some(inner), _) = *pair.r#type else { panic!("{pair:?}") };
    assert_eq!((pair.crate_.to_string(), inner.crate_.to_f64()), ("1/3".to_owned(), 0.25));
    assert_eq!((*inner.r#type, pair.x_prime), (Self_::Some(Self_::Self_.into()), Some(None)));
    assert_eq!(root(&open).secret(), Ok(Opaque::new(Secret(3))));
    assert_eq!(root(&open).items_attribute().unwrap(), "attribute");
    assert_eq!(root(&open).built().unwrap(), open.value("built"));
}

#[test]
fn nodes_and_tokens_in_a_struct_lead_back_to_the_tree() {
    let language = awkward::language(Host).unwrap();
    for strategy in [Strategy::Demand, Strategy::Once] {
        let evaluation = language.evaluate(strategy, [Source::new("input", "a 1, ( 2 )")]).unwrap();
        let root = Root::cast(evaluation.documents()[0].root()).unwrap();
        let (results, items) = (root.results().unwrap(), root.items());
        assert_eq!(root.node().follow(results[1].node), Ok(items[1].node()));
        assert_eq!(root.node().follow_token(&results[1].name).ok(), root.name());
        assert_eq!(root.node_attribute(), Ok(Some(items[0])));
        assert_eq!(root.is_known(&results[0], &[(0.5, 1)], items[1]), Ok(true));
        assert_eq!(root.is_known(&results[0], &[(0.5, 1)], items[0]), Ok(false));
        assert_eq!(root.described().unwrap(), ["a: 1 and ( 2 )"]);
    }
}

#[test]
fn a_node_of_another_symbol_workspace_or_grammar_is_refused() {
    let (open, other) = (open("a 1"), open("a 1"));
    let (root, result) = (root(&open), root(&open).results().unwrap().remove(0));
    let misplaced = awkward::types::Result { node: root.node().id(), ..result.clone() };
    assert!(matches!(root.is_known(&misplaced, &[], root.items()[0]), Err(Error::Type(_))));
    assert!(matches!(
        root.is_known(&result, &[], self::root(&other).items()[0]),
        Err(Error::Type(_))
    ));
    let stranger = Open::new(&Language::from_text(r#"Externs = "a";"#).unwrap(), "a");
    assert_eq!(Root::cast(stranger.document().root()), None);
}

#[test]
fn what_is_missing_or_fails_is_none_or_unknown() {
    let open = open("bad §, (");
    assert_eq!(root(&open).secret(), Err(Error::UnknownValue));
    assert_eq!(root(&open).items()[0].r#fn(), Err(Error::UnknownValue));
    assert_eq!(root(&open).production_child(), None);
    assert!(open.diagnostics().contains("it is bad"));
    assert_eq!(root(&self::open("")).name(), None);
}

#[test]
fn no_code_is_generated_for_a_function_that_rust_cannot_write() {
    let language = Language::from_text(r#"extern fn pick(): Option<Node<G>>; G = "g";"#).unwrap();
    assert!(generate(&language).unwrap_err().to_string().starts_with("`pick` gives a node"));
}
