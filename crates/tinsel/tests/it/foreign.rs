//! Foreign trees through updates: what they show, what they keep and what they cost.

use rnix::{NixLanguage, Root};
use tinsel::Error;
use tinsel::foreign::rowan_0_17::{Node, Rules, Trees};
use tinsel::foreign::{self, Attribute, NodeId, TreeId};
use tinsel::rowan::{GreenNode, GreenToken, SyntaxKind, SyntaxNode};
use tinsel::salsa::DatabaseImpl;
use tinsel::syntax::AnyLanguage;

use crate::examples::foreign_tree::resolution;

/// A text with the example's name resolution.
struct Nix {
    db: DatabaseImpl,
    trees: Trees<NixLanguage>,
    id: TreeId,
    unbound: Attribute<Vec<NodeId>>,
}

impl Nix {
    fn new(text: &str) -> Nix {
        let (mut db, mut rules) = (DatabaseImpl::new(), Rules::new());
        let unbound = resolution(&mut rules);
        let trees = Trees::new(&db, rules).unwrap();
        let id = trees.open(&mut db, &Root::parse(text).syntax());
        Nix { db, trees, id, unbound }
    }

    fn set(&mut self, text: &str) {
        self.trees.update(&mut self.db, self.id, &Root::parse(text).syntax()).unwrap();
    }

    fn root(&self) -> Node<'_, NixLanguage> {
        self.trees.root(&self.db, self.id).unwrap()
    }

    fn unbound(&self) -> Vec<std::ops::Range<usize>> {
        let found = self.root().get(self.unbound).unwrap().into_iter();
        found.map(|id| self.root().follow(id).unwrap().range()).collect()
    }

    /// How many closures run for this text.
    fn cost(&mut self, text: &str) -> u64 {
        let before = self.trees.rules_run();
        self.set(text);
        self.unbound();
        self.trees.rules_run() - before
    }
}

fn binding(number: usize) -> String {
    format!("f{number} = x: f{} (x + {number});\n", number.saturating_sub(1))
}

fn program(bindings: &[String]) -> String {
    format!("let\n{}in f0", bindings.concat())
}

#[track_caller]
fn assert_mirrors(node: Node<'_, NixLanguage>, syntax: &rnix::SyntaxNode) {
    assert_eq!((node.kind(), node.range()), (syntax.kind(), syntax.text_range().into()));
    assert_eq!(node.children().len(), syntax.children().count());
    if node.children().is_empty() {
        assert_eq!(node.syntax_0_17().green(), syntax.green());
    }
    for (child, syntax) in node.children().into_iter().zip(syntax.children()) {
        assert_eq!(child.parent(), Some(node));
        assert_mirrors(child, &syntax);
    }
}

#[test]
fn after_random_changes_a_tree_is_as_a_fresh_one() {
    for seed in crate::support::seeds(0..3) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut bindings = Vec::from_iter((0..random.usize(..150)).map(binding));
        let mut nix = Nix::new(&program(&bindings));
        for step in 0..12 {
            for _ in 0..random.usize(1..4) {
                let at = random.usize(..=bindings.len());
                let many = if random.bool() { 2 } else { 90 };
                let removed = at..bindings.len().min(at + random.usize(..many));
                let added = (0..random.usize(..many)).map(|_| binding(random.usize(..200)));
                bindings.splice(removed, Vec::from_iter(added));
            }
            let mut text = program(&bindings);
            if step % 3 == 0 {
                text.insert_str(
                    random.usize(..text.len()),
                    random.choice(["y", " ", "(", ";", "\""]).unwrap(),
                );
            }
            nix.set(&text);
            assert_mirrors(nix.root(), &Root::parse(&text).syntax());
            assert_eq!(nix.unbound(), Nix::new(&text).unbound(), "seed {seed}, step {step}");
        }
    }
}

#[test]
fn a_change_runs_as_few_closures_in_a_long_list_as_in_a_short_one() {
    for len in [100, 2500] {
        let text = program(&Vec::from_iter((0..len).map(binding)));
        let mut nix = Nix::new(&text);
        nix.unbound();
        for (old, new) in [("x + 50)", "y + 50)"), ("f50 =", "g50 ="), ("f50 =", "h = 1; f50 =")] {
            let costs = [nix.cost(&text.replacen(old, new, 1)), nix.cost(&text)];
            assert!(costs.iter().all(|&cost| cost < 40), "{new} in {len} bindings: {costs:?}");
        }
    }
}

#[test]
fn untouched_bindings_keep_their_ids_between_distant_changes() {
    let mut bindings = Vec::from_iter((0..200).map(binding));
    let mut nix = Nix::new(&program(&bindings));
    let ids =
        |nix: &Nix| Vec::from_iter(nix.root().children()[0].children().iter().map(|it| it.id()));
    let before = ids(&nix);
    bindings.insert(3, binding(1000));
    bindings.remove(190);
    nix.set(&program(&bindings));
    let after = ids(&nix);
    assert_eq!(
        (&after[..3], &after[4..190], &after[190..]),
        (&before[..3], &before[3..189], &before[190..])
    );
    assert!(!before.contains(&after[3]));
}

#[test]
fn the_last_binding_of_a_name_is_found_and_a_failure_passed_on() {
    let (mut db, mut rules) = (DatabaseImpl::new(), Rules::<NixLanguage>::new());
    let item: Attribute<Option<NodeId>, String> = rules.declare("item");
    rules.keyed(item, |child| match child.syntax().to_string() {
        text if text == "bad" => Err(Error::UnknownValue),
        text => Ok(vec![text]),
    });
    let trees = Trees::new(&db, rules).unwrap();
    let id = trees.open(&mut db, &Root::parse("[]").syntax());
    let list = |last: &str| format!("[ a {}a {last} ]", "b ".repeat(100));
    let answers = ["c", "bad", "a"].map(|last| {
        trees.update(&mut db, id, &Root::parse(&list(last)).syntax()).unwrap();
        let list = trees.root(&db, id).unwrap().children()[0];
        assert_eq!(list.syntax_0_17().children().count(), 103);
        let found = list.call(item, &"a".to_owned())?;
        found.map(|id| Ok(list.follow(id)?.range().start)).transpose()
    });
    assert_eq!(answers, [Ok(Some(204)), Err(Error::UnknownValue), Ok(Some(206))]);
}

#[test]
fn the_node_at_an_offset_is_the_innermost() {
    let text = program(&Vec::from_iter((0..100).map(binding)));
    let nix = Nix::new(&text);
    let at = |offset| Ok(nix.trees.node_at(&nix.db, nix.id, offset)?.syntax_0_17().to_string());
    let offset = text.find("x + 70").unwrap();
    assert_eq!(
        [at(offset), at(offset + 1), at(offset + 5)],
        ["x", "x + 70", "70"].map(|it| Ok(it.to_owned()))
    );
    assert_eq!(at(text.len()), Ok(text.clone()));
    assert!(matches!(at(text.len() + 1), Err(Error::Range { .. })));
}

/// A tree of rowan 0.16 that is as deep as that, with the highest kind that a host can use.
fn chain(depth: usize, text: &str) -> SyntaxNode<AnyLanguage> {
    let kind = SyntaxKind(u16::MAX);
    let leaf = GreenNode::new(
        kind,
        [GreenToken::new(kind, text).into(), GreenToken::new(kind, "").into()],
    );
    SyntaxNode::new_root((1..depth).fold(leaf, |inner, _| GreenNode::new(kind, [inner.into()])))
}

#[test]
fn a_deep_tree_is_taken_in_compared_and_dropped_without_overflow() {
    let (mut db, mut rules) = (DatabaseImpl::new(), foreign::Rules::<AnyLanguage>::new());
    let depth: Attribute<usize> = rules.declare("depth");
    rules.folded(
        depth,
        move |child, ()| Ok(child.get(depth)? + 1),
        |all| all.into_iter().max().unwrap_or(1),
    );
    let trees = foreign::Trees::new(&db, rules).unwrap();
    let id = trees.open(&mut db, &chain(12_000, "a"));
    for (levels, text) in [(12_000, "b"), (11_000, "b")] {
        trees.update(&mut db, id, &chain(levels, text)).unwrap();
        assert_eq!(trees.root(&db, id).unwrap().get(depth), Ok(levels));
    }
    trees.close(&mut db, id).unwrap();
}
