//! Faults that the users of similar tools have met, a test for each kind.
//!
//! Columns in the command's output and in the language server have their tests in those crates.

use expect_test::expect;
use tinsel::ide::{self, Category};
use tinsel::{ColumnUnit, Language, Workspace};

use crate::support::{Open, grammar_errors, language};

fn open(declarations: &str, text: &str) -> Open {
    let grammar = format!(r"grammar G; skip SPACE = /\s+/; {declarations}");
    Open::new(&Language::from_text(&grammar).unwrap(), text)
}

fn errors(declarations: &str) -> String {
    grammar_errors(Language::loader(), &format!("grammar G;\n{declarations}"))
}

fn tree(open: &Open) -> String {
    open.document().root().decorated().to_string()
}

#[test]
fn a_keyword_inside_a_name() {
    let open = open(r#"token NAME = /\p{L}+/; S = (NAME | "for")*;"#, "format forêt for");
    assert_eq!(tree(&open), "S\n  NAME \"format\"\n  NAME \"forêt\"\n  \"for\"\n");
}

#[test]
fn a_literal_does_not_hide_a_longer_token() {
    let open = open(r#"skip COMMENT = /\/\/.*/; S = "/"*;"#, "/ // / /\n/");
    assert_eq!(tree(&open), "S\n  \"/\"\n  \"/\"\n");
}

#[test]
fn a_literal_and_a_token_of_one_name() {
    let grammar = r#"token NUM = /[0-9]+/; S = "NUM" NUM;"#;
    assert_eq!(tree(&open(grammar, "NUM 1")), "S\n  \"NUM\"\n  NUM \"1\"\n");
    let messages = open(grammar, "NUM").diagnostics() + &open(grammar, "1").diagnostics();
    expect![[r#"
        input:1:4: error[syntax]: expected a number after `NUM`
        input:1:1: error[syntax]: expected `NUM`, found `1`
    "#]]
    .assert_eq(&messages);
}

#[test]
fn a_keyword_in_another_case() {
    let open = open(r#"ignore case; token ID = /\w+/; S = "BEGIN" ID "END";"#, "Begin x eNd");
    assert_eq!(open.diagnostics(), "");
    assert_eq!(ide::highlights(open.document(), 0..5).next(), Some((0..5, Category::Keyword)));
    assert_eq!(ide::expected(open.document(), 8), [r#""END""#]);
}

#[test]
fn a_token_that_matches_nothing() {
    expect![[r#"
        g.ag:2:11: error[bad_token]: `A` matches the empty text
          hint: make it need a character, as with `+` for `*`, and write `?` where it is used
    "#]]
    .assert_eq(&errors("token A = /x*/; S = A;"));
}

#[test]
fn an_empty_node() {
    let grammar = r#"syn count: Int on Items; Items = Item* { count = Item.len(); }; Item = "a";"#;
    let open = open(grammar, "");
    assert_eq!((&*tree(&open), &*open.diagnostics()), ("Items { count = 0 }\n", ""));
}

#[test]
fn recovery_keeps_the_function_in_which_the_file_ends() {
    let text =
        "PROGRAM p; VAR\nFUNCTION f : INTEGER;\nVAR ok : BOOLEAN;\nBEGIN\n  ok := ok;\n  RETURN f(";
    let open = Open::new(&language("minipascal"), text);
    let used = open.node("ok;");
    assert_eq!(used.value("ty").unwrap().to_string(), "Boolean");
    let function = used.ancestors().find(|node| node.symbol() == "Func").unwrap();
    assert!(function.text().ends_with("RETURN f("));
    assert_eq!(open.node("f(").value("ty").unwrap().to_string(), "Integer");
    expect![[r#"
        input:6:12: error[syntax]: the `(` on line 6 is not closed: expected `)`
    "#]]
    .assert_eq(&open.diagnostics());
}

#[test]
fn recovery_does_not_spread() {
    let text = "PROGRAM p; VAR a : INTEGER;\nBEGIN\n  a := (a * 2;\n  a := TRUE;\n  b := 1;\nEND.";
    expect![[r#"
        input:3:14: error[syntax]: the `(` on line 3 is not closed: expected `)` or an operator, found `;`
        input:4:8: error[type]: expected Integer, found Boolean
        input:5:3: error[undeclared]: `b` is not declared
    "#]]
    .assert_eq(&Open::new(&language("minipascal"), text).diagnostics());
}

#[test]
fn history_does_not_change_the_tree() {
    let text = "local t = { 1, 2\nif t then f(t end\nreturn t";
    let mut open = Open::new(&language("lua"), text);
    let before = tree(&open);
    for at in 0..=text.len() {
        open.workspace.edit(open.id, at..at, " ").unwrap();
        open.assert_fresh();
        open.workspace.edit(open.id, at..at + 1, "").unwrap();
        assert_eq!(tree(&open), before, "at {at}");
    }
}

#[test]
fn a_reused_token_drops_its_role_when_a_comment_opens() {
    let mut open = Open::new(&language("lua"), "a = 1\nb = 2 --]]\nc = 3");
    assert_eq!(open.value("globals"), r#"{"a", "b", "c"}"#);
    open.replace("\nb", " --[[\nb");
    assert_eq!(open.value("globals"), r#"{"a", "c"}"#);
    open.assert_fresh();
}

#[test]
fn a_reused_line_break_drops_its_role_when_a_bracket_opens() {
    let grammar = r#"
        grammar G; layout "(" ")"; token ID = /[a-z]+/;
        syn lines: Int on S;
        S = Line* { lines = Line.len(); };
        Line = Word+ NEWLINE;
        Word = ID | "(" Word* ")";"#;
    let mut open = Open::new(&Language::from_text(grammar).unwrap(), "a\nb\nc )\nd\n");
    assert_eq!(open.value("lines"), "4");
    open.replace("a", "a (");
    assert_eq!((&*open.value("lines"), &*open.diagnostics()), ("2", ""));
    open.assert_fresh();
}

#[test]
fn every_index_moves() {
    let grammar = r#"inh place: Int on X; S = xs:X* { xs.place = index; }; X = "a" | "b";"#;
    let mut open = open(grammar, &"a ".repeat(200));
    let places = |open: &Open| {
        let elements = open.document().root().descendants().skip(1);
        Vec::from_iter(elements.map(|node| node.get::<usize>("place").unwrap()))
    };
    assert_eq!(places(&open), Vec::from_iter(0..200));
    open.workspace.edit(open.id, 0..0, "b ").unwrap();
    assert_eq!(places(&open), Vec::from_iter(0..201));
}

#[test]
fn a_renaming_reaches_another_document() {
    let (language, mut workspace) = (language("modules"), Workspace::new());
    let library = workspace.open(&language, "lib.mod", "export fn one() { return 1; }");
    let user = workspace.open(&language, "main.mod", r#"import one from "lib.mod";"#);
    assert_eq!(workspace.diagnostics(user).unwrap(), []);
    workspace.edit(library, 10..13, "two").unwrap();
    expect![[r#"main.mod:1:8: error[not_exported]: "lib.mod" does not export `one`"#]]
        .assert_eq(&workspace.diagnostics(user).unwrap()[0].to_string());
}

#[test]
fn a_collection_follows_its_contributors() {
    let mut open = Open::new(&language("lua"), "local function f() return a end");
    for (old, new, globals) in [
        ("a end", "a end", r#"{"a"}"#),
        ("a end", "a, b end", r#"{"a", "b"}"#),
        ("a, ", "", r#"{"b"}"#),
    ] {
        open.replace(old, new);
        assert_eq!(open.value("globals"), globals);
    }
}

#[test]
fn a_plain_attribute_between_two_circular_ones() {
    let grammar = r#"
        syn a, b: Int on S circular from 0;
        syn between: Int on S;
        S = "x" { a = min(b + 1, 6); between = a * 2; b = between / 2; };"#;
    for first in ["a", "between", "b"] {
        let open = open(grammar, "x");
        open.value(first);
        assert_eq!(["b", "between", "a"].map(|name| open.value(name)), ["6", "12", "6"], "{first}");
    }
}

#[test]
fn a_sum_of_100_000_terms_on_the_default_stack() {
    let work = || {
        let mut open = Open::new(&language("textbook/calculator"), &["1"; 100_000].join("+"));
        assert_eq!(open.value("val"), "100000");
        // The first term is the deepest.
        open.replace("1", "11");
        assert_eq!((&*open.value("val"), &*open.diagnostics()), ("100010", ""));
    };
    std::thread::spawn(work).join().unwrap();
}

#[test]
fn a_bad_grammar_gets_a_located_error() {
    let grammars = [r#"S = "a"; extend Nothing {}"#, r#"S = "a" | A; A = "(" A ")";"#, "A = A;"];
    expect![[r#"
        g.ag:2:17: error[unknown_name]: there is no production or nonterminal named `Nothing`
          hint: known here: `S`
        g.ag:2:14: error[unproductive_symbol]: `A` derives no text: it recurses without end
          hint: add an alternative that does not recurse
        g.ag:2:1: error[self_derivation]: `A` can derive just itself, by A -> A
          hint: a text would have endlessly many trees: remove the alternative, or add a token to it
    "#]]
    .assert_eq(&grammars.map(errors).concat());
}

#[test]
fn columns_after_a_tab_a_crlf_and_a_wide_character() {
    let open = open(r"token WORD = /\p{L}+/; S = WORD*;", "a\r\n\t𐐷 !");
    let location = &open.document().diagnostics()[0].location;
    assert_eq!((location.to_string(), location.range.clone()), ("input:2:4".to_owned(), 9..10));
    let column = |unit| open.document().position(9, unit).unwrap().column;
    assert_eq!([ColumnUnit::Utf16, ColumnUnit::Utf8].map(column), [5, 7]);
}

#[test]
fn a_span_starts_at_its_token() {
    let grammar = r##"skip COMMENT = /#.*/; S = X*; X = "a" "b" { check false else "wrong"; };"##;
    let open = open(grammar, "\n\n# first\n  a b # last\n");
    assert_eq!(open.document().diagnostics()[0].location.range, 12..15);
}

#[test]
fn a_dangling_else_is_explained() {
    let grammar = "S = \"if\" S\n  | \"if\" S \"else\" S\n  | \"x\";";
    expect![[r#"
        g.ag:2:5: error[conflict]: shift/reduce conflict on "else": at `if if x • else` the parser can reduce `S = "if" S`, or go on with `S = "if" S "else" S`
          g.ag:3:5: the parser could also go on with this
          hint: if later tokens tell the two apart, declare `fork S;`. If the text is ambiguous, write `prefer shift` after these symbols to take "else" as part of the inner construct, or `prefer reduce` to end it here
    "#]].assert_eq(&errors(grammar));
}

#[test]
fn a_large_and_very_ambiguous_grammar_gets_a_short_explanation() {
    let rule = |n: usize| {
        let (next, far) = ((n + 1) % 40, (n * 7 + 3) % 40);
        format!("A{n} = A{next} A{far} | A{n} A{next} \"x\" | \"t{n}\" A{far} | \"x\";\n")
    };
    let errors = errors(&String::from_iter((0..40).map(rule)));
    assert!(errors.contains("error[conflict]"));
    assert!(errors.matches("error[").count() <= 201 && errors.lines().all(|line| line.len() < 500));
}

#[test]
fn a_panic_of_another_reader_is_no_cancellation_to_retry() {
    let open = open(r#"G = "a";"#, "a");
    // This is how salsa unwinds a reader that waited for a query which panicked.
    let unwind = || std::panic::resume_unwind(Box::new(tinsel::salsa::Cancelled::PropagatedPanic));
    let read = || open.workspace.snapshot().read::<()>(|_| unwind());
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(read)).is_err());
}
