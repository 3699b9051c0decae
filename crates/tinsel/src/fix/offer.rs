//! From a fix in terms of the tree to edits of the text.

use std::ops::Range;

use tinsel_grammar::Action;
use tinsel_rules::{Change, Offer, Place};
use tinsel_syntax::TextRange;

use super::lines::{self, Line, would_join, written_range};
use super::parentheses::Operand;
use super::printer::Printer;
use super::{Edit, Fix, deletion, productions};
use crate::backend::Tree;
use crate::diagnostic::text_size;
use crate::{Child, Document};

/// `None` if the edits overlap, change nothing, or lie outside the text of the document.
pub(crate) fn resolve(document: Document<'_>, offer: Offer) -> Option<Fix> {
    let writer = Writer { document, line_break: lines::line_break(document) };
    let (mut edits, mut deleted, mut comments) = (Vec::new(), Vec::new(), Vec::new());
    for change in &offer.changes {
        let place = productions::parsed(child(document.tree, change.place)?)?;
        let owner = place.clone().into_node().or_else(|| lines::parent(&place))?;
        (owner.document().id() == document.id()).then_some(())?;
        // The strategies that evaluate while parsing keep no tree to make edits from.
        (place.range().is_empty() || lines::tokens(place.clone()).next().is_some()).then_some(())?;
        if matches!(change.action, Action::Delete | Action::Replace) {
            comments
                .extend(lines::gaps(&place).into_iter().filter_map(|it| document.slice(it).ok()));
        }
        match change.action {
            Action::Delete => deleted.push(place),
            Action::Replace => edits.push(writer.replace(&place, change)?),
            Action::InsertBefore | Action::InsertAfter => {
                edits.push(writer.insert(&place, change)?)
            }
        }
    }
    edits.extend(deletion::delete(document, &deleted));
    let edits = in_order(edits)?;

    let is_kept = |comment: &str| edits.iter().any(|(_, text)| text.contains(comment));
    let mut comments = comments.iter().flat_map(|it| it.lines()).map(str::trim);
    let is_safe = offer.is_safe && comments.all(|it| matches!(it, "" | "\\") || is_kept(it));

    let changing =
        edits.iter().filter(|(range, text)| document.slice(range.clone()).as_ref() != Ok(text));
    let edits: Vec<_> =
        changing.map(|(range, text)| Edit::at(document, range.clone(), text)).collect();
    (!edits.is_empty()).then(|| Fix::new(offer.message, is_safe, edits))
}

impl Edit {
    pub(crate) fn at(document: Document<'_>, range: Range<usize>, text: &str) -> Edit {
        let range = TextRange::new(text_size(range.start), text_size(range.end));
        Edit::new(document.locate(range), text.to_owned())
    }
}

fn child(tree: Tree<'_>, place: Place) -> Option<Child<'_>> {
    match place {
        Place::Node(node) => Some(Child::Node(tree.node(node))),
        Place::Token { node, child, index } => {
            let parts = tree.read(|tree| tree.parts(node)).into_iter();
            tree.node(node).child(child, parts.filter(|part| part.0 == child).nth(index)?.1)
        }
    }
}

/// Sorts edits, and joins those that touch. Insertions at one place stay in the order of their rules.
fn in_order(mut edits: Vec<(Range<usize>, String)>) -> Option<Vec<(Range<usize>, String)>> {
    edits.sort_by_key(|(range, _)| (range.start, range.end));
    let mut joined: Vec<(Range<usize>, String)> = Vec::new();
    for (range, text) in edits {
        match joined.last_mut() {
            Some(last) if range.start < last.0.end => return None,
            Some(last) if range.start == last.0.end => {
                last.0.end = range.end;
                last.1 += &text;
            }
            _ => joined.push((range, text)),
        }
    }
    Some(joined)
}

struct Writer<'a> {
    document: Document<'a>,
    line_break: String,
}

impl Writer<'_> {
    fn printer(&self, line: &Line) -> Printer<'_> {
        Printer::new(self.document.tree, &self.line_break, line.indentation())
    }

    fn replace(&self, place: &Child<'_>, change: &Change) -> Option<(Range<usize>, String)> {
        let range = written_range(place);
        let [first, last] = [range.start, range.end].map(|it| Line::at(self.document, it));
        let mut text = self.printer(&first).print(&change.content, Operand::of_place(place))?;
        if would_join(first.before(range.start), &text) {
            text.insert(0, ' ');
        }
        if would_join(&text, last.after(range.end)) {
            text.push(' ');
        }
        Some((range, text))
    }

    /// A string goes in as it is. Syntax becomes a neighbour of the place: with the list's
    /// separator, and on a line of its own if the place has one.
    fn insert(&self, place: &Child<'_>, change: &Change) -> Option<(Range<usize>, String)> {
        let range = written_range(place);
        let line = Line::at(self.document, range.start);
        let text = self.printer(&line).print(&change.content, None)?;
        let new_line = format!("{}{}", self.line_break, line.indentation());
        let mut end = range.end;
        let between = match self.separator(place) {
            _ if change.content.is_string() => String::new(),
            None if lines::has_own_lines(self.document, place) => {
                end = Line::at(self.document, range.end).end();
                new_line
            }
            Some(separator) if line.before(range.start) == line.indentation() => {
                format!("{separator}{new_line}")
            }
            separator => format!("{} ", separator.unwrap_or_default()),
        };
        Some(match change.action {
            Action::InsertBefore => (range.start..range.start, text + &between),
            _ => (end..end, between + &text),
        })
    }

    fn separator(&self, place: &Child<'_>) -> Option<&str> {
        let place = deletion::outermost(place);
        let (siblings, index) = productions::among_siblings(&place)?;
        let items = productions::items(lines::parent(&place)?);
        let (list, _) = deletion::separated_list(items, siblings[index].0)?;
        productions::fixed_text(self.document.language(), list.separator.as_ref()?)
    }
}
