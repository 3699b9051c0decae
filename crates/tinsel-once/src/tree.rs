//! The flat tree of the evaluators that do without salsa.
//!
//! The nodes of all documents lie in one array in postorder, as an LR parser makes them, so a
//! subtree is a range of ids. `parts` tells how a node's children are found, and `heirs` whom it
//! inherits from. The trees that rules build are added at the end.

mod batch;
mod children;
mod graft;
mod heirs;
mod layout;
mod order;
mod part;
mod parts;
mod read;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};
use tinsel_grammar::{ChildId, ProductionId};
use tinsel_rules::{NodeRef, Program, Value, resolve_path};
use tinsel_syntax::{Lossless, Parse, Parser, SyntaxError, TextRange, index};
use typed_index_collections::TiVec;

pub(crate) use self::children::Children;
pub use self::children::Detail;
use self::graft::Built;
pub(crate) use self::heirs::Heir;
use self::heirs::HeirId;
use self::part::Packed;
pub(crate) use self::part::Part;
pub(crate) use self::read::Plain;
use crate::Tables;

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

/// The size of the blocks of [`Tree::first_documents`]. Few documents have fewer nodes.
const BLOCK: usize = 64;

/// Some documents of one language.
#[derive(Clone)]
pub struct Tree {
    pub program: Arc<Program>,
    pub(crate) tables: Arc<Tables>,
    nodes: TiVec<NodeId, Node>,
    parts: Vec<Packed>,
    heirs: TiVec<HeirId, Heir>,
    /// How many cells the rows of all nodes have.
    pub(crate) cells: u32,
    documents: Vec<Document>,
    /// For each block of parsed nodes, the document of its first one.
    first_documents: Vec<u32>,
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

#[derive(Clone)]
struct Document {
    path: String,
    /// The normal form of the path, which is what rules see.
    key: String,
    text: Arc<String>,
    root: NodeId,
    errors: Vec<SyntaxError>,
    parser: Arc<Parser>,
    /// Made only if a rule reads the text.
    lossless: OnceLock<Arc<dyn Lossless>>,
    /// What an `extern fn` is told it by.
    number: u64,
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
    /// The end of its stored parts, which start where those of the node before end.
    parts_end: u32,
    /// Where its row starts among an evaluator's cells. [Twins](crate::twins) have the same. Until the
    /// tree is laid out, this is the number of the next node that may be its twin, or else its own.
    pub(crate) first_cell: u32,
    heir: HeirId,
    range: TextRange,
}

impl Tree {
    pub fn new(tables: Arc<Tables>) -> Tree {
        Tree {
            program: Arc::clone(&tables.program),
            tables,
            cells: 0,
            first_documents: Vec::new(),
            nodes: TiVec::new(),
            parts: Vec::new(),
            heirs: TiVec::new(),
            documents: Vec::new(),
            roots: FxHashMap::default(),
            links: FxHashMap::default(),
            damaged: FxHashSet::default(),
            built: Vec::new(),
            texts: Vec::new(),
        }
    }

    /// Parses a document, and gives its root. Only a text with a syntax error gets a green tree.
    pub fn add(
        &mut self,
        parser: &Arc<Parser>,
        path: &str,
        text: impl Into<Arc<String>>,
    ) -> NodeRef {
        let text = text.into();
        match self.read_text(parser, &text) {
            Some(root) => self.add_document(parser, path, text, root, Vec::new()),
            None => self.add_parse(parser, path, &parser.parse(&text)),
        }
    }

    /// Adds a document that is parsed already, and gives its root.
    pub fn add_parse(&mut self, parser: &Arc<Parser>, path: &str, parse: &Parse) -> NodeRef {
        let root = self.read_green(parser, parse);
        let text = parse.text(TextRange::up_to(parse.len()));
        self.add_document(parser, path, text.into(), root, parse.errors().to_vec())
    }

    fn add_document(
        &mut self,
        parser: &Arc<Parser>,
        path: &str,
        text: Arc<String>,
        root: NodeId,
        errors: Vec<SyntaxError>,
    ) -> NodeRef {
        self.lay_out(self.nodes[root].first);
        self.index_blocks(root);
        let key = resolve_path("", path);
        self.roots.insert(key.clone(), root);
        self.documents.push(Document {
            path: path.to_owned(),
            key,
            text,
            root,
            errors,
            parser: Arc::clone(parser),
            lossless: OnceLock::new(),
            number: 0,
        });
        root.into()
    }

    /// Enters the document that is about to be added, and ends at `root`, in `first_documents`.
    fn index_blocks(&mut self, root: NodeId) {
        self.first_documents.resize(usize::from(root) / BLOCK + 1, self.documents.len() as u32);
    }

    /// Makes a document a library: rules find it by its path, but it is no member.
    pub fn set_library(&mut self, root: NodeRef) {
        let key = self.document(root.into()).key.clone();
        self.roots.remove(&key);
        self.links.insert(key, root.into());
    }

    /// Gives each document a number, in the order of adding, which an `extern fn` learns from its nodes.
    pub fn number_documents(&mut self, numbers: impl Iterator<Item = u64>) {
        self.documents.iter_mut().zip(numbers).for_each(|(it, number)| it.number = number);
    }

    pub(crate) fn number(&self, node: NodeId) -> u64 {
        self.document(self.source(node)).number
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

    /// The text of a node's document, with its trivia.
    pub(crate) fn lossless(&self, node: NodeId) -> (&Parser, &dyn Lossless) {
        let Document { parser, lossless, text, .. } = self.document(node);
        (parser, &**lossless.get_or_init(|| parser.lossless(text).into()))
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

    /// The roots of all documents, libraries too, in the order in which they were added.
    pub(crate) fn all_roots(&self) -> impl Iterator<Item = NodeId> {
        self.documents.iter().map(|document| document.root)
    }

    /// The nodes of a subtree, without those of its built children.
    pub(crate) fn subtree(&self, top: NodeId) -> impl Iterator<Item = NodeId> + use<> {
        (self.nodes[top].first.0..=top.0).map(NodeId)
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
        let first = self.first_documents[usize::from(node) / BLOCK] as usize;
        let found = self.documents[first..].iter().find(|document| node <= document.root);
        found.expect("each parsed node is in a document")
    }

    /// Whether `node` is parsed or built in one piece with `top`, and lies at or below it.
    #[inline]
    pub(crate) fn spans(&self, top: NodeId, node: NodeId) -> bool {
        (self.nodes[top].first..=top).contains(&node)
    }

    #[inline]
    pub(crate) fn has_built_nodes(&self) -> bool {
        !self.built.is_empty()
    }

    /// Unknown if the part is no token.
    #[inline(always)]
    pub(crate) fn token_text(&self, node: NodeId, part: Part) -> Value {
        match part {
            Part::Token(_, _, range) => {
                Value::token_text_in(&self.document(node).text, range.into())
            }
            Part::BuiltToken(_, text) => self.texts[text as usize].clone(),
            Part::Node(..) | Part::Missing(_) => Value::Unknown,
        }
    }

    /// The ids of the subtree's nodes whose checks count, which are not those below a production that
    /// forwards. Built children are left out.
    pub(crate) fn counted(&self, root: NodeId) -> impl Iterator<Item = Range<u32>> + use<> {
        let (first, mut end) = (self.nodes[root].first.0, root.0 + 1);
        let (mut ranges, mut next) =
            (Vec::new(), if self.tables.children.forwards { end } else { first });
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

    /// Makes a node of the parts that were stored from `start` on.
    #[inline]
    fn finish_node(&mut self, production: ProductionId, start: usize, range: TextRange) -> NodeId {
        let mut first = self.nodes.next_key();
        for index in start..self.parts.len() {
            if let Part::Node(child, node) = self.parts[index].unpack() {
                first = first.min(self.adopt(node, child));
            }
        }
        self.push_node(production, first, range)
    }

    /// Makes `node` a child of the next node, and gives the first of its subtree.
    #[inline(always)]
    fn adopt(&mut self, node: NodeId, child: ChildId) -> NodeId {
        let parent = self.nodes.next_key();
        let node = &mut self.nodes[node];
        (node.parent, node.child) = (parent, child);
        node.first
    }

    #[inline(always)]
    fn push_node(&mut self, production: ProductionId, first: NodeId, range: TextRange) -> NodeId {
        let id = self.nodes.next_key();
        self.nodes.push(Node {
            production,
            child: ChildId(0),
            parent: id,
            first,
            parts_end: self.parts.len() as u32,
            first_cell: id.0,
            // `lay_out` sets it.
            heir: HeirId(0),
            range,
        });
        id
    }
}
