//! Nodes and tokens of an attributed tree.

use std::fmt;
use std::ops::Range;

use serde::de::DeserializeOwned;
use tinsel_grammar::{AttributeId, ChildId, Production, TokenId};
use tinsel_rules::{NodeRef, Part, Place};
use tinsel_syntax::TextRange;

use crate::backend::{Backend, Tree};
use crate::diagnostic::text_size;
use crate::{Decorated, Document, DocumentId, Error, Location, Value};

/// An instance of a production. It borrows its workspace; its [`NodeId`] does not.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub(crate) tree: Tree<'a>,
    pub(crate) node: NodeRef,
}

/// Names a node across edits: see [`View::node`](crate::View::node).
///
/// A node whose text an edit leaves alone lives on, also under another parent, unless that text is now
/// parsed as something else. One that is edited inside lives on while it keeps its production and its
/// parent. Once a node is gone, its id names no other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct NodeId {
    pub(crate) document: DocumentId,
    pub(crate) node: NodeRef,
}

/// What a node consists of, trivia and missing parts aside.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Child<'a> {
    /// A nonterminal.
    Node(Node<'a>),
    /// A terminal.
    Token(Token<'a>),
}

/// A token of the text.
#[derive(Clone)]
pub struct Token<'a> {
    parent: Node<'a>,
    pub(crate) child: ChildId,
    pub(crate) kind: TokenId,
    range: TextRange,
    text: String,
}

/// An attribute as its declaration has it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AttributeInfo<'a> {
    /// Its name.
    pub name: &'a str,
    /// Where its value comes from.
    pub kind: AttributeKind,
    /// How many arguments it takes.
    pub parameters: usize,
    /// Its `///` comment.
    pub doc: &'a str,
}

/// Where an attribute's value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AttributeKind {
    /// From the node's own production.
    Synthesized,
    /// From above.
    Inherited,
    /// From the nodes that contribute to it.
    Collection,
}

impl<'a> Node<'a> {
    /// A name that outlasts edits.
    pub fn id(self) -> NodeId {
        NodeId { document: self.document().id(), node: self.node }
    }

    /// The node that an id names, such as one in an attribute's value. Unlike
    /// [`View::node`](crate::View::node), this also serves in an [`Evaluation`](crate::Evaluation).
    pub fn follow(self, id: NodeId) -> Result<Node<'a>, Error> {
        self.tree.follow(id)
    }

    /// The document whose text it stands for.
    pub fn document(self) -> Document<'a> {
        self.tree.document(self.node)
    }

    pub(crate) fn definition(self) -> &'a Production {
        &self.tree.language.grammar().productions[self.tree.read(|tree| tree.production(self.node))]
    }

    /// The name of its nonterminal.
    pub fn symbol(self) -> &'a str {
        &self.tree.language.grammar().symbols[self.definition().head].name
    }

    /// The name that its production has after `as`, or else the production itself: `Sum = Sum "+" NUM`.
    pub fn production(self) -> &'a str {
        let production = self.definition();
        production.name.as_deref().unwrap_or(&production.display)
    }

    /// Without surrounding trivia. A copy that a rule made has the range of its original, and a node
    /// that a rule built has that of the builder.
    pub fn range(self) -> Range<usize> {
        self.tree.range(Place::Node(self.node)).into()
    }

    /// The range with its file, line and column.
    pub fn location(self) -> Location {
        self.tree.locate(Place::Node(self.node))
    }

    /// The text of its range.
    pub fn text(self) -> String {
        self.document().slice(self.range()).unwrap_or_default()
    }

    /// A root has none.
    pub fn parent(self) -> Option<Node<'a>> {
        self.tree.read(|tree| tree.parent(self.node)).map(|parent| self.tree.node(parent))
    }

    /// This node, then its parent, and so on to the root.
    pub fn ancestors(self) -> impl Iterator<Item = Node<'a>> {
        std::iter::successors(Some(self), |node| node.parent())
    }

    /// In the order of the text. Lists and groups are flat.
    pub fn children(self) -> Vec<Child<'a>> {
        self.wrap(self.tree.read(|tree| tree.parts(self.node)))
    }

    /// The children that the production gives this name, by a label or by their symbol.
    ///
    /// ```
    /// # use tinsel::{Language, Workspace};
    /// let language = Language::from_text(r#"grammar G; G = first:A rest:A*; A = "a";"#)?;
    /// let mut workspace = Workspace::new();
    /// let id = workspace.open(&language, "input", "aaa");
    /// let rest = workspace.document(id)?.root().children_named("rest");
    /// assert_eq!(Vec::from_iter(rest.iter().map(|child| child.range())), [1..2, 2..3]);
    /// # Ok::<(), tinsel::Error>(())
    /// ```
    pub fn children_named(self, name: &str) -> Vec<Child<'a>> {
        let (declared, mut parts) =
            (&self.definition().children, self.tree.read(|tree| tree.parts(self.node)));
        parts.retain(|(child, _)| declared[*child].name == name);
        self.wrap(parts)
    }

    /// Like [`children_named`](Node::children_named), but fails if no production of its symbol has
    /// the name, as when it is misspelt.
    pub fn try_children_named(self, name: &str) -> Result<Vec<Child<'a>>, Error> {
        let grammar = self.tree.language.grammar();
        let productions = grammar.symbols[self.definition().head].productions.iter();
        let mut declared = productions.flat_map(|&it| &grammar.productions[it].children);
        match declared.any(|child| child.name == name && child.built_by.is_none()) {
            true => Ok(self.children_named(name)),
            false => {
                Err(Error::NoChild { symbol: self.symbol().to_owned(), name: name.to_owned() })
            }
        }
    }

    /// The children that overlap or touch a range. This does not look at the rest of a long list.
    pub fn children_in(self, range: Range<usize>) -> Vec<Child<'a>> {
        let mut children = match self.tree.backend {
            Backend::Live(view) => {
                let range =
                    TextRange::new(text_size(range.start), text_size(range.end.max(range.start)));
                self.wrap(view.inner().parts_over(self.node, range))
            }
            Backend::Batch(_) => self.children(),
        };
        children
            .retain(|child| child.range().start <= range.end && range.start <= child.range().end);
        children
    }

    /// This node and all below it, each before its children.
    pub fn descendants(self) -> impl Iterator<Item = Node<'a>> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            let node = stack.pop()?;
            stack.extend(node.children().into_iter().rev().filter_map(Child::into_node));
            Some(node)
        })
    }

    pub(crate) fn wrap(self, parts: Vec<(ChildId, Part)>) -> Vec<Child<'a>> {
        parts.into_iter().filter_map(|(child, part)| self.child(child, part)).collect()
    }

    pub(crate) fn child(self, child: ChildId, part: Part) -> Option<Child<'a>> {
        match part {
            Part::Node(node) => Some(Child::Node(self.tree.node(node))),
            Part::Token { token, range, text } => {
                Some(Child::Token(Token { parent: self, child, kind: token, range, text }))
            }
            Part::Missing => None,
        }
    }

    pub(crate) fn attribute_ids(self) -> &'a [AttributeId] {
        &self.tree.language.grammar().symbols[self.definition().head].attributes
    }

    pub(crate) fn info(self, attribute: AttributeId) -> AttributeInfo<'a> {
        let declared = &self.tree.language.grammar().attributes[attribute];
        let kind = match declared.kind {
            tinsel_grammar::AttributeKind::Synthesized => AttributeKind::Synthesized,
            tinsel_grammar::AttributeKind::Inherited => AttributeKind::Inherited,
            tinsel_grammar::AttributeKind::Collection => AttributeKind::Collection,
        };
        AttributeInfo {
            name: &declared.name,
            kind,
            parameters: declared.parameters.len(),
            doc: &declared.doc,
        }
    }

    /// The attributes of its symbol, in the order of their declarations.
    pub fn attributes(self) -> impl Iterator<Item = AttributeInfo<'a>> {
        self.attribute_ids().iter().map(move |&attribute| self.info(attribute))
    }

    /// Finds an attribute that takes this many arguments.
    pub(crate) fn attribute(self, name: &str, arguments: usize) -> Result<AttributeId, Error> {
        let attributes = &self.tree.language.grammar().attributes;
        let found = self.attribute_ids().iter().copied().find(|&id| attributes[id].name == name);
        let found = found.ok_or_else(|| Error::NoAttribute {
            symbol: self.symbol().to_owned(),
            name: name.to_owned(),
        })?;
        match attributes[found].parameters.len() {
            wanted if wanted == arguments => Ok(found),
            1 => Err(Error::Type(format!("`{name}` takes 1 argument, not {arguments}"))),
            wanted => {
                Err(Error::Type(format!("`{name}` takes {wanted} arguments, not {arguments}")))
            }
        }
    }

    pub(crate) fn value_of(
        self,
        attribute: AttributeId,
        arguments: &[tinsel_rules::Value],
    ) -> Value<'a> {
        if let Backend::Live(view) = self.tree.backend {
            crate::call::note_read(view.db);
        }
        let value = self.tree.read(|tree| tree.value(self.node, attribute, arguments));
        let ty = Some(&self.tree.language.grammar().attributes[attribute].ty);
        Value { tree: self.tree, value, ty }
    }

    /// The value of an attribute, computed now if it has not been.
    pub fn value(self, name: &str) -> Result<Value<'a>, Error> {
        Ok(self.value_of(self.attribute(name, 0)?, &[]))
    }

    /// The value of an attribute as a Rust type: see [`Value::to`].
    pub fn get<T: DeserializeOwned>(self, name: &str) -> Result<T, Error> {
        self.value(name)?.to()
    }

    /// The subtree with its attributes, to print or to serialize.
    pub fn decorated(self) -> Decorated<'a> {
        Decorated::new(self)
    }
}

/// The name by which serde knows a [`NodeId`].
pub(crate) const NODE_ID: &str = "tinsel::NodeId";

/// The numbers mean something only to this process.
impl serde::Serialize for NodeId {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_newtype_struct(NODE_ID, &(self.document.0, self.node.0))
    }
}

impl<'de> serde::Deserialize<'de> for NodeId {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<NodeId, D::Error> {
        #[derive(serde::Deserialize)]
        #[serde(rename = "tinsel::NodeId")]
        struct Numbers((u64, u64));
        let Numbers((document, node)) = Numbers::deserialize(deserializer)?;
        Ok(NodeId { document: DocumentId(document), node: NodeRef(node) })
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl Eq for Node<'_> {}

/// The production's name or else the symbol, and where it starts: `Var@3:5`.
impl fmt::Display for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.definition().name.as_deref().unwrap_or(self.symbol());
        write!(f, "{name}@{}", self.location().position)
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl<'a> Child<'a> {
    /// The node, if it is one.
    pub fn into_node(self) -> Option<Node<'a>> {
        if let Child::Node(node) = self { Some(node) } else { None }
    }

    /// The token, if it is one.
    pub fn into_token(self) -> Option<Token<'a>> {
        if let Child::Token(token) = self { Some(token) } else { None }
    }

    /// Without surrounding trivia.
    pub fn range(&self) -> Range<usize> {
        match self {
            Child::Node(node) => node.range(),
            Child::Token(token) => token.range(),
        }
    }
}

impl<'a> Token<'a> {
    /// Its name in the grammar. That of a literal has quotes: `"+"`.
    pub fn kind(&self) -> &'a str {
        &self.parent.tree.language.grammar().syntax.tokens[self.kind].name
    }

    /// Its label in the production, or else its name.
    pub fn label(&self) -> &'a str {
        &self.parent.definition().children[self.child].name
    }

    /// As it stands in the document.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// In bytes.
    pub fn range(&self) -> Range<usize> {
        self.range.into()
    }

    /// The range with its file, line and column.
    pub fn location(&self) -> Location {
        self.parent.document().locate(self.range)
    }

    /// The node that it is a child of.
    pub fn parent(&self) -> Node<'a> {
        self.parent
    }
}

impl PartialEq for Token<'_> {
    fn eq(&self, other: &Self) -> bool {
        // The tokens of a built node all have one range.
        (self.parent, self.child, self.range, &self.text)
            == (other.parent, other.child, other.range, &other.text)
    }
}

impl Eq for Token<'_> {}

impl fmt::Debug for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}@{}", self.text, self.location().position)
    }
}
