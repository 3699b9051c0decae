//! Nonterminals, their productions, and the children of each.

use tinsel_syntax::spec::{self, Item, Pattern, Prefer, Repeat};
use typed_index_collections::TiVec;

use super::Declarations;
use crate::findings::{Category, Findings, Meaning};
use crate::sources::Sources;
use crate::syntax::ast::{self, Node, Word};
use crate::syntax::{Kind, compact};
use crate::{
    Cardinality, Child, ChildId, FileId, Production, ProductionId, Span, Symbol, SymbolId, TokenId,
    catalogue, limits,
};

#[derive(Default)]
pub(crate) struct ProductionInfo {
    pub(crate) children: TiVec<ChildId, ChildInfo>,
    /// Its own, each with the number of children left of its block, then those of `extend`s.
    pub(crate) statements: Vec<(ast::Stmt, Option<usize>)>,
    /// Whether a mistake may hide some of its children.
    pub(crate) is_broken: bool,
    /// Its statements that have a mistake, and may have been meant as equations.
    pub(crate) failed: Vec<Span>,
}

pub(crate) struct ChildInfo {
    pub(crate) kind: ChildKind,
    pub(crate) is_labelled: bool,
    /// The first child of the outermost repetition around this one.
    pub(crate) repetition: Option<ChildId>,
    /// For a built child, the statement that builds it.
    pub(crate) source: Option<ast::TreeStmt>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ChildKind {
    Node(SymbolId),
    /// A token with one text, or none.
    Literal,
    Token,
    /// Its symbol is not declared.
    Unresolved,
}

impl Declarations {
    pub(super) fn declare_productions(&mut self, sources: &Sources, out: &mut Findings) {
        let nonterminals: Vec<_> = sources
            .all::<ast::NonterminalDecl>()
            .filter_map(|it| Some((self.declare_symbol(&it.name()?, out), it)))
            .collect();
        if nonterminals.is_empty() {
            out.report(catalogue::no_productions(Span {
                file: FileId(0),
                range: Default::default(),
            }));
        }
        let mut files = sources.root.children();
        self.is_syntax_unsound |=
            files.any(|file| file.children().any(|it| it.kind() == Kind::Skipped));
        for (head, declaration) in nonterminals {
            self.is_syntax_unsound |= self.broken.contains(&declaration.span());
            declaration.alternatives().for_each(|it| self.declare_production(head, &it, out));
        }
        for extension in sources.all::<ast::ExtendDecl>().filter(|it| it.block().is_none()) {
            self.extend_symbol(&extension, out);
        }
        self.give_tokens_precedence();
        self.declare_forks(sources, out);
    }

    fn declare_symbol(&mut self, name: &Word, out: &mut Findings) -> SymbolId {
        if let Some(&symbol) = self.symbol_names.get(name.text()) {
            let mistake = catalogue::duplicate_name(name.span(), "nonterminal", name)
                .label(self.grammar.symbols[symbol].span, "first here")
                .hint(format!("join the alternatives with `|`, or write `extend {name} = ...;`"));
            out.report(mistake);
            return symbol;
        }
        if let Some((_, token)) = self.tokens.named.get(name.text()) {
            out.report(
                catalogue::duplicate_name(name.span(), "symbol", name)
                    .label(*token, "as a token here"),
            );
        }
        out.refer(name, Category::Nonterminal, name.span());
        let symbol = self.grammar.syntax.symbols.push_and_get_key(name.to_string());
        self.symbol_names.insert(name.to_string(), symbol);
        self.grammar.symbols.push(Symbol {
            name: name.to_string(),
            span: name.span(),
            productions: Vec::new(),
            attributes: Vec::new(),
        });
        symbol
    }

    fn declare_production(
        &mut self,
        head: SymbolId,
        alternative: &ast::Alternative,
        out: &mut Findings,
    ) {
        let (span, text) = right_side(alternative);
        let name = alternative.name().and_then(|it| it.name());
        let id = self.grammar.productions.push_and_get_key(Production {
            head,
            name: name.as_ref().map(Word::to_string),
            display: format!("{} = {text}", self.symbol_name(head)),
            span,
            children: TiVec::new(),
            rules: Vec::new(),
            forward: None,
        });
        self.grammar.symbols[head].productions.push(id);
        self.productions.push(ProductionInfo {
            is_broken: self.broken.iter().any(|it| it.contains(alternative.span())),
            failed: self.broken_within(alternative.span()),
            ..Default::default()
        });
        self.is_syntax_unsound |= self.broken.contains(&alternative.span());
        if let Some(name) = name {
            self.name_production(id, &name, out);
        }
        let mut items = Vec::new();
        let mut unread = Vec::new();
        for part in alternative.parts() {
            match part {
                ast::Part::Item(item) => unread.push(item),
                ast::Part::Block(block) => {
                    items.extend(self.items(
                        &std::mem::take(&mut unread),
                        Place::outermost(id),
                        out,
                    ));
                    let info = &mut self.productions[id];
                    let position = Some(info.children.len());
                    info.statements.extend(block.statements().map(|it| (it, position)));
                }
            }
        }
        items.extend(self.items(&unread, Place::outermost(id), out));
        let precedence = alternative.prec().and_then(|prec| self.precedence(&prec.token()?, out));
        let prefer = alternative.prefer().and_then(|it| it.action());
        let prefer =
            prefer.map(|it| if it.text() == "shift" { Prefer::Shift } else { Prefer::Reduce });
        self.grammar.syntax.productions.push(spec::Production {
            precedence,
            prefer,
            is_built: alternative.name().is_some_and(|it| it.built().is_some()),
            ..spec::Production::new(head, items)
        });
    }

    fn name_production(&mut self, production: ProductionId, name: &Word, out: &mut Findings) {
        out.refer(name, Category::Production, name.span());
        match self.production_names.get(name.text()) {
            Some((_, first)) => out.duplicate("production", name, *first),
            None => _ = self.production_names.insert(name.to_string(), (production, name.span())),
        }
    }

    fn items(&mut self, mut items: &[ast::Item], place: Place, out: &mut Findings) -> Vec<Item> {
        let mut lowered = Vec::new();
        while let [item, rest @ ..] = items {
            let (item, taken) = match self.mark_word(item) {
                Some(word) => self.mark((item, &word), rest, out),
                None => (self.item(item, place, out), 0),
            };
            lowered.extend(item);
            items = &rest[taken..];
        }
        lowered
    }

    fn item(&mut self, item: &ast::Item, outer: Place, out: &mut Findings) -> Option<Item> {
        let Some(suffix) = item.suffix() else { return self.atom(item, outer, out) };
        if suffix.kind() == Kind::Question {
            return Some(Item::Optional(Box::new(self.atom(item, outer.optional(), out)?)));
        }
        let first = self.productions[outer.production].children.next_key();
        let place = Place {
            cardinality: Cardinality::Many,
            repetition: outer.repetition.or(Some(first)),
            ..outer
        };
        let element = self.atom(item, place, out)?;
        let separator = item.separator();
        Some(Item::Repeat(Box::new(Repeat {
            item: element,
            at_least_one: suffix.kind() == Kind::Plus,
            separator: separator.as_ref().and_then(|it| self.separator(&it.item()?, place, out)),
            trailing: separator.is_some_and(|it| it.trailing().is_some()),
        })))
    }

    fn separator(&mut self, item: &ast::Item, place: Place, out: &mut Findings) -> Option<Item> {
        let separator = self.atom(item, place, out)?;
        if matches!(separator, Item::Token(..)) {
            return Some(separator);
        }
        self.is_syntax_unsound = true;
        let remedy = "repeat a group, as in `first:X (Separator rest:X)*`";
        out.report(catalogue::bad_item(item.span(), "a separator must be a token", remedy));
        None
    }

    /// An item without its suffix.
    fn atom(&mut self, item: &ast::Item, place: Place, out: &mut Findings) -> Option<Item> {
        let label = item.label().and_then(|it| it.name());
        let Some(group) = item.group() else {
            return self.leaf(&item.symbol()?, label.as_ref(), place, out);
        };
        if let Some(words) = self.token_choice(&group) {
            let tokens = words.iter().map(|word| self.token(word, out)).collect();
            let name = label
                .as_ref()
                .map_or_else(|| compact(group.syntax().children_with_tokens()), Word::to_string);
            let child =
                self.add_child(place, name, group.span(), ChildKind::Token, label.as_ref(), out)?;
            return Some(Item::Token(child, tokens));
        }
        if let Some(label) = &label {
            let why = "only a symbol or a choice of tokens takes a label";
            let remedy = "label the symbols in the group, or give it a nonterminal of its own";
            out.report(catalogue::bad_item(label.span(), why, remedy));
            let place = Place { repetition: None, ..place };
            self.add_child(
                place,
                label.to_string(),
                label.span(),
                ChildKind::Unresolved,
                Some(label),
                out,
            );
            self.is_syntax_unsound = true;
        }
        let place = if group.sequences().count() > 1 { place.optional() } else { place };
        let mut lower = |it: ast::Sequence| self.items(&it.items().collect::<Vec<_>>(), place, out);
        Some(Item::Choice(group.sequences().map(&mut lower).collect()))
    }

    /// The tokens of a group like `("+" | "-")`.
    pub(super) fn token_choice(&self, group: &ast::Group) -> Option<Vec<Word>> {
        let token = |sequence: ast::Sequence| {
            let item = sequence.items().next().filter(|_| sequence.items().count() == 1)?;
            let is_plain = item.label().is_none()
                && item.suffix().is_none()
                && self.mark_word(&item).is_none();
            item.symbol().filter(|it| is_plain && !self.symbol_names.contains_key(it.text()))
        };
        group.sequences().map(token).collect()
    }

    fn leaf(
        &mut self,
        word: &Word,
        label: Option<&Word>,
        place: Place,
        out: &mut Findings,
    ) -> Option<Item> {
        let name = label.unwrap_or(word).to_string();
        let span = label.unwrap_or(word).span();
        if let Some(&symbol) = self.symbol_names.get(word.text()) {
            out.refer(word, Category::Nonterminal, self.grammar.symbols[symbol].span);
            let child = self.add_child(place, name, span, ChildKind::Node(symbol), label, out)?;
            return Some(Item::Symbol(child, symbol));
        }
        let token = self.token(word, out);
        let kind = match self.grammar.syntax.tokens[token].pattern {
            Pattern::Literal(_) => ChildKind::Literal,
            _ if self.is_virtual(token) => ChildKind::Literal,
            _ if self.tokens.named.contains_key(word.text()) => ChildKind::Token,
            _ => ChildKind::Unresolved,
        };
        Some(Item::Token(self.add_child(place, name, span, kind, label, out)?, vec![token]))
    }

    /// An unknown name gets a token of its own, so that the production keeps its shape.
    pub(super) fn token(&mut self, word: &Word, out: &mut Findings) -> TokenId {
        let token = if word.kind() == Kind::String {
            self.literal(word, out)
        } else if let Some(&(token, span)) = self.tokens.named.get(word.text()) {
            out.refer(word, Category::Token, span);
            token
        } else {
            let is_layout = matches!(word.text(), "NEWLINE" | "INDENT" | "DEDENT");
            let mistake = catalogue::unknown_name(word.span(), "nonterminal or token", word)
                .hint(is_layout.then(|| "`layout;` declares it".to_owned()));
            out.suggest(mistake, word, || {
                [self.symbol_candidates(), self.token_candidates()].concat()
            });
            self.is_syntax_unsound = true;
            return self.add_token(word.to_string(), word.span(), Pattern::External);
        };
        if self.grammar.syntax.tokens[token].skip {
            self.is_syntax_unsound = true;
            let why = format!("`{word}` is skipped, so no production sees it");
            out.report(catalogue::bad_item(
                word.span(),
                why,
                "declare it with `token`, or leave it out here",
            ));
        }
        token
    }

    pub(super) fn add_child(
        &mut self,
        place: Place,
        name: String,
        span: Span,
        kind: ChildKind,
        label: Option<&Word>,
        out: &mut Findings,
    ) -> Option<ChildId> {
        let Place { production, cardinality, repetition } = place;
        let children = &mut self.grammar.productions[production].children;
        let info = &mut self.productions[production];
        if children.len() == limits::CHILDREN {
            if !std::mem::replace(&mut info.is_broken, true) {
                out.report(limits::exceeded(span, limits::CHILDREN, "children of one production"));
            }
            self.is_syntax_unsound = true;
            return None;
        }
        let twin = children
            .iter()
            .zip(&info.children)
            .find(|(it, info)| info.is_labelled && it.name == name);
        if let (Some(label), Some((first, _))) = (label, twin) {
            let mistake = catalogue::duplicate_name(label.span(), "label", label)
                .label(first.span, "first here");
            out.report(
                mistake
                    .hint("rename one; a list with separators is `items:X+ sep \",\"`".to_owned()),
            );
            info.is_broken = true;
        }
        let symbol = if let ChildKind::Node(symbol) = kind { Some(symbol) } else { None };
        let span = label.map_or(span, Word::span);
        children.push(Child { name, span, symbol, cardinality, built_by: None });
        let is_labelled = label.is_some();
        let child = info.children.push_and_get_key(ChildInfo {
            kind,
            is_labelled,
            repetition,
            source: None,
        });
        if let Some(label) = label {
            out.mention(
                label,
                Category::Child,
                Meaning::Value(Some(span), self.child_type(production, child)),
            );
        }
        Some(child)
    }

    fn extend_symbol(&mut self, extension: &ast::ExtendDecl, out: &mut Findings) {
        self.is_syntax_unsound |= self.broken.contains(&extension.span());
        let mut targets = extension.targets();
        let Some(head) = targets.next().and_then(|name| self.symbol(&name, out)) else {
            self.is_syntax_unsound = true;
            return;
        };
        if let Some(second) = targets.next() {
            let why = "alternatives are added to one nonterminal at a time";
            out.report(catalogue::misplaced(second.span(), "a second name", why));
        }
        extension.alternatives().for_each(|it| self.declare_production(head, &it, out));
    }
}

/// Where in a right side an item stands.
#[derive(Clone, Copy)]
pub(super) struct Place {
    production: ProductionId,
    cardinality: Cardinality,
    repetition: Option<ChildId>,
}

impl Place {
    pub(super) fn outermost(production: ProductionId) -> Place {
        Place { production, cardinality: Cardinality::One, repetition: None }
    }

    fn optional(self) -> Place {
        match self.cardinality {
            Cardinality::One => Place { cardinality: Cardinality::Optional, ..self },
            _ => self,
        }
    }
}

/// The place and the text of an alternative's symbols.
fn right_side(alternative: &ast::Alternative) -> (Span, String) {
    let node = alternative.syntax();
    let symbols =
        node.children_with_tokens().filter(|it| matches!(it.kind(), Kind::Item | Kind::Keyword));
    let range = symbols.map(|it| it.text_range()).reduce(|a, b| a.cover(b));
    let items: Vec<_> = ast::children::<ast::Item>(node)
        .map(|item| compact(item.syntax().children_with_tokens()))
        .collect();
    let text = if items.is_empty() { "empty".to_owned() } else { items.join(" ") };
    (ast::span_in(node.clone(), range.unwrap_or(node.text_range())), text)
}
