//! A node whose text an edit leaves alone keeps its id, by whichever route the edit comes.

use std::collections::BTreeMap;
use std::ops::Range;

use fastrand::Rng;
use rnix_0_14::{NixLanguage, Root};
use tinsel::NodeId;
use tinsel::foreign::{self, Rules, Trees};
use tinsel::salsa::DatabaseImpl;

use crate::support::{Open, language, seeds};

/// The siblings of one list. They begin and end alike, and differ in the middle.
struct Siblings {
    numbers: Vec<usize>,
    next: usize,
    spell: fn(usize) -> String,
    separator: &'static str,
    /// What stands before and after them all.
    frame: [&'static str; 2],
}

impl Siblings {
    fn new(rng: &mut Rng, spell: fn(usize) -> String, frame: [&'static str; 2]) -> Siblings {
        let next = [3, 12, 70][rng.usize(..3)];
        let separator = if rng.bool() { "\n" } else { " " };
        Siblings { numbers: Vec::from_iter(0..next), next, spell, separator, frame }
    }

    fn lines(&self, numbers: &[usize]) -> String {
        numbers.iter().map(|&number| (self.spell)(number) + self.separator).collect()
    }

    fn text(&self) -> String {
        format!("{}{}{}", self.frame[0], self.lines(&self.numbers), self.frame[1])
    }

    /// Inserts, deletes or replaces a few, and gives that as an edit.
    fn change(&mut self, rng: &mut Rng) -> (Range<usize>, String) {
        let first = rng.usize(..=self.numbers.len());
        let end = self.numbers.len().min(first + rng.usize(..3));
        let offset = |count: usize| self.frame[0].len() + self.lines(&self.numbers[..count]).len();
        let (range, new) =
            (offset(first)..offset(end), Vec::from_iter(self.next..self.next + rng.usize(..3)));
        self.next += new.len();
        self.numbers.splice(first..end, new.iter().copied());
        (range, self.lines(&new))
    }
}

/// The ids in each sibling, by its text.
type Ids<Id> = BTreeMap<String, Vec<Id>>;

#[track_caller]
fn assert_kept<Id: PartialEq + std::fmt::Debug>(before: &Ids<Id>, after: &Ids<Id>, case: &str) {
    for (text, ids) in before {
        assert_eq!(after.get(text).unwrap_or(ids), ids, "`{text}`, {case}");
    }
}

fn locals(open: &Open) -> Ids<NodeId> {
    let statements = open.document().root().descendants().filter(|it| it.production() == "Locals");
    statements.map(|it| (it.text(), it.descendants().map(|it| it.id()).collect())).collect()
}

fn check_lua(route: impl Fn(&mut Open, &mut Siblings, &mut Rng)) {
    let language = language("lua");
    for seed in seeds(0..12) {
        let mut rng = Rng::with_seed(seed);
        let mut siblings =
            Siblings::new(&mut rng, |n| format!("local v{n} = f(0)"), ["do\n", "end\n"]);
        let mut open = Open::new(&language, &siblings.text());
        for _ in 0..10 {
            let (before, old) = (locals(&open), siblings.text());
            route(&mut open, &mut siblings, &mut rng);
            let after = locals(&open);
            assert_eq!(
                (open.document().text(), after.len()),
                (siblings.text(), siblings.numbers.len())
            );
            assert_kept(
                &before,
                &after,
                &format!("seed {seed}, from\n{old}to\n{}", siblings.text()),
            );
        }
    }
}

#[test]
fn untouched_siblings_keep_their_ids_through_edit() {
    check_lua(|open, siblings, rng| {
        let (range, text) = siblings.change(rng);
        open.workspace.edit(open.id, range, &text).unwrap();
    });
}

#[test]
fn untouched_siblings_keep_their_ids_through_set_text() {
    check_lua(|open, siblings, rng| {
        (0..rng.usize(1..4)).for_each(|_| _ = siblings.change(rng));
        // They may get another parent too.
        siblings.frame = [["do\n", "end\n"], ["", ""], ["while x do\n", "end\n"]][rng.usize(..3)];
        open.workspace.set_text(open.id, &siblings.text()).unwrap();
    });
}

#[test]
fn untouched_siblings_keep_their_ids_through_an_update_of_a_foreign_tree() {
    fn below(node: foreign::Node<'_, NixLanguage>) -> Vec<foreign::NodeId> {
        node.children().into_iter().flat_map(below).chain([node.id()]).collect()
    }
    for seed in seeds(0..12) {
        let mut rng = Rng::with_seed(seed);
        let mut siblings = Siblings::new(&mut rng, |n| format!("my.v{n} = f 0;"), ["{\n", "}\n"]);
        let mut db = DatabaseImpl::new();
        let trees = Trees::new(&db, Rules::<NixLanguage>::new()).unwrap();
        let id = trees.open(&mut db, &Root::parse(&siblings.text()).syntax());
        let bindings = |db: &DatabaseImpl| -> Ids<_> {
            let set = trees.root(db, id).unwrap().children()[0];
            set.children().into_iter().map(|it| (it.syntax().to_string(), below(it))).collect()
        };
        for _ in 0..10 {
            let (before, old) = (bindings(&db), siblings.text());
            (0..rng.usize(1..4)).for_each(|_| _ = siblings.change(&mut rng));
            trees.update(&mut db, id, &Root::parse(&siblings.text()).syntax()).unwrap();
            assert_kept(
                &before,
                &bindings(&db),
                &format!("seed {seed}, from\n{old}to\n{}", siblings.text()),
            );
        }
    }
}

#[test]
fn a_declaration_keeps_its_id_while_another_is_typed_above_it() {
    for typed in ["local z = 0", "local a_much_longer_name = 0", "local function f() end"] {
        let mut open = Open::new(&language("lua"), "local a = 1\n\nlocal b = 2\nprint(b)\n");
        let (statement, name) = (open.node("local b").id(), open.node("b =").id());
        for (at, key) in (open.offset("\nlocal b")..).zip(typed.chars()) {
            open.workspace.edit(open.id, at..at, &key.to_string()).unwrap();
        }
        let text = |id| open.workspace.view().node(id).map(|node| node.text());
        assert_eq!(
            (text(statement), text(name)),
            (Ok("local b = 2".into()), Ok("b".into())),
            "{typed}"
        );
    }
}

#[test]
fn an_operand_keeps_its_id_when_it_gets_an_operator() {
    let mut open = Open::new(&language("lua"), "return a + b");
    let sum = open.node("+").id();
    open.replace("b", "b + c");
    let sum = open.workspace.view().node(sum).unwrap();
    assert_eq!((sum.text(), sum.parent().unwrap().text()), ("a + b".into(), "a + b + c".into()));
}
