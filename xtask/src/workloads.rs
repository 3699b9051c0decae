//! Generated inputs for the benchmarks.

pub(crate) mod chocopy;
pub(crate) mod protobuf;
