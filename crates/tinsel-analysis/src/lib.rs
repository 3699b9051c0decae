//! Internal to Tinsel, with no stable API: dependency analysis, grammar classes and the evaluators
//! that do without salsa.

mod analysis;
mod derivation;
mod diagram;
mod graph;
mod may_cycle;
mod online;
mod plain;
mod reads;
mod reason;
mod schedule;
mod summary;

pub use analysis::{Analysis, Answer, Circularity, Finding, Row, Tables, faulty_cycle};
pub use diagram::{Arrow, ProductionEnd, TreeEnd, production_arrows, tree_arrows};
pub use may_cycle::may_cycle;
pub use online::{Input, Online, Outcome};
pub use reason::{Note, Reason, rule_name};
pub use schedule::Schedule;
use tinsel_once::{Detail, Externs, Once, Trace, Tracer, Tree};
