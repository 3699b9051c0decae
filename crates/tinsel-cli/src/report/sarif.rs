//! Diagnostics in SARIF 2.1.0, the format in which code-scanning services take findings.

use std::collections::BTreeSet;
use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use tinsel::{Diagnostic, Fix, Location, Severity};

use super::Report;
use super::places::Places;
use crate::program;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// `failures` say why some inputs were not checked.
pub(super) fn log(report: &Report, failures: &[&str]) -> Value {
    let places = Places::new(report);
    let codes = BTreeSet::from_iter(report.diagnostics.iter().map(|it| &it.code));
    let notification = |failure: &&str| json!({ "level": "error", "message": message(failure) });
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": program::name(),
                "version": program::version(),
                "rules": Vec::from_iter(codes.iter().map(|code| json!({ "id": code }))),
            }},
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "invocations": [{
                "executionSuccessful": failures.is_empty(),
                "toolExecutionNotifications": Vec::from_iter(failures.iter().map(notification)),
            }],
            "results": Vec::from_iter(report.diagnostics.iter().map(|it| result(it, &places))),
        }],
    })
}

fn result(diagnostic: &Diagnostic, places: &Places<'_>) -> Value {
    let text = match &diagnostic.hint {
        Some(hint) => format!("{}\nhelp: {hint}", diagnostic.message),
        None => diagnostic.message.clone(),
    };
    let mut result = json!({
        "ruleId": diagnostic.code,
        "level": if diagnostic.severity == Severity::Error { "error" } else { "warning" },
        "message": message(&text),
        "locations": [location(&diagnostic.location, places)],
    });
    let notes = Vec::from_iter(diagnostic.notes.iter().enumerate().map(|(id, note)| {
        let mut related = location(&note.location, places);
        (related["id"], related["message"]) = (json!(id), message(&note.message));
        related
    }));
    let fixes = Vec::from_iter(diagnostic.fixes.iter().filter_map(|it| fix(it, places)));
    for (key, values) in [("relatedLocations", notes), ("fixes", fixes)] {
        if !values.is_empty() {
            result[key] = Value::Array(values);
        }
    }
    result
}

/// All the edits of a fix lie in one file. One whose end is not known is left out, since a region
/// with no end reaches to that of its line.
fn fix(fix: &Fix, places: &Places<'_>) -> Option<Value> {
    let replacements = fix.edits.iter().map(|edit| {
        places.end(&edit.location)?;
        let deleted = region(&edit.location, places);
        Some(json!({ "deletedRegion": deleted, "insertedContent": { "text": edit.text } }))
    });
    Some(json!({
        "description": message(&fix.message),
        "artifactChanges": [{
            "artifactLocation": { "uri": uri(&places.path(&fix.edits.first()?.location)) },
            "replacements": replacements.collect::<Option<Vec<_>>>()?,
        }],
    }))
}

fn location(at: &Location, places: &Places<'_>) -> Value {
    let file = json!({ "uri": uri(&places.path(at)) });
    json!({ "physicalLocation": { "artifactLocation": file, "region": region(at, places) } })
}

fn region(at: &Location, places: &Places<'_>) -> Value {
    let mut region = json!({ "startLine": at.position.line, "startColumn": at.position.column });
    if let Some(end) = places.end(at) {
        (region["endLine"], region["endColumn"]) = (json!(end.line), json!(end.column));
    }
    region
}

/// Even plain text has syntax in SARIF: `{0}` is a placeholder, and `[text](target)` a link.
fn message(text: &str) -> Value {
    let text = text.replace('{', "{{").replace('}', "}}");
    let has_link = text.contains("](");
    let escaped = || text.replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]");
    json!({ "text": if has_link { escaped() } else { text.clone() } })
}

fn uri(path: &str) -> String {
    // In a relative reference, a colon would end a scheme.
    const RELATIVE: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b'/');
    const ABSOLUTE: &AsciiSet = &RELATIVE.remove(b':');
    let (scheme, escaped) = match Path::new(path).is_absolute() {
        true if path.starts_with('/') => ("file://", ABSOLUTE),
        true => ("file:///", ABSOLUTE),
        false => ("", RELATIVE),
    };
    format!("{scheme}{}", utf8_percent_encode(path, escaped))
}
