//! The files of a project that are not open, and its configuration.

use expect_test::expect;
use serde_json::{Value, json};

use crate::client::{Client, folder, language};
use crate::features::show;

const LIB: &str = "export fn square(x) { return x * x; }";
const MAIN: &str = "import $0square from \"lib.mod\";";
const USER: &str = "import square from \"lib.mod\";";
const NO_LIB: &str = "0:19-0:28 no_module: there is no module \"lib.mod\"";

fn modules(files: &[(&str, &str)]) -> Client {
    Client::start(Some(&language("modules")), folder(files))
}

/// A client that says just this in `initialize`. `$ROOT` stands for its folder's URI.
fn with_params(files: &[(&str, &str)], params: Value) -> Client {
    let mut client = Client::connect(Some(&language("modules")), folder(files));
    let params = params.to_string().replace("$ROOT", client.uri("").trim_end_matches('/'));
    client.request("initialize", params.parse().unwrap());
    client.notify("initialized", json!({}));
    client
}

fn rename(client: &mut Client, name: &str, mut at: Value) -> String {
    at["newName"] = json!("sq");
    let edit = client.ask("rename", name, at);
    edit.as_str().map_or_else(|| show(client, "rename", "", &edit), str::to_owned)
}

#[test]
fn an_import_is_found_with_no_root_or_outside_it() {
    for root in [Value::Null, json!("$ROOT/other")] {
        let files = [("lib.mod", LIB), ("other/a.mod", "")];
        let mut client = with_params(&files, json!({ "rootUri": root, "capabilities": {} }));
        let at = client.open("main.mod", MAIN);
        assert_eq!(client.diagnostics("main.mod"), "");
        let found = client.ask("definition", "main.mod", at);
        assert_eq!(client.place(&found[0]), "lib.mod:0:10-0:16");
    }
}

#[cfg(unix)]
#[test]
fn a_root_may_be_a_link() {
    let files = folder(&[("real/lib.mod", LIB), ("real/main.mod", "")]);
    std::os::unix::fs::symlink("real", files.path().join("link")).unwrap();
    let mut client = Client::connect(Some(&language("modules")), files);
    client.request("initialize", json!({ "rootUri": client.uri("link"), "capabilities": {} }));
    let at = client.open("real/main.mod", MAIN);
    assert_eq!(client.diagnostics("real/main.mod"), "");
    expect![[r#"
        link/lib.mod:0:10-0:16 "sq"
        real/main.mod:0:7-0:13 "sq"
    "#]]
    .assert_eq(&rename(&mut client, "real/main.mod", at));
}

#[test]
fn a_folder_that_is_added_is_checked_until_it_is_removed() {
    let mut client = with_params(&[("more/a.mod", USER)], json!({ "capabilities": {} }));
    let folders = json!([{ "uri": client.uri("more"), "name": "more" }]);
    for (added, removed, expected) in [(&folders, &json!([]), NO_LIB), (&json!([]), &folders, "")] {
        let event = json!({ "added": added, "removed": removed });
        client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": event }));
        client.await_diagnostics("more/a.mod", expected);
    }
}

#[test]
fn a_folder_that_moves_is_followed() {
    let mut client = modules(&[("old/a.mod", USER)]);
    client.await_diagnostics("old/a.mod", NO_LIB);
    std::fs::rename(client.folder.path().join("old"), client.folder.path().join("new")).unwrap();
    let changes =
        json!([{ "uri": client.uri("old"), "type": 3 }, { "uri": client.uri("new"), "type": 1 }]);
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
    client.await_diagnostics("old/a.mod", "");
    client.await_diagnostics("new/a.mod", NO_LIB);
}

#[test]
fn rename_reads_again_a_file_that_has_changed() {
    let mut client = modules(&[("lib.mod", LIB), ("user.mod", USER)]);
    let at = client.open("main.mod", MAIN);
    client.diagnostics("main.mod");
    std::fs::write(client.folder.path().join("user.mod"), format!("// new\n{USER}")).unwrap();
    std::fs::write(client.folder.path().join("new.mod"), USER).unwrap();
    expect![[r#"
        lib.mod:0:10-0:16 "sq"
        main.mod:0:7-0:13 "sq"
        new.mod:0:7-0:13 "sq"
        user.mod:1:7-1:13 "sq"
    "#]]
    .assert_eq(&rename(&mut client, "main.mod", at));
}

#[cfg(unix)]
#[test]
fn rename_edits_a_linked_file_once_and_an_ignored_one_never() {
    let outside = "import square from \"../lib.mod\";";
    let files = [
        ("lib.mod", LIB),
        ("b.mod", USER),
        (".gitignore", "gen.mod"),
        ("gen.mod", USER),
        (".hidden/a.mod", outside),
    ];
    let files = folder(&files);
    std::os::unix::fs::symlink("b.mod", files.path().join("alias.mod")).unwrap();
    let mut client = Client::start(Some(&language("modules")), files);
    let at = client.open("main.mod", MAIN);
    expect![[r#"
        b.mod:0:7-0:13 "sq"
        lib.mod:0:10-0:16 "sq"
        main.mod:0:7-0:13 "sq"
    "#]]
    .assert_eq(&rename(&mut client, "main.mod", at.clone()));
    // The buffer of the link now holds the file.
    client.open("alias.mod", &format!("\n{USER}"));
    expect![[r#"
        alias.mod:1:7-1:13 "sq"
        lib.mod:0:10-0:16 "sq"
        main.mod:0:7-0:13 "sq"
    "#]]
    .assert_eq(&rename(&mut client, "main.mod", at));
}

#[test]
fn a_library_is_never_renamed() {
    let files = [
        ("tinsel.toml", "version = 1\nroots = ['vendor']\nexclude = ['vendor']"),
        ("vendor/lib.mod", LIB),
    ];
    let mut client = modules(&files);
    let at = client.open("main.mod", MAIN);
    assert_eq!(client.diagnostics("main.mod"), "");
    assert!(rename(&mut client, "main.mod", at.clone()).contains("not part of the project"));
    client.open("vendor/lib.mod", &format!("{LIB} fn f() {{ return nothing; }}"));
    assert_eq!(client.diagnostics("vendor/lib.mod"), "");
    assert!(rename(&mut client, "main.mod", at).contains("not part of the project"));
}

#[test]
fn the_editor_can_set_the_roots() {
    let capabilities = json!({ "workspace": { "configuration": true } });
    let params = json!({ "rootUri": "$ROOT/src", "capabilities": capabilities, "initializationOptions": { "roots": ["../lib"] } });
    let mut client = with_params(&[("lib/lib.mod", LIB), ("src/a.mod", "")], params);
    client.open("src/a.mod", USER);
    assert_eq!(client.diagnostics("src/a.mod"), "");

    let asked = client.wait(|it| it["method"] == "workspace/configuration");
    assert_eq!(asked["params"]["items"][0]["section"], "tinsel");
    client.send_raw(
        &json!({ "jsonrpc": "2.0", "id": asked["id"], "result": [{ "roots": [] }] }).to_string(),
    );
    client.await_diagnostics("src/a.mod", NO_LIB);

    let settings = json!({ "tinsel": { "severity": { "no_module": "off" } } });
    client.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
    client.await_diagnostics("src/a.mod", "");
}

#[test]
fn the_project_file_of_an_open_file_counts_and_its_mistakes_are_shown() {
    let file = "version = 1\nroots = ['lib']\nsettings.nothing = 1";
    let mut client = modules(&[("deep/tinsel.toml", file), ("deep/lib/lib.mod", LIB)]);
    client.open("deep/a.mod", USER);
    assert_eq!(client.diagnostics("deep/a.mod"), "");
    expect![[r#"
        2:9-2:16 config: there is no setting `nothing`; the language has none
    "#]]
    .assert_eq(&client.diagnostics("deep/tinsel.toml"));
    std::fs::write(client.folder.path().join("deep/tinsel.toml"), "version = 1\nrots = []")
        .unwrap();
    client.wait(|it| {
        it["params"]["message"].as_str().is_some_and(|it| it.contains("tinsel.toml:2:1"))
    });
}

#[test]
fn definition_and_rename_cross_into_another_language() {
    let grammar = language("queries").with_file_name("query.ag");
    let mut client =
        Client::start(Some(&grammar), folder(&[("a.schema", "table t { age: number }")]));
    let at = client.open("a.query", "use \"a.schema\"; select $0age from t;");
    let found = client.ask("definition", "a.query", at.clone());
    assert_eq!(client.place(&found[0]), "a.schema:0:10-0:13");
    expect![[r#"
        a.query:0:23-0:26 "sq"
        a.schema:0:10-0:13 "sq"
    "#]]
    .assert_eq(&rename(&mut client, "a.query", at));
}
