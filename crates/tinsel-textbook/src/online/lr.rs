//! Evaluation during a bottom-up parse.
//!
//! Beside the parser's stack of states runs a stack of its symbols, each of which owns a stretch
//! of the stacks' entries: one for a token or a node, none for a marker, and for a list those of
//! all its elements.

use tinsel_analysis::{Note, Reason};
use tinsel_grammar::{ChildId, Grammar, ProductionId, TokenId};
use tinsel_once::Trace;
use tinsel_rules::Program;
use tinsel_syntax::bnf::{self, Bnf, Nonterminal, NonterminalId, Role, Slot, Symbol};
use tinsel_syntax::{BuildError, Conflict, ConflictKind, Parser, Sink, Table, TextRange};

use super::markers::{Marked, mark};
use super::stacks::Stacks;
use super::storage::Storage;
use super::{Input, Record, trace};

#[derive(Debug)]
pub(crate) struct Lr {
    storage: Storage,
    marked: Marked,
    /// `None` if there are no markers, so that the language's own table will do.
    table: Option<Table>,
}

impl Lr {
    /// The grammar must be L-attributed. Also says where the markers go, whether or not they work.
    pub(crate) fn new(program: &Program, parser: &Parser) -> (Result<Lr, Reason>, Vec<Note>) {
        let (grammar, storage) = (program.grammar(), Storage::new(program));
        if let Some(reason) = first_fork(grammar, parser) {
            return (Err(reason), Vec::new());
        }
        let marked = mark(program, &storage, &without_forks(parser));
        let mut places: Vec<_> =
            marked.markers.values().map(|it| (it.production, it.child)).collect();
        places.sort_unstable();
        places.dedup();
        let note = |&(production, child): &(ProductionId, ChildId)| {
            marker_note(grammar, production, child)
        };
        let table = (!places.is_empty()).then(|| Table::new(&marked.bnf, parser.limits()));
        let lr = match table.transpose() {
            Ok(table) => Ok(Lr { storage, marked, table }),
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
    ) -> Option<Record> {
        let stacks = Stacks::new(program, &self.storage, input);
        let mut parsing =
            Parsing { marked: &self.marked, stacks, stack: Vec::new(), frames: Vec::new() };
        match trace {
            Some(trace) => {
                self.parse(parser, input.text, &mut Traced { parsing: &mut parsing, trace })?
            }
            None => self.parse(parser, input.text, &mut parsing)?,
        }
        Some(parsing.stacks.into_record())
    }

    fn parse(&self, parser: &Parser, text: &str, sink: &mut impl Sink) -> Option<()> {
        match &self.table {
            Some(table) => parser.run_with(table, text, sink).ok(),
            None => parser.run(text, sink).ok(),
        }
    }
}

/// Why one token of lookahead is not enough, if the parser forks anywhere.
pub(crate) fn first_fork(grammar: &Grammar, parser: &Parser) -> Option<Reason> {
    let errors =
        parser.forks().then(|| Table::new(&without_forks(parser), parser.limits()))?.err()?;
    let Reason { message, notes } = match errors.first()? {
        BuildError::Conflict(conflict) => explain(grammar, conflict),
        _ => Reason::new("a conflict", []),
    };
    Some(Reason::new(format!("`fork` makes the parser read further ahead at {message}"), notes))
}

pub(crate) fn without_forks(parser: &Parser) -> Bnf {
    let mut bnf = parser.bnf().clone();
    bnf.rules.iter_mut().for_each(|rule| rule.forks = false);
    bnf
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

struct Parsing<'a> {
    marked: &'a Marked,
    stacks: Stacks<'a>,
    stack: Vec<Stacked>,
    /// Where on the stack each production starts whose frame a marker has opened.
    frames: Vec<usize>,
}

impl Parsing<'_> {
    /// Tells the entries of the topmost symbols which children they are. Returns where the first
    /// of those symbols is on the stack, and where its entries start.
    #[inline]
    fn label(&mut self, slots: &[Slot]) -> (usize, usize) {
        let start = self.stack.len() - slots.len();
        let mut end = self.stacks.entries.len();
        for (stacked, slot) in self.stack[start..].iter_mut().zip(slots).rev() {
            if stacked.base != slot.child {
                for entry in &mut self.stacks.entries[stacked.entries..end] {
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
            self.stacks.open(marker.production, entries);
        }
        self.stacks.inherit(marker.child, marker.symbol);
    }
}

impl Sink for Parsing<'_> {
    #[inline]
    fn shift(&mut self, token: TokenId, range: TextRange) {
        let entries = self.stacks.entries.len();
        self.stack.push(Stacked { symbol: Symbol::Token(token), entries, base: ChildId(0) });
        self.stacks.shift(range);
    }

    fn reduce(&mut self, rule: bnf::RuleId) {
        let rule = &self.marked.bnf.rules[rule];
        let (start, entries) = self.label(&rule.slots);
        if rule.role == Role::Production {
            match self.frames.pop_if(|open| *open == start) {
                Some(_) => self.stacks.finish(),
                None => self.stacks.reduce(rule.production, entries),
            }
        } else if self.marked.markers.contains_key(&rule.head) {
            self.reduce_marker(rule.head);
        } else {
            self.stacks.place(entries);
            if rule.slots.iter().any(|slot| self.marked.is_marker(slot.symbol)) {
                self.stacks.unwind();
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
    parsing: &'r mut Parsing<'a>,
    trace: &'r mut Trace<'t>,
}

impl Traced<'_, '_, '_> {
    fn name(&self, symbol: Symbol) -> &str {
        let (grammar, marked) = (self.parsing.stacks.grammar, self.parsing.marked);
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
        let stack = trace::top(self.parsing.stack.iter(), |it| self.name(it.symbol).to_owned());
        (self.trace)(&trace::step(action, &stack, &self.parsing.stacks));
    }
}

impl Sink for Traced<'_, '_, '_> {
    fn shift(&mut self, token: TokenId, range: TextRange) {
        self.parsing.shift(token, range);
        self.show(&format!("shift {}", self.name(Symbol::Token(token))));
    }

    fn reduce(&mut self, id: bnf::RuleId) {
        self.parsing.reduce(id);
        let (stacks, rule) = (&self.parsing.stacks, &self.parsing.marked.bnf.rules[id]);
        self.show(&match (self.parsing.marked.markers.get(&rule.head), rule.role) {
            (Some(marker), _) => format!("mark {}", trace::inherited(stacks, marker.child)),
            (_, Role::Production) => {
                format!("reduce {}", stacks.grammar.productions[rule.production].display)
            }
            _ => format!("reduce {}", self.name(Symbol::Nonterminal(rule.head))),
        });
    }
}
