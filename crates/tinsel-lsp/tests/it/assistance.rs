//! What helps with a name: completion, hover, signatures, colours and the way to a definition.

use expect_test::{Expect, expect};
use serde_json::{Value, json};

use crate::client::{CURSOR, Client, folder, lines, span, string};
use crate::features::check;
use crate::renames::{LISTED, apply, schema};

/// Shows what `show` makes of the answer at the cursor of each text.
fn check_with(
    mut client: Client,
    method: &str,
    texts: &[&str],
    show: impl Fn(&str, &Value) -> String,
    expected: Expect,
) {
    let shown = texts.iter().map(|text| {
        let params = client.open("input", text);
        show(&text.replace(CURSOR, ""), &client.ask(method, "input", params)).trim_end().to_owned()
            + "\n"
    });
    expected.assert_eq(&shown.collect::<String>());
}

const KEYWORD: u64 = 14;

fn check_names(client: Client, texts: &[&str], expected: Expect) {
    let names = |_: &str, items: &Value| {
        let names = items.as_array().unwrap().iter().filter(|it| it["kind"] != KEYWORD);
        format!("[{}]", Vec::from_iter(names.map(|it| string(&it["label"]))).join(" "))
    };
    check_with(client, "completion", texts, names, expected);
}

#[test]
fn completion_replaces_the_begun_token() {
    let texts = ["set-v$0", "set-$0", "a @no$0", "a @$0"]
        .map(|end| format!("type set-value field a : {end}"));
    let results =
        |text: &str, items: &Value| lines(items, |it| apply(text, &json!([it["textEdit"]])));
    check_with(
        schema(""),
        "completion",
        &texts.each_ref().map(String::as_str),
        results,
        expect![[r#"
        type set-value field a : set-value
        type set-value field a : set-value
        type set-value field a : a field
        type set-value field a : a @note
        type set-value field a : a @nothing
        type set-value field a : a field
        type set-value field a : a @note
        type set-value field a : a @nothing
    "#]],
    );
}

#[test]
fn completion_follows_indentation_and_brackets() {
    let class = "class A(object):\n    def m(self: A, n: int):\n        pass\n";
    let function = "def f(a: A) -> A:\n    b: int = 0\n    if b > 0:\n        pass\n";
    let ends = [
        "    $0",
        "    $0\nf(None)\n",
        "$0\n",
        "    return $0",
        "    return $0\nf(None)\n",
        "    a.m($0\n",
        "    a.m($0)\n",
        "    a.$0\n",
        "    a.m$0(1)\n",
    ];
    let texts = ends.map(|end| format!("{class}{function}{end}"));
    check_names(
        Client::of("chocopy"),
        &texts.each_ref().map(String::as_str),
        expect![[r#"
        [A a b bool f input int len object print str]
        [A a b bool f input int len object print str]
        [A bool f input int len object print str]
        [A a b bool f input int len object print str]
        [A a b bool f input int len object print str]
        [A a b bool f input int len object print str]
        [A a b bool f input int len object print str]
        [__init__ m]
        [__init__ m]
    "#]],
    );
}

#[test]
fn completion_offers_the_names_that_are_legal_after_a_keyword() {
    check_names(
        Client::of("lua"),
        &[
            "local a repeat local b until $0",
            "local a repeat local b until $0\nlocal c",
            "local a $0 repeat local b until b",
            "local a\na:$0",
            "local a\na:m$0()",
            "local a\na:m($0)",
            "local a ::top:: goto $0",
            "local a ::top:: goto t$0",
            "local a ::top:: $0 goto top",
        ],
        expect![[r#"
            [a b]
            [a b]
            [a]
            []
            []
            [a]
            [top]
            [top]
            [a]
        "#]],
    );
}

#[test]
fn a_completion_has_the_kind_the_detail_and_the_prose_of_its_declaration() {
    let show = |_: &str, items: &Value| {
        let names = Value::from_iter(
            items.as_array().unwrap().iter().filter(|it| it["kind"] != KEYWORD).cloned(),
        );
        lines(&names, |it| {
            format!("{} {} {} {}", it["label"], it["kind"], it["detail"], it["documentation"])
        })
    };
    let text = "-- Adds *one*.\nlocal function f(a) return $0 end";
    check_with(
        Client::of("lua"),
        "completion",
        &[text],
        show,
        expect![[r#"
        "a" 6 "argument a" null
        "f" 3 "local function f(a)" "Adds *one*."
    "#]],
    );
}

#[test]
fn of_very_many_names_those_that_were_begun_are_described() {
    let mut client = Client::of("lua");
    let many: String = (0..300).map(|n| format!("local a{n} ")).collect();
    let at = client.open("a.lua", &format!("{many}local zed return z$0"));
    let list = client.ask("completion", "a.lua", at);
    let items = list["items"].as_array().unwrap();
    assert_eq!(list["isIncomplete"], true);
    assert!(items.iter().filter(|it| it["detail"].is_string()).count() <= 200);
    assert_eq!(items.iter().find(|it| it["label"] == "zed").unwrap()["detail"], "local zed");
}

#[test]
fn a_keyword_that_stands_as_a_name_is_coloured_and_completed_as_one() {
    let text = "message message; use optional use = nothing;";
    check(
        Client::of_text(LISTED),
        "semanticTokens/full",
        &[text],
        expect![[r#"
        keyword«message» variable«message» keyword«use» keyword«optional» variable«use» operator«=» keyword«nothing»
    "#]],
    );
    let texts = ["message $0", "message message; use $0", "message a; use optional $0"];
    check(
        Client::of_text(LISTED),
        "completion",
        &texts,
        expect![[r#"
        nothing
        message optional
        a
    "#]],
    );
}

#[test]
fn hover_has_the_comments_above_a_declaration() {
    check(
        Client::of("lua"),
        "hover",
        &[
            "-- far\n\n--- One.\n-- 2. <b>Two</b> `x`\nlocal function f(a) end $0f()",
            "--[[ A block,\n     indented. ]]\nlocal $0a, b",
            "-- Not about b.\nlocal a, $0b",
            "-- Not about a.\nfunction t.f($0a) end",
            "x = 1 -- Not about a.\nlocal $0a",
        ],
        expect![[r#"
            4:24-4:25 "```\nlocal function f(a)\n```\n\nOne.\n2\\. \\<b\\>Two\\</b\\> `x`"
            2:6-2:7 "```\nlocal a\n```\n\nA block,\nindented."
            1:9-1:10 "```\nlocal b\n```"
            1:13-1:14 "```\nargument a\n```"
            1:6-1:7 "```\nlocal a\n```"
        "#]],
    );
    let text = "def f():\n    \"Does [a](b).\"\n    pass\n$0f()";
    check(
        Client::of("chocopy"),
        "hover",
        &[text],
        expect![[r#"
        3:0-3:1 "```\ndef f()\n```\n\nDoes \\[a\\](b)."
    "#]],
    );
}

#[test]
fn an_attribute_means_nothing_to_the_editor_until_the_grammar_says_so() {
    let grammar = r#"grammar G; token ID = /[a-z]+/;
        syn doc, highlight, hover: String on G; G = ID { doc = "prose"; highlight = "class"; hover = "code"; };"#;
    let shown = [grammar.to_owned(), format!("{grammar} editor doc, highlight;")].map(|grammar| {
        let mut client = Client::of_text(&grammar);
        let at = client.open("input", "$0a");
        let (hover, tokens) = (
            client.ask("hover", "input", at),
            client.ask("semanticTokens/full", "input", json!({})),
        );
        format!(
            "{} {}\n",
            hover["contents"]["value"],
            crate::features::show(&client, "tokens", "a", &tokens)
        )
    });
    expect![[r#"
        "```\ncode\n```" variable«a»
        "```\ncode\n```\n\nprose" class«a»
    "#]]
    .assert_eq(&shown.concat());
}

#[test]
fn a_name_has_the_colour_of_its_declaration() {
    let text = "local k <const> = 1\nlocal function f(a) return f(a, k, g) end";
    check(
        Client::of("lua"),
        "semanticTokens/full",
        &[text],
        expect![[r#"
        keyword«local» variable+4«k» operator«<» variable«const» operator«>» operator«=» number«1»
        keyword«local» keyword«function» function«f» parameter«a» keyword«return» function«f» parameter«a» variable+4«k» variable«g» keyword«end»
    "#]],
    );
}

#[test]
fn signature_help_counts_the_arguments_of_the_innermost_call() {
    let show = |_: &str, help: &Value| {
        let signature = &help["signatures"][0];
        let active = help["activeParameter"]
            .as_u64()
            .map(|it| &signature["parameters"][it as usize]["label"]);
        format!("{} {}", signature["label"], active.unwrap_or(&Value::Null))
    };
    let calls = [
        "max($0",
        "max(1, $0)",
        "max({1, 2}$0, 3)",
        "max(1, one($0))",
        "max(one(1), $0\n",
        "max(1)$0",
        "ma$0x(1)",
        "print($0)",
    ];
    let texts =
        calls.map(|call| format!("local function max(a, x) end local function one(n) end\n{call}"));
    let capabilities = json!({ "textDocument": { "signatureHelp": { "signatureInformation": {
        "parameterInformation": { "labelOffsetSupport": true } } } } });
    let client = Client::connect(Some(&crate::client::language("lua")), folder(&[]))
        .initialize(capabilities);
    check_with(
        client,
        "signatureHelp",
        &texts.each_ref().map(String::as_str),
        show,
        expect![[r#"
        "max(a, x)" [4,5]
        "max(a, x)" [7,8]
        "max(a, x)" [4,5]
        "one(n)" [4,5]
        "max(a, x)" [7,8]
        null null
        null null
        null null
    "#]],
    );
    let text = "class A(object):\n    def m(self: A, n: int) -> int:\n        return n\nA().m($0)";
    check_with(
        Client::of("chocopy"),
        "signatureHelp",
        &[text],
        show,
        expect![[r#"
        "m(n: int) -> int" "n: int"
    "#]],
    );
}

#[test]
fn the_mentions_in_a_file_are_highlighted() {
    let show = |_: &str, all: &Value| {
        lines(all, |it| format!("{} kind {}", span(&it["range"]), it["kind"]))
    };
    let text = "local a = 1 do local a end return $0a, t.a";
    check_with(
        Client::of("lua"),
        "documentHighlight",
        &[text],
        show,
        expect![[r#"
        0:6-0:7 kind 3
        0:34-0:35 kind 1
    "#]],
    );
}

#[test]
fn a_definition_may_be_a_node_or_a_file() {
    let grammar = r#"grammar G; extensions "g"; skip SPACE = /\s+/; token ID = /[a-z]+/; token PATH = /'[^']*'/;
        syn definition: Option<Node> on Item = None;
        syn items: List<Node<Item>> on File;
        File = Item* { items = Item; };
        Item = "import" PATH { definition = document(PATH.text.slice(1, -1)); }
             | "first" ID { definition = root.items.first(); }
             | "(" ")" | "let" ID;"#;
    let files = folder(&[("g.ag", grammar), ("lib.g", "\n( )")]);
    let client = Client::start(Some(&files.path().join("g.ag")), files);
    let texts = [
        "import 'l$0ib.g'",
        "$0import 'lib.g'",
        "import '$0none.g'",
        "( ) first $0x",
        "let x first $0x",
    ];
    check(
        client,
        "definition",
        &texts,
        expect![[r#"
        lib.g:0:0-0:0
        nothing
        nothing
        nothing
        input:0:4-0:5
    "#]],
    );
}
