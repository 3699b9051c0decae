//! What the server refuses.

use expect_test::{Expect, expect};
use serde_json::json;

use crate::page::{GRAMMAR, INPUT, Page, diagnostics};

fn check(heads: &[&str], expected: Expect) {
    let page = Page::open("1");
    let responses = heads.iter().map(|head| page.send(head, "{}"));
    let shown = responses.map(|(status, body)| match status {
        200 => "200\n".to_owned(),
        _ => format!("{status} {body}\n"),
    });
    expected.assert_eq(&shown.collect::<String>());
}

#[test]
fn it_listens_on_loopback() {
    assert!(Page::open("").address.ip().is_loopback());
}

#[test]
fn another_host_is_refused() {
    check(
        &[
            "GET / HTTP/1.1\nHost: 127.0.0.1:PORT",
            "GET /?a=b HTTP/1.1\nhost: localhost:PORT",
            "GET / HTTP/1.1\nHost: other.invalid:PORT",
            "GET / HTTP/1.1\nHost: localhost.other.invalid:PORT",
            "GET / HTTP/1.1\nHost: localhost:80@other.invalid",
            "GET / HTTP/1.1\nHost: localhost:PORT\nHost: other.invalid",
            "GET / HTTP/1.0",
        ],
        expect![[r#"
            200
            200
            403 the Host is not this server
            403 the Host is not this server
            403 the Host is not this server
            403 the Host is not this server
            403 the Host is not this server
        "#]],
    );
}

#[test]
fn another_origin_is_refused() {
    let post = "POST /api/open HTTP/1.1\nHost: localhost:PORT\nContent-Length: 2\nContent-Type:";
    let heads = [
        "application/json\nOrigin: http://localhost:PORT",
        "application/json\nOrigin: http://other.invalid:PORT",
        "application/json\nOrigin: http://localhost:1",
        "application/json\nOrigin: null",
        "text/plain",
    ];
    check(
        &heads.map(|rest| format!("{post} {rest}")).each_ref().map(String::as_str),
        expect![[r#"
        200
        403 the Origin is not this page
        403 the Origin is not this page
        403 the Origin is not this page
        415 the body must be JSON
    "#]],
    );
}

#[test]
fn nothing_but_the_page_is_served() {
    let paths =
        ["/main.js", "/Cargo.toml", "/../Cargo.toml", "/%2e%2e/Cargo.toml", "/sum.ag", "/api/open"];
    let heads = paths.map(|path| format!("GET {path} HTTP/1.1\nHost: localhost:PORT"));
    check(
        &heads.each_ref().map(String::as_str),
        expect![[r#"
        200
        404 there is nothing here
        404 there is nothing here
        404 there is nothing here
        404 there is nothing here
        404 there is nothing here
    "#]],
    );
}

#[test]
fn a_bad_request_is_refused_and_the_server_lives_on() {
    let post = "POST /api/edit HTTP/1.1\nHost: localhost:PORT\nContent-Type: application/json";
    check(
        &[
            "nonsense",
            &format!("GET / HTTP/1.1\nLong: {}", "x".repeat(70_000)),
            post,
            &format!("{post}\nContent-Length: 99999999999"),
            &format!("{post}\nContent-Length: 2"),
            "GET / HTTP/1.1\nHost: localhost:PORT",
        ],
        expect![[r#"
            400 the request is malformed, or its head too long
            400 the request is malformed, or its head too long
            400 the body has no length
            413 a request may have 16 MiB
            400 missing field `version` at line 1 column 2
            200
        "#]],
    );
}

#[test]
fn an_edited_grammar_cannot_import_another_file() {
    let mut page = Page::open("1");
    std::fs::write(page.path("private.ag"), "private words").unwrap();
    let report = page.edit(GRAMMAR, [1, 0], [1, 0], "import \"private.ag\";");
    expect![[r#"
        {"file":1,"from":[1,7],"to":[1,19]} cannot import `private.ag`: the page reads only the files that the grammar had at the start; save, and start it again
    "#]].assert_eq(&diagnostics(&report));
}

#[test]
fn a_tab_that_has_missed_an_edit_cannot_edit_or_save() {
    let mut page = Page::open("1");
    page.edit(INPUT, [0, 0], [0, 0], "2 ");
    let edit = json!({ "version": 0, "file": INPUT, "from": [0, 0], "to": [0, 1], "text": "" });
    let refusal = "409 Another tab has edited the text. Reload this one.";
    assert_eq!([page.call("edit", edit), page.call("save", json!({ "version": 0 }))], [refusal; 2]);
}

#[test]
fn only_saving_writes_and_it_keeps_the_mark_and_the_line_breaks() {
    let mut page = Page::open("\u{feff}1\r\n2");
    page.edit(INPUT, [1, 0], [1, 0], "3\n");
    assert_eq!(std::fs::read_to_string(page.path("input")).unwrap(), "\u{feff}1\r\n2");
    assert_eq!(page.save(), "");
    assert_eq!(std::fs::read_to_string(page.path("input")).unwrap(), "\u{feff}1\r\n3\r\n2");
    assert_eq!(page.path("").read_dir().unwrap().count(), 2);
}

#[test]
fn saving_destroys_neither_a_change_on_disk_nor_an_encoding() {
    let refusal = "it has changed on disk, or has bytes that its encoding does not allow\n";
    type Bytes = &'static [u8];
    let cases: [(Bytes, Bytes, Bytes, &str); 2] =
        [(b"1", b"21", b"21", refusal), (b"1\xa0", b"1\xa0", b"3\xa0", "")];
    for (opened, on_disk, saved, failure) in cases {
        let mut page = Page::open(opened);
        std::fs::write(page.path("input"), on_disk).unwrap();
        page.edit(INPUT, [0, 0], [0, 1], "3");
        assert_eq!(page.save(), failure);
        assert_eq!(std::fs::read(page.path("input")).unwrap(), saved);
    }
}

#[test]
fn a_forwarded_port_may_have_another_number() {
    let post = "POST /api/open HTTP/1.1\nContent-Length: 2\nContent-Type: application/json";
    check(
        &[
            "GET / HTTP/1.1\nHost: localhost",
            &format!("{post}\nHost: localhost:8123\nOrigin: http://localhost:8123"),
            &format!("{post}\nHost: localhost:8123\nOrigin: http://localhost:PORT"),
        ],
        expect![[r#"
            200
            200
            403 the Origin is not this page
        "#]],
    );
}

#[test]
fn a_cookie_need_not_be_utf8_and_head_gets_no_body() {
    let request = b"HEAD / HTTP/1.1\r\nHost: localhost\r\nCookie: name=Andr\xe9\r\n\r\n";
    assert_eq!(Page::open("1").send_bytes(request), (200, String::new()));
}
