//! Markdown in which the user's text stays text.

/// A code block that nothing in `code` can end.
pub(crate) fn fenced(code: &str) -> String {
    let longest = code.split(|it| it != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}\n{code}\n{fence}")
}

/// A doc comment. Its code spans and indented examples are kept, and all else is escaped.
pub(crate) fn prose(doc: &str) -> String {
    let paragraphs = doc.split("\n\n").map(|paragraph| {
        let lines = || paragraph.split(['\n', '\r']);
        match lines().map(|line| line.strip_prefix("    ")).collect::<Option<Vec<_>>>() {
            Some(example) => fenced(&example.join("\n")),
            None => lines().map(|it| line(it.trim())).collect::<Vec<_>>().join("\n"),
        }
    });
    paragraphs.collect::<Vec<_>>().join("\n\n")
}

fn line(text: &str) -> String {
    if text.contains("``") || !text.matches('`').count().is_multiple_of(2) {
        return escape(text);
    }
    let pieces = text.split('`').enumerate();
    pieces.map(|(index, it)| if index % 2 == 0 { escape(it) } else { format!("`{it}`") }).collect()
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    let number = text.len() - text.trim_start_matches(|it: char| it.is_ascii_digit()).len();
    for (offset, char) in text.char_indices() {
        let starts_list = offset == number && number > 0 && matches!(char, '.' | ')');
        escaped.extend((starts_list || "\\`*_[]<>&#|~=+-$".contains(char)).then_some('\\'));
        escaped.push(char);
    }
    escaped
}
