//! What an `extern fn` can learn of the nodes that it is passed.
//!
//! It asks the evaluator as a rule would, so the calling rule depends on the answers.

use std::cmp::Ordering;
use std::marker::PhantomData;

use tinsel_grammar::ProductionId;

use super::{Evaluator, TextFact, TextQuestion};
use crate::NodeRef;

/// Each node is one that a value of the running rule refers to.
pub trait Passed {
    fn production(&self, node: NodeRef) -> Option<ProductionId>;
    fn text(&mut self, node: NodeRef) -> Option<String>;
    fn path(&mut self, node: NodeRef) -> Option<String>;
    fn compare(&self, a: NodeRef, b: NodeRef) -> Ordering;
    /// The number that the evaluator was given for the document in which the node's range is.
    fn document(&self, node: NodeRef) -> u64;
}

/// `document` is [`Passed::document`].
pub fn passed<'e, 'p, E: Evaluator<'p>>(
    evaluator: &'e mut E,
    document: fn(&E, NodeRef) -> u64,
) -> impl Passed + use<'e, 'p, E> {
    Through { evaluator, document, program: PhantomData }
}

struct Through<'e, 'p, E> {
    evaluator: &'e mut E,
    document: fn(&E, NodeRef) -> u64,
    program: PhantomData<&'p ()>,
}

impl<'p, E: Evaluator<'p>> Passed for Through<'_, 'p, E> {
    fn production(&self, node: NodeRef) -> Option<ProductionId> {
        Some(self.evaluator.production_id(self.evaluator.node(node)?))
    }

    fn text(&mut self, node: NodeRef) -> Option<String> {
        let question = TextQuestion { fact: TextFact::Text, token: None };
        let text = self.evaluator.ask_text(self.evaluator.node(node)?, question).ok()?;
        Some(text.as_text()?.to_string())
    }

    fn path(&mut self, node: NodeRef) -> Option<String> {
        Some(self.evaluator.path(self.evaluator.node(node)?))
    }

    fn compare(&self, a: NodeRef, b: NodeRef) -> Ordering {
        self.evaluator.compare(a, b)
    }

    fn document(&self, node: NodeRef) -> u64 {
        (self.document)(self.evaluator, node)
    }
}
