//! `LANGUAGE NUL TEXT`: any text has a tree whose spans nest, and both parsers give the same.

#![no_main]

use tinsel::{Child, Source, Workspace, ide};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut fields = bytes.splitn(2, |&byte| byte == 0);
    let Some(language) = fields.next().and_then(tinsel_fuzz::language) else { return };
    let text = String::from_utf8_lossy(fields.next().unwrap_or_default());
    let mut workspace = Workspace::new();
    let id = workspace.open(language, "input", &text);
    let document = workspace.document(id).expect("it is open");
    assert_eq!(document.text(), text);
    for node in document.root().descendants() {
        let mut end = node.range().start;
        for child in node.children() {
            assert!(end <= child.range().start, "{child:?} starts too early in {node}");
            end = child.range().end;
            if let Child::Token(token) = child {
                assert_eq!(token.text(), &text[token.range()]);
            }
        }
        assert!(end <= node.range().end, "a child ends after {node}");
    }
    assert_eq!(document.diagnostics(), language.check([Source::new("input", &*text)]));
    ide::highlights(document, 0..text.len()).for_each(drop);
    ide::expected(document, text.floor_char_boundary(text.len() / 2));
});
