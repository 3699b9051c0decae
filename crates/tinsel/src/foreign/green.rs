//! A host's green tree, in either version of rowan.

use rowan::{NodeOrToken, SyntaxKind, TextRange, TextSize};

/// A node, or a token's kind and text.
pub(super) type Element<'a, G> = NodeOrToken<&'a G, (SyntaxKind, &'a str)>;

/// One step down from a node.
pub(super) enum Descent {
    /// To the child with this range, which is not empty.
    Range(TextRange),
    /// To the child with this index among those that are nodes.
    Index(usize),
}

/// What is needed of a `GreenNodeData`.
pub(super) trait Green: ToOwned + Sized {
    fn raw_kind(&self) -> SyntaxKind;
    fn len(&self) -> TextSize;
    fn count(&self) -> usize;
    /// `index` is less than [`Green::count`].
    fn element(&self, index: usize) -> Element<'_, Self>;
    fn descend(&self, path: &[Descent]) -> Option<Self::Owned>;

    fn elements(&self) -> impl ExactSizeIterator<Item = Element<'_, Self>> {
        (0..self.count()).map(|index| self.element(index))
    }

    fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }
}

macro_rules! green {
    ($rowan:ident) => {
        const _: () = {
            #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
            enum Raw {}

            impl $rowan::Language for Raw {
                type Kind = $rowan::SyntaxKind;

                fn kind_from_raw(raw: Self::Kind) -> Self::Kind {
                    raw
                }

                fn kind_to_raw(kind: Self::Kind) -> Self::Kind {
                    kind
                }
            }

            impl Green for $rowan::GreenNodeData {
                #[inline]
                fn raw_kind(&self) -> SyntaxKind {
                    SyntaxKind(self.kind().0)
                }

                #[inline]
                fn len(&self) -> TextSize {
                    self.text_len()
                }

                #[inline]
                fn count(&self) -> usize {
                    self.children().len()
                }

                #[inline]
                fn element(&self, index: usize) -> Element<'_, Self> {
                    match self.children().nth(index).expect("the node has that many children") {
                        $rowan::NodeOrToken::Node(node) => NodeOrToken::Node(node),
                        $rowan::NodeOrToken::Token(token) => {
                            NodeOrToken::Token((SyntaxKind(token.kind().0), token.text()))
                        }
                    }
                }

                fn descend(&self, path: &[Descent]) -> Option<$rowan::GreenNode> {
                    let root = $rowan::SyntaxNode::<Raw>::new_root(self.to_owned());
                    let found = path.iter().try_fold(root, |node, step| match *step {
                        Descent::Range(range) => node.child_or_token_at_range(range)?.into_node(),
                        Descent::Index(index) => node.children().nth(index),
                    })?;
                    Some(<Self as ToOwned>::to_owned(&found.green()))
                }
            }
        };
    };
}

green!(rowan);
green!(rowan_0_17);

/// The text of some children of a node.
pub(super) fn text<G: Green>(node: &G, children: std::ops::Range<usize>) -> String {
    let (mut text, mut open) = (String::new(), vec![(node, children)]);
    while let Some((node, rest)) = open.last_mut() {
        match rest.next().map(|index| node.element(index)) {
            None => _ = open.pop(),
            Some(NodeOrToken::Node(child)) => open.push((child, 0..child.count())),
            Some(NodeOrToken::Token((_, token))) => text += token,
        }
    }
    text
}

/// The tree that a host handed in last. The next one is compared with it, since it may share green
/// nodes with this one, but never with the [mirror](super::mirror).
pub(super) struct Original {
    /// `None` only while it is dropped.
    root: Option<Root>,
    /// At least that of the tree.
    pub(super) height: usize,
}

pub(super) enum Root {
    Rowan016(rowan::GreenNode),
    Rowan017(rowan_0_17::GreenNode),
}

impl Original {
    pub(super) fn new(root: Root, height: usize) -> Original {
        Original { root: Some(root), height }
    }

    pub(super) fn root(&self) -> &Root {
        self.root.as_ref().expect("it has not been dropped")
    }
}

/// rowan drops a tree by recursion, for which any stack has room up to this height.
const SHALLOW: usize = 256;

impl Drop for Original {
    fn drop(&mut self) {
        match self.root.take().filter(|_| self.height > SHALLOW) {
            Some(Root::Rowan016(root)) => release::<rowan::GreenNodeData>(root),
            Some(Root::Rowan017(root)) => release::<rowan_0_17::GreenNodeData>(root),
            None => {}
        }
    }
}

/// Drops each node while its children are still held, so that none takes another with it.
fn release<G: Green>(root: G::Owned) {
    let mut held = vec![root];
    while let Some(node) = held.pop() {
        let children = std::borrow::Borrow::<G>::borrow(&node).elements();
        held.extend(children.filter_map(NodeOrToken::into_node).map(G::to_owned));
    }
}
