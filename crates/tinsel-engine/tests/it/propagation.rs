//! Which occurrences run after an edit.

use fastrand::Rng;

use crate::toy::{BEFORE, DEPTH, Open, PREFIX, REACH, SUM};

#[test]
fn a_change_goes_up_until_a_value_is_the_same() {
    let mut open = Open::new("(1 (2 3)) (4 5)");
    assert_eq!(open.int("", SUM), 15);
    open.log();
    open.replace("2", "6");
    assert_eq!(open.int("", SUM), 19);
    assert_eq!(open.log(), ["sum 6", "sum (6 3)", "sum (1 (6 3))", "sum root"]);
    open.replace("6 3", "5 4");
    assert_eq!(open.int("", SUM), 19);
    assert_eq!(open.log(), ["sum 5", "sum 4", "sum (5 4)"]);
}

#[test]
fn a_read_after_an_edit_runs_only_what_it_needs() {
    let mut open = Open::new("(1 2) (3 4)");
    open.int("", SUM);
    open.set_text("(1 7) (3 8)");
    open.log();
    assert_eq!(open.int("(3 8)", SUM), 11);
    assert_eq!(open.log(), ["sum 8", "sum (3 8)"]);
    // The other change has waited through a further edit.
    open.replace("3", "0");
    assert_eq!(open.int("", SUM), 16);
}

#[test]
fn findings_do_not_run_what_only_others_have_asked_for() {
    let mut open = Open::new("+a (1 ?a)");
    assert_eq!((open.int("", SUM), open.findings()), (1, String::new()));
    open.replace("1", "2");
    open.log();
    open.findings();
    assert_eq!(open.log(), ["after 2", "checks 2"]);
}

#[test]
fn a_declaration_wakes_the_lookups_of_its_name_and_no_link_of_the_chain() {
    let chain = String::from_iter((0..300).map(|n| format!("+v{n} (?v{n}) ")));
    let mut open = Open::new(&format!("+x {chain} ?x ?y"));
    assert_eq!(open.findings(), "y");
    open.log();
    open.replace("x", "y");
    assert_eq!(open.findings(), "x");
    let mut log = open.log();
    log.sort();
    assert_eq!(log, ["after +y", "checks +y", "checks ?x", "checks ?y"]);
    assert_eq!(open.value(open.node("?y"), BEFORE).len(), 301);
}

#[test]
fn a_link_that_writes_a_changed_key_runs() {
    let mut open = Open::new("+a +b +a ?a");
    open.findings();
    open.replace("a", "c");
    assert_eq!(open.findings(), "");
    assert!(open.log().contains(&"after +a".to_owned()));
}

#[test]
fn a_moved_subtree_keeps_what_does_not_look_above_it() {
    let mut open = Open::new("1 (2 (3 4))");
    assert_eq!((open.int("", SUM), open.int("4", DEPTH)), (10, 3));
    open.log();
    open.edit(0..0, "(");
    assert_eq!(open.int("", SUM), 10);
    assert_eq!(open.log(), ["sum (1 (2 (3 4))", "sum root"]);
    assert_eq!(open.int("4", DEPTH), 4);
}

#[test]
fn a_look_at_text_hears_of_edits_near_it_only() {
    let mut open = Open::new("(a b c d) (e f)");
    let prefix = |open: &Open| open.value(open.node("d"), PREFIX).as_text().unwrap().to_string();
    assert_eq!(prefix(&open), " c ");
    open.replace("e", "g h");
    open.log();
    assert_eq!((prefix(&open), open.log()), (" c ".to_owned(), Vec::new()));
    open.replace("c ", "c\n");
    assert_eq!(prefix(&open), " c\n");
}

#[test]
fn the_occurrences_of_half_typed_names_are_freed() {
    let mut open = Open::new("?n0 ?kept");
    for n in 0..2000 {
        open.findings();
        open.replace(&format!("n{n}"), &format!("n{}", n + 1));
    }
    assert!(open.store.read(&open.db).vertices() < 30);
    assert_eq!(open.findings(), "kept n2000");
}

#[test]
fn only_the_documents_that_an_edit_reaches_are_touched() {
    let mut open = Open::new("?a");
    let mut clock = 0;
    let mut touched =
        |open: &Open| open.store.read(&open.db).evaluate(|it| it.touched_documents(&mut clock));
    assert_eq!(touched(&open), [open.document]);
    assert_eq!(touched(&open), []);
    open.replace("a", "b");
    assert_eq!(touched(&open), [open.document]);
}

#[test]
fn any_edits_and_reads_give_what_a_fresh_document_has() {
    let words =
        ["(", "(", ")", ")", "1", "5", "+a", "+b", "+c", "?a", "?b", "@0", "@1@2", "@3@0", ""];
    let slots = [SUM, DEPTH, BEFORE, REACH, PREFIX];
    let seeds = std::env::var("TINSEL_SEEDS").unwrap_or("0..12".to_owned());
    let (first, end) = seeds.split_once("..").unwrap();
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        let (mut rng, mut open) = (Rng::with_seed(seed), Open::new(""));
        for _ in 0..150 {
            let start = rng.usize(..=open.text.len());
            let end = open.text.len().min(start + rng.usize(..=open.text.len() / 12));
            open.edit(start..end, &format!(" {} ", rng.choice(words).unwrap()));
            let fresh = Open::new(&open.text);
            for (edited, other) in open.nodes().into_iter().zip(fresh.nodes()) {
                if let Some(&slot) = slots.get(rng.usize(..12)) {
                    let (value, expected) =
                        (open.value(edited.0, slot), fresh.value(other.0, slot));
                    assert_eq!(
                        value, expected,
                        "seed {seed}: {slot:?} of {} in {}",
                        edited.1, open.text
                    );
                }
            }
            if rng.bool() {
                assert_eq!(open.findings(), fresh.findings(), "seed {seed}: {}", open.text);
            }
        }
    }
}
