//! `.ag` text to a lossless tree, whatever mistakes it holds.

pub(crate) mod ast;
mod declarations;
mod expressions;
mod lexer;
pub(crate) mod literal;
mod parser;
mod statements;

use rowan::NodeOrToken;

pub(crate) use declarations::{DECLARATION_KEYWORDS, LATER_KEYWORDS};
pub(crate) use lexer::{Kind, is_name_part};
pub(crate) use parser::{Parse, parse};
pub(crate) use statements::STATEMENT_KEYWORDS;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Notation {}

impl rowan::Language for Notation {
    type Kind = Kind;

    #[inline]
    fn kind_from_raw(raw: rowan::SyntaxKind) -> Kind {
        Kind::ALL[usize::from(raw.0)]
    }

    fn kind_to_raw(kind: Kind) -> rowan::SyntaxKind {
        kind.into()
    }
}

impl From<Kind> for rowan::SyntaxKind {
    fn from(kind: Kind) -> Self {
        Self(kind as u16)
    }
}

pub(crate) type SyntaxNode = rowan::SyntaxNode<Notation>;
pub(crate) type SyntaxToken = rowan::SyntaxToken<Notation>;

/// One tree for all files, in the order of their ids, so that any node can tell its
/// [`crate::Span`].
pub(crate) fn join(files: Vec<rowan::GreenNode>) -> SyntaxNode {
    let files = files.into_iter().map(NodeOrToken::Node);
    SyntaxNode::new_root(rowan::GreenNode::new(Kind::Files.into(), files))
}

/// The text of these elements without blocks of rules, and with one space for each stretch of
/// trivia.
pub(crate) fn compact(elements: impl Iterator<Item = rowan::SyntaxElement<Notation>>) -> String {
    let mut text = String::new();
    let mut pending: Vec<_> = elements.collect();
    pending.reverse();
    while let Some(element) = pending.pop() {
        match element {
            NodeOrToken::Node(node) if node.kind() == Kind::Block => {}
            NodeOrToken::Node(node) => {
                pending.extend(std::iter::successors(node.last_child_or_token(), |it| {
                    it.prev_sibling_or_token()
                }));
            }
            NodeOrToken::Token(token) if !token.kind().is_trivia() => text.push_str(token.text()),
            NodeOrToken::Token(_) if !text.ends_with(' ') => text.push(' '),
            NodeOrToken::Token(_) => {}
        }
    }
    text.trim().to_owned()
}
