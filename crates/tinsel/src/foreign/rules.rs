//! Declaring and defining attributes.

use std::hash::{BuildHasher, Hash};
use std::marker::PhantomData;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rowan::Language;
use rustc_hash::FxBuildHasher;
use tinsel_engine::Slot;
use tinsel_rules::Value;

use super::node::{Entry, Question, error_in};
use super::{Node, NodeId};
use crate::Error;

/// What an attribute's value can be. Equal values spare their readers from running again.
pub trait Output: Clone + PartialEq + Send + Sync + 'static {}

impl<T: Clone + PartialEq + Send + Sync + 'static> Output for T {}

/// What an attribute's argument can be.
pub trait Argument: Output + Eq + Hash {}

impl<A: Output + Eq + Hash> Argument for A {}

/// An attribute that every node has, with values of type `T`, one for each argument of type `A`.
pub struct Attribute<T, A = ()> {
    pub(super) rules: u32,
    pub(super) index: u32,
    types: PhantomData<fn(A) -> T>,
}

impl<T, A> Clone for Attribute<T, A> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, A> Copy for Attribute<T, A> {}

type Closure<L> = dyn Fn(Node<'_, L>, Option<&Value>) -> Result<Value, Error> + Send + Sync;

pub(super) struct Definition<L> {
    pub(super) name: String,
    pub(super) closure: Option<Box<Closure<L>>>,
    pub(super) bottom: Option<Value>,
}

/// The attributes of a language. Declare them first, so that their closures can read each other.
///
/// A closure must depend on nothing but its arguments and what it reads through the [`Node`], and
/// should pass on with `?` the errors of the attributes that it reads.
pub struct Rules<L> {
    pub(super) serial: u32,
    pub(super) definitions: Vec<Definition<L>>,
    /// Whether an attribute of other rules was defined here.
    pub(super) is_mixed: bool,
}

impl<L: Language + 'static> Default for Rules<L> {
    fn default() -> Self {
        Rules::new()
    }
}

impl<L: Language + 'static> Rules<L> {
    /// Starts with no attribute.
    pub fn new() -> Rules<L> {
        static SERIAL: AtomicU32 = AtomicU32::new(0);
        Rules { serial: SERIAL.fetch_add(1, Relaxed), definitions: Vec::new(), is_mixed: false }
    }

    /// Adds an attribute, which must then be defined. The name serves messages.
    pub fn declare<T: Output, A: Argument>(&mut self, name: &str) -> Attribute<T, A> {
        self.definitions.push(Definition { name: name.to_owned(), closure: None, bottom: None });
        Attribute {
            rules: self.serial,
            index: self.definitions.len() as u32 - 1,
            types: PhantomData,
        }
    }

    /// Defines an attribute at each node, by that node.
    pub fn synthesized<T: Output, A: Argument>(
        &mut self,
        attribute: Attribute<T, A>,
        rule: impl Fn(Node<'_, L>, &A) -> Result<T, Error> + Send + Sync + 'static,
    ) {
        let closure = move |node: Node<'_, L>, argument: Option<&Value>| {
            let argument = unpack(argument).ok_or(Error::UnknownValue)?;
            rule(node, argument).map(Value::opaque)
        };
        self.define(attribute, |definition| definition.closure = Some(Box::new(closure)));
    }

    /// Defines an attribute at each node, by its parent. `rule` gets the parent, then the child. Where
    /// it gives `None` the child has the parent's value, and the root has `at_root`.
    pub fn inherited<T: Output, A: Argument>(
        &mut self,
        attribute: Attribute<T, A>,
        at_root: T,
        rule: impl for<'a> Fn(Node<'a, L>, Node<'a, L>, &A) -> Result<Option<T>, Error>
        + Send
        + Sync
        + 'static,
    ) {
        self.synthesized(attribute, move |child, argument| match child.parent() {
            Some(parent) => {
                rule(parent, child, argument)?.map_or_else(|| parent.call(attribute, argument), Ok)
            }
            None => Ok(at_root.clone()),
        });
    }

    /// Defines an attribute at each node as the join of what `each` gives for its children, in order.
    ///
    /// The results for parts of a long list of children are kept, so a change to one child runs `each`
    /// for a few dozen. `join` must therefore give the same however its input is grouped, as a sum or a
    /// concatenation does. It also gives the value of a node that has no children.
    pub fn folded<T: Output, A: Argument>(
        &mut self,
        attribute: Attribute<T, A>,
        each: impl Fn(Node<'_, L>, &A) -> Result<T, Error> + Send + Sync + 'static,
        join: impl Fn(Vec<T>) -> T + Send + Sync + 'static,
    ) {
        self.synthesized(attribute, move |node, argument| {
            let parts = node.entries().into_iter().map(|entry| match entry {
                Entry::Child(child) => each(child, argument),
                Entry::Segment(segment) => segment.call(attribute, argument),
            });
            parts.collect::<Result<_, _>>().map(&join)
        });
    }

    /// Defines an attribute at each node as its last child for which `keys` lists the argument, such as
    /// the declaration of a name in a block.
    ///
    /// A reader depends on the answer for its key alone. So when a child's keys change, only those who
    /// asked for the old or the new ones run again, however many children there are.
    pub fn keyed<K: Argument>(
        &mut self,
        attribute: Attribute<Option<NodeId>, K>,
        keys: impl Fn(Node<'_, L>) -> Result<Vec<K>, Error> + Send + Sync + 'static,
    ) {
        let table = Slot(self.definitions.len() as u64);
        let make_table = move |node: Node<'_, L>, _: Option<&Value>| {
            node.entries().into_iter().try_fold(Value::EmptyMap, |table_so_far, entry| {
                Ok(table_so_far.union(&match entry {
                    Entry::Child(child) => {
                        let found = Value::Node(child.id().0.into());
                        Value::map(keys(child)?.iter().map(|it| (key(it), found.clone())))
                    }
                    Entry::Segment(segment) => match segment.ask(table, Question::Layer)? {
                        layer if layer.is_map() => layer,
                        failed => return Err(error_in(&failed)),
                    },
                }))
            })
        };
        let name = self.definitions.get(attribute.index as usize).map(|it| it.name.clone());
        let closure: Box<Closure<L>> = Box::new(make_table);
        self.definitions.push(Definition {
            name: name.unwrap_or_default(),
            closure: Some(closure),
            bottom: None,
        });
        self.synthesized(attribute, move |node, wanted| {
            match node.ask(table, Question::Entry(key(wanted)))? {
                Value::Unknown => Err(error_in(&node.ask(table, Question::Value(None))?)),
                answer => Ok(answer.unwrap().as_node().map(|child| NodeId(child.into()))),
            }
        });
    }

    /// Lets an attribute depend on itself. Its values are then the least fixed point above `bottom`.
    pub fn circular<T: Output, A: Argument>(&mut self, attribute: Attribute<T, A>, bottom: T) {
        self.define(attribute, |definition| definition.bottom = Some(Value::opaque(bottom)));
    }

    fn define<T, A>(
        &mut self,
        attribute: Attribute<T, A>,
        define: impl FnOnce(&mut Definition<L>),
    ) {
        if attribute.rules == self.serial {
            define(&mut self.definitions[attribute.index as usize]);
        } else {
            self.is_mixed = true;
        }
    }
}

/// `()` needs no place at all.
pub(super) fn pack<A: Argument>(argument: &A) -> Option<Value> {
    (!(argument as &dyn std::any::Any).is::<()>()).then(|| key(argument))
}

/// An opaque value has no hash of its own, so it gets one beside it.
fn key<A: Argument>(argument: &A) -> Value {
    Value::pair(
        Value::Int(FxBuildHasher.hash_one(argument) as i64),
        Value::opaque(argument.clone()),
    )
}

fn unpack<A: Argument>(argument: Option<&Value>) -> Option<&A> {
    match argument {
        Some(packed) => packed.fields().last()?.as_opaque(),
        None => (&() as &dyn std::any::Any).downcast_ref(),
    }
}
