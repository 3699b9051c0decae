//! What the targets share.

use std::path::{Path, PathBuf};
use std::sync::{LazyLock, OnceLock};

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

/// The language whose folder in `test-data` has this name. Each is loaded when it is first asked
/// for, since loading all at once would count as a hang.
pub fn language(name: &[u8]) -> Option<&'static Language> {
    static ALL: LazyLock<Vec<(String, PathBuf, OnceLock<Language>)>> = LazyLock::new(|| {
        let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../test-data");
        let folders = data.join("languages").read_dir().expect("the project has languages");
        let names = folders.flatten().filter_map(|folder| folder.file_name().into_string().ok());
        let grammars = names.map(|name| (data.join(format!("languages/{name}/{name}.ag")), name));
        let grammars = grammars.chain([(data.join("constructs/sheet.ag"), "constructs".into())]);
        let present = grammars.filter(|(path, _)| path.is_file());
        present.map(|(path, name)| (name, path, OnceLock::new())).collect()
    });
    let (_, path, language) = ALL.iter().find(|(known, ..)| known.as_bytes() == name)?;
    Some(language.get_or_init(|| Language::from_path(path).expect("the project's grammars load")))
}
