//! From a grammar's files to a [`Language`].

mod bundle;
mod reader;

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tinsel_grammar::Span;
use tinsel_incremental::Compiled;
use tinsel_rules::Program;

use crate::Lexeme;
use crate::externs::{Binding, Bindings};
use crate::lexer::{Adapter, Lex};
use crate::{Call, Diagnostic, Error, Language, Limits, Note, Source, diagnostic};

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
    functions: Vec<Binding>,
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
    /// arguments and on what is read through [`Call::db`].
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
        let limits = self.limits.of_syntax();
        let loaded =
            tinsel_grammar::load(main.path(), main.text(), &mut |it| reader.import(it), &limits);
        let mut diagnostics = reader.into_warnings();

        let sources: Vec<_> =
            loaded.files.into_iter().map(|file| Source::new(&file.path, file.text)).collect();
        diagnostics.extend(loaded.diagnostics.into_iter().map(|found| locate(found, &sources)));
        diagnostic::normalize(&mut diagnostics);
        let Some((grammar, mut parser)) = loaded.language else {
            return Err(Error::Grammar { diagnostics, sources });
        };
        if let Some(lex) = self.lexer {
            let adapter = Adapter::new(lex, &grammar.syntax);
            parser.set_lexer(Arc::new(move |text| adapter.tokens(text)));
        }
        let grammar = Arc::new(grammar);
        let may_cycle = tinsel_analysis::may_cycle(&grammar);
        let program =
            Arc::new(Program::new(Arc::clone(&grammar), &may_cycle, self.limits.of_rules()));
        let compiled = Compiled {
            parser: Arc::new(parser),
            program,
            externs: Arc::new(Bindings::new(grammar, self.functions)?),
        };
        Ok(Language::new(compiled, sources, diagnostics, self.limits.analysis_steps as u64))
    }
}

fn locate(found: tinsel_grammar::Diagnostic, sources: &[Source]) -> Diagnostic {
    let location = |span: Span| sources[usize::from(span.file)].locate(span.range);
    let notes =
        found.labels.into_iter().map(|(span, message)| Note { message, location: location(span) });
    let diagnostic = Diagnostic::new(
        crate::Severity::of(found.severity),
        found.code,
        found.message,
        location(found.span),
    );
    Diagnostic { notes: notes.collect(), hint: found.hint, ..diagnostic }
}
