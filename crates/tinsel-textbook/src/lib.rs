//! Internal to Tinsel, with no stable API: the strategies of the textbooks.
//!
//! A [`Schedule`] fixes an order before it evaluates a tree. [`Online`] evaluates while it parses,
//! and builds no tree.

mod classes;
mod online;
mod schedule;

pub use classes::ParsingClasses;
pub use online::{Input, Online, Record};
pub use schedule::Schedule;
