//! An input whose tree has a cycle.
//!
//! A cyclic subtree is put into the shortest context from the start symbol. Precedence, or tokens
//! that run together, can make that text parse to another tree, so each text is parsed and its own
//! graph searched. If none of them will do, small texts are drawn at random from a fixed seed.

use std::sync::Arc;

use tinsel_grammar::{SymbolId, TokenId};
use tinsel_once::{Detail, Once, Tables, Tree};
use tinsel_rules::Program;
use tinsel_syntax::Parser;
use tinsel_syntax::spec::Item;
use typed_index_collections::TiVec;

use super::knuth::{Cyclic, LONGEST_SENTENCE};
use super::sample::Samples;
use crate::derivation::Derivation;
use crate::plain::{Plain, Production, Shape, Sym};
use crate::reason::{Names, Note};

const RANDOM_TEXTS: usize = 1_500;

pub(super) enum Witnessed {
    /// The text, and the steps of its cycle.
    By(String, Vec<Note>),
    /// No cyclic tree that was found can be written down.
    Unwritable,
    /// Every text that was tried has another tree.
    Never,
}

pub(super) struct Search<'a> {
    names: Names<'a>,
    tables: Arc<Tables>,
    parser: &'a Arc<Parser>,
    samples: Samples<'a>,
    /// The shortest sentence of each symbol.
    shortest: Sentences,
}

type Sentence = Vec<TokenId>;
type Sentences = TiVec<Sym, Option<Sentence>>;

impl<'a> Search<'a> {
    pub(super) fn new(
        names: Names<'a>,
        program: &'a Arc<Program>,
        parser: &'a Arc<Parser>,
    ) -> Search<'a> {
        let nothing = names.plain.symbols.iter().map(|_| None).collect();
        let shortest = shorten(names.plain, nothing, |it, known| sentence(it, &it.shape, known));
        let samples = Samples::new(&names.grammar.syntax, parser);
        let tables = Arc::new(Tables::new(program.clone(), Detail::Full));
        Search { names, tables, parser, samples, shortest }
    }

    pub(super) fn run(&self, cycles: &[Cyclic]) -> Witnessed {
        let mut sentences: Vec<_> = cycles.iter().filter_map(|it| self.in_context(it)).collect();
        sentences.retain(|tokens| self.samples.spellings(tokens).next().is_some());
        if sentences.is_empty() {
            return Witnessed::Unwritable;
        }
        self.shortest_witness(sentences)
            .or_else(|| self.shortest_witness(self.random_sentences()))
            .unwrap_or(Witnessed::Never)
    }

    fn shortest_witness(&self, mut sentences: Vec<Sentence>) -> Option<Witnessed> {
        sentences.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        sentences.dedup();
        let mut texts = sentences.iter().flat_map(|tokens| self.samples.spellings(tokens));
        texts.find_map(|text| self.cycle_in(&text).map(|steps| Witnessed::By(text, steps)))
    }

    fn cycle_in(&self, text: &str) -> Option<Vec<Note>> {
        let mut tree = Tree::new(self.tables.clone());
        let root = tree.add(self.parser, "", text.to_owned());
        if !tree.errors(root).is_empty() {
            return None;
        }
        let derivation = Derivation::new(self.names.plain, &Once::new(&self.tables, tree), root);
        let cycle = derivation.graph().cycle()?;
        let step = |ends: &[usize]| {
            let (node, to) = derivation.definition(ends[1])?;
            let (id, production) = derivation.production(node);
            let from = (0..production.vertices.len())
                .find(|&vertex| derivation.instance(node, vertex) == ends[0])?;
            self.names.dependency(id, (from, to))
        };
        Some(cycle.windows(2).filter_map(step).collect())
    }

    /// The shortest sentence of the start symbol that holds the subtree.
    fn in_context(&self, cyclic: &Cyclic) -> Option<Sentence> {
        let plain = self.names.plain;
        let mut holding: Sentences = plain.symbols.iter().map(|_| None).collect();
        holding[plain.productions[cyclic.production].head().symbol] = Some(cyclic.tokens.clone()?);
        let mut holding = shorten(plain, holding, |it, known| self.around(it, &it.shape, known));
        holding[plain.productions[plain.top].head().symbol].take()
    }

    /// The shortest sentence of a shape in which one symbol has a sentence from `holding`.
    fn around(
        &self,
        production: &Production,
        shape: &Shape,
        holding: &Sentences,
    ) -> Option<Sentence> {
        match shape {
            Shape::Token(_) => None,
            Shape::Slot(slot) => holding[production.slots[*slot].symbol].clone(),
            Shape::Choice(all) => all
                .iter()
                .filter_map(|it| self.around(production, it, holding))
                .min_by_key(Vec::len),
            Shape::Sequence(parts) => {
                let plain = |parts| join(production, parts, &self.shortest);
                let within = |index: usize| {
                    let middle = self.around(production, &parts[index], holding)?;
                    Some([plain(&parts[..index])?, middle, plain(&parts[index + 1..])?].concat())
                };
                (0..parts.len()).filter_map(within).min_by_key(Vec::len)
            }
        }
    }

    fn random_sentences(&self) -> Vec<Sentence> {
        let mut random = fastrand::Rng::with_seed(0);
        let draw = |index: usize| {
            let (tokens, fuel) = (Vec::new(), 2 + index % 40);
            let mut drawing = Drawing { search: self, random: &mut random, tokens, fuel };
            drawing.symbol(SymbolId(0)).map(|()| drawing.tokens)
        };
        (0..RANDOM_TEXTS).filter_map(draw).collect()
    }
}

/// Gives each symbol the shortest sentence that `derive` finds in any of its productions.
fn shorten(
    plain: &Plain,
    mut known: Sentences,
    derive: impl Fn(&Production, &Sentences) -> Option<Sentence>,
) -> Sentences {
    let users = plain.users();
    plain.saturate(plain.productions.keys().rev(), |id, affected| {
        let head = plain.productions[id].head().symbol;
        let limit = known[head].as_ref().map_or(LONGEST_SENTENCE, Vec::len);
        if let Some(shorter) = derive(&plain.productions[id], &known).filter(|it| it.len() < limit)
        {
            known[head] = Some(shorter);
            affected.extend(&users[head]);
        }
    });
    known
}

fn sentence(production: &Production, shape: &Shape, known: &Sentences) -> Option<Sentence> {
    match shape {
        Shape::Token(token) => Some(vec![*token]),
        Shape::Slot(slot) => known[production.slots[*slot].symbol].clone(),
        Shape::Sequence(parts) => join(production, parts, known),
        Shape::Choice(all) => {
            all.iter().filter_map(|it| sentence(production, it, known)).min_by_key(Vec::len)
        }
    }
}

fn join(production: &Production, parts: &[Shape], known: &Sentences) -> Option<Sentence> {
    let parts: Option<Vec<_>> = parts.iter().map(|it| sentence(production, it, known)).collect();
    Some(parts?.concat())
}

/// A random derivation. Once its fuel is spent, it takes the shortest way out.
struct Drawing<'a> {
    search: &'a Search<'a>,
    random: &'a mut fastrand::Rng,
    tokens: Sentence,
    fuel: usize,
}

impl Drawing<'_> {
    fn symbol(&mut self, symbol: SymbolId) -> Option<()> {
        let grammar = self.search.names.grammar;
        let Some(fuel) = self.fuel.checked_sub(1) else {
            self.tokens.extend(self.search.shortest[Sym::from(symbol)].as_ref()?);
            return Some(());
        };
        let all =
            grammar.symbols[symbol].productions.iter().map(|it| &grammar.syntax.productions[*it]);
        let production = self.random.choice(all.filter(|it| !it.is_built).collect::<Vec<_>>())?;
        self.fuel = fuel;
        self.items(&production.items)
    }

    /// Each item gets a random share of the fuel, or else the first would take it all.
    fn items(&mut self, items: &[Item]) -> Option<()> {
        for (index, item) in items.iter().enumerate() {
            let kept = if index + 1 < items.len() { self.random.usize(..=self.fuel) } else { 0 };
            self.fuel -= kept;
            self.item(item)?;
            self.fuel += kept;
        }
        Some(())
    }

    fn item(&mut self, item: &Item) -> Option<()> {
        match item {
            Item::Token(_, tokens) => self.tokens.push(*self.random.choice(tokens)?),
            Item::Symbol(_, symbol) => self.symbol(*symbol)?,
            Item::Choice(alternatives) => {
                let items = self.random.choice(alternatives)?;
                self.items(items)?;
            }
            Item::Optional(item) if self.random.bool() => self.item(item)?,
            Item::Optional(_) | Item::Mark(_) => {}
            Item::Repeat(repeat) => {
                let most = if self.fuel > 0 { 3 } else { 1 };
                for index in 0..self.random.usize(usize::from(repeat.at_least_one)..=most) {
                    if index > 0 {
                        self.items(repeat.separator.as_slice())?;
                    }
                    self.item(&repeat.item)?;
                }
            }
        }
        Some(())
    }
}
