//! The classes that promise an order of evaluation. Each test gives what a strategy needs, or why not.

use std::cell::OnceCell;

use tinsel_grammar::{AttributeKind, RuleId, Target};
use tinsel_rules::reads::Read;

use super::Finding;
use super::budget::Budget;
use super::induced::{Cycle, Normalized};
use super::partition::{self, Partitions, Solution};
use super::passes::{Direction, Passes, Precedence, Step};
use crate::reason::{Names, Note, Reason};
use crate::summary::Summaries;

/// The error is a "no" or an "undecided".
pub type Test<T> = Result<T, Finding>;

pub struct Classes<'a> {
    pub names: Names<'a>,
    pub normalized: Normalized<'a>,
    budget: u64,
    locally_acyclic: Test<()>,
    induced: OnceCell<(Summaries, Option<Cycle>)>,
}

impl<'a> Classes<'a> {
    pub fn new(names: Names<'a>, budget: u64) -> Classes<'a> {
        let plain = names.plain;
        let cycle = Cycle::find(plain, |id| plain.productions[id].direct());
        let locally_acyclic = cycle.map_or(Ok(()), |Cycle { production, path }| {
            let message = format!("`{}` has a cycle of its own", names.production(production));
            let steps = names.direct_path(production, &path);
            Err(Finding::no(Reason::new(message, steps)))
        });
        let normalized = Normalized::new(plain);
        Classes { names, normalized, budget, locally_acyclic, induced: OnceCell::new() }
    }

    pub fn locally_acyclic(&self) -> Test<()> {
        self.locally_acyclic.clone()
    }

    /// A test sees only the dependencies along the tree's edges, so its "no" always stands, but its
    /// "yes" only if there are no others.
    pub fn confirm<T>(&self, test: Test<T>) -> Test<T> {
        let passed = test?;
        match self.names.grammar.rules.keys().find_map(|rule| self.at_run_time(rule)) {
            None => Ok(passed),
            Some(note) => Err(Finding::undecided(Reason::new(
                "the dependencies along the parsed tree allow it, but others are known only at run time",
                [note],
            ))),
        }
    }

    /// Why a rule's dependencies cannot be read from the grammar.
    pub fn at_run_time(&self, id: RuleId) -> Option<Note> {
        let Names { grammar, plain } = self.names;
        let remote = plain.reads[id].iter().find_map(|&read| match read {
            Read::Remote(attribute) => Some(&grammar.attributes[attribute]),
            _ => None,
        });
        let fault = match (remote, &grammar.rules[id].target) {
            (Some(it), _) if matches!(it.kind, AttributeKind::Collection) => {
                format!("reads the collection `{}`", it.name)
            }
            (Some(it), _) => format!("reads `{}` through a reference", it.name),
            (None, Target::Tree(_)) => "builds a tree".to_owned(),
            (None, _) => return None,
        };
        Some(Note::new(format!("`{}` {fault}", self.names.rule(id)), grammar.rules[id].span))
    }

    pub fn s_attributed(&self) -> Test<()> {
        let grammar = self.names.grammar;
        for symbol in &grammar.symbols {
            let mut attributes = symbol.attributes.iter().map(|&it| &grammar.attributes[it]);
            if let Some(it) = attributes.find(|it| it.kind == AttributeKind::Inherited) {
                let note = Note::new(format!("`{}` is declared here", it.name), it.span);
                let message = format!("`{}` inherits `{}`", symbol.name, it.name);
                return Err(Finding::no(Reason::new(message, [note])));
            }
        }
        self.locally_acyclic()
    }

    pub fn l_attributed(&self) -> Test<()> {
        self.locally_acyclic()?;
        let Some((id, (from, to))) = Precedence::new(&self.normalized).leftward().next() else {
            return Ok(());
        };
        let (source, target) = (self.names.vertex(id, from), self.names.vertex(id, to));
        let message =
            format!("`{target}` needs `{source}`, which one pass from left to right reaches later");
        let path = self.names.plain.productions[id].direct().path(from, to).unwrap_or_default();
        let steps = self.names.direct_path(id, &path);
        Err(Finding::no(Reason::new(message, steps)))
    }

    pub fn passes(&self) -> Test<Passes> {
        self.locally_acyclic()?;
        let precedence = Precedence::new(&self.normalized);
        let message =
            "these attributes must share a pass, but the first step runs from right to left";
        let obstacle = || self.steps(message, precedence.obstacle(&[Direction::LeftToRight]));
        precedence.left_to_right().ok_or_else(obstacle)
    }

    pub fn alternating_passes(&self) -> Test<Passes> {
        self.locally_acyclic()?;
        let precedence = Precedence::new(&self.normalized);
        let message = "these attributes must share a pass, and neither direction suits every step";
        let both = [Direction::LeftToRight, Direction::RightToLeft];
        precedence.alternating().ok_or_else(|| self.steps(message, precedence.obstacle(&both)))
    }

    /// The fewest passes of either kind.
    pub fn any_passes(&self) -> Test<Passes> {
        match (self.passes(), self.alternating_passes()) {
            (Ok(one), Ok(other)) if other.directions.len() < one.directions.len() => Ok(other),
            (Ok(passes), _) => Ok(passes),
            (Err(_), alternating) => alternating,
        }
    }

    fn steps(&self, message: &str, steps: Vec<Step>) -> Finding {
        let notes = steps.into_iter().filter_map(|(id, edge)| self.names.dependency(id, edge));
        Finding::no(Reason::new(message, notes))
    }

    /// IDS, and the first cycle that arose in an IDP.
    pub fn induced(&self) -> &(Summaries, Option<Cycle>) {
        self.induced.get_or_init(|| {
            let mut induced = Summaries::empty(self.names.plain);
            let all = self.names.plain.productions.keys();
            let cycle = self.normalized.induce(&mut induced, all).cycle;
            (induced, cycle)
        })
    }

    fn acyclic_induced(&self) -> Test<&Summaries> {
        self.locally_acyclic()?;
        match self.induced() {
            (induced, None) => Ok(induced),
            (_, Some(cycle)) => Err(self.cycle("the induced dependencies close a cycle", cycle)),
        }
    }

    pub fn ordered(&self) -> Test<Partitions> {
        let message = "putting each attribute as late as possible closes a cycle";
        partition::order(&self.normalized, &self.acyclic_induced()?.relations)
            .map_err(|cycle| self.cycle(message, &cycle))
    }

    pub fn partitionable(&self) -> Test<Solution> {
        let induced = &self.acyclic_induced()?.relations;
        let unordered = match self.ordered() {
            Ok(partitions) => return Ok(Solution { partitions, extra: Vec::new() }),
            Err(finding) => finding.reason.map_or(Vec::new(), |reason| reason.notes),
        };
        match partition::search(&self.normalized, induced, &mut Budget(self.budget)) {
            Ok(Some(solution)) => Ok(solution),
            Ok(None) => Err(Finding::no(Reason::new(
                "every partition closes a cycle; the latest one closes this",
                unordered,
            ))),
            Err(_) => match self.any_passes() {
                Ok(passes) => Ok(Solution::of_passes(self.names.plain, passes, induced)),
                Err(_) => Err(Finding::out_of_budget("the search for a partition", self.budget)),
            },
        }
    }

    fn cycle(&self, message: &str, Cycle { production, path }: &Cycle) -> Finding {
        let direct = &self.normalized.edges[*production];
        let notes = self.names.path(*production, path, direct, &self.induced().0);
        let message = format!("{message} in `{}`", self.names.production(*production));
        Finding::no(Reason::new(message, notes))
    }
}
