//! `nix LINES`: name resolution of Nix through `tinsel::foreign`, beside a plain recursive resolver.
//!
//! Prints a line for each case: its name, and the median and the worst milliseconds. No time includes
//! parsing a text or dropping its tree, which both ways of resolving need alike.

#[allow(dead_code, reason = "its `main`")]
#[path = "../../../crates/tinsel/examples/foreign_tree.rs"]
mod example;

use std::error::Error;
use std::time::Instant;

use rnix::SyntaxKind::*;
use rnix::{Root, SyntaxNode};
use rustc_hash::FxHashMap;
use tinsel::foreign::rowan_0_17::{Rules, Trees};
use tinsel::salsa::DatabaseImpl;

/// At how many places each change is made, and taken back.
const PLACES: usize = 8;

/// The name of each case, and what it replaces in one line.
const CHANGES: [(&str, &str, &str); 5] = [
    ("a typo in a use", "(x +", "(y +"),
    ("a typo in a binding", " =", "q ="),
    ("a new binding", ";", "; extra = 1;"),
    ("a space between bindings", ";", "; "),
    ("a lost semicolon", ";", ""),
];

fn main() -> Result<(), Box<dyn Error>> {
    let count: usize = std::env::args().nth(1).ok_or("usage: nix LINES")?.parse()?;
    let line = |n: usize| format!("f{n} = x: f{} (x + {n});\n", n.saturating_sub(1));
    let lines = Vec::from_iter((0..count).map(line));
    let parse = |lines: &[String]| Root::parse(&format!("let\n{}in f0", lines.concat())).syntax();

    let (mut db, mut rules) = (DatabaseImpl::new(), Rules::new());
    let unbound = example::resolution(&mut rules);
    let trees = Trees::new(&db, rules)?;
    let mut current = parse(&lines);
    let (opened, ms) = timed(|| {
        let id = trees.open(&mut db, &current);
        trees.root(&db, id)?.get(unbound).map(|_| id)
    });
    let id = opened?;
    report("opening", vec![ms]);

    let mut plain_times = Vec::new();
    let mut update = |new: SyntaxNode| -> Result<f64, Box<dyn Error>> {
        let (found, ms) = timed(|| {
            trees.update(&mut db, id, &new)?;
            trees.root(&db, id)?.get(unbound)
        });
        let (expected, plain_ms) = timed(|| count_unbound(&new, &mut FxHashMap::default()));
        plain_times.push(plain_ms);
        current = new;
        if found?.len() == expected { Ok(ms) } else { Err("the two resolvers differ".into()) }
    };
    let places = || (0..PLACES).map(|place| (2 * place + 1) * count / (2 * PLACES));
    for (case, old, new) in CHANGES {
        let mut times = Vec::new();
        for place in places() {
            let mut changed = lines.clone();
            changed[place] = lines[place].replacen(old, new, 1);
            times.extend([update(parse(&changed))?, update(parse(&lines))?]);
        }
        report(case, times);
    }

    // As an incremental parser would do it: all the other green nodes are shared.
    let (whole, mut times) = (parse(&lines), Vec::new());
    update(whole.clone())?;
    for place in places() {
        let binding = |root: &SyntaxNode, at| root.first_child()?.children().nth(at);
        let changed = parse(&[lines[place].replacen("(x +", "(y +", 1)]);
        let (old, new) = binding(&whole, place).zip(binding(&changed, 0)).ok_or("no binding")?;
        let root = SyntaxNode::new_root(old.replace_with(new.green().to_owned()));
        times.extend([update(root)?, update(whole.clone())?]);
    }
    report("a typo in a shared tree", times);
    report("plain", plain_times);
    Ok(())
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64() * 1000.0)
}

fn report(case: &str, mut times: Vec<f64>) {
    times.sort_by(f64::total_cmp);
    println!("{case}\t{}\t{}", times[times.len() / 2], times[times.len() - 1]);
}

/// The plain resolver. `scope` counts the bindings of each name around the node.
fn count_unbound(node: &SyntaxNode, scope: &mut FxHashMap<String, usize>) -> usize {
    let binders = match node.kind() {
        NODE_ATTRPATH | NODE_IDENT_PARAM => return 0,
        NODE_IDENT => {
            let is_bound =
                |name: rnix::SyntaxToken| scope.get(name.text()).is_some_and(|&it| it > 0);
            return usize::from(!node.first_token().is_none_or(is_bound));
        }
        NODE_LET_IN | NODE_LAMBDA => Vec::from_iter(node.children().filter_map(bound_name)),
        _ => Vec::new(),
    };
    binders.iter().for_each(|name| *scope.entry(name.text().to_owned()).or_default() += 1);
    let count = node.children().map(|child| count_unbound(&child, scope)).sum();
    for name in &binders {
        scope.get_mut(name.text()).into_iter().for_each(|count| *count -= 1);
    }
    count
}

fn bound_name(node: SyntaxNode) -> Option<rnix::SyntaxToken> {
    matches!(node.kind(), NODE_ATTRPATH_VALUE | NODE_IDENT_PARAM).then_some(())?;
    node.first_token().filter(|token| token.kind() == TOKEN_IDENT)
}
