//! Types as the checker sees them, with variables and a type for mistakes, and their unification.
//!
//! The only subtyping is that of node types, by their sets of symbols. Values never change, so it
//! carries through every container.

use std::mem::discriminant;
use std::rc::Rc;

use crate::{AdtId, Grammar, Operand, SymbolId, Type, limits};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ty {
    Int,
    Rational,
    Float,
    Bool,
    String,
    Token,
    Option(Rc<Ty>),
    List(Rc<Ty>),
    Set(Rc<Ty>),
    Map(Rc<[Ty; 2]>),
    Tuple(Rc<[Ty]>),
    Adt(AdtId),
    Node(Rc<[SymbolId]>),
    Tree(SymbolId),
    Variable(usize),
    /// Of what has been reported. It fits everywhere.
    Error,
}

impl Ty {
    pub(crate) fn node(symbols: impl IntoIterator<Item = SymbolId>) -> Ty {
        let mut symbols: Vec<_> = symbols.into_iter().collect();
        symbols.sort_unstable();
        symbols.dedup();
        Ty::Node(symbols.into())
    }

    pub(crate) fn is_number(&self) -> bool {
        matches!(self, Ty::Int | Ty::Rational | Ty::Float)
    }

    /// Whether nothing can be said of it.
    pub(crate) fn is_vague(&self) -> bool {
        matches!(self, Ty::Variable(_) | Ty::Error)
    }

    pub(crate) fn parts(&self) -> &[Ty] {
        match self {
            Ty::Option(part) | Ty::List(part) | Ty::Set(part) => std::slice::from_ref(part),
            Ty::Map(parts) => &parts[..],
            Ty::Tuple(parts) => parts,
            _ => &[],
        }
    }

    /// The same constructor, with each part replaced.
    fn map(&self, mut replace: impl FnMut(&Ty) -> Ty) -> Ty {
        match self {
            Ty::Option(part) => Ty::Option(replace(part).into()),
            Ty::List(part) => Ty::List(replace(part).into()),
            Ty::Set(part) => Ty::Set(replace(part).into()),
            Ty::Map(parts) => Ty::Map(parts.each_ref().map(replace).into()),
            Ty::Tuple(parts) => Ty::Tuple(parts.iter().map(replace).collect()),
            _ => self.clone(),
        }
    }

    /// Whether the two differ in their parts at most.
    pub(crate) fn has_shape_of(&self, other: &Ty) -> bool {
        match (self, other) {
            (Ty::Adt(_) | Ty::Tree(_) | Ty::Variable(_), _) => self == other,
            _ => {
                discriminant(self) == discriminant(other)
                    && self.parts().len() == other.parts().len()
            }
        }
    }

    pub(crate) fn any(&self, test: &impl Fn(&Ty) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.any(test))
    }

    pub(crate) fn is_too_large(&self) -> bool {
        fn spend(ty: &Ty, budget: usize) -> Option<usize> {
            ty.parts().iter().try_fold(budget.checked_sub(1)?, |budget, part| spend(part, budget))
        }
        spend(self, limits::TYPE_SIZE).is_none()
    }

    pub(crate) fn operand(&self) -> Operand {
        match self {
            Ty::Int => Operand::Int,
            Ty::Rational => Operand::Rational,
            Ty::Float => Operand::Float,
            Ty::String => Operand::String,
            Ty::List(_) => Operand::List,
            Ty::Set(_) => Operand::Set,
            Ty::Map(_) => Operand::Map,
            _ => Operand::Other,
        }
    }

    /// No known value has a type that is still open, so the empty tuple can stand for it.
    pub(crate) fn finished(&self) -> Type {
        let part = |index: usize| Box::new(self.parts()[index].finished());
        match self {
            Ty::Int => Type::Int,
            Ty::Rational => Type::Rational,
            Ty::Float => Type::Float,
            Ty::Bool => Type::Bool,
            Ty::String => Type::String,
            Ty::Token => Type::Token,
            Ty::Option(_) => Type::Option(part(0)),
            Ty::List(_) => Type::List(part(0)),
            Ty::Set(_) => Type::Set(part(0)),
            Ty::Map(_) => Type::Map(part(0), part(1)),
            Ty::Tuple(parts) => Type::Tuple(parts.iter().map(Ty::finished).collect()),
            Ty::Adt(adt) => Type::Adt(*adt),
            Ty::Node(symbols) => Type::Node(symbols.to_vec()),
            Ty::Tree(symbol) => Type::Tree(*symbol),
            Ty::Variable(_) | Ty::Error => Type::Tuple(Vec::new()),
        }
    }

    pub(crate) fn show(&self, grammar: &Grammar) -> String {
        let parts: Vec<_> = self.parts().iter().map(|part| part.show(grammar)).collect();
        let parts = parts.join(", ");
        match self {
            Ty::Int | Ty::Rational | Ty::Float | Ty::Bool | Ty::String | Ty::Token => {
                format!("{self:?}")
            }
            Ty::Option(_) => format!("Option<{parts}>"),
            Ty::List(_) => format!("List<{parts}>"),
            Ty::Set(_) => format!("Set<{parts}>"),
            Ty::Map(_) => format!("Map<{parts}>"),
            Ty::Tuple(_) => format!("({parts})"),
            Ty::Adt(adt) => grammar.adts[*adt].name.clone(),
            Ty::Node(symbols) if symbols.len() > 3 && symbols.len() == grammar.symbols.len() => {
                "Node".to_owned()
            }
            Ty::Node(symbols) => {
                let names: Vec<_> =
                    symbols.iter().map(|it| grammar.symbols[*it].name.as_str()).collect();
                format!("Node<{}>", names.join(" | "))
            }
            Ty::Tree(symbol) => format!("Tree<{}>", grammar.symbols[*symbol].name),
            Ty::Variable(_) | Ty::Error => "_".to_owned(),
        }
    }
}

impl From<&Type> for Ty {
    fn from(ty: &Type) -> Ty {
        let part = |part: &Type| Rc::new(Ty::from(part));
        match ty {
            Type::Int => Ty::Int,
            Type::Rational => Ty::Rational,
            Type::Float => Ty::Float,
            Type::Bool => Ty::Bool,
            Type::String => Ty::String,
            Type::Token => Ty::Token,
            Type::Option(content) => Ty::Option(part(content)),
            Type::List(element) => Ty::List(part(element)),
            Type::Set(element) => Ty::Set(part(element)),
            Type::Map(key, value) => Ty::Map([Ty::from(&**key), Ty::from(&**value)].into()),
            Type::Tuple(fields) => Ty::Tuple(fields.iter().map(Ty::from).collect()),
            Type::Adt(adt) => Ty::Adt(*adt),
            Type::Node(symbols) => Ty::Node(symbols[..].into()),
            Type::Tree(symbol) => Ty::Tree(*symbol),
        }
    }
}

impl Grammar {
    /// As the notation writes it.
    pub fn show_type(&self, ty: &Type) -> String {
        Ty::from(ty).show(self)
    }
}

/// What is known of the type variables of one body.
#[derive(Default)]
pub(crate) struct Unifier {
    bindings: Vec<Option<Ty>>,
}

impl Unifier {
    pub(crate) fn fresh(&mut self) -> Ty {
        self.bindings.push(None);
        Ty::Variable(self.bindings.len() - 1)
    }

    /// Replaces the variables that are bound. What lies past the size of any allowed type is cut.
    pub(crate) fn resolve(&self, ty: &Ty) -> Ty {
        if self.bindings.is_empty() {
            return ty.clone();
        }
        self.resolve_within(ty, &mut (limits::TYPE_SIZE + 1))
    }

    fn resolve_within<'a>(&'a self, mut ty: &'a Ty, budget: &mut usize) -> Ty {
        while let Ty::Variable(variable) = ty
            && let Some(bound) = &self.bindings[*variable]
        {
            ty = bound;
        }
        if *budget == 0 {
            return Ty::Error;
        }
        *budget -= 1;
        ty.map(|part| self.resolve_within(part, budget))
    }

    /// Whether a `found` can stand where a `wanted` must, binding variables to make it so.
    pub(crate) fn fits(&mut self, found: &Ty, wanted: &Ty) -> bool {
        self.join(found, wanted)
            .is_some_and(|joined| covers(&self.resolve(wanted), &self.resolve(&joined)))
    }

    /// The least type of which both are subtypes, binding variables to find one.
    pub(crate) fn join(&mut self, a: &Ty, b: &Ty) -> Option<Ty> {
        match (self.resolve(a), self.resolve(b)) {
            (a, b) if a == b => Some(a),
            (a, b) if a.is_too_large() || b.is_too_large() => None,
            (Ty::Variable(variable), other) | (other, Ty::Variable(variable)) => {
                if other.any(&|part| *part == Ty::Variable(variable)) {
                    return None;
                }
                self.bindings[variable] = Some(other.clone());
                Some(other)
            }
            (Ty::Error, _) | (_, Ty::Error) => Some(Ty::Error),
            (Ty::Node(a), Ty::Node(b)) => Some(Ty::node(a.iter().chain(b.iter()).copied())),
            (a, b) if a.has_shape_of(&b) => {
                let parts = a.parts().iter().zip(b.parts()).map(|(a, b)| self.join(a, b));
                let mut parts = parts.collect::<Option<Vec<Ty>>>()?.into_iter();
                Some(a.map(|_| parts.next().unwrap_or(Ty::Error)))
            }
            _ => None,
        }
    }
}

/// Whether joining added no symbol to any node type in `wanted`.
fn covers(wanted: &Ty, joined: &Ty) -> bool {
    match (wanted, joined) {
        (Ty::Node(wanted), Ty::Node(joined)) => wanted == joined,
        _ => wanted.parts().iter().zip(joined.parts()).all(|(a, b)| covers(a, b)),
    }
}
