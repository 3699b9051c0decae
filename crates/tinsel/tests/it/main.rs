//! Tests of the public library.

mod built;
mod cycles;
mod embedding;
mod examples;
mod fixes;
mod foreign;
mod grammar_files;
mod host_values;
mod identity;
mod incremental;
mod keyed;
mod known_faults;
mod limits;
mod look_alikes;
mod projects;
mod rules;
mod support;
mod syntax_tree;
mod text;
mod theory;
mod typed;
mod unfinished;
mod workspaces;
