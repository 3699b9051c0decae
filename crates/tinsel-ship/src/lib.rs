//! Internal to Tinsel, with no stable API: a language as a program and as an extension for VS Code.
//!
//! Grammars load at run time, so shipping one compiles nothing. A shipped program is a copy of the
//! `tinsel` executable, its [`Runtime`], with a [`Bundle`] of the grammar's files after its last
//! byte. Each start of `tinsel` looks for a bundle there.

mod bundle;
mod runtime;
pub mod vscode;

pub use crate::bundle::Bundle;
pub use crate::runtime::Runtime;
