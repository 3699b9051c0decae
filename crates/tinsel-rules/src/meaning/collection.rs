//! Collection attributes: whom a target hears from, and how contributions add up.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tinsel_grammar::{AttributeId, Grammar, ProductionId, Type};

use super::Tree;
use crate::{NodeRef, Value};

/// One element for the collection of `target`.
#[derive(Clone, Debug, PartialEq)]
pub struct Contribution {
    pub target: NodeRef,
    /// In a keyed collection, the key that it goes under. It is known.
    pub key: Option<Value>,
    /// It is known.
    pub value: Value,
}

/// The nodes whose contributions a target hears.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope<Node> {
    Subtree(Node),
    /// Those of all of [`Tree::members`], in that order. For a target in a library, then that library.
    Members,
}

/// The nearest node that the collection is `within`, at or above the target, or else the target's
/// document. A collection without `within` hears every document that can name the target.
pub fn scope<'p, T: Tree<'p>>(
    tree: &mut T,
    target: T::Node,
    collection: AttributeId,
) -> Scope<T::Node> {
    let program = tree.program();
    if program.grammar().attributes[collection].within.is_empty() {
        return if program.uses_documents() {
            Scope::Members
        } else {
            Scope::Subtree(tree.root(target))
        };
    }
    let mut node = target;
    while !is_scope(program.grammar(), tree.production_id(node), collection) {
        if let Some(kept) = tree.kept_scope(node, collection) {
            return Scope::Subtree(kept);
        }
        let Some((parent, _)) = tree.parent(node) else { break };
        node = parent;
    }
    Scope::Subtree(node)
}

/// Whether the collection is `within` the nodes of this production.
#[inline]
pub fn is_scope(grammar: &Grammar, production: ProductionId, collection: AttributeId) -> bool {
    grammar.attributes[collection].within.contains(&production)
}

/// Adds up the contributions to one target. [`Collector::join`] is associative, so an evaluator may
/// collect each part of a document by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Collector {
    /// Whether the elements make a `Set`, and not a `List`.
    is_set: bool,
    /// Whether the collection is a `Map`, with such a list or set for each key.
    is_keyed: bool,
}

impl Collector {
    pub fn new(grammar: &Grammar, collection: AttributeId) -> Collector {
        let (elements, is_keyed) = match &grammar.attributes[collection].ty {
            Type::Map(_, elements) => (&**elements, true),
            elements => (elements, false),
        };
        Collector { is_set: matches!(elements, Type::Set(_)), is_keyed }
    }

    pub fn is_keyed(self) -> bool {
        self.is_keyed
    }

    /// The collector of what goes under one key.
    pub fn of_key(self) -> Collector {
        Collector { is_keyed: false, ..self }
    }

    /// The collection to which nothing contributes.
    pub fn empty(self) -> Value {
        match self {
            Collector { is_keyed: true, .. } => Value::EmptyMap,
            Collector { is_set: true, .. } => Value::EmptySet,
            _ => Value::EmptyList,
        }
    }

    /// The collection of these contributions, which are in document order.
    pub fn collect<'a>(self, all: impl IntoIterator<Item = &'a Contribution>) -> Value {
        let all = all.into_iter();
        if self.is_keyed {
            let mut groups = FxHashMap::<&Value, SmallVec<[&Value; 1]>>::default();
            for Contribution { key, value, .. } in all {
                let key = key.as_ref().expect("a contribution to a keyed collection has a key");
                groups.entry(key).or_default().push(value);
            }
            return Value::map(groups.into_iter().map(|(key, values)| {
                (key.clone(), self.collect_values(values.into_iter().cloned()))
            }));
        }
        self.collect_values(all.map(|one| one.value.clone()))
    }

    fn collect_values(self, values: impl IntoIterator<Item = Value>) -> Value {
        if self.is_set { Value::set(values) } else { Value::list_of(values.into_iter().collect()) }
    }

    /// The collection of the contributions in `earlier`, and then those in `later`.
    pub fn join(self, earlier: Value, later: &Value) -> Value {
        match self {
            Collector { is_keyed: true, .. } if earlier.len() >= later.len() => later
                .elements()
                .map(Value::fields)
                .fold(earlier, |total, pair| self.add_under(total, &pair[0], &pair[1])),
            // Only the smaller map is taken apart.
            Collector { is_keyed: true, .. } => {
                earlier.elements().map(Value::fields).fold(later.clone(), |total, pair| {
                    let both = match total.get(&pair[0]) {
                        Some(later) => self.of_key().join(pair[1].clone(), later),
                        None => pair[1].clone(),
                    };
                    total.with_entry(Value::pair(pair[0].clone(), both))
                })
            }
            Collector { is_set: true, .. } => earlier.union(later),
            _ => earlier.append(later),
        }
    }

    fn add_under(self, total: Value, key: &Value, later: &Value) -> Value {
        let both = match total.get(key) {
            Some(earlier) => self.of_key().join(earlier.clone(), later),
            None => later.clone(),
        };
        total.with_entry(Value::pair(key.clone(), both))
    }
}
