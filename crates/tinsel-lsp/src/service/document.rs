//! A document of the language: what its tree gives, and what its editor attributes add.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use lsp_types::{DocumentSymbol, Location};
use tinsel::ide::{self, Category};
use tinsel::{Child, Document, Node, Token, Value, View};

use super::names::{self, Mention};
use super::{DEEPEST, Highlights, Hover, Service, completion};
use crate::state::Capture;
use crate::text::{Text, is_word_part};
use crate::transport::Failure;

pub(crate) struct DocumentService<'a> {
    pub(crate) capture: &'a Capture,
    pub(crate) view: View<'a>,
    pub(crate) document: Document<'a>,
    /// Once this is raised nobody wants the answer, and a walk just stops.
    pub(crate) is_cancelled: &'a AtomicBool,
}

impl<'a> DocumentService<'a> {
    fn is_wanted(&self) -> bool {
        !self.is_cancelled.load(Relaxed)
    }

    fn locate(&self, mention: &Mention<'_>) -> Location {
        self.capture
            .locate(Text::Document(mention.document, self.capture.unit), mention.range.clone())
    }

    /// Visits nodes from the root, each before those that `visit` gives as its children.
    fn walk(&self, mut visit: impl FnMut(Node<'a>) -> Vec<Child<'a>>) {
        let mut stack = vec![self.document.root()];
        while let Some(node) = stack.pop().filter(|_| self.is_wanted()) {
            stack.extend(visit(node).into_iter().rev().filter_map(Child::into_node));
        }
    }

    fn symbol(&self, node: Node<'_>, name: String) -> DocumentSymbol {
        let (text, range) = (self.text(), node.range());
        // The name may be qualified, as in `a.b:c`.
        let last_word = name.rsplit(|it| !is_word_part(it)).next().unwrap_or_default();
        let mut own = node.children().into_iter().filter_map(Child::into_token);
        let named = own.find(|it| it.text() == last_word).map(|it| it.range()).or_else(|| {
            let head = ide::highlights(self.document, range.clone()).take(32);
            head.map(|(range, _)| range).find(|it| text.slice(it.clone()) == last_word)
        });
        let kind = string(node, "outline_kind").unwrap_or_default();
        super::symbol(text, name, &kind, [range.clone(), named.unwrap_or(range.start..range.start)])
    }
}

impl Service for DocumentService<'_> {
    fn text(&self) -> Text<'_> {
        Text::Document(self.document, self.capture.unit)
    }

    fn highlights(&self, range: Range<usize>) -> Highlights<'_> {
        Box::new(ide::highlights(self.document, range).take_while(|_| self.is_wanted()))
    }

    /// A function's hover is not that of everything in its body, so the search stays in the line.
    fn hover(&self, offset: usize) -> Option<Hover> {
        let token = token_at(self.document, offset)?;
        let line = self.text().position(token.range().start).line;
        let is_near = |node: &Node<'_>| {
            *node == token.parent() || self.text().position(node.range().start).line == line
        };
        let node = token.parent().ancestors().take_while(is_near).find(|it| has(*it, "hover"))?;
        Some(Hover { range: token.range(), code: string(node, "hover")?, doc: String::new() })
    }

    fn definitions(&self, offset: usize) -> Vec<Location> {
        let found = names::resolve(self.document, offset);
        found.map(|it| self.locate(&Mention::of(&it.definition))).into_iter().collect()
    }

    fn references(&self, offset: usize) -> Vec<Location> {
        let Some(found) = names::resolve(self.document, offset) else { return Vec::new() };
        let documents = match self.document.language().links_documents() {
            true => self.view.documents(),
            false => vec![self.document],
        };
        let mentions = documents
            .into_iter()
            .flat_map(|document| names::mentions(document, &found.definition, || self.is_wanted()));
        mentions.map(|mention| self.locate(&mention)).collect()
    }

    fn renamable(&self, offset: usize, new_name: Option<&str>) -> Result<Range<usize>, Failure> {
        let found = names::resolve(self.document, offset)
            .ok_or_else(|| Failure::refusal("there is no name with a definition here"))?;
        let (language, kind) = (self.document.language(), found.definition.kind());
        if ide::literal(language, kind).is_some() {
            return Err(Failure::refusal(format!("{kind} is part of the language")));
        }
        match new_name.map(|name| (name, ide::token_kind(language, name))) {
            Some((name, new)) if new != Some(kind) => {
                Err(Failure::refusal(format!("`{name}` is not a valid {kind}")))
            }
            _ => Ok(found.range),
        }
    }

    fn completions(&self, word: Range<usize>) -> Vec<(String, Category)> {
        completion::complete(self.document, word)
    }

    fn outline(&self) -> Vec<DocumentSymbol> {
        let mut outline = Outline::default();
        self.walk(|node| {
            if let Some(name) = string(node, "outline") {
                outline.add(node.range(), self.symbol(node, name));
            }
            node.children()
        });
        outline.finish()
    }

    /// A node folds if it has a token of its own in its first line, which a bare list has not.
    fn folds(&self) -> Vec<(u32, u32)> {
        let text = self.text();
        let mut folds = Vec::new();
        self.walk(|node| {
            let (first, last) = text.lines(node.range());
            let children = if first < last { node.children() } else { Vec::new() };
            let token = children.iter().find(|it| matches!(it, Child::Token(_)));
            if token.is_some_and(|it| text.position(it.range().start).line == first) {
                folds.push((first, last));
            }
            children
        });
        folds
    }

    fn enclosing(&self, offset: usize) -> Vec<Range<usize>> {
        let token = token_at(self.document, offset);
        let node = token.as_ref().map(Token::parent).or_else(|| self.document.node_at(offset).ok());
        let nodes = node.into_iter().flat_map(Node::ancestors).map(Node::range);
        let mut ranges: Vec<_> = token.map(|it| it.range()).into_iter().collect();
        for range in nodes {
            ranges.extend((ranges.last() != Some(&range)).then_some(range));
            if ranges.len() == DEEPEST {
                break;
            }
        }
        ranges.reverse();
        ranges
    }

    fn inlays(&self, range: Range<usize>) -> Vec<(usize, String)> {
        let mut inlays = Vec::new();
        self.walk(|node| {
            if has(node, "inlay") && (range.start..=range.end).contains(&node.range().end) {
                inlays.extend(string(node, "inlay").map(|label| (node.range().end, label)));
            }
            node.children_in(range.clone())
        });
        // Where two nodes end together, the inner one's label comes first.
        inlays.reverse();
        inlays.sort_by_key(|(offset, _)| *offset);
        inlays
    }
}

/// Nests symbols that come in the order of their starts.
#[derive(Default)]
struct Outline {
    top: Vec<DocumentSymbol>,
    /// The symbols around the current place, with their ends.
    open: Vec<(usize, DocumentSymbol)>,
}

impl Outline {
    fn add(&mut self, range: Range<usize>, symbol: DocumentSymbol) {
        while self.open.last().is_some_and(|it| it.0 <= range.start) || self.open.len() == DEEPEST {
            self.close();
        }
        self.open.push((range.end, symbol));
    }

    fn close(&mut self) {
        let closed = self.open.pop().map(|(_, symbol)| symbol);
        self.open
            .last_mut()
            .map_or(&mut self.top, |(_, parent)| parent.children.get_or_insert_default())
            .extend(closed);
    }

    fn finish(mut self) -> Vec<DocumentSymbol> {
        while !self.open.is_empty() {
            self.close();
        }
        self.top
    }
}

/// The token under the cursor. Right after a word, that is the word.
pub(super) fn token_at(document: Document<'_>, offset: usize) -> Option<Token<'_>> {
    let mut touching = Vec::new();
    let mut nodes = vec![document.root()];
    while let Some(node) = nodes.pop() {
        for child in node.children_in(offset..offset) {
            match child {
                Child::Node(node) => nodes.push(node),
                other => touching.extend(other.into_token().filter(|it| !it.text().is_empty())),
            }
        }
    }
    touching.into_iter().max_by_key(|it| (it.text().contains(is_word_part), it.range().start))
}

pub(super) fn has(node: Node<'_>, attribute: &str) -> bool {
    node.attributes().any(|it| it.name == attribute)
}

pub(super) fn value<'a>(node: Node<'a>, attribute: &str) -> Option<Value<'a>> {
    has(node, attribute).then(|| node.value(attribute).ok()).flatten()
}

/// A `String` or an `Option<String>`, unless it is blank or unknown.
fn string(node: Node<'_>, attribute: &str) -> Option<String> {
    value(node, attribute)?.to::<Option<String>>().ok()?.filter(|it| !it.trim().is_empty())
}
