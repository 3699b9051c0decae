//! The functions that take a lambda. A set is gone through in ascending order. Where the result
//! depends on a test or a part that is unknown, it is unknown.

use tinsel_value::Items;

use crate::compile::Lambda;
use crate::machine::Machine;
use crate::{Eval, Value};

pub(super) fn option_map(machine: &mut Machine, arguments: &[Value], lambda: &mut Lambda) -> Eval {
    let Some(content) = arguments[0].content() else { return Ok(Value::None) };
    Ok(Value::some(lambda.call(machine, &[&content])?))
}

pub(super) fn option_flat_map(
    machine: &mut Machine,
    arguments: &[Value],
    lambda: &mut Lambda,
) -> Eval {
    let Some(content) = arguments[0].content() else { return Ok(Value::None) };
    lambda.call(machine, &[&content])
}

pub(super) fn option_filter(
    machine: &mut Machine,
    arguments: &[Value],
    lambda: &mut Lambda,
) -> Eval {
    Ok(match option_flat_map(machine, arguments, lambda)? {
        Value::True => arguments[0].clone(),
        Value::Unknown => Value::Unknown,
        _ => Value::None,
    })
}

pub(super) fn map(machine: &mut Machine, arguments: &[Value], lambda: &mut Lambda) -> Eval {
    Ok(Value::list_of(results(machine, &arguments[0], lambda)?))
}

pub(super) fn flat_map(machine: &mut Machine, arguments: &[Value], lambda: &mut Lambda) -> Eval {
    let lists = results(machine, &arguments[0], lambda)?;
    Ok(if_known(&lists, || lists.iter().fold(Value::EmptyList, |all, list| all.append(list))))
}

pub(super) fn filter_map(machine: &mut Machine, arguments: &[Value], lambda: &mut Lambda) -> Eval {
    let options = results(machine, &arguments[0], lambda)?;
    Ok(if_known(&options, || Value::list(options.iter().filter_map(Value::content))))
}

pub(super) fn filter(machine: &mut Machine, arguments: &[Value], lambda: &mut Lambda) -> Eval {
    let mut kept = Items::new();
    for element in machine.each(&arguments[0])? {
        match lambda.call(machine, &[element])?.as_bool() {
            Some(passes) => kept.extend(passes.then(|| element.clone())),
            None => return Ok(Value::Unknown),
        }
    }
    Ok(match &arguments[0] {
        all if all.len() == kept.len() => all.clone(),
        all if all.is_set() => Value::set(kept),
        _ => Value::list_of(kept),
    })
}

pub(super) fn fold(machine: &mut Machine, arguments: &[Value], lambda: &mut Lambda) -> Eval {
    let mut elements = machine.each(&arguments[0])?;
    elements.try_fold(arguments[1].clone(), |total, next| lambda.call(machine, &[&total, next]))
}

pub(super) fn find(machine: &mut Machine, arguments: &[Value], lambda: &mut Lambda) -> Eval {
    first_passing(machine, &arguments[0], lambda, |_, element| element.clone())
}

pub(super) fn position(machine: &mut Machine, arguments: &[Value], lambda: &mut Lambda) -> Eval {
    first_passing(machine, &arguments[0], lambda, |index, _| Value::count(index))
}

pub(super) fn any(machine: &mut Machine, arguments: &[Value], lambda: &mut Lambda) -> Eval {
    quantify(machine, &arguments[0], lambda, true)
}

pub(super) fn all(machine: &mut Machine, arguments: &[Value], lambda: &mut Lambda) -> Eval {
    quantify(machine, &arguments[0], lambda, false)
}

fn results(machine: &mut Machine, collection: &Value, lambda: &mut Lambda) -> Eval<Items> {
    let (mut results, mut size) = (Items::with_capacity(collection.len()), 0);
    for element in machine.each(collection)? {
        let result = lambda.call(machine, &[element])?;
        size += u64::from(result.size());
        machine.reserve(size)?;
        results.push(result);
    }
    Ok(results)
}

fn if_known(parts: &[Value], whole: impl FnOnce() -> Value) -> Value {
    if parts.iter().any(Value::is_unknown) { Value::Unknown } else { whole() }
}

fn first_passing(
    machine: &mut Machine,
    collection: &Value,
    lambda: &mut Lambda,
    answer: fn(usize, &Value) -> Value,
) -> Eval {
    for (index, element) in machine.each(collection)?.enumerate() {
        match lambda.call(machine, &[element])?.as_bool() {
            Some(true) => return Ok(Value::some(answer(index, element))),
            Some(false) => {}
            None => return Ok(Value::Unknown),
        }
    }
    Ok(Value::None)
}

/// `decisive` if some element's test is; else unknown if some test is.
fn quantify(
    machine: &mut Machine,
    collection: &Value,
    lambda: &mut Lambda,
    decisive: bool,
) -> Eval {
    let mut verdict = Value::bool(!decisive);
    for element in machine.each(collection)? {
        match lambda.call(machine, &[element])?.as_bool() {
            Some(passes) if passes == decisive => return Ok(Value::bool(decisive)),
            Some(_) => {}
            None => verdict = Value::Unknown,
        }
    }
    Ok(verdict)
}
