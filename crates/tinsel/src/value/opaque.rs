//! The host's own values, and their way through serde.
//!
//! serde can carry only what its data model has. So while a conversion of ours is under way, an
//! [`Opaque`] goes into a list on the thread, and serde carries its index.

use std::cell::RefCell;
use std::fmt;
use std::hash::Hash;
use std::ops::Deref;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use tinsel_rules::External;

/// A value of an `extern type`: your own `T`, which rules can pass on, compare, use as a key and show
/// by its `Debug`. It is never copied or converted, and `T` needs nothing of serde.
///
/// ```
/// use std::path::PathBuf;
/// use tinsel::{Language, Opaque, Workspace};
///
/// let language = Language::loader()
///     .file("g.ag", r#"
///         token NAME = /\w+/;
///         extern type Path;
///         extern fn in_home(name: String): Path;
///         syn file: Path on G;
///         G = NAME { file = in_home(NAME.text); };"#)
///     .function("in_home", |_, name: String| Ok(Opaque::new(PathBuf::from("~").join(name))))
///     .load("g.ag")?;
/// let mut workspace = Workspace::new();
/// let id = workspace.open(&language, "input", "notes");
/// let file: Opaque<PathBuf> = workspace.document(id)?.root().get("file")?;
/// assert!(file.ends_with("notes"));
/// # Ok::<(), tinsel::Error>(())
/// ```
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Opaque<T>(pub(crate) Arc<T>);

impl<T> Opaque<T> {
    /// Wraps a value. Clones share it.
    pub fn new(value: T) -> Opaque<T> {
        Opaque(Arc::new(value))
    }
}

impl<T: Send + Sync + 'static> Opaque<T> {
    pub(crate) fn of(value: &External) -> Result<Opaque<T>, String> {
        let wanted = std::any::type_name::<T>();
        value
            .downcast()
            .map(Opaque)
            .map_err(|found| format!("the value is a `{found}`, not a `{wanted}`"))
    }
}

impl<T> Clone for Opaque<T> {
    fn clone(&self) -> Self {
        Opaque(Arc::clone(&self.0))
    }
}

impl<T> Deref for Opaque<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: fmt::Debug> fmt::Debug for Opaque<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The name by which serde knows an [`Opaque`].
pub(super) const OPAQUE: &str = "tinsel::Opaque";

thread_local! {
    /// `None` unless a conversion is under way.
    static IN_TRANSIT: RefCell<Option<Vec<External>>> = const { RefCell::new(None) };
}

/// Runs a conversion with `values` in transit, and gives those that are in transit at its end.
pub(super) fn in_transit<R>(
    values: Vec<External>,
    convert: impl FnOnce() -> R,
) -> (R, Vec<External>) {
    /// The host's code may panic, or begin another conversion.
    struct Restore(Option<Vec<External>>);
    impl Drop for Restore {
        fn drop(&mut self) {
            IN_TRANSIT.set(self.0.take());
        }
    }
    let _outer = Restore(IN_TRANSIT.replace(Some(values)));
    (convert(), IN_TRANSIT.take().unwrap_or_default())
}

/// Any serializer but Tinsel's own gets the text of its `Debug`.
impl<T: fmt::Debug + Eq + Hash + Send + Sync + 'static> Serialize for Opaque<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let index = IN_TRANSIT.with_borrow_mut(|values| {
            let values = values.as_mut()?;
            values.push(External::new(Arc::clone(&self.0)));
            Some(values.len() - 1)
        });
        match index {
            Some(index) => serializer.collect_map([(OPAQUE, index)]),
            None => serializer.collect_str(&format_args!("{self:?}")),
        }
    }
}

/// Only Tinsel's own values convert to it.
impl<'de, T: Send + Sync + 'static> Deserialize<'de> for Opaque<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Opaque<T>, D::Error> {
        struct Visitor;
        impl de::Visitor<'_> for Visitor {
            type Value = External;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a value of an `extern type`")
            }

            fn visit_unit<E: de::Error>(self) -> Result<External, E> {
                let value = IN_TRANSIT.with_borrow_mut(|values| values.as_mut()?.pop());
                value.ok_or_else(|| E::invalid_type(de::Unexpected::Unit, &self))
            }
        }
        Opaque::of(&deserializer.deserialize_newtype_struct(OPAQUE, Visitor)?)
            .map_err(de::Error::custom)
    }
}
