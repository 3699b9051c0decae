//! Whether some tree has a cycle, and how much of that can be proved.
//!
//! A cycle through a parameterized attribute may change its arguments on the way, and one through
//! a built child may need a tree that no rule builds. Such a cycle proves nothing, and so a "yes"
//! is looked for without them, while a "no" must hold with them all, and with every reference.

use std::sync::Arc;

use tinsel_grammar::{Attribute, Grammar, RuleId};
use tinsel_rules::Program;
use tinsel_rules::reads::Read;
use tinsel_syntax::Parser;

use super::budget::{Budget, OutOfBudget};
use super::classes::Test;
use super::induced::Cycle;
use super::knuth::{self, Built, Cyclic};
use super::witness::{Search, Witnessed};
use super::{Answer, Finding};
use crate::may_cycle::through_references;
use crate::plain::Plain;
use crate::reason::{Names, Note, Reason};
use crate::summary::Summaries;

#[derive(Clone, Debug)]
pub struct Circularity {
    pub finding: Finding,
    /// A text whose tree has the cycle.
    pub witness: Option<String>,
    /// Whether the cycle goes through an attribute that is declared `circular`.
    pub is_iterated: bool,
}

impl From<Finding> for Circularity {
    fn from(finding: Finding) -> Circularity {
        Circularity { finding, witness: None, is_iterated: false }
    }
}

pub(super) struct Question<'a> {
    pub(super) program: &'a Arc<Program>,
    pub(super) parser: &'a Arc<Parser>,
    pub(super) budget: u64,
}

/// A cycle that evaluation would report, if Knuth's test finds one within its budget.
pub fn faulty_cycle(
    program: &Arc<Program>,
    parser: &Arc<Parser>,
    budget: u64,
) -> Option<Circularity> {
    let found = Question { program, parser, budget }.parsed_cycle(is_iterated_or_called);
    found.filter(|it| it.finding.answer == Answer::Yes)
}

fn is_iterated_or_called(attribute: &Attribute) -> bool {
    attribute.bottom.is_some() || is_called(attribute)
}

fn is_called(attribute: &Attribute) -> bool {
    !attribute.parameters.is_empty()
}

impl Question<'_> {
    pub(super) fn answer(&self, names: Names) -> Circularity {
        if merged_cycle(names).is_some() {
            if let Some(found) = self.parsed_cycle(is_iterated_or_called) {
                return found;
            }
            if let Some(found) = self.iterated_cycle(names.grammar) {
                return found;
            }
            if let Err(doubt) = self.no_possible_cycle(names) {
                return doubt.into();
            }
        }
        let no = Finding { answer: Answer::No, reason: None };
        no_cycle_through_references(names).err().unwrap_or(no).into()
    }

    /// Looks for a cycle in a parsed tree that avoids some attributes. `None` if there is none.
    fn parsed_cycle(&self, is_avoided: fn(&Attribute) -> bool) -> Option<Circularity> {
        let grammar = self.program.grammar();
        let mut plain = Plain::new(grammar);
        plain.cut(|attribute| is_avoided(&grammar.attributes[attribute]));
        let names = Names { grammar, plain: &plain };
        merged_cycle(names)?;
        let cycles = match knuth::cycles(&plain, Built::Nothing, &mut Budget(self.budget)) {
            Ok(cycles) => cycles,
            Err(OutOfBudget) => return Some(self.out_of_budget().into()),
        };
        let without_input = |message| Reason::new(message, steps(names, &cycles[0]));
        cycles.first()?;
        Some(match Search::new(names, self.program, self.parser).run(&cycles) {
            Witnessed::By(text, notes) => {
                let finding = Finding::yes(Reason::new("some tree has this cycle", notes));
                Circularity { witness: Some(text), ..finding.into() }
            }
            Witnessed::Unwritable => Finding::yes(without_input(
                "some tree has this cycle, but its text is too long or needs an `extern token`",
            ))
            .into(),
            Witnessed::Never => Finding::undecided(without_input(
                "the productions allow this cycle, but no input was found that parses to it",
            ))
            .into(),
        })
    }

    fn iterated_cycle(&self, grammar: &Grammar) -> Option<Circularity> {
        grammar.attributes.iter().find(|it| it.bottom.is_some())?;
        let mut found = self.parsed_cycle(is_called)?;
        if let (Answer::Yes, Some(reason)) = (found.finding.answer, &mut found.finding.reason) {
            reason.message += "; it has a `circular` attribute, so it is iterated";
            found.is_iterated = true;
        }
        Some(found)
    }

    fn no_possible_cycle(&self, names: Names) -> Test<()> {
        let cycles = knuth::cycles(names.plain, Built::Anything, &mut Budget(self.budget));
        let message =
            "whether this cycle closes depends on arguments or on the trees that rules build";
        match cycles.map_err(|_| self.out_of_budget())?.first() {
            Some(cyclic) => Err(Finding::undecided(Reason::new(message, steps(names, cyclic)))),
            None => Ok(()),
        }
    }

    fn out_of_budget(&self) -> Finding {
        Finding::out_of_budget("Knuth's test", self.budget)
    }
}

fn steps(names: Names, cyclic: &Cyclic) -> Vec<Note> {
    let subtrees = Summaries::empty(names.plain).with_subtrees(names.plain);
    let direct = names.plain.productions[cyclic.production].edges();
    names.path(cyclic.production, &cyclic.cycle, &direct, &subtrees)
}

pub(super) fn absolutely_noncircular(names: Names) -> Test<()> {
    let Some((Cycle { production, path }, subtrees)) = merged_cycle(names) else {
        return no_cycle_through_references(names);
    };
    let notes =
        names.path(production, &path, &names.plain.productions[production].edges(), &subtrees);
    let production = names.production(production);
    let message =
        format!("with all the subtrees of each symbol merged, `{production}` has a cycle");
    Err(Finding::no(Reason::new(message, notes)))
}

fn merged_cycle(names: Names) -> Option<(Cycle, Summaries)> {
    let plain = names.plain;
    let subtrees = Summaries::empty(plain).with_subtrees(plain);
    Some((Cycle::find(plain, |id| subtrees.below(&plain.productions[id]))?, subtrees))
}

fn no_cycle_through_references(names: Names) -> Test<()> {
    let Names { grammar, plain } = names;
    let suspects = through_references(grammar, plain, |_| false);
    if suspects.is_empty() {
        return Ok(());
    }
    let follows_reference =
        |rule: &RuleId| plain.reads[*rule].iter().any(|read| matches!(read, Read::Remote(_)));
    let note = |rule| {
        let text = format!("`{}` might lie on one", names.rule(rule));
        Note::new(text, grammar.rules[rule].span)
    };
    Err(Finding::undecided(Reason::new(
        "no cycle follows the edges of the tree alone, but a reference or a collection may close one",
        suspects.into_iter().find(follows_reference).map(note),
    )))
}
