//! The folds that an incremental host may do piece by piece.

use crate::Value;

/// An associative fold: that of a list of the parts' folds is the fold of the whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fold {
    Flatten,
    Concat,
    Union,
    Merge,
    Any,
    All,
    /// Of `Int`s or `Rational`s. A sum that outgrows an `Int` goes on as a `Rational`, so that only
    /// the whole can overflow.
    Sum,
}

impl Fold {
    /// The fold of no elements.
    pub fn identity(self) -> Value {
        match self {
            Fold::Flatten => Value::EmptyList,
            Fold::Concat => Value::string(""),
            Fold::Union => Value::EmptySet,
            Fold::Merge => Value::EmptyMap,
            Fold::Any => Value::False,
            Fold::All => Value::True,
            Fold::Sum => Value::Int(0),
        }
    }

    /// Adds an element, or the fold of several, to the right of a fold.
    pub fn combine(self, total: Value, next: &Value) -> Value {
        match self {
            Fold::Flatten | Fold::Concat | Fold::Union | Fold::Merge if next.is_unknown() => total,
            Fold::Flatten => total.append(next),
            Fold::Concat => total.concat(next),
            Fold::Union | Fold::Merge => total.union(next),
            Fold::Any => total.or(next),
            Fold::All => total.and(next),
            Fold::Sum => total.exact_sum(next),
        }
    }

    pub fn of_list(self, list: &Value) -> Value {
        if list.is_unknown() {
            return Value::Unknown;
        }
        list.elements().fold(self.identity(), |total, next| self.combine(total, next))
    }
}
