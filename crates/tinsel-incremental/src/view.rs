//! Reading documents and their attributes.

use std::cell::RefCell;
use std::cmp::Ordering;

use rowan::{TextRange, TextSize};
use salsa::Database;
use tinsel_engine::{Child, Node, NodeId, Replacement, Store};
use tinsel_grammar::{AttributeId, ChildId, ProductionId};
use tinsel_rules::meaning::Occurrence;
use tinsel_rules::{Attributed, NodeRef, Part, Problem, Value};

use crate::attribution::{Attribution, production_id, token_range};
use crate::explain::{Explanation, Subject};
use crate::reader::{Reader, pack};
use crate::task::Task;
use crate::{Documents, Looks, UnitProblems};

/// The documents as they are in a database's current revision. The methods of [`Attributed`] take
/// nodes that are alive: see [`View::is_alive`].
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub db: &'a dyn Database,
    pub documents: &'a Documents,
    /// Where to note what is looked at, if anywhere.
    pub looks: Option<&'a RefCell<Looks>>,
}

impl View<'_> {
    fn with_node<T>(&self, node: NodeRef, read: impl FnOnce(Node<'_>) -> T) -> Option<T> {
        self.documents.store.read(self.db).forest().get(node.into()).map(read)
    }

    /// For what no edit changes while the node lives.
    fn fixed<T>(&self, node: NodeRef, read: impl FnOnce(Node<'_>) -> T) -> T {
        self.with_node(node, read).expect("the node is alive")
    }

    /// For what any edit of the node's document may change.
    fn current<T>(&self, node: NodeRef, read: impl FnOnce(Node<'_>) -> T) -> T {
        if self.is_observed() {
            self.depend_on_text(self.document_node(node));
        }
        self.fixed(node, |node| {
            self.note_node(node);
            read(node)
        })
    }

    fn with_reader<T>(
        &self,
        node: NodeRef,
        read: impl for<'a> FnOnce(&mut Reader<'_, 'a, '_>, Node<'a>) -> T,
    ) -> Option<T> {
        let reading = self.documents.store.read(self.db);
        let node = reading.forest().get(node.into())?;
        Some(
            reading
                .evaluate(|context| read(&mut Reader::new(Attribution::of(node), context), node)),
        )
    }

    fn observe(&self, node: NodeId, task: Task, argument: Option<Value>) -> Option<Value> {
        Some(self.documents.store.observe(self.db, node, task.slot(), argument)?.value)
    }

    /// Makes a query of the host run again after each edit of the document.
    pub fn depend_on_text(&self, document: NodeId) {
        if self.is_observed() {
            self.observe(document, Task::Version, None);
        }
    }

    /// Whether the caller is a query of the host.
    pub fn is_observed(&self) -> bool {
        Store::is_observed(self.db)
    }

    /// Makes a query of the host run again in every revision.
    pub fn depend_on_everything(&self) {
        if self.is_observed() {
            self.db.report_untracked_read();
        }
    }

    /// Differs whenever a value may have changed.
    pub fn revision(&self) -> u32 {
        self.documents.store.read(self.db).revision()
    }

    /// See [`tinsel_engine::Context::touched_documents`].
    pub fn touched_documents(&self, clock: &mut u64) -> Vec<NodeId> {
        self.documents.store.read(self.db).evaluate(|context| context.touched_documents(clock))
    }

    /// [`Replacement::between`] in an open document.
    pub fn replacements<'t>(
        &self,
        document: NodeId,
        start: TextSize,
        old: &str,
        new: &'t str,
    ) -> Vec<Replacement<'t>> {
        self.fixed(document.into(), |document| Replacement::between(document, start, old, new))
    }

    /// The first open document with a path in normal form.
    pub fn find(&self, path: &str) -> Option<NodeId> {
        let reading = self.documents.store.read(self.db);
        let first = reading.forest().documents_from(path).next();
        first.filter(|document| document.path() == path).map(Node::id)
    }

    /// [`Attributed::problems`] by unit, for a caller that is no query and keeps what it has seen.
    pub fn unit_problems(
        &self,
        root: NodeRef,
        is_known: impl FnMut(u64) -> bool,
    ) -> Vec<UnitProblems> {
        self.with_reader(root, |reader, root| reader.unit_problems(root.document(), is_known))
            .unwrap_or_default()
    }

    pub fn is_alive(&self, node: NodeRef) -> bool {
        if self.is_observed() {
            self.observe(node.into(), Task::Root, None);
        }
        self.with_node(node, |node| !node.is_segment() && !node.is_document()).unwrap_or(false)
    }

    /// `None` if the document is closed.
    pub fn root(&self, document: NodeId) -> Option<NodeRef> {
        if self.is_observed() {
            self.observe(document, Task::Root, None);
        }
        self.with_node(document.into(), |node| node.is_document().then(|| node.root().id().into()))?
    }

    /// The name of the document in which the node's range is.
    pub fn document_node(&self, node: NodeRef) -> NodeId {
        self.fixed(node, |node| node.source().document().id())
    }

    /// The children whose text meets `range`, without a look at the rest of a long list.
    pub fn parts_over(&self, node: NodeRef, range: TextRange) -> Vec<(ChildId, Part)> {
        self.current(node, |node| {
            let mut children = Vec::new();
            node.children_over(range, &mut children);
            children.into_iter().filter_map(|child| part(node, child)).collect()
        })
    }

    pub fn explain(&self, subject: &Subject) -> Option<Explanation> {
        self.depend_on_everything();
        match *subject {
            Subject::Attribute(node, attribute, ref arguments) => self
                .with_reader(node, |reader, node| {
                    reader.explain(Occurrence::Attribute(node, attribute), arguments)
                }),
            Subject::Rule(node, rule) => self.with_reader(node, |reader, node| {
                reader.explain(Occurrence::Rule(node, rule), &[])
            }),
        }
    }
}

fn part(parent: Node<'_>, child: Child<'_>) -> Option<(ChildId, Part)> {
    let id = ChildId(child.label()?.0);
    let part = match child {
        Child::Node(node) => Part::Node(node.id().into()),
        Child::Token { token, .. } => {
            let language = Attribution::of(parent);
            let kind = match parent.is_built() {
                true => Some(language.program().token_for(production_id(parent), id, token.text())),
                false => language.compiled.parser.token(token),
            };
            Part::Token { token: kind?, range: child.range()?, text: token.text().to_owned() }
        }
        Child::Segment(_) | Child::Missing(_) => Part::Missing,
    };
    Some((id, part))
}

impl Attributed for View<'_> {
    fn production(&self, node: NodeRef) -> ProductionId {
        self.fixed(node, production_id)
    }

    fn parent(&self, node: NodeRef) -> Option<NodeRef> {
        if self.is_observed() {
            self.observe(node.into(), Task::Parent, None);
        }
        self.fixed(node, |node| {
            node.parent().inspect(|it| self.note_node(*it)).map(|it| it.id().into())
        })
    }

    fn parts(&self, node: NodeRef) -> Vec<(ChildId, Part)> {
        self.current(node, |node| node.children().filter_map(|child| part(node, child)).collect())
    }

    fn range(&self, node: NodeRef) -> TextRange {
        self.current(node, |node| node.range())
    }

    fn token_range(&self, node: NodeRef, child: ChildId, index: usize) -> TextRange {
        self.current(node, |node| token_range(node, child, index))
    }

    fn document(&self, node: NodeRef) -> NodeRef {
        if self.is_observed() {
            self.observe(self.document_node(node), Task::Root, None);
        }
        self.fixed(node, |node| node.source().root().id().into())
    }

    fn compare(&self, a: NodeRef, b: NodeRef) -> Ordering {
        if self.is_observed() {
            self.observe(a.into(), Task::Version, None);
        }
        let reading = self.documents.store.read(self.db);
        let nodes = reading.forest().get(a.into()).zip(reading.forest().get(b.into()));
        nodes.map_or(Ordering::Equal, |(a, b)| a.compare(b))
    }

    fn value(&self, node: NodeRef, attribute: AttributeId, arguments: &[Value]) -> Value {
        let argument = pack(arguments);
        let value = if self.is_observed() {
            self.observe(node.into(), Task::Attribute(attribute), argument)
        } else {
            self.with_reader(node, |reader, node| {
                reader.fetch(Occurrence::Attribute(node, attribute), argument.as_ref()).ok()
            })
            .flatten()
        };
        value.unwrap_or_default()
    }

    fn problems(&self, root: NodeRef) -> Vec<Problem> {
        let problems = if self.is_observed() {
            let problems = self.observe(root.into(), Task::Problems, None);
            problems.and_then(|problems| problems.as_opaque().cloned())
        } else {
            self.with_reader(root, |reader, root| reader.problems(root.document()))
        };
        problems.unwrap_or_default()
    }
}
