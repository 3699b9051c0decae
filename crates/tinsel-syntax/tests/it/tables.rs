//! Which grammars have tables, and that a table means what Knuth's would.

use std::collections::BTreeSet;

use expect_test::{Expect, expect};
use fastrand::Rng;
use tinsel_syntax::bnf::RuleId;
use tinsel_syntax::spec::{
    self, Associativity, ChildId, Item, Pattern, Precedence, Spec, SymbolId, TokenId,
};
use tinsel_syntax::{Limits, Parser, Sink, TextRange};

use crate::support::{Language, load, seeds};

fn check(productions: &str, text: &str, expect: Expect) {
    expect.assert_eq(&Language::new(&format!("skip SPACE = / /; {productions}")).show(text));
}

fn check_conflicts(productions: &str, expect: Expect) {
    let diagnostics = load(productions, &Limits::default()).diagnostics;
    expect.assert_eq(&diagnostics.iter().map(|it| format!("{}\n", it.message)).collect::<String>());
}

#[test]
fn a_grammar_that_is_not_lalr_has_a_table() {
    check(
        r#"S = "a" E "c" | "a" F "d" | "b" F "c" | "b" E "d"; E = "e"; F = "e";"#,
        "b e c",
        expect![[r#"
            [b e c]
        "#]],
    );
}

/// Denny and Malloy's example: merged, the state after `b a` would reduce on `a`, as that after `a a` must.
#[test]
fn precedence_in_one_context_does_not_cut_off_another() {
    check(
        r#"left "a"; S = "a" A "a" | "b" A "b"; A = "a" | "a" "a";"#,
        "b a a b",
        expect![[r#"
        [b [a a] b]
    "#]],
    );
}

#[test]
fn precedence_and_associativity_shape_the_tree() {
    let grammar = r#"left "+" "-"; left "*"; right "^"; E = E ("+" | "-" | "*" | "^") E | "-" E prec "^" | "1";"#;
    check(
        grammar,
        "1 - 1 + - 1 * 1 ^ 1 ^ 1",
        expect![[r#"
        [[1 - 1] + [[- 1] * [1 ^ [1 ^ 1]]]]
    "#]],
    );
}

#[test]
fn options_and_lists_add_no_conflict() {
    check(
        r#"S = D* U* "x"? "x" "!"; D = "x" ":"; U = "x" "y"+ sep "," ("," "z")?;"#,
        "x : x y , z x !",
        expect![[r#"
            [[x :] [x y , z] x !]
        "#]],
    );
}

#[test]
fn a_dangling_else_can_be_settled() {
    check(
        r#"S = "if" S ("else" S)? prefer shift | "x";"#,
        "if if x else x",
        expect![[r#"
        [if [if x else x]]
    "#]],
    );
}

#[test]
fn a_conflict_has_a_shortest_example() {
    check_conflicts(
        r#"S = "if" "(" C ")" S | "if" "(" C ")" S "else" S | "x"; C = "c" "c" | "c";"#,
        expect![[r#"
            shift/reduce conflict on "else": at `if ( c ) if ( c ) x • else` the parser can reduce `S = "if" "(" C ")" S`, or go on with `S = "if" "(" C ")" S "else" S`
        "#]],
    );
    check_conflicts(
        r#"S = A | B; A = "x"; B = "x";"#,
        expect![[r#"
        reduce/reduce conflict on the end of the input: at `x •` the parser can reduce `A = "x"`, or reduce `B = "x"`
    "#]],
    );
}

#[test]
fn a_very_ambiguous_grammar_has_few_conflicts() {
    let sums: String = (0..40).map(|n| format!(r#"E "{n}" E | "#)).collect();
    let diagnostics = load(&format!(r#"E = {sums} "x";"#), &Limits::default()).diagnostics;
    assert!((1..=21).contains(&diagnostics.len()));
}

const TOKENS: usize = 3;
const SYMBOLS: usize = 3;

/// A head and a right side. The tokens are numbered first, then the end of the input, then the symbols.
type Rule = (usize, Vec<usize>);
/// A rule, a dot and a lookahead.
type State = BTreeSet<(usize, usize, usize)>;

/// The canonical LR(1) parser, with its states made as they are needed. Token `n` has the level `n`.
struct Knuth {
    rules: Vec<Rule>,
    associativity: [Associativity; TOKENS],
}

impl Knuth {
    /// Every symbol derives a token, so that none is useless.
    fn random(rng: &mut Rng) -> Knuth {
        let symbol = |rng: &mut Rng| TOKENS + 1 + rng.usize(..SYMBOLS);
        let mut rules: Vec<Rule> =
            (0..SYMBOLS).map(|head| (TOKENS + 1 + head, vec![rng.usize(..TOKENS)])).collect();
        for _ in 0..rng.usize(2..6) {
            let side = (0..rng.usize(..4))
                .map(|_| if rng.bool() { rng.usize(..TOKENS) } else { symbol(rng) })
                .collect();
            rules.push((symbol(rng), side));
        }
        let kinds = [Associativity::Left, Associativity::Right, Associativity::None];
        Knuth { rules, associativity: std::array::from_fn(|_| kinds[rng.usize(..3)]) }
    }

    fn spec(&self) -> Spec {
        let token = |id: usize| spec::Token {
            name: id.to_string(),
            pattern: Pattern::Literal(id.to_string()),
            skip: false,
            is_soft: false,
            precedence: Some(Precedence {
                level: id as u16,
                associativity: self.associativity[id],
            }),
        };
        let item = |(child, &id): (usize, &usize)| match id.checked_sub(TOKENS + 1) {
            Some(symbol) => Item::Symbol(ChildId::from(child), symbol.into()),
            None => Item::Token(ChildId::from(child), vec![id.into()]),
        };
        let production = |(head, side): &Rule| {
            let items = side.iter().enumerate().map(item).collect();
            spec::Production::new(SymbolId::from(head - TOKENS - 1), items)
        };
        Spec {
            tokens: (0..TOKENS).map(token).collect(),
            symbols: (0..SYMBOLS).map(|id| format!("S{id}")).collect(),
            productions: self.rules.iter().map(production).collect(),
            ..Spec::default()
        }
    }

    fn first(&self, symbols: Vec<usize>) -> BTreeSet<usize> {
        let mut sets: Vec<BTreeSet<Option<usize>>> =
            (0..=TOKENS).map(|token| [Some(token)].into()).collect();
        sets.resize(TOKENS + 1 + SYMBOLS, BTreeSet::new());
        let of = |sets: &[BTreeSet<Option<usize>>], symbols: &[usize]| {
            symbols.iter().fold(BTreeSet::from([None]), |mut set, &next| {
                if set.remove(&None) {
                    set.extend(&sets[next]);
                }
                set
            })
        };
        for (head, side) in self.rules.iter().cycle().take(self.rules.len() * 2 * SYMBOLS) {
            let more = of(&sets, side);
            sets[*head].extend(more);
        }
        of(&sets, &symbols).into_iter().flatten().collect()
    }

    fn close(&self, mut pending: Vec<(usize, usize, usize)>) -> State {
        let mut state = State::new();
        while let Some(item @ (rule, dot, lookahead)) = pending.pop() {
            if let (true, [next, rest @ ..]) = (state.insert(item), &self.rules[rule].1[dot..]) {
                pending.extend(self.predict(*next, self.first([rest, &[lookahead]].concat())));
            }
        }
        state
    }

    fn predict(&self, head: usize, lookaheads: BTreeSet<usize>) -> Vec<(usize, usize, usize)> {
        let rules = (0..self.rules.len()).filter(|&rule| self.rules[rule].0 == head);
        rules.flat_map(|rule| lookaheads.iter().map(move |&token| (rule, 0, token))).collect()
    }

    fn goto(&self, state: &State, symbol: usize) -> State {
        let moved =
            state.iter().filter(|&&(rule, dot, _)| self.rules[rule].1.get(dot) == Some(&symbol));
        self.close(moved.map(|&(rule, dot, lookahead)| (rule, dot + 1, lookahead)).collect())
    }

    /// The reductions, if it accepts `input`.
    fn parse(&self, input: &[usize]) -> Option<Vec<usize>> {
        let start = TOKENS + 1;
        let (mut stack, mut reductions) =
            (vec![self.close(self.predict(start, [TOKENS].into()))], Vec::new());
        for &token in input.iter().chain(&[TOKENS]) {
            loop {
                let state = stack.last()?;
                let shifted = self.goto(state, token);
                let level =
                    |rule: usize| self.rules[rule].1.iter().rfind(|&&it| it < TOKENS).copied();
                let is_tied =
                    |rule, kind| level(rule) == Some(token) && self.associativity[token] == kind;
                let loses = |rule| {
                    !shifted.is_empty()
                        && (level(rule) < Some(token) || is_tied(rule, Associativity::Right))
                };
                let reducible = |&&(rule, dot, next): &&_| {
                    (dot, next) == (self.rules.get(rule).map_or(0, |it: &Rule| it.1.len()), token)
                        && !loses(rule)
                };
                let Some(&(rule, len, _)) = state.iter().find(reducible) else {
                    stack.push(Some(shifted).filter(|it| !it.is_empty())?);
                    break;
                };
                if !shifted.is_empty() && is_tied(rule, Associativity::None) {
                    return None;
                }
                reductions.push(rule);
                stack.truncate(stack.len() - len);
                if (stack.len(), self.rules[rule].0, token) == (1, start, TOKENS) {
                    return Some(reductions);
                }
                stack.push(self.goto(stack.last()?, self.rules[rule].0));
            }
        }
        None
    }

    fn sentence(&self, rng: &mut Rng, symbol: usize, depth: usize) -> Vec<usize> {
        let own: Vec<_> = self.rules.iter().filter(|(head, _)| *head == symbol).collect();
        let Some((_, side)) = own.get(if depth == 0 { 0 } else { rng.usize(..own.len().max(1)) })
        else {
            return vec![symbol];
        };
        side.iter().flat_map(|&next| self.sentence(rng, next, depth.saturating_sub(1))).collect()
    }
}

struct Reductions(Vec<usize>);

impl Sink for Reductions {
    fn shift(&mut self, _: TokenId, _: TextRange) {}

    fn reduce(&mut self, rule: RuleId) {
        self.0.push(rule.into());
    }
}

#[test]
fn random_grammars_parse_as_with_canonical_tables() {
    let mut accepted = 0;
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let knuth = Knuth::random(&mut rng);
        let Ok(parser) = Parser::new(&knuth.spec(), &Limits::default()) else { continue };
        for _ in 0..6 {
            let input = knuth.sentence(&mut rng, TOKENS + 1, 3);
            let text: String = input.iter().map(usize::to_string).collect();
            let mut heard = Reductions(Vec::new());
            let ours = parser.run(&text, &mut heard).ok().map(|()| heard.0);
            assert_eq!(ours, knuth.parse(&input), "{text} in {:?}", knuth.rules);
            accepted += usize::from(ours.is_some());
            // Recovery must cope with any grammar, too.
            let shuffled: String = (0..8).map(|_| rng.char('0'..='3')).collect();
            assert_eq!(parser.parse(&shuffled).green().to_string(), shuffled);
        }
    }
    assert!(accepted > 500, "{accepted}");
}

/// The trees of a text that have the most nodes of one rule, found by trying every split.
struct Trees<'a> {
    rules: &'a [Rule],
    preferred: usize,
}

/// The number of preferred nodes, and the reductions of up to two trees that have so many.
type Best = Option<(usize, Vec<Vec<usize>>)>;

impl Trees<'_> {
    /// No rule may be empty, and no symbol derive just itself.
    fn of(&self, symbols: &[usize], input: &[usize]) -> Best {
        let all: Vec<Best> = match *symbols {
            [token] if token < TOKENS => vec![(input == [token]).then(|| (0, vec![Vec::new()]))],
            [head] => (0..self.rules.len())
                .filter(|&rule| self.rules[rule].0 == head)
                .map(|rule| {
                    let (score, trees) = self.of(&self.rules[rule].1, input)?;
                    let trees = trees.into_iter().map(|tree| [tree, vec![rule]].concat());
                    Some((score + usize::from(rule == self.preferred), trees.collect()))
                })
                .collect(),
            _ => (1..input.len())
                .map(|at| {
                    let (first, heads) = self.of(&symbols[..1], &input[..at])?;
                    let (rest, tails) = self.of(&symbols[1..], &input[at..])?;
                    let joined =
                        heads.iter().flat_map(|a| tails.iter().map(|b| [&a[..], b].concat()));
                    Some((first + rest, joined.collect()))
                })
                .collect(),
        };
        let best = all.iter().flatten().map(|(score, _)| *score).max()?;
        let trees = all.into_iter().flatten().filter(|(score, _)| *score == best);
        Some((best, trees.flat_map(|(_, trees)| trees).take(2).collect()))
    }
}

#[test]
fn forks_find_the_one_best_tree_of_any_grammar() {
    let mut tally = [0; 3];
    for seed in seeds(0..300) {
        let mut rng = Rng::with_seed(seed);
        let mut knuth = Knuth::random(&mut rng);
        // A rule of one symbol must lead to a later one, so that there is no cycle.
        knuth.rules.retain(|(head, side)| {
            side.len() > 1 || side.iter().any(|it| it < &TOKENS || it > head)
        });
        let trees = Trees { rules: &knuth.rules, preferred: rng.usize(..knuth.rules.len() + 1) };
        let mut spec = knuth.spec();
        spec.tokens.iter_mut().for_each(|token| token.precedence = None);
        for (index, production) in spec.productions.iter_mut().enumerate() {
            (production.forks, production.rank) = (true, (index == trees.preferred).then_some(0));
        }
        let parser = Parser::new(&spec, &Limits::default()).unwrap();
        for round in 0..8 {
            let mut input = knuth.sentence(&mut rng, TOKENS + 1, 4);
            input.truncate(7);
            if round % 4 == 0 {
                input.insert(rng.usize(..=input.len()), rng.usize(..TOKENS));
            }
            let text: String = input.iter().map(usize::to_string).collect();
            let expected = trees.of(&[TOKENS + 1], &input).map_or(Vec::new(), |(_, trees)| trees);
            let (mut heard, parse) = (Reductions(Vec::new()), parser.parse(&text));
            let ours = parser.run(&text, &mut heard).ok().map(|()| heard.0);
            let story = format!("seed {seed}: {text} in {:?}", knuth.rules);
            assert_eq!(ours.as_ref(), expected.first().filter(|_| expected.len() == 1), "{story}");
            assert_eq!(parse.errors().is_empty(), ours.is_some(), "{story}");
            let is_only_ambiguous =
                parse.errors().iter().all(|it| it.message.contains("ambiguous"));
            assert_eq!(is_only_ambiguous, !expected.is_empty(), "{story}");
            tally[expected.len()] += 1;
        }
    }
    assert!(tally.iter().all(|&count| count > 50), "{tally:?}");
}
