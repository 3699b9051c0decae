//! From a grammar's files to a [`Language`].

mod bundle;
mod family;
mod reader;

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tinsel_incremental::Compiled;
use tinsel_rules::Program;
use tinsel_syntax::Parser;

use crate::Lexeme;
use crate::externs::{Binding, Bindings};
use crate::lexer::{Adapter, Lex};
use crate::{Call, Error, Language, Limits, Source, diagnostic};

/// Loads a grammar with more say than [`Language::from_path`] gives.
///
/// ```
/// let language = tinsel::Language::loader()
///     .file("main.ag", r#"grammar Greeting; import "words.ag"; Greeting = Word "!";"#)
///     .file("words.ag", r#"Word = "hello" | "hi";"#)
///     .load("main.ag")?;
/// assert_eq!(language.name(), "Greeting");
/// # Ok::<(), tinsel::Error>(())
/// ```
#[derive(Default)]
#[must_use]
pub struct Loader {
    files: Vec<Source>,
    forbids_disk: bool,
    encoding: Option<String>,
    limits: Limits,
    pub(crate) functions: Vec<Binding>,
    lexer: Option<Box<Lex>>,
}

impl Loader {
    /// Supplies a file of the grammar, which is then not read from disk. With `include_str!`, this
    /// compiles a grammar and its imports into a program.
    pub fn file(mut self, path: &str, text: impl Into<String>) -> Loader {
        self.files.push(Source::new(path, text));
        self
    }

    /// Forbids reading from disk. A file that was not [supplied](Loader::file) is then an error
    /// wherever the program runs, and not only outside the folder that happens to hold it.
    ///
    /// ```
    /// let loader = tinsel::Language::loader().without_disk();
    /// let error = loader.file("main.ag", r#"import "words.ag";"#).load("main.ag").unwrap_err();
    /// assert!(error.to_string().contains("cannot import `words.ag`"));
    /// ```
    pub fn without_disk(mut self) -> Loader {
        self.forbids_disk = true;
        self
    }

    /// Names the encoding of the files on disk, as [`Source::decode`] takes it.
    pub fn encoding(mut self, label: &str) -> Loader {
        self.encoding = Some(label.to_owned());
        self
    }

    /// Sets the limits for the grammar, and for all its documents.
    pub fn limits(mut self, limits: Limits) -> Loader {
        self.limits = limits;
        self
    }

    /// Binds an `extern fn`. `A` is its one parameter, a tuple of several, or `()`.
    ///
    /// [`load`](Loader::load) checks the name, `A` and `R` against the grammar. An `Err` or a panic is
    /// the failure of the calling rule. The result is memoized, so it must depend only on the
    /// arguments and on what is read through the [`Call`].
    ///
    /// ```
    /// let language = tinsel::Language::loader()
    ///     .file("g.ag", r#"
    ///         grammar G;
    ///         extern fn repeat(text: String, times: Int): String;
    ///         syn out: String on G;
    ///         G = "x" { out = repeat("ab", 2); };"#)
    ///     .function("repeat", |_, (text, times): (String, usize)| Ok(text.repeat(times)))
    ///     .load("g.ag")?;
    /// let mut workspace = tinsel::Workspace::new();
    /// let id = workspace.open(&language, "input", "x");
    /// assert_eq!(workspace.document(id)?.root().get::<String>("out")?, "abab");
    /// # Ok::<(), tinsel::Error>(())
    /// ```
    pub fn function<A: DeserializeOwned + 'static, R: Serialize + DeserializeOwned + 'static>(
        mut self,
        name: &str,
        function: impl Fn(Call<'_>, A) -> Result<R, String> + Send + Sync + 'static,
    ) -> Loader {
        self.functions.push(Binding::new(name, function));
        self
    }

    /// Lets a lexer of yours supply the tokens of documents, in order, each with its range. What lies
    /// between them is trivia. The `own_lexer` example does this with logos.
    pub fn lexer(
        mut self,
        lex: impl Fn(&str) -> Vec<(Lexeme, Range<usize>)> + Send + Sync + 'static,
    ) -> Loader {
        self.lexer = Some(Box::new(lex));
        self
    }

    /// Loads the grammar whose main file has this path.
    pub fn load(self, path: impl AsRef<Path>) -> Result<Language, Error> {
        self.load_guarded(path, |_| Ok(()))
    }

    /// Like [`load`](Loader::load), but asks `guard` before each file is read from disk. It can note
    /// the files to watch, or keep an untrusted grammar's imports in bounds: its `Err` is the reason
    /// why the file cannot be read.
    pub fn load_guarded(
        self,
        path: impl AsRef<Path>,
        mut guard: impl FnMut(&Path) -> Result<(), String>,
    ) -> Result<Language, Error> {
        let mut reader = self.reader(&mut guard);
        let main = reader.main(path.as_ref())?;
        let mut family = family::read(&main, &mut reader, &self.limits);
        let programs = family::compile(&mut family, &self.limits);
        let mut diagnostics = reader.into_warnings();
        diagnostics.extend(family.iter().flat_map(|it| it.diagnostics.clone()));
        diagnostic::normalize(&mut diagnostics);
        let mut sources = family[0].sources.clone();
        for source in family[1..].iter().flat_map(|it| &it.sources) {
            sources.extend((!sources.contains(source)).then(|| source.clone()));
        }
        let Some(programs) = programs else { return Err(Error::Grammar { diagnostics, sources }) };

        let (mut functions, steps) = (self.functions, self.limits.analysis_steps as u64);
        let main = Arc::clone(programs[0].grammar());
        let mut relatives = family.into_iter().zip(programs).map(|(relative, program)| {
            let (_, parser) = relative.checked.expect("a grammar that is compiled has no errors");
            (relative.sources, relative.diagnostics, parser, program)
        });
        let (_, _, mut parser, program) = relatives.next().expect("the main grammar is the first");
        let mut others = Vec::new();
        for (sources, warnings, parser, program) in relatives {
            let is_its = |it: &mut Binding| it.is_for(program.grammar()) && !it.is_for(&main);
            let own = functions.extract_if(.., is_its).collect();
            others.push(Language::new(
                compiled(parser, program, own)?,
                sources,
                warnings,
                steps,
                Vec::new(),
            ));
        }
        if let Some(lex) = self.lexer {
            let adapter = Adapter::new(lex, &main.syntax);
            parser.set_lexer(Arc::new(move |text| adapter.tokens(text)));
        }
        Ok(Language::new(
            compiled(parser, program, functions)?,
            sources,
            diagnostics,
            steps,
            others,
        ))
    }
}

fn compiled(parser: Parser, program: Program, functions: Vec<Binding>) -> Result<Compiled, Error> {
    let externs = Arc::new(Bindings::new(Arc::clone(program.grammar()), functions)?);
    Ok(Compiled { parser: Arc::new(parser), program: Arc::new(program), externs })
}
