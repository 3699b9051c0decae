//! All that the evaluator works out from a grammar alone.

use std::sync::{Arc, OnceLock};

use tinsel_rules::Program;
use tinsel_syntax::bnf;
use typed_index_collections::TiVec;

use crate::Detail;
use crate::routes::Routes;
use crate::tree::{Children, Plain};
use crate::twins::Twins;

/// For a large grammar these take longer to make than a file takes to check, so trees share them.
pub struct Tables {
    pub(crate) program: Arc<Program>,
    pub(crate) detail: Detail,
    pub(crate) children: Children,
    pub(crate) routes: Routes,
    pub(crate) twins: Twins,
    /// For each of the parser's rules. The first parse makes it.
    pub(crate) plain: OnceLock<TiVec<bnf::RuleId, Option<Plain>>>,
}

impl Tables {
    pub fn new(program: Arc<Program>, detail: Detail) -> Tables {
        let (children, routes) = (Children::new(&program, detail), Routes::new(&program, detail));
        // A trace, and a schedule, have each rule run at each node.
        let twins = match detail {
            Detail::Lean => Twins::find(&program, &routes),
            Detail::Full => Twins::none(&program),
        };
        Tables { program, detail, children, routes, twins, plain: OnceLock::new() }
    }
}
