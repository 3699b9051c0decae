//! Evaluation during a top-down parse: a predictive parser with a stack of its own.

use tinsel_grammar::{ChildId, Grammar, SymbolId, TokenId};
use tinsel_once::Trace;
use tinsel_rules::Program;
use tinsel_syntax::{Parser, TextRange};

use super::predict::{Goal, Predictions};
use super::stacks::Stacks;
use super::storage::Storage;
use super::{Input, Record, trace};

#[derive(Debug)]
pub(crate) struct Ll {
    storage: Storage,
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
        Ll { storage: Storage::new(program), predictions }
    }

    /// `None` if the text has a syntax error, or passes one of the parser's limits.
    pub(crate) fn run(
        &self,
        program: &Program,
        parser: &Parser,
        input: Input,
        trace: Option<&mut Trace>,
    ) -> Option<Record> {
        let stacks = Stacks::new(program, &self.storage, input);
        let tasks = vec![Task::Find(&START)];
        let mut parsing = Parsing { predictions: &self.predictions, stacks, tasks, trace };
        let mut tokens = parser.lex(input.text);
        let mut next = tokens.next().transpose().ok()?;
        while let Some(task) = parsing.tasks.pop() {
            let lookahead = next.map(|(token, _)| token);
            match task {
                Task::Find(&Goal::Token(child, ref wanted)) => {
                    parsing.shift(child, next.filter(|(token, _)| wanted.contains(token))?);
                    next = tokens.next().transpose().ok()?;
                }
                Task::Find(goal @ &Goal::Node(child, symbol)) => {
                    parsing.open(goal, child, symbol, lookahead)?
                }
                Task::Find(&Goal::Helper(helper)) => parsing.expand(helper, lookahead)?,
                Task::Find(&Goal::Stretch(helper)) => {
                    parsing.tasks.push(Task::Place(parsing.stacks.entries.len()));
                    parsing.expand(helper, lookahead)?;
                }
                Task::Finish(child) => parsing.finish(child),
                Task::Place(start) => parsing.stacks.place(start),
            }
            if parsing.stacks.frames.len() > parser.limits().nesting {
                return None;
            }
        }
        next.is_none().then(|| parsing.stacks.into_record())
    }
}

struct Parsing<'a, 't> {
    predictions: &'a Predictions,
    stacks: Stacks<'a>,
    tasks: Vec<Task<'a>>,
    trace: Option<&'a mut Trace<'t>>,
}

impl<'a> Parsing<'a, '_> {
    fn shift(&mut self, child: ChildId, (token, range): (TokenId, TextRange)) {
        self.stacks.shift(range);
        self.label(child);
        self.show(|stacks| format!("match {}", stacks.grammar.syntax.tokens[token].name));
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
        if !is_root && !self.stacks.storage.inherited[symbol].is_empty() {
            self.stacks.inherit(child, symbol);
            self.tasks.push(Task::Find(goal));
            self.show(|stacks| format!("inherit {}", trace::inherited(stacks, child)));
            self.tasks.pop();
        }
        self.stacks.open(rule.production, self.stacks.entries.len());
        self.tasks.push(Task::Finish(child));
        self.tasks.extend(rule.goals.iter().rev().map(Task::Find));
        self.show(|stacks| {
            format!("expand {}", stacks.grammar.productions[rule.production].display)
        });
        Some(())
    }

    fn expand(&mut self, helper: usize, next: Option<TokenId>) -> Option<()> {
        let rule = self.predictions.predict(helper, next)?;
        self.tasks.extend(rule.goals.iter().rev().map(Task::Find));
        Some(())
    }

    fn finish(&mut self, child: ChildId) {
        let production = self.stacks.frame().production;
        self.stacks.finish();
        self.label(child);
        self.show(|stacks| format!("finish {}", stacks.grammar.productions[production].display));
    }

    fn label(&mut self, child: ChildId) {
        let top = self.stacks.entries.len() - 1;
        self.stacks.entries[top].child = child;
    }

    #[inline]
    fn show(&mut self, action: impl FnOnce(&Stacks) -> String) {
        if let Some(trace) = &mut self.trace {
            let stack = trace::top(self.tasks.iter(), |&task| name(self.stacks.grammar, task));
            trace(&trace::step(&action(&self.stacks), &stack, &self.stacks));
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
