//! One attributed text.

use std::ops::Range;
use std::sync::Arc;

use tinsel_rules::NodeRef;
use tinsel_syntax::{Parse, TextRange, Unit};

use crate::backend::{Backend, Tree};
use crate::diagnostic::{normalize, text_size};
use crate::{
    Child, Diagnostic, DocumentId, Error, Language, Location, Node, Position, Source, View,
    problems,
};

/// A text with its attributed tree, from a [`View`] or an [`Evaluation`](crate::Evaluation).
#[derive(Clone, Copy)]
pub struct Document<'a> {
    pub(crate) tree: Tree<'a>,
    pub(crate) id: DocumentId,
    pub(crate) root: NodeRef,
}

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnUnit {
    /// Unicode scalar values, as diagnostics do.
    Scalar,
    /// Bytes.
    Utf8,
    /// 16-bit units, as most language clients do.
    Utf16,
}

impl ColumnUnit {
    pub(crate) fn position(self, found: tinsel_syntax::Position) -> Position {
        let column = match self {
            ColumnUnit::Scalar => found.column,
            ColumnUnit::Utf8 => found.utf8,
            ColumnUnit::Utf16 => found.utf16,
        };
        Position { line: found.line as usize + 1, column: column as usize + 1 }
    }

    /// The line and the column from zero.
    pub(crate) fn coordinates(self, position: Position) -> Option<(u32, u32, Unit)> {
        let line = u32::try_from(position.line.checked_sub(1)?).ok()?;
        let unit = match self {
            ColumnUnit::Scalar => Unit::Scalar,
            ColumnUnit::Utf8 => Unit::Utf8,
            ColumnUnit::Utf16 => Unit::Utf16,
        };
        Some((line, text_size(position.column.saturating_sub(1)).into(), unit))
    }
}

impl<'a> Document<'a> {
    pub(crate) fn live(view: View<'a>, id: DocumentId) -> Result<Document<'a>, Error> {
        let record = view.record(id)?;
        let root = view.inner().root(record.node).ok_or(Error::ClosedDocument)?;
        let tree = Tree { backend: Backend::Live(view), language: view.language(&record) };
        Ok(Document { tree, id, root })
    }

    /// Reads the text from wherever it is kept.
    pub(crate) fn with_text<T>(
        self,
        live: impl FnOnce(&Parse) -> T,
        fixed: impl FnOnce(&Source) -> T,
    ) -> T {
        match self.tree.backend {
            Backend::Live(view) => {
                let node = view.inner().document_node(self.root);
                view.inner().depend_on_text(node);
                view.documents.inner.with_parse(node, live).expect("a view's documents stay open")
            }
            Backend::Batch(batch) => fixed(&batch.input(self.root).source),
        }
    }

    /// The name by which a workspace knows it.
    pub fn id(self) -> DocumentId {
        self.id
    }

    /// The language that it was opened in.
    pub fn language(self) -> &'a Language {
        self.tree.language
    }

    /// As it was given.
    pub fn path(self) -> Arc<str> {
        match self.tree.backend {
            Backend::Live(view) => {
                view.documents.record(self.id).expect("a view's documents stay open").path
            }
            Backend::Batch(batch) => batch.input(self.root).source.path().into(),
        }
    }

    /// The length of the text in bytes.
    pub fn len(self) -> usize {
        self.with_text(|parse| parse.len().into(), |source| source.text().len())
    }

    /// Whether there is no text at all.
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The whole text, every byte of which the tree keeps.
    pub fn text(self) -> String {
        self.slice(0..self.len()).unwrap_or_default()
    }

    /// A part of the text.
    pub fn slice(self, range: Range<usize>) -> Result<String, Error> {
        let checked = self.check(range.clone())?;
        self.note_text(Some(range.clone()));
        Ok(self.with_text(|parse| parse.text(checked), |source| source.text()[range].to_owned()))
    }

    pub(crate) fn check(self, range: Range<usize>) -> Result<TextRange, Error> {
        let len = self.len();
        let is_boundary = |offset: usize| {
            self.with_text(
                |parse| parse.is_char_boundary(text_size(offset)),
                |source| source.text().is_char_boundary(offset),
            )
        };
        if range.start <= range.end
            && range.end <= len
            && is_boundary(range.start)
            && is_boundary(range.end)
        {
            Ok(TextRange::new(text_size(range.start), text_size(range.end)))
        } else {
            Err(Error::Range { range, len })
        }
    }

    /// The line and column of an offset.
    pub fn position(self, offset: usize, unit: ColumnUnit) -> Result<Position, Error> {
        let offset = self.check(offset..offset)?.start();
        let found = self
            .with_text(|parse| parse.position(offset), |source| source.lines().position(offset));
        Ok(unit.position(found))
    }

    /// The offset of a position, or `None` if there is no such line. A column past the end of its
    /// line means that end.
    pub fn offset(self, position: Position, unit: ColumnUnit) -> Option<usize> {
        let (line, column, unit) = unit.coordinates(position)?;
        self.with_text(
            |parse| parse.offset(line, column, unit),
            |source| source.lines().offset(line, column, unit),
        )
        .map(usize::from)
    }

    /// A range with its file, line and column, as a [`Diagnostic`] takes it.
    pub fn location(self, range: Range<usize>) -> Result<Location, Error> {
        Ok(self.locate(self.check(range)?))
    }

    pub(crate) fn locate(self, range: TextRange) -> Location {
        self.with_text(
            |parse| Location::new(self.path(), range, parse.position(range.start())),
            |source| source.locate(range),
        )
    }

    /// The node of the start symbol. There always is one, however broken the text.
    pub fn root(self) -> Node<'a> {
        self.tree.node(self.root)
    }

    /// The innermost node around the byte at `offset`, or the root if there is none.
    pub fn node_at(self, offset: usize) -> Result<Node<'a>, Error> {
        self.check(offset..offset)?;
        let inner = |node: &Node<'a>| {
            let mut children =
                node.children_in(offset..offset).into_iter().filter_map(Child::into_node);
            children.find(|child| child.range().contains(&offset))
        };
        Ok(std::iter::successors(Some(self.root()), inner).last().unwrap_or(self.root()))
    }

    /// The syntax errors, and all that evaluating every attribute and condition finds, sorted by
    /// file and position.
    pub fn diagnostics(self) -> Vec<Diagnostic> {
        match self.tree.backend {
            Backend::Live(view) if !view.inner().is_observed() => {
                view.kept_diagnostics(self).to_vec()
            }
            _ => self.find_diagnostics(),
        }
    }

    pub(crate) fn find_diagnostics(self) -> Vec<Diagnostic> {
        if matches!(self.tree.backend, Backend::Live(view) if view.documents.inner.is_library(&self.path()))
        {
            return Vec::new();
        }
        let mut diagnostics = match self.tree.backend {
            Backend::Live(view) if !view.inner().is_observed() => view.worded(self),
            _ => self.word(self.tree.read(|tree| tree.problems(self.root))),
        };
        let errors = match self.tree.backend {
            Backend::Live(_) => self.with_text(|parse| parse.errors().to_vec(), |_| Vec::new()),
            Backend::Batch(batch) => batch.input(self.root).errors.clone(),
        };
        crate::skipped::drop_doubtful(self, &errors, &mut diagnostics);
        let mut errors =
            Vec::from_iter(errors.into_iter().map(|error| problems::syntax(self, error)));
        self.apply_levels_and_silences(&mut errors);
        diagnostics.extend(errors);
        normalize(&mut diagnostics);
        diagnostics
    }

    /// The diagnostics that are shown for some problems.
    pub(crate) fn word(self, problems: Vec<tinsel_rules::Problem>) -> Vec<Diagnostic> {
        let mut diagnostics = problems::diagnostics(self.tree, problems);
        self.apply_levels_and_silences(&mut diagnostics);
        diagnostics
    }
}

impl std::fmt::Debug for Document<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Document").field(&self.path()).finish()
    }
}
