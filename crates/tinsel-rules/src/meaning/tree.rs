//! How an evaluator stores its nodes.

use std::cmp::Ordering;

use smallvec::SmallVec;
use tinsel_grammar::{AttributeId, ChildId, Production, ProductionId};
use tinsel_syntax::{Lossless, Parser, TextRange};

use super::TextAnswer;
use crate::{NodeRef, Program, Value};

/// One thing that a child of a production matched.
#[derive(Clone, Copy)]
pub enum Element<Node, Token> {
    Node(Node),
    Token(Token),
    /// The production needs something here, and the text lacks it.
    Missing,
}

pub type Elements<Node, Token> = SmallVec<[Element<Node, Token>; 4]>;

/// Each with the child that matched it.
pub type AllElements<N, T> = Vec<(ChildId, Element<N, T>)>;

impl<Node, Token> Element<Node, Token> {
    #[inline]
    pub fn node(self) -> Option<Node> {
        if let Element::Node(node) = self { Some(node) } else { None }
    }
}

/// The documents that rules see.
///
/// Every look at a tree is one of these calls, and none is made unless its answer is needed. Those
/// whose answer an edit can change take `&mut self`, so that an incremental evaluator can record
/// what was read.
pub trait Tree<'p> {
    type Node: Copy + PartialEq;
    type Token: Copy;

    fn program(&self) -> &'p Program;

    /// The node that a value refers to, or `None` if an edit has removed it.
    fn node(&self, reference: NodeRef) -> Option<Self::Node>;
    /// How values refer to the node.
    fn reference(&mut self, node: Self::Node) -> NodeRef;
    fn production_id(&self, node: Self::Node) -> ProductionId;

    #[inline]
    fn production(&self, node: Self::Node) -> &'p Production {
        &self.program().grammar().productions[self.production_id(node)]
    }

    /// The node's parent, and which of its children the node is.
    fn parent(&mut self, node: Self::Node) -> Option<(Self::Node, ChildId)>;
    /// The scope of a collection's targets at `node`, if the tree keeps that. Many targets then need
    /// not climb the same way.
    #[inline]
    fn kept_scope(&mut self, _node: Self::Node, _collection: AttributeId) -> Option<Self::Node> {
        None
    }
    fn root(&mut self, node: Self::Node) -> Self::Node;
    /// Document order: by path, then a node before its descendants, its built children last.
    fn compare(&self, a: NodeRef, b: NodeRef) -> Ordering;

    /// What a parsed child under no repetition matched, if anything.
    fn only_element(
        &mut self,
        node: Self::Node,
        child: ChildId,
    ) -> Option<Element<Self::Node, Self::Token>>;
    /// What a repeated child matched, in order.
    fn elements(&mut self, node: Self::Node, child: ChildId) -> Elements<Self::Node, Self::Token>;
    /// What all the parsed children matched, in the order of the text.
    fn all_elements(&mut self, node: Self::Node) -> AllElements<Self::Node, Self::Token>;
    /// The last node among these children of one repetition, or the last before one of them.
    fn last_node(
        &mut self,
        node: Self::Node,
        children: &[ChildId],
        before: Option<Self::Node>,
    ) -> Option<Self::Node>;
    /// How many elements of the same child come before this one.
    fn index(&mut self, element: Self::Node) -> usize;

    /// The text of a token of `node`, from [`Value::token_text`].
    fn token_text(&self, node: Self::Node, token: Self::Token) -> Value;
    /// A value is about to refer to the `index`-th token of a child. A tree that forgets its tokens
    /// must keep the range of this one, at which a diagnostic may point.
    #[inline]
    fn keep_token(&mut self, _: Self::Node, _: ChildId, _index: usize, _: Self::Token) {}
    /// Calls `read` with the document and the range of a node, or of the `index`-th token of one of its
    /// children. For a built node they are those at which a diagnostic would point.
    fn read_text(
        &mut self,
        node: Self::Node,
        token: Option<(ChildId, usize)>,
        read: impl FnOnce(&Parser, &dyn Lossless, TextRange) -> TextAnswer,
    ) -> Value;
    /// Whether there is a syntax error in the node's text.
    fn is_damaged(&mut self, node: Self::Node) -> bool;

    /// The path of the node's document, in the normal form of [`crate::resolve_path`].
    fn path(&mut self, node: Self::Node) -> String;
    /// The root of the document at a path in normal form.
    fn document_at(&mut self, path: &str) -> Option<Self::Node>;
    /// The roots of the language's documents, by path.
    fn members(&mut self) -> Vec<Self::Node>;
}
