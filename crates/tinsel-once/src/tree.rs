//! The flat tree of the evaluators that do without salsa.
//!
//! The nodes of all documents lie in one array in postorder, as an LR parser makes them, so a
//! subtree is a range of ids. A node's parts lie together in a second array. The trees that rules
//! build are added to the end of both.

mod graft;
mod layout;
mod order;
mod read;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tinsel_grammar::{ChildId, ProductionId, TokenId};
use tinsel_rules::{NodeRef, Program, Value, resolve_path};
use tinsel_syntax::{Parse, Parser, SyntaxError, TextRange, index};
use typed_index_collections::TiVec;

use self::graft::Built;
pub use self::layout::Detail;
use self::layout::Layout;

index! { pub(crate) struct NodeId(u32); }

impl From<NodeId> for NodeRef {
    #[inline]
    fn from(node: NodeId) -> NodeRef {
        NodeRef(node.0.into())
    }
}

impl From<NodeRef> for NodeId {
    #[inline]
    fn from(node: NodeRef) -> NodeId {
        NodeId(node.0 as u32)
    }
}

/// Some documents of one language.
pub struct Tree {
    pub program: Arc<Program>,
    pub(crate) detail: Detail,
    layout: Layout,
    nodes: TiVec<NodeId, Node>,
    parts: Vec<Part>,
    documents: Vec<Document>,
    /// The roots, by the normal forms of their paths.
    roots: FxHashMap<String, NodeId>,
    /// The same for the libraries, and for the further paths of any document.
    links: FxHashMap<String, NodeId>,
    /// The nodes that hold a syntax error.
    damaged: FxHashSet<NodeId>,
    /// One for each node after those of the documents.
    built: Vec<Built>,
    /// The texts of built tokens.
    texts: Vec<Value>,
}

struct Document {
    path: String,
    /// The normal form of the path, which is what rules see.
    key: String,
    text: String,
    root: NodeId,
    errors: Vec<SyntaxError>,
}

#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub(crate) production: ProductionId,
    /// Which child of its parent it is.
    pub(crate) child: ChildId,
    /// A root is its own.
    parent: NodeId,
    /// The first node of its subtree, built children aside.
    first: NodeId,
    /// The end of its parts, which start where those of the node before end.
    parts_end: u32,
    /// Its place among the parts.
    position: u32,
    range: TextRange,
}

#[derive(Clone, Copy)]
pub(crate) enum Part {
    Node(ChildId, NodeId),
    Token(ChildId, TokenId, TextRange),
    /// With an index into [`Tree::texts`].
    BuiltToken(ChildId, u32),
    Missing(ChildId),
}

impl Part {
    #[inline]
    pub(crate) fn child(self) -> ChildId {
        let (Part::Node(child, _)
        | Part::Token(child, ..)
        | Part::BuiltToken(child, _)
        | Part::Missing(child)) = self;
        child
    }

    #[inline]
    pub(crate) fn node(self) -> Option<NodeId> {
        if let Part::Node(_, node) = self { Some(node) } else { None }
    }
}

impl Tree {
    pub fn new(program: Arc<Program>, detail: Detail) -> Tree {
        Tree {
            layout: Layout::new(&program, detail),
            program,
            detail,
            nodes: TiVec::new(),
            parts: Vec::new(),
            documents: Vec::new(),
            roots: FxHashMap::default(),
            links: FxHashMap::default(),
            damaged: FxHashSet::default(),
            built: Vec::new(),
            texts: Vec::new(),
        }
    }

    /// Parses a document, and gives its root. Only a text with a syntax error gets a green tree.
    pub fn add(&mut self, parser: &Parser, path: &str, text: String) -> NodeRef {
        match self.read_text(parser, &text) {
            Some(root) => self.add_document(path, text, root, Vec::new()),
            None => self.add_parse(parser, path, &parser.parse(&text)),
        }
    }

    /// Adds a document that is parsed already, and gives its root.
    pub fn add_parse(&mut self, parser: &Parser, path: &str, parse: &Parse) -> NodeRef {
        let root = self.read_green(parser, parse);
        let text = parse.text(TextRange::up_to(parse.len()));
        self.add_document(path, text, root, parse.errors().to_vec())
    }

    fn add_document(
        &mut self,
        path: &str,
        text: String,
        root: NodeId,
        errors: Vec<SyntaxError>,
    ) -> NodeRef {
        let key = resolve_path("", path);
        self.roots.insert(key.clone(), root);
        self.documents.push(Document { path: path.to_owned(), key, text, root, errors });
        root.into()
    }

    /// Makes a document a library: rules find it by its path, but it is no member.
    pub fn set_library(&mut self, root: NodeRef) {
        let key = self.document(root.into()).key.clone();
        self.roots.remove(&key);
        self.links.insert(key, root.into());
    }

    /// Lets rules find the document at `target` by a further path. Both are in normal form.
    pub fn link(&mut self, path: &str, target: &str) {
        self.links.extend(self.root_at(target).map(|root| (path.to_owned(), root)));
    }

    /// The path of a node's document, as it was given.
    pub fn path(&self, node: NodeRef) -> &str {
        &self.document(node.into()).path
    }

    /// The text of a node's document.
    pub fn text(&self, node: NodeRef) -> &str {
        &self.document(node.into()).text
    }

    /// The syntax errors of a node's document.
    pub fn errors(&self, node: NodeRef) -> &[SyntaxError] {
        &self.document(node.into()).errors
    }

    pub(crate) fn normal_path(&self, node: NodeId) -> &str {
        &self.document(node).key
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub(crate) fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node]
    }

    #[inline]
    pub(crate) fn parent(&self, node: NodeId) -> Option<NodeId> {
        Some(self.nodes[node].parent).filter(|parent| *parent != node)
    }

    pub(crate) fn root(&self, node: NodeId) -> NodeId {
        self.document(node).root
    }

    /// By path.
    pub(crate) fn roots(&self) -> Vec<NodeId> {
        let mut roots: Vec<_> = self.roots.values().copied().collect();
        roots.sort_by(|a, b| self.compare(*a, *b));
        roots
    }

    /// `path` is in normal form.
    pub(crate) fn root_at(&self, path: &str) -> Option<NodeId> {
        self.roots.get(path).or_else(|| self.links.get(path)).copied()
    }

    /// The root of the node's document, if that is a library.
    pub(crate) fn library_of(&self, node: NodeId) -> Option<NodeId> {
        let Document { key, root, .. } = self.document(node);
        (self.links.get(key) == Some(root)).then_some(*root)
    }

    #[inline]
    pub(crate) fn is_damaged(&self, node: NodeId) -> bool {
        !self.damaged.is_empty() && self.damaged.contains(&node)
    }

    #[inline]
    fn document(&self, node: NodeId) -> &Document {
        if let [only] = &self.documents[..] {
            return only;
        }
        let node = self.built(node).map_or(node, |built| built.anchor);
        &self.documents[self.documents.partition_point(|document| document.root < node)]
    }

    #[inline]
    fn part_range(&self, node: NodeId) -> Range<usize> {
        let start = node.0.checked_sub(1).map_or(0, |before| self.nodes[NodeId(before)].parts_end);
        start as usize..self.nodes[node].parts_end as usize
    }

    /// In the order of the text.
    #[inline]
    pub(crate) fn parts(&self, node: NodeId) -> &[Part] {
        &self.parts[self.part_range(node)]
    }

    /// The positions of some parts, among them all those of `child` and of the children that are
    /// repeated with it. They are few, or else only those.
    #[inline]
    pub(crate) fn section(&self, node: NodeId, child: ChildId) -> Range<usize> {
        let all = self.part_range(node);
        if all.len() <= 8 { all } else { self.search_section(node, child, all) }
    }

    #[inline(never)]
    fn search_section(&self, node: NodeId, child: ChildId, all: Range<usize>) -> Range<usize> {
        let (first, last) = self.layout.section(self.nodes[node].production, child);
        let parts = &self.parts[all.clone()];
        let start = parts.partition_point(|part| part.child() < first);
        all.start + start..all.start + parts.partition_point(|part| part.child() <= last)
    }

    /// The elements of a parsed child.
    #[inline(always)]
    pub(crate) fn elements(&self, node: NodeId, child: ChildId) -> impl Iterator<Item = Part> {
        self.parts[self.section(node, child)]
            .iter()
            .copied()
            .filter(move |part| part.child() == child)
    }

    /// The node of a parsed child that is not repeated.
    #[inline(always)]
    pub(crate) fn only_node(&self, node: NodeId, child: ChildId) -> Option<NodeId> {
        self.elements(node, child).next()?.node()
    }

    /// The last node among the children of one `run`, or the last before one of its elements.
    pub(crate) fn last_of(
        &self,
        node: NodeId,
        run: &[ChildId],
        before: Option<NodeId>,
    ) -> Option<NodeId> {
        let section = self.section(node, run[0]);
        let end = before.map_or(section.end, |element| self.nodes[element].position as usize);
        let parts = self.parts[section.start..end].iter().rev();
        parts.filter(|part| run.contains(&part.child())).find_map(|part| part.node())
    }

    /// Unknown if the part is no token.
    #[inline(always)]
    pub(crate) fn token_text(&self, node: NodeId, part: Part) -> Value {
        match part {
            Part::Token(_, _, range) => Value::token_text(&self.document(node).text[range]),
            Part::BuiltToken(_, text) => self.texts[text as usize].clone(),
            Part::Node(..) | Part::Missing(_) => Value::Unknown,
        }
    }

    /// The ids of the subtree's nodes whose checks count, which are not those below a production that
    /// forwards. Built children are left out.
    pub(crate) fn counted(&self, root: NodeId) -> impl Iterator<Item = Range<u32>> + use<> {
        let (first, mut end) = (self.nodes[root].first.0, root.0 + 1);
        let (mut ranges, mut next) = (Vec::new(), if self.layout.forwards { end } else { first });
        while next > first {
            next -= 1;
            let node = &self.nodes[NodeId(next)];
            if self.program.grammar().productions[node.production].forward.is_some() {
                ranges.push(next..end);
                (next, end) = (node.first.0, node.first.0);
            }
        }
        std::iter::once(first..end).chain(ranges.into_iter().rev())
    }

    /// Makes a node of the parts that were added since the last one.
    #[inline(always)]
    fn finish_node(&mut self, production: ProductionId, start: usize, range: TextRange) -> NodeId {
        let id = self.nodes.next_key();
        let mut first = id;
        for (part, position) in self.parts[start..].iter().zip(start as u32..) {
            if let Part::Node(child, node) = *part {
                let node = &mut self.nodes[node];
                (node.parent, node.child, node.position) = (id, child, position);
                first = first.min(node.first);
            }
        }
        let (child, parts_end) = (ChildId(0), self.parts.len() as u32);
        self.nodes.push(Node {
            production,
            child,
            parent: id,
            first,
            parts_end,
            position: 0,
            range,
        });
        id
    }
}
