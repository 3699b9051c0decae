//! Long sessions of editing. `cargo xtask soak` runs a million edits of them.

use std::fmt::Write;

use fastrand::Rng;

use super::edits::{Session, samples, seeds, test_data};
use crate::Language;

/// `cargo xtask soak` counts on this.
const EDITS_PER_SEED: usize = 5000;

/// Between them they have declarations, chains of scopes, several documents, fixed points, cycles
/// and built trees. The first has all of those, and so comes twice.
const SUBJECTS: [&str; 9] = [
    "sheet",
    "lua",
    "sheet",
    "minipascal",
    "modules",
    "desugar",
    "chocopy",
    "python",
    "javascript",
];
/// The others take long to load without optimisation.
const QUICK_SUBJECTS: u64 = 6;

fn soak(seed: u64, edits: usize) -> usize {
    let name = SUBJECTS[seed as usize % SUBJECTS.len()];
    let folder =
        if name == "sheet" { "constructs".to_owned() } else { format!("languages/{name}") };
    let language = Language::from_path(test_data(&format!("{folder}/{name}.ag"))).unwrap();
    // A folder with several grammars has a folder of tests for each.
    let tests = [format!("{folder}/tests/{name}"), format!("{folder}/tests")];
    let tests = tests.iter().find(|it| test_data(it).is_dir()).unwrap();
    let samples = samples(&language, tests);
    let (mut session, mut rng) = (Session::new(&language, &samples, seed), Rng::with_seed(seed));
    let mut comparisons = 0;
    while session.edits < edits {
        match rng.u8(..40) {
            0 => session.start_afresh(&samples),
            1 => session.type_lines(),
            2 | 3 => session.step_twice_at_once(),
            _ => session.step(),
        }
        match rng.u8(..4) {
            0 => session.ask_at_random(),
            1 => {}
            _ => _ = session.workspace.view().diagnostics(),
        }
        if rng.u8(..8) == 0 {
            comparisons += 1;
            session.compare(crate::Strategy::Once, comparisons % 8 == 0);
            session.history.clear();
            writeln!(session.history, "seed {seed}, after {} edits", session.edits).unwrap();
        }
    }
    session.compare(crate::Strategy::Once, true);
    comparisons
}

#[test]
fn short_sessions_end_as_fresh_documents() {
    seeds(0..QUICK_SUBJECTS).for_each(|seed| _ = soak(seed, 150));
}

#[test]
#[ignore = "`cargo xtask soak` runs it, with optimisation"]
fn long_sessions() {
    for seed in seeds(0..1) {
        let comparisons = soak(seed, EDITS_PER_SEED);
        println!("seed {seed}: {EDITS_PER_SEED} edits, {comparisons} comparisons, no difference");
    }
}
