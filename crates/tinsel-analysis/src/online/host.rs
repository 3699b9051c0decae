//! What a rule reads, found on the machine's stacks. The grammar is known to read nothing else.

use std::cmp::Ordering;
use std::rc::Rc;

use tinsel_grammar::{
    AttributeId, AttributeKind, Cardinality, ChildId, FunctionId, ProductionId, RuleId, Target,
};
use tinsel_rules::{Attributed, Eval, Fault, Host, NodeRef, Problem, Report, Source, Value};

use super::machine::{Cell, Entry, Machine};
use super::outcome::Node;

impl Machine<'_> {
    pub(super) fn read(&mut self, source: Source) -> Cell {
        match source {
            Source::Own(attribute) => self.own(attribute),
            Source::Child(child, attribute) => self.of_child(child, attribute),
            Source::Local(rule) => tinsel_rules::with_stack(|| self.evaluate(rule, 0)),
            Source::ThreadEnd(rule) => self.thread_before(rule, self.entries.len()),
            Source::Remote(node, attribute) => match self.outcome.node(node).entry {
                Some(entry) if self.frame().node != Some(node) => self.of_entry(entry, attribute),
                _ => self.own(attribute),
            },
        }
    }

    /// An attribute of one child of the open production.
    fn of_entry(&mut self, entry: usize, attribute: AttributeId) -> Cell {
        if !self.is_inherited(attribute) {
            return self.synthesized(&self.entries[entry], attribute);
        }
        let child = self.entries[entry].child;
        let rule = self.program.inherited(self.frame().production, child, attribute);
        let earlier = self.entries[self.frame().entries..entry].iter();
        let element = match self.program.is_per_element(rule) {
            true => earlier.filter(|it| it.child == child).count(),
            false => 0,
        };
        tinsel_rules::with_stack(|| match self.grammar.rules[rule].target {
            Target::Thread(..) => self.thread_before(rule, entry),
            _ => self.evaluate(rule, element),
        })
    }

    fn is_inherited(&self, attribute: AttributeId) -> bool {
        self.grammar.attributes[attribute].kind == AttributeKind::Inherited
    }

    fn own(&mut self, attribute: AttributeId) -> Cell {
        let rule = match self.is_inherited(attribute) {
            false => Some(self.program.synthesized(self.frame().production, attribute)),
            true if self.frames.len() == 1 => self.program.root_inherited(attribute),
            true => return self.registers[self.layout.register[attribute]].clone(),
        };
        rule.map_or(Cell::default(), |rule| tinsel_rules::with_stack(|| self.evaluate(rule, 0)))
    }

    fn of_child(&mut self, child: ChildId, attribute: AttributeId) -> Cell {
        if !self.is_inherited(attribute) {
            return self
                .gather(child, |it, entry, _| it.synthesized(&it.entries[entry], attribute));
        }
        let rule = self.program.inherited(self.frame().production, child, attribute);
        tinsel_rules::with_stack(|| match self.cardinality(child) {
            // It may be one that is still to be parsed.
            Cardinality::One => self.evaluate(rule, 0),
            _ => self.gather(child, |machine, _, element| machine.evaluate(rule, element)),
        })
    }

    #[inline]
    fn synthesized(&self, entry: &Entry, attribute: AttributeId) -> Cell {
        let Some(production) = entry.production else { return Cell::default() };
        let all = &self.layout.synthesized[self.grammar.productions[production].head];
        let place = all.iter().position(|&it| it == attribute);
        place.map_or(Cell::default(), |place| self.cells[entry.cells + place].clone())
    }

    /// What leaves the last element of a thread rule's run below `end`, or else what enters the run.
    pub(super) fn thread_before(&mut self, rule: RuleId, end: usize) -> Cell {
        let earlier = &self.entries[self.frame().entries..end];
        if let Target::Thread(children, before) = &self.grammar.rules[rule].target
            && let Some(after) = self.grammar.attributes[*before].chain
            && let Some(last) = earlier.iter().rfind(|it| children.contains(&it.child))
        {
            return self.synthesized(last, after);
        }
        tinsel_rules::with_stack(|| self.evaluate(rule, 0))
    }

    #[inline]
    fn cardinality(&self, child: ChildId) -> Cardinality {
        self.grammar.productions[self.frame().production].children[child].cardinality
    }

    /// Applies `get` to each entry of a child, with its index among them, and gives the results
    /// the shape of the child's cardinality.
    #[inline]
    fn gather(
        &mut self,
        child: ChildId,
        mut get: impl FnMut(&mut Self, usize, usize) -> Cell,
    ) -> Cell {
        let cardinality = self.cardinality(child);
        // Only within one repetition are the entries out of the children's order.
        let start = self.frame().entries;
        if cardinality != Cardinality::Many {
            let entry = start + self.children().partition_point(|entry| entry.child < child);
            let is_present = self.entries.get(entry).is_some_and(|entry| entry.child == child);
            return match (is_present.then(|| get(self, entry, 0)), cardinality) {
                (cell, Cardinality::One) => cell.unwrap_or_default(),
                (Some(cell), _) => Cell { value: Value::some(cell.value), ..cell },
                (None, _) => Value::None.into(),
            };
        }
        let (mut values, mut fault) = (Vec::new(), None);
        for entry in start..self.entries.len() {
            if self.entries[entry].child == child {
                let cell = get(self, entry, values.len());
                values.push(cell.value);
                fault = fault.or(cell.fault);
            }
        }
        Cell { value: Value::list(values), fault }
    }

    #[inline]
    fn text(&self, entry: usize) -> Value {
        Value::token_text(&self.input.text[self.entries[entry].range])
    }

    /// An entry as a `Node` or a `Token`, which from now on has a record in the outcome.
    fn part(&mut self, index: usize, element: usize) -> Value {
        let Entry { child, production, range, steps, node, .. } = self.entries[index];
        let Some(production) = production else {
            let owner = self.this();
            self.outcome.tokens.insert((owner, child, element), range);
            return Value::token(owner, child, element, self.text(index));
        };
        let node = node.unwrap_or_else(|| self.outcome.add(Node::new(production, range, steps)));
        self.entries[index].node = Some(node);
        self.outcome.nodes[node.0 as usize].entry = Some(index);
        Value::Node(node)
    }
}

/// One run of one rule.
pub(super) struct Running<'m, 'a> {
    pub(super) machine: &'m mut Machine<'a>,
    pub(super) element: usize,
    /// The first fault of what it has read.
    pub(super) taken: Option<Rc<Fault>>,
}

const NO_TREE: &str = "a grammar whose rules need the tree is not evaluated while parsing";

impl Host for Running<'_, '_> {
    fn read(&mut self, source: Source, _: &[Value]) -> Eval {
        let cell = self.machine.read(source);
        if self.taken.is_none() {
            self.taken = cell.fault;
        }
        Ok(cell.value)
    }

    fn child(&mut self, child: ChildId) -> Eval {
        Ok(self.machine.gather(child, |it, entry, element| it.part(entry, element).into()).value)
    }

    fn text(&mut self, child: ChildId) -> Value {
        self.machine.gather(child, |machine, entry, _| machine.text(entry).into()).value
    }

    fn this(&mut self) -> NodeRef {
        self.machine.this()
    }

    fn element_index(&mut self) -> usize {
        self.element
    }

    /// A text with a syntax error is evaluated on its tree instead.
    fn is_damaged(&mut self) -> bool {
        false
    }

    fn production(&mut self, node: NodeRef) -> ProductionId {
        self.machine.outcome.production(node)
    }

    fn compare(&self, a: NodeRef, b: NodeRef) -> Ordering {
        self.machine.outcome.compare(a, b)
    }

    fn path(&mut self, _: NodeRef) -> Value {
        Value::string(self.machine.input.path)
    }

    fn call_extern(&mut self, function: FunctionId, arguments: &[Value]) -> Result<Value, String> {
        (self.machine.input.externs)(function, arguments)
    }

    fn report(&mut self, report: Report) {
        self.machine.outcome.problems.push(Problem::Report(report));
    }

    /// No rule reads the collection.
    fn contribute(&mut self, _: NodeRef, _: Value) {}

    fn root(&mut self) -> NodeRef {
        unreachable!("{NO_TREE}")
    }

    fn element(&mut self) -> NodeRef {
        unreachable!("{NO_TREE}")
    }

    fn copy(&mut self, _: NodeRef) -> Eval {
        unreachable!("{NO_TREE}")
    }

    fn document(&mut self, _: &str) -> Option<NodeRef> {
        unreachable!("{NO_TREE}")
    }

    fn documents(&mut self) -> Vec<NodeRef> {
        unreachable!("{NO_TREE}")
    }
}
