//! Internal to Tinsel, with no stable API: stable nodes over rowan trees, and a salsa query for each
//! attribute occurrence.
//!
//! The engine knows neither what a tree means nor how it was parsed: a [`Semantics`] supplies both.
//! It has one idea: remember who read what, and carry each change from the edit outward until values
//! stop differing. `docs/engine.md` follows one edit through it.
//!
//! | module | job |
//! | --- | --- |
//! | `forest`, `node`, `graft` | the nodes, parsed and built |
//! | `edits`, `sync` | which old nodes live on in a new tree, and what is different about them |
//! | `context` | records what a running occurrence reads |
//! | `graph` | keeps those reads, and finds what a change makes stale |
//! | `query`, `solve` | run what is stale, through salsa |
//! | `store`, `database` | tie it all to a database |

mod arena;
mod aspects;
mod context;
mod database;
mod edits;
mod forest;
mod graft;
mod graph;
mod node;
mod outcome;
mod query;
mod semantics;
mod solve;
mod store;
mod sync;

pub use aspects::Aspects;
pub use context::Context;
pub use edits::{Edits, Replacement};
pub use forest::{Forest, Kind, Label, NodeId};
pub use graft::{Sprout, SproutPart};
pub use node::{Child, Node};
pub use outcome::{Key, Outcome, Slot, Trouble};
pub use semantics::{Component, Part, Semantics};
pub use store::{Reading, Root, Signals, Store, Tuning};
