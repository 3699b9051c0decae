//! Evaluates an L-attributed grammar on stacks, as a parser tells it what it has found.
//!
//! The parser *opens* a frame for a production, lets each child *inherit* before it is parsed, and
//! *finishes* the frame at the production's end. The children's entries on the value stack then
//! give way to one for the head. Inherited attributes live in registers: inheriting overwrites
//! them and logs the old values on a trail, which is unwound whenever the frame's own rules run.

use std::rc::Rc;

use smallvec::SmallVec;
use tinsel_grammar::{ChildId, Grammar, ProductionId, RuleId, SymbolId, Target};
use tinsel_rules::meaning::{FirstFault, read_source, run_rule};
use tinsel_rules::{Fault, NodeRef, Problem, Program, Shape, Value};
use tinsel_syntax::{TextRange, TextSize};

use super::Input;
use super::evaluator::Visible;
use super::record::{Node, Record};
use super::storage::Storage;

/// A value, with the fault that its reader takes over.
#[derive(Clone, Default)]
pub(super) struct Cell {
    pub(super) value: Value,
    pub(super) fault: Option<Rc<Fault>>,
}

/// A token or a finished node on the value stack.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// Which child of its production it is. A bottom-up parser learns that late.
    pub(super) child: ChildId,
    /// A token has none.
    pub(super) production: Option<ProductionId>,
    pub(super) range: TextRange,
    /// Where its synthesized attributes start among the cells.
    pub(super) cells: usize,
    /// The clock at its first step and at its last.
    pub(super) steps: (u64, u64),
    /// Given only once a rule needs to name the node.
    pub(super) node: Option<NodeRef>,
}

pub(super) struct Frame {
    pub(super) production: ProductionId,
    /// Where its children start among the entries.
    pub(super) entries: usize,
    memos: usize,
    trail: usize,
    pub(super) node: Option<NodeRef>,
    /// How many elements of each child have inherited so far.
    elements: SmallVec<[(ChildId, u32); 2]>,
}

pub(super) struct Stacks<'a> {
    pub(super) program: &'a Program,
    pub(super) grammar: &'a Grammar,
    pub(super) storage: &'a Storage,
    pub(super) input: Input<'a>,
    pub(super) entries: Vec<Entry>,
    pub(super) cells: Vec<Cell>,
    pub(super) registers: Vec<Cell>,
    pub(super) frames: Vec<Frame>,
    pub(super) record: Record,
    /// That of the cell that is being computed.
    fault: FirstFault<Rc<Fault>>,
    trail: Vec<(usize, Cell)>,
    memos: Vec<Option<Cell>>,
    /// Results that wait until all of them are computed.
    results: Vec<Cell>,
    /// Counts shifts and finishes.
    clock: u64,
    end_of_last_token: TextSize,
}

impl<'a> Stacks<'a> {
    pub(super) fn new(program: &'a Program, storage: &'a Storage, input: Input<'a>) -> Stacks<'a> {
        let grammar = program.grammar();
        let mut stacks = Stacks {
            program,
            grammar,
            storage,
            input,
            entries: Vec::new(),
            cells: Vec::new(),
            registers: vec![Cell::default(); grammar.attributes.len()],
            frames: Vec::new(),
            record: Record::new(grammar.symbols[SymbolId(0)].productions[0]),
            fault: FirstFault::default(),
            trail: Vec::new(),
            memos: Vec::new(),
            results: Vec::new(),
            clock: 0,
            end_of_last_token: 0.into(),
        };
        stacks.inherit_defaults();
        stacks
    }

    /// The frame that runs the root's defaults stays at the bottom, and stands for the root.
    fn inherit_defaults(&mut self) {
        self.open(self.record.nodes[0].production, 0);
        self.frames[0].node = Some(NodeRef(0));
        for &attribute in &self.storage.inherited[SymbolId(0)] {
            let Some(rule) = self.program.root_inherited(attribute) else { continue };
            self.registers[self.storage.register[attribute]] =
                self.cell(|it| it.evaluate(rule, None));
        }
    }

    #[inline]
    pub(super) fn shift(&mut self, range: TextRange) {
        self.end_of_last_token = range.end();
        self.push(None, range, self.clock, None);
    }

    #[inline]
    fn push(
        &mut self,
        production: Option<ProductionId>,
        range: TextRange,
        first: u64,
        node: Option<NodeRef>,
    ) {
        let (cells, steps) = (self.cells.len(), (first, self.clock));
        self.entries.push(Entry { child: ChildId(0), production, range, cells, steps, node });
        self.clock += 1;
    }

    /// Begins a production whose children are the entries from `entries` on.
    #[inline]
    pub(super) fn open(&mut self, production: ProductionId, entries: usize) {
        let (memos, trail) = (self.memos.len(), self.trail.len());
        self.memos.resize_with(memos + self.storage.productions[production].memos, || None);
        let elements = SmallVec::new();
        self.frames.push(Frame { production, entries, memos, trail, node: None, elements });
    }

    #[inline]
    pub(super) fn frame(&self) -> &Frame {
        &self.frames[self.frames.len() - 1]
    }

    fn frame_mut(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the root's frame is never finished")
    }

    /// Puts the inherited attributes of the open production's head back into the registers.
    #[inline]
    pub(super) fn unwind(&mut self) {
        let mark = self.frame().trail;
        while self.trail.len() > mark
            && let Some((register, old)) = self.trail.pop()
        {
            self.registers[register] = old;
        }
    }

    /// Computes the inherited attributes of the child that comes next.
    pub(super) fn inherit(&mut self, child: ChildId, symbol: SymbolId) {
        self.unwind();
        let node = Visible::Coming { child, index: self.next_element(child) };
        let attributes = &self.storage.inherited[symbol];
        for &attribute in attributes {
            let cell = self.cell(|it| it.inherited(node, child, attribute));
            self.results.push(cell);
        }
        for (&attribute, cell) in attributes.iter().zip(self.results.drain(..)) {
            let register = self.storage.register[attribute];
            self.trail.push((register, std::mem::replace(&mut self.registers[register], cell)));
        }
    }

    fn next_element(&mut self, child: ChildId) -> usize {
        let elements = &mut self.frame_mut().elements;
        let place = elements.iter().position(|&(it, _)| it == child).unwrap_or_else(|| {
            elements.push((child, 0));
            elements.len() - 1
        });
        elements[place].1 += 1;
        elements[place].1 as usize - 1
    }

    /// Opens and finishes a production at once.
    #[inline]
    pub(super) fn reduce(&mut self, production: ProductionId, entries: usize) {
        if !self.storage.productions[production].is_relay {
            self.open(production, entries);
            return self.finish();
        }
        let entry = &mut self.entries[entries];
        (entry.production, entry.node, entry.steps.1) = (Some(production), None, self.clock);
        self.clock += 1;
    }

    /// Ends the open production, and leaves one entry for its head.
    pub(super) fn finish(&mut self) {
        self.unwind();
        let &Frame { production, entries, memos, .. } = self.frame();
        let ending = &self.storage.productions[production];
        for &rule in &ending.checks {
            self.cell(|it| it.evaluate(rule, None));
        }
        for &rule in &ending.synthesized {
            let cell = self.cell(|it| it.evaluate(rule, None));
            self.results.push(cell);
        }
        let (range, first, node) = (self.range(), self.first_step(), self.frame().node);
        if let Some(node) = node {
            self.record.finish(node, Node::new(production, range, (first, self.clock)));
        }
        self.place(entries);
        if let Some(first) = self.entries.get(entries) {
            self.cells.truncate(first.cells);
        }
        self.entries.truncate(entries);
        self.memos.truncate(memos);
        self.frames.truncate(self.frames.len() - 1);
        self.push(Some(production), range, first, node);
        self.cells.append(&mut self.results);
    }

    /// Ends a production, a list or an element of one. As in a tree, the nodes without text that
    /// begin it move to where its text does.
    #[inline]
    pub(super) fn place(&mut self, start: usize) {
        let entries = &mut self.entries[start..];
        let Some(count @ 1..) = entries.iter().position(|it| !it.range.is_empty()) else { return };
        let text = entries[count].range.start();
        self.record.move_empty(entries[0].steps.0..entries[count].steps.0, text);
        entries[..count].iter_mut().for_each(|entry| entry.range = TextRange::empty(text));
    }

    #[inline]
    pub(super) fn children(&self) -> &[Entry] {
        &self.entries[self.frame().entries..]
    }

    #[inline]
    fn range(&self) -> TextRange {
        let mut filled = self.children().iter().map(|it| it.range).filter(|it| !it.is_empty());
        match (filled.next(), filled.next_back()) {
            (Some(first), last) => TextRange::new(first.start(), last.unwrap_or(first).end()),
            (None, _) => TextRange::empty(self.end_of_last_token),
        }
    }

    #[inline]
    fn first_step(&self) -> u64 {
        self.children().first().map_or(self.clock, |entry| entry.steps.0)
    }

    /// Names the head of the open production.
    pub(super) fn this(&mut self) -> NodeRef {
        if let Some(node) = self.frame().node {
            return node;
        }
        // It ends after all that is finished, and before the frames below it.
        let steps = (self.first_step(), u64::MAX - self.frames.len() as u64);
        let node = self.record.add(Node::new(self.frame().production, self.range(), steps));
        *self.frame_mut().node.insert(node)
    }

    /// The value that `compute` gives, with the fault that it took over.
    #[inline]
    fn cell(&mut self, compute: impl FnOnce(&mut Self) -> Value) -> Cell {
        let outer = std::mem::take(&mut self.fault);
        let value = compute(self);
        Cell { value, fault: std::mem::replace(&mut self.fault, outer).take() }
    }

    /// Reads a cell. A forced rule's has no fault, since that was reported when the rule ran.
    #[inline]
    pub(super) fn receive(&mut self, cell: Cell) -> Value {
        if let Some(fault) = cell.fault {
            self.fault.take_over(self.program, None, fault);
        }
        cell.value
    }

    /// The value of a rule of the open production, for one element if it needs one.
    pub(super) fn evaluate(&mut self, rule: RuleId, element: Option<Visible>) -> Value {
        match self.program.shape(rule) {
            Shape::Constant(value) => return value.clone(),
            &Shape::Copy(source) => {
                return read_source(self, Visible::Head, source, &[]).unwrap_or_default();
            }
            Shape::Computed => {}
        }
        let cell = match self.storage.memo[rule].map(|place| self.frame().memos + place) {
            None => self.run(rule, element),
            Some(memo) if let Some(cell) = &self.memos[memo] => cell.clone(),
            Some(memo) => {
                let cell = self.run(rule, element);
                self.memos[memo].insert(cell).clone()
            }
        };
        self.receive(cell)
    }

    fn run(&mut self, rule: RuleId, element: Option<Visible>) -> Cell {
        let program = self.program;
        let mut cell = self.cell(|this| {
            let completion = run_rule(this, Visible::Head, rule, element, &[]);
            if let Some(failure) = completion.fault {
                let fault = Rc::new(failure.at(this.this(), rule));
                this.fault.fail(|| fault);
            }
            completion.value.unwrap_or_default()
        });
        let is_reported = || {
            program.is_forced(rule) || matches!(self.grammar.rules[rule].target, Target::Condition)
        };
        if let Some(fault) = cell.fault.take_if(|_| is_reported()) {
            self.record.problems.push(Problem::Fault(Rc::unwrap_or_clone(fault)));
        }
        cell
    }

    /// Call it once the start symbol is finished.
    pub(super) fn into_record(mut self) -> Record {
        let Entry { production: Some(production), range, steps, node, .. } = self.entries[0] else {
            unreachable!("the start symbol is a nonterminal")
        };
        self.record.nodes[0] = Node::new(production, range, steps);
        self.record.root = node.unwrap_or(NodeRef(0));
        let inherited = self.storage.inherited[SymbolId(0)].iter();
        let inherited = inherited.map(|&it| (it, &self.registers[self.storage.register[it]]));
        let synthesized = self.storage.synthesized[SymbolId(0)].iter().copied().zip(&self.cells);
        self.record.values =
            inherited.chain(synthesized).map(|(it, cell)| (it, cell.value.clone())).collect();
        self.record
    }
}
