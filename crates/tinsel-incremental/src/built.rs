//! Higher-order attributes: from `Tree` values to built children.

use rowan::{GreenToken, SyntaxKind};
use tinsel_engine::{Node, NodeId, Sprout, SproutPart, Trouble};
use tinsel_grammar::ChildId;
use tinsel_rules::meaning::{Evaluator, Occurrence, refuse_graft};
use tinsel_rules::{Eval, Term, TermPart, Value};

use crate::attribution::{kind, label};
use crate::reader::Reader;

impl<'a> Reader<'_, 'a, '_> {
    /// The built children that a node has. Those that are stuck are left out if `is_lenient`.
    pub(crate) fn built_children(
        &mut self,
        node: Node<'a>,
        is_lenient: bool,
    ) -> Eval<Vec<Node<'a>>> {
        let children = self.language.production(node).children.iter_enumerated();
        let mut found = Vec::new();
        for (child, _) in children.filter(|(_, child)| child.built_by.is_some()) {
            match self.built_child(node, child) {
                Ok(top) => found.extend(top),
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
        let tree = self.fetch(Occurrence::Rule(node, rule), None)?;
        let Some(term) = tree.as_tree() else { return Ok(Value::Unknown) };
        let limits = self.language.program().limits();
        if let Some(failure) =
            refuse_graft(limits, node.nesting(), || self.context.crowding(limits))
        {
            self.fault.fail(|| Trouble::Fault(failure.at(node.id().into(), rule)).into());
            return Ok(Value::Unknown);
        }
        let top = self.context.graft(node, label(child), &tree, || sprouts(term));
        Ok(Value::Node(top.id().into()))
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
