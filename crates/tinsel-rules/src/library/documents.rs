//! Finding another document by its path.

use crate::machine::Machine;
use crate::{Eval, NodeRef, Value};

/// Gives the places to look at, from the asking document's path, the one written, and the roots.
pub(crate) type Search = fn(&str, &str, &[String]) -> Vec<String>;

pub(crate) fn find(machine: &mut Machine, path: &Value, search: Search) -> Eval {
    Ok(Value::option(first_of(machine, path, search)?.map(Value::Node)))
}

fn first_of(machine: &mut Machine, path: &Value, search: Search) -> Eval<Option<NodeRef>> {
    let roots = &machine.program.environment().roots;
    let host = machine.host()?;
    let this = host.this();
    let places = search(&host.path(this).unwrap_or_default(), &path.text(), roots);
    Ok(places.iter().find_map(|place| host.document_at(place)))
}
