//! The functions on strings. Indices count characters.

use super::{bound, int};
use crate::machine::{BYTES_PER_STEP, Machine};
use crate::{Eval, Text, Value};

/// A string in one piece, for a pass over it.
pub(super) fn read<'a>(machine: &mut Machine, string: &'a Value) -> Eval<Text<'a>> {
    machine.charge_size(string)?;
    Ok(string.text())
}

fn of_char(char: char) -> Value {
    Value::string(char.encode_utf8(&mut [0; 4]))
}

pub(super) fn test(
    machine: &mut Machine,
    [a, b, _]: &[Value; 3],
    holds: fn(&str, &str) -> bool,
) -> Eval {
    Ok(Value::bool(holds(&read(machine, a)?, &read(machine, b)?)))
}

pub(super) fn convert(
    machine: &mut Machine,
    [text, ..]: &[Value; 3],
    change: fn(&str) -> String,
) -> Eval {
    Ok(Value::string(&change(&read(machine, text)?)))
}

/// ASCII, as most names are, is in every normal form already.
#[inline(always)]
pub(crate) fn normalize(machine: &mut Machine, string: Value, form: fn(&str) -> String) -> Eval {
    if string.is_short_ascii() { Ok(string) } else { normalize_any(machine, &string, form) }
}

#[inline(never)]
fn normalize_any(machine: &mut Machine, string: &Value, form: fn(&str) -> String) -> Eval {
    if string.is_unknown() {
        return Ok(Value::Unknown);
    }
    let text = read(machine, string)?;
    if string.len() == string.byte_len() {
        return Ok(string.clone());
    }
    let normal = form(&text);
    machine.reserve(normal.len() as u64)?;
    Ok(Value::string(&normal))
}

pub(super) fn index_of(machine: &mut Machine, [text, part, _]: &[Value; 3]) -> Eval {
    let (text, part) = (read(machine, text)?, read(machine, part)?);
    Ok(Value::option(text.find(&*part).map(|at| Value::count(text[..at].chars().count()))))
}

pub(super) fn slice(machine: &mut Machine, [string, start, end]: &[Value; 3]) -> Eval {
    let (text, len) = (read(machine, string)?, string.len());
    let offset = |index: usize| match len == text.len() {
        true => index,
        false => text.char_indices().nth(index).map_or(text.len(), |(offset, _)| offset),
    };
    Ok(Value::string(text.get(offset(bound(start, len))..offset(bound(end, len))).unwrap_or("")))
}

pub(super) fn chars(machine: &mut Machine, [string, ..]: &[Value; 3]) -> Eval {
    machine.charge(string.len())?;
    Ok(Value::list(string.text().chars().map(of_char)))
}

/// An empty separator stands between any two characters.
pub(super) fn split(machine: &mut Machine, arguments @ [text, separator, _]: &[Value; 3]) -> Eval {
    if separator.is_empty() {
        return chars(machine, arguments);
    }
    let (text, separator) = (read(machine, text)?, read(machine, separator)?);
    machine.charge(text.matches(&*separator).count())?;
    Ok(Value::list(text.split(&*separator).map(Value::string)))
}

pub(super) fn replace(machine: &mut Machine, [text, old, new]: &[Value; 3]) -> Eval {
    let (text, old, new) = (read(machine, text)?, read(machine, old)?, read(machine, new)?);
    let count = text.matches(&*old).count();
    let size = (text.len() - count * old.len()).saturating_add(count.saturating_mul(new.len()));
    machine.reserve(size as u64)?;
    machine.charge(count + size / BYTES_PER_STEP)?;
    Ok(Value::string(&text.replace(&*old, &new)))
}

pub(super) fn repeat(machine: &mut Machine, [text, times, _]: &[Value; 3]) -> Eval {
    let times = usize::try_from(int(times)).unwrap_or(0);
    let size = text.byte_len().saturating_mul(times);
    machine.reserve(size as u64)?;
    machine.charge(size / BYTES_PER_STEP)?;
    Ok(Value::string(&read(machine, text)?.repeat(times)))
}

pub(super) fn code_point(machine: &mut Machine, [text, ..]: &[Value; 3]) -> Eval {
    let first = read(machine, text)?.chars().next();
    Ok(Value::option(first.map(|char| Value::Int(u32::from(char).into()))))
}

pub(super) fn character(_: &mut Machine, [number, ..]: &[Value; 3]) -> Eval {
    let char = u32::try_from(int(number)).ok().and_then(char::from_u32);
    Ok(Value::option(char.map(of_char)))
}

pub(super) fn join(machine: &mut Machine, [strings, separator, _]: &[Value; 3]) -> Eval {
    let mut joined = Value::string("");
    for (index, string) in machine.each(strings)?.enumerate() {
        machine.charge(1)?;
        if string.is_unknown() {
            return Ok(Value::Unknown);
        }
        joined = if index == 0 { string.clone() } else { joined.concat(separator).concat(string) };
    }
    Ok(joined)
}
