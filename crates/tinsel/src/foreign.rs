//! Attributes over any rowan tree, written in Rust.
//!
//! Declare attributes in [`Rules`], define each by a closure, and hand [`Trees`] each new tree that
//! your parser makes. Nodes are matched with those of the tree before, and a closure runs again only
//! if something that it read has changed.
//!
//! The types here take trees of rowan 0.16. For those of 0.17, such as rnix makes, three of them come
//! from [`rowan_0_17`].
//!
//! ```
//! use tinsel::foreign::Attribute;
//! use tinsel::foreign::rowan_0_17::{Rules, Trees};
//! use tinsel::salsa::DatabaseImpl;
//!
//! let mut rules = Rules::<rnix::NixLanguage>::new();
//! let size: Attribute<usize> = rules.declare("size");
//! rules.synthesized(size, move |node, ()| {
//!     node.children().into_iter().try_fold(1, |sum, child| Ok(sum + child.get(size)?))
//! });
//!
//! let mut db = DatabaseImpl::new();
//! let trees = Trees::new(&db, rules)?;
//! let id = trees.open(&mut db, &rnix::Root::parse("[ a b ]").syntax());
//! assert_eq!(trees.root(&db, id)?.get(size)?, 4);
//! trees.update(&mut db, id, &rnix::Root::parse("[ a b c ]").syntax())?;
//! assert_eq!(trees.root(&db, id)?.get(size)?, 5);
//! # Ok::<(), tinsel::Error>(())
//! ```

mod compare;
mod green;
mod mirror;
mod node;
pub mod rowan_0_17;
mod rules;
mod semantics;
mod trees;

pub use node::{Node, NodeId};
pub use rules::{Argument, Attribute, Output, Rules};
pub use trees::{TreeId, Trees};
