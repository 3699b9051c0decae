//! The solver on small systems of integer equations.

use expect_test::{Expect, expect};
use tinsel_value::fixpoint::{Blocked, Iteration, Outcome};
use tinsel_value::{Limits, Value};

type Read<'a> = &'a mut dyn FnMut(usize) -> Result<i64, Blocked<usize>>;
type Equations = fn(usize, Read) -> Result<i64, Blocked<usize>>;

/// Even unknowns are circular from 0, and odd ones plain. Also gives the number of runs.
fn solve(first: usize, equations: Equations) -> (Vec<Result<Value, Blocked<usize>>>, usize) {
    let bottom = |key: usize| key.is_multiple_of(2).then_some(&Value::Int(0));
    let mut iteration = Iteration::new(first, bottom(first), &Limits::default());
    let mut runs = 0;
    while let Some(key) = iteration.next_key() {
        let value =
            equations(key, &mut |other| match &iteration.read(other, bottom(other)).value {
                Ok(value) => Ok(value.as_int().unwrap()),
                Err(Blocked::On(_)) => Err(Blocked::On(other)),
                Err(Blocked::Diverged) => Err(Blocked::Diverged),
            });
        iteration.finish(Outcome { value: value.map(Value::Int), fault: None });
        runs += 1;
    }
    let mut outcomes: Vec<_> = iteration.into_outcomes().collect();
    outcomes.sort_by_key(|(key, _)| *key);
    (outcomes.into_iter().map(|(_, outcome)| outcome.value).collect(), runs)
}

/// Each unknown must reach all the others.
fn check(unknowns: usize, equations: Equations, expected: Expect) {
    for first in 0..unknowns {
        expected.assert_eq(&format!("{:?}", solve(first, equations).0));
    }
}

#[test]
fn a_plain_unknown_between_circular_ones_settles_in_any_order() {
    let equations: Equations = |key, read| Ok((read((key + 1) % 3)? + 1).min(10 + key as i64));
    check(3, equations, expect!["[Ok(10), Ok(11), Ok(11)]"]);
}

#[test]
fn a_plain_cycle_stays_stuck_and_leaves_its_circular_reader_at_the_bottom() {
    let equations: Equations = |key, read| match key {
        0 => Ok(read(1)? + 1),
        1 => Ok(read(0)? + read(3)?),
        _ => read(1),
    };
    check(2, equations, expect!["[Ok(0), Err(On(3)), Err(On(1))]"]);
}

#[test]
fn growth_without_end_diverges() {
    check(2, |key, read| Ok(read(1 - key)? + 1), expect!["[Err(Diverged), Err(Diverged)]"]);
}

#[test]
fn a_long_ring_takes_few_runs_and_no_stack() {
    let (values, runs) =
        solve(0, |key, read| Ok(read((key + 1) % 50_000)?.max(i64::from(key == 777))));
    assert!(values.iter().all(|value| *value == Ok(Value::Int(1))));
    assert!(runs <= 4 * 50_000, "{runs} runs");
}
