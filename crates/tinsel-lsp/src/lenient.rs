//! Takes what clients really send, where that is looser than the protocol's types allow.
//!
//! Refusing a change would leave the server's text out of step with the editor's for good.

use lsp_types::{Range, TextDocumentIdentifier};
use serde::Deserialize;
use serde_json::Value;

/// The one parameter that all messages about a document have.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct DocumentParams<T = TextDocumentIdentifier> {
    pub(crate) text_document: T,
}

/// An opened document. It needs neither a `languageId` nor a version.
#[derive(Deserialize)]
pub(crate) struct Item {
    pub(crate) uri: String,
    pub(crate) version: Option<i32>,
    pub(crate) text: String,
}

#[derive(Deserialize)]
pub(crate) struct Versioned {
    pub(crate) uri: String,
    pub(crate) version: Option<i32>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct DidChangeParams {
    pub(crate) text_document: Versioned,
    pub(crate) content_changes: Vec<Change>,
}

/// The library's type would take a change with a malformed range for the whole new text.
#[derive(Deserialize)]
pub(crate) struct Change {
    /// Without one, the text is the whole document.
    pub(crate) range: Option<Range>,
    pub(crate) text: String,
}

/// Reads the body of a message.
pub(crate) fn parse(body: &[u8]) -> serde_json::Result<Value> {
    let mut message = serde_json::from_slice(body)
        .or_else(|_| serde_json::from_slice(&replace_lone_surrogates(body)))?;
    clamp_positions(&mut message);
    Ok(message)
}

/// Clients say "the end of the line" with the largest number that their own language has.
fn clamp_positions(value: &mut Value) {
    match value {
        Value::Array(elements) => elements.iter_mut().for_each(clamp_positions),
        Value::Object(fields) => {
            for (name, field) in fields {
                let is_huge = field.as_f64().is_some_and(|it| it > f64::from(u32::MAX));
                if is_huge && matches!(&**name, "line" | "character") {
                    *field = u32::MAX.into();
                }
                clamp_positions(field);
            }
        }
        _ => {}
    }
}

/// An editor that keeps its text in UTF-16 can hold half of a surrogate pair. U+FFFD takes one unit
/// too, so the columns after it stay as the editor counts them.
fn replace_lone_surrogates(mut rest: &[u8]) -> Vec<u8> {
    const ESCAPE: usize = r"\uD800".len();
    let escaped_unit = |bytes: &[u8]| {
        let digits = bytes.strip_prefix(br"\u")?.get(..4)?;
        u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
    };
    let mut mended = Vec::with_capacity(rest.len());
    while !rest.is_empty() {
        let (len, is_lone) = match (escaped_unit(rest), rest) {
            (Some(0xD800..=0xDBFF), _)
                if matches!(escaped_unit(&rest[ESCAPE..]), Some(0xDC00..=0xDFFF)) =>
            {
                (2 * ESCAPE, false)
            }
            (Some(0xD800..=0xDFFF), _) => (ESCAPE, true),
            // The same, encoded as if it were a character.
            (_, [0xED, 0xA0..=0xBF, 0x80..=0xBF, ..]) => (3, true),
            (_, [b'\\', _, ..]) => (2, false),
            _ => (1, false),
        };
        mended.extend_from_slice(if is_lone { "\u{FFFD}".as_bytes() } else { &rest[..len] });
        rest = &rest[len..];
    }
    String::from_utf8_lossy(&mended).into_owned().into_bytes()
}
