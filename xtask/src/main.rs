//! The project's chores: `cargo xtask COMMAND`, with one module for each.

mod api;
mod bench;
mod compatibility;
mod conformance;
mod e2e;
mod fuzz;
mod install;
mod limits;
mod lsp_client;
mod process;
mod project;
mod soak;
mod workloads;

use clap::Parser;

/// The project's chores.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    Api(api::Api),
    Bench(bench::Benchmarks),
    CheckInstall(install::CheckInstall),
    Compatibility(compatibility::Compatibility),
    Conformance(conformance::Conformance),
    E2e(e2e::E2e),
    Fuzz(fuzz::Fuzz),
    Limits(limits::Limits),
    Soak(soak::Soak),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Api(task) => task.run(),
        Task::Bench(task) => task.run(),
        Task::CheckInstall(task) => task.run(),
        Task::Compatibility(task) => task.run(),
        Task::Conformance(task) => task.run(),
        Task::E2e(task) => task.run(),
        Task::Fuzz(task) => task.run(),
        Task::Limits(task) => task.run(),
        Task::Soak(task) => task.run(),
    }
}
