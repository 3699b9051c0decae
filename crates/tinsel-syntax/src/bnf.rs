//! Plain context-free rules, and how productions with regular right sides are lowered to them.
//!
//! Options, groups and token sets are multiplied out, so that they add no conflict. A repetition
//! becomes a left-recursive *list* of at least one element, and `X*` is `(X+)?`. An element of
//! several symbols is a *group*, and so are the parts of a production with too many variants. These
//! two kinds of helper are shared by all productions that repeat the same thing, so the
//! [`ChildId`]s in their rules are relative: see [`Slot`].
//!
//! `nospace` and `nobreak` each become a *guard*: a group that derives nothing, and that the parser
//! reduces only if the gap before the next token is narrow enough.

use rustc_hash::{FxHashMap, FxHashSet};
use typed_index_collections::TiVec;

use crate::index;
use crate::spec::{
    ChildId, Gap, Item, Mark, Precedence, Prefer, Production, ProductionId, Repeat, Spec, SymbolId,
    TokenId,
};

/// How many rules a sequence of items may be multiplied out to.
const MAX_VARIANTS: usize = 256;

/// Stands in a guard's slot until its rule is made, so that no base is counted from it.
const NO_CHILD: ChildId = ChildId(u16::MAX);

index! {
    /// The author's symbols come first, numbered as by [`SymbolId`]. The first is the start.
    pub struct NonterminalId(u32);
}
index! {
    /// A plain rule.
    pub struct RuleId(u32);
}

index! {
    /// The tokens of a `not`.
    pub struct ExclusionId(u16);
}

#[derive(Clone, Debug, Default)]
pub struct Bnf {
    /// The precedence of each token.
    pub tokens: TiVec<TokenId, Option<Precedence>>,
    pub nonterminals: TiVec<NonterminalId, Nonterminal>,
    pub rules: TiVec<RuleId, Rule>,
    pub exclusions: TiVec<ExclusionId, Vec<TokenId>>,
    pub soft_tokens: Vec<TokenId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nonterminal {
    Symbol(SymbolId),
    List,
    Group,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    Token(TokenId),
    Nonterminal(NonterminalId),
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub head: NonterminalId,
    pub slots: Vec<Slot>,
    pub role: Role,
    /// The production that it is a variant of; for a helper's rule, the first that needed it.
    pub production: ProductionId,
    pub precedence: Option<Precedence>,
    pub prefer: Option<Prefer>,
    /// See [`Production::forks`]. A helper's rule forks if any production that uses it does.
    pub forks: bool,
    /// See [`Production::rank`].
    pub rank: Option<u16>,
    /// For a guard, the widest gap that it admits.
    pub guard: Option<Gap>,
}

/// A symbol on a rule's right side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot {
    pub symbol: Symbol,
    /// Which child this is, counted from the rule's *base*. A production's base is 0. For a
    /// helper, this is the base of the helper's own rules.
    pub child: ChildId,
    /// The tokens that it may not start with here.
    pub not: Option<ExclusionId>,
}

impl Slot {
    pub const fn new(symbol: Symbol, child: ChildId) -> Slot {
        Slot { symbol, child, not: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Makes a node of [`Rule::production`].
    Production,
    /// `List = element`.
    ListFirst,
    /// `List = List separator? element`.
    ListNext,
    /// One alternative of a group.
    Group,
}

impl Bnf {
    pub fn new(spec: &Spec) -> Bnf {
        let bnf = Bnf {
            tokens: spec.tokens.iter().map(|token| token.precedence).collect(),
            nonterminals: spec.symbols.keys().map(Nonterminal::Symbol).collect(),
            soft_tokens: spec.tokens.keys().filter(|&it| spec.tokens[it].is_soft).collect(),
            ..Bnf::default()
        };
        let mut lowering = Lowering { bnf, helpers: FxHashMap::default() };
        for (id, production) in spec.productions.iter_enumerated().filter(|(_, it)| !it.is_built) {
            let origin = Origin { id, production };
            for slots in lowering.sequence(&production.items, origin) {
                lowering.add_rule(production.head.into(), slots, Role::Production, origin);
            }
        }
        lowering.bnf
    }

    /// Whether `symbol` is a list or a group.
    pub fn is_helper(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::Nonterminal(it) if !matches!(self.nonterminals[it], Nonterminal::Symbol(_)))
    }
}

impl Rule {
    /// The rule of a hidden nonterminal that derives nothing.
    pub fn empty(head: NonterminalId, production: ProductionId) -> Rule {
        Rule {
            head,
            slots: Vec::new(),
            role: Role::Group,
            production,
            precedence: None,
            prefer: None,
            forks: false,
            rank: None,
            guard: None,
        }
    }

    pub fn symbols(&self) -> impl DoubleEndedIterator<Item = Symbol> + '_ {
        self.slots.iter().map(|slot| slot.symbol)
    }
}

impl From<SymbolId> for NonterminalId {
    fn from(symbol: SymbolId) -> NonterminalId {
        NonterminalId(symbol.0.into())
    }
}

type Variants = Vec<Vec<Slot>>;

#[derive(Clone, Copy)]
struct Origin<'a> {
    id: ProductionId,
    production: &'a Production,
}

/// What a helper derives, with its children counted from 0.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Helper {
    List { elements: Variants, separators: Variants },
    Group(Variants),
    Guard(Gap),
}

struct Lowering {
    bnf: Bnf,
    helpers: FxHashMap<Helper, NonterminalId>,
}

impl Lowering {
    fn sequence(&mut self, items: &[Item], origin: Origin<'_>) -> Variants {
        let mut variants = vec![Vec::new()];
        let mut not = None;
        for item in items {
            if let Item::Mark(Mark::Not(tokens)) = item {
                not = Some(self.exclusion(tokens));
                continue;
            }
            let mut endings = self.item(item, origin);
            if let Some(not) = not.take() {
                endings.iter_mut().flat_map(|it| it.first_mut()).for_each(|it| it.not = Some(not));
            }
            if endings.len() > 1
                && variants.len() > 1
                && variants.len() * endings.len() > MAX_VARIANTS
            {
                endings = self.group(endings, origin);
            }
            if variants.len() * endings.len() > MAX_VARIANTS && variants.len() > 2 {
                variants = self.group(variants, origin);
            }
            variants = product(&variants, &endings);
        }
        variants
    }

    fn exclusion(&mut self, tokens: &[TokenId]) -> ExclusionId {
        let known = self.bnf.exclusions.position(|it| it == tokens);
        known.unwrap_or_else(|| self.bnf.exclusions.push_and_get_key(tokens.to_vec()))
    }

    fn item(&mut self, item: &Item, origin: Origin<'_>) -> Variants {
        match item {
            Item::Token(child, tokens) => {
                let slot = |&token| vec![Slot::new(Symbol::Token(token), *child)];
                tokens.iter().map(slot).collect()
            }
            Item::Symbol(child, symbol) => {
                vec![vec![Slot::new(Symbol::Nonterminal((*symbol).into()), *child)]]
            }
            Item::Choice(alternatives) => {
                distinct(alternatives.iter().flat_map(|items| self.sequence(items, origin)))
            }
            Item::Optional(item) => or_nothing(self.item(item, origin)),
            Item::Repeat(repeat) => self.repeat(repeat, origin),
            Item::Mark(Mark::Within(gap)) => {
                vec![vec![self.helper(Helper::Guard(*gap), NO_CHILD, origin)]]
            }
            Item::Mark(Mark::Not(_)) => vec![Vec::new()],
        }
    }

    fn repeat(&mut self, repeat: &Repeat, origin: Origin<'_>) -> Variants {
        let mut elements = self.item(&repeat.item, origin);
        let separators = match &repeat.separator {
            Some(separator) => self.item(separator, origin),
            None => vec![Vec::new()],
        };
        // Without a separator, an element that is nothing at all cannot be counted.
        let is_optional = !repeat.at_least_one || elements.iter().any(Vec::is_empty);
        if repeat.separator.is_none() {
            elements.retain(|element| !element.is_empty());
        }
        if elements.is_empty() {
            return vec![Vec::new()];
        }
        let is_nullable = elements.iter().any(Vec::is_empty);
        let is_plain = |element: &Vec<Slot>| match element[..] {
            [Slot { symbol, .. }] => {
                !self.bnf.is_helper(symbol)
                    && separators.iter().flatten().all(|it| it.symbol != symbol)
            }
            _ => false,
        };
        let is_too_many = separators.len() > 1 && elements.len() * separators.len() > MAX_VARIANTS;
        if is_too_many || !elements.iter().all(is_plain) {
            elements = vec![vec![self.hide(&elements, origin)]];
        }
        let base = first_child(elements.iter().chain(&separators));
        let list = Helper::List {
            elements: rebase(&elements, base),
            separators: rebase(&separators, base),
        };
        let mut variants = vec![vec![self.helper(list, base, origin)]];
        if repeat.trailing && !is_nullable {
            variants = product(&variants, &or_nothing(separators));
        }
        if is_optional && !is_nullable { or_nothing(variants) } else { variants }
    }

    /// Hides the variants behind one symbol. The empty one stays out, as it would cause conflicts.
    fn group(&mut self, variants: Variants, origin: Origin<'_>) -> Variants {
        let (mut rest, filled): (Variants, Variants) =
            variants.into_iter().partition(Vec::is_empty);
        rest.push(vec![self.hide(&filled, origin)]);
        rest
    }

    fn hide(&mut self, variants: &[Vec<Slot>], origin: Origin<'_>) -> Slot {
        let base = first_child(variants.iter());
        self.helper(Helper::Group(rebase(variants, base)), base, origin)
    }

    fn helper(&mut self, helper: Helper, base: ChildId, origin: Origin<'_>) -> Slot {
        let head = match self.helpers.get(&helper) {
            Some(&head) => head,
            None => self.add_helper(helper, origin),
        };
        let Production { prefer, forks, .. } = *origin.production;
        if prefer.is_some() || forks {
            for rule in self.bnf.rules.iter_mut().filter(|it| it.head == head && it.guard.is_none())
            {
                rule.prefer = rule.prefer.or(prefer);
                rule.forks |= forks;
            }
        }
        Slot::new(Symbol::Nonterminal(head), base)
    }

    fn add_helper(&mut self, helper: Helper, origin: Origin<'_>) -> NonterminalId {
        let head = self.bnf.nonterminals.next_key();
        match &helper {
            Helper::List { elements, separators } => {
                self.bnf.nonterminals.push(Nonterminal::List);
                for slots in elements {
                    self.add_rule(head, slots.clone(), Role::ListFirst, origin);
                }
                let list = vec![Slot::new(Symbol::Nonterminal(head), ChildId(0))];
                for slots in product(&product(&[list], separators), elements) {
                    self.add_rule(head, slots, Role::ListNext, origin);
                }
            }
            Helper::Group(variants) => {
                self.bnf.nonterminals.push(Nonterminal::Group);
                for slots in variants {
                    self.add_rule(head, slots.clone(), Role::Group, origin);
                }
            }
            Helper::Guard(gap) => {
                self.bnf.nonterminals.push(Nonterminal::Group);
                self.bnf.rules.push(Rule { guard: Some(*gap), ..Rule::empty(head, origin.id) });
            }
        }
        self.helpers.insert(helper, head);
        head
    }

    fn add_rule(
        &mut self,
        head: NonterminalId,
        mut slots: Vec<Slot>,
        role: Role,
        origin: Origin<'_>,
    ) {
        slots.iter_mut().filter(|it| it.child == NO_CHILD).for_each(|it| it.child = ChildId(0));
        let of_last_token = slots.iter().rev().find_map(|slot| match slot.symbol {
            Symbol::Token(token) => self.bnf.tokens[token],
            Symbol::Nonterminal(_) => None,
        });
        self.bnf.rules.push(Rule {
            head,
            slots,
            role,
            production: origin.id,
            precedence: origin.production.precedence.or(of_last_token),
            prefer: origin.production.prefer,
            forks: origin.production.forks,
            rank: origin.production.rank.filter(|_| role == Role::Production),
            guard: None,
        });
    }
}

fn product(beginnings: &[Vec<Slot>], endings: &[Vec<Slot>]) -> Variants {
    let join = |beginning: &Vec<Slot>| {
        endings.iter().map(|ending| [&beginning[..], ending].concat()).collect::<Variants>()
    };
    beginnings.iter().flat_map(join).collect()
}

fn distinct(variants: impl Iterator<Item = Vec<Slot>>) -> Variants {
    let mut seen = FxHashSet::default();
    variants.filter(|variant| seen.insert(variant.clone())).collect()
}

fn or_nothing(variants: Variants) -> Variants {
    distinct(std::iter::once(Vec::new()).chain(variants))
}

fn first_child<'a>(variants: impl Iterator<Item = &'a Vec<Slot>>) -> ChildId {
    variants
        .flatten()
        .map(|slot| slot.child)
        .filter(|&it| it != NO_CHILD)
        .min()
        .unwrap_or(ChildId(0))
}

fn rebase(variants: &[Vec<Slot>], base: ChildId) -> Variants {
    let rebase = |slot: &Slot| match slot.child {
        NO_CHILD => *slot,
        child => Slot { child: ChildId(child.0 - base.0), ..*slot },
    };
    variants.iter().map(|slots| slots.iter().map(rebase).collect()).collect()
}
