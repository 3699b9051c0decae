//! What names an attribute occurrence, and what computing it gives.

use std::sync::Arc;

use tinsel_value::fixpoint::{self, Blocked};
use tinsel_value::{Fault, Value};

use crate::NodeId;

/// One of the things that can be computed at a node. The language chooses the numbers, all below
/// [`Slot::RESERVED`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot(pub u64);

impl Slot {
    /// The first of the slots that the engine uses for itself.
    pub const RESERVED: u64 = 1 << 63;
}

/// An attribute occurrence.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    pub node: NodeId,
    pub slot: Slot,
    pub argument: Option<Value>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outcome {
    pub value: Value,
    pub trouble: Option<Arc<Trouble>>,
}

#[derive(Debug, PartialEq)]
pub enum Trouble {
    /// There is a value, but something failed on the way to it.
    Fault(Fault),
    /// There is no value, because that occurrence has none: it is on a cycle or leads to one.
    Waits(Key),
    /// There is no value, because an iteration did not converge.
    Diverged,
}

impl From<Value> for Outcome {
    #[inline]
    fn from(value: Value) -> Outcome {
        Outcome { value, trouble: None }
    }
}

impl From<Trouble> for Outcome {
    fn from(trouble: Trouble) -> Outcome {
        Outcome { value: Value::Unknown, trouble: Some(Arc::new(trouble)) }
    }
}

impl From<fixpoint::Outcome<Key>> for Outcome {
    fn from(outcome: fixpoint::Outcome<Key>) -> Outcome {
        match outcome.value {
            Ok(value) => {
                let trouble = outcome.fault.map(|fault| Trouble::Fault((*fault).clone()).into());
                Outcome { value, trouble }
            }
            Err(Blocked::On(key)) => Trouble::Waits(key).into(),
            Err(Blocked::Diverged) => Trouble::Diverged.into(),
        }
    }
}

impl From<Outcome> for fixpoint::Outcome<Key> {
    fn from(outcome: Outcome) -> Self {
        let (value, fault) = match outcome.trouble.as_deref() {
            None => (Ok(outcome.value), None),
            Some(Trouble::Fault(fault)) => (Ok(outcome.value), Some(fault.clone().into())),
            Some(Trouble::Waits(key)) => (Err(Blocked::On(key.clone())), None),
            Some(Trouble::Diverged) => (Err(Blocked::Diverged), None),
        };
        fixpoint::Outcome { value, fault }
    }
}
