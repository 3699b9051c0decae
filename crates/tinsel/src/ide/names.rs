//! What a name refers to, by the attribute `definition`.
//!
//! The attribute is a node's, and a node may have several names, as `field zone : zone` has. Unless
//! a map says which has which definition, it is that of the token that spells the declared name. If
//! several do, it is that of the one which the rule reads.

use std::ops::Range;

use unicode_normalization::UnicodeNormalization;

use super::attributes::{self, children_read, has};
use super::cursor::{is_word_part, token_at};
use super::soft_keywords::is_name;
use crate::fix::{among_siblings, tokens};
use crate::{Child, Document, DocumentId, Node, Token};

/// A declaration's name is sought among this many of its first tokens.
pub(super) const HEAD_TOKENS: usize = 32;

/// A stretch of a document.
#[derive(Clone, Debug)]
pub struct Span<'a> {
    /// Any of the workspace.
    pub document: Document<'a>,
    /// In bytes.
    pub range: Range<usize>,
}

impl<'a> Span<'a> {
    pub(super) fn of(child: &Child<'a>) -> Span<'a> {
        match child {
            Child::Token(it) => Span { document: it.parent().document(), range: it.range() },
            // A root stands for its file.
            Child::Node(it) if it.parent().is_none() => {
                Span { document: it.document(), range: 0..0 }
            }
            Child::Node(it) => Span { document: it.document(), range: it.range() },
        }
    }
}

/// Tells tokens apart. A copy that a rule made has that of its original.
pub(super) fn key(token: &Token<'_>) -> (DocumentId, usize) {
    (token.parent().document().id(), token.range().start)
}

pub(super) struct Reference<'a> {
    pub(super) target: Child<'a>,
    pub(super) link: Link,
}

/// How a token is tied to its definition.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Link {
    /// It is the declared name.
    Name,
    /// So is another token of its node, and the rule does not tell which of them refers.
    Doubtful,
    /// It leads there under another text, as an alias or a path does.
    Indirect,
}

/// Where the token at an offset is defined.
pub fn definition(document: Document<'_>, offset: usize) -> Option<Span<'_>> {
    Some(Span::of(&resolve(&token_at(document, offset)?)?.target))
}

/// The nearest node around a token that has a `definition`, and its child that the token is in.
pub(super) fn holder<'a>(token: &Token<'a>) -> Option<(Node<'a>, Child<'a>)> {
    let branches = [Child::Token(token.clone())]
        .into_iter()
        .chain(token.parent().ancestors().map(Child::Node));
    token.parent().ancestors().zip(branches).find(|(node, _)| has(*node, "definition"))
}

pub(super) fn resolve<'a>(token: &Token<'a>) -> Option<Reference<'a>> {
    let (holder, branch) = holder(token)?;
    let value = attributes::value(holder, "definition")?;
    let spells = |target: &Child<'_>| matches!(target, Child::Token(it) if is_same_name(it.text(), token.text()));

    if let Some(entries) = attributes::entries(&value) {
        let is_own = |it: &crate::Value<'_>| it.as_token().is_some_and(|it| key(&it) == key(token));
        let [_, target] = entries.into_iter().find(|[name, _]| is_own(name))?;
        let target = declared_name(attributes::place(&target)?, token.text());
        return Some(Reference {
            link: if spells(&target) { Link::Name } else { Link::Indirect },
            target,
        });
    }

    let target = attributes::place(&value)?;
    let is_whole = branch.range() == token.range();
    (is_whole || matches!(target, Child::Node(_))).then_some(())?;
    let target = declared_name(target, token.text());
    let (siblings, index) = among_siblings(&branch)?;
    let read = children_read(holder, "definition");
    let is_read = |index: &usize| read.contains(&siblings[*index].0);
    let is_speller = |index: &usize| {
        let sibling = &siblings[*index].1;
        let is_holder = matches!(sibling, Child::Node(it) if has(*it, "definition"));
        let first = if is_holder { None } else { tokens(sibling.clone()).next() };
        first
            .filter(|it| it.range() == sibling.range())
            .zip(target.clone().into_token())
            .is_some_and(|(it, declared)| is_same_name(it.text(), declared.text()))
    };
    let mut spellers: Vec<_> = (0..siblings.len()).filter(is_speller).collect();
    if spellers.is_empty() {
        let is_meant = is_read(&index)
            && is_name(token)
            && (read.len() == 1 || matches!(target, Child::Node(_)));
        let link = if spells(&target) { Link::Name } else { Link::Indirect };
        return is_meant.then_some(Reference { target, link });
    }

    let declared = target.clone().into_token()?;
    let is_declared = |index: &usize| {
        siblings[*index].1.range() == declared.range() && key(token).0 == key(&declared).0
    };
    let is_written = |index: &usize| tokens(siblings[*index].1.clone()).all(|it| is_name(&it));
    for test in [&is_written as &dyn Fn(&usize) -> bool, &is_read, &is_declared] {
        if spellers.len() > 1 && spellers.iter().any(test) {
            spellers.retain(test);
        }
    }
    let link = if spellers.len() == 1 { Link::Name } else { Link::Doubtful };
    spellers.contains(&index).then_some(Reference { target, link })
}

/// The token by which a node declares a name, if it has one. Else the place itself.
pub(super) fn declared_name<'a>(place: Child<'a>, name: &str) -> Child<'a> {
    let Some(node) = place.clone().into_node().filter(|it| it.parent().is_some()) else {
        return place;
    };
    let own = node.children().into_iter().filter_map(Child::into_token);
    let mut candidates = own.chain(tokens(place.clone()).take(HEAD_TOKENS));
    candidates.find(|it| is_same_name(it.text(), name) && is_name(it)).map_or(place, Child::Token)
}

/// The first declaration of a name. That of an override or an import leads on to another.
pub(super) fn origin<'a>(token: &Token<'a>) -> Token<'a> {
    let mut chain = vec![token.clone()];
    loop {
        let last = &chain[chain.len() - 1];
        let found = resolve(last).filter(|it| it.link != Link::Indirect);
        let Some(next) = found.and_then(|it| it.target.into_token()) else { return last.clone() };
        if let Some(start) = chain.iter().position(|it| key(it) == key(&next)) {
            // Most often a declaration gives itself. On a longer cycle all must agree on one.
            let by_place = |it: &&Token<'_>| (it.parent().document().path(), it.range().start);
            return chain[start..].iter().min_by_key(by_place).unwrap_or(&next).clone();
        }
        chain.push(next);
    }
}

/// Without a sigil, quotes or the like around it.
pub(super) fn bare(text: &str) -> Range<usize> {
    let Some(start) = text.find(is_word_part) else { return 0..text.len() };
    start..text.trim_end_matches(|it| !is_word_part(it)).len()
}

/// Whether two tokens could be one name. Whether case counts is for `definition` to say.
pub(super) fn is_same_name(a: &str, b: &str) -> bool {
    is_same_text(&a[bare(a)], &b[bare(b)])
}

pub(super) fn is_same_text(a: &str, b: &str) -> bool {
    let fold = |text: &str| text.nfkc().collect::<String>().to_lowercase();
    if a.is_ascii() && b.is_ascii() { a.eq_ignore_ascii_case(b) } else { fold(a) == fold(b) }
}
