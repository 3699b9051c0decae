//! What the constructs of the notation mean on a tree, written once for all evaluators.
//!
//! An evaluator supplies two things. As a [`Tree`] it says how nodes are stored. As an
//! [`Evaluator`] it says where the value of an occurrence is kept, and when it is computed. All else
//! is here, generic over those two traits, so each evaluator gets its own machine code:
//!
//! ```text
//! evaluator --run_rule--> compiled rule --Host--> meaning --Tree, Evaluator--> evaluator
//! ```
//!
//! Take `args.ty` in a rule. The compiled rule asks its `Host` for that attribute of that child.
//! `children` knows that a repeated child gives a list, and a missing element an unknown value. It
//! asks the tree for the elements, and the evaluator for the attribute of each. The evaluator finds
//! the defining rule with [`resolve`], and either has its value or calls [`run_rule`] again.

mod built;
mod chain;
mod children;
mod collection;
mod evaluator;
mod fault;
mod passed;
mod resolve;
mod running;
mod text;
mod tree;

pub use self::built::{copy_node, only_node, refuse_graft};
pub use self::chain::{chain_end, chain_source};
pub use self::children::{Aspect, list, read_all};
pub use self::collection::{Collector, Contribution, Scope, is_scope, scope};
pub use self::evaluator::{Evaluator, Occurrence};
pub use self::fault::{CycleTracer, FirstFault};
pub use self::passed::{Passed, passed};
pub use self::resolve::{Definition, Equation, Resolved, definition, resolve};
pub use self::running::{passes, read_source, run_rule};
pub use self::text::{End, TextAnswer, TextFact, TextQuestion, ask_text};
pub use self::tree::{AllElements, Element, Elements, Tree};
