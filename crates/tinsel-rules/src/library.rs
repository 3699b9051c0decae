//! The meaning of each function of the standard library.

mod collections;
mod documents;
mod iteration;
pub(crate) mod numbers;
pub(crate) mod strings;

use tinsel_grammar::Builtin;
use unicode_normalization::UnicodeNormalization;

use crate::compile::Lambda;
use crate::machine::Machine;
use crate::meaning::{End, TextFact, TextQuestion};
use crate::path::{places_of_document, places_of_included};
use crate::{Eval, Fold, Value};

/// The arguments that a function does not take are unknown.
pub(crate) type Function = fn(&mut Machine, &[Value; 3]) -> Eval;
pub(crate) type HigherOrder = fn(&mut Machine, &[Value], &mut Lambda) -> Eval;

pub(crate) enum Meaning {
    /// Unknown if an argument is.
    Strict(Function),
    /// Unknown if the first argument is.
    Lenient(Function),
    /// Of one argument, also if that is unknown. It cannot fail, and makes nothing larger.
    Plain(fn(&Value) -> Value),
    /// Called whatever the arguments are.
    Total(Function),
    Fallback(Fallback),
    /// A string in a normal form of Unicode.
    Normal(fn(&str) -> String),
    Fold(Fold),
    /// Unknown if the first argument is. The last one is a lambda.
    HigherOrder(HigherOrder),
}

/// A function whose second argument is evaluated, and is the result, only if the first gives none.
#[derive(Clone, Copy)]
pub(crate) enum Fallback {
    Otherwise,
    Or,
    OrElse,
}

impl Fallback {
    /// The result that the first argument gives.
    #[inline(always)]
    pub(crate) fn keep(self, first: Value) -> Option<Value> {
        match (self, first) {
            (Fallback::Otherwise, Value::Unknown) => None,
            (Fallback::Or | Fallback::OrElse, Value::None) => None,
            (Fallback::Or, option) => Some(option.unwrap()),
            (_, first) => Some(first),
        }
    }
}

pub(crate) fn meaning(builtin: Builtin) -> Meaning {
    use Builtin as B;
    use Meaning::{HigherOrder, Lenient, Plain, Strict, Total};
    match builtin {
        B::Known => Plain(|value| Value::bool(!value.is_unknown())),
        B::Otherwise => Meaning::Fallback(Fallback::Otherwise),
        B::Show => Strict(|machine, [value, ..]| machine.show(value.clone())),
        B::Fail => Strict(|machine, [message, ..]| machine.fail(&*message.text())),

        B::Pow => Strict(numbers::pow),
        B::Abs => Strict(numbers::abs),
        B::Min => Strict(|_, [a, b, _]| Ok(if numbers::is_less(b, a) { b } else { a }.clone())),
        B::Max => Strict(|_, [a, b, _]| Ok(if numbers::is_less(a, b) { b } else { a }.clone())),
        B::Least => {
            Strict(|machine, [list, ..]| collections::best(machine, list, numbers::is_less))
        }
        B::Greatest => Strict(|machine, [list, ..]| {
            collections::best(machine, list, |a, b| numbers::is_less(b, a))
        }),
        B::Sum => Meaning::Fold(Fold::Sum),
        B::Sqrt => Strict(numbers::sqrt),
        B::Floor => Strict(numbers::floor),
        B::ToRational => Strict(numbers::to_rational),
        B::ToFloat => Strict(numbers::to_float),
        B::ParseInt => Strict(numbers::parse_int),
        B::ParseRational => Strict(numbers::parse_rational),
        B::ParseFloat => Strict(numbers::parse_float),
        B::TryParseInt => Strict(numbers::try_parse_int),
        B::Range => Strict(collections::range),

        B::StringLen | B::Len | B::MapLen => Plain(|it| if_known(it, Value::count(it.len()))),
        B::StringIsEmpty | B::IsEmpty | B::MapIsEmpty => {
            Plain(|it| if_known(it, Value::bool(it.is_empty())))
        }
        B::StringContains => {
            Strict(|machine, all| strings::test(machine, all, |a, b| a.contains(b)))
        }
        B::StartsWith => {
            Strict(|machine, all| strings::test(machine, all, |a, b| a.starts_with(b)))
        }
        B::EndsWith => Strict(|machine, all| strings::test(machine, all, |a, b| a.ends_with(b))),
        B::IndexOf => Strict(strings::index_of),
        B::StringSlice => Strict(strings::slice),
        B::Chars => Strict(strings::chars),
        B::Split => Strict(strings::split),
        B::Replace => Strict(strings::replace),
        B::Repeat => Strict(strings::repeat),
        B::Trim => Strict(|machine, all| strings::convert(machine, all, |text| text.trim().into())),
        B::Lower => Strict(|machine, all| strings::convert(machine, all, str::to_lowercase)),
        B::Upper => Strict(|machine, all| strings::convert(machine, all, str::to_uppercase)),
        B::Nfc => Meaning::Normal(|text| text.nfc().collect()),
        B::Nfkc => Meaning::Normal(|text| text.nfkc().collect()),
        B::CodePoint => Strict(strings::code_point),
        B::Character => Strict(strings::character),
        B::Join => Strict(strings::join),

        B::OptionOr => Meaning::Fallback(Fallback::Or),
        B::OptionOrElse => Meaning::Fallback(Fallback::OrElse),
        B::OptionMap => HigherOrder(iteration::option_map),
        B::OptionFlatMap => HigherOrder(iteration::option_flat_map),
        B::OptionFilter => HigherOrder(iteration::option_filter),
        B::OptionToList => Strict(|_, [option, ..]| Ok(Value::list(option.content()))),

        B::Contains => Strict(collections::contains),
        B::Map => HigherOrder(iteration::map),
        B::FlatMap => HigherOrder(iteration::flat_map),
        B::FilterMap => HigherOrder(iteration::filter_map),
        B::Fold => HigherOrder(iteration::fold),
        B::Find => HigherOrder(iteration::find),
        B::AnyOf => HigherOrder(iteration::any),
        B::AllOf => HigherOrder(iteration::all),
        B::Sorted | B::SetToList | B::Entries => Strict(collections::sorted),

        B::Any => Meaning::Fold(Fold::Any),
        B::All => Meaning::Fold(Fold::All),
        B::ListGet => Strict(|_, [list, index, _]| Ok(collections::get(list, int(index)))),
        B::First => Strict(|_, [list, ..]| Ok(collections::get(list, 0))),
        B::Last => Strict(|_, [list, ..]| Ok(collections::get(list, list.len() as i64 - 1))),
        B::Push => Lenient(|_, [list, element, _]| Ok(list.push(element.clone()))),
        B::ListSlice => Strict(collections::slice),
        B::ListFilter | B::SetFilter => HigherOrder(iteration::filter),
        B::Position => HigherOrder(iteration::position),
        B::Reverse => Strict(collections::reverse),
        B::Zip => Strict(collections::zip),
        B::Enumerate => Strict(collections::enumerate),
        B::Flatten => Meaning::Fold(Fold::Flatten),
        B::Concat => Meaning::Fold(Fold::Concat),
        B::Union => Meaning::Fold(Fold::Union),
        B::Merge => Meaning::Fold(Fold::Merge),
        B::ToSet => Strict(collections::to_set),
        B::ToMap => Strict(collections::to_map),

        B::SetInsert => Lenient(|_, [set, element, _]| Ok(set.with_entry(element.clone()))),
        B::SetRemove | B::MapRemove => Strict(|_, [table, key, _]| Ok(table.without(key))),
        B::Intersection => Strict(collections::intersection),

        B::MapGet => Strict(|_, [map, key, _]| Ok(map.lookup(key))),
        B::MapContains => Strict(|_, [map, key, _]| Ok(is_some(&map.lookup(key)))),
        B::MapInsert => Lenient(|_, [map, key, value]| {
            Ok(map.with_entry(Value::pair(key.clone(), value.clone())))
        }),
        B::Keys => Strict(collections::keys),
        B::Values => Strict(collections::values),

        B::TokenText => Plain(|it| it.as_token().map(|it| it.text.clone()).unwrap_or_default()),
        B::NodeText => Strict(|machine, [it, ..]| ask(machine, it, TextFact::Text)),
        B::Line => Strict(|machine, [it, ..]| ask(machine, it, TextFact::Line(End::Start))),
        B::Column => Strict(|machine, [it, ..]| ask(machine, it, TextFact::Column(End::Start))),
        B::EndLine => Strict(|machine, [it, ..]| ask(machine, it, TextFact::Line(End::End))),
        B::EndColumn => Strict(|machine, [it, ..]| ask(machine, it, TextFact::Column(End::End))),
        B::TriviaBefore => {
            Strict(|machine, [it, ..]| ask(machine, it, TextFact::Trivia(End::Start)))
        }
        B::TriviaAfter => Strict(|machine, [it, ..]| ask(machine, it, TextFact::Trivia(End::End))),
        B::CommentsBefore => {
            Strict(|machine, [it, ..]| ask(machine, it, TextFact::Comments(End::Start)))
        }
        B::CommentsAfter => {
            Strict(|machine, [it, ..]| ask(machine, it, TextFact::Comments(End::End)))
        }
        B::Path => Strict(|machine, [node, ..]| match node {
            Value::Node(node) => {
                Ok(machine.host()?.path(*node).map_or(Value::Unknown, |path| Value::string(&path)))
            }
            _ => Ok(Value::Unknown),
        }),
        B::HasSyntaxErrors => Strict(|machine, [node, ..]| match node {
            Value::Node(node) => {
                Ok(machine.host()?.has_syntax_errors(*node).map_or(Value::Unknown, Value::bool))
            }
            _ => Ok(Value::Unknown),
        }),
        B::HasErrors => unreachable!("the checker spells it out"),
        B::Document => {
            Strict(|machine, [path, ..]| documents::find(machine, path, places_of_document))
        }
        B::Included => {
            Strict(|machine, [path, ..]| documents::find(machine, path, places_of_included))
        }
        B::Documents => Total(|machine, _| {
            Ok(Value::list(machine.host()?.members().into_iter().map(Value::Node)))
        }),
    }
}

/// `place` is a node or a token.
fn ask(machine: &mut Machine, place: &Value, fact: TextFact) -> Eval {
    let (node, token) = match (place.as_node(), place.as_token()) {
        (Some(node), _) => (node, None),
        (_, Some(token)) => (token.node, Some((token.child, token.index as usize))),
        _ => return Ok(Value::Unknown),
    };
    let answer = machine.host()?.ask_text(node, TextQuestion { fact, token })?;
    machine.charge_size(&answer)?;
    machine.admit(answer)
}

#[inline]
pub(crate) fn is_some(option: &Value) -> Value {
    if_known(option, Value::bool(!matches!(option, Value::None)))
}

#[inline]
fn if_known(argument: &Value, result: Value) -> Value {
    if argument.is_unknown() { Value::Unknown } else { result }
}

/// An argument that is a known `Int`.
fn int(value: &Value) -> i64 {
    value.as_int().unwrap_or(0)
}

/// The index that a bound of `slice` stands for.
fn bound(value: &Value, len: usize) -> usize {
    let distance = usize::try_from(int(value).unsigned_abs()).unwrap_or(usize::MAX);
    if int(value) < 0 { len.saturating_sub(distance) } else { distance.min(len) }
}
