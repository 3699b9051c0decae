//! Name resolution of Nix through `foreign`, beside a plain resolver of the whole file.

use std::process::Command;

use anyhow::{Context, Result};

use super::report::{Report, Target, round};
use crate::process;

pub(super) fn run(report: &mut Report) -> Result<()> {
    for (lines, shown) in [("10000", "10,000"), ("100000", "100,000")] {
        let output = process::measure(Command::new(super::binary("nix")).arg(lines))?.output;
        let mut cases = output.lines().map(case).collect::<Option<Vec<_>>>().unwrap_or_default();
        let (_, plain, _) = cases.pop().with_context(|| format!("`nix` printed {output:?}"))?;
        for (name, median, worst) in cases {
            let target = if name == "opening" { Target::None } else { Target::AtMost(1.0) };
            let [median_ms, worst_ms, plain_ms] = [median, worst, plain].map(round);
            let detail =
                format!("{median_ms} ms, at worst {worst_ms}; a plain resolver {plain_ms} ms");
            report.row(
                &format!("{shown} lines of Nix: {name}"),
                (median / plain, "x"),
                target,
                &detail,
            );
        }
    }
    Ok(())
}

/// Its name, and its median and worst milliseconds.
fn case(line: &str) -> Option<(&str, f64, f64)> {
    let mut fields = line.split('\t');
    Some((fields.next()?, fields.next()?.parse().ok()?, fields.next()?.parse().ok()?))
}
