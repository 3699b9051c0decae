//! How a changed set or map reaches its readers.
//!
//! Two versions of a table share most of their structure, so the keys in which they differ are cheap
//! to find. A reader that looked up another key is not woken. Neither is one that only passes the
//! table on, as each link of a chain of scopes does, unless it looked at or wrote one of those keys:
//! its own table differs in just the same entries.
//!
//! Even making that table would cost more than all the rest, since each link has its own version. So
//! the link keeps its old table and a [`Patch`], which it shares with its neighbours. Lookups ask the
//! patch first, and it is applied only when the table is read whole.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tinsel_value::Value;

use super::{Graph, Share, State, Vertex, VertexId};
use crate::{Forest, Outcome};

/// Past this many changed keys, the readers run again: each who read a patched table whole would pay
/// more for applying the patch than for its rule.
const MOST_PATCHED_KEYS: usize = 1024;
/// Past this many entries, building a table at once is quicker than changing one for each.
const FEW_ENTRIES: usize = 8;

/// Maps a key to two answers of [`Value::lookup`]: that of the table beneath, and the right one.
#[derive(Clone)]
pub(super) struct Patch(Value);

impl Default for Patch {
    fn default() -> Patch {
        Patch(Value::EmptyMap)
    }
}

impl Patch {
    #[inline]
    fn is_empty(&self) -> bool {
        matches!(self.0, Value::EmptyMap)
    }

    /// A name that is typed leaves no trace of its beginnings, since each is taken back.
    fn followed_by(&self, difference: &Difference) -> Patch {
        let answers = |(key, old, new): &(Value, Value, Value)| {
            let beneath = self.0.get(key).map_or(old, |answers| &answers.fields()[0]);
            let answers = (beneath != new).then(|| Value::pair(beneath.clone(), new.clone()));
            (key.clone(), Value::option(answers))
        };
        Patch(with_answers(&self.0, difference.entries.iter().map(answers).collect()))
    }
}

/// [`Value::with_answer`] for many keys.
fn with_answers(table: &Value, answers: Vec<(Value, Value)>) -> Value {
    if answers.len() <= FEW_ENTRIES {
        return answers.iter().fold(table.clone(), |table, (key, it)| table.with_answer(key, it));
    }
    let (added, removed): (Vec<_>, Vec<_>) = answers.into_iter().partition(|it| !is_absent(&it.1));
    let [added, removed] = [added, removed].map(|entries| match table.is_set() {
        true => Value::set(entries.into_iter().map(|(key, _)| key)),
        false => Value::map(entries.into_iter().map(|(key, answer)| (key, answer.unwrap()))),
    });
    table.difference(&removed).union(&added)
}

fn is_absent(answer: &Value) -> bool {
    matches!(answer, Value::None | Value::False | Value::Unknown)
}

/// How one version of a table differs from the one before.
struct Difference {
    /// Each key, with its old and its new answer.
    entries: Vec<(Value, Value, Value)>,
    /// Of those keys, sorted.
    shares: Vec<Share>,
    /// Their bits in a Bloom filter.
    keys: u64,
}

impl Difference {
    fn new(entries: Vec<(Value, Value, Value)>) -> Rc<Difference> {
        let mut shares = Vec::from_iter(entries.iter().map(|(key, ..)| Share::key(key)));
        shares.sort_unstable();
        let keys = shares.iter().fold(0, |keys, share| keys | share.bit());
        Rc::new(Difference { entries, shares, keys })
    }

    /// `None` unless both are sets, or both are maps, that differ in at most so many keys.
    fn between(old: &Value, new: &Value, most: usize) -> Option<Rc<Difference>> {
        let answers = |key: Value| {
            let (old, new) = (old.lookup(&key), new.lookup(&key));
            (key, old, new)
        };
        Some(Difference::new(old.differing_keys(new, most)?.into_iter().map(answers).collect()))
    }
}

/// A vertex whose table has changed, and whose readers are yet to hear of it.
struct Changed {
    id: VertexId,
    difference: Rc<Difference>,
    /// The address of the table that it had, and of its patch.
    old: (u64, u64),
    /// The same, just after this change.
    new: (u64, u64),
}

/// The patches made so far for one change, by the addresses of the earlier patch and of the
/// difference. Each holds on to both, so that neither address is used again.
type Patches = FxHashMap<(u64, *const Difference), (Patch, Patch, Rc<Difference>)>;

impl Vertex {
    #[inline]
    fn patch(&self) -> Option<&Patch> {
        self.extra.as_ref().map(|extra| &extra.patch).filter(|patch| !patch.is_empty())
    }

    /// Returns the patch that it had.
    fn set_patch(&mut self, patch: Patch) -> Patch {
        if patch.is_empty() && self.extra.is_none() {
            return patch;
        }
        std::mem::replace(&mut self.extra.get_or_insert_default().patch, patch)
    }

    fn addresses(&self) -> (u64, u64) {
        (self.value.address(), self.patch().map_or(0, |patch| patch.0.address()))
    }

    #[inline]
    pub(super) fn lookup(&self, key: &Value) -> Value {
        match self.patch().and_then(|patch| patch.0.get(key)) {
            Some(answers) => answers.fields()[1].clone(),
            None => self.value.lookup(key),
        }
    }

    #[inline]
    pub(super) fn apply_patch(&mut self) {
        if self.patch().is_some() {
            let Patch(entries) = self.set_patch(Patch::default());
            let answers = entries.elements().map(|entry| (entry.field(0), entry.field(1).field(1)));
            self.value = with_answers(&self.value, answers.collect());
        }
    }
}

impl Graph {
    /// Stores an outcome, and wakes the readers to which it makes a difference.
    pub(super) fn set_outcome(
        &mut self,
        forest: &Forest,
        id: VertexId,
        Outcome { value, trouble }: Outcome,
    ) {
        let vertex = &mut self[id];
        let (has_readers, addresses) = (vertex.has_readers(), vertex.addresses());
        // Whoever has these addresses must not lose them to another table just yet.
        let _held = (vertex.value.clone(), vertex.patch().cloned());
        if has_readers {
            vertex.apply_patch();
        } else {
            vertex.set_patch(Patch::default());
        }
        let is_same_trouble = vertex.trouble() == trouble.as_ref();
        if !is_same_trouble {
            vertex.extra.get_or_insert_default().trouble = trouble;
        }
        if has_readers && is_same_trouble && vertex.value == value {
            // The readers' tables share their structure with the old one.
            return;
        }
        let old = std::mem::replace(&mut vertex.value, value);
        if !has_readers {
            return;
        }
        tracing::trace!(?id, "changed");
        let most = self.keys_worth_finding(id, old.len().abs_diff(self[id].value.len()));
        let is_read_in_part = is_same_trouble && self.is_read_in_part(id);
        match is_read_in_part.then(|| Difference::between(&old, &self[id].value, most)).flatten() {
            Some(difference) => self.spread(forest, self.changed(id, difference, addresses)),
            None => self.each_reader(id, Graph::mark_stale),
        }
    }

    /// Finding a key that differs costs about a tenth of what running a reader does.
    fn keys_worth_finding(&self, id: VertexId, at_least: usize) -> usize {
        const KEYS_PER_READER: usize = 8;
        if at_least <= MOST_PATCHED_KEYS / 2 {
            return MOST_PATCHED_KEYS;
        }
        let readers = std::iter::successors(self[id].key_readers, |&it| self.edges[it].next_reader);
        MOST_PATCHED_KEYS.max(readers.count() * KEYS_PER_READER)
    }

    fn is_read_in_part(&self, id: VertexId) -> bool {
        let mut readers = std::iter::successors(self[id].readers, |&it| self.edges[it].next_reader);
        self[id].key_readers.is_some()
            || readers.any(|edge| self.edges[edge].read.share == Share::LAYER)
    }

    fn changed(&self, id: VertexId, difference: Rc<Difference>, old: (u64, u64)) -> Changed {
        Changed { id, difference, old, new: self[id].addresses() }
    }

    fn spread(&mut self, forest: &Forest, first: Changed) {
        // A table with two layers may change twice, and its readers must hear of that in order.
        let mut pending = VecDeque::from([first]);
        let (mut patches, mut passing, mut held) = (Patches::default(), Vec::new(), Vec::new());
        while let Some(changed) = pending.pop_front() {
            let Changed { id, ref difference, .. } = changed;
            if self[id].keys & difference.keys != 0 {
                self.each_in(self[id].key_readers, |graph, edge| {
                    if difference.shares.binary_search(&edge.read.share).is_ok() {
                        graph.mark_stale(edge.reader);
                    }
                });
            }
            self.each_in(self[id].readers, |graph, edge| match edge.read.share {
                Share::LAYER => passing.push(edge.reader),
                _ => graph.mark_stale(edge.reader),
            });
            for reader in passing.drain(..) {
                if self[reader].state != State::Stale {
                    pending.extend(self.pass_on(forest, &changed, reader, &mut patches, &mut held));
                }
            }
        }
    }

    /// Updates a reader that has the changed table as a layer, and has touched none of those keys.
    fn pass_on(
        &mut self,
        forest: &Forest,
        changed: &Changed,
        id: VertexId,
        patches: &mut Patches,
        held: &mut Vec<Value>,
    ) -> Option<Changed> {
        debug_assert_ne!(self[id].fresh_in, self.revision);
        let layers = self.reads(id).filter(|read| read.share == Share::LAYER);
        let layers: SmallVec<[VertexId; 2]> = layers.map(|read| read.source).collect();
        let old = self[id].addresses();
        let source = &self[changed.id];
        // One that had the very same table can have the very same again.
        if layers.len() == 1 && (old, source.addresses()) == (changed.old, changed.new) {
            let (value, patch) = (source.value.clone(), source.patch().cloned());
            if value.address() != old.0 {
                held.push(std::mem::replace(&mut self[id].value, value));
            }
            self[id].set_patch(patch.unwrap_or_default());
            return Some(self.changed(id, Rc::clone(&changed.difference), old));
        }
        if changed.difference.entries.len() > MOST_PATCHED_KEYS {
            self.mark_stale(id);
            return None;
        }
        let difference = match layers[..] {
            [_] => Rc::clone(&changed.difference),
            _ => self.through_layers(forest, id, &layers, &changed.difference)?,
        };
        let (patch, ..) = patches.entry((old.1, Rc::as_ptr(&difference))).or_insert_with(|| {
            let earlier = self[id].patch().cloned().unwrap_or_default();
            (earlier.followed_by(&difference), earlier, Rc::clone(&difference))
        });
        self[id].set_patch(patch.clone());
        Some(self.changed(id, difference, old))
    }

    /// What is left of a difference in one layer when the others have their say.
    fn through_layers(
        &self,
        forest: &Forest,
        id: VertexId,
        layers: &[VertexId],
        difference: &Difference,
    ) -> Option<Rc<Difference>> {
        let (semantics, slot) = (forest.node(self[id].node).semantics(), self[id].slot);
        let join = |below: Value, above: Value| match (below.content(), above.content()) {
            (Some(below), Some(above)) => Value::some(semantics.join(slot, below, above)),
            _ if is_absent(&above) => below,
            _ => above,
        };
        let entries = difference.entries.iter().filter_map(|(key, ..)| {
            let new = layers.iter().map(|&layer| self[layer].lookup(key)).reduce(join)?;
            let old = self[id].lookup(key);
            (old != new).then(|| (key.clone(), old, new))
        });
        Some(Vec::from_iter(entries)).filter(|entries| !entries.is_empty()).map(Difference::new)
    }
}
