//! The lossless tree, and the ways between it and the attributed one.

use expect_test::expect;
use tinsel::syntax::SyntaxKind;
use tinsel::{Child, Document, Error, Language, Lexeme, Source, Strategy};

use crate::support::{Open, language, pascal};

/// Every node and token leads to its own element and back, and every production has a node.
fn assert_round_trips(document: Document<'_>) {
    let language = document.language();
    assert_eq!(document.syntax().to_string(), document.text());
    let is_production = |it: &tinsel::syntax::SyntaxNode| {
        matches!(language.syntax_kind(it.clone()), SyntaxKind::Production { .. })
    };
    let productions = Vec::from_iter(document.syntax().descendants().filter(is_production));
    let nodes = Vec::from_iter(document.root().descendants());
    assert_eq!(Vec::from_iter(nodes.iter().map(|it| it.syntax().unwrap())), productions);
    for token in nodes.iter().flat_map(|it| it.children()).filter_map(Child::into_token) {
        let leaf = token.syntax().unwrap();
        assert_eq!(leaf.text(), token.text());
        assert_eq!(language.syntax_kind(leaf.clone()), SyntaxKind::Token(token.kind()));
        assert_eq!(document.node_of(&leaf.parent().unwrap()), Ok(token.parent()));
        if !token.range().is_empty() {
            assert_eq!(document.token_at(token.range().end - 1), Ok(Some(token)));
        }
    }
}

#[test]
fn nodes_and_syntax_nodes_lead_to_each_other() {
    let empty = Language::from_text(r#"skip S = / /; G = A B "x" B; A = B; B = empty;"#).unwrap();
    for (language, text) in [
        (language("minipascal"), pascal(40)),
        (language("lua"), "-- a\nlocal t = { 1, 2; f( ) } if t then ) @ end x =".to_owned()),
        (language("chocopy"), "def f():\n    if x:\n        pass\n# end\nf(\n".to_owned()),
        (language("lua"), String::new()),
        (empty, " x ".to_owned()),
    ] {
        assert_round_trips(Open::new(&language, &text).document());
        let once = language.evaluate(Strategy::Once, [Source::new("input", text)]).unwrap();
        assert_round_trips(once.documents()[0]);
    }
}

#[test]
fn a_tree_outlasts_an_edit_but_leads_to_no_node_then() {
    let mut open = Open::new(&language("lua"), "local a = 1");
    let old = open.node("1").syntax().unwrap();
    open.replace("1", "22");
    assert_eq!(old.to_string(), "1");
    assert_eq!(open.document().node_of(&old), Err(Error::OtherTree));
    assert_round_trips(open.document());
}

#[test]
fn a_built_node_has_no_syntax() {
    let grammar = r#"
        syn me: Node<A> on G, A;
        G = A { tree copy: A = A; me = copy.me; };
        A = "a" { me = self; };"#;
    let open = Open::new(&Language::from_text(grammar).unwrap(), "a");
    let copy = open.document().root().value("me").unwrap().as_node().unwrap();
    assert_eq!((copy.range(), copy.syntax()), (0..1, None));
}

#[test]
fn there_is_no_token_in_trivia_or_at_the_end() {
    let open = Open::new(&language("lua"), "f(é) --x");
    let text_at = |offset| open.document().token_at(offset).map(|it| Some(it?.text().to_owned()));
    assert_eq!([1, 5, 7, 9].map(text_at), [Ok(Some("(".into())), Ok(None), Ok(None), Ok(None)]);
    assert!(matches!(text_at(3), Err(Error::Range { .. })));
}

#[test]
fn a_lexer_of_the_host_can_name_its_trivia() {
    let lex = |text: &str| {
        let lexeme = |char| match char {
            'a' => Some(Lexeme::Literal("a")),
            '#' => Some(Lexeme::Named("NOTE")),
            _ => None,
        };
        text.char_indices().filter_map(|(at, char)| Some((lexeme(char)?, at..at + 1))).collect()
    };
    let loader = Language::loader().file("g.ag", r#"extern skip NOTE; G = "a"*;"#);
    let language = loader.lexer(lex).load("g.ag").unwrap();
    let open = Open::new(&language, "#a #a  a");
    assert_eq!(open.diagnostics(), "");
    let trivia = open.document().trivia_in(0..4).unwrap().into_iter();
    let lines = trivia.map(|it| format!("{:?} {:?}\n", it.text_range(), language.syntax_kind(it)));
    expect![[r#"
        0..1 Trivia(Some("NOTE"))
        2..3 Trivia(None)
        3..4 Trivia(Some("NOTE"))
    "#]]
    .assert_eq(&String::from_iter(lines));
}

#[test]
fn a_misspelt_label_can_be_an_error() {
    let language = Language::from_text(r#"G = first:"a" | second:"b";"#).unwrap();
    let open = Open::new(&language, "a");
    let count = |name| open.document().root().try_children_named(name).map(|it| it.len());
    assert_eq!([count("first"), count("second")], [Ok(1), Ok(0)]);
    assert_eq!(count("frist").unwrap_err().to_string(), "`G` has no child `frist`");
}
