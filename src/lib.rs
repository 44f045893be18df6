//! A verifier for cache-coherence protocols.
//!
//! The product is the `cxlprove` command, and [`run`] is the whole public interface. `docs/architecture.md` gives an
//! order in which to read the source.

mod bmc;
mod budget;
mod cache;
mod check;
mod cli;
mod datatypes;
mod design;
mod error;
mod eval;
mod explore;
mod export;
mod falsity;
mod files;
#[cfg(fuzzing)]
pub mod fuzz;
mod ground;
mod import;
mod infer;
mod limits;
mod litmus;
mod matrix;
mod model;
mod parametric;
mod replay;
mod report;
mod restrictions;
mod scope;
mod smt;
mod source;
mod streams;
mod symmetry;
mod syntax;
mod trace;
mod vacuity;

pub use cli::run;
