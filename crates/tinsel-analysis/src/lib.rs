//! Internal to Tinsel, with no stable API: dependencies between attributes, grammar classes and
//! evaluation plans.
//!
//! `tinsel_rules::reads` says what each rule may read.
//! [`plain`] lowers a grammar to the textbook's form, in
//! which no child is optional or repeated. [`analysis`] decides the classes on that form, and
//! [`plan`] makes visit sequences for those that have them.

pub mod analysis;
pub mod derivation;
mod diagram;
mod may_cycle;
pub mod plain;
pub mod plan;
mod reason;
pub mod summary;

pub use analysis::{Analysis, Answer, Circularity, Finding, Row, Tables, faulty_cycle};
pub use diagram::{Arrow, ProductionEnd, TreeEnd, production_arrows, tree_arrows};
pub use may_cycle::may_cycle;
pub use reason::{Names, Note, Reason, rule_name};
