//! What the engine assumes of salsa, beyond what salsa promises. Run these before widening the
//! requirement on its version.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use salsa::plumbing::{ZalsaDatabase, current_revision};
use salsa::{Database, DatabaseImpl, Durability, Setter};

use crate::toy::{Open, Price, SUM};

#[salsa::input]
struct Counter {
    runs: Arc<AtomicU32>,
}

#[salsa::tracked(returns(copy))]
fn untracked(db: &dyn Database, counter: Counter) -> u32 {
    db.report_untracked_read();
    counter.runs(db).fetch_add(1, Relaxed)
}

#[salsa::tracked(returns(copy))]
fn untracked_reader(db: &dyn Database, counter: Counter) -> u32 {
    let is_first = counter.runs(db).load(Relaxed) == 0;
    db.report_untracked_read();
    if is_first { untracked(db, counter) } else { u32::MAX }
}

#[test]
fn an_untracked_query_runs_once_in_each_revision_and_its_reads_are_not_walked() {
    let mut db = DatabaseImpl::new();
    let counter = Counter::new(&db, Arc::default());
    assert_eq!([untracked_reader(&db, counter), untracked_reader(&db, counter)], [0, 0]);
    db.synthetic_write(Durability::LOW);
    assert_eq!(untracked_reader(&db, counter), u32::MAX);
    assert_eq!(counter.runs(&db).load(Relaxed), 1);
}

#[salsa::tracked(returns(copy), cycle_result = on_cycle)]
fn cyclic(db: &dyn Database, counter: Counter) -> Option<u32> {
    db.report_untracked_read();
    // As in the engine, a run after the one that met the cycle has nothing left to do.
    if counter.runs(db).fetch_add(1, Relaxed) == 0 {
        assert_eq!(cyclic(db, counter), None);
    }
    Some(1)
}

fn on_cycle(_: &dyn Database, _: salsa::Id, _: Counter) -> Option<u32> {
    None
}

#[test]
fn the_reader_that_closes_a_cycle_gets_the_fallback_at_once() {
    let mut db = DatabaseImpl::new();
    let counter = Counter::new(&db, Arc::default());
    cyclic(&db, counter);
    assert!(counter.runs(&db).load(Relaxed) <= 2);
    db.synthetic_write(Durability::LOW);
    assert_eq!(cyclic(&db, counter), Some(1));
}

#[test]
fn only_a_write_starts_a_revision() {
    let mut db = DatabaseImpl::new();
    let first = current_revision(&db);
    let counter = Counter::new(&db, Arc::default());
    db.trigger_cancellation();
    assert_eq!(current_revision(&db), first);
    counter.set_runs(&mut db).to(Arc::default());
    assert_ne!(current_revision(&db), first);
}

#[test]
fn clones_of_a_database_share_one_address_and_others_do_not() {
    let (db, other) = (DatabaseImpl::new(), DatabaseImpl::new());
    assert!(std::ptr::eq(db.zalsa(), db.clone().zalsa()));
    let open = Open::in_database(db, "");
    assert!(open.store.is_of(&open.db.clone()) && !open.store.is_of(&other));
}

#[test]
fn an_occurrence_runs_again_for_the_inputs_of_the_host_that_it_read() {
    let mut open = Open::new("($ 1) 2");
    let price = Price::new(&open.db, 10, 0);
    assert_eq!(open.int("", SUM), 13);
    open.log();

    price.set_unread(&mut open.db).to(1);
    assert_eq!((open.int("", SUM), open.log()), (13, Vec::new()));
    price.set_amount(&mut open.db).to(20);
    assert_eq!(open.int("", SUM), 23);
    assert_eq!(open.log(), ["sum $", "sum ($ 1)", "sum root"]);

    // An edit comes between the write and the read, and then makes the reader an ordinary one.
    price.set_amount(&mut open.db).to(30);
    open.replace("2", "3");
    assert_eq!(open.int("", SUM), 34);
    for (old, new, sum) in [("$", "5", 9), ("5", "$", 34)] {
        open.replace(old, new);
        assert_eq!(open.int("", SUM), sum);
    }
}

#[test]
fn the_memos_of_a_dropped_store_do_not_pass_for_those_of_the_next() {
    let mut db = DatabaseImpl::new();
    Price::new(&db, 10, 0);
    for (text, sum) in [("$ 1", 11), ("2 $", 12), ("3 4", 7)] {
        let open = Open::in_database(db, text);
        assert_eq!(open.int("", SUM), sum);
        assert_eq!(open.log().len(), 3);
        db = open.db;
    }
}
