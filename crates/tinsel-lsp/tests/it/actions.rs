//! Quick fixes, and the requests that are about files that are not open.

use expect_test::expect;
use serde_json::{Value, json};

use crate::client::{CURSOR, Client, folder, language, lines, range, string};
use crate::renames::apply;

fn actions(client: &mut Client, text: &str, only: Value) -> String {
    let at = client.open("input", text)["position"].take();
    let params = json!({ "range": { "start": at, "end": at }, "context": { "diagnostics": [], "only": only } });
    lines(&client.ask("codeAction", "input", params), |it| {
        let fixed = apply(&text.replace(CURSOR, ""), &it["edit"]["changes"][client.uri("input")]);
        format!("{} {} for {}: {fixed:?}", it["kind"], it["title"], it["diagnostics"][0]["code"])
    })
}

#[test]
fn a_quick_fix_is_offered_at_its_diagnostic() {
    let mut client = Client::of("upgrade");
    let texts = ["x = '𐐷' .. math.p$0ow(a + 1, 2) .. unpack(t)", "$0x = math.pow(a, 2)"];
    let shown = texts.map(|text| actions(&mut client, text, Value::Null));
    expect![[r#"
        "quickfix" "Use `^`" for "removed": "x = '𐐷' .. (a + 1) ^ 2 .. unpack(t)"
    "#]]
    .assert_eq(&shown.concat());
}

#[test]
fn all_safe_fixes_come_as_one_action_when_asked_for() {
    let text = "$0-- top\r\nx = math.pow(table.getn(t), 2)\r\ny = unpack(t)\r\n-- end\r\n";
    expect![[r#"
        "source.fixAll" "Apply all safe fixes" for null: "-- top\r\nx = (#t) ^ 2\r\ny = table.unpack(t)\r\n-- end\r\n"
    "#]].assert_eq(&actions(&mut Client::of("upgrade"), text, json!(["source.fixAll"])));
}

#[test]
fn a_misspelt_name_gets_the_nearest_in_scope() {
    let mut client = Client::of("chocopy");
    let head = "class A(object):\n size: int = 0\ntotal: A = None\n";
    let uses = ["print(to$0tla)", "$0prnit(1)", "total.si$0se", "$0xyz", "$0total + 1"];
    let shown = uses.map(|it| {
        actions(&mut client, &format!("{head}{it}"), Value::Null)
            .replace(&head.escape_debug().to_string(), "")
    });
    expect![[r#"
        "quickfix" "Did you mean `total`?" for "not_variable": "print(total)"
        "quickfix" "Did you mean `print`?" for "not_callable": "print(1)"
        "quickfix" "Did you mean `size`?" for "no_attribute": "total.size"
    "#]]
    .assert_eq(&shown.concat());
}

fn project(capabilities: Value) -> Client {
    let files = [
        ("a.lua", "function parse_all() end\nlocal x"),
        ("sub/b.lua", "function parse() end function spare() end"),
    ];
    Client::connect(Some(&language("lua")), folder(&files)).initialize(capabilities)
}

#[test]
fn symbols_are_found_in_all_files_the_closest_first() {
    let mut client = project(json!({}));
    client.open("c.lua", "function Reparse() end");
    let found = client.request("workspace/symbol", json!({ "query": "parse" }))["result"].take();
    expect![[r#"
        "parse" sub/b.lua:0:9-0:14
        "parse_all" a.lua:0:9-0:18
        "Reparse" c.lua:0:9-0:16
    "#]]
    .assert_eq(&lines(&found, |it| format!("{} {}", it["name"], client.place(&it["location"]))));
}

#[test]
fn a_file_that_is_not_open_is_answered_from_disk() {
    let mut client = project(json!({}));
    let at = json!({ "position": { "line": 1, "character": 6 } });
    assert_eq!(client.ask("hover", "a.lua", at.clone())["range"], range((1, 6), (1, 7)));
    for name in ["a.lua", "script", ".hidden/c.lua"] {
        let path = client.folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, "\nlocal longer").unwrap();
        assert_eq!(
            client.ask("hover", name, at.clone())["range"],
            range((1, 6), (1, 12)),
            "{name}"
        );
    }
    std::fs::write(client.folder.path().join("g.ag"), "G = \"g\";").unwrap();
    assert_eq!(client.ask("documentSymbol", "g.ag", json!({}))[0]["name"], "G");
    assert!(string(&client.ask("hover", "none.lua", at)).ends_with("is neither open nor a file"));
}

#[test]
fn diagnostics_are_pulled_for_one_file_or_all_and_then_not_pushed() {
    let workspace = json!({ "diagnostics": { "refreshSupport": true } });
    let mut client =
        project(json!({ "textDocument": { "diagnostic": {} }, "workspace": workspace }));
    assert_eq!(client.hello["capabilities"]["diagnosticProvider"]["workspaceDiagnostics"], true);
    client.open("c.lua", "break");
    let own = client.ask("diagnostic", "c.lua", json!({}));
    assert_eq!(own["items"][0]["code"], "break_outside");
    let again = client.ask("diagnostic", "c.lua", json!({ "previousResultId": own["resultId"] }));
    assert_eq!(again["kind"], "unchanged");

    let pull = |client: &mut Client, last: &Value| {
        let ids = last
            .as_array()
            .into_iter()
            .flatten()
            .map(|it| json!({ "uri": it["uri"], "value": it["resultId"] }));
        let params = json!({ "previousResultIds": Value::from_iter(ids) });
        client.request("workspace/diagnostic", params)["result"]["items"].take()
    };
    let first = pull(&mut client, &Value::Null);
    std::fs::remove_file(client.folder.path().join("a.lua")).unwrap();
    client.notify(
        "workspace/didChangeWatchedFiles",
        json!({ "changes": [{ "uri": client.uri("a.lua"), "type": 3 }] }),
    );
    client.wait(|it| it["method"] == "workspace/diagnostic/refresh");
    let second = pull(&mut client, &first);
    let show = |it: &Value| {
        let file = string(&it["uri"]).replace(&client.uri(""), "");
        format!("{file} {} {} {}", it["version"], it["kind"], it["items"][0]["code"])
    };
    expect![[r#"
        a.lua null "full" "unused"
        c.lua 1 "full" "break_outside"

        c.lua 1 "unchanged" null
        a.lua null "full" null
    "#]]
    .assert_eq(&[first, second].map(|it| lines(&it, show)).join("\n"));
    assert!(client.exit().1.iter().all(|it| it["method"] != "textDocument/publishDiagnostics"));
}
