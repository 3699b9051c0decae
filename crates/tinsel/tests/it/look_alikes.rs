//! Names that differ only in how their accents are encoded.

use tinsel::Language;

use crate::support::Open;

#[test]
fn the_library_gives_both_normal_forms() {
    let grammar = r#"
        token W = /\S+/;
        syn forms: (String, String) on G;
        G = W { forms = (W.text.nfc(), W.text.nfkc()); };"#;
    let language = Language::from_text(grammar).unwrap();
    for (text, nfc, nfkc) in [("e\u{301}", "é", "é"), ("ﬁ²", "ﬁ²", "fi2"), ("a_1", "a_1", "a_1")] {
        let forms = Open::new(&language, text).document().root().get("forms");
        assert_eq!(forms, Ok((nfc.to_owned(), nfkc.to_owned())));
    }
}
