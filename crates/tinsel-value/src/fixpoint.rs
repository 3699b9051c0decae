//! The least fixed point of a set of occurrences that read each other, by chaotic iteration.
//!
//! An [`Iteration`] finds its occurrences as their rules read them, and never recurses. The
//! evaluator drives it:
//!
//! ```text
//! let mut iteration = Iteration::new(first, bottom, limits);
//! while let Some(key) = iteration.next_key() {
//!     // Run the rule, and answer each read of the same component by `iteration.read`.
//!     iteration.finish(outcome);
//! }
//! for (key, outcome) in iteration.into_outcomes() { /* memoize */ }
//! ```
//!
//! A run that read an occurrence which has not started is thrown away, and repeated after that one.
//! The first runs thus finish in depth-first postorder. That order is then the priority of the
//! worklist, so a loop settles before what reads it runs again.

use std::collections::BTreeSet;
use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::{Fault, Limits, Value};

/// Most occurrences have no more readers than this, and need neither an allocation nor a hash for them.
const FEW_READERS: usize = 4;

/// Why an occurrence has no value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Blocked<K> {
    /// Its rule stopped at this occurrence, which has none.
    On(K),
    /// It, or what it waits on, is in an iteration that does not converge.
    Diverged,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome<K> {
    pub value: Result<Value, Blocked<K>>,
    pub fault: Option<Arc<Fault>>,
}

pub struct Iteration<K> {
    ids: FxHashMap<K, usize>,
    occurrences: Vec<Occurrence<K>>,
    /// The pairs of a read occurrence and its reader, beyond the first [`FEW_READERS`] of each.
    edges: FxHashSet<(usize, usize)>,
    /// The depth-first search: the occurrences that have not finished a run, the next one last.
    stack: Vec<usize>,
    /// The occurrences to run again, each after its place in postorder.
    worklist: BTreeSet<(usize, usize)>,
    finished: usize,
    current: usize,
    /// The occurrences that the current run read and that have not started.
    missed: Vec<usize>,
    limits: Limits,
}

struct Occurrence<K> {
    key: K,
    bottom: Option<Value>,
    outcome: Outcome<K>,
    readers: SmallVec<[usize; FEW_READERS]>,
    changes: u32,
    /// How many occurrences lie on the path by which it was found.
    depth: u32,
    progress: Progress,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Found,
    Started,
    /// With its place in postorder.
    Finished(usize),
}

impl<K: Clone + Eq + Hash> Iteration<K> {
    /// `bottom` is that of the occurrence's rule, if it is circular.
    pub fn new(first: K, bottom: Option<&Value>, limits: &Limits) -> Iteration<K> {
        let mut iteration = Iteration {
            ids: FxHashMap::default(),
            occurrences: Vec::new(),
            edges: FxHashSet::default(),
            stack: vec![0],
            worklist: BTreeSet::new(),
            finished: 0,
            current: 0,
            missed: Vec::new(),
            limits: *limits,
        };
        iteration.add(first, bottom, 0);
        iteration
    }

    /// The occurrence to run next. [`Iteration::finish`] must follow.
    pub fn next_key(&mut self) -> Option<K> {
        self.current = loop {
            let Some(id) = self.stack.pop() else { break self.worklist.pop_first()?.1 };
            if !matches!(self.occurrences[id].progress, Progress::Finished(_)) {
                break id;
            }
        };
        let occurrence = &mut self.occurrences[self.current];
        if occurrence.progress == Progress::Found {
            occurrence.progress = Progress::Started;
        }
        Some(occurrence.key.clone())
    }

    /// What is known so far of an occurrence that the current rule reads. If it has no value, the
    /// reader is [`Blocked::Diverged`] where this one is, and else [`Blocked::On`] this one.
    pub fn read(&mut self, key: K, bottom: Option<&Value>) -> &Outcome<K> {
        let id = match self.ids.get(&key) {
            Some(id) => *id,
            None => self.add(key, bottom, self.occurrences[self.current].depth + 1),
        };
        let occurrence = &mut self.occurrences[id];
        if occurrence.progress == Progress::Found {
            self.missed.push(id);
        }
        let readers = &occurrence.readers;
        if !readers.iter().take(FEW_READERS).any(|reader| *reader == self.current)
            && (readers.len() < FEW_READERS || self.edges.insert((id, self.current)))
        {
            occurrence.readers.push(self.current);
        }
        &occurrence.outcome
    }

    /// Whether the current run will be thrown away. It may then read on past an occurrence without
    /// a value, which finds all the elements of a list at once.
    pub fn is_tentative(&self) -> bool {
        !self.missed.is_empty()
    }

    /// Takes the result of the current run.
    pub fn finish(&mut self, mut outcome: Outcome<K>) {
        let id = self.current;
        if self.is_tentative() {
            match self.occurrences[id].progress {
                Progress::Finished(place) => _ = self.worklist.insert((place, id)),
                _ => self.stack.push(id),
            }
            self.stack.extend(self.missed.drain(..).rev());
            return;
        }
        let occurrence = &mut self.occurrences[id];
        if occurrence.progress == Progress::Started {
            occurrence.progress = Progress::Finished(self.finished);
            self.finished += 1;
        }
        outcome = outcome.or_bottom(occurrence.bottom.as_ref());
        // A failure makes the cycle's values unknown, and on those the rule fails no more.
        if outcome.value == Ok(Value::Unknown) && outcome.value == occurrence.outcome.value {
            outcome.fault = occurrence.outcome.fault.clone().or(outcome.fault);
        }
        if outcome == occurrence.outcome || occurrence.outcome.value == Err(Blocked::Diverged) {
            return;
        }
        occurrence.changes += 1;
        occurrence.outcome =
            if occurrence.changes > self.limits.changes { Outcome::DIVERGED } else { outcome };
        for &reader in &self.occurrences[id].readers {
            // A reader that has not finished is on the stack, and will run anyway.
            if let Progress::Finished(place) = self.occurrences[reader].progress {
                self.worklist.insert((place, reader));
            }
        }
    }

    /// Every occurrence that was found, the first one first.
    pub fn into_outcomes(self) -> impl Iterator<Item = (K, Outcome<K>)> {
        self.occurrences.into_iter().map(|occurrence| (occurrence.key, occurrence.outcome))
    }

    fn add(&mut self, key: K, bottom: Option<&Value>, depth: u32) -> usize {
        let id = self.occurrences.len();
        let start = bottom.cloned().ok_or_else(|| Blocked::On(key.clone()));
        // Arguments that grow for ever make occurrences without end.
        let (outcome, progress) = if depth > self.limits.depth {
            (Outcome::DIVERGED, Progress::Finished(usize::MAX))
        } else {
            (Outcome { value: start, fault: None }, Progress::Found)
        };
        self.ids.insert(key.clone(), id);
        let (bottom, readers) = (bottom.cloned(), SmallVec::new());
        self.occurrences.push(Occurrence {
            key,
            bottom,
            outcome,
            readers,
            changes: 0,
            depth,
            progress,
        });
        id
    }
}

impl<K> Outcome<K> {
    const DIVERGED: Outcome<K> = Outcome { value: Err(Blocked::Diverged), fault: None };

    /// A circular occurrence that waits on another has its bottom.
    pub fn or_bottom(self, bottom: Option<&Value>) -> Outcome<K> {
        match (&self.value, bottom) {
            (Err(Blocked::On(_)), Some(bottom)) => {
                Outcome { value: Ok(bottom.clone()), fault: None }
            }
            _ => self,
        }
    }
}
