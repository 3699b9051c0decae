//! What the targets share.

use std::path::Path;
use std::sync::LazyLock;

use tinsel::{Language, Limits};

/// Low enough that a rule without end does not count as a hang.
pub fn limits() -> Limits {
    let mut limits = Limits::default();
    (limits.rule_steps, limits.recursion, limits.value_size) = (20_000, 500, 1 << 16);
    (limits.evaluation_depth, limits.extra_occurrences) = (2000, 5000);
    (limits.built_depth, limits.iterations, limits.rational_bits) = (50, 100, 2000);
    (limits.lexer_size, limits.analysis_steps) = (1 << 20, 100_000);
    limits.readings = 50;
    limits
}

/// The language whose folder in `test-data` has this name.
pub fn language(name: &[u8]) -> Option<&'static Language> {
    static ALL: LazyLock<Vec<(String, Language)>> = LazyLock::new(|| {
        let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../test-data");
        let load =
            |path| Language::from_path(data.join(path)).expect("the project's grammars load");
        let folders = data.join("languages").read_dir().expect("the project has languages");
        let names = folders.flatten().filter_map(|folder| folder.file_name().into_string().ok());
        let languages =
            names.map(|name| (name.clone(), load(format!("languages/{name}/{name}.ag"))));
        languages
            .chain([("constructs".to_owned(), load("constructs/sheet.ag".to_owned()))])
            .collect()
    });
    ALL.iter().find(|(known, _)| known.as_bytes() == name).map(|(_, language)| language)
}
