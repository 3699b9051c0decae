//! The places that must change together when a name of a grammar does.

use rowan::TextSize;
use rustc_hash::FxHashSet;

use super::{Analysis, Category};
use crate::findings::Mention;
use crate::{FileId, Span};

impl Analysis {
    /// In order. There are none for a name that the grammar does not declare.
    ///
    /// These are more than the references. One word may mean two things: `Expr` in a production is
    /// a nonterminal and a child, and `name` in `Symbol { name }` a field and a variable. Both then
    /// get the new name. So do all attributes of one name, since implicit copies go by it.
    pub fn rename_sites(&self, file: FileId, offset: TextSize) -> Vec<Span> {
        let asked = self.mentions_at(file, offset);
        let Some(first) = asked.iter().find(|it| it.meaning.definition().is_some()) else {
            return Vec::new();
        };
        let text = |span: Span| &self.sources.files[span.file].text[span.range];
        let alike = self.mentions.iter().filter(|it| text(it.span) == text(first.span));
        let mut others: Vec<&Mention> = alike.collect();
        let (mut spans, mut has_attribute) = (FxHashSet::from_iter([first.span]), false);
        let mut sites = Vec::new();
        loop {
            let known = sites.len();
            others.retain(|mention| {
                let ends =
                    || [Some(mention.span), mention.meaning.definition()].into_iter().flatten();
                let is_attribute = mention.category == Category::Attribute;
                let is_tied = ends().any(|it| spans.contains(&it)) || is_attribute && has_attribute;
                if is_tied {
                    spans.extend(ends());
                    has_attribute |= is_attribute;
                    sites.push(mention.span);
                }
                !is_tied
            });
            if sites.len() == known {
                break;
            }
        }
        sites.sort_by_key(|span| (span.file, span.range.start()));
        sites.dedup();
        sites
    }
}
