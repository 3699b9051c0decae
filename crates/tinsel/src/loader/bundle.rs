//! A grammar's files in a form that loads on any machine.

use std::cmp::Reverse;
use std::path::Path;

use tinsel_grammar::{File, Span, beside, quote};
use tinsel_rules::resolve_path;
use tinsel_syntax::TextRange;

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
        let mut references = self.references();
        // From the back, so that a replacement moves none of the references still to come.
        references.sort_by_key(|&(importer, range, _)| Reverse((importer, range.start())));
        references.dedup();
        for (importer, range, target) in references {
            let (target, written) = (&paths[target], texts[importer][range].trim_matches('"'));
            if beside(&paths[importer], written) != *target {
                let way = quote(&way_between(&paths[importer], target));
                texts[importer].replace_range(std::ops::Range::<usize>::from(range), &way);
            }
        }
        paths.iter().zip(texts).map(|(path, text)| Source::new(path, text)).collect()
    }

    /// Each place where one of the sources names another: the one, the range, and the other.
    fn references(&self) -> Vec<(usize, TextRange, usize)> {
        let index = |file: &File| self.sources().iter().position(|it| it.path() == file.path);
        let mut all = Vec::new();
        for language in self.family() {
            let (grammar, program) = (language.grammar(), language.program());
            let imports = grammar.imports.iter().map(|(span, file)| (*span, &grammar.files[*file]));
            let bridges = grammar.project.bridges.iter();
            let bridges = bridges.filter_map(|it| {
                Some((it.span, program.far_end(it.function)?.grammar.files.first()?))
            });
            let indexed = |(span, target): (Span, _)| {
                Some((index(&grammar.files[span.file])?, span.range, index(target)?))
            };
            all.extend(imports.chain(bridges).filter_map(indexed));
        }
        all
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
