//! The tests that need to turn the engine's thresholds down. The rest are in `tests/`.

mod edits;
mod mutate;
mod soak;
