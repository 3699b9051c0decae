//! Finding the problems of linked documents on several threads.
//!
//! Each thread takes the next few documents, and has a memo of its own, in which it also computes
//! what it reads of the others. So no thread waits for another, and a cycle through several documents
//! is found as on one thread. Values do not depend on who computes them, so a thread that has worked
//! out what a document exports leaves that for the rest.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::thread;

use rustc_hash::FxHashMap;
use tinsel_rules::{Eval, Problem, Value};

use super::memo::{Cell, Memo, Task};
use super::{Once, State};
use crate::routes::{Route, is_export};
use crate::tree::NodeId;

/// Each thread has cells for the whole tree and repeats some work, so more than this gain little.
const MOST_THREADS: usize = 8;
/// A thread is worth starting for this many nodes.
const NODES_PER_THREAD: usize = 10_000;
/// How many documents a thread takes at a time. Neighbours tend to read each other.
const CLAIM: usize = 8;

/// The values in the rows of the roots, by their cells, as far as some thread has found them.
type Exports = FxHashMap<u32, OnceLock<Value>>;

#[derive(Default)]
pub(super) struct Sharing {
    threads: usize,
    exports: Arc<Exports>,
    /// The problems that the threads have found, by root.
    found: FxHashMap<NodeId, Vec<Problem>>,
    /// The memos of the other threads. Freeing them can wait, and a process that ends never has to.
    spent: Vec<Memo>,
}

impl Sharing {
    pub(super) fn among(threads: usize) -> Sharing {
        Sharing { threads: threads.min(MOST_THREADS), ..Sharing::default() }
    }
}

impl State<'_> {
    /// Probes every document, and for as long as nothing is missing finds their problems too. Does
    /// nothing, and says so, if one thread is enough.
    pub(super) fn probe_in_parallel(&mut self) -> bool {
        self.share_out(true)
    }

    /// `None` if the caller has to find them.
    pub(super) fn problems_in_parallel(&mut self, root: NodeId) -> Option<Vec<Problem>> {
        if !self.sharing.found.contains_key(&root) {
            self.share_out(false);
            self.sharing.threads = 1;
        }
        self.sharing.found.get(&root).cloned()
    }

    /// [`State::demand`] for a task that another thread may have done.
    #[inline(never)]
    pub(super) fn demand_shared(&mut self, task: Task) -> Eval {
        let cell = task.cell;
        let Some(export) = self.sharing.exports.get(&cell) else { return self.demand(task) };
        if let Some(value) = export.get().filter(|_| self.memo.claim(cell)) {
            self.memo.fill(cell, value);
        }
        let value = self.demand(task);
        // A value may name built nodes, which only this thread's copy of the tree has.
        if let Cell::Done(value) = self.memo.cell(cell)
            && !self.tree.has_built_nodes()
        {
            self.sharing.exports[&cell].get_or_init(|| value.clone());
        }
        value
    }

    fn exports(&self) -> Exports {
        let cells = self.tree.all_roots().flat_map(|root| {
            let root = self.tree.node(root);
            let rules = self.grammar.productions[root.production].rules.iter();
            rules.filter_map(|&rule| match self.routes.of_rule[rule] {
                Route::Column(own, column) if is_export(self.program, own) => {
                    Some(root.first_cell + u32::from(column))
                }
                _ => None,
            })
        });
        cells.map(|cell| (cell, OnceLock::new())).collect()
    }

    fn share_out(&mut self, probes: bool) -> bool {
        let threads = self.sharing.threads.min(self.tree.len() / NODES_PER_THREAD);
        if threads <= 1 || self.tree.has_built_nodes() {
            return false;
        }
        let roots = self.tree.all_roots().filter(|root| !self.sharing.found.contains_key(root));
        let roots = Vec::from_iter(roots);
        let claims =
            Vec::from_iter(roots.chunks(CLAIM.min(roots.len().div_ceil(CLAIM * threads)).max(1)));
        if claims.len() <= 1 {
            return false;
        }
        let (next, misses) = (AtomicUsize::new(0), AtomicBool::new(false));
        let (tables, tree, externs) = (self.tables, Arc::clone(&self.tree), self.externs);
        let exports = Arc::new(self.exports());
        let work = |state: &mut State| {
            state.sharing.exports = Arc::clone(&exports);
            let mut found = Vec::new();
            let own = std::iter::from_fn(|| claims.get(next.fetch_add(1, Relaxed)).copied());
            for &root in own.flatten() {
                if probes {
                    state.probe(root);
                    if !state.missing.is_empty() {
                        misses.store(true, Relaxed);
                    }
                }
                // Once a library is missing, the tree is likely to be made anew.
                if !misses.load(Relaxed) && tree.library_of(root).is_none() {
                    let problems = state.problems(root);
                    // They may name built nodes, which only this thread's copy of the tree has.
                    if problems.is_empty() || state.tree.len() == tree.len() {
                        found.push((root, problems));
                    }
                }
            }
            found
        };
        let help = || {
            let mut state = Once::new(tables, Arc::clone(&tree)).0.into_inner();
            state.externs = externs;
            (work(&mut state), state.missing, state.memo)
        };
        thread::scope(|scope| {
            let start = |_| thread::Builder::new().spawn_scoped(scope, help).ok();
            let helpers = Vec::from_iter((1..threads).map_while(start));
            let own = work(self);
            self.sharing.found.extend(own);
            for helper in helpers {
                let (found, missing, memo) =
                    helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                self.sharing.found.extend(found);
                self.missing.extend(missing);
                self.sharing.spent.push(memo);
            }
        });
        true
    }
}
