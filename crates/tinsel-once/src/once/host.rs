//! What a running rule sees of its node.

use std::cmp::Ordering;

use tinsel_grammar::{AttributeId, Cardinality, ChildId, FunctionId, ProductionId, RuleId};
use tinsel_rules::{Eval, Host, NodeRef, Report, Source, Stuck, Value};

use super::Evaluator;
use super::memo::Kind;
use crate::tree::{NodeId, Part};

/// What is read of a list with more parts than this is kept.
const LONG_LIST: usize = 32;

/// What a rule reads of a child, besides attributes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Aspect {
    /// The node or the token.
    Reference,
    Text,
}

impl Host for Evaluator<'_> {
    fn read(&mut self, source: Source, arguments: &[Value]) -> Eval {
        let node = self.frame.node;
        match source {
            Source::Own(attribute) => self.attribute(node, attribute, arguments),
            Source::Child(child, attribute) => self.child_attribute(child, attribute, arguments),
            Source::Local(rule) => self.rule(node, rule, &[]),
            Source::ThreadEnd(thread) => self.thread_end(node, thread, None),
            Source::Remote(node, attribute) => self.attribute(node.into(), attribute, arguments),
        }
    }

    fn read_own(&mut self, attribute: AttributeId) -> Eval {
        self.attribute(self.frame.node, attribute, &[])
    }

    #[inline(always)]
    fn read_local(&mut self, rule: RuleId) -> Eval {
        self.rule(self.frame.node, rule, &[])
    }

    #[inline(always)]
    fn read_field(&mut self, rule: RuleId, index: usize) -> Eval {
        match self.peek_rule(self.frame.node, rule) {
            Some(record) => Ok(record.field(index)),
            None => Ok(self.read_local(rule)?.field(index)),
        }
    }

    #[inline(always)]
    fn read_only_child(&mut self, child: ChildId, attribute: AttributeId) -> Eval {
        match self.tree.only_node(self.frame.node, child) {
            Some(node) => self.attribute(node, attribute, &[]),
            None => self.child_attribute(child, attribute, &[]),
        }
    }

    fn lookup(&mut self, source: Source, key: &Value) -> Eval {
        let node = self.frame.node;
        if let Source::Own(attribute) = source
            && let Some(table) = self.peek(self.locate(node, self.route(node, attribute)))
        {
            return Ok(table.lookup(key));
        }
        Ok(self.read(source, &[])?.lookup(key))
    }

    fn child(&mut self, child: ChildId) -> Eval {
        let node = self.frame.node;
        if let Some(rule) = self.production_of(node).children[child].built_by {
            return self.rule(node, rule, &[]);
        }
        Ok(self.shaped(child, Aspect::Reference))
    }

    fn text(&mut self, child: ChildId) -> Value {
        self.shaped(child, Aspect::Text)
    }

    fn only_text(&mut self, child: ChildId) -> Value {
        let node = self.frame.node;
        self.tree
            .elements(node, child)
            .next()
            .map_or(Value::Unknown, |token| self.tree.token_text(node, token))
    }

    fn this(&mut self) -> NodeRef {
        self.frame.node.into()
    }

    fn root(&mut self) -> NodeRef {
        self.tree.root(self.frame.node).into()
    }

    fn element(&mut self) -> NodeRef {
        self.frame.element.into()
    }

    fn element_index(&mut self) -> usize {
        let element = self.frame.element;
        if !self.indices.contains_key(&element) {
            let parts = self.tree.elements(self.frame.node, self.tree.node(element).child);
            self.indices
                .extend(parts.zip(0..).filter_map(|(part, index)| Some((part.node()?, index))));
        }
        self.indices.get(&element).map_or(0, |index| *index as usize)
    }

    fn is_damaged(&mut self) -> bool {
        self.tree.is_damaged(self.frame.node)
    }

    fn production(&mut self, node: NodeRef) -> ProductionId {
        self.tree.node(node.into()).production
    }

    fn compare(&self, a: NodeRef, b: NodeRef) -> Ordering {
        self.tree.compare(a.into(), b.into())
    }

    fn copy(&mut self, node: NodeRef) -> Eval {
        Ok(self.tree.term(node.into(), &mut self.terms))
    }

    fn path(&mut self, node: NodeRef) -> Value {
        Value::string(self.tree.normal_path(node.into()))
    }

    fn document(&mut self, path: &str) -> Option<NodeRef> {
        self.tree.find_root(self.frame.node, path).map(NodeRef::from)
    }

    fn documents(&mut self) -> Vec<NodeRef> {
        self.tree.roots().into_iter().map(NodeRef::from).collect()
    }

    fn call_extern(&mut self, function: FunctionId, arguments: &[Value]) -> Result<Value, String> {
        let name = &self.program.grammar().functions[function].name;
        self.externs.ok_or_else(|| format!("the extern function `{name}` is not bound"))?(
            function, arguments,
        )
    }

    fn report(&mut self, report: Report) {
        self.reports.push(report);
    }

    fn contribute(&mut self, target: NodeRef, value: Value) {
        self.contributions.push(Value::tuple([Value::Node(target), value]));
    }
}

impl Evaluator<'_> {
    #[inline]
    fn cardinality(&self, child: ChildId) -> Cardinality {
        self.production_of(self.frame.node).children[child].cardinality
    }

    fn is_long(&self, child: ChildId) -> bool {
        self.tree.section(self.frame.node, child).len() > LONG_LIST
    }

    /// A parsed child in the shape of its cardinality.
    #[inline(never)]
    fn shaped(&mut self, child: ChildId, aspect: Aspect) -> Value {
        let (node, tree) = (self.frame.node, &self.tree);
        let mut values =
            tree.elements(node, child).enumerate().map(|(index, part)| match (part, aspect) {
                (_, Aspect::Text) | (Part::Missing(_), _) => tree.token_text(node, part),
                (Part::Node(_, node), _) => Value::Node(node.into()),
                (token, _) => Value::token(node.into(), child, index, tree.token_text(node, token)),
            });
        match self.cardinality(child) {
            Cardinality::One => values.next().unwrap_or_default(),
            Cardinality::Optional => Value::option(values.next()),
            Cardinality::Many if self.is_long(child) => self
                .lists
                .entry((node, child, aspect))
                .or_insert_with(|| Value::list(values))
                .clone(),
            Cardinality::Many => Value::list(values),
        }
    }

    #[inline(never)]
    fn child_attribute(
        &mut self,
        child: ChildId,
        attribute: AttributeId,
        arguments: &[Value],
    ) -> Eval {
        let node = self.frame.node;
        match self.cardinality(child) {
            Cardinality::One => {
                let element = self.only_node(node, child)?;
                self.attribute_of(element, attribute, arguments)
            }
            Cardinality::Optional => {
                let Some(part) = self.tree.elements(node, child).next() else {
                    return Ok(Value::None);
                };
                self.attribute_of(part.node(), attribute, arguments).map(Value::some)
            }
            Cardinality::Many if self.is_long(child) => {
                self.hashed(node, Kind::List(child, attribute), arguments)
            }
            Cardinality::Many => self.attribute_list(child, attribute, arguments),
        }
    }

    pub(super) fn attribute_list(
        &mut self,
        child: ChildId,
        attribute: AttributeId,
        arguments: &[Value],
    ) -> Eval {
        let elements = self.tree.elements(self.frame.node, child).map(Part::node).collect();
        self.read_all(elements, |this, element| this.attribute_of(element, attribute, arguments))
            .map(Value::list)
    }

    /// Unknown for a node that is missing.
    #[inline]
    fn attribute_of(
        &mut self,
        node: Option<NodeId>,
        attribute: AttributeId,
        arguments: &[Value],
    ) -> Eval {
        node.map_or(Ok(Value::Unknown), |node| self.attribute(node, attribute, arguments))
    }

    /// Stops at the first read that is stuck, unless an iteration has yet to find the others.
    pub(super) fn read_all<T>(
        &mut self,
        items: Vec<T>,
        mut read: impl FnMut(&mut Self, T) -> Eval,
    ) -> Eval<Vec<Value>> {
        let (count, mut values) = (items.len(), Vec::new());
        for item in items {
            match read(self, item) {
                Ok(value) => values.push(value),
                Err(Stuck) if self.is_tentative() => {}
                Err(Stuck) => break,
            }
        }
        if values.len() == count { Ok(values) } else { Err(Stuck) }
    }
}
