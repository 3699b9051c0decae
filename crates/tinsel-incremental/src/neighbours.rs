//! The documents of other languages in the same store.

use std::sync::Arc;

use tinsel_grammar::{AttributeId, Grammar};
use tinsel_rules::meaning::Occurrence;
use tinsel_rules::{Neighbours, NodeRef, Value};

use crate::attribution::Attribution;
use crate::reader::{Reader, pack};

impl Neighbours for Reader<'_, '_, '_> {
    fn root_of(&mut self, language: &Arc<Grammar>, path: &str) -> Option<NodeRef> {
        let root = self.root_at(path, |it| Arc::ptr_eq(it.program().grammar(), language))?;
        Some(root.id().into())
    }

    fn roots_of(&mut self, language: &Arc<Grammar>) -> Vec<NodeRef> {
        let roots = self.member_roots(|it| Arc::ptr_eq(it.program().grammar(), language));
        roots.into_iter().map(|root| root.id().into()).collect()
    }

    fn attribute_of(
        &mut self,
        root: NodeRef,
        attribute: AttributeId,
        arguments: &[Value],
    ) -> Value {
        let Some(root) = self.context.forest().get(root.into()) else { return Value::Unknown };
        // A reader of its own, whose faults are dropped with it.
        let mut reader = Reader::new(Attribution::of(root), self.context);
        reader
            .fetch(Occurrence::Attribute(root, attribute), pack(arguments).as_ref())
            .unwrap_or_default()
    }
}
