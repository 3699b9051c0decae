//! Pictures of dependencies: in a decorated tree, and in the productions of a grammar.

mod dot;
mod layout;
mod svg;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use tinsel_analysis::{ProductionEnd, TreeEnd};
use tinsel_grammar::{AttributeId, AttributeKind, Cardinality, Grammar, Production, SymbolId};
use tinsel_rules::Part;

use crate::{Decorated, Language, Node};

/// A larger tree is cut off, and drawn without arrows.
const MOST_ITEMS: usize = 5_000;
/// The characters of a value or a token that are shown.
const LONGEST_TEXT: usize = 28;

/// Trees with each node's inherited attributes on its left and the others on its right, and an arrow
/// from each attribute to those that depend on it. A cycle is red.
///
/// The arrows are those that the grammar shows: a branch that is not taken has one, and a read
/// through a reference has none.
#[derive(Clone, Debug)]
#[must_use]
pub struct Picture {
    figures: Vec<Figure>,
}

#[derive(Clone, Debug, Default)]
struct Figure {
    caption: Option<String>,
    /// Each after its parent and its left siblings.
    items: Vec<Item>,
    arrows: Vec<Arrow>,
}

/// A node or a token.
#[derive(Clone, Debug)]
struct Item {
    parent: Option<usize>,
    /// From left to right.
    cells: Vec<Cell>,
}

#[derive(Clone, Debug)]
struct Cell {
    kind: CellKind,
    name: String,
    value: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum CellKind {
    Inherited,
    Symbol,
    Token,
    Synthesized,
}

/// An item, and one of its cells.
type End = (usize, usize);
type Arrow = tinsel_analysis::Arrow<End>;

impl Picture {
    /// For Graphviz.
    pub fn dot(&self) -> String {
        dot::Dot(self).to_string()
    }

    /// A whole SVG document.
    pub fn svg(&self) -> String {
        svg::Svg(self).to_string()
    }
}

impl Decorated<'_> {
    /// The subtree with its values and their dependencies.
    pub fn picture(&self) -> Picture {
        let (tree, mut figure) = (self.top.tree, Figure::default());
        let mut ends = FxHashMap::default();
        let mut pending = VecDeque::from([(None, Part::Node(self.top.node))]);
        while figure.items.len() < MOST_ITEMS
            && let Some((parent, part)) = pending.pop_front()
        {
            let item = figure.items.len();
            match part {
                Part::Node(node) => {
                    let places = self.add_node(&mut figure, parent, tree.node(node));
                    ends.extend(places.map(|(it, end)| (TreeEnd::Attribute(node, it), end)));
                    let parts = tree.read(|tree| tree.parts(node));
                    pending.extend(parts.into_iter().map(|(_, part)| (Some(item), part)));
                }
                Part::Token { range, text, .. } => {
                    ends.insert(TreeEnd::Token(range), figure.add_token(parent, &text));
                }
                Part::Missing => drop(figure.add_token(parent, "(missing)")),
            }
        }
        if pending.is_empty() {
            let grammar = tree.language.grammar();
            let arrows =
                tree.read(|tree| tinsel_analysis::tree_arrows(grammar, tree, self.top.node));
            figure.add_arrows(&arrows, &ends);
        } else {
            figure.caption = Some(format!("The top {MOST_ITEMS} nodes and tokens, without arrows"));
        }
        Picture { figures: vec![figure] }
    }

    fn add_node(
        &self,
        figure: &mut Figure,
        parent: Option<usize>,
        node: Node<'_>,
    ) -> impl Iterator<Item = (AttributeId, End)> + use<> {
        let grammar = node.tree.language.grammar();
        let values = self.shown(node).map(|(id, _, value)| {
            let is_huge = value.value.size() > 1 << 16;
            (id, Some(if is_huge { "…".to_owned() } else { shorten(&format!("{value:?}")) }))
        });
        figure.add_node(grammar, parent, node.symbol().to_owned(), values)
    }
}

impl Language {
    /// The dependency graph of each production. A dashed arrow stands for the paths that the subtrees
    /// of a child can have.
    ///
    /// With a `name`, it has only the production of that name, or those of that nonterminal; and is
    /// `None` if there are none.
    pub fn picture(&self, name: Option<&str>) -> Option<Picture> {
        let grammar = self.grammar();
        let is_wanted = |production: &Production| {
            let head = &*grammar.symbols[production.head].name;
            name.is_none_or(|name| name == head || production.name.as_deref() == Some(name))
        };
        let arrows = tinsel_analysis::production_arrows(grammar);
        let wanted = grammar.productions.iter().zip(&arrows).filter(|(it, _)| is_wanted(it));
        let figures: Vec<_> =
            wanted.map(|(it, arrows)| Figure::of_production(grammar, it, arrows)).collect();
        (!figures.is_empty()).then_some(Picture { figures })
    }
}

impl Figure {
    fn of_production(
        grammar: &Grammar,
        production: &Production,
        arrows: &[tinsel_analysis::Arrow<ProductionEnd>],
    ) -> Figure {
        let mut figure = Figure { caption: Some(production.display.clone()), ..Figure::default() };
        let attributes =
            |symbol: SymbolId| grammar.symbols[symbol].attributes.iter().map(|&it| (it, None));
        let head = grammar.symbols[production.head].name.clone();
        let places = figure.add_node(grammar, None, head, attributes(production.head));
        let mut ends: FxHashMap<_, _> = places.map(|(it, end)| ((None, Some(it)), end)).collect();
        for (id, child) in production.children.iter_enumerated() {
            let suffix = match child.cardinality {
                Cardinality::One => "",
                Cardinality::Optional => "?",
                Cardinality::Many => "*",
            };
            let name = format!("{}{suffix}", child.name);
            match child.symbol {
                Some(symbol) => {
                    let places = figure.add_node(grammar, Some(0), name, attributes(symbol));
                    ends.extend(places.map(|(it, end)| ((Some(id), Some(it)), end)));
                }
                None => drop(ends.insert((Some(id), None), figure.add_token(Some(0), &name))),
            }
        }
        figure.add_arrows(arrows, &ends);
        figure
    }

    /// Returns where each attribute went.
    fn add_node<A: Iterator<Item = (AttributeId, Option<String>)>>(
        &mut self,
        grammar: &Grammar,
        parent: Option<usize>,
        name: String,
        attributes: A,
    ) -> std::vec::IntoIter<(AttributeId, End)> {
        let mut cells = vec![(None, Cell { kind: CellKind::Symbol, name, value: None })];
        cells.extend(attributes.map(|(id, value)| {
            let attribute = &grammar.attributes[id];
            let is_inherited = attribute.kind == AttributeKind::Inherited;
            let kind = if is_inherited { CellKind::Inherited } else { CellKind::Synthesized };
            (Some(id), Cell { kind, name: attribute.name.clone(), value })
        }));
        cells.sort_by_key(|(_, cell)| cell.kind);
        let (attributes, cells): (Vec<_>, Vec<_>) = cells.into_iter().unzip();
        let item = self.items.len();
        self.items.push(Item { parent, cells });
        let places =
            attributes.into_iter().zip(0..).filter_map(|(id, cell)| Some((id?, (item, cell))));
        places.collect::<Vec<_>>().into_iter()
    }

    fn add_token(&mut self, parent: Option<usize>, text: &str) -> End {
        let cell = Cell { kind: CellKind::Token, name: shorten(text), value: None };
        self.items.push(Item { parent, cells: vec![cell] });
        (self.items.len() - 1, 0)
    }

    fn add_arrows<Key: Eq + std::hash::Hash>(
        &mut self,
        arrows: &[tinsel_analysis::Arrow<Key>],
        ends: &FxHashMap<Key, End>,
    ) {
        self.arrows.extend(arrows.iter().filter_map(|it| {
            let (from, to) = (*ends.get(&it.from)?, *ends.get(&it.to)?);
            Some(Arrow { from, to, is_on_cycle: it.is_on_cycle, is_induced: it.is_induced })
        }));
        // A cycle is drawn last, on top of the rest.
        self.arrows.sort_by_key(|arrow| (arrow.is_on_cycle, arrow.from, arrow.to));
        self.arrows.dedup();
    }

    fn cell(&self, (item, cell): End) -> &Cell {
        &self.items[item].cells[cell]
    }

    /// The cell that the tree's edges meet.
    fn anchor(&self, item: usize) -> End {
        (item, self.items[item].cells.partition_point(|cell| cell.kind == CellKind::Inherited))
    }

    /// From parent to child.
    fn branches(&self) -> impl Iterator<Item = (End, End)> {
        let branch = |item: usize| Some((self.anchor(self.items[item].parent?), self.anchor(item)));
        (0..self.items.len()).filter_map(branch)
    }
}

impl CellKind {
    /// Its fill, and the colour of its border and of the arrows to it.
    fn colours(self) -> (&'static str, &'static str) {
        match self {
            CellKind::Inherited => ("#e3eefc", "#2f6fc1"),
            CellKind::Synthesized => ("#e4f4e4", "#2e8540"),
            CellKind::Symbol => ("#ffffff", "#444444"),
            CellKind::Token => ("#f1f1f1", "#999999"),
        }
    }
}

fn shorten(text: &str) -> String {
    match text.char_indices().nth(LONGEST_TEXT) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// Text for XML, which the labels of Graphviz are too. XML has no way to hold a control character.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\0'..='\x1f' => escaped.extend(char::from_u32(0x2400 + character as u32)),
            '\x7f'..='\u{9f}' | '\u{fffe}' | '\u{ffff}' => {
                escaped.push(char::REPLACEMENT_CHARACTER)
            }
            _ => escaped.push(character),
        }
    }
    escaped
}
