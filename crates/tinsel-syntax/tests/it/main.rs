//! Tests of the lexer, the tables, recovery and reparsing, through the crate's interface.

mod choices;
mod editor;
mod edits;
mod host;
mod layout;
mod lexer;
mod limits;
mod open_tokens;
mod random_edits;
mod recovery;
mod samples;
mod support;
mod tables;
mod text;
mod tree;
mod trivia;
