//! Names that differ only in how their accents are encoded.

use tinsel::Language;

use crate::support::{Open, language};

#[test]
fn the_library_gives_both_normal_forms() {
    let grammar = r#"
        token W = /\S+/;
        syn forms: (String, String) on G;
        G = W { forms = (W.text.nfc(), W.text.nfkc()); };"#;
    let language = Language::from_text(grammar).unwrap();
    for (text, nfc, nfkc) in [("e\u{301}", "é", "é"), ("ﬁ²", "ﬁ²", "fi2"), ("a_1", "a_1", "a_1")]
    {
        let forms = Open::new(&language, text).document().root().get("forms");
        assert_eq!(forms, Ok((nfc.to_owned(), nfkc.to_owned())));
    }
}

#[test]
fn the_examples_take_both_encodings_for_one_name() {
    for (name, text) in [
        ("minipascal", "PROGRAM p; VAR e\u{301} : INTEGER; BEGIN é := 1; END."),
        ("modules", "fn e\u{301}(ö) { return é(o\u{308}); }"),
        ("desugar", "var e\u{301} = 1; é = é + 1;"),
    ] {
        assert_eq!(Open::new(&language(name), text).diagnostics(), "", "{name}");
    }
}
