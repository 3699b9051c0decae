//! What each strategy works out from a grammar, once for a language.

use std::sync::{Arc, OnceLock};

use tinsel_analysis::Reason;
use tinsel_once::{Detail, Tables};
use tinsel_textbook::{Online, Schedule};

use crate::{Error, Language, Strategy};

#[derive(Default)]
pub(crate) struct Plans {
    lean: OnceLock<Arc<Tables>>,
    full: OnceLock<Arc<Tables>>,
    topological: OnceLock<Result<Plan, Reason>>,
    passes: OnceLock<Result<Plan, Reason>>,
    visits: OnceLock<Result<Plan, Reason>>,
    ll: OnceLock<Result<Plan, Reason>>,
    lr: OnceLock<Result<Plan, Reason>>,
}

pub(crate) enum Plan {
    OnDemand,
    OnTree(Schedule),
    WhileParsing(Online),
}

impl Language {
    /// Those of the one-shot evaluator.
    pub(crate) fn tables(&self, detail: Detail) -> &Arc<Tables> {
        let tables = match detail {
            Detail::Lean => &self.plans().lean,
            Detail::Full => &self.plans().full,
        };
        tables.get_or_init(|| Arc::new(Tables::new(Arc::clone(&self.compiled().program), detail)))
    }

    pub(crate) fn plan(&self, strategy: Strategy) -> Result<&Plan, Error> {
        let (plans, grammar, program) = (self.plans(), self.grammar(), self.program());
        let plan = match strategy {
            Strategy::Demand | Strategy::Once => return Ok(&Plan::OnDemand),
            Strategy::Topological => {
                plans.topological.get_or_init(|| Ok(Plan::OnTree(Schedule::topological(grammar))))
            }
            Strategy::Passes => {
                plans.passes.get_or_init(|| Schedule::passes(grammar).map(Plan::OnTree))
            }
            Strategy::Visits => plans
                .visits
                .get_or_init(|| Schedule::visits(grammar, self.analysis_steps()).map(Plan::OnTree)),
            Strategy::Ll => plans.ll.get_or_init(|| Online::ll(program).map(Plan::WhileParsing)),
            Strategy::Lr => plans.lr.get_or_init(|| {
                Online::lr(program, &self.compiled().parser).map(Plan::WhileParsing)
            }),
        };
        plan.as_ref().map_err(|reason| {
            let Reason { message, notes } = reason.clone();
            Error::Strategy { strategy, reason: message, notes: self.notes(notes) }
        })
    }
}
