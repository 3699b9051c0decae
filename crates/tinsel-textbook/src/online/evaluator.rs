//! The stacks as the tree that [`tinsel_rules::meaning`] reads.
//!
//! Only the open production is in sight: its head, and the children parsed so far. The grammar is
//! known to read nothing else.

use std::cmp::Ordering;

use tinsel_grammar::{
    AttributeId, AttributeKind, Cardinality, ChildId, FunctionId, ProductionId, RuleId,
};
use tinsel_rules::meaning::{
    Contribution, Element, Elements, Equation, Evaluator, TextAnswer, Tree, chain_end, passed,
};
use tinsel_rules::{Attributed, Eval, NodeRef, Problem, Program, Report, Value, with_stack};
use tinsel_syntax::{Lossless, Parser, TextRange};

use super::record::Node;
use super::stacks::{Cell, Stacks};

/// A node as the open production sees it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Visible {
    Head,
    /// A finished child, with its place on the value stack.
    Parsed {
        entry: usize,
        index: Option<usize>,
    },
    /// A child that is still to be parsed, and so has only what it inherits.
    Coming {
        child: ChildId,
        index: usize,
    },
    /// A node that a value names. Its attributes are read only while it is one of the above.
    Named(NodeRef),
}

const NO_TREE: &str = "a grammar whose rules need the tree is not evaluated while parsing";

impl Stacks<'_> {
    #[inline]
    fn element(&self, entry: usize, index: Option<usize>) -> Element<Visible, usize> {
        match self.entries[entry].production {
            Some(_) => Element::Node(Visible::Parsed { entry, index }),
            None => Element::Token(entry),
        }
    }

    /// An inherited attribute of a child of the open production.
    #[inline]
    pub(super) fn inherited(&mut self, node: Visible, child: ChildId, of: AttributeId) -> Value {
        match self.program.equation(self.frame().production, child, of) {
            Some(Equation::Shared(rule)) => self.evaluate(rule, None),
            Some(Equation::PerElement(rule)) => self.evaluate(rule, Some(node)),
            Some(Equation::Threaded(thread)) => {
                chain_end(self, Visible::Head, thread, Some(node)).1.unwrap_or_default()
            }
            None => Value::Unknown,
        }
    }

    #[inline]
    fn synthesized(&mut self, entry: usize, attribute: AttributeId) -> Value {
        let entry = &self.entries[entry];
        let Some(production) = entry.production else { return Value::Unknown };
        let all = &self.storage.synthesized[self.grammar.productions[production].head];
        let place = all.iter().position(|&it| it == attribute);
        self.receive(place.map_or(Cell::default(), |it| self.cells[entry.cells + it].clone()))
    }

    fn own(&mut self, attribute: AttributeId, is_inherited: bool) -> Value {
        let rule = match is_inherited {
            false => self.program.find_synthesized(self.frame().production, attribute),
            true if self.frames.len() == 1 => self.program.root_inherited(attribute),
            true => return self.receive(self.registers[self.storage.register[attribute]].clone()),
        };
        rule.map_or(Value::Unknown, |rule| with_stack(|| self.evaluate(rule, None)))
    }
}

impl<'a> Tree<'a> for Stacks<'a> {
    type Node = Visible;
    /// Its place on the value stack.
    type Token = usize;

    #[inline]
    fn program(&self) -> &'a Program {
        self.program
    }

    fn node(&self, reference: NodeRef) -> Option<Visible> {
        Some(Visible::Named(reference))
    }

    /// From now on the node is in the record.
    fn reference(&mut self, node: Visible) -> NodeRef {
        match node {
            Visible::Head => self.this(),
            Visible::Named(name) => name,
            Visible::Parsed { entry: place, .. } => {
                let (production, entry) = (self.production_id(node), &mut self.entries[place]);
                let record = || self.record.add(Node::new(production, entry.range, entry.steps));
                let name = entry.node.unwrap_or_else(record);
                entry.node = Some(name);
                self.record.nodes[name.0 as usize].entry = Some(place);
                name
            }
            Visible::Coming { .. } => unreachable!("{NO_TREE}"),
        }
    }

    #[inline]
    fn production_id(&self, node: Visible) -> ProductionId {
        match node {
            Visible::Head => self.frame().production,
            Visible::Named(name) => self.record.production(name),
            Visible::Parsed { entry, .. } => self.entries[entry].production.expect("it is a node"),
            Visible::Coming { .. } => unreachable!("{NO_TREE}"),
        }
    }

    fn compare(&self, a: NodeRef, b: NodeRef) -> Ordering {
        self.record.compare(a, b)
    }

    #[inline]
    fn only_element(&mut self, head: Visible, child: ChildId) -> Option<Element<Visible, usize>> {
        // Only within one repetition are the entries out of the children's order.
        let entry = self.frame().entries + self.children().partition_point(|it| it.child < child);
        if self.entries.get(entry).is_some_and(|entry| entry.child == child) {
            return Some(self.element(entry, Some(0)));
        }
        (self.production(head).children[child].cardinality == Cardinality::One)
            .then_some(Element::Node(Visible::Coming { child, index: 0 }))
    }

    fn elements(&mut self, _: Visible, child: ChildId) -> Elements<Visible, usize> {
        let entries = self.frame().entries..self.entries.len();
        let entries = entries.filter(|&entry| self.entries[entry].child == child);
        entries.enumerate().map(|(index, entry)| self.element(entry, Some(index))).collect()
    }

    fn last_node(
        &mut self,
        _: Visible,
        children: &[ChildId],
        before: Option<Visible>,
    ) -> Option<Visible> {
        let end = match before {
            Some(Visible::Parsed { entry, .. }) => entry,
            _ => self.entries.len(),
        };
        let last =
            (self.frame().entries..end).rfind(|&it| children.contains(&self.entries[it].child));
        self.element(last?, None).node()
    }

    fn index(&mut self, element: Visible) -> usize {
        match element {
            Visible::Coming { index, .. } | Visible::Parsed { index: Some(index), .. } => index,
            Visible::Parsed { entry, index: None } => {
                let earlier = self.entries[self.frame().entries..entry].iter();
                earlier.filter(|it| it.child == self.entries[entry].child).count()
            }
            Visible::Head | Visible::Named(_) => unreachable!("an element is a child"),
        }
    }

    #[inline]
    fn token_text(&self, _: Visible, entry: usize) -> Value {
        Value::token_text(&self.input.text[self.entries[entry].range])
    }

    fn keep_token(&mut self, _: Visible, child: ChildId, index: usize, entry: usize) {
        let owner = self.this();
        self.record.tokens.insert((owner, child, index), self.entries[entry].range);
    }

    /// A text with a syntax error is evaluated on its tree instead.
    fn is_damaged(&mut self, _: Visible) -> bool {
        false
    }

    fn path(&mut self, _: Visible) -> String {
        self.input.path.to_owned()
    }

    fn parent(&mut self, _: Visible) -> Option<(Visible, ChildId)> {
        unreachable!("{NO_TREE}")
    }

    fn root(&mut self, _: Visible) -> Visible {
        unreachable!("{NO_TREE}")
    }

    fn all_elements(&mut self, _: Visible) -> Vec<(ChildId, Element<Visible, usize>)> {
        unreachable!("{NO_TREE}")
    }

    fn document_at(&mut self, _: &str) -> Option<Visible> {
        unreachable!("{NO_TREE}")
    }

    fn read_text(
        &mut self,
        _: Visible,
        _: Option<(ChildId, usize)>,
        _: impl FnOnce(&Parser, &dyn Lossless, TextRange) -> TextAnswer,
    ) -> Value {
        unreachable!("{NO_TREE}")
    }

    fn members(&mut self) -> Vec<Visible> {
        unreachable!("{NO_TREE}")
    }
}

impl<'a> Evaluator<'a> for Stacks<'a> {
    #[inline]
    fn attribute(&mut self, node: Visible, attribute: AttributeId, _: &[Value]) -> Eval {
        let is_inherited = self.grammar.attributes[attribute].kind == AttributeKind::Inherited;
        let node = match node {
            Visible::Named(name) => match self.record.node(name).entry {
                Some(entry) if self.frame().node != Some(name) => {
                    Visible::Parsed { entry, index: None }
                }
                _ => Visible::Head,
            },
            _ => node,
        };
        Ok(match (node, is_inherited) {
            (Visible::Head | Visible::Named(_), _) => self.own(attribute, is_inherited),
            (Visible::Parsed { entry, .. }, false) => self.synthesized(entry, attribute),
            (Visible::Coming { .. }, false) => Value::Unknown,
            (Visible::Parsed { entry, .. }, true) => {
                with_stack(|| self.inherited(node, self.entries[entry].child, attribute))
            }
            (Visible::Coming { child, .. }, true) => {
                with_stack(|| self.inherited(node, child, attribute))
            }
        })
    }

    fn local(&mut self, _: Visible, rule: RuleId) -> Eval {
        Ok(with_stack(|| self.evaluate(rule, None)))
    }

    fn built_child(&mut self, _: Visible, _: ChildId) -> Eval<Option<Visible>> {
        unreachable!("{NO_TREE}")
    }

    fn copy(&mut self, _: Visible) -> Eval {
        unreachable!("{NO_TREE}")
    }

    fn call_extern(&mut self, function: FunctionId, arguments: &[Value]) -> Result<Value, String> {
        let externs = self.input.externs;
        externs(function, arguments, &mut passed(self, |this, _| this.input.number))
    }

    fn report(&mut self, report: Report) {
        self.record.problems.push(Problem::Report(report));
    }

    /// No rule reads the collection.
    fn contribute(&mut self, _: Contribution) {}
}
