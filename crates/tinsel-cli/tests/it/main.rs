//! Runs the binary as its users do, in a scratch folder.

mod build;
mod check;
mod ci_formats;
mod docs;
mod eval;
mod files;
mod fixes;
mod folder;
mod following;
mod new;
mod projects;
mod replay;
mod report;
mod snapshots;
mod watch;
