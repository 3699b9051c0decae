//! The strategies that evaluate while they parse and build no tree: `ll` and `lr`.
//!
//! Both drive the same [`stacks`]. Neither recovers from a syntax error: the caller then evaluates the
//! text on the tree of the tolerant parser.

mod evaluator;
mod ll;
pub(crate) mod lr;
mod markers;
pub(crate) mod predict;
mod record;
mod stacks;
mod storage;
mod trace;

use tinsel_analysis::Finding;
use tinsel_analysis::analysis::classes::Classes;
use tinsel_analysis::plain::{Plain, Production, SlotKind};
use tinsel_analysis::{Names, Note, Reason};
use tinsel_grammar::{AttributeKind, Cardinality, ChildId, Grammar, RuleId};
use tinsel_once::{Externs, Trace};
use tinsel_rules::Program;
use tinsel_rules::reads::Read;
use tinsel_syntax::Parser;

use self::ll::Ll;
use self::lr::Lr;
use self::predict::Predictions;
pub use self::record::Record;

#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub path: &'a str,
    pub text: &'a str,
    pub externs: Externs<'a>,
    /// What an `extern fn` is told the document by.
    pub number: u64,
}

#[derive(Debug)]
pub struct Online(Driver);

#[derive(Debug)]
enum Driver {
    Ll(Ll),
    Lr(Box<Lr>),
}

impl Online {
    pub fn ll(program: &Program) -> Result<Online, Reason> {
        check_rules(program.grammar())?;
        let predictions = Predictions::new(program.grammar())
            .map_err(|it| Reason { message: format!("it is not LL(1): {}", it.message), ..it })?;
        Ok(Online(Driver::Ll(Ll::new(program, predictions))))
    }

    pub fn lr(program: &Program, parser: &Parser) -> Result<Online, Reason> {
        check_rules(program.grammar())?;
        Ok(Online(Driver::Lr(Box::new(Lr::new(program, parser).0?))))
    }

    /// `None` if the text has a syntax error or passes one of the parser's limits.
    pub fn run(
        &self,
        program: &Program,
        parser: &Parser,
        input: Input,
        mut trace: Option<&mut Trace>,
    ) -> Option<Record> {
        if let Some(trace) = &mut trace {
            trace(&trace::heading());
        }
        match &self.0 {
            Driver::Ll(ll) => ll.run(program, parser, input, trace),
            Driver::Lr(lr) => lr.run(program, parser, input, trace),
        }
    }
}

fn check_rules(grammar: &Grammar) -> Result<(), Reason> {
    let plain = Plain::new(grammar);
    let classes = Classes::new(Names { grammar, plain: &plain }, 0);
    classes.confirm(classes.l_attributed()).map_err(Finding::into_reason)?;
    needs_no_tree(classes.names)
}

/// An L-attributed grammar can still ask for what a parser no longer has, or does not have yet.
pub(crate) fn needs_no_tree(names: Names) -> Result<(), Reason> {
    let Names { grammar, plain } = names;
    let kept = grammar.attributes.iter().find_map(|it| {
        let fault = match it.kind {
            AttributeKind::Collection => "is a collection",
            _ if it.bottom.is_some() => "is circular",
            _ if !it.parameters.is_empty() => "has parameters",
            _ => return None,
        };
        Some(Note::new(format!("`{}` {fault}", it.name), it.span))
    });
    let note = |rule: RuleId, fault: &str| {
        Note::new(format!("`{}` {fault}", names.rule(rule)), grammar.rules[rule].span)
    };
    let far = || grammar.rules.keys().find(|&rule| plain.reads[rule].contains(&Read::Tree));
    let early = || plain.productions[..plain.top].iter().find_map(|it| reads_ahead(names, it));
    kept.or_else(|| far().map(|rule| note(rule, "uses a node that the parser does not have")))
        .or_else(|| early().map(|rule| note(rule, "uses a child that is not parsed yet")))
        .map_or(Ok(()), |note| Err(Reason::new("its rules need the tree", [note])))
}

/// A rule that is needed before some child, and asks for a child that is not to its left: for the
/// node itself, or for what an optional one inherits, which depends on whether it is there.
fn reads_ahead(names: Names, production: &Production) -> Option<RuleId> {
    let Names { grammar, plain } = names;
    let children = &grammar.productions[production.source?].children;
    let slot_of = |child: ChildId| {
        production.slots.iter().position(|slot| match slot.kind {
            SlotKind::List => plain.symbols[slot.symbol].repeats(child),
            kind => kind == SlotKind::Node(child),
        })
    };
    let asked = |&read: &Read| match read {
        Read::Part(child) => slot_of(child),
        Read::Child(child, _) if children[child].cardinality != Cardinality::One => slot_of(child),
        _ => None,
    };
    let reach = production.direct().reach(0..production.vertices.len());
    production.vertices.iter().enumerate().find_map(|(vertex, it)| {
        let rightmost = plain.reads[it.rule?].iter().filter_map(asked).max()?;
        let mut needed_for =
            reach.row(vertex).chain([vertex]).filter_map(|it| production.slot_of(it));
        it.rule.filter(|_| needed_for.any(|slot| (1..=rightmost).contains(&slot)))
    })
}
