//! The values of an `extern type`, which rules can only pass on, compare and show.

use std::any::Any;
use std::fmt::Debug;
use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::Value;
use super::object::{Body, Summary};

/// A value of the host, of any type that has `Eq`, `Hash` and `Debug`.
#[derive(Clone)]
pub struct External(Arc<dyn Erased>);

trait Erased: Any + Debug + Send + Sync {
    fn equals(&self, other: &dyn Any) -> bool;
    fn digest(&self) -> u64;
    fn type_name(&self) -> &'static str;
}

impl<T: Any + Debug + Eq + Hash + Send + Sync> Erased for T {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }

    fn digest(&self) -> u64 {
        FxBuildHasher.hash_one(self)
    }

    fn type_name(&self) -> &'static str {
        std::any::type_name::<T>()
    }
}

impl External {
    pub fn new<T: Any + Debug + Eq + Hash + Send + Sync>(value: Arc<T>) -> External {
        External(value)
    }

    /// The value, or else the name of the type that it has.
    pub fn downcast<T: Any + Send + Sync>(&self) -> Result<Arc<T>, &'static str> {
        let any: Arc<dyn Any + Send + Sync> = self.0.clone();
        any.downcast().map_err(|_| (*self.0).type_name())
    }

    /// What `Debug` gives. Sorting goes by this too, so that it depends on no hash or address.
    pub(super) fn text(&self) -> String {
        format!("{:?}", self.0)
    }
}

impl Value {
    pub fn external(value: External) -> Value {
        let summary = Summary { hash: (*value.0).digest(), ..Summary::default() };
        summary.of(Body::Opaque(Arc::new(value), |a, b| {
            let both = a.downcast_ref::<External>().zip(b.downcast_ref::<External>());
            both.is_some_and(|(a, b)| (*a.0).equals(&*b.0))
        }))
    }
}
