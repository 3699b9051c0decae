//! A document's lossless tree, as [`rowan`] has it.
//!
//! It holds every byte of the text, trivia included, and is a copy that no later edit changes. Each
//! parsed [`Node`] has a [`SyntaxNode`]. Between those stand [auxiliary](SyntaxKind::Auxiliary) nodes
//! for lists and groups.
//!
//! ```
//! use tinsel::syntax::SyntaxKind;
//! use tinsel::{Language, Workspace};
//!
//! let language = Language::from_text(r#"skip NOTE = /#\w*;/; G = A*; A = "a";"#)?;
//! let mut workspace = Workspace::new();
//! let id = workspace.open(&language, "input", "a#second;a");
//! let document = workspace.document(id)?;
//! assert_eq!(document.syntax().to_string(), "a#second;a");
//!
//! let note = &document.trivia_in(0..document.len())?[0];
//! assert_eq!(language.syntax_kind(note.clone()), SyntaxKind::Trivia(Some("NOTE")));
//!
//! let node = document.node_at(9)?;
//! assert_eq!(document.node_of(&node.syntax().unwrap())?, node);
//! # Ok::<(), tinsel::Error>(())
//! ```

use std::ops::Range;

use rowan::{NodeOrToken, TextRange};
use tinsel_grammar::TokenId;
use tinsel_syntax::ElementClass;

use crate::backend::Backend;
use crate::{Child, Document, Error, Language, Node, Token};

/// A node of the lossless tree.
pub type SyntaxNode = rowan::SyntaxNode<AnyLanguage>;
/// A leaf of the lossless tree.
pub type SyntaxToken = rowan::SyntaxToken<AnyLanguage>;
/// Either of them.
pub type SyntaxElement = rowan::SyntaxElement<AnyLanguage>;

/// Stands for every grammar in rowan's types. Its kinds are numbers that differ with the grammar and
/// the release: ask [`Language::syntax_kind`] what they mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum AnyLanguage {}

impl rowan::Language for AnyLanguage {
    type Kind = rowan::SyntaxKind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> rowan::SyntaxKind {
        raw
    }

    fn kind_to_raw(kind: rowan::SyntaxKind) -> rowan::SyntaxKind {
        kind
    }
}

/// What a node or a leaf of the lossless tree is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SyntaxKind<'a> {
    /// Holds the node of the start symbol, and the trivia around it.
    Root,
    /// The node of a [`Node`].
    #[non_exhaustive]
    Production {
        /// As [`Node::symbol`].
        symbol: &'a str,
        /// As [`Node::production`].
        production: &'a str,
    },
    /// A token, by its [kind](Token::kind).
    Token(&'a str),
    /// A `skip` token, by its name. What a host's lexer leaves between its tokens has none, nor have a
    /// byte-order mark and the blanks that `layout` skips.
    Trivia(Option<&'a str>),
    /// A leaf of text that is no token.
    Invalid,
    /// An empty leaf for a token or a node that the text lacks.
    Missing,
    /// A node around the tokens that the parser passed over.
    Skipped,
    /// A node of a list or a group, or an empty leaf, that only the parser has a use for. Look
    /// through them: where they stand may change with any edit and any release.
    Auxiliary,
}

impl Language {
    /// What an element of the tree of one of this language's documents is.
    pub fn syntax_kind(&self, element: impl Into<SyntaxElement>) -> SyntaxKind<'_> {
        let grammar = self.grammar();
        let name = |token: TokenId| Some(grammar.syntax.tokens.get(token)?.name.as_str());
        match self.classify(&element.into()) {
            ElementClass::Root => SyntaxKind::Root,
            ElementClass::Production(production) => {
                let production = &grammar.productions[production];
                SyntaxKind::Production {
                    symbol: &grammar.symbols[production.head].name,
                    production: production.name.as_deref().unwrap_or(&production.display),
                }
            }
            ElementClass::Token(token) => {
                name(token).map_or(SyntaxKind::Auxiliary, SyntaxKind::Token)
            }
            ElementClass::Trivia(token) => SyntaxKind::Trivia(token.and_then(name)),
            ElementClass::Invalid => SyntaxKind::Invalid,
            ElementClass::Missing => SyntaxKind::Missing,
            ElementClass::Skipped => SyntaxKind::Skipped,
            ElementClass::Auxiliary => SyntaxKind::Auxiliary,
        }
    }

    fn classify(&self, element: &SyntaxElement) -> ElementClass {
        let parser = &self.compiled().parser;
        match element {
            NodeOrToken::Node(node) => parser.classify(NodeOrToken::Node(&node.green())),
            NodeOrToken::Token(token) => parser.classify(NodeOrToken::Token(token.green())),
        }
    }

    fn is_production(&self, node: &SyntaxNode) -> bool {
        matches!(self.classify(&node.clone().into()), ElementClass::Production(_))
    }

    /// The elements that meet `range`, below `node` and down through the nodes that `enter` accepts.
    fn elements_in(
        &self,
        node: &SyntaxNode,
        range: TextRange,
        enter: impl Fn(ElementClass) -> bool,
    ) -> Vec<SyntaxElement> {
        let (mut found, mut open) = (Vec::new(), vec![node.children_with_tokens()]);
        while let Some(siblings) = open.last_mut() {
            match siblings.find(|it| it.text_range().intersect(range).is_some()) {
                None => _ = open.pop(),
                Some(element) => match &element {
                    NodeOrToken::Node(node) if enter(self.classify(&element)) => {
                        open.push(node.children_with_tokens());
                    }
                    _ => found.push(element),
                },
            }
        }
        found
    }

    /// What [`Node::children`] has with exactly this range. Only empty children can share one.
    fn syntax_children_at(&self, parent: &SyntaxNode, range: TextRange) -> Vec<SyntaxElement> {
        let mut children = self.elements_in(parent, range, |it| it == ElementClass::Auxiliary);
        children.retain(|child| {
            child.text_range() == range
                && matches!(
                    self.classify(child),
                    ElementClass::Production(_) | ElementClass::Token(_)
                )
        });
        children
    }
}

impl<'a> Document<'a> {
    /// The root of the lossless tree. In a [`Workspace`](crate::Workspace) this takes constant time;
    /// an [`Evaluation`](crate::Evaluation) parses its text again when it is first asked.
    pub fn syntax(self) -> SyntaxNode {
        SyntaxNode::new_root(match self.tree.backend {
            Backend::Batch(batch) => {
                let input = batch.input(self.root);
                let parser = &self.language().compiled().parser;
                input.parse.get_or_init(|| parser.parse(input.source.text())).green().clone()
            }
            Backend::Live(_) => self.with_text(
                |parse| parse.green().clone(),
                |_| unreachable!("a workspace keeps the parse"),
            ),
        })
    }

    /// The node that `syntax` stands for, or else the nearest one around it, or else the root. It fails
    /// if `syntax` is of another document, or of this one before an edit.
    pub fn node_of(self, syntax: &SyntaxNode) -> Result<Node<'a>, Error> {
        let language = self.language();
        let mut path = Vec::from_iter(syntax.ancestors());
        if path.pop() != Some(self.syntax()) {
            return Err(Error::OtherTree);
        }
        path.retain(|node| language.is_production(node));
        path.windows(2).rev().try_fold(self.root(), |node, pair| {
            let (child, range) = (&pair[0], pair[0].text_range());
            let alike = language.syntax_children_at(&pair[1], range);
            let index = alike.iter().position(|it| it.as_node() == Some(child));
            // A strategy that evaluates while parsing keeps only the root.
            let found = index.and_then(|index| node.children_at(range.into()).nth(index));
            found.and_then(Child::into_node).ok_or(Error::RemovedNode)
        })
    }

    /// The token around the byte at `offset`. There is none in trivia, in text that the parser passed
    /// over, and at the end.
    pub fn token_at(self, offset: usize) -> Result<Option<Token<'a>>, Error> {
        let children = self.node_at(offset)?.children_in(offset..offset).into_iter();
        Ok(children.filter_map(Child::into_token).find(|token| token.range().contains(&offset)))
    }

    /// The [trivia](SyntaxKind::Trivia) that overlap or touch a range, in the order of the text.
    pub fn trivia_in(self, range: Range<usize>) -> Result<Vec<SyntaxToken>, Error> {
        let language = self.language();
        let leaves = language.elements_in(&self.syntax(), self.check(range)?, |_| true).into_iter();
        let trivia = leaves.filter(|it| matches!(language.classify(it), ElementClass::Trivia(_)));
        Ok(trivia.filter_map(NodeOrToken::into_token).collect())
    }
}

impl<'a> Node<'a> {
    /// Its node in the [lossless tree](Document::syntax). One that a rule built has none.
    pub fn syntax(self) -> Option<SyntaxNode> {
        let path = Vec::from_iter(self.ancestors());
        let root = path.last()?.document().syntax();
        let start = root.children().find(|node| self.tree.language.is_production(node))?;
        path.windows(2).rev().try_fold(start, |syntax, pair| {
            let is_child =
                |it: &Child<'_>| matches!(it, Child::Node(it) if it.node == pair[0].node);
            pair[1].syntax_child(&syntax, pair[0].range(), is_child)?.into_node()
        })
    }

    /// The element of one of its children, given its own.
    fn syntax_child(
        self,
        own: &SyntaxNode,
        range: Range<usize>,
        is_child: impl Fn(&Child<'_>) -> bool,
    ) -> Option<SyntaxElement> {
        let index = self.children_at(range.clone()).position(|it| is_child(&it))?;
        let range = TextRange::new(range.start.try_into().ok()?, range.end.try_into().ok()?);
        self.tree.language.syntax_children_at(own, range).into_iter().nth(index)
    }

    fn children_at(self, range: Range<usize>) -> impl Iterator<Item = Child<'a>> {
        self.children_in(range.clone()).into_iter().filter(move |child| child.range() == range)
    }
}

impl Token<'_> {
    /// Its leaf in the [lossless tree](Document::syntax). One that a rule built has none.
    pub fn syntax(&self) -> Option<SyntaxToken> {
        let is_child = |it: &Child<'_>| matches!(it, Child::Token(it) if it == self);
        self.parent().syntax_child(&self.parent().syntax()?, self.range(), is_child)?.into_token()
    }
}
