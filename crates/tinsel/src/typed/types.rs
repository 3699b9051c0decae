//! The Rust type for each of a grammar's types.

use rustc_hash::FxHashSet;
use tinsel_grammar::{AdtId, Grammar, SymbolId, Type};

use super::convert::LONGEST_TUPLE;
use super::names::Namespace;

// Generated code names everything in full, since a grammar may have a `String` or an `Option`.
pub(super) const OPTION: &str = "::std::option::Option";
pub(super) const VEC: &str = "::std::vec::Vec";
pub(super) const STRING: &str = "::std::string::String";
pub(super) const RESULT: &str = "::std::result::Result";

/// Where a type is written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    /// In an attribute's method, where nodes and tokens borrow the workspace.
    Method,
    /// In the trait of the `extern fn`s.
    Extern,
    /// In a field of this enum or struct, within the module `types`.
    Field(AdtId),
}

/// The most that a Rust type can derive. Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Comparison {
    PartialEq,
    Hash,
    Ord,
}

pub(super) struct Types<'g> {
    grammar: &'g Grammar,
    symbols: Vec<String>,
    adts: Vec<String>,
}

impl<'g> Types<'g> {
    /// The nonterminals take their names in `top`.
    pub(super) fn new(grammar: &'g Grammar, top: &mut Namespace) -> Types<'g> {
        let (mut own, mut hosts) = (Namespace::new(&[]), Namespace::new(&[]));
        let adts = grammar.adts.iter().map(|adt| match adt.is_extern {
            true => hosts.as_written(&adt.name),
            false => own.camel(&adt.name),
        });
        let symbols = grammar.symbols.iter().map(|symbol| top.camel(&symbol.name));
        Types { grammar, adts: adts.collect(), symbols: symbols.collect() }
    }

    pub(super) fn symbol(&self, symbol: SymbolId) -> &str {
        &self.symbols[usize::from(symbol)]
    }

    pub(super) fn adt(&self, adt: AdtId) -> &str {
        &self.adts[usize::from(adt)]
    }

    pub(super) fn owned(&self, ty: &Type, place: Place) -> String {
        self.render(ty, place, true)
    }

    /// As a method takes it.
    pub(super) fn borrowed(&self, ty: &Type) -> String {
        let owned = self.owned(ty, Place::Method);
        let element =
            owned.strip_prefix(VEC).and_then(|it| it.strip_prefix('<')?.strip_suffix('>'));
        match (ty, element) {
            (Type::Int | Type::Float | Type::Bool | Type::Node(_), _) => owned,
            (Type::String, _) => "&str".to_owned(),
            (_, Some(element)) => format!("&[{element}]"),
            _ => format!("&{owned}"),
        }
    }

    /// `is_inline` unless a collection lies between the place and this type.
    fn render(&self, ty: &Type, place: Place, is_inline: bool) -> String {
        let inline = |ty| self.render(ty, place, is_inline);
        let element = |ty| self.render(ty, place, false);
        let is_ordered = |ty| self.comparison(ty) == Comparison::Ord;
        match ty {
            Type::Int => "i64".to_owned(),
            Type::Float => "f64".to_owned(),
            Type::Bool => "bool".to_owned(),
            Type::Rational => "::tinsel::typed::Rational".to_owned(),
            Type::String | Type::Tree(_) => STRING.to_owned(),
            Type::Tuple(fields) if fields.len() > LONGEST_TUPLE => STRING.to_owned(),
            Type::Tuple(fields) => {
                format!("({})", Vec::from_iter(fields.iter().map(inline)).join(", "))
            }
            Type::Token if place == Place::Method => "::tinsel::Token<'a>".to_owned(),
            Type::Token => "::tinsel::typed::TokenId".to_owned(),
            Type::Node(symbols) => match (&symbols[..], place) {
                (&[only], Place::Method) => format!("{}<'a>", self.symbol(only)),
                (_, Place::Method) => "::tinsel::Node<'a>".to_owned(),
                _ => "::tinsel::NodeId".to_owned(),
            },
            Type::Option(content) => format!("{OPTION}<{}>", inline(content)),
            Type::Set(it) if is_ordered(it) => {
                format!("::std::collections::BTreeSet<{}>", element(it))
            }
            Type::List(it) | Type::Set(it) => format!("{VEC}<{}>", element(it)),
            Type::Map(key, value) if is_ordered(key) => {
                format!("::std::collections::BTreeMap<{}, {}>", element(key), element(value))
            }
            Type::Map(key, value) => format!("{VEC}<({}, {})>", element(key), element(value)),
            Type::Adt(adt) => self.render_adt(*adt, place, is_inline),
        }
    }

    fn render_adt(&self, adt: AdtId, place: Place, is_inline: bool) -> String {
        let name = self.adt(adt);
        match (place, self.grammar.adts[adt].is_extern) {
            (Place::Field(_), true) => format!("::tinsel::Opaque<super::super::{name}>"),
            (_, true) => format!("::tinsel::Opaque<super::{name}>"),
            (Place::Field(owner), _) if is_inline && self.holds_inline(adt, owner) => {
                format!("::std::boxed::Box<{name}>")
            }
            (Place::Field(_), _) => name.to_owned(),
            _ => format!("types::{name}"),
        }
    }

    /// Whether, without a box, `outer` would be or contain an `inner`.
    fn holds_inline(&self, outer: AdtId, inner: AdtId) -> bool {
        let is_collection = |ty: &Type| matches!(ty, Type::List(_) | Type::Set(_) | Type::Map(..));
        self.parts(&Type::Adt(outer), |ty| !is_collection(ty)).contains(&Type::Adt(inner))
    }

    pub(super) fn comparison(&self, ty: &Type) -> Comparison {
        let of_part = |part: &Type| match part {
            Type::Float => Comparison::PartialEq,
            Type::Node(_) | Type::Token => Comparison::Hash,
            Type::Adt(adt) if self.grammar.adts[*adt].is_extern => Comparison::Hash,
            _ => Comparison::Ord,
        };
        self.parts(ty, |_| true).into_iter().map(of_part).min().unwrap_or(Comparison::Ord)
    }

    /// Whether Rust code can make every value of the type, with no tree at hand.
    pub(super) fn can_be_made(&self, ty: &Type) -> bool {
        self.parts(ty, |_| true).into_iter().all(|part| match part {
            Type::Tuple(fields) => fields.len() <= LONGEST_TUPLE,
            _ => !matches!(part, Type::Node(_) | Type::Token | Type::Tree(_)),
        })
    }

    /// The type, and those within it at any depth, looking into the ones that `enter` accepts.
    fn parts<'t>(&'t self, ty: &'t Type, enter: impl Fn(&Type) -> bool) -> FxHashSet<&'t Type> {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![ty]);
        while let Some(ty) = pending.pop() {
            match ty {
                _ if !seen.insert(ty) || !enter(ty) => {}
                Type::Option(it) | Type::List(it) | Type::Set(it) => pending.push(it),
                Type::Map(key, value) => pending.extend([&**key, value]),
                Type::Tuple(fields) => pending.extend(fields),
                Type::Adt(adt) => {
                    let variants = self.grammar.adts[*adt].variants.iter();
                    pending.extend(variants.flat_map(|it| &it.fields).map(|field| &field.1));
                }
                _ => {}
            }
        }
        seen
    }
}
