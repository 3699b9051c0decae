//! Puts pairs of Python files to `judge.py`.

use std::path::Path;

use anyhow::Result;

use crate::project;

/// For each pair, whether the second file is wrong. `None` if CPython does not take the first.
pub(super) fn ask<'a>(
    question: &str,
    pairs: impl Iterator<Item = [&'a Path; 2]>,
) -> Result<Vec<Option<bool>>> {
    let list = tempfile::NamedTempFile::new()?;
    std::fs::write(&list, serde_json::to_vec(&Vec::from_iter(pairs))?)?;
    let mut judge = project::python(&project::root().join("xtask/src/conformance/judge.py"));
    judge.arg(project::shared()?.join("oracles")).arg(question).arg(list.path());
    Ok(serde_json::from_str(&project::output(&mut judge)?)?)
}
