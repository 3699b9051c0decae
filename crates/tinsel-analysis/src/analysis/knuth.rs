//! Knuth's exact test for circularity.
//!
//! Each symbol has the set of graphs that its subtrees can give, and each round tries in every
//! production the combinations that have a graph of the round before. Here a graph that is part
//! of another is dropped, since it can close no cycle that the other does not. Each graph keeps
//! the tokens of a subtree that gives it, for the witness.

use tinsel_grammar::TokenId;
use tinsel_graph::Relation;
use typed_index_collections::TiVec;

use crate::analysis::budget::{Budget, OutOfBudget};
use crate::plain::{Plain, Prod, Production, Shape, SlotKind, Sym};

/// A witness with more tokens than this would help nobody.
pub(crate) const LONGEST_SENTENCE: usize = 2_000;
/// The search stops early once it has this many cycles to choose a witness from.
const ENOUGH_CYCLES: usize = 32;

/// A subtree with a cycle in its top production.
pub(crate) struct Cyclic {
    pub(crate) production: Prod,
    pub(crate) cycle: Vec<usize>,
    /// `None` if there are too many.
    pub(crate) tokens: Option<Vec<TokenId>>,
}

/// What to assume of the trees that rules build.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Built {
    /// They add no dependency, so a cycle that is found is in a parsed tree.
    Nothing,
    /// They can be any tree, so if no cycle is found there is none.
    Anything,
}

/// Some of the lowest subtrees that have a cycle; none if the grammar is not circular.
pub(crate) fn cycles(
    plain: &Plain,
    built: Built,
    budget: &mut Budget,
) -> Result<Vec<Cyclic>, OutOfBudget> {
    let variants = plain.productions.iter().map(|it| variants(it, built, budget));
    let variants: TiVec<Prod, _> = variants.collect::<Result<_, _>>()?;
    let subtrees = plain.symbols.iter().map(|_| Vec::new()).collect();
    let mut search = Search { plain, budget, subtrees, found: Vec::new(), cycles: Vec::new() };
    for round in 0.. {
        for (id, variants) in variants.iter_enumerated() {
            let outcome = variants.iter().try_for_each(|it| search.combine(id, it, round));
            if outcome.is_err() && search.cycles.is_empty() {
                return Err(OutOfBudget);
            }
        }
        if !search.cycles.is_empty() || !search.adopt()? {
            break;
        }
    }
    Ok(search.cycles)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Piece {
    Token(TokenId),
    Slot(usize),
}

/// One choice of the slots that are present.
type Variant = Vec<Piece>;

fn variants(
    production: &Production,
    built: Built,
    budget: &mut Budget,
) -> Result<Vec<Variant>, OutOfBudget> {
    let mut parts = vec![production.shape.clone()];
    for (index, slot) in production.slots.iter().enumerate() {
        if built == Built::Anything && matches!(slot.kind, SlotKind::Built(_)) {
            parts.push(Shape::Slot(index).or_nothing());
        }
    }
    expand(&Shape::Sequence(parts), budget)
}

fn expand(shape: &Shape, budget: &mut Budget) -> Result<Vec<Variant>, OutOfBudget> {
    let mut variants = Vec::new();
    match shape {
        &Shape::Token(token) => variants.push(vec![Piece::Token(token)]),
        &Shape::Slot(slot) => variants.push(vec![Piece::Slot(slot)]),
        Shape::Choice(alternatives) => {
            for alternative in alternatives {
                variants.extend(expand(alternative, budget)?);
            }
            // Tokens alone make no difference to a cycle, so the shortest run of them will do.
            variants.sort_by_key(Vec::len);
            let mut is_first = true;
            variants.retain(|it| slots(it).next().is_some() || std::mem::take(&mut is_first));
        }
        Shape::Sequence(parts) => {
            variants.push(Vec::new());
            for part in parts {
                let endings = expand(part, budget)?;
                budget.spend(variants.len() * endings.len() * parts.len())?;
                let join = |start: &Variant| -> Vec<Variant> {
                    endings.iter().map(|ending| [&start[..], ending].concat()).collect()
                };
                variants = variants.iter().flat_map(join).collect();
            }
        }
    }
    Ok(variants)
}

fn slots(variant: &[Piece]) -> impl Iterator<Item = usize> {
    variant.iter().filter_map(|&piece| match piece {
        Piece::Slot(slot) => Some(slot),
        Piece::Token(_) => None,
    })
}

struct Subtree {
    graph: Relation,
    tokens: Option<Vec<TokenId>>,
    /// The first round that can use it.
    round: usize,
}

struct Search<'a> {
    plain: &'a Plain,
    budget: &'a mut Budget,
    subtrees: TiVec<Sym, Vec<Subtree>>,
    /// The subtrees of this round.
    found: Vec<(Sym, Subtree)>,
    cycles: Vec<Cyclic>,
}

impl Search<'_> {
    fn combine(&mut self, id: Prod, variant: &[Piece], round: usize) -> Result<(), OutOfBudget> {
        let production = &self.plain.productions[id];
        let choices: Vec<(usize, &[Subtree])> = slots(variant)
            .map(|it| (it, &self.subtrees[production.slots[it].symbol][..]))
            .collect();
        let is_fresh = |subtree: &Subtree| subtree.round == round;
        self.budget.spend(variant.len())?;
        if choices.iter().any(|(_, all)| all.is_empty())
            || round > 0 && !choices.iter().any(|(_, all)| all.iter().any(is_fresh))
        {
            return Ok(());
        }
        let mut counter = vec![0; choices.len()];
        let mut children = vec![None; production.slots.len()];
        while self.cycles.len() < ENOUGH_CYCLES {
            self.budget.spend(children.len())?;
            for (&(slot, all), &index) in choices.iter().zip(&counter) {
                children[slot] = Some(&all[index]);
            }
            if round == 0 || children.iter().flatten().any(|it| is_fresh(it)) {
                let edges = production.edges_with(|slot| slot == 0 || children[slot].is_some());
                let graph =
                    production.paste(edges.collect(), |slot, _| Some(&children[slot]?.graph));
                let tokens = sentence(variant, &children);
                self.budget.spend(graph.size() + tokens.as_ref().map_or(0, Vec::len))?;
                match graph.cycle() {
                    Some(cycle) => self.cycles.push(Cyclic { production: id, cycle, tokens }),
                    None => {
                        let graph = production.summarize(&graph);
                        let subtree = Subtree { graph, tokens, round: round + 1 };
                        self.found.push((production.head().symbol, subtree));
                    }
                }
            }
            let Some(digit) = (0..counter.len()).find(|&it| counter[it] + 1 < choices[it].1.len())
            else {
                break;
            };
            counter[..digit].fill(0);
            counter[digit] += 1;
        }
        Ok(())
    }

    /// Ends a round, and returns whether it gave any symbol a new graph.
    fn adopt(&mut self) -> Result<bool, OutOfBudget> {
        self.found.sort_by_key(|(_, subtree)| subtree.tokens.as_ref().map_or(usize::MAX, Vec::len));
        let mut has_grown = false;
        for (symbol, new) in self.found.drain(..) {
            let known = &mut self.subtrees[symbol];
            self.budget.spend(known.len())?;
            if !known.iter().any(|old| new.graph.is_subset(&old.graph)) {
                known.retain(|old| !old.graph.is_subset(&new.graph));
                known.push(new);
                has_grown = true;
            }
        }
        Ok(has_grown)
    }
}

fn sentence(variant: &[Piece], children: &[Option<&Subtree>]) -> Option<Vec<TokenId>> {
    let mut tokens = Vec::new();
    for &piece in variant {
        match piece {
            Piece::Token(token) => tokens.push(token),
            Piece::Slot(slot) => tokens.extend(children[slot]?.tokens.as_ref()?),
        }
    }
    (tokens.len() <= LONGEST_SENTENCE).then_some(tokens)
}
