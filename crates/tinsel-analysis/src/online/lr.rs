//! Evaluation during a bottom-up parse.
//!
//! Beside the parser's stack of states runs a stack of its symbols, each of which owns a stretch
//! of the machine's entries: one for a token or a node, none for a marker, and for a list those of
//! all its elements.

use tinsel_grammar::{ChildId, Grammar, ProductionId, TokenId};
use tinsel_rules::Program;
use tinsel_syntax::bnf::{self, Nonterminal, NonterminalId, Role, Slot, Symbol};
use tinsel_syntax::{BuildError, Conflict, ConflictKind, Parser, Sink, Table, TextRange};

use super::layout::Layout;
use super::machine::Machine;
use super::markers::{Marked, mark};
use super::{Input, Outcome, trace};
use crate::Trace;
use crate::reason::{Note, Reason};

#[derive(Debug)]
pub(crate) struct Lr {
    layout: Layout,
    marked: Marked,
    /// `None` if there are no markers, so that the language's own table will do.
    table: Option<Table>,
}

impl Lr {
    /// The grammar must be L-attributed. Also says where the markers go, whether or not they work.
    pub(crate) fn new(program: &Program, parser: &Parser) -> (Result<Lr, Reason>, Vec<Note>) {
        let (grammar, layout) = (program.grammar(), Layout::new(program));
        let marked = mark(program, &layout, parser.bnf());
        let mut places: Vec<_> =
            marked.markers.values().map(|it| (it.production, it.child)).collect();
        places.sort_unstable();
        places.dedup();
        let note = |&(production, child): &(ProductionId, ChildId)| {
            marker_note(grammar, production, child)
        };
        let table = (!places.is_empty()).then(|| Table::new(&marked.bnf, parser.limits()));
        let lr = match table.transpose() {
            Ok(table) => Ok(Lr { layout, marked, table }),
            Err(errors) => Err(match errors.first() {
                Some(BuildError::Conflict(conflict)) => {
                    let is_involved =
                        |it: &&(_, _)| [conflict.reduce, conflict.other].contains(&it.0);
                    let mut reason = explain(grammar, conflict);
                    reason.message = format!("with markers there is {}", reason.message);
                    reason.notes.extend(places.iter().filter(is_involved).map(note));
                    reason
                }
                _ => Reason::new("with markers the table is too large", places.iter().map(note)),
            }),
        };
        (lr, places.iter().map(note).collect())
    }

    /// `None` if the text has a syntax error.
    pub(crate) fn run(
        &self,
        program: &Program,
        parser: &Parser,
        input: Input,
        trace: Option<&mut Trace>,
    ) -> Option<Outcome> {
        let machine = Machine::new(program, &self.layout, input);
        let mut run = Run { marked: &self.marked, machine, stack: Vec::new(), frames: Vec::new() };
        match trace {
            Some(trace) => self.parse(parser, input.text, &mut Traced { run: &mut run, trace })?,
            None => self.parse(parser, input.text, &mut run)?,
        }
        Some(run.machine.into_outcome())
    }

    fn parse(&self, parser: &Parser, text: &str, sink: &mut impl Sink) -> Option<()> {
        match &self.table {
            Some(table) => parser.run_with(table, text, sink).ok(),
            None => parser.run(text, sink).ok(),
        }
    }
}

fn marker_note(grammar: &Grammar, production: ProductionId, child: ChildId) -> Note {
    let production = &grammar.productions[production];
    let child = &production.children[child];
    Note::new(
        format!("a marker goes before `{}` in `{}`", child.name, production.display),
        child.span,
    )
}

pub(crate) fn explain(grammar: &Grammar, conflict: &Conflict) -> Reason {
    let name = |token: &TokenId| grammar.syntax.tokens[*token].name.as_str();
    let (kind, other) = match conflict.kind {
        ConflictKind::ShiftReduce => ("shift/reduce", "or shift"),
        ConflictKind::ReduceReduce => ("reduce/reduce", "or reduce"),
    };
    let place = match conflict.example.iter().map(name).collect::<Vec<_>>().join(" ") {
        example if example.is_empty() => "at the start".to_owned(),
        example => format!("after {example}"),
    };
    let lookahead = conflict.lookahead.as_ref().map_or("the end of the input", name);
    let side = |verb: &str, id: ProductionId| {
        let production = &grammar.productions[id];
        Note::new(format!("{verb} in `{}`", production.display), production.span)
    };
    let sides = [side("the parser can reduce", conflict.reduce), side(other, conflict.other)];
    Reason::new(format!("a {kind} conflict {place}, on {lookahead}"), sides)
}

struct Stacked {
    symbol: Symbol,
    /// Where its entries start.
    entries: usize,
    /// What has been added to the child numbers of its entries.
    base: ChildId,
}

struct Run<'a> {
    marked: &'a Marked,
    machine: Machine<'a>,
    stack: Vec<Stacked>,
    /// Where on the stack each production starts whose frame a marker has opened.
    frames: Vec<usize>,
}

impl Run<'_> {
    /// Tells the entries of the topmost symbols which children they are. Returns where the first
    /// of those symbols is on the stack, and where its entries start.
    #[inline]
    fn label(&mut self, slots: &[Slot]) -> (usize, usize) {
        let start = self.stack.len() - slots.len();
        let mut end = self.machine.entries.len();
        for (stacked, slot) in self.stack[start..].iter_mut().zip(slots).rev() {
            if stacked.base != slot.child {
                for entry in &mut self.machine.entries[stacked.entries..end] {
                    entry.child.0 = entry.child.0 - stacked.base.0 + slot.child.0;
                }
                stacked.base = slot.child;
            }
            end = stacked.entries;
        }
        (start, end)
    }

    fn reduce_marker(&mut self, marker: NonterminalId) {
        let marker = &self.marked.markers[&marker];
        let (start, entries) = self.label(&marker.prefix);
        if self.frames.last() != Some(&start) {
            self.frames.push(start);
            self.machine.open(marker.production, entries);
        }
        self.machine.inherit(marker.child, marker.symbol);
    }
}

impl Sink for Run<'_> {
    #[inline]
    fn shift(&mut self, token: TokenId, range: TextRange) {
        let entries = self.machine.entries.len();
        self.stack.push(Stacked { symbol: Symbol::Token(token), entries, base: ChildId(0) });
        self.machine.shift(range);
    }

    fn reduce(&mut self, rule: bnf::RuleId) {
        let rule = &self.marked.bnf.rules[rule];
        let (start, entries) = self.label(&rule.slots);
        if rule.role == Role::Production {
            match self.frames.pop_if(|open| *open == start) {
                Some(_) => self.machine.finish(),
                None => self.machine.reduce(rule.production, entries),
            }
        } else if self.marked.markers.contains_key(&rule.head) {
            self.reduce_marker(rule.head);
        } else {
            self.machine.place(entries);
            if rule.slots.iter().any(|slot| self.marked.is_marker(slot.symbol)) {
                self.machine.unwind();
            }
        }
        self.stack.truncate(start);
        self.stack.push(Stacked {
            symbol: Symbol::Nonterminal(rule.head),
            entries,
            base: ChildId(0),
        });
    }
}

struct Traced<'r, 'a, 't> {
    run: &'r mut Run<'a>,
    trace: &'r mut Trace<'t>,
}

impl Traced<'_, '_, '_> {
    fn name(&self, symbol: Symbol) -> &str {
        let (grammar, marked) = (self.run.machine.grammar, self.run.marked);
        match symbol {
            Symbol::Token(token) => &grammar.syntax.tokens[token].name,
            _ if marked.is_marker(symbol) => "(marker)",
            Symbol::Nonterminal(it) => match marked.bnf.nonterminals[it] {
                Nonterminal::Symbol(symbol) => &grammar.symbols[symbol].name,
                Nonterminal::List => "(list)",
                Nonterminal::Group => "(group)",
            },
        }
    }

    fn show(&mut self, action: &str) {
        let stack = trace::top(self.run.stack.iter(), |it| self.name(it.symbol).to_owned());
        (self.trace)(&trace::step(action, &stack, &self.run.machine));
    }
}

impl Sink for Traced<'_, '_, '_> {
    fn shift(&mut self, token: TokenId, range: TextRange) {
        self.run.shift(token, range);
        self.show(&format!("shift {}", self.name(Symbol::Token(token))));
    }

    fn reduce(&mut self, id: bnf::RuleId) {
        self.run.reduce(id);
        let (machine, rule) = (&self.run.machine, &self.run.marked.bnf.rules[id]);
        self.show(&match (self.run.marked.markers.get(&rule.head), rule.role) {
            (Some(marker), _) => format!("mark {}", trace::inherited(machine, marker.child)),
            (_, Role::Production) => {
                format!("reduce {}", machine.grammar.productions[rule.production].display)
            }
            _ => format!("reduce {}", self.name(Symbol::Nonterminal(rule.head))),
        });
    }
}
