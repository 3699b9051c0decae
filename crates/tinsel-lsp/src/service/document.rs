//! A document of the language: what its tree gives, and what its editor attributes add.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use lsp_types::{Diagnostic, DocumentSymbol, Location, TextEdit};
use tinsel::ide::server::{self, Choices, Description, Mentions, Rename, Signature, Span};
use tinsel::{Child, Document, Error, Evaluation, Fix, Node, Source, Strategy, Token, View, ide};

use super::{Change, DEEPEST, Highlights, Mention, QuickFix, Reach, Service, nesting};
use crate::diagnostics::{in_document, of_member};
use crate::state::Capture;
use crate::text::Text;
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

    fn locate(&self, span: Span<'_>) -> Location {
        self.capture.locate(Text::Document(span.document, self.capture.unit), span.range)
    }

    fn change(&self, span: Span<'_>, new_text: String) -> Change {
        let range = Text::Document(span.document, self.capture.unit).range(span.range);
        Change { file: span.document.path().to_string(), edit: TextEdit { range, new_text } }
    }

    /// This document, and the members of the project if they can read each other.
    fn documents(&self, reach: Reach) -> Vec<Document<'a>> {
        let links = self.capture.project.as_ref().is_some_and(|it| it.language().links_documents());
        let mut all =
            if links && reach == Reach::Project { self.view.documents() } else { Vec::new() };
        all.retain(|it| self.capture.is_editable(&it.path()));
        if all.iter().all(|it| it.id() != self.document.id()) {
            all.push(self.document);
        }
        all
    }

    /// Attributes other texts as the project would, and leaves the editor's alone.
    fn evaluate(&self, sources: Vec<Source>) -> Result<Evaluation, Error> {
        match &self.capture.project {
            Some(project) if project.languages().len() > 1 => Ok(project.check(sources)),
            Some(project) => project.evaluate(Strategy::Once, sources),
            None => self.document.language().evaluate(Strategy::Once, sources),
        }
    }

    fn prepare_rename(&self, offset: usize) -> Result<Rename<'a>, Failure> {
        let rename = Rename::prepare(self.document, offset, self.documents(Reach::Project))
            .map_err(Failure::refusal)?;
        let foreign =
            rename.spans().map(|it| it.document.path()).find(|it| !self.capture.is_editable(it));
        match foreign {
            Some(file) => Err(Failure::refusal(format!(
                "the name is in {file}, which is not part of the project"
            ))),
            None => Ok(rename),
        }
    }
}

impl Service for DocumentService<'_> {
    fn text(&self) -> Text<'_> {
        Text::Document(self.document, self.capture.unit)
    }

    fn diagnostics(&self) -> Result<Vec<Diagnostic>, Failure> {
        let path = self.document.path();
        if self.capture.roster.id(&path).is_some() {
            return Ok(of_member(self.capture, self.view, &path)?);
        }
        let found = self.document.diagnostics().into_iter();
        Ok(found.map(|it| in_document(self.capture, self.view, self.document, it)).collect())
    }

    fn highlights(&self, range: Range<usize>) -> Highlights<'_> {
        Box::new(ide::highlights(self.document, range).take_while(|_| self.is_wanted()))
    }

    fn hover(&self, offset: usize) -> Option<(Range<usize>, Description)> {
        server::hover(self.document, offset)
    }

    fn definitions(&self, offset: usize) -> Vec<Location> {
        Vec::from_iter(server::definition(self.document, offset).map(|it| self.locate(it)))
    }

    fn mentions(&self, offset: usize, reach: Reach) -> Vec<Mention> {
        let mut documents = self.documents(reach);
        // A library is not searched, unless the name is declared there.
        let home = server::definition(self.document, offset).map(|it| it.document);
        let is_new = |home: &Document<'_>| documents.iter().all(|it| it.id() != home.id());
        documents.extend(home.filter(|it| reach == Reach::Project && is_new(it)));
        let found = Mentions::of(self.document, offset, &documents).map(|it| it.spans());
        let mention =
            |(span, is_declaration)| Mention { location: self.locate(span), is_declaration };
        found.into_iter().flatten().map(mention).collect()
    }

    fn renamable(&self, offset: usize) -> Result<Range<usize>, Failure> {
        Ok(self.prepare_rename(offset)?.range())
    }

    fn rename(&self, offset: usize, new_name: &str) -> Result<Vec<Change>, Failure> {
        let edits = self.prepare_rename(offset)?.to(new_name, |sources| self.evaluate(sources));
        let edits = edits.map_err(Failure::refusal)?.into_iter();
        Ok(edits.map(|(span, text)| self.change(span, text)).collect())
    }

    fn completions(&self, offset: usize) -> Choices {
        server::complete(self.document, offset)
    }

    fn outline(&self) -> Vec<DocumentSymbol> {
        nesting::nest(self.text(), server::outline(self.document, |_| true, || self.is_wanted()))
    }

    /// A node folds if it has a token of its own in its first line, which a bare list has not.
    fn folds(&self) -> Vec<(u32, u32)> {
        let text = self.text();
        let (mut folds, mut stack) = (Vec::new(), vec![self.document.root()]);
        while let Some(node) = stack.pop().filter(|_| self.is_wanted()) {
            let (first, last) = text.lines(node.range());
            let children = if first < last { node.children() } else { Vec::new() };
            let token = children.iter().find(|it| matches!(it, Child::Token(_)));
            if token.is_some_and(|it| text.position(it.range().start).line == first) {
                folds.push((first, last));
            }
            stack.extend(children.into_iter().rev().filter_map(Child::into_node));
        }
        folds
    }

    fn enclosing(&self, offset: usize) -> Vec<Range<usize>> {
        let token = server::token_at(self.document, offset);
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

    fn colours(&self, range: Range<usize>) -> Vec<(Range<usize>, String)> {
        server::colours(self.document, range).take_while(|_| self.is_wanted()).collect()
    }

    fn inlays(&self, range: Range<usize>) -> Vec<(usize, String)> {
        server::inlays(self.document, range, || self.is_wanted())
    }

    fn signature(&self, offset: usize) -> Option<Signature> {
        server::signature(self.document, offset)
    }

    fn quick_fixes(&self, range: Range<usize>) -> Vec<QuickFix> {
        let (document, path) = (self.document, self.document.path());
        let mut diagnostics =
            if self.capture.is_editable(&path) { document.diagnostics() } else { Vec::new() };
        diagnostics.retain(|it| {
            let at = &it.location;
            at.file == path && at.range.start <= range.end && range.start <= at.range.end
        });
        let mut quick_fixes = Vec::new();
        for mut diagnostic in diagnostics.into_iter().take_while(|_| self.is_wanted()) {
            let mut fixes = std::mem::take(&mut diagnostic.fixes);
            fixes.extend(ide::spelling_fix(document, &diagnostic));
            let diagnostic = in_document(self.capture, self.view, document, diagnostic);
            quick_fixes.extend(fixes.into_iter().map(|fix| {
                let change = |it: tinsel::Edit| {
                    self.change(Span { document, range: it.location.range }, it.text)
                };
                let changes = fix.edits.into_iter().map(change).collect();
                QuickFix {
                    title: fix.message,
                    is_safe: fix.is_safe,
                    diagnostic: diagnostic.clone(),
                    changes,
                }
            }));
        }
        quick_fixes
    }

    fn fix_all(&self) -> Result<Option<Change>, Failure> {
        let (path, old) = (self.document.path(), self.document.text());
        // Checking a large project anew in each round is only worth it if there is a first one.
        let has_safe = |it: &tinsel::Diagnostic| it.fixes.iter().any(|fix| fix.is_safe);
        if !self.capture.is_editable(&path) || !self.document.diagnostics().iter().any(has_safe) {
            return Ok(None);
        }
        let others = self.documents(Reach::Project).into_iter().filter(|it| it.path() != path);
        let others: Vec<_> = others.map(|it| Source::new(&it.path(), it.text())).collect();
        let check = |source: &Source| {
            Ok::<_, Error>(
                self.evaluate([std::slice::from_ref(source), &others].concat())?.diagnostics(),
            )
        };
        let new = Fix::apply_safe(&Source::new(&path, &*old), check)?.text;
        let (range, text) = differing_lines(&old, &new);
        Ok((old != new)
            .then(|| self.change(Span { document: self.document, range }, text.to_owned())))
    }
}

/// The lines of the old text from the first that differs to the last, and what stands for them.
fn differing_lines<'a>(old: &str, new: &'a str) -> (Range<usize>, &'a str) {
    let same_length = |pairs: &mut dyn Iterator<Item = (&str, &str)>| -> usize {
        pairs.take_while(|(a, b)| a == b).map(|(line, _)| line.len()).sum()
    };
    let start = same_length(&mut old.split_inclusive('\n').zip(new.split_inclusive('\n')));
    let [old_rest, new_rest] = [old, new].map(|it| it[start..].split_inclusive('\n').rev());
    let tail = same_length(&mut old_rest.zip(new_rest));
    (start..old.len() - tail, &new[start..new.len() - tail])
}
