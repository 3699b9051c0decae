//! The storage and the order that [`tinsel_rules::meaning`] asks of an evaluator.

use std::cmp::Ordering;

use rowan::{GreenTokenData, TextRange};
use smallvec::SmallVec;
use tinsel_engine::{Aspects, Child, Label, Node, NodeId};
use tinsel_grammar::{AttributeId, ChildId, FunctionId, ProductionId, RuleId};
use tinsel_rules::meaning::{
    self, Aspect, Contribution, Element, Elements, Evaluator, Occurrence, TextAnswer, TextQuestion,
    Tree,
};
use tinsel_rules::{Eval, Fold, Neighbours, NodeRef, Program, Report, Value};
use tinsel_syntax::{Lossless, Parser};

use crate::attribution::{child_id, label, production_id, token_range};
use crate::explain::{Read, Subject};
use crate::reader::{Reader, pack};
use crate::task::Task;

type Token<'a> = &'a GreenTokenData;

#[inline]
fn element(child: Child<'_>) -> Element<Node<'_>, Token<'_>> {
    match child {
        Child::Node(node) => Element::Node(node),
        Child::Token { token, .. } => Element::Token(token),
        Child::Segment(_) | Child::Missing(_) => Element::Missing,
    }
}

impl<'a> Reader<'_, 'a, '_> {
    #[inline]
    pub(crate) fn look_at_child(&mut self, node: Node<'a>, child: ChildId) {
        self.context.look(node, Aspects::label(label(child)));
    }

    /// Adds a read to the trail of the rule that is being explained.
    #[inline]
    fn note(
        &mut self,
        of: Occurrence<Node<'a>>,
        with: &[Value],
        key: Option<&Value>,
        value: &Eval,
    ) {
        if let Some(trail) = &mut self.trail {
            let (subject, value) = (Subject::of(of, with), value.clone().unwrap_or_default());
            trail.push(Read { subject, key: key.cloned(), value });
        }
    }

    #[inline]
    fn read_and_note(&mut self, occurrence: Occurrence<Node<'a>>, arguments: &[Value]) -> Eval {
        let value = self.fetch(occurrence, pack(arguments).as_ref());
        self.note(occurrence, arguments, None, &value);
        value
    }

    fn gathered(
        &mut self,
        node: Node<'a>,
        child: ChildId,
        of: AttributeId,
        fold: Option<Fold>,
    ) -> Eval {
        self.look_at_child(node, child);
        if node.entries().any(|entry| matches!(entry, Child::Segment(_))) {
            // Segments are regrouped now and then, which should not make the rule run.
            self.task(node, Task::Gather(child, of, fold), None)
        } else {
            self.gather(node, child, of, fold, false)
        }
    }
}

impl<'r, 'a> Tree<'r> for Reader<'r, 'a, '_> {
    type Node = Node<'a>;
    type Token = Token<'a>;

    #[inline]
    fn program(&self) -> &'r Program {
        self.language.program()
    }

    #[inline]
    fn node(&self, reference: NodeRef) -> Option<Node<'a>> {
        self.context.forest().get(NodeId::from(reference))
    }

    #[inline]
    fn reference(&mut self, node: Node<'a>) -> NodeRef {
        node.id().into()
    }

    #[inline]
    fn production_id(&self, node: Node<'a>) -> ProductionId {
        production_id(node)
    }

    #[inline]
    fn parent(&mut self, node: Node<'a>) -> Option<(Node<'a>, ChildId)> {
        Some((self.context.parent(node)?, child_id(node)))
    }

    fn kept_scope(&mut self, node: Node<'a>, collection: AttributeId) -> Option<Node<'a>> {
        let scope = node.is_landing().then(|| self.task(node, Task::Scope(collection), None))?;
        self.node(scope.ok()?.as_node()?)
    }

    fn root(&mut self, node: Node<'a>) -> Node<'a> {
        self.context.root(node)
    }

    fn compare(&self, a: NodeRef, b: NodeRef) -> Ordering {
        let nodes = self.node(a).zip(self.node(b));
        nodes.map_or(Ordering::Equal, |(a, b)| self.context.compare(a, b))
    }

    #[inline]
    fn only_element(
        &mut self,
        node: Node<'a>,
        child: ChildId,
    ) -> Option<Element<Node<'a>, Token<'a>>> {
        self.look_at_child(node, child);
        node.only_child(label(child)).map(element)
    }

    fn elements(&mut self, node: Node<'a>, child: ChildId) -> Elements<Node<'a>, Token<'a>> {
        self.look_at_child(node, child);
        node.children_in(&[label(child)]).map(element).collect()
    }

    fn all_elements(&mut self, node: Node<'a>) -> Vec<(ChildId, Element<Node<'a>, Token<'a>>)> {
        self.context.look(node, Aspects::CHILDREN);
        node.children().filter_map(|it| Some((ChildId(it.label()?.0), element(it)))).collect()
    }

    fn last_node(
        &mut self,
        node: Node<'a>,
        children: &[ChildId],
        before: Option<Node<'a>>,
    ) -> Option<Node<'a>> {
        let labels: SmallVec<[Label; 4]> = children.iter().copied().map(label).collect();
        if let Some(element) = before {
            return self.context.previous(element, &labels);
        }
        children.iter().for_each(|child| self.look_at_child(node, *child));
        node.children_back_in(&labels).find_map(Child::node)
    }

    fn index(&mut self, element: Node<'a>) -> usize {
        let index = self.task(element, Task::Index, None);
        index.ok().and_then(|index| index.as_int()).map_or(0, |index| index as usize)
    }

    #[inline]
    fn token_text(&self, _: Node<'a>, token: Token<'a>) -> Value {
        Value::token_text(token.text())
    }

    fn is_damaged(&mut self, node: Node<'a>) -> bool {
        self.context.look(node, Aspects::DAMAGE);
        node.is_damaged()
    }

    fn read_text(
        &mut self,
        node: Node<'a>,
        token: Option<(ChildId, usize)>,
        read: impl FnOnce(&Parser, &dyn Lossless, TextRange) -> TextAnswer,
    ) -> Value {
        let range =
            token.map_or_else(|| node.range(), |(child, index)| token_range(node, child, index));
        let parses = self.language.parses.read_recursive();
        let Some((parse, parser)) = parses.get(&node.source().document().id()) else {
            return Value::Unknown;
        };
        let TextAnswer { value, basis } = read(parser, parse, range);
        self.context.look_at_text(node, basis.cover(node.range()));
        value
    }

    fn path(&mut self, node: Node<'a>) -> String {
        node.path().to_owned()
    }

    fn document_at(&mut self, path: &str) -> Option<Node<'a>> {
        let language = self.language;
        self.root_at(path, |it| language.is_same(it))
    }

    fn members(&mut self) -> Vec<Node<'a>> {
        let language = self.language;
        self.member_roots(|it| language.is_same(it))
    }
}

impl<'r, 'a> Evaluator<'r> for Reader<'r, 'a, '_> {
    #[inline]
    fn attribute(&mut self, node: Node<'a>, attribute: AttributeId, arguments: &[Value]) -> Eval {
        self.read_and_note(Occurrence::Attribute(node, attribute), arguments)
    }

    fn local(&mut self, node: Node<'a>, rule: RuleId) -> Eval {
        let is_layer = self.layer(Occurrence::Rule(node, rule)).is_some();
        if !is_layer && self.trail.is_none() && self.needs_no_memo(rule) {
            return self.light(node, rule);
        }
        self.read_and_note(Occurrence::Rule(node, rule), &[])
    }

    fn built_child(&mut self, node: Node<'a>, child: ChildId) -> Eval<Option<Node<'a>>> {
        let top = self.task(node, Task::Graft(child), None)?;
        Ok(top.as_node().and_then(|top| self.node(top)))
    }

    fn copy(&mut self, node: Node<'a>) -> Eval {
        self.task(node, Task::Term, None)
    }

    fn ask_text(&mut self, node: Node<'a>, question: TextQuestion) -> Eval {
        self.task(node, Task::Text, Some(&question.to_value()))
    }

    fn call_extern(&mut self, function: FunctionId, arguments: &[Value]) -> Result<Value, String> {
        let document = |this: &Self, node: NodeRef| {
            this.node(node)
                .map_or(0, |node| this.language.directory.number(node.source().document()))
        };
        let (language, db) = (self.language, self.context.db());
        language.compiled.externs.call(
            Some(db),
            function,
            arguments,
            &mut meaning::passed(self, document),
        )
    }

    fn neighbours(&mut self) -> Option<&mut dyn Neighbours> {
        Some(self)
    }

    fn report(&mut self, report: Report) {
        self.reports.push(report);
    }

    fn contribute(&mut self, contribution: Contribution) {
        if let Some(contributions) = &mut self.contributions {
            contributions.push(contribution);
        }
    }

    fn lookup(&mut self, table: Occurrence<Node<'a>>, key: &Value) -> Eval {
        let value = self.fetch_entry(table, key);
        self.note(table, &[], Some(key), &value);
        value
    }

    fn list(&mut self, node: Node<'a>, child: ChildId, aspect: Aspect) -> Eval {
        match aspect {
            Aspect::Attribute(attribute, []) if self.trail.is_none() => {
                self.gathered(node, child, attribute, None)
            }
            _ => meaning::list(self, node, child, aspect),
        }
    }

    fn fold(&mut self, node: Node<'a>, child: ChildId, of: AttributeId, fold: Fold) -> Eval {
        if self.trail.is_some() {
            return Ok(fold.of_list(&self.list(node, child, Aspect::Attribute(of, &[]))?));
        }
        self.gathered(node, child, of, Some(fold))
    }

    fn is_tentative(&self) -> bool {
        self.context.is_tentative()
    }

    #[inline]
    fn is_landing(&self, node: Node<'a>) -> bool {
        node.is_landing()
    }

    fn touch_key(&mut self, key: &Value) {
        self.note_key(key);
    }

    fn checkpoint(&mut self) {
        self.context.checkpoint();
    }
}
