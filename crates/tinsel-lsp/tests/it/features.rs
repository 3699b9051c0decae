//! The requests about a document of a language.

use expect_test::{Expect, expect};
use serde_json::{Value, json};

use crate::client::{CURSOR, Client, folder, language, lines, range, span, string};

/// Puts one request about each text, at its cursor, and shows the answers one below the other.
pub(crate) fn check(mut client: Client, method: &str, texts: &[&str], expected: Expect) {
    let mut shown = String::new();
    for text in texts {
        let mut params = client.open("input", text);
        params["positions"] = json!([params["position"]]);
        params["range"] = range((0, 0), (99, 0));
        let answer = client.ask(method, "input", params);
        shown += show(&client, method, &text.replace(CURSOR, ""), &answer).trim_end();
        shown += "\n";
    }
    expected.assert_eq(&shown);
}

pub(crate) fn show(client: &Client, method: &str, text: &str, answer: &Value) -> String {
    match method {
        _ if answer.is_null() || *answer == json!([]) => "nothing".to_owned(),
        _ if answer.is_string() => format!("error: {}", string(answer)),
        "hover" => format!("{} {}", span(&answer["range"]), answer["contents"]["value"]),
        "prepareRename" => span(answer),
        "definition" | "references" => lines(answer, |it| client.place(it)).replace('\n', " "),
        "rename" => {
            let files = answer["changes"].as_object().unwrap().iter();
            let edits = files
                .flat_map(|(uri, edits)| edits.as_array().unwrap().iter().map(move |it| (uri, it)));
            let place =
                |uri, edit: &Value| client.place(&json!({ "uri": uri, "range": edit["range"] }));
            edits.map(|(uri, edit)| format!("{} {}\n", place(uri, edit), edit["newText"])).collect()
        }
        "completion" => lines(answer, |it| string(&it["label"]).to_owned()).replace('\n', " "),
        "documentSymbol" => symbols(answer, 0),
        "foldingRange" => lines(answer, |it| {
            format!(
                "{}-{} {}",
                it["startLine"],
                it["endLine"],
                it["kind"].as_str().unwrap_or("code")
            )
        }),
        "selectionRange" => {
            let chain = std::iter::successors(Some(&answer[0]), |it| it.get("parent"));
            chain.map(|it| span(&it["range"]) + " ").collect()
        }
        "inlayHint" => lines(answer, |it| {
            format!("{}:{} {}", it["position"]["line"], it["position"]["character"], it["label"])
        }),
        _ => tokens(client, text, answer),
    }
}

fn symbols(array: &Value, depth: usize) -> String {
    lines(array, |it| {
        let (name, named) = (string(&it["name"]), span(&it["selectionRange"]));
        let head = format!(
            "{}{name} kind {} at {named} in {}",
            "  ".repeat(depth),
            it["kind"],
            span(&it["range"])
        );
        format!("{head}\n{}", symbols(&it["children"], depth + 1)).trim_end().to_owned()
    })
}

/// Cuts each token out of the text, as a client would.
fn tokens(client: &Client, text: &str, answer: &Value) -> String {
    let legend = &client.hello["capabilities"]["semanticTokensProvider"]["legend"]["tokenTypes"];
    let rows: Vec<Vec<u16>> = text.lines().map(|line| line.encode_utf16().collect()).collect();
    let data: Vec<usize> = serde_json::from_value(answer["data"].clone()).unwrap();
    let (mut line, mut column) = (0, 0);
    let mut shown = String::new();
    for token in data.chunks(5) {
        (line, column) = (line + token[0], token[1] + if token[0] == 0 { column } else { 0 });
        let piece = String::from_utf16(&rows[line][column..column + token[2]]).unwrap();
        shown += if token[0] > 0 {
            "\n"
        } else if shown.is_empty() {
            ""
        } else {
            " "
        };
        let modifiers = if token[4] == 0 { String::new() } else { format!("+{}", token[4]) };
        shown += &format!("{}{modifiers}«{piece}»", string(&legend[token[3]]));
    }
    shown
}

const CASELESS: &str = r#"
    grammar Caseless;
    ignore case;
    skip SPACE = /\s+/;
    token ID = /[a-zA-Z]+/;
    token TEXT = /'[^']*'/;
    inh declared: Token;
    syn definition: Token on Program, Use;
    syn hover: String on Use;
    Program = "VAR" name:ID "BEGIN" uses:Use* "END" { uses.declared = name; definition = name; };
    Use = word:(ID | TEXT) { definition = declared; hover = word.text; };
"#;

#[test]
fn hover_shows_the_type_in_mini_pascal() {
    check(
        Client::of("minipascal"),
        "hover",
        &[
            "PROGRAM p; VAR 𐐷 : INTEGER;\r\nBEGIN\t𐐷 := $0𐐷 * 2; END.",
            "PROGRAM p; VAR b : BOOLEAN; BEGIN b := 1 $0= 2; END.",
            "PROGRAM p; VAR b : BOOLEAN; BEGIN b := b$0; END.",
            "PROGRAM p; VAR b : BOOLEAN; BEGIN b := $0undeclared; END.",
            "PROGRAM p; VAR FUNCTION f : INTEGER; VAR\n$0BEGIN RETURN 1 END; BEGIN END.",
        ],
        expect![[r#"
            1:12-1:14 "```\nInteger\n```"
            0:41-0:42 "```\nBoolean\n```"
            0:39-0:40 "```\nBoolean\n```"
            nothing
            nothing
        "#]],
    );
}

#[test]
fn hover_text_stays_text() {
    let text = "var x begin $0'``` <b>[a](b)' end";
    check(
        Client::of_text(CASELESS),
        "hover",
        &[text],
        expect![[r#"
        0:12-0:27 "````\n'``` <b>[a](b)'\n````"
    "#]],
    );
}

#[test]
fn a_plain_client_gets_plain_text_and_a_flat_outline() {
    let mut client = Client::connect(Some(&language("chocopy")), folder(&[])).initialize(json!({}));
    let at = client.open("a.py", "class A(object):\n    $0x: int = 1\n");
    let contents = json!({ "kind": "plaintext", "value": "x: int" });
    assert_eq!(client.ask("hover", "a.py", at)["contents"], contents);
    let symbols = client.ask("documentSymbol", "a.py", json!({}));
    let shown = lines(&symbols, |it| format!("{} in {}", it["name"], it["containerName"]));
    assert_eq!(shown, "\"A\" in null\n\"x\" in \"A\"\n");
}

#[test]
fn definition_follows_scopes() {
    check(
        Client::of("lua"),
        "definition",
        &[
            "local x = 1\ndo local x = 2 print($0x) end",
            "local x = 1\ndo local x = 2 end print(x$0)",
            "local $0x",
            "goto $0done ::done::",
            "$0goto done ::done::",
            "print($0global)",
        ],
        expect![[r#"
            input:1:9-1:10
            input:0:6-0:7
            input:0:6-0:7
            input:0:12-0:16
            nothing
            nothing
        "#]],
    );
}

#[test]
fn references_leave_out_other_variables_strings_and_comments() {
    let text = "local x = '𐐷' .. 'x' -- x\r\nx = x\r\ndo local x = $0x; t.x = x end";
    check(
        Client::of("lua"),
        "references",
        &[text],
        expect![[r#"
        input:0:6-0:7 input:1:0-1:1 input:1:4-1:5 input:2:13-2:14
    "#]],
    );
}

#[test]
fn references_can_leave_out_the_declaration() {
    let mut client = Client::of("lua");
    let mut params = client.open("a.lua", "local $0x; return x");
    params["context"] = json!({ "includeDeclaration": false });
    let found = client.ask("references", "a.lua", params);
    assert_eq!(lines(&found, |it| client.place(it)), "a.lua:0:16-0:17\n");
}

fn check_rename(mut client: Client, text: &str, names: &[&str], expected: Expect) {
    let mut params = client.open("input", text);
    let answers = names.iter().map(|name| {
        params["newName"] = json!(name);
        let answer = client.ask("rename", "input", params.clone());
        show(&client, "rename", text, &answer).trim_end().to_owned() + "\n"
    });
    expected.assert_eq(&answers.collect::<String>());
}

#[test]
fn rename_takes_only_a_name_of_the_same_token() {
    let names = ["y", "while", "1", "a b", "a ", "", "a--"];
    check_rename(
        Client::of("lua"),
        "local x; return $0x",
        &names,
        expect![[r#"
        input:0:6-0:7 "y"
        input:0:16-0:17 "y"
        error: `while` is not a valid NAME
        error: `1` is not a valid NAME
        error: `a b` is not a valid NAME
        error: `a ` is not a valid NAME
        error: `` is not a valid NAME
        error: `a--` is not a valid NAME
    "#]],
    );
}

#[test]
fn rename_reaches_a_name_between_quotes() {
    let text =
        "class $0Cell(object):\n    next: \"Cell\" = None\nc: Cell = None\nprint(\"Cell\")\n";
    check_rename(
        Client::of("chocopy"),
        text,
        &["Link"],
        expect![[r#"
        input:0:6-0:10 "Link"
        input:1:11-1:15 "Link"
        input:2:3-2:7 "Link"
    "#]],
    );
}

#[test]
fn rename_reaches_a_name_in_another_case() {
    check_rename(
        Client::of_text(CASELESS),
        "var foo begin $0FOO Foo end",
        &["bar", "Begin"],
        expect![[r#"
        input:0:4-0:7 "bar"
        input:0:14-0:17 "bar"
        input:0:18-0:21 "bar"
        error: `Begin` is not a valid ID
    "#]],
    );
}

#[test]
fn only_a_name_with_a_definition_can_be_renamed() {
    let texts = ["local abc; return a$0bc", "return $0abc", "$0local abc"];
    check(
        Client::of("lua"),
        "prepareRename",
        &texts,
        expect![[r#"
        0:18-0:21
        error: there is no name with a definition here
        error: there is no name with a definition here
    "#]],
    );
}

#[test]
fn completion_offers_what_the_parser_takes() {
    check(
        Client::of("minipascal"),
        "completion",
        &[
            "$0",
            "PROGRAM p; VAR a : $0",
            "PROGRAM p; VAR a : INT$0; BEGIN END.",
            "PROGRAM p; VAR a : INTEGER; BEGIN $0 END.",
            "PROGRAM p; VAR a : INTEGER; BEGIN a := $0; END.",
            "PROGRAM p; VAR a : INTEGER; BEGIN a := $0\nEND.",
            "PROGRAM p; VAR a : INTEGER; BEGIN a := a $0; END.",
            "PROGRAM p; VAR abc : INTEGER; BEGIN ab$0 END.",
            "PROGRAM p; VAR a : INTEGER; FUNCTION f : INTEGER; VAR b : INTEGER; BEGIN RETURN $0",
        ],
        expect![[r#"
            PROGRAM
            INTEGER BOOLEAN
            INTEGER BOOLEAN
            a END RETURN
            a TRUE FALSE
            a TRUE FALSE
            AND
            abc END RETURN
            a b f TRUE FALSE
        "#]],
    );
}

#[test]
fn completion_sees_the_names_of_a_gap() {
    check(
        Client::of("lua"),
        "completion",
        &[
            "local a = 1\n$0\nlocal b = 2",
            "local function f(a) local b = 1 $0 end",
            "local function f(a) $0 end",
            "local function f(a) end\n$0",
            "local a; local b = f(a, $0)",
            "local function f(a) local b = 1 $0",
            "local a -- $0",
            "local a = '$0'",
        ],
        expect![[r#"
            a break goto do while repeat if for function local return or and
            a b f break goto do end while repeat if for function local return or and
            a f break goto do end while repeat if for function local return
            f break goto do while repeat if for function local return
            a f function nil false true not
            a b f break goto do end while repeat if for function local return or and
            nothing
            nothing
        "#]],
    );
}

#[test]
fn completion_offers_members_after_a_dot() {
    let class = "class A(object):\n    size: int = 0\na: A = None\n";
    let texts = ["a.$0\nprint(1)\n", "a.s$0\n", "print(a.$0)\n"].map(|end| format!("{class}{end}"));
    check(
        Client::of("chocopy"),
        "completion",
        &texts.each_ref().map(String::as_str),
        expect![[r#"
        __init__ size
        __init__ size
        __init__ size
    "#]],
    );
}

#[test]
fn keywords_complete_and_highlight_in_any_case() {
    check(
        Client::of_text(CASELESS),
        "completion",
        &["VAR x BEG$0", "Var x Beg$0"],
        expect![[r#"
        BEGIN
        BEGIN
    "#]],
    );
    let texts = ["VAR x BEGIN END", "Var x Begin end"];
    check(
        Client::of_text(CASELESS),
        "semanticTokens/full",
        &texts,
        expect![[r#"
        keyword«VAR» variable«x» keyword«BEGIN» keyword«END»
        keyword«Var» variable«x» keyword«Begin» keyword«end»
    "#]],
    );
}

#[test]
fn tokens_are_cut_at_line_ends() {
    let text = "--[[ 𐐷\r\n\r\n\tb ]] local s =\t'𐐷' .. [[x\r\ny]] + .5 -- c\r\n@ return not s";
    check(
        Client::of("lua"),
        "semanticTokens/full",
        &[text],
        expect![[r#"
        comment«--[[ 𐐷»
        comment«	b ]]» keyword«local» variable«s» operator«=» string«'𐐷'» operator«..» string«[[x»
        string«y]]» operator«+» number«.5» comment«-- c»
        keyword«return» keyword«not» variable«s»
    "#]],
    );
}

#[test]
fn tokens_of_a_range_are_cut_at_its_ends() {
    let (mut client, text) = (Client::of("lua"), "a = [[1\n2\n3]] b = 4\nc = 5");
    client.open("a.lua", text);
    let answer =
        client.ask("semanticTokens/range", "a.lua", json!({ "range": range((1, 0), (3, 0)) }));
    expect![[r#"

        string«2»
        string«3]]» variable«b» operator«=» number«4»"#]]
    .assert_eq(&tokens(&client, text, &answer));
}

#[test]
fn the_outline_nests() {
    let text =
        "class A(object):\n    x: int = 1\n    def f(self: \"A\"):\n        pass\ny: int = 2\n";
    check(
        Client::of("chocopy"),
        "documentSymbol",
        &[text],
        expect![[r#"
        A kind 5 at 0:6-0:7 in 0:0-3:12
          x kind 8 at 1:4-1:5 in 1:4-1:14
          f kind 6 at 2:8-2:9 in 2:4-3:12
        y kind 13 at 4:0-4:1 in 4:0-4:10
    "#]],
    );
}

#[test]
fn constructs_and_comments_fold() {
    let text = "-- a\n-- b\nlocal x\nfunction f()\n  x = 1\n  x = {\n    2,\n  }\nend\n--[[\n]]";
    check(
        Client::of("lua"),
        "foldingRange",
        &[text],
        expect![[r#"
        0-1 comment
        3-8 code
        5-7 code
        9-10 comment
    "#]],
    );
}

#[test]
fn a_selection_grows_along_the_tree() {
    check(
        Client::of("lua"),
        "selectionRange",
        &["x = 1\ny = (a$0b + 2) * 3", "x = 1\n\n$0"],
        expect![[r#"
        1:5-1:7 1:5-1:11 1:4-1:12 1:4-1:16 1:0-1:16 0:0-1:16
        2:0-2:0
    "#]],
    );
}

#[test]
fn inlay_hints_stand_after_their_nodes() {
    let text = "PROGRAM p; VAR FUNCTION f : INTEGER; VAR\nBEGIN RETURN f() * f() END; BEGIN END.";
    check(
        Client::of("minipascal"),
        "inlayHint",
        &[text],
        expect![[r#"
        1:16 ": Integer"
        1:22 ": Integer"
    "#]],
    );
}

#[test]
fn the_documented_example_has_every_feature_that_it_declares() {
    let page = include_str!("../../../../docs/editors.md");
    let grammar = page.split("```ag").nth(1).unwrap().split("```").next().unwrap();
    let (used, gap) = ("let a = 1;\nlet b = $0a;", "let a = 1;\nlet b = $0");
    check(
        Client::of_text(grammar),
        "hover",
        &[used],
        expect![[r#"
        1:8-1:9 "```\na variable\n```"
    "#]],
    );
    check(
        Client::of_text(grammar),
        "references",
        &[used],
        expect![[r#"
        input:0:4-0:5 input:1:8-1:9
    "#]],
    );
    check(
        Client::of_text(grammar),
        "completion",
        &[gap],
        expect![[r#"
        a
    "#]],
    );
    check(
        Client::of_text(grammar),
        "documentSymbol",
        &[used],
        expect![[r#"
        a kind 13 at 0:4-0:5 in 0:0-0:10
        b kind 13 at 1:4-1:5 in 1:0-1:10
    "#]],
    );
}

#[test]
fn a_deep_tree_gets_answers_of_bounded_depth() {
    let mut client = Client::of("lua");
    let at = client
        .open("a.lua", &format!("{}$0x = 1 {}", "function f() ".repeat(150), "end ".repeat(150)));
    let outline = client.ask("documentSymbol", "a.lua", json!({}));
    assert_eq!(symbols(&outline, 0).lines().count(), 150);
    let selection = client.ask("selectionRange", "a.lua", json!({ "positions": [at["position"]] }));
    assert_eq!(std::iter::successors(Some(&selection[0]), |it| it.get("parent")).count(), 48);
}
