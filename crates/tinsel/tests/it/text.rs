//! Rules that read the text, and which of them an edit runs again.

use expect_test::expect;
use tinsel::{Language, Source, Strategy};

use crate::support::Open;

/// Each item has the attribute `shown`, with the value of this expression.
fn language(shown: &str) -> Language {
    let grammar = r#"
        grammar Items;
        skip SPACE = /\s+/;
        skip COMMENT = /#[^\n]*/;
        skip NOTE = "<" nested ">";
        token ID = /\w+/;
        Items = Item*;
        Item = "let" names:ID+ ";" | "{" Item* "}";
    "#;
    Language::from_text(&format!("{grammar} syn shown: String on Item = string({shown});")).unwrap()
}

fn shown_by_items(open: &Open) -> Vec<String> {
    open.document().root().descendants().skip(1).map(|item| item.get("shown").unwrap()).collect()
}

#[track_caller]
fn check(shown: &str, text: &str, expected: &[&str]) {
    for line_end in ["\n", "\r\n"] {
        let open = Open::new(&language(shown), &text.replace('\n', line_end));
        assert_eq!(shown_by_items(&open), expected);
        open.assert_fresh();
    }
}

/// How many rules run after each replacement, in 100 items that each have a line and a comment.
fn costs<const N: usize>(shown: &str, edits: [(&str, &str); N]) -> [u64; N] {
    let text: String = (0..100).map(|n| format!("# of {n}\nlet a{n} ;\n")).collect();
    let mut open = Open::new(&language(shown), &text);
    shown_by_items(&open);
    edits.map(|(old, new)| {
        open.replace(old, new);
        let before = open.workspace.view().rules_run();
        shown_by_items(&open);
        let cost = open.workspace.view().rules_run() - before;
        open.assert_fresh();
        cost
    })
}

#[test]
fn the_text_of_a_node_has_the_trivia_inside_it() {
    check("self.text()", " let a # 1\n b; # 2\n{ }", &["let a # 1\n b;", "{ }"]);
}

#[test]
fn lines_and_columns_count_from_one_in_characters() {
    let shown = "(line(self), column(self), end_line(self), end_column(self))";
    check(shown, "\n let é;\tlet b\n;", &["(2, 2, 2, 8)", "(2, 9, 3, 2)"]);
}

#[test]
fn a_token_has_a_place_of_its_own() {
    let grammar = r#"
        grammar Words;
        skip SPACE = /\s+/;
        token ID = /\w+/;
        syn places: List<(Int, Int, String)> on Words;
        Words = ID* { places = ID.map(id => (id.line(), id.end_column(), id.trivia_before())); };
    "#;
    let open = Open::new(&Language::from_text(grammar).unwrap(), "a  bc\n d");
    assert_eq!(open.value("places"), r#"[(1, 2, ""), (1, 6, "  "), (2, 3, "\n ")]"#);
    open.assert_fresh();
}

#[test]
fn trivia_reaches_to_the_next_token() {
    let shown = r#"self.trivia_before() + "|" + self.trivia_after()"#;
    check(shown, "# 1\nlet a; <2>\n\nlet b;", &["# 1\n| <2>\n\n", " <2>\n\n|"]);
}

#[test]
fn comments_belong_to_the_node_next_to_them() {
    let shown = "(self.comments_before(), self.comments_after())";
    let text = "# 1\n\n# 2\n<3\n4> let a; # 5\nlet b;";
    check(shown, text, &[r##"(["# 2", "<3\n4>"], ["# 5"])"##, "([], [])"]);
}

#[test]
fn a_comment_runs_only_the_rule_that_read_it() {
    let edits = [
        ("of 50", "of it"),
        ("a50 ;", "a50 b;"),
        ("# of 7\n", "\n# of 7\n"),
        ("# of 8\n", "# of 8\n\n"),
    ];
    assert_eq!(costs("self.comments_before()", edits), [1, 0, 0, 1]);
}

#[test]
fn text_runs_again_only_where_it_changed() {
    assert_eq!(
        costs("self.text()", [("a50 ;", "a50  ;"), ("of 50", "of it"), ("let a9 ", "\nlet a9 ")]),
        [1, 0, 0]
    );
}

#[test]
fn a_line_runs_again_only_below_a_new_break() {
    assert_eq!(
        costs("self.line()", [("a10 ", "a10 b"), ("let a97", "\nlet a97"), ("a99 ;", "a99 ;\n")]),
        [0, 3, 0]
    );
}

#[test]
fn a_column_runs_again_only_on_its_line() {
    assert_eq!(costs("self.column()", [("# of 0", "\n\n# of 0"), ("let a50", " let a50")]), [0, 1]);
}

#[test]
fn random_edits_leave_no_answer_stale() {
    let language = language(
        "(self.text(), self.line(), self.column(), self.end_line(), self.end_column(), \
         self.trivia_before(), self.trivia_after(), self.comments_before(), self.comments_after())",
    );
    let pieces = ["", " ", "\n", "\r\n", "#", "<", ">", "<a>", "{", "}", ";", "let b;", "é"];
    for seed in crate::support::seeds(0..3) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut open = Open::new(&language, &"# 1\nlet a; { <2> let b; } # 3\n\n".repeat(25));
        for _ in 0..40 {
            let text = open.document().text();
            let start = text.floor_char_boundary(random.usize(..=text.len()));
            let end = text.floor_char_boundary(start + random.usize(..3));
            open.workspace.edit(open.id, start..end, pieces[random.usize(..pieces.len())]).unwrap();
            open.assert_fresh();
        }
    }
}

#[test]
fn a_copy_has_the_text_of_its_original_and_a_built_node_that_of_its_builder() {
    let grammar = r#"
        grammar Copies;
        skip SPACE = /\s+/;
        token ID = /\w+/;
        syn texts: List<String> on Pair;
        syn own: String on Word = self.text();
        Pair = "(" Word ")" {
            tree copy: Word = Word;
            tree made: Word = Plain(ID: "new");
            texts = [copy.own, made.own];
        };
        Word = ID as Plain;
    "#;
    let mut open = Open::new(&Language::from_text(grammar).unwrap(), "( a )");
    assert_eq!(open.value("texts"), r#"["a", "( a )"]"#);
    open.replace(" )", "b)");
    assert_eq!(open.value("texts"), r#"["ab", "( ab)"]"#);
    open.assert_fresh();
}

#[test]
fn the_names_of_a_grammar_go_before_these_functions() {
    let grammar = r#"
        grammar Own;
        token ID = /\w+/;
        fn column(share: Rational): Rational = share;
        syn line: String on Top = "own";
        syn all: (String, String, Rational, String) on Top = (self.line(), line(), (1 / 2).column(), text(unknown).otherwise("none"));
        Top = ID;
    "#;
    let open = Open::new(&Language::from_text(grammar).unwrap(), "a");
    assert_eq!(open.value("all"), r#"("own", "own", 0.5, "none")"#);
}

#[test]
fn evaluation_while_parsing_is_refused() {
    let refusal = language("self.line()").evaluate(Strategy::Lr, [Source::new("input", "let a;")]);
    expect![[r#"
        the strategy `lr` does not fit this grammar: its rules need the tree
            grammar.ag:9:34: `shown` uses a node that the parser does not have"#]]
    .assert_eq(&refusal.err().unwrap().to_string());
}
