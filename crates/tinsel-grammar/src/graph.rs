//! Paths and cycles of a graph, as messages show them.

pub(crate) use tinsel_graph::{cycles, reach};

/// `a -> b -> c`, with the middle of a long path left out.
pub(crate) fn show_path<T: ToString>(steps: impl IntoIterator<Item = T>) -> String {
    const ENDS: usize = 6;
    let mut steps: Vec<String> = steps.into_iter().map(|step| step.to_string()).collect();
    if steps.len() > 2 * ENDS + 1 {
        steps.splice(ENDS..steps.len() - ENDS, ["...".to_owned()]);
    }
    steps.join(" -> ")
}

pub(crate) fn show_cycle<T: ToString>(cycle: &[usize], name: impl Fn(usize) -> T) -> String {
    show_path(cycle.iter().chain(&cycle[..1]).map(|vertex| name(*vertex)))
}
