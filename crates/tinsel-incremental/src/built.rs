//! Higher-order attributes: from nodes to `Tree` values, and from those to built children.

use rowan::{GreenToken, SyntaxKind};
use tinsel_engine::{Child, Node, NodeId, Readers, Sprout, SproutPart};
use tinsel_grammar::ChildId;
use tinsel_rules::{Eval, Term, TermPart, Value};

use crate::attribution::{kind, label, limit_fault, production_id};
use crate::reader::Reader;
use crate::resolve::Step;
use crate::task::Task;

impl<'a> Reader<'_, 'a, '_> {
    /// A child that is under no repetition, parsed or built.
    #[inline]
    pub(crate) fn only_child(&mut self, node: Node<'a>, child: ChildId) -> Eval<Option<Child<'a>>> {
        if self.language.production(node).children[child].built_by.is_none() {
            return Ok(node.only_child(label(child)));
        }
        let top = self.task(node, Task::Graft(child), None, Readers::Any)?;
        Ok(top.as_node().and_then(|top| self.node(top)).map(Child::Node))
    }

    /// The built children that a node has. Those that are stuck are left out if `is_lenient`.
    pub(crate) fn built_children(
        &mut self,
        node: Node<'a>,
        is_lenient: bool,
    ) -> Eval<Vec<Node<'a>>> {
        let children = self.language.production(node).children.iter_enumerated();
        let mut found = Vec::new();
        for (child, _) in children.filter(|(_, child)| child.built_by.is_some()) {
            match self.only_child(node, child) {
                Ok(top) => found.extend(top.and_then(Child::node)),
                Err(_) if is_lenient => {}
                Err(stuck) => return Err(stuck),
            }
        }
        Ok(found)
    }

    pub(crate) fn graft(&mut self, node: Node<'a>, child: ChildId) -> Eval {
        let Some(rule) = self.language.production(node).children[child].built_by else {
            return Ok(Value::Unknown);
        };
        let tree = self.read(Step::Rule(node, rule), None, None)?;
        let Some(term) = tree.as_tree() else { return Ok(Value::Unknown) };
        let limits = self.language.program().limits();
        let too_nested = (node.nesting() >= limits.built_depth).then(|| limits.too_nested());
        if let Some(message) = too_nested.or_else(|| self.context.crowding(limits)) {
            self.fault.get_or_insert_with(|| limit_fault(node, rule, message).into());
            return Ok(Value::Unknown);
        }
        Ok(Value::Node(node.graft(label(child), &tree, || sprouts(term)).id().into()))
    }

    pub(crate) fn term(&mut self, node: Node<'a>) -> Eval {
        let mut parts = Vec::new();
        for child in node.children() {
            let part = match child {
                Child::Node(child) => {
                    TermPart::Tree(self.task(child, Task::Term, None, Readers::Any)?)
                }
                Child::Token { token, .. } => TermPart::Token(Value::token_text(token.text())),
                Child::Run(_) | Child::Missing(_) => TermPart::Missing,
            };
            parts.extend(child.label().map(|label| (ChildId(label.0), part)));
        }
        let (origin, damaged) = (Some(node.id().into()), node.is_damaged());
        Ok(Value::tree(Term { production: production_id(node), parts, origin, damaged }))
    }
}

fn sprouts(top: &Term) -> Vec<Sprout> {
    let mut terms = vec![top];
    let mut sprouts = Vec::new();
    while let Some(&term) = terms.get(sprouts.len()) {
        let parts = term.parts.iter().map(|(child, part)| {
            let part = match part {
                TermPart::Tree(tree) => tree.as_tree().map(|term| {
                    terms.push(term);
                    SproutPart::Node(terms.len() - 1)
                }),
                // Nothing reads the kind of a built token.
                TermPart::Token(text) => text
                    .as_text()
                    .map(|text| SproutPart::Token(GreenToken::new(SyntaxKind(0), &text))),
                TermPart::Missing => None,
            };
            (label(*child), part.unwrap_or(SproutPart::Missing))
        });
        sprouts.push(Sprout {
            kind: kind(term.production),
            original: term.origin.map(NodeId::from),
            damaged: term.damaged,
            parts: parts.collect(),
        });
    }
    sprouts
}
