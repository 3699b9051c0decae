//! What an editor shows for a grammar, as plain data. All of it works on broken text.

mod completion;
mod hover;
mod outline;
mod rename;

use rowan::{TextRange, TextSize};
use typed_index_collections::TiSlice;

pub use self::completion::Completion;
pub use self::hover::Hover;
pub use self::outline::Entry;
pub use crate::findings::Category;
use crate::findings::{Findings, Mention};
use crate::sources::{Imports, Sources};
use crate::syntax::{Kind, SyntaxNode, SyntaxToken};
use crate::{File, FileId, Grammar, Span, load};

/// A grammar with its names resolved. It holds a syntax tree, so it stays on one thread.
pub struct Analysis {
    sources: Sources,
    grammar: Grammar,
    /// Sorted by place.
    mentions: Vec<Mention>,
}

impl Analysis {
    /// The arguments are those of [`crate::load`], which gives the diagnostics.
    pub fn new(path: &str, text: &str, imports: &mut Imports) -> Analysis {
        let sources = Sources::read(path, text, imports);
        let mut findings = Findings::with_mentions();
        let grammar = load::check(&sources, &mut findings).grammar;
        let mut mentions = findings.mentions.unwrap_or_default();
        mentions.sort_by_key(|it| (it.span.file, it.span.range.start()));
        Analysis { sources, grammar, mentions }
    }

    pub fn files(&self) -> &TiSlice<FileId, File> {
        &self.sources.files
    }

    /// The categories of a file's tokens, in order. A comment or a string may span lines.
    pub fn highlights(&self, file: FileId) -> Vec<(TextRange, Category)> {
        let Some(tree) = self.tree(file) else { return Vec::new() };
        let tokens = tree.descendants_with_tokens().filter_map(|it| it.into_token());
        let classified = tokens.filter_map(|token| {
            let range = token.text_range();
            let mention = self.mentions_of(Span { file, range }).first();
            Some((range, mention.map(|it| it.category).or_else(|| lexical_class(&token))?))
        });
        classified.collect()
    }

    /// Where the name at this offset is declared, or the start of the file that an import names.
    /// In a block that extends several productions, a child has a definition in each.
    pub fn definitions(&self, file: FileId, offset: TextSize) -> Vec<Span> {
        let cursor = Span { file, range: TextRange::empty(offset) };
        let imported = self.sources.imports.iter().filter(|(path, _)| path.contains(cursor));
        let mut definitions: Vec<_> =
            imported.map(|&(_, file)| Span { file, range: TextRange::default() }).collect();
        for definition in
            self.mentions_at(file, offset).iter().filter_map(|it| it.meaning.definition())
        {
            if !definitions.contains(&definition) {
                definitions.push(definition);
            }
        }
        definitions
    }

    /// Every mention, in all files, of what the name at this offset means, its declaration
    /// included.
    pub fn references(&self, file: FileId, offset: TextSize) -> Vec<Span> {
        let definitions = self.definitions(file, offset);
        let is_reference =
            |it: &&Mention| it.meaning.definition().is_some_and(|it| definitions.contains(&it));
        let mut references: Vec<_> =
            self.mentions.iter().filter(is_reference).map(|it| it.span).collect();
        references.dedup();
        references
    }

    /// A file's tree on its own, so that its ranges are offsets in that file.
    fn tree(&self, file: FileId) -> Option<SyntaxNode> {
        Some(self.sources.root.children().nth(usize::from(file))?.clone_subtree())
    }

    /// The name that the offset is in or next to.
    fn name_at(&self, file: FileId, offset: TextSize) -> Option<SyntaxToken> {
        let tree = self.tree(file).filter(|tree| offset <= tree.text_range().end())?;
        tree.token_at_offset(offset).find(|token| token.kind() == Kind::Name)
    }

    fn mentions_at(&self, file: FileId, offset: TextSize) -> &[Mention] {
        self.name_at(file, offset)
            .map_or(&[], |name| self.mentions_of(Span { file, range: name.text_range() }))
    }

    fn mentions_of(&self, span: Span) -> &[Mention] {
        let first = self.mentions.partition_point(|it| {
            (it.span.file, it.span.range.start()) < (span.file, span.range.start())
        });
        let rest = &self.mentions[first..];
        &rest[..rest.partition_point(|it| it.span == span)]
    }
}

fn lexical_class(token: &SyntaxToken) -> Option<Category> {
    use Kind::*;
    Some(match token.kind() {
        Comment => Category::Comment,
        Keyword => Category::Keyword,
        String | Quote | Text => Category::String,
        Regex => Category::Regex,
        Int | Decimal => Category::Number,
        Equals | FatArrow | Bar | Question | DotDot | EqualEqual | NotEqual | Plus | Minus
        | Star | Slash | Percent | LessEqual | GreaterEqual => Category::Operator,
        Less | Greater if token.parent()?.kind() == BinaryExpr => Category::Operator,
        Name => match token.parent()?.kind() {
            GrammarDecl => Category::Type,
            CheckStmt => Category::Constant,
            _ if token.text() == "self" => Category::Keyword,
            _ => return None,
        },
        _ => return None,
    })
}
