//! Who reports a failure, and which cycle a stuck occurrence is blamed on.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use tinsel_grammar::RuleId;

use crate::Program;

/// The fault that an occurrence carries besides its value. `F` is how the evaluator shares one.
///
/// Not every rule that can fail is forced. One that is not leaves its fault to its readers, who
/// *take it over*, until it reaches a forced rule or a condition, which reports it. Only the first
/// fault counts, and what was read comes before the rule's own.
#[derive(Clone, Debug)]
pub struct FirstFault<F>(Option<F>);

impl<F> Default for FirstFault<F> {
    #[inline]
    fn default() -> Self {
        FirstFault(None)
    }
}

impl<F> FirstFault<F> {
    /// Notes the fault of something that was read. `rule` computed it, unless it only passes on what
    /// other occurrences gave.
    #[inline]
    pub fn take_over(&mut self, program: &Program, rule: Option<RuleId>, fault: F) {
        if !rule.is_some_and(|rule| program.is_forced(rule)) {
            self.0.get_or_insert(fault);
        }
    }

    /// Notes the running rule's own fault.
    #[inline]
    pub fn fail(&mut self, fault: impl FnOnce() -> F) {
        self.0.get_or_insert_with(fault);
    }

    #[inline]
    pub fn is_some(&self) -> bool {
        self.0.is_some()
    }

    #[inline]
    pub fn take(&mut self) -> Option<F> {
        self.0.take()
    }
}

/// Follows stuck occurrences to their cycles, and gives each cycle once.
///
/// A stuck occurrence waits on exactly one other. So the path from it is unique, and ends in a cycle
/// that does not depend on what was evaluated first.
pub struct CycleTracer<K> {
    /// The occurrences on all paths so far, numbered as they were reached.
    reached: FxHashMap<K, usize>,
}

impl<K> Default for CycleTracer<K> {
    fn default() -> Self {
        CycleTracer { reached: FxHashMap::default() }
    }
}

impl<K: Clone + Eq + Hash> CycleTracer<K> {
    /// The cycle that `stuck` leads to, each member waiting on the next. `None` if an earlier call
    /// gave it, or if the path ends at an occurrence for which `waits_on` gives nothing.
    pub fn trace(
        &mut self,
        mut stuck: K,
        mut waits_on: impl FnMut(&K) -> Option<K>,
    ) -> Option<Vec<K>> {
        let (earlier, mut path) = (self.reached.len(), Vec::new());
        while !self.reached.contains_key(&stuck) {
            self.reached.insert(stuck.clone(), earlier + path.len());
            let next = waits_on(&stuck)?;
            path.push(std::mem::replace(&mut stuck, next));
        }
        Some(path.split_off(self.reached[&stuck].checked_sub(earlier)?))
    }
}
