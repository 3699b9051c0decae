//! The storage and the order that [`tinsel_rules::meaning`] asks of an evaluator.

use std::cmp::Ordering;

use tinsel_grammar::{AttributeId, ChildId, FunctionId, ProductionId, RuleId};
use tinsel_rules::meaning::{
    self, Aspect, Contribution, Element, Elements, Evaluator, Occurrence, TextAnswer, Tree,
};
use tinsel_rules::{Eval, NodeRef, Program, Report, Value};
use tinsel_syntax::{Lossless, Parser, TextRange};

use super::State;
use super::memo::Kind;
use crate::tree::{NodeId, Part};

/// What is read of a list with more parts than this is kept. To keep a short one costs more than to
/// read it again, and not to keep a long one is quadratic if each element reads it.
const LONG_LIST: usize = 32;

#[inline(always)]
fn element(part: Part) -> Element<NodeId, Part> {
    match part {
        Part::Node(_, node) => Element::Node(node),
        Part::Token(..) | Part::BuiltToken(..) => Element::Token(part),
        Part::Missing(_) => Element::Missing,
    }
}

impl<'a> Tree<'a> for State<'a> {
    type Node = NodeId;
    type Token = Part;

    #[inline(always)]
    fn program(&self) -> &'a Program {
        self.program
    }

    #[inline(always)]
    fn node(&self, reference: NodeRef) -> Option<NodeId> {
        Some(reference.into())
    }

    #[inline(always)]
    fn reference(&mut self, node: NodeId) -> NodeRef {
        node.into()
    }

    #[inline(always)]
    fn production_id(&self, node: NodeId) -> ProductionId {
        self.tree.node(node).production
    }

    #[inline]
    fn parent(&mut self, node: NodeId) -> Option<(NodeId, ChildId)> {
        Some((self.tree.parent(node)?, self.tree.node(node).child))
    }

    fn root(&mut self, node: NodeId) -> NodeId {
        self.tree.root(node)
    }

    fn compare(&self, a: NodeRef, b: NodeRef) -> Ordering {
        self.tree.compare(a.into(), b.into())
    }

    #[inline(always)]
    fn only_element(&mut self, node: NodeId, child: ChildId) -> Option<Element<NodeId, Part>> {
        self.tree.only_element(node, child).map(element)
    }

    #[inline]
    fn elements(&mut self, node: NodeId, child: ChildId) -> Elements<NodeId, Part> {
        self.tree.elements(node, child).map(element).collect()
    }

    fn all_elements(&mut self, node: NodeId) -> Vec<(ChildId, Element<NodeId, Part>)> {
        self.tree.parts(node).map(|part| (part.child(), element(part))).collect()
    }

    #[inline]
    fn last_node(
        &mut self,
        node: NodeId,
        children: &[ChildId],
        before: Option<NodeId>,
    ) -> Option<NodeId> {
        self.tree.last_of(node, children, before)
    }

    fn index(&mut self, element: NodeId) -> usize {
        let Some((parent, child)) = self.parent(element) else { return 0 };
        if self.tree.section(parent, child).len() <= LONG_LIST {
            let mut elements = self.tree.elements(parent, child);
            return elements.position(|part| part.node() == Some(element)).unwrap_or(0);
        }
        if !self.indices.contains_key(&element) {
            let parts = self.tree.elements(parent, child).zip(0..);
            self.indices.extend(parts.filter_map(|(part, index)| Some((part.node()?, index))));
        }
        self.indices.get(&element).map_or(0, |index| *index as usize)
    }

    #[inline(always)]
    fn token_text(&self, node: NodeId, token: Part) -> Value {
        self.tree.token_text(node, token)
    }

    #[inline]
    fn is_damaged(&mut self, node: NodeId) -> bool {
        self.tree.is_damaged(node)
    }

    fn read_text(
        &mut self,
        node: NodeId,
        token: Option<(ChildId, usize)>,
        read: impl FnOnce(&Parser, &dyn Lossless, TextRange) -> TextAnswer,
    ) -> Value {
        let range = match token {
            Some((child, index)) => self.tree.token_range(node, child, index),
            None => self.tree.range(node),
        };
        let (parser, source) = self.tree.lossless(self.tree.source(node));
        read(parser, source, range).value
    }

    fn path(&mut self, node: NodeId) -> String {
        self.tree.normal_path(node).to_owned()
    }

    fn document_at(&mut self, path: &str) -> Option<NodeId> {
        let root = self.tree.root_at(path);
        self.missing.extend(root.is_none().then(|| path.to_owned()));
        root
    }

    fn members(&mut self) -> Vec<NodeId> {
        self.tree.roots()
    }
}

impl<'a> Evaluator<'a> for State<'a> {
    #[inline(always)]
    fn attribute(&mut self, node: NodeId, attribute: AttributeId, arguments: &[Value]) -> Eval {
        self.routed(node, attribute, arguments)
    }

    #[inline(always)]
    fn local(&mut self, node: NodeId, rule: RuleId) -> Eval {
        self.rule(node, rule)
    }

    fn built_child(&mut self, node: NodeId, child: ChildId) -> Eval<Option<NodeId>> {
        let Some(rule) = self.production(node).children[child].built_by else { return Ok(None) };
        Ok(self.rule(node, rule)?.as_node().map(NodeId::from))
    }

    fn copy(&mut self, node: NodeId) -> Eval {
        if let Some(copy) = self.copies.get(&node) {
            return Ok(copy.clone());
        }
        let copy = meaning::copy_node(self, node)?;
        self.copies.insert(node, copy.clone());
        Ok(copy)
    }

    fn call_extern(&mut self, function: FunctionId, arguments: &[Value]) -> Result<Value, String> {
        let name = &self.grammar.functions[function].name;
        let externs =
            self.externs.ok_or_else(|| format!("the extern function `{name}` is not bound"))?;
        let document = |this: &Self, node: NodeRef| this.tree.number(node.into());
        externs(function, arguments, &mut meaning::passed(self, document))
    }

    fn report(&mut self, report: Report) {
        self.reports.push(report);
    }

    fn contribute(&mut self, contribution: Contribution) {
        self.contributions.push(contribution);
    }

    #[inline(always)]
    fn with_local<T>(
        &mut self,
        node: NodeId,
        rule: RuleId,
        read: impl FnOnce(&Value) -> T,
    ) -> Eval<T> {
        match self.peek_rule(node, rule) {
            Some(value) => Ok(read(value)),
            None => Ok(read(&self.rule(node, rule)?)),
        }
    }

    #[inline(always)]
    fn lookup(&mut self, table: Occurrence<NodeId>, key: &Value) -> Eval {
        let Occurrence::Attribute(node, attribute) = table else {
            return Ok(self.read(table)?.lookup(key));
        };
        let location = self.locate(node, self.route(node, attribute));
        match self.peek(location) {
            Some(table) => Ok(table.lookup(key)),
            None => Ok(self.compute(location, &[])?.lookup(key)),
        }
    }

    #[inline(never)]
    fn list(&mut self, node: NodeId, child: ChildId, aspect: Aspect) -> Eval {
        if self.tree.section(node, child).len() <= LONG_LIST {
            return meaning::list(self, node, child, aspect);
        }
        match aspect {
            Aspect::Reference => self.hashed(node, Kind::References(child), &[]),
            Aspect::Text => self.hashed(node, Kind::Texts(child), &[]),
            Aspect::Attribute(attribute, arguments) => {
                self.hashed(node, Kind::List(child, attribute), arguments)
            }
        }
    }

    fn is_tentative(&self) -> bool {
        self.frame.is_iterated && self.iteration.as_ref().is_some_and(|(_, it)| it.is_tentative())
    }
}
