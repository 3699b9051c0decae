//! The paths by which documents name each other.

use smallvec::SmallVec;

/// The path of the document that the one at `from` calls `path`. This looks at the text alone, and
/// gives each spelling of a path the same result: `/` as the separator, no `.`, and `..` only at
/// the start. `resolve_path("", path)` is thus the normal form of `path`.
pub fn resolve_path(from: &str, path: &str) -> String {
    const SEPARATORS: [char; 2] = ['/', '\\'];
    let folder = match from.rfind(SEPARATORS) {
        Some(end) if !path.starts_with(SEPARATORS) => &from[..=end],
        _ => "",
    };
    let absolute = folder.starts_with(SEPARATORS) || path.starts_with(SEPARATORS);
    let mut segments = SmallVec::<[&str; 16]>::new();
    for segment in folder.split(SEPARATORS).chain(path.split(SEPARATORS)) {
        match segment {
            "" | "." => {}
            ".." if segments.last().is_some_and(|last| *last != "..") => _ = segments.pop(),
            ".." if absolute => {}
            _ => segments.push(segment),
        }
    }
    if absolute {
        segments.insert(0, "");
    }
    if segments[..] == [""] { "/".to_owned() } else { segments.join("/") }
}

/// Where `document(path)` looks, in order: beside the document at `from`, then under each root.
pub(crate) fn places_of_document(from: &str, path: &str, roots: &[String]) -> Vec<String> {
    let under_roots = roots.iter().map(|root| under(root, path));
    std::iter::once(resolve_path(from, path)).chain(under_roots).collect()
}

/// Where `included(path)` looks: under each root or, if there is none, under the folder of the
/// document at `from` and each one above it.
pub(crate) fn places_of_included(from: &str, path: &str, roots: &[String]) -> Vec<String> {
    if !roots.is_empty() {
        return roots.iter().map(|root| under(root, path)).collect();
    }
    let folders = from.rmatch_indices('/').map(|(slash, _)| &from[..=slash]);
    let current = (!from.starts_with('/')).then_some("");
    folders.chain(current).map(|folder| resolve_path(folder, path)).collect()
}

fn under(root: &str, path: &str) -> String {
    resolve_path(&if root.is_empty() { String::new() } else { format!("{root}/") }, path)
}
