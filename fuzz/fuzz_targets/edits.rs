//! `LANGUAGE NUL TEXT (NUL EDIT)*`: after each edit, a document is what a fresh one would be.
//!
//! An edit is two bytes for its place, one for how much it deletes, and the text that it inserts.

#![no_main]

use tinsel::{Source, Strategy, Workspace};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut fields = bytes.split(|&byte| byte == 0);
    let Some(language) = fields.next().and_then(tinsel_fuzz::language) else { return };
    let mut text = String::from_utf8_lossy(fields.next().unwrap_or_default()).into_owned();
    let mut workspace = Workspace::new();
    let id = workspace.open(language, "input", &text);
    let mut edits = fields.filter_map(<[u8]>::split_first_chunk).take(12).peekable();
    while let Some((&[high, low, deleted], inserted)) = edits.next() {
        workspace.diagnostics(id).expect("it is open");
        let place = usize::from(u16::from_be_bytes([high, low])) % (text.len() + 1);
        let start = text.floor_char_boundary(place);
        let range = start..text.floor_char_boundary(start + usize::from(deleted % 32));
        let inserted = String::from_utf8_lossy(inserted);
        workspace.edit(id, range.clone(), &inserted).expect("the range fits");
        text.replace_range(range, &inserted);

        let fresh = language.evaluate(Strategy::Once, [Source::new("input", &*text)]);
        let (fresh, edited) =
            (fresh.expect("it fits"), workspace.document(id).expect("it is open"));
        assert_eq!(edited.diagnostics(), fresh.diagnostics());
        // Asking for everything each time would hide what goes wrong when little is asked for.
        if deleted >= 224 || edits.peek().is_none() {
            assert_eq!(edited.difference(fresh.documents()[0]), None);
        }
    }
});
