//! The text for what a fix puts in: a string, a token, a node or a built tree.
//!
//! A node, and a copy of one in a tree, keep their own text with its comments. The tokens that a
//! rule made up are set apart by a space, except around brackets and before punctuation.

use std::ops::Range;

use tinsel_grammar::{ChildId, TokenId};
use tinsel_rules::{Term, TermPart, Value, with_stack};
use tinsel_syntax::spec::Item;

use super::lines::{self, Line, written_range};
use super::parentheses::{Operand, Operator};
use super::productions::{children_of, fixed_text};
use crate::backend::Tree;
use crate::ide::is_word_part;
use crate::{Child, Node};

pub(super) struct Printer<'a> {
    tree: Tree<'a>,
    line_break: &'a str,
    /// Of the current line, after those of the blocks around it.
    indentations: Vec<String>,
    /// A line has ended. Its break is written only when more text follows.
    is_line_ended: bool,
    /// The next token is the operand of a prefix operator such as `-`.
    is_after_prefix: bool,
    text: String,
}

/// A tree whose parts are being matched with the right side of its production. A rule leaves out
/// separators and the literals of groups, so these come from there.
struct Unprinted<'t> {
    term: &'t Term,
    operator: Option<Operator>,
    next: usize,
}

impl Unprinted<'_> {
    fn child(&self) -> Option<ChildId> {
        self.term.parts.get(self.next).map(|part| part.0)
    }

    fn is_in(&self, item: &Item) -> bool {
        self.child().is_some_and(|child| children_of(item).contains(&child))
    }
}

impl<'a> Printer<'a> {
    pub(super) fn new(tree: Tree<'a>, line_break: &'a str, indentation: &str) -> Printer<'a> {
        Printer {
            tree,
            line_break,
            indentations: vec![indentation.to_owned()],
            is_line_ended: false,
            is_after_prefix: false,
            text: String::new(),
        }
    }

    /// `None` if a part is missing, or if no text has that tree.
    pub(super) fn print(mut self, content: &Value, place: Option<Operand>) -> Option<String> {
        if let Some(token) = content.as_token() {
            self.text += &token.text.as_text()?;
        } else if let Some(text) = content.as_text() {
            self.string(&text);
        } else {
            self.syntax(content, place)?;
        }
        Some(self.text)
    }

    fn indentation(&self) -> &str {
        self.indentations.last().map_or("", String::as_str)
    }

    /// Each further line starts where the first one does.
    fn string(&mut self, text: &str) {
        let lines: Vec<_> =
            text.split('\n').map(|it| it.strip_suffix('\r').unwrap_or(it)).collect();
        let indentation = self.indentation().to_owned();
        for (index, line) in lines.iter().enumerate() {
            if index > 0 {
                self.text += self.line_break;
                // The last line goes on with the document's own text.
                if !line.is_empty() || index + 1 == lines.len() {
                    self.text += &indentation;
                }
            }
            self.text += line;
        }
    }

    fn syntax(&mut self, content: &Value, place: Option<Operand>) -> Option<()> {
        let language = self.tree.language;
        let term = content.as_tree();
        let node = content.as_node().or_else(|| term?.origin).map(|it| self.tree.node(it));
        let operator = match node {
            Some(node) => Operator::of_node(node),
            None => Operator::of_term(language, term?),
        };
        let loose =
            operator.filter(|it| place.is_some_and(|at| it.needs_parentheses(language, at)));
        if let Some(operator) = loose {
            operator.has_parentheses(language).then_some(())?;
            self.start(true);
            self.text += "(";
        }
        match (node, term) {
            (_, Some(term)) if term.damaged => return None,
            (Some(node), _) => self.copy(node)?,
            (None, term) => {
                let mut rest = Unprinted { term: term?, operator, next: 0 };
                let items = &language.grammar().syntax.productions[rest.term.production].items;
                with_stack(|| self.items(items, &mut rest))?;
                rest.child().is_none().then_some(())?;
            }
        }
        if loose.is_some() {
            self.text += ")";
        }
        Some(())
    }

    fn items(&mut self, items: &[Item], rest: &mut Unprinted<'_>) -> Option<()> {
        items.iter().try_for_each(|item| self.item(item, rest))
    }

    fn item(&mut self, item: &Item, rest: &mut Unprinted<'_>) -> Option<()> {
        match item {
            Item::Token(_, tokens) => {
                let given = match rest.is_in(item) {
                    true => Some(self.take_token(rest)?),
                    false => None,
                };
                let text = given.as_deref().or(fixed_text(self.tree.language, item));
                self.token(*tokens.first()?, text.unwrap_or_default());
                let is_sign = text.is_some_and(|it| !it.contains(is_word_part));
                self.is_after_prefix = is_sign && rest.next == 1 && rest.term.parts.len() == 2;
            }
            Item::Symbol(..) => {
                let (_, part) = rest.term.parts.get(rest.next).filter(|_| rest.is_in(item))?;
                let TermPart::Tree(child) = part else { return None };
                let place =
                    rest.operator.and_then(|it| it.operand(rest.next, rest.term.parts.len()));
                rest.next += 1;
                self.syntax(child, place)?;
            }
            Item::Optional(inner) if rest.is_in(inner) => self.item(inner, rest)?,
            Item::Choice(alternatives) => {
                let given = alternatives.iter().find(|it| it.iter().any(|item| rest.is_in(item)));
                self.items(given.or(alternatives.first())?, rest)?;
            }
            Item::Repeat(repeat) => {
                let mut start = None;
                while rest.is_in(item) && start != Some(rest.next) {
                    if let Some(separator) = repeat.separator.as_ref().filter(|_| start.is_some()) {
                        self.item(separator, rest)?;
                    }
                    start = Some(rest.next);
                    if rest.is_in(&repeat.item) {
                        self.item(&repeat.item, rest)?;
                    }
                }
            }
            _ => {}
        }
        Some(())
    }

    fn take_token(&self, rest: &mut Unprinted<'_>) -> Option<String> {
        let (_, TermPart::Token(text)) = &rest.term.parts[rest.next] else { return None };
        rest.next += 1;
        text.as_text().as_deref().map(str::to_owned)
    }

    fn token(&mut self, token: TokenId, text: &str) {
        match &self.tree.language.grammar().syntax.layout {
            Some(layout) if token == layout.newline => self.is_line_ended = true,
            Some(layout) if token == layout.indent => {
                let step = if self.indentation().contains('\t') { "\t" } else { "    " };
                self.indentations.push(format!("{}{step}", self.indentation()));
            }
            Some(layout) if token == layout.dedent => _ = self.indentations.pop(),
            _ if text.is_empty() => {}
            _ => {
                let is_call = matches!(text, "(" | "[") && self.ends_operand();
                self.start(!is_call && !matches!(text, ")" | "]" | "," | ";" | ":" | "."));
                self.text += text;
            }
        }
    }

    /// Whether a bracket after the text so far is that of a call or an index.
    fn ends_operand(&self) -> bool {
        let word = &self.text[self.text.trim_end_matches(is_word_part).len()..];
        let language = self.tree.language;
        let is_name = crate::ide::token_kind(language, word)
            .is_some_and(|kind| crate::ide::literal(language, kind).is_none());
        is_name || self.text.ends_with([')', ']'])
    }

    /// Writes what comes between the text so far and the next token.
    fn start(&mut self, wants_space: bool) {
        let is_after_prefix = std::mem::take(&mut self.is_after_prefix);
        if std::mem::take(&mut self.is_line_ended) {
            self.text += &format!("{}{}", self.line_break, self.indentation());
        } else if wants_space
            && !is_after_prefix
            && !self.text.is_empty()
            && !self.text.ends_with(['(', '[', '.'])
        {
            self.text += " ";
        }
    }

    /// The lines of a node move by as much as its first one does. Those inside a token never do.
    fn copy(&mut self, node: Node<'_>) -> Option<()> {
        let node = super::productions::parsed(Child::Node(node))?;
        let (written, document) = (written_range(&node), node.clone().into_node()?.document());
        if written.is_empty() {
            return Some(());
        }
        // An indented block starts with the end of the line above, and brings its own line break.
        let is_block = !lines::has_text(&lines::tokens(node.clone()).next()?);
        let start = if is_block { lines::token_before(&node)?.range().end } else { written.start };
        let range = start..written.end;
        let text = document.slice(range.clone()).ok()?;
        let slice = |it: Range<usize>| &text[it.start - range.start..it.end - range.start];
        // `- -a` must not become `--a`.
        self.is_after_prefix &= text.starts_with(|it| is_word_part(it) || it == '(');
        self.start(!is_block);

        let (old, new) = (Line::at(document, range.start), self.indentation().to_owned());
        let mut copied = range.start;
        for gap in std::iter::once(range.start..written.start).chain(lines::gaps(&node)) {
            self.text += slice(copied..gap.start);
            copied = gap.end;
            self.text += &reindent(slice(gap), old.indentation(), &new);
        }
        self.text += slice(copied..range.end);
        let has_layout = self.tree.language.grammar().syntax.layout.is_some();
        let last = lines::tokens_backward(node).next();
        self.is_line_ended = has_layout && last.is_some_and(|it| !lines::has_text(&it));
        Some(())
    }
}

/// Changes the start of each line of a gap between tokens, but for blank lines.
fn reindent(gap: &str, old: &str, new: &str) -> String {
    let mut lines: Vec<_> = gap.split_inclusive(['\n', '\r']).collect();
    lines.extend(gap.ends_with(['\n', '\r']).then_some(""));
    let moved = lines.iter().enumerate().map(|(index, line)| {
        let stays = index == 0 || line.trim().is_empty() && index + 1 < lines.len();
        match line.strip_prefix(old).filter(|_| !stays) {
            Some(rest) => format!("{new}{rest}"),
            None => (*line).to_owned(),
        }
    });
    moved.collect()
}
