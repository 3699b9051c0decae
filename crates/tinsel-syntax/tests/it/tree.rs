//! What other crates see of a valid text: parts, spans, runs, and the steps of a bare run.

use expect_test::{Expect, expect};
use tinsel_syntax::bnf::{Role, RuleId};
use tinsel_syntax::spec::{ProductionId, TokenId};
use tinsel_syntax::{GreenNodeData, Parser, Part, SegmentContext, Sink, TextRange};

use crate::samples::{self, plain};
use crate::support::{CHOCOPY, LUA, Language, PASCAL};

fn language(productions: &str) -> Language {
    Language::new(&format!(r"skip SPACE = /\s+/; token ID = /[a-z]+/; {productions}"))
}

/// Shows the root's span, and its parts as `child@offset`.
fn check(productions: &str, text: &str, expect: Expect) {
    let language = language(productions);
    let parse = language.parse(text);
    assert_eq!(parse.errors(), []);
    let (start, root) = language.parser.root(&parse);
    let children = &language.grammar.productions[language.parser.production(root)].children;
    let parts = language.flat_parts(root, None).into_iter().map(|(offset, part)| match part {
        Part::Node(child, _) | Part::Token(child, _) => {
            format!(" {}@{:?}", children[child].name, start + offset)
        }
        other => panic!("{other:?}"),
    });
    expect.assert_eq(&format!(
        "{:?}{}",
        language.parser.span(root) + start,
        parts.collect::<String>()
    ));
}

#[test]
fn an_empty_text_has_a_node() {
    check("Items = ID*;", " ", expect!["0..0"]);
}

#[test]
fn lists_of_the_same_thing_are_told_apart() {
    check(
        r#"S = a:ID* sep "," ";" b:ID+ sep "," trailing;"#,
        " x, y; z, ",
        expect![[r#"1..9 a@1 ","@2 a@4 ";"@5 b@7 ","@8"#]],
    );
}

#[test]
fn the_children_of_groups_are_the_productions_own() {
    check(
        r#"S = (key:ID ("=" values:ID+)? ";")*;"#,
        "a; b = c d;",
        expect![[r#"0..11 key@0 ";"@1 key@3 "="@5 values@7 values@9 ";"@10"#]],
    );
}

#[test]
fn an_empty_child_lies_within_its_parent() {
    check(
        r#"S = a:E x:ID b:E y:ID c:E; E = "!"?;"#,
        "  x  y  ",
        expect!["2..6 a@2 x@2 b@3 y@5 c@6"],
    );
}

#[test]
fn a_production_with_too_many_variants_still_has_its_children() {
    let options: String = (0..24).map(|n| format!(r#" o{n}:"{n}"?"#)).collect();
    check(
        &format!("S ={options} ID;"),
        "0 9 17 23 x",
        expect!["0..11 o0@0 o9@2 o17@4 o23@7 ID@10"],
    );
}

/// The depth of the runs under `node`, which must be the same everywhere.
pub(crate) fn segment_depth(
    parser: &Parser,
    node: &GreenNodeData,
    context: Option<SegmentContext>,
) -> usize {
    let mut depths = Vec::new();
    parser.parts(node, context, |_, part| match part {
        Part::Segment(context, run) => depths.push(1 + segment_depth(parser, run, Some(context))),
        _ => depths.push(0),
    });
    assert!(depths.len() <= 16 && depths.iter().all(|&depth| depth == depths[0]), "{depths:?}");
    depths[0]
}

#[test]
fn a_long_list_is_a_balanced_tree() {
    let language = language("S = ID*;");
    let depths = [16, 17, 256, 257, 5_000].map(|len| {
        let parse = language.parse(&"a ".repeat(len));
        segment_depth(&language.parser, language.parser.root(&parse).1, None)
    });
    assert_eq!(depths, [0, 2, 2, 3, 4]);
}

#[derive(Debug, PartialEq)]
enum Step {
    Token(TokenId, String),
    Node(ProductionId),
}

struct Steps<'a>(&'a Parser, &'a str, Vec<Step>);

impl Sink for Steps<'_> {
    fn shift(&mut self, token: TokenId, range: TextRange) {
        self.2.push(Step::Token(token, self.1[range].to_owned()));
    }

    fn reduce(&mut self, rule: RuleId) {
        let rule = &self.0.bnf().rules[rule];
        self.2.extend((rule.role == Role::Production).then_some(Step::Node(rule.production)));
    }
}

fn postorder(language: &Language, node: &GreenNodeData, steps: &mut Vec<Step>) {
    for (_, part) in language.flat_parts(node, None) {
        match part {
            Part::Node(_, node) => postorder(language, node, steps),
            Part::Token(_, it) => {
                steps.push(Step::Token(language.parser.token(it).unwrap(), it.text().to_owned()))
            }
            other => panic!("{other:?}"),
        }
    }
    steps.push(Step::Node(language.parser.production(node)));
}

#[test]
fn a_bare_run_takes_the_steps_of_the_tree() {
    for (language, sample) in
        [(&LUA, samples::LUA), (&PASCAL, samples::PASCAL), (&CHOCOPY, samples::CHOCOPY)]
    {
        let text = plain(sample).replace("  ", &" ".repeat(90));
        let (mut heard, mut expected) = (Steps(&language.parser, &text, Vec::new()), Vec::new());
        language.parser.run(&text, &mut heard).unwrap();
        postorder(language, language.parser.root(&language.parse(&text)).1, &mut expected);
        assert_eq!(heard.2, expected);
    }
}

#[test]
fn a_bare_run_stops_at_the_first_error() {
    let error =
        LUA.parser.run("x = = 1", &mut Steps(&LUA.parser, "x = = 1", Vec::new())).unwrap_err();
    assert_eq!(error.range, LUA.parse("x = = 1").errors()[0].range);
}
