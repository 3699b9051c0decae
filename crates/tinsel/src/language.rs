//! A loaded grammar.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use tinsel_grammar::{Grammar, Span};
use tinsel_incremental::Compiled;
use tinsel_rules::{Environment, Program};

use crate::diagnostic::normalize;
use crate::ide::SoftKeywords;
use crate::plans::Plans;
use crate::project::Level;
use crate::{Diagnostic, Error, Loader, Location, Source};

/// A checked grammar, with its parser and its compiled rules. Clones share them.
#[derive(Clone)]
pub struct Language(Arc<Shared>);

struct Shared {
    compiled: Compiled,
    sources: Vec<Source>,
    warnings_of_loading: Vec<Diagnostic>,
    /// Those, and the one for circularity.
    warnings: OnceLock<Vec<Diagnostic>>,
    analysis_steps: u64,
    plans: Plans,
    /// What a project makes of the diagnostics with each code.
    levels: BTreeMap<String, Level>,
    /// The rest of its family, if it is the one that was loaded.
    others: Vec<Language>,
    soft_keywords: OnceLock<SoftKeywords>,
    fingerprint: OnceLock<u64>,
}

impl Language {
    pub(crate) fn new(
        compiled: Compiled,
        sources: Vec<Source>,
        warnings: Vec<Diagnostic>,
        analysis_steps: u64,
        others: Vec<Language>,
    ) -> Language {
        Language(Arc::new(Shared {
            compiled,
            sources,
            warnings_of_loading: warnings,
            warnings: OnceLock::new(),
            analysis_steps,
            plans: Plans::default(),
            levels: BTreeMap::new(),
            others,
            soft_keywords: OnceLock::new(),
            fingerprint: OnceLock::new(),
        }))
    }

    /// The same grammar with a project's settings, roots and severities in place of any that it has.
    pub(crate) fn configured(
        &self,
        environment: Environment,
        levels: &BTreeMap<String, Level>,
    ) -> Language {
        let mut compiled = self.0.compiled.clone();
        if environment == *self.program().environment() && *levels == self.0.levels {
            return self.clone();
        }
        compiled.program = Arc::new(self.program().in_environment(environment));
        Language(Arc::new(Shared {
            soft_keywords: OnceLock::new(),
            compiled,
            sources: self.0.sources.clone(),
            warnings_of_loading: self.0.warnings_of_loading.clone(),
            warnings: self.0.warnings.clone(),
            analysis_steps: self.0.analysis_steps,
            plans: Plans::default(),
            fingerprint: OnceLock::new(),
            levels: levels.clone(),
            others: self.0.others.clone(),
        }))
    }

    /// This language, then those whose documents it reads by `extern fn ... from`, directly or not.
    /// Its rules see the documents that are opened in just these.
    pub fn family(&self) -> Vec<Language> {
        std::iter::once(self).chain(&self.0.others).cloned().collect()
    }

    pub(crate) fn levels(&self) -> &BTreeMap<String, Level> {
        &self.0.levels
    }

    /// Loads a `.ag` file and those that it imports.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Language, Error> {
        Language::loader().load(path)
    }

    /// Loads a grammar as if it were the file `grammar.ag` of the current folder.
    pub fn from_text(text: &str) -> Result<Language, Error> {
        Language::loader().file("grammar.ag", text).load("grammar.ag")
    }

    /// Starts loading a grammar with files in memory, other limits, or functions of the host.
    pub fn loader() -> Loader {
        Loader::default()
    }

    /// The name on the `grammar` line.
    pub fn name(&self) -> &str {
        &self.grammar().name
    }

    /// The file extensions that the grammar names, without a dot.
    pub fn extensions(&self) -> &[String] {
        &self.grammar().extensions
    }

    /// The grammar's files, the main one first, and then those of its [family](Language::family).
    pub fn sources(&self) -> &[Source] {
        &self.0.sources
    }

    /// What is suspect in the grammar. That some input has a cycle is a warning too, with the code
    /// `circular`, since a branch may never take the cycle.
    pub fn warnings(&self) -> &[Diagnostic] {
        self.0.warnings.get_or_init(|| {
            let mut warnings = self.0.warnings_of_loading.clone();
            warnings.extend(self.circularity_warning());
            normalize(&mut warnings);
            warnings
        })
    }

    /// Whether any nonterminal has an attribute of this name.
    pub fn has_attribute(&self, name: &str) -> bool {
        self.grammar().attributes.iter().any(|attribute| attribute.name == name)
    }

    /// Whether a rule can read another document. If not, each can be checked by itself.
    pub fn links_documents(&self) -> bool {
        self.program().uses_documents()
    }

    /// For `tinsel build` alone, and no part of the promised API.
    #[doc(hidden)]
    pub fn syntax_spec(&self) -> &tinsel_syntax::spec::Spec {
        &self.grammar().syntax
    }

    pub(crate) fn compiled(&self) -> &Compiled {
        &self.0.compiled
    }

    pub(crate) fn program(&self) -> &Program {
        &self.0.compiled.program
    }

    pub(crate) fn grammar(&self) -> &Grammar {
        self.program().grammar()
    }

    pub(crate) fn analysis_steps(&self) -> u64 {
        self.0.analysis_steps
    }

    pub(crate) fn plans(&self) -> &Plans {
        &self.0.plans
    }

    pub(crate) fn soft_keywords(&self) -> &SoftKeywords {
        self.0.soft_keywords.get_or_init(|| SoftKeywords::of(self))
    }

    /// The same for languages with the same files, whose symbols and attributes are numbered alike.
    pub(crate) fn fingerprint(&self) -> u64 {
        *self.0.fingerprint.get_or_init(|| crate::typed::fingerprint(&self.bundle()))
    }

    pub(crate) fn is_same(&self, other: &Language) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub(crate) fn locate(&self, span: Span) -> Location {
        self.0.sources[usize::from(span.file)].locate(span.range)
    }
}

impl fmt::Debug for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Language").field(&self.name()).finish()
    }
}
