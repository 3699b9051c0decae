use std::path::{Path, PathBuf};

use tinsel::{
    Diagnostic, DocumentId, Error, Language, Loader, Severity, Source, Strategy, Workspace,
};

pub(crate) fn test_data(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test-data").join(path)
}

/// The range in `TINSEL_SEEDS`, or else the usual one.
pub(crate) fn seeds(usual: std::ops::Range<u64>) -> std::ops::Range<u64> {
    let Ok(seeds) = std::env::var("TINSEL_SEEDS") else { return usual };
    let (first, end) = seeds.split_once("..").unwrap();
    first.parse().unwrap()..end.parse().unwrap()
}

/// A grammar of `test-data/languages` by its name, or any other by its path there.
pub(crate) fn language(name: &str) -> Language {
    let path = if name.contains('/') {
        format!("{name}.ag")
    } else {
        format!("languages/{name}/{name}.ag")
    };
    Language::from_path(test_data(&path)).unwrap()
}

/// The errors of a grammar that must not load, with their notes and hints.
pub(crate) fn grammar_errors(loader: Loader, grammar: &str) -> String {
    let Err(Error::Grammar { diagnostics, .. }) = loader.file("g.ag", grammar).load("g.ag") else {
        panic!("the grammar has no error");
    };
    let errors = diagnostics.iter().filter(|it| it.severity == Severity::Error);
    let describe = |error: &Diagnostic| {
        let notes = error.notes.iter().map(|it| format!("  {}: {}\n", it.location, it.message));
        let hint = error.hint.iter().map(|hint| format!("  hint: {hint}\n"));
        format!("{error}\n{}", String::from_iter(notes.chain(hint)))
    };
    errors.map(describe).collect()
}

/// A document in a workspace of its own.
pub(crate) struct Open {
    pub(crate) workspace: Workspace,
    pub(crate) id: DocumentId,
}

impl Open {
    pub(crate) fn new(language: &Language, text: &str) -> Open {
        let mut workspace = Workspace::new();
        Open { id: workspace.open(language, "input", text), workspace }
    }

    pub(crate) fn document(&self) -> tinsel::Document<'_> {
        self.workspace.document(self.id).unwrap()
    }

    pub(crate) fn offset(&self, needle: &str) -> usize {
        self.document().text().find(needle).unwrap()
    }

    pub(crate) fn node(&self, needle: &str) -> tinsel::Node<'_> {
        self.document().node_at(self.offset(needle)).unwrap()
    }

    /// Replaces the first `old`.
    pub(crate) fn replace(&mut self, old: &str, new: &str) -> tinsel::Edited {
        let start = self.offset(old);
        self.workspace.edit(self.id, start..start + old.len(), new).unwrap()
    }

    pub(crate) fn value(&self, name: &str) -> String {
        self.document().root().value(name).unwrap().to_string()
    }

    /// A line each.
    pub(crate) fn diagnostics(&self) -> String {
        self.document().diagnostics().iter().map(|it| format!("{it}\n")).collect()
    }

    /// How many rules the diagnostics take.
    pub(crate) fn cost(&self) -> u64 {
        let before = self.workspace.view().rules_run();
        self.document().diagnostics();
        self.workspace.view().rules_run() - before
    }

    #[track_caller]
    pub(crate) fn assert_fresh(&self) {
        let document = self.document();
        let fresh = document
            .language()
            .evaluate(Strategy::Once, [Source::new("input", document.text())])
            .unwrap();
        assert_eq!(document.diagnostics(), fresh.diagnostics());
        assert_eq!(
            document.root().decorated().to_string(),
            fresh.documents()[0].root().decorated().to_string()
        );
    }
}

/// A valid mini-Pascal program in which each function calls the one before.
pub(crate) fn pascal(functions: usize) -> String {
    let function = |n: usize| {
        let call = if n == 0 { "g".to_owned() } else { format!("f{}()", n - 1) };
        format!(
            "FUNCTION f{n} : INTEGER;\nVAR a : INTEGER;\nBEGIN\n  a := (g * {n}) * {call};\n  RETURN (a * {n})\nEND;\n"
        )
    };
    format!(
        "PROGRAM p;\nVAR g : INTEGER; idle : BOOLEAN;\n{}BEGIN\nEND.\n",
        String::from_iter((0..functions).map(function))
    )
}
