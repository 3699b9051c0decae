//! The life of a session, bad messages and cancellation.

use expect_test::expect;
use lsp_server::ErrorCode;
use serde_json::{Value, json};
use tinsel_lsp::Ending;

use crate::client::{Client, folder, language, range};

fn code(response: &Value) -> Option<i32> {
    response["error"]["code"].as_i64().map(|code| code as i32)
}

#[test]
fn requests_are_refused_before_initialize_and_after_shutdown() {
    let mut client = Client::connect(None, folder(&[]));
    assert_eq!(
        code(&client.request("shutdown", Value::Null)),
        Some(ErrorCode::ServerNotInitialized as i32)
    );
    let mut client = client.initialize(json!({}));
    assert_eq!(client.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(
        code(&client.request("shutdown", Value::Null)),
        Some(ErrorCode::InvalidRequest as i32)
    );
    assert_eq!(client.exit().0, Ending::Orderly);
}

#[test]
fn exit_without_shutdown_is_abrupt() {
    assert_eq!(Client::start(None, folder(&[])).exit().0, Ending::Abrupt);
}

#[test]
fn a_grammar_that_does_not_load_starts_no_server() {
    let folder = folder(&[("bad.ag", "grammar G; G = Nothing;")]);
    let outcome = tinsel_lsp::serve(
        Some(&folder.path().join("bad.ag")),
        Default::default(),
        &b""[..],
        Vec::new(),
    );
    assert!(matches!(outcome, Err(tinsel::Error::Grammar { .. })));
}

#[test]
fn a_false_length_ends_the_session_and_not_the_process() {
    let input = b"Content-Length: 99999999999999\r\n\r\n{}";
    assert_eq!(
        tinsel_lsp::serve(None, Default::default(), &input[..], Vec::new()),
        Ok(Ending::Abrupt)
    );
}

#[test]
fn a_bad_message_gets_an_error_and_the_server_lives_on() {
    let mut client = Client::of("lua");
    let at = client.open("a.lua", "local $0x");
    let hover = |params: Value| {
        json!({ "id": "h", "method": "textDocument/hover", "params": params }).to_string()
    };
    let document = json!({ "uri": client.uri("a.lua") });
    let messages = [
        "{ not json".to_owned(),
        "[1]".to_owned(),
        r#"{"id": 7}"#.to_owned(),
        r#"{"id": 7, "method": "no/such"}"#.to_owned(),
        r#"{"id": 7, "method": "initialize"}"#.to_owned(),
        hover(Value::Null),
        hover(json!({ "textDocument": document })),
        hover(json!({ "textDocument": document, "position": { "line": -1, "character": 0 } })),
        hover(json!({ "textDocument": { "uri": "untitled:1" }, "position": at["position"] })),
    ];
    let mut shown = String::new();
    for message in messages {
        client.send_raw(&message);
        let response = client.wait(|it| it.get("error").is_some());
        shown += &format!("{} {}\n", response["id"], response["error"]);
    }
    expect![[r#"
        null {"code":-32700,"message":"key must be a string at line 1 column 3"}
        null {"code":-32600,"message":"invalid type: integer `1`, expected a string"}
        7 {"code":-32600,"message":"missing field `method`"}
        7 {"code":-32601,"message":"there is no method `no/such`"}
        7 {"code":-32600,"message":"already initialized"}
        "h" {"code":-32602,"message":"invalid type: null, expected struct DocumentParams"}
        "h" {"code":-32602,"message":"missing field `position`"}
        "h" {"code":-32602,"message":"invalid value: integer `-1`, expected u32"}
        "h" {"code":-32602,"message":"untitled:1 is neither open nor a file"}
    "#]]
    .assert_eq(&shown);

    client.notify("textDocument/didChange", json!({ "textDocument": 1 }));
    client.change("closed.lua", json!([{ "text": "" }]));
    client.notify("$/unknown", Value::Null);
    assert_eq!(client.ask("hover", "a.lua", at)["range"], range((0, 6), (0, 7)));
    let far = json!({ "position": { "line": u64::MAX, "character": u64::MAX } });
    assert_eq!(client.ask("hover", "a.lua", far)["range"], range((0, 6), (0, 7)));
}

#[test]
fn the_first_encoding_that_both_know_is_taken() {
    let offers = [json!([]), json!(["utf-8", "utf-16"]), json!(["latin-1", "utf-32"])];
    let shown = offers.map(|offered| {
        let mut client = Client::connect(Some(&language("minipascal")), folder(&[]))
            .initialize(json!({ "general": { "positionEncodings": offered } }));
        client.open("a.pas", "PROGRAM p; VAR 𐐷 : INTEGER; BEGIN\r\n\t𐐷 := TRUE; END.");
        format!(
            "{} {}",
            client.hello["capabilities"]["positionEncoding"].clone(),
            client.diagnostics("a.pas")
        )
    });
    expect![[r#"
        "utf-16" 1:7-1:11 type: expected Integer, found Boolean
        "utf-8" 1:9-1:13 type: expected Integer, found Boolean
        "utf-32" 1:6-1:10 type: expected Integer, found Boolean
    "#]]
    .assert_eq(&shown.concat());
}

/// A client with a document whose outline takes 200 million calls.
fn slow_client() -> (Client, Value) {
    let grammar = r#"
        grammar Slow;
        skip SPACE = /\s+/;
        fn search(all: List<Int>): Bool =
          all.any(a => all.any(b => all.any(c => all.any(d => all.any(e => a > b and b > a)))));
        inh digits: List<Int> on Word;
        syn outline: String on Word = string(search(digits));
        syn hover: String on Word = "quick";
        Text = words:Word* { words.digits = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]; };
        Word = "word" | "bad" { check false else "bad"; };
    "#;
    let mut client = Client::of_text(grammar);
    client.open("input", &"word\n".repeat(2000));
    let params = json!({ "textDocument": { "uri": client.uri("input") } });
    (client, params)
}

#[test]
fn a_cancelled_request_gets_one_response() {
    let (mut client, params) = slow_client();
    let id = client.begin("textDocument/documentSymbol", params);
    let at = json!({ "position": { "line": 0, "character": 0 } });
    assert!(client.ask("hover", "input", at).is_object());
    client.notify("$/cancelRequest", json!({ "id": id }));
    client.notify("$/cancelRequest", json!({ "id": id }));
    assert_eq!(code(&client.response(id)), Some(ErrorCode::RequestCanceled as i32));
    assert!(client.exit().1.iter().all(|it| it["id"] != id));
}

#[test]
fn an_edit_does_not_wait_for_a_slow_request() {
    let (mut client, params) = slow_client();
    let id = client.begin("textDocument/documentSymbol", params);
    client.change("input", json!([{ "range": range((1, 0), (1, 4)), "text": "bad" }]));
    assert_eq!(client.diagnostics("input"), "1:0-1:3 check: bad\n");
    assert_eq!(code(&client.response(id)), Some(ErrorCode::ContentModified as i32));
}

#[test]
fn a_request_outlives_edits_of_another_document() {
    let mut client = Client::of("lua");
    client.open("a.lua", &"function f() end\n".repeat(300));
    client.open("b.lua", "");
    let params = json!({ "textDocument": { "uri": client.uri("a.lua") } });
    let id = client.begin("textDocument/documentSymbol", params);
    (0..20).for_each(|n| client.change("b.lua", json!([{ "text": format!("x = {n}") }])));
    assert_eq!(client.response(id)["result"].as_array().map(Vec::len), Some(300));
}

#[test]
fn completion_is_answered_although_a_key_follows_at_once() {
    let mut client = Client::of("lua");
    let mut params = client.open("a.lua", "local alpha\nprint(al$0)");
    params["textDocument"] = json!({ "uri": client.uri("a.lua") });
    for _ in 0..20 {
        let id = client.begin("textDocument/completion", params.clone());
        client.change("a.lua", json!([{ "range": range((1, 8), (1, 8)), "text": "p" }]));
        let items = client.response(id)["result"].take();
        assert!(items.as_array().is_some_and(|all| all.iter().any(|it| it["label"] == "alpha")));
    }
}

#[test]
fn half_of_a_surrogate_pair_is_one_unit_of_text() {
    let mut client = Client::of("lua");
    client.open("a.lua", "print('')");
    let change = json!({ "range": range((0, 7), (0, 7)), "text": "HALVES') local unused = ('" });
    let document = json!({ "uri": client.uri("a.lua") });
    let params = json!({ "textDocument": document, "contentChanges": [change] });
    let message = json!({ "method": "textDocument/didChange", "params": params }).to_string();
    // A low half, a high half, a whole pair, and an escaped backslash before a `u`.
    client.send_raw(&message.replace("HALVES", r"\udc00\ud800\ud801\udc37\\\\ud800"));
    let found = client.wait(|it| it["params"]["diagnostics"].get(0).is_some());
    assert_eq!(found["params"]["diagnostics"][0]["range"], range((0, 27), (0, 33)));
}

#[test]
fn a_loaded_language_is_served_under_its_own_name() {
    let language = tinsel::Language::from_text(r#"grammar G; G = "a";"#).unwrap();
    let body = r#"{"id": 1, "method": "initialize", "params": {}}"#;
    let input = format!("Content-Length: {}\r\n\r\n{body}", body.len());
    let identity = tinsel_lsp::Identity { name: "mine", version: "2.1" };
    let mut output = Vec::new();
    tinsel_lsp::serve_language(
        language,
        identity,
        Default::default(),
        input.as_bytes(),
        &mut output,
    );
    let output = String::from_utf8(output).unwrap();
    assert!(output.contains(r#""serverInfo":{"name":"mine","version":"2.1"}"#), "{output}");
}
