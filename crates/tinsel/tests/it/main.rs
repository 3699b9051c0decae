//! Tests of the public library.

mod cycles;
mod embedding;
mod examples;
mod grammar_files;
mod incremental;
mod known_faults;
mod limits;
mod rules;
mod support;
mod theory;
