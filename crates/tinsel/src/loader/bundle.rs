//! A grammar's files in a form that loads on any machine.

use std::cmp::Reverse;
use std::path::Path;

use tinsel_grammar::{beside, quote};
use tinsel_rules::resolve_path;

use crate::{Language, Source};

impl Language {
    /// The grammar's files, the main one first, to be compiled into a program and given to
    /// [`Loader::file`](crate::Loader::file).
    ///
    /// Unlike those of [`sources`](Language::sources), the paths are relative to the folder that
    /// holds all the files. An import that needed a symbolic link or an absolute path to find its
    /// file is rewritten to do without.
    ///
    /// ```
    /// # use tinsel::Language;
    /// # let language = Language::loader()
    /// #     .file("/src/main.ag", r#"import "/src/parts/words.ag"; Greeting = Word;"#)
    /// #     .file("/src/parts/words.ag", r#"Word = "hello";"#)
    /// #     .load("/src/main.ag")?;
    /// let files = language.bundle();
    /// assert_eq!([files[0].path(), files[1].path()], ["main.ag", "parts/words.ag"]);
    ///
    /// let mut loader = Language::loader().without_disk();
    /// for file in &files {
    ///     loader = loader.file(file.path(), file.text());
    /// }
    /// assert_eq!(loader.load(files[0].path())?.name(), language.name());
    /// # Ok::<(), tinsel::Error>(())
    /// ```
    pub fn bundle(&self) -> Vec<Source> {
        let paths = relative_paths(self.sources());
        let mut texts = Vec::from_iter(self.sources().iter().map(|it| it.text().to_owned()));
        let mut imports = self.grammar().imports.clone();
        // From the back, so that a replacement moves none of the imports still to come.
        imports.sort_by_key(|(span, _)| Reverse(span.range.start()));
        for (span, target) in imports {
            let (importer, target) = (usize::from(span.file), &paths[usize::from(target)]);
            let written = texts[importer][span.range].trim_matches('"');
            if beside(&paths[importer], written) != *target {
                let way = quote(&way_between(&paths[importer], target));
                texts[importer].replace_range(std::ops::Range::<usize>::from(span.range), &way);
            }
        }
        paths.iter().zip(texts).map(|(path, text)| Source::new(path, text)).collect()
    }
}

fn relative_paths(sources: &[Source]) -> Vec<String> {
    let absolute = |source: &Source| {
        let path = std::path::absolute(source.path());
        resolve_path("", &path.as_deref().unwrap_or(Path::new(source.path())).to_string_lossy())
    };
    let paths = Vec::from_iter(sources.iter().map(absolute));
    let common = paths.iter().map(|path| common_folder(&paths[0], path)).min().unwrap_or(0);
    paths.iter().map(|path| path[common..].to_owned()).collect()
}

/// The length of the longest folder that holds both files, with its last `/`.
fn common_folder(a: &str, b: &str) -> usize {
    let same = a.bytes().zip(b.bytes()).take_while(|(a, b)| a == b).count();
    a.as_bytes()[..same].iter().rposition(|&byte| byte == b'/').map_or(0, |slash| slash + 1)
}

/// What the file `from` must write to import the file `to`.
fn way_between(from: &str, to: &str) -> String {
    let common = common_folder(from, to);
    "../".repeat(from[common..].matches('/').count()) + &to[common..]
}
