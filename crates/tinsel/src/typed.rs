//! Rust types for a grammar, written by a build script.
//!
//! ```no_run
//! // build.rs
//! fn main() -> Result<(), tinsel::Error> {
//!     tinsel::typed::build("src/calc.ag")
//! }
//! ```
//!
//! The program then has `mod calc { include!(concat!(env!("OUT_DIR"), "/calc.rs")); }`, in which are:
//!
//! | in the grammar | in Rust |
//! | --- | --- |
//! | the files | `language()` and `load(loader)`, which read nothing from disk |
//! | a nonterminal `Expr` | `Expr<'a>`, with `cast`, `node` and a method for each attribute |
//! | its productions, if it has several | the enum `ExprProduction<'a>`, from `expr.production()` |
//! | a production `as Sum` | `Sum<'a>`, with a method for each child. It dereferences to `Expr<'a>` |
//! | an `enum` or a `struct` | the same, in the module `types` |
//! | each `extern fn` | a method of the trait `Externs`, which `language` and `load` then take |
//! | `extern type Version;` | [`Opaque`](crate::Opaque) of the `Version` that is in scope at the `include!` |
//!
//! The manual's page on typed Rust has an example, and the rules for types and names.

mod convert;
mod emit;
mod names;
#[doc(hidden)]
pub mod runtime;
mod types;

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use num_traits::ToPrimitive;
use tinsel_grammar::ChildId;
use tinsel_rules::BigRational;

use crate::{Diagnostic, Error, Language, Node, NodeId, Severity, Source, Token};

/// The whole of a build script: checks a grammar, and writes its Rust code to `OUT_DIR`, in a file that
/// has the grammar's name with `.rs` for `.ag`.
///
/// It tells Cargo of the grammar's errors and warnings, and to run the script again when one of the
/// grammar's files changes.
pub fn build(grammar: impl AsRef<Path>) -> Result<(), Error> {
    let grammar = grammar.as_ref();
    let loaded = Language::loader().load_guarded(grammar, |path| {
        println!("cargo::rerun-if-changed={}", path.display());
        Ok(())
    });
    match &loaded {
        Ok(language) => language.warnings().iter().for_each(tell_cargo),
        Err(Error::Grammar { diagnostics, .. }) => diagnostics.iter().for_each(tell_cargo),
        Err(_) => {}
    }
    let code = generate(&loaded?)?;
    let file = Path::new(grammar.file_name().unwrap_or_default()).with_extension("rs");
    let failed =
        |path: &Path, cause: String| Error::Write { path: path.display().to_string(), cause };
    let folder = std::env::var_os("OUT_DIR").ok_or_else(|| {
        failed(&file, "`OUT_DIR` is not set, as it is for a build script".to_owned())
    })?;
    let path = PathBuf::from(folder).join(file);
    std::fs::write(&path, code).map_err(|error| failed(&path, error.to_string()))
}

fn tell_cargo(diagnostic: &Diagnostic) {
    let level = if diagnostic.severity == Severity::Error { "error" } else { "warning" };
    let notes = diagnostic.notes.iter().map(|it| format!("  {}: {}", it.location, it.message));
    let hint = diagnostic.hint.iter().map(|hint| format!("  hint: {hint}"));
    for text in [diagnostic.to_string()].into_iter().chain(notes).chain(hint) {
        // Cargo takes each line for an instruction of its own.
        text.lines().for_each(|line| println!("cargo::{level}={line}"));
    }
}

/// The code that [`build`] writes, for a script that loads the grammar by itself. It fits only the
/// release of Tinsel that made it, so make it in each build rather than keep it.
///
/// It fails if an `extern fn` gives a node, a token or a tree, which Rust cannot make.
pub fn generate(language: &Language) -> Result<String, Error> {
    emit::module(language)
}

/// FNV-1a. Unlike the usual hashers it gives the same on the machine of the build and on the target.
pub(crate) fn fingerprint(files: &[Source]) -> u64 {
    const OFFSET_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
    const PRIME: u64 = 0x100_0000_01b3;
    // No UTF-8 text has this byte.
    const END_OF_FILE: u8 = 0xff;
    let bytes = files.iter().flat_map(|file| file.text().bytes().chain([END_OF_FILE]));
    bytes.fold(OFFSET_BASIS, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(PRIME))
}

/// A grammar's `Rational`, which is exact. It displays as `3` or `1/3`, and also parses from `0.25`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rational(BigRational);

impl Rational {
    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().unwrap_or(f64::NAN)
    }
}

impl From<i64> for Rational {
    fn from(whole: i64) -> Rational {
        Rational(BigRational::from_integer(whole.into()))
    }
}

impl FromStr for Rational {
    type Err = Error;

    fn from_str(text: &str) -> Result<Rational, Error> {
        let number = crate::value::rational(text).map(Rational);
        number.ok_or_else(|| Error::Type(format!("{text:?} is not a rational number")))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A `Token` inside an enum or a struct, or an argument of an `extern fn`. As a [`NodeId`] does for a
/// node, it names the token without borrowing the workspace.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TokenId {
    parent: NodeId,
    child: ChildId,
    index: u32,
    text: String,
}

impl TokenId {
    /// The text that the token had when the value was read.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The node that the token is a child of.
    pub fn parent(&self) -> NodeId {
        self.parent
    }
}

impl<'a> Node<'a> {
    /// As [`follow`](Node::follow), for a token. An edit that changes its text removes it.
    pub fn follow_token(self, id: &TokenId) -> Result<Token<'a>, Error> {
        let token = self.follow(id.parent)?.tokens(id.child).into_iter().nth(id.index as usize);
        token.filter(|token| token.text() == id.text).ok_or(Error::RemovedNode)
    }

    fn tokens(self, child: ChildId) -> Vec<Token<'a>> {
        self.children_of(child).into_iter().filter_map(crate::Child::into_token).collect()
    }

    fn children_of(self, child: ChildId) -> Vec<crate::Child<'a>> {
        let mut parts = self.tree.read(|tree| tree.parts(self.node));
        parts.retain(|part| part.0 == child);
        self.wrap(parts)
    }
}
