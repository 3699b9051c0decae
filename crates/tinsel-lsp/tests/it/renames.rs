//! Rename, which changes every mention or nothing.

use expect_test::{Expect, expect};
use serde_json::{Value, json};

use crate::client::{CURSOR, Client, folder, string};

/// The text after a list of edits that lie within lines, or whole lines.
pub(crate) fn apply(text: &str, edits: &Value) -> String {
    let offset = |at: &Value| {
        let lines = text.split_inclusive('\n').take(at["line"].as_u64().unwrap() as usize);
        let start: usize = lines.map(str::len).sum();
        let units: Vec<_> = text[start..].encode_utf16().collect();
        start
            + String::from_utf16(&units[..at["character"].as_u64().unwrap() as usize])
                .unwrap()
                .len()
    };
    let mut result = text.to_owned();
    for edit in edits.as_array().unwrap().iter().rev() {
        let range = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
        result.replace_range(range, string(&edit["newText"]));
    }
    result
}

/// Renames at the cursor of each text, and shows the result or the refusal.
fn check_in(mut client: Client, file: &str, cases: &[(&str, &str)], expected: Expect) {
    let mut shown = String::new();
    for (text, new_name) in cases {
        let mut params = client.open(file, text);
        params["newName"] = json!(new_name);
        shown += &match client.ask("rename", file, params) {
            Value::String(refusal) => format!("refused: {refusal}"),
            edit => apply(&text.replace(CURSOR, ""), &edit["changes"][client.uri(file)]),
        };
        shown += "\n";
    }
    expected.assert_eq(&shown);
}

fn check(client: Client, cases: &[(&str, &str)], expected: Expect) {
    check_in(client, "input", cases, expected);
}

/// The rule for a field's `definition` is given.
pub(crate) fn schema(definition: &str) -> Client {
    Client::of_text(&format!(
        r#"grammar Schema;
        skip SPACE = /\s+/;
        token ID = /[\w-]+/;
        token QUOTED = /'[^']*'/;
        inh types: Map<String, Token>;
        syn entry: (String, Token) on Type;
        syn completions: Set<String> on Field = types.keys();
        fn plain(name: Token): String = name.text.replace("'", "").nfc();
        File = all:Type* fields:Field* {{ fields.types = all.entry.to_map(); }};
        Type = "type" name:(ID | QUOTED) {{ entry = (plain(name), name); }};
        Field = "field" name:ID ":" ty:(ID | QUOTED) ("@note" | "@nothing")?;
        {definition}"#
    ))
}

const BY_TYPE: &str =
    "syn definition: Option<Token> on Field; extend Field { definition = types.get(plain(ty)); }";

#[test]
fn of_two_tokens_with_the_name_it_takes_the_one_that_refers() {
    let cases = [
        ("type $0zone field zone : zone", "area"),
        ("type zone field zone : $0zone", "area"),
        ("type zone field $0zone : zone", "area"),
    ];
    check(
        schema(BY_TYPE),
        &cases,
        expect![[r#"
        type area field zone : area
        type area field zone : area
        refused: there is no name with a definition here
    "#]],
    );
    let by_map = "syn definition: Map<Token, Option<Token>> on Field;
        extend Field { definition = {name: Some(name), ty: types.get(plain(ty))}; }";
    check(
        schema(by_map),
        &cases,
        expect![[r#"
        type area field zone : area
        type area field zone : area
        type zone field area : zone
    "#]],
    );
}

#[test]
fn it_does_not_guess_between_two_tokens_that_the_rule_reads() {
    let either = "syn definition: Option<Token> on Field;
        extend Field { definition = types.get(ty.text).or_else(types.get(name.text)); }";
    check(
        schema(either),
        &[("type $0zone field zone : zone", "area")],
        expect![[r#"
        refused: `zone` stands twice at input:1:17, and either may be meant
    "#]],
    );
}

#[test]
fn it_reaches_every_spelling() {
    let text = "type 'date' field a : $0date field b : 'date'";
    check(
        schema(BY_TYPE),
        &[
            (text, "day"),
            (text, "'day'"),
            (text, "a day"),
            ("type 'a b' field a : $0'a b'", "c d"),
            ("type e\u{301} field a : $0é", "e"),
        ],
        expect![[r#"
            type 'day' field a : day field b : 'day'
            type 'day' field a : day field b : 'day'
            refused: `a day` is not a valid QUOTED
            type 'c d' field a : 'c d'
            type e field a : e
        "#]],
    );
}

#[test]
fn a_clash_is_refused_and_named() {
    check(
        Client::of("lua"),
        &[
            ("local $0a = 1 local b = 2 print(a + b)", "b"),
            ("local $0a = 1 print(a)", "print"),
            ("local $0a = 1 function t:m() return a end", "self"),
            ("local $0a = {} return x", "_ENV"),
            ("local $0_ENV = {} return x", "a"),
            ("::$0a:: ::b::", "b"),
            ("local $0a = 1 print(a) local b = 2 print(b)", "b"),
        ],
        expect![[r#"
            refused: `b` clashes: the `a` at input:1:31 would mean the `b` of input:1
            refused: `print` clashes: the `print` at input:1:13 would mean the `print` of input:1
            refused: `self` clashes: the `a` at input:1:35 would lose its definition
            refused: `_ENV` is no ordinary name: globals are fields of `_ENV`
            refused: `_ENV` cannot be renamed: globals are fields of `_ENV` (input:1:7)
            refused: `b` would bring an error at input:1: label `b` is already defined
            local b = 1 print(b) local b = 2 print(b)
        "#]],
    );
}

#[test]
fn a_name_in_a_syntax_error_is_not_left_behind() {
    let (mut client, mut refusals) = (Client::of("lua"), 0);
    for broken in ["print(1 a)", "a a a", "x = 1 ) a ) y = 2", "if a", "x = = a"] {
        let text = format!("local a = 1\n{broken}\n");
        client.open("input", &text);
        let params = json!({ "position": { "line": 0, "character": 6 }, "newName": "b" });
        match client.ask("rename", "input", params) {
            Value::String(why) => {
                refusals += usize::from(why.starts_with("`a` stands in a syntax error at input:2:"))
            }
            edit => assert_eq!(
                apply(&text, &edit["changes"][client.uri("input")]),
                format!("local b = 1\n{}\n", broken.replace('a', "b"))
            ),
        }
    }
    assert!(refusals > 0);
}

#[test]
fn an_override_is_renamed_with_its_method() {
    let text = "class A(object):\n def $1m(self: A):\n  pass\nclass B(A):\n def m(self: B):\n  pass\n \
        def n(self: B):\n  pass\nclass C(object):\n def m(self: C):\n  pass\nB().$2m()";
    let [on_base, on_call] =
        [["$1", "$2"], ["$2", "$1"]].map(|[at, other]| text.replace(other, "").replace(at, CURSOR));
    let special = "class A(object):\n def $0__init__(self: A):\n  pass";
    check(
        Client::of("chocopy"),
        &[(&on_base, "k"), (&on_call, "n"), (special, "k")],
        expect![[r#"
        class A(object):
         def k(self: A):
          pass
        class B(A):
         def k(self: B):
          pass
         def n(self: B):
          pass
        class C(object):
         def m(self: C):
          pass
        B().k()
        refused: `n` clashes: the `n` at input:7:6 would mean the `n` of input:2
        refused: `__init__` cannot be renamed: it is called by that name (input:2:6)
    "#]],
    );
}

pub(crate) const LISTED: &str = r#"grammar Listed;
    skip SPACE = /\s+/;
    token ID = /[a-z]+/;
    inh known: Map<String, Token>;
    syn token: Token on Word;
    syn entry: (String, Token) on Message;
    syn definition: Option<Token> on Use;
    syn completions: Set<String> on File, Use;
    File = all:Message* uses:Use* { completions = all.entry.to_map().keys(); uses.known = all.entry.to_map(); };
    Message = "message" Word ";" { entry = (Word.token.text, Word.token); };
    Use = "use" "optional"? Word ("=" Value)? ";" { definition = known.get(Word.token.text); completions = known.keys(); };
    Value = ID | "nothing";
    Word = text:ID { token = text; } | text:("message" | "use" | "optional") { token = text; };
"#;

#[test]
fn a_keyword_that_stands_as_a_name_is_one() {
    let cases = [
        ("message message; use $0message;", "note"),
        ("message $0note; use note;", "use"),
        ("$0message message; use message;", "note"),
        ("message $0note; use note;", "nothing"),
    ];
    check(
        Client::of_text(LISTED),
        &cases,
        expect![[r#"
        message note; use note;
        message use; use use;
        refused: there is no name with a definition here
        refused: `nothing` is not a valid ID
    "#]],
    );
    let soft = LISTED.replace(
        r#" | text:("message" | "use" | "optional") { token = text; };"#,
        r#"; soft "message", "use";"#,
    );
    check(
        Client::of_text(&soft),
        &cases,
        expect![[r#"
        message note; use note;
        message use; use use;
        refused: there is no name with a definition here
        refused: `nothing` is not a valid ID
    "#]],
    );
}

#[test]
fn the_names_of_a_grammar_are_renamed_with_all_that_their_words_mean() {
    let grammar = "struct P { $1x: Int } inh $2e: Int; inh e: Int on $3B; syn v, w: Int on A, B;\n\
        A = B { let $4y = 1; let z = 2; let x = y + z; v = P { x }.x + B.v; B.e = $5abs(1); };\n\
        B = \"b\" { v = e; w = 0; } ; extend A { w = 1; }";
    let at = |mark: char| {
        let marked = grammar.replace(&format!("${mark}"), CURSOR);
        ('1'..='5').fold(marked, |text, other| text.replace(&format!("${other}"), ""))
    };
    let cases =
        [('1', "n"), ('2', "env"), ('3', "Bit"), ('4', "z"), ('4', "w"), ('2', "a b"), ('5', "f")];
    let texts = cases.map(|(mark, name)| (at(mark), name));
    let cases = texts.each_ref().map(|(text, name)| (&**text, *name));
    check_in(
        Client::start(None, folder(&[])),
        "g.ag",
        &cases,
        expect![[r#"
        struct P { n: Int } inh e: Int; inh e: Int on B; syn v, w: Int on A, B;
        A = B { let y = 1; let z = 2; let n = y + z; v = P { n }.n + B.v; B.e = abs(1); };
        B = "b" { v = e; w = 0; } ; extend A { w = 1; }
        struct P { x: Int } inh env: Int; inh env: Int on B; syn v, w: Int on A, B;
        A = B { let y = 1; let z = 2; let x = y + z; v = P { x }.x + B.v; B.env = abs(1); };
        B = "b" { v = env; w = 0; } ; extend A { w = 1; }
        struct P { x: Int } inh e: Int; inh e: Int on Bit; syn v, w: Int on A, Bit;
        A = Bit { let y = 1; let z = 2; let x = y + z; v = P { x }.x + Bit.v; Bit.e = abs(1); };
        Bit = "b" { v = e; w = 0; } ; extend A { w = 1; }
        refused: `z` would bring an error: the local `z` is declared twice
        struct P { x: Int } inh e: Int; inh e: Int on B; syn v, w: Int on A, B;
        A = B { let w = 1; let z = 2; let x = w + z; v = P { x }.x + B.v; B.e = abs(1); };
        B = "b" { v = e; w = 0; } ; extend A { w = 1; }
        refused: `a b` is not a name
        refused: there is no name here that the grammar declares
    "#]],
    );
}

#[test]
fn a_rename_in_a_grammar_spans_its_files_and_carries_versions() {
    let main = "grammar G; import \"part.ag\";\nG = Part;";
    let capabilities = json!({ "workspace": { "workspaceEdit": { "documentChanges": true } } });
    let mut client = Client::connect(None, folder(&[("main.ag", main)])).initialize(capabilities);
    let mut params = client.open("part.ag", "$0Part = \"p\";");
    params["newName"] = json!("Piece");
    let edit = client.ask("rename", "part.ag", params);
    let [first, second] = [0, 1].map(|index| &edit["documentChanges"][index]);
    assert_eq!(first["textDocument"], json!({ "uri": client.uri("main.ag"), "version": null }));
    assert_eq!(apply(main, &first["edits"]), main.replace("Part;", "Piece;"));
    assert_eq!(second["textDocument"], json!({ "uri": client.uri("part.ag"), "version": 1 }));
}

#[test]
fn python_pins_the_names_that_something_else_spells() {
    let mut client = Client::of("python");
    let pinned = [
        "import $0os",
        "class A:\n  $0a = 1",
        "$0a = 1\n__all__ = ['a']",
        "def f($0a): pass\nf(a=1)",
        "class $0A: pass\nb: 'A'",
        "$0a = 1\nf'{a=}'",
    ];
    for text in pinned {
        let at = client.open("a.py", text);
        let answer = client.ask("prepareRename", "a.py", at);
        assert!(
            answer.as_str().is_some_and(|it| it.contains("cannot be renamed")),
            "{text}: {answer}"
        );
    }
    let free = [("import os as $0a\ndef f():\n  global a\n  return f'{a}'", "b")];
    check_in(
        client,
        "a.py",
        &free,
        expect![[r#"
        import os as b
        def f():
          global b
          return f'{b}'
    "#]],
    );
}
