//! Evaluation during a top-down parse: a predictive parser with a stack of its own.

use tinsel_grammar::{ChildId, Grammar, SymbolId, TokenId};
use tinsel_rules::Program;
use tinsel_syntax::{Parser, TextRange};

use super::layout::Layout;
use super::machine::Machine;
use super::predict::{Goal, Predictions};
use super::{Input, Outcome, trace};
use crate::Trace;

#[derive(Debug)]
pub(crate) struct Ll {
    layout: Layout,
    predictions: Predictions,
}

#[derive(Clone, Copy)]
enum Task<'a> {
    Find(&'a Goal),
    /// Ends the open production, which makes this child of the one around it.
    Finish(ChildId),
    /// Ends the list or the element whose entries start here.
    Place(usize),
}

static START: Goal = Goal::Node(ChildId(0), SymbolId(0));

impl Ll {
    /// The grammar must be L-attributed.
    pub(crate) fn new(program: &Program, predictions: Predictions) -> Ll {
        Ll { layout: Layout::new(program), predictions }
    }

    /// `None` if the text has a syntax error, or passes one of the parser's limits.
    pub(crate) fn run(
        &self,
        program: &Program,
        parser: &Parser,
        input: Input,
        trace: Option<&mut Trace>,
    ) -> Option<Outcome> {
        let machine = Machine::new(program, &self.layout, input);
        let tasks = vec![Task::Find(&START)];
        let mut run = Run { predictions: &self.predictions, machine, tasks, trace };
        let mut tokens = parser.lex(input.text);
        let mut next = tokens.next().transpose().ok()?;
        while let Some(task) = run.tasks.pop() {
            let lookahead = next.map(|(token, _)| token);
            match task {
                Task::Find(&Goal::Token(child, ref wanted)) => {
                    run.shift(child, next.filter(|(token, _)| wanted.contains(token))?);
                    next = tokens.next().transpose().ok()?;
                }
                Task::Find(goal @ &Goal::Node(child, symbol)) => {
                    run.open(goal, child, symbol, lookahead)?
                }
                Task::Find(&Goal::Helper(helper)) => run.expand(helper, lookahead)?,
                Task::Find(&Goal::Stretch(helper)) => {
                    run.tasks.push(Task::Place(run.machine.entries.len()));
                    run.expand(helper, lookahead)?;
                }
                Task::Finish(child) => run.finish(child),
                Task::Place(start) => run.machine.place(start),
            }
            if run.machine.frames.len() > parser.limits().nesting {
                return None;
            }
        }
        next.is_none().then(|| run.machine.into_outcome())
    }
}

struct Run<'a, 't> {
    predictions: &'a Predictions,
    machine: Machine<'a>,
    tasks: Vec<Task<'a>>,
    trace: Option<&'a mut Trace<'t>>,
}

impl<'a> Run<'a, '_> {
    fn shift(&mut self, child: ChildId, (token, range): (TokenId, TextRange)) {
        self.machine.shift(range);
        self.label(child);
        self.show(|machine| format!("match {}", machine.grammar.syntax.tokens[token].name));
    }

    fn open(
        &mut self,
        goal: &'a Goal,
        child: ChildId,
        symbol: SymbolId,
        next: Option<TokenId>,
    ) -> Option<()> {
        let rule = self.predictions.predict(symbol.into(), next)?;
        let is_root = self.tasks.is_empty();
        if !is_root && !self.machine.layout.inherited[symbol].is_empty() {
            self.machine.inherit(child, symbol);
            self.tasks.push(Task::Find(goal));
            self.show(|machine| format!("inherit {}", trace::inherited(machine, child)));
            self.tasks.pop();
        }
        self.machine.open(rule.production, self.machine.entries.len());
        self.tasks.push(Task::Finish(child));
        self.tasks.extend(rule.goals.iter().rev().map(Task::Find));
        self.show(|machine| {
            format!("expand {}", machine.grammar.productions[rule.production].display)
        });
        Some(())
    }

    fn expand(&mut self, helper: usize, next: Option<TokenId>) -> Option<()> {
        let rule = self.predictions.predict(helper, next)?;
        self.tasks.extend(rule.goals.iter().rev().map(Task::Find));
        Some(())
    }

    fn finish(&mut self, child: ChildId) {
        let production = self.machine.frame().production;
        self.machine.finish();
        self.label(child);
        self.show(|machine| format!("finish {}", machine.grammar.productions[production].display));
    }

    fn label(&mut self, child: ChildId) {
        let top = self.machine.entries.len() - 1;
        self.machine.entries[top].child = child;
    }

    #[inline]
    fn show(&mut self, action: impl FnOnce(&Machine) -> String) {
        if let Some(trace) = &mut self.trace {
            let stack = trace::top(self.tasks.iter(), |&task| name(self.machine.grammar, task));
            trace(&trace::step(&action(&self.machine), &stack, &self.machine));
        }
    }
}

fn name(grammar: &Grammar, task: Task) -> String {
    let token = |&token: &TokenId| grammar.syntax.tokens[token].name.as_str();
    match task {
        Task::Find(Goal::Token(_, tokens)) => {
            tokens.iter().map(token).collect::<Vec<_>>().join("/")
        }
        Task::Find(&Goal::Node(_, symbol)) => grammar.symbols[symbol].name.clone(),
        Task::Find(Goal::Helper(_) | Goal::Stretch(_)) => "(group)".to_owned(),
        Task::Finish(_) => "#".to_owned(),
        Task::Place(_) => ".".to_owned(),
    }
}
