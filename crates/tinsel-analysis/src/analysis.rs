//! What can be known of a grammar before it runs: its classes, each "no" with its reason.

pub mod budget;
mod circularity;
pub mod classes;
pub mod induced;
mod knuth;
pub mod partition;
pub mod passes;
mod sample;
mod scheme;
mod tables;
mod witness;

use std::sync::Arc;

use tinsel_grammar::{RuleId, Target};
use tinsel_rules::Program;
use tinsel_syntax::Parser;

use self::circularity::Question;
pub use self::circularity::{Circularity, faulty_cycle};
use self::classes::{Classes, Test};
pub use self::tables::{Row, Tables};
use crate::plain::Plain;
use crate::reason::{Names, Note, Reason};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Yes,
    No,
    /// It ran out of its budget, or depends on what only evaluation shows.
    Undecided,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub answer: Answer,
    pub reason: Option<Reason>,
}

impl Finding {
    pub fn yes(reason: Reason) -> Finding {
        Finding { answer: Answer::Yes, reason: Some(reason) }
    }

    pub fn no(reason: Reason) -> Finding {
        Finding { answer: Answer::No, reason: Some(reason) }
    }

    fn undecided(reason: Reason) -> Finding {
        Finding { answer: Answer::Undecided, reason: Some(reason) }
    }

    fn out_of_budget(work: &str, budget: u64) -> Finding {
        Finding::undecided(Reason::new(
            format!("{work} stopped at its budget of {budget} steps"),
            [],
        ))
    }

    pub fn of<T>(test: &Test<T>) -> Finding {
        test.as_ref().err().cloned().unwrap_or(Finding { answer: Answer::Yes, reason: None })
    }

    pub fn into_reason(self) -> Reason {
        self.reason.expect("a test that fails says why")
    }
}

#[derive(Clone, Debug)]
pub struct Analysis {
    pub locally_acyclic: Finding,
    pub circular: Circularity,
    pub absolutely_noncircular: Finding,
    pub s_attributed: Finding,
    pub l_attributed: Finding,
    /// [`Tables::passes`] has a row for each.
    pub passes: Finding,
    pub alternating_passes: Finding,
    pub ordered: Finding,
    pub partitionable: Finding,
    pub well_placed: Finding,
    /// What the analysis leaves to evaluation, with one example of each kind.
    pub at_run_time: Vec<Note>,
    pub tables: Tables,
}

impl Analysis {
    /// `budget` bounds each search that can be exponential.
    pub fn new(program: &Arc<Program>, parser: &Arc<Parser>, budget: u64) -> Analysis {
        let grammar = program.grammar();
        let plain = Plain::new(grammar);
        let names = Names { grammar, plain: &plain };
        let classes = Classes::new(names, budget);
        let l_attributed = classes.confirm(classes.l_attributed());
        let passes = classes.confirm(classes.passes());
        let alternating = classes.confirm(classes.alternating_passes());
        let solution = classes.confirm(classes.partitionable());
        Analysis {
            locally_acyclic: Finding::of(&classes.locally_acyclic()),
            circular: Question { program, parser, budget }.answer(names),
            absolutely_noncircular: Finding::of(&circularity::absolutely_noncircular(names)),
            s_attributed: Finding::of(&classes.confirm(classes.s_attributed())),
            l_attributed: Finding::of(&l_attributed),
            passes: Finding::of(&passes),
            alternating_passes: Finding::of(&alternating),
            ordered: Finding::of(&classes.confirm(classes.ordered())),
            partitionable: Finding::of(&solution),
            well_placed: well_placed(names),
            at_run_time: at_run_time(&classes),
            tables: Tables::new(&classes, [passes.ok(), alternating.ok()], solution.ok()),
        }
    }
}

fn well_placed(names: Names) -> Finding {
    let misplaced = scheme::misplaced_actions(names);
    let message =
        "these actions could not run where they stand; evaluation does not go by their place";
    let test = misplaced.is_empty().then_some(());
    Finding::of(&test.ok_or_else(|| Finding::no(Reason::new(message, misplaced))))
}

fn at_run_time(classes: &Classes) -> Vec<Note> {
    let grammar = classes.names.grammar;
    let is_tree = |rule: RuleId| matches!(grammar.rules[rule].target, Target::Tree(_));
    let rules = |question: &str, builds: bool| {
        let mut candidates = grammar.rules.keys().filter(|&rule| is_tree(rule) == builds);
        let Note { text, span } = candidates.find_map(|rule| classes.at_run_time(rule))?;
        Some(Note::new(format!("{question}, as where {text}"), span))
    };
    let circular = grammar.attributes.iter().find(|it| it.bottom.is_some()).map(|it| {
        Note::new(format!("whether circular attributes converge, such as `{}`", it.name), it.span)
    });
    let references = rules("which nodes depend on each other", false);
    [references, rules("whether building trees ends", true), circular]
        .into_iter()
        .flatten()
        .collect()
}
