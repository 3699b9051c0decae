//! Fixed points that follow edits.

use crate::toy::{Open, REACH};

#[test]
fn a_cycle_does_not_support_its_own_old_values() {
    let mut open = Open::new("@1 @0@2 9");
    assert_eq!(open.int("@1", REACH), 9);
    open.replace("9", "4");
    assert_eq!((open.int("@0@2", REACH), open.int("@1", REACH)), (4, 4));
}

#[test]
fn an_edit_can_close_a_cycle_through_clean_occurrences() {
    let mut open = Open::new("@1 @2 @3 9");
    assert_eq!(open.int("@1", REACH), 9);
    open.replace("@3", "@0");
    assert_eq!(open.int("@0", REACH), 0);
    open.replace("@0", "@0@3");
    assert_eq!(open.int("@2", REACH), 9);
}

#[test]
fn an_edit_solves_only_the_cycles_that_it_changes() {
    // 200 loops of two, each of which reads the next, and the first also a number of its own.
    let loops =
        String::from_iter((1..=200).map(|n| format!("@{} @{}@{} ", 2 * n + 1, 2 * n, 2 * n + 2)));
    let mut open = Open::new(&format!("@0@1@2 3 {loops} 7"));
    assert_eq!(open.int("@0@1@2", REACH), 7);
    open.log();
    open.replace("3", "8");
    assert_eq!(open.int("@0@1@2", REACH), 8);
    assert!(open.log().len() < 6);
    // Here the last loop runs, and comes to another value, and so on for all.
    open.edit(open.text.len() - 1..open.text.len(), "9");
    assert_eq!(open.int("@0@1@2", REACH), 9);
}

#[test]
fn readers_on_several_threads_share_a_cycle() {
    let ring = String::from_iter((0..60).map(|n| format!("@{}@60 ", (n + 1) % 60)));
    let mut open = Open::new(&format!("{ring} 1"));
    for most in (2..10).rev() {
        open.edit(open.text.len() - 1..open.text.len(), &most.to_string());
        let (nodes, store) = (open.nodes(), &open.store);
        std::thread::scope(|scope| {
            for (node, _) in nodes[1..].iter().step_by(15) {
                let db = open.db.clone();
                scope.spawn(move || {
                    let reading = store.read(&db);
                    let node = reading.forest().get(*node).unwrap();
                    let outcome = reading.evaluate(|context| context.read(node, REACH, None));
                    assert_eq!(outcome.value.as_int(), Some(most));
                });
            }
        });
    }
}
