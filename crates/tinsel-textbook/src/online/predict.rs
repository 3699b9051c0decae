//! The LL(1) table. Options, choices and repetitions become helpers, the last right-recursive.

use tinsel_analysis::{Note, Reason};
use tinsel_grammar::{ChildId, Grammar, ProductionId, SymbolId, TokenId};
use tinsel_syntax::bnf::{self, Bnf, Nonterminal, Slot, Symbol};
use tinsel_syntax::spec::{Item, Pattern, Repeat, Token};
use tinsel_syntax::{Analysis, BitSet};

/// Something that a top-down parser has yet to find.
#[derive(Clone, Debug)]
pub(super) enum Goal {
    Token(ChildId, Vec<TokenId>),
    Node(ChildId, SymbolId),
    Helper(usize),
    /// A helper that is a whole list, or one element of it.
    Stretch(usize),
}

impl Goal {
    fn nonterminal(&self) -> Option<usize> {
        match *self {
            Goal::Token(..) => None,
            Goal::Node(_, symbol) => Some(symbol.into()),
            Goal::Helper(helper) | Goal::Stretch(helper) => Some(helper),
        }
    }
}

#[derive(Debug)]
pub(super) struct Rule {
    /// The author's symbols come first, then the helpers.
    head: usize,
    pub(super) goals: Vec<Goal>,
    /// The production that it is, or is a part of.
    pub(super) production: ProductionId,
}

#[derive(Debug)]
pub(crate) struct Predictions {
    rules: Vec<Rule>,
    nonterminals: usize,
    /// The column of the end of the input, after those of the tokens.
    end: usize,
    table: Vec<Option<u32>>,
}

impl Predictions {
    /// Fails with the first conflict.
    pub(crate) fn new(grammar: &Grammar) -> Result<Predictions, Reason> {
        context_free(grammar)?;
        let (nonterminals, end) = (grammar.symbols.len(), grammar.syntax.tokens.len());
        let mut it = Predictions { rules: Vec::new(), nonterminals, end, table: Vec::new() };
        let parsed = grammar.syntax.productions.iter_enumerated().filter(|(_, it)| !it.is_built);
        for (id, production) in parsed {
            let goals = it.goals(&production.items, id);
            it.rules.push(Rule { head: production.head.into(), goals, production: id });
        }
        let sets = Sets::new(&it);
        it.table = vec![None; it.nonterminals * (end + 1)];
        for (index, rule) in it.rules.iter().enumerate() {
            for column in sets.lookaheads(&rule.goals, rule.head).iter() {
                if let Some(other) = it.table[rule.head * (end + 1) + column].replace(index as u32)
                {
                    return Err(conflict(
                        grammar,
                        &sets,
                        [&it.rules[other as usize], rule],
                        column,
                    ));
                }
            }
        }
        Ok(it)
    }

    pub(super) fn predict(&self, nonterminal: usize, token: Option<TokenId>) -> Option<&Rule> {
        let rule = self.table[nonterminal * (self.end + 1) + token.map_or(self.end, usize::from)]?;
        Some(&self.rules[rule as usize])
    }

    fn goals(&mut self, items: &[Item], production: ProductionId) -> Vec<Goal> {
        items.iter().map(|item| self.goal(item, production)).collect()
    }

    fn goal(&mut self, item: &Item, production: ProductionId) -> Goal {
        let alternatives = match item {
            Item::Token(child, tokens) => return Goal::Token(*child, tokens.clone()),
            Item::Symbol(child, symbol) => return Goal::Node(*child, *symbol),
            Item::Repeat(repeat) => return self.repeat(repeat, production),
            Item::Choice(all) => all.iter().map(|items| self.goals(items, production)).collect(),
            Item::Mark(_) => vec![Vec::new()],
            Item::Optional(item) => vec![vec![self.goal(item, production)], Vec::new()],
        };
        Goal::Helper(self.helper(alternatives, production))
    }

    /// `List = element (separator List)?`, where a trailing separator makes that `List` optional.
    fn repeat(&mut self, repeat: &Repeat, production: ProductionId) -> Goal {
        let list = self.helper(Vec::new(), production);
        let mut more = self.goals(repeat.separator.as_slice(), production);
        more.push(Goal::Helper(if repeat.trailing {
            self.optional(list, production)
        } else {
            list
        }));
        let element = match self.goal(&repeat.item, production) {
            Goal::Helper(group) => Goal::Stretch(group),
            single => single,
        };
        let goals = vec![element, Goal::Helper(self.helper(vec![more, Vec::new()], production))];
        self.rules.push(Rule { head: list, goals, production });
        Goal::Stretch(if repeat.at_least_one { list } else { self.optional(list, production) })
    }

    fn optional(&mut self, helper: usize, production: ProductionId) -> usize {
        self.helper(vec![vec![Goal::Helper(helper)], Vec::new()], production)
    }

    fn helper(&mut self, alternatives: Vec<Vec<Goal>>, production: ProductionId) -> usize {
        let head = self.nonterminals;
        self.nonterminals += 1;
        self.rules.extend(alternatives.into_iter().map(|goals| Rule { head, goals, production }));
        head
    }
}

/// Fails if the grammar has tokens or marks that only the LR parser can read.
fn context_free(grammar: &Grammar) -> Result<(), Reason> {
    fn has_mark(item: &Item) -> bool {
        match item {
            Item::Token(..) | Item::Symbol(..) => false,
            Item::Choice(alternatives) => alternatives.iter().flatten().any(has_mark),
            Item::Optional(item) => has_mark(item),
            Item::Repeat(repeat) => has_mark(&repeat.item),
            Item::Mark(_) => true,
        }
    }
    let syntax = &grammar.syntax;
    let depends = |token: &Token| token.is_soft || matches!(token.pattern, Pattern::Heredoc { .. });
    let token = syntax.tokens.position(depends).or(syntax.implied.as_ref().map(|it| it.token));
    if let Some(token) = token {
        let name = &syntax.tokens[token].name;
        return Err(Reason::new(
            format!("where {name} is read depends on the LR parser's state"),
            [],
        ));
    }
    let Some(marked) = syntax.productions.position(|it| it.items.iter().any(has_mark)) else {
        return Ok(());
    };
    let production = &grammar.productions[marked];
    let note = Note::new(format!("`{}` has one", production.display), production.span);
    Err(Reason::new("only the LR parser heeds `nospace`, `nobreak` and `not`", [note]))
}

fn conflict(grammar: &Grammar, sets: &Sets, rules: [&Rule; 2], column: usize) -> Reason {
    let token = grammar.syntax.tokens.raw.get(column).map_or("the end of the input", |it| &it.name);
    let production = &grammar.productions[rules[0].production];
    if rules[0].head >= grammar.symbols.len() {
        let text =
            format!("`{}` has an optional, repeated or alternative part", production.display);
        let message = format!("{token} does not tell the parser which way to go");
        return Reason::new(message, [Note::new(text, production.span)]);
    }
    let side = |rule: &Rule| {
        let fault = if rule.goals.first().and_then(Goal::nonterminal) == Some(rule.head) {
            "is left-recursive".to_owned()
        } else if sets.first_of(&rule.goals).0.contains(column) {
            format!("can begin with {token}")
        } else {
            format!("can be empty, and {token} can follow it")
        };
        let production = &grammar.productions[rule.production];
        Note::new(format!("`{}` {fault}", production.display), production.span)
    };
    let head = &grammar.symbols[production.head].name;
    Reason::new(format!("two productions of `{head}` compete for {token}"), rules.map(side))
}

/// FIRST and FOLLOW of each nonterminal.
struct Sets {
    analysis: Analysis,
    follow: Vec<BitSet>,
}

impl Sets {
    fn new(grammar: &Predictions) -> Sets {
        let nonterminals = vec![Nonterminal::Group; grammar.nonterminals].into();
        let mut bnf = Bnf { nonterminals, ..Bnf::default() };
        for rule in &grammar.rules {
            bnf.rules.extend(beginnings(&rule.goals).map(|symbols| bnf::Rule {
                slots: symbols.into_iter().map(|it| Slot::new(it, ChildId(0))).collect(),
                ..bnf::Rule::empty(rule.head.into(), rule.production)
            }));
        }
        let follow = vec![BitSet::default(); grammar.nonterminals];
        let mut sets = Sets { analysis: Analysis::new(&bnf), follow };
        sets.follow[0].insert(grammar.end);
        while grammar.rules.iter().fold(false, |grew, it| sets.add_follow(it) | grew) {}
        sets
    }

    fn add_follow(&mut self, rule: &Rule) -> bool {
        let mut has_grown = false;
        for (index, goal) in rule.goals.iter().enumerate() {
            let Some(nonterminal) = goal.nonterminal() else { continue };
            let follow = self.lookaheads(&rule.goals[index + 1..], rule.head);
            has_grown |= self.follow[nonterminal].extend(&follow);
        }
        has_grown
    }

    /// The tokens that the goals can begin with, and whether they can be empty.
    fn first_of(&self, goals: &[Goal]) -> (BitSet, bool) {
        let (mut first, mut is_nullable) = (BitSet::default(), false);
        for (tokens, can_be_empty) in beginnings(goals).map(|it| self.analysis.first_of(&it)) {
            first.extend(&tokens);
            is_nullable |= can_be_empty;
        }
        (first, is_nullable)
    }

    /// The tokens that can come next when these goals are left of a rule for `head`.
    fn lookaheads(&self, goals: &[Goal], head: usize) -> BitSet {
        let (mut lookaheads, is_nullable) = self.first_of(goals);
        if is_nullable {
            lookaheads.extend(&self.follow[head]);
        }
        lookaheads
    }
}

/// The goals as plain symbols up to the first token, once for each that it can be. FIRST depends on
/// no more.
fn beginnings(goals: &[Goal]) -> impl Iterator<Item = Vec<Symbol>> {
    let nonterminals = goals.iter().map_while(Goal::nonterminal);
    let start = Vec::from_iter(nonterminals.map(|it| Symbol::Nonterminal(it.into())));
    let tokens = match goals.get(start.len()) {
        Some(Goal::Token(_, tokens)) => tokens.iter().map(|&it| Some(Symbol::Token(it))).collect(),
        _ => vec![None],
    };
    tokens.into_iter().map(move |token| start.iter().copied().chain(token).collect())
}
